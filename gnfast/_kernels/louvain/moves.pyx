# Idea: local moving (Blondel et al. 2008) that revisits only the neighbours of moved nodes (Traag et al. 2019), and
#   of those only the ones whose choice led by less than the weight that has moved since.
#   The workers propose moves for a batch of nodes while nothing changes. One thread then applies them in order, and
#   thinks again about a node whose move has stopped paying. That would be most nodes in the first sweep from single
#   nodes, which therefore runs on one thread.
# Invariant: every applied move raises the objective, with its noise, by more than rounding could, so moving ends.
#   Batches depend on the graph alone, so the result does not depend on the workers. A node stays on a tie; other ties
#   follow the arcs.
# Cost: O(degree) a visit, and a few visits a node in practice.
from libc.string cimport memcpy, memset

from gnfast._kernels.base.common cimport OK, STOPPED, random_below, random_stream
from gnfast._kernels.louvain.levels cimport WARM_NODES, warm
from gnfast._kernels.louvain.objective cimport add_volumes, clear_volumes

cdef enum:
    ARCS_A_TASK = 512
    LEAST_TASKS = 4  # of a batch that is worth sharing out
    BATCHES_A_LEVEL = 16
    HUB_FACTOR = 3  # times the mean degree
    SAMPLED_NODES = 1024


cdef inline Noise noise_at(const Moving* moving, int32_t v) noexcept nogil:
    if moving.noise.amplitude == 0:
        return moving.noise
    return Noise(min(moving.noise.amplitude, 2 * moving.level.degree[v]), random_stream(moving.noise.key, v))


cdef inline double to_beat(const Moving* moving, int32_t v, Noise noise) noexcept nogil:
    """What a move must gain to beat staying, but for the weight towards the own community."""
    cdef const Objective* objective = moving.objective
    cdef int64_t width = objective.width, own = moving.community[v]
    cdef const double* volume = moving.level.volume + v * width
    cdef double price = expected(objective, volume, moving.total + own * width) - expected(objective, volume, volume)
    return moving.level.degree[v] * objective.tolerance - price + (bonus(noise, own) if noise.amplitude else 0)


cdef inline Move best_move(const Moving* moving, int32_t v, WeightTable* table) noexcept nogil:
    cdef const Level* level = moving.level
    cdef const int32_t* head = level.head + level.begin[v]
    cdef const int32_t* community = moving.community
    cdef const double* weight = NULL
    cdef double* towards = table.weight
    cdef int32_t* touched = table.touched
    cdef int32_t i, other, own = community[v], count = level.end[v] - level.begin[v]
    cdef Noise noise = noise_at(moving, v)
    if level.weight != NULL:
        weight = level.weight + level.begin[v]
    for i in range(count):
        touched[i] = other = community[head[i]]
        towards[other] += 1.0 if weight == NULL else weight[i]
    cdef double staying = towards[own] + to_beat(moving, v, noise)
    towards[own] = 0
    cdef Choice choice = choose(
        moving.objective, level.volume + <int64_t>v * level.width, moving.total, table, count, noise
    )
    if choice.best <= staying:
        return Move(STAY, staying - choice.best)
    return Move(choice.target, choice.best - max(staying, choice.second))


cdef Status propose(void* context, int64_t task, int worker) noexcept nogil:
    cdef Moving* moving = <Moving*>context
    cdef WeightTable* table = &moving.tables[worker]
    cdef int32_t i, first = task * moving.task_size, stop = min(first + moving.task_size, moving.batch_size)
    for i in range(first, stop):
        if (i - first) % WARM_NODES == 0:
            warm(moving.level, moving.batch + i, stop - i, moving.community, moving.total, table)
        moving.moves[i] = best_move(moving, moving.batch[i], table)
    return OK


cdef inline double wake_neighbours(Moving* moving, int32_t v, int32_t target) noexcept nogil:
    """Queue the neighbours that may follow if `v` moves. Return its weight towards `target`, less that to its own."""
    cdef const int32_t* head = moving.level.head
    cdef const double* weights = moving.level.weight
    cdef const int32_t* community = moving.community
    cdef int32_t* queue = moving.next_queue
    cdef double* lead = moving.lead
    cdef int32_t arc, u, side, own = community[v], queued = moving.queued
    cdef double weight, before, pull = 0
    for arc in range(moving.level.begin[v], moving.level.end[v]):
        u, weight = head[arc], 1.0 if weights == NULL else weights[arc]
        side = (community[u] == target) - (community[u] == own)
        pull += side * weight
        before = lead[u]
        lead[u] = before - max((1 - side) * weight, -2 * weight)
        queue[queued] = u
        queued += (before >= 0) & (lead[u] < 0)
    moving.queued = queued
    return pull


cdef inline bint apply(Moving* moving, int32_t v, int32_t target, bint is_fresh) noexcept nogil:
    """Move `v`, if that is allowed and pays. A move that `is_fresh` is known to pay."""
    cdef const Objective* objective = moving.objective
    cdef int64_t width = objective.width
    cdef const double* volume = moving.level.volume + v * width
    cdef int32_t own = moving.community[v]
    cdef bint opens = target == ALONE, closes = moving.size[own] == 1
    cdef Noise noise
    if (opens and closes) or (moving.keeps_count and (opens or closes)):
        return False
    if opens:
        target = moving.unused[moving.unused_count - 1]
    elif moving.size[target] == 0 or not fits(objective, volume, moving.total + target * width):
        return False
    cdef double gain = 0 if moving.all_wait else wake_neighbours(moving, v, target)
    if not is_fresh:
        noise = noise_at(moving, v)
        gain += bonus(noise, target) - expected(objective, volume, moving.total + target * width)
        if gain <= to_beat(moving, v, noise):
            return False
    moving.community[v] = target
    add_volumes(width, moving.total + own * width, volume, -1)
    add_volumes(width, moving.total + target * width, volume, 1)
    moving.size[own] -= 1
    moving.size[target] += 1
    moving.unused_count -= opens
    if closes:
        clear_volumes(width, moving.total + own * width)  # rounding leaves a rest
        moving.unused[moving.unused_count] = own
        moving.unused_count += 1
    return True


cdef inline bint visit(Moving* moving, int32_t v) noexcept nogil:
    """Make the best move of `v`, and tell whether there was one."""
    cdef Move move = best_move(moving, v, moving.tables)
    return move.target != STAY and apply(moving, v, move.target, True)


cdef inline int32_t move_in_turn(Moving* moving) noexcept nogil:
    """Move the nodes of the batch one after the other, and return how many did."""
    cdef int32_t i, v, moved = 0
    cdef Move move
    for i in range(moving.batch_size):
        if i % WARM_NODES == 0:
            warm(moving.level, moving.batch + i, moving.batch_size - i, moving.community, moving.total, moving.tables)
        v = moving.batch[i]
        move = best_move(moving, v, moving.tables)
        moving.lead[v] = -1 if moving.all_wait else move.lead
        if move.target != STAY:
            moved += apply(moving, v, move.target, True)
    return moved


cdef inline int32_t apply_proposals(Moving* moving) noexcept nogil:
    """Return how many nodes of the batch moved."""
    cdef int32_t[LARGEST_BATCH] movers
    cdef int32_t i, v, count = 0, moved = 0
    for i in range(moving.batch_size):
        moving.lead[moving.batch[i]], movers[count] = moving.moves[i].lead, i
        count += moving.moves[i].target != STAY
    for i in range(count):
        v = moving.batch[movers[i]]
        moved += apply(moving, v, moving.moves[movers[i]].target, False) or visit(moving, v)
    return moved


cdef void count_communities(Moving* moving) noexcept nogil:
    cdef int32_t v, n = moving.level.n
    cdef int64_t width = moving.objective.width
    memset(moving.total, 0, n * width * sizeof(double))
    memset(moving.size, 0, n * sizeof(int32_t))
    for v in range(n):
        add_volumes(width, moving.total + moving.community[v] * width, moving.level.volume + v * width, 1)
        moving.size[moving.community[v]] += 1
    moving.unused_count = 0
    for v in range(n):
        moving.unused[moving.unused_count] = v
        moving.unused_count += moving.size[v] == 0


cdef double estimate_gain(Moving* moving, uint64_t* random) noexcept nogil:
    """About what moving the nodes would gain, in units of strength, from a sample of them."""
    cdef double gain = 0
    cdef int32_t _
    cdef Move move
    count_communities(moving)
    for _ in range(SAMPLED_NODES):
        move = best_move(moving, random_below(random, moving.level.n), moving.tables)
        gain += 0 if move.target == STAY else move.lead
    return gain * moving.level.n / SAMPLED_NODES


cdef void shuffle(Moving* moving, uint64_t* random) noexcept nogil:
    """A random `order`, but with the hubs last: moved early, they join groups that do not belong together.

    On a large level it keeps short runs of nodes together, whose arcs share cache lines.
    """
    cdef const double* degree = moving.level.degree
    cdef int32_t n = moving.level.n, length = min(max(n >> 9, 1), 64), i, other, v
    cdef int32_t count = (n + length - 1) // length, plain = 0, hubs = 0
    cdef int32_t* runs = moving.queue
    cdef double hub_degree = HUB_FACTOR * 2 * (moving.objective.strength[0] + moving.objective.strength[1]) / n
    for i in range(count):
        other = random_below(random, i + 1)
        runs[i] = runs[other]
        runs[other] = i * length
    for i in range(count):
        for v in range(runs[i], min(runs[i] + length, n)):
            moving.order[plain] = moving.next_queue[hubs] = v
            plain += degree[v] <= hub_degree
            hubs += degree[v] > hub_degree
    memcpy(moving.order + plain, moving.next_queue, hubs * sizeof(int32_t))


cdef Status move_nodes(Moving* moving, int32_t few, double share, ThreadPool pool) noexcept nogil:
    """Improve `community`, visiting the nodes in `order`, until a sweep moves no more than `few`.

    The pool's fraction grows by up to `share`.
    """
    cdef int32_t n = moving.level.n, count = n, first, i, moved = few + 1
    cdef int32_t task_size = <int32_t>min(max(ARCS_A_TASK * <double>n / (moving.level.arcs + 1.0), 2.0), 64.0)
    cdef int32_t batch = min(max(n // BATCHES_A_LEVEL, 1), <int32_t>LARGEST_BATCH)
    cdef double visits = 0, fraction = pool.fraction
    cdef Status status
    if batch < LEAST_TASKS * task_size:
        batch = LEAST_TASKS * task_size - 1
    moving.task_size = task_size
    count_communities(moving)
    memcpy(moving.queue, moving.order, n * sizeof(int32_t))
    for i in range(n):
        moving.lead[i] = -1
    moving.all_wait = moving.unused_count == 0  # from single nodes nearly all move, so the second sweep is a full one
    while count and moved > few:
        first = moving.queued = moved = 0
        while first < count:
            if pool.stopped():
                return STOPPED
            moving.batch, moving.batch_size = moving.queue + first, min(batch, count - first)
            if moving.all_wait or moving.batch_size < LEAST_TASKS * task_size:
                moved += move_in_turn(moving)
            else:
                status = pool.run(propose, moving, (moving.batch_size + task_size - 1) // task_size)
                if status != OK:
                    return status
                moved += apply_proposals(moving)
            first += moving.batch_size
            visits += moving.batch_size
            pool.fraction = fraction + share * visits / (visits + 2.0 * n)
        if moving.all_wait:
            moving.all_wait = False
            continue
        count = moving.queued
        if count > n // 16:  # a long queue is worth putting back in order, which follows memory
            count = 0
            for i in range(n):
                moving.next_queue[count] = moving.order[i]
                count += moving.lead[moving.order[i]] < 0
        moving.queue, moving.next_queue = moving.next_queue, moving.queue
    return OK
