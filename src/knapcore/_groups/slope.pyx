"""Finds the slope at which the menus' best options just fit, without building their hulls.

Each undecided menu has a light option, its best at a slope that is too steep, and a heavy one, its
best at a slope that is too flat. All light options together fit, and all heavy ones do not. A trial
slope in between replaces one side. A menu whose two sides then agree is decided for good, since its
option is the best at every slope in between.
"""

from libc.math cimport sqrt

from knapcore._groups.picking cimport loss_of, pick_best, value_of, weight_of
from knapcore._kernel.context cimport need, pause_at, spend
from knapcore._kernel.memory cimport Mark, mark, release
from knapcore._kernel.ordering cimport sort
from knapcore._kernel.types cimport Item, cross, wide_less, widen

cdef enum:
    MOST_CHORDS = 15  # in the sample that gives a trial slope
    SAMPLED_TRIALS = 4  # a sample's slope need not decide any menu, so only so many are tried
    SAMPLE_SHARE = 16
    LARGEST_SAMPLE = 4096
    FEW_MENUS = 6  # so few are likely to have the break slope among their chords


ctypedef struct Pick:
    Index option
    Weight weight


ctypedef struct Bracket:
    Pick light
    Pick heavy


ctypedef struct Bisection:
    Context* context
    const Menus* menus
    Index sample_from
    Index size  # of the next four arrays, which hold the undecided menus
    Index* which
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
    cdef Index menu
    bisection.context, bisection.menus, bisection.sample_from = context, menus, sample_from
    bisection.choice = base.choice
    if open_bisection(&bisection, menus.count):
        relaxed = run(&bisection, capacity, base)
    release(&context.memory, before)
    if relaxed == BINDS or relaxed == ALL_FIT:
        base.value = base.weight = 0
        for menu in range(menus.count):
            base.value += value_of(menus, base.choice[menu])
            base.weight += weight_of(menus, base.choice[menu])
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


cdef Relaxed run(Bisection* bisection, Weight capacity, Base* base) noexcept nogil:
    if not bracket_all(bisection, capacity):
        return HALTED
    if bisection.room < 0:
        return NONE_FIT
    if bisection.room >= bisection.span:
        base.slope, base.break_menu = Slope(0, 1), -1
        return ALL_FIT
    if not find_slope(bisection, &base.slope):
        return HALTED
    fill_with_ties(bisection, base)
    return BINDS


cdef inline Pick pick_of(const Menus* menus, Index option) noexcept nogil:
    return Pick(option, weight_of(menus, option))


cdef bint bracket_all(Bisection* bisection, Weight capacity) noexcept nogil:
    """Starts from each menu's lightest option and its most valuable, which `choice` receives."""
    cdef Context* context = bisection.context
    cdef const Menus* menus = bisection.menus
    cdef Index* which = bisection.which
    cdef Index menu, size = 0, n = menus.count
    cdef Weight span = 0
    cdef Bracket bracket
    for menu in range(n):
        which[menu] = menu
    if not (
        pick_best(context, menus, which, n, Slope(1, 0), NULL, bisection.picks)
        and pick_best(context, menus, which, n, Slope(0, 1), NULL, bisection.choice)
    ):
        return False
    for menu in range(n):
        bracket.light = pick_of(menus, bisection.picks[menu])
        bracket.heavy = pick_of(menus, bisection.choice[menu])
        capacity -= bracket.light.weight
        span += bracket.heavy.weight - bracket.light.weight
        which[size], bisection.brackets[size] = menu, bracket
        size += bracket.heavy.weight > bracket.light.weight
        if pause_at(context, menu):
            return False
    bisection.size, bisection.room, bisection.span = size, capacity, span
    return True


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
    cdef Index loses = wide_less(
        widen(0), loss_of(slope, value, side.weight - weight_of(menus, pick))
    )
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
        which[size], brackets[size].light, brackets[size].heavy = which[i], light, heavy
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


cdef double aim(const Bisection* bisection, Index sample_size) noexcept nogil:
    """The share of a sample's span that the next trial should fill.

    A trial decides the menus on its far side from the break. So it aims past the break by about
    the sample's error: away from the side that was just replaced, or at first towards the middle.
    """
    cdef double share = <double>bisection.room / <double>bisection.span
    cdef double error = sqrt((share * (1 - share) + 1.0 / sample_size) / sample_size)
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
    bisection.minds_ties |= not wide_less(
        widen(0),
        cross(chords[0].value, chords[0].weight, chords[size - 1].value, chords[size - 1].weight),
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
    cdef Index i, source, size = min(bisection.size // SAMPLE_SHARE + 1, LARGEST_SAMPLE)
    cdef Index stride = bisection.size // size
    cdef bint found = open_bisection(&sample, size)
    if found:
        sample.choice, sample.span = NULL, 0
        for i in range(size):
            # The offset varies, so that menus which repeat with some period are all seen.
            source = i * stride + i * i % 8191 % stride
            sample.which[i] = bisection.which[source]
            sample.brackets[i] = bisection.brackets[source]
            sample.span += sample.brackets[i].heavy.weight - sample.brackets[i].light.weight
        sample.room = <Weight>(sample.span * min(max(aim(bisection, size), 0.0), 1.0))
        sample.room = min(sample.room, sample.span - 1)
        sample.sample_from = max(bisection.sample_from, SAMPLE_SHARE)
        found = find_slope(&sample, slope)
        bisection.minds_ties |= 2 * sample.size > size
    release(&bisection.context.memory, before)
    return found
