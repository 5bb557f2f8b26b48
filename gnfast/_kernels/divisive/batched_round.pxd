cimport cython
from libc.stdint cimport int32_t, uint64_t

from gnfast._kernels.base.common cimport Status
from gnfast._kernels.base.csr cimport Queue
from gnfast._kernels.brandes.blocks cimport Component
from gnfast._kernels.brandes.scorer cimport Buffer
from gnfast._kernels.divisive.batched_subgraph cimport EdgeList, Subgraph
from gnfast._kernels.divisive.exact cimport ExactEngine


# What one thread plans rounds in.
cdef struct RoundScratch:
    Buffer sums
    Buffer edges
    Buffer nodes
    Queue ranking
    char _gap[64]  # keeps neighbouring workers off each other's cache lines


@cython.final
cdef class RoundPlanner:
    cdef ExactEngine exact
    cdef int32_t samples
    cdef uint64_t seed
    cdef bint hands_over
    cdef RoundScratch* scratches
    cdef int size

    cdef Status plan(self, Subgraph* subgraph, int worker) noexcept nogil
    cdef Status lay_out(self, Subgraph* subgraph, int worker) noexcept nogil
    cdef Status cut(self, Subgraph* subgraph, bint into_blocks, int worker) noexcept nogil
    cdef Status lay_out_as_one_block(self, Subgraph* subgraph) noexcept nogil
    cdef void guard_bridges(self, const Subgraph* subgraph) noexcept nogil
    cdef bint suits_exact(self, const Component* component) noexcept nogil
    cdef double rank_of(self, const Subgraph* subgraph, const EdgeList* edges, int32_t place) noexcept nogil
    cdef Status choose(self, Subgraph* subgraph, EdgeList* edges, Queue* ranking, int32_t* allowance) noexcept nogil
    cdef void replay(self, Subgraph* subgraph, EdgeList* edges, int32_t* forest, int32_t* nodes) noexcept nogil
