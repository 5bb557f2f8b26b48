# Idea: visit the nodes depth first in the elimination tree. A node takes its distances from its upper neighbours when
#   its subtree is entered, and passes its dependency back when it is left; so the rows form a stack.
#   Sources that lie close together reach most nodes by one and the same step. Such a node needs no row: it borrows
#   that of the step's upper end, with a length to add, and its flow is a single number.
# Invariant: the lanes within the bound at a borrowed row are within it at the borrower.
# Cost: O(steps into the nodes that the batch reaches and that lead to a target).
# The code is inline so that each `walk_*` module compiles it for its own instruction set.
from libc.math cimport INFINITY
from libc.stdint cimport int32_t

from gnfast._kernels.hierarchy.batch cimport (
    Batch, add_waiting, close_row, contends, credit_passage, lane_of, open_row, take_waiting,
)
from gnfast._kernels.hierarchy.memory cimport Inflow, OpenNode, Row
from gnfast._kernels.hierarchy.pairs cimport Exit, Pairs, times_counted, with_dead_ends
from gnfast._kernels.hierarchy.remainder cimport DOWN
from gnfast._kernels.hierarchy.rows cimport add_arrivals, add_flow, add_scaled_arrivals, find_extent
from gnfast._kernels.hierarchy.steps cimport Step


cdef inline bint borrow_row(Batch* batch, int32_t v, OpenNode* node) noexcept nogil:
    """If one step is the shortest in all lanes, open the node on the row of that step's upper end."""
    cdef const Pairs* pairs = batch.pairs
    cdef const OpenNode* open = batch.memory.open
    cdef const OpenNode* upper
    cdef const Step* steps = pairs.hierarchy.steps
    cdef int32_t i, first = pairs.hierarchy.first[DOWN][v], end = pairs.hierarchy.first[DOWN][v + 1], shortest = 0
    cdef bint contested = False
    cdef double length, probe = INFINITY, bound = pairs.bound
    for i in range(first, end):
        length = open[steps[i].upper_depth].probe + steps[i].length
        shortest, probe = i if length < probe else shortest, min(probe, length)
    if probe == INFINITY:
        return False
    upper = open + steps[shortest].upper_depth
    cdef Row* row = upper.way.origin
    cdef double count = upper.way.count * steps[shortest].count
    length = upper.way.length + steps[shortest].length
    if row.farthest + length > bound:
        return False
    for i in range(first, end):
        upper = open + steps[i].upper_depth
        if upper.nearest + steps[i].length <= bound:
            contested |= (i != shortest) & contends(
                batch, upper.way.origin, upper.way.length + steps[i].length, row, length
            )
    if contested:
        return False
    node.way.origin, node.way.length, node.way.count = row, length, count
    node.way.step, node.way.via = shortest, steps[shortest].upper_depth
    node.nearest, node.probe = row.nearest + length, probe
    return True


cdef inline bint open_own_row(Batch* batch, int32_t v, OpenNode* node) noexcept nogil:
    """False means that no lane reaches the node."""
    cdef const Pairs* pairs = batch.pairs
    cdef const OpenNode* upper
    cdef const Step* step
    cdef Inflow* end = batch.top.end
    cdef int32_t i, climbed = batch.memory.visits[v].row
    if climbed:
        end[0] = Inflow(batch.rows + climbed, 0, 1, pairs.hierarchy.step_count, 0)
        end += 1
    for i in range(pairs.hierarchy.first[DOWN][v], pairs.hierarchy.first[DOWN][v + 1]):
        step = pairs.hierarchy.steps + i
        upper = batch.memory.open + step.upper_depth
        if upper.nearest + step.length <= pairs.bound:
            end.origin, end.step, end.via = upper.way.origin, i, step.upper_depth
            end.length, end.count = upper.way.length + step.length, upper.way.count * step.count
            end += 1
    if end == batch.top.end:
        return False
    cdef Row* row = open_row(batch, v, end)
    if pairs.local or pairs.resolved < INFINITY or row.first.origin.reached != batch.weight:
        find_extent(row, batch.weights, pairs.bound)
    else:
        row.reached = batch.weight
    node.way, node.nearest, node.probe = Inflow(row, 0, 1, 0, 0), row.nearest, min(row.distance[batch.probe], 1e300)
    return True


cdef inline void enter(Batch* batch, int32_t v) noexcept nogil:
    cdef const Pairs* pairs = batch.pairs
    cdef OpenNode* node = batch.memory.open + pairs.hierarchy.depth[v]
    cdef const Exit* exit
    cdef int32_t i
    cdef bint may_borrow = not batch.memory.visits[v].row and not pairs.linear
    if not (may_borrow and borrow_row(batch, v, node)) and not open_own_row(batch, v, node):
        return
    batch.failed |= node.way.origin.farthest + node.way.length > pairs.resolved
    node.node, node.subtree_end, node.flow = v, pairs.hierarchy.end[v], 0
    node.above, batch.depth = batch.depth, pairs.hierarchy.depth[v]
    if pairs.local:
        for i in range(pairs.first_exit[v], pairs.first_exit[v + 1]):
            exit = pairs.exits + i
            add_waiting(batch.memory, exit.lower,
                        (node.nearest + exit.length <= pairs.bound) & (pairs.last_place[exit.lower] >= batch.first))


cdef inline void leave_own_row(Batch* batch, double target) noexcept nogil:
    cdef const Pairs* pairs = batch.pairs
    cdef Row* row = batch.top
    cdef int lane = lane_of(batch, row.node)
    if pairs.of_nodes or lane >= 0:
        add_arrivals(row, batch.weights, row.borrowers, pairs.bound)
    else:
        target += row.borrowers
    if pairs.of_nodes:
        credit_passage(batch, row)
    if lane >= 0:  # a node is no target of its own
        row.distance[lane] = INFINITY
        find_extent(row, batch.weights, pairs.bound)
    if pairs.linear:
        add_scaled_arrivals(row, batch.weights, target, pairs.bound)
    else:
        add_arrivals(row, batch.weights, target, pairs.bound)
    if lane >= 0:
        row.distance[lane] = 0
    close_row(batch)


cdef inline void leave(Batch* batch) noexcept nogil:
    cdef const Pairs* pairs = batch.pairs
    cdef OpenNode* node = batch.memory.open + batch.depth
    cdef Row* row = node.way.origin
    cdef int32_t v = node.node
    cdef double times = times_counted(pairs, v, batch.first, batch.first + batch.count)
    cdef double target = times * with_dead_ends(pairs.as_target + v)
    if node.way.via:
        if pairs.of_nodes:
            batch.sums[pairs.through + v] += node.flow
        row.borrowers += target
        add_flow(&node.way, node.flow + target * row.reached, batch.sums, batch.memory.open)
    else:
        leave_own_row(batch, target)
    if pairs.arrivals:
        batch.sums[pairs.arrivals + v] += times * row.reached
    node.nearest, node.probe, batch.depth = INFINITY, INFINITY, node.above


cdef inline int32_t next_node(Batch* batch, int32_t v) noexcept nogil:
    """The node to visit after `v`, or the end of the core."""
    cdef const Pairs* pairs = batch.pairs
    if pairs.local:
        v = take_waiting(batch)
        return pairs.hierarchy.core if v < 0 else v
    v += 1
    while v < pairs.hierarchy.core and pairs.last_place[v] < batch.first:
        v += 1
    return v


cdef inline void descend(Batch* batch) noexcept nogil:
    cdef const Pairs* pairs = batch.pairs
    cdef int32_t i, v
    if pairs.local:
        for i in range(batch.climbed):
            v = batch.memory.climbed[i]
            add_waiting(batch.memory, v, pairs.last_place[v] >= batch.first)
    v, batch.memory.open[0].subtree_end = -1, pairs.hierarchy.core + 1
    while v < pairs.hierarchy.core:
        v = next_node(batch, v)
        while batch.memory.open[batch.depth].subtree_end <= v:
            leave(batch)
        if v < pairs.hierarchy.core:
            enter(batch, v)
