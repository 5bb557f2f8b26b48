"""Betweenness with lengths and directions, beside the peers and beside gnfast 0.1.0."""

import igraph
import networkx as nx
import numpy as np
import pytest
from harness import STREETS, beside_released, lattice, load, peak_megabytes, quick, streets, timed, town

import gnfast

TITLE = "Edge betweenness of streets (floor: 80 x igraph)"


def millimetres(length):
    """Whole numbers, since the peers let rounding break ties."""
    return np.rint(length * 1000).tolist()


def beside_igraph(ours, edges, length, directed=False, cutoff=None):
    scores, seconds = ours(
        lambda: gnfast.edge_betweenness(gnfast.Graph(edges, directed=directed), length=length, cutoff=cutoff)
    )
    peer, weights = igraph.Graph(edges=edges, directed=directed), None if length is None else millimetres(length)
    theirs, by_igraph = timed(lambda: peer.edge_betweenness(weights=weights, cutoff=cutoff and 1000 * cutoff))
    np.testing.assert_allclose(scores.array, theirs, rtol=1e-8, atol=1e-8)
    return {"seconds": seconds, "x_igraph": by_igraph / seconds}


@pytest.mark.parametrize("name", quick(STREETS, "munich-drive"))
def test_streets(name, ours, tables):
    edges = streets(name)[0]
    tables.add(TITLE, name, nodes=int(edges.max()) + 1, edges=len(edges), **beside_igraph(ours, *streets(name)))


@pytest.mark.parametrize("cutoff", [800, 5000])
@pytest.mark.parametrize("name", STREETS)
def test_streets_with_a_cutoff(name, cutoff, ours, tables):
    cells = beside_igraph(ours, *streets(name), cutoff)
    tables.add("Edge betweenness of streets with a cutoff (floor: 10 x)", f"{name}, {cutoff:,} m", **cells)


@pytest.mark.parametrize("name", ["hep-th", "lastfm", "facebook"])
def test_random_lengths(name, ours, tables):
    edges = load(name)[0]
    cells = beside_igraph(ours, edges, np.random.default_rng(0).integers(1, 1001, len(edges)))
    tables.add("Edge betweenness with random lengths (floor: 20 x)", name, **cells)


@pytest.mark.parametrize("kept", [1, 0.7])
def test_lattices_without_lengths(kept, ours, tables):
    edges = np.unique(lattice(100, kept), return_inverse=True)[1].reshape(-1, 2)
    tables.add("Edge betweenness of 100 x 100 lattices", f"{kept:.0%} of the edges", **beside_igraph(ours, edges, None))


def node_scores(ours, name, cutoff=None):
    edges, length, directed = streets(name)
    graph = gnfast.Graph(edges, directed=directed, nodes=range(edges.max() + 1))
    scores, seconds = ours(lambda: gnfast.betweenness(graph, length=length, cutoff=cutoff))
    return scores.array, seconds


@pytest.mark.filterwarnings("ignore:EasyGraph")
@pytest.mark.parametrize("name", STREETS)
def test_beside_easygraph(name, ours, tables):
    """It has no edge betweenness."""
    easygraph = pytest.importorskip("easygraph")
    (edges, length, directed), (scores, seconds) = streets(name), node_scores(ours, name)
    peer = easygraph.DiGraphC() if directed else easygraph.GraphC()
    peer.add_nodes(list(range(len(scores))))
    peer.add_edges(list(map(tuple, edges.tolist())), [{"weight": weight} for weight in millimetres(length)])
    theirs, by_peer = timed(lambda: easygraph.betweenness_centrality(peer, weight="weight", normalized=False))
    assert gnfast.metrics.spearman(scores, theirs) > 0.99
    tables.add("Node betweenness of streets", name, seconds=seconds, x_EasyGraph=by_peer / seconds)


@pytest.mark.parametrize("cutoff", [800, 5000])
@pytest.mark.parametrize("name", STREETS)
def test_beside_cityseer(name, cutoff, ours, tables):
    """It scores nodes within a distance, and takes an edge's length from its geometry."""
    peer = pytest.importorskip("cityseer.rustalgos").graph.NetworkStructure()
    (edges, length, directed), (scores, seconds) = streets(name), node_scores(ours, name, cutoff)
    peer.set_is_directed(directed)
    for node in range(len(scores)):
        peer.add_street_node(node, 0, 0, True, 1)
    for (u, v), metres in zip(edges.tolist(), length.tolist(), strict=True):
        for tail, head in [(u, v), (v, u)][: 2 - directed]:
            peer.add_street_edge(tail, head, 0, tail, head, f"LINESTRING (0 0, {metres} 0)")
    options = {"closeness_exprs": [], "betweenness_exprs": [("paths", "1")], "pbar_disabled": True}
    theirs, by_peer = timed(lambda: peer.centrality_shortest([cutoff], **options))
    assert gnfast.metrics.spearman(scores, theirs.metrics["paths"][cutoff]) > 0.99
    cells = {"seconds": seconds, "x_cityseer": by_peer / seconds}
    tables.add("Node betweenness of streets with a cutoff", f"{name}, {cutoff:,} m", **cells)


@pytest.mark.parametrize(("n", "cutoff"), [(100_000, None), (1_000_000, 2000)])
def test_large_towns(n, cutoff, tables):
    edges, length = town(n)
    call = f"gnfast.edge_betweenness(gnfast.Graph(edges, directed=True), length=length, cutoff={cutoff})"
    scores, seconds = timed(lambda: eval(call, {"gnfast": gnfast, "edges": edges, "length": length}))
    assert scores.array.min() >= 0 < scores.array.max()
    megabytes = peak_megabytes(f"import gnfast, harness; edges, length = harness.town({n}); {call}")
    row = f"{n:,} nodes" + (f", {cutoff:,} m" if cutoff else "")
    tables.add("Edge betweenness of generated towns", row, arcs=len(edges), seconds=seconds, MB=megabytes)


def test_girvan_newman_beside_the_first_release(tables):
    edges, length, _ = streets("munich-drive")
    first = np.unique(np.sort(edges), axis=0, return_index=True)[1]
    call = "gnfast.girvan_newman(edges, 4, length=length).removed"
    (ours, seconds), (theirs, before) = beside_released(call, 1, edges=edges[first], length=length[first])
    assert ours == theirs
    cells = {"seconds": seconds, "x_0.1.0": before / seconds}
    tables.add("Exact Girvan-Newman with lengths (floor: 5 x)", "munich-drive, k=4", **cells)


HARD = {
    "ten loose groups": lambda: np.array(nx.planted_partition_graph(10, 800, 0.008, 0.0003, seed=0).edges),
    "random": lambda: np.array(nx.gnm_random_graph(3000, 15_000, seed=0).edges),
    "dense": lambda: np.array(nx.gnp_random_graph(1000, 0.1, seed=0).edges),
    "cube": lambda: np.array(nx.convert_node_labels_to_integers(nx.grid_graph([15] * 3)).edges),
    "power": lambda: load("power")[0],
}


@pytest.mark.parametrize("has_lengths", [False, True])
@pytest.mark.parametrize("shape", HARD)
def test_shapes_that_do_not_suit_a_hierarchy(shape, has_lengths, tables):
    edges = HARD[shape]()
    length = np.random.default_rng(0).integers(1, 1001, len(edges)) if has_lengths else None
    call = "gnfast.edge_betweenness(edges, length=length).array"
    (ours, seconds), (theirs, before) = beside_released(call, edges=edges, length=length)
    np.testing.assert_allclose(ours, theirs, rtol=1e-9)
    cells = {"seconds": seconds, "x_0.1.0": before / seconds}
    tables.add("Edge betweenness of other shapes (floor: 1 x)", shape + ", with lengths" * has_lengths, **cells)
