"""Louvain and BigCLAM beside their peers, and every method against known labels."""

import itertools
from functools import cache
from statistics import fmean

import numpy as np
import pytest
from harness import DATA, cached, clustered, lfr, load, peak_megabytes, timed

import gnfast
from gnfast import agm, metrics

quick, large = pytest.mark.quick, pytest.mark.large
REAL = ["email-enron", "tech-RL-caida"]
GRAPHS = [pytest.param("deezer", marks=quick), *REAL, pytest.param("lfr-1M", marks=large)]


@cache
def edges_of(name):
    return cached(name, lambda: lfr(1_000_000)[0]) if name == "lfr-1M" else load(name)[0]


def seeded(method):
    """A call that takes the next seed each time, and the list of what it returned."""
    seeds, results = itertools.count(), []
    return lambda: results.append(method(next(seeds))), results


def measure_ours(ours, method, name):
    edges = edges_of(name)
    call, results = seeded(lambda seed: method(edges, seed=seed, progress=False).modularity)
    seconds = ours(call, once=name == "lfr-1M")[1]
    return seconds, fmean(results)


def measure_peer(method, name, budget=1.5):
    """The least time and the mean modularity of a function from a seed to communities."""
    call, results = seeded(method)
    seconds = timed(call, budget)[1]
    graph = gnfast.Graph(edges_of(name))
    return seconds, fmean(gnfast.modularity(graph, communities) for communities in results)


def compared(peer, mine, theirs):
    return {"s": mine[0], "Q": f"{mine[1]:.4f}", f"{peer}_s": theirs[0], f"{peer}_Q": f"{theirs[1]:.4f}"} | {
        f"x_{peer}": theirs[0] / mine[0]
    }


@pytest.mark.parametrize("name", GRAPHS)
def test_louvain_beside_networkit(ours, tables, name):
    import networkit as nk

    edges = edges_of(name)
    peer = nk.GraphFromCoo(tuple(np.ascontiguousarray(edges.T, dtype=np.uint64)), n=int(edges.max()) + 1)
    mine = measure_ours(ours, gnfast.louvain, name)
    theirs = measure_peer(lambda _: nk.community.PLM(peer).run().getPartition().getVector(), name)
    tables.add("Louvain", name, **compared("PLM", mine, theirs))
    assert mine[1] > theirs[1] - 0.01


@pytest.mark.parametrize("name", ["deezer", *REAL, pytest.param("lfr-1M", marks=large)])
def test_louvain_beside_scikit_network(ours, tables, name):
    from scipy.sparse import csr_matrix
    from sknetwork.clustering import Louvain

    matrix = csr_matrix(gnfast.Graph(edges_of(name)).to_scipy())
    mine = measure_ours(ours, gnfast.louvain, name)
    theirs = measure_peer(lambda seed: Louvain(random_state=seed).fit_predict(matrix), name, budget=0.5)
    tables.add("Louvain beside scikit-network", name, **compared("sknetwork", mine, theirs))
    assert mine[1] > theirs[1] - 0.01


@pytest.mark.parametrize(
    "name", ["deezer", "email-enron", *(pytest.param(n, marks=large) for n in (REAL[1], "lfr-1M"))]
)
def test_louvain_beside_networkx(ours, tables, name):
    import networkx as nx

    graph = nx.Graph(edges_of(name).tolist())
    mine = measure_ours(ours, gnfast.louvain, name)
    theirs = measure_peer(lambda seed: nx.community.louvain_communities(graph, seed=seed), name, budget=0)
    tables.add("Louvain beside NetworkX", name, **compared("NetworkX", mine, theirs))
    assert mine[1] > theirs[1] - 0.01


def test_bigclam_beside_cdlib(ours, tables):
    import networkx as nx
    from cdlib.algorithms import big_clam

    edges = edges_of("facebook")
    graph = nx.Graph(edges.tolist())
    cover, seconds = ours(lambda: gnfast.bigclam(edges, 8, seed=0, progress=False))
    peer, peer_seconds = timed(lambda: big_clam(graph, dimensions=8, affiliation_method="threshold"), 0)
    mine, theirs = agm_fit(edges, cover), agm_fit(edges, peer.communities)
    cells = {"s": seconds, "fit": mine, "CDlib_s": peer_seconds, "CDlib_fit": theirs, "x_CDlib": peer_seconds / seconds}
    tables.add("BigCLAM with k = 8; fit is the AGM's log-likelihood", "facebook", **cells)
    assert mine > theirs


def agm_fit(edges, communities):
    """With each community at its own density, and the graph's for pairs that share none."""
    graph = gnfast.Graph(edges)
    *inner, whole = (density for density, _ in metrics.densities(graph, [*communities, graph.nodes]))
    return agm.log_likelihood(graph, communities, inner, epsilon=whole)


@pytest.mark.parametrize("k", [pytest.param(25, marks=quick), 100, None])
def test_bigclam_by_k(ours, tables, k):
    edges = edges_of("facebook")
    cover, seconds = ours(lambda: gnfast.bigclam(edges, k, seed=0, progress=False), once=True)
    tables.add("BigCLAM on facebook", f"k={k}", s=seconds, communities=len(cover), unassigned=len(cover.unassigned))


@pytest.mark.parametrize("nodes", [100_000, 400_000])
def test_memory(tables, nodes, tmp_path):
    path = tmp_path / "edges.npy"  # generating them would take more memory than the methods do
    np.save(path, clustered(nodes, 5 * nodes))
    setup = f"import gnfast, numpy; graph = gnfast.Graph(numpy.load({str(path)!r}))\n"
    calls = {"louvain": "louvain(graph)", "leiden": "leiden(graph)", "bigclam": "bigclam(graph, 8)"}
    cells = {name: peak_megabytes(f"{setup}gnfast.{call}") for name, call in calls.items()}
    tables.add(
        "Peak MB of the process, with five edges a node", f"{nodes:,} nodes", graph_alone=peak_megabytes(setup), **cells
    )


def girvan_newman(graph, k, seed):
    if graph.m < 20_000:
        return gnfast.girvan_newman(graph, "best", progress=False).best()
    return gnfast.girvan_newman(graph, k, method="sampled", seed=seed, progress=False).cut(k)


METHODS = {
    "girvan-newman": girvan_newman,
    "louvain": lambda graph, k, seed: gnfast.louvain(graph, seed=seed),
    "louvain-v2": lambda graph, k, seed: gnfast.louvain(graph, recluster=1, seed=seed),
    "leiden": lambda graph, k, seed: gnfast.leiden(graph, seed=seed),
    "bigclam": lambda graph, k, seed: gnfast.bigclam(graph, k, seed=seed, progress=False),
}


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("name", [pytest.param("football", marks=quick), "polbooks", "email-eu-core", "lastfm"])
def test_against_known_labels(tables, name, method):
    path = DATA / "graphs" / f"{name}.labels.txt.gz"
    if not path.exists():
        pytest.skip("the labels are absent: set GNFAST_DATA")
    graph, labels = gnfast.read(DATA / "graphs" / f"{name}.txt.gz"), dict(np.loadtxt(path, dtype=int).tolist())
    truth = {node: labels[node] for node in graph.nodes}
    rows = []
    for seed in range(1 if method == "girvan-newman" else 5):
        found = METHODS[method](graph, len(set(truth.values())), seed)
        row = {"communities": len(found), "similarity": metrics.similarity(truth, found)}
        row |= zip(("precision", "recall", "F"), metrics.precision_recall_f(truth, found), strict=True)
        rows.append(row | {"RBER": metrics.rber(truth, found)})
        if isinstance(found, gnfast.Partition):
            rows[-1] |= {"NMI": metrics.nmi(truth, found), "Q": found.modularity}
    tables.add("Against known labels", f"{name}, {method}", **{key: fmean(row[key] for row in rows) for key in rows[0]})
    assert rows[0]["F"] > 0.4
