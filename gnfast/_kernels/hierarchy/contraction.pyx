# Idea: take the nodes out one by one, least degree first, as in contraction hierarchies (Geisberger, Sanders, Schultes
#   and Delling 2008). On streets that beats nested dissection, since most shortcuts are pruned. Where ties keep them,
#   as on a lattice, the graph starts to gain links; what is left of it is then dissected, and separators go last.
# Invariant: a node is in the queue while it is left and its stage has come.
# Cost: that of remainder.pyx. It gives up once that, or the fill, would pass the budget.
from libc.stdlib cimport calloc, free, malloc
from libc.string cimport memcpy, memset

from gnfast._kernels.base.common cimport NO_MEMORY, OK, STOPPED, atomic_load, reserve
from gnfast._kernels.hierarchy.dissection cimport STAGES, dissect
from gnfast._kernels.hierarchy.remainder cimport (
    Remainder, links_of, prune, release_remainder, start_remainder, take_out,
)

cdef enum:
    PRIORITIES = 2048
    LEVELS_PER_DEGREE = 8  # a node waits for its level too, so that a long strip is not eaten from one end
    WAITING = -1  # in place of a priority
    GONE = -2
    FILL = 8  # links for each node and arc of the graph
    FREE_FILL = 1 << 21
    MOST_LINKS = 1 << 28  # steps and their sums are numbered in 32 bits
    POLL_WORK = 1 << 14
    STAKE_PERCENT = 6


cdef struct Entry:
    int32_t priority
    int32_t previous
    int32_t next
    int32_t level  # the longest chain of contracted neighbours below the node


cdef struct Contractor:
    Remainder graph
    Entry* entries  # by node
    int32_t heads[PRIORITIES]  # of circular lists, or -1
    int32_t least  # no priority is lower
    int32_t* stage  # by node, once a dissection has been tried
    int32_t current_stage
    bint dissected
    int32_t rank  # of the next node
    # At the last poll.
    int32_t polled_rank
    int64_t polled_work
    int64_t fewest_links


cdef void release_contraction(Contraction* contraction) noexcept nogil:
    free(contraction.order)
    free(contraction.first)
    free(contraction.links)


cdef inline void unqueue(Contractor* state, int32_t v) noexcept nogil:
    cdef Entry* entry = state.entries + v
    state.entries[entry.previous].next, state.entries[entry.next].previous = entry.next, entry.previous
    if state.heads[entry.priority] == v:
        state.heads[entry.priority] = -1 if entry.next == v else entry.next


cdef inline void requeue(Contractor* state, int32_t v) noexcept nogil:
    cdef Entry* entry = state.entries + v
    cdef int32_t priority = min(LEVELS_PER_DEGREE * <int64_t>state.graph.lists[v].degree + entry.level, PRIORITIES - 1)
    if priority == entry.priority or (state.dissected and state.stage[v] > state.current_stage):
        return
    if entry.priority >= 0:
        unqueue(state, v)
    cdef int32_t head = state.heads[priority]
    entry.priority, state.least = priority, min(state.least, priority)
    if head < 0:
        state.heads[priority] = entry.previous = entry.next = v
    else:
        entry.previous, entry.next = state.entries[head].previous, head
        state.entries[entry.previous].next = v
        state.entries[head].previous = v


cdef void fill_queue(Contractor* state) noexcept nogil:
    cdef int32_t v
    memset(state.heads, -1, sizeof(state.heads))
    state.least = PRIORITIES
    for v in range(state.graph.n):
        if state.entries[v].priority != GONE:
            state.entries[v].priority = WAITING
            requeue(state, v)


cdef int32_t next_stage(const Contractor* state) noexcept nogil:
    cdef int32_t v, lowest = STAGES
    for v in range(state.graph.n):
        if state.entries[v].priority != GONE:
            lowest = min(lowest, state.stage[v])
    return lowest


cdef inline int32_t take_next(Contractor* state) noexcept nogil:
    while state.least == PRIORITIES or state.heads[state.least] < 0:
        if state.least < PRIORITIES:
            state.least += 1
        else:
            state.current_stage = next_stage(state)
            fill_queue(state)
    cdef int32_t v = state.heads[state.least]
    unqueue(state, v)
    return v


cdef inline Link* record(Contractor* state, int32_t v, const Link* links, int32_t count,
                         Contraction* result) noexcept nogil:
    """Give the node the next rank, and return the copy of its links. NULL means no memory."""
    cdef int64_t first = result.first[state.rank]
    if not reserve(&result.links, &result.link_capacity, first + count + 1, sizeof(Link)):
        return NULL
    result.order[state.rank], result.first[state.rank + 1], state.entries[v].priority = v, first + count, GONE
    state.rank += 1
    return <Link*>memcpy(result.links + first, links, count * sizeof(Link))


cdef bint peel_dead_ends(Contractor* state, Contraction* result) noexcept nogil:
    """Contract nodes with one neighbour while there are any. False means no memory.

    Meanwhile `next` counts a node's neighbours that are gone. Their links go at the end, so a hub is scanned once.
    """
    cdef Remainder* graph = &state.graph
    cdef Entry* entries = state.entries
    cdef Link* link
    cdef int32_t start, v, i, kept
    for start in range(graph.n):
        v = start
        while entries[v].priority != GONE and graph.lists[v].degree - entries[v].next == 1:
            link = links_of(graph, v)
            while entries[link.node].priority == GONE:
                link += 1
            if record(state, v, link, 1, result) == NULL:
                return False
            v = link.node
            entries[v].next += 1
    for v in range(graph.n):
        link, kept = links_of(graph, v), 0
        for i in range(graph.lists[v].degree):
            link[kept] = link[i]
            kept += entries[v].priority != GONE and entries[link[i].node].priority != GONE
        graph.links -= graph.lists[v].degree - kept
        graph.lists[v].degree = kept
    result.dead_ends = state.rank
    return True


cdef bint contract_next(Contractor* state, Contraction* result) noexcept nogil:
    cdef Remainder* graph = &state.graph
    cdef int32_t i, v = take_next(state)
    cdef int32_t dropped = prune(graph, v) if graph.lists[v].degree > 2 else 0, count = graph.lists[v].degree
    for i in range(count, count + dropped):
        requeue(state, links_of(graph, v)[i].node)
    cdef const Link* links = record(state, v, links_of(graph, v), count, result)
    if links == NULL or not take_out(graph, v, links):
        return False
    for i in range(count):
        state.entries[links[i].node].level = max(state.entries[links[i].node].level, state.entries[v].level + 1)
        requeue(state, links[i].node)
    return True


cdef bint try_dissection(Contractor* state, atomic_llong* stopping) noexcept nogil:
    """False means no memory."""
    state.stage = <int32_t*>calloc(3 * <size_t>state.graph.n, sizeof(int32_t))
    if state.stage != NULL and dissect(&state.graph, state.stage, state.stage + state.graph.n, stopping):
        state.dissected = True
        fill_queue(state)
    return state.stage != NULL


cdef inline bint gains_links(const Contractor* state) noexcept nogil:
    return state.graph.links > 1.25 * state.fewest_links


cdef bint is_promising(const Contractor* state, const CSR* csr, const Budget* budget,
                       const Contraction* result) noexcept nogil:
    """Nodes get dearer until few are left, so half the rate of the latest ones is a hopeful guess for the rest.

    It is far too hopeful while a graph gains links and has no small separator, as a well-mixed one does. Only a small
    part of the budget is staked on that.
    """
    cdef int64_t links = result.first[state.rank], work = state.graph.work
    cdef double ahead = 0.5 * (csr.n - state.rank) / (state.rank - state.polled_rank)
    cdef double cost = budget.work_cost * (work + ahead * (work - state.polled_work))
    cdef double steps = links - result.dead_ends + ahead * (links - result.first[state.polled_rank])
    if state.graph.pool_size + links > min(FILL * (csr.n + 2.0 * csr.m) + FREE_FILL, <double>MOST_LINKS):
        return False
    if gains_links(state) and not state.dissected and 100 * cost > STAKE_PERCENT * budget.limit:
        return False
    return cost + steps * budget.step_cost <= budget.limit


cdef Status contract_all(Contractor* state, const CSR* csr, const Budget* budget, Contraction* result) noexcept nogil:
    cdef double start = budget.fraction[0] if budget.fraction != NULL else 0
    cdef int64_t since
    fill_queue(state)
    state.polled_rank, state.fewest_links = state.rank, state.graph.links
    while state.rank < csr.n:
        since = state.graph.work - state.polled_work
        if since > (POLL_WORK if state.rank - state.polled_rank >= 8 else 256 * POLL_WORK):
            if gains_links(state) and state.stage == NULL and not try_dissection(state, budget.stopping):
                return NO_MEMORY
            if atomic_load(budget.stopping):
                return STOPPED
            if not is_promising(state, csr, budget, result):
                return OK
            if budget.fraction != NULL:
                budget.fraction[0] = start + budget.span * state.rank / csr.n
            state.polled_rank, state.polled_work = state.rank, state.graph.work
            state.fewest_links = min(state.fewest_links, state.graph.links)
        if not contract_next(state, result):
            return NO_MEMORY
    result.complete = True
    return OK


cdef Status contract(const CSR* csr, double bound, bint peel, const Budget* budget, Contraction* result) noexcept nogil:
    """Fill `result`, to be released whatever happens, for paths up to the finite `bound`. `peel` finds dead ends."""
    cdef Contractor state
    cdef Status status = NO_MEMORY
    memset(&state, 0, sizeof(Contractor))
    memset(result, 0, sizeof(Contraction))
    state.entries = <Entry*>calloc(csr.n, sizeof(Entry))
    result.order = <int32_t*>malloc(csr.n * sizeof(int32_t))
    result.first = <int64_t*>calloc(csr.n + <size_t>1, sizeof(int64_t))
    if state.entries != NULL and result.order != NULL and result.first != NULL:
        if start_remainder(&state.graph, csr, bound) and (not peel or peel_dead_ends(&state, result)):
            status = contract_all(&state, csr, budget, result)
    release_remainder(&state.graph)
    free(state.entries)
    free(state.stage)
    return status
