from knapcore._model.form cimport Form
from knapcore._solve.attempt cimport Attempt
from knapcore._solve.found cimport Found


cdef Attempt search_multiples(Found found, Form roomy)
cdef int close_gap(Found found, Form first) except -1
