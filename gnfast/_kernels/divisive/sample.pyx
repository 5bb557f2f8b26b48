# Idea: a standing sample of shortest paths with a count per edge. A uniform shortest path that avoids a removed edge
#   is still a uniform shortest path, so a removal redraws only the paths that crossed it, each for its own pair.
#   Only the first `active` paths count. The rest lie dormant at no cost, and are mended if they are needed again.
# Invariant: each active path is on the chain of each of its edges; chains may also hold paths that have since moved.
# Cost: a bidirectional search a draw, and 12 bytes a hop of the stored paths.
cimport cython
from libc.stdint cimport INT32_MAX
from libc.stdlib cimport free, malloc
from libc.string cimport memcpy, memset

from gnfast._kernels.paths.bidirectional cimport draw_pair
from gnfast._kernels.base.common cimport NO_MEMORY, OK, STOPPED, Arc, allocate, random_stream, reserve
from gnfast._kernels.paths.sampler cimport DETOURS, NEW_PAIRS, Order

cdef enum:
    ORDERS_AT_ONCE = 1024


@cython.final
cdef class Sample:
    def __cinit__(self, HashList store, int32_t m, uint64_t seed):
        self.store, self.m, self.seed, self.sampler = store, m, seed, PathSampler(~seed)
        self.first_link, self.count = <int32_t*>allocate(m, sizeof(int32_t)), <int32_t*>allocate(m, sizeof(int32_t))
        self.changed = <char*>allocate(m // 64 + 1, 1)

    def __dealloc__(self):
        free(self.paths)
        free(self.arcs)
        free(self.links)
        free(self.first_link)
        free(self.count)
        free(self.changed)

    cdef void count_edges(self, const Path* path, int32_t step) noexcept nogil:
        cdef int64_t i
        for i in range(path.first, path.first + path.hops):
            self.count[self.arcs[i] >> 1] += step
            self.changed[self.arcs[i] >> 7] = True

    cdef bint is_wanted(self, const Path* path) noexcept nogil:
        return self.component[path.source] == self.component[path.target] and self.component[path.source] >= 0

    cdef int32_t lost_arc(self, const Path* path) noexcept nogil:
        """An arc of the path whose edge has been removed, or -1."""
        cdef int64_t i
        for i in range(path.first, path.first + path.hops):
            if not self.store.alive[self.arcs[i] >> 1]:
                return self.arcs[i]
        return -1

    cdef bint crosses(self, const Path* path, int32_t edge) noexcept nogil:
        cdef int64_t i
        for i in range(path.first, path.first + path.hops):
            if self.arcs[i] >> 1 == edge:
                return True
        return False

    cdef double share_across(self, int32_t edge, int32_t other) noexcept nogil:
        """Roughly, the share of the active paths on `edge` that also cross `other`. A path may be seen twice."""
        cdef int32_t number, on_edge = 0, on_both = 0, link = self.first_link[edge]
        while link:
            number, link = self.links[link - 1].path, self.links[link - 1].next
            if number < self.active and self.crosses(self.paths + number, edge):
                on_edge += 1
                on_both += self.crosses(self.paths + number, other)
        return on_both / max(<double>on_edge, 1.0)

    cdef bint link(self, int32_t number) noexcept nogil:
        cdef const Path* path = self.paths + number
        cdef int64_t i, wanted = self.links_used + path.hops
        if wanted > INT32_MAX or not reserve(&self.links, &self.link_capacity, wanted, sizeof(Link)):
            return False
        for i in range(path.first, path.first + path.hops):
            self.links[self.links_used] = Link(number, self.first_link[self.arcs[i] >> 1])
            self.links_used += 1
            self.first_link[self.arcs[i] >> 1] = self.links_used
        return True

    cdef bint order(self, int32_t number, bint backwards) noexcept nogil:
        """Have a path that is not counted drawn anew. False means no memory."""
        cdef Path* path = self.paths + number
        self.hops_stored, path.hops = self.hops_stored - path.hops, 0
        if backwards:
            path.source, path.target = path.target, path.source
        cdef int32_t source = self.anchor[path.source], target = self.anchor[path.target]
        return source == target or self.sampler.order(number, source, target)

    cdef Status fill_orders(self, PairKind kind) noexcept nogil:
        cdef const Order* order
        cdef Path* path
        cdef Arc arc
        cdef int64_t i
        cdef int32_t hop, forwards
        cdef Status status = self.sampler.fill(kind)
        if status != OK:
            return status
        for i in range(self.sampler.order_count):
            order = self.sampler.orders + i
            path = self.paths + order.path
            if order.hops > path.room:
                if not reserve(&self.arcs, &self.arc_capacity, self.arcs_used + order.hops, sizeof(int32_t)):
                    return NO_MEMORY
                path.first, path.room = self.arcs_used, order.hops
                self.arcs_used += path.room
            path.hops = order.hops
            self.hops_stored += path.hops
            for hop in range(path.hops):
                arc = order.arcs[hop]
                forwards = arc.to == self.anchor[self.store.entries[arc.edge].end[1]]
                self.arcs[path.first + hop] = 2 * arc.edge + forwards
            self.count_edges(path, 1)
            if not self.link(order.path):
                return NO_MEMORY
        self.sampler.order_count = 0
        return status

    cdef Status resize(self, int32_t active) noexcept nogil:
        """Let the first `active` paths count, drawing new pairs from `pair_set` where there are too few."""
        cdef Path* path
        cdef uint64_t random
        cdef Status status = OK
        if not reserve(&self.paths, &self.path_capacity, active, sizeof(Path)):
            return NO_MEMORY
        while self.active > active:
            self.active -= 1
            self.count_edges(self.paths + self.active, -1)
        while self.active < active and status == OK:
            path = self.paths + self.active
            if self.active < self.stored and self.lost_arc(path) < 0:
                self.count_edges(path, 1)
            else:
                if self.active == self.stored:
                    memset(path, 0, sizeof(Path))
                    random = random_stream(self.seed, self.pairs_drawn)
                    draw_pair(&self.pair_set, &random, &path.source, &path.target)
                    self.stored, self.pairs_drawn = self.stored + 1, self.pairs_drawn + 1
                status = OK if self.order(self.active, False) else NO_MEMORY
            self.active += 1
            if status == OK and (self.sampler.order_count == ORDERS_AT_ONCE or self.active == active):
                status = self.fill_orders(NEW_PAIRS)
        return status

    cdef Status avoid(self, int32_t edge) noexcept nogil:
        """Redraw the active paths across a removed edge that was no bridge, all from the same side of it."""
        cdef int32_t number, arc, link = self.first_link[edge]
        while link:
            number, link = self.links[link - 1].path, self.links[link - 1].next
            arc = self.lost_arc(self.paths + number) if number < self.active else -1
            if arc >= 0:
                self.count_edges(self.paths + number, -1)
                if not self.order(number, arc & 1):
                    return NO_MEMORY
        cdef Status status = self.fill_orders(DETOURS)
        if status == OK and self.links_used > 2 * self.hops_stored + self.m:
            return self.purge()
        return status

    cdef Status purge(self) noexcept nogil:
        """Drop the pairs that are no longer wanted, and all that is outdated in `arcs` and in the chains."""
        cdef int32_t* arcs = <int32_t*>malloc((self.hops_stored + 1) * sizeof(int32_t))
        cdef int32_t number, active = self.active, stored = self.stored
        cdef Path path
        if arcs == NULL:
            return NO_MEMORY
        self.arc_capacity = self.hops_stored + 1
        self.active = self.stored = self.arcs_used = self.links_used = 0
        for number in range(stored):
            path = self.paths[number]
            if self.is_wanted(&path):
                if path.hops:
                    memcpy(arcs + self.arcs_used, self.arcs + path.first, path.hops * sizeof(int32_t))
                path.first, path.room = self.arcs_used, path.hops
                self.paths[self.stored] = path
                self.arcs_used += path.hops
                self.stored += 1
                self.active += number < active
            elif number < active:
                self.count_edges(&path, -1)
        free(self.arcs)
        self.arcs, self.hops_stored = arcs, self.arcs_used
        memset(self.first_link, 0, self.m * sizeof(int32_t))
        for number in range(self.stored):
            if not self.link(number):
                return NO_MEMORY
        return STOPPED if self.sampler.pool.stopped() else OK
