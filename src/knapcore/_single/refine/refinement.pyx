"""Two-sided refinement, for a wide gap that no formula closes.

A pass runs the dynamic programme over the lots in order of weight, on layers of at most `width`
ramps. Each pass runs the other way from the last, is pruned by its layers, and is finer. A beam
that those layers guide finds the incumbents. An empty layer is the proof.
"""

from libc.math cimport sqrt
from libc.stdint cimport INT64_MAX
from libc.string cimport memcpy, memset

from knapcore._kernel.context cimport RUNNING, Context, need, pause_at, spend
from knapcore._kernel.memory cimport Memory, give_back, take_budgeted
from knapcore._kernel.ordering cimport Keyed, sort
from knapcore._kernel.types cimport (
    Count,
    Knapsack,
    Value,
    Wide,
    capped_add,
    copies_of,
    highest_bit,
    wide_add,
    wide_clamp,
    wide_product,
    wide_quotient,
    widen,
)
from knapcore._single.core.lots cimport Lot
from knapcore._single.node cimport close, finished, note_local_bound, to_beat
from knapcore._single.refine.beam cimport run_beam
from knapcore._single.refine.scaled cimport goal_of, ramp_of
from knapcore._single.refine.ramps cimport MOST_GROWTH, coarsen, extend, prune

cdef enum:
    # Scaled totals stay below 2^SCALED_BITS or twice that, so sums of a few of them fit in int64.
    SCALED_BITS = 59
    LEAST_STRIDE = 4  # keeping every layer prunes a little more, and costs more than that saves
    MOST_LAYERS = 1 << 16  # each is a block of its own, and freeing more would delay Ctrl-C
    # A pass that reaches the width makes the next so much wider; any other, so much finer.
    REFINING_FACTOR = 3
    GAP_PER_TOLERANCE = 4  # coarse passes are cheap, and guide the beam nearly as well as fine ones
    GAP_PER_CLUSTER = 64  # the beam keeps one state for each such share of the gap, in weight
    RAMPS_PER_BEAM_STATE = 10  # the beam then takes about a sixth of the time
    FIRST_RAMPS_PER_BEAM_STATE = 16
    LEAST_SPACE = 1024  # for ramps in a buffer, so that short layers never make it grow
    LIMIT_PER_BUFFERS = 4  # kept layers leave this share of the memory limit to the buffers

cdef double ROOMY_SHARE = 0.8  # of the width: a shorter layer can afford a finer tolerance


# One pass, as it stands.
ctypedef struct LayerPass:
    Layer layer
    int64_t capacity
    int64_t tolerance  # neighbours are joined if that overstates by no more
    Wide value_to_come
    int64_t intercept_to_come
    Index stride
    bint cramped  # some layer reached the width


cdef void open_refinement(
    Node* node, const Relaxation* relaxation, Refinement* refinement
) noexcept nogil:
    """Takes no buffer yet: most searches end before the first pass."""
    cdef ScaledLots* scaled = &refinement.scaled
    memset(refinement, 0, sizeof(Refinement))
    scaled.node = node
    refinement.exhausted = (relaxation.bound | node.knapsack.capacity) >> SCALED_BITS != 0
    refinement.exhausted |= node.budgets.first_ramps == 0  # a test has switched it off
    if refinement.exhausted:
        return
    scaled.value_scale = <int64_t>1 << (SCALED_BITS - 1 - highest_bit(relaxation.bound))
    # Rounded up, so that only lots of the break solution have an intercept above zero.
    scaled.weight_scale = wide_quotient(
        wide_add(
            wide_product(relaxation.break_item.value, scaled.value_scale),
            widen(relaxation.break_item.weight - 1),
        ),
        relaxation.break_item.weight,
    )
    refinement.width = node.budgets.first_ramps
    refinement.beam_width = max(refinement.width // FIRST_RAMPS_PER_BEAM_STATE, 1)
    refinement.tolerance = INT64_MAX
    refinement.next_cost = node.knapsack.n * refinement.width // 2


cdef void refine(Refinement* refinement, int64_t work) noexcept nogil:
    """Runs the passes that this much more work pays for."""
    cdef Node* node = refinement.scaled.node
    cdef Context* context = node.context
    cdef int64_t began, cluster
    cdef Value gap
    refinement.credit = capped_add(max(refinement.credit, 0), work)
    while refinement.credit >= refinement.next_cost and not refinement.exhausted:
        if finished(node) or (refinement.passes == 0 and not lay_out(refinement)):
            return
        began, gap = context.work, node.bound - node.incumbent.value
        run_pass(refinement)
        if not finished(node) and not refinement.exhausted:
            cluster = min(scaled_gap(&refinement.scaled) // GAP_PER_CLUSTER, refinement.tolerance)
            refinement.exhausted = not run_beam(&refinement.scaled, refinement.beam_width, cluster)
        refinement.helped |= node.bound - node.incumbent.value < gap
        refinement.credit -= context.work - began
        refinement.next_cost = context.work - began
    if refinement.exhausted:
        close_refinement(refinement)


cdef void close_refinement(Refinement* refinement) noexcept nogil:
    """Gives back all that counts against the memory limit."""
    cdef Memory* memory = &refinement.scaled.node.context.memory
    cdef Index i
    for i in range(refinement.scaled.n + 1 if refinement.done != NULL else 0):
        if pause_at(refinement.scaled.node.context, i):
            break
        drop(memory, &refinement.scaled.rests[i])
        drop(memory, &refinement.done[i])
    for i in range(2):
        give_back(memory, refinement.buffers[i])
        refinement.buffers[i] = NULL
    refinement.exhausted = True


cdef bint lay_out(Refinement* refinement) noexcept nogil:
    """Splits the copies into doubling lots, the lightest item first. False on a halt."""
    cdef ScaledLots* scaled = &refinement.scaled
    cdef Context* context = scaled.node.context
    cdef const Knapsack* knapsack = &scaled.node.knapsack
    cdef Keyed* order = <Keyed*>need(context, knapsack.n * sizeof(Keyed))
    cdef Index at, i, n = 0
    cdef Count size, left
    for i in range(knapsack.n if order != NULL else 0):
        if pause_at(context, i):
            return False
        order[i] = Keyed(knapsack.weights[i], i)
        n += highest_bit(copies_of(knapsack, i)) + 1
    scaled.lots = <Lot*>need(context, n * sizeof(Lot))
    scaled.rests = <Layer*>need(context, 2 * (n + 1) * sizeof(Layer))
    if context.halt != RUNNING:
        return False
    for i in range(2 * (n + 1)):
        if pause_at(context, i):
            return False
        scaled.rests[i] = Layer(NULL, 0)
    refinement.done = scaled.rests + n + 1
    sort(context, order, 0, knapsack.n)
    for at in range(knapsack.n):
        i = order[at].position
        size, left = 1, copies_of(knapsack, i)
        while left:
            if pause_at(context, scaled.n):
                return False
            scaled.lots[scaled.n] = Lot(
                size * knapsack.weights[i], size * knapsack.values[i], 0, size, i
            )
            scaled.n += 1
            left -= size
            size = min(2 * size, left)
    return context.halt == RUNNING


cdef void run_pass(Refinement* refinement) noexcept nogil:
    cdef ScaledLots* scaled = &refinement.scaled
    cdef Ramp first_layer[2]  # the empty packing, and the spare place that `extend` needs
    cdef LayerPass state
    cdef Index i
    begin_pass(refinement, &state)
    first_layer[0] = Ramp(0, 0, 0)
    state.layer = Layer(&first_layer[0], 1)
    keep_layer(refinement, &state.layer, 0)
    drop(&scaled.node.context.memory, &scaled.rests[0])
    for i in range(scaled.n):
        if not add_lot(refinement, &state, i):
            return
    turn_around(refinement)
    refinement.exhausted = scaled.rests[0].ramps == NULL or scaled.rests[scaled.n].ramps == NULL
    if state.cramped:
        refinement.width *= REFINING_FACTOR
    elif refinement.tolerance > scaled.value_scale // scaled.n:
        refinement.tolerance //= REFINING_FACTOR
    else:
        # All its joins together overstated by less than a unit, so only the beam is left to widen.
        refinement.tolerance = 0
        refinement.beam_width *= 2
    refinement.beam_width = max(
        refinement.beam_width, refinement.ramps_made // scaled.n // RAMPS_PER_BEAM_STATE
    )


cdef inline int64_t scaled_gap(const ScaledLots* scaled) noexcept nogil:
    cdef const Node* node = scaled.node
    return (node.bound - node.incumbent.to_beat) // node.unit * scaled.value_scale


cdef void begin_pass(Refinement* refinement, LayerPass* state) noexcept nogil:
    cdef const ScaledLots* scaled = &refinement.scaled
    cdef const Node* node = scaled.node
    cdef int64_t memory_for_layers = node.context.memory.limit // 2 + 1
    cdef int64_t expected_bytes = REFINING_FACTOR * refinement.ramps_made * <int>sizeof(Ramp)
    cdef Ramp item
    cdef Index i
    state.value_to_come, state.intercept_to_come = widen(0), 0
    for i in range(scaled.n):
        if pause_at(node.context, i):
            break
        item = ramp_of(scaled, &scaled.lots[i])
        state.value_to_come = wide_add(state.value_to_come, widen(item.value))
        state.intercept_to_come += max(item.intercept, 0)
    state.capacity = node.knapsack.capacity * scaled.weight_scale
    refinement.tolerance = min(refinement.tolerance, scaled_gap(scaled) // GAP_PER_TOLERANCE)
    state.tolerance = refinement.tolerance
    state.cramped = False
    # Each stride divides the next, so a pass ends a stretch wherever the last one kept a layer.
    state.stride = LEAST_STRIDE
    while scaled.n // state.stride > MOST_LAYERS:
        state.stride *= 2
    while expected_bytes // state.stride > memory_for_layers:
        state.stride *= 2
    refinement.ramps_made = 0


cdef bint add_lot(Refinement* refinement, LayerPass* state, Index i) noexcept nogil:
    """Makes the layer after this lot, and says whether the pass goes on."""
    cdef ScaledLots* scaled = &refinement.scaled
    cdef Node* node = scaled.node
    cdef Ramp item = ramp_of(scaled, &scaled.lots[i])
    cdef Ramp* out = buffer_for(refinement, i & 1, MOST_GROWTH * state.layer.n + 1)
    cdef Index from_lightest = scaled.n - 1 - i if refinement.passes & 1 else i + 1
    cdef bint ends_stretch = from_lightest & (state.stride - 1) == 0 or i + 1 == scaled.n
    if out == NULL:
        refinement.exhausted = True
        return False
    state.value_to_come = wide_add(state.value_to_come, widen(-item.value))
    state.intercept_to_come -= max(item.intercept, 0)
    state.layer.n = extend(node.context, &state.layer, item, state.capacity, state.tolerance, out)
    state.layer.ramps = out
    if node.context.halt != RUNNING:
        return False
    if from_lightest & (LEAST_STRIDE - 1) == 0 or ends_stretch:
        meet_rest(scaled, state, &scaled.rests[i + 1])
    fit_to_width(refinement, state)
    if ends_stretch:
        keep_layer(refinement, &state.layer, i + 1)
    refinement.ramps_made += state.layer.n
    return not finished(node)


cdef void meet_rest(const ScaledLots* scaled, LayerPass* state, Layer* kept) noexcept nogil:
    """Prunes the layer by the last pass's layer for the other lots, which it then drops.

    Where none was kept, one ramp bounds those lots: by all their values, and all their intercepts
    that are above zero.
    """
    cdef Context* context = scaled.node.context
    cdef int64_t intercept = state.intercept_to_come
    cdef int64_t value = min(wide_clamp(state.value_to_come), intercept + state.capacity)
    cdef Ramp plain = Ramp(0, value, intercept)
    cdef Layer rest = kept[0] if kept.ramps != NULL else Layer(&plain, 1)
    spend(context, state.layer.n + rest.n // 2)
    note_total(scaled, prune(&state.layer, &rest, state.capacity, goal_of(scaled)))
    drop(&context.memory, kept)


cdef void fit_to_width(Refinement* refinement, LayerPass* state) noexcept nogil:
    """Coarsens a layer that is too long, and sets the tolerance for the next.

    The errors of all layers add up, but precision costs more in a long layer. For a given cost
    their sum is least where the tolerance goes with the square root of the length.
    """
    cdef Context* context = refinement.scaled.node.context
    cdef double share = <double>state.layer.n / refinement.width
    cdef int64_t least = <int64_t>(refinement.tolerance * sqrt(min(2 * share, 1.0)))
    if state.layer.n > refinement.width:
        state.cramped = True
        state.tolerance = coarsen(context, &state.layer, refinement.width) // 2
    elif share < ROOMY_SHARE:
        state.tolerance //= 2
    state.tolerance = max(state.tolerance, least)


cdef inline void note_total(const ScaledLots* scaled, int64_t total) noexcept nogil:
    """What the layers do not cover is of no interest."""
    cdef Node* node = scaled.node
    cdef Value bound = total // scaled.value_scale
    if bound <= to_beat(node):
        close(node)
    elif bound < (node.bound - node.offset) // node.unit:
        note_local_bound(node, bound)


cdef Ramp* buffer_for(Refinement* refinement, int which, Index ramps) noexcept nogil:
    cdef Memory* memory = &refinement.scaled.node.context.memory
    if refinement.spaces[which] < ramps:
        give_back(memory, refinement.buffers[which])
        refinement.spaces[which] = ramps + ramps // 2 + LEAST_SPACE
        refinement.buffers[which] = <Ramp*>take_budgeted(
            memory, refinement.spaces[which] * sizeof(Ramp)
        )
    return refinement.buffers[which]


cdef void keep_layer(Refinement* refinement, const Layer* layer, Index at) noexcept nogil:
    """A layer that would crowd out the buffers is not kept, and the next pass prunes less."""
    cdef Memory* memory = &refinement.scaled.node.context.memory
    cdef int64_t size = layer.n * sizeof(Ramp)
    cdef Ramp* copy = NULL
    cdef bint is_end = at == 0 or at == refinement.scaled.n
    if is_end or memory.charged + size <= memory.limit - memory.limit // LIMIT_PER_BUFFERS:
        copy = <Ramp*>take_budgeted(memory, size)
    if copy != NULL:
        memcpy(copy, layer.ramps, size)
        refinement.done[at] = Layer(copy, layer.n)


cdef inline void drop(Memory* memory, Layer* layer) noexcept nogil:
    give_back(memory, layer.ramps)
    layer.ramps = NULL


cdef void turn_around(Refinement* refinement) noexcept nogil:
    cdef ScaledLots* scaled = &refinement.scaled
    cdef Index i, n = scaled.n
    for i in range(n // 2):
        if pause_at(scaled.node.context, i):
            return
        scaled.lots[i], scaled.lots[n - 1 - i] = scaled.lots[n - 1 - i], scaled.lots[i]
    for i in range(n + 1):
        if pause_at(scaled.node.context, i):
            return
        scaled.rests[n - i] = refinement.done[i]
        refinement.done[i].ramps = NULL
    refinement.passes += 1
