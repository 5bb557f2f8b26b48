# Idea: what every divisive method writes to: the hash-list of the edges that are live, and the removals in order.
# Invariant: entry i of the store is edge i of the graph. Self-loops are taken out at the start, and never logged.
cimport cython

from gnfast._kernels.base.common cimport atomic_load, atomic_store

import numpy as np

from gnfast._kernels.base.union_find import components


@cython.final
cdef class LiveEdges:
    def __cinit__(self, int32_t n, const int32_t[:, ::1] ends, const int32_t[::1] edges, const double[::1] scores,
                  const int32_t[::1] rounds):
        """The state of a graph after the given removals."""
        cdef int32_t i, m = ends.shape[0]
        self.store = HashList(n, ends)
        self.edges, self.scores, self.rounds = np.empty(m, np.int32), np.empty(m), np.empty(m, np.int32)
        self.side_of, self.queues = np.zeros(n, np.int32), np.empty((2, n), np.int32)
        for i in range(m):
            if ends[i, 0] == ends[i, 1]:
                self.store.unlink(i)
        for i in range(edges.shape[0]):
            self.round = rounds[i]
            self.record(edges[i], scores[i])
        self.end_round()
        self.components = components(n, self.store.live_edges()[1])[0]

    cdef void record(self, int32_t edge, double score) noexcept nogil:
        if self.store.alive[edge]:
            self.store.unlink(edge)
        self.edges[self.count], self.scores[self.count], self.rounds[self.count] = edge, score, self.round
        self.count += 1

    cdef void end_round(self) noexcept nogil:
        if self.count and self.rounds[self.count - 1] == self.round:
            self.round += 1
        atomic_store(&self.published, self.count)

    def reopen_round(self):
        """Let the next removals join the round of the last one."""
        self.round = self.rounds[self.count - 1]

    def publish(self, bint round_ended):
        if round_ended:
            self.end_round()
        atomic_store(&self.published, self.count)

    def removals(self):
        """Edges, scores and rounds so far."""
        count = atomic_load(&self.published)
        return np.array(self.edges[:count]), np.array(self.scores[:count]), np.array(self.rounds[:count])

    def remove(self, int32_t edge, double score, int32_t min_size):
        """Remove the edge, unless that would split off fewer than `min_size` nodes. Returns whether it went."""
        self.store.unlink(edge)
        cdef int32_t size = self.cut_off(self.store.entries[edge].end[0], self.store.entries[edge].end[1], min_size)
        if 0 < size < min_size:
            self.store.link(edge)
            return False
        self.components += size > 0
        self.record(edge, score)
        return True

    cdef int32_t cut_off(self, int32_t u, int32_t v, int32_t enough) noexcept nogil:
        """0 if u and v are connected. Otherwise a number that is below `enough` if the size of a side is.

        The sides take turns, an arc at a time, so the cost follows the smaller one.
        """
        cdef int32_t[2] size = [1, 1], head = [0, 0], arc = [self.store.first[u], self.store.first[v]]
        cdef bint[2] finished = [False, False]
        cdef int32_t side = 0, node, i
        cdef bint met = False
        self.queues[0, 0], self.queues[1, 0], self.side_of[u], self.side_of[v] = u, v, 1, 2
        while not (met or (finished[1 - side] and (finished[side] or size[side] >= enough))):
            if not finished[1 - side]:
                side = 1 - side
            if arc[side] >= 0:
                node, arc[side] = self.store.target(arc[side]), self.store.next_arc(arc[side])
                met = self.side_of[node] == 2 - side
                if not self.side_of[node]:
                    self.side_of[node], self.queues[side, size[side]] = side + 1, node
                    size[side] += 1
            elif head[side] + 1 < size[side]:
                head[side] += 1
                arc[side] = self.store.first[self.queues[side, head[side]]]
            else:
                finished[side] = True
                if size[side] < enough:
                    break
                if not finished[1 - side]:
                    side = 1 - side
        for side in range(2):
            for i in range(size[side]):
                self.side_of[self.queues[side, i]] = 0
        return 0 if met else min(size[0], size[1])
