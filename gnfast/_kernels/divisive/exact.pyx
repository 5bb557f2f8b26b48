# Idea: exact Girvan-Newman. Each component knows its next round of removals, and a heap merges the components'
#   sequences by score. A large component is updated by the whole pool. When the run goes to the end, small ones are
#   run ahead side by side, and their rounds wait in a tree until the heap reaches them.
# Invariant: a component's rounds depend on nothing outside it, so not on when or by whom they are carried out.
#   Rounding errors are relative to the highest score since the last fresh computation, so one follows whenever the
#   top score has fallen a thousandfold; they then stay far below the tolerance of ties.
# Cost: O(m) memory. A removal costs its update, and O(edges of the component) to find the next.
cimport cython
from libc.math cimport INFINITY, NAN, fabs, fmod, rint
from libc.stdlib cimport free, qsort

from gnfast._kernels.brandes.blocks cimport BlockFinder, cut_component, is_uncut, start_cutting
from gnfast._kernels.base.common cimport (
    NO_MEMORY, OK, STOPPED, allocate, atomic_exchange, atomic_store,
)
from gnfast._kernels.base.csr cimport degree
from gnfast._kernels.brandes.scorer cimport ALL_WORKERS, Scratch, room
from gnfast._kernels.base.threads cimport ThreadPool
from gnfast._kernels.divisive.update cimport PUT_BACK, SPLIT, Effect, forget_far_side, remove_edge, score_afresh

cdef enum:
    DRIFT_LIMIT = 1000
    SEARCHES_BETWEEN_LAYOUTS = 24  # a new layout costs about as much as two
    SMALL_COMPONENT = 20000  # edges
    WORK_AHEAD = 1 << 20  # edges of the components of the rounds that may be run ahead at a time

cdef double TIE_TOLERANCE = 1e-9


cdef int ascending(const void* one, const void* other) noexcept nogil:
    return (<const int32_t*>one)[0] - (<const int32_t*>other)[0]


cdef bint is_star(const Component* component) noexcept nogil:
    """Whether every edge is a bridge to a leaf."""
    cdef int32_t edge
    if component.blocks != component.m:
        return False
    for edge in range(component.m):
        if component.score[edge] != component.m:
            return False
    return True


cdef Status run_ahead(void* engine, int64_t item, int worker) noexcept nogil:
    return (<ExactEngine>engine).run_ahead(worker)


@cython.final
cdef class ExactEngine:
    def __cinit__(self, LiveEdges live, network, double[::1] weakness, int32_t min_size=1, bint all_ties=False,
                  decimals=None):
        """`weakness` multiplies the scores; a `min_size` above 1 needs it, writes to it, and excludes `all_ties`.

        With `decimals`, scores tie when they are equal after rounding.
        """
        self.min_size, self.most_nodes_ahead = min_size, network.n
        self.live, self.length, self.weakness = live, network.length, weakness
        self.tolerance, self.cutoff = network.tolerance, network.cutoff
        self.all_ties, self.rounding = all_ties, 0 if decimals is None else 10**decimals
        self.removals = <Removal*>allocate(len(network.ends), sizeof(Removal))
        self.m, self.first_components = len(network.ends), live.components
        self.heap = <int32_t*>allocate(self.m, sizeof(int32_t))
        self.stack = <int32_t*>allocate(self.m, sizeof(int32_t))

    def __dealloc__(self):
        cdef int32_t edge
        for edge in range(self.m):
            free(self.removals[edge].owner)
        free(self.removals)
        free(self.heap)
        free(self.stack)

    def advance(self, ThreadPool pool, int32_t k):
        """Remove rounds of edges until there are `k` components or more. After an exception the engine is spent."""
        cdef const int32_t[::1] edges
        cdef const int32_t[:, ::1] ends
        cdef Status status = OK
        cdef Removal start
        if self.live.components >= k or not self.live.store.live:
            return
        self.scorer, self.ahead = Scorer(pool), k >= self.live.store.n and pool.size > 1
        if not self.started:
            edges, ends = self.live.store.live_edges()
            with nogil:
                start.child = -1
                status = self.lay_out(self.live.store.n, edges.shape[0], &ends[0, 0], &edges[0], NULL, NULL, 0,
                                      &start, ALL_WORKERS)
                self.push_children(&start)
            self.started, self.work_at_start = True, self.work_left
        with nogil:
            while status == OK and self.heap_size and self.live.components < k:
                status = self.step()
                pool.fraction = self.fraction_done(k, True)
        self.scorer = None
        pool.check(status)

    cdef double lowest_tie(self, double top) noexcept nogil:
        if not self.rounding:
            return top - TIE_TOLERANCE * fabs(top)
        cdef double rounded = rint(rint(top * self.rounding * 1e4) / 1e4)  # halves go to even, whatever the noise
        return (rounded - 0.5 + (5e-5 if fmod(rounded, 2) else -5e-5)) / self.rounding

    cdef double fraction_done(self, int32_t k, bint alone) noexcept nogil:
        """For the progress bar. The work that is left tells only when the engine has the graph `alone`."""
        cdef double by_splits = <double>(self.live.components - self.first_components) / (k - self.first_components)
        cdef double by_work = 1 - self.work_left / self.work_at_start if alone else 0
        return by_work if alone and k >= self.live.store.n else max(by_work, by_splits)

    cdef bint is_small(self, const Removal* removal) noexcept nogil:
        cdef const Component* owner = removal.owner
        return owner != NULL and owner.m <= SMALL_COMPONENT and owner.n <= self.most_nodes_ahead

    cdef Status adopt(self, Component* component, const int32_t* edges) noexcept nogil:
        """Take over a component that was just cut from a graph whose edges have these numbers."""
        cdef Removal parent
        parent.child = -1
        cdef Status status = self.admit(component, edges, NULL, 0, &parent, ALL_WORKERS)
        self.push_children(&parent)
        self.work_at_start = max(self.work_at_start, self.work_left)
        return status

    cdef bint take_in(self, int32_t n, int32_t m, const int32_t* ends, const int32_t* edges, int worker) noexcept nogil:
        """Give the worker's finder a graph whose edges have these numbers. False means no memory."""
        cdef Scratch* scratch = self.scorer.scratches + max(worker, 0)
        cdef double* length = NULL
        cdef int32_t edge
        if self.length is not None:
            length = <double*>room(&scratch.lengths, m, sizeof(double))
            if length == NULL:
                return False
            for edge in range(m):
                length[edge] = self.length[edges[edge]]
        return start_cutting(&scratch.finder, n, m, ends, length, self.tolerance)

    cdef Status lay_out(self, int32_t n, int32_t m, const int32_t* ends, const int32_t* edges, const double* scores,
                        const int32_t* roots, double peak, Removal* parent, int worker) noexcept nogil:
        """Cut a graph into components and admit them. `roots` may give the ends of a bridge that `scores` count."""
        cdef BlockFinder* finder = &self.scorer.scratches[max(worker, 0)].finder
        cdef Component* component
        cdef int32_t i, root
        cdef Status status = OK if self.take_in(n, m, ends, edges, worker) else NO_MEMORY
        parent.splits = -1
        for i in range(n if roots == NULL else 2):
            root = i if roots == NULL else roots[i]
            if status != OK or not is_uncut(finder, root):
                continue
            parent.splits += 1
            if degree(&finder.csr, root):
                component = cut_component(finder, root, self.cutoff == INFINITY, &self.scorer.pool.stopping)
                if component == NULL:
                    return STOPPED if self.scorer.pool.stopped() else NO_MEMORY
                component.peak = peak
                status = self.admit(component, edges, scores, 0 if roots == NULL else n - component.n, parent, worker)
        return status

    cdef Status admit(self, Component* component, const int32_t* edges, const double* scores, int32_t lost,
                      Removal* parent, int worker) noexcept nogil:
        """Score a new layout, from `scores` less the pairs with `lost` nodes, or else afresh, and choose its round."""
        cdef Status status = OK
        cdef int32_t edge
        for edge in range(component.m):
            component.score[edge] = 0 if scores == NULL else scores[component.edge[edge]]
            component.edge[edge] = edges[component.edge[edge]]
            if self.weakness is not None:
                component.weakness[edge] = self.weakness[component.edge[edge]]
        if scores == NULL:
            status, component.peak = score_afresh(self.scorer, component, self.cutoff, worker), 0
        elif lost:
            status = forget_far_side(self.scorer, component, lost, worker)
        if status == OK:
            return self.choose(component, parent, worker)
        free(component)
        return status

    cdef Status renew(self, Component* component, Rescoring rescoring, Removal* parent, int worker) noexcept nogil:
        """Replace the component by new layouts of its live edges."""
        cdef double* scores = <double*>room(&self.scorer.scratches[max(worker, 0)].edges, component.m, 8 + 3 * 4)
        if scores == NULL:
            free(component)
            return NO_MEMORY
        cdef int32_t* edges = <int32_t*>(scores + component.m)
        cdef int32_t* ends = edges + component.m
        cdef int32_t[2] roots
        cdef const int32_t* node
        cdef int32_t edge, n = component.n, m = 0
        cdef double peak = component.peak
        for edge in range(component.m):
            node = component.node + component.first_slot[component.block[edge]]
            scores[m], edges[m] = component.score[edge], component.edge[edge]
            ends[2 * m], ends[2 * m + 1] = node[component.ends[2 * edge]], node[component.ends[2 * edge + 1]]
            if edge == parent.place:
                roots[0], roots[1] = ends[2 * m], ends[2 * m + 1]
            m += scores[m] != -INFINITY
        free(component)
        return self.lay_out(n, m, ends, edges, NULL if rescoring == AFRESH else scores,
                            &roots[0] if rescoring == AFTER_BRIDGE else NULL, peak, parent, worker)

    cdef int32_t find_ties(self, const Component* component, int32_t* ties, double* top) noexcept nogil:
        """List the places of the edges that tie for the top score, and count them."""
        cdef const double* score = component.score
        cdef const double* weakness = NULL if self.weakness is None else component.weakness
        cdef double value, best = -INFINITY, lowest = -1e300
        cdef int32_t place, i, seen = 0, count = 0
        for place in range(component.m):
            value = score[place] if weakness == NULL else score[place] * weakness[place]
            if value >= lowest:
                ties[seen] = place
                seen += 1
                if value > best:
                    best, lowest = value, self.lowest_tie(value)
        for i in range(seen):
            place = ties[count] = ties[i]
            count += (score[place] if weakness == NULL else score[place] * weakness[place]) >= lowest
        top[0] = best
        return count

    cdef Status choose(self, Component* component, Removal* parent, int worker) noexcept nogil:
        """Make the component's next round a child of `parent`. That round owns the component; a failure frees it."""
        cdef int32_t* ties = <int32_t*>room(&self.scorer.scratches[max(worker, 0)].ties, component.m, sizeof(int32_t))
        cdef int32_t i, count = 0, edge, first = self.m, mate = -1
        cdef double top
        cdef Removal* removal
        cdef Status status = NO_MEMORY if ties == NULL else OK
        if not self.all_ties and self.weakness is None and self.cutoff == INFINITY and is_star(component):
            self.choose_for_star(component, parent)
            free(component)
            return OK
        if status == OK:
            count = self.find_ties(component, ties, &top)
            if count and top * DRIFT_LIMIT < component.peak:
                status, component.peak = score_afresh(self.scorer, component, self.cutoff, worker), 0
                count = self.find_ties(component, ties, &top)
        if status != OK or not count:
            free(component)
            return status
        component.peak = max(component.peak, top)
        for i in range(count):
            edge = component.edge[ties[i]]
            if self.all_ties or edge < first:
                removal = self.removals + edge
                removal.place, removal.mate, removal.score = ties[i], mate, component.score[ties[i]]
                removal.child = -1
                if self.weakness is not None:
                    removal.score *= component.weakness[ties[i]]
                first, mate = edge, edge if self.all_ties else -1
        removal = self.removals + first
        removal.owner, removal.splits, removal.sibling = component, 0, parent.child
        removal.work_left = <float>component.n * component.m * component.m
        parent.child = first
        return OK

    cdef void choose_for_star(self, Component* component, Removal* parent) noexcept nogil:
        """All its rounds at once: the edges stay tied to the end, so they go in order, without a layout for each."""
        cdef int32_t i
        cdef Removal* removal
        qsort(component.edge, component.m, sizeof(int32_t), ascending)
        for i in range(component.m):
            removal = self.removals + component.edge[i]
            removal.score, removal.mate, removal.splits, removal.work_left = component.m - i, -1, 1, 1
            removal.child, removal.sibling, parent.child = -1, parent.child, component.edge[i]
            parent = removal

    cdef Status carry_out(self, int32_t first, int worker) noexcept nogil:
        cdef Removal* removal = self.removals + first
        cdef Component* component = removal.owner
        cdef Effect effect
        cdef int32_t edge = first
        removal.owner = NULL
        if removal.mate >= 0:  # two updates already cost about as much as starting afresh
            while edge >= 0:
                component.score[self.removals[edge].place] = -INFINITY
                edge = self.removals[edge].mate
            return self.renew(component, AFRESH, removal, worker)
        cdef Status status = remove_edge(self.scorer, component, removal.place, self.cutoff, self.min_size, worker,
                                         &effect)
        if status != OK:
            free(component)
            return status
        if effect == PUT_BACK:
            removal.put_back = True
            self.weakness[first] = component.weakness[removal.place] = NAN
        elif effect == SPLIT and self.cutoff == INFINITY:
            return self.renew(component, AFTER_BRIDGE, removal, worker)
        elif effect == SPLIT or component.searched > SEARCHES_BETWEEN_LAYOUTS * <int64_t>component.m:
            return self.renew(component, KEEP, removal, worker)
        return self.choose(component, removal, worker)

    cdef bint precedes(self, int32_t one, int32_t other) noexcept nogil:
        if self.removals[one].score < self.lowest_tie(self.removals[other].score):
            return False
        return one < other or self.removals[other].score < self.lowest_tie(self.removals[one].score)

    cdef bint goes_before(self, double score, int32_t edge) noexcept nogil:
        """Whether the next round comes before that of an edge outside the engine's components."""
        self.removals[edge].score = score
        return self.precedes(self.heap[0], edge)

    cdef void push(self, int32_t first) noexcept nogil:
        cdef int32_t place = self.heap_size
        self.heap_size += 1
        while place and self.precedes(first, self.heap[(place - 1) // 2]):
            self.heap[place], place = self.heap[(place - 1) // 2], (place - 1) // 2
        self.heap[place] = first

    cdef void give_back(self, int32_t place) noexcept nogil:
        """Forget the component whose round is at this place of the heap. It must be too large to be run ahead."""
        cdef int32_t first = self.heap[place]
        while place:
            self.heap[place], place = self.heap[(place - 1) // 2], (place - 1) // 2
        self.heap[0] = first
        free(self.removals[self.pop()].owner)
        self.removals[first].owner = NULL

    cdef void push_children(self, const Removal* parent) noexcept nogil:
        cdef int32_t first = parent.child
        while first >= 0:
            self.push(first)
            self.work_left += self.removals[first].work_left
            if self.ahead and self.is_small(self.removals + first) and not self.removals[first].stacked:
                self.removals[first].stacked, self.stack[self.stack_size] = True, first
                self.stack_size += 1
                self.waiting += 1
            first = self.removals[first].sibling

    cdef int32_t pop(self) noexcept nogil:
        self.heap_size -= 1
        cdef int32_t first = self.heap[0], last = self.heap[self.heap_size], place = 0, child = 1
        while child < self.heap_size:
            child += child + 1 < self.heap_size and self.precedes(self.heap[child + 1], self.heap[child])
            if not self.precedes(self.heap[child], last):
                break
            self.heap[place], place, child = self.heap[child], child, 2 * child + 1
        self.heap[place] = last
        self.work_left -= self.removals[first].work_left
        return first

    cdef Status run_ahead(self, int worker) noexcept nogil:
        """Carry out rounds from the stack, until some worker finds it empty or the allowance is spent."""
        cdef int32_t first = -1, child
        cdef int64_t spins
        cdef Status status = OK
        while True:
            spins = 0
            while atomic_exchange(&self.stack_lock, True):
                self.scorer.pool.wait(&spins)
            child, first = self.removals[first].child if first >= 0 else -1, -1
            while child >= 0:
                if self.removals[child].owner != NULL:
                    self.removals[child].stacked, self.stack[self.stack_size] = True, child
                    self.stack_size += 1
                    self.waiting += 1
                child = self.removals[child].sibling
            if status == OK and self.work_allowed > 0 and self.waiting:
                while first < 0 or not self.removals[first].stacked:
                    self.stack_size -= 1
                    first = self.stack[self.stack_size]
                self.removals[first].stacked = False
                self.waiting -= 1
                self.work_allowed -= self.removals[first].owner.m
            else:
                self.work_allowed = 0
            atomic_store(&self.stack_lock, False)
            if first < 0:
                return status
            status = STOPPED if self.scorer.pool.stopped() else self.carry_out(first, worker)

    cdef Status step(self) noexcept nogil:
        """Log the next round of the whole graph."""
        cdef Status status = STOPPED if self.scorer.pool.stopped() else OK
        if status == OK and self.ahead and self.waiting > 1 and self.is_small(self.removals + self.heap[0]):
            self.work_allowed = WORK_AHEAD
            status = self.scorer.pool.run(run_ahead, <void*>self, self.scorer.size)
        cdef double lowest = self.lowest_tie(self.top_score())
        cdef int32_t* edges = &self.live.edges[self.live.count]  # gathered where `live` will record them
        cdef int32_t i, first, edge, count = 0, splits = 0
        while status == OK and self.heap_size and (not count or (self.all_ties and self.top_score() >= lowest)):
            edge = first = self.pop()
            self.waiting -= self.removals[first].stacked
            self.removals[first].stacked = False
            if self.removals[first].owner != NULL:
                status = self.carry_out(first, ALL_WORKERS)
            splits += self.removals[first].splits
            while edge >= 0:
                edges[count], edge = edge, self.removals[edge].mate
                count += 1
        if status != OK:
            return status
        qsort(edges, count, sizeof(int32_t), ascending)
        for i in range(count):
            edge = edges[i]
            if not self.removals[edge].put_back:
                self.live.record(edge, self.removals[edge].score)
            self.push_children(self.removals + edge)
        self.live.components += splits
        self.live.end_round()
        return OK
