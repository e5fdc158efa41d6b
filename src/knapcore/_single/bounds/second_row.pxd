"""Second rows: inequalities on the changes to the break solution, beside the one on weight."""

from libc.stdint cimport int64_t

from knapcore._kernel.relaxation cimport Relaxation
from knapcore._kernel.types cimport Weight


# The changes times their coefficients sum to at most `limit`. A row counts copies, or
# it is Gomory's mixed-integer cut of a multiple of the weight row, scaled to whole numbers.
ctypedef struct SecondRow:
    int64_t limit
    int64_t each_copy  # the coefficient, in a row that counts; 0 in a cut
    int64_t multiple
    Weight modulus
    double inverse  # of the modulus
    Weight threshold


cdef inline SecondRow count_row(bint more, int64_t each_copy) noexcept nogil:
    """At most as many copies as the break solution has, or more.

    With `each_copy` near the weights, the two multipliers are of one size and equally precise.
    """
    cdef SecondRow row
    row.each_copy = -each_copy if more else each_copy
    row.limit = -each_copy if more else 0
    row.multiple = row.modulus = row.threshold = 0
    row.inverse = 0
    return row


cdef inline SecondRow gomory_row(const Relaxation* relaxation, int64_t multiple) noexcept nogil:
    cdef SecondRow row
    row.each_copy = 0
    row.multiple = multiple
    row.modulus = relaxation.break_item.weight
    row.inverse = 1.0 / row.modulus
    row.threshold = multiple * relaxation.room % row.modulus
    row.limit = multiple * relaxation.room // row.modulus * (row.modulus - row.threshold)
    return row


cdef inline int64_t coefficient(const SecondRow* row, Weight weight, bint packed) noexcept nogil:
    """Of an item that the break solution packs, so that only its removal counts, or leaves out.

    For the break item, whose weight is the modulus, the two agree.
    """
    cdef int64_t sign = 1 - 2 * <int64_t>packed
    cdef int64_t amount, whole, rest
    if row.each_copy:
        return row.each_copy
    amount = sign * row.multiple * weight
    whole = <int64_t>(amount * row.inverse) - packed
    rest = amount - whole * row.modulus
    if rest < 0 or rest > row.modulus:
        whole = amount // row.modulus - packed
        rest = amount - whole * row.modulus
    # The function is continuous, so a rest of one whole modulus is as good as none.
    return sign * (whole * (row.modulus - row.threshold) + max(rest - row.threshold, 0))
