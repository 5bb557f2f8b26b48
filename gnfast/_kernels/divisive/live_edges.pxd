cimport cython
from libc.stdint cimport int32_t

from gnfast._kernels.base.common cimport atomic_llong
from gnfast._kernels.base.hash_list cimport HashList


@cython.final
cdef class LiveEdges:
    cdef readonly HashList store
    cdef readonly int32_t components
    cdef int32_t[::1] edges
    cdef double[::1] scores
    cdef int32_t[::1] rounds
    cdef int32_t count
    cdef int32_t round
    cdef atomic_llong published  # the removals that another thread may read
    cdef int32_t[::1] side_of
    cdef int32_t[:, ::1] queues

    cdef void record(self, int32_t edge, double score) noexcept nogil
    cdef void end_round(self) noexcept nogil
    cdef int32_t cut_off(self, int32_t u, int32_t v, int32_t enough) noexcept nogil
