"""Splits a problem by the option of its break menu.

Where that menu is far larger than the rest, as the embedding of a network is beside its other
layers, it alone causes the gap. With its option pinned the slope is another, and the gap is small.
"""

from libc.string cimport memset

from knapcore._groups.picking cimport Change, option_at, option_count, value_of, weight_of
from knapcore._groups.pile cimport reserve
from knapcore._groups.proof cimport apply_changes, change_loss, update_allowance
from knapcore._groups.slope cimport (
    HALTED,
    MOST_PINS,
    NONE_FIT,
    relax_menus,
    relaxed_value,
)
from knapcore._kernel.context cimport need
from knapcore._kernel.incumbent cimport NO_VALUE
from knapcore._kernel.memory cimport Mark, mark, release
from knapcore._kernel.ordering cimport Keyed, sort
from knapcore._kernel.types cimport Value, Weight

cdef double MOST_GAP_LEFT = 0.6  # in any branch, as a share of the gap; else the lists do better


cdef Index list_branches(Proof* proof, Index* options) noexcept nogil:
    """Lists the break menu's options that may be of interest, the highest bound first.

    Gives their number, or -1 if branching is not worth while or the search must halt.
    """
    cdef Keyed ranking[MOST_BRANCHES]
    cdef Value bound, least = proof.base.value + proof.wanted
    cdef Index i, size = 0, count
    if proof.two_sided or proof.base.pin_count == MOST_PINS:
        return -1
    count = list_affordable(proof, options)
    for i in range(count):
        bound = bound_of_branch(proof, options[i])
        if bound >= least:
            if bound - least + 1 > MOST_GAP_LEFT * (proof.bound - least + 1):
                return -1
            ranking[size] = Keyed(-bound, options[i])
            size += 1
    # The changes outlive the branches' storage, so they need their room beforehand.
    if count < 0 or not reserve(
        proof.context,
        &proof.changes,
        proof.menus.count * sizeof(Change),
        proof.change_count * sizeof(Change),
    ):
        return -1
    sort(proof.context, ranking, 0, size)
    for i in range(size):
        options[i] = ranking[i].position
    return size


cdef Index list_affordable(const Proof* proof, Index* options) noexcept nogil:
    """The break menu's options within the allowance. Gives their number, or -1 for too many."""
    cdef Index menu = proof.base.break_menu, chosen = proof.base.choice[menu]
    cdef Index place, option, size = 0
    cdef Value value
    cdef Weight weight
    for place in range(option_count(proof.menus, menu)):
        option = option_at(proof.menus, menu, place)
        value = value_of(proof.menus, option) - value_of(proof.menus, chosen)
        weight = weight_of(proof.menus, option) - weight_of(proof.menus, chosen)
        if option != chosen and weight >= 0 and value <= 0:
            continue
        if change_loss(proof, value, weight) <= proof.allowance:
            if size == MOST_BRANCHES:
                return -1
            options[size] = option
            size += 1
    return size


cdef Value bound_of_branch(const Proof* proof, Index option) noexcept nogil:
    cdef Mark before = mark(&proof.context.memory)
    cdef Proof branch
    cdef Relaxed relaxed = open_branch(proof, option, &branch)
    release(&proof.context.memory, before)
    if relaxed == HALTED or relaxed == NONE_FIT:
        return branch.bound
    return relaxed_value(&branch.base, proof.base.weight + proof.room)


cdef Relaxed open_branch(const Proof* proof, Index option, Proof* branch) noexcept nogil:
    """Finds the base of the problem in which the break menu has this option."""
    cdef Relaxed relaxed
    memset(branch, 0, sizeof(Proof))
    branch.context, branch.incumbent = proof.context, proof.incumbent
    branch.budgets, branch.menus, branch.bound = proof.budgets, proof.menus, proof.bound
    branch.base = proof.base
    branch.base.pins[branch.base.pin_count] = Change(proof.base.break_menu, option)
    branch.base.pin_count += 1
    branch.base.choice = <Index*>need(branch.context, proof.menus.count * sizeof(Index))
    if branch.base.choice == NULL:
        return HALTED
    relaxed = relax_menus(
        branch.context,
        proof.menus,
        proof.base.weight + proof.room,
        proof.budgets.sample_from,
        &branch.base,
    )
    if relaxed == NONE_FIT:
        branch.bound = NO_VALUE
    return relaxed


cdef void adopt_solution(Proof* proof, Proof* branch) noexcept nogil:
    """If the branch found the incumbent, writes that as changes to the proof's own base."""
    cdef Change* changes = <Change*>proof.changes.start
    cdef Index menu
    if not branch.improved:
        return
    apply_changes(branch)
    proof.improved, proof.change_count = True, 0
    for menu in range(proof.menus.count):
        changes[proof.change_count] = Change(menu, branch.base.choice[menu])
        proof.change_count += branch.base.choice[menu] != proof.base.choice[menu]
    update_allowance(proof)
