"""The basis of the simplex method and its inverse. Groups stay out of it, through their keys."""

from libc.math cimport INFINITY, fabs

from knapcore._kernel.context cimport spend
from knapcore._kernel.types cimport Count
from knapcore._rows.programme cimport AT_BOUND, BASIC, KEY, move_to, rest_at, room

# Values are disturbed by this share, far above their rounding, so that ties cannot make a cycle.
cdef double DISTURBANCE = 2.0 ** -38
# A pivot this small beside its column has lost all its digits.
cdef double SINGULAR = 1e-15


cdef void start_basis(Programme* programme) noexcept nogil:
    """Makes the rows' totals basic, and puts each item at the bound that its value asks for."""
    cdef Index i, j, g, m = programme.rows
    cdef double* gain = programme.gain
    cdef double value
    for i in range(m * m):
        programme.inverse[i] = 0
    for i in range(m):
        programme.basic[i], programme.role[i], programme.inverse[i * m + i] = i, BASIC, -1
        gain[i] = programme.side[i] = 0
    for j in range(m, programme.columns):
        value = column_of(programme, j)[m]
        gain[j] = value - (fabs(value) + 1) * DISTURBANCE * jitter(programme.origin[j])
        rest_at(programme, j, gain[j] > 0 and programme.group_of[j] == NOWHERE)
    for g in range(programme.groups):
        i = programme.first[g]
        for j in range(i + 1, programme.first[g + 1]):
            if gain[j] > gain[i]:
                i = j
        programme.ties[g] = 0
        make_key(programme, i)
    programme.pivots = 0


cdef inline void make_key(Programme* programme, Index member) noexcept nogil:
    cdef Index j, g = programme.group_of[member]
    cdef double gain = programme.gain[member]
    programme.key[g], programme.role[member], programme.side[member] = member, KEY, 0
    for j in range(programme.first[g], programme.first[g + 1]):
        programme.gain[j] -= gain


cdef void change_key(Programme* programme, Index member, bint top) noexcept nogil:
    """For a group without basic members. The old key goes to its upper bound if `top`."""
    rest_at(programme, programme.key[programme.group_of[member]], top)
    make_key(programme, member)


cdef bint settle_groups(Context* context, Programme* programme) noexcept nogil:
    """Meets the sum of each group without basic members, at the least loss.

    False where a group's bounds cannot meet its sum, or the search has halted.
    """
    cdef Index g
    for g in range(programme.groups):
        if programme.shortfall[g] != 0 and programme.ties[g] == 0:
            if not settle_group(context, programme, g):
                return False
    return True


cdef bint settle_group(Context* context, Programme* programme, Index g) noexcept nogil:
    cdef bint upward = programme.shortfall[g] > 0
    cdef Count amount, sign = 1 if upward else -1
    cdef Index j, cheapest, key
    while True:
        key = programme.key[g]
        amount = min(sign * programme.shortfall[g], room(programme, key, upward))
        move_to(programme, key, programme.point[key] + sign * amount)
        if programme.shortfall[g] == 0:
            return True
        cheapest = NOWHERE
        for j in range(programme.first[g], programme.first[g + 1]):
            if programme.side[j] == sign and (
                cheapest == NOWHERE or sign * programme.gain[j] > sign * programme.gain[cheapest]
            ):
                cheapest = j
        if cheapest == NOWHERE or spend(context, programme.first[g + 1] - programme.first[g]):
            return False
        change_key(programme, cheapest, upward)


cdef void swap_with_key(Programme* programme, Index position) noexcept nogil:
    """Makes a basic member its group's key, and the key basic. The solution stays as it is."""
    cdef Index i, r, m = programme.rows, member = programme.basic[position]
    cdef Index g = programme.group_of[member]
    cdef double* row = programme.inverse + position * m
    for r in range(m):
        if r != position and programme.group_of[programme.basic[r]] == g:
            for i in range(m):
                row[i] += programme.inverse[r * m + i]
    for i in range(m):
        row[i] = -row[i]
    programme.basic[position], programme.role[programme.key[g]] = programme.key[g], BASIC
    programme.key[g], programme.role[member] = member, KEY


cdef double* express(Programme* programme, Index j) noexcept nogil:
    """Column j in terms of the basis. The result lies in the scratch space."""
    cdef Index i, r, m = programme.rows
    cdef double* column = programme.scratch
    cdef double* terms = programme.scratch + m
    cdef double total
    for i in range(m):
        column[i] = relative_weight(programme, j, i)
    for r in range(m):
        total = 0
        for i in range(m):
            total += programme.inverse[r * m + i] * column[i]
        terms[r] = total
    return terms


cdef void eliminate(Programme* programme, const double* terms, Index position) noexcept nogil:
    """Updates the inverse for a column with these terms that takes over a position."""
    cdef Index i, r, m = programme.rows
    cdef double* pivot_row = programme.inverse + position * m
    cdef double* row
    cdef double factor = 1 / terms[position]
    for i in range(m):
        pivot_row[i] *= factor
    for r in range(m):
        row, factor = programme.inverse + r * m, terms[r]
        if r != position and factor != 0:
            for i in range(m):
                row[i] -= factor * pivot_row[i]


cdef bint exchange(Programme* programme, Index position, Index entering, bint top) noexcept nogil:
    """Pivots. The leaving column goes to its upper bound if `top`. False for a pivot of no use."""
    cdef const double* terms = express(programme, entering)
    cdef Index leaving = programme.basic[position]
    if not 0 < fabs(terms[position]) < INFINITY:
        return False
    eliminate(programme, terms, position)
    rest_at(programme, leaving, top)
    programme.basic[position], programme.role[entering] = entering, BASIC
    programme.side[entering] = programme.gain[entering] = 0
    if programme.group_of[leaving] != NOWHERE:
        programme.ties[programme.group_of[leaving]] -= 1
    if programme.group_of[entering] != NOWHERE:
        programme.ties[programme.group_of[entering]] += 1
    programme.pivots += 1
    return True


cdef void invert_basis(Context* context, Programme* programme) noexcept nogil:
    """Computes the inverse afresh, or starts over where the basis has become singular.

    The basic items are pivoted into the basis of the rows' totals one by one, each in the place of
    the total, among those that have to leave, where its scaled term is largest.
    """
    cdef Index i, j, position, m = programme.rows
    cdef const double* terms
    cdef double largest
    for i in range(m * m):
        programme.inverse[i] = 0
    for i in range(m):
        programme.basic[i], programme.inverse[i * m + i] = i, -1
    for j in range(m, programme.columns):
        if programme.role[j] != BASIC:
            continue
        terms, position, largest = express(programme, j), NOWHERE, SINGULAR * programme.size[j]
        for i in range(m):
            if programme.basic[i] == i and programme.role[i] == AT_BOUND:
                if fabs(terms[i]) > largest * programme.largest[i]:
                    position, largest = i, fabs(terms[i]) / programme.largest[i]
        if position == NOWHERE:
            start_basis(programme)
            return
        eliminate(programme, terms, position)
        programme.basic[position] = j
        spend(context, m * m // 2)
    programme.pivots = 0
