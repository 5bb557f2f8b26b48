# Idea: one round of the batched method in one component. Edges go from the top, until the square roots of their
#   scores make up a small share of the sum of all such roots. Scores hold while few paths are cut, so a round takes
#   a handful of edges where there are bottlenecks, and about a hundredth of all where there are none. The number of
#   rounds therefore hardly grows with the graph. (The share of the scores themselves would spend a round on the last
#   edges of every small community.)
# Invariant: a round depends only on its component and the seed. It removes an edge, unless all are guarded.
# Cost: O(n + m) beside the searches, and O(log m) for each edge that it takes.
cimport cython
from libc.math cimport INFINITY, NAN, sqrt
from libc.stdint cimport int64_t
from libc.stdlib cimport free
from libc.string cimport memcpy, memset

from gnfast._kernels.base.common cimport NO_MEMORY, OK, STOPPED, allocate, random_stream, reserve
from gnfast._kernels.base.csr cimport BOTH, CSR, dequeue, enqueue, lay_arcs
from gnfast._kernels.base.union_find cimport join, root
from gnfast._kernels.brandes.blocks cimport block_csr, cut_component, new_component
from gnfast._kernels.brandes.scorer cimport room
from gnfast._kernels.divisive.batched_scores cimport Estimate, estimate_scores
from gnfast._kernels.divisive.batched_subgraph cimport Choice, History, join_ends, split
from gnfast._kernels.divisive.handover cimport exact_is_cheaper, largest_block, search_work

cdef double WEAK_SPLIT = 0.8  # of the round's lowest score: a split that is worth less is put back
cdef double MAX_MEMORY = 2  # earlier rounds weigh at most this many times the newest
cdef double NEARLY_ALL = 0.95

cdef enum:
    EDGES_PER_LOSS = 10  # a node loses one edge a round, and one more for so many that it has
    ROUNDS_AS_ONE_BLOCK = 7


cdef inline double round_share(int32_t m) noexcept nogil:
    """Of the roots. It is a little more where the searches outgrow the caches, and cost twice as much an edge."""
    return 0.02 + 0.005 * min(m / 1e6, 1)


cdef bint list_edges(const Subgraph* subgraph, Buffer* buffer, EdgeList* edges) noexcept nogil:
    """The subgraph in the order and the numbering of its layout. False means no memory."""
    cdef const Component* layout = subgraph.layout
    cdef const int32_t* node
    cdef int64_t i, m = layout.m
    cdef int32_t* ends = <int32_t*>room(buffer, m, 3 * sizeof(int32_t) + sizeof(float))
    if ends == NULL:
        return False
    edges[0] = EdgeList(layout.n, layout.m, ends, ends + 2 * m, <float*>(ends + 3 * m))
    for i in range(m):
        node = layout.node + layout.first_slot[layout.block[i]]
        ends[2 * i], ends[2 * i + 1] = node[layout.ends[2 * i]], node[layout.ends[2 * i + 1]]
        edges.edge[i], edges.average[i] = subgraph.edges.edge[layout.edge[i]], subgraph.edges.average[layout.edge[i]]
    return True


@cython.final
cdef class RoundPlanner:
    def __cinit__(self, ExactEngine exact, int32_t samples, uint64_t seed, bint hands_over, int workers):
        """It works with the scorer, the weakness, the cutoff and the size guard of `exact`."""
        self.exact, self.samples, self.seed, self.hands_over = exact, samples, seed, hands_over
        self.scratches = <RoundScratch*>allocate(workers, sizeof(RoundScratch))
        self.size = workers

    def __dealloc__(self):
        cdef int worker
        for worker in range(self.size):
            free(self.scratches[worker].sums.items)
            free(self.scratches[worker].edges.items)
            free(self.scratches[worker].nodes.items)
            free(self.scratches[worker].ranking.items)
        free(self.scratches)

    cdef Status plan(self, Subgraph* subgraph, int worker) noexcept nogil:
        """Give the subgraph its round and its children, or leave it with a layout for the exact method."""
        cdef RoundScratch* scratch = self.scratches + max(worker, 0)
        cdef History* history = &subgraph.history
        cdef EdgeList edges
        cdef Status status = self.lay_out(subgraph, worker)
        subgraph.planned = True
        if status != OK or self.suits_exact(subgraph.layout):
            return status
        cdef int32_t* nodes = <int32_t*>room(&scratch.nodes, 3 * <int64_t>subgraph.edges.n, sizeof(int32_t))
        if nodes == NULL or not list_edges(subgraph, &scratch.edges, &edges):
            return NO_MEMORY
        cdef Estimate estimate = Estimate(
            subgraph.layout, edges.average, history.memory, self.exact.cutoff, self.samples, history.sources,
            random_stream(self.seed, <uint64_t>edges.edge[0] << 32 | <uint64_t>edges.m),
        )
        free(subgraph.edges.ends)
        subgraph.edges.ends = NULL
        status = estimate_scores(self.exact.scorer, &estimate, &scratch.sums, worker)
        if status == OK:
            status = self.choose(subgraph, &edges, &scratch.ranking, nodes)
        free(subgraph.layout)
        subgraph.layout = NULL
        if status != OK or not subgraph.count:
            return status
        join_ends(&edges, nodes)
        self.replay(subgraph, &edges, nodes, nodes + edges.n)
        history.memory, history.sources = min(history.memory + 1, MAX_MEMORY), estimate.sources
        return split(&edges, nodes, history[0], &subgraph.child)

    cdef Status lay_out(self, Subgraph* subgraph, int worker) noexcept nogil:
        """In blocks, unless one lately held nearly all nodes: on a large graph the search costs a third of a round."""
        cdef bint has_cutoff = self.exact.cutoff < INFINITY, guards = self.exact.min_size > 1
        if subgraph.history.rounds_as_one_block:
            subgraph.history.rounds_as_one_block -= 1
            return self.lay_out_as_one_block(subgraph)
        cdef Status status = self.cut(subgraph, guards or not has_cutoff, worker)
        if status != OK:
            return status
        if guards:
            self.guard_bridges(subgraph)
            return self.cut(subgraph, False, worker) if has_cutoff else OK  # a cutoff sees through cut nodes
        if largest_block(subgraph.layout).n > NEARLY_ALL * subgraph.edges.n:
            subgraph.history.rounds_as_one_block = ROUNDS_AS_ONE_BLOCK
        return OK

    cdef Status lay_out_as_one_block(self, Subgraph* subgraph) noexcept nogil:
        cdef const EdgeList* edges = &subgraph.edges
        cdef Component* layout = new_component(edges.n, edges.m, 1, self.exact.length is not None)
        cdef int32_t i
        if layout == NULL:
            return NO_MEMORY
        subgraph.layout, layout.tolerance = layout, self.exact.tolerance
        layout.first_slot[0], layout.first_slot[1], layout.first_edge[0], layout.first_edge[1] = 0, edges.n, 0, edges.m
        for i in range(edges.n):
            layout.origin[i], layout.node[i], layout.weight[i] = i, i, 1
        for i in range(edges.m):
            layout.edge[i], layout.block[i] = i, 0
            if layout.length != NULL:
                layout.length[i] = self.exact.length[edges.edge[i]]
        memcpy(layout.ends, edges.ends, 2 * sizeof(int32_t) * edges.m)
        cdef CSR csr = block_csr(layout, 0)
        lay_arcs(&csr, layout.ends, BOTH)
        return OK

    cdef Status cut(self, Subgraph* subgraph, bint into_blocks, int worker) noexcept nogil:
        free(subgraph.layout)
        subgraph.layout = NULL
        if self.exact.take_in(subgraph.edges.n, subgraph.edges.m, subgraph.edges.ends, subgraph.edges.edge, worker):
            subgraph.layout = cut_component(
                &self.exact.scorer.scratches[max(worker, 0)].finder, 0, into_blocks, &self.exact.scorer.pool.stopping
            )
        return OK if subgraph.layout != NULL else STOPPED if self.exact.scorer.pool.stopped() else NO_MEMORY

    cdef void guard_bridges(self, const Subgraph* subgraph) noexcept nogil:
        """Bar the bridges with too small a side, for good, since sides only shrink."""
        cdef const Component* layout = subgraph.layout
        cdef int32_t block, slot
        for block in range(layout.blocks):
            slot = layout.first_slot[block]
            if layout.first_slot[block + 1] == slot + 2:
                if min(layout.weight[slot], layout.weight[slot + 1]) < self.exact.min_size:
                    self.exact.weakness[subgraph.edges.edge[layout.edge[layout.first_edge[block]]]] = NAN

    cdef bint suits_exact(self, const Component* component) noexcept nogil:
        cdef CSR block = largest_block(component), whole = block
        cdef double removals = 1 + round_share(component.m) / 2 * component.m
        whole.n, whole.m = component.n, component.m
        # However small its blocks, the exact method scans the whole component after each removal, which a round saves.
        cdef double work = (self.samples - removals) * search_work(&whole)
        return self.hands_over and exact_is_cheaper(work, removals, &block, 1)

    cdef double rank_of(self, const Subgraph* subgraph, const EdgeList* edges, int32_t place) noexcept nogil:
        """The score over the strength, or NaN for a guarded edge."""
        return subgraph.layout.score[place] * (
            1 if self.exact.weakness is None else self.exact.weakness[edges.edge[place]]
        )

    cdef Status choose(self, Subgraph* subgraph, EdgeList* edges, Queue* ranking, int32_t* allowance) noexcept nogil:
        """Fill the round with places in `edges`, and mark them there as taken."""
        cdef const Component* layout = subgraph.layout
        cdef const double* score = layout.score
        cdef double value, budget = 0, mean = 0, top = 0
        cdef int64_t capacity = 0
        cdef int32_t place, u, v
        memset(allowance, 0, edges.n * sizeof(int32_t))
        for place in range(layout.first_slot[layout.blocks]):
            allowance[layout.node[place]] += layout.span[place].end - layout.span[place].begin
        for place in range(edges.m):
            value = self.rank_of(subgraph, edges, place)
            if value > 0:
                budget, mean, top = budget + sqrt(score[place]), mean + sqrt(value), max(top, value)
        budget, mean = round_share(edges.m) * budget, mean / edges.m
        cdef double lowest = min(mean * mean, top)
        ranking.size = 0
        for place in range(edges.m):
            value = self.rank_of(subgraph, edges, place)
            if value >= lowest and not enqueue(ranking, -value, place):
                return NO_MEMORY
        while ranking.size and budget >= 0:
            place = dequeue(ranking).node
            u, v = edges.ends[2 * place], edges.ends[2 * place + 1]
            if allowance[u] < 0 or allowance[v] < 0:  # edges that meet carry many of the same paths
                continue
            if not reserve(&subgraph.round, &capacity, subgraph.count + 1, sizeof(Choice)):
                return NO_MEMORY
            subgraph.round[subgraph.count] = Choice(self.rank_of(subgraph, edges, place), place, False)
            subgraph.count += 1
            allowance[u] -= EDGES_PER_LOSS
            allowance[v] -= EDGES_PER_LOSS
            budget -= sqrt(score[place])
            edges.edge[place] = ~edges.edge[place]
        return OK

    cdef void replay(self, Subgraph* subgraph, EdgeList* edges, int32_t* forest, int32_t* nodes) noexcept nogil:
        """Undo the round from its end, to find the edges that split. Those have an exact score, the product of the
        sides. Put back the ones that score too little or break the size guard, and give the rest their own numbers.

        An edge that is put back was a bridge at its turn, so it changes for no other whether that one splits.
        """
        cdef int32_t* parent = nodes
        cdef int32_t* size = nodes + edges.n
        cdef int32_t i, u, v, place, edge, left = subgraph.count, kept = 0
        cdef Choice* round = subgraph.round
        cdef double exact, lowest = WEAK_SPLIT * round[subgraph.count - 1].score if self.exact.cutoff == INFINITY else 0
        memset(size, 0, edges.n * sizeof(int32_t))
        for u in range(edges.n):
            parent[u] = root(forest, u)
            size[parent[u]] += 1
        for i in range(subgraph.count - 1, -1, -1):
            place = round[i].edge
            u, v = root(parent, edges.ends[2 * place]), root(parent, edges.ends[2 * place + 1])
            edge = round[i].edge = ~edges.edge[place]
            if u == v:
                continue
            exact = <double>size[u] * size[v] * (1 if self.exact.weakness is None else self.exact.weakness[edge])
            round[i].splits = True
            if left > 1 and (exact < lowest or min(size[u], size[v]) < self.exact.min_size):
                round[i].edge, edges.edge[place], left = -1, edge, left - 1
                join(forest, edges.ends[2 * place], edges.ends[2 * place + 1])
            size[join(parent, u, v)] = size[u] + size[v]
        for i in range(subgraph.count):
            round[kept] = round[i]
            kept += round[i].edge >= 0
        subgraph.count = kept
