from knapcore._kernel.relaxation cimport Band, Relaxation
from knapcore._kernel.types cimport Weight
from knapcore._single.node cimport Node
from knapcore._single.reduce.parts cimport Part


cdef void improve_near(Node* root, const Band* near, Part* core) noexcept nogil
cdef Node* free_node(
    Node* root, const Relaxation* relaxation, Node* core, Part* free
) noexcept nogil
cdef Weight write_solution(
    Node* root, const Relaxation* relaxation, const Part* part
) noexcept nogil
