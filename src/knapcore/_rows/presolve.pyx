"""Writes a problem as a programme, with identical items merged, and a solution back as counts."""

from libc.stdint cimport uint64_t
from libc.stdlib cimport llabs
from libc.string cimport memset

from knapcore._kernel.context cimport RUNNING, need, pause_at, raised_at, spend
from knapcore._kernel.memory cimport give_back
from knapcore._kernel.ruled cimport NO_GROUP, copies_allowed
from knapcore._kernel.types cimport Weight, highest_bit
from knapcore._rows.basis cimport start_basis
from knapcore._rows.pricing cimport measure_magnitudes
from knapcore._rows.programme cimport (
    NOWHERE, column_of, measure_columns, new_programme, set_bounds
)
from knapcore._rows.rules cimport GroupRule, Rule, Rules, choose_rules, weight_in
from knapcore._rows.tightening cimport common_divisor

cdef uint64_t HASH_FACTOR = 0x9E3779B97F4A7C15ULL  # 2^64 over the golden ratio


cdef Translation translate(
    Context* context, const RuledKnapsack* problem, bint simplifies, Index most_group_work
) noexcept nogil:
    """Unless it `simplifies`, the linear relaxation stays as it is, and so do the rows' places."""
    cdef Translation made = Translation(NULL, NULL, 1, 0, 0)
    cdef Programme* programme
    cdef Rules rules
    made.column_of_item = <Index*>need(context, problem.n * sizeof(Index))
    if made.column_of_item == NULL:
        return made
    if not choose_rules(context, problem, simplifies, most_group_work, &rules):
        return made
    find_twins(context, problem, &rules, simplifies, made.column_of_item)
    programme = make_room(context, problem, &rules, made.column_of_item)
    if programme == NULL:
        return made
    write_columns(context, problem, &rules, made.column_of_item, programme)
    if context.halt == RUNNING:
        scale_values(programme, simplifies, &made)
        measure_columns(context, programme)
    if context.halt == RUNNING:
        measure_magnitudes(context, programme)
    if context.halt == RUNNING:
        start_basis(programme)
        if simplifies:
            fix_one_sided(context, &rules, programme)
    made.programme = NULL if spend(context, 4 * programme.columns) else programme
    return made


cdef inline Index binding_group(
    const RuledKnapsack* problem, const Rules* rules, Index i
) noexcept nogil:
    cdef Index g = problem.group_of[i] if problem.group_count else NO_GROUP
    return g if g != NO_GROUP and rules.groups[g].binds else NO_GROUP


cdef inline Index kept_group(
    const RuledKnapsack* problem, const Rules* rules, Index i
) noexcept nogil:
    cdef Index g = binding_group(problem, rules, i)
    return NOWHERE if g == NO_GROUP else rules.groups[g].place


cdef void find_twins(
    Context* context, const RuledKnapsack* problem, const Rules* rules, bint merges, Index* twin
) noexcept nogil:
    """Gives each item the first that is identical to it, or NOWHERE if it has no copies."""
    cdef int bits = highest_bit(problem.n | 1) + 2
    cdef Index i, k, slot, slots = <Index>1 << bits
    cdef Index* table = <Index*>need(context, slots * sizeof(Index))
    cdef uint64_t code
    if table == NULL:
        return
    memset(table, 0, slots * sizeof(Index))
    for i in range(problem.n):
        twin[i] = i if copies_allowed(problem, i) else NOWHERE
        if spend(context, 4 + rules.row_count):
            break
        if twin[i] == NOWHERE or not merges:
            continue
        code = <uint64_t>binding_group(problem, rules, i) * HASH_FACTOR
        for k in range(rules.row_count):
            code = ((code ^ code >> 32) + weight_in(&rules.rows[k], problem, i)) * HASH_FACTOR
        slot = (((code ^ code >> 32) + problem.values[i]) * HASH_FACTOR) >> (64 - bits)
        while table[slot] and not are_twins(problem, rules, table[slot] - 1, i):
            slot = (slot + 1) & (slots - 1)
        if table[slot] == 0:
            table[slot] = i + 1
        twin[i] = table[slot] - 1
    give_back(&context.memory, table)


cdef inline bint are_twins(
    const RuledKnapsack* problem, const Rules* rules, Index a, Index b
) noexcept nogil:
    cdef Index k
    if problem.values[a] != problem.values[b]:
        return False
    for k in range(rules.row_count):
        if weight_in(&rules.rows[k], problem, a) != weight_in(&rules.rows[k], problem, b):
            return False
    return binding_group(problem, rules, a) == binding_group(problem, rules, b)


cdef Programme* make_room(
    Context* context, const RuledKnapsack* problem, const Rules* rules, Index* places
) noexcept nogil:
    """Allocates the programme, and turns each item's twin in `places` into its column.

    The last column of a group whose sum may vary is left for the rest of that sum.
    """
    cdef Index* ends = <Index*>need(context, (rules.kept_groups + 2) * sizeof(Index))
    cdef Programme* programme
    cdef Index i, g
    if context.halt != RUNNING:
        return NULL
    # ends[g + 1] first counts the columns before group g, and then runs through that group's.
    memset(ends, 0, (rules.kept_groups + 2) * sizeof(Index))
    ends[0] = rules.row_count
    for i in range(problem.n):
        ends[kept_group(problem, rules, i) + 2] += places[i] == i
    for g in range(problem.group_count):
        if rules.groups[g].place != NOWHERE and rules.groups[g].least < rules.groups[g].most:
            ends[rules.groups[g].place + 2] += 1
    for g in range(rules.kept_groups + 1):
        ends[g + 1] += ends[g]
    programme = new_programme(
        context, rules.row_count, ends[rules.kept_groups + 1] - rules.row_count, rules.kept_groups
    )
    if programme == NULL:
        return NULL
    for g in range(rules.kept_groups + 1):
        programme.first[g] = ends[g + 1]
    for i in range(problem.n):
        if places[i] == i:
            g = kept_group(problem, rules, i)
            places[i] = ends[g + 1]
            ends[g + 1] += 1
        elif places[i] != NOWHERE:
            places[i] = places[places[i]]
        if pause_at(context, i):
            return NULL
    return programme


cdef inline Weight* open_column(
    Programme* programme, Index j, Index group, Count lower, Count upper
) noexcept nogil:
    """Gives the column's weights, which are all zero so far."""
    cdef Weight* weights = column_of(programme, j)
    cdef Index i
    for i in range(programme.rows + 1):
        weights[i] = 0
    programme.lower[j], programme.upper[j], programme.point[j] = lower, upper, lower
    programme.group_of[j], programme.origin[j] = group, j
    return weights


cdef void write_columns(
    Context* context,
    const RuledKnapsack* problem,
    const Rules* rules,
    const Index* places,
    Programme* programme,
) noexcept nogil:
    """The point starts with no item chosen."""
    cdef Index i, j, k, m = rules.row_count
    cdef const GroupRule* group
    cdef Weight* weights
    memset(programme.upper, 0, programme.columns * sizeof(Count))
    programme.count_row, programme.residual[m] = rules.count_row, 0
    for k in range(m):
        open_column(programme, k, NOWHERE, rules.rows[k].least, rules.rows[k].most)[k] = -1
        programme.residual[k] = programme.point[k]
    for k in range(problem.group_count):
        group = &rules.groups[k]
        if group.place != NOWHERE:
            programme.shortfall[group.place] = group.most
            if group.least < group.most:
                j = programme.first[group.place + 1] - 1
                open_column(programme, j, group.place, 0, group.most - group.least)
    for i in range(problem.n):
        j = places[i]
        if j != NOWHERE and programme.upper[j] == 0:
            weights = open_column(programme, j, kept_group(problem, rules, i), 0, 0)
            for k in range(m):
                weights[k] = weight_in(&rules.rows[k], problem, i)
            weights[m] = problem.values[i]
        if j != NOWHERE:
            programme.upper[j] += copies_allowed(problem, i)
        if spend(context, 8 + m):
            return


cdef void scale_values(Programme* programme, bint divides, Translation* made) noexcept nogil:
    """Divides the values by their common divisor, so that bounds round down further."""
    cdef Index j, m = programme.rows
    cdef Value total, step = 0 if divides else 1
    for j in range(m, programme.columns):
        if step == 1:
            break
        step = common_divisor(llabs(column_of(programme, j)[m]), step)
    made.step = max(step, 1)
    for j in range(m, programme.columns):
        if step > 1:
            column_of(programme, j)[m] //= step
        total = column_of(programme, j)[m] * programme.upper[j]
        made.least_value += min(total, 0)
        made.most_value += max(total, 0)


cdef void fix_one_sided(Context* context, const Rules* rules, Programme* programme) noexcept nogil:
    """Takes none or all of an item where neither its value nor any rule speaks against that."""
    cdef Index j, k, m = programme.rows
    cdef bint may_rise, may_fall
    cdef const Weight* weights
    cdef const Rule* rule
    for j in range(m, programme.first[0]):
        weights = column_of(programme, j)
        may_rise, may_fall, k = weights[m] >= 0, weights[m] <= 0, 0
        while k < m and (may_rise or may_fall):
            rule = &rules.rows[k]
            if weights[k] != 0:
                may_rise &= not (rule.has_most if weights[k] > 0 else rule.has_least)
                may_fall &= not (rule.has_least if weights[k] > 0 else rule.has_most)
            k += 1
        if may_fall:
            set_bounds(programme, j, 0, 0)
        elif may_rise:
            set_bounds(programme, j, programme.upper[j], programme.upper[j])
        if pause_at(context, j):
            return


cdef void write_counts(
    Context* context,
    const RuledKnapsack* problem,
    const Translation* translation,
    Count* by_column,
    Count* counts,
) noexcept nogil:
    """Shares out each column's count among its items, the earliest first. It uses them up."""
    cdef Index i, j
    for i in range(problem.n):
        j, counts[i] = translation.column_of_item[i], 0
        if j != NOWHERE:
            counts[i] = min(by_column[j], copies_allowed(problem, i))
            by_column[j] -= counts[i]
        if raised_at(context, i):
            return
