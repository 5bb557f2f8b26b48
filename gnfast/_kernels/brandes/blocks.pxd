from libc.stdint cimport int32_t, int64_t

from gnfast._kernels.base.common cimport Arc, atomic_llong
from gnfast._kernels.base.csr cimport CSR, Span


# A connected graph laid out block by block. A node has a slot in each of its blocks; slot 0 of a block is the node
# nearest the root, and a block comes after the one that it hangs from. One allocation holds it all.
cdef struct Component:
    int32_t n
    int32_t m
    int32_t blocks
    double tolerance
    int32_t* origin  # by node: its number in the graph that this was cut from
    int32_t* first_slot  # by block, and one more
    int32_t* first_edge
    int32_t* node  # by slot
    double* weight  # by slot: the nodes that reach the block through it, itself included
    Span* span
    Arc* arcs
    int32_t* edge  # by edge: its number in the graph that this was cut from
    int32_t* block
    int32_t* ends  # two an edge, as slots counted from the block's first
    double* length  # NULL for 1
    double* score
    # For Girvan-Newman.
    double* weakness  # 1 / strength, where there are strengths
    double peak  # the highest top score since scores were last computed afresh
    int64_t searched  # arcs scanned since the layout was made


cdef struct Mark:
    int32_t order  # in the depth-first search, from 1; 0 while unvisited
    int32_t low
    int32_t parent
    int32_t cursor
    int32_t block
    int32_t slot


# Cuts a graph into `Component`s. Its buffers are kept between graphs.
cdef struct BlockFinder:
    CSR csr
    Mark* marks
    int32_t* preorder
    double* behind
    int64_t span_capacity
    int64_t arc_capacity
    int64_t mark_capacity
    int64_t preorder_capacity
    int64_t behind_capacity


cdef Component* new_component(int64_t n, int64_t m, int64_t blocks, bint lengths) noexcept nogil
cdef bint start_cutting(BlockFinder* finder, int32_t n, int32_t m, const int32_t* ends, const double* length,
                        double tolerance) noexcept nogil
cdef Component* cut_component(BlockFinder* finder, int32_t root, bint into_blocks,
                              atomic_llong* stopping) noexcept nogil
cdef double weigh_slots(const Component* component, const double* own, double* behind, double* weight) noexcept nogil
cdef void release_finder(BlockFinder* finder) noexcept nogil


cdef inline bint is_uncut(const BlockFinder* finder, int32_t node) noexcept nogil:
    return finder.marks[node].order == 0


cdef inline CSR block_csr(const Component* component, int32_t block) noexcept nogil:
    cdef int32_t slot = component.first_slot[block], edge = component.first_edge[block]
    cdef CSR csr
    csr.n, csr.m = component.first_slot[block + 1] - slot, component.first_edge[block + 1] - edge
    csr.span, csr.arcs = component.span + slot, component.arcs + 2 * edge
    csr.length = component.length + edge if component.length != NULL else NULL
    csr.tolerance, csr.directed = component.tolerance, False
    return csr
