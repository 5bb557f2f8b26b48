# Idea: what BigCLAM asks of the graph alone: neighbour lists, triangles for the conductance of neighbourhoods, and
#   a colouring that tells which rows can be improved side by side.
# Invariant: the lists hold no self-loop, and `level` points into arrays that this object owns.
# Cost: O(n + m), but O(m^1.5) for the triangles.
cimport cython
from libc.stdint cimport int32_t, int64_t

from gnfast._kernels.base.common cimport OK, Status
from gnfast._kernels.louvain.levels cimport build
from gnfast._kernels.louvain.objective cimport Edges
from gnfast._kernels.base.threads cimport ThreadPool

import numpy as np


@cython.final
cdef class NeighborLists:
    """Neighbour lists without self-loops: those of v are `heads[bounds[v]:bounds[v + 1]]`."""

    def __cinit__(self, int32_t n, const int32_t[:, ::1] ends, ThreadPool pool):
        self.bounds, self.heads = np.zeros(n + 2, np.int32), np.empty(2 * ends.shape[0] + 1, np.int32)
        self.degrees = np.empty(n + 1)
        cdef int32_t[::1] bounds = self.bounds, heads = self.heads, stops = np.empty(n + 1, np.int32)
        cdef double[::1] degrees = self.degrees
        cdef Status status
        self.level = Level(n, 0, &bounds[0], &stops[0], &heads[0], NULL, &degrees[0], NULL, 0)
        cdef Edges edges
        edges.n, edges.m, edges.ends, edges.strength = n, ends.shape[0], <int32_t*>&ends[0, 0], NULL
        with nogil:
            status = build(&self.level, &edges, pool)
        pool.check(status)
        bounds[n], self.level.end = self.level.arcs, &bounds[1]

    def triangles(self, ThreadPool pool):
        """The number of triangles at each node. Each is found once, from its corner of least degree."""
        cdef const Level* level = &self.level
        counts = np.zeros(level.n, np.int64)
        cdef int64_t[::1] count = counts
        cdef int32_t[::1] above = np.empty(level.arcs, np.int32), start = np.zeros(level.n + 1, np.int32)
        cdef int32_t[::1] marked_by = np.full(level.n, -1, np.int32)
        cdef int32_t u, v, arc, far, closes, common, place = 0
        with nogil:
            for u in range(level.n):
                if pool.stopped():
                    break
                for arc in range(level.begin[u], level.end[u]):
                    v = level.head[arc]
                    above[place] = v
                    place += level.degree[v] + (0.5 if v > u else -0.5) > level.degree[u]
                start[u + 1] = place
            for u in range(level.n):
                if pool.stopped():
                    break
                for arc in range(start[u], start[u + 1]):
                    marked_by[above[arc]] = u
                for arc in range(start[u], start[u + 1]):
                    v, common = above[arc], 0
                    for far in range(start[v], start[v + 1]):
                        closes = marked_by[above[far]] == u
                        count[above[far]] += closes
                        common += closes
                    count[u] += common
                    count[v] += common
        pool.check(OK)
        return counts

    def colours(self, const int64_t[::1] order, ThreadPool pool):
        """For each node in `order`, the least number that no earlier neighbour has."""
        cdef const Level* level = &self.level
        colours = np.full(level.n, level.n, np.int32)
        cdef int32_t[::1] colour = colours, barred_for = np.full(level.n + 1, -1, np.int32)
        cdef int32_t i, u, arc
        with nogil:
            for i in range(level.n):
                if pool.stopped():
                    break
                u = order[i]
                for arc in range(level.begin[u], level.end[u]):
                    barred_for[colour[level.head[arc]]] = u
                colour[u] = 0
                while barred_for[colour[u]] == u:
                    colour[u] += 1
        pool.check(OK)
        return colours
