# Idea: one pass of betweenness. An undirected graph is scored block by block: large blocks by the whole pool, small
#   ones side by side. Directions, a cutoff and linear scaling see through cut nodes, so they search the plain graph.
# Invariant: results are sums over ordered pairs. A block writes only its own edges and slots.
# Cost: O(n m) for the largest block, and O(n + m) memory a worker.
cimport cython
from libc.stdint cimport int32_t, int64_t
from libc.stdlib cimport free
from libc.string cimport memset

from gnfast._kernels.brandes.blocks cimport (
    Component, BlockFinder, block_csr, cut_component, is_uncut, start_cutting, weigh_slots,
)
from gnfast._kernels.base.common cimport NO_MEMORY, OK, STOPPED, Status, allocate
from gnfast._kernels.brandes.job cimport ALL_NODES, EDGES, INNER_NODES, Job, weight_of
from gnfast._kernels.base.csr cimport CSR, degree
from gnfast._kernels.brandes.scorer cimport ALL_WORKERS, Scorer
from gnfast._kernels.base.threads cimport ThreadPool

cdef enum:
    SMALL_BLOCK = 128  # nodes
    SMALL_TASKS = 256


cdef const double* pointer(const double[::1] values) noexcept:
    return &values[0] if values is not None and values.shape[0] else NULL


@cython.final
cdef class Pass:
    def __cinit__(self, ThreadPool pool, network, request, int part, int parts):
        self.scorer, self.part, self.parts = Scorer(pool), part, parts
        self.sources, self.targets = pointer(request.sources), pointer(request.targets)
        self.cutoff, self.linear = network.cutoff, request.linear
        self.credit = EDGES if request.of_edges else ALL_NODES if request.endpoints else INNER_NODES

    def __dealloc__(self):
        cdef int32_t i
        for i in range(self.component_count):
            free(self.components[i])
        free(self.components)
        free(self.blocks)
        free(self.slot_values)

    cdef Status add_part(self, Job* job, double* out) noexcept nogil:
        return self.scorer.add_part(job, self.part, self.parts, out, ALL_WORKERS)

    cdef int find_blocks(self, network) except -1:
        cdef const int32_t[:, ::1] ends = network.ends
        cdef const double* length = pointer(network.length)
        cdef double tolerance = network.tolerance
        cdef int32_t n = network.n
        cdef Status status
        self.components = <Component**>allocate(n // 2, sizeof(Component*))
        self.blocks = <Block*>allocate(n, sizeof(Block))
        with nogil:
            status = self.cut(n, ends.shape[0], &ends[0, 0], length, tolerance)
        return self.scorer.pool.check(status)

    cdef int score_blocks(self, network, double[::1] result) except -1:
        cdef Status status
        self.find_blocks(network)
        self.slot_values = <double*>allocate(3 * self.slot_count, sizeof(double))
        with nogil:
            self.weigh(&result[0])
            status = self.score_large_blocks()
            if status == OK:
                status = self.scorer.pool.run(score_small_blocks, <void*>self, min(self.block_count, SMALL_TASKS))
            if status == OK:
                self.gather(&result[0])
        return self.scorer.pool.check(status)

    cdef Status cut(self, int32_t n, int32_t m, const int32_t* ends, const double* length,
                    double tolerance) noexcept nogil:
        cdef BlockFinder* finder = &self.scorer.scratches.finder
        cdef Component* component
        cdef int32_t root, index
        cdef int64_t first_slot
        if not start_cutting(finder, n, m, ends, length, tolerance):
            return NO_MEMORY
        for root in range(n):
            if is_uncut(finder, root) and degree(&finder.csr, root):
                component = cut_component(finder, root, True, &self.scorer.pool.stopping)
                if component == NULL:
                    return STOPPED if self.scorer.pool.stopped() else NO_MEMORY
                memset(component.score, 0, component.m * sizeof(double))
                self.components[self.component_count] = component
                self.component_count += 1
                for index in range(component.blocks):
                    first_slot = self.slot_count + component.first_slot[index]
                    self.blocks[self.block_count] = Block(component, index, first_slot)
                    self.block_count += 1
                self.slot_count += component.first_slot[component.blocks]
        return OK

    cdef void weigh(self, double* result) noexcept nogil:
        """Weigh the slots, and credit nodes with the pairs that need no search: those that they separate or end."""
        cdef double* as_source = self.slot_values
        cdef double* as_target = as_source + self.slot_count
        cdef double* behind = self.scorer.scratches.finder.behind
        cdef const Component* component
        cdef double sources, targets, own_source, own_target
        cdef int32_t i, slot, slots, node
        for i in range(self.component_count):
            component = self.components[i]
            slots = component.first_slot[component.blocks]
            sources = weigh_slots(component, self.sources, behind, as_source)
            targets = weigh_slots(component, self.targets, behind, as_target)
            if self.credit != EDGES and self.part == 0:
                for slot in range(slots):  # paths that arrive from this block's side
                    node = component.origin[component.node[slot]]
                    own_source, own_target = weight_of(self.sources, node), weight_of(self.targets, node)
                    result[node] += (sources - as_source[slot]) * (as_target[slot] - own_target)
                    if self.credit == ALL_NODES:
                        result[node] += (sources - as_source[slot]) * own_target
                        result[node] += own_source * (targets - as_target[slot])
            as_source, as_target = as_source + slots, as_target + slots

    cdef Job job_of(self, const Block* block) noexcept nogil:
        cdef Job job = self.scorer.job(block_csr(block.component, block.index))
        job.source_weight = self.slot_values + block.first_slot
        job.target_weight = job.source_weight + (0 if self.sources == self.targets else self.slot_count)
        job.credit = EDGES if self.credit == EDGES else INNER_NODES
        return job

    cdef double* scores_of(self, const Block* block) noexcept nogil:
        if self.credit == EDGES:
            return block.component.score + block.component.first_edge[block.index]
        return self.slot_values + 2 * self.slot_count + block.first_slot

    cdef Status score_large_blocks(self) noexcept nogil:
        cdef Job job
        cdef int32_t i
        cdef double work = 1
        cdef Status status = OK
        for i in range(self.block_count):
            job = self.job_of(self.blocks + i)
            work += work_of(&job.csr, job.source_weight)
        self.scorer.progress_share = self.progress_span / work
        for i in range(self.block_count):
            job = self.job_of(self.blocks + i)
            if job.csr.n > SMALL_BLOCK and status == OK:
                status = self.add_part(&job, self.scores_of(self.blocks + i))
        return status

    cdef void gather(self, double* result) noexcept nogil:
        cdef const double* slot_score = self.slot_values + 2 * self.slot_count
        cdef const Component* component
        cdef int32_t i, j
        for i in range(self.component_count):
            component = self.components[i]
            if self.credit == EDGES:
                for j in range(component.m):
                    result[component.edge[j]] = component.score[j]
            else:
                for j in range(component.first_slot[component.blocks]):
                    result[component.origin[component.node[j]]] += slot_score[j]
                slot_score += component.first_slot[component.blocks]


cdef double work_of(const CSR* csr, const double* source_weight) noexcept nogil:
    cdef int32_t node, sources = 0
    for node in range(csr.n):
        sources += weight_of(source_weight, node) != 0
    return <double>sources * csr.m


cdef Status score_small_blocks(void* context, int64_t task, int worker) noexcept nogil:
    cdef int64_t count = (<Pass>context).block_count, tasks = min(count, <int64_t>SMALL_TASKS), i
    cdef Job job
    cdef double* out
    cdef Status status = OK
    if task % (<Pass>context).parts != (<Pass>context).part:
        return OK
    for i in range(count * task // tasks, count * (task + 1) // tasks):
        job = (<Pass>context).job_of((<Pass>context).blocks + i)
        out = (<Pass>context).scores_of((<Pass>context).blocks + i)
        if job.csr.n == 2:  # a bridge, or nothing for nodes
            if job.credit == EDGES:
                out[0] = job.source_weight[0] * job.target_weight[1] + job.source_weight[1] * job.target_weight[0]
        elif job.csr.n <= SMALL_BLOCK and status == OK:
            status = (<Pass>context).scorer.add_all(&job, out, worker)
    return status
