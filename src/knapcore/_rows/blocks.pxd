from libc.stdint cimport int64_t

from knapcore._kernel.ruled cimport RuledSolver
from knapcore._kernel.types cimport Value
from knapcore._rows.budgets cimport Budgets
from knapcore._rows.node cimport Goal
from knapcore._rows.programme cimport Programme


cdef Value search_blocks(
    Goal* goal, const Programme* root, int64_t work, const Budgets* budgets, RuledSolver solver
) noexcept nogil
