# What sweep.pxd and reroute.pxd share: a row of doubles a node, with a lane for each source, and the two flat loops
# over the steps of a search, which count paths and share them out.
from libc.stdint cimport int32_t, int64_t, uint32_t

from gnfast._kernels.base.common cimport atomic_load, reserve
from gnfast._kernels.brandes.job cimport (
    INTERRUPTED, OUT_OF_MEMORY, SWEPT, TOO_MANY_PATHS, TOO_MANY_STEPS, Job, Lanes, Outcome, Step,
)


cdef extern from "brandes/lanes.h" nogil:
    void lanes_prefetch(int width, const double* row)
    void lanes_clear(int width, double* row)
    void lanes_add(int width, double* total, const double* row, uint32_t mask)
    void lanes_divide(int width, double* total, double factor, const double* weights, const double* by, uint32_t mask)
    double lanes_flow(int width, double* total, const double* row, const double* paths, uint32_t mask)

cdef enum:
    STEPS_BETWEEN_POLLS = 1 << 16
    LOOKAHEAD_BYTES = 2048  # of the rows of the steps between prefetching one and using it
    CACHED_BYTES = 1 << 19  # rows beyond this size are worth prefetching

cdef struct Row8:
    double lane[8]

cdef struct Row16:
    double lane[16]

cdef struct Row24:
    double lane[24]

cdef struct Row32:
    double lane[32]

ctypedef fused Row:
    Row8
    Row16
    Row24
    Row32


cdef inline Outcome make_room_for_steps(const Job* job, Lanes* lanes, int64_t wanted, int64_t* room) noexcept nogil:
    if atomic_load(job.stopping):
        return INTERRUPTED
    if wanted > lanes.step_limit:
        return TOO_MANY_STEPS
    # The slack is for the step that a scan writes and does not keep.
    if not reserve(&lanes.steps, &lanes.step_capacity, wanted + 1, sizeof(Step)):
        return OUT_OF_MEMORY
    room[0] = min(lanes.step_limit, lanes.step_capacity - 1)
    return SWEPT


cdef inline bint fits(double paths) noexcept nogil:
    """Whether a count is far enough from the range of a double. NaN is not."""
    return paths < 1e280


cdef inline bint overflows(Row* paths, const int32_t* nodes, int32_t count) noexcept nogil:
    cdef Row total
    cdef int32_t i
    cdef size_t lane
    cdef double all_lanes = 0
    for lane in range(sizeof(Row) // 8):
        total.lane[lane] = 0
    for i in range(count):
        for lane in range(sizeof(Row) // 8):
            total.lane[lane] += paths[nodes[i]].lane[lane]
    for lane in range(sizeof(Row) // 8):
        all_lanes += total.lane[lane]
    return not fits(all_lanes)


cdef inline Outcome count_paths(Row* paths, const Job* job, const int32_t* sources, int count, const Lanes* lanes,
                                const int32_t* nodes, int32_t node_count, int64_t step_count) noexcept nogil:
    """Count the paths from the sources along the first steps, which join these nodes."""
    cdef const Step* step = lanes.steps
    cdef const Step* end
    cdef bint far = node_count * sizeof(Row) > CACHED_BYTES
    cdef int32_t i, ahead = LOOKAHEAD_BYTES // sizeof(Row)
    for i in range(node_count):
        lanes_clear(sizeof(Row) // 8, paths[nodes[i]].lane)
    for i in range(count):
        paths[sources[i]].lane[i] = 1
    while step_count > 0:
        end, step_count = step + min(step_count, <int64_t>STEPS_BETWEEN_POLLS), step_count - STEPS_BETWEEN_POLLS
        while step != end:
            if far and step + ahead < end:
                lanes_prefetch(sizeof(Row) // 8, <double*>(paths + step[ahead].to))
                lanes_prefetch(sizeof(Row) // 8, <double*>(paths + step[ahead].origin))
            lanes_add(sizeof(Row) // 8, paths[step.to].lane, paths[step.origin].lane, step.mask)
            step += 1
        if atomic_load(job.stopping):
            return INTERRUPTED
    # A count is below 2^(30 x depth), and at most 3^(n / 3).
    return TOO_MANY_PATHS if lanes.depth > 30 and node_count > 1700 and overflows(paths, nodes, node_count) else SWEPT


cdef inline void share_out(Row* paths, Row* share, const Step* begin, const Step* step, int credited, double factor,
                           double* out, bint far) noexcept nogil:
    """Walk the steps backwards. Each one's flow goes to `out` at the index in its field number `credited`."""
    cdef int32_t ahead = LOOKAHEAD_BYTES // sizeof(Row)
    while step != begin:
        step -= 1
        if far and step - begin >= ahead:
            lanes_prefetch(sizeof(Row) // 8, <double*>(share + step[-ahead].to))
            lanes_prefetch(sizeof(Row) // 8, <double*>(share + step[-ahead].origin))
            lanes_prefetch(sizeof(Row) // 8, <double*>(paths + step[-ahead].origin))
            lanes_prefetch(1, out + (<const int32_t*>(step - ahead))[credited])
        out[(<const int32_t*>step)[credited]] += factor * lanes_flow(
            sizeof(Row) // 8, share[step.origin].lane, share[step.to].lane, paths[step.origin].lane, step.mask
        )
