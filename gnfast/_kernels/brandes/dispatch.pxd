from gnfast._kernels.brandes.job cimport Sweep


cdef int load_kernel() except -1
cdef Sweep kernel_in_use() noexcept nogil  # after `load_kernel`
