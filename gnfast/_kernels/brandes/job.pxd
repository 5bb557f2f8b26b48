# What a traversal is asked to do, and the memory it works in.
from libc.stdint cimport int32_t, int64_t, uint32_t

from gnfast._kernels.base.common cimport atomic_llong
from gnfast._kernels.base.csr cimport CSR, Queue


cdef enum Credit:
    EDGES
    INNER_NODES
    ALL_NODES  # the ends of a path too


# An arc of the shortest-path DAG of the lanes in `mask`.
cdef struct Step:
    int32_t to
    int32_t edge
    int32_t origin
    uint32_t mask


# The nodes that are fewer hops from one end of a removed edge than from the other. The sources lie on one side, and
# the targets are the other.
cdef struct Sides:
    int32_t* depth  # by node: hops to the nearer end
    double* paths  # by node of a side: its shortest paths to its end
    double most_paths
    Step* steps  # the arcs of those paths, by depth
    int32_t step_count
    int32_t* targets  # by depth
    int32_t target_count


# Add, for each source s and target t, factor x source_weight[s] x target_weight[t], shared among their shortest paths.
cdef struct Job:
    CSR csr
    const double* source_weight  # NULL for 1
    const double* target_weight
    double factor
    double cutoff
    Credit credit
    bint linear  # linear scaling (Geisberger, Sanders and Schultes 2008)
    # With `dropped` >= 0, the job adds the change in the scores since that node lost the arc beyond its span's end.
    int32_t dropped
    const Sides* sides  # of that arc; a search by hops needs them
    const int32_t* depth  # optional: the sources' hops to any one node; far ones start first
    atomic_llong* stopping


cdef struct Visit:
    int32_t node
    uint32_t mask


cdef struct BfsLevel:
    int64_t first_visit
    int64_t first_step
    int64_t arcs  # of its visits


# A node's lanes in a search after a removal.
cdef struct Masks:
    uint32_t seen
    uint32_t arriving
    uint32_t by_level[3]  # modulo 3, which is enough to tell a parent from other neighbours
    uint32_t needed  # it is on a shortest path to an affected target
    uint32_t affected  # it is a target, and a shortest path to it crossed the edge
    uint32_t tied  # it is as near without the edge


cdef struct Lanes:
    int64_t node_capacity
    # By node, in one allocation. The masks are all 0 between sweeps.
    uint32_t* seen
    uint32_t* arriving
    Masks* masks
    int32_t* needed_nodes
    int32_t* touched
    int32_t touched_count
    int32_t due  # how many of the targets have been marked as affected or not
    Visit* visits
    int64_t visit_capacity
    Step* steps
    int64_t step_capacity
    int64_t step_limit  # of the present sweep
    BfsLevel* levels
    int64_t level_capacity
    int32_t depth
    double* rows
    int64_t row_capacity


cdef struct PathCount:
    double paths  # times 2^(500 scale)
    double dependency
    int32_t scale
    bint affected


cdef struct Dijkstra:
    int64_t node_capacity
    # By node, in one allocation. Between searches every distance is infinite and all else is 0.
    double* distance
    PathCount* counts
    int32_t* done  # settled, and so in `order`
    int32_t* order
    int32_t settled
    Step* steps
    int64_t step_count
    int64_t step_capacity
    Queue queue


cdef enum Outcome:
    SWEPT
    INTERRUPTED
    OUT_OF_MEMORY
    TOO_MANY_STEPS  # the lanes share too little to fit in O(m): try fewer
    TOO_MANY_PATHS  # a count nears the range of a double


ctypedef Outcome (*Sweep)(const Job* job, const int32_t* sources, int count, Lanes* lanes, double* out) noexcept nogil


cdef inline double weight_of(const double* weights, int32_t node) noexcept nogil:
    return weights[node] if weights != NULL else 1.0
