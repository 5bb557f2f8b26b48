# Idea: Brandes' algorithm for a batch of sources over the hierarchy, one SIMD lane each. The sources climb to the top,
#   and then all descend in one order that no length decides, as in PHAST (Delling, Goldberg, Nowatzyk and Werneck
#   2011); so there is no queue, and the lanes are full. Paths are counted only where two steps tie.
# Invariant: a row's origins lie below it on the stack. A walk leaves its memory as it found it.
# Cost: the steps above the sources, and the descent.
# The code is inline so that each `walk_*` module compiles it for its own instruction set.
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t, uint32_t, uintptr_t
from libc.stdlib cimport calloc, free
from libc.string cimport memcpy, memset

from gnfast._kernels.base.common cimport reserve
from gnfast._kernels.hierarchy.batch cimport (
    Batch, add_waiting, close_row, credit_passage, lane_of, open_row, push_row, take_waiting,
)
from gnfast._kernels.hierarchy.descent cimport descend
from gnfast._kernels.hierarchy.memory cimport Arrival, Inflow, OpenNode, Row, Visit, WalkMemory
from gnfast._kernels.hierarchy.pairs cimport Pairs, with_dead_ends
from gnfast._kernels.hierarchy.remainder cimport UP
from gnfast._kernels.hierarchy.rows cimport add_lanes, fill, total
from gnfast._kernels.hierarchy.steps cimport Step


cdef inline bint make_room(WalkMemory* memory, int64_t n, int64_t height) noexcept nogil:
    cdef int64_t depth, known = memory.open_capacity
    if n > memory.node_capacity:
        free(memory.visits)
        memory.node_capacity = 0
        memory.visits = <Visit*>calloc(n * sizeof(Visit) + (n // 32 + n // 1024 + 2) * sizeof(uint32_t), 1)
        if memory.visits == NULL:
            return False
        memory.waiting = <uint32_t*>(memory.visits + n)
        memory.waiting_words, memory.node_capacity = memory.waiting + n // 32 + 1, n
    if not reserve(&memory.open, &memory.open_capacity, height + 1, sizeof(OpenNode)):
        return False
    for depth in range(known, memory.open_capacity):
        memory.open[depth].nearest, memory.open[depth].probe, memory.open[depth].flow = INFINITY, INFINITY, 0
    return True


cdef inline bint find_climb(Batch* batch) noexcept nogil:
    """List the nodes above the sources, lowest first, and the steps into each. False means no memory."""
    cdef const Pairs* pairs = batch.pairs
    cdef const int32_t* first = pairs.hierarchy.first[UP]
    cdef WalkMemory* memory = batch.memory
    cdef const Step* step
    cdef Visit* upper
    cdef int32_t i, v, key, last = pairs.hierarchy.core - 1
    cdef double nearest
    for i in range(batch.count):
        add_waiting(memory, last - pairs.sources[batch.first + i], True)
    while True:
        key = take_waiting(batch)
        if key < 0:
            return True
        v = last - key
        if not (
            reserve(&memory.climbed, &memory.climbed_capacity, batch.climbed + 1, sizeof(int32_t))
            and reserve(&memory.arrivals, &memory.arrival_capacity, batch.arrivals + first[v + 1] - first[v] + 1,
                        sizeof(Arrival))
        ):
            return False
        memory.climbed[batch.climbed] = v
        batch.climbed += 1
        memory.visits[v].row = batch.count + batch.climbed
        nearest, i = INFINITY if lane_of(batch, v) < 0 else 0, memory.visits[v].arrival
        while i:
            nearest, i = min(nearest, memory.arrivals[i].nearest), memory.arrivals[i].earlier
        for i in range(first[v], first[v + 1]):
            step = pairs.hierarchy.steps + i
            if nearest + step.length <= pairs.bound:
                upper = memory.visits + step.upper
                batch.arrivals += 1
                memory.arrivals[batch.arrivals] = Arrival(nearest + step.length, memory.visits[v].row, i, upper.arrival)
                upper.arrival = batch.arrivals
                add_waiting(memory, last - step.upper, True)


cdef inline bint start_rows(Batch* batch) noexcept nogil:
    """Give each source a row that only its own lane reaches. False means no memory."""
    cdef const Pairs* pairs = batch.pairs
    cdef WalkMemory* memory = batch.memory
    cdef int64_t rows = <int64_t>2 + batch.count + batch.climbed + pairs.hierarchy.height
    cdef Row* row
    cdef int32_t lane, source
    if not (
        reserve(&memory.rows, &memory.row_capacity, rows, sizeof(Row))
        and reserve(&memory.inflows, &memory.inflow_capacity, rows + batch.arrivals + pairs.hierarchy.most_open_steps,
                    sizeof(Inflow))
    ):
        return False
    batch.top = batch.rows = <Row*>((<uintptr_t>memory.rows + 63) & ~<uintptr_t>63)
    cdef double* weights = batch.rows.dependency  # row 0 is free, and aligned
    batch.rows.end = memory.inflows
    fill(weights, 0)
    for lane in range(batch.count):
        source = pairs.sources[batch.first + lane]
        row = push_row(batch, source, memory.inflows)
        fill(row.distance, INFINITY)
        fill(row.count, 1)
        row.distance[lane], weights[lane] = 0, with_dead_ends(pairs.as_source + source)
    batch.counted, batch.weights, batch.weight = batch.top + 1, weights, total(weights)
    return True


cdef inline void climb(Batch* batch) noexcept nogil:
    cdef const WalkMemory* memory = batch.memory
    cdef const Step* steps = batch.pairs.hierarchy.steps
    cdef const Arrival* arrival
    cdef Inflow* end
    cdef int32_t i, j, v, lane
    for i in range(batch.climbed):
        v, end = memory.climbed[i], batch.top.end
        lane, j = lane_of(batch, v), memory.visits[v].arrival
        if lane >= 0:
            end[0] = Inflow(batch.rows + 1 + lane, 0, 1, batch.pairs.hierarchy.step_count, 0)
            end += 1
        while j:
            arrival = memory.arrivals + j
            end.origin, end.step, end.via = batch.rows + arrival.row, arrival.step, 0
            end.length, end.count = steps[arrival.step].length, steps[arrival.step].count
            end, j = end + 1, arrival.earlier
        open_row(batch, v, end)


cdef inline void unwind_climb(Batch* batch) noexcept nogil:
    cdef const Pairs* pairs = batch.pairs
    cdef Row* row
    cdef int32_t i
    if pairs.of_nodes:  # the descent has credited the flow that turns at a node
        for i in range(batch.climbed):
            row = batch.top - i
            memcpy(row.turning, row.dependency, sizeof(row.turning))
            fill(row.dependency, 0)
    while batch.top > batch.rows + batch.count:
        row = batch.top
        if pairs.of_nodes:
            credit_passage(batch, row)
            add_lanes(row.dependency, row.turning)
        batch.memory.visits[row.node] = Visit(0, 0)
        close_row(batch)
    if pairs.departures:
        for i in range(batch.count):
            row = batch.rows + 1 + i
            batch.sums[pairs.departures + row.node] += row.dependency[i]


cdef inline bint walk(const Pairs* pairs, int32_t first, int count, WalkMemory* memory, double* sums) noexcept nogil:
    cdef Batch batch
    memset(&batch, 0, sizeof(Batch))
    batch.pairs, batch.memory, batch.sums = pairs, memory, sums
    batch.first, batch.count, batch.probe = first, count, count // 2
    if not (make_room(memory, pairs.hierarchy.core, pairs.hierarchy.height) and find_climb(&batch)
            and start_rows(&batch)):
        memory.node_capacity = 0  # its marks are no longer all 0
        return False
    climb(&batch)
    descend(&batch)
    unwind_climb(&batch)
    sums[pairs.failures] += batch.failed
    return True
