# Idea: BigCLAM (Yang and Leskovec 2013). A row of F climbs its gradient, scaled by the curvature of each column and
#   projected on F >= 0, with a backtracking line search. Cached column sums stand for all the non-neighbours, and
#   rows keep only their entries above 0. Rows of one colour share no edge and meet only in those sums, so the
#   workers propose a batch of them at once, and one thread takes each proposal that still gains.
# Invariant: a row changes only if the likelihood rises. Batches depend on the graph and the order alone.
# Cost: a sweep reads each neighbour's entries a few times: O(m k) at most. Memory is O(n k + m).
cimport cython
from libc.math cimport exp, log
from libc.stdint cimport int32_t, int64_t, uint8_t
from libc.stdlib cimport free
from libc.string cimport memcpy

from gnfast._kernels.bigclam.neighbors cimport NeighborLists
from gnfast._kernels.base.common cimport OK, Status, allocate
from gnfast._kernels.louvain.levels cimport Level
from gnfast._kernels.base.threads cimport ThreadPool

import numpy as np

cdef enum:
    BATCH = 128
    ROWS_A_TASK = 4
    LINE_SEARCH_STEPS = 12

cdef double LONGEST_STEP = 1.0  # of one entry, since its curvature may vanish
cdef double LEAST_GAIN = 1e-9


cdef struct Affiliation:
    int32_t column
    double value


# A worker's room for one row. The arrays hold an item a column, and are all 0 between uses.
cdef struct RowScratch:
    double* row
    double* slope
    double* curvature
    int32_t* columns  # those that the row or a neighbour's row has


# A better row, found while the other rows stood still.
cdef struct Proposal:
    Affiliation* entries
    int32_t size  # -1 where there is none
    double gain  # but for the term that holds the column sums, which other rows of the batch change


@cython.final
cdef class Model:
    """F, at first all 0, for P(u ~ v) = 1 - exp(-F_u . F_v - background). No entry grows past `ceiling`."""

    cdef NeighborLists network
    cdef ThreadPool pool
    cdef readonly int32_t k
    cdef size_t stride  # odd, or the starts of all rows would compete for a few cache sets
    cdef double background, ceiling
    cdef Affiliation* entries  # row u has `size[u]` of them, from u * stride on
    cdef int32_t* size
    cdef double* column_sum
    cdef RowScratch* scratch
    cdef Proposal[BATCH] proposals
    cdef uint8_t* reached  # whether the node or a neighbour has had an entry; other rows have no reason to change
    cdef readonly int64_t reached_arcs
    cdef int32_t[BATCH] batch
    cdef int32_t batch_size

    def __cinit__(self, NeighborLists network, int32_t k, double background, double ceiling, ThreadPool pool):
        self.network, self.pool, self.k, self.stride = network, pool, k, k | 1
        self.background, self.ceiling = background, ceiling
        self.entries = <Affiliation*>allocate((network.level.n + <size_t>BATCH) * self.stride, sizeof(Affiliation))
        self.size = <int32_t*>allocate(network.level.n, sizeof(int32_t))
        self.reached = <uint8_t*>allocate(network.level.n, 1)
        self.column_sum = <double*>allocate(k, sizeof(double))
        self.scratch = <RowScratch*>allocate(pool.size, sizeof(RowScratch))
        cdef double* room = <double*>allocate((4 * self.stride + 16) * pool.size, sizeof(double))
        cdef int i
        for i in range(pool.size):
            self.scratch[i] = RowScratch(room, room + k, room + 2 * self.stride, <int32_t*>(room + 3 * self.stride))
            room += 4 * self.stride + 16
        for i in range(BATCH):
            self.proposals[i].entries = self.entries + (network.level.n + <size_t>i) * self.stride

    def __dealloc__(self):
        if self.scratch != NULL:
            free(self.scratch[0].row)
        free(self.scratch)
        free(self.column_sum)
        free(self.size)
        free(self.reached)
        free(self.entries)

    def fill(self, int32_t column, const int32_t[::1] nodes, const double[::1] values):
        """Set a column that is still 0, for distinct `nodes`."""
        cdef int32_t i
        with nogil:
            for i in range(nodes.shape[0]):
                if self.size[nodes[i]] == 0:
                    self.reach_around(nodes[i])
                self.entries[nodes[i] * self.stride + self.size[nodes[i]]] = Affiliation(column, values[i])
                self.size[nodes[i]] += 1
                self.column_sum[column] += values[i]

    cdef void reach_around(self, int32_t u) noexcept nogil:
        cdef const Level* level = &self.network.level
        cdef int32_t arc, v
        for arc in range(level.begin[u], level.end[u] + 1):
            v = level.head[arc] if arc < level.end[u] else u
            if not self.reached[v]:
                self.reached[v] = True
                self.reached_arcs += level.end[v] - level.begin[v]

    def sweep(self, const int64_t[::1] order, const int32_t[::1] colour):
        """Improve each row once, and return the gain in log-likelihood. `order` is sorted by `colour`."""
        cdef int32_t i, u, place = 0, most = min(<Py_ssize_t>BATCH, 4 + order.shape[0] // 64)
        cdef double gain = 0, one
        cdef Status status = OK
        with nogil:
            while place < order.shape[0]:
                self.batch_size = 0
                while place < order.shape[0] and self.batch_size < most:
                    u = order[place]
                    if self.reached[u]:
                        if self.batch_size and colour[u] != colour[self.batch[0]]:
                            break
                        self.batch[self.batch_size] = u
                        self.batch_size += 1
                    place += 1
                status = self.pool.run(propose_rows, <void*>self, (self.batch_size + ROWS_A_TASK - 1) // ROWS_A_TASK)
                if status != OK:
                    break
                for i in range(self.batch_size):
                    one = self.accept(self.batch[i], &self.proposals[i])
                    if one < 0:
                        self.propose(self.batch[i], &self.proposals[i], self.scratch)
                        one = max(0.0, self.accept(self.batch[i], &self.proposals[i]))
                    gain += one
        self.pool.check(status)
        return gain

    cdef inline double product(self, const double* row, int32_t v) noexcept nogil:
        cdef const Affiliation* entries = self.entries + v * self.stride
        cdef double total = 0
        cdef int32_t i
        for i in range(self.size[v]):
            total += row[entries[i].column] * entries[i].value
        return total

    cdef inline void spread(self, int32_t u, double* row, double factor) noexcept nogil:
        """Write `factor` times row `u` into the dense `row`."""
        cdef const Affiliation* entries = self.entries + u * self.stride
        cdef int32_t i
        for i in range(self.size[u]):
            row[entries[i].column] = factor * entries[i].value

    cdef inline double edge_terms(self, int32_t u, RowScratch* scratch, int32_t* count) noexcept nogil:
        """The sum of log P + F_u . F_v over the neighbours, for `scratch.row` in the place of F_u.

        With `count`, the number of `scratch.columns`, it also adds up the slopes and curvatures of that sum.
        """
        cdef const Level* level = &self.network.level
        cdef const Affiliation* entries
        cdef double total = 0, chances = 1, product, chance, pull, bend
        cdef int32_t arc, v, i, column
        for arc in range(level.begin[u], level.end[u]):
            v = level.head[arc]
            product = self.product(scratch.row, v)
            chance = 1 - exp(-product - self.background)
            total += product
            chances *= chance  # one logarithm serves many edges
            if chances < 1e-250:
                total, chances = total + log(chances), 1
            if count == NULL:
                continue
            entries, pull = self.entries + v * self.stride, 1 / chance
            bend = pull * (pull - 1)
            for i in range(self.size[v]):
                column = entries[i].column
                scratch.columns[count[0]] = column
                count[0] += (scratch.slope[column] == 0) & (scratch.row[column] == 0)
                scratch.slope[column] += pull * entries[i].value
                scratch.curvature[column] += bend * entries[i].value * entries[i].value
        return total + log(chances)

    cdef double measure(self, int32_t u, RowScratch* scratch, int32_t* count) noexcept nogil:
        """Put row `u` and the gradient of the log-likelihood into `scratch`, and return `edge_terms`."""
        cdef int32_t i, column
        self.spread(u, scratch.row, 1)
        count[0] = self.size[u]
        for i in range(self.size[u]):
            scratch.columns[i] = self.entries[u * self.stride + i].column
        cdef double terms = self.edge_terms(u, scratch, count)
        for i in range(count[0]):
            column = scratch.columns[i]
            scratch.slope[column] -= self.column_sum[column] - scratch.row[column]
        return terms

    cdef void propose(self, int32_t u, Proposal* proposal, RowScratch* scratch) noexcept nogil:
        cdef int32_t count, i, column, _
        cdef double before = self.measure(u, scratch, &count), promised = 0, length = 1, slope, step, room, value, cost
        cdef double* steps = scratch.curvature
        cdef double* start = scratch.slope
        for i in range(count):
            column = scratch.columns[i]
            slope, start[column] = scratch.slope[column], scratch.row[column]
            step, room = slope / max(scratch.curvature[column], 1e-12), self.ceiling - start[column]
            steps[column] = min(max(step, -start[column], -LONGEST_STEP), LONGEST_STEP, max(0.0, room))
            promised += slope * steps[column]
        proposal.size = -1
        for _ in range(LINE_SEARCH_STEPS):
            if length * promised < LEAST_GAIN:
                break
            cost = 0
            for i in range(count):
                column = scratch.columns[i]
                value = start[column] + length * steps[column]
                scratch.row[column] = value if value > 1e-12 else 0
                cost += (scratch.row[column] - start[column]) * (self.column_sum[column] - start[column])
            proposal.gain = self.edge_terms(u, scratch, NULL) - before
            if proposal.gain - cost > 0.1 * length * promised:  # Armijo's rule
                proposal.size = 0
                break
            length *= 0.4
        for i in range(count):
            column = scratch.columns[i]
            if proposal.size >= 0 and scratch.row[column] > 0:
                proposal.entries[proposal.size] = Affiliation(column, scratch.row[column])
                proposal.size += 1
            scratch.row[column] = scratch.slope[column] = scratch.curvature[column] = 0

    cdef double accept(self, int32_t u, const Proposal* proposal) noexcept nogil:
        """Take a proposal and return its gain, or leave it and return -1 if it gains no longer."""
        cdef Affiliation* entries = self.entries + u * self.stride
        cdef double* row = self.scratch[0].row
        cdef double gain = proposal.gain
        cdef int32_t i
        cdef Affiliation entry
        if proposal.size < 0:
            return 0
        self.spread(u, row, 1)
        for i in range(self.size[u]):
            gain += entries[i].value * (self.column_sum[entries[i].column] - entries[i].value)
        for i in range(proposal.size):
            entry = proposal.entries[i]
            gain -= entry.value * (self.column_sum[entry.column] - row[entry.column])
        self.spread(u, row, 0)
        if gain <= 0:
            return -1
        for i in range(self.size[u]):
            self.column_sum[entries[i].column] -= entries[i].value
        for i in range(proposal.size):
            self.column_sum[proposal.entries[i].column] += proposal.entries[i].value
        if self.size[u] == 0:
            self.reach_around(u)
        memcpy(entries, proposal.entries, proposal.size * sizeof(Affiliation))
        self.size[u] = proposal.size
        return gain

    def merger_loss(self, int32_t a, int32_t b, double scale, const int32_t[::1] nodes):
        """The log-likelihood lost if `scale` times the sum of two columns replaced them; `b` may be -1, for none.

        `nodes` are those with an entry in either.
        """
        cdef const Level* level = &self.network.level
        cdef double* row = self.scratch[0].row
        cdef double loss = 0, ratio = 1, sum_a = 0, sum_b = 0, u_a, u_b, v_a, v_b, before, after
        cdef int32_t i, u, v, arc
        cdef Affiliation entry
        with nogil:
            for i in range(nodes.shape[0]):
                if self.pool.stopped():
                    break
                u = nodes[i]
                self.spread(u, row, 1)
                u_a, u_b = row[a], row[b] if b >= 0 else 0
                loss += scale * scale * (u_a + u_b) * (sum_a + sum_b) - u_a * sum_a - u_b * sum_b  # as if unjoined
                sum_a, sum_b = sum_a + u_a, sum_b + u_b
                for arc in range(level.begin[u], level.end[u]):
                    v, v_a, v_b, before = level.head[arc], 0, 0, 0
                    if v > u:
                        continue
                    for entry in self.entries[v * self.stride:v * self.stride + self.size[v]]:
                        before += row[entry.column] * entry.value
                        v_a += (entry.column == a) * entry.value
                        v_b += (entry.column == b) * entry.value
                    if v_a + v_b == 0:
                        continue
                    after = max(0.0, before - u_a * v_a - u_b * v_b) + scale * scale * (u_a + u_b) * (v_a + v_b)
                    loss += before - after
                    ratio *= (1 - exp(-before - self.background)) / (1 - exp(-after - self.background))
                    if not 1e-250 < ratio < 1e250:
                        loss, ratio = loss + log(ratio), 1
                self.spread(u, row, 0)
        self.pool.check(OK)
        return loss + log(ratio)

    def gradient(self, int32_t u):
        """Column -> the slope that row `u` climbs, for the columns that it or a neighbour has. The rest stay 0."""
        cdef RowScratch* scratch = self.scratch
        cdef int32_t count, column
        self.measure(u, scratch, &count)
        slopes = {column: scratch.slope[column] for column in scratch.columns[:count]}
        for column in scratch.columns[:count]:
            scratch.row[column] = scratch.slope[column] = scratch.curvature[column] = 0
        return slopes

    def products(self, const int32_t[:, ::1] pairs):
        """F_u . F_v for each pair."""
        products = np.empty(pairs.shape[0])
        cdef double[::1] out = products
        cdef int32_t i
        with nogil:
            for i in range(pairs.shape[0]):
                if self.pool.stopped():
                    break
                self.spread(pairs[i, 0], self.scratch[0].row, 1)
                out[i] = self.product(self.scratch[0].row, pairs[i, 1])
                self.spread(pairs[i, 0], self.scratch[0].row, 0)
        self.pool.check(OK)
        return products

    def product_sum(self):
        """The sum of F_u . F_v over all pairs of distinct nodes."""
        cdef double total = 0
        cdef int32_t u
        cdef Affiliation entry
        with nogil:
            for u in range(self.network.level.n):
                for entry in self.entries[u * self.stride:u * self.stride + self.size[u]]:
                    total += entry.value * (self.column_sum[entry.column] - entry.value)
        return total / 2

    def sparse(self):
        """F in compressed rows: values, columns, and where each row starts."""
        cdef int32_t u, i, n = self.network.level.n
        starts = np.zeros(n + 1, np.int64)
        cdef int64_t[::1] start = starts
        for u in range(n):
            start[u + 1] = start[u] + self.size[u]
        values, columns = np.empty(start[n]), np.empty(start[n], np.int32)
        cdef double[::1] value = values
        cdef int32_t[::1] column = columns
        with nogil:
            for u in range(n):
                if self.pool.stopped():
                    break
                for i in range(self.size[u]):
                    column[start[u] + i] = self.entries[u * self.stride + i].column
                    value[start[u] + i] = self.entries[u * self.stride + i].value
        self.pool.check(OK)
        return values, columns, starts


cdef Status propose_rows(void* model, int64_t task, int worker) noexcept nogil:
    cdef int32_t i
    for i in range(task * ROWS_A_TASK, min((task + 1) * ROWS_A_TASK, (<Model>model).batch_size)):
        (<Model>model).propose((<Model>model).batch[i], &(<Model>model).proposals[i], &(<Model>model).scratch[worker])
    return OK
