"""One pass of betweenness beside the peers."""

import igraph
import networkit as nk
import networkx as nx
import numpy as np
import pytest
import rustworkx
from harness import load, peak_megabytes, quick, timed

import gnfast
from gnfast._core import exact_work
from gnfast._graph.lengths import network_of
from gnfast._graph.weighted import weighted
from gnfast._kernels.base.inputs import Request
from gnfast._kernels.base.threads import ThreadPool
from gnfast._kernels.brandes.dispatch import supported_kernels, use_kernel

ONE_PASS = ["facebook", "power", "hep-th", "lastfm", "pgp"]
LARGER = ["hep-th", "astro-ph", "email-enron"]


def networkit_graph(edges):
    graph = nk.Graph(int(edges.max()) + 1)
    for u, v in edges.tolist():
        graph.addEdge(u, v)
    return graph


def check(ours, theirs):
    np.testing.assert_allclose(ours.array, theirs, rtol=1e-8, atol=1e-8)


@pytest.mark.parametrize("name", quick(ONE_PASS, "power"))
def test_edge_betweenness(name, ours, tables):
    edges = load(name)[0]
    pairs = list(map(tuple, edges.tolist()))
    scores, seconds = ours(lambda: gnfast.edge_betweenness(edges))

    theirs, by_igraph = timed(igraph.Graph(pairs).edge_betweenness)
    check(scores, theirs)

    graph = nx.Graph(pairs)
    theirs, by_rustnx = timed(lambda: nx.edge_betweenness_centrality(graph, normalized=False, backend="rustnx"))
    check(scores, [theirs.get(edge) or theirs[edge[::-1]] for edge in pairs])
    tables.add(
        "One pass of edge betweenness",
        name,
        seconds=seconds,
        x_igraph=by_igraph / seconds,
        x_rustnx=by_rustnx / seconds,
    )


@pytest.mark.parametrize("name", ONE_PASS)
def test_edge_betweenness_of_slower_peers(name, ours, tables):
    edges = load(name)[0]
    pairs = list(map(tuple, edges.tolist()))
    scores, seconds = ours(lambda: gnfast.edge_betweenness(edges))

    graph = networkit_graph(edges)
    graph.indexEdges()
    theirs, by_networkit = timed(lambda: nk.centrality.Betweenness(graph, False, True).run().edgeScores())
    check(scores, [theirs[graph.edgeId(*edge)] / 2 for edge in pairs])

    graph = rustworkx.PyGraph()
    graph.extend_from_edge_list(pairs)
    theirs, by_rustworkx = timed(lambda: rustworkx.edge_betweenness_centrality(graph, normalized=False))
    check(scores, [theirs[edge] for edge in range(len(pairs))])
    tables.add(
        "One pass of edge betweenness", name, x_NetworKit=by_networkit / seconds, x_rustworkx=by_rustworkx / seconds
    )


@pytest.mark.parametrize("name", quick(ONE_PASS, "power"))
def test_kernels_and_workers(name, tables):
    edges = load(name)[0]
    settings = {kernel: (kernel, None) for kernel in supported_kernels()[::-1]}
    settings["one worker"] = gnfast.simd(), 1
    seconds, results = {}, []
    try:
        for label, (kernel, workers) in [*settings.items()] * 3:  # in turns, so that a busy spell hits all alike
            use_kernel(kernel)
            scores, took = timed(lambda: gnfast.edge_betweenness(edges, workers=workers), 0.2)  # noqa: B023
            seconds[label] = min(took, seconds.get(label, took))
            results.append(scores.array)
    finally:
        use_kernel(gnfast.simd())
    assert (np.array(results) == results[0]).all()
    best = seconds.pop(next(iter(seconds)))
    ratios = {f"x_{label}": took / best for label, took in seconds.items()}
    tables.add(f"The {gnfast.simd()} kernel on all cores against the others", name, seconds=best, **ratios)


@pytest.mark.parametrize("name", ONE_PASS)
def test_time_for_an_arc_and_a_source(name, ours, tables):
    graph = gnfast.Graph(load(name)[0])
    work = 2 * exact_work(ThreadPool(1), network_of(weighted(graph)), Request(of_edges=True))
    seconds = ours(lambda: gnfast.edge_betweenness(graph, workers=1))[1]
    cells = {"saved_by_blocks": 2 * graph.n * graph.m / work, "ns_an_arc_and_source": 1e9 * seconds / work}
    tables.add("One pass on one core, for each arc and source of the blocks", name, **cells)


@pytest.mark.parametrize("cutoff", [3, 4, 5])
def test_cutoff(cutoff, ours, tables):
    edges = load("hep-th")[0]
    scores, seconds = ours(lambda: gnfast.betweenness(edges, cutoff=cutoff))
    graph = igraph.Graph(edges.tolist())
    theirs, by_igraph = timed(lambda: graph.betweenness(cutoff=cutoff))
    check(scores, theirs)
    tables.add("Betweenness of hep-th with a cutoff", cutoff, seconds=seconds, x_igraph=by_igraph / seconds)


@pytest.mark.parametrize("name", quick(LARGER, "hep-th"))
def test_source_sampling(name, ours, tables):
    edges, samples = load(name)[0], 2000
    scores, seconds = ours(lambda: gnfast.approximate_betweenness(edges, samples=samples, normalized=True, seed=0))
    graph = networkit_graph(edges)
    theirs, by_networkit = timed(lambda: nk.centrality.EstimateBetweenness(graph, samples, True, True).run().scores())
    assert gnfast.metrics.spearman(scores.array, theirs) > 0.95
    tables.add("Sampling 2,000 sources", name, seconds=seconds, x_NetworKit=by_networkit / seconds)


@pytest.mark.parametrize("name", quick(LARGER, "hep-th"))
def test_path_sampling(name, ours, tables):
    edges = load(name)[0]
    scores, seconds = ours(lambda: gnfast.approximate_betweenness(edges, method="paths", normalized=True, seed=0))
    graph = networkit_graph(edges)
    theirs, by_networkit = timed(lambda: nk.centrality.KadabraBetweenness(graph, 0.01, 0.1).run().scores())
    assert np.abs(scores.array - np.array(theirs) / 2).max() < 0.02  # it doubles the scores of an undirected graph
    tables.add(
        "Sampling paths at epsilon 0.01 and delta 0.1",
        name,
        paths=scores.samples or "exact",
        seconds=seconds,
        x_NetworKit=by_networkit / seconds,
    )


@pytest.mark.parametrize("call", ["samples=64", "method='paths'"])
def test_memory_of_the_samplers(call, tables):
    megabytes = peak_megabytes(
        "import numpy, gnfast; edges = numpy.random.default_rng(0).integers(0, 10**6, (10**7, 2))\n"
        f"gnfast.approximate_edge_betweenness(edges, {call})"
    )
    tables.add("Peak memory", f"10M edges, {call}", MB=megabytes)
    assert megabytes < 2000
