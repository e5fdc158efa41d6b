"""Assertions for code without the GIL. They cost nothing outside a checked build."""

cdef extern from * nogil:
    """
    #ifdef CYTHON_WITHOUT_ASSERTIONS
    #define KNAPCORE_CHECKED 0
    #else
    #define KNAPCORE_CHECKED 1
    #endif
    #define knapcore_invariant(holds, claim) \\
        ((KNAPCORE_CHECKED && !(holds)) ? Py_FatalError(claim) : (void)0)
    """
    # Put a check that needs a loop, or a call into another module, under `if CHECKED:`.
    const bint CHECKED "KNAPCORE_CHECKED"
    # Ends the process, where Cython's `assert` in a noexcept function would print and return.
    # The message is the claim that failed.
    void invariant "knapcore_invariant" (bint holds, const char* claim)
