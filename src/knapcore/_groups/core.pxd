"""The core: the changes to the base that one round of the proof looks at."""

from libc.stdint cimport int64_t

from knapcore._groups.picking cimport Change
from knapcore._groups.pile cimport Buffer, reserve
from knapcore._groups.proof cimport Proof
from knapcore._kernel.context cimport Context
from knapcore._kernel.types cimport Index, Value, Weight


# What some changes add to the base. There are several only where equal menus change together.
ctypedef struct Move:
    Weight weight
    Value value
    int64_t loss
    Index first_change
    Index change_count


# A solution makes at most one of a stage's moves, which are listed by rising weight.
ctypedef struct Stage:
    Index first_move
    Index move_count
    int64_t least_loss
    int64_t least_loss_after  # of any move in a later stage


ctypedef struct Core:
    Buffer stages, moves, changes
    Index stage_count, move_count, change_count
    int64_t least_loss_outside  # of any change that is left out
    Buffer ranking  # scratch


cdef bint open_candidates(Proof* proof) noexcept nogil
cdef bint price_menus(Proof* proof) noexcept nogil
cdef bint price_near_menus(Proof* proof) noexcept nogil
cdef void drop_candidates(Proof* proof) noexcept nogil
cdef Index count_candidates(Proof* proof) noexcept nogil
cdef bint sample_candidates(Proof* proof, Index size, int64_t limit) noexcept nogil
cdef bint gather_core(Proof* proof, Core* core, Index menus, Index moves) noexcept nogil
cdef bint put_largest_first(Proof* proof, Core* core) noexcept nogil
cdef void link_stages(Core* core) noexcept nogil


cdef inline Stage* stages_of(const Core* core) noexcept nogil:
    return <Stage*>core.stages.start


cdef inline Move* moves_of(const Core* core) noexcept nogil:
    return <Move*>core.moves.start


cdef inline Change* changes_of(const Core* core) noexcept nogil:
    return <Change*>core.changes.start


cdef inline bint reserve_changes(Context* context, Core* core, Index more) noexcept nogil:
    cdef int64_t used = core.change_count * sizeof(Change)
    return reserve(context, &core.changes, used + more * sizeof(Change), used)
