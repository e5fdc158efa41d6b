"""The long step of the dual simplex method: the ratio test that flips bounds and changes keys.

The multipliers move along `direction` for as long as the bound falls. It falls at the rate of the
leaving column's violation. Each column whose gain passes zero goes to its other bound, which mends
a part of the violation. The column that would mend the rest enters the basis.
"""

from libc.math cimport INFINITY, fabs

from knapcore._kernel.context cimport spend
from knapcore._kernel.types cimport Count
from knapcore._rows.basis cimport change_key
from knapcore._rows.lanes cimport combine_rows
from knapcore._rows.programme cimport NOWHERE, Crossing, move_to, rest_at, room, span


cdef enum:
    # A group's members can cross its key more than once. Beyond this, rounding has made a cycle.
    MOST_CROSSINGS_PER_COLUMN = 64
    FEW_CROSSINGS = 128  # a heap sorts these sooner than they are partitioned
    PIVOT_SAMPLES = 16

# A violation that is mended to within this share counts as mended.
cdef double MENDED = 1e-12
# The same sum in another order can differ by this share.
cdef double SUM_MARGIN = 1e-9


cdef Index take_step(
    Context* context, Programme* programme, double violation, double noise
) noexcept nogil:
    """Updates the gains, and gives the entering column, NO_END or GAVE_UP.

    A slope below `noise` times its column's size is taken for a rounding error.
    """
    cdef Crossing* heap = programme.crossings
    cdef Index j, _, waiting
    cdef double mended = violation * MENDED
    cdef bint ordered = False
    find_slopes(programme, programme.direction)
    waiting = list_crossings(programme, noise)
    if programme.groups == 0 and waiting > FEW_CROSSINGS:
        heap = narrow_crossings(context, programme, &waiting, &violation)
    bring_first_forward(heap, waiting)
    for _ in range(MOST_CROSSINGS_PER_COLUMN * programme.columns):
        if waiting == 0:
            return NO_END
        j = heap[0].column
        violation -= fabs(programme.slope[j]) * movable(programme, j)
        if violation <= mended:
            advance_gains(programme, heap[0].step)
            return j
        if is_led_by_key(programme, j):
            pass_key(context, programme, j)
            heap[0] = next_crossing(programme, programme.group_of[j], noise)
        else:
            rest_at(programme, j, programme.side[j] > 0)
            heap[0].column = NOWHERE
        if heap[0].column == NOWHERE:
            waiting -= 1
            heap[0] = heap[waiting]
        if not ordered:
            for j in range(waiting // 2 - 1, 0, -1):
                sift_down(heap, j, waiting)
            ordered = True
        sift_down(heap, 0, waiting)
        if spend(context, 16 + programme.rows):
            break
    return GAVE_UP


cdef void find_slopes(Programme* programme, const double* direction) noexcept nogil:
    """Sets each column's `slope` for a step of the multipliers in this direction."""
    cdef double* slope = programme.slope
    cdef Index g, j
    cdef double of_key
    combine_rows(programme.matrix, direction, programme.rows, programme.columns, slope)
    for g in range(programme.groups):
        of_key = slope[programme.key[g]]
        for j in range(programme.first[g], programme.first[g + 1]):
            slope[j] -= of_key


cdef inline void advance_gains(Programme* programme, double step) noexcept nogil:
    cdef double* gain = programme.gain
    cdef const double* slope = programme.slope
    cdef Index j
    for j in range(programme.columns):
        gain[j] += step * slope[j]


cdef inline bint is_led_by_key(const Programme* programme, Index j) noexcept nogil:
    """Whether j is in a group without basic members, whose sum the step keeps exact."""
    return programme.group_of[j] != NOWHERE and programme.ties[programme.group_of[j]] == 0


cdef inline Count movable(const Programme* programme, Index j) noexcept nogil:
    if is_led_by_key(programme, j):
        return min(
            span(programme, j),
            room(programme, programme.key[programme.group_of[j]], programme.side[j] < 0),
        )
    return span(programme, j)


cdef inline Index list_crossings(Programme* programme, double noise) noexcept nogil:
    """Lists each column that will cross, but only the first of a group that its key leads."""
    cdef Crossing* crossings = programme.crossings
    cdef Index g, listed = list_columns(programme, 0, programme.first[0], noise, 0, 0)
    cdef double floor
    for g in range(programme.groups):
        if programme.ties[g] == 0:
            crossings[listed] = next_crossing(programme, g, noise)
            listed += crossings[listed].column != NOWHERE
        else:
            floor = noise * programme.size[programme.key[g]]
            listed = list_columns(
                programme, programme.first[g], programme.first[g + 1], noise, floor, listed
            )
    return listed


cdef inline Index list_columns(
    Programme* programme, Index first, Index last, double noise, double floor, Index listed
) noexcept nogil:
    cdef Crossing* crossings = programme.crossings
    cdef const double* slope = programme.slope
    cdef Index j, k, before = listed
    for j in range(first, last):
        crossings[listed].column = j
        listed += slope[j] * programme.side[j] > noise * programme.size[j] + floor
    for k in range(before, listed):
        j = crossings[k].column
        crossings[k].step = max(0.0, -programme.gain[j] / slope[j])
    return listed


cdef inline Crossing next_crossing(
    const Programme* programme, Index g, double noise
) noexcept nogil:
    cdef Crossing first = Crossing(INFINITY, NOWHERE)
    cdef double step, key_size = programme.size[programme.key[g]]
    cdef Index j
    for j in range(programme.first[g], programme.first[g + 1]):
        if programme.slope[j] * programme.side[j] > noise * (programme.size[j] + key_size):
            step = max(0.0, -programme.gain[j] / programme.slope[j])
            if step < first.step:
                first = Crossing(step, j)
    return first


cdef void pass_key(Context* context, Programme* programme, Index member) noexcept nogil:
    """Trades copies between a member and its key, until one of them is at a bound."""
    cdef Index j, g = programme.group_of[member], key = programme.key[g]
    cdef bint upward = programme.side[member] > 0
    cdef Count sign = 1 if upward else -1, spare = room(programme, key, not upward)
    cdef double slope = programme.slope[member]
    # Where both reach a bound, the one that is chosen becomes the key: the others then lose most.
    if span(programme, member) + upward <= spare:
        move_to(programme, key, programme.point[key] - sign * span(programme, member))
        rest_at(programme, member, upward)
    else:
        move_to(programme, member, programme.point[member] + sign * spare)
        change_key(programme, member, not upward)
        for j in range(programme.first[g], programme.first[g + 1]):
            programme.slope[j] -= slope
    spend(context, programme.first[g + 1] - programme.first[g])


cdef Crossing* narrow_crossings(
    Context* context, Programme* programme, Index* size, double* violation
) noexcept nogil:
    """Flips the columns that the step passes for sure, and drops those that it cannot reach.

    Gives the few crossings that are left. It is a weighted selection, and takes linear time.
    """
    cdef Crossing* crossings = programme.crossings
    cdef bint near_start = True  # as most steps are short, until this one has proved long
    cdef Index k, j, early
    cdef double mending, pivot
    while size[0] > FEW_CROSSINGS and not spend(context, size[0]):
        pivot = choose_pivot(crossings, size[0], near_start)
        early = bring_early_forward(crossings, size[0], pivot)
        mending = 0
        for k in range(early):
            j = crossings[k].column
            mending += fabs(programme.slope[j]) * span(programme, j)
        if early == size[0] or fabs(mending - violation[0]) <= SUM_MARGIN * violation[0]:
            break
        if mending > violation[0]:
            size[0] = early
            continue
        for k in range(early):
            rest_at(programme, crossings[k].column, programme.side[crossings[k].column] > 0)
        crossings, size[0], near_start = crossings + early, size[0] - early, False
        violation[0] -= mending
    return crossings


cdef inline double choose_pivot(const Crossing* crossings, Index size, bint low) noexcept nogil:
    """The least of a sample of the steps, or else the median of three."""
    cdef double a = crossings[0].step, b = crossings[size // 2].step, c = crossings[size - 1].step
    cdef Index k
    if not low:
        return max(min(a, b), min(max(a, b), c))
    for k in range(PIVOT_SAMPLES):
        c = min(c, crossings[k * (size // PIVOT_SAMPLES)].step)
    return c


cdef inline Index bring_early_forward(Crossing* crossings, Index size, double step) noexcept nogil:
    cdef Index k, early = 0
    cdef Crossing crossing
    for k in range(size):
        crossing = crossings[k]
        crossings[k] = crossings[early]
        crossings[early] = crossing
        early += crossing.step <= step
    return early


cdef inline void bring_first_forward(Crossing* crossings, Index size) noexcept nogil:
    """Most steps end at their first crossing, and need no heap."""
    cdef Index k, first = 0
    cdef double least = INFINITY
    for k in range(size):
        first = k if crossings[k].step < least else first
        least = min(least, crossings[k].step)
    if first:
        crossings[0], crossings[first] = crossings[first], crossings[0]


cdef inline void sift_down(Crossing* heap, Index at, Index size) noexcept nogil:
    cdef Crossing sinking = heap[at]
    cdef Index child = 2 * at + 1
    while child < size:
        child += child + 1 < size and heap[child + 1].step < heap[child].step
        if not heap[child].step < sinking.step:
            break
        heap[at] = heap[child]
        at, child = child, 2 * child + 1
    heap[at] = sinking
