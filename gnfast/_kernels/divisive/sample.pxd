cimport cython
from libc.stdint cimport int32_t, int64_t, uint64_t

from gnfast._kernels.paths.bidirectional cimport PairSet
from gnfast._kernels.base.common cimport Status
from gnfast._kernels.paths.sampler cimport PathSampler, PairKind
from gnfast._kernels.base.hash_list cimport HashList


cdef struct Path:
    int32_t source
    int32_t target
    int32_t hops
    int32_t room  # in `arcs`
    int64_t first  # in `arcs`


cdef struct Link:
    int32_t path
    int32_t next  # 1 + the place of the next link of this edge, or 0


@cython.final
cdef class Sample:
    cdef PathSampler sampler
    cdef HashList store
    cdef int32_t m
    cdef const int32_t* component  # by node; negative where no path is wanted
    cdef const int32_t* anchor  # by node: where its paths enter the graph that is searched
    cdef PairSet pair_set
    cdef uint64_t seed, pairs_drawn
    cdef Path* paths
    cdef int32_t stored, active
    cdef int32_t* arcs  # 2 x edge, + 1 where the path runs from the edge's first end to its second
    cdef int64_t arcs_used, hops_stored
    cdef Link* links
    cdef int64_t links_used
    cdef int32_t* first_link  # by edge
    cdef int64_t path_capacity, arc_capacity, link_capacity
    cdef int32_t* count  # by edge: the active paths on it
    cdef char* changed  # by run of 64 edges: whether a count in it has changed

    cdef void count_edges(self, const Path* path, int32_t step) noexcept nogil
    cdef bint is_wanted(self, const Path* path) noexcept nogil
    cdef int32_t lost_arc(self, const Path* path) noexcept nogil
    cdef bint crosses(self, const Path* path, int32_t edge) noexcept nogil
    cdef double share_across(self, int32_t edge, int32_t other) noexcept nogil
    cdef bint link(self, int32_t number) noexcept nogil
    cdef bint order(self, int32_t number, bint backwards) noexcept nogil
    cdef Status fill_orders(self, PairKind kind) noexcept nogil
    cdef Status resize(self, int32_t active) noexcept nogil
    cdef Status avoid(self, int32_t edge) noexcept nogil
    cdef Status purge(self) noexcept nogil
