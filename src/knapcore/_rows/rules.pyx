"""Chooses the rows and groups of the programme: those that can bind, and each of them once."""

from knapcore._kernel.context cimport need, pause_at, spend
from knapcore._kernel.ruled cimport NO_GROUP, copies_allowed
from knapcore._rows.programme cimport NOWHERE


cdef enum:
    MOST_GROUP_ROWS = 24  # each row costs a pass over all items, at every step
    # A meeting cannot list the moves of a group that chooses many of many items, but it takes a
    # few more rows well.
    FEW_WIDE_GROUPS = 5
    WIDE_GROUP_WORK = 200


cdef bint choose_rules(
    Context* context,
    const RuledKnapsack* problem,
    bint simplifies,
    Index most_group_work,
    Rules* rules,
) noexcept nogil:
    """False where one rule alone cannot be met, or the search has halted.

    Unless it `simplifies`, the problem's rows come first, as they are. A group becomes a row where
    changing its key as often as its limit allows would take more than `most_group_work`.
    """
    cdef Index i
    cdef Rule rule
    rules.rows = <Rule*>need(context, (problem.row_count + MOST_GROUP_ROWS + 1) * sizeof(Rule))
    rules.groups = <GroupRule*>need(context, problem.group_count * sizeof(GroupRule))
    rules.row_count, rules.count_row, rules.kept_groups = 0, NOWHERE, 0
    if rules.rows == NULL or rules.groups == NULL:
        return False
    for i in range(problem.row_count):
        rule = Rule(
            problem.rows[i].weights, NOWHERE, problem.rows[i].demand, problem.rows[i].capacity, 0, 0
        )
        if not clip_limits(context, problem, &rule):
            return False
        if not simplifies:
            append(rules, rule)
        elif (rule.has_least or rule.has_most) and not merge_row(context, problem, rules, rule):
            return False
    return add_groups(context, problem, most_group_work, rules) and add_count(
        context, problem, simplifies, rules
    )


cdef inline void append(Rules* rules, Rule rule) noexcept nogil:
    rules.rows[rules.row_count] = rule
    rules.row_count += 1


cdef bint clip_limits(Context* context, const RuledKnapsack* problem, Rule* rule) noexcept nogil:
    """Brings a limit that cannot bind to just beyond the row's reach, where it gets no price."""
    cdef Weight total, least = 0, most = 0
    cdef Index i
    for i in range(problem.n):
        total = weight_in(rule, problem, i) * copies_allowed(problem, i)
        least, most = least + min(total, 0), most + max(total, 0)
    if spend(context, problem.n) or rule.least > most or rule.most < least:
        return False
    rule.has_least, rule.has_most = rule.least > least, rule.most < most
    rule.least = rule.least if rule.has_least else least - 1
    rule.most = rule.most if rule.has_most else most + 1
    return True


cdef bint merge_row(
    Context* context, const RuledKnapsack* problem, Rules* rules, Rule rule
) noexcept nogil:
    """Adds a row, or only its limits where an earlier one has the same or the opposite weights."""
    cdef Rule* earlier
    cdef Index k
    for k in range(rules.row_count):
        earlier = &rules.rows[k]
        if is_multiple(context, problem, earlier, &rule, -1):
            rule.least, rule.most = -rule.most, -rule.least
            rule.has_least, rule.has_most = rule.has_most, rule.has_least
        elif not is_multiple(context, problem, earlier, &rule, 1):
            continue
        earlier.least, earlier.most = max(earlier.least, rule.least), min(earlier.most, rule.most)
        earlier.has_least |= rule.has_least
        earlier.has_most |= rule.has_most
        return earlier.least <= earlier.most
    append(rules, rule)
    return True


cdef bint is_multiple(
    Context* context, const RuledKnapsack* problem, const Rule* a, const Rule* b, Weight sign
) noexcept nogil:
    cdef Index i = 0
    while i < problem.n and weight_in(a, problem, i) == sign * weight_in(b, problem, i):
        i += 1
    return not spend(context, i) and i == problem.n


cdef inline double group_work(const GroupRule* group) noexcept nogil:
    return <double>group.items * min(group.items, group.most)


cdef bint add_groups(
    Context* context, const RuledKnapsack* problem, Index most_group_work, Rules* rules
) noexcept nogil:
    cdef Index i, g, wide = 0, most_rows = rules.row_count + MOST_GROUP_ROWS
    cdef GroupRule* group
    for g in range(problem.group_count):
        rules.groups[g] = GroupRule(problem.min_per_group[g], 0, 0, 0, NOWHERE, False)
    for i in range(problem.n if problem.group_count else 0):
        if pause_at(context, i):
            return False
        if problem.group_of[i] != NO_GROUP:
            rules.groups[problem.group_of[i]].copies += copies_allowed(problem, i)
            rules.groups[problem.group_of[i]].items += copies_allowed(problem, i) > 0
    for g in range(problem.group_count):
        group = &rules.groups[g]
        group.least, group.most = max(group.least, 0), min(problem.max_per_group[g], group.copies)
        group.binds = group.least > 0 or group.most < group.copies
        if group.least > group.most:
            return False
        wide += group.binds and group.most > 1 and group_work(group) > WIDE_GROUP_WORK
    for g in range(problem.group_count):
        group = &rules.groups[g]
        if not group.binds:
            continue
        if rules.row_count < most_rows and (
            group_work(group) > most_group_work
            or (wide <= FEW_WIDE_GROUPS and group.most > 1 and group_work(group) > WIDE_GROUP_WORK)
        ):
            append(rules, Rule(NULL, g, group.least, group.most, True, True))
        else:
            group.place = rules.kept_groups
            rules.kept_groups += 1
    return True


cdef bint add_count(
    Context* context, const RuledKnapsack* problem, bint simplifies, Rules* rules
) noexcept nogil:
    """Adds the count of all items: as a limit, or else to branch on if it can vary."""
    cdef Rule rule = Rule(NULL, EVERY_ITEM, problem.min_count, problem.max_count, 0, 0)
    cdef Count varying
    cdef Index k
    if not clip_limits(context, problem, &rule):
        return False
    if not (rule.has_least or rule.has_most):
        varying = rule.most - 1
        for k in range(problem.group_count):
            if rules.groups[k].least == rules.groups[k].most:
                varying -= rules.groups[k].copies
        if not simplifies or rules.row_count == 0 or varying == 0:
            return True
    rules.count_row = rules.row_count
    if not simplifies:
        append(rules, rule)
        return True
    for k in range(rules.row_count):
        if is_multiple(context, problem, &rules.rows[k], &rule, 1) or is_multiple(
            context, problem, &rules.rows[k], &rule, -1
        ):
            rules.count_row = k
            break
    return merge_row(context, problem, rules, rule)
