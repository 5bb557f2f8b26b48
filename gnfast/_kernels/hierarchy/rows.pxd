# Brandes' recurrences on one row, a SIMD lane a source.
# The code is inline so that each `walk_*` module compiles it for its own instruction set.
from libc.math cimport INFINITY

from gnfast._kernels.hierarchy.memory cimport Inflow, OpenNode, Row
from gnfast._kernels.hierarchy.pairs cimport LANES


cdef extern from "hierarchy/vectors.h" nogil:
    ctypedef struct Vec:
        pass
    Vec vec_load(const double* lanes)
    void vec_store(double* lanes, Vec a)
    Vec vec_set(double value)
    Vec vec_add(Vec a, Vec b)
    Vec vec_sub(Vec a, Vec b)
    Vec vec_mul(Vec a, Vec b)
    Vec vec_div(Vec a, Vec b)
    Vec vec_min(Vec a, Vec b)
    Vec vec_max(Vec a, Vec b)
    Vec vec_where_le(Vec a, Vec b, Vec x)
    int vec_any_lt(Vec a, Vec b)
    double vec_total(Vec a)
    double vec_least(Vec a)
    double vec_most(Vec a)


cdef inline void fill(double* lanes, double value) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(0, LANES, 8):
        vec_store(lanes + i, vec_set(value))


cdef inline void add_at(double* lanes, Vec more) noexcept nogil:
    vec_store(lanes, vec_add(vec_load(lanes), more))


cdef inline void add_lanes(double* lanes, const double* more) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(0, LANES, 8):
        add_at(lanes + i, vec_load(more + i))


cdef inline double total(const double* lanes) noexcept nogil:
    cdef Vec summed = vec_set(0)
    cdef Py_ssize_t i
    for i in range(0, LANES, 8):
        summed = vec_add(summed, vec_load(lanes + i))
    return vec_total(summed)


cdef inline Vec times_distance(Vec flow, const double* distance) noexcept nogil:
    return vec_mul(flow, vec_min(vec_load(distance), vec_set(1e308)))  # an unreached lane has no flow, and adds 0


cdef inline double moment(const Row* row) noexcept nogil:
    cdef Vec summed = vec_set(0)
    cdef Py_ssize_t i
    for i in range(0, LANES, 8):
        summed = vec_add(summed, times_distance(vec_load(row.dependency + i), row.distance + i))
    return vec_total(summed)


cdef inline double least_lead(const Row* row, const Row* other) noexcept nogil:
    """The least by which the row is nearer than the other, in the lanes that reach either."""
    cdef Vec low = vec_set(INFINITY), also_low = low
    cdef Py_ssize_t i
    for i in range(0, LANES, 16):
        low = vec_min(vec_sub(vec_load(other.distance + i), vec_load(row.distance + i)), low)
        also_low = vec_min(vec_sub(vec_load(other.distance + i + 8), vec_load(row.distance + i + 8)), also_low)
    return vec_least(vec_min(low, also_low))


cdef inline void find_extent(Row* row, const double* weights, double bound) noexcept nogil:
    cdef Vec distance, low = vec_set(INFINITY), high = vec_set(0), reached = high
    cdef Py_ssize_t i
    for i in range(0, LANES, 8):
        distance = vec_load(row.distance + i)
        low, high = vec_min(low, distance), vec_max(high, vec_where_le(distance, vec_set(bound), distance))
        reached = vec_add(reached, vec_where_le(distance, vec_set(bound), vec_load(weights + i)))
    row.nearest, row.farthest, row.reached = vec_least(low), vec_most(high), vec_total(reached)


cdef inline Vec offer(const Inflow* inflow, Py_ssize_t i) noexcept nogil:
    return vec_add(vec_load(inflow.origin.distance + i), vec_set(inflow.length))


cdef inline bint find_distances(Row* row, double slack) noexcept nogil:
    """Take the shortest offer in each lane, and tell whether a second one may tie with it in any."""
    cdef Vec way, best, second, wide = vec_set(slack * (1 + 2.0 ** -51))  # for a strict test, which infinity fails
    cdef const Inflow* third = row.first + 2
    cdef const Inflow* end = row.end
    cdef const Inflow* inflow
    cdef Inflow one = row.first[0], other
    cdef Py_ssize_t i
    cdef int tied = 0
    if row.first + 1 == end:
        for i in range(0, LANES, 8):
            vec_store(row.distance + i, offer(&one, i))
        return False
    other = row.first[1]
    for i in range(0, LANES, 8):
        best, way, inflow = offer(&one, i), offer(&other, i), third
        best, second = vec_min(best, way), vec_max(best, way)
        while inflow != end:
            way = offer(inflow, i)
            best, second = vec_min(best, way), vec_min(second, vec_max(best, way))
            inflow += 1
        vec_store(row.distance + i, best)
        tied |= vec_any_lt(second, vec_mul(best, wide))
    return tied != 0


cdef inline Vec paths(const Inflow* inflow, Py_ssize_t i) noexcept nogil:
    return vec_mul(vec_load(inflow.origin.count + i), vec_set(inflow.count))


cdef inline bint find_counts(Row* row, double slack) noexcept nogil:
    """Count the shortest paths, from origins that are counted. False means too many for a double."""
    cdef Vec longest, count
    cdef const Inflow* inflow
    cdef Py_ssize_t i
    cdef int overflows = 0
    for i in range(0, LANES, 8):
        longest, count, inflow = vec_mul(vec_load(row.distance + i), vec_set(slack)), vec_set(0), row.first
        while inflow != row.end:
            count = vec_add(count, vec_where_le(offer(inflow, i), longest, paths(inflow, i)))
            inflow += 1
        # Unreached lanes tie everywhere. They carry no flow, and any count but 0 will do.
        count = vec_max(vec_where_le(longest, vec_set(1e308), count), vec_set(1))
        vec_store(row.count + i, count)
        overflows |= vec_any_lt(vec_set(1e280), count)
    return not overflows


cdef inline void add_arrivals(Row* row, const double* weights, double target, double bound) noexcept nogil:
    """Add to the dependency the pairs with a target of this weight, which the same lanes reach."""
    cdef Vec weight
    cdef Py_ssize_t i
    for i in range(0, LANES, 8):
        weight = vec_mul(vec_load(weights + i), vec_set(target))
        add_at(row.dependency + i, vec_where_le(vec_load(row.distance + i), vec_set(bound), weight))


cdef inline void add_scaled_arrivals(Row* row, const double* weights, double target, double bound) noexcept nogil:
    """The same for linear scaling, where a pair weighs one over its distance."""
    cdef Vec distance, weight
    cdef Py_ssize_t i
    for i in range(0, LANES, 8):
        distance = vec_load(row.distance + i)
        weight = vec_div(vec_mul(vec_load(weights + i), vec_set(target)), vec_max(distance, vec_set(2.0 ** -1022)))
        add_at(row.dependency + i, vec_where_le(distance, vec_set(bound), weight))


cdef inline void add_flow(const Inflow* inflow, double flow, double* flows, OpenNode* open) noexcept nogil:
    flows[inflow.step] += flow
    open[inflow.via].flow += flow


cdef inline Vec if_shortest(const Row* row, const Inflow* inflow, Py_ssize_t i, Vec flow) noexcept nogil:
    return vec_where_le(offer(inflow, i), vec_load(row.distance + i), flow)


cdef inline void pass_back(Row* row, double slack, double* flows, double* moments, OpenNode* open) noexcept nogil:
    """Share the dependency among the inflows, and add to their flows, and to their moments unless NULL.

    Without a tie, a lane's one shortest inflow takes it all, and no path need be counted. The row is used up.
    """
    cdef Vec flow, summed, weighted
    cdef const Inflow* next = row.first
    cdef Inflow inflow
    cdef Py_ssize_t i
    if row.tied:
        for i in range(0, LANES, 8):
            vec_store(row.dependency + i, vec_div(vec_load(row.dependency + i), vec_load(row.count + i)))
            vec_store(row.distance + i, vec_mul(vec_load(row.distance + i), vec_set(slack)))
    while next != row.end:
        inflow, summed = next[0], vec_set(0)
        if moments != NULL:
            weighted = summed
            for i in range(0, LANES, 8):
                flow = vec_load(row.dependency + i)
                flow = if_shortest(row, &inflow, i, vec_mul(flow, paths(&inflow, i)) if row.tied else flow)
                add_at(inflow.origin.dependency + i, flow)
                summed = vec_add(summed, flow)
                weighted = vec_add(weighted, times_distance(flow, inflow.origin.distance + i))
            moments[inflow.step] += vec_total(weighted)
        elif row.tied:
            for i in range(0, LANES, 8):
                flow = if_shortest(row, &inflow, i, vec_mul(vec_load(row.dependency + i), paths(&inflow, i)))
                add_at(inflow.origin.dependency + i, flow)
                summed = vec_add(summed, flow)
        else:
            for i in range(0, LANES, 8):
                flow = if_shortest(row, &inflow, i, vec_load(row.dependency + i))
                add_at(inflow.origin.dependency + i, flow)
                summed = vec_add(summed, flow)
        add_flow(&inflow, vec_total(summed), flows, open)
        next += 1
