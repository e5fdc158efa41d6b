from libc.stdint cimport int64_t


# Tests shrink these, or turn a stage off with 0.
ctypedef struct Budgets:
    int64_t first_turn  # the work of the first round's search of the whole tree
    int64_t first_core  # the items in the first core
    int64_t least_to_copy  # a programme of fewer items is not copied to drop its fixed ones
    int64_t most_group_work  # a group whose keys would take more work becomes a row


cdef inline Budgets usual_budgets() noexcept nogil:
    return Budgets(
        first_turn=20_000,
        first_core=12,
        least_to_copy=24,
        most_group_work=100_000,
    )
