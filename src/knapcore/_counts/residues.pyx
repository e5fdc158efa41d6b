"""A bound for problems whose tied items change the weight only by multiples of some modulus.

The other moves and the unused capacity must then make up the remainder of the base's room. The
least loss that does so, with every move allowed any number of times, is a shortest path over the
remainders (Gomory's group relaxation, 1965). The path's moves and the ties then make a small core.

With a pivot weight p(g) for each group and p for the count, the changes of a solution satisfy

    sum of (weight(i) - p(g of i)) * change(i)  +  sum of (p(g) - p) * change(g)
    +  p * change(count)  +  unused capacity  =  room.

That holds for any pivots. The weights of ties make the modulus largest.
"""

from libc.stdint cimport int32_t

from knapcore._counts.core cimport Core, gather_core
from knapcore._counts.lists cimport search_core
from knapcore._counts.pool cimport NO_ITEM
from knapcore._counts.pricing cimport Leeway, Loss, affordable_loss, bound_beyond
from knapcore._counts.remainders cimport Edge, Paths, find_path
from knapcore._counts.task cimport BEYOND, Span, greatest_divisor, group_at, is_open, report_bound
from knapcore._kernel.context cimport need, spend
from knapcore._kernel.memory cimport Mark, mark, release
from knapcore._kernel.ordering cimport Keyed
from knapcore._kernel.ruled cimport copies_allowed
from knapcore._kernel.types cimport Count, Weight, wide_clamp, wide_shift_right, widen


cdef enum:
    MOST_PATH_ITEMS = 12  # a longer path makes the core no small one
    FIRST_TIES = 6  # in that core, and so many more each time
    MOST_TIES = 24


ctypedef struct Residues:
    const Task* task
    Priced* priced
    Weight* pivots  # of the groups
    Weight pivot  # of the count
    Paths paths


cdef bint bound_by_residues(
    const Task* task, Priced* priced, Index ties, int64_t most_work
) noexcept nogil:
    """Lowers the part's bound, and records what it finds. False if it needs more work for that."""
    cdef Mark start = mark(&task.context.memory)
    cdef Residues residues
    cdef bint finished = True
    cdef Index terms = priced.move_count + task.group_count + 2
    residues.task, residues.priced = task, priced
    residues.pivots = <Weight*>need(task.context, task.group_count * sizeof(Weight))
    residues.paths.edges = <Edge*>need(task.context, 2 * terms * sizeof(Edge))
    if not spend(task.context, terms):
        choose_pivots(&residues, ties)
        list_edges(&residues)
        if residues.paths.modulus > 1:
            finished = follow_path(&residues, ties, most_work)
    release(&task.context.memory, start)
    return finished


cdef inline bint is_free(const Leeway* leeway) noexcept nogil:
    return leeway.loss == 0 and leeway.change.least < leeway.change.most


cdef void choose_pivots(Residues* residues, Index ties) noexcept nogil:
    cdef const Task* task = residues.task
    cdef const Priced* priced = residues.priced
    cdef Index i, item, group
    residues.pivot = 0
    if not is_free(&priced.count):
        for i in range(ties):
            item = priced.moves[i].position
            if is_free(&priced.groups[group_at(task, item)]):
                residues.pivot = priced.relaxed.row.weights[item]
    for group in range(task.group_count):
        residues.pivots[group] = residues.pivot
    for i in range(ties):
        item = priced.moves[i].position
        residues.pivots[group_at(task, item)] = priced.relaxed.row.weights[item]


cdef void list_edges(Residues* residues) noexcept nogil:
    """Finds the modulus from the terms that lose nothing, and makes edges of the others."""
    cdef const Task* task = residues.task
    cdef const Priced* priced = residues.priced
    cdef Paths* paths = &residues.paths
    cdef Index i, item
    cdef Count taken
    cdef Leeway term
    paths.modulus = paths.edge_count = 0
    if priced.relaxed.row.demand < priced.relaxed.row.capacity:
        term.change = Span(0, 1)
        term.loss = wide_clamp(wide_shift_right(widen(priced.relaxed.rise), priced.shift))
        add_term(paths, 1, &term, NO_ITEM)
    add_term(paths, residues.pivot, &priced.count, NO_ITEM)
    for i in range(task.group_count):
        add_term(paths, residues.pivots[i] - residues.pivot, &priced.groups[i], NO_ITEM)
    for i in range(priced.move_count):
        if paths.modulus == 1:
            return
        item = priced.moves[i].position
        taken = priced.relaxed.base[item]
        term = Leeway(Span(-taken, copies_allowed(task.problem, item) - taken), priced.moves[i].key)
        add_term(
            paths,
            priced.relaxed.row.weights[item] - residues.pivots[group_at(task, item)],
            &term,
            item,
        )


cdef inline void add_term(Paths* paths, Weight step, const Leeway* term, Index item) noexcept nogil:
    if is_free(term):
        paths.modulus = greatest_divisor(paths.modulus, step)
        return
    if term.change.most > 0:
        paths.edges[paths.edge_count] = Edge(step, term.loss, item)
        paths.edge_count += 1
    if term.change.least < 0:
        paths.edges[paths.edge_count] = Edge(-step, term.loss, item)
        paths.edge_count += 1


cdef bint follow_path(Residues* residues, Index ties, int64_t most_work) noexcept nogil:
    cdef const Task* task = residues.task
    cdef Priced* priced = residues.priced
    cdef Paths* paths = &residues.paths
    cdef Loss affordable = min(affordable_loss(task, priced), BEYOND - 1)
    cdef Weight room = priced.relaxed.row.capacity - priced.relaxed.weight
    if not find_path(task.context, paths, room, affordable, most_work):
        return False
    if paths.loss > 0:
        priced.bound = min(priced.bound, bound_beyond(task, priced, paths.loss - 1))
        report_bound(task, priced.bound)
    if paths.loss <= affordable and is_open(task, priced.bound):
        search_path(residues, ties, most_work)
    return True


cdef void search_path(const Residues* residues, Index ties, int64_t most_work) noexcept nogil:
    """Searches cores of the path's items and some ties, whatever they lose."""
    cdef const Task* task = residues.task
    cdef Keyed moves[MOST_PATH_ITEMS + MOST_TIES]
    cdef Priced priced = residues.priced[0]
    cdef Count steps = 0
    cdef Index i, size = list_path_items(&residues.paths, moves, &steps), added = 0
    cdef Core core
    if size == 0:
        return
    priced.moves = moves
    while added < min(ties, MOST_TIES) and is_open(task, priced.bound):
        for i in range(added, min(added + FIRST_TIES, ties)):
            moves[size] = residues.priced.moves[i]
            size, added = size + 1, added + 1
        if not (
            gather_core(task, &priced, size, BEYOND, steps + 1, &core)
            and search_core(task, &priced, &core, most_work)
        ):
            return


cdef Index list_path_items(const Paths* paths, Keyed* moves, Count* steps) noexcept nogil:
    """Lists the items on the path and counts their steps; lists none if they are too many."""
    cdef const Edge* edge
    cdef Index i, end, size = 0
    cdef int32_t node
    for end in range(2):
        node = paths.ends[end]
        while node:
            edge = &paths.edges[paths.nodes[node].edge]
            node = (node + paths.modulus - edge.step) % paths.modulus
            if edge.item == NO_ITEM:
                continue
            steps[0] += 1
            i = 0
            while i < size and moves[i].position != edge.item:
                i += 1
            if i == MOST_PATH_ITEMS:
                return 0
            moves[i], size = Keyed(0, edge.item), max(size, i + 1)
    return size
