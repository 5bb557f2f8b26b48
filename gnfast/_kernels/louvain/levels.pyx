# Idea: the ever coarser graphs that Louvain and Leiden work on. A block of groups writes its merged arcs where it is
#   sure to have room, at the count of all earlier blocks' arcs, so one parallel pass builds a level.
# Invariant: blocks depend on the graph alone, so no bit depends on the workers.
# Cost: O(n + m) a call, in the caller's memory.
from libc.math cimport fabs
from libc.stdint cimport int64_t
from libc.string cimport memset

from gnfast._kernels.base.common cimport OK, STOPPED
from gnfast._kernels.louvain.objective cimport add_volumes, clear_volumes, strength_of


cdef struct Merging:
    const Level* fine
    Level* coarse
    const int32_t* part
    const Grouping* grouping
    WeightTable* tables
    void* pool


cdef Status build(Level* level, const Edges* edges, ThreadPool pool) noexcept nogil:
    """Fill the lowest level, but for its volumes. Two opposite arcs of a directed graph stay apart."""
    cdef const int32_t* ends = edges.ends
    cdef const double* strength = edges.strength
    cdef int32_t* end = level.end
    cdef int32_t* head = level.head
    cdef int32_t u, v, is_arc
    cdef int64_t edge
    cdef double weight = 1
    level.n, level.arcs = edges.n, 0
    memset(end, 0, level.n * sizeof(int32_t))
    for edge in range(edges.m):
        if pool.stopped():
            return STOPPED
        u, v = ends[2 * edge], ends[2 * edge + 1]
        is_arc = u != v and (strength == NULL or strength[edge] != 0)
        end[u] += is_arc
        end[v] += is_arc
    for v in range(level.n):
        level.degree[v] = end[v] if strength == NULL else 0
        level.begin[v] = level.arcs
        level.arcs += end[v]
        end[v] = level.begin[v]
    for edge in range(edges.m):
        if pool.stopped():
            return STOPPED
        u, v = ends[2 * edge], ends[2 * edge + 1]
        if strength != NULL or u == v:
            weight = strength_of(edges, edge)
            level.degree[u] += fabs(weight)
            level.degree[v] += fabs(weight)
            if u == v or weight == 0:
                continue
            level.weight[end[u]] = level.weight[end[v]] = weight
        head[end[u]], head[end[v]] = v, u
        end[u] += 1
        end[v] += 1
    return OK


cdef Status group(
    Grouping* grouping, const Level* level, const int32_t* group_of, int32_t groups, const int32_t* order,
    ThreadPool pool,
) noexcept nogil:
    """Sort the nodes by their group, a number below `groups`. Within one they keep `order`."""
    cdef int32_t* start = grouping.start
    cdef int32_t* arcs = grouping.members  # of each group, until the members are written
    cdef int32_t v, place, number, arcs_so_far = 0
    cdef int64_t cost = 0
    memset(start, 0, (groups + 1) * sizeof(int32_t))
    memset(arcs, 0, groups * sizeof(int32_t))
    for v in range(level.n):
        if pool.stopped():
            return STOPPED
        start[group_of[v] + 1] += 1
        arcs[group_of[v]] += level.end[v] - level.begin[v]
    grouping.blocks = grouping.first_group[0] = grouping.first_arc[0] = place = 0
    for number in range(groups):
        cost += <int64_t>arcs[number] + start[number + 1]
        arcs_so_far += arcs[number]
        start[number + 1], place = place, place + start[number + 1]
        if cost >= BLOCK_COST or number == groups - 1:
            grouping.blocks += 1
            grouping.first_group[grouping.blocks], grouping.first_arc[grouping.blocks] = number + 1, arcs_so_far
            cost = 0
    for place in range(level.n):
        if pool.stopped():
            return STOPPED
        v = order[place]
        grouping.members[start[group_of[v] + 1]] = v
        start[group_of[v] + 1] += 1
    return OK


cdef Status merge(
    const Level* fine, Level* coarse, const int32_t* part, const Grouping* grouping, WeightTable* tables,
    ThreadPool pool,
) noexcept nogil:
    """Make each part of `fine` a node of `coarse`. `grouping` is by part."""
    cdef Merging job = Merging(fine, coarse, part, grouping, tables, <void*>pool)
    cdef Status status = pool.run(merge_block, &job, grouping.blocks)
    cdef int32_t block
    if status != OK:
        return status
    coarse.n, coarse.arcs = grouping.first_group[grouping.blocks], 0
    for block in range(grouping.blocks):
        coarse.arcs += coarse.end[grouping.first_group[block + 1] - 1] - grouping.first_arc[block]
    return OK


cdef inline int32_t sum_arcs(
    const Level* level, int32_t v, const int32_t* group_of, double* towards, int32_t* touched, int32_t count
) noexcept nogil:
    """Add the arcs of `v` to a table with `count` touched groups, and return their new number.

    A group is listed again if its weights have cancelled out.
    """
    cdef const int32_t* head = level.head
    cdef const double* weight = level.weight
    cdef int32_t arc, target
    for arc in range(level.begin[v], level.end[v]):
        target = group_of[head[arc]]
        touched[count] = target
        count += towards[target] == 0
        towards[target] += 1.0 if weight == NULL else weight[arc]
    return count


cdef Status merge_block(void* context, int64_t block, int worker) noexcept nogil:
    cdef Merging* job = <Merging*>context
    cdef const Grouping* grouping = job.grouping
    cdef const Level* fine = job.fine
    cdef Level* coarse = job.coarse
    cdef WeightTable* table = &job.tables[worker]
    cdef double* towards = table.weight
    cdef int32_t* head = coarse.head
    cdef double* weight = coarse.weight
    cdef int32_t node, v, place, stop, target, arc = grouping.first_arc[block]
    cdef int64_t width = fine.width
    cdef bint has_volumes = fine.volume != fine.degree
    cdef double degree, pull
    for node in range(grouping.first_group[block], grouping.first_group[block + 1]):
        coarse.begin[node] = stop = arc
        degree = 0
        if has_volumes:
            clear_volumes(width, coarse.volume + node * width)
        for place in range(grouping.start[node], grouping.start[node + 1]):
            if (<ThreadPool>job.pool).stopped():
                return STOPPED
            if place % WARM_NODES == 0:
                warm(fine, grouping.members + place, fine.n - place, job.part, towards, table)
            v = grouping.members[place]
            degree += fine.degree[v]
            if has_volumes:
                add_volumes(width, coarse.volume + node * width, fine.volume + v * width, 1)
            stop = sum_arcs(fine, v, job.part, towards, head, stop)
        towards[node] = 0
        for place in range(coarse.begin[node], stop):
            target = head[place]
            pull, towards[target] = towards[target], 0
            head[arc], weight[arc] = target, pull
            arc += pull != 0
        coarse.end[node], coarse.degree[node] = arc, degree
    return OK
