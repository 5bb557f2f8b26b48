# Idea: Brandes' algorithm (2001) for up to 32 sources at once, one SIMD lane each, after the multi-source BFS of Then
#   et al. (2014). `explore` works on bit masks alone and records the arcs of all the shortest-path DAGs as steps.
#   Counting paths and sharing them out are then flat loops over the steps, with no branch to mispredict.
# Invariant: steps are in level order, so a node's lane is complete before any step reads it.
# Cost: O(arcs x the levels at which the lanes reach a node); sources that lie close together share levels.
# The code is inline so that each `sweep_*` module compiles it for its own instruction set.
from libc.stdint cimport int32_t, int64_t, uint32_t, uintptr_t
from libc.stdlib cimport calloc, free

from gnfast._kernels.base.common cimport Arc, atomic_load, reserve
from gnfast._kernels.base.csr cimport Span
from gnfast._kernels.brandes.job cimport (
    ALL_NODES, EDGES, INNER_NODES, INTERRUPTED, OUT_OF_MEMORY, SWEPT, TOO_MANY_PATHS, BfsLevel, Job, Lanes, Masks,
    Outcome, Step, Visit, weight_of,
)
from gnfast._kernels.brandes.reroute cimport SPARE_ROWS, clear_masks, move_pairs, search, trace
from gnfast._kernels.brandes.rows cimport (
    CACHED_BYTES, STEPS_BETWEEN_POLLS, Row, Row8, Row16, Row24, Row32, count_paths, fits, lanes_clear, lanes_divide,
    make_room_for_steps, share_out,
)


cdef inline bint make_room(Lanes* lanes, int32_t n) noexcept nogil:
    cdef int64_t size = <int64_t>n + 1
    if size > lanes.node_capacity:
        free(lanes.seen)
        lanes.seen, lanes.node_capacity = <uint32_t*>calloc(size, 4 * sizeof(uint32_t) + sizeof(Masks)), 0
        if lanes.seen == NULL:
            return False
        lanes.arriving, lanes.touched = lanes.seen + size, <int32_t*>lanes.seen + 2 * size
        lanes.needed_nodes, lanes.node_capacity = lanes.touched + size, size
        lanes.masks = <Masks*>(lanes.needed_nodes + size)
    return True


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


cdef inline int32_t arrive(Lanes* lanes, const Step* steps, int64_t count, int32_t n, Visit* visits) noexcept nogil:
    """Carry a level's steps into `arriving`. List the nodes that they reach, and count them.

    Marking and listing are separate loops: a store whose address depends on a mark would stall the next load.
    """
    cdef uint32_t* arriving = lanes.arriving
    cdef int64_t i
    cdef int32_t node, found = 0
    cdef uint32_t mask
    cdef Visit visit
    cdef bint crowded = count > n // 2
    for i in range(count):
        node, mask = steps[i].to, steps[i].mask
        if not crowded:
            visits[i] = Visit(node, arriving[node])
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
    cdef uint32_t* seen = lanes.seen
    cdef uint32_t* arriving = lanes.arriving
    cdef const Span* span = job.csr.span
    cdef Visit* visits
    cdef int32_t* touched_nodes = lanes.touched
    cdef uint32_t mask, before, everyone = <uint32_t>((<int64_t>1 << count) - 1)
    cdef int32_t node, touched = 0, level = 0, farthest = 0, nearest = job.csr.n, last_start = 0
    cdef int32_t arcs
    cdef int64_t i, begin = 0, end = 0, first_step = 0, step_count = 0, frontier_arcs
    cdef int64_t unfinished_arcs = 2 * <int64_t>job.csr.m
    cdef Outcome outcome
    if job.depth != NULL:
        for i in range(count):
            farthest, nearest = max(farthest, job.depth[sources[i]]), min(nearest, job.depth[sources[i]])
        last_start = farthest - nearest
    while True:
        if not (
            reserve(&lanes.visits, &lanes.visit_capacity, end + min(step_count - first_step, job.csr.n) + count + 1,
                    sizeof(Visit))
            and reserve(&lanes.levels, &lanes.level_capacity, <int64_t>level + 2, sizeof(BfsLevel))
        ):
            return OUT_OF_MEMORY
        visits, begin = lanes.visits, end
        end += arrive(lanes, lanes.steps + first_step, step_count - first_step, job.csr.n, visits + end)
        if level <= last_start:
            for i in range(count):
                node = sources[i]
                if job.depth == NULL or job.depth[node] == farthest - level:
                    visits[end].node = node
                    end += arriving[node] == 0
                    arriving[node] |= <uint32_t>1 << i
        frontier_arcs = 0
        for i in range(begin, end):
            node = visits[i].node
            mask, before, arcs = arriving[node], seen[node], span[node].end - span[node].begin
            visits[i].mask, arriving[node], seen[node], touched_nodes[touched] = mask, 0, before | mask, node
            touched += before == 0
            frontier_arcs += arcs
            unfinished_arcs -= arcs & -<int32_t>(before | mask == everyone)
        lanes.touched_count, lanes.depth = touched, level
        lanes.levels[level] = BfsLevel(begin, step_count, frontier_arcs)
        lanes.levels[level + 1] = BfsLevel(end, step_count, 0)
        if level >= last_start and (begin == end or level + 1 > job.cutoff):
            return SWEPT
        if not unfinished_arcs and not job.csr.directed:
            return SWEPT
        first_step = step_count
        if unfinished_arcs + job.csr.n < frontier_arcs and not job.csr.directed:
            outcome = pull(job, lanes, begin, end, everyone, &step_count)
        else:
            outcome = push(job, lanes, begin, end, &step_count)
        if outcome != SWEPT:
            return outcome
        level += 1


cdef inline Outcome accumulate(Row* paths, const Row* weights, const Job* job, const int32_t* sources, int count,
                               Lanes* lanes, double* out) noexcept nogil:
    cdef Row* share = paths + job.csr.n  # (a node's weight as a target + its dependency) / its paths
    cdef bint far = lanes.touched_count * sizeof(Row) > CACHED_BYTES
    cdef const BfsLevel* levels = lanes.levels
    cdef const Step* steps = lanes.steps
    cdef int64_t i, begin, end = levels[lanes.depth].first_step
    cdef int32_t node, level
    cdef int credited = 1 if job.credit == EDGES else 2 if job.credit == INNER_NODES else 0
    cdef double factor = 1
    cdef Outcome outcome = count_paths(paths, job, sources, count, lanes, lanes.touched, lanes.touched_count, end)
    if outcome != SWEPT:
        return outcome
    for i in range(lanes.touched_count):
        node = lanes.touched[i]
        lanes_clear(sizeof(Row) // 8, share[node].lane)
        if not job.linear:
            lanes_divide(sizeof(Row) // 8, share[node].lane, weight_of(job.target_weight, node), weights.lane,
                         paths[node].lane, lanes.seen[node])
    if job.credit == INNER_NODES:  # no flow out of a source counts
        for i in range(count):
            paths[sources[i]].lane[i] = 0
    level = lanes.depth
    while end:
        if job.linear and end == levels[level].first_step:
            for i in range(levels[level].first_visit, levels[level + 1].first_visit):
                node = lanes.visits[i].node
                lanes_divide(sizeof(Row) // 8, share[node].lane, weight_of(job.target_weight, node) / level,
                             weights.lane, paths[node].lane, lanes.visits[i].mask)
            level -= 1
            factor = level + (0.5 if job.credit == EDGES else 0)
        begin = max(end - STEPS_BETWEEN_POLLS, levels[level].first_step if job.linear else 0)
        share_out(paths, share, steps + begin, steps + end, credited, factor, out, far)
        end = begin
        if atomic_load(job.stopping):
            return INTERRUPTED
    if job.credit == ALL_NODES:  # a source's share, less its own weight as a target, is all that left it
        for i in range(count):
            node = sources[i]
            out[node] += share[node].lane[i] - weights.lane[i] * weight_of(job.target_weight, node)
    return SWEPT


cdef inline Outcome add_scores(Row* paths, const Job* job, const int32_t* sources, int count, Lanes* lanes,
                               int64_t traced, double* out) noexcept nogil:
    cdef Row weights
    cdef int lane
    for lane in range(<int>(sizeof(Row) // 8)):
        weights.lane[lane] = weight_of(job.source_weight, sources[lane]) * job.factor if lane < count else 0
    if job.sides == NULL:
        return accumulate(paths, &weights, job, sources, count, lanes, out)
    return move_pairs(paths, &weights, job, sources, count, lanes, traced, out)


cdef inline Outcome sweep(const Job* job, const int32_t* sources, int count, Lanes* lanes, double* out) noexcept nogil:
    """Add the job's scores for up to 32 sources. `out` is untouched after TOO_MANY_*."""
    cdef int width = (count + 7) // 8 * 8
    cdef int64_t traced = 0, doubles = (2 * width + 1) * <int64_t>job.csr.n + SPARE_ROWS * width + 8
    cdef int32_t i
    cdef Outcome outcome
    if not (make_room(lanes, job.csr.n) and reserve(&lanes.rows, &lanes.row_capacity, doubles, sizeof(double))):
        return OUT_OF_MEMORY
    cdef void* rows = <void*>((<uintptr_t>lanes.rows + 63) & ~<uintptr_t>63)
    lanes.touched_count = 0
    # Eight scattered lanes take 2.5 m steps. More lanes are halved sooner, which keeps the memory down.
    lanes.step_limit = max((4 if width == 8 else 2) * <int64_t>job.csr.m + job.csr.n, <int64_t>1 << 22)
    if job.sides == NULL:
        outcome = explore(job, sources, count, lanes)
    else:
        outcome = search(job, sources, count, lanes) if fits(job.sides.most_paths) else TOO_MANY_PATHS
        if outcome == SWEPT:
            outcome = trace(job, lanes, &traced)
    if outcome == SWEPT:
        if width == 8:
            outcome = add_scores(<Row8*>rows, job, sources, count, lanes, traced, out)
        elif width == 16:
            outcome = add_scores(<Row16*>rows, job, sources, count, lanes, traced, out)
        elif width == 24:
            outcome = add_scores(<Row24*>rows, job, sources, count, lanes, traced, out)
        else:
            outcome = add_scores(<Row32*>rows, job, sources, count, lanes, traced, out)
    if job.sides == NULL:
        for i in range(lanes.touched_count):
            lanes.seen[lanes.touched[i]] = 0
    else:
        clear_masks(job, lanes)
    return outcome
