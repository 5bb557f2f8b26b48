# Idea: what comes before and after the walks. Before: put sources that lie close together in one batch, note which
#   nodes lead to a target, and let the node that a tree of dead ends hangs from stand for the tree. After: turn the
#   walks' sums into scores. A dead end needs no walk, only the weight that its root reaches and is reached by.
# Invariant: a run of `sources` stands for those nodes and their dead ends, and for nothing else; so runs add up.
# Cost: O(nodes + steps), beside `hand_down`.
from libc.math cimport INFINITY
from libc.stdint cimport int64_t
from libc.stdlib cimport calloc, free, malloc

from gnfast._kernels.base.common cimport OK
from gnfast._kernels.hierarchy.remainder cimport DOWN, UP
from gnfast._kernels.hierarchy.steps cimport credit_edges, hand_down, release_hierarchy


cdef void release_pairs(Pairs* pairs) noexcept nogil:
    release_hierarchy(&pairs.hierarchy)
    free(pairs.as_source)
    free(pairs.sources)
    free(pairs.exits)


cdef inline bint has_step(const Hierarchy* hierarchy, int way, int32_t v) noexcept nogil:
    return hierarchy.first[way][v] < hierarchy.first[way][v + 1]


cdef void weigh(Pairs* pairs, bint directed, const double* source_weight, const double* target_weight,
                double factor) noexcept nogil:
    cdef const Hierarchy* hierarchy = &pairs.hierarchy
    cdef int32_t v
    cdef double as_source, as_target
    pairs.halved = not directed and not pairs.linear and hierarchy.core == hierarchy.n
    for v in range(hierarchy.n):
        as_source = 1 if source_weight == NULL else source_weight[hierarchy.origin[v]]
        as_target = 1 if target_weight == NULL else target_weight[hierarchy.origin[v]]
        pairs.as_source[v], pairs.as_target[v] = Weight(as_source, 0), Weight(factor * as_target, 0)
        pairs.halved &= as_source == as_target
    for v in range(hierarchy.n - 1, hierarchy.core - 1, -1):
        if has_step(hierarchy, UP, v):
            pairs.as_source[hierarchy.parent[v]].behind += with_dead_ends(pairs.as_source + v)
        if has_step(hierarchy, DOWN, v):
            pairs.as_target[hierarchy.parent[v]].behind += with_dead_ends(pairs.as_target + v)


cdef void order_sources(Pairs* pairs) noexcept nogil:
    """Hang each node from its nearest upper neighbour, and list the sources in the preorder of that tree."""
    cdef const Hierarchy* hierarchy = &pairs.hierarchy
    cdef int32_t* nearest = pairs.place
    cdef int32_t* size = pairs.last_place  # the sources of the node's subtree, and later the next free place in it
    cdef int32_t v, i, way, place, above
    cdef double shortest
    cdef bint is_source
    for v in range(hierarchy.core - 1, -1, -1):
        nearest[v], shortest = -1, INFINITY
        for way in range(2):
            for i in range(hierarchy.first[way][v], hierarchy.first[way][v + 1]):
                if hierarchy.steps[i].length < shortest:
                    nearest[v], shortest = hierarchy.steps[i].upper, hierarchy.steps[i].length
        size[v] += with_dead_ends(pairs.as_source + v) != 0
        if nearest[v] >= 0:
            size[nearest[v]] += size[v]
    for v in range(hierarchy.core):
        above, is_source = nearest[v], with_dead_ends(pairs.as_source + v) != 0
        if above < 0:
            place = pairs.source_count
            pairs.source_count += size[v]
        else:
            place = size[above]
            size[above] += size[v]
        pairs.place[v], size[v] = place if is_source else -1, place + is_source
        if is_source:
            pairs.sources[place] = v
    for v in range(hierarchy.core, hierarchy.n):
        pairs.place[v] = pairs.place[hierarchy.parent[v]]


cdef void find_targets(Pairs* pairs) noexcept nogil:
    cdef const Hierarchy* hierarchy = &pairs.hierarchy
    cdef int32_t* last = pairs.last_place
    cdef int32_t v, i, upper
    for v in range(hierarchy.core):
        last[v] = -1 if with_dead_ends(pairs.as_target + v) == 0 else pairs.place[v] if pairs.halved else hierarchy.n
    for v in range(hierarchy.core - 1, -1, -1):
        for i in range(hierarchy.first[DOWN][v], hierarchy.first[DOWN][v + 1]):
            upper = hierarchy.steps[i].upper
            last[upper] = max(last[upper], last[v])


cdef bint list_exits(Pairs* pairs) noexcept nogil:
    cdef const Hierarchy* hierarchy = &pairs.hierarchy
    cdef const int32_t* down = hierarchy.first[DOWN]
    cdef int32_t* first = pairs.first_exit
    cdef int32_t v, i, upper
    pairs.exits = <Exit*>malloc((down[hierarchy.core] - down[0] + 1) * sizeof(Exit))
    if pairs.exits == NULL:
        return False
    for i in range(down[0], down[hierarchy.core]):
        first[hierarchy.steps[i].upper] += 1
    for v in range(hierarchy.core):
        first[v + 1] += first[v]
    for v in range(hierarchy.core):
        for i in range(down[v], down[v + 1]):
            upper = hierarchy.steps[i].upper
            first[upper] -= 1
            pairs.exits[first[upper]] = Exit(hierarchy.steps[i].length, v)
    return True


cdef inline int32_t add_sums(Pairs* pairs, int32_t count) noexcept nogil:
    pairs.sum_count += count
    return pairs.sum_count - count


cdef bint list_pairs(Pairs* pairs, bint directed, const double* source_weight, const double* target_weight,
                     double factor) noexcept nogil:
    """Complete `pairs`. The weights follow the graph's nodes, and NULL means 1. False means no memory."""
    cdef int64_t n = pairs.hierarchy.n, core = pairs.hierarchy.core
    pairs.as_source = <Weight*>malloc(2 * n * sizeof(Weight))
    pairs.sources = <int32_t*>calloc(n + 3 * core + 1, sizeof(int32_t))
    if pairs.as_source == NULL or pairs.sources == NULL:
        return False
    pairs.as_target, pairs.last_place = pairs.as_source + n, pairs.sources + core
    pairs.place, pairs.first_exit = pairs.last_place + core, pairs.last_place + core + n
    pairs.sum_count = pairs.hierarchy.step_count + 1
    pairs.failures = add_sums(pairs, 1)
    if pairs.linear:
        pairs.moments = add_sums(pairs, pairs.hierarchy.step_count + 1)
    if pairs.of_nodes:
        pairs.through = add_sums(pairs, n)
    if pairs.endpoints or core < n:
        pairs.arrivals = add_sums(pairs, n)
        pairs.departures = add_sums(pairs, n)
    weigh(pairs, directed, source_weight, target_weight, factor)
    order_sources(pairs)
    find_targets(pairs)
    return not pairs.local or list_exits(pairs)


cdef void credit_ends(const Pairs* pairs, double* sums, int32_t begin, int32_t end) noexcept nogil:
    """Add the flow of the steps of dead ends, and what nodes get from the paths that end in them or behind them."""
    cdef const Hierarchy* hierarchy = &pairs.hierarchy
    cdef double* targets_beyond = sums + pairs.departures  # by node: what it reaches, but for its own dead ends
    cdef double* sources_beyond = sums + pairs.arrivals
    cdef double* through = sums + pairs.through
    cdef double leaving, entering, other_sources, other_targets
    cdef Weight source, target
    cdef int32_t v, above
    cdef bint in_run  # whether the pairs within its tree count
    for v in range(hierarchy.n):
        in_run = begin <= pairs.place[v] < end
        source, target, above = pairs.as_source[v], pairs.as_target[v], hierarchy.parent[v]
        if v >= hierarchy.core:
            leaving = with_dead_ends(&source) if has_step(hierarchy, UP, v) else 0
            entering = with_dead_ends(&target) if has_step(hierarchy, DOWN, v) else 0
            other_sources = pairs.as_source[above].behind - leaving
            other_targets = pairs.as_target[above].behind - entering
            if leaving != 0:
                targets_beyond[v] = targets_beyond[above] + in_run * (pairs.as_target[above].own + other_targets)
                sums[hierarchy.first[UP][v]] = leaving * targets_beyond[v]
            if entering != 0:
                sources_beyond[v] = sources_beyond[above] + in_run * (pairs.as_source[above].own + other_sources)
                sums[hierarchy.first[DOWN][v]] = entering * sources_beyond[v]
            if pairs.of_nodes:
                through[above] += in_run * leaving * other_targets
        elif pairs.place[v] >= 0:
            targets_beyond[v] /= with_dead_ends(&source)
        if pairs.of_nodes:
            through[v] += source.behind * targets_beyond[v] + sources_beyond[v] * target.behind
        if pairs.endpoints:
            through[v] += source.own * (targets_beyond[v] + in_run * target.behind)
            through[v] += target.own * (sources_beyond[v] + in_run * source.behind)


cdef Status credit(const Pairs* pairs, const CSR* csr, double* sums, int32_t begin, int32_t end, double* out,
                   atomic_llong* stopping) noexcept nogil:
    """Add to `out` the scores that the `sums` of this run of sources stand for. The sums are used up."""
    cdef double* moments = sums + pairs.moments if pairs.linear else NULL
    cdef double* through = sums + pairs.through if pairs.of_nodes else NULL
    cdef int32_t v
    if pairs.arrivals:
        credit_ends(pairs, sums, begin, end)
    cdef Status status = hand_down(&pairs.hierarchy, sums, moments, through, stopping)
    if status == OK and pairs.of_nodes:
        for v in range(csr.n):
            out[v] += through[pairs.hierarchy.number[v]]
    elif status == OK:
        credit_edges(&pairs.hierarchy, csr, sums, moments, out)
    return status


cdef void weigh_part(const Pairs* pairs, int32_t begin, int32_t end, double* source_weight,
                     double* target_weight) noexcept nogil:
    """Weights, by node of the graph and with the factor, that give any other kernel the pairs of this run."""
    cdef int32_t v, node
    for v in range(pairs.hierarchy.n):
        node = pairs.hierarchy.origin[v]
        source_weight[node] = pairs.as_source[v].own if begin <= pairs.place[v] < end else 0
        target_weight[node] = pairs.as_target[v].own * times_counted(pairs, v, begin, end)
