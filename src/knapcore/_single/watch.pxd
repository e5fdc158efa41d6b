from knapcore._kernel.types cimport Count, Value
from knapcore._single.node cimport Node
from knapcore._single.reduce.merging cimport Merger
from knapcore._single.reduce.parts cimport Part


cdef void watch_part(const Node* whole, Part* part, const Count* least, Value other) noexcept nogil
cdef void watch_merger(const Node* whole, Merger* merger) noexcept nogil
