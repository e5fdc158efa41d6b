"""Places in an order of all the items, found without sorting them."""

from libc.stdint cimport uint64_t
from libc.string cimport memset

from knapcore._kernel.context cimport RUNNING, interrupted, interrupted_at, need, spend
from knapcore._kernel.memory cimport Mark, mark, release
from knapcore._kernel.ordering cimport Keyed, partition
from knapcore._kernel.types cimport (
    Line,
    Totals,
    capped_sum,
    copies_of,
    count_bits,
    highest_bit,
    line_above_all,
    line_through,
)
from knapcore._kernel.vector cimport split, survey

cdef enum:
    MOST_BUCKET_BITS = 11  # so many buckets stay in the first cache


ctypedef struct Bucket:
    uint64_t total
    Index n


cdef Index rank_of(Context* context, const Knapsack* knapsack, const Item* item) noexcept nogil:
    """How many items precede this one in ratio order; -1 if memory is short, or if interrupted."""
    cdef Mark since = mark(&context.memory)
    cdef Index word, rank = 0, words = (knapsack.n + 63) // 64
    cdef uint64_t* above = <uint64_t*>need(context, words * sizeof(uint64_t))
    cdef Line top = line_above_all(), line = line_through(item)
    cdef Totals totals
    if above == NULL or not split(context, knapsack, &top, &line, &totals, above):
        return -1
    for word in range(words):
        rank += count_bits(above[word])
    release(&context.memory, since)
    spend(context, knapsack.n // 4)
    return rank


cdef Index first_with_rank(
    Context* context,
    const Knapsack* knapsack,
    const Item* items,
    Index low,
    Index high,
    Index wanted,
    bint among_others,
) noexcept nogil:
    """The first of some sorted items, from `low`, with at least `wanted` before it; else `high`.

    With `among_others`, the items of that list itself do not count. A halt cuts it short.
    """
    cdef Index middle, rank
    while low < high and context.halt == RUNNING:
        middle = (low + high) // 2
        rank = rank_of(context, knapsack, &items[middle])
        if rank - (middle if among_others else 0) >= wanted:
            high = middle
        else:
            low = middle + 1
    return low


cdef Index longest_prefix(
    Context* context, const Knapsack* knapsack, const int64_t* numbers, bint falling, int64_t most
) noexcept nogil:
    """How many items, in the order of `numbers`, keep the sum of number × copies within `most`.

    Ties keep their input order. A histogram of the leading bits finds the bucket where the sum
    passes `most`, and only that bucket is looked into. It gives -1 if memory is short.
    """
    cdef Mark since = mark(&context.memory)
    cdef int length = highest_bit(survey(numbers, knapsack.n)) + 1
    cdef int bits = min(length, highest_bit(knapsack.n // 4 + 1), MOST_BUCKET_BITS)
    cdef int shift = length - bits
    cdef Index step, at, within, taken = 0, size = <Index>1 << bits
    cdef Bucket* buckets = <Bucket*>need(context, size * sizeof(Bucket))
    if buckets == NULL:
        return -1
    memset(buckets, 0, size * sizeof(Bucket))
    tally(context, knapsack[0], numbers, shift, buckets)
    spend(context, knapsack.n)
    for step in range(size):
        at = size - 1 - step if falling else step
        if buckets[at].total > <uint64_t>most:
            within = prefix_in_bucket(
                context, knapsack, numbers, falling, most, shift, at, buckets[at].n
            )
            taken = taken + within if within >= 0 else -1
            break
        most -= buckets[at].total
        taken += buckets[at].n
    release(&context.memory, since)
    return taken


cdef void tally(
    Context* context, Knapsack knapsack, const int64_t* numbers, int shift, Bucket* buckets
) noexcept nogil:
    cdef Index i
    cdef uint64_t more
    cdef Bucket* bucket
    for i in range(knapsack.n):
        if interrupted_at(context, i):
            return
        bucket = &buckets[numbers[i] >> shift]
        more = numbers[i] * copies_of(&knapsack, i)
        bucket.total = bucket.total + more if knapsack.narrow else capped_sum(bucket.total, more)
        bucket.n += 1


cdef Index prefix_in_bucket(
    Context* context,
    const Knapsack* knapsack,
    const int64_t* numbers,
    bint falling,
    uint64_t most,
    int shift,
    Index bucket,
    Index size,
) noexcept nogil:
    cdef Keyed* entries = <Keyed*>need(context, size * sizeof(Keyed))
    cdef Index i = 0, place, first = 0, last = 0
    cdef int64_t least = bucket << shift
    cdef uint64_t total, width = <uint64_t>1 << shift
    if entries == NULL:
        return -1
    for last in range(1, size + 1):
        while <uint64_t>(numbers[i] - least) >= width:
            i += 1
        entries[last - 1] = Keyed(-numbers[i] if falling else numbers[i], i)
        i += 1
        if interrupted(context, 2):
            return 0
    spend(context, knapsack.n)
    while first < last and not interrupted(context, last - first):
        place = partition(context, entries, first, last)
        total = 0
        for i in range(first, place + 1):
            total = capped_sum(
                total, numbers[entries[i].position] * copies_of(knapsack, entries[i].position)
            )
        if total > most:
            last = place
        else:
            most -= total
            first = place + 1
    return first
