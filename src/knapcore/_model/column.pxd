cimport numpy as cnp


cdef class Column:
    cdef readonly cnp.ndarray digits
    cdef readonly cnp.ndarray shifts
    cdef readonly object denominator
    cdef readonly object kind
    cdef readonly bint noisy

    cdef bint is_plain(self) noexcept
    cpdef object total(self, cnp.ndarray counts)
    cpdef object ceiling(self)
    cpdef object divisor(self)
    cpdef Column magnitudes(self, cnp.ndarray kept, Py_ssize_t size)
    cpdef cnp.ndarray in_steps(self, object step, bint upwards)
    cdef object express(self, object numerator, int outwards)


cdef Column new_column(cnp.ndarray digits, cnp.ndarray shifts, object denominator, object kind)
cdef cnp.ndarray gather(cnp.ndarray numbers, cnp.ndarray kept, Py_ssize_t size)
cdef object power_of_ten(Py_ssize_t exponent)
cdef object decimal_step(object amount)
cpdef tuple exact_ratio(object number)
