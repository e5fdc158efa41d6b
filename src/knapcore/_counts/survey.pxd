from knapcore._counts.task cimport Progress, Span, Task
from knapcore._kernel.ruled cimport Row


cdef Progress survey_task(Task* task) noexcept nogil
cdef bint round_limits(const Task* task, Span count, Row* row) noexcept nogil
cdef bint negate_row(const Task* task, Row* row) noexcept nogil
