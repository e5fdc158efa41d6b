"""Growing buffers, and a pile that merges sorted runs of states into one."""

from libc.stdint cimport int32_t, int64_t

from knapcore._kernel.context cimport Context
from knapcore._kernel.types cimport Index, Value, Weight


ctypedef struct Buffer:
    void* start
    int64_t size  # in bytes


# A partial solution. Runs and lists hold states by strictly rising weight.
ctypedef struct State:
    Weight weight
    Value value
    int64_t loss
    int32_t link  # the last of the recorded steps that lead to it
    int32_t move  # one more step, which is not recorded yet, or NO_MOVE


cdef enum:
    NO_MOVE = -1
    NO_LINK = -1
    MOST_RUNS = 64  # each run is more than twice as long as the next


ctypedef struct Pile:
    Context* context
    # Under a demand as well as a capacity, a lighter state is no substitute for a heavier one.
    # Otherwise a state is dropped where a lighter one is worth as much.
    bint two_sided
    Buffer states
    Buffer spare
    Index runs
    Index ends[MOST_RUNS + 1]  # run r lies from ends[r] up to ends[r + 1]


cdef bint enlarge(Context* context, Buffer* buffer, int64_t size, int64_t kept) noexcept nogil
cdef bint push_run(Pile* pile, Index size) noexcept nogil
cdef bint merge_runs(Pile* pile) noexcept nogil


cdef inline bint reserve(
    Context* context, Buffer* buffer, int64_t size, int64_t kept
) noexcept nogil:
    """Makes room for `size` bytes and keeps the first `kept`. Without room the search halts."""
    return size <= buffer.size or enlarge(context, buffer, size, kept)


cdef inline void open_pile(Pile* pile, Context* context, bint two_sided) noexcept nogil:
    pile.context, pile.two_sided = context, two_sided
    pile.states = pile.spare = Buffer(NULL, 0)
    pile.runs = pile.ends[0] = 0


cdef inline Index pile_size(const Pile* pile) noexcept nogil:
    return pile.ends[pile.runs]


cdef inline State* next_run(Pile* pile, Index size) noexcept nogil:
    """Where to write up to `size` states for `push_run`, or NULL if the search must halt."""
    cdef Index used = pile_size(pile)
    if not reserve(
        pile.context, &pile.states, (used + size + 1) * sizeof(State), used * sizeof(State)
    ):
        return NULL
    return <State*>pile.states.start + used
