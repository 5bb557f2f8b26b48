cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t, uint16_t

from gnfast._kernels.base.common cimport Arc, Status
from gnfast._kernels.base.threads cimport ThreadPool


# The arcs of a node are start..stop. Those before `split` lead up, to a node of higher (degree, index).
# `Arc.edge` holds a key: 2 * edge, plus 1 if the graph lists the edge from its other end.
cdef struct FriendRange:
    int32_t start
    int32_t split
    int32_t stop
    int32_t loop  # the key of its self-loop, which has no arc, or -1


@cython.final
cdef class Friends:
    cdef int32_t n
    cdef Arc* arcs
    cdef FriendRange* spans
    cdef int32_t* degrees
    cdef ThreadPool pool
    cdef object memory
    # Only while packing:
    cdef const int32_t* ends
    cdef int64_t m
    cdef int32_t shift, buckets  # node >> shift is its bucket
    cdef int32_t chunks  # of the edges, one for each thread
    cdef int32_t* cursors  # where each chunk puts its next arc of each bucket
    cdef uint16_t* owners  # the place of each arc's node in its bucket

    cdef Status deal(self, int64_t chunk, bint only_count) noexcept nogil
    cdef Status measure(self, int64_t bucket) noexcept nogil
    cdef Status order(self, int64_t bucket) noexcept nogil
    cdef Status overlaps_below(self, int32_t u, uint8_t* marks, double* overlap) noexcept nogil


cdef inline double overlap_of(int32_t common, int32_t degree, int32_t other_degree) noexcept nogil:
    return 2.0 * common / max(degree + other_degree - 2, 1)
