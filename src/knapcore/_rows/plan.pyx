"""Estimates the work of a meeting, by counting combinations of moves by their rounded losses."""

from libc.math cimport sqrt

from knapcore._kernel.context cimport spend


cdef enum:
    BINS = 64
    MOST_TABLE_UNITS = 256
    BISECTIONS = 10

cdef double COUNTLESS = 1e30
# The search for a reach starts from this share of the allowance. Below it, losses count as none.
cdef double LEAST_SHARE = 2.0 ** -24


cdef inline void start_counts(double* counts) noexcept nogil:
    cdef Index b
    for b in range(BINS + 1):
        counts[b] = b == 0


cdef double add_unit(
    Context* context, const Moves* listed, Index unit, int64_t reach, double* counts
) noexcept nogil:
    """Updates the number of combinations in each bin of loss, and gives their total."""
    cdef double before[BINS + 1]
    cdef double total = 0, bins_per_loss = BINS / (<double>reach + 1)
    cdef Index b, k, step, first = listed.units[unit].first_move
    cdef Index last = listed.units[unit + 1].first_move
    for b in range(BINS + 1):
        before[b] = counts[b]
    for k in range(first, last):
        if listed.moves[k].loss <= reach:
            step = <Index>(listed.moves[k].loss * bins_per_loss + 0.5)
            for b in range(BINS + 1 - step):
                counts[b + step] += before[b]
    for b in range(BINS + 1):
        total += counts[b]
    spend(context, 15 + 4 * (last - first))
    return total


cdef Plan plan_for_reach(
    Context* context, const Moves* listed, const Costs* costs, int64_t reach
) noexcept nogil:
    """Splits the units between the table and the queries for the least work."""
    cdef double counts[BINS + 1]
    cdef double entries[MOST_TABLE_UNITS + 1]
    cdef double work, queries = 1
    cdef Index unit, most = 0, units = 0
    cdef Plan best = Plan(reach, 0, 1, COUNTLESS, True)
    while units < listed.unit_count and listed.units[units].least_loss <= reach:
        units += 1
    start_counts(counts)
    entries[0] = 1
    while most < min(units, MOST_TABLE_UNITS):
        entries[most + 1] = add_unit(context, listed, most, reach, counts)
        if entries[most + 1] > costs.most_entries:
            break
        most += 1
    start_counts(counts)
    for unit in range(units, -1, -1):
        if unit <= most:
            work = entries[unit] * costs.of_entry + queries * costs.of_query
            if work < best.work:
                best = Plan(reach, unit, entries[unit], work, True)
        if unit == 0 or queries * costs.of_query >= best.work:
            break
        queries = add_unit(context, listed, unit - 1, reach, counts)
    return best


cdef Plan plan_for_work(
    Context* context, const Moves* listed, const Costs* costs, double work
) noexcept nogil:
    """The plan of the furthest reach within this work. It cannot finish if there is none."""
    cdef double high = listed.allowance + 1, low = high * LEAST_SHARE, middle
    cdef Plan tried, best = plan_for_reach(context, listed, costs, <int64_t>low)
    cdef int _
    if best.work > work:
        best.can_finish = False
        return best
    for _ in range(BISECTIONS):
        middle = sqrt(low * high)
        tried = plan_for_reach(context, listed, costs, min(<int64_t>middle, listed.allowance))
        if tried.work <= work:
            low, best = middle, tried
        else:
            high = middle
    return best


cdef Plan unfinishable_plan(
    Context* context, const Moves* listed, const Costs* costs, double work
) noexcept nogil:
    """A plan that reaches as far as any wanted solution, and gives half its work to the table."""
    cdef double counts[BINS + 1]
    cdef double entries, most = min(costs.most_entries, work / 2 / costs.of_entry)
    cdef Plan plan = Plan(listed.allowance, 0, 1, work, False)
    start_counts(counts)
    while plan.table_units < min(listed.unit_count, MOST_TABLE_UNITS):
        entries = add_unit(context, listed, plan.table_units, plan.reach, counts)
        if entries > most:
            break
        plan.table_units, plan.entries = plan.table_units + 1, entries
    return plan
