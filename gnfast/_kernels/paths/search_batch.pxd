from libc.stdint cimport int32_t, int64_t, uint64_t

from gnfast._kernels.paths.bidirectional cimport SearchLabel, BidirectionalSearch
from gnfast._kernels.base.common cimport Arc, Status
from gnfast._kernels.brandes.job cimport Step

cdef enum:
    BATCH_SIZE = 64


# The lanes that have reached a node, by side and by depth modulo 3, which is enough to tell parents from the rest.
cdef struct Depths:
    uint64_t lanes[2][3]


cdef struct FrontierNode:
    int32_t node
    uint64_t mask


cdef struct Query:
    int32_t ends[2]
    uint64_t random
    int32_t hops  # 0 if there is no path
    int64_t first  # in `SearchBatch.paths`


# One thread's memory for drawing paths together. Zeroed, it is ready.
cdef struct SearchBatch:
    Query queries[BATCH_SIZE]
    Arc* paths  # as in `BidirectionalSearch.path`
    int64_t paths_used
    int64_t path_capacity
    # By node, in one allocation.
    SearchLabel* labels
    FrontierNode* frontiers[2]
    FrontierNode* meetings
    Depths* depths
    uint64_t* arriving
    int32_t* nodes
    Step* steps
    int64_t step_capacity
    int64_t work  # arcs scanned so far
    char _gap[64]


cdef void release_batch(SearchBatch* batch) noexcept nogil
cdef Status draw_together(SearchBatch* batch, int count, BidirectionalSearch* search) noexcept nogil
