"""Splits a problem by a hidden whole number that the relaxation takes a fraction of.

Where values follow one curve of the weights, or have a bonus for each step, all cheap changes move
nearly a multiple of one weight, the stride. The relaxation fills the room with part of a stride,
which no solution can. So give each change a tally, its number of strides, and let K be the whole
strides in the room. A solution's tallies add up to at most K, or to at least K + 1. On the first
side, for any toll that is not negative,

    price <= toll * K + (the price less the toll for each stride)

and the last term has a relaxation of its own. The second side is the same with the signs turned.
That holds for any tallies and tolls. Floating point only chooses them.
"""

from libc.math cimport fabs, floor, ldexp
from libc.stdint cimport INT64_MAX

from knapcore._groups.picking cimport number_of, option_at, option_count, weight_of
from knapcore._groups.proof cimport Step, is_useful, scaled, step_to
from knapcore._groups.sides cimport bound_of_side, charge_toll, relax_remainder
from knapcore._groups.slope cimport ALL_FIT, BINDS, HALTED, Base, Relaxed
from knapcore._kernel.context cimport RUNNING, need, pause_at, spend
from knapcore._kernel.ordering cimport Keyed, select, sort
from knapcore._kernel.types cimport Index, Value, highest_bit

cdef enum:
    SAMPLED_MENUS = 64  # the cheapest candidates, whose cheapest changes suggest the stride
    MOST_PARTS = 8  # the break step is tried as so many strides, and as any fewer
    OTHER_STRIDES = 8  # and so many sampled changes are tried as one
    LEAST_GAP = 5  # weights that are closer than this are taken to be of one multiple
    PRICE_BITS = 56  # of a side's totals, so that a few of them still add up within int64
    # Prices are scaled up to so many bits, and by at least so many, to make a whole toll fine.
    FINE_BITS = 24
    LEAST_SCALE = 8
    MOST_TALLY = 1 << 30
    MOST_TRIALS = 24  # of tolls, for one side
    TOLL_GROWTH = 4

cdef double CLOSE_ENOUGH = 0.02  # the share of a side's gap that a better toll may still remove


ctypedef struct Sample:
    Step steps[SAMPLED_MENUS]
    Index size


# The bound on the price that a side can add, at one toll, and its rise for each unit of toll.
ctypedef struct Trial:
    Value toll
    double bound
    double rise
    Index* choice  # of its relaxation


cdef Weight find_stride(Proof* proof, int64_t least_loss) noexcept nogil:
    """The stride that promises the greatest loss, or 0 if none promises the least one."""
    cdef Index i, menu = proof.base.break_menu
    cdef Weight stride, best = 0
    cdef Weight step = weight_of(proof.menus, proof.base.break_option)
    cdef double promise, most = least_loss
    cdef Sample sample
    step -= weight_of(proof.menus, proof.base.choice[menu])
    sample_steps(proof, &sample)
    for i in range(1 + MOST_PARTS + min(OTHER_STRIDES, sample.size)):
        if i < MOST_PARTS:
            stride = step // (i + 1)
        elif i == MOST_PARTS:
            stride = commonest_gap(proof, &sample)
        else:
            stride = sample.steps[i - MOST_PARTS - 1].weight
        stride = max(stride, -stride)
        promise = promised_loss(proof, &sample, stride) if stride > 1 else 0
        if promise > most:
            best, most = stride, promise
    return best


cdef void sample_steps(Proof* proof, Sample* sample) noexcept nogil:
    cdef Index i, place, menu
    cdef Step step
    sample.size = min(proof.candidate_count, SAMPLED_MENUS)
    select(proof.context, proof.candidates, 0, sample.size, proof.candidate_count)
    sort(proof.context, proof.candidates, 0, sample.size)
    for i in range(sample.size):
        menu = proof.candidates[i].position
        sample.steps[i] = Step(0, 0, 0, proof.allowance + 1)
        for place in range(option_count(proof.menus, menu)):
            step = step_to(proof, proof.base.choice[menu], option_at(proof.menus, menu, place))
            if step.loss < sample.steps[i].loss and is_useful(proof, step):
                sample.steps[i] = step


cdef Weight commonest_gap(Proof* proof, const Sample* sample) noexcept nogil:
    """Between the sampled weights, or 0 if none repeats. Prices that end in 99 are 100 apart."""
    cdef Keyed ranking[SAMPLED_MENUS]
    cdef Index i, repeats = 0, most = 0
    cdef Weight commonest = 0
    for i in range(sample.size):
        ranking[i] = Keyed(max(sample.steps[i].weight, -sample.steps[i].weight), i)
    sort(proof.context, ranking, 0, sample.size)
    for i in range(sample.size - 1):
        ranking[i].key = ranking[i + 1].key - ranking[i].key
    sort(proof.context, ranking, 0, max(sample.size - 1, 0))
    for i in range(1, sample.size - 1):
        repeats = repeats + 1 if ranking[i].key == ranking[i - 1].key else 0
        if repeats > most and ranking[i].key >= LEAST_GAP:
            commonest, most = ranking[i].key, repeats
    return commonest


cdef double promised_loss(Proof* proof, const Sample* sample, Weight stride) noexcept nogil:
    """What the sampled changes must lose to fill the room, if whole strides are free.

    Each change makes a share of the way, up or down, from a multiple of the stride to the room.
    The cheapest for their shares are taken until those add up to 1, as in Gomory's mixed cut.
    """
    cdef Keyed ranking[SAMPLED_MENUS]
    cdef double shares[SAMPLED_MENUS]
    cdef double rest, lost = 0, left = 1, target = proof.room % stride
    cdef double rate = proof.allowance + 1  # the loss for each unit of the way
    cdef Index i
    if target == 0:
        return 0
    if proof.room - proof.shortfall >= target:
        rate = min(rate, ldexp(proof.base.slope.rise * target, -proof.shift))
    for i in range(sample.size):
        rest = sample.steps[i].weight - stride * floor(<double>sample.steps[i].weight / stride)
        shares[i] = max(min(rest / target, (stride - rest) / (stride - target)), 1e-9)
        ranking[i] = Keyed(<int64_t>min(sample.steps[i].loss / shares[i], rate), i)
    sort(proof.context, ranking, 0, sample.size)
    for i in range(sample.size):
        lost += ranking[i].key * min(shares[ranking[i].position], left)
        left = max(left - shares[ranking[i].position], 0)
    return lost + left * rate


cdef bint split_by_tally(Remainder* remainder, Weight stride, Side* sides) noexcept nogil:
    """Lists the two sides. False if the numbers are too large or the search must halt."""
    cdef Index n = remainder.menus.starts[remainder.menus.count]
    cdef Index whole = remainder.capacity // stride
    cdef double tally_reach
    cdef Value most_toll
    cdef int k, scale
    remainder.tallies = <int64_t*>need(remainder.parent.context, n * sizeof(int64_t))
    remainder.tolled = <Value*>need(remainder.parent.context, n * sizeof(Value))
    if remainder.parent.context.halt != RUNNING or n == 0:
        return False
    tally_reach = count_strides(remainder, stride) + whole + 1
    if tally_reach > MOST_TALLY:
        return False
    scale, most_toll = choose_scale(remainder), <Value>(ldexp(1, PRICE_BITS) / tally_reach)
    for k in range(2):
        sides[k].scale = remainder.parent.scale + scale
        sides[k].lead = -scaled(-remainder.parent.lead, scale)
        choose_toll(remainder, &sides[k], -1 if k else 1, whole + k, most_toll)
        sides[k].bound = bound_of_side(remainder, sides[k])
    return remainder.parent.context.halt == RUNNING


cdef double count_strides(Remainder* remainder, Weight stride) noexcept nogil:
    """Sets the tallies, and gives a size that no choice's total of them passes.

    A rest is rounded down if it is no larger than the room's, which suits both sides best.
    """
    cdef double tally, largest, reach = 0, inverse = 1.0 / stride
    cdef double lift = 1 - (remainder.capacity % stride + 0.5) * inverse
    cdef Index menu, i
    for menu in range(remainder.menus.count):
        largest = 0
        for i in range(remainder.menus.starts[menu], remainder.menus.starts[menu + 1]):
            tally = max(min(floor(remainder.weights[i] * inverse + lift), MOST_TALLY), -MOST_TALLY)
            remainder.tallies[i], largest = <int64_t>tally, max(largest, fabs(tally))
        reach += largest
        if pause_at(remainder.parent.context, menu):
            break
    return reach


cdef int choose_scale(const Remainder* remainder) noexcept nogil:
    """The bits by which the parent's prices are shifted left, or right if it is negative."""
    cdef const Proof* parent = remainder.parent
    cdef Value largest = 1, own
    cdef double reach = 1 + ldexp(remainder.reach + 1, parent.scale) + fabs(parent.lead)
    cdef Index menu, i
    for menu in range(remainder.menus.count):
        own = 0
        for i in range(remainder.menus.starts[menu], remainder.menus.starts[menu + 1]):
            own = max(own, remainder.prices[i], -remainder.prices[i])
        largest, reach = max(largest, own), reach + own
    return min(
        max(FINE_BITS - highest_bit(largest), LEAST_SCALE),
        PRICE_BITS - 1 - highest_bit(<int64_t>(1 + reach / 4)) - 2,
    )


cdef void choose_toll(
    Remainder* remainder, Side* side, int sign, Index limit, Value most
) noexcept nogil:
    """Seeks the toll of the lowest bound, for the side on which sign * tally <= sign * limit.

    The bound is convex in the toll. Each trial lies where the tangents on either hand cross.
    """
    cdef const Proof* parent = remainder.parent
    cdef double wanted = ldexp(max(parent.wanted, -remainder.reach), side.scale) - side.lead
    cdef Index m = remainder.menus.count
    cdef Index* choices = <Index*>need(parent.context, 3 * m * sizeof(Index))
    cdef Trial low = Trial(0, 0, 0, choices), high = Trial(-1, 0, 0, choices + m)
    cdef Trial best, trial = Trial(0, 0, 0, choices + 2 * m)
    side.toll, side.blend = 0, NULL
    if choices == NULL:
        return
    try_toll(remainder, side, sign, limit, &low)
    best, trial.toll = low, <Value>min(max(low.bound - wanted, 1.0), most)
    for _ in range(MOST_TRIALS):
        if low.rise >= 0 or best.bound < wanted or trial.toll <= low.toll:
            break
        try_toll(remainder, side, sign, limit, &trial)
        best = trial if trial.bound < best.bound else best
        if trial.rise < 0:
            low, trial = trial, low
        else:
            high, trial = trial, high
        if high.toll < 0:
            trial.toll = min(TOLL_GROWTH * low.toll, most)
        else:
            trial.toll = toll_between(low, high, best, wanted)
    side.toll = sign * best.toll
    side.lead += side.toll * limit
    if high.toll >= 0 and parent.context.halt == RUNNING:
        side.blend = blend(remainder, low.choice, high.choice, limit, trial.choice)


cdef Value toll_between(Trial low, Trial high, Trial best, double wanted) noexcept nogil:
    """Where the two tangents cross, or the low toll if little is left to gain."""
    cdef double span = high.toll - low.toll
    cdef double crossing = (low.bound - high.bound + high.rise * span) / (high.rise - low.rise)
    cdef double gain = best.bound - (low.bound + crossing * low.rise)
    if gain <= CLOSE_ENOUGH * min(best.bound - wanted, -low.rise * best.toll):
        return low.toll
    return min(low.toll + <Value>min(max(crossing + 0.5, 0.0), span), high.toll - 1)


cdef const Index* blend(
    const Remainder* remainder, Index* choice, const Index* goal, Index limit, Index* changed
) noexcept nogil:
    """Changes one relaxed choice towards another, to have the limit's tally and fill the room.

    Where many options tie at the best toll, each of the two is far from that. Gives `choice`, or
    NULL if no such blend fits. `changed` is scratch.
    """
    cdef Index cursors[3]  # for the changes that lower the tally, keep it and raise it
    cdef Index menu, kind, steps = 0, best_steps = -1, excess = -limit, m = remainder.menus.count
    cdef Weight room = remainder.capacity, least_room = INT64_MAX
    cdef const int64_t* tallies = remainder.tallies
    for menu in range(m):
        excess += number_of(tallies, choice[menu])
        room -= weight_of(&remainder.menus, choice[menu])
    for kind in range(3):
        cursors[kind] = next_change(remainder, choice, goal, 0, kind - 1)
    while True:
        if excess == 0 and 0 <= room < least_room:
            best_steps, least_room = steps, room
        kind = 0 if excess > 0 else 2 if excess < 0 or cursors[1] == m else 1
        kind = 0 if excess == 0 and cursors[kind] == m else kind
        menu = cursors[kind]
        if menu == m:
            break
        excess += number_of(tallies, goal[menu]) - number_of(tallies, choice[menu])
        room -= weight_of(&remainder.menus, goal[menu]) - weight_of(&remainder.menus, choice[menu])
        changed[steps], steps = menu, steps + 1
        cursors[kind] = next_change(remainder, choice, goal, menu + 1, kind - 1)
    for steps in range(best_steps):
        choice[changed[steps]] = goal[changed[steps]]
    spend(remainder.parent.context, 4 * m)
    return choice if best_steps >= 0 else NULL


cdef inline Index next_change(
    const Remainder* remainder, const Index* choice, const Index* goal, Index menu, Index sign
) noexcept nogil:
    """The first menu from this one on whose change moves the tally with this sign."""
    cdef int64_t step
    while menu < remainder.menus.count:
        step = number_of(remainder.tallies, goal[menu]) - number_of(remainder.tallies, choice[menu])
        if goal[menu] != choice[menu] and (step > 0) - (step < 0) == sign:
            break
        menu += 1
    return menu


cdef void try_toll(
    Remainder* remainder, const Side* side, int sign, Index limit, Trial* trial
) noexcept nogil:
    cdef Relaxed relaxed = HALTED
    cdef Base base
    cdef double share, tally = 0
    cdef const Weight* weights = remainder.weights
    cdef Index menu, chosen
    base.choice, trial.bound, trial.rise = trial.choice, 0, 0
    if charge_toll(remainder, side.scale, sign * trial.toll):
        relaxed = relax_remainder(remainder, &base)
    if relaxed != BINDS and relaxed != ALL_FIT:
        return
    for menu in range(remainder.menus.count):
        tally += number_of(remainder.tallies, base.choice[menu])
    trial.bound = base.value + sign * trial.toll * limit
    if relaxed == BINDS:
        chosen, share = base.choice[base.break_menu], remainder.capacity - base.weight
        trial.bound += share * base.slope.rise / base.slope.run
        share /= number_of(weights, base.break_option) - number_of(weights, chosen)
        tally += share * (
            number_of(remainder.tallies, base.break_option) - number_of(remainder.tallies, chosen)
        )
    trial.rise = sign * (limit - tally)
