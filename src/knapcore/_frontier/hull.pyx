"""The concave hull above a frontier, and the capacities at which an option can still gain.

Let the hull have slope r at capacity c, and lie d above the best value known there. An option of
weight w and value v leaves c - w to the others, which are worth at most hull(c) - r * w. So it
gains only if r * w - v < d. Stages come by falling slope, and d is soon small, so this confines an
item to a narrow band of capacities near its own place on the hull.
"""

from libc.stdint cimport INT64_MAX

from knapcore._frontier.menu cimport Stage, option_at, stage_at
from knapcore._frontier.points cimport NARROW_BITS, less, lesser_of, plus
from knapcore._kernel.context cimport RUNNING, need, pause_at, spend
from knapcore._kernel.ordering cimport sort
from knapcore._kernel.types cimport (
    Item, cross, wide_length, wide_product, wide_quotient, wide_times
)

cdef int64_t ABOVE_ALL_VALUES = <int64_t>1 << (NARROW_BITS + 1)
cdef Index NO_EDGE = -1
cdef int64_t WORK_PER_TURN = 4

cdef enum:
    PARTS_PER_SPLIT = 4  # a split zone spans this fraction of the capacity at which it begins
    MOST_SPLITS = 256  # so many such zones reach from 1 past 2^63


cdef bint build_hull(Context* context, const Menu* menu, Wide room, Hull* hull) noexcept nogil:
    """False after a halt."""
    cdef Index stage, count = 0, most = menu.options.size + 2
    # An edge is sorted as an item, whose position is its option. Its `copies` hold the stage, or
    # the complement of that for a stage of one option.
    cdef Item* edges = <Item*>need(context, sizeof(Item) * most)
    cdef Index* last_edges = <Index*>need(context, sizeof(Index) * menu.stages.size)
    hull.corners = <Corner*>need(context, sizeof(Corner) * most)
    hull.edges = <Edge*>need(context, sizeof(Edge) * most)
    hull.order = <Turn*>need(context, sizeof(Turn) * menu.stages.size)
    if context.halt != RUNNING:
        return False
    room = lesser_of(room, choose_shifts(menu, hull))
    for stage in range(menu.stages.size):
        count = add_edges(hull, menu, stage, edges, count)
        last_edges[stage] = NO_EDGE
        if pause_at(context, stage):
            return False
    sort(context, edges, 0, count)
    if context.halt == RUNNING:
        join_edges(context, hull, menu, edges, count, last_edges, room)
    return not spend(context, count)


cdef Wide choose_shifts(const Menu* menu, Hull* hull) noexcept nogil:
    """Returns the weight of the heaviest choice."""
    cdef Wide weight = widen(0), value = menu.slack
    cdef const Stage* stage
    cdef Index i
    for i in range(menu.stages.size):
        stage = stage_at(menu, i)
        if stage.first_option < stage.end_option:
            weight = plus(weight, option_at(menu, stage.end_option - 1).weight)
            value = plus(value, option_at(menu, stage.end_option - 1).bound)
    hull.weight_shift = max(0, wide_length(weight) - NARROW_BITS)
    hull.value_shift = max(0, wide_length(value) - NARROW_BITS)
    return weight


cdef Index add_edges(
    const Hull* hull, const Menu* menu, Index number, Item* edges, Index first
) noexcept nogil:
    """Appends the edges of one stage's own hull, and returns their end."""
    cdef const Stage* stage = stage_at(menu, number)
    cdef Weight weight = 0
    cdef Value value = 0
    cdef Index option, end = first
    cdef Item edge
    for option in range(stage.first_option, stage.end_option):
        edge.weight = coarse_weight(hull, option_at(menu, option).weight) - weight
        edge.value = coarse_ceiling(hull, option_at(menu, option).bound) - value
        if edge.value <= 0:
            continue
        weight, value = weight + edge.weight, value + edge.value
        while end > first and less(
            widen(0), cross(edge.value, edge.weight, edges[end - 1].value, edges[end - 1].weight)
        ):
            end -= 1
            edge.weight += edges[end].weight
            edge.value += edges[end].value
        edge.position = option
        edge.copies = ~number if stage.end_option - stage.first_option == 1 else number
        edges[end] = edge
        end += 1
    return end


cdef void join_edges(
    Context* context,
    Hull* hull,
    const Menu* menu,
    const Item* edges,
    Index count,
    Index* last_edges,
    Wide room,
) noexcept nogil:
    """After the last edge the hull runs level."""
    cdef Corner corner
    cdef bint is_true = menu.exact and not (hull.weight_shift or hull.value_shift)
    cdef Index i, last
    hull.stage_count = hull.corner_count = 0
    corner.true_weight = corner.true_value = widen(0)
    corner.weight, corner.height = 0, coarse_ceiling(hull, menu.slack)
    for i in range(count):
        last = give_turn(hull, &edges[i], i, last_edges)
        if pause_at(context, i):
            return
        # With coarse weights a corner may lie within the room on the hull, though not in truth.
        if corner.weight > coarse_weight(hull, room):
            continue
        corner.run, corner.rise = edges[i].weight, edges[i].value
        hull.corners[i], hull.edges[i] = corner, Edge(edges[i].position, INT64_MAX)
        hull.corner_count = i + 1
        corner.weight += corner.run
        corner.height += corner.rise
        if last != NO_EDGE:
            hull.edges[last].replaced_at = i
        if is_true:
            corner.true_weight, corner.true_value = widen(corner.weight), widen(corner.height)
        else:
            move_corner(&corner, option_at(menu, edges[i].position), 1)
            if last != NO_EDGE:
                move_corner(&corner, option_at(menu, edges[last].position), -1)
    corner.run, corner.rise = 1, 0
    if corner.weight <= coarse_weight(hull, room):
        hull.corners[hull.corner_count] = corner
        hull.corner_count += 1
        corner.weight, corner.true_weight = coarse_weight(hull, room) + 1, plus(room, widen(1))
    hull.corners[hull.corner_count] = corner
    hull.top = room


cdef inline Index give_turn(
    Hull* hull, const Item* edge, Index i, Index* last_edges
) noexcept nogil:
    """A stage takes its turn at its first edge. Returns its edge before this one, if any."""
    cdef Index last = NO_EDGE
    if edge.copies < 0:
        hull.order[hull.stage_count] = Turn(~edge.copies, edge.weight, edge.value)
    else:
        last, last_edges[edge.copies] = last_edges[edge.copies], i
        if last != NO_EDGE:
            return last
        hull.order[hull.stage_count] = Turn(edge.copies, 0, edge.value)
    hull.stage_count += 1
    return NO_EDGE


cdef inline void move_corner(Corner* corner, const WidePoint* option, int sign) noexcept nogil:
    corner.true_weight = plus(corner.true_weight, wide_times(option.weight, sign))
    corner.true_value = plus(corner.true_value, wide_times(option.value, sign))


cdef Wide bound_by_edge(const Hull* hull, Index corner, Wide capacity) noexcept nogil:
    """The height of an edge's line, which bounds the optimum at any capacity from its corner on."""
    cdef const Corner* start = &hull.corners[corner]
    cdef Wide product = wide_product(coarse_weight(hull, capacity) - start.weight, start.rise)
    cdef int64_t rise = ABOVE_ALL_VALUES
    if start.run:
        rise = min(rise, wide_quotient(product, start.run))
    return power_times(start.height + rise, hull.value_shift)


cdef bint divide_into_zones(Context* context, Hull* hull, Weight least_width) noexcept nogil:
    """Covers the capacities up to the top. False after a halt.

    Under the first edges, the greater capacities are settled long before the smaller, which few
    items fit. So an edge that is long beside its place is split.
    """
    cdef Weight end, first = 0, top = coarse_weight(hull, hull.top)
    cdef Index i, last, corner = 0
    hull.zones = <Zone*>need(context, sizeof(Zone) * (hull.corner_count + MOST_SPLITS + 1))
    if hull.zones == NULL:
        return False
    hull.zone_count, hull.leaves = 0, 1
    while first <= top:
        while hull.corners[corner + 1].weight <= first:
            corner += 1
        last = corner
        while hull.corners[last + 1].weight <= min(top, first + least_width - 1):
            last += 1
        end = min(hull.corners[last + 1].weight, first + max(least_width, first // PARTS_PER_SPLIT))
        hull.zones[hull.zone_count] = Zone(first, corner, last)
        hull.zone_count += 1
        first, corner = end, last
    hull.zones[hull.zone_count].first = first
    while hull.leaves < hull.zone_count:
        hull.leaves *= 2
    hull.shortfalls = <int64_t*>need(context, sizeof(int64_t) * 2 * hull.leaves)
    hull.stretches = <Stretch*>need(context, sizeof(Stretch) * hull.zone_count)
    if context.halt != RUNNING:
        return False
    for i in range(hull.leaves):
        hull.shortfalls[hull.leaves + i] = height_above(hull, i) if i < hull.zone_count else 0
    for i in range(hull.leaves - 1, 0, -1):
        hull.shortfalls[i] = max(hull.shortfalls[2 * i], hull.shortfalls[2 * i + 1])
    return not spend(context, hull.leaves)


cdef inline Value height_above(const Hull* hull, Index zone) noexcept nogil:
    """No less than the hull's height in the zone, and so than its shortfall below a value of 0."""
    cdef const Corner* last = &hull.corners[hull.zones[zone].last_corner]
    cdef Wide product = wide_product(hull.zones[zone + 1].first - last.weight, last.rise)
    return last.height + min(last.rise, wide_quotient(product, last.run) + 1)


cdef void lower_shortfall(Hull* hull, Index zone, int64_t shortfall) noexcept nogil:
    cdef Index node = hull.leaves + zone
    hull.shortfalls[node] = min(hull.shortfalls[node], shortfall)
    while node > 1:
        node //= 2
        hull.shortfalls[node] = max(hull.shortfalls[2 * node], hull.shortfalls[2 * node + 1])


# An option in coarse numbers, and the zones that it can reach.
ctypedef struct Query:
    Weight weight
    Value value
    Index first_zone
    Index end_zone


cdef Index next_turn(
    Context* context, Hull* hull, Index last, bint gained, Wide reach
) noexcept nogil:
    """Passes over the stages that gain nowhere, once the reach has no more need to grow.

    Those are the ones that the hull rules out, and the equals of a last one that did not gain.
    """
    cdef Query query = Query(0, 0, 0, hull.zone_count)
    cdef const Turn* idle = NULL
    cdef Index turn = last + 1
    if not (gained or hull.weight_shift or hull.value_shift) and hull.order[last].weight:
        idle = &hull.order[last]
    hull.stretch_count = 0
    while turn < hull.stage_count and not less(reach, hull.top):
        query.weight, query.value = hull.order[turn].weight, hull.order[turn].value
        if idle == NULL or query.weight != idle.weight or query.value != idle.value:
            query.value -= least_gain(hull)
            descend(hull, &query, 1, 0, hull.leaves)
        if hull.stretch_count or spend(context, WORK_PER_TURN):
            break
        turn += 1
    return turn


cdef inline Value least_gain(const Hull* hull) noexcept nogil:
    """Whole values gain by at least 1. Coarse ones may gain by less."""
    return hull.value_shift == 0


cdef inline bint loses_on(const Corner* edge, Weight weight, Value value) noexcept nogil:
    return less(cross(value, weight, edge.rise, edge.run), widen(0))


cdef void find_stretches(Hull* hull, const WidePoint* option, Wide reach) noexcept nogil:
    """Lists where the option may gain, in rising order. No solution so far passes `reach`."""
    cdef Query query
    cdef Stretch* stretch
    cdef Index i
    reach = lesser_of(reach, hull.top)
    hull.stretch_count = 0
    if less(reach, option.weight):
        return
    query.weight = coarse_weight(hull, option.weight)
    query.value = coarse_ceiling(hull, option.bound) - least_gain(hull)
    query.first_zone = zone_of(hull, query.weight)
    query.end_zone = zone_of(hull, coarse_weight(hull, reach)) + 1
    descend(hull, &query, 1, 0, hull.leaves)
    for i in range(hull.stretch_count):
        stretch = &hull.stretches[i]
        stretch.lightest = first_capacity(hull, hull.zones[stretch.first_zone].first)
        stretch.heaviest = lesser_of(
            reach, minus(first_capacity(hull, hull.zones[stretch.end_zone].first), widen(1))
        )


cdef Index zone_of(const Hull* hull, Weight weight) noexcept nogil:
    cdef Index half, zone = 0, size = hull.zone_count
    while size > 1:
        half = size // 2
        zone += half if hull.zones[zone + half].first <= weight else 0
        size -= half
    return zone


cdef void descend(
    Hull* hull, const Query* query, Index node, Index zone, Index width
) noexcept nogil:
    """The last edge below a node is its flattest, and so the one on which an option loses least."""
    cdef const Corner* flattest
    cdef Stretch* stretches = hull.stretches
    if zone >= query.end_zone or zone + width <= query.first_zone:
        return
    flattest = &hull.corners[hull.zones[min(zone + width, query.end_zone) - 1].last_corner]
    if loses_on(flattest, query.weight, query.value + hull.shortfalls[node]):
        return
    if width > 1:
        descend(hull, query, 2 * node, zone, width // 2)
        descend(hull, query, 2 * node + 1, zone + width // 2, width // 2)
    elif hull.stretch_count and stretches[hull.stretch_count - 1].end_zone == zone:
        stretches[hull.stretch_count - 1].end_zone += 1
    else:
        stretches[hull.stretch_count].first_zone = zone
        stretches[hull.stretch_count].end_zone = zone + 1
        hull.stretch_count += 1
