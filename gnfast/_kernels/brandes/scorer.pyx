# Idea: turn a job into batches of sources that lie close together, and batches into chunks for the pool. A batch
#   sweeps the plain graph or, where choice.pyx finds that cheaper, walks a hierarchy.
# Invariant: chunks are cut by the job alone and their sums are added in order, so the result is the same, bit for bit,
#   for any number of workers.
# Cost: one array of partial sums a worker, and one more.
cimport cython
from libc.math cimport INFINITY
from libc.stdlib cimport calloc, free
from libc.string cimport memset

from gnfast._kernels.brandes.blocks cimport release_finder
from gnfast._kernels.base.common cimport (
    NO_MEMORY, OK, STOPPED, allocate, atomic_exchange, atomic_llong, atomic_load, atomic_store, reserve,
)
from gnfast._kernels.base.traversal cimport breadth_first, to_tree_order
from gnfast._kernels.brandes.choice cimport (
    Forecast, is_small_world, may_use_hierarchy, measure_searches, measure_sweeps, prepare,
)
from gnfast._kernels.brandes.dispatch cimport kernel_in_use, load_kernel, walk_in_use
from gnfast._kernels.brandes.job cimport (
    EDGES, INTERRUPTED, OUT_OF_MEMORY, SWEPT, TOO_MANY_STEPS, Outcome, weight_of,
)
from gnfast._kernels.base.csr cimport degree
from gnfast._kernels.brandes.dijkstra cimport release_dijkstra, sweep_dijkstra
from gnfast._kernels.hierarchy.memory cimport release_walk_memory
from gnfast._kernels.hierarchy.pairs cimport LANES, Pairs, credit, release_pairs, weigh_part

cdef enum:
    MAX_CHUNKS = 256
    MAX_LOCAL_CHUNKS = 32  # adding up a chunk costs O(m), which small balls do not pay for
    LEAST_CHUNK = 800  # sources x edges; less takes longer to hand out than to do
    LEAST_HALVED = 4000  # sources x edges of an update that is worth cutting into half-empty batches
    ROW_BYTES = 1 << 28  # what a worker's lanes may take

cdef double PREPARATION = 0.2  # of the progress of a job that tries a hierarchy


cdef void* room(Buffer* buffer, int64_t count, size_t size) noexcept nogil:
    """The buffer's memory, grown to `count` items, or NULL."""
    return buffer.items if reserve(&buffer.items, &buffer.capacity, count * size + 1, 1) else NULL


cdef int batch_size(const Job* job) noexcept nogil:
    cdef int lanes = 32
    while 2 * lanes * sizeof(double) * job.csr.n > ROW_BYTES:
        lanes //= 2
    if job.csr.length != NULL or lanes < 8:
        return 1
    return lanes


cdef Status add_batches(const Job* job, const int32_t* sources, int32_t count, Scratch* scratch,
                        double* out) noexcept nogil:
    cdef int size = batch_size(job), taken, i
    cdef Outcome outcome
    cdef Status status
    while count:
        if atomic_load(job.stopping):
            return STOPPED
        taken = min(size, count)
        outcome = kernel_in_use()(job, sources, taken, &scratch.lanes, out) if size > 1 else TOO_MANY_STEPS
        if outcome == INTERRUPTED or outcome == OUT_OF_MEMORY:
            return STOPPED if outcome == INTERRUPTED else NO_MEMORY
        if outcome == TOO_MANY_STEPS and taken > 1:
            size = (taken + 1) // 2
            continue
        if outcome != SWEPT:
            for i in range(taken):
                status = sweep_dijkstra(job, sources[i], &scratch.dijkstra, out)
                if status != OK:
                    return status
        sources, count = sources + taken, count - taken
    return OK


cdef Status add_walks(const Job* job, const Pairs* pairs, const int32_t* sources, int32_t count, Scratch* scratch,
                      double* sums) noexcept nogil:
    cdef int32_t first = sources - pairs.sources, end = first + count
    while first < end:
        if atomic_load(job.stopping):
            return STOPPED
        if not walk_in_use()(pairs, first, min(end - first, <int32_t>LANES), &scratch.walk, sums):
            return NO_MEMORY
        first += LANES
    return OK


cdef inline void drain(double* partial, double* out, int32_t size) noexcept nogil:
    cdef int32_t i
    for i in range(size):
        out[i] += partial[i]


# Chunk 0 adds straight into `out`. Chunk i > 0 fills sums[i % ring], and whoever finds it next in line drains it.
cdef struct Chunks:
    void* scorer
    const Job* job
    const Pairs* pairs  # NULL for the plain graph
    const int32_t* sources
    int32_t source_count
    int32_t sources_each
    int32_t size
    double* out
    double* sums
    int ring
    double* fraction
    double progress_each
    atomic_llong drained
    atomic_llong draining
    atomic_llong ready[MAX_CHUNKS + 1]


cdef Status add_chunk(Chunks* chunks, int64_t chunk, Scratch* scratch) noexcept nogil:
    cdef int32_t first = chunk * chunks.sources_each
    cdef int32_t count = min(chunks.sources_each, chunks.source_count - first)
    cdef double* target = chunks.out
    if chunk:
        target = chunks.sums + chunk % chunks.ring * chunks.size
        memset(target, 0, chunks.size * sizeof(double))
    if chunks.pairs != NULL:
        return add_walks(chunks.job, chunks.pairs, chunks.sources + first, count, scratch, target)
    return add_batches(chunks.job, chunks.sources + first, count, scratch, target)


cdef Status add_chunk_in_turn(void* context, int64_t chunk, int worker) noexcept nogil:
    cdef Chunks* chunks = <Chunks*>context
    cdef int64_t spins = 0, turn
    while atomic_load(&chunks.drained) <= chunk - chunks.ring:
        if (<Scorer>chunks.scorer).pool.stopped() or atomic_load(&(<Scorer>chunks.scorer).pool.failure) != OK:
            return OK  # whoever failed reports it
        (<Scorer>chunks.scorer).pool.wait(&spins)
    cdef Status status = add_chunk(chunks, chunk, (<Scorer>chunks.scorer).scratches + worker)
    if status != OK:
        return status
    atomic_store(&chunks.ready[chunk], True)
    while atomic_load(&chunks.ready[atomic_load(&chunks.drained)]) and not atomic_exchange(&chunks.draining, True):
        turn = atomic_load(&chunks.drained)
        if atomic_load(&chunks.ready[turn]):
            if turn:
                drain(chunks.sums + turn % chunks.ring * chunks.size, chunks.out, chunks.size)
            if chunks.progress_each:
                chunks.fraction[0] += chunks.progress_each
            atomic_store(&chunks.drained, turn + 1)
        atomic_store(&chunks.draining, False)
    return OK


cdef Status add_in_chunks(Scorer scorer, const Job* job, const Pairs* pairs, const int32_t* sources, int32_t count,
                          double span, double* out, int worker) noexcept nogil:
    """Sweep from the sources or, given `pairs`, walk. With all workers the progress grows by `span`."""
    cdef Scratch* scratch = scorer.scratches + max(worker, 0)
    cdef int size = batch_size(job) if pairs == NULL else LANES
    cdef int most = MAX_CHUNKS if job.cutoff == INFINITY and (pairs == NULL or not pairs.local) else MAX_LOCAL_CHUNKS
    cdef int32_t batches = (count + size - 1) // size, chunk
    cdef Chunks chunks
    cdef Status status
    chunks.scorer, chunks.job, chunks.pairs, chunks.out = <void*>scorer, job, pairs, out
    chunks.sources, chunks.source_count, chunks.sources_each = sources, count, count
    if job.sides != NULL and job.cutoff == INFINITY and size > 1 and count > max(8, LEAST_HALVED // (job.csr.m + 1)):
        batches += batches % 2  # an update has few, and the next one waits for it: let two workers end together
        size = (count + batches - 1) // batches
    if batches <= 1:
        return add_chunk(&chunks, 0, scratch)
    chunks.size = pairs.sum_count if pairs != NULL else job.csr.m if job.credit == EDGES else job.csr.n
    chunks.sources_each = size * max((batches + most - 1) // most, LEAST_CHUNK // (size * <int64_t>job.csr.m + 1))
    cdef int32_t total = (count + chunks.sources_each - 1) // chunks.sources_each
    chunks.ring = min(scorer.size + 1, total) if worker == ALL_WORKERS and scorer.size > 1 else 1
    chunks.sums = <double*>room(&scratch.partial_sums, chunks.ring * <int64_t>chunks.size, sizeof(double))
    if chunks.sums == NULL:
        return NO_MEMORY
    if worker != ALL_WORKERS:
        for chunk in range(total):
            status = add_chunk(&chunks, chunk, scratch)
            if status != OK:
                return status
            if chunk:
                drain(chunks.sums, out, chunks.size)
        return OK
    chunks.fraction, chunks.progress_each = &scorer.pool.fraction, span / total
    memset(&chunks.drained, 0, <char*>&chunks.ready[total + 1] - <char*>&chunks.drained)
    status = scorer.pool.run(add_chunk_in_turn, &chunks, total)
    return STOPPED if status == OK and atomic_load(&chunks.drained) < total else status


cdef inline int32_t part_start(int32_t count, int part, int parts) noexcept nogil:
    """Parts are runs of whole batches."""
    return min(count, LANES * ((count + <int64_t>LANES - 1) // LANES * part // parts))


cdef Status measure(const Job* job, const int32_t* sources, Scratch* scratch, Forecast* forecast) noexcept nogil:
    """Try the kernel that would search the plain graph."""
    cdef Status status = measure_sweeps(job, sources, &scratch.lanes, forecast) if batch_size(job) == 32 else OK
    if status != OK or forecast.search_cost:
        return status
    return measure_searches(job, sources, &scratch.dijkstra, forecast)


cdef Status search_again(Scorer scorer, Job job, const Pairs* pairs, int32_t begin, int32_t end, double* out,
                         int worker) noexcept nogil:
    """Redo a run of sources whose walks failed. Dijkstra's counts cannot overflow, and it reports a lost length."""
    cdef double* weights = <double*>calloc(2 * <size_t>job.csr.n, sizeof(double))
    cdef int32_t count
    if weights == NULL:
        return NO_MEMORY
    weigh_part(pairs, begin, end, weights, weights + job.csr.n)
    job.source_weight, job.target_weight, job.factor = weights, weights + job.csr.n, 1
    cdef int32_t* sources = scorer.list_sources(&job, worker, &count)
    cdef Status status = NO_MEMORY
    if sources != NULL:
        status = add_in_chunks(scorer, &job, NULL, sources, count, 0, out, worker)
    free(weights)
    return status


cdef Status walk_part(Scorer scorer, const Job* job, const Pairs* pairs, int part, int parts, double span, double* out,
                      int worker) noexcept nogil:
    cdef int32_t begin = part_start(pairs.source_count, part, parts)
    cdef int32_t end = part_start(pairs.source_count, part + 1, parts)
    cdef double* sums = <double*>calloc(pairs.sum_count, sizeof(double))
    if sums == NULL:
        return NO_MEMORY
    cdef Status status = add_in_chunks(scorer, job, pairs, pairs.sources + begin, end - begin, span, sums, worker)
    begin -= part == 0  # place -1 has the trees of dead ends whose sources cannot leave them
    if status == OK and sums[pairs.failures]:
        status = search_again(scorer, job[0], pairs, begin, end, out, worker)
    elif status == OK:
        status = credit(pairs, &job.csr, sums, begin, end, out, job.stopping)
    free(sums)
    return status


@cython.final
cdef class Scorer:
    def __cinit__(self, ThreadPool pool):
        self.pool = pool
        self.scratches = <Scratch*>allocate(pool.size, sizeof(Scratch))
        self.size = pool.size
        load_kernel()

    def __dealloc__(self):
        cdef Scratch* scratch
        cdef int worker
        for worker in range(self.size):
            scratch = self.scratches + worker
            free(scratch.lanes.seen)
            free(scratch.lanes.visits)
            free(scratch.lanes.steps)
            free(scratch.lanes.levels)
            free(scratch.lanes.rows)
            release_dijkstra(&scratch.dijkstra)
            release_walk_memory(&scratch.walk)
            release_finder(&scratch.finder)
            free(scratch.sources.items)
            free(scratch.partial_sums.items)
            free(scratch.sides.items)
            free(scratch.edges.items)
            free(scratch.lengths.items)
            free(scratch.ties.items)
        free(self.scratches)

    cdef Job job(self, CSR csr) noexcept nogil:
        """The job that adds every ordered pair to the edges."""
        cdef Job job
        memset(&job, 0, sizeof(Job))
        job.csr, job.factor, job.cutoff, job.credit = csr, 1, INFINITY, EDGES
        job.dropped, job.stopping = -1, &self.pool.stopping
        return job

    cdef int32_t* list_sources(self, Job* job, int worker, int32_t* count) noexcept nogil:
        """The nodes that have arcs and a weight as sources, in an order that fills the lanes. NULL means no memory.

        From place n + 1 on come the nodes' hops from a hub.
        """
        cdef int32_t n = job.csr.n, i, node
        cdef int32_t* sources = <int32_t*>room(
            &self.scratches[max(worker, 0)].sources, 5 * <int64_t>n + 1, sizeof(int32_t)
        )
        count[0] = 0
        if sources == NULL:
            return NULL
        cdef int32_t* depth = sources + n + 1
        breadth_first(&job.csr, sources, depth)
        # Sources that must start together fill the lanes best by depth, unless a cutoff rewards staying close.
        if not job.csr.directed and (job.cutoff < INFINITY or not job.linear):
            to_tree_order(&job.csr, sources, n, depth, depth + n)
            job.depth = depth if job.cutoff == INFINITY else NULL
        for i in range(n):
            node = sources[count[0]] = sources[i]
            count[0] += weight_of(job.source_weight, node) != 0 and degree(&job.csr, node) > 0
        return sources

    cdef Status add(self, const Job* job, const int32_t* sources, int32_t count, double* out,
                    int worker) noexcept nogil:
        """Search the plain graph from these sources."""
        return add_in_chunks(self, job, NULL, sources, count, self.progress_share * count * job.csr.m, out, worker)

    cdef Status add_part(self, Job* job, int part, int parts, double* out, int worker) noexcept nogil:
        """Add one part of the job, in the cheaper way. The parts from 0 to `parts` - 1 add up to the whole."""
        cdef int32_t count
        cdef int32_t* sources = self.list_sources(job, worker, &count)
        cdef double start = self.pool.fraction if worker == ALL_WORKERS else 0, span = 0
        cdef bint done
        if sources == NULL:
            return NO_MEMORY
        cdef Status status = self.add_by_hierarchy(job, sources, count, count, part, parts, out, worker, &done)
        if status != OK or done:
            return status
        cdef int32_t begin = part_start(count, part, parts), end = part_start(count, part + 1, parts)
        if worker == ALL_WORKERS and self.progress_share:
            span = self.progress_share * count * job.csr.m - (self.pool.fraction - start)
        return add_in_chunks(self, job, NULL, sources + begin, end - begin, span, out, worker)

    cdef Status add_all(self, Job* job, double* out, int worker) noexcept nogil:
        return self.add_part(job, 0, 1, out, worker)

    cdef Status add_by_hierarchy(self, const Job* job, const int32_t* sources, int32_t count, int32_t searches,
                                 int part, int parts, double* out, int worker, bint* done) noexcept nogil:
        """Add one part of the job, whose `list_sources` are given, if that beats so many searches of the plain graph.

        Otherwise `out` is left alone.
        """
        cdef Forecast forecast = Forecast(searches=0, sources=count, preparations=parts, search_cost=0, reach=0)
        cdef Pairs pairs
        cdef double span = self.progress_share * count * job.csr.m if worker == ALL_WORKERS else 0
        done[0] = False
        if not count or not may_use_hierarchy(job, searches) or is_small_world(job, sources + job.csr.n + 1):
            return OK
        cdef Status status = measure(job, sources, self.scratches + max(worker, 0), &forecast)
        forecast.searches = searches * forecast.search_cost
        memset(&pairs, 0, sizeof(Pairs))
        if status == OK:
            status = prepare(
                job[0], &forecast, &self.pool.fraction if span else NULL, PREPARATION * span, &pairs, done
            )
        if done[0]:
            status = walk_part(self, job, &pairs, part, parts, (1 - PREPARATION) * span, out, worker)
        release_pairs(&pairs)
        return status
