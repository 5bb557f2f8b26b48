from gnfast._kernels.brandes.job cimport Sweep
from gnfast._kernels.hierarchy.memory cimport Walk


cdef int load_kernel() except -1
cdef Sweep kernel_in_use() noexcept nogil  # after `load_kernel`
cdef Walk walk_in_use() noexcept nogil
