# Idea: the one rule by which a method that estimates scores hands a component over to the exact method. It compares
#   counted work and never reads the clock, so a seed always gives one result. A unit of work is about a nanosecond
#   of one core; only ratios matter.
from libc.stdint cimport int32_t

from gnfast._kernels.base.csr cimport CSR
from gnfast._kernels.brandes.blocks cimport Component, block_csr


cdef inline CSR largest_block(const Component* component) noexcept nogil:
    """The block with the most nodes, where the exact method does nearly all its work."""
    cdef CSR largest = block_csr(component, 0)
    cdef int32_t block
    for block in range(1, component.blocks):
        if component.first_slot[block + 1] - component.first_slot[block] > largest.n:
            largest = block_csr(component, block)
    return largest


cdef inline double search_work(const CSR* graph) noexcept nogil:
    """Of one source of Brandes' algorithm. Only the size of the graph is read, and whether it has lengths."""
    return 100.0 * graph.n + 12.0 * graph.m if graph.length != NULL else 8.0 * graph.n + 0.3 * graph.m


cdef inline bint exact_is_cheaper(double work, double removals, const CSR* block, double reach) noexcept nogil:
    """Whether estimates that take this `work` for so many `removals` save too little to be worth their errors.

    The exact method searches from every node of the `block` once, and from about a quarter of them for each
    removal. `reach` is the share of the pairs that lie within the cutoff. Estimates must cost under a fifth of that.
    A block that has lengths and is as sparse as streets are is likely to suit a hierarchy, which scores it afresh.
    """
    cdef double by_searches = (1 + removals * reach / 4) * block.n * reach * search_work(block)
    cdef double by_hierarchy = (1 + removals) * block.n * (2000 + 1.5 * reach * block.n)
    cdef bint is_street_like = block.length != NULL and block.m < 2 * block.n
    return 5 * work >= (min(by_searches, by_hierarchy) if is_street_like else by_searches)
