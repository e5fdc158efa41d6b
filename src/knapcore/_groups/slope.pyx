"""Finds the slope at which the menus' best options just fit, without building their hulls.

Each undecided menu has a light option, its best at a slope that is too steep, and a heavy one, its
best at a slope that is too flat. All light options together fit, and all heavy ones do not. A trial
slope in between replaces one side. A menu whose two sides then agree is decided for good, since its
option is the best at every slope in between. The first two slopes are the extremes or, with many
menus, two that a sample puts close to the break.
"""

from libc.math cimport fabs, sqrt
from libc.stdint cimport uint32_t, uint64_t

from knapcore._groups.picking cimport (
    MENUS_AT_ONCE, loss_of, pick_best, pick_range, value_of, weight_of
)
from knapcore._kernel.context cimport need, spend
from knapcore._kernel.memory cimport Mark, mark, release
from knapcore._kernel.ordering cimport sort
from knapcore._kernel.types cimport Item, ratio_exceeds, wide_less, widen

cdef enum:
    MOST_CHORDS = 15  # in the sample that gives a trial slope
    SAMPLED_TRIALS = 4  # a sample's slope need not decide any menu, so only so many are tried
    SAMPLE_SHARE = 16
    LARGEST_SAMPLE = 4096
    FEW_MENUS = 6  # so few are likely to have the break slope among their chords
    CLOSE_START = 2  # times `sample_from`: so many menus start from the slopes of a sample
    GOLDEN_SHARE = 40503  # of 2^16; its multiples spread evenly

cdef double MARGIN = 2  # by which the second slope aims past the break, in the sample's errors
cdef Slope STEEPEST = Slope(1, 0), FLATTEST = Slope(0, 1)


ctypedef struct Pick:
    Index option
    Weight weight


ctypedef struct Bracket:
    Pick light
    Pick heavy


ctypedef struct Estimate:
    Slope slope
    double step  # the mean weight by which a sampled menu can change


ctypedef struct Bisection:
    Context* context
    const Menus* menus
    Index sample_from
    Index size  # of the next four arrays, which hold the undecided menus
    Index* which  # goes on with those that have been decided, the latest first
    Bracket* brackets
    Index* picks  # the best options at the trial slope; where ties are minded, the lighter ones
    Index* heavier_picks
    # Only a trial that looks for ties can recognise the break slope, but it costs more. Before
    # the first such trial each side is the pick at some slope, so later picks lie between them.
    bint minds_ties
    Weight room  # what the capacity leaves beside the light options; 0 <= room < span
    Weight span  # what the heavy options weigh more
    Index* choice  # receives the decided options, unless it is NULL
    int streak  # trials in a row that replaced the light side, or minus those for the heavy side


cdef Relaxed relax_menus(
    Context* context, const Menus* menus, Weight capacity, Index sample_from, Base* base
) noexcept nogil:
    """Fills the base, whose room for `choice` the caller provides."""
    cdef Mark before = mark(&context.memory)
    cdef Bisection bisection
    cdef Relaxed relaxed = HALTED
    bisection.context, bisection.menus, bisection.sample_from = context, menus, sample_from
    bisection.choice = base.choice
    if open_bisection(&bisection, menus.count):
        if bracket_closely(&bisection, capacity, base) or bracket_all(&bisection, capacity, base):
            relaxed = decide(&bisection, base)
    release(&context.memory, before)
    return relaxed


cdef bint open_bisection(Bisection* bisection, Index size) noexcept nogil:
    bisection.size, bisection.streak, bisection.minds_ties = size, 0, False
    bisection.which = <Index*>need(bisection.context, size * sizeof(Index))
    bisection.picks = <Index*>need(bisection.context, 2 * size * sizeof(Index))
    bisection.brackets = <Bracket*>need(bisection.context, size * sizeof(Bracket))
    if bisection.which == NULL or bisection.picks == NULL or bisection.brackets == NULL:
        return False
    bisection.heavier_picks = bisection.picks + size
    return True


cdef Relaxed decide(Bisection* bisection, Base* base) noexcept nogil:
    """Adds the options of the undecided menus to the base, whose totals have the others."""
    cdef Index i, stride, undecided = bisection.size
    cdef Relaxed relaxed = BINDS
    if bisection.room < 0:
        return NONE_FIT
    if bisection.room >= bisection.span:
        base.slope, base.break_menu, relaxed = Slope(0, 1), -1, ALL_FIT
    elif find_slope(bisection, &base.slope):
        fill_with_ties(bisection, base)
    else:
        return HALTED
    for i in range(undecided):
        base.value += value_of(bisection.menus, base.choice[bisection.which[i]])
        base.weight += weight_of(bisection.menus, base.choice[bisection.which[i]])
    base.near_count = min(undecided, NEAR_MENUS)
    stride = max(bisection.size // NEAR_MENUS, 1)  # more than 1 only where many tie
    for i in range(base.near_count):
        base.near[i] = bisection.which[i * stride]
    return relaxed


cdef inline Pick pick_of(const Menus* menus, Index option) noexcept nogil:
    return Pick(option, weight_of(menus, option))


cdef bint bracket_all(Bisection* bisection, Weight capacity, Base* base) noexcept nogil:
    """Starts from each menu's most valuable option and its lightest."""
    return pick_all(bisection, FLATTEST, base) and pair(bisection, STEEPEST, True, capacity, base)


cdef bint bracket_closely(Bisection* bisection, Weight capacity, Base* base) noexcept nogil:
    """Starts from two slopes that a sample puts on either side of the break, if it is right.

    The first pass shows by how much the sample misses, so the second slope can lie close by.
    """
    cdef Index count = bisection.menus.count, size = sample_size(count)
    cdef double distance, margin, share = <double>size / max(count, 1)
    cdef Estimate first, second
    cdef bint too_heavy
    if count < CLOSE_START * bisection.sample_from:
        return False
    if not estimate(bisection, size, share * capacity, &first):
        return False
    if first.slope.rise == 0 or first.slope.run == 0 or not pick_all(bisection, first.slope, base):
        return False
    too_heavy, distance = base.weight > capacity, share * (capacity - base.weight)
    margin = sqrt(first.step) * MARGIN * sqrt(fabs(distance) + first.step / 2)
    distance += -margin if too_heavy else margin
    if not estimate(bisection, size, sampled_weight(bisection, size) + distance, &second):
        return False
    if too_heavy and not is_steeper(second.slope, first.slope):
        second.slope = STEEPEST
    elif not too_heavy and not is_steeper(first.slope, second.slope):
        second.slope = FLATTEST
    return pair(bisection, second.slope, too_heavy, capacity, base) and (
        0 <= bisection.room < bisection.span
    )


cdef inline bint is_steeper(Slope slope, Slope other) noexcept nogil:
    return wide_less(widen(0), loss_of(slope, other.rise, other.run))


cdef bint pick_all(Bisection* bisection, Slope slope, Base* base) noexcept nogil:
    """Makes the best options at a slope the base's choice, and sums them."""
    cdef Menus menus = bisection.menus[0]
    cdef Index* choice = bisection.choice
    cdef Index menu, first, last = 0
    cdef Value value = 0
    cdef Weight weight = 0
    while last < menus.count:
        first, last = last, min(last + MENUS_AT_ONCE, menus.count)
        if not pick_range(bisection.context, &menus, first, last, slope, NULL, choice + first):
            return False
        for menu in range(first, last):
            value += value_of(&menus, choice[menu])
            weight += weight_of(&menus, choice[menu])
    base.value, base.weight = value, weight
    return True


cdef bint pair(
    Bisection* bisection, Slope slope, bint is_steep, Weight capacity, Base* base
) noexcept nogil:
    """Pairs the base's choice with the best options at a second slope.

    The menus in which the two weigh differently are undecided, and leave the base's totals.
    """
    cdef Index picks[MENUS_AT_ONCE]
    cdef Index differing[MENUS_AT_ONCE]
    cdef Menus menus = bisection.menus[0]
    cdef Index i, menu, count, first, last = 0
    bisection.size, bisection.span, bisection.room = 0, 0, capacity - base.weight
    while last < menus.count:
        first, last, count = last, min(last + MENUS_AT_ONCE, menus.count), 0
        if not pick_range(bisection.context, &menus, first, last, slope, NULL, picks):
            return False
        for i in range(last - first):
            differing[count] = i
            count += picks[i] != bisection.choice[first + i]
        for i in range(count):
            menu = first + differing[i]
            add_bracket(bisection, &menus, menu, picks[menu - first], is_steep, base)
    bisection.room += bisection.span if is_steep else 0
    return True


cdef inline void add_bracket(
    Bisection* bisection, const Menus* menus, Index menu, Index option, bint is_light, Base* base
) noexcept nogil:
    cdef Pick chosen = pick_of(menus, bisection.choice[menu]), other = pick_of(menus, option)
    cdef Index at = bisection.size
    if chosen.weight != other.weight:
        base.value -= value_of(menus, chosen.option)
        base.weight -= chosen.weight
        bisection.which[at], bisection.size = menu, at + 1
        bisection.brackets[at].light = other if is_light else chosen
        bisection.brackets[at].heavy = chosen if is_light else other
        bisection.span += bisection.brackets[at].heavy.weight - bisection.brackets[at].light.weight


cdef inline Index sample_size(Index count) noexcept nogil:
    return min(count // SAMPLE_SHARE + 1, LARGEST_SAMPLE)


cdef inline Index sampled(Index i, Index stride) noexcept nogil:
    """One place in stride i. The offset varies, so that menus with some period are all seen."""
    return i * stride + <Index>((<uint32_t>i * GOLDEN_SHARE & 0xFFFF) * <uint64_t>stride >> 16)


cdef Weight sampled_weight(const Bisection* bisection, Index size) noexcept nogil:
    cdef Index i, stride = bisection.menus.count // size
    cdef Weight weight = 0
    for i in range(size):
        weight += weight_of(bisection.menus, bisection.choice[sampled(i, stride)])
    return weight


cdef bint estimate(Bisection* whole, Index size, double weight, Estimate* found) noexcept nogil:
    """The slope at which a sample of all menus has a weight. False if many tie there."""
    cdef Mark before = mark(&whole.context.memory)
    cdef Bisection sample = whole[0]
    cdef bint is_clear = open_bisection(&sample, size) and bracket_sample(&sample, &weight)
    if is_clear:
        found.step = <double>sample.span / max(sample.size, 1)
        found.slope = STEEPEST if weight < 0 else FLATTEST
        if 0 <= weight < sample.span:
            sample.room = min(<Weight>weight, sample.span - 1)
            is_clear = solve_sample(&sample, &found.slope) and 2 * sample.size <= size + 1
    release(&whole.context.memory, before)
    return is_clear


cdef bint bracket_sample(Bisection* sample, double* weight) noexcept nogil:
    """Brackets by the extremes, and takes the light options off the weight."""
    cdef Context* context = sample.context
    cdef const Menus* menus = sample.menus
    cdef Index i, size = sample.size, stride = menus.count // size
    cdef Bracket own
    for i in range(size):
        sample.which[i] = sampled(i, stride)
    if not (
        pick_best(context, menus, sample.which, size, STEEPEST, NULL, sample.picks)
        and pick_best(context, menus, sample.which, size, FLATTEST, NULL, sample.heavier_picks)
    ):
        return False
    sample.size = sample.span = 0
    for i in range(size):
        own.light = pick_of(menus, sample.picks[i])
        own.heavy = pick_of(menus, sample.heavier_picks[i])
        weight[0] -= own.light.weight
        sample.span += own.heavy.weight - own.light.weight
        sample.which[sample.size], sample.brackets[sample.size] = sample.which[i], own
        sample.size += own.heavy.weight > own.light.weight
    return True


cdef bint solve_sample(Bisection* sample, Slope* slope) noexcept nogil:
    sample.choice, sample.sample_from = NULL, max(sample.sample_from, SAMPLE_SHARE)
    return find_slope(sample, slope)


cdef bint find_slope(Bisection* bisection, Slope* slope) noexcept nogil:
    """Ends with the break slope and the picks there. False if the search must halt."""
    cdef Index size, trials = 0
    cdef bint too_heavy
    while True:
        size = bisection.size
        if trials < SAMPLED_TRIALS and size >= bisection.sample_from:
            if not slope_of_sample(bisection, slope):
                return False
        else:
            slope[0] = slope_of_chords(bisection)
        trials += 1
        if spend(bisection.context, size) or not pick_best(
            bisection.context, bisection.menus, bisection.which, size, slope[0], NULL,
            bisection.picks,
        ):
            return False
        if bisection.minds_ties or size <= FEW_MENUS:
            bisection.minds_ties = True
            split_ties(bisection, slope[0])
        too_heavy = added_weight(bisection, bisection.picks) > bisection.room
        if too_heavy or not bisection.minds_ties:
            narrow(bisection, bisection.picks, too_heavy)
        elif added_weight(bisection, bisection.heavier_picks) > bisection.room:
            return True
        else:
            narrow(bisection, bisection.heavier_picks, False)
        bisection.minds_ties |= bisection.size == size


cdef inline Index if_tied(const Menus* menus, Slope slope, Pick side, Index pick) noexcept nogil:
    """The side's option if it scores as high as the pick, and otherwise the pick."""
    cdef Value value = value_of(menus, side.option) - value_of(menus, pick)
    cdef Weight weight = side.weight - weight_of(menus, pick)
    cdef Index loses
    if menus.place_bits:
        loses = slope.rise * weight > slope.run * value
    else:
        loses = wide_less(widen(0), loss_of(slope, value, weight))
    return side.option + loses * (pick - side.option)


cdef void split_ties(Bisection* bisection, Slope slope) noexcept nogil:
    """Prefers each side to the pick where they tie. Both results lie within the bracket."""
    cdef Menus menus = bisection.menus[0]
    cdef Index i, lighter, heavier
    cdef const Bracket* bracket
    for i in range(bisection.size):
        bracket = &bisection.brackets[i]
        lighter = if_tied(&menus, slope, bracket.light, bisection.picks[i])
        heavier = if_tied(&menus, slope, bracket.heavy, bisection.picks[i])
        # A pick beyond one side ties with that side, which then stands in for it.
        if weight_of(&menus, lighter) > bracket.heavy.weight:
            lighter = heavier
        if weight_of(&menus, heavier) < bracket.light.weight:
            heavier = lighter
        bisection.picks[i], bisection.heavier_picks[i] = lighter, heavier


cdef inline Weight added_weight(const Bisection* bisection, const Index* picks) noexcept nogil:
    """What the picks weigh beyond the light options."""
    cdef Weight added = 0
    cdef Index i
    for i in range(bisection.size):
        added += weight_of(bisection.menus, picks[i]) - bisection.brackets[i].light.weight
    return added


cdef void narrow(Bisection* bisection, const Index* picks, bint too_heavy) noexcept nogil:
    """Replaces one side of each bracket by the pick."""
    cdef Menus menus = bisection.menus[0]
    cdef Index* which = bisection.which
    cdef Index* choice = bisection.choice
    cdef Bracket* brackets = bisection.brackets
    cdef Pick light, heavy
    cdef Index i, size = 0
    cdef Weight span = 0, room = bisection.room
    for i in range(bisection.size):
        if too_heavy:
            light, heavy = brackets[i].light, pick_of(&menus, picks[i])
        else:
            light, heavy = pick_of(&menus, picks[i]), brackets[i].heavy
            room -= light.weight - brackets[i].light.weight
        if choice != NULL:
            choice[which[i]] = picks[i]
        span += heavy.weight - light.weight
        which[size], which[i] = which[i], which[size]
        brackets[size].light, brackets[size].heavy = light, heavy
        size += heavy.weight > light.weight
    bisection.size, bisection.room, bisection.span = size, room, span
    bisection.streak = min(bisection.streak, 0) - 1 if too_heavy else max(bisection.streak, 0) + 1


cdef void fill_with_ties(Bisection* bisection, Base* base) noexcept nogil:
    """Of the best options at the break slope, takes the heavier ones while they fit.

    The break option is the largest step that did not fit.
    """
    cdef Weight step, largest = 0, room = bisection.room - added_weight(bisection, bisection.picks)
    cdef Index i, lighter, heavier
    for i in range(bisection.size):
        lighter, heavier = bisection.picks[i], bisection.heavier_picks[i]
        step = weight_of(bisection.menus, heavier) - weight_of(bisection.menus, lighter)
        bisection.choice[bisection.which[i]] = heavier if step <= room else lighter
        if step <= room:
            room -= step
        elif step > largest:
            largest, base.break_menu, base.break_option = step, bisection.which[i], heavier


cdef double aim(const Bisection* bisection, Index size) noexcept nogil:
    """The share of a sample's span that the next trial should fill.

    A trial decides the menus on its far side from the break. So it aims past the break by about
    the sample's error: away from the side that was just replaced, or at first towards the middle.
    """
    cdef double share = <double>bisection.room / <double>bisection.span
    cdef double error = sqrt((share * (1 - share) + 1.0 / size) / size)
    if bisection.streak == 0:
        return share + error if share < 0.5 else share - error
    return share + error * bisection.streak


cdef Slope slope_of_chords(Bisection* bisection) noexcept nogil:
    """The slope from one menu's light option to its heavy one, chosen among a few.

    Such a trial always gains: it decides that menu, or finds an option between the two.
    """
    cdef Item chords[MOST_CHORDS]
    cdef const Bracket* bracket
    cdef Index i, size = min(bisection.size, MOST_CHORDS), stride = bisection.size // size
    cdef double left = 0
    for i in range(size):
        bracket = &bisection.brackets[i * stride]
        chords[i].value = value_of(bisection.menus, bracket.heavy.option)
        chords[i].value -= value_of(bisection.menus, bracket.light.option)
        chords[i].weight = bracket.heavy.weight - bracket.light.weight
        chords[i].position = i
        left += chords[i].weight
    sort(bisection.context, chords, 0, size)
    bisection.minds_ties |= not ratio_exceeds(
        chords[0].value, chords[0].weight, chords[size - 1].value, chords[size - 1].weight
    )
    left = bisection.room if size == bisection.size else left * aim(bisection, size)
    i = 0
    while i < size - 1 and left >= chords[i].weight:
        left -= chords[i].weight
        i += 1
    return Slope(chords[i].value, chords[i].weight)


cdef bint slope_of_sample(Bisection* bisection, Slope* slope) noexcept nogil:
    """The break slope of a sample of the undecided menus. False if the search must halt."""
    cdef Mark before = mark(&bisection.context.memory)
    cdef Bisection sample = bisection[0]
    cdef Index i, source, size = sample_size(bisection.size)
    cdef Index stride = bisection.size // size
    cdef bint found = open_bisection(&sample, size)
    if found:
        sample.span = 0
        for i in range(size):
            source = sampled(i, stride)
            sample.which[i] = bisection.which[source]
            sample.brackets[i] = bisection.brackets[source]
            sample.span += sample.brackets[i].heavy.weight - sample.brackets[i].light.weight
        sample.room = <Weight>(sample.span * min(max(aim(bisection, size), 0.0), 1.0))
        sample.room = min(sample.room, sample.span - 1)
        found = solve_sample(&sample, slope)
        bisection.minds_ties |= 2 * sample.size > size
    release(&bisection.context.memory, before)
    return found
