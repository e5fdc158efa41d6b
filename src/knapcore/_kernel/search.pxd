cimport cython
from libc.stdint cimport int64_t

from knapcore._kernel.context cimport Context
from knapcore._kernel.result cimport Result
from knapcore._kernel.types cimport Index


@cython.final
cdef class StopFlag:
    cdef int raised


@cython.final
cdef class Answer:
    cdef Result result
    cdef readonly object counts


@cython.final
cdef class Search:
    cdef Context context
    cdef double began
    cdef double time_limit
    cdef int64_t memory_limit
    cdef double gap
    cdef double origin
    cdef object report
    cdef StopFlag stop
    cdef BaseException error

    cdef Context* begin(self, Index items) noexcept nogil
    cdef int finish(self) except -1
    cdef Answer answer(self, object counts, Result result)
