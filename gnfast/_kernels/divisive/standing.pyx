# Idea: Girvan-Newman on a standing sample of paths. The next edge is the best of three: the one with the highest
#   count, the best bridge, whose score is exact, and the exact method's next, from the components handed over to it.
#   The sample grows and shrinks so that the top edge carries about `support` paths.
# Invariant: `component` labels the sampled components and is negative elsewhere.
# Cost: about `support` bidirectional searches a removal, and O(n + m) a split.
cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.stdlib cimport free
from libc.string cimport memset

from gnfast._kernels.base.common cimport NO_MEMORY, OK, STOPPED, Status, random_stream
from gnfast._kernels.base.csr cimport CSR, degree, drop_arc, restore_arc
from gnfast._kernels.base.threads cimport ThreadPool
from gnfast._kernels.brandes.blocks cimport BlockFinder, Component, cut_component, is_uncut
from gnfast._kernels.brandes.scorer cimport ALL_WORKERS, Scorer
from gnfast._kernels.divisive.exact cimport ExactEngine
from gnfast._kernels.divisive.handover cimport exact_is_cheaper, largest_block, search_work
from gnfast._kernels.divisive.live_edges cimport LiveEdges
from gnfast._kernels.divisive.sample cimport Sample
from gnfast._kernels.divisive.two_core cimport TwoCore
from gnfast._kernels.paths.bidirectional cimport BidirectionalSearch, PairSet, look_for_detour
from gnfast._kernels.paths.sampler cimport PathSampler

import numpy as np

cdef double SURPLUS = 1.3  # the sample shrinks once the top edge carries this many times the support

cdef enum:
    AMPLE = 32  # times the support: the least sample where that is affordable, since early splits matter most
    FIRST_PATHS = 8  # times the support: the least that a component is expected to need
    MAX_SAMPLE = 1 << 30
    DRAW_WORK = 1000  # in the units of handover.pxd
    ARC_WORK = 4
    ARC_WORK_WITH_LENGTHS = 25
    FEW_NODES = 400  # the exact method keeps such a component for good, and so may run ahead in it


cdef struct Part:
    int32_t n  # of the component
    CSR block  # its largest, for the size only


cdef struct Candidate:
    double score
    int32_t edge


cdef inline bint beats(Candidate one, Candidate other) noexcept nogil:
    return one.score > other.score or (one.score == other.score and one.edge < other.edge)


@cython.final
cdef class StandingSample:
    cdef ExactEngine exact
    cdef LiveEdges live
    cdef TwoCore core
    cdef Sample sample
    cdef PathSampler sampler
    cdef int32_t support
    cdef int32_t shrunk_at  # the removals then; once for each, so that it cannot swing for ever
    cdef int32_t[::1] component, members, first_member, live_edges
    cdef int32_t[:, ::1] live_ends
    cdef double[::1] pairs_until
    cdef char[::1] run_memory
    cdef char[::1] uncounted  # by edge: not ranked by its count, because it is a bridge or was put back
    cdef Part largest  # of the sampled components
    cdef Candidate* best_of_run  # by run of 64 edges
    cdef Candidate bridge
    cdef double most_weakness
    cdef int32_t reviewed_at  # the horizon at the last look for components to take back
    cdef bint started, hands_over

    def __cinit__(self, ExactEngine exact, network, int32_t support, uint64_t seed, bint hands_over=True):
        """Without `hands_over` it samples for as long as it can, whatever that costs: a way to test it."""
        cdef int32_t n = network.n, m = len(network.ends)
        self.exact, self.live, self.support, self.core = exact, exact.live, support, TwoCore(network)
        self.component, self.members = np.zeros(n + 1, np.int32), np.empty(n + 1, np.int32)
        self.first_member, self.pairs_until = np.zeros(n + 1, np.int32), np.empty(n + 1)
        self.live_edges, self.live_ends = np.empty(m + 1, np.int32), np.empty((m + 1, 2), np.int32)
        self.uncounted, self.hands_over = np.zeros(m + 1, np.byte), hands_over
        self.run_memory = np.zeros((m // 64 + 1) * sizeof(Candidate), np.byte)
        self.best_of_run = <Candidate*>&self.run_memory[0]
        self.most_weakness = 1 if exact.weakness is None else np.max(exact.weakness, initial=1)
        exact.most_nodes_ahead = FEW_NODES
        self.sample = Sample(self.live.store, m, random_stream(seed, self.live.count))
        self.sample.component, self.sample.anchor = &self.component[0], &self.core.anchor[0]
        self.sample.pair_set = PairSet(&self.members[0], &self.first_member[0], &self.pairs_until[0], 0)
        self.sampler = self.sample.sampler
        self.sampler.csr = self.core.csr

    def advance(self, ThreadPool pool, int32_t k):
        """As `ExactEngine.advance`."""
        cdef Status status = OK
        if self.live.components >= k or not self.live.store.live:
            return
        self.sampler.join(pool, self.exact.cutoff)
        self.exact.scorer = Scorer(pool)
        self.exact.ahead = k >= self.live.store.n and pool.size > 1
        with nogil:
            if not self.started:
                self.started, status = True, self.survey(False)
            while status == OK and self.live.components < k and (self.sample.pair_set.groups or self.exact.heap_size):
                if pool.stopped():
                    status = STOPPED
                else:
                    status = self.step() if self.sample.pair_set.groups else self.exact_step()
                pool.fraction = self.exact.fraction_done(k, not self.sample.pair_set.groups)
        self.exact.scorer = None
        pool.check(status)

    cdef double weakness(self, int32_t edge) noexcept nogil:
        return 1 if self.exact.weakness is None else self.exact.weakness[edge]

    cdef double pairs(self) noexcept nogil:
        """In the sampled components."""
        return self.pairs_until[self.sample.pair_set.groups - 1] / 2

    cdef int32_t horizon(self) noexcept nogil:
        """The removals that a sample is expected to serve: as many as have been made, less the cheap splits."""
        return self.live.count - (self.live.components - self.exact.first_components)

    cdef bint is_too_dear(self, const Part* part, double paths, double on_top) noexcept nogil:
        """Whether the exact method beats drawing so many paths, and `on_top` of them again after each removal."""
        cdef double draws = self.sampler.searched + 1.0, arcs = self.sampler.work(False) + self.sampler.work(True)
        cdef double search = arcs / draws * (ARC_WORK if part.block.length == NULL else ARC_WORK_WITH_LENGTHS)
        cdef double draw = DRAW_WORK + min(search, 0.4 * search_work(&part.block))  # the mean is of larger graphs too
        cdef double removals = self.horizon(), work = (paths + removals * on_top) * draw
        return self.hands_over and exact_is_cheaper(work, removals, &part.block, (self.sampler.found + 1) / draws)

    cdef void note_bridge(self, int32_t edge, double one_side, double other_side) noexcept nogil:
        """Rank it by its exact score, if it passes the size guard; under a cutoff only the guard applies."""
        cdef Candidate candidate = Candidate(one_side * other_side * self.weakness(edge), edge)
        if min(one_side, other_side) < self.exact.min_size:
            self.uncounted[edge] = True
        elif self.exact.cutoff == INFINITY:
            self.uncounted[edge] = True
            if beats(candidate, self.bridge):
                self.bridge = candidate
        self.sample.changed[edge // 64] = True

    cdef Status survey(self, bint all_leave) noexcept nogil:
        """Label the sampled components afresh, score their bridges, and hand over those that are too dear."""
        cdef BlockFinder* finder = &self.exact.scorer.scratches.finder
        cdef Component* component
        cdef const int32_t* ends
        cdef int32_t n = self.live.store.n, m = 0, edge, root
        cdef bint exact_bridges = self.exact.cutoff == INFINITY
        cdef Status status = OK
        for edge in range(self.sample.m):
            ends = self.live.store.entries[edge].end
            self.live_edges[m], self.live_ends[m, 0], self.live_ends[m, 1] = edge, ends[0], ends[1]
            m += self.live.store.alive[edge] != 0 and self.component[ends[0]] >= 0
        if not self.exact.take_in(n, m, &self.live_ends[0, 0], &self.live_edges[0], ALL_WORKERS):
            return NO_MEMORY
        self.component[:] = -1
        self.sample.pair_set.groups, self.largest.block.n, self.bridge = 0, 0, Candidate(-1, -1)
        for root in range(n):
            if status == OK and is_uncut(finder, root) and degree(&finder.csr, root):
                component = cut_component(finder, root, exact_bridges, &self.sampler.pool.stopping)
                if component == NULL:
                    return STOPPED if self.sampler.pool.stopped() else NO_MEMORY
                if all_leave or not self.keep(component):
                    status = self.exact.adopt(component, &self.live_edges[0])
        if status == OK and self.sample.pair_set.groups:
            self.core.lay_out(&finder.csr, &self.live_edges[0], exact_bridges)
        memset(self.sample.changed, True, self.sample.m // 64 + 1)
        return self.sample.purge() if status == OK else status

    cdef Status exact_step(self) noexcept nogil:
        """While nothing is sampled: the exact method's next round, or now and then a look for components to sample."""
        cdef const Component* component
        cdef const int32_t* ends
        cdef int32_t edge, place = 0, before = self.exact.heap_size
        cdef Part part
        if self.horizon() <= self.reviewed_at + self.reviewed_at // 4:
            return self.exact.step()
        self.reviewed_at = self.horizon()
        cdef double on_top = 2 * self.support  # with a margin, or a component would soon be handed over again
        cdef double paths_a_pair = on_top * self.most_weakness / self.exact.top_score()
        while place < self.exact.heap_size:
            component, place = self.exact.removals[self.exact.heap[place]].owner, place + 1
            if component == NULL or component.n <= FEW_NODES:
                continue
            part = Part(component.n, largest_block(component))
            if not self.is_too_dear(&part, max(FIRST_PATHS * on_top, paths_a_pair * part.n * part.n / 2), on_top):
                for edge in range(component.m):
                    ends = self.live.store.entries[component.edge[edge]].end
                    self.component[ends[0]] = self.component[ends[1]] = 0
                self.exact.give_back(place - 1)
                place = 0
        return self.survey(False) if self.exact.heap_size < before else OK

    cdef bint keep(self, Component* component) noexcept nogil:
        """Add the component to `pair_set` and free its layout, unless the exact method is cheaper there."""
        cdef Part part = Part(component.n, largest_block(component))
        cdef int32_t i, slot, edge, label = self.sample.pair_set.groups, first = self.first_member[label]
        if part.block.n <= 2 or self.is_too_dear(&part, FIRST_PATHS * self.support, self.support):
            return False
        if part.block.n > self.largest.block.n:
            self.largest = part
        self.first_member[label + 1] = first + part.n
        self.pairs_until[label] = (self.pairs_until[label - 1] if label else 0) + part.n * (part.n - 1.0)
        self.sample.pair_set.groups += 1
        for i in range(part.n):
            self.members[first + i], self.component[component.origin[i]] = component.origin[i], label
        for i in range(component.blocks):
            slot = component.first_slot[i]
            if component.first_slot[i + 1] == slot + 2:
                edge = self.live_edges[component.edge[component.first_edge[i]]]
                self.note_bridge(edge, component.weight[slot], component.weight[slot + 1])
        free(component)
        return True

    cdef Candidate most_counted(self) noexcept nogil:
        """The edge with the highest count times weakness, or edge -1 if no path is on any."""
        cdef Candidate best = Candidate(0, -1), found
        cdef int32_t run, edge, most, m = self.sample.m
        cdef const int32_t* count = self.sample.count
        cdef const double* weakness = NULL if self.exact.weakness is None else &self.exact.weakness[0]
        cdef double value
        for run in range(m // 64 + 1):
            if self.sample.changed[run]:
                most = 0
                for edge in range(64 * run, min(64 * run + 64, m)):
                    most = max(most, count[edge])
                if most * self.most_weakness <= best.score:  # no rival, so it can stay as it is
                    continue
                self.sample.changed[run], found = False, Candidate(0, -1)
                for edge in range(64 * run, min(64 * run + 64, m)):
                    value = count[edge] if weakness == NULL else count[edge] * weakness[edge]
                    if value > found.score and not self.uncounted[edge]:
                        found = Candidate(value, edge)
                self.best_of_run[run] = found
            if self.best_of_run[run].score > best.score:
                best = self.best_of_run[run]
        return best

    cdef Status step(self) noexcept nogil:
        """Do one thing: resize the sample, hand components over, or remove an edge."""
        cdef Candidate top = self.most_counted()
        cdef int64_t size = self.sample.active, more = size // 16 + 64, least = AMPLE * <int64_t>self.support
        cdef double pairs_each = self.pairs() / max(size, 1)
        cdef double known = max(self.bridge.score, self.exact.top_score())
        cdef double support = self.sample.count[top.edge] if top.edge >= 0 else 0
        top.score *= pairs_each
        if top.score < known:  # what matters is the count that a rival of the known score would have
            support = max(support, known / self.most_weakness / pairs_each)
        cdef double paths = 0.5 * self.largest.n * self.largest.n * size / self.pairs()  # in the largest component
        cdef bint may_grow = size < min(4 * max(<int64_t>self.sample.m, least), <int64_t>MAX_SAMPLE)  # O(m) memory
        if support < self.support and may_grow:
            if self.is_too_dear(&self.largest, paths, self.support):
                return self.survey(True)
            return self.sample.resize(size + more)
        cdef double wanted = 1.5 * support  # paths beyond the support must be cheap with room to spare
        if self.is_too_dear(&self.largest, paths, wanted):
            least = min(least, size - more)
        if support > SURPLUS * self.support and size > least and self.shrunk_at < self.live.count:
            self.shrunk_at = self.live.count
            return self.sample.resize(max(least, <int64_t>(size * (1 + SURPLUS) / 2 * self.support / support)))
        if size + more <= least and not self.is_too_dear(&self.largest, paths, wanted * (size + more) / max(size, 1)):
            return self.sample.resize(size + more)
        if top.edge >= 0 and top.score > known and top.score * self.correction(top.edge, pairs_each) > known:
            return self.remove_counted(top)
        if top.edge < 0 and support < self.support:  # the largest sample has not seen a single path
            return self.survey(True)
        if self.exact.heap_size and (
            self.bridge.edge < 0 or self.exact.goes_before(self.bridge.score, self.bridge.edge)
        ):
            return self.exact.step()
        return self.split(self.bridge)

    cdef double correction(self, int32_t edge, double pairs_each) noexcept nogil:
        """A factor for the edge's count: those of its paths that also cross the best bridge share its known error."""
        cdef int32_t bridge = self.bridge.edge
        if bridge < 0 or not self.sample.count[bridge]:
            return 1
        cdef double truth = self.bridge.score / (self.weakness(bridge) * pairs_each * self.sample.count[bridge])
        return 1 + self.sample.share_across(edge, bridge) * (truth * (1 - 1e-9) - 1)

    cdef Status remove_counted(self, Candidate top) noexcept nogil:
        """Remove the edge, unless it turns out to be a bridge that is to be ranked as one."""
        cdef BidirectionalSearch* search = self.sampler.searches
        cdef const int32_t* ends = self.live.store.entries[top.edge].end
        cdef const int32_t* first = &self.first_member[self.component[ends[0]]]
        cdef int32_t i, cut_off = 0, u = self.core.anchor[ends[0]], v = self.core.anchor[ends[1]]
        drop_arc(self.core.csr, u, top.edge)
        drop_arc(self.core.csr, v, top.edge)
        cdef Status status = look_for_detour(search, u, v)
        if status == OK and not search.hops:
            restore_arc(self.core.csr, u)
            restore_arc(self.core.csr, v)
            for i in range(search.reached[search.exhausted]):
                cut_off += self.core.weight[search.order[search.exhausted][i]]
            self.note_bridge(top.edge, cut_off, first[1] - first[0] - cut_off)
            return OK if self.uncounted[top.edge] else self.split(top)
        if status == OK:
            self.live.record(top.edge, top.score)
            self.live.end_round()
            status = self.sample.avoid(top.edge)
        return status

    cdef Status split(self, Candidate bridge) noexcept nogil:
        self.live.record(bridge.edge, bridge.score)
        self.live.components += 1
        self.live.end_round()
        return self.survey(False)
