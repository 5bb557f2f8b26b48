cimport cython
from libc.stdint cimport int32_t, int64_t

from gnfast._kernels.brandes.blocks cimport BlockFinder
from gnfast._kernels.base.common cimport Status
from gnfast._kernels.brandes.job cimport Job, Lanes, Dijkstra
from gnfast._kernels.base.csr cimport CSR
from gnfast._kernels.base.threads cimport ThreadPool
from gnfast._kernels.hierarchy.memory cimport WalkMemory

cdef enum:
    ALL_WORKERS = -1  # in place of a worker: the caller leads the pool, and may use all of it


# A buffer that only grows.
cdef struct Buffer:
    void* items
    int64_t capacity


# All the memory that one thread works in.
cdef struct Scratch:
    Lanes lanes
    Dijkstra dijkstra
    WalkMemory walk
    BlockFinder finder
    Buffer sources
    Buffer partial_sums
    Buffer sides
    Buffer edges
    Buffer lengths
    Buffer ties
    char _gap[64]  # keeps neighbouring workers off each other's cache lines


@cython.final
cdef class Scorer:
    cdef ThreadPool pool
    cdef int size
    cdef Scratch* scratches
    cdef double progress_share  # of the whole work, for each source and edge of a job given to the whole pool

    cdef Job job(self, CSR csr) noexcept nogil
    cdef int32_t* list_sources(self, Job* job, int worker, int32_t* count) noexcept nogil
    cdef Status add(self, const Job* job, const int32_t* sources, int32_t count, double* out, int worker) noexcept nogil
    cdef Status add_part(self, Job* job, int part, int parts, double* out, int worker) noexcept nogil
    cdef Status add_all(self, Job* job, double* out, int worker) noexcept nogil
    cdef Status add_by_hierarchy(self, const Job* job, const int32_t* sources, int32_t count, int32_t searches,
                                 int part, int parts, double* out, int worker, bint* done) noexcept nogil


cdef void* room(Buffer* buffer, int64_t count, size_t size) noexcept nogil
