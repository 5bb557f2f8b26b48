# Idea: each component holds its own edges, with its nodes numbered from 0, so a round touches nothing outside it.
# Invariant: the root of a union-find tree is its lowest node, and no node's parent is above it.
# Cost: O(n + m); 16 bytes an edge.
from libc.stdint cimport int64_t
from libc.stdlib cimport calloc, free, malloc

from gnfast._kernels.base.common cimport NO_MEMORY, OK
from gnfast._kernels.base.union_find cimport join


cdef struct Tree:
    int32_t n
    int32_t m
    Subgraph* subgraph


cdef void join_ends(const EdgeList* edges, int32_t* parent) noexcept nogil:
    """Fill a union-find forest from the edges that no round has taken."""
    cdef int32_t i
    for i in range(edges.n):
        parent[i] = i
    for i in range(edges.m):
        if edges.edge[i] >= 0:
            join(parent, edges.ends[2 * i], edges.ends[2 * i + 1])


cdef Subgraph* new_subgraph(int32_t n, int64_t m) noexcept nogil:
    """With room for `m` edges, and none yet."""
    cdef Subgraph* subgraph = <Subgraph*>calloc(1, sizeof(Subgraph))
    cdef int32_t* ends = <int32_t*>malloc(m * (3 * sizeof(int32_t) + sizeof(float)))
    if subgraph == NULL or ends == NULL:
        free(subgraph)
        free(ends)
        return NULL
    subgraph.edges = EdgeList(n, 0, ends, ends + 2 * m, <float*>(ends + 3 * m))
    return subgraph


cdef Status split(const EdgeList* edges, int32_t* parent, History history, Subgraph** first) noexcept nogil:
    """Put the components of the forest that have edges in front of the list at `first`."""
    cdef Tree* trees = <Tree*>calloc(edges.n, sizeof(Tree))  # by root
    cdef int32_t* number = <int32_t*>malloc(edges.n * sizeof(int32_t))
    cdef Subgraph* subgraph
    cdef EdgeList* own
    cdef int32_t i, node
    cdef double share
    cdef Status status = NO_MEMORY if trees == NULL or number == NULL else OK
    if status == OK:
        for node in range(edges.n):
            parent[node] = parent[parent[node]]
            number[node] = trees[parent[node]].n
            trees[parent[node]].n += 1
        for i in range(edges.m):
            trees[parent[edges.ends[2 * i + 1]]].m += edges.edge[i] >= 0
        for node in range(edges.n):
            if not trees[node].m:
                continue
            subgraph = trees[node].subgraph = new_subgraph(trees[node].n, trees[node].m)
            if subgraph == NULL:
                status = NO_MEMORY
                break
            share = <double>trees[node].n / edges.n  # the smaller the part, the less the past says of it
            subgraph.history = History(
                history.memory * (share * share) * (share * share), history.sources,
                history.rounds_as_one_block if share > 0.5 else 0,
            )
            subgraph.sibling, first[0] = first[0], subgraph
    if status == OK:
        for i in range(edges.m):
            if edges.edge[i] >= 0:
                own = &trees[parent[edges.ends[2 * i + 1]]].subgraph.edges
                own.ends[2 * own.m], own.ends[2 * own.m + 1] = number[edges.ends[2 * i]], number[edges.ends[2 * i + 1]]
                own.edge[own.m], own.average[own.m] = edges.edge[i], edges.average[i]
                own.m += 1
    free(trees)
    free(number)
    return status


cdef void free_subgraphs(Subgraph* subgraph) noexcept nogil:
    """With its later siblings, and the descendants of all, which are at most three deep."""
    cdef Subgraph* sibling
    while subgraph != NULL:
        sibling = subgraph.sibling
        free_subgraphs(subgraph.child)
        free(subgraph.edges.ends)
        free(subgraph.round)
        free(subgraph.layout)
        free(subgraph)
        subgraph = sibling
