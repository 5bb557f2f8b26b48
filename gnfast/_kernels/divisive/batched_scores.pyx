# Idea: edge betweenness from a few sources, steady enough to rank by. Bridges and small blocks are scored exactly. A
#   large block is searched from sources that are spread evenly over its nodes, with linear scaling (Geisberger,
#   Sanders and Schultes 2008). What one source gives is heavy-tailed, since the edges beside it carry all its paths,
#   so the sources come in groups, and square roots are averaged over the groups and over the rounds.
# Invariant: a group has its own random stream and its own sums, so the result does not depend on the workers.
# Cost: one search a source; 8 bytes an edge for each group.
from libc.math cimport INFINITY, sqrt
from libc.stdint cimport int64_t
from libc.stdlib cimport calloc, free
from libc.string cimport memset

from gnfast._kernels.base.common cimport NO_MEMORY, OK, random_stream, random_unit
from gnfast._kernels.brandes.blocks cimport block_csr
from gnfast._kernels.brandes.job cimport Job
from gnfast._kernels.brandes.scorer cimport ALL_WORKERS, room

cdef enum:
    GROUP_SIZE = 8  # sources: their lanes fill one cache line
    MAX_GROUPS = 8

cdef double MAX_LAG = 1.5  # a score is at most this many times the newest sample's, so that one that fell soon shows it


cdef struct Groups:
    void* scorer
    const Estimate* estimate
    int32_t count
    double* sums  # by group and edge


cdef inline bint is_sampled(const Estimate* estimate, int32_t block) noexcept nogil:
    """All nodes of a block share lanes so well that they cost no more than half as many scattered sources."""
    cdef const int32_t* first = estimate.component.first_slot + block
    return first[1] - first[0] > 2 * <int64_t>estimate.sources


cdef inline Job job_of(Scorer scorer, const Estimate* estimate, int32_t block) noexcept nogil:
    cdef Job job = scorer.job(block_csr(estimate.component, block))
    job.source_weight = job.target_weight = estimate.component.weight + estimate.component.first_slot[block]
    job.cutoff = estimate.cutoff
    return job


cdef int32_t draw_sources(const double* weight, int32_t n, int32_t wanted, double offset, int32_t* sources,
                          double* stands_for) noexcept nogil:
    """Systematic sampling in proportion to `weight`: about `wanted` nodes, and the weight that each stands for.

    A node that is heavier than the spacing is certain, and stands for itself.
    """
    cdef double spacing = 0, light = 0
    cdef int32_t node, heavy = 0, count = 0
    for node in range(n):
        spacing += weight[node] / wanted
    for node in range(n):
        if weight[node] >= spacing and heavy < wanted // 2:
            heavy += 1
        else:
            light += weight[node]
    spacing = light / (wanted - heavy)
    offset *= spacing
    for node in range(n):
        if weight[node] < spacing:
            offset -= weight[node]
            if offset >= 0:
                continue
            offset += spacing
        sources[count], stands_for[node] = node, max(weight[node], spacing)
        count += 1
    return count


cdef Status search_group(void* context, int64_t group, int worker) noexcept nogil:
    """Fill the group's sums, in the sampled blocks, with an unbiased estimate."""
    cdef const Groups* groups = <Groups*>context
    cdef const Estimate* estimate = groups.estimate
    cdef const Component* component = estimate.component
    cdef int32_t block, count, wanted = (estimate.sources + group) // groups.count
    cdef uint64_t state = random_stream(estimate.seed, group)
    cdef double* stands_for
    cdef double* sums
    cdef int32_t* sources
    cdef Status status = OK
    cdef Job job
    for block in range(component.blocks):
        if status != OK or not is_sampled(estimate, block):
            continue
        job = job_of(<Scorer>groups.scorer, estimate, block)
        stands_for = <double*>calloc(job.csr.n, sizeof(double) + sizeof(int32_t))
        if stands_for == NULL:
            return NO_MEMORY
        sources, sums = <int32_t*>(stands_for + job.csr.n), groups.sums + group * component.m
        count = draw_sources(job.source_weight, job.csr.n, wanted, random_unit(&state), sources, stands_for)
        job.source_weight, job.linear = stands_for, True
        memset(sums + component.first_edge[block], 0, job.csr.m * sizeof(double))
        status = (<Scorer>groups.scorer).add(&job, sources, count, sums + component.first_edge[block], worker)
        free(stands_for)
    return status


cdef Status search_groups(Scorer scorer, Groups* groups, Buffer* buffer, int worker) noexcept nogil:
    cdef int32_t group
    cdef Status status = OK
    groups.count = max(1, min(groups.estimate.samples // GROUP_SIZE, <int32_t>MAX_GROUPS))
    groups.sums = <double*>room(buffer, groups.count * <int64_t>groups.estimate.component.m, sizeof(double))
    if groups.sums == NULL:
        return NO_MEMORY
    if worker == ALL_WORKERS:
        return scorer.pool.run(search_group, groups, groups.count)
    for group in range(groups.count):
        if status == OK:
            status = search_group(groups, group, worker)
    return status


cdef int32_t sources_for_cutoff(const Groups* groups) noexcept nogil:
    """As many as it takes to walk as far as `samples` sources would without a cutoff: an edge a node, or more."""
    cdef const Estimate* estimate = groups.estimate
    cdef double total = 0, n = estimate.component.n
    cdef int64_t i
    for i in range(groups.count * <int64_t>estimate.component.m):
        total += groups.sums[i]
    cdef double edges_a_pair = min(max(2 * total / groups.count / (n * n), 1 / n), 1)
    return <int32_t>min(estimate.samples / edges_a_pair, n)


cdef void blend(const Groups* groups, int32_t block) noexcept nogil:
    """Move the block's averages towards the new sample, and score by them."""
    cdef const Component* component = groups.estimate.component
    cdef float* average = groups.estimate.average
    cdef double* score = component.score
    cdef double fresh, value, total = 0, blended = 0, gain = 1 / (1 + groups.estimate.memory)
    cdef double unit = 1 / (groups.count * sqrt(component.n))
    cdef int32_t edge, group
    for edge in range(component.first_edge[block], component.first_edge[block + 1]):
        fresh = 0
        for group in range(groups.count):
            value = groups.sums[group * <int64_t>component.m + edge]
            fresh += sqrt(value)
            total += value
        fresh *= unit
        value = average[edge] + gain * (fresh - average[edge])
        average[edge], score[edge] = <float>value, min(value * value, MAX_LAG * fresh * fresh)
        blended += value * value
    # The square of a mean of roots is too low, and exact scores would outrank it. The block's total is unbiased.
    value = total / groups.count / blended if blended else 0
    for edge in range(component.first_edge[block], component.first_edge[block + 1]):
        score[edge] *= value


cdef Status score_exactly(Scorer scorer, const Estimate* estimate, int32_t block, int worker) noexcept nogil:
    cdef Job job = job_of(scorer, estimate, block)
    cdef int32_t edge, first = estimate.component.first_edge[block]
    cdef double* score = estimate.component.score + first
    cdef Status status = OK
    if job.csr.n == 2 and estimate.component.blocks > 1:
        score[0] = job.source_weight[0] * job.source_weight[1]
    else:
        job.factor = 0.5
        memset(score, 0, job.csr.m * sizeof(double))
        status = scorer.add_all(&job, score, worker)
    for edge in range(job.csr.m):
        estimate.average[first + edge] = <float>sqrt(score[edge] / estimate.component.n)
    return status


cdef Status estimate_scores(Scorer scorer, Estimate* estimate, Buffer* buffer, int worker) noexcept nogil:
    """Score the component's edges, over unordered pairs. Under a cutoff it must be laid out as one block."""
    cdef Groups groups = Groups(<void*>scorer, estimate, 0, NULL)
    cdef int32_t block, needed = estimate.sources
    cdef Status status = search_groups(scorer, &groups, buffer, worker)
    while status == OK and estimate.cutoff < INFINITY and is_sampled(estimate, 0):
        needed = sources_for_cutoff(&groups)
        if needed <= 2 * <int64_t>estimate.sources:
            break
        estimate.sources = needed
        status = search_groups(scorer, &groups, buffer, worker)
    for block in range(estimate.component.blocks):
        if status != OK:
            return status
        if is_sampled(estimate, block):
            blend(&groups, block)
        else:
            status = score_exactly(scorer, estimate, block, worker)
    estimate.sources = needed
    return status
