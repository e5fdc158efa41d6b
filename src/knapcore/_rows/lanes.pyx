"""Runs the loops of lanes.h on the vector path that was chosen at import."""

from knapcore._kernel.vector import PATH


cdef extern from "lanes.h" nogil:
    void portable_combine_rows(const double*, const double*, Index, Index, double*)
    void avx2_combine_rows(const double*, const double*, Index, Index, double*)
    Index portable_find_entries(Query*)
    Index avx2_find_entries(Query*)

cdef bint uses_avx2 = PATH in ("avx2", "avx512")


cdef void combine_rows(
    const double* matrix, const double* factors, Index rows, Index columns, double* sums
) noexcept nogil:
    """sums = factors @ matrix, for a matrix that is stored row by row."""
    if uses_avx2:
        avx2_combine_rows(matrix, factors, rows, columns, sums)
    else:
        portable_combine_rows(matrix, factors, rows, columns, sums)


cdef Index find_entries(Query* query) noexcept nogil:
    """Puts the query's next entries in `found`, and gives their number: 0 at its end."""
    return avx2_find_entries(query) if uses_avx2 else portable_find_entries(query)
