"""What the stages of the proof share: the base, its prices, and the best changes to it so far.

Any solution is the base with some options changed. With the base's slope,

    run * (the price added) = rise * room - (the changes' losses) - rise * (the room left)

and neither of the last two terms is negative. So a solution that beats the incumbent loses no more
than the `allowance`, which is what the first term exceeds the least price of interest by.

An option's price is its value in the menus, which the slope and the losses go by. Its worth is what
it adds to the problem's value. The two differ only on a side of a split by tally.
"""

from libc.stdint cimport INT64_MAX, int64_t, uint8_t

from knapcore._groups.budgets cimport GroupBudgets
from knapcore._groups.picking cimport Change, Menus, loss_of, number_of, value_of, weight_of
from knapcore._groups.pile cimport Buffer
from knapcore._groups.slope cimport Base
from knapcore._kernel.context cimport RUNNING, Context, record
from knapcore._kernel.incumbent cimport Incumbent
from knapcore._kernel.ordering cimport Keyed
from knapcore._kernel.ruled cimport TOTAL_BITS
from knapcore._kernel.types cimport (
    Index,
    Value,
    Weight,
    Wide,
    wide_clamp,
    wide_product,
    wide_quotient,
    wide_shift_right,
    wide_subtract,
)


cdef enum:
    LOSS_BITS = 59  # of the allowance after the shift, so that a sum of a few losses fits in int64


ctypedef struct Proof:
    Context* context
    Incumbent* incumbent
    const GroupBudgets* budgets
    const Menus* menus
    const Value* worths
    Base base
    Value base_worth  # with whatever was fixed before the proof began
    Value reach  # no changes add more worth than this, or less than minus this
    # The changes of a solution add a price of at least (their worth) * 2^scale - lead.
    int scale
    Value lead
    Value bound  # on its own solutions, and the incumbent's too unless the proof is partial
    bint is_partial
    int depth  # the number of splits that it lies under
    Index last_width  # of its lists, beyond which it gives up
    bint two_sided
    # The changes of a solution add a weight from `shortfall` to `room`.
    Weight shortfall
    Weight room
    Value unit  # divides the worth that the changes of any solution of interest add
    # Losses are kept in int64, shifted right by this many bits. That rounds them down, so a sum
    # that passes the shifted allowance would also pass the exact one.
    int shift
    int64_t allowance  # -1 once no solution of interest is left
    int64_t cap  # lowers the allowance for the length of one search; otherwise INT64_MAX
    Value wanted  # the least added worth that is of interest
    # The menus that may still change, each with the least loss of a change as its key. A key
    # below 0 stands for no loss, and sets an order among those.
    Keyed* candidates
    Index candidate_count
    uint8_t* in_use  # a flag for each menu, clear between the stages
    bint improved  # the incumbent is the base with `changes`
    Buffer changes
    Index change_count


# What one change adds.
ctypedef struct Step:
    Value price
    Value worth
    Weight weight
    int64_t loss


cdef inline Step step_to(const Proof* proof, Index chosen, Index option) noexcept nogil:
    cdef Step step
    step.price = value_of(proof.menus, option) - value_of(proof.menus, chosen)
    step.worth = number_of(proof.worths, option) - number_of(proof.worths, chosen)
    step.weight = weight_of(proof.menus, option) - weight_of(proof.menus, chosen)
    step.loss = change_loss(proof, step.price, step.weight)
    return step


cdef inline bint is_useful(const Proof* proof, Step step) noexcept nogil:
    """Whether keeping the base's option is not at least as good in every solution."""
    return (step.worth > 0) | (step.weight != 0 if proof.two_sided else step.weight < 0)


cdef inline Value scaled(Value number, int bits) noexcept nogil:
    """The number times 2^bits, rounded down."""
    return number * (<Value>1 << bits) if bits >= 0 else number >> -bits


cdef inline int64_t change_loss(const Proof* proof, Value value, Weight weight) noexcept nogil:
    """As `shifted_loss`, but only for the change of one option, which is often quicker."""
    if proof.menus.place_bits and not proof.shift:
        return proof.base.slope.rise * weight - proof.base.slope.run * value
    return shifted_loss(proof, value, weight)


cdef inline int64_t shifted_loss(const Proof* proof, Value value, Weight weight) noexcept nogil:
    """The loss of adding a value and a weight, or some number far beyond the allowance."""
    cdef Wide loss = wide_shift_right(loss_of(proof.base.slope, value, weight), proof.shift)
    return min(wide_clamp(loss), <int64_t>2 << LOSS_BITS)


cdef inline Wide affordable_loss(const Proof* proof, Value worth) noexcept nogil:
    """The most that a solution can lose and still add this worth."""
    return loss_of(proof.base.slope, scaled(worth, proof.scale) - proof.lead, proof.room)


cdef inline Wide exact_allowance(const Proof* proof) noexcept nogil:
    return affordable_loss(proof, proof.wanted)


cdef inline void open_allowance(Proof* proof) noexcept nogil:
    """Takes the allowance and the bound that the base gives."""
    proof.unit, proof.cap = 1, INT64_MAX
    update_allowance(proof)
    bound_by_loss(proof, 0)


cdef inline void update_allowance(Proof* proof) noexcept nogil:
    cdef Value below_all = -(<Value>1 << TOTAL_BITS)
    cdef Value wanted = min(max(proof.incumbent.to_beat, below_all), -below_all)
    cdef Value excess
    wanted = min(max(wanted + 1 - proof.base_worth, -proof.reach), proof.reach + 1)
    if proof.unit > 1:
        excess = wanted % proof.unit
        wanted += (proof.unit if excess > 0 else 0) - excess
    proof.wanted = wanted
    proof.allowance = wide_clamp(wide_shift_right(exact_allowance(proof), proof.shift))
    proof.allowance = max(min(proof.allowance, proof.cap), -1)
    if proof.allowance < 0:
        bound_value(proof, proof.incumbent.to_beat)


cdef inline void bound_value(Proof* proof, Value bound) noexcept nogil:
    """Notes a bound on the solutions of interest."""
    proof.bound = min(proof.bound, max(bound, proof.incumbent.to_beat))
    if not proof.is_partial:
        proof.incumbent.bound = proof.bound


cdef inline void bound_by_loss(Proof* proof, int64_t loss) noexcept nogil:
    """Notes that every solution of interest loses at least so much."""
    cdef Wide spare
    cdef Value price, worth
    if loss > proof.allowance:
        bound_value(proof, proof.incumbent.to_beat)
        return
    spare = wide_subtract(exact_allowance(proof), unshifted(proof, loss))
    price = wide_quotient(spare, proof.base.slope.run)
    price = min(price, scaled(proof.reach + 1, proof.scale) - scaled(proof.wanted, proof.scale) + 1)
    worth = scaled(scaled(proof.wanted, proof.scale) + price, -proof.scale)
    bound_value(proof, proof.base_worth + min(worth, proof.reach))


cdef inline Wide unshifted(const Proof* proof, int64_t loss) noexcept nogil:
    """At most the exact loss."""
    return wide_product(loss, <int64_t>1 << min(proof.shift, 62))


cdef inline void accept_changes(Proof* proof, Value added) noexcept nogil:
    """Makes the base with `changes` the incumbent."""
    proof.improved = True
    record(proof.context, proof.incumbent, proof.base_worth + added)
    update_allowance(proof)


cdef inline void apply_changes(Proof* proof) noexcept nogil:
    """Overwrites the base's choice and weight with the incumbent's, once the proof has ended."""
    cdef const Change* changes = <Change*>proof.changes.start
    cdef Index* chosen
    cdef Index i
    for i in range(proof.change_count):
        chosen = &proof.base.choice[changes[i].menu]
        proof.base.weight -= weight_of(proof.menus, chosen[0])
        proof.base.weight += weight_of(proof.menus, changes[i].option)
        chosen[0] = changes[i].option


cdef inline bint is_over(const Proof* proof) noexcept nogil:
    return proof.bound <= proof.incumbent.to_beat or proof.context.halt != RUNNING
