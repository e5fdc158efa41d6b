"""Finds a short basis of what the basic items add to the rows (Lenstra, Lenstra and Lovász).

Floating point chooses the steps, but they are made on exact integers and can be undone. So the
strides span the same lattice whatever the rounding, and their phases' errors are measured.
"""

from libc.math cimport fabs, floor
from libc.stdlib cimport llabs
from libc.string cimport memcpy, memset

from knapcore._kernel.context cimport need, spend
from knapcore._kernel.types cimport highest_bit, wide_clamp, wide_product, wide_shift_right
from knapcore._rows.pricing cimport absolute, approximately
from knapcore._rows.programme cimport BASIC, NOWHERE, column_of, span


cdef enum:
    MOST_STEPS = 2000  # beyond these, rounding has made a cycle
    FACTOR_BITS = 44  # beyond a row's largest weight, so that rounding a factor hardly shows

cdef double LOVASZ = 0.9  # strides swap if that cuts the first one's square to this share
cdef double LARGEST_EFFECT = 2.0 ** 58
cdef double LARGEST_FACTOR = 2.0 ** 62
cdef double FINEST = 2.0 ** -16  # of a row's largest weight: finer scales cost the phases digits


# Gram and Schmidt's orthogonal basis, with each row in units of the range that its total may have.
ctypedef struct Frame:
    double scales[MOST_LATTICE_ROWS]
    double vectors[MOST_RANK][MOST_LATTICE_ROWS]
    double squares[MOST_RANK]
    double shares[MOST_RANK][MOST_RANK]  # of each earlier vector in a stride


cdef Lattice* find_lattice(
    Context* context, const Programme* programme, Wide allowance, Count least_span
) noexcept nogil:
    """For a priced programme. NULL where no item is free, or the numbers are too long."""
    cdef Lattice* lattice
    cdef Frame frame
    cdef Index r, j, m = programme.rows
    if m > MOST_LATTICE_ROWS or least_span == 0:
        return NULL
    lattice = <Lattice*>need(context, sizeof(Lattice))
    if lattice == NULL:
        return NULL
    lattice.rank, lattice.rows = 0, m
    for r in range(m):
        j = programme.basic[r]
        if j >= m and programme.group_of[j] == NOWHERE and span(programme, j) >= least_span:
            if lattice.rank < MOST_RANK:
                add_item(lattice, programme, j)
        frame.scales[r] = row_scale(programme, r, allowance)
        lattice.shifts[r] = FACTOR_BITS + highest_bit(<int64_t>programme.largest[r])
    if lattice.rank and shorten(context, lattice, &frame) and set_factors(lattice, &frame):
        return lattice if measure_strides(lattice) else NULL
    return NULL


cdef void add_item(Lattice* lattice, const Programme* programme, Index j) noexcept nogil:
    cdef Weight* stride = lattice.strides[lattice.rank]
    memset(stride, 0, MOST_WIDTH * sizeof(Weight))
    memcpy(stride, column_of(programme, j), counts_at(lattice) * sizeof(Weight))
    stride[counts_at(lattice) + lattice.rank], lattice.items[lattice.rank] = 1, j
    lattice.rank += 1


cdef double row_scale(const Programme* programme, Index row, Wide allowance) noexcept nogil:
    """One over the range of the row's total. A row with room to spare does not count."""
    cdef double price = approximately(absolute(programme.reduced[row]))
    cdef double width = span(programme, row)
    if programme.role[row] == BASIC and width:
        return 0
    if price * width > approximately(allowance):
        width = approximately(allowance) / price
    return 1 / max(1 + width, FINEST * programme.largest[row])


cdef bint orthogonalise(const Lattice* lattice, Frame* frame, Index k) noexcept nogil:
    """Brings stride k into the frame. False if it seems to depend on the earlier ones."""
    cdef double* vector = frame.vectors[k]
    cdef double total
    cdef Index i, earlier
    for i in range(lattice.rows):
        vector[i] = lattice.strides[k][i] * frame.scales[i]
    for earlier in range(k):
        total = 0
        for i in range(lattice.rows):
            total += vector[i] * frame.vectors[earlier][i]
        frame.shares[k][earlier] = total = total / frame.squares[earlier]
        for i in range(lattice.rows):
            vector[i] -= total * frame.vectors[earlier][i]
    frame.squares[k] = 0
    for i in range(lattice.rows):
        frame.squares[k] += vector[i] * vector[i]
    return frame.squares[k] > 0


cdef bint take_off_earlier(Lattice* lattice, Frame* frame, Index k) noexcept nogil:
    """Takes the nearest whole multiple of each earlier stride off stride k, unless it overflows."""
    cdef Index i, earlier
    cdef double times
    for earlier in range(k - 1, -1, -1):
        times = floor(frame.shares[k][earlier] + 0.5)
        if times == 0:
            continue
        for i in range(phases_at(lattice)):
            if not (
                fabs(times) * (llabs(lattice.strides[earlier][i]) + 1)
                + llabs(lattice.strides[k][i]) < LARGEST_EFFECT
            ):
                return False
            lattice.strides[k][i] -= <Weight>times * lattice.strides[earlier][i]
        for i in range(earlier):
            frame.shares[k][i] -= times * frame.shares[earlier][i]
    return True


cdef bint shorten(Context* context, Lattice* lattice, Frame* frame) noexcept nogil:
    """Makes the strides short and nearly orthogonal, and leaves the frame of the result."""
    cdef Weight* stride
    cdef Weight* before
    cdef Index i, _, k = 0
    cdef double share
    for _ in range(MOST_STEPS):
        if spend(context, 10 + k * lattice.rows) or not (
            orthogonalise(lattice, frame, k)
            and take_off_earlier(lattice, frame, k)
            and orthogonalise(lattice, frame, k)
        ):
            return False
        share = frame.shares[k][k - 1] if k else 0
        if k and frame.squares[k] < (LOVASZ - share * share) * frame.squares[k - 1]:
            stride, before = lattice.strides[k], lattice.strides[k - 1]
            for i in range(phases_at(lattice)):
                stride[i], before[i] = before[i], stride[i]
            k -= 1
        elif k + 1 == lattice.rank:
            return True
        else:
            k += 1
    return False


cdef bint set_factors(Lattice* lattice, Frame* frame) noexcept nogil:
    """Turns the frame into the dual basis, and rounds that. False where a factor is too large."""
    cdef Index i, k, later
    cdef double factor
    for k in range(lattice.rank - 1, -1, -1):
        for i in range(lattice.rows):
            factor = frame.vectors[k][i] / frame.squares[k]
            for later in range(k + 1, lattice.rank):
                factor -= frame.shares[later][k] * frame.vectors[later][i]
            frame.vectors[k][i] = factor
            factor *= frame.scales[i] * (<int64_t>1 << FACTOR_BITS)
            factor *= <int64_t>1 << (lattice.shifts[i] - FACTOR_BITS)
            if not fabs(factor) < LARGEST_FACTOR:
                return False
            lattice.factors[k][i] = <int64_t>factor
    return True


cdef bint find_phases(
    const Lattice* lattice, const Weight* effects, int64_t* phases
) noexcept nogil:
    """Each falls short by less than one unit for each row. False where one could be too large."""
    cdef int64_t term, limit = (<int64_t>1 << PHASE_BITS + CELL_BITS) // MOST_LATTICE_ROWS
    cdef Index i, k
    for k in range(lattice.rank):
        phases[k] = 0
        for i in range(lattice.rows):
            term = wide_clamp(wide_shift_right(
                wide_product(lattice.factors[k][i], effects[i]), lattice.shifts[i] - PHASE_BITS
            ))
            if not -limit < term < limit:
                return False
            phases[k] += term
    return True


cdef bint measure_strides(Lattice* lattice) noexcept nogil:
    """Sets `stride_error` and `most_strides`. False where the phases are of no use."""
    cdef int64_t phases[MOST_RANK]
    cdef int64_t worst, cell = <int64_t>1 << PHASE_BITS
    cdef Weight largest = 1
    cdef Index i, k
    lattice.stride_error = 0
    for k in range(lattice.rank):
        if not find_phases(lattice, lattice.strides[k], phases):
            return False
        worst = 0
        for i in range(lattice.rank):
            worst = max(worst, llabs(phases[i] - cell * (i == k)))
        lattice.stride_error += worst + lattice.rows
        for i in range(phases_at(lattice)):
            largest = max(largest, llabs(lattice.strides[k][i]))
    lattice.most_strides = min(<Weight>LARGEST_EFFECT // lattice.rank // largest, 1 << CELL_BITS)
    return 2 * lattice.stride_error < cell
