"""The fractional optimum without sorting.

A sample brackets the break ratio, one vector pass sums what lies above the bracket, and a
weighted quickselect finds the break item in the band within it.
"""

from libc.math cimport sqrt
from libc.stdint cimport INT64_MAX
from libc.string cimport memset

from knapcore._kernel.context cimport interrupted, interrupted_at, may_quit, need, spend
from knapcore._kernel.memory cimport give_back
from knapcore._kernel.ordering cimport SHORT, before, partition, select, sort
from knapcore._kernel.types cimport (
    Line,
    capped_sum,
    count_bits,
    item_at,
    line_above_all,
    line_below_all,
    line_through,
    lowest_bit,
    ratio_exceeds,
    wide_product,
    wide_quotient,
    wide_subtract,
    widen,
)
from knapcore._kernel.vector cimport fill, split

cdef enum:
    FEWEST_TO_SAMPLE = 256  # so few items are partitioned sooner than they are bracketed
    FENCES = 64  # more than a quickselect passes, unless its pivots are very unlucky
    CACHED_ITEMS = 1 << 16

# Half the bracket's width, in standard errors. A miss costs a pass, dear only out of the cache.
cdef double MARGIN_IN_CACHE = 1.6
cdef double MARGIN_BEYOND_CACHE = 2.5
cdef double WIDENING = 2.5  # of the bracket after a miss
cdef double LARGEST_WEIGHT = 9e18  # that surely converts to int64


# Ranks that a quickselect has passed: every entry on one side of a fence precedes all on the other.
ctypedef struct Fences:
    Index ranks[FENCES]
    int n
    Index sorted_first  # and it has sorted the ranks between these two
    Index sorted_last


cdef bint relax(
    Context* context, const Knapsack* knapsack, Relaxation* relaxation, Index reach, Band* near
) noexcept nogil:
    """Solves the relaxation; false if memory is short, or if it was interrupted.

    Unless `near` is NULL or everything fits, it gets the break item and up to `reach` neighbours on
    each side, in ratio order. The caller releases the buffers.
    """
    cdef Band band
    cdef Fences fences
    cdef Totals taken
    cdef Index rank
    if not bracket(context, knapsack, reach, &band):
        return False
    taken = band.above
    fences.n = fences.sorted_first = fences.sorted_last = 0
    rank = find_break(context, band.items, band.n, knapsack.capacity, &taken, &fences)
    if may_quit(context):
        return False
    describe(knapsack, &band.items[rank] if rank < band.n else NULL, taken, relaxation)
    if near != NULL and rank < band.n and not relaxation.overflows:
        gather_near(context, &band, rank, reach, taken, &fences, near)
    return True


cdef bint gather_by_cost(
    Context* context, const Knapsack* knapsack, const Item* break_item, Wide most, Band* band
) noexcept nogil:
    """Gathers, in input order, the items whose `cross` with the break item is within ±`most`."""
    cdef MarkedBand marked
    if not mark_by_cost(context, knapsack, break_item, most, &marked):
        return False
    return gather(context, knapsack, &marked, band)


cdef bint mark_by_cost(
    Context* context, const Knapsack* knapsack, const Item* break_item, Wide most, MarkedBand* band
) noexcept nogil:
    """Marks the items that `gather_by_cost` would gather."""
    cdef Line upper = line_through(break_item)
    cdef Line lower = upper
    upper.margin = most
    upper.position = 0
    lower.margin = wide_subtract(widen(0), most)
    lower.position = knapsack.n
    return mark_between(context, knapsack, &upper, &lower, band)


cdef bint write_break_solution(
    Context* context, const Knapsack* knapsack, const Relaxation* relaxation, Count* counts
) noexcept nogil:
    """False after an exception, which may cut it short."""
    cdef bint all_fit = relaxation.break_item.position < 0
    cdef Line line = line_below_all() if all_fit else line_through(&relaxation.break_item)
    cdef bint whole = fill(context, knapsack, &line, counts)
    if not all_fit:
        counts[relaxation.break_item.position] = relaxation.break_count
    return whole


cdef bint bracket(
    Context* context, const Knapsack* knapsack, Index reach, Band* band
) noexcept nogil:
    """Finds a band that holds the break item, or that ends the order where everything fits."""
    cdef Index i, size, passed, n = knapsack.n
    cdef Item* sample
    cdef Line upper, lower
    cdef MarkedBand marked
    cdef Totals taken
    cdef double share, error
    cdef double margin = MARGIN_IN_CACHE if n < CACHED_ITEMS else MARGIN_BEYOND_CACHE
    cdef uint64_t weight, capacity = knapsack.capacity
    if n < FEWEST_TO_SAMPLE:
        band.items = <Item*>need(context, n * sizeof(Item))
        band.n = n
        band.above.value = band.above.weight = 0
        for i in range(n if band.items != NULL else 0):
            band.items[i] = item_at(knapsack, i)
        return band.items != NULL

    # A larger sample leaves a narrower band. With n^(5/8) items the two cost about the same.
    size = <Index>(sqrt(n) * sqrt(sqrt(sqrt(n))))
    sample = <Item*>need(context, size * sizeof(Item))
    if sample == NULL:
        return False
    share = <double>knapsack.capacity * size / n
    error = draw_sample(knapsack, sample, size, share)
    while True:
        taken, passed = Totals(0, 0), 0
        upper = sample_line(context, sample, size, share - margin * error, &taken, &passed)
        lower = sample_line(context, sample, size, share + margin * error, &taken, &passed)
        if not mark_between(context, knapsack, &upper, &lower, &marked):
            return False
        if not ratio_exceeds(upper.value, upper.weight, lower.value, lower.weight):
            trim_level_band(context, knapsack, reach, &marked)
        if not gather(context, knapsack, &marked, band):
            return False
        weight = band.above.weight
        for i in range(band.n):
            weight = capped_sum(weight, band.items[i].weight * band.items[i].copies)
        if band.above.weight <= capacity and (weight > capacity or lower.value == 0):
            return True
        give_back(&context.memory, band.items)
        margin *= WIDENING


cdef double draw_sample(
    const Knapsack* knapsack, Item* sample, Index size, double share
) noexcept nogil:
    """Takes one item from each stretch; gives the standard error of a part that weighs `share`."""
    cdef Index i, stride = knapsack.n // size
    cdef uint64_t noise = 0
    cdef double weight, total = 0, squares = 0
    for i in range(size):
        # Knuth's linear congruential generator; its top 24 bits are the share of the stretch.
        noise = noise * 6364136223846793005ULL + 1442695040888963407ULL
        sample[i] = item_at(knapsack, i * stride + <Index>(((noise >> 40) * stride) >> 24))
        weight = <double>(sample[i].weight * sample[i].copies)
        total += weight
        squares += weight * weight
    share = min(share, total)
    return sqrt(squares * share / total - share * share / size + squares / size)


cdef Line sample_line(
    Context* context, Item* sample, Index size, double weight, Totals* taken, Index* passed
) noexcept nogil:
    """Where the sample reaches this weight. It goes on from the items that a lesser one passed."""
    if weight <= 0:
        return line_above_all()
    if weight >= LARGEST_WEIGHT:
        return line_below_all()
    passed[0] += find_break(
        context, sample + passed[0], size - passed[0], <Weight>weight, taken, NULL
    )
    return line_through(&sample[passed[0]]) if passed[0] < size else line_below_all()


cdef bint mark_between(
    Context* context,
    const Knapsack* knapsack,
    const Line* upper,
    const Line* lower,
    MarkedBand* band,
) noexcept nogil:
    cdef Index word, n = 0, words = (knapsack.n + 63) // 64
    band.bits = <uint64_t*>need(context, words * sizeof(uint64_t))
    if band.bits == NULL or not split(context, knapsack, upper, lower, &band.above, band.bits):
        return False
    for word in range(words):
        n += count_bits(band.bits[word])
    band.n = n
    spend(context, knapsack.n // 4)
    return True


cdef void trim_level_band(
    Context* context, const Knapsack* knapsack, Index reach, MarkedBand* band
) noexcept nogil:
    """Keeps about `reach` items on each side of the break item, so that few are copied.

    All of the band's items have one ratio, so they rank by their positions. A band without the
    break item stays as it is.
    """
    cdef Index first = 0, last, earlier = 0, later = 0, words = (knapsack.n + 63) // 64
    cdef Totals more, above = band.above
    while True:
        if first == words or interrupted_at(context, 64 * first + 63):
            return
        more = with_word(knapsack, band, first, above)
        if more.weight > <uint64_t>knapsack.capacity:
            break
        first, above = first + 1, more
    if above.weight > <uint64_t>knapsack.capacity or above.value > <uint64_t>INT64_MAX:
        return
    last = first + 1
    band.n = count_bits(band.bits[first])
    while first > 0 and earlier < reach:
        first -= 1
        earlier += count_bits(band.bits[first])
        more = with_word(knapsack, band, first, Totals(0, 0))
        above = Totals(above.value - more.value, above.weight - more.weight)
    while last < words and later < reach:
        later += count_bits(band.bits[last])
        last += 1
    memset(band.bits, 0, first * sizeof(uint64_t))
    memset(band.bits + last, 0, (words - last) * sizeof(uint64_t))
    band.above, band.n = above, band.n + earlier + later


cdef inline Totals with_word(
    const Knapsack* knapsack, const MarkedBand* band, Index word, Totals totals
) noexcept nogil:
    """Adds the items that one word of the band marks."""
    cdef uint64_t bits = band.bits[word]
    cdef Item item
    while bits:
        item = item_at(knapsack, 64 * word + lowest_bit(bits))
        add_item(&totals, &item)
        bits &= bits - 1
    return totals


cdef bint gather(
    Context* context, const Knapsack* knapsack, const MarkedBand* marked, Band* band
) noexcept nogil:
    cdef Index word
    cdef uint64_t bits
    cdef Item* items = <Item*>need(context, marked.n * sizeof(Item))
    band.items, band.n, band.above = items, marked.n, marked.above
    if items == NULL:
        return False
    for word in range((knapsack.n + 63) // 64):
        if interrupted_at(context, 64 * word + 63):
            return False
        bits = marked.bits[word]
        while bits:
            items[0] = item_at(knapsack, 64 * word + lowest_bit(bits))
            items += 1
            bits &= bits - 1
    spend(context, marked.n)
    return True


cdef Index find_break(
    Context* context, Item* items, Index n, uint64_t capacity, Totals* taken, Fences* fences
) noexcept nogil:
    """The rank of the first item that does not fit, or n. Adds those before it to `taken`."""
    cdef Index i, place, first = 0, last = n
    cdef Totals more
    cdef bint ordered = n > SHORT and in_order(context, items, n)
    while last - first > SHORT and not ordered:
        if interrupted(context, last - first):
            return first
        place = partition(context, items, first, last)
        if fences != NULL and fences.n < FENCES:
            fences.ranks[fences.n] = place
            fences.n += 1
        more = taken[0]
        for i in range(first, place):
            add_item(&more, &items[i])
        if more.weight > capacity:
            last = place
            continue
        taken[0] = more
        add_item(&more, &items[place])
        if more.weight > capacity:
            return place
        taken[0] = more
        first = place + 1
    if not ordered:
        sort(context, items, first, last)
    if fences != NULL:
        fences.sorted_first, fences.sorted_last = first, last
    more = taken[0]
    for place in range(first, last):
        add_item(&more, &items[place])
        if more.weight > capacity:
            return place
        taken[0] = more
    return last


cdef inline bint in_order(Context* context, const Item* items, Index n) noexcept nogil:
    """Items of one ratio are, since their positions rank them."""
    cdef Index i
    for i in range(1, n):
        if before(&items[i], &items[i - 1]) or interrupted_at(context, i):
            return False
    return True


cdef inline void add_item(Totals* totals, const Item* item) noexcept nogil:
    totals.value = capped_sum(totals.value, item.value * item.copies)
    totals.weight = capped_sum(totals.weight, item.weight * item.copies)


cdef void describe(
    const Knapsack* knapsack, const Item* break_item, Totals taken, Relaxation* relaxation
) noexcept nogil:
    cdef Weight room = knapsack.capacity - <Weight>taken.weight
    cdef uint64_t bound = taken.value
    relaxation.break_item.position = -1
    relaxation.break_count = 0
    if break_item != NULL:
        relaxation.break_item = break_item[0]
        relaxation.break_count = room // break_item.weight
        bound = capped_sum(
            bound, wide_quotient(wide_product(room, break_item.value), break_item.weight)
        )
        taken.value = capped_sum(taken.value, relaxation.break_count * break_item.value)
        room -= relaxation.break_count * break_item.weight
    relaxation.overflows = bound > <uint64_t>INT64_MAX
    relaxation.value = <Value>taken.value
    relaxation.room = room
    relaxation.bound = <Value>bound


cdef void gather_near(
    Context* context,
    const Band* band,
    Index rank,
    Index reach,
    Totals taken,
    const Fences* fences,
    Band* near,
) noexcept nogil:
    cdef Index first = max(rank - reach, 0), last = min(rank + 1 + reach, band.n)
    cdef Index i, left_fence = 0, right_fence = band.n
    for i in range(fences.n):
        if fences.ranks[i] <= first:
            left_fence = max(left_fence, fences.ranks[i])
        elif fences.ranks[i] >= last:
            right_fence = min(right_fence, fences.ranks[i])
    if not fences.sorted_first <= first <= rank < fences.sorted_last:
        select(context, band.items, left_fence, first, rank)
        sort(context, band.items, first, rank)
    if not fences.sorted_first <= rank < last <= fences.sorted_last:
        select(context, band.items, rank + 1, last, right_fence)
        sort(context, band.items, rank + 1, last)
    for i in range(first, rank):
        taken.value -= band.items[i].value * band.items[i].copies
        taken.weight -= band.items[i].weight * band.items[i].copies
    near.items = band.items + first
    near.n = last - first
    near.above = taken
