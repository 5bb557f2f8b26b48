cimport cython
from libc.stdint cimport int32_t, int64_t, uint64_t


cdef enum:
    KINDS = 3  # messages, comments, likes


cdef struct Pair:
    int32_t end[2]
    double count[KINDS]  # doubles, so that no sum can wrap around
    int64_t rows  # of the log


@cython.final
cdef class PairCounts:
    cdef readonly int32_t size
    cdef Pair* pairs
    cdef uint64_t* table  # the upper half of the pair's hash, then its number + 1; 0 for an empty slot
    cdef uint64_t mask
    cdef uint64_t* filter  # a Bloom filter, 4 bits a slot: small enough for the cache, it answers for most silent pairs
    cdef int64_t capacity
    cdef uint64_t[::1] pair_memory, table_memory  # from NumPy, which asks for the huge pages that random access needs

    cdef uint64_t slot(self, int32_t u, int32_t v) noexcept nogil
    cdef int32_t number_at(self, uint64_t place) noexcept nogil
    cdef int make_room(self, int64_t size) except -1
    cdef void find(self, const int32_t* ends, int64_t m, const int32_t* people, int32_t* found) noexcept nogil
