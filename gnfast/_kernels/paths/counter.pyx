# Idea: count how often each node or edge lies on a uniform shortest path between a uniform pair (Riondato and
#   Kornaropoulos 2016).
# Invariant: draw number i depends on the seed and i alone, and counts are integers, so workers change nothing.
# Cost: one bidirectional search a draw; O(n) memory a worker.
cimport cython
from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.stdlib cimport free

from gnfast._kernels.paths.bidirectional cimport draw_pair, draw_path, prepare_search, release_search
from gnfast._kernels.base.common cimport (
    NO_MEMORY, OK, Status, allocate, atomic_fetch_add, atomic_llong, atomic_load, random_stream,
)
from gnfast._kernels.base.csr cimport Adjacency
from gnfast._kernels.base.threads cimport ThreadPool

import numpy as np

from gnfast._kernels.base.union_find import components

cdef enum:
    DRAWS_PER_TASK = 32


@cython.final
cdef class PathCounter:
    def __cinit__(self, network, bint of_edges, bint connected_only, uint64_t seed):
        """There must be a pair to draw."""
        self.of_edges, self.seed, self.cutoff = of_edges, seed, network.cutoff
        self.forward = Adjacency(network)
        self.backward = Adjacency(network, True) if network.directed else self.forward
        self.component = components(network.n, network.ends)[1]
        groups = np.asarray(self.component) if connected_only else np.zeros(network.n, dtype=np.int32)
        sizes = np.bincount(groups)
        self.members = np.argsort(groups, kind="stable").astype(np.int32)
        self.first = np.concatenate([[0], np.cumsum(sizes)]).astype(np.int32)
        self.pairs_until = np.cumsum(sizes * (sizes - 1.0))
        self.pair_set = PairSet(&self.members[0], &self.first[0], &self.pairs_until[0], len(sizes))
        self.pairs = self.pairs_until[len(sizes) - 1]

    def __dealloc__(self):
        cdef int worker
        for worker in range(self.size):
            release_search(self.searches + worker)
        free(self.searches)

    @property
    def work(self):
        """The arcs that all draws have scanned."""
        return sum([self.searches[worker].work for worker in range(self.size)])

    @property
    def paths(self):
        """The draws that found a path."""
        return atomic_load(&self.found)

    cdef Status run(self, ThreadPool pool, int64_t begin, int64_t end, int64_t[::1] counts, double whole) except *:
        """Add the draws numbered from `begin` to `end` to `counts`. All calls must bring pools of one size."""
        cdef int worker
        if self.searches == NULL:
            self.searches = <BidirectionalSearch*>allocate(pool.size, sizeof(BidirectionalSearch))
            self.size = pool.size
            for worker in range(self.size):
                if not prepare_search(self.searches + worker, &self.forward.csr, &self.backward.csr, self.cutoff):
                    return NO_MEMORY
        for worker in range(self.size):
            self.searches[worker].stopping = &pool.stopping
        self.pool, self.begin, self.end, self.counts = pool, begin, end, counts
        self.progress_each = 1 / whole if whole else 0
        with nogil:
            return pool.run(draw_task, <void*>self, (end - begin + DRAWS_PER_TASK - 1) // DRAWS_PER_TASK)

    cdef Status draw(self, int64_t task, int worker) noexcept nogil:
        cdef BidirectionalSearch* search = self.searches + worker
        cdef int64_t number, first = self.begin + task * DRAWS_PER_TASK, found = 0
        cdef int32_t source, target, i
        cdef uint64_t random
        cdef Status status
        for number in range(first, min(first + DRAWS_PER_TASK, self.end)):
            random = random_stream(self.seed, number)
            draw_pair(&self.pair_set, &random, &source, &target)
            if self.component[source] != self.component[target]:
                continue
            status = draw_path(search, source, target, &random)
            if status != OK:
                return status
            found += search.hops > 0
            for i in range(search.hops):
                if self.of_edges:
                    atomic_fetch_add(<atomic_llong*>&self.counts[search.path[i].edge], 1)
                elif search.path[i].to != target:
                    atomic_fetch_add(<atomic_llong*>&self.counts[search.path[i].to], 1)
        atomic_fetch_add(&self.found, found)
        if worker == 0 and self.progress_each:
            self.pool.fraction = first * self.progress_each
        return OK


cdef Status draw_task(void* counter, int64_t task, int worker) noexcept nogil:
    return (<PathCounter>counter).draw(task, worker)
