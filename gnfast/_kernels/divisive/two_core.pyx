# Idea: the trees that hang from a graph consist of bridges, which are scored exactly, so paths need only be drawn in
#   what is left (the 2-core), from and to the nodes that the trees hang from. Its nodes are numbered
#   breadth first, to keep searches in cache.
# Cost: O(n + m) a layout.
cimport cython

from gnfast._kernels.base.common cimport Arc
from gnfast._kernels.base.csr cimport degree

import numpy as np


@cython.final
cdef class TwoCore:
    def __cinit__(self, network):
        self.adjacency = Adjacency(network, filled=False)
        self.csr = &self.adjacency.csr
        self.anchor, self.weight, self.order = np.empty((3, network.n + 1), np.int32)
        self.left, self.peeled, self.hanging = np.empty((3, network.n + 1), np.int32)

    cdef int32_t peel(self, const CSR* whole, bint trees) noexcept nogil:
        """List the nodes of the `trees`, leaves first, with each one's parent in `anchor`, and count them."""
        cdef int32_t i = 0, node, other, place, count = 0
        for node in range(whole.n):
            self.anchor[node], self.hanging[node], self.left[node] = -1, 1, degree(whole, node)
            self.peeled[count] = node
            count += trees and self.left[node] == 1
        while i < count:
            node, i = self.peeled[i], i + 1
            self.left[node], self.anchor[node] = 0, node
            for place in range(whole.span[node].begin, whole.span[node].end):
                other = whole.arcs[place].to
                if self.left[other]:
                    self.anchor[node], self.peeled[count] = other, other
                    self.hanging[other] += self.hanging[node]
                    self.left[other] -= 1
                    count += self.left[other] == 1
        return count

    cdef void lay_out(self, const CSR* whole, const int32_t* edges, bint without_trees) noexcept nogil:
        """Take the arcs of `whole`, a part of the network whose edges have these numbers."""
        cdef int32_t i, root, node, place, peeled = self.peel(whole, without_trees), n = 0, done = 0, placed = 0
        cdef Arc arc
        for root in range(whole.n):
            if self.anchor[root] < 0 and self.left[root]:
                self.order[n], self.anchor[root], n = root, n, n + 1
            while done < n:
                node, self.csr.span[done].begin = self.order[done], placed
                for place in range(whole.span[node].begin, whole.span[node].end):
                    arc = whole.arcs[place]
                    if self.left[arc.to]:
                        if self.anchor[arc.to] < 0:
                            self.order[n], self.anchor[arc.to], n = arc.to, n, n + 1
                        self.csr.arcs[placed] = Arc(self.anchor[arc.to], edges[arc.edge])
                        placed += 1
                self.csr.span[done].end, self.weight[done] = placed, self.hanging[node]
                done += 1
        self.csr.n, self.csr.m = n, placed // 2
        for i in range(peeled - 1, -1, -1):
            self.anchor[self.peeled[i]] = self.anchor[self.anchor[self.peeled[i]]]
