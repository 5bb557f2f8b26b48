# Idea: contiguous arcs, sorted by their tail with a counting sort.
# Cost: O(n + m); 8 bytes a node and 8 an arc.
cimport cython
from libc.stdlib cimport free
from libc.string cimport memset

from gnfast._kernels.base.common cimport allocate


cdef void lay_arcs(CSR* csr, const int32_t* ends, Direction direction) noexcept nogil:
    """Fill `span` and `arcs` from `csr.m` pairs of ends. Self-loops get no arc."""
    cdef Span* span = csr.span
    cdef int32_t node, edge, tail, head, count, placed = 0
    cdef bint forward = direction & FORWARD != 0, backward = direction & BACKWARD != 0
    memset(span, 0, csr.n * sizeof(Span))
    for edge in range(csr.m):
        tail, head = ends[2 * edge], ends[2 * edge + 1]
        if tail != head:
            span[tail].end += forward
            span[head].end += backward
    for node in range(csr.n):
        count = span[node].end
        span[node].begin = span[node].end = placed
        placed += count
    for edge in range(csr.m):
        tail, head = ends[2 * edge], ends[2 * edge + 1]
        if forward and tail != head:
            csr.arcs[span[tail].end] = Arc(head, edge)
            span[tail].end += 1
        if backward and tail != head:
            csr.arcs[span[head].end] = Arc(tail, edge)
            span[head].end += 1


@cython.final
cdef class Adjacency:
    """A `CSR` that owns its memory. With `reverse`, the arcs of a directed graph point the other way.

    Unless `filled`, it only has room for the graph.
    """

    def __cinit__(self, network, bint reverse=False, bint filled=True):
        cdef const int32_t[:, ::1] ends = network.ends
        cdef Direction direction = (BACKWARD if reverse else FORWARD) if network.directed else BOTH
        self.csr.n, self.csr.m = network.n, ends.shape[0]
        self.csr.directed, self.csr.tolerance = network.directed, network.tolerance
        self.csr.span = <Span*>allocate(self.csr.n, sizeof(Span))
        self.csr.arcs = <Arc*>allocate(self.csr.m * <size_t>(2 - self.csr.directed), sizeof(Arc))
        if self.csr.m:
            if network.length is not None:
                self.lengths = network.length
                self.csr.length = &self.lengths[0]
        if self.csr.m and filled:
            with nogil:
                lay_arcs(&self.csr, &ends[0, 0], direction)

    def __dealloc__(self):
        free(self.csr.span)
        free(self.csr.arcs)
