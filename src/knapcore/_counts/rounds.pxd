from libc.stdint cimport int64_t

from knapcore._counts.moves cimport MoveOrder
from knapcore._counts.pricing cimport Loss, Priced
from knapcore._counts.task cimport Progress, Span, Task
from knapcore._kernel.types cimport Index, Value


# The ways to search one core.
cdef enum Way:
    BY_LISTS = 0
    AMONG_FEW = 1


# How far the rounds of one way have come.
ctypedef struct Pace:
    Index size  # of the last finished round's core
    Loss allowed  # in that round
    int64_t work  # of that round
    Index effort  # the sum of the finished rounds' strides
    Index stride  # how many items the next round adds


# The search of the solutions within some limits on the count. It can be paused between rounds.
ctypedef struct Rounds:
    Priced priced
    MoveOrder order
    bint begun
    bint has_residues
    int64_t fill_work  # the most that a fill with ties has run out of, or BEYOND once one has ended
    Value first_value  # an incumbent worth more was found here, and so its counts are at hand
    Pace paces[2]  # by way


cdef Progress open_rounds(const Task* task, Span count, Rounds* rounds) noexcept nogil
cdef Progress run_rounds(
    const Task* task, Rounds* rounds, Way way, int64_t most_work
) noexcept nogil
