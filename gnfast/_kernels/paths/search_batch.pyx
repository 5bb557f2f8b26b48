# Idea: draw the shortest paths of up to 64 pairs in one bidirectional search, a bit for each pair. The paths that
#   crossed a removed edge all lead from one community to another, and their searches cover both; together they scan
#   an arc a few times instead of 64. Paths are counted afterwards, on each pair's few shortest paths alone.
# Invariant: all lanes of a side are at one depth, so a lane's first meetings are all the middles of its paths.
#   The graph is undirected and has no lengths. `arriving` and the labels are 0 between uses.
# Cost: O(n), and the arcs of the two balls times the depths at which the lanes reach them.
from libc.stdlib cimport calloc, free
from libc.string cimport memcpy, memset

from gnfast._kernels.paths.bidirectional cimport draw_path
from gnfast._kernels.base.common cimport NO_MEMORY, OK, STOPPED, atomic_load, random_unit, reserve
from gnfast._kernels.base.csr cimport CSR, degree

cdef double MANY_PATHS = 1e280


cdef void release_batch(SearchBatch* batch) noexcept nogil:
    free(batch.labels)
    free(batch.steps)
    free(batch.paths)


cdef bint make_room(SearchBatch* batch, int32_t n) noexcept nogil:
    cdef int64_t size = <int64_t>n + BATCH_SIZE
    if batch.labels == NULL:
        batch.labels = <SearchLabel*>calloc(
            size, sizeof(SearchLabel) + 3 * sizeof(FrontierNode) + sizeof(Depths) + 8 + 4
        )
        if batch.labels == NULL:
            return False
        batch.meetings = <FrontierNode*>(batch.labels + size)
        batch.frontiers[0], batch.frontiers[1] = batch.meetings + size, batch.meetings + 2 * size
        batch.depths = <Depths*>(batch.meetings + 3 * size)
        batch.arriving = <uint64_t*>(batch.depths + size)
        batch.nodes = <int32_t*>(batch.arriving + size)
    return True


cdef inline uint64_t seen_by(const Depths* depths, int side) noexcept nogil:
    return depths.lanes[side][0] | depths.lanes[side][1] | depths.lanes[side][2]


cdef int32_t spread(SearchBatch* batch, const CSR* csr, const FrontierNode* frontier, int32_t size,
                    bint crowded) noexcept nogil:
    """Pass the frontier's lanes to its neighbours. List those in `nodes`, and count them."""
    cdef uint64_t* arriving = batch.arriving
    cdef int32_t* nodes = batch.nodes
    cdef const Arc* arcs = csr.arcs
    cdef int32_t i, place, node, count = 0
    cdef uint64_t mask
    for i in range(size):
        mask = frontier[i].mask
        for place in range(csr.span[frontier[i].node].begin, csr.span[frontier[i].node].end):
            node = arcs[place].to
            if not crowded:
                nodes[count] = node
                count += arriving[node] == 0
            arriving[node] |= mask
    if crowded:
        for node in range(csr.n):
            nodes[count] = node
            count += arriving[node] != 0
    return count


cdef int64_t keep_lanes(const CSR* csr, FrontierNode* frontier, int32_t* size, uint64_t lanes) noexcept nogil:
    """Strip the other lanes from the frontier, and return its arcs."""
    cdef int32_t i, kept = 0
    cdef int64_t volume = 0
    for i in range(size[0]):
        frontier[kept] = FrontierNode(frontier[i].node, frontier[i].mask & lanes)
        kept += frontier[kept].mask != 0
    for i in range(kept):
        volume += degree(csr, frontier[i].node)
    size[0] = kept
    return volume


cdef Status trace(SearchBatch* batch, const CSR* csr, int lane, int side, int32_t depth, int32_t middles,
                  int32_t* listed, int64_t* step_count) noexcept nogil:
    """Add the steps between the middles and one end, level by level from the middles, and list their nodes."""
    cdef int32_t i, place, node, other, begin = 0, end = middles, first_new
    cdef uint64_t bit = <uint64_t>1 << lane
    cdef int plane
    while depth:
        depth -= 1
        plane, first_new = depth % 3, listed[0]
        for i in range(begin, end):
            node = batch.nodes[i]
            if not reserve(&batch.steps, &batch.step_capacity, step_count[0] + degree(csr, node), sizeof(Step)):
                return NO_MEMORY
            batch.work += degree(csr, node)
            for place in range(csr.span[node].begin, csr.span[node].end):
                other = csr.arcs[place].to
                if batch.depths[other].lanes[side][plane] & bit:
                    batch.steps[step_count[0]] = Step(other if side else node, csr.arcs[place].edge,
                                                      node if side else other, 0)
                    step_count[0] += 1
                    batch.nodes[listed[0]] = other
                    listed[0] += not batch.arriving[other]
                    batch.arriving[other] = True
        begin, end = first_new, listed[0]
    return OK


cdef Status draw_lane(SearchBatch* batch, BidirectionalSearch* search, int lane, const int32_t* depth,
                      int32_t meetings) noexcept nogil:
    """Count the lane's paths from its source, each node keeping one parent drawn by its share, and walk back."""
    cdef Query* query = batch.queries + lane
    cdef SearchLabel* labels = batch.labels
    cdef const Step* step
    cdef int32_t node, middles = 0
    cdef int64_t i, halfway, steps = 0
    for i in range(meetings):
        batch.nodes[middles] = batch.meetings[i].node
        middles += batch.meetings[i].mask >> lane & 1
    cdef int32_t listed = middles
    cdef Status status = trace(batch, search.csrs[0], lane, 0, depth[0], middles, &listed, &steps)
    halfway = steps
    if status == OK:
        status = trace(batch, search.csrs[0], lane, 1, depth[1], middles, &listed, &steps)
    query.first, query.hops = batch.paths_used, depth[0] + depth[1]
    batch.paths_used += query.hops
    if status != OK or not reserve(&batch.paths, &batch.path_capacity, batch.paths_used, sizeof(Arc)):
        return NO_MEMORY
    labels[query.ends[0]].paths = 1
    for i in range(steps):
        step = batch.steps + (halfway - 1 - i if i < halfway else i)
        labels[step.to].paths += labels[step.origin].paths
        if random_unit(&query.random) * labels[step.to].paths <= labels[step.origin].paths:
            labels[step.to].parent = Arc(step.origin, step.edge)
    node = query.ends[1]
    if labels[node].paths < MANY_PATHS:
        for i in range(query.first, batch.paths_used):
            batch.paths[i], node = Arc(node, labels[node].parent.edge), labels[node].parent.to
    else:  # a lone search can count in logarithms
        status = draw_path(search, query.ends[0], node, &query.random)
        memcpy(batch.paths + query.first, search.path, query.hops * sizeof(Arc))
    for i in range(listed):
        labels[batch.nodes[i]].paths = batch.arriving[batch.nodes[i]] = 0
    return status


cdef Status draw_together(SearchBatch* batch, int count, BidirectionalSearch* search) noexcept nogil:
    """Draw the paths of the first `count` queries, whose ends differ, in the graph and cutoff of `search`."""
    cdef const CSR* csr = search.csrs[0]
    cdef uint64_t mask, met, searching = ~<uint64_t>0 >> (BATCH_SIZE - count)
    cdef int32_t[2] size = [count, count], depth = [0, 0]
    cdef int64_t[2] volume = [0, 0]
    cdef int32_t i, node, reached, meetings, fresh
    cdef Depths* depths
    cdef FrontierNode* frontier
    cdef int side, lane, plane
    cdef Status status = OK
    if not make_room(batch, search.n):
        return NO_MEMORY
    memset(batch.depths, 0, csr.n * sizeof(Depths))
    batch.work, batch.paths_used = batch.work + csr.n // 2, 0
    for lane in range(count):
        batch.queries[lane].hops = 0
        for side in range(2):
            node, mask = batch.queries[lane].ends[side], <uint64_t>1 << lane
            batch.frontiers[side][lane] = FrontierNode(node, mask)
            batch.depths[node].lanes[side][0] |= mask
            volume[side] += degree(csr, node)
    while status == OK and volume[0] and volume[1] and depth[0] + depth[1] + 1 <= search.cutoff:
        side = volume[1] < volume[0]
        frontier = batch.frontiers[side]
        reached = spread(batch, csr, frontier, size[side], volume[side] > csr.n)
        batch.work += volume[side] + 4 * reached
        depth[side] += 1
        plane, met, meetings, fresh = depth[side] % 3, 0, 0, 0
        for i in range(reached):
            node = batch.nodes[i]
            depths = batch.depths + node
            mask, batch.arriving[node] = batch.arriving[node] & ~seen_by(depths, side), 0
            depths.lanes[side][plane] |= mask
            frontier[fresh] = FrontierNode(node, mask)
            fresh += mask != 0
            mask &= seen_by(depths, 1 - side)
            if mask:
                batch.meetings[meetings], met = FrontierNode(node, mask), met | mask
                meetings += 1
        size[side], searching = fresh, searching & ~met
        if met:
            for lane in range(count):
                if met >> lane & 1 and status == OK:
                    status = draw_lane(batch, search, lane, depth, meetings)
        for i in range(2):
            if met or i == side:
                volume[i] = keep_lanes(csr, batch.frontiers[i], size + i, searching)
        if atomic_load(search.stopping):
            return STOPPED
    return status
