# Idea: taking a node out joins its neighbours by shortcuts that keep their distances. The node first drops the arcs
#   that a way over two or three others beats, which keeps the fill of a well-mixed core far below that of plain
#   elimination. Arcs beyond the cutoff are never made.
# Invariant: an arc is dropped only for a strictly shorter way, so every shortest path survives, with all its ties.
#   The two ends of a link list each other, once.
# Cost: for each node, the links of its neighbours.
from libc.math cimport INFINITY
from libc.stdlib cimport calloc, free, malloc
from libc.string cimport memcpy, memset

from gnfast._kernels.base.common cimport reserve

cdef enum:
    NODE_WORK = 60


cdef void release_remainder(Remainder* graph) noexcept nogil:
    free(graph.lists)
    free(graph.near)
    free(graph.pool)


cdef inline void give_back(Remainder* graph, const LinkList* unused) noexcept nogil:
    (<int64_t*>(graph.pool + unused.start))[0] = graph.unused[unused.size_class]
    graph.unused[unused.size_class] = unused.start


cdef bint grow(Remainder* graph, LinkList* full) noexcept nogil:
    """Move the links to a list of twice the size. The pool may move. False means no memory."""
    cdef int size_class = full.size_class + 1
    cdef int64_t start = graph.unused[size_class]
    if start >= 0:
        graph.unused[size_class] = (<int64_t*>(graph.pool + start))[0]
    else:
        start = graph.pool_size
        graph.pool_size += <int64_t>1 << size_class
        if not reserve(&graph.pool, &graph.pool_capacity, graph.pool_size, sizeof(Link)):
            return False
    memcpy(graph.pool + start, graph.pool + full.start, full.degree * sizeof(Link))
    give_back(graph, full)
    full.start, full.size_class = start, size_class
    return True


cdef inline void append(Remainder* graph, int32_t v, int32_t other, double to, double back) noexcept nogil:
    cdef Link* link = links_of(graph, v) + graph.lists[v].degree
    link.node, link.length[UP], link.length[DOWN] = other, to, back
    graph.lists[v].degree += 1
    graph.links += 1


cdef inline void forget_near(Remainder* graph, const Link* links, int32_t count) noexcept nogil:
    cdef int32_t i
    for i in range(count):
        graph.near[links[i].node].length[UP] = graph.near[links[i].node].length[DOWN] = INFINITY


cdef inline void mark_near(Remainder* graph, const Link* links, int32_t count) noexcept nogil:
    cdef Near* near
    cdef int32_t i
    for i in range(count):
        near = graph.near + links[i].node
        near.length[UP] = min(near.length[UP], links[i].length[UP])
        near.length[DOWN] = min(near.length[DOWN], links[i].length[DOWN])


cdef inline double shorter_way(const double* length) noexcept nogil:
    return min(length[UP], length[DOWN])


cdef void merge_repeats(Remainder* graph, int32_t v) noexcept nogil:
    """Keep one link to each neighbour, with the shortest arc each way."""
    cdef Link* links = links_of(graph, v)
    cdef int32_t i, other, count = graph.lists[v].degree
    cdef Near near
    mark_near(graph, links, count)
    graph.lists[v].degree, graph.links = 0, graph.links - count
    for i in range(count):
        other = links[i].node
        near = graph.near[other]
        if shorter_way(near.length) < INFINITY:
            forget_near(graph, links + i, 1)
            append(graph, v, other, near.length[UP], near.length[DOWN])


cdef bint start_remainder(Remainder* graph, const CSR* csr, double bound) noexcept nogil:
    """Take in the arcs up to the finite `bound`. False means no memory; it is to be released either way."""
    cdef int32_t v, i, other
    cdef double length
    memset(graph, 0, sizeof(Remainder))
    memset(graph.unused, -1, sizeof(graph.unused))
    graph.n, graph.bound, graph.slack = csr.n, bound, 1 + csr.tolerance
    graph.lists, graph.near = <LinkList*>calloc(csr.n, sizeof(LinkList)), <Near*>malloc(csr.n * sizeof(Near))
    if graph.lists == NULL or graph.near == NULL:
        return False
    cdef LinkList* lists = graph.lists
    for v in range(csr.n):
        graph.near[v].length[UP] = graph.near[v].length[DOWN] = INFINITY
        lists[v].degree += csr.span[v].end - csr.span[v].begin
        if csr.directed:
            for i in range(csr.span[v].begin, csr.span[v].end):
                lists[csr.arcs[i].to].degree += 1
    for v in range(csr.n):
        lists[v].size_class = 2
        while <int64_t>1 << lists[v].size_class < lists[v].degree:
            lists[v].size_class += 1
        lists[v].start, lists[v].degree = graph.pool_size, 0
        graph.pool_size += <int64_t>1 << lists[v].size_class
    if not reserve(&graph.pool, &graph.pool_capacity, graph.pool_size + graph.pool_size // 4 + 1, sizeof(Link)):
        return False
    for v in range(csr.n):
        for i in range(csr.span[v].begin, csr.span[v].end):
            other, length = csr.arcs[i].to, 1 if csr.length == NULL else csr.length[csr.arcs[i].edge]
            if length <= bound:
                append(graph, v, other, length, INFINITY if csr.directed else length)
                if csr.directed:
                    append(graph, other, v, INFINITY, length)
    for v in range(csr.n):
        merge_repeats(graph, v)
    return True


cdef inline void sort_by_length(Link* links, int32_t count) noexcept nogil:
    """Shell's sort: most lists are tiny, and a few long."""
    cdef int32_t i, place, gap = 1
    cdef Link link
    while gap < count // 6:
        gap = 3 * gap + 1
    while gap:
        for i in range(gap, count):
            link, place = links[i], i
            while place >= gap and shorter_way(links[place - gap].length) > shorter_way(link.length):
                links[place] = links[place - gap]
                place -= gap
            links[place] = link
        gap //= 3


cdef inline void search_through(Remainder* graph, int32_t neighbor) noexcept nogil:
    """Shorten the ways to the neighbour's own neighbours through it, and the ways to it through them."""
    cdef const Link* link = links_of(graph, neighbor)
    cdef const Link* end = link + graph.lists[neighbor].degree
    cdef Near* near = graph.near
    cdef Near* far
    cdef double to = near[neighbor].length[UP], back = near[neighbor].length[DOWN], best_to = to, best_back = back
    graph.work += 2 * (end - link)
    while link != end:
        far = near + link.node
        best_to = min(best_to, far.length[UP] + link.length[DOWN])
        best_back = min(best_back, far.length[DOWN] + link.length[UP])
        far.length[UP] = min(far.length[UP], to + link.length[UP])
        far.length[DOWN] = min(far.length[DOWN], back + link.length[DOWN])
        link += 1
    near[neighbor].length[UP], near[neighbor].length[DOWN] = best_to, best_back


cdef inline bint is_beaten(const Remainder* graph, const Link* link, int way) noexcept nogil:
    return link.length[way] > min(graph.near[link.node].length[way] * graph.slack, graph.bound)


cdef inline void unlink(Remainder* graph, int32_t v, int32_t other) noexcept nogil:
    cdef Link* last = links_of(graph, v) + graph.lists[v].degree - 1
    cdef Link* link = last
    while link.node != other:
        link -= 1
    link[0] = last[0]
    graph.work += graph.lists[v].degree // 4
    graph.lists[v].degree -= 1


cdef int32_t prune(Remainder* graph, int32_t v) noexcept nogil:
    """Drop the beaten arcs of a node that is about to be taken out; only its own list need know of one-way losses.

    Return the number of links that went altogether. They are left just beyond the end of its list.
    """
    cdef Link* links = links_of(graph, v)
    cdef int32_t i, way, count = graph.lists[v].degree, kept = 0, searched = 0
    sort_by_length(links, count)
    mark_near(graph, links, count)
    for i in range(count):
        if not (is_beaten(graph, links + i, UP) and is_beaten(graph, links + i, DOWN)):
            search_through(graph, links[i].node)
            links[i], links[searched] = links[searched], links[i]
            searched += 1
    for i in range(count):
        for way in range(2):
            links[i].length[way] = INFINITY if is_beaten(graph, links + i, way) else links[i].length[way]
    for i in range(searched):
        forget_near(graph, links_of(graph, links[i].node), graph.lists[links[i].node].degree)
    forget_near(graph, links, count)
    for i in range(count):
        if shorter_way(links[i].length) == INFINITY:
            unlink(graph, links[i].node, v)
        else:
            links[i], links[kept] = links[kept], links[i]
            kept += 1
    graph.lists[v].degree = kept
    graph.work, graph.links = graph.work + 16 * count, graph.links - 2 * (count - kept)
    return count - kept


cdef inline bint join(Remainder* graph, int32_t v, const Link* links, int32_t count, const Link* own) noexcept nogil:
    """In the list of the neighbour `own`, replace `v` by shortcuts to its other `links`. False means no memory."""
    cdef int32_t i, place = 0, neighbor = own.node
    cdef LinkList* lists = graph.lists
    cdef LinkList* joined = lists + neighbor
    cdef Link* link = links_of(graph, neighbor)
    cdef double to = own.length[DOWN], back = own.length[UP]
    cdef double[2] length
    cdef const Near* near
    for i in range(count):
        lists[links[i].node].seen = False
    for i in range(joined.degree):
        near = graph.near + link[i].node
        link[i].length[UP] = min(link[i].length[UP], to + near.length[UP])
        link[i].length[DOWN] = min(link[i].length[DOWN], back + near.length[DOWN])
        lists[link[i].node].seen = True
        place = i if link[i].node == v else place
    graph.work += 2 * (joined.degree + count)
    joined.degree -= 1
    link[place], joined.seen = link[joined.degree], True
    for i in range(count):
        length[UP], length[DOWN] = to + links[i].length[UP], back + links[i].length[DOWN]
        if not lists[links[i].node].seen and shorter_way(length) <= graph.bound:
            if joined.degree >> joined.size_class and not grow(graph, joined):
                return False
            append(graph, neighbor, links[i].node, length[UP], length[DOWN])
    return True


cdef bint take_out(Remainder* graph, int32_t v, const Link* links) noexcept nogil:
    """`links` is a copy of the node's list, outside the pool. False means no memory."""
    cdef int32_t i, count = graph.lists[v].degree
    give_back(graph, graph.lists + v)
    graph.lists[v].degree = 0
    graph.work, graph.links = graph.work + NODE_WORK, graph.links - 2 * count
    mark_near(graph, links, count)
    for i in range(count):
        if not join(graph, v, links, count, links + i):
            return False
    forget_near(graph, links, count)
    return True
