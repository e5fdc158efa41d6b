from knapcore._solve.found cimport Found
from knapcore._solve.pacing cimport Pacer


cdef int list_choices(Found found, remainder, Pacer pacer) except -1
