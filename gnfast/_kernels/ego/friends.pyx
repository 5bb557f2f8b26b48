# Idea: the arcs of an undirected graph, packed by node and oriented by degree (Chiba and Nishizeki 1985), for scans
#   that a hub cannot slow down. Arcs are dealt into a few hundred buckets of nodes, and then ordered inside each:
#   writing each straight to its place would miss the cache every time.
# Invariant: a node has at most sqrt(2m) upward arcs. The order of arcs does not depend on the threads.
# Cost: O(n + m) to pack, and 16 bytes an edge. The common friends of an edge take the smaller degree of its ends.
cimport cython
from libc.stdlib cimport free, malloc
from libc.string cimport memcpy, memset

from gnfast._kernels.base.common cimport NO_MEMORY, OK, STOPPED, allocate

import numpy as np

cdef enum:
    NODES_PER_ITEM = 256
    POLL = 0xffff


@cython.final
cdef class Friends:
    def __cinit__(self, int32_t n, const int32_t[:, ::1] ends, ThreadPool pool):
        self.n, self.m, self.pool, self.shift = n, ends.shape[0], pool, 8
        while n >> self.shift > 256 and self.shift < 16:
            self.shift += 1
        self.buckets, self.chunks = (n + (1 << self.shift) - 1) >> self.shift, pool.size
        cdef uint8_t[::1] memory = np.empty(2 * self.m * sizeof(Arc) + n * sizeof(FriendRange) + 1, dtype=np.uint8)
        cdef uint16_t[::1] owners = np.empty(2 * self.m + 1, dtype=np.uint16)
        cdef int32_t[::1] degrees = np.zeros(n + 1, dtype=np.int32)
        cdef int32_t[:, ::1] cursors = np.zeros((self.chunks, self.buckets + 16), dtype=np.int32)  # a cache line apart
        cdef int32_t bucket, chunk, total = 0
        cdef Status status
        self.memory, self.ends = (memory, degrees), &ends[0, 0] if self.m else NULL
        self.arcs, self.owners, self.degrees, self.cursors = <Arc*>&memory[0], &owners[0], &degrees[0], &cursors[0, 0]
        self.spans = <FriendRange*>(self.arcs + 2 * self.m)
        with nogil:
            status = pool.run(count_item, <void*>self, self.chunks)
            for bucket in range(self.buckets):
                for chunk in range(self.chunks):
                    total, cursors[chunk, bucket] = total + cursors[chunk, bucket], total
            if status == OK:
                memset(self.spans, -1, n * sizeof(FriendRange))
                status = pool.run(deal_item, <void*>self, self.chunks)
            if status == OK:
                status = pool.run(measure_item, <void*>self, self.buckets)
            if status == OK:
                status = pool.run(order_item, <void*>self, self.buckets)
        pool.check(status)

    cdef Status deal(self, int64_t chunk, bint only_count) noexcept nogil:
        cdef const int32_t* ends = self.ends
        cdef int32_t* cursors = self.cursors + chunk * (self.buckets + 16)
        cdef Arc* arcs = self.arcs
        cdef uint16_t* owners = self.owners
        cdef int32_t key, u, v, slot, shift = self.shift, low = (1 << shift) - 1
        for key in range(2 * (self.m * chunk // self.chunks), 2 * (self.m * (chunk + 1) // self.chunks)):
            u, v = ends[key], ends[key ^ 1]
            if u != v:
                slot = cursors[u >> shift]
                cursors[u >> shift] = slot + 1
                if not only_count:
                    arcs[slot], owners[slot] = Arc(v, key), u & low
            else:
                self.spans[u].loop = key & ~1
            if key & POLL == 0 and self.pool.stopped():
                return STOPPED
        return OK

    cdef Status measure(self, int64_t bucket) noexcept nogil:
        """The degrees and spans of a bucket's nodes."""
        cdef const int32_t* stops = self.cursors + (self.chunks - 1) * (self.buckets + 16)
        cdef int32_t first = bucket << self.shift, start = stops[bucket - 1] if bucket else 0, i
        for i in range(start, stops[bucket]):
            self.degrees[first + self.owners[i]] += 1
        for i in range(first, first + min(self.n - first, 1 << self.shift)):
            self.spans[i].start, self.spans[i].stop = start, start + self.degrees[i]
            start += self.degrees[i]
        return OK

    cdef Status order(self, int64_t bucket) noexcept nogil:
        """Upward arcs fill a span from its front, and downward ones from its back."""
        cdef int32_t first = bucket << self.shift, count = min(self.n - first, 1 << self.shift)
        cdef int32_t start = self.spans[first].start, size = self.spans[first + count - 1].stop - start, i, u, down
        cdef const int32_t* degrees = self.degrees
        cdef Arc* dealt = <Arc*>malloc(size * sizeof(Arc) + 2 * count * sizeof(int32_t))
        if dealt == NULL:
            return NO_MEMORY
        cdef int32_t* cursors = <int32_t*>(dealt + size)
        memcpy(dealt, self.arcs + start, size * sizeof(Arc))
        for u in range(count):
            cursors[2 * u], cursors[2 * u + 1] = self.spans[first + u].start, self.spans[first + u].stop - 1
        for i in range(size):
            u = self.owners[start + i]
            down = (<int64_t>degrees[first + u] << 32 | (first + u)) > (
                <int64_t>degrees[dealt[i].to] << 32 | dealt[i].to
            )
            self.arcs[cursors[2 * u + down]] = dealt[i]
            cursors[2 * u + down] += 1 - 2 * down
            if i & POLL == 0 and self.pool.stopped():
                break
        for u in range(count):
            self.spans[first + u].split = cursors[2 * u]
        free(dealt)
        return STOPPED if self.pool.stopped() else OK

    cdef Status overlaps_below(self, int32_t u, uint8_t* marks, double* overlap) noexcept nogil:
        """The overlap of each edge whose upper end is u. `marks` is all 0 before and after."""
        cdef FriendRange span = self.spans[u]
        cdef const Arc* arcs = self.arcs
        cdef int32_t arc, step, v, common
        if span.loop >= 0:
            overlap[span.loop >> 1] = 0
        for arc in range(span.start, span.stop):
            marks[arcs[arc].to] = 1
        for arc in range(span.split, span.stop):
            v, common = arcs[arc].to, 0
            for step in range(self.spans[v].start, self.spans[v].stop):
                common += marks[arcs[step].to]
            overlap[arcs[arc].edge >> 1] = overlap_of(common, self.degrees[u], self.degrees[v])
        for arc in range(span.start, span.stop):
            marks[arcs[arc].to] = 0
        return STOPPED if self.pool.stopped() else OK


cdef Status count_item(void* friends, int64_t chunk, int worker) noexcept nogil:
    return (<Friends>friends).deal(chunk, True)


cdef Status deal_item(void* friends, int64_t chunk, int worker) noexcept nogil:
    return (<Friends>friends).deal(chunk, False)


cdef Status measure_item(void* friends, int64_t bucket, int worker) noexcept nogil:
    return (<Friends>friends).measure(bucket)


cdef Status order_item(void* friends, int64_t bucket, int worker) noexcept nogil:
    return (<Friends>friends).order(bucket)


cdef struct OverlapJob:
    void* friends
    uint8_t* marks  # n for each worker
    double* overlap
    int32_t min_degree


cdef Status overlap_item(void* context, int64_t item, int worker) noexcept nogil:
    cdef OverlapJob* job = <OverlapJob*>context
    cdef int64_t n = (<Friends>job.friends).n, u
    for u in range(item * NODES_PER_ITEM, min(n, (item + 1) * NODES_PER_ITEM)):
        if (<Friends>job.friends).degrees[u] >= job.min_degree:
            if (<Friends>job.friends).overlaps_below(u, job.marks + worker * n, job.overlap) != OK:
                return STOPPED
    if worker == 0:
        (<Friends>job.friends).pool.fraction = <double>item * NODES_PER_ITEM / n
    return OK


def overlaps(int32_t n, const int32_t[:, ::1] ends, int32_t min_degree, ThreadPool pool):
    """2 x common friends / (deg u + deg v - 2) for each edge with an end of `min_degree` or more; NaN for the rest."""
    cdef Friends friends = Friends(n, ends, pool)
    result = np.full(ends.shape[0], np.nan)
    cdef double[::1] overlap = result
    cdef Status status
    if not ends.shape[0]:
        return result
    cdef OverlapJob job = OverlapJob(<void*>friends, NULL, &overlap[0], min_degree)
    job.marks = <uint8_t*>allocate(<size_t>n * pool.size, 1)
    with nogil:
        status = pool.run(overlap_item, &job, (n + NODES_PER_ITEM - 1) // NODES_PER_ITEM)
    free(job.marks)
    pool.check(status)
    return result
