from libc.stdint cimport int32_t, int64_t

from gnfast._kernels.base.common cimport Status
from gnfast._kernels.brandes.job cimport Job, Dijkstra


cdef struct Ball:
    int32_t nodes
    int64_t arcs


cdef Status sweep_dijkstra(const Job* job, int32_t source, Dijkstra* dijkstra, double* out) noexcept nogil
cdef Status find_affected(const Job* job, Dijkstra* dijkstra, int32_t* found, int32_t* count) noexcept nogil
cdef Status measure_ball(const Job* job, Dijkstra* dijkstra, int32_t center, int sources, Ball* ball) noexcept nogil
cdef void release_dijkstra(Dijkstra* dijkstra) noexcept nogil
