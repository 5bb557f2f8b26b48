from libc.stdint cimport int32_t, int64_t, uint32_t, uint64_t

from gnfast._kernels.base.common cimport Arc, Status, atomic_llong
from gnfast._kernels.base.csr cimport CSR, Queue


# What the search from one end knows of a node. `paths` is a count, or with lengths its logarithm.
cdef struct SearchLabel:
    double paths
    Arc parent  # one step back towards the end


cdef struct Distance:
    double value
    uint32_t stamp  # `base` once reached, `base` + 1 once settled


# One thread's memory for drawing paths. Zeroed, it is ready for `prepare_search`.
cdef struct BidirectionalSearch:
    const CSR* csrs[2]  # the arcs out of a node, and the arcs into it
    int32_t n  # the nodes that there is room for; the graph may have fewer
    double cutoff
    atomic_llong* stopping
    uint32_t base  # stamps below it are from earlier searches
    uint32_t top  # the highest stamp in use
    uint32_t* stamp  # by node: `base` + 2 x depth + side
    SearchLabel* labels[2]  # one array for hops, where the sides never overlap
    Distance* distances[2]
    int32_t* order[2]
    int32_t reached[2]
    Queue queues[2]
    Arc* scanned
    int64_t scanned_capacity
    Arc* path  # the edges of the path that was drawn, each with its end nearer the target, in no order
    int32_t hops  # 0 if there is no path
    int exhausted  # the side that ran out when there is none: `order[exhausted]` is all that it reaches
    int64_t work  # arcs scanned by all searches so far
    char _gap[64]


# Groups of nodes, to draw pairs from within them.
cdef struct PairSet:
    const int32_t* members
    const int32_t* first  # by group, and one more
    const double* pairs_until  # by group: the ordered pairs in it and in those before it
    int32_t groups


cdef bint prepare_search(BidirectionalSearch* search, const CSR* forward, const CSR* backward,
                         double cutoff) noexcept nogil
cdef void release_search(BidirectionalSearch* search) noexcept nogil
cdef Status draw_path(BidirectionalSearch* search, int32_t source, int32_t target, uint64_t* random) noexcept nogil
cdef Status look_for_detour(BidirectionalSearch* search, int32_t u, int32_t v) noexcept nogil
cdef void draw_pair(const PairSet* pair_set, uint64_t* random, int32_t* source, int32_t* target) noexcept nogil
