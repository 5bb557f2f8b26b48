# Idea: cut communities into the parts that become the nodes of the next level: their connected pieces, or Leiden's
#   refinement (Traag et al. 2019), in which each single node joins the part of its community with the best gain.
# Invariant: a part is connected by arcs of positive weight, and lies in one community. One worker cuts a whole
#   community and writes only to its nodes, so the result does not depend on the workers.
# Cost: O(n + m); a node's arcs are read at most once.
from libc.stdint cimport int64_t
from libc.string cimport memcpy, memset

from gnfast._kernels.base.common cimport OK
from gnfast._kernels.louvain.levels cimport WARM_NODES, Level, WeightTable, group, warm
from gnfast._kernels.louvain.moves cimport ALONE, Noise, choose
from gnfast._kernels.louvain.objective cimport add_volumes

cdef enum:
    UNKNOWN = -1


cdef int32_t cut(Cutting* cutting, bint refine, ThreadPool pool) noexcept nogil:
    """Fill `part`, and return the number of parts, or 0 if the pool was stopped.

    `moving.queue` is left holding the community of each part, as the number of that community's first part.
    """
    cdef const Grouping* grouping = cutting.grouping
    cdef const Level* level = cutting.moving.level
    cdef int32_t* number = cutting.moving.next_queue
    cdef int32_t n = level.n, community, place, v, first, parts = 0
    cutting.pool = <void*>pool
    for v in range(n):
        cutting.part[v] = v if refine else UNKNOWN
    if refine:
        memcpy(cutting.moving.total, level.volume, <size_t>n * level.width * sizeof(double))
        memset(cutting.is_single, True, <size_t>n)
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


cdef Status intersect(Cutting* cutting, int32_t* groups, const int32_t* others, ThreadPool pool) noexcept nogil:
    """Split `groups` wherever `others` differ. Both hold a number below n for each node of the level."""
    cdef const Level* level = cutting.moving.level
    cdef int32_t* leader = cutting.part  # of each of `groups`, within the one of `others` that is being read
    cdef int32_t v, place
    for v in range(level.n):
        leader[v], cutting.moving.order[v] = UNKNOWN, v
    cdef Status status = group(cutting.grouping, level, others, level.n, cutting.moving.order, pool)
    if status != OK:
        return status
    for place in range(level.n):
        v = cutting.grouping.members[place]
        if leader[groups[v]] == UNKNOWN or others[leader[groups[v]]] != others[v]:
            leader[groups[v]] = v
        groups[v] = leader[groups[v]]
    return OK


cdef Status flood_block(void* context, int64_t block, int worker) noexcept nogil:
    cdef Cutting* cutting = <Cutting*>context
    cdef int32_t community
    for community in range(cutting.grouping.first_group[block], cutting.grouping.first_group[block + 1]):
        flood(cutting, community, cutting.moving.tables[worker].touched)
    return OK


cdef inline void flood(Cutting* cutting, int32_t own, int32_t* queue) noexcept nogil:
    cdef const Level* level = cutting.moving.level
    cdef const int32_t* community = cutting.moving.community
    cdef const int32_t* members = cutting.grouping.members + cutting.grouping.start[own]
    cdef const double* signs = level.weight if cutting.moving.objective.is_signed else NULL
    cdef int32_t* part = cutting.part
    cdef int32_t size = cutting.grouping.start[own + 1] - cutting.grouping.start[own]
    cdef int32_t i, arc, u, leader, found = 0, done = 0
    for i in range(size):
        leader = members[i]
        if part[leader] != UNKNOWN:
            continue
        part[leader] = queue[found] = leader
        found += 1
        while done < found < size and not (<ThreadPool>cutting.pool).stopped():
            for arc in range(level.begin[queue[done]], level.end[queue[done]]):
                if signs != NULL and signs[arc] < 0:
                    continue
                u = level.head[arc]
                u = u if community[u] == own else leader  # a branch here would be mispredicted
                queue[found] = u
                found += part[u] == UNKNOWN
                part[u] = leader
            done += 1


cdef Status refine_block(void* context, int64_t block, int worker) noexcept nogil:
    cdef Cutting* cutting = <Cutting*>context
    cdef const Grouping* grouping = cutting.grouping
    cdef const Moving* moving = cutting.moving
    cdef WeightTable* table = &moving.tables[worker]
    cdef int32_t place, stop = grouping.start[grouping.first_group[block + 1]]
    for place in range(grouping.start[grouping.first_group[block]], stop):
        if place % WARM_NODES == 0:
            warm(moving.level, grouping.members + place, stop - place, moving.community, table.weight, table)
        if cutting.is_single[grouping.members[place]] and not (<ThreadPool>cutting.pool).stopped():
            join_best_part(cutting, grouping.members[place], table)
    return OK


cdef inline void join_best_part(Cutting* cutting, int32_t v, WeightTable* table) noexcept nogil:
    cdef const Moving* moving = cutting.moving
    cdef const Level* level = moving.level
    cdef const int32_t* head = level.head
    cdef const double* weight = level.weight
    cdef const int32_t* community = moving.community
    cdef int32_t* part = cutting.part
    cdef int32_t* touched = table.touched
    cdef double* towards = table.weight
    cdef int64_t width = level.width
    cdef int32_t arc, i, other, count = 0, own = community[v]
    for arc in range(level.begin[v], level.end[v]):
        touched[count] = arc
        count += community[head[arc]] == own
    for i in range(count):
        arc = touched[i]
        touched[i] = other = part[head[arc]]
        towards[other] += 1.0 if weight == NULL else weight[arc]
    other = choose(moving.objective, level.volume + v * width, moving.total, table, count, Noise(0, 0)).target
    if other != ALONE:
        part[v], cutting.is_single[other] = other, False
        add_volumes(width, moving.total + other * width, level.volume + v * width, 1)
