cimport cython
from libc.stdint cimport int32_t, int64_t

from gnfast._kernels.base.common cimport Status
from gnfast._kernels.base.csr cimport CSR
from gnfast._kernels.brandes.blocks cimport Component
from gnfast._kernels.brandes.job cimport Credit, Job
from gnfast._kernels.brandes.scorer cimport Scorer


cdef struct Block:
    Component* component
    int32_t index
    int64_t first_slot  # among the slots of all components


@cython.final
cdef class Pass:
    cdef Scorer scorer
    cdef const double* sources
    cdef const double* targets
    cdef double cutoff, progress_span
    cdef Credit credit
    cdef bint linear
    cdef int part, parts
    cdef Component** components
    cdef int32_t component_count
    cdef Block* blocks
    cdef int32_t block_count
    cdef double* slot_values  # three arrays by slot: weights as sources, weights as targets, and scores
    cdef int64_t slot_count

    cdef Status add_part(self, Job* job, double* out) noexcept nogil
    cdef int find_blocks(self, network) except -1
    cdef int score_blocks(self, network, double[::1] result) except -1
    cdef Status cut(self, int32_t n, int32_t m, const int32_t* ends, const double* length,
                    double tolerance) noexcept nogil
    cdef void weigh(self, double* result) noexcept nogil
    cdef Job job_of(self, const Block* block) noexcept nogil
    cdef double* scores_of(self, const Block* block) noexcept nogil
    cdef Status score_large_blocks(self) noexcept nogil
    cdef void gather(self, double* result) noexcept nogil


cdef double work_of(const CSR* csr, const double* source_weight) noexcept nogil
