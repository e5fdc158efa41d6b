from knapcore._counts.task cimport Progress, Task


cdef Progress search_sums(const Task* task) noexcept nogil
