# The entry kernels: Brandes' betweenness, bounded BFS, path sampling and the hash-list. They take node indices and
# arrays, and work without the GIL. Their inner loops, and the other kernels, are in `_kernels/`:
#   base/      memory, threads, packed arcs, the hash-list     louvain/   Louvain and Leiden
#   brandes/   32 sources at once on SIMD lanes; Dijkstra      bigclam/   BigCLAM
#   hierarchy/ lengths and directions on lanes                 ego/       ego networks and common friends
#   paths/     drawing uniform shortest paths                  arrays/    scanning text; the spring layout
#   divisive/  the engines of Girvan-Newman
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t

from gnfast._kernels.base.common cimport Status
from gnfast._kernels.base.csr cimport CSR, Adjacency
from gnfast._kernels.base.hash_list cimport HashList
from gnfast._kernels.base.threads cimport ThreadPool
from gnfast._kernels.base.traversal cimport search_from
from gnfast._kernels.brandes.blocks cimport block_csr
from gnfast._kernels.brandes.job cimport Job
from gnfast._kernels.brandes.passes cimport Pass, work_of
from gnfast._kernels.paths.counter cimport PathCounter

import numpy as np


def brandes(ThreadPool pool, network, request, int part=0, int parts=1, bint report=True):
    """The sums over ordered pairs that `request` asks for. The results of `part` 0 to `parts` - 1 add up to them."""
    cdef Pass scoring = Pass(pool, network, request, part, parts)
    scoring.progress_span = report
    result = np.zeros(len(network.ends) if request.of_edges else network.n)
    if not len(network.ends):
        return result
    if network.cutoff < INFINITY or network.directed or request.linear:  # these see through cut nodes
        bounded_bfs(scoring, Adjacency(network), result)
    else:
        scoring.score_blocks(network, result)
    return result


cdef int bounded_bfs(Pass scoring, Adjacency adjacency, double[::1] result) except -1:
    """Search the plain graph from each source as far as the cutoff, at a cost that follows the size of the balls."""
    cdef Job job = scoring.scorer.job(adjacency.csr)
    cdef Status status
    job.source_weight, job.target_weight = scoring.sources, scoring.targets
    job.cutoff, job.credit, job.linear = scoring.cutoff, scoring.credit, scoring.linear
    with nogil:
        scoring.scorer.progress_share = scoring.progress_span / (1 + work_of(&job.csr, scoring.sources))
        status = scoring.add_part(&job, &result[0])
    return scoring.scorer.pool.check(status)


def exact_work(ThreadPool pool, network, request):
    """Sources x edges, summed over the blocks that `brandes` would search without a cutoff."""
    cdef Pass scoring = Pass(pool, network, request, 0, 1)
    cdef CSR csr
    cdef double work = 0
    cdef int32_t i
    if network.directed or not len(network.ends):
        return float(network.n * len(network.ends))
    scoring.find_blocks(network)
    for i in range(scoring.block_count):
        csr = block_csr(scoring.blocks[i].component, scoring.blocks[i].index)
        work += <double>csr.n * csr.m
    return work


def sample_paths(ThreadPool pool, PathCounter counter, int64_t begin, int64_t end, double whole=0):
    """How often each node or edge lies on the draws numbered from `begin` to `end`.

    Progress is a part of `whole` draws, if that is given.
    """
    counts = np.zeros(counter.forward.csr.m if counter.of_edges else counter.forward.csr.n, dtype=np.int64)
    pool.check(counter.run(pool, begin, end, counts, whole))
    return counts


def longest_path_bound(network, const int32_t[::1] starts):
    """The maximum over components of the two largest hop distances from its first node in `starts`, plus 1."""
    cdef Adjacency adjacency = Adjacency(network)
    cdef const CSR* csr = &adjacency.csr
    cdef int32_t[::1] depth = np.full(csr.n, -1, dtype=np.int32), order = np.empty(csr.n + 1, dtype=np.int32)
    cdef int32_t i, size, bound = 0
    with nogil:
        for i in range(starts.shape[0]):
            if depth[starts[i]] >= 0:
                continue
            size = search_from(csr, starts[i], &order[0], 0, &depth[0])
            bound = max(bound, min(size, depth[order[size - 1]] + depth[order[max(size - 2, 0)]] + 1))
    return bound


def hash_list(int32_t n, const int32_t[:, ::1] ends):
    """A mutable set of undirected edges: add, test and remove in O(1), and list the neighbours in O(degree)."""
    return HashList(n, ends)
