# Idea: the loops over raw rows that NumPy has no fast form of.
# Cost: O(n + rows) each.
from cpython.exc cimport PyErr_CheckSignals
from cpython.long cimport PyLong_AsLongLongAndOverflow
from libc.stdint cimport int32_t, int64_t, uint64_t

from gnfast._kernels.base.common cimport mix

import numpy as np

cdef enum:
    ROWS_PER_PILE = 1 << 14
    MAX_PILES = 512


def integer_pairs(list rows):
    """`rows` as an array, if all are tuples or lists of two ints that fit 64 bits; otherwise None."""
    pairs = np.empty((len(rows), 2), dtype=np.int64)
    cdef int64_t[:, ::1] out = pairs
    cdef Py_ssize_t i
    cdef int tail_overflow, head_overflow
    for i in range(len(rows)):
        row = rows[i]
        if not (type(row) is tuple or type(row) is list) or len(row) != 2:
            return None
        tail, head = row
        if type(tail) is not int or type(head) is not int:
            return None
        out[i, 0] = PyLong_AsLongLongAndOverflow(tail, &tail_overflow)
        out[i, 1] = PyLong_AsLongLongAndOverflow(head, &head_overflow)
        if tail_overflow or head_overflow:
            return None
    return pairs


def number_densely(const int64_t[:, ::1] pairs, int64_t size):
    """The distinct values of `pairs`, which lie from 0 to `size` - 1, and `pairs` as indices into them."""
    cdef unsigned char[::1] present = np.zeros(size, dtype=np.uint8)
    indices = np.empty((pairs.shape[0], 2), dtype=np.int32)
    cdef int32_t[:, ::1] out = indices
    cdef Py_ssize_t row
    with nogil:
        for row in range(pairs.shape[0]):
            present[pairs[row, 0]] = present[pairs[row, 1]] = True
    values = np.flatnonzero(present).astype(np.int64, copy=False)
    if len(values) == size:
        indices[:] = pairs
        return values, indices
    cdef const int32_t[::1] index = np.cumsum(present, dtype=np.int32)
    with nogil:
        for row in range(pairs.shape[0]):
            out[row, 0], out[row, 1] = index[pairs[row, 0]] - 1, index[pairs[row, 1]] - 1
    return values, indices


def distinct_pairs(const int32_t[:, ::1] ends, int32_t n, bint directed):
    """The edge of each row and the first row of each edge, with edges numbered by first appearance.

    Rows are dealt into piles by the hash of their pair, so that each pile's table of pairs fits in the cache.
    """
    cdef int32_t count = ends.shape[0], distinct = 0, row, place, begin = 0, largest = 0
    cdef uint64_t pile, piles = 1, slot, slots = 2, key
    while piles * ROWS_PER_PILE < <uint64_t>count and piles < MAX_PILES:
        piles *= 2
    edge_of_row, first_rows = np.arange(count, dtype=np.int32), np.empty(count, dtype=np.int32)
    if is_ascending(ends, directed):
        return edge_of_row, edge_of_row.copy()
    cdef int32_t[::1] edge = edge_of_row, first = first_rows, stop = np.zeros(piles + 1, dtype=np.int32)
    cdef uint64_t[::1] keys = np.empty(count, dtype=np.uint64)
    with nogil:
        for row in range(count):
            stop[(key_of(ends[row, 0], ends[row, 1], directed) >> 48 & (piles - 1)) + 1] += 1
        for pile in range(piles):
            largest = max(largest, stop[pile + 1])
            stop[pile + 1] += stop[pile]
        for row in range(count):  # `first` holds the rows of the piles for now
            key = key_of(ends[row, 0], ends[row, 1], directed)
            pile = key >> 48 & (piles - 1)
            keys[stop[pile]], first[stop[pile]] = key, row
            stop[pile] += 1
    while slots < 3 * <uint64_t>largest:
        slots *= 2
    cdef int32_t[::1] table = np.full(slots, -1, dtype=np.int32)  # places; those of earlier piles count as empty
    PyErr_CheckSignals()
    with nogil:
        for pile in range(piles):
            for place in range(begin, stop[pile]):
                slot = keys[place] & (slots - 1)
                while table[slot] >= begin and keys[table[slot]] != keys[place]:
                    slot = (slot + 1) & (slots - 1)
                if table[slot] < begin:
                    table[slot] = place
                else:
                    edge[first[place]] = first[table[slot]]
            begin = stop[pile]
        for row in range(count):  # `edge` holds first rows up to here
            if edge[row] == row:
                edge[row], first[distinct] = distinct, row
                distinct += 1
            else:
                edge[row] = edge[edge[row]]
    return edge_of_row, first_rows[:distinct]


cdef bint is_ascending(const int32_t[:, ::1] ends, bint directed) noexcept:
    """Whether the pairs are sorted and have no repeat, as those of a sparse matrix and of many files."""
    cdef Py_ssize_t row
    with nogil:
        for row in range(1, ends.shape[0]):
            if pair_of(ends[row, 0], ends[row, 1], directed) <= pair_of(ends[row - 1, 0], ends[row - 1, 1], directed):
                return False
    return True


cdef inline uint64_t pair_of(int32_t u, int32_t v, bint directed) noexcept nogil:
    return <uint64_t>u << 32 | <uint64_t>v if directed else <uint64_t>min(u, v) << 32 | <uint64_t>max(u, v)


cdef inline uint64_t key_of(int32_t u, int32_t v, bint directed) noexcept nogil:
    """Distinct for distinct pairs, since `mix` is a bijection."""
    return mix(pair_of(u, v, directed))
