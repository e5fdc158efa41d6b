"""Comes very near a room with a tree of short lists, after Wagner's generalised birthday (2002).

The switches are dealt out to the leaves, each of which lists its totals. A parent lists only the
sums of its children's totals that lie in a narrow window. With lists of 2^b entries, each level's
windows are 2^b times narrower than the last, and the top pairs its two lists as closely as it can.
So 2^g leaves settle about (g + 1) b bits of the room, where meeting in the middle settles 2 b.
"""

from libc.stdint cimport INT64_MAX, int32_t
from libc.string cimport memcpy, memset

from knapcore._kernel.context cimport RUNNING, spend
from knapcore._kernel.invariants cimport invariant
from knapcore._kernel.memory cimport Mark, mark, release, take_budgeted
from knapcore._kernel.ordering cimport SHORT, sort
from knapcore._kernel.types cimport highest_bit
from knapcore._single.fill.differencing cimport difference, set_opposites

cdef enum:
    MOST_LEVELS = 5
    MOST_LEAVES = 1 << MOST_LEVELS
    MOST_IN_LEAF = 63  # a choice among them is the bits of a position
    SPLIT_BITS = 4  # of the choices, that each leaf loses by keeping to its share of a scarce room
    WINDOW_TRIES = 6
    WORK_PER_SWITCH = 24  # to sort it and difference it
    WORK_PER_ENTRY = 4  # of a parent's list

# Where the room is scarce, a leaf's totals go so far past its share of it.
cdef double MARGIN = 1.25
cdef double EULER = 2.718


# Totals in rising order. The position of a leaf's has a bit for each of its switches, and that of
# a parent's has the place in the first child times 2^32, plus the place in the second.
ctypedef struct List:
    Keyed* entries
    Index n


ctypedef struct Funnel:
    Context* context
    Switches* switches
    uint64_t seed
    # The lists have the totals of the switches that are off, where that is the smaller total.
    bint counts_off
    Weight aim  # for that total
    Index length  # that a list should have
    Index leaves
    List lists[2 * MOST_LEAVES]  # the children of list i are 2 i and 2 i + 1; the top is 1
    Keyed* spare
    int32_t* buckets


cdef bint set_switches(
    Context* context, Switches* switches, int bits, uint64_t seed
) noexcept nogil:
    """Uses lists of about 2^bits entries. False if it finds no setting within the room."""
    cdef Index n = switches.n
    # A deeper tree gains less than longer lists and more differencing would for the same work.
    cdef Index most = bits << min(max(bits // 2 - 1, 1), MOST_LEVELS)
    cdef bint found
    sort(context, switches.all, 0, n)
    if spend(context, WORK_PER_SWITCH * n):
        return False
    if choices_in(switches) > most * MARGIN:
        difference(switches, most, total_of(switches))
        sort(context, switches.all, 0, switches.n)
    found = 0 <= switches.room <= total_of(switches) and run_funnel(context, switches, bits, seed)
    if found:
        set_opposites(switches, n)
    return found


cdef inline Weight total_of(const Switches* switches) noexcept nogil:
    cdef Weight total = 0
    cdef Index i
    for i in range(switches.n):
        total += switches.all[i].key
    return total


cdef Index choices_in(const Switches* switches) noexcept nogil:
    """About the logarithm of the number of settings that come near the room.

    Let the room hold half of the k lightest. Such settings then have about k / 2 switches from the
    m that are not much heavier than those, and there are about (2 e m / k)^(k / 2) of them.
    """
    cdef Weight left = 2 * min(switches.room, total_of(switches) - switches.room)
    cdef Index m, k = 0
    cdef double ways
    invariant(left >= 0 and switches.n > 0, "the room is within the switches' total")
    while k < switches.n and left >= 0:
        left -= switches.all[k].key
        k += 1
    m = k
    while m < switches.n and switches.all[m].key <= MARGIN * switches.all[k - 1].key:
        m += 1
    ways = 2 * EULER * m / max(k, 1)
    # The length of the fourth power gives the logarithm to a quarter of a bit.
    return min(k * highest_bit(<Index>(ways * ways * ways * ways) | 1) // 8, switches.n)


cdef bint run_funnel(Context* context, Switches* switches, int bits, uint64_t seed) noexcept nogil:
    cdef Mark start = mark(&context.memory)
    cdef Weight total = total_of(switches)
    cdef Index in_leaf, choices = choices_in(switches)
    cdef Funnel funnel
    cdef bint found
    funnel.context, funnel.switches, funnel.seed, funnel.leaves = context, switches, seed, 2
    funnel.counts_off = 2 * switches.room > total
    funnel.aim = total - switches.room if funnel.counts_off else switches.room
    in_leaf = bits + SPLIT_BITS if choices < switches.n else bits
    while funnel.leaves * in_leaf < choices and funnel.leaves < MOST_LEAVES:
        funnel.leaves *= 2
    funnel.length = <Index>1 << min(bits, switches.n // 2 + 1)
    funnel.spare = new_entries(&funnel, 2 * funnel.length)
    funnel.buckets = <int32_t*>take_budgeted(&context.memory, 8 * funnel.length * sizeof(int32_t))
    found = (
        funnel.spare != NULL
        and funnel.buckets != NULL
        and make_leaves(&funnel, choices < switches.n)
        and make_parents(&funnel)
        and pair_top(&funnel)
    )
    release(&context.memory, start)
    return found


cdef inline Keyed* new_entries(Funnel* funnel, Index n) noexcept nogil:
    return <Keyed*>take_budgeted(&funnel.context.memory, n * sizeof(Keyed))


cdef inline Index dealt(const Funnel* funnel, Index leaf, Index turn) noexcept nogil:
    """The switch that a leaf gets in a turn, which may lie past the last."""
    cdef Index rotation = scrambled(funnel.seed, turn) >> 40
    return turn * funnel.leaves + (leaf + rotation) % funnel.leaves


cdef bint make_leaves(Funnel* funnel, bint scarce) noexcept nogil:
    """Each takes its heaviest switch first, so that a list with a limit stays short for long."""
    cdef const Switches* switches = funnel.switches
    cdef Index leaf, turn, at, turns = min((switches.n - 1) // funnel.leaves + 1, MOST_IN_LEAF)
    cdef Index space = min(funnel.length, <Index>1 << min(turns, 32))
    cdef Weight most = INT64_MAX, left = funnel.aim
    cdef List* totals
    for leaf in range(funnel.leaves):
        totals = &funnel.lists[funnel.leaves + leaf]
        totals[0] = List(new_entries(funnel, space), 1)
        if totals.entries == NULL:
            return False
        totals.entries[0] = Keyed(0, 0)
        if scarce:
            most = <Weight>(MARGIN * left / (funnel.leaves - leaf))
        for turn in range(turns - 1, -1, -1):
            at = dealt(funnel, leaf, turn)
            if at < switches.n and switches.all[at].key <= most:
                add_switch(funnel, totals, Keyed(switches.all[at].key, <Index>1 << turn), most)
                if spend(funnel.context, totals.n):
                    return False
        left -= median_of(totals)
    return True


cdef void add_switch(Funnel* funnel, List* totals, Keyed switch, Weight most) noexcept nogil:
    """Merges the list with its own entries plus the switch, and keeps the lightest."""
    cdef const Keyed* old = totals.entries
    cdef Keyed* out = funnel.spare
    cdef Index plain = 1, added = 0, n = 1, size = totals.n, length = funnel.length
    cdef Weight without, within
    cdef Index take
    out[0] = old[0]
    while plain < size and n < length:
        without, within = old[plain].key, old[added].key + switch.key
        take = within < without
        out[n].key = min(without, within)
        out[n].position = old[plain + ((added - plain) & -take)].position | switch.position & -take
        n += out[n].key > out[n - 1].key
        plain, added = plain + 1 - take, added + take
    while added < size and n < length and old[added].key + switch.key <= most:
        out[n] = Keyed(old[added].key + switch.key, old[added].position | switch.position)
        n += out[n].key > out[n - 1].key
        added += 1
    memcpy(totals.entries, out, n * sizeof(Keyed))
    totals.n = n


cdef inline Weight median_of(const List* totals) noexcept nogil:
    return totals.entries[totals.n // 2].key


cdef inline double span_of(const List* totals) noexcept nogil:
    """The range that it would have if it were everywhere as dense as in its middle half."""
    return 2.0 * (totals.entries[3 * totals.n // 4].key - totals.entries[totals.n // 4].key) + 1


cdef bint make_parents(Funnel* funnel) noexcept nogil:
    """A level's windows lie at their children's medians, all moved alike to add up to the aim."""
    cdef Index i, level = funnel.leaves // 2
    cdef Weight missing, middle
    while level > 1:
        missing = funnel.aim
        for i in range(2 * level, 4 * level):
            missing -= median_of(&funnel.lists[i])
        for i in range(level, 2 * level):
            middle = median_of(&funnel.lists[2 * i]) + median_of(&funnel.lists[2 * i + 1])
            if not make_parent(funnel, i, middle + missing // level):
                return False
        level //= 2
    return True


cdef bint make_parent(Funnel* funnel, Index i, Weight middle) noexcept nogil:
    """Tries windows until one has from half to twice the wanted number of sums."""
    cdef const List* first = &funnel.lists[2 * i]
    cdef const List* second = first + 1
    cdef Index n = 0, pairs = first.n * second.n, wanted = min(funnel.length, pairs)
    cdef double reach = max(span_of(first), span_of(second)) * funnel.length / pairs / 2
    cdef int _
    for _ in range(WINDOW_TRIES):
        n = list_window(funnel, first, middle, <Weight>min(reach, 2.0 ** TOTAL_BITS))
        if spend(funnel.context, first.n + second.n + WORK_PER_ENTRY * n):
            return False
        if wanted <= 2 * n < 4 * funnel.length:
            break
        reach *= 0.4 if n > wanted else <double>wanted / (n + 1)
    funnel.lists[i] = List(new_entries(funnel, n), n)
    if n == 0 or funnel.lists[i].entries == NULL:
        return False
    sort_spare_into(funnel, &funnel.lists[i])
    return funnel.context.halt == RUNNING


cdef Index list_window(
    Funnel* funnel, const List* first, Weight middle, Weight reach
) noexcept nogil:
    """Writes the sums of this list and the next that lie within reach, as far as there is space."""
    cdef const Keyed* partners = first[1].entries
    cdef Keyed* out = funnel.spare
    cdef Index i, at, n = 0, end = first[1].n, space = 2 * funnel.length
    cdef Weight own
    for i in range(first.n):
        own = first.entries[i].key
        while end and own + partners[end - 1].key > middle + reach:
            end -= 1
        at = end - 1
        while at >= 0 and own + partners[at].key >= middle - reach:
            out[n] = Keyed(own + partners[at].key, i << 32 | at)
            n, at = n + 1, at - 1
            if n == space:
                return n
    return n


cdef void sort_spare_into(Funnel* funnel, List* totals) noexcept nogil:
    """Sorts by buckets, since the sums in a window are spread evenly, and drops equal ones."""
    cdef const Keyed* sums = funnel.spare
    cdef Keyed* out = totals.entries
    cdef int32_t* starts = funnel.buckets
    cdef Index i, size, n = totals.n, buckets = <Index>4 << highest_bit(n), placed = 0
    cdef Weight low = INT64_MAX, high = 0
    cdef int shift
    for i in range(n):
        low, high = min(low, sums[i].key), max(high, sums[i].key)
    shift = max(highest_bit((high - low) | 1) + 1 - highest_bit(buckets), 0)
    buckets = ((high - low) >> shift) + 1
    memset(starts, 0, buckets * sizeof(int32_t))
    for i in range(n):
        starts[(sums[i].key - low) >> shift] += 1
    size = 0
    for i in range(buckets):
        size, placed = max(size, starts[i]), placed + starts[i]
        starts[i] = <int32_t>placed
    for i in range(n):
        starts[(sums[i].key - low) >> shift] -= 1
        out[starts[(sums[i].key - low) >> shift]] = sums[i]
    if size > SHORT:
        sort(funnel.context, out, 0, n)
    if funnel.context.halt == RUNNING:
        totals.n = insert_distinct(out, n)


cdef inline Index insert_distinct(Keyed* entries, Index n) noexcept nogil:
    """Finishes the sort by insertion, and returns how many different keys it keeps."""
    cdef Index i, place, kept = 1
    cdef Keyed entry
    for i in range(1, n):
        entry, place = entries[i], i
        while place and entries[place - 1].key > entry.key:
            entries[place] = entries[place - 1]
            place -= 1
        entries[place] = entry
    for i in range(1, n):
        entries[kept] = entries[i]
        kept += entries[i].key > entries[kept - 1].key
    return kept


cdef bint pair_top(Funnel* funnel) noexcept nogil:
    """Sets the switches by the pair that leaves least of the room."""
    cdef List first = funnel.lists[2], second = funnel.lists[3]
    cdef Index over, i = 0, at = second.n - 1, best = -1
    cdef Weight left, least = INT64_MAX, odd = funnel.switches.grain - 1
    cdef Weight sign = -1 if funnel.counts_off else 1
    while i < first.n and at >= 0 and least:
        left = funnel.aim - first.entries[i].key - second.entries[at].key
        if (sign * left >= 0) & (sign * left < least) & (left & odd == 0):
            least, best = sign * left, i << 32 | at
        over = left < 0
        i, at = i + 1 - over, at - over
    if spend(funnel.context, first.n + second.n) or best < 0:
        return False
    for i in range(funnel.switches.n):
        funnel.switches.on[funnel.switches.all[i].position] = funnel.counts_off
    trace(funnel, 1, best)
    return True


cdef void trace(Funnel* funnel, Index i, Index position) noexcept nogil:
    """Sets the switches that make up an entry of list i."""
    cdef Index turn, at
    if i < funnel.leaves:
        trace(funnel, 2 * i, funnel.lists[2 * i].entries[position >> 32].position)
        trace(funnel, 2 * i + 1, funnel.lists[2 * i + 1].entries[position & 0xFFFFFFFFLL].position)
        return
    for turn in range(MOST_IN_LEAF):
        if position >> turn & 1:
            at = funnel.switches.all[dealt(funnel, i - funnel.leaves, turn)].position
            funnel.switches.on[at] = not funnel.counts_off
