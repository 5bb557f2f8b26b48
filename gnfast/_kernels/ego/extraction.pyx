# Idea: an ego network is the user's friends and the edges among them. `extract` takes one from the hash-list: it walks
#   a friend's chain, or asks the table about each member when that is shorter. For thousands of users, `Extractor`
#   scans packed arcs instead, each edge at its end of lower degree, and weights the network too.
# Invariant: both list nodes and edges in the order, and edges in the orientation, of the whole graph.
# Cost: for k members, `extract` takes min(degree, k) steps a member, and `Extractor` at most min(degree, sqrt(2m)).
cimport cython
from libc.stdint cimport int32_t, int64_t, uint32_t, uint64_t
from libc.stdlib cimport calloc, free
from libc.string cimport memcpy, memset

from gnfast._kernels.base.common cimport NO_MEMORY, OK, STOPPED, Arc, Status, allocate, reserve
from gnfast._kernels.base.hash_list cimport HashList
from gnfast._kernels.ego.friends cimport Friends, FriendRange, overlap_of
from gnfast._kernels.ego.pair_counts cimport KINDS, PairCounts
from gnfast._kernels.base.threads cimport ThreadPool

import numpy as np

from gnfast._kernels.ego.friends import overlaps

cdef enum:
    SMALL = 31 * 64  # members; the ones of 31 words can be summed in bytes
    DIGIT_BITS = 9
    DIGITS = 1 << DIGIT_BITS


# An edge between the members u and v. Its key is its arc from u: 2 * edge, plus 1 if the graph lists it as (v, u).
cdef struct Tie:
    int32_t key
    int32_t u
    int32_t v


@cython.final
cdef class Ties:
    """A growing list that can sort itself by key."""
    cdef Tie* items
    cdef Tie* spare
    cdef int64_t size, capacity, spare_capacity

    def __dealloc__(self):
        free(self.items)
        free(self.spare)

    cdef inline bint room_for(self, int64_t more) noexcept nogil:
        return reserve(&self.items, &self.capacity, self.size + more + 1, sizeof(Tie))

    cdef inline void put(self, int32_t key, int32_t u, int32_t v, bint keep) noexcept nogil:
        self.items[self.size] = Tie(key, u, v)
        self.size += keep

    cdef Status sort(self, ThreadPool pool) noexcept nogil:
        """Radix sort."""
        cdef int32_t starts[DIGITS + 1]
        cdef int32_t bits = 0, shift = 0, digit
        cdef int64_t i
        if not reserve(&self.spare, &self.spare_capacity, self.size, sizeof(Tie)):
            return NO_MEMORY
        for i in range(self.size):
            bits |= self.items[i].key
        while shift < 32 and bits >> shift:
            memset(starts, 0, sizeof(starts))
            for i in range(self.size):
                starts[(self.items[i].key >> shift & (DIGITS - 1)) + 1] += 1
            for digit in range(DIGITS):
                starts[digit + 1] += starts[digit]
            for i in range(self.size):
                digit = self.items[i].key >> shift & (DIGITS - 1)
                self.spare[starts[digit]] = self.items[i]
                starts[digit] += 1
            self.items, self.spare = self.spare, self.items
            self.capacity, self.spare_capacity = self.spare_capacity, self.capacity
            shift += DIGIT_BITS
            if pool.stopped():
                return STOPPED
        return OK

    cdef void write_ends(self, int32_t* ends) noexcept nogil:
        cdef int64_t i
        for i in range(self.size):
            ends[2 * i + (self.items[i].key & 1)] = self.items[i].u
            ends[2 * i + 1 - (self.items[i].key & 1)] = self.items[i].v

    cdef keys(self):
        keys = np.empty(self.size, dtype=np.int32)
        cdef int32_t[::1] key = keys
        cdef int64_t i
        for i in range(self.size):
            key[i] = self.items[i].key
        return keys


cdef inline int32_t place_among(const Tie* members, int32_t count, int32_t node) noexcept nogil:
    """Binary search, which needs no array over all nodes. -1 for a stranger."""
    cdef int32_t low = 0, half
    while count > 1:
        half = count >> 1
        low += half * (members[low + half].key <= node)
        count -= half
    return low if members[low].key == node else -1


cdef Status gather(HashList store, int32_t user, Ties members, Ties ties, ThreadPool pool) noexcept nogil:
    cdef int32_t arc = store.first[user], count, i, j, node, entry, walking = 0
    if not members.room_for(store.degrees[user] + 1):
        return NO_MEMORY
    members.put(user, 0, 0, True)
    while arc >= 0:
        members.put(store.target(arc), 0, 0, store.target(arc) != user)
        arc = store.next_arc(arc)
    cdef Status status = members.sort(pool)
    if status != OK:
        return status
    count = members.size
    # Each member finds its edges to itself and to later members. The chains are walked side by side, so that their
    # cache misses overlap; `spare` holds (arc, member) of those that have not ended.
    cdef Tie* chains = members.spare
    for i in range(count):
        node = members.items[i].key
        if 0 < store.degrees[node] <= count - i:
            chains[walking] = Tie(store.first[node], i, node)
            walking += 1
            continue
        if pool.stopped() or not ties.room_for(count):
            return STOPPED if pool.stopped() else NO_MEMORY
        for j in range(i, count):
            entry = store.find(node, members.items[j].key)
            if entry >= 0:
                ties.put(2 * entry + (store.entries[entry].end[0] != node), i, j, True)
    cdef int64_t start
    while walking:
        if pool.stopped() or not ties.room_for(walking):
            return STOPPED if pool.stopped() else NO_MEMORY
        start, j = ties.size, 0
        for i in range(walking):
            arc = chains[i].key
            ties.put(arc, chains[i].u, store.target(arc), store.target(arc) >= chains[i].v)
            chains[j] = Tie(store.next_arc(arc), chains[i].u, chains[i].v)
            j += chains[j].key >= 0
        walking, i, ties.size = j, ties.size - start, start
        for j in range(i):
            node = place_among(members.items, count, ties.items[start + j].v)
            ties.put(ties.items[start + j].key, ties.items[start + j].u, node, node >= 0)
    return ties.sort(pool)


def extract(HashList store, int32_t user, ThreadPool pool):
    """The nodes of an ego network, its edges, and their ends as places among these nodes."""
    cdef Ties members = Ties(), ties = Ties()
    cdef Status status
    with nogil:
        status = gather(store, user, members, ties, pool)
    pool.check(status)
    pairs = np.empty((ties.size, 2), dtype=np.int32)
    cdef int32_t[:, ::1] ends = pairs
    if ties.size:
        ties.write_ends(&ends[0, 0])
    return members.keys(), ties.keys() >> 1, pairs


@cython.final
cdef class Formula:
    """D = alpha + (1 - alpha) G - beta / H, at least `floor`. Without counts the last term is left out."""
    cdef double alpha, beta, floor
    cdef double gamma[KINDS]
    cdef PairCounts counts

    def __cinit__(self, double alpha, double beta, gamma, double floor, PairCounts counts):
        self.alpha, self.beta, self.gamma, self.floor, self.counts = alpha, beta, gamma, floor, counts

    cdef void apply(self, double* values, const int32_t* pairs, int64_t m) noexcept nogil:
        """Turn overlaps into strengths. `pairs` has each edge's number in the counts."""
        cdef int64_t edge
        cdef int kind
        cdef double strength, activity
        for edge in range(m):
            strength = self.alpha + (1 - self.alpha) * values[edge]
            if self.counts is not None:
                activity = 0
                if pairs[edge] >= 0:
                    for kind in range(KINDS):
                        activity += self.gamma[kind] * self.counts.pairs[pairs[edge]].count[kind]
                strength = strength - self.beta / activity if activity > 0 else 0
            values[edge] = max(strength, self.floor)

    def weigh(self, double[::1] values, const int32_t[:, ::1] ends, const int32_t[::1] people):
        """The same for a graph whose node i is `people[i]` in the counts."""
        cdef const int32_t[::1] pairs
        if values.shape[0] and self.counts is None:
            self.apply(&values[0], NULL, values.shape[0])
        elif values.shape[0]:
            pairs = self.counts.numbers(ends, people)
            self.apply(&values[0], &pairs[0], values.shape[0])


cdef inline uint64_t ones_by_byte(uint64_t bits) noexcept nogil:
    bits -= bits >> 1 & 0x5555555555555555ULL
    bits = (bits & 0x3333333333333333ULL) + (bits >> 2 & 0x3333333333333333ULL)
    return (bits + (bits >> 4)) & 0x0f0f0f0f0f0f0f0fULL


cdef Status overlaps_by_bits(int32_t n, const int32_t* ends, int64_t m, double* overlap) noexcept nogil:
    """For a small network, whose adjacency matrix fits in the cache as bits."""
    cdef int32_t words = (n + 63) // 64, u, v, word
    cdef int64_t i
    cdef uint64_t ones
    cdef uint64_t* rows = <uint64_t*>calloc(n, words * sizeof(uint64_t) + sizeof(int32_t))
    if rows == NULL:
        return NO_MEMORY
    cdef int32_t* degrees = <int32_t*>(rows + n * words)
    for i in range(2 * m):
        u, v = ends[i], ends[i ^ 1]
        rows[u * words + (v >> 6)] |= <uint64_t>(u != v) << (v & 63)
        degrees[u] += u != v
    for i in range(m):
        u, v, ones = ends[2 * i], ends[2 * i + 1], 0
        for word in range(words):
            ones += ones_by_byte(rows[u * words + word] & rows[v * words + word])
        ones = ((ones & 0x00ff00ff00ff00ffULL) + (ones >> 8 & 0x00ff00ff00ff00ffULL)) * 0x0001000100010001ULL >> 48
        overlap[i] = overlap_of(ones * (u != v), degrees[u], degrees[v])
    free(rows)
    return OK


@cython.final
cdef class Extractor:
    """One thread's scratch for extracting and weighting many ego networks."""
    cdef Friends whole
    cdef Formula formula
    cdef const int32_t[::1] people
    cdef Ties members, ties
    cdef int32_t ego  # the user's place among the members
    cdef int32_t* places  # node -> its place among the members
    cdef uint64_t* is_member  # a bit a node, which stays in the fastest cache
    cdef int32_t* numbers  # the ends of the edges, then their pairs in the counts, then the members' numbers there
    cdef double* strength
    cdef int64_t number_capacity, strength_capacity
    cdef uint32_t fetched

    def __cinit__(self, Friends whole, Formula formula, const int32_t[::1] people):
        self.whole, self.formula, self.people = whole, formula, people
        self.members, self.ties = Ties(), Ties()
        self.places = <int32_t*>allocate(whole.n, sizeof(int32_t))
        self.is_member = <uint64_t*>allocate(whole.n // 64, sizeof(uint64_t))

    def __dealloc__(self):
        free(self.places)
        free(self.is_member)
        free(self.numbers)
        free(self.strength)

    cdef Status gather(self, int32_t user, ThreadPool pool) noexcept nogil:
        cdef const Arc* arcs = self.whole.arcs
        cdef uint64_t* is_member = self.is_member
        cdef FriendRange span = self.whole.spans[user]
        cdef int32_t arc, i, node
        cdef uint32_t fetched = 0
        cdef Tie* tie
        self.members.size = self.ties.size = 0
        if not self.members.room_for(span.stop - span.start + 1):
            return NO_MEMORY
        self.members.put(user, 0, 0, True)
        for arc in range(span.start, span.stop):
            self.members.put(arcs[arc].to, 0, 0, True)
        cdef Status status = self.members.sort(pool)
        if status != OK:
            return status
        cdef Tie* members = self.members.items
        for i in range(self.members.size):
            node = members[i].key
            self.places[node] = i
            is_member[node >> 6] |= <uint64_t>1 << (node & 63)
            members[i].u, members[i].v = self.whole.spans[node].start, self.whole.spans[node].split
        for i in range(self.members.size):  # reads that nothing waits for fetch the arcs of many members at once
            for arc in range(8):
                fetched += arcs[max(0, min(members[i].u + 8 * arc, members[i].v - 1))].to if span.stop else 0
        self.fetched = fetched
        for i in range(self.members.size):
            span = self.whole.spans[members[i].key]
            if pool.stopped() or not self.ties.room_for(span.split - span.start + 1):
                status = STOPPED if pool.stopped() else NO_MEMORY
                break
            self.ties.put(span.loop, i, members[i].key, span.loop >= 0)
            tie = self.ties.items + self.ties.size
            for arc in range(span.start, span.split):
                node = arcs[arc].to
                tie[0] = Tie(arcs[arc].edge, i, node)
                tie += is_member[node >> 6] >> (node & 63) & 1
            self.ties.size = tie - self.ties.items
        for i in range(self.members.size):
            is_member[members[i].key >> 6] = 0
        for i in range(self.ties.size):
            self.ties.items[i].v = self.places[self.ties.items[i].v]
        self.ego = self.places[user]
        return self.ties.sort(pool) if status == OK else status

    cdef Status lay_out(self) noexcept nogil:
        cdef int64_t m = self.ties.size
        if not (
            reserve(&self.numbers, &self.number_capacity, 3 * m + self.members.size, sizeof(int32_t))
            and reserve(&self.strength, &self.strength_capacity, m, sizeof(double))
        ):
            return NO_MEMORY
        self.ties.write_ends(self.numbers)
        return OK

    cdef void weigh(self) noexcept nogil:
        cdef int64_t m = self.ties.size, u
        cdef int32_t* pairs = self.numbers + 2 * m
        cdef int32_t* people = self.numbers + 3 * m
        if self.formula.counts is not None:
            for u in range(self.members.size):
                people[u] = self.people[self.members.items[u].key]
            self.formula.counts.find(self.numbers, m, people, pairs)
        self.formula.apply(self.strength, pairs, m)

    def network(self, int32_t user, ThreadPool pool):
        """The friends, the ego's place among all members, the ends of the edges as such places, and the strengths."""
        cdef Status status
        with nogil:
            status = self.gather(user, pool)
            if status == OK:
                status = self.lay_out()
            if status == OK and self.members.size <= SMALL:
                status = overlaps_by_bits(self.members.size, self.numbers, self.ties.size, self.strength)
                if status == OK:
                    self.weigh()
        pool.check(status)
        pairs, strengths = np.empty((self.ties.size, 2), dtype=np.int32), np.empty(self.ties.size)
        cdef int32_t[:, ::1] ends = pairs
        cdef double[::1] strength = strengths
        if self.ties.size:
            memcpy(&ends[0, 0], self.numbers, 2 * self.ties.size * sizeof(int32_t))
            if self.members.size > SMALL:
                strength = strengths = overlaps(self.members.size, pairs, 0, pool)
                memcpy(self.strength, &strength[0], self.ties.size * sizeof(double))
                with nogil:
                    self.weigh()
            memcpy(&strength[0], self.strength, self.ties.size * sizeof(double))
        nodes = np.empty(self.members.size - 1, dtype=np.int32)
        cdef int32_t[::1] friends = nodes
        cdef int32_t i
        for i in range(friends.shape[0]):
            friends[i] = self.members.items[i + (i >= self.ego)].key
        return nodes, self.ego, pairs, strengths

    def without_ego(self, const int32_t[::1] group):
        """Given the groups of the last `network`: those of the friends alone, and the modularity of the whole."""
        cdef double* degree = <double*>allocate(group.shape[0], sizeof(double))
        cdef double total = 0, inner = 0, expected = 0, strength
        cdef double scale = 1 / max(1, self.formula.floor)  # so that no sum overflows
        cdef int32_t i, a, b
        for i in range(self.ties.size):
            a, b = group[self.ties.items[i].u], group[self.ties.items[i].v]
            strength = self.strength[i] * scale
            degree[a] += strength
            degree[b] += strength
            total += strength
            inner += strength * (a == b)
        for i in range(group.shape[0]):
            expected += (degree[i] / (2 * total)) ** 2
        free(degree)
        groups = np.empty(group.shape[0] - 1, dtype=np.int32)
        cdef int32_t[::1] kept = groups
        for i in range(kept.shape[0]):
            kept[i] = group[i + (i >= self.ego)]
        return groups, inner / total - expected if total else 0.0
