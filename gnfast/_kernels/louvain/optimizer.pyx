# Idea: Louvain (Blondel et al. 2008) and Leiden (Traag et al. 2019) are one loop: move nodes, cut each community
#   into parts, merge each part into a node. Louvain's parts are the connected pieces of a community, and start the
#   next level alone. Leiden's grow from single nodes, and start it in their community.
# Invariant: every node of every level is a connected set of the graph, and an iteration's result is the nodes of its
#   last level. A level has fewer nodes than the one before. The best result so far is kept, the start included.
# Cost: O(n + m) memory, and O(n) more a worker, all taken at the start: the run never needs the GIL.
cimport cython
from libc.math cimport INFINITY, NAN
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t
from libc.stdlib cimport free
from libc.string cimport memcpy, memmove, memset

from gnfast._kernels.base.common cimport NO_MEMORY, OK, STOPPED, Status, random_bits, reserve
from gnfast._kernels.base.threads cimport ThreadPool
from gnfast._kernels.louvain.levels cimport BLOCK_COST, Grouping, Level, WeightTable, build, group, merge
from gnfast._kernels.louvain.moves cimport LARGEST_BATCH, Move, Moving, estimate_gain, move_nodes, shuffle
from gnfast._kernels.louvain.objective cimport (
    Edges, Objective, describe, evaluate, fill_volumes, objective_of, prepare, set_coefficients, volume_is_degree,
)
from gnfast._kernels.louvain.parts cimport Cutting, cut, intersect

import numpy as np

cdef enum:
    FIRST_BOOST = 4  # times the resolution
    DRAFT_DIVISOR = 12  # a draft is done when a sweep moves only one node in so many
    LARGE_LEVEL = 2048  # nodes
    HUGE_LEVEL = 16384
    WORTHWHILE_PERCENT = 2  # of the total strength: the least gain for which Louvain moves single nodes again
    PLAIN_ITERATIONS = 2  # before the noisy ones
    NOISY_ITERATIONS = 8
    FIRST_NOISE = 2  # times the mean strength
    PATIENCE = 10  # iterations in a row without a gain, after which no more are tried


@cython.final
cdef class Optimizer:
    cdef ThreadPool pool
    cdef object memory
    cdef size_t address  # of the next free byte of `memory`
    cdef uint64_t random
    cdef bint leiden
    cdef Objective objective
    cdef Edges graph
    cdef const Edges* loaded  # `graph` or `inner`
    cdef Level base
    cdef Level[3] coarse  # the first level above `base`, and two that take turns
    cdef int32_t* first_part  # node -> node of `coarse[0]`
    cdef bint has_first_level  # the last iteration built one, and `groups` is its result
    cdef Moving moving
    cdef Grouping grouping
    cdef Cutting cutting
    cdef int32_t* groups  # the communities that the next iteration starts from
    cdef bint is_new  # they are the single nodes
    cdef int32_t* best
    cdef int32_t* rival  # communities found afresh
    cdef double quality, best_quality
    cdef Edges inner  # the community that Louvain v2 is at
    cdef uint8_t* is_leaf
    # Lists, each after its length: the parts of a level's nodes or, after a negated length, the nodes of `inner`.
    # After an empty list, the levels start from `base` again.
    cdef int32_t* history
    cdef int64_t history_size, history_capacity

    cdef int reserve_memory(self, bint reclustering) except -1:
        self.lay_out(reclustering, False)  # from address 0, to learn the size
        self.memory = np.empty(self.address + 64, dtype=np.uint8)  # NumPy asks for huge pages
        cdef uint8_t[::1] memory = self.memory
        self.address = <size_t>&memory[0]
        self.lay_out(reclustering, True)
        return 0

    def __dealloc__(self):
        free(self.history)

    cdef void* take(self, size_t count, size_t size) noexcept nogil:
        """Room for one item more than `count`, on cache lines of its own."""
        cdef size_t start = (self.address + 63) // 64 * 64
        self.address = start + (count + 1) * size
        return <void*>start

    cdef void lay_out(self, bint reclustering, bint real) noexcept nogil:
        cdef size_t n = self.graph.n, m = self.graph.m, arcs = 2 * m, blocks = (n + arcs) // BLOCK_COST + 1
        cdef size_t volumes = 8 * self.objective.width, most_arcs = n * (1 + self.objective.directed)
        cdef bint weighted = self.graph.strength != NULL
        cdef Moving* moving = &self.moving
        cdef Level* level
        cdef WeightTable table
        cdef int i
        for i in range(4 if self.leiden else 3):
            level = &self.coarse[i - 1] if i else &self.base
            level.begin, level.end = <int32_t*>self.take(n, 4), <int32_t*>self.take(n, 4)
            level.head, level.degree = <int32_t*>self.take(arcs, 4), <double*>self.take(n, 8)
            level.weight = <double*>self.take(arcs, 8) if i or weighted else NULL
            level.volume = level.degree if volume_is_degree(&self.objective) else <double*>self.take(n, volumes)
            level.width = self.objective.width
        self.groups, self.first_part = <int32_t*>self.take(n, 4), <int32_t*>self.take(n, 4)
        self.rival = <int32_t*>self.take(n if self.leiden else 0, 4)
        moving.community, moving.order = <int32_t*>self.take(n, 4), <int32_t*>self.take(n, 4)
        moving.size, moving.unused = <int32_t*>self.take(n, 4), <int32_t*>self.take(n, 4)
        moving.queue, moving.next_queue = <int32_t*>self.take(n, 4), <int32_t*>self.take(n, 4)
        moving.total, moving.lead = <double*>self.take(n, volumes), <double*>self.take(n, 8)
        moving.moves = <Move*>self.take(min(n, <size_t>LARGEST_BATCH), sizeof(Move))
        self.grouping.members, self.grouping.start = <int32_t*>self.take(n, 4), <int32_t*>self.take(n, 4)
        self.grouping.first_group = <int32_t*>self.take(blocks, 4)
        self.grouping.first_arc = <int32_t*>self.take(blocks, 4)
        moving.objective, self.cutting.moving, self.cutting.grouping = &self.objective, moving, &self.grouping
        self.cutting.part, self.cutting.is_single = <int32_t*>self.take(n, 4), <uint8_t*>self.take(n, 1)
        if reclustering:
            self.inner.ends, self.is_leaf = <int32_t*>self.take(arcs, 4), <uint8_t*>self.take(n, 1)
            self.inner.strength = <double*>self.take(m, 8) if weighted else NULL
        moving.tables = <WeightTable*>self.take(self.pool.size, sizeof(WeightTable))
        for i in range(self.pool.size):
            table = WeightTable(<double*>self.take(n, 8), <int32_t*>self.take(most_arcs, 4), 0)
            if real:
                moving.tables[i] = table

    cdef Status run(self, int32_t iterations, int32_t rounds, double share) noexcept nogil:
        """Improve `best`. With 0 `iterations`, Leiden goes on until nothing improves."""
        cdef Status status = self.pool.run(clear_table, <void*>self, self.pool.size)
        if status == OK:
            status = self.load(&self.graph)
        if status == OK:
            status = self.start()
        if status != OK:
            return status
        if self.leiden:
            return self.repeat(iterations, share) if iterations else self.converge(share)
        status = self.iterate(0, share * (0.7 if rounds else 0.9))
        if status == OK and self.base.n >= HUGE_LEVEL:
            status = self.mend_misplaced(0.1 * share)
        return self.recluster(rounds) if rounds and status == OK else status

    cdef double total_strength(self) noexcept nogil:
        return self.objective.strength[0] + self.objective.strength[1]

    cdef Status load(self, const Edges* edges) noexcept nogil:
        self.loaded = edges
        if not volume_is_degree(&self.objective):
            fill_volumes(&self.objective, edges, self.base.volume)
        return build(&self.base, edges, self.pool)

    cdef Status start(self) noexcept nogil:
        """Begin with the connected pieces of `best`, so that even the start may be returned."""
        cdef int32_t v, n = self.base.n
        self.is_new = True
        for v in range(n):
            self.is_new &= self.best[v] == v
            self.groups[v] = self.moving.order[v] = v
        self.best_quality = -INFINITY
        if self.is_new:
            return OK
        self.moving.level = &self.base
        memcpy(self.moving.community, self.best, n * sizeof(int32_t))
        if not self.cut_communities(False):
            return STOPPED
        memcpy(self.groups, self.cutting.part, n * sizeof(int32_t))
        if not self.record(self.groups, n, 1):
            return NO_MEMORY
        self.keep_if_best(0, False)
        return OK

    cdef Status repeat(self, int32_t iterations, double share) noexcept nogil:
        cdef int32_t _, fruitless = 0
        cdef double before, each = share / (2.0 * iterations + 1 if self.objective.cpm else iterations)
        cdef Status status = self.iterate(0, each) if self.objective.cpm else OK
        for _ in range(iterations):
            before = self.best_quality
            if status == OK and self.objective.cpm:  # its gains often tie, and a little noise gets across such plateaus
                status = self.iterate(0.1 * self.total_strength() / self.graph.m, each)
            if status == OK:
                status = self.iterate(0, each)
            fruitless = 0 if self.best_quality > before else fruitless + 1
            if status != OK or fruitless == PATIENCE:
                break
        return status

    cdef Status converge(self, double share) noexcept nogil:
        """Plain iterations soon stall where no part gains by moving on its own. Noise that dies away gets past that."""
        cdef double end = self.pool.fraction + share, before
        cdef double step = FIRST_NOISE * self.total_strength() / self.graph.m / NOISY_ITERATIONS
        cdef Status status = self.repeat(PLAIN_ITERATIONS, 0.15 * share)
        cdef bint is_huge = self.base.n >= HUGE_LEVEL and not self.moving.keeps_count
        cdef int i
        for i in range(NOISY_ITERATIONS):
            if status == OK and is_huge and i in (0, 2):
                status = self.split_into_cores()
            if status == OK:
                status = self.iterate(step * (NOISY_ITERATIONS - i), 0.5 * share / NOISY_ITERATIONS)
        while status == OK:
            before = self.quality
            status = self.iterate(0, 0.2 * (end - self.pool.fraction))
            if self.quality > before:
                continue
            if not before < self.best_quality:
                break
            memcpy(self.groups, self.best, self.base.n * sizeof(int32_t))
            self.quality, self.has_first_level = self.best_quality, False
        return status

    cdef Status split_into_cores(self) noexcept nogil:
        """Keep together only what a fresh run keeps together too (Ovelgönne and Geyer-Schulz 2013).

        Noise is too weak to regroup the large communities of a huge graph.
        """
        cdef int64_t history_size = self.history_size
        cdef int32_t v
        for v in range(self.base.n):
            self.rival[v] = v
        self.moving.noise.amplitude = 0
        cdef Status status = self.climb(self.rival, True, 0)
        self.history_size, self.has_first_level, self.moving.level = history_size, False, &self.base
        return intersect(&self.cutting, self.groups, self.rival, self.pool) if status == OK else status

    cdef Status iterate(self, double noise, double share) noexcept nogil:
        cdef int64_t history_size = self.history_size
        cdef double begun = self.pool.fraction
        cdef Status status = self.move_first_level() if self.has_first_level else OK
        if status == OK:
            self.moving.noise.amplitude = noise
            status = self.climb(self.groups, self.is_new, share)
            self.is_new = False
        if status == OK:
            self.keep_if_best(history_size, False)
        self.pool.fraction = begun + share
        return status

    cdef Status mend_misplaced(self, double share) noexcept nogil:
        """Louvain's first level can tie many nodes to the wrong neighbours for good. If so, let them move again."""
        cdef int64_t history_size = self.history_size
        self.moving.level = &self.base
        memcpy(self.moving.community, self.groups, self.base.n * sizeof(int32_t))
        if 100 * estimate_gain(&self.moving, &self.random) < WORTHWHILE_PERCENT * self.total_strength():
            return OK
        cdef Status status = self.climb(self.groups, False, share) if self.record(self.groups, 0, 1) else NO_MEMORY
        if status == OK:
            self.keep_if_best(history_size, True)
        return status

    cdef void keep_if_best(self, int64_t history_start, bint adds_levels) noexcept nogil:
        """Score `groups`, whose levels lie in `history` from that place on, after those of `best`."""
        self.quality = evaluate(&self.objective, &self.graph, self.base.volume, self.groups, self.moving.total)
        if self.quality < self.best_quality or (self.quality == self.best_quality and self.merges_for_nothing()):
            self.history_size = history_start
            return
        self.best_quality = self.quality
        memcpy(self.best, self.groups, self.base.n * sizeof(int32_t))
        if history_start and not adds_levels:
            self.history_size -= history_start
            memmove(self.history, self.history + history_start, self.history_size * sizeof(int32_t))

    cdef bint merges_for_nothing(self) noexcept nogil:
        """Whether noise has left CPM fewer communities than `best`, as it can among cliques at resolution 1."""
        cdef int32_t v, last = 0, last_of_best = 0
        for v in range(self.base.n):
            last, last_of_best = max(last, self.groups[v]), max(last_of_best, self.best[v])
        return self.objective.cpm and last < last_of_best

    cdef Status move_first_level(self) noexcept nogil:
        """Let the last iteration's first parts move among its final communities (Rotta and Noack 2011)."""
        cdef int32_t v
        for v in range(self.base.n):
            self.moving.community[self.first_part[v]] = self.groups[v]
        self.moving.noise.amplitude = 0
        cdef Status status = self.move(&self.coarse[0], 0, 0)
        for v in range(self.base.n):
            self.groups[v] = self.moving.community[self.first_part[v]]
        return status

    cdef Status climb(self, int32_t* groups, bint all_single, double share) noexcept nogil:
        """Improve `groups`, a number below n for each node of `base`, level by level."""
        cdef const Level* level = &self.base
        cdef const int32_t* part = self.cutting.part
        cdef int32_t* community = self.moving.community
        cdef Level* coarse
        cdef int32_t v, parts, depth = 0
        cdef Status status
        cdef bint refine, is_draft
        # From single nodes, the first communities to grow in a large sparse graph engulf pieces of the others, which
        # takes many iterations to undo. So the resolution is raised while the levels are huge, and then halved with
        # each. Louvain's first level does without, since it cannot undo what that spoils.
        cdef int boost = FIRST_BOOST if self.leiden and all_single and level.n >= LARGE_LEVEL else 1
        memcpy(community, groups, level.n * sizeof(int32_t))
        for v in range(level.n):
            groups[v] = v
        while True:
            set_coefficients(&self.objective, self.loaded, boost)
            share *= 0.3 if depth else 0.7
            is_draft = depth == 0 and boost > 1 and not self.objective.cpm  # it only gives the parts to start from
            status = self.move(level, level.n // DRAFT_DIVISOR if is_draft else 0, share)
            if status != OK:
                return status
            refine = self.leiden and (depth > 0 or boost == 1)  # the first communities are as small as parts
            parts = self.cut_communities(refine)
            if parts == level.n and refine:  # where no part grew, Leiden too needs the pieces to get on
                parts = cut(&self.cutting, False, self.pool)
            if parts == 0:
                return STOPPED
            if parts == level.n and boost == 1:
                self.has_first_level = depth > 1
                return OK
            if parts == level.n:
                boost = 1
                continue
            if all_single and parts >= HUGE_LEVEL and (depth == 0 or boost == FIRST_BOOST):
                boost = FIRST_BOOST
            else:
                boost = max(boost // 2, 1)
            if not self.record(part, level.n, 1):
                return NO_MEMORY
            for v in range(self.base.n):
                groups[v] = part[groups[v]]
            if depth == 0 and self.leiden:
                memcpy(self.first_part, part, level.n * sizeof(int32_t))
            coarse = &self.coarse[2 - depth % 2 if self.leiden and depth else depth % 2]
            status = group(&self.grouping, level, part, parts, self.moving.order, self.pool)
            if status == OK:
                status = merge(level, coarse, part, &self.grouping, self.moving.tables, self.pool)
            if status != OK:
                return status
            for v in range(parts):
                community[v] = self.moving.queue[v] if refine else v
            level = coarse
            depth += 1

    cdef Status move(self, const Level* level, int32_t few, double share) noexcept nogil:
        self.moving.level, self.moving.noise.key = level, random_bits(&self.random)
        shuffle(&self.moving, &self.random)
        return move_nodes(&self.moving, few, share, self.pool)

    cdef int32_t cut_communities(self, bint refine) noexcept nogil:
        cdef const Level* level = self.moving.level
        if group(&self.grouping, level, self.moving.community, level.n, self.moving.order, self.pool) != OK:
            return 0
        return cut(&self.cutting, refine, self.pool)

    cdef Status recluster(self, int32_t rounds) noexcept nogil:
        """Louvain v2: put the communities of its induced subgraph in the place of the one with the most leaves."""
        cdef int32_t* leaves = self.moving.size
        cdef int32_t* groups = self.best
        cdef int32_t n = self.graph.n, count = 0, _, v, chosen, place, arcs
        cdef const int32_t* head
        cdef int64_t history_size
        cdef Status status
        for v in range(n):
            head, arcs = self.base.head + self.base.begin[v], self.base.end[v] - self.base.begin[v]
            self.is_leaf[v] = arcs == 1 or (arcs == 2 and head[0] == head[1])
            count = max(count, groups[v] + 1)
        for _ in range(rounds):
            memset(leaves, 0, count * sizeof(int32_t))
            for v in range(n):
                leaves[groups[v]] += self.is_leaf[v]
            chosen = 0
            for v in range(count):
                chosen = v if leaves[v] > leaves[chosen] else chosen
            if leaves[chosen] == 0:
                break
            history_size = self.history_size
            status = self.induce(chosen)
            if status != OK or self.inner.m == 0:
                return status
            prepare(&self.objective, &self.inner)
            status = self.load(&self.inner)
            if status == OK:
                status = self.climb(self.groups, True, 0.2 / rounds)
            if status != OK:
                return status
            if self.moving.level.n == 1:  # it stays whole, so every later round would pick it again
                self.history_size = history_size
                break
            place = 0
            for v in range(n):
                if groups[v] == chosen:
                    groups[v] = count + self.groups[place] - 1 if self.groups[place] else chosen
                    place += 1
            count += self.moving.level.n - 1
        return OK

    cdef Status induce(self, int32_t chosen) noexcept nogil:
        """Fill `inner` with a community of `best`, and `groups` with its single nodes."""
        cdef const int32_t* groups = self.best
        cdef Edges* inner = &self.inner
        cdef int32_t* nodes = self.moving.queue
        cdef int32_t* number = self.moving.next_queue
        cdef int32_t u, v, edge
        inner.n = inner.m = 0
        for v in range(self.graph.n):
            number[v], nodes[inner.n], self.groups[inner.n] = inner.n, v, inner.n
            inner.n += groups[v] == chosen
        for edge in range(self.graph.m):
            if self.pool.stopped():
                return STOPPED
            u, v = self.graph.ends[2 * edge], self.graph.ends[2 * edge + 1]
            inner.ends[2 * inner.m], inner.ends[2 * inner.m + 1] = number[u], number[v]
            if inner.strength != NULL:
                inner.strength[inner.m] = self.graph.strength[edge]
            inner.m += (groups[u] == chosen) & (groups[v] == chosen)
        return OK if inner.m == 0 or self.record(nodes, inner.n, -1) else NO_MEMORY

    cdef bint record(self, const int32_t* items, int32_t count, int sign) noexcept nogil:
        if not reserve(&self.history, &self.history_capacity, self.history_size + count + 1, sizeof(int32_t)):
            return False
        self.history[self.history_size] = sign * count
        memcpy(self.history + self.history_size + 1, items, count * sizeof(int32_t))
        self.history_size += count + 1
        return True


cdef Status clear_table(void* optimizer, int64_t owner, int worker) noexcept nogil:
    memset((<Optimizer>optimizer).moving.tables[owner].weight, 0, (<Optimizer>optimizer).graph.n * sizeof(double))
    return OK


def optimize(
    const int32_t[:, ::1] ends, const double[::1] strength, int32_t[::1] groups, uint64_t seed, ThreadPool pool,
    tuple options=(1.0, False, False, False), bint leiden=False, int32_t iterations=1, int32_t max_size=0,
    bint keep_count=False, int32_t recluster=0, double share=1.0,
):
    """Improve `groups` in place. Return their quality (NaN with `recluster`) and the bytes of `Optimizer.history`.

    `options` are the objective's. 0 `iterations` go on until nothing improves, and a `max_size` of 0 is no limit;
    `groups` must keep to it. With `keep_count`, no move begins or ends a community. The pool's fraction grows by
    up to `share`.
    """
    cdef int32_t v
    if ends.shape[0] == 0:
        for v in range(groups.shape[0]):
            groups[v] = v
        return 0.0, b""
    cdef Optimizer optimizer = Optimizer()
    optimizer.pool, optimizer.random, optimizer.leiden, optimizer.best = pool, seed, leiden, &groups[0]
    optimizer.objective, optimizer.moving.keeps_count = objective_of(options, max_size), keep_count
    describe(&optimizer.objective, &optimizer.graph, groups.shape[0], ends, strength)
    optimizer.reserve_memory(recluster > 0)
    cdef Status status
    with nogil:
        status = optimizer.run(iterations, recluster, share)
    pool.check(status)
    history = (<char*>optimizer.history)[:optimizer.history_size * sizeof(int32_t)] if optimizer.history_size else b""
    return NAN if recluster else optimizer.best_quality, history
