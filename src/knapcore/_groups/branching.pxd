from knapcore._groups.sides cimport Remainder, Side
from knapcore._kernel.types cimport Index


cdef enum:
    MOST_BRANCHES = 32  # each costs a relaxation of the remainder


cdef Index split_by_break_menu(Remainder* remainder, Side* sides) noexcept nogil
