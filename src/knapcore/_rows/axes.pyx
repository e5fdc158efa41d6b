"""Chooses the rows that the table is searched by, and scales them to 16 bits.

Every rounding here lets more entries pass a query, never fewer. Those that pass are tried exactly.
"""

from knapcore._kernel.types cimport Wide, wide_clamp, wide_length, wide_shift_right, widen
from knapcore._rows.lanes cimport MOST_AXES, fill_lanes
from knapcore._rows.lattice cimport counts_at, phases_at
from knapcore._rows.moves cimport effects_of
from knapcore._rows.pricing cimport absolute, approximately, is_negative
from knapcore._rows.programme cimport room, span
from knapcore._rows.table cimport LARGEST_WORD


cdef enum:
    WORD_BITS = 16
    RARELY_BINDS = 2  # a free item with so many times the entries' spread to spare needs no axis
    LEAST_LOSS_BITS = 9  # that the table keeps, however steep a row's price is
    REACH_PER_TYPICAL_ALLOWANCE = 6  # most queries have used up most of the reach


cdef Weight least_effect(const Moves* listed, Index unit, Index row, Weight sign) noexcept nogil:
    """The least of sign * effect over a unit's moves, and over staying at the point."""
    cdef Weight least = 0
    cdef Index k
    for k in range(listed.units[unit].first_move, listed.units[unit + 1].first_move):
        least = min(least, sign * effects_of(listed, k)[row])
    return least


cdef Extent extent_of_units(const Moves* listed, Index units, Index row) noexcept nogil:
    """Of any combination of the first units' moves."""
    cdef Extent extent = Extent(0, 0)
    cdef Index unit
    for unit in range(units):
        extent.least += least_effect(listed, unit, row, 1)
        extent.most -= least_effect(listed, unit, row, -1)
    return extent


cdef Axis make_axis(
    const Programme* programme, Index place, Index j, Extent extent, Index roundings
) noexcept nogil:
    cdef Weight total = programme.point[j] - (programme.residual[j] if j < programme.rows else 0)
    cdef Axis axis = Axis(place, j, 1, 0, 0, 0, programme.upper[j] - total - extent.least)
    cdef int bits = wide_length(widen(extent.most - extent.least))
    if is_negative(programme.reduced[j]):
        axis.sign, axis.headroom = -1, total - programme.lower[j] + extent.most
    axis.down, axis.up = max(bits - WORD_BITS, 0), max(WORD_BITS - bits, 0)
    axis.error = roundings if axis.down else 0
    return axis


cdef inline double power_of_two(int exponent) noexcept nogil:
    cdef double half = <double>(<int64_t>1 << exponent // 2)
    return half * half * (1 + exponent % 2)


cdef double typical_width(
    const Programme* programme, const Moves* listed, Index row, int64_t reach
) noexcept nogil:
    """The range of a row's total that most queries accept."""
    cdef double price = approximately(absolute(programme.reduced[row])) / power_of_two(listed.shift)
    cdef double allowance = (<double>reach + 1) / REACH_PER_TYPICAL_ALLOWANCE
    cdef double width = span(programme, row)
    return 1 + (allowance / price if price * width > allowance else width)


cdef inline int64_t scaled_word(Wide number, int exponent) noexcept nogil:
    """number * 2^exponent, rounded down and capped at the largest word."""
    cdef int length = wide_length(number)
    if length == 0 or length + exponent <= 0:
        return 0
    if length + exponent > WORD_BITS:
        return LARGEST_WORD
    return wide_clamp(wide_shift_right(number, max(-exponent, 0))) << max(exponent, 0)


cdef void choose_axes(
    const Programme* programme, const Moves* listed, const Extent* extents, Index roundings,
    int64_t reach, int64_t most_loss, Axes* chosen, Table* table, Query* query
) noexcept nogil:
    """Takes the rows that tell most entries apart. No query will allow more than `most_loss`.

    A coordinate will be a sum of so many `roundings`.
    """
    cdef double merits[LOSS_LANE + 1]
    cdef double width
    cdef Index place, j, k, m = programme.rows
    cdef Weight spread
    cdef Axis axis
    chosen.count = 0
    for place in range(m if listed.lattice == NULL else phases_at(listed.lattice)):
        if place == m:
            continue
        j = place if place < m else listed.lattice.items[place - counts_at(listed.lattice)]
        axis = make_axis(programme, place, j, extents[place], roundings)
        spread = extents[place].most - extents[place].least
        if place > m and spread * RARELY_BINDS < min(room(programme, j, 0), room(programme, j, 1)):
            continue
        width = typical_width(programme, listed, j, reach)
        k = chosen.count
        if k < MOST_AXES:
            chosen.count += 1
        else:
            k = least_of(merits, MOST_AXES)
            if merits[k] >= spread / width:
                continue
        chosen.axes[k], merits[k] = axis, spread / width
        table.importance[k] = 1 / (
            width * power_of_two(axis.up) / power_of_two(axis.down) + axis.error
        )
    table.axes = query.axes = chosen.count
    set_prices(programme, listed, most_loss, chosen, query)


cdef inline Index least_of(const double* numbers, Index size) noexcept nogil:
    cdef Index k, least = 0
    for k in range(size):
        if numbers[k] < numbers[least]:
            least = k
    return least


cdef void set_prices(
    const Programme* programme, const Moves* listed, int64_t most_loss, Axes* chosen, Query* query
) noexcept nogil:
    """A price is below one unit of loss a step, so steep prices ask for a coarse unit."""
    cdef int steepest = 0, bits = wide_length(widen(most_loss))
    cdef const Axis* axis
    cdef Wide price
    cdef Index k
    for k in range(chosen.count):
        axis = &chosen.axes[k]
        if span(programme, axis.column) != 0:
            price = absolute(programme.reduced[axis.column])
            steepest = max(steepest, wide_length(price) + axis.down - axis.up - listed.shift)
    # One bit is spare, since the largest word marks an empty place.
    chosen.loss_shift = max(0, bits - (WORD_BITS - 1), min(steepest, bits - LEAST_LOSS_BITS))
    for k in range(chosen.count):
        axis = &chosen.axes[k]
        price = absolute(programme.reduced[axis.column])
        fill_lanes(&query.price[k], scaled_word(
            price, WORD_BITS + axis.down - axis.up - listed.shift - chosen.loss_shift
        ))
        fill_lanes(
            &query.width[k], scaled_word(widen(span(programme, axis.column)), axis.up - axis.down)
        )
