# Idea: cut communities into the parts that become the nodes of the next level: their connected pieces, or Leiden's
#   refinement (Traag et al. 2019), in which each single node joins the well-connected part with the best gain.
# Invariant: a part is connected and lies in one community. One worker cuts a whole community and writes only to its
#   nodes, so the result does not depend on the workers.
# Cost: O(n + m); a node's arcs are read once or twice.
from libc.stdint cimport int64_t

from gnfast._kernels.base.common cimport OK, Status
from gnfast._kernels.louvain.levels cimport WARM_NODES, Level, WeightTable, warm

cdef enum:
    SINGLE = 0
    JOINED = 1
    UNKNOWN = -1


cdef int32_t cut(Cutting* cutting, bint refine, ThreadPool pool) noexcept nogil:
    """Fill `part`, and return the number of parts, or 0 if the pool was stopped.

    `moving.queue` is left holding the community of each part, as the number of that community's first part.
    """
    cdef const Grouping* grouping = cutting.grouping
    cdef int32_t* number = cutting.moving.next_queue
    cdef int32_t n = cutting.moving.level.n, community, place, v, first, parts = 0
    cutting.pool = <void*>pool
    if pool.run(refine_block if refine else flood_block, cutting, grouping.blocks) != OK or pool.stopped():
        return 0
    for community in range(n):  # up to here, `part` holds a leading node of each part
        first = parts
        for place in range(grouping.start[community], grouping.start[community + 1]):
            v = grouping.members[place]
            number[v], cutting.moving.queue[parts] = parts, first
            parts += cutting.part[v] == v
    for v in range(n):
        cutting.part[v] = number[cutting.part[v]]
    return parts


cdef Status flood_block(void* context, int64_t block, int worker) noexcept nogil:
    cdef Cutting* cutting = <Cutting*>context
    cdef int32_t community
    for community in range(cutting.grouping.first_group[block], cutting.grouping.first_group[block + 1]):
        flood(cutting, community, cutting.moving.tables[worker].touched)
    return OK


cdef Status refine_block(void* context, int64_t block, int worker) noexcept nogil:
    cdef Cutting* cutting = <Cutting*>context
    cdef int32_t community
    for community in range(cutting.grouping.first_group[block], cutting.grouping.first_group[block + 1]):
        grow(cutting, community, &cutting.moving.tables[worker])
    return OK


cdef inline void flood(Cutting* cutting, int32_t own, int32_t* queue) noexcept nogil:
    cdef const Level* level = cutting.moving.level
    cdef const int32_t* community = cutting.moving.community
    cdef const int32_t* members = cutting.grouping.members + cutting.grouping.start[own]
    cdef int32_t* part = cutting.part
    cdef int32_t size = cutting.grouping.start[own + 1] - cutting.grouping.start[own]
    cdef int32_t i, arc, u, leader, found = 0, done = 0
    for i in range(size):
        part[members[i]] = UNKNOWN
    for i in range(size):
        leader = members[i]
        if part[leader] != UNKNOWN:
            continue
        part[leader] = queue[found] = leader
        found += 1
        while done < found < size and not (<ThreadPool>cutting.pool).stopped():
            for arc in range(level.begin[queue[done]], level.end[queue[done]]):
                u = level.head[arc]
                u = u if community[u] == own else leader  # a branch here would be mispredicted
                queue[found] = u
                found += part[u] == UNKNOWN
                part[u] = leader
            done += 1


cdef inline void grow(Cutting* cutting, int32_t own, WeightTable* table) noexcept nogil:
    cdef const Moving* moving = cutting.moving
    cdef const int32_t* members = cutting.grouping.members + cutting.grouping.start[own]
    cdef int32_t size = cutting.grouping.start[own + 1] - cutting.grouping.start[own]
    cdef int32_t i, j, v, other, target
    cdef double price, best, gain, pull = 0
    for i in range(size):
        v = members[i]
        cutting.part[v], cutting.total[v], cutting.outward[v] = v, moving.level.degree[v], UNKNOWN
        moving.state[v] = SINGLE
    if size > 1:
        for i in range(size):
            if i % WARM_NODES == 0:
                warm(moving.level, members + i, size - i, moving.community, moving.total, table)
            v = members[i]
            if moving.state[v] != SINGLE or (<ThreadPool>cutting.pool).stopped():
                continue
            price, best, target = moving.scale * cutting.total[v], 0, v
            for j in range(sum_inside(cutting, v, table)):
                other = table.touched[j]
                gain = table.weight[other] - price * cutting.total[other]
                if gain > best and well_connected(cutting, other, own):
                    best, target, pull = gain, other, table.weight[other]
                table.weight[other] = 0
            if target == v or not well_connected(cutting, v, own):
                continue
            if cutting.outward[target] == UNKNOWN:
                for j in range(sum_inside(cutting, target, table)):
                    table.weight[table.touched[j]] = 0
            cutting.part[v], moving.state[target] = target, JOINED
            cutting.total[target] += cutting.total[v]
            cutting.outward[target] = max(0.0, cutting.outward[target] + cutting.outward[v] - 2 * pull)


cdef inline bint well_connected(const Cutting* cutting, int32_t part, int32_t own) noexcept nogil:
    """A node that was not looked at yet passes: it has just chosen this community over being alone."""
    cdef double total = cutting.total[part]
    cdef double expected = cutting.moving.scale * total * (cutting.moving.total[own] - total)
    return cutting.outward[part] == UNKNOWN or cutting.outward[part] >= expected * (1 - 1e-9)


cdef inline int32_t sum_inside(Cutting* cutting, int32_t v, WeightTable* table) noexcept nogil:
    """WeightTable the arcs from the single node `v` to the parts of its community, and set its `outward`.

    Return the number of those arcs: `touched` lists the part of each, so it has repeats.
    """
    cdef const Level* level = cutting.moving.level
    cdef const int32_t* community = cutting.moving.community
    cdef int32_t* touched = table.touched
    cdef int32_t arc, i, count = 0, own = community[v]
    cdef double weight, inside = 0
    for arc in range(level.begin[v], level.end[v]):
        touched[count] = arc
        count += community[level.head[arc]] == own
    for i in range(count):
        arc = touched[i]
        weight = 1.0 if level.weight == NULL else level.weight[arc]
        touched[i] = cutting.part[level.head[arc]]
        table.weight[touched[i]] += weight
        inside += weight
    cutting.outward[v] = inside
    return count
