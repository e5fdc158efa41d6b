cimport numpy as cnp


cpdef cnp.ndarray pack(list entries)
