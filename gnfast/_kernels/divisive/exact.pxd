cimport cython
from libc.stdint cimport int32_t, int64_t

from gnfast._kernels.brandes.blocks cimport Component
from gnfast._kernels.base.common cimport Status, atomic_llong
from gnfast._kernels.divisive.live_edges cimport LiveEdges
from gnfast._kernels.brandes.scorer cimport Scorer


# One an edge. A round is a chain of mates, known by its first edge; fields from `owner` on are set only there.
cdef struct Removal:
    double score
    int32_t mate  # the next edge of the round, or -1
    int32_t place  # of the edge in `owner`
    int32_t child  # the first of the rounds that come next in what is left of the component, or -1
    Component* owner  # NULL once the round has been carried out
    int32_t splits  # the components that the round adds
    int32_t sibling
    char stacked
    char put_back
    float work_left  # an estimate, for the progress bar


cdef enum Rescoring:
    KEEP
    AFTER_BRIDGE
    AFRESH


@cython.final
cdef class ExactEngine:
    cdef LiveEdges live
    cdef Scorer scorer
    cdef const double[::1] length
    cdef double[::1] weakness  # NaN for an edge that the size guard put back
    cdef double tolerance, cutoff
    cdef bint all_ties, started, ahead
    cdef double rounding  # 10^decimals where scores are compared rounded, or 0
    cdef int32_t m, first_components, min_size
    cdef Removal* removals
    cdef int32_t* heap  # the next round of each component
    cdef int32_t heap_size
    cdef double work_left, work_at_start
    cdef int32_t most_nodes_ahead
    # Running ahead: a stack of rounds of small components, of which `waiting` are still `stacked`.
    cdef int32_t* stack
    cdef int32_t stack_size
    cdef atomic_llong stack_lock
    cdef int64_t waiting, work_allowed

    cdef double lowest_tie(self, double top) noexcept nogil
    cdef double fraction_done(self, int32_t k, bint alone) noexcept nogil
    cdef bint is_small(self, const Removal* removal) noexcept nogil
    cdef void push(self, int32_t first) noexcept nogil
    cdef void give_back(self, int32_t place) noexcept nogil
    cdef Status adopt(self, Component* component, const int32_t* edges) noexcept nogil
    cdef bint take_in(self, int32_t n, int32_t m, const int32_t* ends, const int32_t* edges, int worker) noexcept nogil
    cdef Status lay_out(self, int32_t n, int32_t m, const int32_t* ends, const int32_t* edges, const double* scores,
                        const int32_t* roots, double peak, Removal* parent, int worker) noexcept nogil
    cdef Status admit(self, Component* component, const int32_t* edges, const double* scores, int32_t lost,
                      Removal* parent, int worker) noexcept nogil
    cdef Status renew(self, Component* component, Rescoring rescoring, Removal* parent, int worker) noexcept nogil
    cdef int32_t find_ties(self, const Component* component, int32_t* ties, double* top) noexcept nogil
    cdef Status choose(self, Component* component, Removal* parent, int worker) noexcept nogil
    cdef void choose_for_star(self, Component* component, Removal* parent) noexcept nogil
    cdef Status carry_out(self, int32_t first, int worker) noexcept nogil
    cdef bint precedes(self, int32_t one, int32_t other) noexcept nogil
    cdef bint goes_before(self, double score, int32_t edge) noexcept nogil
    cdef void push_children(self, const Removal* parent) noexcept nogil
    cdef int32_t pop(self) noexcept nogil
    cdef Status run_ahead(self, int worker) noexcept nogil
    cdef Status step(self) noexcept nogil

    cdef inline double top_score(self) noexcept nogil:
        return self.removals[self.heap[0]].score if self.heap_size else -1
