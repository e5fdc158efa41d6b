"""Rewrites a problem with groups as menus under a capacity, and a choice of options as counts."""

from libc.stdint cimport int64_t, uint8_t
from libc.string cimport memset

from knapcore._groups.picking cimport MENUS_AT_ONCE, NOTHING
from knapcore._groups.pile cimport NO_LINK, Buffer, State, open_pile, pile_size, reserve
from knapcore._groups.scanning cimport list_runs
from knapcore._groups.totals cimport Portion, Totaller, add_portion, list_totals
from knapcore._kernel.context cimport (
    ITEMS_PER_PAUSE, RAISED, RUNNING, need, pause_at, raised_at, spend
)
from knapcore._kernel.memory cimport Mark, give_back, mark, release
from knapcore._kernel.ruled cimport (
    NO_CAPACITY,
    NO_DEMAND,
    NO_GROUP,
    NO_MAX_COUNT,
    TOTAL_BITS,
    copies_allowed,
)
from knapcore._kernel.types cimport Value

cdef enum:
    TOTALS_WORK_PER_ITEM = 512  # enough for a few copies from groups of some hundreds
    LABELS_AT_ONCE = 2048  # they are then still in the cache when their runs are checked
    LABELS_PER_WORK = 8

cdef Weight BEYOND_ALL = <Weight>1 << TOTAL_BITS


# The menus while they are written. `starts` has an entry for each of those that are closed.
ctypedef struct Draft:
    Context* context
    const RuledKnapsack* problem
    const Weight* item_weights
    Buffer values, weights, origins, starts, optional
    Index options, menus
    Totaller totaller
    bint is_unmet  # every total of some group loses too much


cdef Listing list_menus(
    Context* context,
    const RuledKnapsack* problem,
    const Leanings* leanings,
    const GroupBudgets* budgets,
    Catalogue* catalogue,
) noexcept nogil:
    cdef Menus* menus = &catalogue.menus
    cdef Index i
    cdef Weight* zeros
    cdef Mark before
    memset(catalogue, 0, sizeof(Catalogue))
    catalogue.demand, catalogue.capacity = -BEYOND_ALL, BEYOND_ALL
    menus.values = problem.values
    if problem.row_count == 0:
        menus.weights = zeros = <Weight*>need(context, problem.n * sizeof(Weight))
        if zeros == NULL:
            return ABANDONED
        for i in range(problem.n):
            zeros[i] = 0
            if pause_at(context, i):
                return ABANDONED
    else:
        menus.weights = problem.rows.weights
        catalogue.demand = max(problem.rows.demand, -BEYOND_ALL)
        catalogue.capacity = min(problem.rows.capacity, BEYOND_ALL)
        if problem.rows.demand != NO_DEMAND:
            catalogue.two_sided = problem.rows.capacity != NO_CAPACITY
            if not (catalogue.two_sided or turn(context, catalogue, problem.n)):
                return ABANDONED
    before = mark(&context.memory)
    if problem.n and list_in_place(context, problem, menus):
        return LISTED
    release(&context.memory, before)
    if context.halt != RUNNING:
        return ABANDONED
    return rewrite(context, problem, leanings, budgets, catalogue)


cdef bint turn_weights(Context* context, Catalogue* catalogue) noexcept nogil:
    """Negates the row, so that its demand becomes its capacity. False if the search must halt."""
    return turn(context, catalogue, catalogue.menus.starts[catalogue.menus.count])


cdef bint turn(Context* context, Catalogue* catalogue, Index n) noexcept nogil:
    cdef Weight* turned = <Weight*>need(context, n * sizeof(Weight))
    cdef Index i
    if turned == NULL:
        return False
    for i in range(n):
        turned[i] = -catalogue.menus.weights[i]
        if pause_at(context, i):
            return False
    catalogue.menus.weights, catalogue.is_turned = turned, not catalogue.is_turned
    catalogue.demand, catalogue.capacity = -catalogue.capacity, -catalogue.demand
    return True


cdef bint list_in_place(
    Context* context, const RuledKnapsack* problem, Menus* menus
) noexcept nogil:
    """Lets the items serve as the options, if each group is one run of them that allows one."""
    cdef Index n = problem.n
    cdef Index* starts = <Index*>need(context, (n + 1) * sizeof(Index))
    cdef uint8_t* optional = <uint8_t*>need(context, n)
    cdef uint8_t* seen = <uint8_t*>need(context, problem.group_count)
    cdef Index first, group, last = 1, menu = 0, count = 1, groups_seen = 0
    if context.halt != RUNNING or not all_have_copies(context, problem):
        return False
    memset(seen, 0, problem.group_count)
    starts[0] = 0
    while menu < count or last < n:
        first, last = last, min(last + LABELS_AT_ONCE, n)
        count += list_runs(problem.group_of, first, last, starts + count)
        while menu < count:
            group = problem.group_of[starts[menu]]
            if group == NO_GROUP:
                optional[menu] = True
                if copies_allowed(problem, starts[menu]) > 1:
                    return False
            elif seen[group] or problem.max_per_group[group] != 1:
                return False
            else:
                seen[group], optional[menu] = True, problem.min_per_group[group] <= 0
                groups_seen += 1
            menu += 1
        if spend(context, (last - first) // LABELS_PER_WORK):
            return False
    starts[count] = n
    menus.starts, menus.optional, menus.count = starts, optional, count
    return groups_seen == problem.group_count


cdef bint all_have_copies(Context* context, const RuledKnapsack* problem) noexcept nogil:
    cdef Index i
    for i in range(problem.n if problem.copies_mask else 1):
        if problem.copies[i] == 0 or pause_at(context, i):
            return False
    return True


cdef Listing rewrite(
    Context* context,
    const RuledKnapsack* problem,
    const Leanings* leanings,
    const GroupBudgets* budgets,
    Catalogue* catalogue,
) noexcept nogil:
    """Writes the options out, group by group."""
    cdef Index* ends = <Index*>need(context, (problem.group_count + 2) * sizeof(Index))
    cdef Index* members = <Index*>need(context, problem.n * sizeof(Index))
    cdef Draft draft
    cdef Listing listing
    cdef Index group
    memset(&draft, 0, sizeof(Draft))
    draft.context, draft.problem, draft.item_weights = context, problem, catalogue.menus.weights
    draft.totaller.problem, draft.totaller.weights = problem, draft.item_weights
    draft.totaller.portions, draft.totaller.leanings = &catalogue.portions, leanings
    draft.totaller.work_left = budgets.totals_work + TOTALS_WORK_PER_ITEM * problem.n
    open_pile(&draft.totaller.pile, context, catalogue.two_sided)
    if ends == NULL or members == NULL or not sort_by_group(context, problem, ends, members):
        return ABANDONED
    if not open_draft(&draft, problem.group_count + ends[0]):
        return ABANDONED
    if not add_loose(&draft, members, ends[0]):
        return ABANDONED
    for group in range(problem.group_count):
        listing = add_group(&draft, group, members + ends[group], ends[group + 1] - ends[group])
        if listing != LISTED:
            return listing
    give_back(&context.memory, members)
    give_back(&context.memory, ends)
    catalogue.origins = <Index*>draft.origins.start
    catalogue.menus = Menus(
        <Value*>draft.values.start,
        <Weight*>draft.weights.start,
        <Index*>draft.starts.start,
        <uint8_t*>draft.optional.start,
        draft.menus,
        0,
    )
    return LISTED


cdef bint sort_by_group(
    Context* context, const RuledKnapsack* problem, Index* ends, Index* members
) noexcept nogil:
    """Lists the items that have copies: those in no group up to ends[0], then group by group."""
    cdef Index i, bucket
    memset(ends, 0, (problem.group_count + 2) * sizeof(Index))
    for i in range(problem.n):
        ends[problem.group_of[i] + 2] += copies_allowed(problem, i) > 0
        if pause_at(context, i):
            return False
    for bucket in range(problem.group_count):
        ends[bucket + 1] += ends[bucket]
    for i in range(problem.n):
        if copies_allowed(problem, i) > 0:
            bucket = problem.group_of[i] + 1
            members[ends[bucket]] = i
            ends[bucket] += 1
        if pause_at(context, i):
            return False
    return True


cdef bint open_draft(Draft* draft, Index menus) noexcept nogil:
    """Takes room for one option an item. Only what outgrows that counts against the limit."""
    cdef int64_t size = (draft.problem.n + 1) * sizeof(Index)
    draft.values = Buffer(need(draft.context, size), size)
    draft.weights = Buffer(need(draft.context, size), size)
    draft.origins = Buffer(need(draft.context, size), size)
    size = (menus + 1) * sizeof(Index)
    draft.starts = Buffer(need(draft.context, size), size)
    draft.optional = Buffer(need(draft.context, menus + 1), menus + 1)
    if draft.context.halt != RUNNING:
        return False
    (<Index*>draft.starts.start)[0] = 0
    return True


cdef Listing add_group(Draft* draft, Index group, const Index* members, Index size) noexcept nogil:
    cdef Count least = max(draft.problem.min_per_group[group], 0)
    cdef Count most = draft.problem.max_per_group[group]
    cdef Count copies, total = 0, fewest = most
    cdef Index i
    cdef bint added
    for i in range(size):
        copies = min(copies_allowed(draft.problem, members[i]), most)
        total, fewest = total + copies, min(fewest, copies)
    if total < least:
        return UNMET
    if total == 0:
        return LISTED
    if most == 1 or (size > 1 and fewest == most and most <= draft.totaller.work_left // size):
        added = add_repeated(draft, members, size, least, most)
    elif size == 1:
        added = add_lots(draft, members[0], least, total)
    elif total > most:
        added = add_totals(draft, members, size, least, most)
    elif least > 0:
        added = add_totals(draft, members, size, least, NO_MAX_COUNT)
    else:
        added = add_loose(draft, members, size)
    if not added:
        return ABANDONED
    return UNMET if draft.is_unmet else LISTED


cdef bint add_repeated(
    Draft* draft, const Index* members, Index size, Count least, Count most
) noexcept nogil:
    """Where any one item may fill the group, each of its copies is a menu of all the items."""
    cdef Index i, item
    cdef Count copy
    draft.totaller.work_left -= (most - 1) * size
    for copy in range(most):
        for i in range(size):
            item = members[i]
            if not add_option(draft, draft.problem.values[item], draft.item_weights[item], item):
                return False
        if not close_menu(draft, copy >= least):
            return False
    return True


cdef bint add_loose(Draft* draft, const Index* members, Index size) noexcept nogil:
    cdef Index i
    for i in range(size):
        if not add_lots(draft, members[i], 0, copies_allowed(draft.problem, members[i])):
            return False
    return True


cdef bint add_lots(Draft* draft, Index item, Count least, Count most) noexcept nogil:
    """Lots of 1, 2, 4, ... copies beyond the least can make up any count to the greatest."""
    cdef Count lot = 1, left = most - least
    if least and not add_lot(draft, item, least, False):
        return False
    while left:
        lot = min(lot, left)
        if not add_lot(draft, item, lot, True):
            return False
        left, lot = left - lot, 2 * lot
    return True


cdef bint add_lot(Draft* draft, Index item, Count count, bint optional) noexcept nogil:
    cdef Index origin = item
    if count > 1:
        origin = -2 - draft.totaller.portions.size
        if not add_portion(draft.context, draft.totaller.portions, Portion(item, count, NO_LINK)):
            return False
    return add_option(
        draft, count * draft.problem.values[item], count * draft.item_weights[item], origin
    ) and close_menu(draft, optional)


cdef bint add_totals(
    Draft* draft, const Index* members, Index size, Count least, Count most
) noexcept nogil:
    cdef const State* totals
    cdef Index i
    if not list_totals(&draft.totaller, members, size, least, most):
        return False
    draft.is_unmet = pile_size(&draft.totaller.pile) == 0
    totals = <State*>draft.totaller.pile.states.start
    for i in range(pile_size(&draft.totaller.pile)):
        if not add_option(draft, totals[i].value, totals[i].weight, -2 - <Index>totals[i].link):
            return False
    return close_menu(draft, False)


cdef inline bint add_option(Draft* draft, Value value, Weight weight, Index origin) noexcept nogil:
    cdef int64_t used = draft.options * sizeof(Index), size = used + sizeof(Index)
    if not (
        reserve(draft.context, &draft.values, size, used)
        and reserve(draft.context, &draft.weights, size, used)
        and reserve(draft.context, &draft.origins, size, used)
    ):
        return False
    (<Value*>draft.values.start)[draft.options] = value
    (<Weight*>draft.weights.start)[draft.options] = weight
    (<Index*>draft.origins.start)[draft.options] = origin
    draft.options += 1
    return not pause_at(draft.context, draft.options)


cdef bint close_menu(Draft* draft, bint optional) noexcept nogil:
    cdef int64_t used = (draft.menus + 1) * sizeof(Index)
    if not (
        reserve(draft.context, &draft.starts, used + sizeof(Index), used)
        and reserve(draft.context, &draft.optional, draft.menus + 1, draft.menus)
    ):
        return False
    (<uint8_t*>draft.optional.start)[draft.menus] = optional
    draft.menus += 1
    (<Index*>draft.starts.start)[draft.menus] = draft.options
    return True


cdef void write_counts(
    Context* context, const Catalogue* catalogue, const Index* choice, Count* counts, Index n
) noexcept nogil:
    """`choice` has an option for each menu. Only an exception cuts this short."""
    cdef const Portion* portions = <Portion*>catalogue.portions.buffer.start
    cdef Index menu, origin, link, done = 0
    if catalogue.origins == NULL:
        write_in_place(context, &catalogue.menus, choice, counts)
        return
    while done < n:
        memset(counts + done, 0, min(n - done, ITEMS_PER_PAUSE) * sizeof(Count))
        done += ITEMS_PER_PAUSE
        if done < n and raised_at(context, done - 1):
            return
    for menu in range(catalogue.menus.count):
        if choice[menu] == NOTHING:
            continue
        origin = catalogue.origins[choice[menu]]
        if origin >= 0:
            counts[origin] += 1
            continue
        link = -2 - origin
        while link != NO_LINK:
            counts[portions[link].item] += portions[link].count
            link = portions[link].before


cdef void write_in_place(
    Context* context, const Menus* menus, const Index* choice, Count* counts
) noexcept nogil:
    cdef const Index* starts = menus.starts
    cdef Index menu, first, last = 0
    while last < menus.count:
        first, last = last, min(last + MENUS_AT_ONCE, menus.count)
        memset(counts + starts[first], 0, (starts[last] - starts[first]) * sizeof(Count))
        for menu in range(first, last):
            counts[max(choice[menu], starts[menu])] = choice[menu] != NOTHING
        if spend(context, (starts[last] - starts[first]) // LABELS_PER_WORK):
            if context.halt == RAISED:
                return
