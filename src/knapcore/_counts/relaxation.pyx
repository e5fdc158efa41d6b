"""Finds the price of weight at which the best choice crosses the capacity.

The search keeps a choice that is too heavy and one that fits. After a few guesses, the next price
is the slope of the chord between them, and it is the right one once no choice lies above that chord
(Eisner and Severance, 1976). Exchanges from the lighter choice to the heavier then give the base.
"""

from libc.math cimport INFINITY, fabs

from knapcore._counts.pool cimport (
    NO_ITEM,
    Choice,
    Pick,
    Pool,
    choose,
    narrow,
    open_pool,
    write_choice,
)
from knapcore._counts.survey cimport negate_row, round_limits
from knapcore._counts.task cimport ABANDONED, BEYOND, SETTLED, UNSETTLED, group_at
from knapcore._kernel.context cimport need, spend
from knapcore._kernel.memory cimport Mark, mark, release
from knapcore._kernel.ordering cimport Keyed, sort
from knapcore._kernel.types cimport Wide, copies_within, cross, wide_less, widen


cdef enum:
    MOST_PRICES = 200  # only rounding can keep the search going for so long
    MOST_GUESSES = 5
    FEW_SWAPS = 4
    WORK_PER_ENTRY = 2

cdef double UNKNOWN = -1  # the price of an end of the bracket that has no choice yet
cdef double OVERSHOOT = 1.1
cdef double LONGEST_STEP = 4  # as a factor of the price
cdef double JUMP_MARGIN = 0.05  # as a share of the bracket


ctypedef struct Bracket:
    Choice light
    Choice heavy
    Choice trial


# The items whose counts differ between the two choices in one direction, keyed by group.
ctypedef struct Changes:
    Keyed* items
    Index n


cdef Progress relax_counts(const Task* task, Span count, Relaxed* relaxed) noexcept nogil:
    """Relaxes the task under these limits on the count. SETTLED says that nothing meets them."""
    cdef Progress progress
    cdef Pool pool
    cdef Bracket bracket
    relaxed.row, relaxed.count, relaxed.split, relaxed.pivot_weight = task.row, count, -1, 0
    if count.least > count.most or not round_limits(task, count, &relaxed.row):
        return SETTLED
    relaxed.base = <Count*>need(task.context, task.problem.n * sizeof(Count))
    relaxed.group_marginals = <Index*>need(task.context, task.group_count * sizeof(Index))
    if relaxed.base == NULL or relaxed.group_marginals == NULL:
        return ABANDONED
    progress = open_pool(&pool, task, relaxed.row.weights, count)
    if progress != UNSETTLED:
        return progress
    if not open_bracket(task, &bracket) or not find_prices(&pool, &bracket, relaxed):
        return ABANDONED
    return UNSETTLED


cdef bint open_bracket(const Task* task, Bracket* bracket) noexcept nogil:
    # In each group, one item can be picked twice: for the least count, and beyond it.
    cdef Index most = min(task.size, task.count.most) + task.group_count + 1
    cdef Pick* picks = <Pick*>need(task.context, 3 * most * sizeof(Pick))
    if picks == NULL:
        return False
    bracket.light.picks, bracket.heavy.picks = picks, picks + most
    bracket.trial.picks = picks + 2 * most
    return True


cdef bint find_prices(Pool* pool, Bracket* bracket, Relaxed* relaxed) noexcept nogil:
    """False if the search must halt."""
    cdef Choice* light = &bracket.light
    cdef Choice* heavy = &bracket.heavy
    light.price = heavy.price = UNKNOWN
    if relaxed.row.demand > -BEYOND and not face_binding_side(pool, heavy, &relaxed.row):
        return False
    if relaxed.row.capacity < BEYOND and (heavy.price == UNKNOWN or not fits(heavy, relaxed)):
        if not follow_secants(pool, bracket, relaxed.row.capacity):
            return False
    if heavy.price == UNKNOWN and not try_price(pool, 0, heavy):
        return False
    if fits(heavy, relaxed):
        adopt(pool, heavy, 0, 1, relaxed)
        return True
    if light.price == UNKNOWN and not try_price(pool, INFINITY, light):
        return False
    if not fits(light, relaxed):
        adopt(pool, light, 1, 0, relaxed)
        return True
    return follow_chords(pool, bracket, relaxed) and approach_capacity(pool, bracket, relaxed)


cdef inline bint fits(const Choice* choice, const Relaxed* relaxed) noexcept nogil:
    return choice.weight <= relaxed.row.capacity


cdef bint face_binding_side(Pool* pool, Choice* best, Row* row) noexcept nogil:
    """Turns the row round if its demand is the side that can bind. May set the best choice."""
    if row.capacity < BEYOND:
        if not try_price(pool, 0, best):
            return False
        if best.weight >= row.demand:
            return True
        best.weight = -best.weight
    if not negate_row(pool.task, row):
        return False
    pool.weights = row.weights
    return True


cdef inline bint try_price(Pool* pool, double price, Choice* choice) noexcept nogil:
    choose(pool, price, choice)
    return not spend(pool.task.context, WORK_PER_ENTRY * (pool.size + pool.task.group_count))


cdef void keep_trial(Pool* pool, Bracket* bracket, Weight capacity) noexcept nogil:
    """Makes the trial one end of the bracket, and sets aside the items that this settles."""
    cdef Choice* light = &bracket.light
    cdef Choice* heavy = &bracket.heavy
    cdef Choice* end = heavy if bracket.trial.weight > capacity else light
    end[0], bracket.trial = bracket.trial, end[0]
    if heavy.price != UNKNOWN and UNKNOWN < light.price < INFINITY:
        if pool.size >= pool.task.budgets.narrow_from:
            narrow(pool, end.price, fabs(light.price - heavy.price))


cdef bint follow_secants(Pool* pool, Bracket* bracket, Weight capacity) noexcept nogil:
    """Tries a few guessed prices. Among many items, weight falls smoothly as its price rises."""
    cdef const Task* task = pool.task
    cdef double price, excess, last_price = 0, last_excess = 0, step
    cdef int turn
    if task.weights.least == task.weights.most or task.values.least == task.values.most:
        return True
    price = task.values.most - task.values.least
    price /= task.weights.most - task.weights.least
    for turn in range(MOST_GUESSES):
        if not try_price(pool, price, &bracket.trial):
            return False
        excess = bracket.trial.weight - capacity - 0.5
        keep_trial(pool, bracket, capacity)
        if turn == 0:
            step = price if excess > 0 else -price / 2
        elif excess == last_excess:
            break
        else:
            step = excess * (price - last_price) / (last_excess - excess)
            # A step a little too long, and of at least a few swaps, lands on the other side.
            step *= OVERSHOOT + pool.spread / (fabs(excess) + pool.spread)
        last_price, last_excess = price, excess
        price = min(max(price + step, price / LONGEST_STEP), price * LONGEST_STEP)
        if not is_worth_guessing(pool, bracket, price):
            break
    return True


cdef bint is_worth_guessing(const Pool* pool, const Bracket* bracket, double price) noexcept nogil:
    """Chords do better within a few swaps, and where the weight jumps at an end of the bracket."""
    cdef const Choice* light = &bracket.light
    cdef const Choice* heavy = &bracket.heavy
    cdef double chord, margin = JUMP_MARGIN * (light.price - heavy.price)
    if light.price == UNKNOWN or heavy.price == UNKNOWN:
        return price > heavy.price and (light.price == UNKNOWN or price < light.price)
    chord = <double>(heavy.value - light.value) / (heavy.weight - light.weight)
    return (
        heavy.price < price < light.price
        and heavy.price + margin < chord < light.price - margin
        and (heavy.weight - light.weight) // FEW_SWAPS > pool.spread
    )


cdef bint follow_chords(Pool* pool, Bracket* bracket, Relaxed* relaxed) noexcept nogil:
    cdef const Choice* light = &bracket.light
    cdef const Choice* heavy = &bracket.heavy
    cdef Choice* trial = &bracket.trial
    cdef int64_t rise = 0, run = 1
    cdef Wide above
    for _ in range(MOST_PRICES):
        rise, run = max(heavy.value - light.value, 0), heavy.weight - light.weight
        if not try_price(pool, <double>rise / run, trial):
            return False
        above = cross(trial.value - light.value, trial.weight - light.weight, rise, run)
        if not wide_less(widen(0), above):
            break
        keep_trial(pool, bracket, relaxed.row.capacity)
    adopt(pool, light, rise, run, relaxed)
    return True


cdef void adopt(
    const Pool* pool, const Choice* choice, int64_t rise, int64_t run, Relaxed* relaxed
) noexcept nogil:
    """Takes the choice as the base, and the pool's last thresholds as the prices."""
    cdef Index group
    relaxed.rise, relaxed.run, relaxed.marginal = rise, run, pool.threshold.item
    for group in range(pool.task.group_count):
        relaxed.group_marginals[group] = pool.segments[group].threshold.item
    write_choice(pool, choice, relaxed.base)
    relaxed.value, relaxed.weight, relaxed.taken = choice.value, choice.weight, choice.count


cdef bint approach_capacity(
    const Pool* pool, const Bracket* bracket, Relaxed* relaxed
) noexcept nogil:
    """Moves the base from the light choice towards the heavy one, as far as it fits.

    Additions are paired with removals, first within each group. So every count stays between
    those of the two choices, and within its limits, whichever of the exchanges are made.
    """
    cdef const Task* task = pool.task
    cdef Mark start = mark(&task.context.memory)
    cdef Index n = task.problem.n
    cdef Count* pending = <Count*>need(task.context, n * sizeof(Count))
    cdef Changes added, removed
    added.items = <Keyed*>need(task.context, min(n, task.count.most) * sizeof(Keyed))
    removed.items = <Keyed*>need(task.context, min(n, task.count.most) * sizeof(Keyed))
    if pending == NULL or added.items == NULL or removed.items == NULL:
        return False
    describe_optimum(bracket, relaxed)
    write_choice(pool, &bracket.heavy, pending)
    list_changes(task, relaxed.base, pending, &added, &removed)
    if spend(task.context, n):
        return False
    exchange_pairs(task, relaxed, pending, added, removed, True)
    exchange_pairs(task, relaxed, pending, added, removed, False)
    for n in range(added.n):
        exchange(task, relaxed, added.items[n].position, NO_ITEM, pending)
    for n in range(removed.n):
        exchange(task, relaxed, NO_ITEM, removed.items[n].position, pending)
    release(&task.context.memory, start)
    return True


cdef void describe_optimum(const Bracket* bracket, Relaxed* relaxed) noexcept nogil:
    """Sets the pivot weight and the split, from where the capacity lies between the choices."""
    cdef const Choice* light = &bracket.light
    cdef const Choice* heavy = &bracket.heavy
    cdef double share = <double>(relaxed.row.capacity - light.weight) / relaxed.run
    cdef Index marginal = light.marginal if share < 0.5 else heavy.marginal
    if marginal != NO_ITEM:
        relaxed.pivot_weight = relaxed.row.weights[marginal]
    if light.count != heavy.count:
        relaxed.split = <Count>(light.count + share * (heavy.count - light.count))


cdef void list_changes(
    const Task* task, const Count* base, Count* pending, Changes* added, Changes* removed
) noexcept nogil:
    """Turns `pending` from the heavy choice's counts into the sizes of the changes."""
    cdef Changes* changes
    cdef Index i
    added.n = removed.n = 0
    for i in range(task.problem.n):
        if pending[i] != base[i]:
            changes = added if pending[i] > base[i] else removed
            changes.items[changes.n] = Keyed(group_at(task, i), i)
            changes.n += 1
            pending[i] = max(pending[i] - base[i], base[i] - pending[i])
    if task.group_count > 1:
        sort(task.context, added.items, 0, added.n)
        sort(task.context, removed.items, 0, removed.n)


cdef void exchange_pairs(
    const Task* task, Relaxed* relaxed, Count* pending, Changes added, Changes removed, bint within
) noexcept nogil:
    """Pairs off the pending changes; with `within`, only those of the same group."""
    cdef Index i = 0, j = 0
    cdef Keyed into, out
    while i < added.n and j < removed.n:
        into, out = added.items[i], removed.items[j]
        if pending[into.position] == 0 or (within and into.key < out.key):
            i += 1
        elif pending[out.position] == 0 or (within and out.key < into.key):
            j += 1
        else:
            exchange(task, relaxed, into.position, out.position, pending)


cdef void exchange(
    const Task* task, Relaxed* relaxed, Index into, Index out, Count* pending
) noexcept nogil:
    """Uses up the pending copies of one exchange, and makes it as often as that adds weight."""
    cdef Count times = pending[out if into == NO_ITEM else into]
    cdef Weight heavier = 0
    if into != NO_ITEM:
        heavier += relaxed.row.weights[into]
    if out != NO_ITEM:
        heavier -= relaxed.row.weights[out]
        times = min(times, pending[out])
        pending[out] -= times
    if into != NO_ITEM:
        pending[into] -= times
    if heavier > 0:
        times = copies_within(times, heavier, relaxed.row.capacity - relaxed.weight)
        change_base(task, relaxed, out, -times)
        change_base(task, relaxed, into, times)


cdef inline void change_base(
    const Task* task, Relaxed* relaxed, Index item, Count by
) noexcept nogil:
    if item != NO_ITEM:
        relaxed.base[item] += by
        relaxed.value += by * task.problem.values[item]
        relaxed.weight += by * relaxed.row.weights[item]
        relaxed.taken += by
