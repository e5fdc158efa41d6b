from knapcore._kernel.types cimport Index
from knapcore._single.refine.course cimport Course


cdef bint run_beam(const Course* course, Index width) noexcept nogil
