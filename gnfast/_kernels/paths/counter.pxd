cimport cython
from libc.stdint cimport int32_t, int64_t, uint64_t

from gnfast._kernels.base.common cimport Status, atomic_llong
from gnfast._kernels.base.csr cimport Adjacency
from gnfast._kernels.base.threads cimport ThreadPool
from gnfast._kernels.paths.bidirectional cimport BidirectionalSearch, PairSet


@cython.final
cdef class PathCounter:
    cdef readonly double pairs  # the ordered pairs that are drawn from
    cdef ThreadPool pool
    cdef Adjacency forward, backward
    cdef BidirectionalSearch* searches
    cdef int size
    cdef PairSet pair_set
    cdef const int32_t[::1] component, members, first
    cdef const double[::1] pairs_until
    cdef int64_t[::1] counts
    cdef bint of_edges
    cdef uint64_t seed
    cdef int64_t begin, end
    cdef double cutoff, progress_each
    cdef atomic_llong found

    cdef Status run(self, ThreadPool pool, int64_t begin, int64_t end, int64_t[::1] counts, double whole) except *
    cdef Status draw(self, int64_t task, int worker) noexcept nogil
