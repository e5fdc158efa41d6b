"""Each item's reduced cost, in exact integers, at the prices of the linear relaxation."""

from libc.math cimport fabs
from libc.string cimport memcpy, memset

from knapcore._kernel.context cimport RUNNING, need, spend
from knapcore._kernel.ordering cimport sort
from knapcore._kernel.ruled cimport (
    MOST_ROWS,
    NO_CAPACITY,
    NO_DEMAND,
    NO_GROUP,
    NO_MAX_COUNT,
    Row,
    copies_allowed,
    limits_the_count,
)
from knapcore._kernel.types cimport (
    Count,
    Index,
    Weight,
    wide_add,
    wide_high,
    wide_length,
    wide_less,
    wide_product,
    wide_subtract,
    wide_times,
    widen,
)
from knapcore._rows.relaxation cimport RELAXED, relax_rows

cdef enum:
    # A price of this many bits, times a total of 61, summed over 2^8 rows, leaves room in 128.
    PRICE_BITS = 50
    MOST_TERM_BITS = 120
    KEY_BITS = 62


cdef bint price_rows(Context* context, const RuledKnapsack* problem, Costs* costs) noexcept nogil:
    """Prices the rows and the count, but not the groups. False at a halt."""
    cdef RuledKnapsack explicit = problem[0]
    cdef double* amounts = <double*>need(context, (problem.n + MOST_ROWS) * sizeof(double))
    cdef double* prices = amounts + problem.n
    cdef Index k
    costs.reduced = <Wide*>need(context, (problem.n + 1) * sizeof(Wide))
    if context.halt != RUNNING or not write_count_as_row(context, &explicit):
        return False
    if relax_rows(context, &explicit, amounts, prices) != RELAXED:
        memset(prices, 0, MOST_ROWS * sizeof(double))
    costs.shift = shift_for(prices, explicit.row_count)
    costs.constant, costs.first_price = widen(0), 0
    for k in range(problem.n):
        costs.reduced[k] = wide_product(problem.values[k], <int64_t>1 << costs.shift)
    for k in range(explicit.row_count):
        if spend(context, problem.n):
            return False
        charge_row(&explicit, k, prices[k] * (<int64_t>1 << costs.shift), costs)
    return context.halt == RUNNING


cdef bint write_count_as_row(Context* context, RuledKnapsack* problem) noexcept nogil:
    cdef Index i
    if not limits_the_count(problem) or problem.row_count == MOST_ROWS:
        return True
    cdef Row* rows = <Row*>need(context, (problem.row_count + 1) * sizeof(Row))
    cdef Weight* ones = <Weight*>need(context, (problem.n + 1) * sizeof(Weight))
    if context.halt != RUNNING:
        return False
    for i in range(problem.n):
        ones[i] = 1
    memcpy(rows, problem.rows, problem.row_count * sizeof(Row))
    rows[problem.row_count] = Row(ones, problem.min_count, problem.max_count)
    problem.rows, problem.row_count = rows, problem.row_count + 1
    problem.min_count, problem.max_count = 0, NO_MAX_COUNT
    return True


cdef int shift_for(const double* prices, Index size) noexcept nogil:
    """The most binary places that keep every price within `PRICE_BITS`."""
    cdef int shift = PRICE_BITS
    cdef Index k
    for k in range(size):
        while shift and fabs(prices[k]) >= <int64_t>1 << (PRICE_BITS - shift):
            shift -= 1
    return shift


cdef void charge_row(
    const RuledKnapsack* problem, Index k, double proposed, Costs* costs
) noexcept nogil:
    cdef const Row* row = &problem.rows[k]
    cdef Index i
    if not fabs(proposed) < <int64_t>1 << PRICE_BITS:
        return
    cdef int64_t price = <int64_t>proposed
    if price == 0 or (row.capacity == NO_CAPACITY if price > 0 else row.demand == NO_DEMAND):
        return
    if k == 0:
        costs.first_price = price
    costs.constant = wide_add(
        costs.constant, wide_product(price, row.capacity if price > 0 else row.demand)
    )
    for i in range(problem.n):
        costs.reduced[i] = wide_subtract(costs.reduced[i], wide_product(price, row.weights[i]))


cdef bint price_groups(Context* context, const RuledKnapsack* problem, Costs* costs) noexcept nogil:
    """Prices each group at the reduced cost of the best copy that its limits leave out.

    The new reduced costs go in a new array, and the old one stays as it is.
    """
    cdef Index i, k, group
    cdef Count all_copies = 1
    if problem.group_count == 0:
        return True
    cdef Keyed* order = by_falling_cost(context, problem, costs)
    cdef Wide* prices = <Wide*>need(context, problem.group_count * sizeof(Wide))
    cdef Count* passed = <Count*>need(context, problem.group_count * sizeof(Count))
    cdef Wide* reduced = <Wide*>need(context, (problem.n + 1) * sizeof(Wide))
    if context.halt != RUNNING:
        return False
    for group in range(problem.group_count):
        prices[group], passed[group] = widen(0), 0
    for k in range(problem.n):
        i = order[k].position
        group = problem.group_of[i]
        all_copies += copies_allowed(problem, i)
        if group != NO_GROUP and copies_allowed(problem, i) > 0:
            if sets_price(problem, group, costs.reduced[i], passed[group], i):
                prices[group] = costs.reduced[i]
            passed[group] += copies_allowed(problem, i)
    for group in range(problem.group_count):
        if size_in_bits(prices[group]) + wide_length(widen(all_copies)) > MOST_TERM_BITS:
            prices[group] = widen(0)
        charge_group(problem, group, prices[group], costs)
    for i in range(problem.n):
        reduced[i] = costs.reduced[i]
        if problem.group_of[i] != NO_GROUP:
            reduced[i] = wide_subtract(reduced[i], prices[problem.group_of[i]])
    costs.reduced = reduced
    return not spend(context, 4 * problem.n)


cdef inline bint sets_price(
    const RuledKnapsack* problem, Index group, Wide reduced, Count passed, Index i
) noexcept nogil:
    """`passed` copies of the group are at least as good as those of item i."""
    if wide_less(widen(0), reduced):
        return passed <= problem.max_per_group[group] < passed + copies_allowed(problem, i)
    return passed <= problem.min_per_group[group]


cdef inline void charge_group(
    const RuledKnapsack* problem, Index group, Wide price, Costs* costs
) noexcept nogil:
    cdef bint on_most = wide_less(widen(0), price)
    cdef Count limit = problem.max_per_group[group] if on_most else problem.min_per_group[group]
    costs.constant = wide_add(costs.constant, wide_times(price, limit))


cdef Keyed* by_falling_cost(
    Context* context, const RuledKnapsack* problem, const Costs* costs
) noexcept nogil:
    """The items in an order that only guides, as it goes by the leading bits. NULL at a halt."""
    cdef Keyed* order = <Keyed*>need(context, (problem.n + 1) * sizeof(Keyed))
    cdef Index i
    cdef int bits = KEY_BITS
    if order == NULL:
        return NULL
    for i in range(problem.n):
        bits = max(bits, size_in_bits(costs.reduced[i]))
    for i in range(problem.n):
        order[i] = Keyed(-wide_clamp(wide_shift_right(costs.reduced[i], bits - KEY_BITS)), i)
    sort(context, order, 0, problem.n)
    return NULL if context.halt != RUNNING else order


cdef inline int size_in_bits(Wide number) noexcept nogil:
    return wide_length(wide_subtract(widen(0), number) if wide_high(number) < 0 else number)
