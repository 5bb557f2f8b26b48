# Idea: Brandes' algorithm (2001) for up to 32 sources at once, one SIMD lane each, after the multi-source BFS of Then
#   et al. (2014). `explore` works on bit masks alone and records the arcs of all the shortest-path DAGs as steps.
#   Counting paths and sharing them out are then flat loops over the steps, with no branch to mispredict.
#   To update scores after a removal, each source takes two lanes: the even one still walks the dropped arc and is
#   subtracted, the odd one does not and is added. Only targets that the even lane reaches through that arc count.
# Invariant: steps are in level order, so a node's lane is complete before any step reads it.
# Cost: O(arcs x the levels at which the lanes reach a node); sources that lie close together share levels.
# The code is inline so that each `sweep_*` module compiles it for its own instruction set.
from libc.stdint cimport int32_t, int64_t, uint32_t, uintptr_t
from libc.stdlib cimport calloc, free

from gnfast._kernels.base.common cimport Arc, atomic_load, reserve
from gnfast._kernels.brandes.job cimport (
    ALL_NODES, EDGES, INNER_NODES, INTERRUPTED, OUT_OF_MEMORY, SWEPT, TOO_MANY_PATHS, TOO_MANY_STEPS, BfsLevel, Job,
    Lanes, Outcome, Step, Visit, weight_of,
)
from gnfast._kernels.base.csr cimport Span


cdef extern from "brandes/lanes.h" nogil:
    int lanes_count(uint32_t mask)
    void lanes_prefetch(int width, const double* row)
    void lanes_clear(int width, double* row)
    void lanes_add(int width, double* total, const double* row, uint32_t mask)
    void lanes_divide(int width, double* total, double factor, const double* weights, const double* by, uint32_t mask)
    double lanes_flow(int width, double* total, const double* row, const double* paths, uint32_t mask)

cdef enum:
    EVEN_LANES = 0x55555555
    STEPS_BETWEEN_POLLS = 1 << 16
    LOOKAHEAD = 8  # steps between prefetching a row and using it
    CACHED_BYTES = 1 << 19  # rows beyond this size are worth prefetching

cdef struct Row8:
    double lane[8]

cdef struct Row16:
    double lane[16]

cdef struct Row32:
    double lane[32]

ctypedef fused Row:
    Row8
    Row16
    Row32


cdef inline bint make_room(Lanes* lanes, int32_t n) noexcept nogil:
    cdef int64_t size = <int64_t>n + 1
    if size > lanes.node_capacity:
        free(lanes.seen)
        lanes.seen, lanes.node_capacity = <uint32_t*>calloc(4 * size, sizeof(uint32_t)), 0
        if lanes.seen == NULL:
            return False
        lanes.arriving, lanes.affected = lanes.seen + size, lanes.seen + 2 * size
        lanes.touched, lanes.node_capacity = <int32_t*>lanes.seen + 3 * size, size
    return True


cdef inline Outcome make_room_for_steps(const Job* job, Lanes* lanes, int64_t wanted, int64_t* room) noexcept nogil:
    cdef int64_t limit = max(2 * <int64_t>job.csr.m + job.csr.n, <int64_t>1 << 22)
    if atomic_load(job.stopping):
        return INTERRUPTED
    if wanted > limit:
        return TOO_MANY_STEPS
    # The slack is for the step that a scan writes and does not keep, and for the dropped arc.
    if not reserve(&lanes.steps, &lanes.step_capacity, wanted + 2, sizeof(Step)):
        return OUT_OF_MEMORY
    room[0] = min(limit, lanes.step_capacity - 2)
    return SWEPT


cdef inline Outcome push(const Job* job, Lanes* lanes, int64_t begin, int64_t end, int64_t* step_count) noexcept nogil:
    """Record the steps that leave these visits."""
    cdef const uint32_t* seen = lanes.seen
    cdef const Arc* arcs = job.csr.arcs
    cdef const Span* span = job.csr.span
    cdef const Arc* arc
    cdef const Arc* last
    cdef Step* step
    cdef Visit visit
    cdef int64_t i, used = step_count[0], room = -1
    cdef uint32_t fresh
    cdef Outcome outcome
    for i in range(begin, end):
        visit = lanes.visits[i]
        arc, last = arcs + span[visit.node].begin, arcs + span[visit.node].end
        if used + (last - arc) > room or i & 0xfff == 0xfff:
            outcome = make_room_for_steps(job, lanes, used + (last - arc), &room)
            if outcome != SWEPT:
                return outcome
        step = lanes.steps + used
        while arc != last:  # no branch: always write, and keep the step if it is news to a lane
            fresh = visit.mask & ~seen[arc.to]
            (<Arc*>step)[0] = arc[0]
            step.origin, step.mask = visit.node, fresh
            step += fresh != 0
            arc += 1
        if visit.node == job.dropped:
            fresh = visit.mask & EVEN_LANES & ~seen[arc.to]
            step[0] = Step(arc.to, arc.edge, visit.node, fresh)
            step += fresh != 0
            lanes.affected[arc.to] |= fresh
        used = step - lanes.steps
    step_count[0] = used
    return SWEPT


cdef inline Outcome pull(const Job* job, Lanes* lanes, int64_t begin, int64_t end, uint32_t everyone,
                         int64_t* step_count) noexcept nogil:
    """The same steps, found from the nodes that some lane has yet to reach (Beamer et al. 2012). Undirected only."""
    cdef uint32_t* frontier = lanes.arriving
    cdef const Span* span = job.csr.span
    cdef const Arc* arc
    cdef const Arc* last
    cdef Step* step
    cdef int64_t i, used = step_count[0], room = -1
    cdef int32_t node
    cdef uint32_t missing, fresh
    cdef Outcome outcome = SWEPT
    for i in range(begin, end):
        frontier[lanes.visits[i].node] = lanes.visits[i].mask
    for node in range(job.csr.n):
        missing = everyone & ~lanes.seen[node]
        if not missing:
            continue
        arc, last = job.csr.arcs + span[node].begin, job.csr.arcs + span[node].end
        if used + (last - arc) > room or node & 0xfff == 0xfff:
            outcome = make_room_for_steps(job, lanes, used + (last - arc), &room)
            if outcome != SWEPT:
                break
        step = lanes.steps + used
        while arc != last:
            fresh = missing & frontier[arc.to]
            step.to, step.edge, step.origin, step.mask = node, arc.edge, arc.to, fresh
            step += fresh != 0
            arc += 1
        used = step - lanes.steps
    for i in range(begin, end):
        frontier[lanes.visits[i].node] = 0
    step_count[0] = used
    return outcome


cdef inline int32_t arrive(Lanes* lanes, const Step* steps, int64_t count, int32_t n, bint paired,
                           Visit* visits) noexcept nogil:
    """Carry a level's steps into `arriving` and `affected`. List the nodes that they reach, and count them.

    Marking and listing are separate loops: a store whose address depends on a mark would stall the next load.
    """
    cdef uint32_t* arriving = lanes.arriving
    cdef uint32_t* affected = lanes.affected
    cdef int64_t i
    cdef int32_t node, found = 0
    cdef uint32_t mask
    cdef Visit visit
    cdef bint crowded = count > n // 2
    for i in range(count):
        node, mask = steps[i].to, steps[i].mask
        if not crowded:
            visits[i] = Visit(node, arriving[node])
        if paired:
            affected[node] |= affected[steps[i].origin] & mask
        arriving[node] |= mask
    if crowded:
        for node in range(n):
            visits[found].node = node
            found += arriving[node] != 0
    else:
        for i in range(count):
            visit = visits[found] = visits[i]
            found += visit.mask == 0
    return found


cdef inline Outcome explore(const Job* job, const int32_t* sources, int count, Lanes* lanes) noexcept nogil:
    """Fill `visits`, `steps`, `levels` and `touched`, and leave the lanes that reached each node in `seen`."""
    cdef bint paired = job.dropped >= 0
    cdef uint32_t* seen = lanes.seen
    cdef uint32_t* arriving = lanes.arriving
    cdef uint32_t* affected = lanes.affected
    cdef const Span* span = job.csr.span
    cdef Visit* visits
    cdef int32_t* touched_nodes = lanes.touched
    cdef uint32_t mask, before, everyone = <uint32_t>((<int64_t>1 << (count << paired)) - 1)
    cdef int32_t node, touched = 0, level = 0, farthest = 0, nearest = job.csr.n, last_start = 0
    cdef int32_t arcs, hits
    cdef int64_t i, begin = 0, end = 0, first_step = 0, step_count = 0, unanswered = 0, frontier_arcs
    cdef int64_t unfinished_arcs = 2 * <int64_t>job.csr.m
    cdef Outcome outcome
    if job.depth != NULL:
        for i in range(count):
            farthest, nearest = max(farthest, job.depth[sources[i]]), min(nearest, job.depth[sources[i]])
        last_start = farthest if paired else farthest - nearest  # when paired, all cross the dropped arc right after
    while True:
        if not (
            reserve(&lanes.visits, &lanes.visit_capacity, end + min(step_count - first_step, job.csr.n) + count + 1,
                    sizeof(Visit))
            and reserve(&lanes.levels, &lanes.level_capacity, <int64_t>level + 2, sizeof(BfsLevel))
        ):
            return OUT_OF_MEMORY
        visits, begin = lanes.visits, end
        end += arrive(lanes, lanes.steps + first_step, step_count - first_step, job.csr.n, paired, visits + end)
        if level <= last_start:
            for i in range(count):
                node = sources[i]
                if job.depth == NULL or job.depth[node] == farthest - level:
                    visits[end].node = node
                    end += arriving[node] == 0
                    arriving[node] |= <uint32_t>3 << 2 * i if paired else <uint32_t>1 << i
        hits = frontier_arcs = 0
        for i in range(begin, end):
            node = visits[i].node
            mask, before, arcs = arriving[node], seen[node], span[node].end - span[node].begin
            if paired:
                hits += lanes_count(affected[node] & mask)
                unanswered -= lanes_count(affected[node] << 1 & mask)
            visits[i].mask, arriving[node], seen[node], touched_nodes[touched] = mask, 0, before | mask, node
            touched += before == 0
            frontier_arcs += arcs
            unfinished_arcs -= arcs & -<int32_t>(before | mask == everyone)
        unanswered += hits  # targets that an even lane has reached and its odd lane has not
        lanes.touched_count, lanes.depth = touched, level
        lanes.levels[level] = BfsLevel(begin, step_count)
        lanes.levels[level + 1] = BfsLevel(end, step_count)
        if level >= last_start and (begin == end or level + 1 > job.cutoff):
            return SWEPT
        if paired and job.depth != NULL and level > last_start and not hits and not unanswered:
            return SWEPT
        if not unfinished_arcs and not paired and not job.csr.directed:
            return SWEPT
        first_step = step_count
        if unfinished_arcs + job.csr.n < frontier_arcs and not job.csr.directed and (
            not paired or (job.depth != NULL and level > last_start)
        ):
            outcome = pull(job, lanes, begin, end, everyone, &step_count)
        else:
            outcome = push(job, lanes, begin, end, &step_count)
        if outcome != SWEPT:
            return outcome
        level += 1


cdef inline int64_t keep_affected(Lanes* lanes) noexcept nogil:
    """Move the steps that lead to an affected target to the end of `steps`, and return the first of them.

    Afterwards `affected` holds the targets of both lanes, and `arriving` the lanes that need each node.
    """
    cdef uint32_t* needed = lanes.arriving
    cdef int64_t i, kept = lanes.levels[lanes.depth].first_step
    cdef int32_t node
    cdef Step* steps = lanes.steps
    cdef uint32_t mask
    for i in range(lanes.touched_count):
        node = lanes.touched[i]
        needed[node] = lanes.affected[node] = (lanes.affected[node] | lanes.affected[node] << 1) & lanes.seen[node]
    for i in range(kept - 1, -1, -1):
        mask = steps[i].mask = steps[i].mask & needed[steps[i].to]
        needed[steps[i].origin] |= mask
    for i in range(kept - 1, -1, -1):
        mask, steps[kept - 1] = steps[i].mask, steps[i]
        kept -= mask != 0
    return kept


cdef inline void count_paths(Row* paths, const Step* step, const Step* end, bint far) noexcept nogil:
    while step != end:
        if far and step + LOOKAHEAD < end:
            lanes_prefetch(sizeof(Row) // 8, <double*>(paths + step[LOOKAHEAD].to))
            lanes_prefetch(sizeof(Row) // 8, <double*>(paths + step[LOOKAHEAD].origin))
        lanes_add(sizeof(Row) // 8, paths[step.to].lane, paths[step.origin].lane, step.mask)
        step += 1


cdef inline void share_out(Row* paths, Row* share, const Step* begin, const Step* step, int credited, double factor,
                           double* out, bint far) noexcept nogil:
    """Walk the steps backwards. Each one's flow goes to `out` at the index in its field number `credited`."""
    while step != begin:
        step -= 1
        if far and step - begin >= LOOKAHEAD:
            lanes_prefetch(sizeof(Row) // 8, <double*>(share + step[-LOOKAHEAD].to))
            lanes_prefetch(sizeof(Row) // 8, <double*>(share + step[-LOOKAHEAD].origin))
            lanes_prefetch(sizeof(Row) // 8, <double*>(paths + step[-LOOKAHEAD].origin))
        out[(<const int32_t*>step)[credited]] += factor * lanes_flow(
            sizeof(Row) // 8, share[step.origin].lane, share[step.to].lane, paths[step.origin].lane, step.mask
        )


cdef inline bint overflows(Row* paths, const Lanes* lanes, const uint32_t* needed) noexcept nogil:
    cdef int32_t i, node
    cdef size_t lane
    cdef bint fits = True
    for i in range(lanes.touched_count):
        node = lanes.touched[i]
        if needed[node]:
            for lane in range(sizeof(Row) // 8):
                fits &= paths[node].lane[lane] < 1e280  # false for NaN too
    return not fits


cdef inline Outcome accumulate(Row* paths, const Job* job, const int32_t* sources, int count, Lanes* lanes,
                               double* out) noexcept nogil:
    cdef Row* share = paths + job.csr.n  # (a node's weight as a target + its dependency) / its paths
    cdef bint paired = job.dropped >= 0, far = lanes.touched_count * sizeof(Row) > CACHED_BYTES
    cdef int64_t first = keep_affected(lanes) if paired else 0, i, begin, end
    cdef const uint32_t* needed = lanes.arriving if paired else lanes.seen
    cdef const uint32_t* targets = lanes.affected if paired else lanes.seen
    cdef const BfsLevel* levels = lanes.levels
    cdef const Step* steps = lanes.steps
    cdef int32_t node, level
    cdef int credited = 1 if job.credit == EDGES else 2 if job.credit == INNER_NODES else 0
    cdef double factor = 1
    cdef Row weights
    for i in range(lanes.touched_count):
        if needed[lanes.touched[i]]:
            lanes_clear(sizeof(Row) // 8, paths[lanes.touched[i]].lane)
    for i in range(<int64_t>(sizeof(Row) // 8)):
        weights.lane[i] = 0
        if i >> paired < count:
            node = sources[i >> paired]
            paths[node].lane[i] = 1
            weights.lane[i] = weight_of(job.source_weight, node) * (-job.factor if paired and ~i & 1 else job.factor)
    begin = first
    while begin < levels[lanes.depth].first_step:
        end = min(begin + STEPS_BETWEEN_POLLS, levels[lanes.depth].first_step)
        count_paths(paths, steps + begin, steps + end, far)
        begin = end
        if atomic_load(job.stopping):
            return INTERRUPTED
    # A count is below 2^(30 x depth), and at most 3^(n / 3).
    if lanes.depth > 30 and lanes.touched_count > 1700 and overflows(paths, lanes, needed):
        return TOO_MANY_PATHS
    for i in range(lanes.touched_count):
        node = lanes.touched[i]
        if needed[node]:
            lanes_clear(sizeof(Row) // 8, share[node].lane)
        if targets[node] and not job.linear:
            lanes_divide(sizeof(Row) // 8, share[node].lane, weight_of(job.target_weight, node), weights.lane,
                         paths[node].lane, targets[node])
    end = levels[lanes.depth].first_step
    if job.credit == INNER_NODES:  # no flow out of a source counts
        for i in range(count):
            paths[sources[i]].lane[i] = 0
    level = lanes.depth
    while end > first:
        if job.linear and end == levels[level].first_step:
            for i in range(levels[level].first_visit, levels[level + 1].first_visit):
                node = lanes.visits[i].node
                lanes_divide(sizeof(Row) // 8, share[node].lane, weight_of(job.target_weight, node) / level,
                             weights.lane, paths[node].lane, lanes.visits[i].mask)
            level -= 1
            factor = level + (0.5 if job.credit == EDGES else 0)
        begin = max(end - STEPS_BETWEEN_POLLS, levels[level].first_step if job.linear else first)
        share_out(paths, share, steps + begin, steps + end, credited, factor, out, far)
        end = begin
        if atomic_load(job.stopping):
            return INTERRUPTED
    if job.credit == ALL_NODES:  # a source's share, less its own weight as a target, is all that left it
        for i in range(count):
            node = sources[i]
            out[node] += share[node].lane[i] - weights.lane[i] * weight_of(job.target_weight, node)
    return SWEPT


cdef inline Outcome sweep(const Job* job, const int32_t* sources, int count, Lanes* lanes, double* out) noexcept nogil:
    """Add the job's scores for up to 32 sources, or 16 after a removal. `out` is untouched after TOO_MANY_*."""
    cdef int used = count << (job.dropped >= 0), width = 8 if used <= 8 else 16 if used <= 16 else 32
    cdef int32_t i, node
    cdef void* rows
    if not (make_room(lanes, job.csr.n)
            and reserve(&lanes.rows, &lanes.row_capacity, 2 * width * <int64_t>job.csr.n + 8, sizeof(double))):
        return OUT_OF_MEMORY
    rows = <void*>((<uintptr_t>lanes.rows + 63) & ~<uintptr_t>63)
    lanes.touched_count = 0
    cdef Outcome outcome = explore(job, sources, count, lanes)
    if outcome == SWEPT:
        if width == 8:
            outcome = accumulate(<Row8*>rows, job, sources, count, lanes, out)
        elif width == 16:
            outcome = accumulate(<Row16*>rows, job, sources, count, lanes, out)
        else:
            outcome = accumulate(<Row32*>rows, job, sources, count, lanes, out)
    for i in range(lanes.touched_count):
        node = lanes.touched[i]
        lanes.seen[node] = lanes.arriving[node] = lanes.affected[node] = 0
    if job.dropped >= 0:  # marked before it was touched, if the search was cut short
        lanes.affected[job.csr.arcs[job.csr.span[job.dropped].end].to] = 0
    return outcome
