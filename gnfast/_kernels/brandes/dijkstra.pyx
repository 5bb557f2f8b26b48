# Idea: Brandes' algorithm for one source, by Dijkstra's search. It serves graphs with lengths, and whatever does not
#   fit the lanes: path counts carry an exponent of their own, so they never overflow.
# Invariant: a step leads from a node to one that is settled later. A length too small to ensure that is refused.
# Cost: O(m log n) for the arcs and nodes within the cutoff; only those are reset.
from libc.math cimport INFINITY, ldexp
from libc.stdlib cimport calloc, free

from gnfast._kernels.base.common cimport LENGTH_TOO_SMALL, NO_MEMORY, OK, STOPPED, Arc, atomic_load, reserve
from gnfast._kernels.brandes.job cimport ALL_NODES, EDGES, Step, PathCount, weight_of
from gnfast._kernels.base.csr cimport Reached, degree, dequeue, enqueue

cdef extern from * nogil:
    bint unlikely(bint condition)  # Cython defines it for every compiler

cdef enum:
    SCALE_BITS = 500
    POLL_MASK = 0xfff
    DENSE = 24  # arcs a node

cdef double SCALE = ldexp(1, SCALE_BITS)


cdef void release_dijkstra(Dijkstra* dijkstra) noexcept nogil:
    free(dijkstra.distance)
    free(dijkstra.steps)
    free(dijkstra.queue.items)


cdef bint make_room(Dijkstra* dijkstra, int32_t n) noexcept nogil:
    cdef int32_t node
    if n > dijkstra.node_capacity:
        free(dijkstra.distance)
        dijkstra.node_capacity = 0
        dijkstra.distance = <double*>calloc(n, sizeof(double) + sizeof(PathCount) + 2 * sizeof(int32_t))
        if dijkstra.distance == NULL:
            return False
        dijkstra.counts = <PathCount*>(dijkstra.distance + n)
        dijkstra.done = <int32_t*>(dijkstra.counts + n)
        dijkstra.order, dijkstra.node_capacity = dijkstra.done + n, n
        for node in range(n):
            dijkstra.distance[node] = INFINITY
    return True


cdef inline bint relax(Dijkstra* dijkstra, int32_t node, double further) noexcept nogil:
    """False means no memory."""
    if further >= dijkstra.distance[node]:
        return True
    dijkstra.distance[node] = further
    return enqueue(&dijkstra.queue, further, node)


cdef inline Step* note_few(const Job* job, const double* distance, Reached nearest, bint has_dropped,
                           Step* noted) noexcept nogil:
    cdef const double* lengths = job.csr.length
    cdef const Arc* arc = job.csr.arcs + job.csr.span[nearest.node].begin
    cdef const Arc* end = job.csr.arcs + job.csr.span[nearest.node].end
    cdef const Arc* stop = end + has_dropped
    cdef double further, slack = 1 + job.csr.tolerance
    while arc != stop:
        further = nearest.distance + lengths[arc.edge]
        if unlikely(further <= distance[arc.to] * slack):
            noted[0] = Step(arc.to, arc.edge, nearest.node, arc == end)
            noted += further <= job.cutoff * slack
        arc += 1
    return noted


cdef Status settle(const Job* job, Dijkstra* dijkstra, int32_t dropped) noexcept nogil:
    """Empty the queue into `order`, nearest first. A step's mask is 1 for the arc that the node `dropped` lost."""
    cdef const double* distance = dijkstra.distance
    cdef const double* lengths = job.csr.length
    cdef const Arc* arcs = job.csr.arcs
    cdef double length, further, resolution, slack = 1 + job.csr.tolerance, bound = job.cutoff * slack
    cdef bint is_dense = lengths != NULL and (2 - job.csr.directed) * <int64_t>job.csr.m > DENSE * <int64_t>job.csr.n
    cdef Reached nearest
    cdef Step* step
    cdef Step* noted
    cdef int32_t i, node, end
    while dijkstra.queue.size:
        nearest = dequeue(&dijkstra.queue)
        node = nearest.node
        if dijkstra.done[node]:
            continue
        dijkstra.order[dijkstra.settled] = node
        dijkstra.settled += 1
        dijkstra.done[node] = True
        if dijkstra.settled & POLL_MASK == 0 and atomic_load(job.stopping):
            return STOPPED
        end, resolution = job.csr.span[node].end, 8 * job.csr.tolerance * nearest.distance
        if not reserve(&dijkstra.steps, &dijkstra.step_capacity, dijkstra.step_count + degree(&job.csr, node) + 1,
                       sizeof(Step)):
            return NO_MEMORY
        step = noted = dijkstra.steps + dijkstra.step_count
        # First note the arcs that may lie on a shortest path. A branch is well predicted only where few of many do.
        if is_dense:
            noted = note_few(job, distance, nearest, node == dropped, noted)
        else:
            for i in range(job.csr.span[node].begin, end + (node == dropped)):
                further = nearest.distance + weight_of(lengths, arcs[i].edge)
                noted[0] = Step(arcs[i].to, arcs[i].edge, node, i == end)
                noted += further <= min(distance[arcs[i].to] * slack, bound)
        dijkstra.step_count = noted - dijkstra.steps
        while step != noted:
            length = weight_of(lengths, step.edge)
            if length < resolution:
                return LENGTH_TOO_SMALL
            if not relax(dijkstra, step.to, nearest.distance + length):
                return NO_MEMORY
            step += 1
    return OK


cdef void keep_shortest(const Job* job, Dijkstra* dijkstra, int64_t first) noexcept nogil:
    """Drop the steps from `first` on that a shorter way has since outdone."""
    cdef double slack = 1 + job.csr.tolerance
    cdef int64_t i, kept = first
    cdef Step step
    for i in range(first, dijkstra.step_count):
        step = dijkstra.steps[kept] = dijkstra.steps[i]
        kept += (dijkstra.distance[step.origin] + weight_of(job.csr.length, step.edge)
                 <= dijkstra.distance[step.to] * slack)
    dijkstra.step_count = kept


cdef Status search(const Job* job, Dijkstra* dijkstra, int32_t source) noexcept nogil:
    if not make_room(dijkstra, job.csr.n) or not enqueue(&dijkstra.queue, 0, source):
        return NO_MEMORY
    dijkstra.distance[source] = dijkstra.step_count = 0
    cdef Status status = settle(job, dijkstra, job.dropped)
    keep_shortest(job, dijkstra, 0)
    return status


cdef void forget(Dijkstra* dijkstra) noexcept nogil:
    """After a failure there may be more to forget, but the run is then over."""
    cdef int32_t i, node
    for i in range(dijkstra.settled):
        node = dijkstra.order[i]
        dijkstra.distance[node], dijkstra.done[node] = INFINITY, False
        dijkstra.counts[node] = PathCount(0, 0, 0, False)
    dijkstra.queue.size = dijkstra.settled = 0


cdef void mark_affected(Dijkstra* dijkstra) noexcept nogil:
    """Mark the nodes that some shortest path reaches through the dropped arc."""
    cdef const Step* step
    cdef int64_t i
    for i in range(dijkstra.step_count):
        step = dijkstra.steps + i
        dijkstra.counts[step.to].affected |= dijkstra.counts[step.origin].affected | step.mask


cdef inline double rescaled(double value, int32_t scales) noexcept nogil:
    return value if scales == 0 else ldexp(value, SCALE_BITS * max(scales, -5))


cdef void count_paths(Dijkstra* dijkstra, int64_t first) noexcept nogil:
    cdef PathCount* origin
    cdef PathCount* to
    cdef int64_t i
    for i in range(first, dijkstra.step_count):
        origin, to = dijkstra.counts + dijkstra.steps[i].origin, dijkstra.counts + dijkstra.steps[i].to
        if origin.paths > SCALE:
            origin.paths, origin.scale = origin.paths / SCALE, origin.scale + 1
        if to.scale < origin.scale:
            to.paths, to.scale = rescaled(to.paths, to.scale - origin.scale), origin.scale
        to.paths += rescaled(origin.paths, origin.scale - to.scale)


cdef inline double pass_back(Dijkstra* dijkstra, const Step* step) noexcept nogil:
    """The flow along a step, which its origin then depends on."""
    cdef PathCount* origin = dijkstra.counts + step.origin
    cdef const PathCount* to = dijkstra.counts + step.to
    cdef double flow = rescaled(origin.paths / to.paths, origin.scale - to.scale) * to.dependency
    origin.dependency += flow
    return flow


cdef void share_out(const Job* job, Dijkstra* dijkstra, int32_t source, double* out) noexcept nogil:
    cdef const Step* step
    cdef int64_t i
    cdef double flow
    for i in range(dijkstra.step_count - 1, -1, -1):
        step = dijkstra.steps + i
        flow = pass_back(dijkstra, step)
        if job.linear:
            flow *= dijkstra.distance[step.origin] + (job.credit == EDGES) * weight_of(job.csr.length, step.edge) / 2
        if job.credit == EDGES:
            out[step.edge] += flow
        elif job.credit == ALL_NODES:
            out[step.to] += flow
        elif step.origin != source:
            out[step.origin] += flow
    if job.credit == ALL_NODES:
        out[source] += dijkstra.counts[source].dependency


cdef Status reroute(const Job* job, Dijkstra* dijkstra, double factor, double* out) noexcept nogil:
    """Take the affected targets' flow off the steps into them, and search for those nodes alone again.

    All other nodes keep their distances and paths (Ramalingam and Reps 1996). What they carried stays in their
    dependencies, so that one last pass both subtracts the old flow and adds the new.
    """
    cdef PathCount* counts = dijkstra.counts
    cdef int32_t* order = dijkstra.order
    cdef int32_t node, place, settled = dijkstra.settled, kept = 0
    cdef int64_t i, steps = 0
    cdef double further
    cdef Arc arc
    mark_affected(dijkstra)
    for i in range(settled):  # the affected go last
        node = order[i]
        if counts[node].affected:
            counts[node].dependency = -factor * weight_of(job.target_weight, node)
        else:
            order[i], order[kept] = order[kept], node
            kept += 1
    for i in range(dijkstra.step_count - 1, -1, -1):
        if counts[dijkstra.steps[i].to].affected:
            out[dijkstra.steps[i].edge] += pass_back(dijkstra, dijkstra.steps + i)
    for i in range(dijkstra.step_count):
        dijkstra.steps[steps] = dijkstra.steps[i]
        steps += not counts[dijkstra.steps[i].to].affected
    dijkstra.settled, dijkstra.step_count = kept, steps
    for i in range(kept, settled):
        dijkstra.distance[order[i]], dijkstra.done[order[i]] = INFINITY, False
        counts[order[i]] = PathCount(0, 0, 0, False)
    for i in range(kept, settled):
        node = order[i]
        for place in range(job.csr.span[node].begin, job.csr.span[node].end):
            arc = job.csr.arcs[place]
            further = dijkstra.distance[arc.to] + weight_of(job.csr.length, arc.edge)
            if dijkstra.done[arc.to] and further <= min(dijkstra.distance[node], job.cutoff) * (1 + job.csr.tolerance):
                if not reserve(&dijkstra.steps, &dijkstra.step_capacity, dijkstra.step_count + 1, sizeof(Step)):
                    return NO_MEMORY
                dijkstra.steps[dijkstra.step_count] = Step(node, arc.edge, arc.to, 0)
                dijkstra.step_count += 1
                if not relax(dijkstra, node, further):
                    return NO_MEMORY
    cdef Status status = settle(job, dijkstra, -1)
    keep_shortest(job, dijkstra, steps)
    count_paths(dijkstra, steps)
    for i in range(kept, dijkstra.settled):
        counts[order[i]].dependency = factor * weight_of(job.target_weight, order[i])
    return status


cdef Status sweep_dijkstra(const Job* job, int32_t source, Dijkstra* dijkstra, double* out) noexcept nogil:
    """Add the job's scores for one source."""
    cdef double weight, factor = job.factor * weight_of(job.source_weight, source)
    cdef int32_t i, node
    cdef Status status = search(job, dijkstra, source)
    if status == OK:
        dijkstra.counts[source].paths = 1
        count_paths(dijkstra, 0)
        if job.dropped >= 0:
            status = reroute(job, dijkstra, factor, out)
        else:
            for i in range(1, dijkstra.settled):
                node = dijkstra.order[i]
                weight = factor * weight_of(job.target_weight, node)
                dijkstra.counts[node].dependency = weight / dijkstra.distance[node] if job.linear else weight
    if status == OK:
        share_out(job, dijkstra, source, out)
    forget(dijkstra)
    return status


cdef Status find_affected(const Job* job, Dijkstra* dijkstra, int32_t* found, int32_t* count) noexcept nogil:
    """List the nodes to which a shortest path from `job.dropped` began with its dropped arc."""
    cdef int32_t i
    cdef Status status = search(job, dijkstra, job.dropped)
    count[0] = 0
    if status == OK:
        mark_affected(dijkstra)
        for i in range(dijkstra.settled):
            found[count[0]] = dijkstra.order[i]
            count[0] += dijkstra.counts[dijkstra.order[i]].affected
    forget(dijkstra)
    return status


cdef Status measure_ball(const Job* job, Dijkstra* dijkstra, int32_t center, int sources, Ball* ball) noexcept nogil:
    """The size of all that so many sources reach, of those that are the fewest hops from `center`."""
    if not make_room(dijkstra, job.csr.n):
        return NO_MEMORY
    cdef int32_t* near = dijkstra.order
    cdef int32_t i, node, taken = 0, found = 1
    near[0], dijkstra.done[center], dijkstra.step_count = center, True, 0
    while taken < found and dijkstra.queue.size < sources:
        node, taken = near[taken], taken + 1
        if weight_of(job.source_weight, node) != 0:
            dijkstra.distance[node] = 0
            if not enqueue(&dijkstra.queue, 0, node):
                return NO_MEMORY
        for i in range(job.csr.span[node].begin, job.csr.span[node].end):
            if not dijkstra.done[job.csr.arcs[i].to]:
                near[found], dijkstra.done[job.csr.arcs[i].to] = job.csr.arcs[i].to, True
                found += 1
    for i in range(found):
        dijkstra.done[near[i]] = False
    cdef Status status = settle(job, dijkstra, -1)
    ball[0] = Ball(dijkstra.settled, 0)
    for i in range(dijkstra.settled):
        ball.arcs += degree(&job.csr, dijkstra.order[i])
    forget(dijkstra)
    return status
