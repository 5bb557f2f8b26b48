# Idea: a step stands for the shortest paths between its ends whose inner nodes rank below both. It is an arc of the
#   graph, or two lower steps that form a triangle with it, or several of those in a tie. Every shortest path of the
#   graph is then, in exactly one way, a climb and a descent over steps. Path counts go up through the triangles once,
#   before the walks, and flow comes down through them once, after.
# Invariant: one test, `ties`, says what is part of a step, in both directions; so no flow is lost or made.
# Cost: for each step, the steps of its upper end.
from libc.math cimport INFINITY
from libc.stdlib cimport free, malloc

from gnfast._kernels.base.common cimport NO_MEMORY, OK, STOPPED, atomic_load
from gnfast._kernels.hierarchy.remainder cimport DOWN, UP, Link


cdef void release_hierarchy(Hierarchy* hierarchy) noexcept nogil:
    free(hierarchy.number)
    free(hierarchy.steps)


cdef bint find_parents(const Contraction* contraction, int32_t n, const int32_t* rank, int32_t* parent) noexcept nogil:
    """The elimination tree by rank, which Liu's method (1986) finds without the fill. False means no memory."""
    cdef int32_t* latest = <int32_t*>malloc((2 * <int64_t>n + 2 * contraction.first[n] + 1) * sizeof(int32_t))
    if latest == NULL:
        return False
    cdef int32_t* root = latest + n
    cdef int32_t* lower = root + n  # by link; `latest` and `earlier` chain the links of an upper end
    cdef int32_t* earlier = lower + contraction.first[n]
    cdef int32_t v, u, i, above
    for v in range(n):
        latest[v] = parent[v] = root[v] = -1
    for v in range(contraction.dead_ends):
        parent[v] = rank[contraction.links[v].node]
    for v in range(contraction.dead_ends, n):
        for i in range(contraction.first[v], contraction.first[v + 1]):
            u = rank[contraction.links[i].node]
            lower[i], earlier[i], latest[u] = v, latest[u], i
        i = latest[v]
        while i >= 0:
            u, i = lower[i], earlier[i]
            while root[u] >= 0 and root[u] != v:
                above, root[u] = root[u], v
                u = above
            if root[u] < 0:
                root[u] = parent[u] = v
    free(latest)
    return True


cdef void number_nodes(const Contraction* contraction, const int32_t* parent, int32_t* size,
                       Hierarchy* hierarchy) noexcept nogil:
    """`size` holds that of a node's subtree, and later the next free number in it."""
    cdef int32_t v, number, above, n = hierarchy.n, next_root = 0
    for v in range(n):
        size[v] = 1
    for v in range(contraction.dead_ends, n):
        if parent[v] >= 0:
            size[parent[v]] += size[v]
    for v in range(n - 1, -1, -1):
        above = parent[v]
        if above < 0 or v < contraction.dead_ends:
            number = next_root
            next_root += size[v]
        else:
            number = size[above]
            size[above] += size[v]
        hierarchy.number[contraction.order[v]], hierarchy.origin[number] = number, v
        hierarchy.parent[number] = -1 if above < 0 else hierarchy.number[contraction.order[above]]
        hierarchy.depth[number] = 1 if above < 0 else hierarchy.depth[hierarchy.parent[number]] + 1
        hierarchy.end[number], size[v] = number + size[v], number + 1


cdef bint arrange(const CSR* csr, const Contraction* contraction, double bound, Hierarchy* hierarchy) noexcept nogil:
    """Number the nodes and list the steps up to `bound`, as yet uncounted. False means no memory."""
    cdef int64_t n = csr.n, links = contraction.first[n]
    cdef int32_t v, i, way, rank, above, count = 0
    cdef const Link* link
    hierarchy.n, hierarchy.core, hierarchy.slack = n, n - contraction.dead_ends, 1 + csr.tolerance
    hierarchy.number = <int32_t*>malloc((9 * n + 2) * sizeof(int32_t))
    hierarchy.steps = <Step*>malloc((2 * links + 1) * sizeof(Step))
    if hierarchy.number == NULL or hierarchy.steps == NULL:
        return False
    hierarchy.origin, hierarchy.parent = hierarchy.number + n, hierarchy.number + 2 * n
    hierarchy.end, hierarchy.depth = hierarchy.number + 3 * n, hierarchy.number + 4 * n
    hierarchy.first[UP] = hierarchy.number + 5 * n
    hierarchy.first[DOWN] = hierarchy.first[UP] + n + 1
    cdef int32_t* parent_by_rank = hierarchy.first[DOWN] + n + 1
    cdef int32_t* open_steps = parent_by_rank + n
    for rank in range(n):
        hierarchy.number[contraction.order[rank]] = rank
    if not find_parents(contraction, n, hierarchy.number, parent_by_rank):
        return False
    number_nodes(contraction, parent_by_rank, open_steps, hierarchy)
    for way in range(2):
        for v in range(n):
            hierarchy.first[way][v], rank = count, hierarchy.origin[v]
            for i in range(contraction.first[rank], contraction.first[rank + 1]):
                link = contraction.links + i
                above = hierarchy.number[link.node]
                hierarchy.steps[count] = Step(link.length[way], 0, above, hierarchy.depth[above])
                count += link.length[way] <= bound
        hierarchy.first[way][n] = hierarchy.step_count = count
    for v in range(n):
        hierarchy.origin[v] = contraction.order[hierarchy.origin[v]]
    hierarchy.height = hierarchy.most_open_steps = 0
    for v in range(hierarchy.core):
        above, count = hierarchy.parent[v], hierarchy.first[DOWN][v + 1] - hierarchy.first[DOWN][v]
        open_steps[v] = count if above < 0 else open_steps[above] + count
        hierarchy.height = max(hierarchy.height, hierarchy.depth[v])
        hierarchy.most_open_steps = max(hierarchy.most_open_steps, open_steps[v])
    return True


cdef inline bint ties(const Hierarchy* hierarchy, double length, const Step* step) noexcept nogil:
    return length <= step.length * hierarchy.slack


cdef inline int32_t step_of(const Hierarchy* hierarchy, int32_t tail, int32_t head, double length) noexcept nogil:
    """The step that an arc of the graph is part of, or -1."""
    tail, head = hierarchy.number[tail], hierarchy.number[head]
    cdef int32_t i, lower = max(tail, head), upper = min(tail, head)
    cdef const int32_t* first = hierarchy.first[UP if tail == lower else DOWN]
    for i in range(first[lower], first[lower + 1]):
        if hierarchy.steps[i].upper == upper:
            return i if ties(hierarchy, length, hierarchy.steps + i) else -1
    return -1


# The triangles whose lowest node is `v`, and what is done with each.
cdef struct Triangles:
    const Hierarchy* hierarchy
    Step** step_to  # by node: the step between it and `v`, or `none`
    Step none
    double* flow  # NULL while counting
    double* moment
    double* through


cdef bint start_triangles(Triangles* triangles, const Hierarchy* hierarchy) noexcept nogil:
    cdef int32_t v
    triangles[0] = Triangles(hierarchy, NULL, Step(INFINITY, 0, 0, 0), NULL, NULL, NULL)
    triangles.step_to = <Step**>malloc(hierarchy.n * sizeof(Step*))
    if triangles.step_to != NULL:
        for v in range(hierarchy.n):
            triangles.step_to[v] = &triangles.none
    return triangles.step_to != NULL


cdef inline void split_flow(Triangles* triangles, int32_t v, const Step* into, const Step* out,
                            const Step* whole) noexcept nogil:
    cdef const Step* steps = triangles.hierarchy.steps
    cdef double share = into.count * out.count / whole.count, flow = triangles.flow[whole - steps] * share, moment
    triangles.flow[into - steps] += flow
    triangles.flow[out - steps] += flow
    if triangles.moment != NULL:
        moment = triangles.moment[whole - steps] * share
        triangles.moment[into - steps] += moment
        flow = moment + flow * into.length
        triangles.moment[out - steps] += flow
    if triangles.through != NULL:
        triangles.through[v] += flow


cdef inline void visit_triangles(Triangles* triangles, int32_t v) noexcept nogil:
    cdef const Hierarchy* hierarchy = triangles.hierarchy
    cdef Step* steps = hierarchy.steps
    cdef Step* other
    cdef const int32_t* first
    cdef int32_t way, i, j
    for way in range(2):  # that of the step between the two upper nodes
        first = hierarchy.first[way]
        for i in range(first[v], first[v + 1]):
            triangles.step_to[steps[i].upper] = steps + i
        for i in range(hierarchy.first[1 - way][v], hierarchy.first[1 - way][v + 1]):
            for j in range(first[steps[i].upper], first[steps[i].upper + 1]):
                other = triangles.step_to[steps[j].upper]
                if not ties(hierarchy, steps[i].length + other.length, steps + j):
                    continue
                if triangles.flow == NULL:
                    steps[j].count += steps[i].count * other.count
                elif way == UP:
                    split_flow(triangles, v, steps + i, other, steps + j)
                else:
                    split_flow(triangles, v, other, steps + i, steps + j)
        for i in range(first[v], first[v + 1]):
            triangles.step_to[steps[i].upper] = &triangles.none


cdef Status count_paths(Hierarchy* hierarchy, const CSR* csr, atomic_llong* stopping) noexcept nogil:
    cdef Triangles triangles
    cdef int32_t v, i, step
    for v in range(csr.n):
        for i in range(csr.span[v].begin, csr.span[v].end):
            step = step_of(hierarchy, v, csr.arcs[i].to, 1 if csr.length == NULL else csr.length[csr.arcs[i].edge])
            if step >= 0:
                hierarchy.steps[step].count += 1
    if not start_triangles(&triangles, hierarchy):
        return NO_MEMORY
    for v in range(hierarchy.core - 1, -1, -1):
        if atomic_load(stopping):
            break
        visit_triangles(&triangles, v)
    free(triangles.step_to)
    hierarchy.most_paths = 0
    for i in range(hierarchy.step_count):
        hierarchy.most_paths = max(hierarchy.most_paths, hierarchy.steps[i].count)
    return STOPPED if atomic_load(stopping) else OK


cdef Status hand_down(const Hierarchy* hierarchy, double* flow, double* moment, double* through,
                      atomic_llong* stopping) noexcept nogil:
    """Add each step's flow to the steps that it is made of, and to `through` at the nodes between them.

    A `moment`, for linear scaling, is a flow times the distance from its source to the step's tail. It is then what
    a node is credited with. `moment` and `through` may be NULL.
    """
    cdef Triangles triangles
    cdef int32_t v
    if not start_triangles(&triangles, hierarchy):
        return NO_MEMORY
    triangles.flow, triangles.moment, triangles.through = flow, moment, through
    for v in range(hierarchy.core):
        if atomic_load(stopping):
            break
        visit_triangles(&triangles, v)
    free(triangles.step_to)
    return STOPPED if atomic_load(stopping) else OK


cdef void credit_edges(const Hierarchy* hierarchy, const CSR* csr, const double* flow, const double* moment,
                       double* out) noexcept nogil:
    """After `hand_down`, add to each edge its share of the steps that it is part of."""
    cdef int32_t v, i, step
    cdef double length, credit
    for v in range(csr.n):
        for i in range(csr.span[v].begin, csr.span[v].end):
            length = 1 if csr.length == NULL else csr.length[csr.arcs[i].edge]
            step = step_of(hierarchy, v, csr.arcs[i].to, length)
            if step >= 0:
                credit = flow[step] if moment == NULL else moment[step] + flow[step] * length / 2
                out[csr.arcs[i].edge] += credit / hierarchy.steps[step].count
