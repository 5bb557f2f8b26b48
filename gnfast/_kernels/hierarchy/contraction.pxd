from libc.stdint cimport int32_t, int64_t

from gnfast._kernels.base.common cimport Status, atomic_llong
from gnfast._kernels.base.csr cimport CSR
from gnfast._kernels.hierarchy.remainder cimport Link


# What a contraction may spend, in the units of brandes/choice.pyx, and who watches it.
cdef struct Budget:
    double limit  # for the contraction and the walks together
    double work_cost  # of a unit of the contraction's work
    double step_cost  # of all walks, for each arc between a node and an upper neighbour
    atomic_llong* stopping
    double* fraction  # of the progress bar, or NULL
    double span  # what the contraction adds to it


cdef struct Contraction:
    bint complete  # false if it would have passed its budget
    int32_t dead_ends  # so many nodes at the start of `order` hang from the rest in trees
    int32_t* order  # the nodes, lowest first
    int64_t* first  # by place in `order`, and one more: the node's links to its upper neighbours
    Link* links
    int64_t link_capacity


cdef Status contract(const CSR* csr, double bound, bint peel, const Budget* budget, Contraction* result) noexcept nogil
cdef void release_contraction(Contraction* contraction) noexcept nogil
