from libc.stdint cimport int32_t

from gnfast._kernels.base.common cimport Status, atomic_llong
from gnfast._kernels.base.csr cimport CSR
from gnfast._kernels.hierarchy.steps cimport Hierarchy

cdef enum:
    LANES = 64


# A step down, as its upper end lists it.
cdef struct Exit:
    double length
    int32_t lower


# A weight as a source or as a target.
cdef struct Weight:
    double own
    double behind  # of the dead ends that reach the node, or that it reaches


# Which pairs the walks count, and where their sums go. Arrays follow the numbers of the hierarchy.
cdef struct Pairs:
    Hierarchy hierarchy
    # Set by the caller of `list_pairs`.
    double bound  # finite; the longest path that counts
    double resolved  # beyond this distance, rounding may lose a length; infinite if no path is that long
    double margin  # two ways that differ by more are no tie, however long
    bint local  # sources reach few nodes, so a walk looks for them rather than visit all
    bint forbids_ties  # a tie fails the batch
    bint linear
    bint of_nodes
    bint endpoints

    bint halved  # pairs are symmetric, so a batch skips the sources before it as targets and counts later ones twice
    Weight* as_source
    Weight* as_target
    int32_t* sources  # near ones side by side
    int32_t source_count
    int32_t* place  # by node: in `sources`, or -1; a dead end has that of its root
    int32_t* last_place  # by node: a batch that starts beyond it has no target there or below
    int32_t* first_exit  # if `local`
    Exit* exits
    # The sums start with the flow of each step and one spare. These are the offsets of the rest, or 0.
    int32_t failures  # one: the batches that spoilt the sums, by too many paths or too long a distance
    int32_t moments  # by step, and one spare
    int32_t through  # by node: the flow that passes it between two steps
    int32_t arrivals  # by node: the weight of the sources that reach it
    int32_t departures  # by node: its flow as a source
    int32_t sum_count


cdef bint list_pairs(Pairs* pairs, bint directed, const double* source_weight, const double* target_weight,
                     double factor) noexcept nogil
cdef Status credit(const Pairs* pairs, const CSR* csr, double* sums, int32_t begin, int32_t end, double* out,
                   atomic_llong* stopping) noexcept nogil
cdef void weigh_part(const Pairs* pairs, int32_t begin, int32_t end, double* source_weight,
                     double* target_weight) noexcept nogil
cdef void release_pairs(Pairs* pairs) noexcept nogil


cdef inline double with_dead_ends(const Weight* weight) noexcept nogil:
    return weight.own + weight.behind


cdef inline int times_counted(const Pairs* pairs, int32_t target, int32_t begin, int32_t end) noexcept nogil:
    """How often the sources from place `begin` to `end` count their pairs with the target."""
    return (pairs.place[target] >= begin) + (pairs.place[target] >= end) if pairs.halved else 1
