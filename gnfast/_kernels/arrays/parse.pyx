# Idea: most large files are plain numbers. These scanners take a block of whole lines that holds nothing else, and
#   give None for any other block, which Python then reads with all its rules and messages.
# Invariant: a block ends in a line end, which stops every inner loop; what is accepted here, Python reads the same.
# Cost: one pass over the block.
cimport cython
from cpython.conversion cimport PyOS_string_to_double
from cpython.exc cimport PyErr_CheckSignals
from cpython.unicode cimport PyUnicode_AsUTF8AndSize, PyUnicode_DecodeUTF8
from libc.math cimport fma
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t
from libc.string cimport memcmp

from gnfast._kernels.base.common cimport mix

import os

import numpy as np

cdef double[23] POWERS_OF_TEN = [  # all that a double holds exactly
    1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20,
    1e21, 1e22,
]


cdef inline bint is_digit(char character) noexcept:
    return <uint8_t>(character - c'0') < 10


cdef inline const char* past_blanks(const char* at, char separator) noexcept:
    while at[0] == c' ' or (at[0] == c'\t' and separator != c'\t'):
        at += 1
    return at


cdef inline const char* past_integer(const char* at, int64_t* value) noexcept:
    """NULL unless the integer is written as Python writes it, and fits 63 bits."""
    cdef bint negative = at[0] == c'-'
    cdef const char* first = at + negative
    cdef uint64_t size = 0
    at = first
    while is_digit(at[0]):
        size = 10 * size + <uint64_t>(at[0] - c'0')
        at += 1
    if at == first or at - first > 19 or size >> 63 or (first[0] == c'0' and (negative or at - first > 1)):
        return NULL
    value[0] = -<int64_t>size if negative else <int64_t>size
    return at


cdef inline bint divide(int64_t digits, double power, double* value) noexcept:
    """The quotient, rounded once as a full conversion would round it. False if it lies too near a tie to tell."""
    cdef double high = <double>digits
    cdef double quotient = high / power
    value[0] = quotient
    if digits >> 53 == 0:
        return True
    cdef double rest = (fma(-quotient, power, high) + <double>(digits - <int64_t>high)) / power
    value[0] = quotient + rest * (1 + 1e-9)
    return value[0] == quotient + rest * (1 - 1e-9)


cdef inline const char* past_number(const char* at, double* value) except? NULL:
    cdef const char* start = at
    cdef const char* first = at + (at[0] == c'-')
    cdef const char* point = NULL
    cdef char* stop
    cdef uint64_t digits = 0
    cdef bint fits = True
    at = first
    while is_digit(at[0]) or (at[0] == c'.' and point == NULL):
        if at[0] == c'.':
            point = at
        else:
            fits &= digits < 100000000000000000ULL
            digits = 10 * digits + <uint64_t>(at[0] - c'0')
        at += 1
    if at - first == (point != NULL):
        return NULL
    cdef Py_ssize_t decimals = 0 if point == NULL else at - point - 1
    if fits and decimals < 23 and at[0] != c'e' and at[0] != c'E' and divide(digits, POWERS_OF_TEN[decimals], value):
        if start != first:
            value[0] = -value[0]
        return at
    value[0] = PyOS_string_to_double(start, &stop, NULL)
    return stop


cdef const char* whole_lines(str block, Py_ssize_t* size) except NULL:
    cdef const char* text = PyUnicode_AsUTF8AndSize(block, size)
    if size[0] and text[size[0] - 1] != c'\n':
        raise ValueError("a block must end in a line end")
    return text


def count_lines(str text):
    cdef Py_ssize_t size, i, count = 0
    cdef uint8_t in_run
    if not text.isascii():
        return text.count("\n")
    cdef const char* at = PyUnicode_AsUTF8AndSize(text, &size)
    while size:
        in_run = 0  # a narrow counter lets the compiler compare many bytes at once
        for i in range(min(size, 240)):
            in_run += at[i] == c'\n'
        count, at, size = count + in_run, at + min(size, 240), size - min(size, 240)
    return count


cdef enum:
    RECENT_WORDS = 1024


@cython.final
cdef class RecentWords:
    """Gives a field that came lately the same `str` again, so that a column of few words takes little memory."""

    cdef const char* starts[RECENT_WORDS]
    cdef Py_ssize_t sizes[RECENT_WORDS]
    cdef list words

    def __cinit__(self):
        self.words = [None] * RECENT_WORDS

    cdef object word(self, const char* start, Py_ssize_t size):
        """None for a field that is empty."""
        cdef uint64_t key = 0
        cdef Py_ssize_t i
        if size == 0:
            return None
        for i in range(size):
            key = 31 * key + <uint8_t>start[i]
        cdef Py_ssize_t slot = mix(key) % RECENT_WORDS
        if self.sizes[slot] != size or memcmp(self.starts[slot], start, size):
            self.words[slot] = PyUnicode_DecodeUTF8(start, size, NULL).strip() or None
            self.starts[slot], self.sizes[slot] = start, size
        return self.words[slot]


def edge_rows(str block, bytes roles, char separator, list words=None):
    """The pairs and values of lines that all have the same fields, or None. Empty lines are passed over.

    `roles` has a letter a field: `s`ource, `t`arget, `v`alue, `w`ord, or `-` for one to ignore. The words are
    appended to `words`, row by row. A `separator` that is a space stands for any run of blanks.
    """
    cdef Py_ssize_t size, field, column, count = 0, width = len(roles)
    cdef const char* at = whole_lines(block, &size)
    cdef const char* end = at + size
    cdef const char* role = roles
    cdef const char* start
    cdef Py_ssize_t most = min(count_lines(block), size // max(width, 1) + 1)
    pairs, values = np.empty((most, 2), dtype=np.int64), np.empty((most, roles.count(b"v")))
    cdef int64_t[:, ::1] pair = pairs
    cdef double[:, ::1] value = values
    cdef RecentWords recent = RecentWords() if b"w" in roles else None
    while at < end:
        at = past_blanks(at, separator)
        if at[0] == c'\n':
            at += 1
            continue
        column = 0
        for field in range(width):
            if role[field] == c'v':
                at = past_number(at, &value[count, column])
                column += 1
            elif role[field] == c'-' or role[field] == c'w':
                start = at
                while at[0] != separator and at[0] != c'\n' and (at[0] != c'\t' or separator != c' '):
                    if at[0] == c'"' or at[0] == c'#' or at[0] == c'%' or (separator == c' ' and <uint8_t>at[0] < 32):
                        return None
                    at += 1
                if separator == c' ' and at == start:
                    return None
                if role[field] == c'w':
                    words.append(recent.word(start, at - start))
            else:
                at = past_integer(at, &pair[count, <int>(role[field] == c't')])
            if at == NULL:
                return None
            start, at = at, past_blanks(at, separator)
            if field == width - 1:
                break
            if separator != c' ' and at[0] == separator:
                at = past_blanks(at + 1, separator)
            elif separator != c' ' or at == start:
                return None
        if at[0] != c'\n':
            return None
        at += 1
        count += 1
    return pairs[:count], values[:count]


def integer_lines(str block):
    """All integers of lines that hold nothing else, and how many each line has; or None."""
    cdef Py_ssize_t size, line = 0, count = 0
    cdef const char* at = whole_lines(block, &size)
    cdef const char* end = at + size
    integers, widths = np.empty(size // 2 + 1, dtype=np.int64), np.zeros(count_lines(block), dtype=np.int64)
    cdef int64_t[::1] integer = integers, width = widths
    while at < end:
        at = past_blanks(at, c' ')
        if at[0] == c'\n':
            at, line = at + 1, line + 1
            continue
        at = past_integer(at, &integer[count])
        if at == NULL or not (at[0] == c' ' or at[0] == c'\t' or at[0] == c'\n'):
            return None
        count += 1
        width[line] += 1
    return integers[:count].copy(), widths


@cython.final
cdef class Numbering:
    """Numbers 64-bit integers by first appearance, in a hash table that is at most half full."""

    cdef int64_t[:, ::1] slots  # a key, and its number plus 1; 0 marks a free slot
    cdef int64_t count
    cdef uint64_t salt  # so that no file can be made to collide; the numbers do not depend on it

    def __cinit__(self):
        self.slots = np.zeros((1024, 2), dtype=np.int64)
        self.salt = int.from_bytes(os.urandom(8), "little")

    cdef inline int64_t* find(self, int64_t key) noexcept:
        cdef uint64_t mask = self.slots.shape[0] - 1
        cdef uint64_t place = mix(<uint64_t>key ^ self.salt) & mask
        while self.slots[place, 1] and self.slots[place, 0] != key:
            place = (place + 1) & mask
        return &self.slots[place, 0]

    cdef int grow(self) except -1:
        cdef int64_t[:, ::1] old = self.slots
        cdef int64_t* slot
        cdef Py_ssize_t i
        self.slots = np.zeros((2 * old.shape[0], 2), dtype=np.int64)
        for i in range(old.shape[0]):
            if old[i, 1]:
                slot = self.find(old[i, 0])
                slot[0], slot[1] = old[i, 0], old[i, 1]
            if i % 65536 == 0:
                PyErr_CheckSignals()
        return 0

    def number(self, const int64_t[::1] keys):
        numbers = np.empty(keys.shape[0], dtype=np.int32)
        cdef int32_t[::1] number = numbers
        cdef int64_t* slot
        cdef Py_ssize_t i
        while 2 * (self.count + keys.shape[0]) > self.slots.shape[0]:
            self.grow()
        for i in range(keys.shape[0]):
            slot = self.find(keys[i])
            if not slot[1]:
                self.count += 1
                slot[0], slot[1] = keys[i], self.count
            number[i] = <int32_t>(slot[1] - 1)
        return numbers

    def keys(self):
        """The distinct keys, in the order of their numbers."""
        keys = np.empty(self.count, dtype=np.int64)
        cdef int64_t[::1] key = keys
        cdef Py_ssize_t i
        for i in range(self.slots.shape[0]):
            if self.slots[i, 1]:
                key[self.slots[i, 1] - 1] = self.slots[i, 0]
        return keys
