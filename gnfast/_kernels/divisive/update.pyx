# Idea: keep a component's edge betweenness current as edges go. Removing (u, v) changes only pairs with one node nearer
#   to u and the other nearer to v, and only inside the edge's block, so the search starts from the smaller of those
#   two sets (compare Green, McColl and Bader 2012; Kourtellis, Morales and Bonchi 2015).
# Invariant: scores are sums over unordered pairs, and -infinity marks a removed edge. A layout stays valid when a
#   removal leaves one of its blocks no longer biconnected; it is only coarser than it could be.
# Cost: O(arcs of the block) for every 16 nodes of the smaller set.
from libc.math cimport INFINITY
from libc.stdint cimport INT32_MAX, int64_t
from libc.string cimport memset

from gnfast._kernels.brandes.blocks cimport block_csr
from gnfast._kernels.base.common cimport NO_MEMORY, OK, Arc
from gnfast._kernels.base.traversal cimport to_tree_order
from gnfast._kernels.brandes.job cimport Job
from gnfast._kernels.base.csr cimport CSR, drop_arc, restore_arc
from gnfast._kernels.brandes.scorer cimport Scratch, room
from gnfast._kernels.brandes.dijkstra cimport find_affected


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


cdef struct Sides:
    int32_t* depth  # by node: hops to the nearer end
    int32_t* nearer  # by node: bit 0 for u, bit 1 for v, both for a draw
    int32_t* order
    int32_t reached
    int smaller  # the bit of the end that fewer nodes are nearer to
    bint connected


cdef void find_sides(const CSR* csr, int32_t u, int32_t v, double cutoff, Sides* sides) noexcept nogil:
    """BidirectionalSearch from both ends at once, until the smaller side is complete."""
    cdef int32_t* depth = sides.depth
    cdef int32_t* nearer = sides.nearer
    cdef int32_t* order = sides.order
    cdef const Arc* arcs = csr.arcs
    cdef int32_t i, place, node, bits, known, begin = 0, end = 2, stop, level = 0, foreign = 0
    cdef int32_t[4] total = [0, 1, 1, 0], fresh = [0, 1, 1, 0]
    for node in range(csr.n):
        depth[node], nearer[node] = INT32_MAX, 0
    order[0], order[1], depth[u], depth[v], nearer[u], nearer[v] = u, v, 0, 0, 1, 2
    while begin < end:
        level, stop = level + 1, end
        for i in range(begin, stop):
            bits = nearer[order[i]]
            for place in range(csr.span[order[i]].begin, csr.span[order[i]].end):
                node = arcs[place].to
                foreign |= nearer[node] & ~bits
                known, order[end] = depth[node], node
                end += known > level
                depth[node], nearer[node] = min(known, level), nearer[node] | bits & -<int32_t>(known >= level)
        begin = stop
        memset(fresh, 0, sizeof(fresh))
        if level < cutoff:  # from further away no path within the cutoff crosses the edge
            for i in range(begin, end):
                fresh[nearer[order[i]]] += 1
        total[1], total[2] = total[1] + fresh[1], total[2] + fresh[2]
        sides.smaller = 1 if total[1] <= total[2] else 2
        if foreign and (end == csr.n or not fresh[sides.smaller]):
            break
    sides.reached, sides.connected = end, foreign != 0


cdef bint search_sides(Scratch* scratch, const Job* job, int32_t u, int32_t v, Sides* sides) noexcept nogil:
    """`find_sides` in the scratch's memory. False means there is none."""
    cdef int64_t n = job.csr.n
    sides.depth = <int32_t*>room(&scratch.sides, 6 * n + 2, sizeof(int32_t))
    if sides.depth != NULL:
        sides.nearer, sides.order = sides.depth + n, sides.depth + 2 * n + 1
        find_sides(&job.csr, u, v, job.cutoff, sides)
    return sides.depth != NULL


cdef Status choose_sources(Scratch* scratch, Job* job, int32_t u, int32_t v, Sides* sides,
                           int32_t* count) noexcept nogil:
    """Leave the nodes to search from in `sides.order`, and point the job at their end of the dropped edge."""
    cdef int32_t* sources = sides.order
    cdef int32_t i, node, other_count, found = 0
    cdef Status status = OK
    if job.csr.length == NULL:
        job.dropped = u if sides.smaller == 1 else v
        job.depth = sides.depth if job.cutoff == INFINITY else NULL
        for i in range(sides.reached):
            node = sources[found] = sources[i]
            found += sides.nearer[node] == sides.smaller and sides.depth[node] < job.cutoff
        if found > 16:
            to_tree_order(&job.csr, sources, found, sides.depth, sources + job.csr.n + 1)
    else:
        job.dropped = v
        status = find_affected(job, &scratch.dijkstra, sources, &found)
        job.dropped = u
        if status == OK and found > 2:  # otherwise looking for a smaller side costs more than it can save
            status = find_affected(job, &scratch.dijkstra, sides.depth, &other_count)
            if other_count < found:
                sides.order, found, job.dropped = sides.depth, other_count, v
    count[0] = found
    return status


cdef Status remove_edge(Scorer scorer, Component* component, int32_t edge, double cutoff, int32_t min_size, int worker,
                        Effect* effect) noexcept nogil:
    """Remove the edge and update the scores; without a cutoff, a bridge leaves that to `forget_far_side`."""
    cdef int32_t block = component.block[edge], u = component.ends[2 * edge], v = component.ends[2 * edge + 1]
    cdef Job job = block_job(scorer, component, block, cutoff)
    cdef Scratch* scratch = scorer.scratches + max(worker, 0)
    cdef int32_t node, count, near_u = 0
    cdef Sides sides
    drop_arc(&job.csr, u, edge - component.first_edge[block])
    drop_arc(&job.csr, v, edge - component.first_edge[block])
    if not search_sides(scratch, &job, u, v, &sides):
        return NO_MEMORY
    effect[0] = REMOVED if sides.connected else SPLIT
    if effect[0] == SPLIT and min_size > 1:
        for node in range(job.csr.n):
            near_u += <int32_t>job.source_weight[node] * (sides.nearer[node] == 1)
        if min(near_u, component.n - near_u) < min_size:
            restore_arc(&job.csr, u)
            restore_arc(&job.csr, v)
            effect[0] = PUT_BACK
            return OK
    component.score[edge] = -INFINITY
    if effect[0] == SPLIT and cutoff == INFINITY:
        return OK
    cdef Status status = choose_sources(scratch, &job, u, v, &sides, &count)
    if status != OK:
        return status
    component.searched += job.csr.m * <int64_t>(1 + (count if job.csr.length != NULL else count // 16))
    return scorer.add(&job, sides.order, count, component.score + component.first_edge[block], worker)
