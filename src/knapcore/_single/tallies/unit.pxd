from knapcore._kernel.types cimport Index, Weight


cdef enum:
    UNIT_SAMPLE = 32  # weights: so many are never near the multiples of a large unit by chance


cdef double find_unit(const Weight* weights, Index n) noexcept nogil
