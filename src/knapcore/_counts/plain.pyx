"""Recasts a core as a knapsack with one capacity and no other rule, for the single solver.

Let blanks, of no value and no weight, make every allowed count up to the greatest, k. Add B to
every weight, A to every value and k * B to the capacity. A solution still fits, and gains k * A.

Add P times its weight to every value, and let the room between demand and capacity be one more
item, of weight 1 and value P. A solution can then fill the capacity C, and gains P * C.

So for any A, B and P >= 0 the plain optimum, less those gains, is a bound. Once they are large
enough, it obeys the count and the demand, and is the answer unless it breaks a limit on a group.
"""

from libc.math cimport ldexp

from knapcore._counts.core cimport Member, Rest, rest_of
from knapcore._counts.pricing cimport Leeway
from knapcore._counts.relaxation cimport Relaxed
from knapcore._counts.scaling cimport Scale, choose_scale, shifted_up
from knapcore._counts.task cimport BEYOND, begin_turn, end_turn, holds, least_of_interest
from knapcore._kernel.context cimport (
    MEMORY_LIMIT,
    RAISED,
    RUNNING,
    TIME_LIMIT,
    Halt,
    copy_counts,
    need,
    record,
    spend,
)
from knapcore._kernel.incumbent cimport Incumbent, new_incumbent
from knapcore._kernel.memory cimport Mark, mark, release
from knapcore._kernel.positive cimport check_form
from knapcore._kernel.result cimport NO_FAILURE, Result
from knapcore._kernel.types cimport (
    Count,
    Index,
    Knapsack,
    Weight,
    Wide,
    capped_product,
    copies_within,
    wide_add,
    wide_clamp,
    wide_product,
    wide_shift_right,
    wide_subtract,
    widen,
)
from knapcore._single.driver cimport solve_single


ctypedef struct Plain:
    const Task* task
    const Relaxed* relaxed
    const Leeway* groups
    const Core* core
    Scale scale
    bint fills_only
    Knapsack knapsack
    Value* values
    Weight* weights
    Count* copies
    Count* counts
    Index* members  # the place in the core of each plain item but the blank and the room
    Index listed  # how many those are
    Count* changes  # of each member, before the plain counts are added
    Value fixed_value  # of the base with every member at its least
    Wide offset  # plain value + offset, shifted back, bounds what a solution adds to that


cdef Ending solve_plain(
    const Task* task,
    const Priced* priced,
    const Core* core,
    const Recast* recast,
    int64_t most_work,
    Value* bound,
) noexcept nogil:
    """Records a better solution, and lowers `bound` to one on those that change the core alone."""
    cdef Mark start = mark(&task.context.memory)
    cdef Rest rest = rest_of(priced, core)
    cdef Ending ending = TOO_LARGE
    cdef Plain plain
    plain.task, plain.core = task, core
    plain.relaxed, plain.groups = &priced.relaxed, priced.groups
    plain.fills_only = recast.fills_only
    if (
        choose_scale(&rest, task.values, recast, &plain.scale)
        and take_buffers(&plain)
        and make_plain(&plain, &rest)
    ):
        if plain.knapsack.capacity < 0:
            ending, bound[0] = MEETS_ALL, -BEYOND
        else:
            ending = search_plain(&plain, recast.gap, most_work, bound)
    release(&task.context.memory, start)
    return ending


cdef bint take_buffers(Plain* plain) noexcept nogil:
    cdef Index n = plain.core.n + 2
    plain.values = <Value*>need(plain.task.context, 6 * n * sizeof(Value))
    if plain.values == NULL:
        return False
    plain.weights, plain.copies = plain.values + n, plain.values + 2 * n
    plain.counts, plain.members = plain.values + 3 * n, plain.values + 4 * n
    plain.changes = plain.values + 5 * n
    return not spend(plain.task.context, 2 * n)


cdef inline Weight new_weight(const Plain* plain, Index item) noexcept nogil:
    return (plain.relaxed.row.weights[item] >> plain.scale.weight_shift) + plain.scale.extra_weight


cdef inline Value new_value(const Plain* plain, Index item) noexcept nogil:
    if plain.fills_only:
        return new_weight(plain, item)
    return (
        shifted_up(plain.task.problem.values[item], plain.scale.value_shift)
        + plain.scale.fill_price * (plain.relaxed.row.weights[item] >> plain.scale.weight_shift)
        + plain.scale.extra_value
    )


cdef bint make_plain(Plain* plain, const Rest* rest) noexcept nogil:
    """False if its numbers are too large."""
    cdef const Scale* scale = &plain.scale
    cdef Weight added = capped_product(scale.extra_weight, rest.count.most)
    cdef Value blank
    cdef Wide gains
    if added >= BEYOND or rest.weight.most >= BEYOND:
        return False
    plain.knapsack = Knapsack(
        plain.values, plain.weights, plain.copies, -1, 0, scale.weight.most + added, False
    )
    if plain.fills_only:  # The value is then the weight beyond the demand.
        gains = wide_add(widen(added), widen(scale.weight.least))
    else:
        gains = wide_add(
            wide_product(scale.fill_price, scale.weight.most),
            wide_product(scale.extra_value, rest.count.most),
        )
    plain.offset = wide_subtract(widen(0), gains)
    take_weightless(plain)
    list_items(plain)
    if scale.extra_weight:
        blank = scale.extra_weight if plain.fills_only else scale.extra_value
        add_item(plain, blank, scale.extra_weight, rest.count.most - rest.count.least)
    if scale.fill_price:
        add_item(plain, scale.fill_price, 1, scale.weight.most - scale.weight.least)
    return plain.knapsack.capacity < 0 or check_form(&plain.knapsack)


cdef void take_weightless(Plain* plain) noexcept nogil:
    """Takes whole the members that add room, or value for nothing, and none of the others."""
    cdef const Member* member
    cdef Count copies
    cdef Weight weight
    cdef Value value
    cdef Index i
    plain.fixed_value = plain.relaxed.value
    for i in range(plain.core.n):
        member = &plain.core.members[i]
        value, weight = new_value(plain, member.item), new_weight(plain, member.item)
        plain.changes[i] = member.change.least
        plain.fixed_value += member.change.least * plain.task.problem.values[member.item]
        if weight < 0 or (weight == 0 and value > 0):
            plain.changes[i], copies = member.change.most, member.change.most - member.change.least
            plain.knapsack.capacity -= copies * weight
            plain.offset = wide_add(plain.offset, wide_product(copies, value))


cdef void list_items(Plain* plain) noexcept nogil:
    """The plain item of a member with a negative weight puts its copies back."""
    cdef const Member* member
    cdef Weight weight
    cdef Value value
    cdef Index i
    for i in range(plain.core.n):
        member = &plain.core.members[i]
        value, weight = new_value(plain, member.item), new_weight(plain, member.item)
        if weight < 0:
            value, weight = -value, -weight
        if weight:
            plain.members[plain.knapsack.n] = i
            add_item(plain, value, weight, member.change.most - member.change.least)
    plain.listed = plain.knapsack.n


cdef inline void add_item(Plain* plain, Value value, Weight weight, Count copies) noexcept nogil:
    cdef Index n = plain.knapsack.n
    plain.values[n], plain.weights[n] = value, weight
    plain.copies[n] = copies_within(copies, weight, plain.knapsack.capacity)
    plain.knapsack.n += plain.copies[n] > 0 and value > 0


cdef Ending search_plain(Plain* plain, double gap, int64_t most_work, Value* bound) noexcept nogil:
    cdef const Task* task = plain.task
    cdef Incumbent own = own_incumbent(plain, gap)
    cdef int64_t outer_limit = begin_turn(task.context, most_work)
    cdef Result result = solve_single(task.context, &own, &plain.knapsack, NULL, plain.counts, NULL)
    cdef Halt halt = end_turn(task.context, outer_limit)
    cdef Value most
    cdef Ending ending
    if result.failure != NO_FAILURE or task.context.halt == RAISED:
        return UNFINISHED if halt == TIME_LIMIT else TOO_LARGE
    most = wide_clamp(wide_add(plain.offset, widen(result.bound)))
    if not plain.fills_only:
        most = capped_product(most, <int64_t>1 << plain.scale.value_shift)
        most = wide_clamp(wide_add(widen(most), widen(plain.fixed_value)))
        bound[0] = max(min(bound[0], most), -BEYOND)
    elif most < 0:
        bound[0] = -BEYOND
    ending = offer_counts(plain)
    if result.halt == MEMORY_LIMIT:
        return TOO_LARGE
    return ending if result.halt == RUNNING else UNFINISHED


cdef Incumbent own_incumbent(const Plain* plain, double gap) noexcept nogil:
    """Has no value yet, but the cutoff and the gap of the task in the plain problem's terms."""
    cdef const Scale* scale = &plain.scale
    cdef Wide cutoff = widen(-1)
    cdef double origin = plain.task.incumbent.origin + plain.fixed_value
    cdef Incumbent own
    if plain.fills_only:  # The upper half of the window will do.
        gap = (scale.weight.most - scale.weight.least) / (2.0 * plain.knapsack.capacity + 1)
        own = new_incumbent(gap, 0)
    else:
        own = new_incumbent(gap, ldexp(origin, -scale.value_shift) + wide_clamp(plain.offset))
        cutoff = widen(least_of_interest(plain.task) - 1 - plain.fixed_value)
    cutoff = wide_subtract(wide_shift_right(cutoff, scale.value_shift), plain.offset)
    if wide_clamp(cutoff) >= 0:
        own.to_beat = wide_clamp(cutoff)
    return own


cdef Ending offer_counts(Plain* plain) noexcept nogil:
    """Records the plain counts if they make a better solution, and says what rule they break."""
    cdef const Task* task = plain.task
    cdef const Relaxed* relaxed = plain.relaxed
    cdef const Member* members = plain.core.members
    cdef Value value = relaxed.value
    cdef Count count = relaxed.taken
    cdef Weight weight = 0
    cdef Index i, place
    cdef bint fits, keeps
    for i in range(plain.listed):
        place = plain.members[i]
        plain.changes[place] += (
            plain.counts[i] if new_weight(plain, members[place].item) > 0 else -plain.counts[i]
        )
    for i in range(plain.core.n):
        value += plain.changes[i] * task.problem.values[members[i].item]
        weight += plain.changes[i] * relaxed.row.weights[members[i].item]
        count += plain.changes[i]
    fits, keeps = holds(plain.core.weight, weight), keeps_groups(plain)
    if fits and keeps and holds(task.count, count) and value > task.incumbent.to_beat:
        if copy_counts(task.context, task.counts, relaxed.base, task.problem.n):
            for i in range(plain.core.n):
                task.counts[members[i].item] += plain.changes[i]
            record(task.context, task.incumbent, value)
    if not holds(relaxed.count if plain.scale.extra_weight else task.count, count):
        return MISSES_COUNT
    if not fits:  # Only weights that were rounded down can pass the capacity.
        return MISSES_DEMAND if weight < plain.core.weight.least else TOO_LARGE
    return MEETS_ALL if keeps else MISSES_GROUPS


cdef bint keeps_groups(const Plain* plain) noexcept nogil:
    cdef const Member* members = plain.core.members
    cdef Count change = 0
    cdef Index i, n = plain.core.n
    for i in range(n):
        change += plain.changes[i]
        if i + 1 == n or members[i + 1].group != members[i].group:
            if not holds(plain.groups[members[i].group].change, change):
                return False
            change = 0
    return True
