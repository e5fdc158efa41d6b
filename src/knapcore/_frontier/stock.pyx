"""The items of a frontier, and its first point. All other points are changes to that one."""

from libc.string cimport memcpy, memset

from knapcore._frontier.points cimport exact_point, less, limbs_at, plus, sign_of
from knapcore._kernel.context cimport interrupted_at, may_quit, need
from knapcore._kernel.ruled cimport NO_GROUP
from knapcore._kernel.types cimport wide_times, widen


cdef void find_base(Context* context, Stock* stock) noexcept nogil:
    cdef Index i, group
    cdef Index* spare = <Index*>need(context, sizeof(Index) * stock.n * (stock.group_count > 0))
    if spare == NULL:
        return
    gather_members(context, stock)
    for i in range(stock.n):
        stock.base[i] = stock.copies[i] if stock.group_of[i] == NO_GROUP and pays(stock, i) else 0
        if interrupted_at(context, i):
            return
    for group in range(stock.group_count):
        sort_members(context, stock, stock.starts[group], stock.starts[group + 1], spare)
        if interrupted_at(context, group) or may_quit(context):
            return
        fill_group(stock, group)
    add_up(context, stock)


cdef inline bint pays(const Stock* stock, Index i) noexcept nogil:
    """Whether a copy makes a choice lighter, or better at the same weight."""
    cdef int weight = sign_of(limbs_at(stock.weights, i))
    return weight < 0 or (weight == 0 and sign_of(limbs_at(stock.values, i)) > 0)


cdef void gather_members(Context* context, Stock* stock) noexcept nogil:
    cdef Index i, group
    memset(stock.starts, 0, sizeof(Index) * (stock.group_count + 1))
    if stock.group_count == 0:
        return
    for i in range(stock.n):
        if stock.group_of[i] != NO_GROUP and stock.copies[i]:
            stock.starts[stock.group_of[i]] += 1
    for group in range(stock.group_count):
        stock.starts[group + 1] += stock.starts[group]
    for i in range(stock.n - 1, -1, -1):
        if stock.group_of[i] != NO_GROUP and stock.copies[i]:
            stock.starts[stock.group_of[i]] -= 1
            stock.members[stock.starts[stock.group_of[i]]] = i
        if interrupted_at(context, i):
            return


cdef inline bint comes_first(const Stock* stock, Index a, Index b) noexcept nogil:
    cdef Wide weight = limbs_at(stock.weights, a), other = limbs_at(stock.weights, b)
    if less(weight, other) or less(other, weight):
        return less(weight, other)
    return less(limbs_at(stock.values, b), limbs_at(stock.values, a))


cdef void sort_members(
    Context* context, Stock* stock, Index first, Index end, Index* spare
) noexcept nogil:
    """A merge sort, since the kernel's own sort takes no keys of 128 bits."""
    cdef Index* members = stock.members
    cdef Index i, left, right, middle, last, width = 1
    while width < end - first and not may_quit(context):
        last = first
        while last < end:
            left, middle = last, min(last + width, end)
            right, last = middle, min(middle + width, end)
            for i in range(left, last):
                if left == middle or (
                    right < last and comes_first(stock, members[right], members[left])
                ):
                    spare[i] = members[right]
                    right += 1
                else:
                    spare[i] = members[left]
                    left += 1
                if interrupted_at(context, i):
                    return
        memcpy(members + first, spare + first, sizeof(Index) * (end - first))
        width *= 2


cdef void fill_group(Stock* stock, Index group) noexcept nogil:
    """Takes the lightest members: as many as may be while they pay, and then as few as must be."""
    cdef Count wanted, taken = 0
    cdef Index at, i
    for at in range(stock.starts[group], stock.starts[group + 1]):
        i = stock.members[at]
        wanted = stock.max_per_group[group] if pays(stock, i) else stock.min_per_group[group]
        stock.base[i] = min(stock.copies[i], max(0, wanted - taken))
        taken += stock.base[i]


cdef void add_up(Context* context, Stock* stock) noexcept nogil:
    cdef WidePoint total = exact_point(widen(0), stock.origin)
    cdef Wide value
    cdef Index i
    for i in range(stock.n):
        value = limbs_at(stock.values, i)
        total.weight = plus(total.weight, wide_times(limbs_at(stock.weights, i), stock.base[i]))
        total.value = plus(total.value, wide_times(value, stock.base[i]))
        if sign_of(value) > 0:
            total.bound = plus(total.bound, wide_times(value, stock.copies[i]))
        if interrupted_at(context, i):
            return
    stock.lightest = total
