"""Finds a frontier as a list of points, by adding one stage after another."""

from libc.stdint cimport int64_t

from knapcore._frontier.budgets cimport SurveyClock, note_survey, survey_is_due
from knapcore._frontier.hull cimport (
    Corner,
    Stretch,
    bound_by_edge,
    coarse_weight,
    find_stretches,
    first_capacity,
    lower_shortfall,
    next_turn,
    piece_end,
    piece_start,
)
from knapcore._frontier.ledger cimport claim_bits, seal
from knapcore._frontier.lists cimport (
    NO_GAIN,
    Merger,
    Run,
    drop_merger,
    first_gain,
    merge,
    new_merger,
    point_at,
    point_within,
    push_point,
    set_bound,
)
from knapcore._frontier.menu cimport Stage, option_at, stage_at
from knapcore._frontier.pile cimport Pile, drop_pile, empty_pile, push
from knapcore._frontier.points cimport (
    NARROW_BITS,
    WidePoint,
    greater_of,
    less,
    lesser_of,
    minus,
    narrowed,
    origin_point,
    plus,
    tolerates,
)
from knapcore._kernel.context cimport RUNNING, pause_at, spend
from knapcore._kernel.types cimport (
    Index,
    Wide,
    capped_product,
    cross,
    highest_bit,
    wide_quotient,
    wide_shift_right,
    widen,
)

cdef enum:
    WORK_PER_OPTION = 16
    WORK_PER_EDGE = 32

# A sketch gives up on an edge once the stages have gone on by a third of its place in their order.
cdef double SKETCH_WINDOW = 0.75
# With this shortfall, no option is tried in a zone.
cdef int64_t ABANDONED = -(<int64_t>1 << NARROW_BITS)


ctypedef struct Sweep:
    Merger merger
    const Menu* menu
    Hull* hull
    Ledger* ledger
    PointList* points
    Pile runs
    bint is_sketch
    const Tolerance* closing  # an edge is settled once all its points are within this of it
    Wide reach  # the weight of the heaviest choice among the stages so far
    SurveyClock clock


cdef bint open_sweep(
    Sweep* sweep,
    Context* context,
    const Menu* menu,
    Hull* hull,
    Ledger* ledger,
    const Budgets* budgets,
    PointList* points,
) noexcept nogil:
    sweep.merger = new_merger(context, points.wide)
    sweep.menu, sweep.hull, sweep.ledger, sweep.points = menu, hull, ledger, points
    sweep.runs, sweep.reach = empty_pile(sizeof(Run)), widen(0)
    sweep.is_sketch, sweep.closing = False, &sweep.merger.tolerance
    sweep.clock = SurveyClock(budgets.list_survey, 0, 0)
    return push_point(context, points, origin_point())


cdef bint close_sweep(Sweep* sweep) noexcept nogil:
    drop_merger(&sweep.merger)
    drop_pile(sweep.merger.context, &sweep.runs)
    return seal(sweep.merger.context, sweep.ledger, sweep.points, 1)


cdef bint sketch_list(
    Context* context,
    const Menu* menu,
    Hull* hull,
    Ledger* ledger,
    const Tolerance* tolerance,
    const Budgets* budgets,
    PointList* points,
) noexcept nogil:
    """Fills an empty list with a few good solutions under each edge. False after a halt.

    Its points bound nothing, so they can be left out freely. That makes it far cheaper than a
    sweep, which it replaces wherever it comes within the gap of the hull.
    """
    cdef Sweep sweep
    cdef Index turn = 0, zone = 0
    cdef double least_corner
    if not open_sweep(&sweep, context, menu, hull, ledger, budgets, points):
        return False
    sweep.is_sketch, sweep.closing, sweep.merger.spacing = True, tolerance, tolerance[0]
    sweep.merger.spacing.share *= budgets.sketch_spacing
    while turn < hull.stage_count and zone < hull.zone_count:
        if not add_stage(&sweep, hull.order[turn].stage):
            return False
        turn = next_turn(context, hull, turn, sweep.runs.size > 0, sweep.reach)
        least_corner = SKETCH_WINDOW * (turn - budgets.sketch_patience)
        while zone < hull.zone_count and hull.zones[zone].last_corner < least_corner:
            lower_shortfall(hull, zone, ABANDONED)
            zone += 1
    return close_sweep(&sweep)


cdef Swept sweep_list(
    Context* context,
    const Menu* menu,
    Hull* hull,
    Ledger* ledger,
    const Tolerance* tolerance,
    const Budgets* budgets,
    bint may_give_way,
    PointList* points,
) noexcept nogil:
    """Fills an empty list with the frontier up to the hull's top."""
    cdef Sweep sweep
    cdef int64_t began = context.work
    cdef Swept outcome = FINISHED
    cdef Index turn = 0
    if not open_sweep(&sweep, context, menu, hull, ledger, budgets, points):
        return HALTED
    sweep.merger.tolerance = tolerance[0]
    set_bound(points, 0, menu.slack)
    while turn < hull.stage_count:
        if may_give_way and is_dense(&sweep, budgets, context.work - began):
            outcome = TOO_DENSE
            break
        sweep.merger.tolerance.share = tolerance.share * (
            budgets.first_part + (1 - budgets.first_part) * part_allowed(hull, turn + 1)
        )
        if not add_stage(&sweep, hull.order[turn].stage):
            return HALTED
        turn = next_turn(context, hull, turn, sweep.runs.size > 0, sweep.reach)
    return outcome if close_sweep(&sweep) else HALTED


cdef bint is_dense(const Sweep* sweep, const Budgets* budgets, int64_t work) noexcept nogil:
    cdef Index size = sweep.points.points.size
    cdef int64_t span = narrowed(point_at(sweep.points, size - 1).weight)
    return (
        span < capped_product(size, budgets.cells_per_point)
        and narrowed(sweep.hull.top) < capped_product(work + 1, budgets.cells_per_work)
    )


cdef inline double part_allowed(const Hull* hull, Index stages) noexcept nogil:
    """The part of the tolerance that this many stages may use up.

    Once points have used all of it, no more of them can be dropped. So it is handed out by and by,
    and mostly to the stages whose first edges lie below the top, since later ones seldom gain.
    """
    cdef double early = min(hull.zones[hull.zone_count - 1].last_corner + 1, hull.stage_count)
    return stages / (stages + early) * (hull.stage_count + early) / hull.stage_count


cdef bint add_stage(Sweep* sweep, Index number) noexcept nogil:
    cdef Context* context = sweep.merger.context
    cdef const Stage* stage = stage_at(sweep.menu, number)
    cdef Index i, options = stage.end_option - stage.first_option
    cdef Run* runs
    cdef Run run
    cdef int bit
    sweep.reach = plus(sweep.reach, option_at(sweep.menu, stage.end_option - 1).weight)
    sweep.runs.size, sweep.merger.top = 0, widen(0)
    for i in range(options):
        run.option = option_at(sweep.menu, stage.first_option + i)[0]
        run.option.tag = i + 1
        if sweep.is_sketch:
            run.option.bound = run.option.value
        run.first = first_gain_anywhere(sweep, &run.option)
        if run.first != NO_GAIN:
            push(context, &sweep.runs, &run)
        if spend(context, WORK_PER_OPTION):
            return False
    if sweep.runs.size == 0:
        return True
    bit = claim_bits(context, sweep.ledger, number, highest_bit(options) + 1, sweep.points, 1)
    if bit < 0:
        return False
    runs = <Run*>sweep.runs.entries
    for i in range(sweep.runs.size):
        runs[i].option.tag <<= bit
    return merge(&sweep.merger, sweep.points, sweep.points, runs, sweep.runs.size)


cdef Index first_gain_anywhere(Sweep* sweep, const WidePoint* option) noexcept nogil:
    """Also lifts the merger's top to the end of the last stretch in which the option gains."""
    cdef Hull* hull = sweep.hull
    cdef Index i, first = NO_GAIN, low = -1
    find_stretches(hull, option, sweep.reach)
    cdef Index high = hull.stretch_count - 1
    cdef int64_t work = sweep.merger.context.work
    if hull.stretch_count and survey_is_due(&sweep.clock, work):
        for i in range(hull.stretch_count):
            survey(sweep, &hull.stretches[i])
        note_survey(&sweep.clock, work, sweep.merger.context.work)
    while first == NO_GAIN and low < high:
        low += 1
        first = first_gain_in(sweep, option, &hull.stretches[low])
    if first == NO_GAIN:
        return NO_GAIN
    while high > low and first_gain_in(sweep, option, &hull.stretches[high]) == NO_GAIN:
        high -= 1
    sweep.merger.top = greater_of(sweep.merger.top, hull.stretches[high].heaviest)
    return first


cdef inline Index first_gain_in(
    Sweep* sweep, const WidePoint* option, const Stretch* stretch
) noexcept nogil:
    return first_gain(
        sweep.merger.context, sweep.points, sweep.points, option, stretch.lightest, stretch.heaviest
    )


cdef void survey(Sweep* sweep, const Stretch* stretch) noexcept nogil:
    """Measures the shortfalls of a stretch anew."""
    cdef Hull* hull = sweep.hull
    cdef Index zone, corner
    cdef int64_t shortfall
    for zone in range(stretch.first_zone, stretch.end_zone):
        shortfall = 0
        for corner in range(hull.zones[zone].first_corner, hull.zones[zone].last_corner + 1):
            if hull.corners[corner].run:
                shortfall = max(shortfall, survey_edge(sweep, zone, corner))
        if sweep.merger.context.halt != RUNNING:
            return
        lower_shortfall(hull, zone, shortfall)


cdef int64_t survey_edge(Sweep* sweep, Index zone, Index corner) noexcept nogil:
    """The greatest distance from a point's bound up to the edge, at the end of the point's span."""
    cdef const Hull* hull = sweep.hull
    cdef const Corner* start = &hull.corners[corner]
    cdef Wide lightest = first_capacity(hull, piece_start(hull, zone, corner))
    cdef Wide beyond = first_capacity(hull, piece_end(hull, zone, corner))
    cdef Wide last = lesser_of(hull.top, minus(beyond, widen(1)))
    cdef Index i, first = point_within(sweep.points, lightest)
    cdef Index end = point_within(sweep.points, last) + 1
    cdef Wide most = widen(0)
    cdef int64_t run, rise
    if spend(sweep.merger.context, WORK_PER_EDGE + end - first):
        return 0
    if sweep.closing.share > 0 and is_settled(sweep, corner, first, end, last):
        if sweep.is_sketch:
            return 0
        bound_by_hull(sweep, corner, first, end, last)
    for i in range(first, end):
        run = coarse_weight(hull, span_end(sweep.points, i, end, last)) - start.weight
        rise = narrowed(wide_shift_right(point_at(sweep.points, i).bound, hull.value_shift))
        most = greater_of(most, cross(start.rise, start.run, rise - start.height, run))
        if pause_at(sweep.merger.context, i - first):
            return 0
    return wide_quotient(plus(most, widen(start.run - 1)), start.run)


cdef inline Wide span_end(const PointList* points, Index i, Index end, Wide last) noexcept nogil:
    return minus(point_at(points, i + 1).weight, widen(1)) if i + 1 < end else last


cdef bint is_settled(Sweep* sweep, Index corner, Index first, Index end, Wide last) noexcept nogil:
    cdef Wide bound
    cdef Index i
    for i in range(first, end):
        bound = bound_by_edge(sweep.hull, corner, span_end(sweep.points, i, end, last))
        if not tolerates(sweep.closing, point_at(sweep.points, i).value, bound):
            return False
        if pause_at(sweep.merger.context, i - first):
            return False
    return True


cdef void bound_by_hull(
    Sweep* sweep, Index corner, Index first, Index end, Wide last
) noexcept nogil:
    """Makes an edge the bound of the points under it, so that no later option gains there."""
    cdef PointList* points = sweep.points
    cdef Wide bound = widen(0)
    cdef Index i
    for i in range(first, points.points.size):
        if i < end:
            bound = bound_by_edge(sweep.hull, corner, span_end(points, i, end, last))
        if less(point_at(points, i).bound, bound):
            set_bound(points, i, bound)
        elif i >= end:
            return
        if pause_at(sweep.merger.context, i - first):
            return
