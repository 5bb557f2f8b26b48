from libc.stdint cimport int32_t

from gnfast._kernels.base.common cimport Status
from gnfast._kernels.brandes.job cimport Job, Dijkstra

cdef Status sweep_dijkstra(const Job* job, int32_t source, Dijkstra* dijkstra, double* out) noexcept nogil
cdef Status find_affected(const Job* job, Dijkstra* dijkstra, int32_t* found, int32_t* count) noexcept nogil
cdef void release_dijkstra(Dijkstra* dijkstra) noexcept nogil
