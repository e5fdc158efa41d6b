"""A frontier's problem as a row of stages, from each of which a solution takes one option or none.

An option is a change to the base that adds both weight and value. A stage is either a group, or one
lot of an item's copies: 1, 2, 4, ... and the rest, which together make up every count.
"""

from libc.stdint cimport int64_t

from knapcore._frontier.pile cimport Pile, push
from knapcore._frontier.points cimport WidePoint
from knapcore._kernel.context cimport Context
from knapcore._kernel.types cimport Count, Index, Wide


cdef enum:
    FROM_LEDGER = -1


# What an option does to the counts.
ctypedef struct Change:
    Index stage
    Index item  # or FROM_LEDGER, for all the choices of the node in `copies`
    Count copies  # to add


ctypedef struct Stage:
    Index first_option
    Index end_option
    Index first_held  # the members that the base holds, which any option of a group puts back
    Index end_held


ctypedef struct Menu:
    Pile stages  # of Stage
    Pile options  # of WidePoint, in each stage by rising weight and value
    Pile changes  # of Change, one for each option
    Wide slack  # the bound of the base, above its value, where groups were traced within a gap
    bint exact  # every option's bound is its value


cdef inline Stage* stage_at(const Menu* menu, Index stage) noexcept nogil:
    return <Stage*>menu.stages.entries + stage


cdef inline const WidePoint* option_at(const Menu* menu, Index option) noexcept nogil:
    return <const WidePoint*>menu.options.entries + option


cdef inline const Change* change_at(const Menu* menu, Index option) noexcept nogil:
    return <const Change*>menu.changes.entries + option


cdef inline bint begin_stage(
    Context* context, Menu* menu, Index first_held, Index end_held
) noexcept nogil:
    cdef Stage stage = Stage(menu.options.size, menu.options.size, first_held, end_held)
    return push(context, &menu.stages, &stage)


cdef inline bint add_option(
    Context* context, Menu* menu, WidePoint option, Index item, Count copies
) noexcept nogil:
    """Adds it to the last stage."""
    cdef Change change = Change(menu.stages.size - 1, item, copies)
    stage_at(menu, change.stage).end_option += 1
    option.tag = 0
    return push(context, &menu.options, &option) and push(context, &menu.changes, &change)
