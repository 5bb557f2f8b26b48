# Idea: draw one of the shortest paths between two nodes, uniformly, by balanced bidirectional search (Borassi and
#   Natale 2016): grow the side with fewer arcs to scan until the two meet, pick a meeting arc in proportion to the
#   paths through it, and walk back to both ends.
# Invariant: every shortest path has exactly one meeting arc. Stamps tell this search's marks from older ones, so
#   nothing is cleared.
# Cost: the arcs of two balls, about sqrt(m) in a small world.
from libc.math cimport INFINITY, exp, fabs, log1p
from libc.stdint cimport UINT32_MAX
from libc.stdlib cimport calloc, free
from libc.string cimport memcpy, memset

from gnfast._kernels.base.common cimport (
    LENGTH_TOO_SMALL, NO_MEMORY, OK, STOPPED, atomic_load, random_below, random_unit, reserve,
)
from gnfast._kernels.brandes.job cimport weight_of
from gnfast._kernels.base.csr cimport Reached, Span, degree, dequeue, enqueue

cdef enum:
    BURST = 8
    SAFE_DEPTH = 14  # a count is below 2^(30 x depth)

cdef double MANY_PATHS = 1e130  # beyond this, products and sums of counts could overflow


cdef struct Meeting:
    double paths
    int32_t ends[2]
    int32_t edge


cdef bint prepare_search(BidirectionalSearch* search, const CSR* forward, const CSR* backward,
                         double cutoff) noexcept nogil:
    cdef size_t n = forward.n + 1
    search.csrs[0], search.csrs[1], search.n, search.cutoff = forward, backward, forward.n, cutoff
    search.stamp = <uint32_t*>calloc(n, sizeof(uint32_t))
    search.labels[0] = <SearchLabel*>calloc(n, sizeof(SearchLabel))
    search.order[0], search.order[1] = <int32_t*>calloc(n, sizeof(int32_t)), <int32_t*>calloc(n, sizeof(int32_t))
    search.path = <Arc*>calloc(n, sizeof(Arc))
    # Only searches by distance touch the rest, so the system need not back it until then.
    search.labels[1] = <SearchLabel*>calloc(n, sizeof(SearchLabel))
    search.distances[0] = <Distance*>calloc(2 * n, sizeof(Distance))
    search.distances[1] = search.distances[0] + n if search.distances[0] != NULL else NULL
    return not (
        search.stamp == NULL or search.labels[0] == NULL or search.labels[1] == NULL or search.order[0] == NULL
        or search.order[1] == NULL or search.path == NULL or search.distances[0] == NULL
    )


cdef void release_search(BidirectionalSearch* search) noexcept nogil:
    cdef int side
    for side in range(2):
        free(search.labels[side])
        free(search.order[side])
        free(search.queues[side].items)
    free(search.distances[0])
    free(search.stamp)
    free(search.scanned)
    free(search.path)


cdef void draw_pair(const PairSet* pair_set, uint64_t* random, int32_t* source, int32_t* target) noexcept nogil:
    cdef double pick = random_unit(random) * pair_set.pairs_until[pair_set.groups - 1]
    cdef int32_t low = 0, high = pair_set.groups - 1, middle
    while low < high:
        middle = (low + high) // 2
        if pair_set.pairs_until[middle] > pick:
            high = middle
        else:
            low = middle + 1
    cdef int32_t first = pair_set.first[low], size = pair_set.first[low + 1] - first
    cdef int32_t one = random_below(random, size), other = random_below(random, size - 1)
    source[0], target[0] = pair_set.members[first + one], pair_set.members[first + other + (other >= one)]


cdef void begin_search(BidirectionalSearch* search) noexcept nogil:
    cdef int64_t n = search.n
    if search.top + 2 * n + 8 > UINT32_MAX:
        memset(search.stamp, 0, n * sizeof(uint32_t))
        memset(search.distances[0], 0, 2 * (n + 1) * sizeof(Distance))
        search.top = 0
    search.base = search.top = (search.top + 2) & ~1u
    search.hops = 0


cdef inline void append(BidirectionalSearch* search, int side, int32_t node, Arc back) noexcept nogil:
    search.path[search.hops] = Arc(back.to if side else node, back.edge)
    search.hops += 1


cdef inline Arc* list_arcs(Arc* out, int32_t node, Span span) noexcept nogil:
    """Write (node, place) for each of its arcs, and return the end. Whole bursts spare a mispredicted branch a node."""
    cdef Arc* end = out + (span.end - span.begin)
    cdef Arc[2] arcs = [Arc(node, span.begin), Arc(0, 1)]
    cdef uint64_t[2] words  # the first arc and the step to the next, which one addition takes
    cdef int i
    memcpy(words, arcs, sizeof(words))
    while True:
        for i in range(BURST):
            memcpy(out + i, words, sizeof(Arc))
            words[0] += words[1]
        out += BURST
        if out >= end:
            return end


cdef Status meet_by_hops(BidirectionalSearch* search, int32_t source, int32_t target, bint counting, uint64_t* random,
                         Meeting* meeting) noexcept nogil:
    """Leave the number of shortest paths, and one meeting arc drawn by its share of them, in `meeting`.

    Too many to count are reported as infinity. Without `counting`, only whether there are any is right.
    """
    cdef uint32_t* stamp = search.stamp
    cdef SearchLabel* labels = search.labels[0]
    cdef int32_t[2] begin = [0, 0], depth = [0, 0]
    cdef int64_t[2] volume = [degree(search.csrs[0], source), degree(search.csrs[1], target)]
    cdef const Span* span
    cdef const Arc* arcs
    cdef Arc* found
    cdef int32_t* order
    cdef Arc* listed
    cdef int32_t i, node, end, count
    cdef uint32_t base = search.base, facing, mine, theirs
    cdef double through
    cdef int side
    cdef bint fresh
    for side in range(2):
        node = search.order[side][0] = target if side else source
        stamp[node], labels[node].paths, search.reached[side] = base + side, 1, 1
    meeting.paths = 0
    while depth[0] + depth[1] + 1 <= search.cutoff or not counting:
        side = search.exhausted = volume[1] < volume[0]
        span, arcs = search.csrs[side].span, search.csrs[side].arcs
        order, end = search.order[side], search.reached[side]
        facing, mine = base + 2 * depth[1 - side] + 1 - side, base + 2 * depth[side] + 2 + side
        search.top = max(search.top, mine)
        if not volume[side]:
            return OK
        if not reserve(&search.scanned, &search.scanned_capacity, 2 * volume[side] + BURST, sizeof(Arc)):
            return NO_MEMORY
        search.work += volume[side]
        found = listed = search.scanned + volume[side]
        for i in range(begin[side], end):
            found = list_arcs(found, order[i], span[order[i]])
        # The last level is the largest, and needs no marks: first only keep the arcs to unmarked nodes.
        found = search.scanned
        for i in range(volume[side]):
            node = arcs[listed[i].edge].to
            theirs, found[0] = stamp[node], listed[i]
            found += theirs < base
            if theirs == facing:
                through = labels[listed[i].to].paths * labels[node].paths
                meeting.paths += through
                if random_unit(random) * meeting.paths <= through:
                    meeting.ends[side], meeting.ends[1 - side] = listed[i].to, node
                    meeting.edge = arcs[listed[i].edge].edge
        if meeting.paths:
            return OK
        begin[side], count, through = end, found - search.scanned, 0
        for i in range(count):
            found = search.scanned + i
            node = order[end] = arcs[found.edge].to
            fresh = stamp[node] != mine
            end, stamp[node] = end + fresh, mine
            labels[node].paths = labels[node].paths * (1 - fresh) + labels[found.to].paths
            labels[node].parent = Arc(found.to, arcs[found.edge].edge)
        volume[side], search.reached[side], depth[side] = 0, end, depth[side] + 1
        for i in range(begin[side], end):
            volume[side] += span[order[i]].end - span[order[i]].begin
        if depth[side] > SAFE_DEPTH:
            for i in range(begin[side], end):
                through = max(through, labels[order[i]].paths)
        if through > MANY_PATHS:
            if counting:
                meeting.paths = INFINITY
                return OK
            for i in range(begin[side], end):
                labels[order[i]].paths = 1
        if atomic_load(search.stopping):
            return STOPPED
    return OK


cdef void walk_back_by_hops(BidirectionalSearch* search, int side, int32_t node, uint64_t* random) noexcept nogil:
    cdef const CSR* back = search.csrs[1 - side]
    cdef const SearchLabel* labels = search.labels[0]
    cdef Arc step
    cdef double left
    cdef int32_t place
    while search.stamp[node] >= search.base + 2:
        step = labels[node].parent
        if labels[step.to].paths != labels[node].paths:  # there are other parents
            left = random_unit(random) * labels[node].paths
            for place in range(back.span[node].begin, back.span[node].end):
                if search.stamp[back.arcs[place].to] == search.stamp[node] - 2:
                    step = back.arcs[place]
                    left -= labels[step.to].paths
                    if left < 0:
                        break
        append(search, side, node, step)
        node = step.to


cdef inline double log_sum(double one, double other) noexcept nogil:
    return max(one, other) + log1p(exp(-fabs(one - other)))


cdef Status settle_next(BidirectionalSearch* search, int side, double* shortest, uint64_t* random) noexcept nogil:
    """One step of Dijkstra's search. Each node keeps one parent, drawn by its share of the node's paths."""
    cdef const CSR* csr = search.csrs[side]
    cdef Distance* distances = search.distances[side]
    cdef const Distance* opposite = search.distances[1 - side]
    cdef SearchLabel* labels = search.labels[side]
    cdef Reached nearest = dequeue(&search.queues[side])
    cdef int32_t place, node = nearest.node
    cdef double further, length, slack = 1 + csr.tolerance
    cdef Arc arc
    if distances[node].stamp > search.base:
        return OK
    search.order[side][search.reached[side]], distances[node].stamp = node, search.base + 1
    search.reached[side] += 1
    search.work += degree(csr, node)
    for place in range(csr.span[node].begin, csr.span[node].end):
        arc = csr.arcs[place]
        length = weight_of(csr.length, arc.edge)
        further = nearest.distance + length
        if length < 8 * csr.tolerance * nearest.distance:
            return LENGTH_TOO_SMALL
        if opposite[arc.to].stamp >= search.base:
            shortest[0] = min(shortest[0], further + opposite[arc.to].value)
        if distances[arc.to].stamp < search.base or further * slack < distances[arc.to].value:
            distances[arc.to] = Distance(further, search.base)
            labels[arc.to].paths, labels[arc.to].parent = labels[node].paths, Arc(node, arc.edge)
            if not enqueue(&search.queues[side], further, arc.to):
                return NO_MEMORY
        elif distances[arc.to].stamp == search.base and further <= distances[arc.to].value * slack:
            labels[arc.to].paths = log_sum(labels[arc.to].paths, labels[node].paths)
            if random_unit(random) < exp(labels[node].paths - labels[arc.to].paths):
                labels[arc.to].parent = Arc(node, arc.edge)
    return OK


cdef Status draw_by_distance(BidirectionalSearch* search, int32_t source, int32_t target,
                             uint64_t* random) noexcept nogil:
    """Stop once the nearest unsettled nodes are too far to share a shortest path; the meeting node is then the first
    of the path that the source's side has not settled, and the target's side has settled it."""
    cdef Queue* queues = search.queues
    cdef int64_t[2] work = [0, 0]
    cdef double shortest = INFINITY, total = -INFINITY, through, slack = 1 + search.csrs[0].tolerance
    cdef int32_t i, node, meeting = -1
    cdef int side
    cdef Status status
    begin_search(search)
    search.top += 1
    for side in range(2):
        node = target if side else source
        search.distances[side][node], search.labels[side][node].paths = Distance(0, search.base), 0
        search.reached[side] = queues[side].size = 0
        if not enqueue(&queues[side], 0, node):
            return NO_MEMORY
    while not search.reached[1] or (
        queues[0].size and queues[1].size
        and queues[0].items[0].distance + queues[1].items[0].distance <= min(shortest, search.cutoff) * slack * slack
    ):
        side = work[1] < work[0]
        node = queues[side].items[0].node
        if node == target and side == 0:  # only rounding gets here, and the target has to stay unsettled
            break
        work[side] += 1 + degree(search.csrs[side], node)
        status = STOPPED if atomic_load(search.stopping) else settle_next(search, side, &shortest, random)
        if status != OK:
            return status
    if not shortest <= search.cutoff * slack:
        return OK
    for i in range(search.reached[1]):
        node = search.order[1][i]
        if (search.distances[0][node].stamp == search.base
                and search.distances[0][node].value + search.distances[1][node].value <= shortest * slack):
            through = search.labels[0][node].paths + search.labels[1][node].paths
            total = through if meeting < 0 else log_sum(total, through)
            if meeting < 0 or random_unit(random) < exp(through - total):
                meeting = node
    if meeting < 0:
        return OK
    for side in range(2):
        node = meeting
        while node != (target if side else source):
            append(search, side, node, search.labels[side][node].parent)
            node = search.labels[side][node].parent.to
    return OK


cdef Status draw_path(BidirectionalSearch* search, int32_t source, int32_t target, uint64_t* random) noexcept nogil:
    """Fill `path` and `hops`. The two nodes must differ."""
    cdef Meeting meeting
    if search.csrs[0].length != NULL:
        return draw_by_distance(search, source, target, random)
    begin_search(search)
    cdef Status status = meet_by_hops(search, source, target, True, random, &meeting)
    if status != OK or not meeting.paths:
        return status
    if meeting.paths == INFINITY:
        return draw_by_distance(search, source, target, random)
    search.path[0], search.hops = Arc(meeting.ends[1], meeting.edge), 1
    walk_back_by_hops(search, 0, meeting.ends[0], random)
    walk_back_by_hops(search, 1, meeting.ends[1], random)
    return OK


cdef Status look_for_detour(BidirectionalSearch* search, int32_t u, int32_t v) noexcept nogil:
    """Set `hops` to 1 if the nodes are connected, whatever the lengths and the cutoff, and otherwise `exhausted`."""
    cdef Meeting meeting
    cdef uint64_t random = 0
    begin_search(search)
    cdef Status status = meet_by_hops(search, u, v, False, &random, &meeting)
    search.hops = meeting.paths != 0
    return status
