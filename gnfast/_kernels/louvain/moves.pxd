from libc.stdint cimport int32_t, int64_t, uint64_t

from gnfast._kernels.base.common cimport Status
from gnfast._kernels.base.threads cimport ThreadPool
from gnfast._kernels.louvain.levels cimport Level, WeightTable
from gnfast._kernels.louvain.objective cimport Objective, expected, fits

cdef enum:
    LARGEST_BATCH = 8192
    STAY = -1
    ALONE = -2


cdef struct Move:
    int32_t target  # a community, STAY or ALONE
    double lead  # of its gain over that of the next best choice


# Each node likes each community by a random amount more, up to `amplitude`. It is fixed while a level's nodes move.
cdef struct Noise:
    double amplitude
    uint64_t key


# The communities of one level, and the room that moving its nodes needs. Arrays hold one item a node.
cdef struct Moving:
    const Level* level
    const Objective* objective
    Noise noise
    bint keeps_count  # no community may begin or end
    bint all_wait  # every node will be visited again, so a move need not wake its neighbours
    int32_t* community
    double* total  # community -> sums of volumes
    int32_t* size
    int32_t* unused  # a stack of the empty communities
    int32_t unused_count
    int32_t* order
    int32_t* queue  # the queues hold one item more
    int32_t* next_queue
    int32_t queued  # the length of `next_queue`
    double* lead  # what is left of a node's `Move.lead` since its neighbours moved; below 0 while it is in a queue
    Move* moves  # up to LARGEST_BATCH
    const int32_t* batch
    int32_t batch_size
    int32_t task_size
    WeightTable* tables


# The two highest gains that a node is offered, and the group that offers the higher.
cdef struct Choice:
    int32_t target
    double best
    double second


cdef double estimate_gain(Moving* moving, uint64_t* random) noexcept nogil
cdef void shuffle(Moving* moving, uint64_t* random) noexcept nogil
cdef Status move_nodes(Moving* moving, int32_t few, double share, ThreadPool pool) noexcept nogil


cdef inline double bonus(Noise noise, int32_t target) noexcept nogil:
    return noise.amplitude * <int64_t>(((noise.key ^ <uint64_t>target) * 0x94d049bb133111ebULL) >> 40) / (1 << 24)


cdef inline void offer(Choice* choice, int32_t target, double gain) noexcept nogil:
    """In arithmetic, since compilers turn the plain form into a branch that is often mispredicted."""
    choice.target += (target - choice.target) & -<int32_t>(gain > choice.best)
    choice.second = max(choice.second, min(choice.best, gain))
    choice.best = max(choice.best, gain)


cdef inline Choice choose(
    const Objective* objective, const double* volume, const double* total, WeightTable* table, int32_t count,
    Noise noise,
) noexcept nogil:
    """Compare the first `count` touched groups of `table` with being ALONE, which gains 0, and clear the table."""
    cdef double* towards = table.weight
    cdef const int32_t* touched = table.touched
    cdef int64_t width = objective.width
    cdef int32_t i, other
    cdef double pull, price = objective.coefficient[0] * volume[0]
    cdef Choice choice = Choice(ALONE, 0, 0)
    if width == 1 and objective.max_size == 0 and noise.amplitude == 0:  # the same, without the branches
        for i in range(count):
            other = touched[i]
            pull, towards[other] = towards[other], 0
            offer(&choice, other, pull - price * total[other])
        return choice
    for i in range(count):
        other = touched[i]
        pull, towards[other] = towards[other], 0
        if pull > 0 and fits(objective, volume, total + other * width):
            offer(&choice, other, pull - expected(objective, volume, total + other * width) + bonus(noise, other))
    return choice
