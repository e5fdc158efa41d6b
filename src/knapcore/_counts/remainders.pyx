"""The shortest path from 0 to a target, over the remainders of a modulus, by Dijkstra's method.

Every remainder has the same edges, so the paths from 0 also serve as paths to the target. The
search can then stop at half of the distance, where two of them meet.
"""

from knapcore._counts.task cimport BEYOND, round_down
from knapcore._kernel.context cimport need, pause_at, spend
from knapcore._kernel.memory cimport take_budgeted
from knapcore._kernel.ordering cimport Keyed, sort


cdef enum:
    LARGEST_MODULUS = 1 << 24
    WORK_PER_NODE = 16


ctypedef struct Heap:
    Remainder* nodes
    int32_t* order
    Index n


cdef bint find_path(
    Context* context, Paths* paths, Weight target, Loss affordable, int64_t most_work
) noexcept nogil:
    """Sets the path's loss and ends, and may reorder the edges. False if it did not finish."""
    cdef int64_t deadline = context.work + most_work
    cdef Weight modulus = paths.modulus
    cdef Heap heap
    cdef int32_t node
    if modulus > min(most_work, LARGEST_MODULUS):
        return False
    heap.nodes = <Remainder*>take_budgeted(&context.memory, modulus * sizeof(Remainder))
    heap.order = <int32_t*>take_budgeted(&context.memory, modulus * sizeof(int32_t))
    paths.nodes = heap.nodes
    if heap.nodes == NULL or heap.order == NULL or not order_edges(context, paths, affordable):
        return False
    for node in range(modulus):
        heap.nodes[node].loss = BEYOND
        if pause_at(context, node):
            return False
    target -= round_down(target, modulus)
    paths.loss = affordable + 1 if target else 0
    paths.ends[0] = paths.ends[1] = heap.order[0] = 0
    heap.nodes[0], heap.n = Remainder(0, 0, 0), 1
    while heap.n and 2 * heap.nodes[heap.order[0]].loss <= paths.loss:
        node = pop(&heap)
        if spend(context, WORK_PER_NODE + extend(paths, &heap, node, target)):
            return False
        if context.work > deadline:
            return False
    return True


cdef bint order_edges(Context* context, Paths* paths, Loss affordable) noexcept nogil:
    """Keeps the cheapest affordable edge for each step, by rising loss. Uses the nodes as marks."""
    cdef Keyed* order = <Keyed*>need(context, paths.edge_count * sizeof(Keyed))
    cdef Edge* kept = <Edge*>need(context, paths.edge_count * sizeof(Edge))
    cdef Remainder* cheapest = paths.nodes
    cdef Edge* edge
    cdef Index i, n = 0
    if order == NULL or kept == NULL:
        return False
    for i in range(paths.edge_count):
        edge = &paths.edges[i]
        edge.step -= round_down(edge.step, paths.modulus)
        cheapest[edge.step].loss = affordable + 1
    for i in range(paths.edge_count):
        edge = &paths.edges[i]
        if edge.loss < cheapest[edge.step].loss:
            cheapest[edge.step].loss, cheapest[edge.step].edge = edge.loss, <int32_t>i
    for i in range(paths.edge_count):
        edge = &paths.edges[i]
        if edge.step and edge.loss <= affordable and cheapest[edge.step].edge == <int32_t>i:
            order[n] = Keyed(edge.loss, i)
            n += 1
    sort(context, order, 0, n)
    for i in range(n):
        kept[i] = paths.edges[order[i].position]
    i, paths.edges, paths.edge_count = paths.edge_count, kept, n
    return not spend(context, i + paths.modulus)


cdef Index extend(Paths* paths, Heap* heap, int32_t node, Weight target) noexcept nogil:
    """Follows the edges from a node that could still shorten the path, and counts them."""
    cdef Remainder* nodes = paths.nodes
    cdef Weight reached, rest, modulus = paths.modulus
    cdef Loss loss
    cdef Index i
    for i in range(paths.edge_count):
        loss = nodes[node].loss + paths.edges[i].loss
        if loss >= paths.loss:
            return i
        reached = node + paths.edges[i].step
        reached -= modulus if reached >= modulus else 0
        if loss >= nodes[reached].loss:
            continue
        if nodes[reached].loss == BEYOND:
            nodes[reached].place = <int32_t>heap.n
            heap.n += 1
        nodes[reached].loss, nodes[reached].edge = loss, <int32_t>i
        raise_in_heap(heap, <int32_t>reached, nodes[reached].place)
        rest = target - reached + (modulus if target < reached else 0)
        if loss + nodes[rest].loss < paths.loss:
            paths.loss = loss + nodes[rest].loss
            paths.ends[0], paths.ends[1] = <int32_t>reached, <int32_t>rest
    return paths.edge_count


cdef inline void put(Heap* heap, int32_t node, Index place) noexcept nogil:
    heap.order[place], heap.nodes[node].place = node, <int32_t>place


cdef inline Loss loss_at(const Heap* heap, Index place) noexcept nogil:
    return heap.nodes[heap.order[place]].loss


cdef inline void raise_in_heap(Heap* heap, int32_t node, Index place) noexcept nogil:
    while place and heap.nodes[node].loss < loss_at(heap, (place - 1) // 2):
        put(heap, heap.order[(place - 1) // 2], place)
        place = (place - 1) // 2
    put(heap, node, place)


cdef int32_t pop(Heap* heap) noexcept nogil:
    """Moves the hole at the top down to a leaf, and the last node up from there."""
    cdef int32_t first = heap.order[0]
    cdef Index child, place = 0
    heap.n -= 1
    while 2 * place + 1 < heap.n:
        child = 2 * place + 1
        child += child + 1 < heap.n and loss_at(heap, child + 1) < loss_at(heap, child)
        put(heap, heap.order[child], place)
        place = child
    if heap.n:
        raise_in_heap(heap, heap.order[heap.n], place)
    return first
