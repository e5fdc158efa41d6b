cdef object plain(number)
