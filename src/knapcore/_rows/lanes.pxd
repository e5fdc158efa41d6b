from knapcore._kernel.types cimport Index


cdef inline void combine_rows(
    const double* matrix, const double* factors, Index rows, Index columns, double* sums
) noexcept nogil:
    cdef Index i, j
    cdef double factor
    for j in range(columns):
        sums[j] = 0
    for i in range(rows):
        factor = factors[i]
        if factor != 0:
            for j in range(columns):
                sums[j] += factor * matrix[i * columns + j]
