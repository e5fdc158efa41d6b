"""Allocates programmes, and copies the part of one that is still open."""

from libc.math cimport fabs
from libc.string cimport memcpy

from knapcore._kernel.context cimport need, pause_at, spend


cdef inline void* cut(char* block, int64_t* used, int64_t size) noexcept nogil:
    cdef int64_t start = used[0]
    used[0] += (size + 15) & -16
    return NULL if block == NULL else block + start


cdef int64_t lay_out(Programme* p, char* block, Index m, Index n, Index groups) noexcept nogil:
    """Points the arrays into `block`, and gives the bytes that they need."""
    cdef int64_t used = 0
    cut(block, &used, sizeof(Programme))
    p.weights = <Weight*>cut(block, &used, 8 * n * (m + 1))
    p.matrix = <double*>cut(block, &used, 8 * n * (m + 1))
    p.lower = <Count*>cut(block, &used, 8 * n)
    p.upper = <Count*>cut(block, &used, 8 * n)
    p.point = <Count*>cut(block, &used, 8 * n)
    p.group_of = <Index*>cut(block, &used, 8 * n)
    p.origin = <Index*>cut(block, &used, 8 * n)
    p.size = <double*>cut(block, &used, 8 * n)
    p.gain = <double*>cut(block, &used, 8 * n)
    p.side = <double*>cut(block, &used, 8 * n)
    p.slope = <double*>cut(block, &used, 8 * n)
    p.role = <uint8_t*>cut(block, &used, n)
    p.crossings = <Crossing*>cut(block, &used, sizeof(Crossing) * (n + 1))
    p.reduced = <Wide*>cut(block, &used, sizeof(Wide) * n)
    p.first = <Index*>cut(block, &used, 8 * (groups + 1))
    p.shortfall = <Count*>cut(block, &used, 8 * groups)
    p.key = <Index*>cut(block, &used, 8 * groups)
    p.ties = <Index*>cut(block, &used, 8 * groups)
    p.residual = <int64_t*>cut(block, &used, 8 * (m + 1))
    p.magnitude = <double*>cut(block, &used, 8 * (m + 1))
    p.largest = <double*>cut(block, &used, 8 * (m + 1))
    p.basic = <Index*>cut(block, &used, 8 * m)
    p.inverse = <double*>cut(block, &used, 8 * m * m)
    p.offset = <double*>cut(block, &used, 8 * m)
    p.direction = <double*>cut(block, &used, 8 * (m + 1))
    p.scratch = <double*>cut(block, &used, 16 * (m + 1))
    p.multipliers = <Wide*>cut(block, &used, sizeof(Wide) * m)
    return used


cdef Programme* new_programme(
    Context* context, Index rows, Index items, Index groups
) noexcept nogil:
    """Room for so many items beside the rows' totals. NULL if the search has halted for it."""
    cdef Programme sizing
    cdef char* block = <char*>need(context, lay_out(&sizing, NULL, rows, rows + items, groups))
    cdef Programme* programme = <Programme*>block
    if block != NULL:
        lay_out(programme, block, rows, rows + items, groups)
        programme.rows, programme.columns, programme.groups = rows, rows + items, groups
        programme.parent = NULL
    return programme


cdef void measure_columns(Context* context, Programme* programme) noexcept nogil:
    """Fills `matrix`, `largest` and `size` from the weights."""
    cdef Index i, j, m = programme.rows, n = programme.columns
    cdef const Weight* weights = programme.weights
    cdef double* row
    cdef double* size = programme.size
    cdef double largest
    for j in range(n):
        size[j] = 0
    for i in range(m + 1):
        row, largest = programme.matrix + i * n, 1
        for j in range(n):
            row[j] = weights[j * (m + 1) + i]
            largest = max(largest, fabs(row[j]))
        programme.largest[i] = largest
        if i < m:
            largest = 1 / largest
            for j in range(n):
                size[j] = max(size[j], fabs(row[j]) * largest)
        if spend(context, n):
            return


cdef Index mark_unfixed(const Programme* programme, uint8_t* kept) noexcept nogil:
    """Marks the columns that can still change, then goes on as `mark_needed`."""
    cdef Index j
    for j in range(programme.columns):
        kept[j] = span(programme, j) != 0
    return mark_needed(programme, kept)


cdef Index mark_needed(const Programme* programme, uint8_t* kept) noexcept nogil:
    """Adds the columns that the basis needs to the marked ones. Gives the number of marked items.

    A key that is alone in its group cannot change, so it loses its mark.
    """
    cdef Index i, g, j, members, items = 0
    for i in range(programme.rows):
        kept[i] = kept[programme.basic[i]] = True
    for g in range(programme.groups):
        kept[programme.key[g]], members = False, 0
        for j in range(programme.first[g], programme.first[g + 1]):
            members += kept[j]
        kept[programme.key[g]] = members > 0 or programme.shortfall[g] != 0
    for j in range(programme.rows, programme.columns):
        items += kept[j]
    return items


cdef void copy_marked(
    Context* context, const Programme* programme, const uint8_t* kept, Programme* part
) noexcept nogil:
    """Makes `part` the programme in which the unmarked columns stay at the point.

    It starts from the same basis. The point must not move in those columns while `part` is in use.
    """
    cdef Index i, j, m = programme.rows, latest_group = NOWHERE
    part.columns = part.groups = 0
    for j in range(programme.columns):
        if pause_at(context, j):
            return
        if not kept[j]:
            continue
        if programme.group_of[j] != latest_group:
            latest_group = programme.group_of[j]
            part.first[part.groups] = part.columns
            part.shortfall[part.groups] = programme.shortfall[latest_group]
            part.ties[part.groups] = programme.ties[latest_group]
            part.groups += 1
        append_column(programme, j, part)
    part.first[part.groups] = part.columns
    part.parent, part.count_row, part.pivots = programme, programme.count_row, programme.pivots
    for i in range(m + 1):
        part.residual[i], part.magnitude[i] = programme.residual[i], programme.magnitude[i]
    memcpy(part.inverse, programme.inverse, m * m * sizeof(double))
    spend(context, programme.columns + part.columns * (m + 4))
    measure_columns(context, part)


cdef inline void append_column(const Programme* programme, Index j, Programme* part) noexcept nogil:
    cdef Index i, k = part.columns
    cdef const Weight* weights = column_of(programme, j)
    cdef Weight* copied = column_of(part, k)
    for i in range(programme.rows + 1):
        copied[i] = weights[i]
    part.lower[k], part.upper[k] = programme.lower[j], programme.upper[j]
    part.point[k], part.origin[k] = programme.point[j], programme.origin[j]
    part.gain[k], part.side[k] = programme.gain[j], programme.side[j]
    part.role[k], part.group_of[k] = programme.role[j], part.groups - 1
    if programme.role[j] == KEY:
        part.key[part.groups - 1] = k
    elif programme.role[j] == BASIC:
        for i in range(programme.rows):
            if programme.basic[i] == j:
                part.basic[i] = k
    part.columns += 1


cdef Programme* marked_part(
    Context* context, const Programme* programme, uint8_t* kept
) noexcept nogil:
    """A new programme of the marked columns, after `mark_needed`. NULL if the search has halted."""
    cdef Index items = mark_needed(programme, kept)
    cdef Programme* part = new_programme(
        context, programme.rows, items, min(items, programme.groups)
    )
    if part != NULL:
        copy_marked(context, programme, kept, part)
    return NULL if spend(context, 0) else part


cdef Programme* unfixed_part(Context* context, const Programme* programme) noexcept nogil:
    """A new programme without the fixed columns. NULL if the search has halted."""
    cdef uint8_t* kept = <uint8_t*>need(context, programme.columns)
    if kept == NULL:
        return NULL
    mark_unfixed(programme, kept)
    return marked_part(context, programme, kept)
