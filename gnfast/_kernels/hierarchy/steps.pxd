from libc.stdint cimport int32_t, int64_t

from gnfast._kernels.base.common cimport Status, atomic_llong
from gnfast._kernels.base.csr cimport CSR
from gnfast._kernels.hierarchy.contraction cimport Contraction


# An edge or a shortcut, one way, as its lower end lists it.
cdef struct Step:
    double length
    double count  # of the paths that it stands for
    int32_t upper
    int32_t upper_depth


# Nodes are numbered in the preorder of the elimination tree, so upper neighbours are ancestors and come first. The
# dead ends follow, each after the node that it hangs from.
cdef struct Hierarchy:
    int32_t n
    int32_t core  # the nodes that are no dead ends
    int32_t height
    int32_t most_open_steps  # into the nodes of one path from a root
    double most_paths  # of a step
    double slack  # 1 + the tolerance
    int32_t* number  # by node of the graph
    int32_t* origin  # by node: its number in the graph
    int32_t* parent  # or -1
    int32_t* end  # of its subtree
    int32_t* depth  # from 1 at a root
    int32_t* first[2]  # by way and node, and one more: its steps. All steps UP precede all steps DOWN.
    Step* steps
    int32_t step_count


cdef bint arrange(const CSR* csr, const Contraction* contraction, double bound, Hierarchy* hierarchy) noexcept nogil
cdef void release_hierarchy(Hierarchy* hierarchy) noexcept nogil
cdef Status count_paths(Hierarchy* hierarchy, const CSR* csr, atomic_llong* stopping) noexcept nogil
cdef Status hand_down(const Hierarchy* hierarchy, double* flow, double* moment, double* through,
                      atomic_llong* stopping) noexcept nogil
cdef void credit_edges(const Hierarchy* hierarchy, const CSR* csr, const double* flow, const double* moment,
                       double* out) noexcept nogil
