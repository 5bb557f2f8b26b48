from libc.stdint cimport int32_t

from gnfast._kernels.base.common cimport Status
from gnfast._kernels.base.threads cimport ThreadPool
from gnfast._kernels.louvain.objective cimport Edges

cdef enum:
    BLOCK_COST = 4096  # the least arcs and nodes in a block, but for the last
    CACHED_NODES = 65536  # the arrays of a smaller level stay in the cache
    WARM_NODES = 32


# A graph whose nodes are groups of the nodes one level down. Arcs have no direction and no weight 0, and are no loops.
cdef struct Level:
    int32_t n
    int32_t arcs
    int32_t* begin  # the arcs of v lie from begin[v] up to end[v]; there may be gaps between nodes
    int32_t* end
    int32_t* head
    double* weight  # NULL where all are 1
    double* degree  # the sum of the strengths at a node, without their signs, and with those inside it
    double* volume  # `width` a node, as the objective says; it may be `degree` itself
    int width


# A worker's table of the weight towards each group. It is all 0 between uses.
cdef struct WeightTable:
    double* weight
    int32_t* touched
    double sink  # keeps the compiler from dropping the reads of `warm`


# The nodes of a level, sorted by group, and cut into blocks of whole groups for the workers.
cdef struct Grouping:
    int32_t* members
    int32_t* start  # group -> place in `members`
    int32_t blocks
    int32_t* first_group  # block -> group
    int32_t* first_arc  # block -> arcs of all earlier blocks


cdef Status build(Level* level, const Edges* edges, ThreadPool pool) noexcept nogil
cdef Status group(
    Grouping* grouping, const Level* level, const int32_t* group_of, int32_t groups, const int32_t* order,
    ThreadPool pool,
) noexcept nogil
cdef Status merge(
    const Level* fine, Level* coarse, const int32_t* part, const Grouping* grouping, WeightTable* tables,
    ThreadPool pool,
) noexcept nogil


cdef inline void warm(
    const Level* level, const int32_t* nodes, int32_t count, const int32_t* group_of, const double* totals,
    WeightTable* table,
) noexcept nogil:
    """Read what summing the first WARM_NODES of `nodes` will need. With no store in between, cache misses overlap."""
    cdef const int32_t* head = level.head
    cdef const double* towards = table.weight
    cdef int32_t i, arc, target
    cdef double sink = 0
    if level.n < CACHED_NODES:
        return
    for i in range(min(count, <int32_t>WARM_NODES)):
        for arc in range(level.begin[nodes[i]], level.end[nodes[i]]):
            target = group_of[head[arc]]
            sink += towards[target] + totals[target]
    table.sink = sink
