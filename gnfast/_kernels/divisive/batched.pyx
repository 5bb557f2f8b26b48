# Idea: Girvan-Newman in rounds. Each component plans its own next round, and a heap merges the rounds edge by edge, by
#   score, with those of the exact method in the components that were handed over to it. When one component needs a
#   plan, all that will need one get theirs, so that small components keep the workers busy side by side.
# Invariant: a subgraph belongs to `due`, to `owners` or to its parent. `unplanned` only points at them.
# Cost: O(n + m) memory, and O(log components) to log a removal.
cimport cython
from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.stdlib cimport free

from gnfast._kernels.base.common cimport NO_MEMORY, OK, STOPPED, Status, allocate, reserve
from gnfast._kernels.base.csr cimport Queue, dequeue, enqueue
from gnfast._kernels.base.threads cimport ThreadPool
from gnfast._kernels.brandes.blocks cimport Component
from gnfast._kernels.brandes.scorer cimport ALL_WORKERS, Scorer
from gnfast._kernels.divisive.batched_round cimport RoundPlanner
from gnfast._kernels.divisive.batched_subgraph cimport (
    Choice, EdgeList, History, Subgraph, free_subgraphs, join_ends, split,
)
from gnfast._kernels.divisive.exact cimport ExactEngine
from gnfast._kernels.divisive.live_edges cimport LiveEdges

import numpy as np


cdef Status plan_one(void* engine, int64_t item, int worker) noexcept nogil:
    cdef Subgraph* subgraph = (<BatchedEngine>engine).unplanned[item]
    return OK if subgraph.planned else (<BatchedEngine>engine).planner.plan(subgraph, worker)


@cython.final
cdef class BatchedEngine:
    cdef ExactEngine exact
    cdef LiveEdges live
    cdef RoundPlanner planner
    cdef int32_t samples, m
    cdef uint64_t seed
    cdef bint hands_over
    cdef Queue heap  # the next edge of each round that has begun, by its negated score
    cdef Subgraph** owners  # by edge, for those in the heap
    cdef Subgraph* due  # the components that wait for their rounds to begin
    cdef Subgraph** unplanned
    cdef int64_t unplanned_count, unplanned_capacity

    def __cinit__(self, ExactEngine exact, int32_t samples, uint64_t seed, bint hands_over=True):
        """Without `hands_over` it works in rounds to the end, whatever that costs: a way to test it."""
        self.exact, self.live, self.m = exact, exact.live, exact.m
        self.samples, self.seed, self.hands_over = samples, seed, hands_over
        self.owners = <Subgraph**>allocate(self.m, sizeof(Subgraph*))

    def __dealloc__(self):
        cdef int64_t i
        for i in range(self.heap.size):
            free_subgraphs(self.owners[self.heap.items[i].node])
        free_subgraphs(self.due)
        free(self.heap.items)
        free(self.owners)
        free(self.unplanned)

    def advance(self, ThreadPool pool, int32_t k):
        """As `ExactEngine.advance`."""
        cdef Status status = OK
        cdef double by_edges
        if self.live.components >= k or not self.live.store.live:
            return
        if self.planner is None:
            self.start(pool)
        elif pool.size != self.planner.size:
            raise ValueError(f"the run began with {self.planner.size} workers, not {pool.size}")
        self.exact.scorer.pool = pool  # the scorer stays, since a large graph's buffers are slow to get anew
        self.exact.ahead = k >= self.live.store.n and pool.size > 1
        with nogil:
            while status == OK and self.live.components < k and (
                self.due != NULL or self.heap.size or self.exact.heap_size
            ):
                if pool.stopped():
                    status = STOPPED
                elif self.due != NULL:
                    status = self.begin_round()
                else:
                    status = self.exact.step() if self.exact_is_next() else self.log_edge()
                by_edges = <double>self.live.count / self.m
                pool.fraction = max(by_edges, self.exact.fraction_done(k, False))
        self.live.publish(False)
        pool.check(status)

    cdef int start(self, ThreadPool pool) except -1:
        cdef int32_t[::1] numbers, forest = np.empty(self.live.store.n, np.int32)
        cdef int32_t[:, ::1] ends
        numbers, ends = self.live.store.live_edges()
        cdef float[::1] average = np.zeros(len(numbers), np.float32)
        cdef EdgeList edges = EdgeList(self.live.store.n, len(numbers), &ends[0, 0], &numbers[0], &average[0])
        cdef Status status
        self.exact.scorer = Scorer(pool)
        self.planner = RoundPlanner(self.exact, self.samples, self.seed, self.hands_over, pool.size)
        with nogil:
            join_ends(&edges, &forest[0])
            status = split(&edges, &forest[0], History(0, self.samples, 0), &self.due)
            if status == OK:
                status = self.note_unplanned(self.due)
        return pool.check(status)

    cdef Status note_unplanned(self, Subgraph* subgraph) noexcept nogil:
        """With its later siblings."""
        while subgraph != NULL:
            if not reserve(&self.unplanned, &self.unplanned_capacity, self.unplanned_count + 1, sizeof(Subgraph*)):
                return NO_MEMORY
            self.unplanned[self.unplanned_count], subgraph = subgraph, subgraph.sibling
            self.unplanned_count += 1
        return OK

    cdef Status plan_all(self) noexcept nogil:
        """All workers share a component that has more than half of one's share of the edges."""
        cdef int64_t i, edges = 0, count = self.unplanned_count
        cdef Status status = OK
        self.unplanned_count = 0
        for i in range(count):
            edges += self.unplanned[i].edges.m
        for i in range(count):
            if status == OK and 2 * <int64_t>self.planner.size * self.unplanned[i].edges.m > edges:
                status = self.planner.plan(self.unplanned[i], ALL_WORKERS)
        return self.exact.scorer.pool.run(plan_one, <void*>self, count) if status == OK else status

    cdef Status begin_round(self) noexcept nogil:
        """Put the first subgraph that is due in the heap, or hand it over."""
        cdef Subgraph* subgraph = self.due
        cdef Component* layout
        cdef Status status = OK if subgraph.planned else self.plan_all()
        if status == OK:
            status = self.note_unplanned(subgraph.child)
        if status != OK:
            return status
        self.due, subgraph.sibling = subgraph.sibling, NULL
        if subgraph.count:
            return self.push(subgraph)
        if subgraph.layout != NULL:
            layout, subgraph.layout = subgraph.layout, NULL
            status = self.exact.adopt(layout, subgraph.edges.edge)
        free_subgraphs(subgraph)
        return status

    cdef Status push(self, Subgraph* subgraph) noexcept nogil:
        cdef Choice choice = subgraph.round[subgraph.logged]
        self.owners[choice.edge] = subgraph
        if enqueue(&self.heap, -choice.score, choice.edge):
            return OK
        free_subgraphs(subgraph)
        return NO_MEMORY

    cdef bint exact_is_next(self) noexcept nogil:
        return not self.heap.size or self.exact.top_score() > -self.heap.items[0].distance

    cdef Status log_edge(self) noexcept nogil:
        """Remove the top edge of the heap. A round of the log ends wherever the next edge is another component's."""
        cdef Subgraph* subgraph = self.owners[dequeue(&self.heap).node]
        cdef Choice choice = subgraph.round[subgraph.logged]
        cdef Status status = OK
        self.live.record(choice.edge, choice.score)
        self.live.components += choice.splits
        subgraph.logged += 1
        if subgraph.logged < subgraph.count:
            status = self.push(subgraph)
            if status == OK and not self.exact_is_next() and self.owners[self.heap.items[0].node] == subgraph:
                return OK
        else:
            self.due, subgraph.child = subgraph.child, NULL
            free_subgraphs(subgraph)
        self.live.end_round()
        return status
