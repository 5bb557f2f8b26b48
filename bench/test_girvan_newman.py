"""Exact Girvan-Newman beside the peers."""

from collections import deque

import igraph
import networkx as nx
import numpy as np
import pytest
from harness import lattice, lfr, load, peak_megabytes, quick, timed

import gnfast

TITLE = "The whole dendrogram"
TIE_SPREAD = 0.02  # the peers let rounding break ties, which moves the best modularity a little


@pytest.mark.parametrize(
    "name", quick(["football", "jazz", "celegans_metabolic", "food", "euroroad", "power"], "football", "euroroad")
)
def test_whole_dendrogram(name, ours, tables):
    edges = load(name)[0]
    tree, seconds = ours(lambda: gnfast.girvan_newman(edges))
    graph = igraph.Graph(edges.tolist())
    theirs, by_igraph = timed(graph.community_edge_betweenness)
    for _ in range(3 if by_igraph < 1 else 1):  # once more, so that a busy spell does not decide a ratio
        seconds = min(seconds, timed(lambda: gnfast.girvan_newman(edges), 2)[1])
        by_igraph = min(by_igraph, timed(graph.community_edge_betweenness)[1]) if by_igraph < 10 else by_igraph
    assert theirs.as_clustering().modularity == pytest.approx(tree.best().modularity, abs=TIE_SPREAD)
    tables.add(TITLE, name, seconds=seconds, x_igraph=by_igraph / seconds)


@pytest.mark.parametrize("name", quick(["dolphins", "football"], "dolphins"))
def test_whole_dendrogram_beside_networkx(name, ours, tables):
    edges = load(name)[0]
    tree, seconds = ours(lambda: gnfast.girvan_newman(edges))
    graph = nx.Graph(edges.tolist())
    levels, by_networkx = timed(lambda: deque(nx.community.girvan_newman(graph)))
    best = max(nx.community.modularity(graph, level) for level in levels)
    assert best == pytest.approx(tree.best().modularity, abs=TIE_SPREAD)
    tables.add(f"{TITLE}, beside NetworkX", name, seconds=seconds, x_NetworkX=by_networkx / seconds)


def loop_over_igraph(pairs, length):
    graph, removed = igraph.Graph(pairs, edge_attrs={"length": length, "pair": pairs}), []
    while graph.ecount():
        scores = np.array(graph.edge_betweenness(weights="length"))
        top = int(np.argmax(scores >= scores.max() * (1 - 1e-9)))
        removed.append(graph.es[top]["pair"])
        graph.delete_edges(top)
    return removed


@pytest.mark.parametrize("name", quick(["lesmis", "netscience"], "lesmis"))
def test_whole_dendrogram_with_lengths(name, ours, tables):
    edges, length = load(name)
    length = np.random.default_rng(0).integers(1, 10, len(edges)) if length is None else length
    tree, seconds = ours(lambda: gnfast.girvan_newman(edges, length=length))
    removed, by_igraph = timed(lambda: loop_over_igraph(list(map(tuple, edges.tolist())), length.tolist()))
    assert removed == tree.removed
    tables.add(f"{TITLE} with lengths", name, seconds=seconds, x_igraph_loop=by_igraph / seconds)


def test_four_communities_of_facebook(ours, tables):
    tree, seconds = ours(lambda: gnfast.girvan_newman(load("facebook")[0], 4), once=True)
    assert len(tree.cut(4)) == 4
    tables.add("Exact, on facebook", "four communities", removals=len(tree.removed), seconds=seconds)


def random_graph(n, degree):
    return np.array(nx.gnm_random_graph(n, n * degree // 2, seed=0).edges)


SHAPES = {
    "tree": (lambda n: np.array(nx.random_labeled_tree(n, seed=0).edges), [30_000, 300_000]),
    "streets": (lambda side: lattice(side, 0.65), [70, 140]),
    "lattice": (lattice, [40, 80]),
    "groups": (lambda n: lfr(n, 0.1)[0], [1500, 3000]),
    "mixed": (lambda n: random_graph(n, 10), [750, 1500]),
    "dense": (lambda n: random_graph(n, n // 2), [200, 400]),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_best_cut_by_shape(shape, tables):
    generate, sizes = SHAPES[shape]
    for column, size in zip(("smaller", "larger"), sizes, strict=True):
        graph = gnfast.Graph(generate(size))
        tree, seconds = timed(lambda: gnfast.girvan_newman(graph, "best"), 0)  # noqa: B023
        assert tree.best().modularity > 0
        cell = f"{graph.n:,} nodes, {graph.m:,} edges: {seconds:.2g} s"
        tables.add("The best exact cut, by shape", shape, **{column: cell})


@pytest.mark.large
def test_all_of_facebook(tables):
    code = "import gnfast, harness; gnfast.girvan_newman(harness.load('facebook')[0]).best()"
    megabytes, seconds = timed(lambda: peak_megabytes(code))
    tables.add("Exact, on facebook", "the whole dendrogram", seconds=seconds, MB=megabytes)
    assert megabytes < 200
