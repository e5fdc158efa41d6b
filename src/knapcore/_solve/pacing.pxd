from knapcore._solve.found cimport Found


cdef class Pacer:
    cdef Found found
    cdef Py_ssize_t steps
    cdef Py_ssize_t objects_held

    cdef int step(self) except -1
    cdef int check(self) except -1
