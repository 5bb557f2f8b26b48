# Idea: shortest paths between two nodes of a biconnected block stay inside it, so each block can be scored alone, with
#   a cut node standing for all the nodes behind it (Puzis et al. 2012). Blocks are found by Hopcroft and Tarjan's
#   low points, and renumbered compactly so that a traversal stays in cache.
# Invariant: an edge belongs to the block of its deeper end; a node that is not the root has one block in which it is
#   not slot 0.
# Cost: O(n + m) for a component, with no recursion.
from libc.stdlib cimport free, malloc
from libc.string cimport memset

from gnfast._kernels.base.common cimport atomic_load, reserve
from gnfast._kernels.brandes.job cimport weight_of
from gnfast._kernels.base.csr cimport BOTH, lay_arcs


cdef void release_finder(BlockFinder* finder) noexcept nogil:
    free(finder.csr.span)
    free(finder.csr.arcs)
    free(finder.marks)
    free(finder.preorder)
    free(finder.behind)


cdef bint start_cutting(BlockFinder* finder, int32_t n, int32_t m, const int32_t* ends, const double* length,
                        double tolerance) noexcept nogil:
    """Take in an undirected graph; `length` must outlive the cutting. False means no memory."""
    if not (
        reserve(&finder.csr.span, &finder.span_capacity, n + 1, sizeof(Span))
        and reserve(&finder.csr.arcs, &finder.arc_capacity, 2 * <int64_t>m + 1, sizeof(Arc))
        and reserve(&finder.marks, &finder.mark_capacity, n + 1, sizeof(Mark))
        and reserve(&finder.preorder, &finder.preorder_capacity, n + 1, sizeof(int32_t))
        and reserve(&finder.behind, &finder.behind_capacity, n + 1, sizeof(double))
    ):
        return False
    finder.csr.n, finder.csr.m, finder.csr.length, finder.csr.tolerance = n, m, length, tolerance
    lay_arcs(&finder.csr, ends, BOTH)
    memset(finder.marks, 0, n * sizeof(Mark))
    return True


cdef int32_t search(BlockFinder* finder, int32_t root, int32_t* edges, atomic_llong* stopping) noexcept nogil:
    """Number the root's component depth first, find the low points, and return its size."""
    cdef Mark* marks = finder.marks
    cdef const Span* span = finder.csr.span
    cdef int32_t node = root, count = 1, child, cursor, low, arcs = 0
    marks[root] = Mark(1, 1, -1, span[root].begin, -1, 0)
    finder.preorder[0] = root
    while node >= 0 and not atomic_load(stopping):
        cursor, low = marks[node].cursor, marks[node].low
        while cursor < span[node].end and marks[finder.csr.arcs[cursor].to].order:
            low = min(low, marks[finder.csr.arcs[cursor].to].order)
            cursor += 1
        marks[node].cursor, marks[node].low = cursor + 1, low
        if cursor < span[node].end:
            child = finder.preorder[count] = finder.csr.arcs[cursor].to
            count += 1
            marks[child] = Mark(count, count, node, span[child].begin, -1, 0)
            node = child
        else:
            arcs += span[node].end - span[node].begin
            node = marks[node].parent
            if node >= 0:
                marks[node].low = min(marks[node].low, low)
    edges[0] = arcs // 2
    return count


cdef inline void* carve(char** memory, int64_t count, size_t size) noexcept nogil:
    memory[0] += count * size
    return memory[0] - count * size


cdef Component* new_component(int64_t n, int64_t m, int64_t blocks, bint lengths) noexcept nogil:
    cdef int64_t slots = n - 1 + blocks
    cdef char* memory = <char*>malloc(
        sizeof(Component) + 8 * (2 * slots + (4 + lengths) * m) + 4 * (n + 2 * (blocks + 1) + slots + 4 * m)
    )
    if memory == NULL:
        return NULL
    cdef Component* component = <Component*>carve(&memory, 1, sizeof(Component))
    component.n, component.m, component.blocks, component.peak, component.searched = n, m, blocks, 0, 0
    component.weight = <double*>carve(&memory, slots, sizeof(double))
    component.score = <double*>carve(&memory, m, sizeof(double))
    component.weakness = <double*>carve(&memory, m, sizeof(double))
    component.length = <double*>carve(&memory, m, sizeof(double)) if lengths else NULL
    component.span = <Span*>carve(&memory, slots, sizeof(Span))
    component.arcs = <Arc*>carve(&memory, 2 * m, sizeof(Arc))
    component.origin = <int32_t*>carve(&memory, n, sizeof(int32_t))
    component.first_slot = <int32_t*>carve(&memory, blocks + 1, sizeof(int32_t))
    component.first_edge = <int32_t*>carve(&memory, blocks + 1, sizeof(int32_t))
    component.node = <int32_t*>carve(&memory, slots, sizeof(int32_t))
    component.edge = <int32_t*>carve(&memory, m, sizeof(int32_t))
    component.block = <int32_t*>carve(&memory, m, sizeof(int32_t))
    component.ends = <int32_t*>carve(&memory, 2 * m, sizeof(int32_t))
    return component


cdef void place_nodes(BlockFinder* finder, Component* component) noexcept nogil:
    cdef int32_t* first = component.first_slot
    cdef Mark* mark
    cdef int32_t i, block, size, placed = 0
    for block in range(component.blocks):
        first[block] = 1
    for i in range(1, component.n):
        mark = finder.marks + finder.preorder[i]
        mark.slot = first[mark.block]
        first[mark.block] += 1
    for block in range(component.blocks):
        size, first[block] = first[block], placed
        placed += size
    first[component.blocks] = placed
    component.origin[0] = finder.preorder[0]
    for i in range(1, component.n):
        component.origin[i] = finder.preorder[i]
        mark = finder.marks + finder.preorder[i]
        component.node[first[mark.block] + mark.slot] = i
        if mark.slot == 1:
            component.node[first[mark.block]] = finder.marks[mark.parent].order - 1


cdef void place_edges(BlockFinder* finder, Component* component, atomic_llong* stopping) noexcept nogil:
    cdef const Mark* mark
    cdef const Mark* other
    cdef CSR csr
    cdef int32_t block, slot, node, i, edge = 0
    for block in range(component.blocks):
        component.first_edge[block] = edge
        for slot in range(component.first_slot[block] + 1, component.first_slot[block + 1]):
            if atomic_load(stopping):
                return
            node = component.origin[component.node[slot]]
            mark = finder.marks + node
            for i in range(finder.csr.span[node].begin, finder.csr.span[node].end):
                other = finder.marks + finder.csr.arcs[i].to
                if other.order < mark.order:
                    component.edge[edge], component.block[edge] = finder.csr.arcs[i].edge, block
                    component.ends[2 * edge] = other.slot if other.block == block else 0
                    component.ends[2 * edge + 1] = mark.slot
                    edge += 1
        component.first_edge[block + 1] = edge
        csr = block_csr(component, block)
        lay_arcs(&csr, component.ends + 2 * component.first_edge[block], BOTH)
    if component.length != NULL:
        for edge in range(component.m):
            component.length[edge] = finder.csr.length[component.edge[edge]]


cdef Component* cut_component(BlockFinder* finder, int32_t root, bint into_blocks,
                              atomic_llong* stopping) noexcept nogil:
    """The root's component, with its scores unset, to be freed by the caller. NULL: stopped, or no memory."""
    cdef int32_t m, i, blocks = 0, n = search(finder, root, &m, stopping)
    cdef Mark* mark
    if atomic_load(stopping):
        return NULL
    for i in range(1, n):
        mark = finder.marks + finder.preorder[i]
        if into_blocks and mark.low < finder.marks[mark.parent].order:
            mark.block = finder.marks[mark.parent].block
        else:
            blocks += into_blocks or i == 1
            mark.block = blocks - 1
    cdef Component* component = new_component(n, m, blocks, finder.csr.length != NULL)
    if component != NULL:
        component.tolerance = finder.csr.tolerance
        place_nodes(finder, component)
        place_edges(finder, component, stopping)
        if atomic_load(stopping):
            free(component)
            return NULL
        weigh_slots(component, NULL, finder.behind, component.weight)
    return component


cdef double weigh_slots(const Component* component, const double* own, double* behind, double* weight) noexcept nogil:
    """Give each slot the sum of `own` (by origin) over the nodes behind it, and return the component's total."""
    cdef int32_t i, block, slot
    cdef double total = 0, below
    for i in range(component.n):
        behind[i] = weight_of(own, component.origin[i])
        total += behind[i]
    for block in range(component.blocks - 1, -1, -1):
        below = 0
        for slot in range(component.first_slot[block] + 1, component.first_slot[block + 1]):
            weight[slot] = behind[component.node[slot]]
            below += weight[slot]
        slot = component.first_slot[block]
        weight[slot] = total - below
        behind[component.node[slot]] += below
    return total
