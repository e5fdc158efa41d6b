"""Tightens the room and the value of interest by what divides every change that is left."""

from knapcore._groups.picking cimport Menus, option_at, option_count
from knapcore._groups.proof cimport Step, bound_by_loss, bound_value, step_to, update_allowance
from knapcore._kernel.context cimport pause_at, spend
from knapcore._kernel.types cimport Index, Value, Weight


cdef void round_to_divisors(Proof* proof) noexcept nogil:
    cdef const Menus* menus = proof.menus
    cdef Value value_unit = 0
    cdef Weight weight_unit = 0
    cdef Index i, place, menu, chosen
    cdef Step step
    for i in range(proof.candidate_count):
        menu = proof.candidates[i].position
        chosen = proof.base.choice[menu]
        for place in range(option_count(menus, menu)):
            step = step_to(proof, chosen, option_at(menus, menu, place))
            if step.loss <= proof.allowance:
                value_unit = common_divisor(value_unit, step.worth)
                weight_unit = common_divisor(weight_unit, step.weight)
            if (value_unit == 1 and weight_unit == 1) or pause_at(proof.context, place):
                return
        if spend(proof.context, 2 * option_count(menus, menu)):
            return
    if weight_unit > 1:
        proof.room -= proof.room % weight_unit
    proof.unit = max(value_unit, 1)
    update_allowance(proof)
    bound_by_loss(proof, 0)
    if proof.room < proof.shortfall:
        bound_value(proof, proof.incumbent.to_beat)


cdef inline Value common_divisor(Value divisor, Value number) noexcept nogil:
    """The greatest one. `divisor` is not negative."""
    if divisor == 1:
        return 1
    number = -number if number < 0 else number
    while divisor:
        number, divisor = divisor, number % divisor
    return number
