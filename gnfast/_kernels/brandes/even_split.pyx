# Idea: edge betweenness between subsets by NetworkX's rule. What passes through a node that is no target is split
#   evenly among the arcs that shortest paths arrive by, where Brandes' algorithm splits it by their path counts.
# Invariant: sources are dealt to a fixed number of strands, which are added in order, whatever the number of workers.
# Cost: O(m) a source, O(m log n) with lengths; O(n + m) memory a strand.
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t
from libc.stdlib cimport calloc, free

from gnfast._kernels.base.common cimport NO_MEMORY, OK, STOPPED, Arc, Status, atomic_llong, atomic_load
from gnfast._kernels.brandes.job cimport weight_of
from gnfast._kernels.base.csr cimport Adjacency, CSR, Queue, Reached, dequeue, enqueue
from gnfast._kernels.base.threads cimport ThreadPool

import numpy as np

cdef enum:
    STRANDS = 8


cdef struct Work:
    CSR csr
    const int32_t* sources
    int64_t source_count
    const double* targets
    double* sums  # a row a strand
    double* fraction
    atomic_llong* stopping


cdef struct Node:
    double distance
    double paths
    double passing  # what goes on from here to further targets
    int32_t arrivals


cdef struct SubsetSearch:
    Node* nodes
    int32_t* order  # nearest first
    int32_t settled
    Queue queue


def scores(ThreadPool pool, network, const int32_t[::1] sources, const double[::1] targets):
    """Sums over ordered pairs, by edge. A source counts as often as it is listed; `targets` is 1 or 0 by node."""
    cdef Adjacency adjacency = Adjacency(network)
    cdef int strands = min(<int>STRANDS, sources.shape[0])
    cdef double[:, ::1] sums = np.zeros((strands, adjacency.csr.m))
    cdef Work work
    cdef Status status = OK
    if strands and adjacency.csr.m:
        work = Work(
            adjacency.csr, &sources[0], sources.shape[0], &targets[0], &sums[0, 0], &pool.fraction, &pool.stopping
        )
        with nogil:
            status = pool.run(add_strand, &work, strands)
    pool.check(status)
    return np.asarray(sums).sum(axis=0)


cdef Status add_strand(void* context, int64_t strand, int worker) noexcept nogil:
    cdef Work* work = <Work*>context
    cdef SubsetSearch search
    cdef int64_t i, place = strand
    search.nodes = <Node*>calloc(work.csr.n, sizeof(Node) + sizeof(int32_t))
    if search.nodes == NULL:
        return NO_MEMORY
    search.order, search.queue = <int32_t*>(search.nodes + work.csr.n), Queue(NULL, 0, 0)
    for i in range(work.csr.n):
        search.nodes[i].distance = INFINITY
    cdef Status status = OK
    while place < work.source_count and status == OK:
        status = count_paths(work, &search, work.sources[place])
        if status == OK:
            status = share_out(work, &search, work.sums + strand * work.csr.m)
        work.fraction[0] += 1.0 / work.source_count  # a lost update only holds the bar back
        place += STRANDS
    free(search.nodes)
    free(search.queue.items)
    return status


cdef Status count_paths(const Work* work, SubsetSearch* search, int32_t source) noexcept nogil:
    """Breadth first, with `order` as the queue, or by Dijkstra's search when there are lengths."""
    cdef Node* nodes = search.nodes
    cdef const double* length = work.csr.length
    cdef int32_t i, node = source, found = 1
    cdef double further
    cdef Arc arc
    nodes[source], search.settled = Node(0, 1, 0, 0), 0
    while node >= 0:
        if atomic_load(work.stopping):
            return STOPPED
        search.order[search.settled] = node
        search.settled += 1
        for i in range(work.csr.span[node].begin, work.csr.span[node].end):
            arc = work.csr.arcs[i]
            further = nodes[node].distance + weight_of(length, arc.edge)
            if further == nodes[arc.to].distance:
                nodes[arc.to].paths += nodes[node].paths
                nodes[arc.to].arrivals += 1
            elif further < nodes[arc.to].distance:
                nodes[arc.to] = Node(further, nodes[node].paths, 0, 1)
                if length == NULL:
                    search.order[found] = arc.to
                    found += 1
                elif not enqueue(&search.queue, further, arc.to):
                    return NO_MEMORY
        node = search.order[search.settled] if search.settled < found else nearest_waiting(search)
    return OK


cdef int32_t nearest_waiting(SubsetSearch* search) noexcept nogil:
    cdef Reached nearest
    while search.queue.size:
        nearest = dequeue(&search.queue)
        if nearest.distance == search.nodes[nearest.node].distance:
            return nearest.node
    return -1


cdef Status share_out(const Work* work, SubsetSearch* search, double* out) noexcept nogil:
    cdef Node* origin
    cdef const Node* to
    cdef int32_t place, node, i
    cdef double flow
    cdef Arc arc
    for place in range(search.settled - 1, -1, -1):
        if atomic_load(work.stopping):
            return STOPPED
        node = search.order[place]
        origin = search.nodes + node
        for i in range(work.csr.span[node].begin, work.csr.span[node].end):
            arc = work.csr.arcs[i]
            to = search.nodes + arc.to
            if origin.distance + weight_of(work.csr.length, arc.edge) == to.distance:
                flow = origin.paths / to.paths * (1 + to.passing) if work.targets[arc.to] else to.passing / to.arrivals
                out[arc.edge] += flow
                origin.passing += flow
    for place in range(search.settled):
        search.nodes[search.order[place]].distance = INFINITY
    return OK
