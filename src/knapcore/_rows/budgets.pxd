from libc.stdint cimport INT64_MAX, int64_t


# Tests shrink these, or turn a stage off with 0.
ctypedef struct Budgets:
    int64_t most_work  # after which no further round begins
    int64_t first_turn  # the work that the first round counts in, for a programme of few items
    int64_t rounding
    int64_t sampling
    int64_t first_core  # the items in the first core
    int64_t first_neighbours  # the free items in the first neighbourhood
    int64_t least_to_copy  # a programme of fewer items is not copied to drop its fixed ones
    int64_t most_group_work  # a group whose keys would take more work becomes a row
    int64_t tree
    int64_t meetings
    int64_t blocks
    int64_t most_entries  # in a meeting's table
    int64_t most_units  # that a meeting moves
    int64_t moves_per_unit
    int64_t free_span  # a basic item with such a range joins the lattice
    int64_t always_folds  # even where a meeting without the lattice promises more


cdef inline Budgets usual_budgets() noexcept nogil:
    return Budgets(
        most_work=INT64_MAX,
        first_turn=5000,
        rounding=1,
        sampling=1,
        first_core=12,
        first_neighbours=24,
        least_to_copy=24,
        most_group_work=2_000_000,
        tree=1,
        meetings=1,
        blocks=1,
        most_entries=1 << 22,
        most_units=4096,
        moves_per_unit=2048,
        free_span=2,
        always_folds=0,
    )
