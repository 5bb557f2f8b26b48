# Idea: take the nodes out one by one, least degree first, and join the neighbours of each by shortcuts that keep their
#   distances, as in contraction hierarchies (Geisberger, Sanders, Schultes and Delling 2008). A node first drops the
#   arcs that a way of two or three others beats. That keeps the fill of a well-mixed core far below that of plain
#   elimination. Arcs beyond the cutoff are never made.
# Invariant: an arc is dropped only for a strictly shorter way, so every shortest path survives, with all its ties.
#   The two ends of a link list each other.
# Cost: for each node, the links of its neighbours. It gives up once that, or the fill, would pass the budget.
from libc.math cimport INFINITY
from libc.stdlib cimport free, malloc
from libc.string cimport memcpy, memset

from gnfast._kernels.base.common cimport NO_MEMORY, OK, STOPPED, atomic_load, reserve

cdef enum:
    PRIORITIES = 4096
    LEVELS_PER_DEGREE = 8  # a node waits for its level too, so that a long strip is not eaten from one end
    NODE_WORK = 60  # beside one unit for each link that is scanned
    FILL = 8  # links for each node and arc of the graph
    FREE_FILL = 1 << 21
    MOST_LINKS = 1 << 28  # steps and their sums are numbered in 32 bits
    POLL_WORK = 1 << 14
    STAKE_PERCENT = 12


cdef struct Node:
    int64_t start  # of its links in the pool
    int32_t degree
    int32_t size_class  # it has room for 2^size_class links
    int32_t neighbors_left  # while dead ends are peeled; -1 for one of those
    int32_t level  # the longest chain of contracted neighbours below it
    int32_t priority  # -1 outside the queue
    int32_t previous
    int32_t next
    int32_t seen_from


cdef struct Near:
    double length[2]


# The graph that is left.
cdef struct Remainder:
    Node* nodes
    Near* near  # by node: lengths from and to the node at hand, infinite between uses
    Link* pool
    int64_t pool_size
    int64_t pool_capacity
    int64_t unused[32]  # by size class: a chain of lists to be used again, or -1
    int32_t heads[PRIORITIES]  # of circular lists, or -1
    int32_t least  # no priority is lower
    double bound
    double slack
    int64_t work
    int64_t links  # in all lists


cdef void release_contraction(Contraction* contraction) noexcept nogil:
    free(contraction.order)
    free(contraction.first)
    free(contraction.links)
    contraction.order, contraction.first, contraction.links = NULL, NULL, NULL


cdef inline void unqueue(Remainder* graph, int32_t v) noexcept nogil:
    cdef Node* node = graph.nodes + v
    graph.nodes[node.previous].next, graph.nodes[node.next].previous = node.next, node.previous
    if graph.heads[node.priority] == v:
        graph.heads[node.priority] = -1 if node.next == v else node.next
    node.priority = -1


cdef inline void requeue(Remainder* graph, int32_t v) noexcept nogil:
    cdef Node* node = graph.nodes + v
    cdef int32_t priority = min(LEVELS_PER_DEGREE * <int64_t>node.degree + node.level, PRIORITIES - 1), head
    if priority == node.priority:
        return
    if node.priority >= 0:
        unqueue(graph, v)
    node.priority, head, graph.least = priority, graph.heads[priority], min(graph.least, priority)
    if head < 0:
        graph.heads[priority] = node.previous = node.next = v
    else:
        node.previous, node.next = graph.nodes[head].previous, head
        graph.nodes[node.previous].next = v
        graph.nodes[head].previous = v


cdef inline void give_back(Remainder* graph, const Node* node) noexcept nogil:
    (<int64_t*>(graph.pool + node.start))[0] = graph.unused[node.size_class]
    graph.unused[node.size_class] = node.start


cdef bint grow(Remainder* graph, Node* node, int64_t wanted) noexcept nogil:
    """Move the node's links to a list with room for so many. The pool may move. False means no memory."""
    cdef int32_t size_class = node.size_class
    while <int64_t>1 << size_class < wanted:
        size_class += 1
    cdef int64_t start = graph.unused[size_class]
    if start >= 0:
        graph.unused[size_class] = (<int64_t*>(graph.pool + start))[0]
    else:
        start = graph.pool_size
        graph.pool_size += <int64_t>1 << size_class
        if not reserve(&graph.pool, &graph.pool_capacity, graph.pool_size, sizeof(Link)):
            return False
    memcpy(graph.pool + start, graph.pool + node.start, node.degree * sizeof(Link))
    give_back(graph, node)
    node.start, node.size_class = start, size_class
    return True


cdef inline void append(Remainder* graph, int32_t v, int32_t other, double to, double back) noexcept nogil:
    cdef Link* link = graph.pool + graph.nodes[v].start + graph.nodes[v].degree
    link.node, link.length[UP], link.length[DOWN] = other, to, back
    graph.nodes[v].degree += 1
    graph.links += 1


cdef bint take_in(Remainder* graph, const CSR* csr) noexcept nogil:
    """List each neighbour of a node once, with the shortest arc each way."""
    cdef Node* nodes = graph.nodes
    cdef Link* links
    cdef Link* known
    cdef int32_t v, i, other, count
    cdef double length
    for v in range(csr.n):
        nodes[v] = Node(0, csr.span[v].end - csr.span[v].begin, 2, 0, 0, -1, 0, 0, -1)
        graph.near[v].length[UP] = graph.near[v].length[DOWN] = INFINITY
    if csr.directed:
        for v in range(csr.n):
            for i in range(csr.span[v].begin, csr.span[v].end):
                nodes[csr.arcs[i].to].degree += 1
    for v in range(csr.n):
        while <int64_t>1 << nodes[v].size_class < nodes[v].degree:
            nodes[v].size_class += 1
        nodes[v].start, nodes[v].degree = graph.pool_size, 0
        graph.pool_size += <int64_t>1 << nodes[v].size_class
    if not reserve(&graph.pool, &graph.pool_capacity, graph.pool_size + graph.pool_size // 4 + 1, sizeof(Link)):
        return False
    for v in range(csr.n):
        for i in range(csr.span[v].begin, csr.span[v].end):
            other, length = csr.arcs[i].to, 1 if csr.length == NULL else csr.length[csr.arcs[i].edge]
            if length <= graph.bound:
                append(graph, v, other, length, INFINITY if csr.directed else length)
                if csr.directed:
                    append(graph, other, v, INFINITY, length)
    for v in range(csr.n):
        links, count = graph.pool + nodes[v].start, 0
        for i in range(nodes[v].degree):
            other = links[i].node
            if nodes[other].seen_from == v:
                known = links + nodes[other].next
                known.length[UP] = min(known.length[UP], links[i].length[UP])
                known.length[DOWN] = min(known.length[DOWN], links[i].length[DOWN])
            else:
                links[count], nodes[other].seen_from, nodes[other].next = links[i], v, count
                count += 1
        nodes[v].degree = nodes[v].neighbors_left = count
    return True


cdef inline bint record(Contraction* result, int32_t rank, int32_t v, const Link* links, int32_t count) noexcept nogil:
    if not reserve(&result.links, &result.link_capacity, result.first[rank] + count + 1, sizeof(Link)):
        return False
    memcpy(result.links + result.first[rank], links, count * sizeof(Link))
    result.order[rank], result.first[rank + 1] = v, result.first[rank] + count
    return True


cdef bint peel_dead_ends(Remainder* graph, int32_t n, Contraction* result) noexcept nogil:
    """Contract nodes with one neighbour while there are any. Their links leave the lists at the end, all at once."""
    cdef Node* nodes = graph.nodes
    cdef Link* link
    cdef int32_t start, v, i, count
    for start in range(n):
        v = start
        while nodes[v].neighbors_left == 1:
            link = graph.pool + nodes[v].start
            while nodes[link.node].neighbors_left < 0:
                link += 1
            if not record(result, result.dead_ends, v, link, 1):
                return False
            result.dead_ends += 1
            nodes[v].neighbors_left, v = -1, link.node
            nodes[v].neighbors_left -= 1
    for v in range(n):
        link, count = graph.pool + nodes[v].start, 0
        for i in range(nodes[v].degree):
            link[count] = link[i]
            count += nodes[link[i].node].neighbors_left >= 0
        nodes[v].degree = count
    return True


cdef inline double shorter_way(const Link* link) noexcept nogil:
    return min(link.length[UP], link.length[DOWN])


cdef inline void sort_by_length(Link* links, int32_t count) noexcept nogil:
    """Shell's sort: most lists are tiny, and a few long."""
    cdef int32_t i, place, gap = 1
    cdef Link link
    while gap < count // 6:
        gap = 3 * gap + 1
    while gap:
        for i in range(gap, count):
            link, place = links[i], i
            while place >= gap and shorter_way(links + place - gap) > shorter_way(&link):
                links[place] = links[place - gap]
                place -= gap
            links[place] = link
        gap //= 3


cdef inline void search_through(Remainder* graph, int32_t neighbor) noexcept nogil:
    """Shorten the ways to the neighbour's own neighbours through it, and the ways to it through them."""
    cdef const Link* link = graph.pool + graph.nodes[neighbor].start
    cdef const Link* end = link + graph.nodes[neighbor].degree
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


cdef inline void mark_near(Remainder* graph, const Link* links, int32_t count) noexcept nogil:
    cdef int32_t i
    for i in range(count):
        graph.near[links[i].node] = (<const Near*>links[i].length)[0]


cdef inline void forget_near(Remainder* graph, const Link* links, int32_t count) noexcept nogil:
    cdef int32_t i
    for i in range(count):
        graph.near[links[i].node].length[UP] = graph.near[links[i].node].length[DOWN] = INFINITY


cdef inline bint is_beaten(const Remainder* graph, const Link* link, int way) noexcept nogil:
    return link.length[way] > min(graph.near[link.node].length[way] * graph.slack, graph.bound)


cdef void prune(Remainder* graph, int32_t v) noexcept nogil:
    """Drop the node's arcs that a way through its neighbours, and through at most one more node, beats."""
    cdef Node* node = graph.nodes + v
    cdef Node* other
    cdef Link* links = graph.pool + node.start
    cdef Link* mirror
    cdef int32_t i, way, kept = 0, searched = 0
    cdef bint changed
    sort_by_length(links, node.degree)
    mark_near(graph, links, node.degree)
    for i in range(node.degree):
        if not (is_beaten(graph, links + i, UP) and is_beaten(graph, links + i, DOWN)):
            search_through(graph, links[i].node)
            links[i], links[searched] = links[searched], links[i]
            searched += 1
    graph.work += 16 * node.degree
    for i in range(node.degree):
        changed = False
        for way in range(2):
            if links[i].length[way] < INFINITY and is_beaten(graph, links + i, way):
                links[i].length[way], changed = INFINITY, True
        if changed:
            other = graph.nodes + links[i].node
            mirror = graph.pool + other.start + other.degree - 1
            while mirror.node != v:
                mirror -= 1
            graph.work += other.degree // 4
            mirror.length[UP], mirror.length[DOWN] = links[i].length[DOWN], links[i].length[UP]
            if shorter_way(mirror) == INFINITY:
                other.degree, graph.links = other.degree - 1, graph.links - 2
                mirror[0] = graph.pool[other.start + other.degree]
                requeue(graph, links[i].node)
    for i in range(searched):
        other = graph.nodes + links[i].node
        forget_near(graph, graph.pool + other.start, other.degree)
    forget_near(graph, links, node.degree)
    graph.near[v].length[UP] = graph.near[v].length[DOWN] = INFINITY
    for i in range(node.degree):
        links[kept] = links[i]
        kept += shorter_way(links + i) < INFINITY
    node.degree = kept


cdef inline bint join(Remainder* graph, int32_t v, const Link* links, int32_t count, const Link* own) noexcept nogil:
    """In the list of the neighbour `own`, replace `v` by shortcuts to its other `links`. False means no memory."""
    cdef int32_t i, place = 0, neighbor = own.node
    cdef Node* nodes = graph.nodes
    cdef Node* node = nodes + neighbor
    cdef Link* link = graph.pool + node.start
    cdef double to = own.length[DOWN], back = own.length[UP]
    cdef const Near* near
    for i in range(count):
        nodes[links[i].node].seen_from = -1
    for i in range(node.degree):
        near = graph.near + link[i].node
        link[i].length[UP] = min(link[i].length[UP], to + near.length[UP])
        link[i].length[DOWN] = min(link[i].length[DOWN], back + near.length[DOWN])
        nodes[link[i].node].seen_from = neighbor
        place = i if link[i].node == v else place
    graph.work += 2 * (node.degree + count)
    node.degree -= 1
    link[place], node.seen_from = link[node.degree], neighbor
    node.level = max(node.level, nodes[v].level + 1)
    for i in range(count):
        if nodes[links[i].node].seen_from != neighbor and (
            min(to + links[i].length[UP], back + links[i].length[DOWN]) <= graph.bound
        ):
            if node.degree >> node.size_class and not grow(graph, node, node.degree + 1):
                return False
            append(graph, neighbor, links[i].node, to + links[i].length[UP], back + links[i].length[DOWN])
    return True


cdef bint contract_next(Remainder* graph, int32_t rank, Contraction* result) noexcept nogil:
    while graph.heads[graph.least] < 0:
        graph.least += 1
    cdef int32_t i, v = graph.heads[graph.least]
    cdef Node* node = graph.nodes + v
    unqueue(graph, v)
    if node.degree > 2:
        prune(graph, v)
    cdef int32_t count = node.degree
    if not record(result, rank, v, graph.pool + node.start, count):
        return False
    give_back(graph, node)
    cdef const Link* links = result.links + result.first[rank]
    mark_near(graph, links, count)
    for i in range(count):
        if not join(graph, v, links, count, links + i):
            return False
        requeue(graph, links[i].node)
    forget_near(graph, links, count)
    graph.work, graph.links = graph.work + NODE_WORK, graph.links - 2 * count
    return True


# How far a contraction had come at some time.
cdef struct Checkpoint:
    int32_t rank
    int64_t work
    int64_t fewest_links  # until then


cdef bint is_promising(const Remainder* graph, const CSR* csr, const Budget* budget, const Contraction* result,
                       int32_t rank, const Checkpoint* last) noexcept nogil:
    """Nodes get dearer until few are left, so half the rate of the latest ones is a hopeful guess for the rest.

    It is far too hopeful while a graph gains links as it loses nodes, as a well-mixed one does. Only a small part of
    the budget is staked on that.
    """
    cdef double ahead = 0.5 * (csr.n - rank) / (rank - last.rank)
    cdef double cost = budget.work_cost * (graph.work + ahead * (graph.work - last.work))
    cdef double steps = result.first[rank] - result.dead_ends + ahead * (result.first[rank] - result.first[last.rank])
    if graph.pool_size + result.first[rank] > min(FILL * (csr.n + 2.0 * csr.m) + FREE_FILL, <double>MOST_LINKS):
        return False
    if graph.links > 1.25 * last.fewest_links and 100 * cost > STAKE_PERCENT * budget.limit:
        return False
    return cost + steps * budget.step_cost <= budget.limit


cdef Status contract_all(Remainder* graph, const CSR* csr, const Budget* budget, Contraction* result) noexcept nogil:
    cdef int32_t v, rank
    cdef double start = budget.fraction[0] if budget.fraction != NULL else 0
    graph.links = 0
    for v in range(csr.n):
        if graph.nodes[v].neighbors_left >= 0:
            requeue(graph, v)
            graph.links += graph.nodes[v].degree
    cdef Checkpoint last = Checkpoint(result.dead_ends, 0, graph.links)
    for rank in range(result.dead_ends, csr.n):
        if graph.work - last.work > (POLL_WORK if rank - last.rank >= 8 else 256 * POLL_WORK):
            if atomic_load(budget.stopping):
                return STOPPED
            if not is_promising(graph, csr, budget, result, rank, &last):
                return OK
            if budget.fraction != NULL:
                budget.fraction[0] = start + budget.span * rank / csr.n
            last = Checkpoint(rank, graph.work, min(last.fewest_links, graph.links))
        if not contract_next(graph, rank, result):
            return NO_MEMORY
    result.complete = True
    return OK


cdef Status contract(const CSR* csr, double bound, bint peel, const Budget* budget, Contraction* result) noexcept nogil:
    """Fill `result`, to be released whatever happens, for paths up to the finite `bound`. `peel` finds dead ends."""
    cdef Remainder graph
    cdef Status status = NO_MEMORY
    memset(&graph, 0, sizeof(Remainder))
    memset(graph.unused, -1, sizeof(graph.unused))
    memset(graph.heads, -1, sizeof(graph.heads))
    memset(result, 0, sizeof(Contraction))
    graph.bound, graph.slack = bound, 1 + csr.tolerance
    graph.nodes, graph.near = <Node*>malloc(csr.n * sizeof(Node)), <Near*>malloc(csr.n * sizeof(Near))
    result.order = <int32_t*>malloc(csr.n * sizeof(int32_t))
    result.first = <int64_t*>malloc((csr.n + <int64_t>1) * sizeof(int64_t))
    if graph.nodes != NULL and graph.near != NULL and result.order != NULL and result.first != NULL:
        result.first[0] = 0
        if take_in(&graph, csr) and (not peel or peel_dead_ends(&graph, csr.n, result)):
            status = contract_all(&graph, csr, budget, result)
    free(graph.nodes)
    free(graph.near)
    free(graph.pool)
    return status
