from knapcore._frontier.budgets cimport Budgets
from knapcore._frontier.hull cimport Hull
from knapcore._frontier.ledger cimport Ledger
from knapcore._frontier.lists cimport PointList
from knapcore._frontier.menu cimport Menu
from knapcore._frontier.points cimport Tolerance
from knapcore._kernel.context cimport Context


cdef enum Swept:
    HALTED
    FINISHED
    TOO_DENSE  # a table would be faster


cdef bint sketch_list(
    Context* context,
    const Menu* menu,
    Hull* hull,
    Ledger* ledger,
    const Tolerance* tolerance,
    const Budgets* budgets,
    PointList* points,
) noexcept nogil
cdef Swept sweep_list(
    Context* context,
    const Menu* menu,
    Hull* hull,
    Ledger* ledger,
    const Tolerance* tolerance,
    const Budgets* budgets,
    bint may_give_way,
    PointList* points,
) noexcept nogil
