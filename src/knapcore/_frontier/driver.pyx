"""Python's door to the frontier: one problem, and any number of attempts at it."""

cimport cython
cimport numpy as cnp
from libc.stdint cimport int64_t

from knapcore._frontier.budgets cimport Budgets, usual_budgets
from knapcore._frontier.columns cimport (
    Columns,
    count_rises,
    first_close_corner,
    first_close_point,
    thin,
    widest_gap,
    write_corners,
    write_list,
    write_table,
)
from knapcore._frontier.hull cimport Edge, Hull, bound_by_edge, build_hull, divide_into_zones
from knapcore._frontier.ledger cimport Ledger, open_ledger
from knapcore._frontier.limbs cimport as_int, limbs_of, read_wide
from knapcore._frontier.lists cimport PointList, empty_list, point_at
from knapcore._frontier.menu cimport Menu
from knapcore._frontier.pile cimport Pile, copy_bytes, drop_pile, out_of_memory
from knapcore._frontier.points cimport (
    Tolerance,
    WidePoint,
    lesser_of,
    minus,
    narrowed,
    roughly,
    set_limbs,
)
from knapcore._frontier.stages cimport write_menu
from knapcore._frontier.stock cimport Stock, find_base
from knapcore._frontier.sweep cimport TOO_DENSE, Swept, sketch_list, sweep_list
from knapcore._frontier.table cimport Table, sweep_table
from knapcore._kernel.arrays cimport integers, length, new_array
from knapcore._kernel.context cimport RUNNING, Context, poll
from knapcore._kernel.search cimport Search
from knapcore._kernel.types cimport Index, Wide, widen

import numpy as np

from knapcore._frontier.trail import Trail

cnp.import_array()

# The search uses this part of the gap. The rest lets the last pass drop most of the points.
cdef double SEARCH_SHARE = 0.75
# The frontiers of single groups use this part, which counts towards the search's.
cdef double GROUP_SHARE = 0.125
# So few points are handed over whatever the limits.
cdef Index FEW_POINTS = 1000


# What each point will cost the caller, within the limits of the search.
ctypedef struct Upkeep:
    double seconds
    double bytes


@cython.final
cdef class Attempt:
    """The outcome of one search. Unless `halt` is 0, only `work` is set besides.

    `weights`, `values` and `bounds` have one row or, for wide numbers, a low and a high one.
    """

    cdef readonly int halt
    cdef readonly int64_t work
    cdef readonly bint used_table
    cdef readonly double gap
    cdef readonly object weights, values, bounds, handles, trail


# All that one search builds.
ctypedef struct Workshop:
    Budgets budgets
    Ledger ledger
    Menu menu
    Hull hull
    Wide room  # the hull's top, before the corners took over the greater capacities
    Index first_corner  # that serves as a point
    PointList sketch  # serves below the corners, from `first_sketched` on
    Index first_sketched
    PointList points  # serves below that, unless the table does
    bint has_table
    Table table


@cython.final
cdef class FrontierProblem:
    """A `Stock`, and the contiguous int64 arrays that it points into.

    `values` and `weights` have one row each, or two each for wide numbers. `groups` holds
    group_of, min_per_group and max_per_group. The caller vouches for all that `Stock` promises.
    """

    cdef Stock stock
    cdef tuple arrays
    cdef readonly object base
    cdef object members

    def __cinit__(self, values, weights, copies, tuple groups, origin, Search search not None):
        cdef Stock* stock = &self.stock
        cdef Context* context
        group_of, least, most = groups
        stock.n, stock.group_count, stock.wide = length(copies), length(least), len(values) > 1
        self.base, self.members = new_array(stock.n), np.zeros(stock.n * (len(least) > 0), np.int64)
        starts = new_array(stock.group_count + 1)
        self.arrays = (values, weights, copies, groups, starts)
        stock.values, stock.weights = limbs_of(values), limbs_of(weights)
        stock.copies, stock.group_of = integers(copies), integers(group_of)
        stock.min_per_group, stock.max_per_group = integers(least), integers(most)
        stock.base, stock.members = integers(self.base), integers(self.members)
        stock.starts = integers(starts)
        read_wide(origin, &stock.origin)
        with nogil:
            context = search.begin(0)
            find_base(context, stock)
        search.finish()
        if context.halt != RUNNING:
            raise MemoryError(f"not enough memory for {stock.n} items")

    @property
    def lightest(self) -> int:
        """The weight of the base."""
        return as_int(self.stock.lightest.weight)

    def attempt(
        self,
        room,
        double gap,
        double thinning,
        Search search not None,
        Upkeep upkeep,
        bint may_use_table,
        **changes,
    ):
        """Trace up to `room` above the base. `changes` go by the names in `Budgets`.

        The points found are then thinned within the gap `thinning`, which is 0 only if `gap` is.
        """
        cdef Stock stock = self.stock
        cdef Attempt attempt = Attempt()
        cdef Workshop shop
        cdef Context* context
        shop.budgets, shop.has_table = usual_budgets(), False
        if changes:
            shop.budgets = <dict>shop.budgets | changes
        read_wide(room, &stock.room)
        with nogil:
            context = search.begin(stock.n)
            context.must_finish = False
            trace(context, &stock, gap, may_use_table, &shop)
        if context.halt == RUNNING:
            self.write_points(context, &shop, thinning, upkeep, attempt)
        if context.halt == RUNNING:
            attempt.trail = self.trail_of(context, &shop)
        attempt.halt, attempt.work, attempt.used_table = context.halt, context.work, shop.has_table
        search.finish()
        return attempt

    def first_point(self):
        """Return the coarsest frontier of all, the base alone. It takes no time to find."""
        cdef Attempt attempt = Attempt()
        cdef const WidePoint* base = &self.stock.lightest
        shape = (1 + self.stock.wide, 1)
        attempt.weights, attempt.values = np.empty(shape, np.int64), np.empty(shape, np.int64)
        attempt.bounds, attempt.handles = np.empty(shape, np.int64), np.zeros(1, np.int64)
        set_limbs(limbs_of(attempt.weights), 0, base.weight)
        set_limbs(limbs_of(attempt.values), 0, base.value)
        set_limbs(limbs_of(attempt.bounds), 0, base.bound)
        attempt.gap = widest_gap(base.value, base.bound)
        nothing = new_array(0)
        attempt.trail = Trail(self.base, *[nothing] * 6, None, None)
        return attempt

    cdef write_points(
        self, Context* context, Workshop* shop, double gap, Upkeep upkeep, Attempt attempt
    ):
        cdef Index cells = 0, size = shop.points.points.size
        cdef Columns columns
        if shop.has_table:
            cells = min(shop.table.filled, narrowed(shop.hull.top) + 1)
            with nogil:
                size = count_rises(context, &shop.table, cells)
        size += shop.sketch.points.size - shop.first_sketched
        size += shop.hull.corner_count - shop.first_corner + 1
        upkeep.bytes += sizeof(int64_t) * (1 + (1 + self.stock.wide) * (3 if gap else 2))
        if not can_afford(context, size, Upkeep(0, upkeep.bytes)):
            return
        shape = (1 + self.stock.wide, size)
        weights, values = np.empty(shape, np.int64), np.empty(shape, np.int64)
        bounds, handles = np.empty(shape, np.int64) if gap else values, new_array(size)
        columns.weights, columns.values = limbs_of(weights), limbs_of(values)
        columns.bounds, columns.handles = limbs_of(bounds), integers(handles)
        columns.size, columns.base = 0, self.stock.lightest
        with nogil:
            if shop.has_table:
                write_table(context, &shop.table, cells, &columns)
            else:
                write_list(context, &shop.points, 0, &columns)
            write_list(context, &shop.sketch, shop.first_sketched, &columns)
            write_corners(context, &shop.hull, shop.first_corner, shop.room, &columns)
            if gap and context.halt == RUNNING:
                attempt.gap = thin(context, &columns, gap)
            can_afford(context, columns.size, Upkeep(upkeep.seconds, 0))
        size = columns.size
        attempt.weights, attempt.values = shortened(weights, size), shortened(values, size)
        attempt.bounds = shortened(bounds, size) if gap else attempt.values
        attempt.handles = shortened(handles, size)

    cdef trail_of(self, Context* context, Workshop* shop):
        cdef Pile edges = Pile(shop.hull.edges, shop.hull.corner_count - 1, 0, sizeof(Edge))
        return Trail(
            self.base,
            self.members,
            flat_copy(context, &shop.menu.stages),
            flat_copy(context, &shop.menu.changes),
            flat_copy(context, &edges),
            flat_copy(context, &shop.ledger.nodes),
            flat_copy(context, &shop.ledger.epochs),
            flat_copy(context, &shop.table.rows) if shop.has_table else None,
            flat_copy(context, &shop.table.gains) if shop.has_table else None,
        )


cdef bint can_afford(Context* context, Index points, Upkeep upkeep) noexcept nogil:
    """Halts where so many points would pass a limit once the search is over."""
    if points > FEW_POINTS:
        if points * upkeep.bytes > context.memory.limit - context.memory.charged:
            return out_of_memory(context)
        context.time_limit -= points * upkeep.seconds
        poll(context)
    return context.halt == RUNNING


cdef void trace(
    Context* context, const Stock* stock, double gap, bint may_use_table, Workshop* shop
) noexcept nogil:
    """Covers the capacities from the top down, by ever dearer means: corners, sketch and search."""
    cdef Hull* hull = &shop.hull
    cdef Tolerance tolerance
    shop.points = shop.sketch = empty_list(stock.wide)
    shop.first_sketched = 0
    if not (
        open_ledger(context, &shop.ledger)
        and write_menu(context, stock, gap * GROUP_SHARE, &shop.ledger, &shop.menu)
        and build_hull(context, &shop.menu, stock.room, hull)
    ):
        return
    shop.room, tolerance = hull.top, tolerance_for(stock, hull, gap * SEARCH_SHARE)
    shop.first_corner = first_close_corner(context, hull, gap, tolerance.origin)
    if shop.first_corner == 0:
        return
    if shop.first_corner < hull.corner_count:
        hull.top = lesser_of(hull.top, minus(hull.corners[shop.first_corner].true_weight, widen(1)))
    if gap > 0 and shop.budgets.sketch_spacing > 0 and not sketch(context, &tolerance, gap, shop):
        return
    may_use_table &= shop.menu.exact and not (stock.wide or hull.weight_shift or hull.value_shift)
    search_below_top(context, &tolerance, may_use_table, shop)


cdef bint sketch(
    Context* context, const Tolerance* tolerance, double gap, Workshop* shop
) noexcept nogil:
    """Lowers the hull's top to where the sketch takes over. Says whether a search is to follow."""
    cdef Hull* hull = &shop.hull
    if not divide_into_zones(context, hull, shop.budgets.zone_width):
        return False
    if not sketch_list(
        context, &shop.menu, hull, &shop.ledger, tolerance, &shop.budgets, &shop.sketch
    ):
        return False
    shop.first_sketched = first_close_point(context, hull, &shop.sketch, gap, tolerance.origin)
    if shop.first_sketched < shop.sketch.points.size:
        hull.top = minus(point_at(&shop.sketch, shop.first_sketched).weight, widen(1))
    return shop.first_sketched > 0 and context.halt == RUNNING


cdef void search_below_top(
    Context* context, const Tolerance* tolerance, bint may_use_table, Workshop* shop
) noexcept nogil:
    """Fills a list, or a table where the list turns out dense."""
    cdef Hull* hull = &shop.hull
    cdef Swept swept
    if not divide_into_zones(context, hull, shop.budgets.zone_width):
        return
    swept = sweep_list(
        context,
        &shop.menu,
        hull,
        &shop.ledger,
        tolerance,
        &shop.budgets,
        may_use_table,
        &shop.points,
    )
    if swept == TOO_DENSE:
        shop.has_table = True
        drop_pile(context, &shop.points.points)
        if divide_into_zones(context, hull, shop.budgets.zone_width):
            sweep_table(context, &shop.menu, hull, &shop.budgets, &shop.table)


cdef Tolerance tolerance_for(const Stock* stock, const Hull* hull, double share) noexcept nogil:
    """A partial choice may yet grow to any total up to the top's. The one nearest 0 counts."""
    cdef double origin = roughly(stock.lightest.value)
    cdef double most = roughly(bound_by_edge(hull, hull.corner_count - 1, hull.top)) + origin
    return Tolerance(share, origin, max(0.0, -most))


cdef object shortened(array, Index size):
    """Return the first columns; as a copy where a view would hold on to much more memory."""
    part = array[..., :size]
    return part.copy() if 2 * size < array.shape[array.ndim - 1] else part


cdef object flat_copy(Context* context, const Pile* pile):
    cdef int64_t size = pile.size * pile.entry_bytes
    cdef cnp.ndarray array = new_array(size // sizeof(int64_t))
    cdef int64_t* entries = integers(array)
    with nogil:
        copy_bytes(context, entries, pile.entries, size)
    return array
