from libc.stdint cimport int32_t

from gnfast._kernels.louvain.levels cimport Grouping
from gnfast._kernels.louvain.moves cimport Moving
from gnfast._kernels.base.threads cimport ThreadPool


# The parts that the communities of `moving` are cut into. Arrays hold one item a node.
cdef struct Cutting:
    Moving* moving  # lends its queues and states
    const Grouping* grouping  # by community
    int32_t* part
    double* total  # part -> sum of degrees
    double* outward  # part -> weight towards the rest of its community
    void* pool


cdef int32_t cut(Cutting* cutting, bint refine, ThreadPool pool) noexcept nogil
