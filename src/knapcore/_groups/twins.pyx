"""Shortens a core that has many equal stages, as equal layers or equal customers give.

Equal stages can swap their moves, so let the moves with the greater losses be made by the earlier
ones. If the t-th makes a move, then t moves lose at least as much, and t times its loss is within
the allowance. Most twins are thus left with one move or none. Those with one are bundled into lots
of 1, 2, 4, ..., which can make up any number of them.
"""

from libc.stdint cimport int64_t, uint64_t

from knapcore._groups.core cimport (
    Move,
    Stage,
    changes_of,
    link_stages,
    moves_of,
    reserve_changes,
    stages_of,
)
from knapcore._groups.pile cimport reserve
from knapcore._kernel.context cimport RUNNING, spend
from knapcore._kernel.ordering cimport Keyed, sort
from knapcore._kernel.types cimport Index, capped_product

cdef uint64_t MIXER = 0x9E3779B97F4A7C15ULL  # odd, with bits in no pattern


cdef bint bundle_twins(Proof* proof, Core* core) noexcept nogil:
    """Each move must have one change. False if the search must halt."""
    cdef Index i, first = 0, n = core.stage_count
    cdef Stage* stages = stages_of(core)
    cdef Keyed* ranking
    if not reserve(proof.context, &core.ranking, n * sizeof(Keyed), 0):
        return False
    ranking = <Keyed*>core.ranking.start
    for i in range(n):
        ranking[i] = Keyed(fingerprint(core, &stages[i]), i)
        if spend(proof.context, stages[i].move_count):
            return False
    sort(proof.context, ranking, 0, n)
    for i in range(1, n + 1):
        if spend(proof.context, 1):
            return False
        if i == n or not are_twins(core, ranking + first, ranking + i):
            if i - first > 1 and not thin_out(proof, core, ranking + first, i - first):
                return False
            first = i
    core.stage_count = 0
    for i in range(n):
        stages[core.stage_count] = stages[i]
        core.stage_count += stages[i].move_count > 0
    link_stages(core)
    return proof.context.halt == RUNNING


cdef inline int64_t fingerprint(const Core* core, const Stage* stage) noexcept nogil:
    cdef const Move* moves = moves_of(core) + stage.first_move
    cdef uint64_t mixed = 0
    cdef Index i
    for i in range(stage.move_count):
        mixed = ((mixed + <uint64_t>moves[i].weight) * MIXER + <uint64_t>moves[i].value) * MIXER
    return mixed >> 1


cdef inline bint are_twins(const Core* core, const Keyed* one, const Keyed* other) noexcept nogil:
    cdef const Stage* stages = stages_of(core)
    cdef const Move* moves = moves_of(core) + stages[one.position].first_move
    cdef const Move* others = moves_of(core) + stages[other.position].first_move
    cdef Index i, size = stages[one.position].move_count
    if one.key != other.key or size != stages[other.position].move_count:
        return False
    for i in range(size):
        if moves[i].weight != others[i].weight or moves[i].value != others[i].value:
            return False
        if moves[i].loss != others[i].loss:
            return False
    return True


cdef bint thin_out(Proof* proof, Core* core, const Keyed* twins, Index n) noexcept nogil:
    cdef Index i, t, kept, first_single = 0, end_single = 0
    cdef Stage* stage
    cdef Move* moves
    for t in range(n):
        stage = &stages_of(core)[twins[t].position]
        moves, kept = moves_of(core) + stage.first_move, 0
        for i in range(stage.move_count):
            moves[kept] = moves[i]
            kept += capped_product(t + 1, moves[i].loss) <= proof.allowance
        stage.move_count = kept
        first_single += kept > 1
        end_single += kept > 0
    return bundle(proof, core, twins + first_single, end_single - first_single)


cdef bint bundle(Proof* proof, Core* core, const Keyed* twins, Index n) noexcept nogil:
    """The first stage of each lot makes the changes of all, and the others are emptied."""
    cdef Index t, first_change, lot = 1, done = 0
    cdef Stage* stage
    cdef Move* move
    if not reserve_changes(proof.context, core, n):
        return False
    while done < n:
        lot, first_change = min(lot, n - done), core.change_count
        for t in range(done, done + lot):
            stage = &stages_of(core)[twins[t].position]
            stage.move_count = t == done
            move = &moves_of(core)[stage.first_move]
            changes_of(core)[core.change_count] = changes_of(core)[move.first_change]
            core.change_count += 1
        move = &moves_of(core)[stages_of(core)[twins[done].position].first_move]
        move[0] = Move(lot * move.weight, lot * move.value, lot * move.loss, first_change, lot)
        done, lot = done + lot, 2 * lot
    return True
