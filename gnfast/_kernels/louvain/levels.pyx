# Idea: the ladder of ever coarser graphs that Louvain and Leiden climb. A block of groups writes its merged arcs
#   where it is sure to have room, at the count of all earlier blocks' arcs, so one parallel pass builds a level.
# Invariant: blocks depend on the graph alone and sums run in block order, so no bit depends on the workers.
#   Every weight is above 0, which is how a table tells a touched group.
# Cost: O(n + m) a call, in the caller's memory.
from libc.float cimport DBL_MIN
from libc.math cimport frexp, ldexp
from libc.stdint cimport int64_t
from libc.string cimport memset

from gnfast._kernels.base.common cimport OK, STOPPED


cdef struct Merging:
    const Level* fine
    Level* coarse
    const int32_t* part
    const Grouping* grouping
    WeightTable* tables
    void* pool


cdef Status build(Level* level, const int32_t* ends, const double* strength, int32_t m, ThreadPool pool) noexcept nogil:
    """Fill the lowest level. Strengths are scaled by a power of two, so that their sums stay finite."""
    cdef int32_t* end = level.end
    cdef int32_t u, v
    cdef int64_t edge
    cdef double weight = 1, largest = 0
    cdef int exponent = 0
    memset(end, 0, level.n * sizeof(int32_t))
    for edge in range(m):
        if pool.stopped():
            return STOPPED
        u, v = ends[2 * edge], ends[2 * edge + 1]
        end[u] += u != v
        end[v] += u != v
        if strength != NULL:
            largest = max(largest, strength[edge])
    frexp(largest, &exponent)
    cdef double factor = ldexp(1, -(exponent // 2)), rest = ldexp(1, exponent // 2 - exponent)  # one could overflow
    level.arcs, level.inner = 0, 0
    for v in range(level.n):
        level.degree[v] = end[v] if strength == NULL else 0
        level.begin[v] = level.arcs
        level.arcs += end[v]
        end[v] = level.begin[v]
    for edge in range(m):
        if pool.stopped():
            return STOPPED
        u, v = ends[2 * edge], ends[2 * edge + 1]
        if strength != NULL:
            weight = max(strength[edge] * factor * rest, DBL_MIN)
        if strength != NULL or u == v:
            level.degree[u] += weight
            level.degree[v] += weight
        if u == v:
            level.inner += 2 * weight
            continue
        if strength != NULL:
            level.weight[end[u]] = level.weight[end[v]] = weight
        level.head[end[u]], level.head[end[v]] = v, u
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
    coarse.n, coarse.arcs, coarse.inner = grouping.first_group[grouping.blocks], 0, fine.inner
    for block in range(grouping.blocks):
        coarse.arcs += coarse.end[grouping.first_group[block + 1] - 1] - grouping.first_arc[block]
        coarse.inner += grouping.inner[block]
    return OK


cdef inline int32_t sum_arcs(
    const Level* level, int32_t v, const int32_t* group_of, WeightTable* table, int32_t count
) noexcept nogil:
    """Add the arcs of `v` to a table that has `count` touched groups, and return their new number."""
    cdef const int32_t* head = level.head
    cdef const double* weight = level.weight
    cdef double* towards = table.weight
    cdef int32_t* touched = table.touched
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
    cdef Level* coarse = job.coarse
    cdef WeightTable* table = &job.tables[worker]
    cdef int32_t node, place, count, target, arc = grouping.first_arc[block]
    cdef double degree, inner = 0
    for node in range(grouping.first_group[block], grouping.first_group[block + 1]):
        count, degree = 0, 0
        for place in range(grouping.start[node], grouping.start[node + 1]):
            if (<ThreadPool>job.pool).stopped():
                return STOPPED
            if place % WARM_NODES == 0:
                warm(job.fine, grouping.members + place, job.fine.n - place, job.part, table.weight, table)
            degree += job.fine.degree[grouping.members[place]]
            count = sum_arcs(job.fine, grouping.members[place], job.part, table, count)
        inner += table.weight[node]
        coarse.begin[node] = arc
        for place in range(count):
            target = table.touched[place]
            if target != node:
                coarse.head[arc], coarse.weight[arc] = target, table.weight[target]
                arc += 1
            table.weight[target] = 0
        coarse.end[node], coarse.degree[node] = arc, degree
    grouping.inner[block] = inner
    return OK
