cdef object plain(number)
cdef object positive_solution(tuple result, names)
