"""The samplers themselves: `samples=` or a graph too large for the exact fallback keeps them at work."""

import math
from collections import Counter

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.stats import binom, chisquare

import gnfast
from gnfast import GraphError, metrics
from gnfast._centrality import approximate as _approximate
from gnfast._centrality.path_bounds import sample_bound
from gnfast._core import sample_paths
from gnfast._graph.lengths import network_of
from gnfast._graph.weighted import weighted
from gnfast._kernels.base.threads import ThreadPool
from gnfast._kernels.paths.counter import PathCounter

import oracles
from graphs import diamonds, groups_with_trees, pairs, parse, small_graphs

pytestmark = pytest.mark.kernel

FORMS = {
    "nodes": (gnfast.approximate_betweenness, gnfast.betweenness),
    "edges": (gnfast.approximate_edge_betweenness, gnfast.edge_betweenness),
}
both_forms = pytest.mark.parametrize(("estimate", "exact"), FORMS.values(), ids=FORMS)
cutoffs = st.sampled_from([None, None, 0.3, 2])


@both_forms
@pytest.mark.parametrize("directed", [False, True])
@given(st.data())
def test_the_estimates_from_each_source_average_to_the_truth(kernel, estimate, exact, directed, data):
    """The estimate is a sum over the sources, so this is its expectation, whatever their number."""
    drawn = data.draw(small_graphs(directed))
    options = {"length": drawn.length, "cutoff": data.draw(cutoffs), "normalized": data.draw(st.booleans())}
    ours = estimate(drawn.graph, samples=drawn.n + 5, **options)
    assert_allclose(ours.array, exact(drawn.graph, **options).array, rtol=1e-10, atol=1e-10)
    assert ours.samples == (drawn.n if drawn.n > 1 else None)


def test_one_source_at_a_time():
    def outcomes(graph):
        runs = (gnfast.approximate_edge_betweenness(graph, samples=1, seed=seed).array for seed in range(300))
        return Counter(tuple(run.round(9).tolist()) for run in runs)

    directed = outcomes(gnfast.Graph(parse("0-1 1-2"), directed=True))
    assert set(directed) == {(6, 3), (0, 3), (0, 0)}
    assert chisquare(list(directed.values())).pvalue > 0.01
    # From an end, the near edge gets 1/2 + 1/4 and the far one 3/4; from the middle each gets 1/2.
    assert set(outcomes(parse("0-1 1-2"))) == {(2.25, 2.25), (1.5, 1.5)}


@both_forms
@pytest.mark.parametrize("directed", [False, True])
@given(st.data())
def test_paths_hit_each_node_and_edge_as_often_as_they_should(estimate, exact, directed, data):
    drawn, draws = data.draw(small_graphs(directed)), 20_000
    options = {"length": drawn.length, "cutoff": data.draw(cutoffs)}
    pair_count = max(1, drawn.n * (drawn.n - 1) // (1 if directed else 2))
    counts = estimate(drawn.graph, method="paths", samples=draws, seed=0, **options).array * draws / pair_count
    low, high = binom.interval(1 - 1e-8, draws, np.minimum(exact(drawn.graph, **options).array / pair_count, 1))
    assert ((low <= counts.round()) & (counts.round() <= high)).all()


@pytest.mark.parametrize("length", [None, "weight"])
def test_drawn_paths_are_uniform_among_the_shortest(length):
    """Whole paths, and not only their edges: in a lattice the corners are joined by up to 35."""
    edges = pairs(nx.grid_2d_graph(4, 5))
    source = weighted([(u, v, 1 if v == u + 1 else 3) for u, v in edges], length=length)
    counter, pool = PathCounter(network_of(source), True, False, 7), ThreadPool(1)
    seen = Counter(frozenset(np.flatnonzero(sample_paths(pool, counter, i, i + 1)).tolist()) for i in range(60_000))
    peer = oracles.peer_of(20, edges)
    chance = {
        frozenset(peer[u][v]["index"] for u, v in nx.utils.pairwise(path)): 1 / 190 / len(paths)
        for *_, paths in oracles.shortest_paths(peer)
        for path in paths
    }
    assert set(seen) <= set(chance)
    assert chisquare([seen[path] for path in chance], [60_000 * p for p in chance.values()]).pvalue > 0.001


def test_paths_are_drawn_fairly_when_their_count_passes_a_double():
    scores = gnfast.approximate_edge_betweenness(diamonds(2000), method="paths", samples=300, normalized=True, seed=0)
    upper, lower = scores.array[0::4], scores.array[1::4]
    assert (upper + lower).max() == pytest.approx(0.5, abs=0.1)
    assert upper.sum() == pytest.approx(lower.sum(), rel=0.02)


@both_forms
@pytest.mark.parametrize("shape", ["groups", "barbell"])
def test_the_error_stays_within_epsilon_as_often_as_promised(monkeypatch, estimate, exact, shape):
    monkeypatch.setattr(_approximate, "_exact_is_cheaper", lambda *_: False)
    graph = groups_with_trees(4, 50) if shape == "groups" else gnfast.Graph(nx.barbell_graph(25, 10))
    pair_count, truth = graph.n * (graph.n - 1) / 2, exact(graph).array
    runs = [estimate(graph, method="paths", epsilon=0.03, delta=0.1, seed=seed) for seed in range(60)]
    assert all(run.samples for run in runs)
    assert sum(np.abs(run.array - truth).max() > 0.03 * pair_count for run in runs) <= 6


def test_the_adaptive_stop_saves_draws_where_no_score_is_high(monkeypatch):
    monkeypatch.setattr(_approximate, "_exact_is_cheaper", lambda *_: False)
    flat, peaked = (
        gnfast.approximate_betweenness(graph, method="paths", seed=0).samples
        for graph in (nx.random_regular_graph(6, 2000, seed=0), nx.path_graph(200))
    )
    assert flat < sample_bound(4, 0.01, 0.1) / 4
    assert peaked == math.ceil(0.5 / 0.01**2 * (math.floor(math.log2(198)) + 1 + math.log(2 / 0.1)))


@both_forms
@pytest.mark.parametrize("method", ["sources", "paths"])
def test_the_exact_result_comes_when_it_is_cheaper(estimate, exact, method):
    for graph in (nx.karate_club_graph(), nx.random_labeled_tree(5000, seed=0)):
        ours = estimate(graph, method=method, seed=0)
        assert ours.samples is None
        assert_array_equal(ours.array, exact(graph).array)
    assert estimate(nx.karate_club_graph(), method=method, samples=9).samples == 9


def test_the_default_number_of_sources():
    graph = nx.random_regular_graph(4, 3000, seed=0)
    assert gnfast.approximate_betweenness(graph, seed=0).samples == math.ceil(math.log2(3000) ** 3)


@pytest.mark.parametrize("method", ["sources", "paths"])
def test_a_seed_gives_one_result_for_any_workers(method):
    graph = groups_with_trees(5, 200)
    settings = (1, 1), (1, 3), (2, 1), (np.random.default_rng(5), 1), (np.random.default_rng(5), 2)
    runs = [
        gnfast.approximate_betweenness(graph, method=method, samples=500, seed=seed, workers=workers).array.tolist()
        for seed, workers in settings
    ]
    assert runs[0] == runs[1] != runs[2] != runs[3] == runs[4]


@pytest.mark.parametrize("directed", [False, True])
@given(st.data())
def test_the_vertex_diameter_bounds_every_shortest_path(directed, data):
    drawn = data.draw(small_graphs(directed, most=16))
    peer = oracles.peer_of(drawn.n, drawn.edges, drawn.length, directed)
    longest = max((len(path) for *_, paths in oracles.shortest_paths(peer) for path in paths), default=1)
    bound = gnfast.vertex_diameter(drawn.graph, length=drawn.length, seed=0)
    assert longest <= bound <= (drawn.n if directed or drawn.length else 2 * longest - 1)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("sampled", "cutoff", "spearman", "top"),
    [
        (True, None, 0.985, 90),
        (True, 3, 0.95, 68),
        (True, 4, 0.965, 74),
        (True, 5, 0.97, 79),
        (False, 3, 0.98, 72),
        (False, 4, 0.98, 77),
        (False, 5, 0.98, 83),
    ],
)
def test_quality_on_hep_th(real, sampled, cutoff, spearman, top):
    graph = gnfast.Graph(real("hep-th"), nodes=range(8361))
    exact = gnfast.betweenness(graph)
    samples = math.ceil(math.log2(graph.n) ** 3) if sampled else graph.n
    ours = gnfast.approximate_betweenness(graph, samples=samples, cutoff=cutoff, seed=0)
    assert metrics.spearman(exact, ours) >= spearman
    assert metrics.top_overlap(exact, ours, 91) >= top


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"method": "edges"}, "method must be one of"),
        ({"samples": 0}, "samples must be"),
        ({"samples": 2.5}, "samples must be"),
        ({"epsilon": 0}, "epsilon must be"),
        ({"delta": 1}, "delta must be"),
        ({"seed": "x"}, "seed must be"),
    ],
)
def test_bad_arguments_are_named(options, cause):
    with pytest.raises(GraphError, match=cause):
        gnfast.approximate_betweenness([(0, 1), (1, 2)], **options)
