"""Turns items and groups into the stages of a menu."""

from knapcore._frontier.ledger cimport claim_bits, node_of, seal
from knapcore._frontier.lists cimport (
    NO_GAIN,
    Merger,
    PointList,
    Run,
    drop_merger,
    empty_list,
    first_gain,
    merge,
    new_merger,
    point_at,
    push_point,
)
from knapcore._frontier.menu cimport FROM_LEDGER, Change, Stage, add_option, begin_stage
from knapcore._frontier.pile cimport Pile, drop_pile, empty_pile, make_room, open_pile, push
from knapcore._frontier.points cimport (
    WidePoint,
    exact_point,
    less,
    limbs_at,
    minus,
    origin_point,
    plus,
    sign_of,
)
from knapcore._kernel.context cimport spend
from knapcore._kernel.ruled cimport NO_GROUP
from knapcore._kernel.types cimport Count, Index, Wide, highest_bit, wide_times, widen

cdef enum:
    WORK_PER_ITEM = 4


# One group, and the part of the base that lies in it.
ctypedef struct Group:
    Index first  # among the stock's members
    Index end
    Index end_held
    Count least
    Count most
    Count copies
    WidePoint base


cdef bint write_menu(
    Context* context, const Stock* stock, double share, Ledger* ledger, Menu* menu
) noexcept nogil:
    """`share` is the gap that the frontier of a single group may have. False after a halt."""
    cdef Index i, lots = 1
    cdef Group group
    for i in range(stock.n):
        lots += highest_bit(stock.copies[i] | 1) + 1
    menu.slack, menu.exact = widen(0), True
    if not (
        open_pile(context, &menu.stages, sizeof(Stage), lots + stock.group_count)
        and open_pile(context, &menu.options, sizeof(WidePoint), lots + stock.group_count)
        and open_pile(context, &menu.changes, sizeof(Change), lots + stock.group_count)
    ):
        return False
    for i in range(stock.n):
        if stock.group_of[i] == NO_GROUP:
            add_lots(context, stock, menu, i)
        if spend(context, WORK_PER_ITEM):
            return False
    for i in range(stock.group_count):
        group = group_at(stock, i)
        if group.most == 1:
            add_one_of(context, stock, menu, &group)
        elif group.first < group.end:
            add_several_of(context, stock, menu, &group, share, ledger)
        if spend(context, 1):
            return False
    return True


cdef void add_lots(Context* context, const Stock* stock, Menu* menu, Index item) noexcept nogil:
    """An item that the base holds is offered as copies to put back."""
    cdef Wide weight = limbs_at(stock.weights, item), value = limbs_at(stock.values, item)
    cdef Count step = 1, left = stock.copies[item]
    cdef Count lot, sign = sign_of(weight)
    cdef WidePoint option
    if sign == 0 or sign != sign_of(value):
        return
    while left:
        lot = min(step, left)
        step, left = 2 * lot, left - lot
        option = exact_point(wide_times(weight, sign * lot), wide_times(value, sign * lot))
        if not less(stock.room, option.weight) and begin_stage(context, menu, 0, 0):
            add_option(context, menu, option, item, sign * lot)


cdef Group group_at(const Stock* stock, Index number) noexcept nogil:
    cdef Index at, i, first = stock.starts[number]
    cdef Wide weight = widen(0), value = widen(0)
    cdef Group group
    group.first, group.end, group.end_held = first, stock.starts[number + 1], first
    group.least, group.most = stock.min_per_group[number], stock.max_per_group[number]
    group.copies = 0
    for at in range(group.first, group.end):
        i = stock.members[at]
        group.copies += stock.copies[i]
        if stock.base[i]:
            group.end_held = at + 1
            weight = plus(weight, wide_times(limbs_at(stock.weights, i), stock.base[i]))
            value = plus(value, wide_times(limbs_at(stock.values, i), stock.base[i]))
    group.base = exact_point(weight, value)
    return group


cdef void add_one_of(
    Context* context, const Stock* stock, Menu* menu, const Group* group
) noexcept nogil:
    """The options are the members that beat all lighter ones. Taking none may be among them."""
    cdef bint offers_none = group.least == 0 and group.end_held > group.first
    cdef Wide best = widen(0)
    cdef WidePoint option = origin_point()
    cdef Index item = FROM_LEDGER, at = group.first
    if not begin_stage(context, menu, group.first, group.end_held):
        return
    while (at < group.end or offers_none) and not spend(context, WORK_PER_ITEM):
        if at < group.end:
            item = stock.members[at]
            option = exact_point(limbs_at(stock.weights, item), limbs_at(stock.values, item))
        if offers_none and (at == group.end or follows_nothing(&option)):
            item, option, offers_none = FROM_LEDGER, origin_point(), False
        else:
            at += 1
        option = exact_point(
            minus(option.weight, group.base.weight), minus(option.value, group.base.value)
        )
        if less(best, option.value) and not less(stock.room, option.weight):
            best = option.value
            add_option(context, menu, option, item, item != FROM_LEDGER)


cdef inline bint follows_nothing(const WidePoint* member) noexcept nogil:
    """Whether it comes after the choice of nothing, in the order of a group's members."""
    cdef int weight = sign_of(member.weight)
    return weight > 0 or (weight == 0 and sign_of(member.value) <= 0)


cdef void add_several_of(
    Context* context,
    const Stock* stock,
    Menu* menu,
    const Group* group,
    double share,
    Ledger* ledger,
) noexcept nogil:
    """The options are the group's own frontier, found with one list for each number of copies."""
    cdef Merger merger = new_merger(context, stock.wide)
    cdef PointList whole = empty_list(stock.wide)
    cdef Pile layers = empty_pile(sizeof(PointList))
    cdef PointList* layer
    cdef Run run
    cdef Index count
    run.option = origin_point()
    merger.top = plus(group.base.weight, stock.room)
    if fill_layers(&merger, stock, menu, group, share, ledger, &layers):
        for count in range(group.least, layers.size):
            layer = <PointList*>layers.entries + count
            if not merge_gains(&merger, &whole, layer, &run):
                return
            drop_pile(context, &layer.points)
        offer_points(context, menu, group, &whole)
    drop_merger(&merger)
    drop_pile(context, &whole.points)
    for count in range(layers.size):
        drop_pile(context, &(<PointList*>layers.entries)[count].points)
    drop_pile(context, &layers)


cdef bint fill_layers(
    Merger* merger,
    const Stock* stock,
    Menu* menu,
    const Group* group,
    double share,
    Ledger* ledger,
    Pile* layers,
) noexcept nogil:
    """Where only the least number binds, the last layer holds that number or more."""
    cdef Context* context = merger.context
    cdef bint is_open = group.copies <= group.most
    cdef PointList layer = empty_list(stock.wide)
    cdef Pile best = empty_pile(sizeof(Wide))
    cdef Wide top = merger.top
    cdef Count lot, step, left
    cdef Index at, item
    for _ in range((group.least if is_open else group.most) + 1):
        if spend(context, 1) or not push(context, layers, &layer):
            return False
    if not push_point(context, <PointList*>layers.entries, origin_point()):
        return False
    for at in range(group.first, group.end):
        item = stock.members[at]
        merger.tolerance.share = share * (at + 1 - group.first) / (group.end - group.first)
        # While members of negative weight are still to come, no point is too heavy.
        merger.top = widen(0) if sign_of(limbs_at(stock.weights, item)) < 0 else top
        step, left = 1, stock.copies[item]
        if not is_open:
            left = needed_copies(context, &best, group.most, limbs_at(stock.values, item), left)
        while left:
            lot = min(step, left)
            step, left = 2 * lot, left - lot
            if not add_lot(merger, stock, menu, ledger, layers, is_open, item, lot):
                return False
        if spend(context, WORK_PER_ITEM):
            return False
    merger.top = top
    drop_pile(context, &best)
    return seal(context, ledger, <PointList*>layers.entries, layers.size)


cdef Count needed_copies(
    Context* context, Pile* best, Count most, Wide value, Count copies
) noexcept nogil:
    """How many of a member's copies a choice of at most `most` can need.

    It would first take the copies that are no heavier and no less valuable. `best` has the greatest
    `most` values among the copies of the lighter members, falling, and takes in this member's.
    """
    cdef Index i, better = best.size
    cdef Wide* values = <Wide*>best.entries
    while better and less(values[better - 1], value):
        better -= 1
    copies = min(copies, most - better)
    if copies == 0 or not make_room(context, best, copies):
        return 0
    values, best.size = <Wide*>best.entries, min(most, best.size + copies)
    for i in range(best.size - 1, better - 1, -1):
        values[i] = values[i - copies] if i - copies >= better else value
    return copies


cdef bint add_lot(
    Merger* merger,
    const Stock* stock,
    Menu* menu,
    Ledger* ledger,
    Pile* layers,
    bint is_open,
    Index item,
    Count lot,
) noexcept nogil:
    """The lot becomes a stage without a value, so that only the ledger refers to it."""
    cdef Context* context = merger.context
    cdef PointList* lists = <PointList*>layers.entries
    cdef Index count, last = layers.size - 1, stage = menu.stages.size
    cdef int bit = claim_bits(context, ledger, stage, 1, lists, layers.size)
    cdef Run run
    if bit < 0 or not begin_stage(context, menu, 0, 0):
        return False
    if not add_option(context, menu, origin_point(), item, lot):
        return False
    run.option = exact_point(
        wide_times(limbs_at(stock.weights, item), lot),
        wide_times(limbs_at(stock.values, item), lot),
    )
    run.option.tag = <Count>1 << bit
    for count in range(last if is_open else last - lot, -1, -1):
        if not merge_gains(merger, &lists[min(count + lot, last)], &lists[count], &run):
            return False
    return True


cdef bint merge_gains(
    Merger* merger, PointList* target, const PointList* source, Run* run
) noexcept nogil:
    cdef Wide lightest
    if source.points.size:
        lightest = plus(point_at(source, 0).weight, run.option.weight)
        run.first = first_gain(merger.context, target, source, &run.option, lightest, merger.top)
        if run.first != NO_GAIN:
            merge(merger, target, source, run, 1)
    return not spend(merger.context, 1)


cdef void offer_points(
    Context* context, Menu* menu, const Group* group, const PointList* points
) noexcept nogil:
    """The base stands for the points that are no better, and so takes on their bound."""
    cdef WidePoint option
    cdef Wide base_bound = group.base.value
    cdef Index i
    begin_stage(context, menu, group.first, group.end_held)
    for i in range(points.points.size):
        if spend(context, WORK_PER_ITEM):
            return
        option = point_at(points, i)
        menu.exact &= not less(option.value, option.bound)
        if less(group.base.value, option.value):
            option.weight = minus(option.weight, group.base.weight)
            option.value = minus(option.value, group.base.value)
            option.bound = minus(option.bound, base_bound)
            add_option(context, menu, option, FROM_LEDGER, node_of(option.tag))
        else:
            base_bound = option.bound
    menu.slack = plus(menu.slack, minus(base_bound, group.base.value))
