# Idea: keep a component's edge betweenness current as edges go. Removing (u, v) changes only pairs with one node nearer
#   to u and the other nearer to v, and only inside the edge's block, so the search starts from the smaller of those
#   two sets (compare Green, McColl and Bader 2012; Kourtellis, Morales and Bonchi 2015). Where that set is
#   large, a hierarchy may score the whole block afresh for less.
# Invariant: scores are sums over unordered pairs, and -infinity marks a removed edge. A layout stays valid when a
#   removal leaves one of its blocks no longer biconnected; it is only coarser than it could be.
# Cost: O(arcs of the block) for every 32 nodes of the smaller set.
from libc.math cimport INFINITY
from libc.stdint cimport int64_t
from libc.stdlib cimport calloc, free

from gnfast._kernels.base.common cimport NO_MEMORY, OK
from gnfast._kernels.base.csr cimport drop_arc, restore_arc
from gnfast._kernels.base.traversal cimport to_tree_order
from gnfast._kernels.brandes.blocks cimport block_csr
from gnfast._kernels.brandes.choice cimport may_use_hierarchy
from gnfast._kernels.brandes.dijkstra cimport find_affected
from gnfast._kernels.brandes.job cimport Job
from gnfast._kernels.brandes.scorer cimport Scratch
from gnfast._kernels.divisive.sides cimport NEAR_U, SideSearch, find_sides, list_sides


cdef inline Job block_job(Scorer scorer, const Component* component, int32_t block, double cutoff) noexcept nogil:
    cdef Job job = scorer.job(block_csr(component, block))
    job.source_weight = job.target_weight = component.weight + component.first_slot[block]
    job.cutoff = cutoff
    return job


cdef Status score_afresh(Scorer scorer, Component* component, double cutoff, int worker) noexcept nogil:
    cdef Job job
    cdef double* score
    cdef int32_t block, edge
    cdef Status status = OK
    for block in range(component.blocks):
        job, score = block_job(scorer, component, block, cutoff), component.score + component.first_edge[block]
        if job.csr.n == 2 and cutoff == INFINITY:
            score[0] = job.source_weight[0] * job.source_weight[1]
        elif status == OK:
            for edge in range(job.csr.m):
                score[edge] = -INFINITY if score[edge] == -INFINITY else 0
            job.factor = 0.5
            status = scorer.add_all(&job, score, worker)
    return status


cdef Status forget_far_side(Scorer scorer, Component* component, int32_t lost, int worker) noexcept nogil:
    """Take out the pairs with the `lost` nodes that hung from the root by a bridge. They entered blocks at slot 0."""
    cdef Job job
    cdef double* score
    cdef int32_t block, entry = 0
    cdef Status status = OK
    for block in range(component.blocks):
        job, score = block_job(scorer, component, block, INFINITY), component.score + component.first_edge[block]
        if job.csr.n == 2:
            score[0] = job.source_weight[0] * job.source_weight[1]
        elif status == OK:
            job.source_weight, job.factor = NULL, -lost
            status = scorer.add(&job, &entry, 1, score, worker)
    return status


cdef Status choose_sources(Scratch* scratch, Job* job, int32_t u, int32_t v, SideSearch* search,
                           int32_t* count) noexcept nogil:
    """Leave the nodes to search from in `search.order`, and point the job at their end of the dropped edge."""
    cdef int32_t* sources = search.order
    cdef int32_t* others = search.sides.depth
    cdef int32_t other_count, found = 0
    cdef Status status = OK
    if job.csr.length == NULL:
        job.dropped, job.sides = u if search.smaller == NEAR_U else v, &search.sides
        found = list_sides(search, job.cutoff)
        if found > 16:
            to_tree_order(&job.csr, sources, found, search.sides.depth, sources + job.csr.n + 1)
    else:
        job.dropped = v
        status = find_affected(job, &scratch.dijkstra, sources, &found)
        job.dropped = u
        if status == OK and found > 2:  # otherwise looking for a smaller side costs more than it can save
            status = find_affected(job, &scratch.dijkstra, others, &other_count)
            if other_count < found:
                search.order, found, job.dropped = others, other_count, v
    count[0] = found
    return status


cdef Status rescore_by_hierarchy(Scorer scorer, Job job, int32_t searches, double* score, int worker,
                                 bint* done) noexcept nogil:
    """Score a block afresh if that beats an update of so many searches."""
    cdef int32_t edge, count
    done[0], job.factor = False, 0.5
    if job.csr.length == NULL:  # a lane of an update stops early, and follows only the paths that change
        searches //= 8
    if not may_use_hierarchy(&job, searches):
        return OK
    cdef int32_t* sources = scorer.list_sources(&job, worker, &count)
    cdef double* fresh = <double*>calloc(job.csr.m, sizeof(double))
    cdef Status status = NO_MEMORY
    if sources != NULL and fresh != NULL:
        status = scorer.add_by_hierarchy(&job, sources, count, searches, 0, 1, fresh, worker, done)
    if done[0]:
        for edge in range(job.csr.m):
            score[edge] = -INFINITY if score[edge] == -INFINITY else fresh[edge]
    free(fresh)
    return status


cdef Status remove_edge(Scorer scorer, Component* component, int32_t edge, double cutoff, int32_t min_size, int worker,
                        Effect* effect) noexcept nogil:
    """Remove the edge and update the scores; without a cutoff, a bridge leaves that to `forget_far_side`."""
    cdef int32_t block = component.block[edge], u = component.ends[2 * edge], v = component.ends[2 * edge + 1]
    cdef Job job = block_job(scorer, component, block, cutoff)
    cdef Scratch* scratch = scorer.scratches + max(worker, 0)
    cdef int32_t node, count, near_u = 0
    cdef double* score = component.score + component.first_edge[block]
    cdef bint done
    cdef SideSearch search
    drop_arc(&job.csr, u, edge - component.first_edge[block])
    drop_arc(&job.csr, v, edge - component.first_edge[block])
    if not find_sides(job.csr, u, v, cutoff if job.csr.length == NULL else 0, &scratch.sides, &search):
        return NO_MEMORY
    effect[0] = REMOVED if search.connected else SPLIT
    if effect[0] == SPLIT and min_size > 1:
        for node in range(job.csr.n):
            near_u += <int32_t>job.source_weight[node] * (search.nearer[node] == NEAR_U)
        if min(near_u, component.n - near_u) < min_size:
            restore_arc(&job.csr, u)
            restore_arc(&job.csr, v)
            effect[0] = PUT_BACK
            return OK
    component.score[edge] = -INFINITY
    if effect[0] == SPLIT and cutoff == INFINITY:
        return OK
    cdef Status status = choose_sources(scratch, &job, u, v, &search, &count)
    if status != OK:
        return status
    component.searched += job.csr.m * <int64_t>(1 + (count if job.csr.length != NULL else count // 32))
    status = rescore_by_hierarchy(scorer, block_job(scorer, component, block, cutoff), count, score, worker, &done)
    return status if status != OK or done else scorer.add(&job, search.order, count, score, worker)
