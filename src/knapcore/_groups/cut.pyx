"""A bound for menus in which each step up is worth a multiple of its weight plus one fixed bonus.

There the relaxation collects a fraction of a bonus that no solution can. So give each option a
whole number, its count of bonuses, and let K be the most that a solution of interest can have. Then

    value <= bonus * K + (the relaxation of the values less their bonuses).

That holds for any counts and any bonus that is not negative. Floating point only chooses them.
"""

from libc.math cimport fabs
from libc.stdint cimport int64_t

from knapcore._groups.picking cimport Menus, choose_key_width, value_of, weight_of
from knapcore._groups.proof cimport bound_value
from knapcore._groups.slope cimport HALTED, NONE_FIT, Base, Relaxed, relax_menus, relaxed_value
from knapcore._kernel.context cimport RUNNING, need, pause_at, spend
from knapcore._kernel.memory cimport Mark, mark, release
from knapcore._kernel.types cimport Index, Value, Weight

cdef enum:
    SAMPLED_STEPS = 12
    LEAST_STEPS = 3  # any two lie on a line

cdef double MOST_DEVIATION = 1 / 16.0  # of a step from the line, as a share of the bonus
cdef double MOST_TOTAL = 2.0 ** 59  # so that the new values keep to the limits on a problem


# A step of weight w is worth about ratio * w + bonus.
ctypedef struct Fit:
    double ratio
    double bonus


cdef bint cut_by_count(Proof* proof) noexcept nogil:
    """Says whether a better incumbent could make another try worth while."""
    cdef Mark before = mark(&proof.context.memory)
    cdef Fit fit
    if not fit_steps(proof, &fit):
        return False
    bound_with(proof, fit)
    release(&proof.context.memory, before)
    return fit.bonus < 0


cdef bint fit_steps(Proof* proof, Fit* fit) noexcept nogil:
    """Lays a line through a sample of steps from the base, and says whether all lie near it."""
    cdef double values[SAMPLED_STEPS]
    cdef double weights[SAMPLED_STEPS]
    cdef Index i, menu, size = 0, lightest = 0, heaviest = 0
    cdef Index tries = min(proof.menus.count, SAMPLED_STEPS)
    for i in range(tries):
        menu = i * (proof.menus.count // tries)
        if nearest_step(proof, menu, &values[size], &weights[size]):
            lightest = size if weights[size] < weights[lightest] else lightest
            heaviest = size if weights[size] > weights[heaviest] else heaviest
            size += 1
    if size < LEAST_STEPS or weights[lightest] == weights[heaviest]:
        return False
    fit.ratio = (values[heaviest] - values[lightest]) / (weights[heaviest] - weights[lightest])
    fit.bonus = values[lightest] - fit.ratio * weights[lightest]
    for i in range(size):
        if fabs(values[i] - fit.ratio * weights[i] - fit.bonus) > MOST_DEVIATION * fabs(fit.bonus):
            return False
    return 0.5 <= fabs(fit.bonus) < MOST_TOTAL


cdef bint nearest_step(Proof* proof, Index menu, double* value, double* weight) noexcept nogil:
    """The step between the base's option and the one nearest to it in weight, taken upwards."""
    cdef const Menus* menus = proof.menus
    cdef Index option, chosen = proof.base.choice[menu], nearest = chosen
    cdef Weight distance, least = 0
    for option in range(menus.starts[menu], menus.starts[menu + 1]):
        distance = menus.weights[option] - weight_of(menus, chosen)
        if distance != 0 and (least == 0 or fabs(distance) < fabs(least)):
            nearest, least = option, distance
    value[0] = (value_of(menus, nearest) - value_of(menus, chosen)) * (1 if least > 0 else -1)
    weight[0] = fabs(least)
    return least != 0


cdef void bound_with(Proof* proof, Fit fit) noexcept nogil:
    cdef Menus side = proof.menus[0]
    cdef Index i, n = side.starts[side.count]
    cdef Value most, bound, bonus = <Value>(fabs(fit.bonus) + 0.5)
    cdef Weight capacity = proof.base.weight + proof.room
    cdef int64_t* counts = <int64_t*>need(proof.context, n * sizeof(int64_t))
    cdef Value* values = <Value*>need(proof.context, n * sizeof(Value))
    if counts == NULL or values == NULL or not count_bonuses(proof, fit, counts):
        return
    side.values = counts
    if fit.bonus > 0:
        if not bound_of(proof, &side, capacity, &most):
            return
    else:
        # Each step has a charge, so light solutions have the most. But they must be valuable.
        for i in range(n):
            values[i] = -proof.menus.values[i]
            if pause_at(proof.context, i):
                return
        side.weights = values
        if not bound_of(proof, &side, -(proof.base.value + proof.wanted), &most):
            return
    for i in range(n):
        values[i] = proof.menus.values[i] - bonus * counts[i]
        if pause_at(proof.context, i):
            return
    side.values, side.weights = values, proof.menus.weights
    if bound_of(proof, &side, capacity, &bound):
        bound_value(proof, proof.base_worth - proof.base.value + bonus * most + bound)


cdef bint count_bonuses(Proof* proof, Fit fit, int64_t* counts) noexcept nogil:
    """Counts from each menu's first option, or from nothing. False if the counts are too large."""
    cdef const Menus* menus = proof.menus
    cdef double count, origin, largest, total = 0, scale = 1 / fabs(fit.bonus)
    cdef double most = MOST_TOTAL / (fabs(fit.bonus) + 1)
    cdef Index menu, i, first
    for menu in range(menus.count):
        first, origin, largest = menus.starts[menu], 0, 0
        if not menus.optional[menu]:
            origin = menus.values[first] - fit.ratio * menus.weights[first]
        for i in range(first, menus.starts[menu + 1]):
            count = (menus.values[i] - fit.ratio * menus.weights[i] - origin) * scale
            count = max(min(count, most), -most)
            counts[i] = <int64_t>(count + (0.5 if count > 0 else -0.5))
            largest = max(largest, fabs(count))
        total += largest + 1
        if total > most or spend(proof.context, menus.starts[menu + 1] - first):
            return False
    return True


cdef bint bound_of(Proof* proof, Menus* menus, Weight capacity, Value* bound) noexcept nogil:
    """The relaxation's value, rounded down. False if the search must halt or nothing fits."""
    cdef Base base
    cdef Relaxed relaxed = HALTED
    base.choice = <Index*>need(proof.context, menus.count * sizeof(Index))
    choose_key_width(proof.context, menus)
    if proof.context.halt == RUNNING:
        relaxed = relax_menus(proof.context, menus, capacity, proof.budgets.sample_from, &base)
    if relaxed == HALTED or relaxed == NONE_FIT:
        return False
    bound[0] = relaxed_value(&base, capacity)
    return True
