# Idea: nested dissection by level structures (George and Liu 1978). A breadth-first search from a far node cuts a part
#   into levels, and a small level near the middle separates it. On a lattice the levels are diagonals, which suit it.
# Invariant: a separator has a lower stage than the one that cut its part off. All other nodes have stage 0.
# Cost: two searches of the graph for each stage.
from gnfast._kernels.base.common cimport atomic_load
from gnfast._kernels.hierarchy.remainder cimport Link, links_of

cdef enum:
    UNSEEN = -1
    SEPARATOR = -2
    LEAST_PART = 32
    FLATNESS = 32  # in the plane, the square of a separator's size is at most a small multiple of its part's


cdef struct Levels:
    const Remainder* graph
    int32_t* level  # by node
    int32_t* found  # by level
    int32_t count


cdef void search(Levels* levels, int32_t root) noexcept nogil:
    cdef const Link* links
    cdef int32_t i, node, taken = 0, count = 1
    levels.found[0], levels.level[root] = root, 0
    while taken < count:
        node, taken = levels.found[taken], taken + 1
        links = links_of(levels.graph, node)
        for i in range(levels.graph.lists[node].degree):
            if levels.level[links[i].node] == UNSEEN:
                levels.found[count], levels.level[links[i].node] = links[i].node, levels.level[node] + 1
                count += 1
    levels.count = count


cdef inline bint leads_on(const Levels* levels, int32_t node) noexcept nogil:
    """The other nodes of a level are not needed to separate it from the next."""
    cdef const Link* links = links_of(levels.graph, node)
    cdef int32_t i
    for i in range(levels.graph.lists[node].degree):
        if levels.level[links[i].node] > levels.level[node]:
            return True
    return False


cdef int32_t best_level(const Levels* levels, double* best_size) noexcept nogil:
    """The level with the fewest nodes for the pairs that it separates, or 0 if none separates any."""
    cdef int32_t i, node, level = 0, best = 0
    cdef double pairs, before = 0, size = 0, best_pairs = 0
    best_size[0] = levels.count
    for i in range(levels.count):
        node = levels.found[i]
        if levels.level[node] != level:
            pairs = before * (levels.count - i)
            if size * best_pairs < best_size[0] * pairs:
                best, best_size[0], best_pairs = level, size, pairs
            level, before, size = level + 1, i, 0
        size += leads_on(levels, node)
    return best


cdef bint separate(Levels* levels, int32_t* stage, int32_t current) noexcept nogil:
    """Give this stage to a separator of the part that was just searched, if it has a small one."""
    cdef int32_t i, node
    cdef double size
    for i in range(levels.count):
        levels.level[levels.found[i]] = UNSEEN
    search(levels, levels.found[levels.count - 1])
    cdef int32_t level = best_level(levels, &size)
    if level == 0 or size * size > FLATNESS * <double>levels.count:
        return False
    for i in range(levels.count):
        node = levels.found[i]
        if levels.level[node] == level and leads_on(levels, node):
            stage[node] = current
    return True


cdef bint dissect(const Remainder* graph, int32_t* stage, int32_t* scratch, atomic_llong* stopping) noexcept nogil:
    """Raise the `stage` of the separators from 0, and tell whether there are any. `scratch` has 2n places."""
    cdef Levels levels = Levels(graph, scratch, scratch + graph.n, 0)
    cdef int32_t v, current = STAGES
    cdef bint separated = True
    while separated and current and not atomic_load(stopping):
        separated = False
        for v in range(graph.n):
            levels.level[v] = SEPARATOR if stage[v] else UNSEEN
        for v in range(graph.n):
            if levels.level[v] == UNSEEN:
                search(&levels, v)
                if levels.count > LEAST_PART:
                    separated |= separate(&levels, stage, current)
        current -= separated
    return current < STAGES
