"""What is left of a problem, as menus of its own, and the proofs of its sides.

A split divides the solutions of interest between two sides. Each side has a relaxation of its own,
and so a lower bound and fewer candidates than the whole.
"""

from libc.stdint cimport uint8_t
from libc.string cimport memset

from knapcore._groups.picking cimport (
    NOTHING,
    choose_key_width,
    loss_of,
    number_of,
    option_at,
    option_count,
    value_of,
    weight_of,
)
from knapcore._groups.pile cimport reserve
from knapcore._groups.proof cimport (
    Step,
    apply_changes,
    is_over,
    is_useful,
    open_allowance,
    scaled,
    step_to,
    update_allowance,
)
from knapcore._groups.slope cimport ALL_FIT, BINDS, HALTED, NONE_FIT, relax_menus
from knapcore._kernel.context cimport RUNNING, need, pause_at, spend
from knapcore._kernel.incumbent cimport NO_VALUE
from knapcore._kernel.memory cimport Mark, mark, release
from knapcore._kernel.types cimport Wide, capped_add, wide_add, wide_quotient, widen

cdef enum:
    GAP_PER_LIFT = 4  # a blend may widen the gap by one part in so many


cdef bint reserve_for_sides(Proof* parent) noexcept nogil:
    """The incumbent's changes outlive the remainder, so they need their room before its mark."""
    return reserve(
        parent.context,
        &parent.changes,
        parent.candidate_count * sizeof(Change),
        parent.change_count * sizeof(Change),
    )


cdef bint list_remainder(Proof* parent, Remainder* remainder) noexcept nogil:
    """False if the search must halt."""
    cdef Index i, most = 0, count = parent.candidate_count
    for i in range(count):
        most += option_count(parent.menus, parent.candidates[i].position)
    memset(remainder, 0, sizeof(Remainder))
    remainder.parent, remainder.demand, remainder.capacity = parent, parent.shortfall, parent.room
    remainder.prices = <Value*>need(parent.context, 3 * most * sizeof(Value))
    remainder.changes = <Change*>need(parent.context, most * sizeof(Change))
    cdef Index* starts = <Index*>need(parent.context, (count + 1) * sizeof(Index))
    cdef uint8_t* optional = <uint8_t*>need(parent.context, count)
    if parent.context.halt != RUNNING:
        return False
    remainder.worths, remainder.weights = remainder.prices + most, remainder.prices + 2 * most
    remainder.menus = Menus(remainder.prices, remainder.weights, starts, optional, 0, 0)
    memset(optional, True, count)
    starts[0] = 0
    for i in range(count):
        if not add_menu(remainder, parent.candidates[i].position, starts):
            return False
    return True


cdef bint add_menu(Remainder* remainder, Index menu, Index* starts) noexcept nogil:
    """Leaves out a menu that has no change to offer."""
    cdef Proof* parent = remainder.parent
    cdef Index place, option, first = starts[remainder.menus.count], end = first
    cdef Value reach = 0
    cdef Step step
    for place in range(option_count(parent.menus, menu)):
        option = option_at(parent.menus, menu, place)
        step = step_to(parent, parent.base.choice[menu], option)
        if step.loss <= parent.allowance and is_useful(parent, step):
            remainder.prices[end], remainder.worths[end] = step.price, step.worth
            remainder.weights[end], remainder.changes[end] = step.weight, Change(menu, option)
            reach = max(reach, step.worth, -step.worth)
            end += 1
        if pause_at(parent.context, place):
            return False
    remainder.reach += reach
    if end > first:
        remainder.menus.count += 1
        starts[remainder.menus.count] = end
    return not spend(parent.context, 2 * option_count(parent.menus, menu))


cdef Relaxed relax_remainder(Remainder* remainder, Base* base) noexcept nogil:
    """Fills a base that has room for its choice.

    Where the demand binds and not the capacity, it negates the remainder's weights and limits.
    """
    cdef Relaxed relaxed = relax_as_it_is(remainder, base)
    cdef Index i
    if relaxed != ALL_FIT or base.weight >= remainder.demand:
        return relaxed
    for i in range(remainder.menus.starts[remainder.menus.count]):
        remainder.weights[i] = -remainder.weights[i]
    remainder.demand, remainder.capacity = -remainder.capacity, -remainder.demand
    return relax_as_it_is(remainder, base)


cdef Relaxed relax_as_it_is(Remainder* remainder, Base* base) noexcept nogil:
    cdef Proof* parent = remainder.parent
    choose_key_width(parent.context, &remainder.menus)
    if parent.context.halt != RUNNING:
        return HALTED
    return relax_menus(
        parent.context, &remainder.menus, remainder.capacity, parent.budgets.sample_from, base
    )


cdef bint charge_toll(Remainder* remainder, int scale, Value toll) noexcept nogil:
    """Gives the menus the prices of a side, rounded up. False if the search must halt."""
    cdef Index i, n = remainder.menus.starts[remainder.menus.count]
    cdef int bits = scale - remainder.parent.scale
    for i in range(n):
        remainder.tolled[i] = -scaled(-remainder.prices[i], bits) - toll * remainder.tallies[i]
        if pause_at(remainder.parent.context, i):
            return False
    remainder.menus.values = remainder.tolled
    return not spend(remainder.parent.context, n // 2)


cdef bint open_side(Remainder* remainder, Side side, Proof* proof) noexcept nogil:
    """Finds the side's base and its limits. False if the search must halt or nothing fits."""
    cdef const Proof* parent = remainder.parent
    cdef Relaxed relaxed = HALTED
    memset(proof, 0, sizeof(Proof))
    proof.context, proof.incumbent, proof.budgets = parent.context, parent.incumbent, parent.budgets
    proof.bound, proof.two_sided = parent.bound, parent.two_sided
    proof.is_partial, proof.depth = True, parent.depth + 1
    proof.base.choice = <Index*>need(proof.context, remainder.menus.count * sizeof(Index))
    if proof.base.choice != NULL and charge_toll(remainder, side.scale, side.toll):
        relaxed = relax_remainder(remainder, &proof.base)
    if relaxed == NONE_FIT:
        proof.bound = NO_VALUE
    if relaxed != BINDS and relaxed != ALL_FIT:
        return False
    proof.menus, proof.worths, proof.scale = &remainder.menus, remainder.worths, side.scale
    proof.reach = min(2 * remainder.reach, parent.reach)
    measure_base(remainder, side, proof)
    if side.blend != NULL and not is_over(proof) and suits_as_base(proof, side.blend):
        side.lead += lift_prices(remainder, side.blend, proof)
        choose_key_width(proof.context, &remainder.menus)
        measure_base(remainder, side, proof)
    return True


cdef void measure_base(const Remainder* remainder, Side side, Proof* proof) noexcept nogil:
    cdef Value worth = 0
    cdef Index menu
    proof.base.value = proof.base.weight = 0
    for menu in range(proof.menus.count):
        worth += number_of(remainder.worths, proof.base.choice[menu])
        proof.base.value += value_of(proof.menus, proof.base.choice[menu])
        proof.base.weight += weight_of(proof.menus, proof.base.choice[menu])
    proof.room = remainder.capacity - proof.base.weight
    proof.shortfall = remainder.demand - proof.base.weight
    proof.base_worth = remainder.parent.base_worth + worth
    proof.lead = side.lead + (proof.base.value - scaled(worth, side.scale))
    open_allowance(proof)


cdef inline Value lift_for(const Proof* proof, Index menu, Index option) noexcept nogil:
    """The rise in an option's price at which it scores at least as high as the base's."""
    cdef Step step = step_to(proof, proof.base.choice[menu], option)
    cdef Wide loss = loss_of(proof.base.slope, step.price, step.weight)
    return wide_quotient(wide_add(loss, widen(proof.base.slope.run - 1)), proof.base.slope.run)


cdef bint suits_as_base(const Proof* proof, const Index* choice) noexcept nogil:
    """Whether it fits, and lifting its prices would cost only a small part of the gap."""
    cdef Value gap = scaled(max(proof.bound - proof.base_worth, proof.wanted), proof.scale)
    cdef Value lifts = 0
    cdef Weight weight = -proof.base.weight
    cdef Index menu
    gap -= scaled(proof.wanted - 1, proof.scale)
    for menu in range(proof.menus.count):
        weight += weight_of(proof.menus, choice[menu])
        if choice[menu] != proof.base.choice[menu]:
            lifts = capped_add(lifts, lift_for(proof, menu, choice[menu]))
    return weight <= proof.room and lifts <= gap // GAP_PER_LIFT


cdef Value lift_prices(Remainder* remainder, const Index* choice, Proof* proof) noexcept nogil:
    """Makes a choice the base, by raising its prices until none loses. That only weakens the bound.

    NOTHING has no price to raise, so the rest of its menu is lowered. Gives the sum of those cuts.
    """
    cdef Value lift, cuts = 0
    cdef Index menu, i
    for menu in range(proof.menus.count):
        if choice[menu] == proof.base.choice[menu]:
            continue
        lift, proof.base.choice[menu] = lift_for(proof, menu, choice[menu]), choice[menu]
        if choice[menu] != NOTHING:
            remainder.tolled[choice[menu]] += lift
            continue
        cuts += lift
        for i in range(proof.menus.starts[menu], proof.menus.starts[menu + 1]):
            remainder.tolled[i] -= lift
    return cuts


cdef Value bound_of_side(Remainder* remainder, Side side) noexcept nogil:
    cdef Mark before = mark(&remainder.parent.context.memory)
    cdef Proof proof
    side.blend = NULL
    open_side(remainder, side, &proof)
    release(&remainder.parent.context.memory, before)
    return proof.bound


cdef void adopt_solution(const Remainder* remainder, Proof* proof) noexcept nogil:
    """If the side found the incumbent, writes that as changes to the parent's base."""
    cdef Proof* parent = remainder.parent
    cdef Change* changes = <Change*>parent.changes.start
    cdef Index menu, option
    if not proof.improved:
        return
    apply_changes(proof)
    parent.improved, parent.change_count = True, 0
    for menu in range(remainder.menus.count):
        option = proof.base.choice[menu]
        if option != NOTHING:
            changes[parent.change_count] = remainder.changes[option]
            parent.change_count += 1
    update_allowance(parent)
