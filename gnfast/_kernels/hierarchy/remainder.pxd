from libc.stdint cimport int16_t, int32_t, int64_t

from gnfast._kernels.base.csr cimport CSR

cdef enum:
    UP = 0  # from a node to one that is contracted later
    DOWN = 1


# The arcs between a node and one neighbour, infinite where there is none.
cdef struct Link:
    double length[2]  # UP: to the neighbour; DOWN: from it
    int32_t node


cdef struct LinkList:
    int64_t start  # in the pool
    int32_t degree
    int16_t size_class  # it has room for 2^size_class links
    int16_t seen  # a mark, cleared before each use


cdef struct Near:
    double length[2]


# The graph that is left while nodes are taken out.
cdef struct Remainder:
    int32_t n
    LinkList* lists  # by node
    Near* near  # by node: lengths from and to the node at hand, infinite between uses
    Link* pool
    int64_t pool_size
    int64_t pool_capacity
    int64_t unused[32]  # by size class: a chain of lists to be used again, or -1
    double bound
    double slack
    int64_t links  # in all lists
    int64_t work  # about the links that were scanned


cdef bint start_remainder(Remainder* graph, const CSR* csr, double bound) noexcept nogil
cdef void release_remainder(Remainder* graph) noexcept nogil
cdef int32_t prune(Remainder* graph, int32_t v) noexcept nogil
cdef bint take_out(Remainder* graph, int32_t v, const Link* links) noexcept nogil


cdef inline Link* links_of(const Remainder* graph, int32_t v) noexcept nogil:
    return graph.pool + graph.lists[v].start
