# Idea: union-find. It labels components, and replaying edge removals backwards turns each split into a merge.
# Invariant: parent links stay in one component and end at its root r, parent[r] == r.
# Cost: O(log n) amortized a call, since a call halves the path that it walks.
from libc.math cimport sqrt
from libc.stdint cimport int32_t

import numpy as np


def components(int32_t n, const int32_t[:, ::1] ends):
    """The number of components, ignoring directions, and each node's, numbered by their first nodes."""
    groups = np.empty(n, dtype=np.int32)
    cdef int32_t[::1] group = groups, parent = np.arange(n + 1, dtype=np.int32)
    cdef int32_t v, edge, count = 0
    with nogil:
        for edge in range(ends.shape[0]):
            join(&parent[0], ends[edge, 0], ends[edge, 1])
        for v in range(n):
            group[v] = count if parent[v] == v else group[parent[v]]
            count += parent[v] == v
    return count, groups


cdef class Replay:
    """Removals undone from the last to the first. Arrays by split are in the order in which the splits happened."""

    cdef readonly object places  # by split: the removal that made it
    cdef readonly object modularity  # before the first split, and after each
    cdef readonly object ceiling  # beside it: what no refinement of that partition can exceed

    def __cinit__(self, int32_t n, const int32_t[:, ::1] ends, const double[::1] share, const int32_t[::1] removed):
        """`share` is each edge's part of the total strength."""
        cdef int32_t count, splits = 0, i, edge, u, v, split
        kept = np.ones(ends.shape[0], dtype=bool)
        kept[removed] = False
        count, groups = components(n, np.asarray(ends)[kept])
        cdef const int32_t[::1] group = groups
        # Union by size without halving, so that a link's number tells when two groups met.
        cdef int32_t[::1] parent = np.arange(count, dtype=np.int32), size = np.ones(count, dtype=np.int32)
        cdef int32_t[::1] linked = np.full(count, count, dtype=np.int32), child = np.empty(count, dtype=np.int32)
        cdef int32_t[::1] place = np.empty(count, dtype=np.int32)
        cdef double[::1] between = np.zeros(count), volume = np.zeros(count), squares = np.zeros(count)
        cdef double[::1] node_volume = np.zeros(n), quality = np.zeros(count + 1), ceiling = np.zeros(count + 1)
        cdef double weakest = 1, gain = 0
        with nogil:
            for i in range(removed.shape[0] - 1, -1, -1):
                u, v = group[ends[removed[i], 0]], group[ends[removed[i], 1]]
                while parent[u] != u or parent[v] != v:
                    u, v = parent[u], parent[v]
                if u != v:
                    if size[u] > size[v]:
                        u, v = v, u
                    parent[u], size[v], linked[u], child[splits], place[splits] = v, size[u] + size[v], splits, u, i
                    splits += 1
            for edge in range(ends.shape[0]):
                node_volume[ends[edge, 0]] += share[edge] / 2
                node_volume[ends[edge, 1]] += share[edge] / 2
                u, v, split, weakest = group[ends[edge, 0]], group[ends[edge, 1]], -1, min(weakest, share[edge])
                while u != v:
                    if linked[u] > linked[v]:
                        u, v = v, u
                    split, u = linked[u], parent[u]
                if split < 0:
                    quality[0] += share[edge]
                else:
                    between[split] += share[edge]
            for u in range(n):
                volume[group[u]] += node_volume[u]
                squares[group[u]] += node_volume[u] * node_volume[u]
            for u in range(count):
                quality[0] -= volume[u] * volume[u]
                gain += possible_gain(volume[u], squares[u], weakest)
            ceiling[0] = quality[0] + gain
            for split in range(splits):
                u, v = child[split], parent[child[split]]
                quality[split + 1] = quality[split] + between[split] - 2 * volume[u] * volume[v]
                gain -= possible_gain(volume[u], squares[u], weakest) + possible_gain(volume[v], squares[v], weakest)
                volume[v], squares[v] = volume[u] + volume[v], squares[u] + squares[v]
                gain += possible_gain(volume[v], squares[v], weakest)
                ceiling[split + 1] = quality[split + 1] + gain
        self.places = np.asarray(place)[:splits][::-1]
        self.modularity, self.ceiling = np.asarray(quality)[:splits + 1][::-1], np.asarray(ceiling)[:splits + 1][::-1]


cdef inline double possible_gain(double volume, double squares, double weakest) noexcept nogil:
    """A bound on what splitting a connected community adds to Q.

    Dijkstra nodes would save volume^2 - squares. And j parts save at most volume^2 (1 - 1/j) while they lose j - 1
    edges or more, which peaks at (volume - sqrt(weakest))^2.
    """
    cdef double margin = max(volume - sqrt(weakest), 0)
    return min(volume * volume - squares, margin * margin)


def linkage(int32_t n, const int32_t[:, ::1] ends, const double[::1] heights):
    """SciPy's linkage matrix from offering these merges in order. They must join all nodes."""
    matrix = np.empty((max(n - 1, 0), 4))
    cdef double[:, ::1] rows = matrix
    cdef int32_t[::1] parent = np.arange(n + 1, dtype=np.int32), cluster = np.arange(n, dtype=np.int32)
    cdef int32_t[::1] size = np.ones(n, dtype=np.int32)
    cdef int32_t u, v, row = 0
    cdef Py_ssize_t i
    for i in range(ends.shape[0]):
        u, v = root(&parent[0], ends[i, 0]), root(&parent[0], ends[i, 1])
        if u != v:
            parent[u], size[v] = v, size[u] + size[v]
            rows[row, 0], rows[row, 1] = min(cluster[u], cluster[v]), max(cluster[u], cluster[v])
            rows[row, 2], rows[row, 3], cluster[v] = heights[i], size[v], n + row
            row += 1
    return matrix
