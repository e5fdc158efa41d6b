from libc.stdint cimport int64_t

from knapcore._kernel.context cimport Context
from knapcore._kernel.ordering cimport Keyed
from knapcore._kernel.types cimport Index
from knapcore._rows.programme cimport Programme


cdef Index sample_units(
    Context* context, const Programme* programme, Keyed* ranked, Index count, int64_t allowance
) noexcept nogil
