"""Both ways to search, each forced, against the oracle; and the choice between them."""

import math
from collections import Counter
from contextlib import contextmanager
from fractions import Fraction
from functools import cache, partial
from itertools import accumulate, combinations, pairwise

import igraph
import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import gnfast
from gnfast._centrality.exact import pair_sums
from gnfast._core import brandes
from gnfast._graph.lengths import network_of
from gnfast._graph.weighted import weighted
from gnfast._kernels.base.inputs import Network, Request
from gnfast._kernels.base.threads import ThreadPool
from gnfast._kernels.brandes.choice import force_search, hierarchies_chosen
from gnfast._kernels.brandes.dispatch import supported_kernels, use_kernel
from gnfast._runtime.progress import ignore_progress

import oracles
from graphs import diamonds, pairs, parse, small_graphs

pytestmark = pytest.mark.kernel
each_search = pytest.mark.parametrize("search", ["plain", "hierarchy"])


@contextmanager
def forced(search):
    force_search(search)
    try:
        yield
    finally:
        force_search(None)


def with_choice(call):
    """The result, and whether a hierarchy gave any of it."""
    before = hierarchies_chosen()
    return call(), hierarchies_chosen() > before


def close(ours, expected):
    assert_allclose(np.asarray(ours), np.array(list(expected), dtype=float), rtol=1e-10, atol=1e-10)


def town(side, directed=False, seed=0):
    """A lattice with gaps, and so with dead ends and islands; with directions, a fifth of its streets are one-way."""
    rng = np.random.default_rng(seed)
    edges = np.array(pairs(nx.grid_2d_graph(side, side)))
    edges = edges[rng.random(len(edges)) < 0.7]
    length = rng.integers(500, 1500, len(edges)) / 10
    if directed:
        way = rng.random(len(edges))
        edges = np.concatenate([edges[way < 0.9], edges[way > 0.1, ::-1]])
        length = np.concatenate([length[way < 0.9], length[way > 0.1]])
    return gnfast.Graph(edges, nodes=range(side * side), directed=directed, data={"length": length})


def exact_sums(peer, request, cutoff):
    """What `brandes` owes: weighted sums over ordered pairs, from lists of paths."""
    sums = Counter()
    for source, target, paths in oracles.shortest_paths(peer, cutoff):
        share = Fraction(request.sources[source]) * Fraction(request.targets[target]) / len(paths)
        for path in paths:
            steps = [peer[u][v] for u, v in pairwise(path)]
            along = [0, *accumulate(Fraction(step["length"]) for step in steps)]
            if request.of_edges:
                credited = [(step["index"], (along[i] + along[i + 1]) / 2) for i, step in enumerate(steps)]
            else:
                credited = list(zip(path, along, strict=True))[slice(None) if request.endpoints else slice(1, -1)]
            for item, distance in credited:
                sums[item] += share * (distance / along[-1] if request.linear else 1)
    return sums


@pytest.mark.parametrize("directed", [False, True])
@given(st.data())
def test_every_request_matches_the_oracle(kernel, directed, data):
    """Thirds need the tolerance. Parts are what a cluster adds up."""
    drawn = data.draw(small_graphs(directed, lengths=False))
    m = len(drawn.edges)
    whole = data.draw(st.none() | st.lists(st.integers(1, 4), min_size=m, max_size=m))
    unit = 1 if whole is None else data.draw(st.sampled_from([1, 1 / 3]))
    cutoff = data.draw(st.none() | st.integers(0, 6))
    weights = st.just([1] * drawn.n) | st.lists(st.sampled_from([0, 1, 2.5]), min_size=drawn.n, max_size=drawn.n)
    sources = np.array(data.draw(weights), dtype=float)
    targets = sources if data.draw(st.booleans()) else np.array(data.draw(weights), dtype=float)
    network = Network(
        drawn.n,
        np.array(drawn.edges, dtype=np.int32).reshape(-1, 2),
        directed,
        None if whole is None else np.array(whole, dtype=float) * unit,
        0 if unit == 1 else 2.0**-43,
        math.inf if cutoff is None else cutoff * unit,
    )
    peer, parts = oracles.peer_of(drawn.n, drawn.edges, whole, directed), data.draw(st.integers(1, 2))
    for of_edges, endpoints, linear in [(1, 0, 0), (0, 0, 0), (0, 1, 0), (1, 0, 1), (0, 0, 1)]:
        request = Request(of_edges, endpoints, sources, targets, linear)
        expected = exact_sums(peer, request, cutoff)
        for search in ("plain", "hierarchy"):
            with forced(search):
                ours = sum(brandes(ThreadPool(1), network, request, part, parts) for part in range(parts))
            close(ours, (expected[i] for i in range(len(ours))))


@each_search
@pytest.mark.parametrize("cutoff", [None, 3])
@pytest.mark.parametrize("directed", [False, True])
def test_a_lattice_full_of_ties_matches_the_oracle(search, directed, cutoff):
    edges = [*pairs(nx.grid_2d_graph(5, 6)), (5, 5), (30, 31)]  # with a self-loop and an island
    length = [0.1 if abs(u - v) == 1 else 0.3 for u, v in edges] if directed else None
    cutoff = cutoff and (0.7 if directed else cutoff)
    by_node, by_edge = lattice_scores(tuple(edges), length and tuple(length), directed, cutoff)
    graph = gnfast.Graph(edges, nodes=range(32), directed=directed)
    with forced(search):
        ours, walked = with_choice(lambda: gnfast.edge_betweenness(graph, length=length, cutoff=cutoff))
        close(gnfast.betweenness(graph, length=length, cutoff=cutoff), (by_node[node] for node in range(32)))
    close(ours, (by_edge[i] for i in range(len(edges))))
    assert walked == (search == "hierarchy")


@cache
def lattice_scores(edges, length, directed, cutoff):
    return oracles.betweenness(oracles.peer_of(32, edges, length, directed), cutoff)


@pytest.mark.parametrize("cutoff", [None, 900])
@pytest.mark.parametrize("scale", [1, math.pi], ids=["decimals", "others"])
@pytest.mark.parametrize("directed", [False, True])
def test_a_town_walks_a_hierarchy_and_matches_igraph(directed, scale, cutoff):
    """Most nodes lie far enough from a batch to borrow a row."""
    graph = town(26, directed)
    peer = igraph.Graph(graph.n, list(graph.edges), directed=directed)
    ours = {"length": graph.data["length"] * scale, "cutoff": cutoff and cutoff * scale}
    theirs = {"weights": np.rint(graph.data["length"] * 10).tolist(), "cutoff": cutoff and cutoff * 10}
    subsets = [{}] if cutoff else [{}, {"sources": range(0, graph.n, 2), "targets": range(300)}]
    for subset in subsets:
        scores, walked = with_choice(partial(gnfast.edge_betweenness, graph, **ours, **subset))
        assert walked
        close(scores, peer.edge_betweenness(**theirs, **subset))
        by_node = gnfast.betweenness(graph, **ours, **subset).array
        expected = np.array(peer.betweenness(**theirs, **subset))
        close(by_node, expected)
        assert_array_equal(by_node == 0, expected == 0)


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("cutoff", [None, 700])
def test_ends_samples_and_parts_of_a_town_agree_with_dijkstra(directed, cutoff):
    graph, rng = town(24, directed), np.random.default_rng(0)
    network = network_of(weighted(graph, length="length"), cutoff)
    mass = rng.random(graph.n) * (rng.random(graph.n) < 0.8)
    for request in [
        Request(False, True, mass, mass),
        Request(False, True, mass, mass[::-1].copy()),
        Request(False, False, mass, None, linear=True),
        Request(True, False, mass, None, linear=True),
    ]:
        with forced("plain"):
            expected = brandes(ThreadPool(1), network, request)
        with forced("hierarchy"):
            close(sum(brandes(ThreadPool(1), network, request, part, 3) for part in range(3)), expected)


@pytest.mark.parametrize("options", [{}, {"length": "length"}, {"length": "length", "cutoff": 1200}], ids=str)
@pytest.mark.parametrize("directed", [False, True])
def test_kernels_and_workers_agree_bit_for_bit(directed, options):
    graph, results = town(28, directed), []
    mass = np.random.default_rng(0).random(graph.n)
    network = network_of(weighted(graph, length=options.get("length")), options.get("cutoff"))
    try:
        with forced("hierarchy"):
            for name in supported_kernels():
                use_kernel(name)
                for workers in (1, 2, 5):
                    results.append(pair_sums(network, Request(directed, False, mass, mass), workers, ignore_progress))
    finally:
        use_kernel(gnfast.simd())
    for result in results[1:]:
        assert_array_equal(result, results[0])


@pytest.mark.parametrize("parts", [1, 3])
@pytest.mark.parametrize("directed", [False, True])
def test_path_counts_that_overflow_in_a_walk(directed, parts):
    """No step stands for the whole chain, but walks across it count 2^1030 paths to the ties at its ends.

    Only some batches do, and so only some parts start again. The cutoff keeps the chain from falling into blocks.
    """
    last, layers = 3 * 1030, np.arange(3091, 3115).reshape(2, 4, 3).tolist()
    edges = diamonds(1030) + list(combinations([last // 2, *range(3115, 3130)], 2))  # a clique ranks the middle high
    for joint, end in zip([0, last], layers, strict=True):
        fan = [(u, v) for tails, heads in pairwise([[joint], *end]) for u in tails for v in heads]
        edges += fan if joint else [(v, u) for u, v in fan]
    network = Network(3130, np.array(edges, dtype=np.int32), directed, cutoff=2500)
    weights = (np.arange(3130) < 3115).astype(float)
    weights[1:last] = np.arange(1, last) % 20 == 0
    request = Request(False, False, weights, weights)
    with forced("hierarchy"):
        sums, walked = with_choice(
            lambda: sum(brandes(ThreadPool(1), network, request, i, parts) for i in range(parts))
        )
    assert walked
    before, after = 12 + weights[:last].cumsum(), 12 + weights[last::-1].cumsum()[::-1]
    close(sums[3:last:3], ((2 - directed) * before[joint - 1] * after[joint + 1] for joint in range(3, last, 3)))


@pytest.mark.parametrize("parts", [1, 3])
@pytest.mark.parametrize("directed", [False, True])
def test_path_counts_that_overflow_in_a_step(directed, parts):
    """Between opposite joints of a ring of diamonds the two ways round tie, with 2^1030 paths each."""
    count = 2060
    ends = (np.array(diamonds(count)) % (3 * count)).astype(np.int32)
    network = Network(3 * count, np.concatenate([ends, ends[:, ::-1]]) if directed else ends, directed)
    joints = np.zeros(3 * count)
    joints[::30] = 1
    with forced("hierarchy"):
        sums = sum(
            brandes(ThreadPool(1), network, Request(True, False, joints, joints), i, parts) for i in range(parts)
        )
    close(sums, [20 * 103**2 * 206 / len(sums)] * len(sums))  # by symmetry, the pairs' hops spread evenly


@each_search
def test_lengths_at_the_edges_of_rounding(search):
    thirds = [(0, 1, 1 / 3), (1, 2, 1 / 3), (2, 3, 1 / 3), (0, 3, 1)]
    noisy = [(0, 1, 1.5859999999999999), (1, 2, math.pi), (0, 2, 1.586 + math.pi)]
    with forced(search):
        close(gnfast.betweenness(thirds, length="weight"), [0, 1.5, 1.5, 0])
        close(gnfast.betweenness(noisy, length="weight"), [0, 0.5, 0])
        close(gnfast.betweenness(parse("0-1:10000000000 1-2:10000000000 0-2:20000000001"), length="weight"), [0, 1, 0])
        close(gnfast.betweenness(parse("0-1:1e300 1-2:1e300 0-2:2e300"), length="weight"), [0, 0.5, 0])
        close(gnfast.betweenness(parse("0-1:1e-300 1-2:2e-300 0-2:3e-300"), length="weight"), [0, 0.5, 0])
        with pytest.raises(gnfast.GraphError, match="too little to tell paths apart"):
            gnfast.betweenness(parse("0-1:1 1-2:1e-20 0-2:1"), length="weight")


@given(small_graphs(), st.none() | st.sampled_from([1, 2]))
def test_girvan_newman_on_a_hierarchy_matches_the_oracle(drawn, cutoff):
    expected = oracles.girvan_newman(drawn.n, drawn.edges, length=drawn.length, cutoff=cutoff)
    with forced("hierarchy"):
        tree = gnfast.girvan_newman(drawn.graph, length=drawn.length, cutoff=cutoff)
    assert list(tree.removed) == [edge for edge, *_ in expected]


def test_girvan_newman_in_a_town_removes_what_dijkstra_removes():
    graph = town(20)
    tree, walked = with_choice(lambda: gnfast.girvan_newman(graph, 40, length="length"))
    with forced("plain"):
        assert walked
        assert tree.removed == gnfast.girvan_newman(graph, 40, length="length").removed


def test_the_choice():
    rng = np.random.default_rng(0)
    mixed = gnfast.Graph(rng.integers(0, 600, (4000, 2)))
    for graph, options, expected in [
        (town(45), {}, True),
        (town(45), {"length": "length", "sources": [0, 1]}, False),
        (town(45), {"length": "length", "cutoff": 150}, False),
        (mixed, {}, False),
        (mixed, {"length": 1 + rng.random(mixed.m) / 10}, False),
    ]:
        assert with_choice(partial(gnfast.betweenness, graph, **options))[1] == expected, options


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
@pytest.mark.parametrize("palette", [None, [0.1, 0.2, 0.3]])
def test_the_backend_keeps_the_rounding_of_networkx(kind, palette):
    graph, rng = kind(nx.grid_2d_graph(9, 9)), np.random.default_rng(0)
    graph.add_edges_from([("a", "b"), ("b", (0, 0)), ("far", "away")])
    for _, _, data in graph.edges(data=True):
        data["length"] = float(rng.choice(palette)) if palette else round(rng.uniform(20, 200), 3)
    for function in (nx.betweenness_centrality, nx.edge_betweenness_centrality):
        with forced("hierarchy"):
            ours, walked = with_choice(partial(function, graph, weight="length", backend="gnfast"))
        assert ours == pytest.approx(function(graph, weight="length", backend="networkx"))
        assert walked or palette


def test_the_backend_searches_again_after_a_tie_in_a_walk():
    """No shortcut stands for two paths here, so the tie shows only in the walks."""
    graph = nx.Graph()
    graph.add_weighted_edges_from([(0, 1, 0.1), (1, 2, 0.2), (2, 3, 0.7), (3, 4, 0.15), (4, 5, 0.25), (5, 0, 0.6)])
    with forced("hierarchy"):
        ours, walked = with_choice(partial(nx.edge_betweenness_centrality, graph, weight="weight", backend="gnfast"))
    assert walked
    assert ours == pytest.approx(nx.edge_betweenness_centrality(graph, weight="weight", backend="networkx"))


@each_search
@pytest.mark.parametrize("cutoff", [None, 3])
@pytest.mark.parametrize("directed", [False, True])
def test_dense_graphs_match_the_oracle(search, directed, cutoff):
    edges = list(nx.gnp_random_graph(32, 0.9, seed=0, directed=directed).edges)
    length = np.random.default_rng(0).integers(1, 9, len(edges))
    with forced(search):
        ours = gnfast.edge_betweenness(gnfast.Graph(edges, directed=directed), length=length, cutoff=cutoff)
    expected = oracles.betweenness(oracles.peer_of(32, edges, length, directed), cutoff)[1]
    close(ours.array, (expected[i] for i in range(len(edges))))


def test_removals_from_a_dense_graph_match_the_oracle():
    edges = [*combinations(range(27), 2), *combinations(range(27, 54), 2), *((v, v + 27) for v in range(4))]
    length = np.random.default_rng(0).integers(1, 9, len(edges))
    with forced("plain"):
        tree = gnfast.girvan_newman(edges, 2, length=length)
    removed, scores, _ = zip(*oracles.girvan_newman(54, edges, length=length, k=2), strict=True)
    assert tree.removed == list(removed)
    close(tree.scores, scores)
