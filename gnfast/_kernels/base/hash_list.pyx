# Idea: the hash-list (Kolosovskiy 2009). An open-addressing table finds an edge by its ends, and the same entries
#   are chained per node.
# Invariant: a removed edge leaves its chains, so walks never meet it, but stays in the table as a tombstone, so probe
#   sequences survive and it can be put back. Only adding a new edge to a full store renumbers entries: in a store
#   made from a graph's edges, entry i is edge i. The table is at most half full.
# Cost: O(1) expected to add, test and remove; O(degree) to list neighbours; 8 bytes a node, 33 to 41 an edge.
cimport cython
from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport uint64_t
from libc.stdlib cimport free

from gnfast._kernels.base.common cimport allocate, mix

import numpy as np

cdef enum:
    MAX_ENTRIES = (1 << 30) - 1


@cython.final
cdef class HashList:
    def __cinit__(self, int32_t n, const int32_t[:, ::1] ends):
        """A store of the given edges, which must be distinct."""
        cdef Py_ssize_t i, start
        self.n = n
        self.first = <int32_t*>allocate(n, sizeof(int32_t))
        self.degrees = <int32_t*>allocate(n, sizeof(int32_t))
        self.squeeze(ends.shape[0])
        for start in range(0, ends.shape[0], 65536):
            PyErr_CheckSignals()
            with nogil:
                for i in range(start, min(start + 65536, ends.shape[0])):
                    self.append(self.slot(ends[i, 0], ends[i, 1]), ends[i, 0], ends[i, 1])

    def __dealloc__(self):
        free(self.entries)
        free(self.alive)
        free(self.table)
        free(self.first)
        free(self.degrees)

    cdef int64_t slot(self, int32_t u, int32_t v) noexcept nogil:
        """Where the edge is in the table, dead or alive, or where it would go."""
        cdef int64_t place = mix(<uint64_t>min(u, v) << 32 | <uint64_t>max(u, v)) & (self.slots - 1)
        cdef int32_t* end
        while self.table[place]:
            end = self.entries[self.table[place] - 1].end
            if (end[0] == u and end[1] == v) or (end[0] == v and end[1] == u):
                break
            place = (place + 1) & (self.slots - 1)
        return place

    cdef int32_t find(self, int32_t u, int32_t v) noexcept nogil:
        cdef int32_t entry = self.table[self.slot(u, v)] - 1
        return entry if entry >= 0 and self.alive[entry] else -1

    cdef void link(self, int32_t entry) noexcept nogil:
        cdef Entry* edge = &self.entries[entry]
        cdef int32_t side, following
        for side in range(1 + (edge.end[0] != edge.end[1])):
            following = self.first[edge.end[side]]
            edge.after[side], edge.before[side] = following, -1
            if following >= 0:
                self.entries[following >> 1].before[following & 1] = 2 * entry + side
            self.first[edge.end[side]] = 2 * entry + side
            self.degrees[edge.end[side]] += 1
        self.alive[entry] = True
        self.live += 1

    cdef void unlink(self, int32_t entry) noexcept nogil:
        cdef Entry* edge = &self.entries[entry]
        cdef int32_t side, following, previous
        for side in range(1 + (edge.end[0] != edge.end[1])):
            following, previous = edge.after[side], edge.before[side]
            if previous >= 0:
                self.entries[previous >> 1].after[previous & 1] = following
            else:
                self.first[edge.end[side]] = following
            if following >= 0:
                self.entries[following >> 1].before[following & 1] = previous
            self.degrees[edge.end[side]] -= 1
        self.alive[entry] = False
        self.live -= 1

    cdef void append(self, int64_t slot, int32_t u, int32_t v) noexcept nogil:
        self.entries[self.used].end[0], self.entries[self.used].end[1] = u, v
        self.link(self.used)
        self.used += 1
        self.table[slot] = self.used

    cdef int squeeze(self, int64_t capacity) except -1:
        """Move the live edges into a store with room for `capacity`. On failure nothing has changed."""
        cdef int64_t slots = 2
        cdef int32_t i, used = self.used
        cdef Entry* entries = NULL
        cdef char* alive = NULL
        cdef int32_t* table = NULL
        while slots < 2 * capacity:
            slots *= 2
        try:
            entries = <Entry*>allocate(capacity, sizeof(Entry))
            alive = <char*>allocate(capacity, 1)
            table = <int32_t*>allocate(slots, sizeof(int32_t))
            self.entries, entries = entries, self.entries
            self.alive, alive = alive, self.alive
            self.table, table = table, self.table
            self.capacity, self.slots, self.used, self.live = capacity, slots, 0, 0
            for i in range(self.n):
                self.first[i], self.degrees[i] = -1, 0
            for i in range(used):
                if alive[i]:
                    self.append(self.slot(entries[i].end[0], entries[i].end[1]), entries[i].end[0], entries[i].end[1])
        finally:
            free(entries)
            free(alive)
            free(table)
        return 0

    def add(self, int32_t u, int32_t v):
        cdef int32_t entry = self.table[self.slot(u, v)] - 1
        if entry >= 0:
            if self.alive[entry]:
                return False
            self.link(entry)
            return True
        if self.live == MAX_ENTRIES:
            raise MemoryError(f"an edge store holds at most {MAX_ENTRIES:,} edges")
        if self.used == self.capacity:  # the share of n pays for resetting the chains
            self.squeeze(min(2 * <int64_t>self.live + self.n // 8 + 8, <int64_t>MAX_ENTRIES))
        self.append(self.slot(u, v), u, v)
        return True

    def remove(self, int32_t u, int32_t v):
        cdef int32_t entry = self.find(u, v)
        if entry >= 0:
            self.unlink(entry)
        return entry >= 0

    def contains(self, int32_t u, int32_t v):
        return self.find(u, v) >= 0

    def degree(self, int32_t u):
        return self.degrees[u]

    def neighbors(self, int32_t u):
        cdef list found = []
        cdef int32_t arc = self.first[u]
        while arc >= 0:
            found.append(self.target(arc))
            arc = self.next_arc(arc)
        found.reverse()
        return found

    def live_edges(self):
        """The entries that are alive, ascending, and their ends."""
        numbers, pairs = np.empty(self.live, dtype=np.int32), np.empty((self.live, 2), dtype=np.int32)
        cdef int32_t[::1] number = numbers
        cdef int32_t[:, ::1] ends = pairs
        cdef int32_t entry, count = 0
        for entry in range(self.used):
            if self.alive[entry]:
                number[count] = entry
                ends[count, 0], ends[count, 1] = self.entries[entry].end[0], self.entries[entry].end[1]
                count += 1
        return numbers, pairs
