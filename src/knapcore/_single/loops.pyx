"""Chooses the stages' loops for the vector path, once, at import."""

from knapcore._kernel.vector import PATH


cdef extern from "loop_paths.h":
    const Loops baseline_loops
    const Loops avx2_loops


loops = &avx2_loops if PATH in ("avx2", "avx512") else &baseline_loops
