from libc.stdint cimport int32_t, uint8_t

from gnfast._kernels.base.common cimport Status
from gnfast._kernels.base.threads cimport ThreadPool
from gnfast._kernels.louvain.levels cimport Grouping
from gnfast._kernels.louvain.moves cimport Moving


# The parts that the communities of `moving` are cut into. Arrays hold one item a node.
cdef struct Cutting:
    Moving* moving  # lends its queues, totals and tables
    Grouping* grouping  # by community
    int32_t* part
    uint8_t* is_single
    void* pool


cdef int32_t cut(Cutting* cutting, bint refine, ThreadPool pool) noexcept nogil
cdef Status intersect(Cutting* cutting, int32_t* groups, const int32_t* others, ThreadPool pool) noexcept nogil
