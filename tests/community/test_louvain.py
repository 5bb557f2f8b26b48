import pickle
import time
from concurrent.futures import ThreadPoolExecutor
from itertools import combinations, pairwise
from statistics import fmean

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gnfast
from gnfast import GraphError

pytestmark = pytest.mark.kernel

both = pytest.mark.parametrize("method", [gnfast.louvain, gnfast.leiden])
weighted_edges = st.dictionaries(
    st.tuples(st.integers(0, 13), st.integers(0, 13)).map(sorted).map(tuple),
    st.sampled_from([1, 1, 1, 0.1, 0.3, 7]),
    min_size=1,
    max_size=40,
)
resolutions = st.sampled_from([0, 0.4, 1, 1, 2.5])


def pair_of_graphs(weights):
    rows = [(u, v, weight) for (u, v), weight in weights.items()]
    peer = nx.empty_graph(14)
    peer.add_weighted_edges_from(rows)
    return gnfast.Graph(rows, nodes=range(14)), peer


def planted(n, size, degree, seed=0):
    """Groups of `size` nodes in a row, with a fifth of the edges at random."""
    rng = np.random.default_rng(seed)
    tails = rng.integers(n, size=n * degree // 2)
    near = tails // size * size + rng.integers(size, size=len(tails))
    heads = np.where(rng.random(len(tails)) < 0.8, near, rng.integers(n, size=len(tails)))
    return gnfast.Graph(np.column_stack([tails, heads]), nodes=range(n))


def assert_sound(parts, peer, resolution=1.0):
    """Every level is connected, nested in the next, and has the modularity that NetworkX gives it."""
    assert parts.levels[-1] == parts
    for level in (*parts.levels, parts):
        assert all(nx.is_connected(peer.subgraph(community)) for community in level)
        assert level.modularity == pytest.approx(nx.community.modularity(peer, level, resolution=resolution), abs=1e-12)
    for fine, coarse in pairwise(parts.levels):
        assert len(set(zip(fine.membership, coarse.membership, strict=True))) == len(fine) > len(coarse)


@both
@given(weighted_edges, resolutions, st.integers(0, 99), st.booleans())
def test_result_is_sound_and_no_merger_gains(method, weights, resolution, seed, unit):
    graph, peer = pair_of_graphs(dict.fromkeys(weights, 1) if unit else weights)
    parts = method(graph, strength=None if unit else "weight", resolution=resolution, seed=seed)
    assert_sound(parts, peer, resolution)
    assert all(fine.modularity <= coarse.modularity + 1e-12 for fine, coarse in pairwise(parts.levels))
    for a, b in combinations(parts, 2):
        merged = [a | b, *(other for other in parts if other not in (a, b))]
        assert nx.community.modularity(peer, merged, resolution=resolution) <= parts.modularity + 1e-9


@both
@given(weighted_edges, resolutions, st.lists(st.integers(0, 3), min_size=14, max_size=14))
def test_refinement_never_lowers_modularity(method, weights, resolution, initial):
    graph, peer = pair_of_graphs(weights)
    options = {"strength": "weight", "resolution": resolution}
    parts = method(graph, initial=initial, seed=0, **options)
    assert_sound(parts, peer, resolution)
    assert parts.modularity >= gnfast.modularity(graph, initial, **options)
    assert parts.modularity == gnfast.modularity(graph, parts, **options)
    assert method(graph, initial=parts, seed=1, **options).modularity >= parts.modularity


@both
def test_initial_is_where_the_search_starts(method):
    ring = nx.cycle_graph(16)
    for shift in range(4):
        arcs = [{(4 * arc + shift + i) % 16 for i in range(4)} for arc in range(4)]
        assert method(list(ring.edges), initial=arcs, seed=0) == arcs


@both
@pytest.mark.parametrize(
    ("text", "optimum"),
    [
        ("0-3:1 0-4:1 1-3:1 1-4:1 1-5:1 2-3:1 2-4:1 3-4:1 3-5:1 5-6:1", 31 / 200),
        ("0-1:1 0-9:1 1-2:2 1-3:1 1-4:3 1-5:2 1-6:2 1-7:5 2-3:5 2-10:1 5-6:3 7-8:3", 0.357313),
    ],
)
def test_graphs_where_others_loop_or_disconnect(method, text, optimum):
    rows = [tuple(map(int, edge.replace(":", "-").split("-"))) for edge in text.split()]
    peer = nx.Graph((u, v) for u, v, _ in rows)
    results = [method(rows, strength="weight", seed=seed) for seed in range(200)]
    assert all(nx.is_connected(peer.subgraph(community)) for parts in results for community in parts)
    assert max(parts.modularity for parts in results) == pytest.approx(optimum, abs=1e-6)


@both
def test_any_number_of_workers_or_callers_gives_the_same_result(method):
    graph = planted(12_000, 60, 10)
    strength = np.random.default_rng(1).random(graph.m) + 0.5
    with ThreadPoolExecutor(3) as pool:
        first, *others = pool.map(lambda workers: method(graph, strength=strength, seed=5, workers=workers), [1, 2, 4])
    for other in others:
        assert np.array_equal(first.membership, other.membership)
        assert first.modularity == other.modularity
    assert first.modularity == pytest.approx(gnfast.modularity(graph, first, strength=strength), abs=1e-12)
    assert first.modularity >= gnfast.modularity(graph, np.arange(graph.n) // 60, strength=strength) - 0.002
    inner = graph._ends[np.equal(*first.membership[graph._ends].T)]
    assert nx.number_connected_components(nx.Graph(inner.tolist() + [(v, v) for v in graph.nodes])) == len(first)


@pytest.mark.parametrize(("name", "best_known"), [("karate", 0.4198), ("football", 0.6046), ("power", 0.9409)])
def test_real_graphs_come_close_to_the_best_known_modularity(data, name, best_known):
    graph = gnfast.Graph(np.loadtxt(data / "graphs" / f"{name}.txt.gz", dtype=int))
    plain, refined = (
        fmean(method(graph, seed=seed).modularity for seed in range(20)) for method in (gnfast.louvain, gnfast.leiden)
    )
    assert best_known - 0.01 < plain <= refined
    assert refined > best_known - 0.004


def test_recluster_frees_the_small_groups_of_an_ego():
    large = [set(range(start, start + 25)) for start in (100, 200, 300)]
    small = [set(range(start, start + 3)) for start in (10, 20, 30)]
    lone = set(range(40, 46))
    edges = [pair for circle in large + small for pair in combinations(circle, 2)]
    edges += [(0, friend) for friend in lone.union(*large, *small)]
    for seed in range(10):
        plain, freed = (gnfast.louvain(edges, recluster=rounds, seed=seed) for rounds in (0, 1))
        assert plain == [*large, lone.union({0}, *small)]
        assert freed == [*large, *small, lone | {0}]
        assert gnfast.louvain(edges, recluster=10**9, seed=seed) == freed
    assert_sound(freed, nx.Graph(edges))


@given(weighted_edges, st.integers(1, 3), st.integers(0, 99))
def test_recluster_splits_only_a_community_with_the_most_leaves(weights, rounds, seed):
    graph, peer = pair_of_graphs(weights)
    before, after = (gnfast.louvain(graph, strength="weight", recluster=r, seed=seed) for r in (rounds - 1, rounds))
    assert_sound(after, peer)
    leaves = {v for v in peer if len(set(peer[v]) - {v}) == 1}
    split = set(before) - set(after)
    assert len(split) <= bool(leaves)
    assert all(len(community & leaves) == max(len(other & leaves) for other in before) for community in split)


@both
def test_odd_graphs(method):
    assert list(method([])) == []
    assert method(gnfast.Graph([], nodes="ab"), initial=[{"a", "b"}]) == [{"a"}, {"b"}]
    assert method([(0, 0)]).modularity == 0
    square = [(0, 1), (1, 2), (2, 3), (3, 0)]
    for strong, weak in (1e308, 1e307), (1e-320, 1e-322), (1e300, 1e-300):
        assert method(square, strength=[strong, weak, strong, weak]) == [{0, 1}, {2, 3}]
    assert len(method(square, resolution=1e308)) == 4
    arcs = gnfast.Graph([(0, 1, 2), (1, 0, 2), (1, 2, 3), (2, 3, 2), (3, 2, 2), (3, 0, 3)], directed=True)
    assert method(arcs, strength="weight", seed=0) == [{0, 1}, {2, 3}]


def test_a_pickle_keeps_the_levels():
    parts = gnfast.louvain(planted(600, 20, 6), seed=0)
    copy = pickle.loads(pickle.dumps(parts))
    assert len(parts.levels) > 1
    assert (copy, copy.levels, copy.modularity) == (parts, parts.levels, parts.modularity)


@both
def test_an_interrupt_stops_the_search(method):
    def interrupt(fraction):
        seen.append((fraction, time.perf_counter()))
        raise KeyboardInterrupt

    graph, seen = gnfast.Graph(np.random.default_rng(0).integers(100_000, size=(400_000, 2))), []
    with pytest.raises(KeyboardInterrupt):
        method(graph, progress=interrupt)
    assert seen[0][0] < 1
    assert time.perf_counter() - seen[0][1] < 0.5


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"resolution": -1}, "resolution"),
        ({"recluster": 0.5}, "recluster"),
        ({"initial": [{0, 1}, {1, 2}]}, "initial: the node 1 is in more than one community"),
        ({"strength": [1, -1]}, "the edge 1-2"),
        ({"workers": 0}, "workers"),
        ({"seed": "x"}, "seed"),
    ],
)
def test_bad_arguments(options, message):
    with pytest.raises(GraphError, match=message):
        gnfast.louvain([(0, 1), (1, 2)], **options)


@pytest.mark.parametrize("options", [{}, {"max_size": 90}, {"objective": "cpm", "resolution": 0.01}])
def test_converging_on_a_graph_large_enough_for_core_groups(options):
    graph = planted(17_000, 100, 4)
    parts, alone = (gnfast.leiden(graph, iterations=None, seed=1, workers=workers, **options) for workers in (2, 1))
    assert np.array_equal(parts.membership, alone.membership)
    assert parts.quality > gnfast.leiden(graph, seed=1, **options).quality
    assert max(map(len, parts)) <= options.get("max_size", graph.n)
    assert_sound(parts, graph.to_networkx())


@pytest.mark.slow
def test_leiden_keeps_the_groups_of_a_large_sparse_graph_apart():
    rng, n, size = np.random.default_rng(0), 100_000, 2500
    tails = np.repeat(np.arange(n), 5)
    inside = tails // size * size + rng.integers(0, size, len(tails))
    heads = np.where(rng.random(len(tails)) < 0.65, inside, rng.integers(0, n, len(tails)))
    graph = gnfast.Graph(np.column_stack([tails, heads]))
    assert gnfast.leiden(graph, seed=0).modularity > gnfast.modularity(graph, np.arange(n) // size) - 0.01
