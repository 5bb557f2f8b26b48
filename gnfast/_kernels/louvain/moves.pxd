from libc.stdint cimport int32_t, uint8_t

from gnfast._kernels.base.common cimport Status
from gnfast._kernels.louvain.levels cimport Level, WeightTable
from gnfast._kernels.base.threads cimport ThreadPool

cdef enum:
    LARGEST_BATCH = 8192


cdef struct Move:
    int32_t target  # a community, STAY or ALONE
    double pull  # the weight towards the target, less that towards the node's own community


# The communities of one level, and the room that moving its nodes needs. Arrays hold one item a node.
cdef struct Moving:
    const Level* level
    double scale  # resolution / 2W
    double tolerance  # the least gain that counts, for a degree of 1
    int32_t* community
    double* total  # community -> sum of degrees
    int32_t* size
    int32_t* unused  # a stack of the empty communities
    int32_t unused_count
    int32_t* order
    int32_t* queue  # the queues hold one item more
    int32_t* next_queue
    uint8_t* state
    Move* moves  # up to LARGEST_BATCH
    const int32_t* batch
    int32_t batch_size
    WeightTable* tables


cdef Status move_nodes(Moving* moving, double share, ThreadPool pool) noexcept nogil
