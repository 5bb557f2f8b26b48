cimport cython

from gnfast._kernels.louvain.levels cimport Level


@cython.final
cdef class NeighborLists:
    cdef Level level
    cdef readonly object bounds, heads
    cdef object degrees
