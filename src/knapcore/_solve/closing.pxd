from knapcore._model.form cimport Form
from knapcore._solve.found cimport Found


cdef int close_gap(Found found, Form first) except -1
