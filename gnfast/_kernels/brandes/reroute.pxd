# Idea: the change in edge betweenness when an edge goes, for up to 32 sources on one side of it. Of the shortest paths
#   of a pair, some part crossed the edge. That part moves to the pair's shortest paths in the graph that is left, which
#   one lane finds. It is taken off the old ways to the edge and from it, which all pairs share, in one scalar pass.
#   Most arcs lead to no affected target, so `search` records none, and `trace` finds those that do from the targets.
# Invariant: far sources start first, so all lanes come to the edge at one level. A target is then affected in the
#   lanes that have not reached it when the edge would have brought them there.
# Cost: O(arcs x the levels at which the lanes reach a node), until the affected targets are reached.
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t, uint32_t
from libc.string cimport memset

from gnfast._kernels.base.common cimport Arc, atomic_load, reserve
from gnfast._kernels.base.csr cimport CSR, degree
from gnfast._kernels.brandes.job cimport (
    INTERRUPTED, OUT_OF_MEMORY, SWEPT, BfsLevel, Job, Lanes, Masks, Outcome, Sides, Step, Visit, weight_of,
)
from gnfast._kernels.brandes.rows cimport (
    CACHED_BYTES, STEPS_BETWEEN_POLLS, Row, count_paths, lanes_add, lanes_clear, lanes_divide, lanes_flow,
    make_room_for_steps, share_out,
)

cdef enum:
    SPARE_ROWS = 3  # after the paths and the shares, and before a double a node


cdef inline int32_t spread_out(const CSR* csr, Masks* masks, const Visit* visit, const Visit* end, uint32_t going,
                               Visit* found) noexcept nogil:
    """Carry the lanes that are `going` from these visits into `arriving`. List the nodes reached, and count them."""
    cdef const Arc* arc
    cdef const Arc* last
    cdef uint32_t mask, fresh, before
    cdef int32_t node, count = 0
    while visit != end:
        mask, arc, last = visit.mask & going, csr.arcs + csr.span[visit.node].begin, csr.arcs + csr.span[visit.node].end
        while arc != last:
            node = arc.to
            fresh, before = mask & ~masks[node].seen, masks[node].arriving
            masks[node].arriving, found[count].node = before | fresh, node
            count += (before == 0) & (fresh != 0)
            arc += 1
        visit += 1
    return count


cdef inline int32_t spread_in(const CSR* csr, Masks* masks, uint32_t going, Visit* found) noexcept nogil:
    """The same, from the nodes that some lane has yet to reach."""
    cdef const Arc* arc
    cdef uint32_t mask, missing
    cdef int32_t node, left, count = 0
    for node in range(csr.n):
        missing = going & ~masks[node].seen
        if not missing:
            continue
        mask, arc, left = 0, csr.arcs + csr.span[node].begin, degree(csr, node)
        while left > 4:
            mask |= masks[arc[0].to].seen | masks[arc[1].to].seen | masks[arc[2].to].seen | masks[arc[3].to].seen
            arc, left = arc + 4, left - 4
        if left:  # reading an arc twice is cheaper than mispredicting the end of a loop
            mask |= masks[arc[0].to].seen | masks[arc[(left - 1) >> 1].to].seen
            mask |= masks[arc[left >> 1].to].seen | masks[arc[left - 1].to].seen
        masks[node].arriving, found[count].node = mask & missing, node
        count += mask & missing != 0
    return count


cdef inline uint32_t mark_affected(const Sides* sides, Lanes* lanes, int32_t depth, uint32_t going) noexcept nogil:
    """The edge would bring the lanes to the targets of this depth now. Return those that it affects at any of them."""
    cdef uint32_t found = 0
    cdef int32_t due = lanes.due
    cdef Masks* target
    while due < sides.target_count and sides.depth[sides.targets[due]] == depth:
        target, due = lanes.masks + sides.targets[due], due + 1
        target.affected, target.tied = going & ~target.seen, target.arriving
        found |= target.affected
    lanes.due = due
    return found if due < sides.target_count else 0


cdef inline uint32_t unanswered(const Masks* target) noexcept nogil:
    return target.affected & ~target.seen


cdef inline Outcome search(const Job* job, const int32_t* sources, int count, Lanes* lanes) noexcept nogil:
    """Fill `visits`, `levels`, `touched` and the masks."""
    cdef CSR csr = job.csr
    cdef const Sides* sides = job.sides
    cdef Masks* masks = lanes.masks
    cdef Masks* here
    cdef Visit* visits
    cdef int32_t* touched_nodes = lanes.touched
    cdef uint32_t mask, before, going = <uint32_t>((<int64_t>1 << count) - 1)
    cdef uint32_t spreading = going  # the lanes that may affect deeper targets, since those lie behind affected ones
    cdef int32_t node, arcs, touched = 0, level = 0, crossing = 0, answered = 0
    cdef int64_t i, begin = 0, end = 0, frontier_arcs = 0, unfinished_arcs = 2 * <int64_t>csr.m
    for i in range(count):
        crossing = max(crossing, sides.depth[sources[i]])
    while going and (begin < end or spreading):
        if atomic_load(job.stopping):
            return INTERRUPTED
        if not (
            reserve(&lanes.visits, &lanes.visit_capacity, end + min(frontier_arcs, csr.n) + count + 1, sizeof(Visit))
            and reserve(&lanes.levels, &lanes.level_capacity, <int64_t>level + 2, sizeof(BfsLevel))
        ):
            return OUT_OF_MEMORY
        visits = lanes.visits
        if unfinished_arcs + 2 * <int64_t>csr.n < 3 * frontier_arcs:
            begin, end = end, end + spread_in(&csr, masks, going, visits + end)
        else:
            begin, end = end, end + spread_out(&csr, masks, visits + begin, visits + end, going, visits + end)
        if level <= crossing:
            for i in range(count):
                node = sources[i]
                if sides.depth[node] == crossing - level:
                    visits[end].node = node
                    end += masks[node].arriving == 0
                    masks[node].arriving |= <uint32_t>1 << i
        elif spreading:
            spreading = mark_affected(sides, lanes, level - crossing - 1, going)
        frontier_arcs = 0
        for i in range(begin, end):
            node = visits[i].node
            here, arcs = masks + node, degree(&csr, node)
            mask, before = here.arriving, here.seen
            visits[i].mask, here.arriving, here.seen, touched_nodes[touched] = mask, 0, before | mask, node
            here.by_level[level % 3] |= mask
            touched += before == 0
            frontier_arcs += arcs
            unfinished_arcs -= arcs & -<int32_t>(going & ~(before | mask) == 0)
        lanes.touched_count, lanes.depth = touched, level
        lanes.levels[level].first_visit, lanes.levels[level].arcs = begin, frontier_arcs
        lanes.levels[level + 1].first_visit = end
        while answered < lanes.due and not unanswered(masks + sides.targets[answered]):
            answered += 1
        if lanes.due - answered <= frontier_arcs:  # stop the lanes that are done, if looking costs less than a level
            mask = spreading
            for i in range(answered, lanes.due):
                mask |= unanswered(masks + sides.targets[i])
            going &= mask
        level += 1
        if job.cutoff < INFINITY:
            for i in range(count):
                going &= ~(<uint32_t>(sides.depth[sources[i]] + level - crossing > job.cutoff) << i)
    return SWEPT


cdef inline Step* steps_into(const CSR* csr, Masks* masks, Visit visit, int32_t level, Step* step) noexcept nogil:
    """Write the steps that bring the lanes of a visit at this level, and return their end."""
    cdef const Arc* arc = csr.arcs + csr.span[visit.node].begin
    cdef const Arc* last = csr.arcs + csr.span[visit.node].end
    cdef int32_t parent, before = (level - 1) % 3
    cdef uint32_t mask
    while arc != last:
        parent = arc.to
        mask = visit.mask & masks[parent].by_level[before]
        masks[parent].needed |= mask
        step.to, step.edge, step.origin, step.mask = visit.node, arc.edge, parent, mask
        step += mask != 0
        arc += 1
    return step


cdef inline Step* steps_from(const CSR* csr, Masks* masks, Visit visit, int32_t level, Step* step) noexcept nogil:
    """The same steps, found from a visit of the level before."""
    cdef const Arc* arc = csr.arcs + csr.span[visit.node].begin
    cdef const Arc* last = csr.arcs + csr.span[visit.node].end
    cdef int32_t after = level % 3
    cdef uint32_t mask, needed = 0
    while arc != last:
        mask = visit.mask & masks[arc.to].by_level[after] & masks[arc.to].needed
        needed |= mask
        (<Arc*>step)[0] = arc[0]
        step.origin, step.mask = visit.node, mask
        step += mask != 0
        arc += 1
    masks[visit.node].needed |= needed
    return step


cdef inline Outcome trace(const Job* job, Lanes* lanes, int64_t* step_count) noexcept nogil:
    """Fill `steps` with the arcs of the shortest paths to the affected targets, in level order."""
    cdef CSR csr = job.csr
    cdef Masks* masks = lanes.masks
    cdef const BfsLevel* levels = lanes.levels
    cdef Visit* visits = lanes.visits
    cdef Visit visit
    cdef int64_t i, begin, end, arcs, used = 0, room = -1
    cdef int32_t node, level
    cdef bint from_parents
    cdef Outcome outcome
    for i in range(lanes.due):
        node = job.sides.targets[i]
        masks[node].needed = masks[node].affected & masks[node].seen
    for level in range(lanes.depth, 0, -1):
        begin = end = levels[level].first_visit
        arcs = 0
        for i in range(begin, levels[level + 1].first_visit):
            visit = visits[i]
            visit.mask &= masks[visit.node].needed
            visits[end] = visit
            end += visit.mask != 0
            arcs += degree(&csr, visit.node) & -<int32_t>(visit.mask != 0)
        from_parents = levels[level - 1].arcs < arcs
        if from_parents:
            begin, end = levels[level - 1].first_visit, begin
        for i in range(begin, end):
            if used + degree(&csr, visits[i].node) > room or i & 0xfff == 0xfff:
                outcome = make_room_for_steps(job, lanes, used + degree(&csr, visits[i].node), &room)
                if outcome != SWEPT:
                    return outcome
            if from_parents:
                used = steps_from(&csr, masks, visits[i], level, lanes.steps + used) - lanes.steps
            else:
                used = steps_into(&csr, masks, visits[i], level, lanes.steps + used) - lanes.steps
    cdef Step* steps = lanes.steps
    for i in range(used // 2):
        steps[i], steps[used - 1 - i] = steps[used - 1 - i], steps[i]
    step_count[0] = used
    return SWEPT


cdef inline void aim(Row* paths, const Row* weights, const Job* job, const int32_t* sources, int count,
                     const Lanes* lanes, double* moved) noexcept nogil:
    """Start each affected target's share with the part of its pairs that crossed the edge, and total that part."""
    cdef const Sides* sides = job.sides
    cdef Row* share = paths + job.csr.n
    cdef Row* per_path = share + job.csr.n  # 1 / the source's paths to the edge
    cdef Row* divisor = per_path + 1
    cdef Row* part = per_path + 2
    cdef const Row* by
    cdef const Masks* target
    cdef int32_t i, node
    cdef int lane, width = sizeof(Row) // 8
    cdef uint32_t mask
    cdef double per_far_path
    for lane in range(width):
        per_path.lane[lane] = 1 / sides.paths[sources[lane]] if lane < count else 0
    for i in range(lanes.due):
        node = sides.targets[i]
        target = lanes.masks + node
        mask = target.affected & target.seen
        if not mask:
            continue
        by, per_far_path = paths + node, 1 / sides.paths[node]
        if target.tied:  # the part is 1 / (1 + paths that are left / paths that crossed), and elsewhere 1
            lanes_clear(width, divisor.lane)
            lanes_add(width, divisor.lane, by.lane, target.tied)
            for lane in range(width):
                divisor.lane[lane] = by.lane[lane] * (1 + divisor.lane[lane] * per_path.lane[lane] * per_far_path)
            by = divisor
        lanes_clear(width, part.lane)
        lanes_divide(width, part.lane, weight_of(job.target_weight, node), weights.lane, by.lane, mask)
        moved[node] = per_far_path * lanes_flow(width, share[node].lane, part.lane, paths[node].lane, mask)


cdef inline void add_lost(const double* weights, const Job* job, const int32_t* sources, const Lanes* lanes,
                          double* moved) noexcept nogil:
    """Add the pairs that were within the cutoff only by the edge."""
    cdef int32_t i, node
    cdef uint32_t lost
    cdef int lane
    cdef double pairs
    for i in range(lanes.due):
        node = job.sides.targets[i]
        lost, lane = unanswered(lanes.masks + node), 0
        while lost:
            if lost & 1:
                pairs = weights[lane] * weight_of(job.target_weight, node)
                moved[node] += pairs / job.sides.paths[node]
                moved[sources[lane]] += pairs / job.sides.paths[sources[lane]]
            lost, lane = lost >> 1, lane + 1


cdef inline Outcome move_pairs(Row* paths, const Row* weights, const Job* job, const int32_t* sources, int count,
                               Lanes* lanes, int64_t step_count, double* out) noexcept nogil:
    cdef const Sides* sides = job.sides
    cdef Row* share = paths + job.csr.n
    cdef double* moved = <double*>(share + job.csr.n + SPARE_ROWS)  # by node of a side: its pairs / its paths
    cdef int32_t* nodes = lanes.needed_nodes
    cdef int32_t i, node, needed = 0
    cdef Step step
    for i in range(lanes.touched_count):
        node = nodes[needed] = lanes.touched[i]
        needed += lanes.masks[node].needed != 0
    cdef Outcome outcome = count_paths(paths, job, sources, count, lanes, nodes, needed, step_count)
    if outcome != SWEPT:
        return outcome
    for i in range(needed):
        lanes_clear(sizeof(Row) // 8, share[nodes[i]].lane)
    moved[job.dropped] = moved[sides.targets[0]] = 0
    for i in range(sides.step_count):
        moved[sides.steps[i].to] = 0
    aim(paths, weights, job, sources, count, lanes, moved)
    cdef int64_t begin, end = step_count
    while end:
        begin = max(end - STEPS_BETWEEN_POLLS, 0)
        share_out(paths, share, lanes.steps + begin, lanes.steps + end, 1, 1, out, needed * sizeof(Row) > CACHED_BYTES)
        end = begin
        if atomic_load(job.stopping):
            return INTERRUPTED
    for i in range(count):
        if lanes.masks[sources[i]].needed >> i & 1:
            moved[sources[i]] = share[sources[i]].lane[i] / sides.paths[sources[i]]
    if job.cutoff < INFINITY:
        add_lost(weights.lane, job, sources, lanes, moved)
    for i in range(sides.step_count - 1, -1, -1):
        step = sides.steps[i]
        out[step.edge] -= moved[step.to] * sides.paths[step.origin]
        moved[step.origin] += moved[step.to]
    return SWEPT


cdef inline void clear_masks(const Job* job, Lanes* lanes) noexcept nogil:
    cdef int32_t i
    for i in range(lanes.touched_count):
        memset(lanes.masks + lanes.touched[i], 0, sizeof(Masks))
    for i in range(lanes.due):
        lanes.masks[job.sides.targets[i]].affected = 0
    lanes.due = 0
