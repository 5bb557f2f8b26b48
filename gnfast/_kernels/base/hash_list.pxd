cimport cython
from libc.stdint cimport int32_t, int64_t


# An edge keeps its entry until the next `squeeze`. Its arcs are 2 * entry (seen from end 0) and 2 * entry + 1.
cdef struct Entry:
    int32_t end[2]
    int32_t after[2]  # the next arc in the chain of that end, or -1
    int32_t before[2]


@cython.final
cdef class HashList:
    cdef readonly int32_t n
    cdef readonly int32_t live
    cdef int32_t used  # entries, tombstones included
    cdef int64_t capacity
    cdef Entry* entries
    cdef char* alive
    cdef int32_t* table  # entry + 1, or 0 for an empty slot
    cdef int64_t slots
    cdef int32_t* first  # node -> the first arc of its chain, or -1
    cdef int32_t* degrees  # live neighbours; a self-loop is one

    cdef int64_t slot(self, int32_t u, int32_t v) noexcept nogil
    cdef int32_t find(self, int32_t u, int32_t v) noexcept nogil  # the live entry, or -1
    cdef void link(self, int32_t entry) noexcept nogil
    cdef void unlink(self, int32_t entry) noexcept nogil
    cdef void append(self, int64_t slot, int32_t u, int32_t v) noexcept nogil
    cdef int squeeze(self, int64_t capacity) except -1

    # arc = store.first[u]; while arc >= 0: use store.target(arc) and arc >> 1; arc = store.next_arc(arc)
    cdef inline int32_t target(self, int32_t arc) noexcept nogil:
        return self.entries[arc >> 1].end[1 - (arc & 1)]

    cdef inline int32_t next_arc(self, int32_t arc) noexcept nogil:
        return self.entries[arc >> 1].after[arc & 1]
