# Idea: one breadth-first search from both ends of a removed edge tells whether it was a bridge, and which nodes are
#   nearer to either end. Every shortest path from such a node to its end stays on its side.
# Cost: O(n), and the arcs within the depth of the deeper side.
from libc.stdint cimport INT32_MAX, int32_t, int64_t

from gnfast._kernels.base.common cimport Arc
from gnfast._kernels.base.csr cimport CSR, degree
from gnfast._kernels.brandes.job cimport Sides, Step
from gnfast._kernels.brandes.scorer cimport Buffer, room


cdef enum:
    NEAR_U = 1
    NEAR_V = 2
    DRAW = 3


cdef struct SideSearch:
    Sides sides
    int32_t* nearer  # by node: 0 until it is reached
    int32_t* order  # with 3n + 1 spare places after the first n
    int32_t reached
    int smaller  # NEAR_U or NEAR_V
    bint connected


cdef inline void push_level(const CSR* csr, SideSearch* search, int32_t begin, int32_t level) noexcept nogil:
    """Reach the nodes of this level from those in `order` from `begin` on."""
    cdef int32_t* depth = search.sides.depth
    cdef int32_t* nearer = search.nearer
    cdef int32_t* order = search.order
    cdef Step* step = search.sides.steps + search.sides.step_count
    cdef const Arc* arc
    cdef const Arc* last
    cdef int32_t i, node, origin, side, known, end = search.reached, foreign = 0
    for i in range(begin, search.reached):
        origin = order[i]
        side, arc, last = nearer[origin], csr.arcs + csr.span[origin].begin, csr.arcs + csr.span[origin].end
        while arc != last:
            node = arc.to
            foreign |= nearer[node] & ~side
            known, order[end] = depth[node], node
            end += known > level
            depth[node], nearer[node] = min(known, level), nearer[node] | side & -<int32_t>(known >= level)
            (<Arc*>step)[0], step.origin = arc[0], origin
            step += (known >= level) & (side != DRAW)
            arc += 1
    search.reached, search.sides.step_count = end, step - search.sides.steps
    search.connected |= foreign != 0


cdef inline void pull_level(const CSR* csr, SideSearch* search, int32_t level) noexcept nogil:
    """The same from the nodes that are not yet reached, each of which can stop once it is a draw."""
    cdef int32_t* depth = search.sides.depth
    cdef int32_t* nearer = search.nearer
    cdef const Arc* arc
    cdef const Arc* last
    cdef Step* step
    cdef int32_t node, side, parent_side
    for node in range(csr.n):
        if nearer[node]:
            continue
        side, arc, last = 0, csr.arcs + csr.span[node].begin, csr.arcs + csr.span[node].end
        step = search.sides.steps + search.sides.step_count
        while arc != last and side != DRAW:
            parent_side = nearer[arc.to] & -<int32_t>(depth[arc.to] < level)
            step.to, step.edge, step.origin = node, arc.edge, arc.to
            step += parent_side != 0
            side |= parent_side
            arc += 1
        if side:
            depth[node], nearer[node], search.order[search.reached] = level, side, node
            search.reached += 1
        if side != DRAW:
            search.sides.step_count = step - search.sides.steps


cdef inline bint find_sides(CSR csr, int32_t u, int32_t v, double hops, Buffer* buffer,
                            SideSearch* search) noexcept nogil:
    """Go on until `connected` is certain and both sides are known below so many `hops`. False means no memory."""
    cdef Sides* sides = &search.sides
    cdef int64_t n = csr.n, frontier_arcs, unseen_arcs = 2 * <int64_t>csr.m
    cdef int32_t i, begin = 0, end, level = 0, before
    cdef int32_t[4] total = [0, 1, 1, 0]
    sides.paths = <double*>room(buffer, 9 * n + 4 * <int64_t>csr.m + 5, sizeof(int32_t))
    if sides.paths == NULL:
        return False
    sides.steps = <Step*>(sides.paths + n)
    sides.depth = <int32_t*>(sides.steps + csr.m + 1)
    sides.targets, search.nearer, search.order = sides.depth + n, sides.depth + 2 * n, sides.depth + 3 * n
    for i in range(n):
        sides.depth[i], search.nearer[i] = INT32_MAX, 0
    search.order[0], sides.depth[u], search.nearer[u] = u, 0, NEAR_U
    search.order[1], sides.depth[v], search.nearer[v] = v, 0, NEAR_V
    search.reached, search.connected, sides.step_count = 2, False, 0
    while begin < search.reached:
        level, end, frontier_arcs = level + 1, search.reached, 0
        for i in range(begin, end):
            frontier_arcs += degree(&csr, search.order[i])
        unseen_arcs -= frontier_arcs
        if search.connected and unseen_arcs + n < 2 * frontier_arcs:
            pull_level(&csr, search, level)
        else:
            push_level(&csr, search, begin, level)
        begin, before = end, total[<int>NEAR_U] + total[<int>NEAR_V]
        if level < hops:
            for i in range(begin, search.reached):
                total[search.nearer[search.order[i]]] += 1
        if search.connected and (search.reached == n or total[<int>NEAR_U] + total[<int>NEAR_V] == before):
            break
    search.smaller = NEAR_U if total[<int>NEAR_U] <= total[<int>NEAR_V] else NEAR_V
    return True


cdef inline int32_t list_sides(SideSearch* search, double hops) noexcept nogil:
    """Complete `sides` with the larger one as the targets. Leave the smaller one in `order`, and return its size."""
    cdef Sides* sides = &search.sides
    cdef int32_t i, node, side, sources = 0, targets = 0, kept = 0
    cdef double most = 1
    cdef Step step
    for i in range(search.reached):
        node = search.order[sources] = sides.targets[targets] = search.order[i]
        side = search.nearer[node] = search.nearer[node] if sides.depth[node] < hops else DRAW
        sides.paths[node] = i < 2
        sources += side == search.smaller
        targets += side == DRAW - search.smaller
    for i in range(sides.step_count):
        step = sides.steps[kept] = sides.steps[i]
        kept += search.nearer[step.to] != DRAW
    for i in range(kept):
        step = sides.steps[i]
        sides.paths[step.to] += sides.paths[step.origin]
        most = max(most, sides.paths[step.to])
    sides.step_count, sides.target_count, sides.most_paths = kept, targets, most
    return sources
