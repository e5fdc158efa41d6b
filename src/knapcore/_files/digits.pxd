cpdef enum Mark:
    # What a cell shows of the decimal mark. In doubt, as in 1,250, it may mark thousands instead.
    NONE = 0
    POINT = 1
    COMMA = 2
    DOUBTFUL_POINT = 3
    DOUBTFUL_COMMA = 4
    DECLINED = 5

cdef enum:
    MOST_DIGITS = 18  # that always fit in 63 bits
