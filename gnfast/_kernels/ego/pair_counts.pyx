# Idea: the counts of each unordered pair of people, in an open-addressing table that grows with the pairs.
# Invariant: pairs are numbered in the order of their first rows. The table is at most three quarters full.
# Cost: O(1) expected for a row or a look-up; 52 to 63 bytes a pair, however many rows name it.
cimport cython
from cpython.exc cimport PyErr_CheckSignals
from libc.string cimport memcpy

from gnfast._kernels.base.common cimport mix

import numpy as np

cdef enum:
    MAX_PAIRS = (1 << 30) - 1
    BATCH = 256


cdef inline uint64_t scatter(int32_t u, int32_t v) noexcept nogil:
    return mix(<uint64_t>min(u, v) << 32 | <uint64_t>max(u, v))


cdef inline uint64_t mark(uint64_t bits) noexcept nogil:
    """The two bits of a pair in its word of the filter."""
    return <uint64_t>1 << (bits >> 58) | <uint64_t>1 << (bits >> 52 & 63)


cdef inline bint joins(const Pair* pair, int32_t u, int32_t v) noexcept nogil:
    return ((pair.end[0] == u) & (pair.end[1] == v)) | ((pair.end[0] == v) & (pair.end[1] == u))


@cython.final
cdef class PairCounts:
    def __cinit__(self):
        self.make_room(1)

    cdef uint64_t slot(self, int32_t u, int32_t v) noexcept nogil:
        cdef uint64_t bits = scatter(u, v), place = bits & self.mask
        while self.table[place] and not (
            self.table[place] >> 32 == bits >> 32 and joins(&self.pairs[self.number_at(place)], u, v)
        ):
            place = (place + 1) & self.mask
        return place

    cdef int32_t number_at(self, uint64_t place) noexcept nogil:
        return <int32_t>(self.table[place] & 0xffffffffU) - 1

    cdef int make_room(self, int64_t size) except -1:
        """On failure or Ctrl-C the counts stay as they were."""
        cdef uint64_t slots = self.mask + 1, place, bits
        cdef uint64_t[::1] memory
        cdef int32_t i
        if size > MAX_PAIRS:
            raise MemoryError(f"cannot hold the counts of more than {MAX_PAIRS:,} pairs")
        if size > self.capacity:
            memory = np.zeros(max(size, 2 * self.capacity) * sizeof(Pair) // 8, dtype=np.uint64)
            if self.size:
                memcpy(&memory[0], self.pairs, self.size * sizeof(Pair))
            self.pair_memory, self.pairs, self.capacity = memory, <Pair*>&memory[0], max(size, 2 * self.capacity)
        if 3 * slots >= 4 * <uint64_t>size:
            return 0
        while 3 * slots < 4 * <uint64_t>size:
            slots *= 2
        memory = np.zeros(slots + slots // 16 + 1, dtype=np.uint64)
        for i in range(self.size):
            bits = scatter(self.pairs[i].end[0], self.pairs[i].end[1])
            place = bits & (slots - 1)
            memory[slots + (place >> 4)] |= mark(bits)
            while memory[place]:
                place = (place + 1) & (slots - 1)
            memory[place] = bits >> 32 << 32 | (i + 1)
            if i & 0xffff == 0:
                PyErr_CheckSignals()
        self.table_memory, self.table, self.filter, self.mask = memory, &memory[0], &memory[slots], slots - 1
        return 0

    cdef void find(self, const int32_t* ends, int64_t m, const int32_t* people, int32_t* found) noexcept nogil:
        """The pair of each edge, or -1. `people` maps a node to its number here, or to -1; NULL keeps it."""
        cdef int32_t u[BATCH]
        cdef int32_t v[BATCH]
        cdef uint64_t bits[BATCH]
        cdef uint64_t first[BATCH]
        cdef char is_right[BATCH]
        cdef uint64_t place, entry
        cdef int32_t likely[BATCH]
        cdef int32_t i, count, likely_count
        while m:
            count = min(m, <int64_t>BATCH)
            # The passes that miss the cache take no branch on what they read, so their misses overlap.
            for i in range(count):
                u[i] = people[ends[2 * i]] if people else ends[2 * i]
                v[i] = people[ends[2 * i + 1]] if people else ends[2 * i + 1]
                bits[i] = scatter(u[i], v[i])
            for i in range(count):
                first[i], found[i] = self.filter[(bits[i] & self.mask) >> 4], -1
            likely_count = 0
            for i in range(count):
                likely[likely_count] = i
                likely_count += first[i] & mark(bits[i]) == mark(bits[i])
            for i in likely[:likely_count]:
                first[i] = self.table[bits[i] & self.mask]
            for i in likely[:likely_count]:
                place, entry = bits[i], first[i]
                while entry and entry >> 32 != bits[i] >> 32:
                    place += 1
                    entry = self.table[place & self.mask]
                found[i] = <int32_t>(entry & 0xffffffffU) - 1
            for i in likely[:likely_count]:
                is_right[i] = joins(&self.pairs[max(found[i], 0)], u[i], v[i]) | (found[i] < 0)
            for i in likely[:likely_count]:
                if not is_right[i]:  # another pair with the same half of a hash
                    found[i] = self.number_at(self.slot(u[i], v[i]))
            ends, found, m = ends + 2 * count, found + count, m - count

    def add(self, const int32_t[:, ::1] ends, const double[:, ::1] counts):
        """Add one row of counts to each of the pairs `ends`."""
        cdef int32_t known[BATCH]
        cdef Py_ssize_t i
        cdef int32_t number, kind
        cdef uint64_t place, bits
        self.make_room(self.size + ends.shape[0])
        for i in range(ends.shape[0]):
            if i % BATCH == 0:
                PyErr_CheckSignals()
                self.find(&ends[i, 0], min(ends.shape[0] - i, <Py_ssize_t>BATCH), NULL, known)
            number = known[i % BATCH]
            if number < 0:
                place = self.slot(ends[i, 0], ends[i, 1])
                if not self.table[place]:
                    self.pairs[self.size].end[0], self.pairs[self.size].end[1] = ends[i, 0], ends[i, 1]
                    self.size += 1
                    bits = scatter(ends[i, 0], ends[i, 1])
                    self.table[place] = bits >> 32 << 32 | self.size
                    self.filter[(bits & self.mask) >> 4] |= mark(bits)
                number = self.number_at(place)
            self.pairs[number].rows += 1
            for kind in range(KINDS):
                self.pairs[number].count[kind] += counts[i, kind]

    def number(self, int32_t u, int32_t v):
        """The number of a pair, or -1."""
        return self.number_at(self.slot(u, v))

    def counts(self, int32_t number):
        cdef const double* count = self.pairs[number].count
        return int(count[0]), int(count[1]), int(count[2])

    def numbers(self, const int32_t[:, ::1] ends, const int32_t[::1] people):
        """The number of each edge of a graph whose node i is `people[i]` here."""
        numbers = np.empty(ends.shape[0], dtype=np.int32)
        cdef int32_t[::1] found = numbers
        cdef Py_ssize_t start
        for start in range(0, ends.shape[0], 0x10000):
            self.find(&ends[start, 0], min(ends.shape[0] - start, 0x10000), &people[0], &found[start])
            PyErr_CheckSignals()
        return numbers

    def arrays(self):
        """For each pair: its ends, its counts, and the number of its rows."""
        arrays = np.empty((self.size, 2), np.int32), np.empty((self.size, KINDS)), np.empty(self.size, np.int64)
        cdef int32_t[:, ::1] ends = arrays[0]
        cdef double[:, ::1] counts = arrays[1]
        cdef int64_t[::1] rows = arrays[2]
        cdef int32_t i, kind
        for i in range(self.size):
            ends[i, 0], ends[i, 1] = self.pairs[i].end[0], self.pairs[i].end[1]
            rows[i] = self.pairs[i].rows
            for kind in range(KINDS):
                counts[i, kind] = self.pairs[i].count[kind]
        return arrays
