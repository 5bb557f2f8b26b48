from libc.stdint cimport int32_t

from gnfast._kernels.base.csr cimport CSR

cdef int32_t search_from(const CSR* csr, int32_t root, int32_t* order, int32_t size, int32_t* depth) noexcept nogil
cdef void breadth_first(const CSR* csr, int32_t* order, int32_t* depth) noexcept nogil
cdef void to_tree_order(const CSR* csr, int32_t* order, int32_t count, const int32_t* depth,
                        int32_t* scratch) noexcept nogil
