# What the climb and the descent of one batch share: the stack of rows, and the set of nodes that wait for a visit.
# The code is inline so that each `walk_*` module compiles it for its own instruction set.
from libc.stdint cimport int32_t, int64_t, uint32_t

from gnfast._kernels.hierarchy.memory cimport Inflow, Row, WalkMemory
from gnfast._kernels.hierarchy.pairs cimport Pairs
from gnfast._kernels.hierarchy.rows cimport fill, find_counts, find_distances, least_lead, moment, pass_back, total


cdef extern from "hierarchy/vectors.h" nogil:
    int lowest_bit(uint32_t bits)

cdef enum:
    LEADS = 256


# The least by which one row is nearer than another.
cdef struct Lead:
    int64_t serials
    double length


cdef struct Batch:
    const Pairs* pairs
    WalkMemory* memory
    double* sums
    int32_t first  # the place of its first source
    int32_t count
    int32_t probe  # the lane that guesses the shortest inflow for all
    const double* weights  # of its sources, by lane
    double weight  # of them all
    Row* rows  # from 1: a row for each source, for each climbed node, and for the open nodes that have their own
    Row* top
    Row* counted  # the rows below it have their path counts
    int32_t serial  # of the latest row
    int32_t climbed
    int32_t arrivals
    int32_t depth  # of the lowest open node
    int32_t waiting_from  # no word of `waiting_words` before it has a bit
    bint failed
    Lead leads[LEADS]  # a cache


cdef inline void add_waiting(WalkMemory* memory, uint32_t key, uint32_t wanted) noexcept nogil:
    memory.waiting[key >> 5] |= wanted << (key & 31)
    memory.waiting_words[key >> 10] |= wanted << (key >> 5 & 31)


cdef inline int32_t take_waiting(Batch* batch) noexcept nogil:
    """Remove the lowest key, or return -1. Until then, only higher keys may be added."""
    cdef uint32_t* words = batch.memory.waiting_words
    cdef uint32_t* waiting = batch.memory.waiting
    while not words[batch.waiting_from]:
        batch.waiting_from += 1
        if batch.waiting_from > batch.pairs.hierarchy.core >> 10:
            batch.waiting_from = 0
            return -1
    cdef int32_t word = 32 * batch.waiting_from + lowest_bit(words[batch.waiting_from])
    cdef int32_t key = 32 * word + lowest_bit(waiting[word])
    waiting[word] &= waiting[word] - 1
    words[batch.waiting_from] ^= <uint32_t>(waiting[word] == 0) << (word & 31)
    return key


cdef inline int lane_of(const Batch* batch, int32_t v) noexcept nogil:
    """The lane whose source is `v`, or -1."""
    cdef int32_t lane = batch.pairs.place[v] - batch.first
    return lane if <uint32_t>lane < <uint32_t>batch.count else -1


cdef inline int64_t serials_of(const Row* row, const Row* other) noexcept nogil:
    return <int64_t>row.serial << 32 | other.serial


cdef inline Lead* cached_lead(Batch* batch, const Row* row, const Row* other) noexcept nogil:
    return batch.leads + (22 * <uint32_t>row.serial + <uint32_t>other.serial) % LEADS


cdef inline bint contends(Batch* batch, const Row* other, double other_length, const Row* row,
                          double length) noexcept nogil:
    """Whether a way from the other row may, in some lane, be no longer than a way from this one."""
    cdef Lead* lead = cached_lead(batch, row, other)
    if lead.serials != serials_of(row, other):
        lead.serials, lead.length = serials_of(row, other), least_lead(row, other)
    return lead.length + other_length <= length + batch.pairs.margin


cdef inline Inflow* keep_contenders(Batch* batch, Inflow* first, Inflow* end) noexcept nogil:
    """Drop the inflows that the shortest one of the probing lane beats in all lanes, and return the new end."""
    cdef Inflow* inflow = first + 1
    cdef Inflow* kept = first + 1
    cdef Inflow* shortest = first
    cdef double length, best = first.origin.distance[batch.probe] + first.length
    while inflow != end:
        length = inflow.origin.distance[batch.probe] + inflow.length
        shortest, best = inflow if length < best else shortest, min(best, length)
        inflow += 1
    first[0], shortest[0] = shortest[0], first[0]
    inflow = first + 1
    while inflow != end:
        if contends(batch, inflow.origin, inflow.length, first.origin, first.length):
            kept[0] = inflow[0]
            kept += 1
        inflow += 1
    return kept


cdef inline Row* push_row(Batch* batch, int32_t v, Inflow* end) noexcept nogil:
    """A row with no dependency, whose inflows follow those of the row below it."""
    cdef Row* row = batch.top + 1
    batch.serial += 1
    row.first, row.end, row.node, row.serial = batch.top.end, end, v, batch.serial
    row.nearest = row.farthest = row.reached = row.borrowers = 0
    batch.top = row
    cached_lead(batch, row, row)[0] = Lead(serials_of(row, row), 0)
    fill(row.dependency, 0)
    return row


cdef inline Row* open_row(Batch* batch, int32_t v, Inflow* end) noexcept nogil:
    cdef double slack = batch.pairs.hierarchy.slack
    cdef Row* row = push_row(batch, v, keep_contenders(batch, batch.top.end, end))
    row.tied = find_distances(row, slack)
    batch.failed |= row.tied & batch.pairs.forbids_ties
    while row.tied and batch.counted <= row:
        batch.failed |= not find_counts(batch.counted, slack)
        batch.counted += 1
    return row


cdef inline void close_row(Batch* batch) noexcept nogil:
    cdef const Pairs* pairs = batch.pairs
    cdef Row* row = batch.top
    pass_back(row, pairs.hierarchy.slack, batch.sums, batch.sums + pairs.moments if pairs.linear else NULL,
              batch.memory.open)
    batch.top, batch.counted = row - 1, row if row < batch.counted else batch.counted


cdef inline void credit_passage(Batch* batch, Row* row) noexcept nogil:
    """Credit a node with the flow that leaves its row by steps, unless it began there."""
    cdef int lane = lane_of(batch, row.node)
    cdef double own = 0
    if lane >= 0:
        own, row.dependency[lane] = row.dependency[lane], 0
    batch.sums[batch.pairs.through + row.node] += moment(row) if batch.pairs.linear else total(row.dependency)
    if lane >= 0:
        row.dependency[lane] = own
