# Idea: Louvain (Blondel et al. 2008) and Leiden (Traag et al. 2019) are one loop: move nodes, cut each community
#   into parts, merge each part into a node. Louvain's parts are the connected pieces of a community, and start the
#   next level alone. Leiden's grow from single nodes, and start it in their community.
# Invariant: every node of every level is a connected set of the graph, and the result is the nodes of the last one.
#   A level has fewer nodes than the one before, and neither moving nor cutting into pieces lowers modularity.
# Cost: O(n + m) memory, and O(n) more a worker, all taken at the start: the run never needs the GIL.
cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t
from libc.math cimport NAN
from libc.stdlib cimport free
from libc.string cimport memcpy, memset

from gnfast._kernels.base.common cimport NO_MEMORY, OK, STOPPED, Status, random_below, reserve
from gnfast._kernels.louvain.levels cimport BLOCK_COST, Grouping, Level, WeightTable, build, group, merge
from gnfast._kernels.louvain.moves cimport LARGEST_BATCH, Move, Moving, move_nodes
from gnfast._kernels.louvain.parts cimport Cutting, cut
from gnfast._kernels.base.threads cimport ThreadPool

import numpy as np

cdef enum:
    LEIDEN_ITERATIONS = 2
    HUB_FACTOR = 3  # times the mean degree
    FIRST_RESOLUTION_FACTOR = 4


# A graph as it comes in.
cdef struct Edges:
    int32_t n
    int32_t m
    int32_t* ends
    double* strength  # NULL where all are 1


@cython.final
cdef class Optimizer:
    cdef ThreadPool pool
    cdef object memory
    cdef size_t address  # of the next free byte of `memory`
    cdef uint64_t random
    cdef double resolution, degree_sum
    cdef Edges graph
    cdef Level base
    cdef Level[2] coarse
    cdef Moving moving
    cdef Grouping grouping
    cdef Cutting cutting
    cdef Edges inner  # the community that Louvain v2 is at
    cdef int32_t* inner_groups
    cdef uint8_t* is_leaf
    # Lists, each after its length: the parts of a level's nodes or, after a negated length, the nodes of `inner`.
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
        cdef bint weighted = self.graph.strength != NULL
        cdef Moving* moving = &self.moving
        cdef Level* level
        cdef WeightTable table
        cdef int i
        for i in range(3):
            level = &self.coarse[i - 1] if i else &self.base
            level.begin, level.end = <int32_t*>self.take(n, 4), <int32_t*>self.take(n, 4)
            level.head, level.degree = <int32_t*>self.take(arcs, 4), <double*>self.take(n, 8)
            level.weight = <double*>self.take(arcs, 8) if i or weighted else NULL
        moving.community, moving.order = <int32_t*>self.take(n, 4), <int32_t*>self.take(n, 4)
        moving.size, moving.unused = <int32_t*>self.take(n, 4), <int32_t*>self.take(n, 4)
        moving.queue, moving.next_queue = <int32_t*>self.take(n, 4), <int32_t*>self.take(n, 4)
        moving.total, moving.state = <double*>self.take(n, 8), <uint8_t*>self.take(n, 1)
        moving.moves = <Move*>self.take(min(n, <size_t>LARGEST_BATCH), sizeof(Move))
        self.grouping.members, self.grouping.start = <int32_t*>self.take(n, 4), <int32_t*>self.take(n, 4)
        self.grouping.first_group = <int32_t*>self.take(blocks, 4)
        self.grouping.first_arc, self.grouping.inner = <int32_t*>self.take(blocks, 4), <double*>self.take(blocks, 8)
        self.cutting.moving, self.cutting.grouping = moving, &self.grouping
        self.cutting.part = <int32_t*>self.take(n, 4)
        self.cutting.total, self.cutting.outward = <double*>self.take(n, 8), <double*>self.take(n, 8)
        if reclustering:
            self.inner.ends, self.inner_groups = <int32_t*>self.take(arcs, 4), <int32_t*>self.take(n, 4)
            self.inner.strength = <double*>self.take(m, 8) if weighted else NULL
            self.is_leaf = <uint8_t*>self.take(n, 1)
        moving.tables = <WeightTable*>self.take(self.pool.size, sizeof(WeightTable))
        for i in range(self.pool.size):
            table = WeightTable(<double*>self.take(n, 8), <int32_t*>self.take(n, 4), 0)
            if real:
                moving.tables[i] = table

    cdef Status run(self, int32_t* groups, bint leiden, int32_t rounds, double share) noexcept nogil:
        cdef Status status = self.pool.run(clear_table, <void*>self, self.pool.size)
        cdef int iteration, iterations = LEIDEN_ITERATIONS if leiden else 1
        cdef double begun = self.pool.fraction
        share *= (0.8 if rounds else 1.0) / iterations
        if status == OK:
            status = self.load(&self.graph)
        for iteration in range(iterations):
            if status == OK:
                self.pool.fraction, self.history_size = begun + iteration * share, 0
                status = self.climb(groups, leiden, share)
        return self.recluster(groups, rounds) if rounds and status == OK else status

    cdef Status load(self, const Edges* edges) noexcept nogil:
        cdef int32_t v
        self.base.n, self.degree_sum = edges.n, 0
        if build(&self.base, edges.ends, edges.strength, edges.m, self.pool) != OK:
            return STOPPED
        for v in range(edges.n):
            self.degree_sum += self.base.degree[v]
        self.moving.scale = self.resolution / self.degree_sum
        self.moving.tolerance = 1e-11 * max(1.0, self.resolution)
        return OK

    cdef Status climb(self, int32_t* groups, bint leiden, double share) noexcept nogil:
        """Improve `groups`, a number below n for each node of `base`."""
        cdef const Level* level = &self.base
        cdef const int32_t* part = self.cutting.part
        cdef int32_t* community = self.moving.community
        cdef int32_t v, parts, depth = 0
        cdef Status status
        cdef double scale = self.moving.scale
        cdef bint cautious = leiden
        memcpy(community, groups, level.n * sizeof(int32_t))
        for v in range(level.n):
            cautious &= groups[v] == v
            groups[v] = v
        # From single nodes, the first communities to grow in a large sparse graph engulf pieces of the others, which
        # takes many iterations to undo. So Leiden climbs as far as it can at a higher resolution first.
        if cautious:
            self.moving.scale *= FIRST_RESOLUTION_FACTOR
        while True:
            self.moving.level = level
            self.shuffle()
            share *= 0.3 if depth else 0.7
            status = move_nodes(&self.moving, share, self.pool)
            if status == OK:
                status = group(&self.grouping, level, community, level.n, self.moving.order, self.pool)
            if status != OK:
                return status
            parts = cut(&self.cutting, True, self.pool) if leiden else level.n
            if parts == level.n:  # where no part grew, Leiden too needs the pieces to get on
                parts = cut(&self.cutting, False, self.pool)
            if self.pool.stopped():
                return STOPPED
            if parts == level.n and cautious:
                self.moving.scale, cautious = scale, False
                continue
            if parts == level.n:
                return OK
            if not self.record(part, level.n, 1):
                return NO_MEMORY
            for v in range(self.base.n):
                groups[v] = part[groups[v]]
            status = group(&self.grouping, level, part, parts, self.moving.order, self.pool)
            if status == OK:
                status = merge(level, &self.coarse[depth % 2], part, &self.grouping, self.moving.tables, self.pool)
            if status != OK:
                return status
            for v in range(parts):
                community[v] = self.moving.queue[v] if leiden else v
            level = &self.coarse[depth % 2]
            depth += 1

    cdef void shuffle(self) noexcept nogil:
        """A random order, but with the hubs last: moved early, they join groups that do not belong together.

        On a large level it keeps short runs of nodes together, whose arcs share cache lines.
        """
        cdef int32_t n = self.moving.level.n, length = min(max(n >> 12, 1), 64), i, other, v
        cdef int32_t count = (n + length - 1) // length, plain = 0, hubs = 0
        cdef int32_t* runs = self.moving.queue
        cdef double hub_degree = HUB_FACTOR * self.degree_sum / n
        for i in range(count):
            other = random_below(&self.random, i + 1)
            runs[i] = runs[other]
            runs[other] = i * length
        for i in range(count):
            for v in range(runs[i], min(runs[i] + length, n)):
                self.moving.order[plain] = self.moving.next_queue[hubs] = v
                plain += self.moving.level.degree[v] <= hub_degree
                hubs += self.moving.level.degree[v] > hub_degree
        memcpy(self.moving.order + plain, self.moving.next_queue, hubs * sizeof(int32_t))

    cdef Status recluster(self, int32_t* groups, int32_t rounds) noexcept nogil:
        """Louvain v2: put the communities of its induced subgraph in the place of the one with the most leaves."""
        cdef int32_t* leaves = self.moving.size
        cdef int32_t n = self.graph.n, count = self.moving.level.n, _, v, chosen, place
        cdef int64_t history_size
        cdef Status status
        for v in range(n):
            self.is_leaf[v] = self.base.end[v] - self.base.begin[v] == 1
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
            status = self.induce(groups, chosen)
            if status != OK or self.inner.m == 0:
                return status
            status = self.load(&self.inner)
            if status == OK:
                status = self.climb(self.inner_groups, False, 0.2 / rounds)
            if status != OK:
                return status
            if self.moving.level.n == 1:  # it stays whole, so every later round would pick it again
                self.history_size = history_size
                break
            place = 0
            for v in range(n):
                if groups[v] == chosen:
                    groups[v] = count + self.inner_groups[place] - 1 if self.inner_groups[place] else chosen
                    place += 1
            count += self.moving.level.n - 1
        return OK

    cdef Status induce(self, const int32_t* groups, int32_t chosen) noexcept nogil:
        cdef Edges* inner = &self.inner
        cdef int32_t* nodes = self.moving.queue
        cdef int32_t* number = self.moving.next_queue
        cdef int32_t u, v, edge
        inner.n = inner.m = 0
        for v in range(self.graph.n):
            number[v], nodes[inner.n], self.inner_groups[inner.n] = inner.n, v, inner.n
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

    cdef double modularity(self) noexcept nogil:
        cdef const Level* level = self.moving.level
        cdef double expected = 0
        cdef int32_t v
        for v in range(level.n):
            expected += (level.degree[v] / self.degree_sum) * (level.degree[v] / self.degree_sum)
        return level.inner / self.degree_sum - self.resolution * expected


cdef Status clear_table(void* search, int64_t owner, int worker) noexcept nogil:
    memset((<Optimizer>search).moving.tables[owner].weight, 0, (<Optimizer>search).graph.n * sizeof(double))
    return OK


def optimize(
    const int32_t[:, ::1] ends, const double[::1] strength, int32_t[::1] groups, double resolution, bint leiden,
    int32_t recluster, uint64_t seed, ThreadPool pool, double share=1.0,
):
    """Improve `groups` in place. Return their modularity (NaN with `recluster`) and the bytes of `Optimizer.history`.

    The pool's fraction grows by up to `share`.
    """
    cdef int32_t v
    if ends.shape[0] == 0:
        for v in range(groups.shape[0]):
            groups[v] = v
        return 0.0, b""
    cdef Optimizer search = Optimizer()
    search.pool, search.random, search.resolution = pool, seed, resolution
    search.graph = Edges(groups.shape[0], ends.shape[0], <int32_t*>&ends[0, 0], NULL)
    if strength is not None:
        search.graph.strength = <double*>&strength[0]
    search.reserve_memory(recluster > 0)
    cdef Status status
    with nogil:
        status = search.run(&groups[0], leiden, recluster, share)
    pool.check(status)
    history = (<char*>search.history)[:search.history_size * sizeof(int32_t)] if search.history_size else b""
    return NAN if recluster else search.modularity(), history
