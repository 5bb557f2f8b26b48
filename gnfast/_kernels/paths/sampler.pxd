cimport cython
from libc.stdint cimport int32_t, int64_t, uint64_t

from gnfast._kernels.paths.bidirectional cimport BidirectionalSearch
from gnfast._kernels.base.common cimport Arc, Status
from gnfast._kernels.paths.search_batch cimport SearchBatch
from gnfast._kernels.base.csr cimport CSR
from gnfast._kernels.base.threads cimport ThreadPool


cdef enum PairKind:
    NEW_PAIRS
    DETOURS  # pairs that all crossed one edge, in one direction


cdef struct Order:
    int32_t path  # the caller's number for it
    int32_t ends[2]
    int32_t hops
    const Arc* arcs  # the path that was drawn, as in `BidirectionalSearch.path`, until the next `fill`
    int32_t worker
    int64_t place  # in that worker's buffer


# The paths that one worker has just drawn.
cdef struct ArcBuffer:
    Arc* arcs
    int64_t size
    int64_t capacity
    char _gap[64]


# A running mean that forgets.
cdef struct Rate:
    double work
    double draws


@cython.final
cdef class PathSampler:
    cdef ThreadPool pool
    cdef const CSR* csr
    cdef uint64_t seed
    cdef int size
    cdef BidirectionalSearch* searches
    cdef SearchBatch* batches
    cdef ArcBuffer* buffers
    cdef Order* orders
    cdef int64_t order_count, order_capacity
    cdef int64_t together, batch_count  # the first orders, which are drawn in so many batches
    cdef int64_t searched, found  # all orders so far, and those that had a path within the cutoff
    cdef int64_t fills[2]  # by kind
    cdef Rate alone[2]
    cdef Rate in_batches[2]

    cdef int join(self, ThreadPool pool, double cutoff) except -1
    cdef double work(self, bint of_batches) noexcept nogil
    cdef bint order(self, int32_t path, int32_t source, int32_t target) noexcept nogil
    cdef bint deliver(self, Order* order, const Arc* arcs, int32_t hops, int worker) noexcept nogil
    cdef Status draw_batch(self, int64_t begin, int64_t end, int worker) noexcept nogil
    cdef Status draw_alone(self, int64_t begin, int64_t end, int worker) noexcept nogil
    cdef int64_t count_together(self, PairKind kind) noexcept nogil
    cdef Status fill(self, PairKind kind) noexcept nogil
