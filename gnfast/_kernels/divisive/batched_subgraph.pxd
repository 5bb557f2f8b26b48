from libc.stdint cimport int32_t

from gnfast._kernels.base.common cimport Status
from gnfast._kernels.brandes.blocks cimport Component


cdef struct EdgeList:
    int32_t n
    int32_t m
    int32_t* ends
    int32_t* edge  # its number in the whole graph, or the complement of that once a round has taken it
    float* average  # as in `Estimate`


cdef struct Choice:
    double score
    int32_t edge
    bint splits


# What a component's earlier rounds found.
cdef struct History:
    double memory  # as in `Estimate`
    int32_t sources
    int32_t rounds_as_one_block  # before blocks are looked for again


# A component of the live graph, from the round that made it to the end of its own.
cdef struct Subgraph:
    EdgeList edges  # one allocation, at `ends`; freed when it has been split
    History history
    bint planned  # then it has either a round and the children that this leaves, or a layout for the exact method
    Choice* round
    int32_t count
    int32_t logged
    Component* layout
    Subgraph* child
    Subgraph* sibling


cdef void join_ends(const EdgeList* edges, int32_t* parent) noexcept nogil
cdef Status split(const EdgeList* edges, int32_t* parent, History history, Subgraph** first) noexcept nogil
cdef void free_subgraphs(Subgraph* subgraph) noexcept nogil
