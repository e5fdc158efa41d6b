"""Lists of undominated points, and their merging (Nemhauser and Ullmann, 1969).

Each public function runs one body, which is compiled for both widths of points.
"""

from knapcore._frontier.pile cimport drop_pile, make_room, replace
from knapcore._frontier.points cimport (
    Point, exact_point, greater_of, less, minus, moved, plus, roughly, tolerates
)
from knapcore._kernel.context cimport RUNNING, pause_at, spend

cdef enum:
    STEPS_PER_PAUSE = 1 << 14
    WORK_PER_LEAP = 6  # a search by doubling costs about as much as this many steps of a merge


cdef Merger new_merger(Context* context, bint wide) noexcept nogil:
    """It has no tolerance, and `top` is still to be set."""
    cdef Merger merger
    merger.context, merger.tolerance, merger.top = context, Tolerance(0, 0, 0), widen(0)
    merger.spacing = merger.tolerance
    merger.merged = merger.heap = empty_list(wide).points
    return merger


cdef void drop_merger(Merger* merger) noexcept nogil:
    drop_pile(merger.context, &merger.merged)
    drop_pile(merger.context, &merger.heap)


cdef Index point_within(const PointList* points, Wide weight) noexcept nogil:
    """The last point that weighs no more than `weight`, or -1."""
    cdef WidePoint wide = exact_point(weight, widen(0))
    cdef NarrowPoint narrow = narrow_point(&wide)
    cdef Index size = points.points.size
    if points.wide:
        return first_above(<WidePoint*>points.points.entries, 0, size, &wide, False) - 1
    return first_above(<NarrowPoint*>points.points.entries, 0, size, &narrow, False) - 1


cdef Index first_gain(
    Context* context,
    const PointList* target,
    const PointList* source,
    const WidePoint* option,
    Wide lightest,
    Wide heaviest,
) noexcept nogil:
    """The first source point that, moved by the option, passes the target's bound, or NO_GAIN.

    Only points that stand for capacities from `lightest` to `heaviest` are tried.
    """
    cdef Index first = max(0, point_within(source, minus(lightest, option.weight)))
    cdef Index end = point_within(source, minus(heaviest, option.weight)) + 1
    cdef NarrowPoint narrow = narrow_point(option)
    if target.wide:
        return find_gain(context, target, <WidePoint*>source.points.entries, first, end, option)
    return find_gain(context, target, <NarrowPoint*>source.points.entries, first, end, &narrow)


cdef bint merge(
    Merger* merger, PointList* target, const PointList* source, const Run* runs, Index run_count
) noexcept nogil:
    """Merges runs of the source, which may be the target, into the target. False after a halt.

    Only a band of the target is rewritten: from the point before the lightest new one, to the first
    past the merger's top that stays.
    """
    cdef Index i, end, kept = target.points.size
    cdef Wide weight
    for i in range(run_count):
        weight = plus(point_at(source, runs[i].first).weight, runs[i].option.weight)
        kept = min(kept, max(0, point_within(target, weight)))
    merger.merged.size = 0
    if target.wide:
        end = merge_runs(
            merger, target, kept, source, <WidePoint*>source.points.entries, runs, run_count
        )
    else:
        end = merge_runs(
            merger, target, kept, source, <NarrowPoint*>source.points.entries, runs, run_count
        )
    target.open_from = min(target.open_from, kept)
    if merger.context.halt != RUNNING:
        return False
    return replace(merger.context, &target.points, kept, end, &merger.merged)


cdef inline bint is_above(const Point* point, const Point* mark, bint by_bound) noexcept nogil:
    return less(mark.bound, point.bound) if by_bound else less(mark.weight, point.weight)


cdef inline Index first_above(
    const Point* points, Index first, Index end, const Point* mark, bint by_bound
) noexcept nogil:
    """The first point that passes the mark in bound or else in weight. It is quick if near."""
    cdef Index half, size = 4
    while size <= end - first and not is_above(&points[first + size - 1], mark, by_bound):
        first += size
        size *= 4
    size = min(size, end - first)
    while size > 1:
        half = size // 2
        first += half & -<Index>(not is_above(&points[first + half - 1], mark, by_bound))
        size -= half
    return first + (size > 0 and not is_above(&points[first], mark, by_bound))


cdef Index find_gain(
    Context* context,
    const PointList* target,
    const Point* source,
    Index first,
    Index end,
    const Point* option,
) noexcept nogil:
    cdef const Point* points = <const Point*>target.points.entries
    cdef Index heavier = 0
    cdef Point mark
    while first < end and not spend(context, WORK_PER_LEAP):
        mark = moved(&source[first], option)
        heavier = first_above(points, heavier, target.points.size, &mark, False)
        if heavier == 0 or less(points[heavier - 1].bound, mark.bound):
            return first
        # The target's point also beats the next source points, until their bounds catch up.
        mark.bound = minus(points[heavier - 1].bound, option.bound)
        first = first_above(source, first + 1, end, &mark, True)
    return NO_GAIN


cdef inline void read_option(Point* option, const Run* run) noexcept nogil:
    if Point is WidePoint:
        option[0] = run.option
    else:
        option[0] = narrow_point(&run.option)


cdef Index merge_runs(
    Merger* merger,
    const PointList* target,
    Index kept,
    const PointList* source,
    const Point* sources,
    const Run* runs,
    Index run_count,
) noexcept nogil:
    """Returns the end of the target's points that `merger.merged` replaces."""
    cdef const Point* old = <const Point*>target.points.entries
    cdef const Point* old_end = old + point_within(target, merger.top) + 1
    cdef Index end = point_within(source, minus(merger.top, runs.option.weight)) + 1
    cdef Point option
    if run_count > 1:
        merge_by_heap(merger, old + kept, old_end, sources, source.points.size, runs, run_count)
    else:
        read_option(&option, runs)
        merge_two(merger, old + kept, old_end, sources + runs.first, sources + end, &option)
    end = rejoin(merger, old, old_end - old, target.points.size)
    if merger.spacing.share > 0:
        space_out(merger, <Point*>merger.merged.entries)
    return end


cdef inline Index rejoin(Merger* merger, const Point* old, Index at, Index end) noexcept nogil:
    """Offers old points until one stays, since all after it then stay too. Returns the next."""
    cdef Index size = merger.merged.size
    cdef Point* first
    if at == end or not make_room(merger.context, &merger.merged, 1):
        return at
    first = <Point*>merger.merged.entries
    while at < end and merger.merged.size == size and not spend(merger.context, 1):
        merger.merged.size = offer(&merger.tolerance, first, first + size, &old[at]) - first
        at += 1
    return at


cdef void space_out(Merger* merger, Point* points) noexcept nogil:
    """Leaves out each point that has close neighbours, and lies no higher than the line between.

    So the corners of the hull stay. No bound takes note: this is for sketches only.
    """
    cdef Index i, size = min(2, merger.merged.size)
    for i in range(size, merger.merged.size):
        while size > 1 and is_spare(&merger.spacing, &points[size - 2], &points[i]):
            size -= 1
        points[size] = points[i]
        size += 1
        if pause_at(merger.context, i):
            return
    merger.merged.size = size


cdef inline bint is_spare(
    const Tolerance* spacing, const Point* before, const Point* after
) noexcept nogil:
    """Of the point that follows `before`."""
    cdef const Point* point = before + 1
    return tolerates(spacing, before.value, after.value) and (
        roughly(minus(point.value, before.value)) * roughly(minus(after.weight, before.weight))
        <= roughly(minus(after.value, before.value)) * roughly(minus(point.weight, before.weight))
    )


cdef inline Point* offer(
    const Tolerance* tolerance, Point* first, Point* end, const Point* point
) noexcept nogil:
    """Appends a point, unless the last one can stand for it. Returns the new end."""
    cdef Point* last
    if end > first:
        last = end - 1
        if not less(last.weight, point.weight):
            last.bound = greater_of(last.bound, point.bound)
            if less(last.value, point.value):
                last.value, last.tag = point.value, point.tag
            return end
        if not less(last.bound, point.bound):
            return end
        if not less(last.value, point.value) or tolerates(tolerance, last.value, point.bound):
            last.bound = point.bound
            return end
    end[0] = point[0]
    return end + 1


cdef void merge_two(
    Merger* merger,
    const Point* old,
    const Point* old_end,
    const Point* new,
    const Point* new_end,
    const Point* option,
) noexcept nogil:
    cdef Tolerance tolerance = merger.tolerance
    cdef Point* first
    cdef Point* end
    cdef Point point
    cdef Index steps
    while old < old_end or new < new_end:
        steps = min(STEPS_PER_PAUSE, (old_end - old) + (new_end - new))
        if spend(merger.context, steps) or not make_room(merger.context, &merger.merged, steps):
            return
        first = <Point*>merger.merged.entries
        end = first + merger.merged.size
        if tolerance.share == 0 and end > first and old < old_end and new < new_end:
            end = merge_exactly(&old, old_end, &new, new_end, option, end, steps)
        else:
            for _ in range(steps if end > first else 1):
                if new < new_end:
                    point = moved(new, option)
                if new < new_end and (old == old_end or less(point.weight, old.weight)):
                    new += 1
                else:
                    point = old[0]
                    old += 1
                end = offer(&tolerance, first, end, &point)
        merger.merged.size = end - first


cdef inline Point* merge_exactly(
    const Point** old_at,
    const Point* old_end,
    const Point** new_at,
    const Point* new_end,
    const Point* option,
    Point* end,
    Index steps,
) noexcept nogil:
    """The steps of `merge_two` without a tolerance, with no jump that depends on the data."""
    cdef const Point* old = old_at[0]
    cdef const Point* new = new_at[0]
    cdef const Point* heads[2]
    cdef Point moves[2]
    cdef Point point, last = (end - 1)[0]
    cdef bint is_new, gains
    moves[1] = option[0]
    moves[0].weight = moves[0].value = moves[0].bound = minus(option.value, option.value)
    moves[0].tag = 0
    while steps and old < old_end and new < new_end:
        heads[0], heads[1] = old, new
        is_new = less(plus(new.weight, moves[1].weight), old.weight)
        point = moved(heads[is_new], &moves[is_new])
        new += is_new
        old += 1 - is_new
        gains = less(last.value, point.value)
        end -= gains & (not less(last.weight, point.weight))
        end[0] = point
        end += gains
        last.value = greater_of(last.value, point.value)
        last.weight = point.weight if gains else last.weight
        steps -= 1
    old_at[0], new_at[0] = old, new
    return end


cdef void merge_by_heap(
    Merger* merger,
    const Point* old,
    const Point* old_end,
    const Point* sources,
    Index source_count,
    const Run* runs,
    Index run_count,
) noexcept nogil:
    """Each run leaps over the points that the merged list already beats, so poor ones cost little.

    An entry of the heap is the next point of a run. Its tag holds the run and the place in it.
    """
    cdef Index i, size = run_count
    cdef Point point, option
    cdef Point* heap
    cdef Point* first
    cdef Point* end
    cdef const Run* run
    if not make_room(merger.context, &merger.heap, run_count):
        return
    heap = <Point*>merger.heap.entries
    for i in range(run_count - 1, -1, -1):
        read_option(&option, &runs[i])
        point = moved(&sources[runs[i].first], &option)
        point.tag = <uint64_t>runs[i].first * run_count + i
        sift_down(heap, i, size, &point)
    while size or old < old_end:
        if spend(merger.context, WORK_PER_LEAP) or not make_room(merger.context, &merger.merged, 1):
            return
        first = <Point*>merger.merged.entries
        end = first + merger.merged.size
        if old < old_end and not (size and less(heap.weight, old.weight)):
            merger.merged.size = offer(&merger.tolerance, first, end, old) - first
            old += 1
            continue
        i, run = heap.tag // run_count, &runs[heap.tag % run_count]
        read_option(&option, run)
        point = moved(&sources[i], &option)
        end = offer(&merger.tolerance, first, end, &point)
        merger.merged.size = end - first
        point.bound = minus((end - 1).bound, option.bound)
        i = first_above(sources, i + 1, source_count, &point, True)
        if i < source_count:
            point = moved(&sources[i], &option)
            point.tag = <uint64_t>i * run_count + (run - runs)
        if i == source_count or is_heavier(&point, merger.top):
            size -= 1
            point = heap[size]
        sift_down(heap, 0, size, &point)


cdef inline bint is_heavier(const Point* point, Wide weight) noexcept nogil:
    if Point is WidePoint:
        return less(weight, point.weight)
    else:
        return narrowed(weight) < point.weight


cdef inline void sift_down(Point* heap, Index at, Index size, const Point* point) noexcept nogil:
    cdef Index child = 2 * at + 1
    while child < size:
        child += child + 1 < size and less(heap[child + 1].weight, heap[child].weight)
        if not less(heap[child].weight, point.weight):
            break
        heap[at] = heap[child]
        at, child = child, 2 * child + 1
    heap[at] = point[0]
