from libc.stdint cimport int32_t

from gnfast._kernels.base.common cimport atomic_llong
from gnfast._kernels.hierarchy.remainder cimport Remainder

cdef enum:
    STAGES = 64


cdef bint dissect(const Remainder* graph, int32_t* stage, int32_t* scratch, atomic_llong* stopping) noexcept nogil
