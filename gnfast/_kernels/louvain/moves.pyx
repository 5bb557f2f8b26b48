# Idea: local moving (Blondel et al. 2008) that revisits only the neighbours of moved nodes (Traag et al. 2019).
#   The workers propose moves for a batch of nodes while nothing changes. One thread then applies them in order, and
#   thinks again about a node whose neighbour has moved since, or whose move has stopped paying.
# Invariant: every applied move raises modularity by more than rounding could, so moving ends. Batches depend on the
#   graph alone, so the result does not depend on the workers. A node stays on a tie; other ties follow the arcs.
# Cost: O(degree) a visit, and a few visits a node in practice.
from libc.math cimport INFINITY
from libc.stdint cimport int64_t, uint32_t
from libc.string cimport memcpy, memset

from gnfast._kernels.base.common cimport OK, STOPPED
from gnfast._kernels.louvain.levels cimport WARM_NODES, warm

cdef enum:
    STAY = -1
    ALONE = -2
    QUEUED = 1
    DISTURBED = 2  # a neighbour has moved since the proposal
    NODES_A_TASK = 64


cdef inline Move best_move(const Moving* moving, int32_t v, WeightTable* table) noexcept nogil:
    """A community's gain only grows as its arcs add up, so one pass both tables them and finds the best."""
    cdef const Level* level = moving.level
    cdef const int32_t* head = level.head + level.begin[v]
    cdef const double* weight = NULL
    cdef const int32_t* community = moving.community
    cdef const double* total = moving.total
    cdef double* towards = table.weight
    cdef int32_t* touched = table.touched
    cdef int32_t i, other, own = community[v], target = own, count = level.end[v] - level.begin[v]
    cdef double degree = level.degree[v], price = degree * moving.scale, best = -INFINITY, gain, pull
    if level.weight != NULL:
        weight = level.weight + level.begin[v]
    for i in range(count):
        touched[i] = other = community[head[i]]
        pull = towards[other] + (1.0 if weight == NULL else weight[i])
        towards[other] = pull
        gain = pull - price * total[other]
        target = other if gain > best else target
        best = max(gain, best)
    cdef double staying = towards[own] - price * (total[own] - degree) + degree * moving.tolerance
    pull = towards[target] - towards[own]
    for i in range(count):
        towards[touched[i]] = 0
    if max(best, staying) < 0 and moving.size[own] > 1:
        return Move(ALONE, 0)
    return Move(target if best > staying and target != own else STAY, pull)


cdef Status propose(void* context, int64_t task, int worker) noexcept nogil:
    cdef Moving* moving = <Moving*>context
    cdef WeightTable* table = &moving.tables[worker]
    cdef int32_t i
    for i in range(task * NODES_A_TASK, min((task + 1) * NODES_A_TASK, moving.batch_size)):
        if i % WARM_NODES == 0:
            warm(moving.level, moving.batch + i, moving.batch_size - i, moving.community, moving.total, table)
        moving.moves[i] = best_move(moving, moving.batch[i], table)
    return OK


cdef inline bint still_pays(const Moving* moving, int32_t v, Move move) noexcept nogil:
    if move.target < 0:
        return move.target == STAY
    cdef double degree = moving.level.degree[v]
    cdef double growth = moving.total[move.target] - moving.total[moving.community[v]] + degree
    return move.pull - degree * moving.scale * growth > degree * moving.tolerance


cdef inline int32_t apply(Moving* moving, int32_t v, int32_t target, int32_t queued) noexcept nogil:
    """Move `v`, add the neighbours that it leaves outside to the next queue, and return that queue's length."""
    cdef const int32_t* head = moving.level.head
    cdef int32_t* community = moving.community
    cdef int32_t* queue = moving.next_queue
    cdef uint8_t* state = moving.state
    cdef int32_t arc, u, own = community[v]
    cdef uint8_t wakes
    if target == ALONE:
        moving.unused_count -= 1
        target = moving.unused[moving.unused_count]
    community[v] = target
    moving.total[own] -= moving.level.degree[v]
    moving.total[target] += moving.level.degree[v]
    moving.size[own] -= 1
    moving.size[target] += 1
    if moving.size[own] == 0:
        moving.total[own] = 0
        moving.unused[moving.unused_count] = own
        moving.unused_count += 1
    for arc in range(moving.level.begin[v], moving.level.end[v]):
        u = head[arc]
        wakes = (community[u] != target) & ~state[u] & QUEUED
        queue[queued] = u
        queued += wakes
        state[u] |= wakes | DISTURBED
    return queued


cdef void count_communities(Moving* moving) noexcept nogil:
    cdef int32_t v, n = moving.level.n
    memset(moving.total, 0, n * sizeof(double))
    memset(moving.size, 0, n * sizeof(int32_t))
    for v in range(n):
        moving.total[moving.community[v]] += moving.level.degree[v]
        moving.size[moving.community[v]] += 1
    moving.unused_count = 0
    for v in range(n):
        moving.unused[moving.unused_count] = v
        moving.unused_count += moving.size[v] == 0


cdef Status move_nodes(Moving* moving, double share, ThreadPool pool) noexcept nogil:
    """Improve `community`, visiting the nodes in `order`. The pool's fraction grows by up to `share`."""
    cdef int32_t n = moving.level.n, count = n, queued, first, i, v
    # So few nodes that about one in sixteen has an earlier neighbour among them.
    cdef int32_t batch = <int32_t>min(<double>n * n / (8.0 * moving.level.arcs + 1), <double>LARGEST_BATCH)
    cdef bint proposing = batch >= 2 * NODES_A_TASK and n >= 4096
    cdef double visits = 0, fraction = pool.fraction
    cdef Status status
    cdef Move move
    batch = batch if proposing else NODES_A_TASK
    count_communities(moving)
    memcpy(moving.queue, moving.order, n * sizeof(int32_t))
    memset(moving.state, QUEUED, <uint32_t>n)
    while count:
        first = queued = 0
        while first < count:
            if pool.stopped():
                return STOPPED
            moving.batch, moving.batch_size = moving.queue + first, min(batch, count - first)
            if proposing:
                for i in range(moving.batch_size):
                    moving.state[moving.batch[i]] = QUEUED
                status = pool.run(propose, moving, (moving.batch_size + NODES_A_TASK - 1) // NODES_A_TASK)
                if status != OK:
                    return status
            for i in range(moving.batch_size):
                v = moving.batch[i]
                if proposing and moving.state[v] == QUEUED and still_pays(moving, v, moving.moves[i]):
                    move = moving.moves[i]
                else:
                    move = best_move(moving, v, moving.tables)
                moving.state[v] = 0
                if move.target != STAY:
                    queued = apply(moving, v, move.target, queued)
            first += moving.batch_size
            visits += moving.batch_size
            pool.fraction = fraction + share * visits / (visits + 2.0 * n)
        count = queued
        if count > n // 16:  # a long queue is worth putting back in order, which follows memory
            queued = 0
            for i in range(n):
                moving.next_queue[queued] = moving.order[i]
                queued += moving.state[moving.order[i]] & QUEUED
        moving.queue, moving.next_queue = moving.next_queue, moving.queue
    return OK
