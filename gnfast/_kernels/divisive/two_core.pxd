cimport cython
from libc.stdint cimport int32_t

from gnfast._kernels.base.csr cimport Adjacency, CSR


@cython.final
cdef class TwoCore:
    cdef Adjacency adjacency
    cdef CSR* csr
    cdef int32_t[::1] anchor  # by node: the 2-core's number for it, or for the node that it hangs from
    cdef int32_t[::1] weight  # by node of the 2-core: the nodes that it stands for
    cdef int32_t[::1] left, peeled, hanging, order

    cdef int32_t peel(self, const CSR* whole, bint trees) noexcept nogil
    cdef void lay_out(self, const CSR* whole, const int32_t* edges, bint without_trees) noexcept nogil
