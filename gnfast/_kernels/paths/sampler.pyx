# Idea: draw the paths of a list of pairs on all cores, each alone or in batches, whichever has lately been cheaper.
#   A few draws go the other way now and then, to keep both rates current.
# Invariant: the choice follows counted work, and a draw depends on the seed and its number, so workers change nothing.
# Cost: O(n) memory a worker.
cimport cython
from libc.stdlib cimport free
from libc.string cimport memcpy

from gnfast._kernels.paths.bidirectional cimport draw_path, prepare_search, release_search
from gnfast._kernels.base.common cimport NO_MEMORY, OK, allocate, random_stream, reserve
from gnfast._kernels.paths.search_batch cimport BATCH_SIZE, Query, draw_together, release_batch

cdef enum:
    DRAWS_PER_TASK = 2
    FILLS_BETWEEN_TRIALS = 8
    TRIAL_ALONE = 4  # draws
    TRIAL_BATCH = 40

cdef double BATCH_ARC_COST = 0.55  # against an arc of a lone search, which also counts paths
cdef double MEMORY = 0.8  # the weight of the past in a rate


cdef inline void observe(Rate* rate, double work, int64_t draws) noexcept nogil:
    if draws:
        rate.work, rate.draws = MEMORY * rate.work + work, MEMORY * rate.draws + draws


cdef Status draw_task(void* sampler, int64_t task, int worker) noexcept nogil:
    cdef int64_t together = (<PathSampler>sampler).together, batches = (<PathSampler>sampler).batch_count
    if task < batches:
        return (<PathSampler>sampler).draw_batch(together * task // batches, together * (task + 1) // batches, worker)
    cdef int64_t begin = together + (task - batches) * DRAWS_PER_TASK
    cdef int64_t end = min(begin + DRAWS_PER_TASK, (<PathSampler>sampler).order_count)
    return (<PathSampler>sampler).draw_alone(begin, end, worker)


@cython.final
cdef class PathSampler:
    def __cinit__(self, uint64_t seed):
        self.seed = seed

    def __dealloc__(self):
        cdef int worker
        for worker in range(self.size):
            release_search(self.searches + worker)
            release_batch(self.batches + worker)
            free(self.buffers[worker].arcs)
        free(self.searches)
        free(self.batches)
        free(self.buffers)
        free(self.orders)

    cdef int join(self, ThreadPool pool, double cutoff) except -1:
        """Work with this pool from now on. All pools must be of one size."""
        cdef int worker
        if self.searches == NULL:
            self.searches = <BidirectionalSearch*>allocate(pool.size, sizeof(BidirectionalSearch))
            self.batches = <SearchBatch*>allocate(pool.size, sizeof(SearchBatch))
            self.buffers, self.size = <ArcBuffer*>allocate(pool.size, sizeof(ArcBuffer)), pool.size
            for worker in range(self.size):
                if not prepare_search(self.searches + worker, self.csr, self.csr, cutoff):
                    pool.check(NO_MEMORY)
        self.pool = pool
        for worker in range(self.size):
            self.searches[worker].stopping = &pool.stopping
        return 0

    cdef double work(self, bint of_batches) noexcept nogil:
        """The work so far of the batches or of the lone searches, in arcs of the latter."""
        cdef int64_t total = 0
        cdef int worker
        for worker in range(self.size):
            total += self.batches[worker].work if of_batches else self.searches[worker].work
        return total * BATCH_ARC_COST if of_batches else total

    cdef bint order(self, int32_t path, int32_t source, int32_t target) noexcept nogil:
        """Add a pair of different nodes to the list. False means no memory."""
        if not reserve(&self.orders, &self.order_capacity, self.order_count + 1, sizeof(Order)):
            return False
        cdef Order* order = self.orders + self.order_count
        order.path, order.ends[0], order.ends[1] = path, source, target
        self.order_count += 1
        return True

    cdef bint deliver(self, Order* order, const Arc* arcs, int32_t hops, int worker) noexcept nogil:
        cdef ArcBuffer* buffer = self.buffers + worker
        if not reserve(&buffer.arcs, &buffer.capacity, buffer.size + hops + 1, sizeof(Arc)):
            return False
        if hops:
            memcpy(buffer.arcs + buffer.size, arcs, hops * sizeof(Arc))
        order.hops, order.worker, order.place = hops, worker, buffer.size
        buffer.size += hops
        return True

    cdef Status draw_batch(self, int64_t begin, int64_t end, int worker) noexcept nogil:
        cdef SearchBatch* batch = self.batches + worker
        cdef Query* query
        cdef int64_t i
        for i in range(begin, end):
            query = batch.queries + (i - begin)
            query.ends[0], query.ends[1] = self.orders[i].ends[0], self.orders[i].ends[1]
            query.random = random_stream(self.seed, self.searched + i)
        cdef Status status = draw_together(batch, end - begin, self.searches + worker)
        if status != OK:
            return status
        for i in range(begin, end):
            query = batch.queries + (i - begin)
            if not self.deliver(self.orders + i, batch.paths + query.first if query.hops else NULL, query.hops, worker):
                return NO_MEMORY
        return status

    cdef Status draw_alone(self, int64_t begin, int64_t end, int worker) noexcept nogil:
        cdef BidirectionalSearch* search = self.searches + worker
        cdef int64_t i
        cdef uint64_t random
        cdef Status status
        for i in range(begin, end):
            random = random_stream(self.seed, self.searched + i)
            status = draw_path(search, self.orders[i].ends[0], self.orders[i].ends[1], &random)
            if status != OK:
                return status
            if not self.deliver(self.orders + i, search.path, search.hops, worker):
                return NO_MEMORY
        return OK

    cdef int64_t count_together(self, PairKind kind) noexcept nogil:
        cdef Rate alone = self.alone[<int>kind], in_batches = self.in_batches[<int>kind]
        cdef bint is_trial = self.fills[<int>kind] % FILLS_BETWEEN_TRIALS == 0 or not in_batches.draws
        # Searches that together would not cover the graph have little to share.
        if self.csr.length != NULL or TRIAL_BATCH * alone.work <= 2.0 * self.csr.m * alone.draws:
            return 0
        if in_batches.work * alone.draws < alone.work * in_batches.draws:
            return max(0, self.order_count - TRIAL_ALONE * is_trial)
        return min(self.order_count, <int64_t>TRIAL_BATCH * is_trial)

    cdef Status fill(self, PairKind kind) noexcept nogil:
        """Draw the path of each order. The caller then empties the list by setting `order_count` to 0."""
        cdef double alone = self.work(False), in_batches = self.work(True)
        cdef int64_t i
        self.together = self.count_together(kind)
        self.batch_count = (self.together + BATCH_SIZE - 1) // BATCH_SIZE
        if self.together > TRIAL_BATCH:  # an even number of batches takes two cores no longer
            self.batch_count += self.batch_count % 2
        cdef int64_t rest = self.order_count - self.together
        for i in range(self.size):
            self.buffers[i].size = 0
        cdef Status status = self.pool.run(
            draw_task, <void*>self, self.batch_count + (rest + DRAWS_PER_TASK - 1) // DRAWS_PER_TASK
        )
        if status == OK:
            for i in range(self.order_count):
                self.orders[i].arcs = self.buffers[self.orders[i].worker].arcs + self.orders[i].place
                self.found += self.orders[i].hops != 0
        observe(&self.alone[<int>kind], self.work(False) - alone, rest)
        observe(&self.in_batches[<int>kind], self.work(True) - in_batches, self.together)
        self.fills[<int>kind] += 1
        self.searched += self.order_count
        return status
