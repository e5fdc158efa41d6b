"""Finds a frontier in a table with one cell for each capacity, where the weights are small."""

from libc.stdint cimport INT32_MAX, uint64_t
from libc.string cimport memmove

from knapcore._frontier.budgets cimport SurveyClock, note_survey, survey_is_due
from knapcore._frontier.hull cimport (
    Corner,
    Stretch,
    bound_by_edge,
    find_stretches,
    lower_shortfall,
    next_turn,
    piece_end,
    piece_start,
)
from knapcore._frontier.menu cimport Stage, option_at, stage_at
from knapcore._frontier.pile cimport copy_bytes, empty_pile, make_room, out_of_memory, push
from knapcore._frontier.points cimport NARROW_BITS, WidePoint, narrowed, power_times
from knapcore._kernel.context cimport ITEMS_PER_PAUSE, RUNNING, spend
from knapcore._kernel.memory cimport give_back, take_budgeted
from knapcore._kernel.types cimport highest_bit, wide_add, wide_quotient, widen

from knapcore._kernel.vector import PATH


cdef extern from "table.h" nogil:
    ctypedef void (*RaiseCells)(void*, const void*, int64_t, int64_t, uint64_t*) noexcept nogil
    RaiseCells find_raise(bint avx2, int cell_bytes)

cdef bint HAS_AVX2 = PATH in ("avx2", "avx512")

cdef enum:
    WORK_PER_WORD = 2
    WORK_PER_OPTION = 16
    WORK_PER_EDGE = 16
    CELLS_PER_WORK = 4  # in the loops that take one cell at a time

ctypedef fused Cell:
    int32_t
    int64_t


ctypedef struct Filler:
    Context* context
    const Menu* menu
    Hull* hull
    const Budgets* budgets
    Table* table
    RaiseCells raise_cells
    Index size  # of the table, in whole words
    char* earlier  # the table as it was before the present stage, where that has several options
    Index earlier_from  # the least cell that has been copied there
    Weight reach  # the weight of the heaviest choice among the stages so far
    SurveyClock clock


cdef bint sweep_table(
    Context* context, const Menu* menu, Hull* hull, const Budgets* budgets, Table* table
) noexcept nogil:
    """For an exact menu in narrow numbers. False after a halt."""
    cdef Index rows, turn = 0, size = (narrowed(hull.top) // WORD_CELLS + 1) * WORD_CELLS
    cdef Index last_corner = hull.zones[hull.zone_count - 1].last_corner
    cdef Value most = narrowed(bound_by_edge(hull, last_corner, widen(size)))
    cdef int cell_bytes = sizeof(int32_t) if most <= INT32_MAX else sizeof(int64_t)
    cdef Filler filler
    filler.context, filler.menu, filler.hull, filler.budgets = context, menu, hull, budgets
    filler.table, filler.size, filler.raise_cells = table, size, find_raise(HAS_AVX2, cell_bytes)
    filler.earlier, filler.earlier_from, filler.reach = NULL, 0, 0
    filler.clock = SurveyClock(budgets.table_survey, 0, 0)
    table.cell_bytes, table.filled = cell_bytes, 0
    table.rows, table.gains = empty_pile(sizeof(Raised)), empty_pile(sizeof(uint64_t))
    table.cells = take_cells(&filler)
    if table.cells == NULL or not extend(&filler):
        return False
    while turn < hull.stage_count:
        rows = table.rows.size
        if not add_stage(&filler, hull.order[turn].stage):
            return False
        turn = next_turn(context, hull, turn, table.rows.size > rows, widen(filler.reach))
    give_back(&context.memory, filler.earlier)
    return context.halt == RUNNING


cdef void* take_cells(Filler* filler) noexcept nogil:
    cdef void* cells = NULL
    if filler.size >> (NARROW_BITS - filler.table.cell_bytes) == 0:
        cells = take_budgeted(&filler.context.memory, filler.size * filler.table.cell_bytes)
    if cells == NULL:
        out_of_memory(filler.context)
    return cells


cdef bint extend(Filler* filler) noexcept nogil:
    """Writes the cells up to the reach."""
    cdef Table* table = filler.table
    cdef Index end, wanted = min(filler.size, (filler.reach // WORD_CELLS + 1) * WORD_CELLS)
    cdef Value value = cell_at(table, table.filled - 1) if table.filled else 0
    while table.filled < wanted:
        end = min(wanted, table.filled + ITEMS_PER_PAUSE)
        if spend(filler.context, (end - table.filled) // CELLS_PER_WORK):
            return False
        if table.cell_bytes == sizeof(int32_t):
            fill_cells(<int32_t*>table.cells, table.filled, end, value)
        else:
            fill_cells(<int64_t*>table.cells, table.filled, end, value)
        table.filled = end
    return True


cdef inline void fill_cells(Cell* cells, Index first, Index end, Value value) noexcept nogil:
    cdef Index i
    for i in range(first, end):
        cells[i] = <Cell>value


cdef bint add_stage(Filler* filler, Index number) noexcept nogil:
    cdef const Stage* stage = stage_at(filler.menu, number)
    cdef bint is_alone = stage.end_option - stage.first_option == 1
    cdef Index option
    filler.reach += narrowed(option_at(filler.menu, stage.end_option - 1).weight)
    if not extend(filler):
        return False
    if not is_alone and filler.earlier == NULL:
        filler.earlier = <char*>take_cells(filler)
    filler.earlier_from = filler.table.filled
    for option in range(stage.first_option, stage.end_option):
        spend(filler.context, WORK_PER_OPTION)
        if not add_option(filler, number, option, is_alone):
            return False
    return True


cdef bint add_option(Filler* filler, Index stage, Index option, bint in_place) noexcept nogil:
    """Works from the top down, so that an option alone in its stage needs no copy of the table."""
    cdef Hull* hull = filler.hull
    cdef const WidePoint* point = option_at(filler.menu, option)
    cdef Raised row = Raised(stage, option, narrowed(point.weight), 0, 0, 0)
    cdef Index i, first_word, end_word = filler.size // WORD_CELLS
    find_stretches(hull, point, widen(filler.table.filled - 1))
    for i in range(hull.stretch_count - 1, -1, -1):
        first_word = max(narrowed(hull.stretches[i].lightest), row.weight) // WORD_CELLS
        end_word = min(end_word, narrowed(hull.stretches[i].heaviest) // WORD_CELLS + 1)
        if not in_place and not keep_earlier(filler, first_word * WORD_CELLS - row.weight):
            return False
        while end_word > first_word:
            row.word_count = min(end_word - first_word, filler.budgets.words_per_row)
            end_word = row.first_word = end_word - row.word_count
            if not raise_row(filler, row, filler.table.cells if in_place else filler.earlier):
                return False
    cdef int64_t work = filler.context.work
    if hull.stretch_count and survey_is_due(&filler.clock, work):
        for i in range(hull.stretch_count):
            survey(filler, &hull.stretches[i])
        note_survey(&filler.clock, work, filler.context.work)
    return filler.context.halt == RUNNING


cdef bint keep_earlier(Filler* filler, Index first) noexcept nogil:
    """Copies the cells from `first` on. The stage has changed none below those already copied."""
    cdef int64_t width = filler.table.cell_bytes
    cdef Index end = filler.earlier_from
    filler.earlier_from = first = min(end, max(0, first))
    return copy_bytes(
        filler.context,
        filler.earlier + first * width,
        <char*>filler.table.cells + first * width,
        (end - first) * width,
    )


cdef bint raise_row(Filler* filler, Raised row, const void* source) noexcept nogil:
    cdef Table* table = filler.table
    cdef Value value = narrowed(option_at(filler.menu, row.option).value)
    cdef Index first = row.first_word * WORD_CELLS
    cdef bint is_ragged = first < row.weight  # the option does not fit the whole first word
    cdef Index whole = first + is_ragged * WORD_CELLS
    cdef uint64_t* gains
    if not make_room(filler.context, &table.gains, row.word_count):
        return False
    gains = <uint64_t*>table.gains.entries + table.gains.size
    filler.raise_cells(
        <char*>table.cells + whole * table.cell_bytes,
        <const char*>source + (whole - row.weight) * table.cell_bytes,
        value,
        row.word_count - is_ragged,
        gains + is_ragged,
    )
    if is_ragged and table.cell_bytes == sizeof(int32_t):
        gains[0] = raise_ragged(<int32_t*>table.cells, <const int32_t*>source, row.weight, value)
    elif is_ragged:
        gains[0] = raise_ragged(<int64_t*>table.cells, <const int64_t*>source, row.weight, value)
    if spend(filler.context, row.word_count * WORK_PER_WORD):
        return False
    return keep_row(filler, row, gains)


cdef inline uint64_t raise_ragged(
    Cell* cells, const Cell* source, Weight weight, Value value
) noexcept nogil:
    """Takes the cells from `weight` to the end of its word."""
    cdef uint64_t gains = 0
    cdef Index i
    cdef Cell offer
    for i in range(weight | (WORD_CELLS - 1), weight - 1, -1):
        offer = source[i - weight] + <Cell>value
        gains |= <uint64_t>(offer > cells[i]) << (i % WORD_CELLS)
        cells[i] = max(cells[i], offer)
    return gains


cdef bint keep_row(Filler* filler, Raised row, uint64_t* gains) noexcept nogil:
    """Stores the row, less the words at either end in which nothing rose."""
    cdef Index idle = 0
    while row.word_count and gains[row.word_count - 1] == 0:
        row.word_count -= 1
    if row.word_count == 0:
        return True
    while gains[idle] == 0:
        idle += 1
    row.first_word, row.word_count = row.first_word + idle, row.word_count - idle
    memmove(gains, gains + idle, sizeof(uint64_t) * row.word_count)
    row.offset = filler.table.gains.size
    filler.table.gains.size += row.word_count
    return push(filler.context, &filler.table.rows, &row)


cdef void survey(Filler* filler, const Stretch* stretch) noexcept nogil:
    """Measures the shortfalls of a stretch anew, as far as its cells are written."""
    cdef Hull* hull = filler.hull
    cdef Index zone, corner, first, end
    cdef int64_t shortfall
    for zone in range(stretch.first_zone, stretch.end_zone):
        shortfall = 0
        for corner in range(hull.zones[zone].first_corner, hull.zones[zone].last_corner + 1):
            first = piece_start(hull, zone, corner)
            end = min(piece_end(hull, zone, corner), narrowed(hull.top) + 1)
            if end > filler.table.filled:
                return
            if hull.corners[corner].run:
                shortfall = max(shortfall, survey_edge(filler, &hull.corners[corner], first, end))
        if filler.context.halt != RUNNING:
            return
        lower_shortfall(hull, zone, shortfall)


cdef int64_t survey_edge(
    Filler* filler, const Corner* corner, Index first, Index end
) noexcept nogil:
    """Follows the edge in fixed point, with as many places as fit, and its slope rounded up."""
    cdef int places = max(0, NARROW_BITS - 1 - highest_bit((corner.height + corner.rise) | 1))
    cdef int64_t slope = wide_quotient(
        wide_add(power_times(corner.rise, places), widen(corner.run - 1)), corner.run
    )
    cdef int64_t height, most = 0
    cdef Index size
    cdef const void* cells = filler.table.cells
    while first < end:
        size = min(end - first, ITEMS_PER_PAUSE)
        height = (corner.height << places) + (first - corner.weight) * slope
        if filler.table.cell_bytes == sizeof(int32_t):
            most = max(most, deepest(<const int32_t*>cells + first, size, height, slope, places))
        else:
            most = max(most, deepest(<const int64_t*>cells + first, size, height, slope, places))
        first += size
        if spend(filler.context, WORK_PER_EDGE + size // CELLS_PER_WORK):
            break
    return -(-most >> places)


cdef inline int64_t deepest(
    const Cell* cells, Index size, int64_t height, int64_t slope, int places
) noexcept nogil:
    cdef int64_t most = 0
    cdef Index i
    for i in range(size):
        most = max(most, height + i * slope - (<int64_t>cells[i] << places))
    return most
