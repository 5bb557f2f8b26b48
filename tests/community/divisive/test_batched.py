"""Girvan-Newman in rounds, on sampled sources."""

import pickle
from collections import Counter
from functools import partial
from itertools import chain

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gnfast
from gnfast import GraphError, metrics
from gnfast._kernels.divisive import batched as kernel

import oracles
from graphs import diamonds, groups_with_trees, pairs, small_graphs, values_for

pytestmark = pytest.mark.kernel

batched = partial(gnfast.girvan_newman, method="batched")
OPTIONS = [{}, {"cutoff": 4}, {"length": "weight"}, {"strength": "weight"}, {"min_size": 5}]


@pytest.fixture
def never_handing_over(monkeypatch, threaded):
    """Small graphs would otherwise go to the exact method at once."""
    monkeypatch.setattr(kernel, "BatchedEngine", partial(kernel.BatchedEngine, hands_over=False))


def with_weights(graph):
    return gnfast.Graph(graph.edges, data={"weight": np.random.default_rng(0).integers(2, 5, graph.m)})


def first_round(tree):
    count = np.count_nonzero(tree.rounds == 0)
    return tree.removed[:count], tree.scores[:count]


def log_of(tree):
    return tree.removed, tree.scores.tolist(), tree.rounds.tolist()


@given(st.data())
def test_any_run_ends_with_every_edge_removed_once_and_stops_at_any_k(never_handing_over, data):
    drawn = data.draw(small_graphs(most=30))
    options = {
        "length": drawn.length,
        "strength": data.draw(values_for(drawn.edges)),
        "cutoff": data.draw(st.sampled_from([None, None, 0, 2])),
        "samples": data.draw(st.sampled_from([1, 3, 32])),
        "seed": 0,
    }
    tree = batched(drawn.graph, **options)
    assert sorted(tree.removed) == sorted((u, v) for u, v in drawn.edges if u != v)
    assert (tree.scores >= 0).all()
    k = data.draw(st.sampled_from(list(tree.modularities)))
    removed = batched(drawn.graph, k, **options).removed
    assert len(oracles.components(drawn.n, drawn.edges, removed)) == k
    assert removed == tree.removed[: len(removed)]


@given(st.data())
def test_with_all_nodes_as_sources_a_small_graph_loses_its_top_edge_each_time(never_handing_over, data):
    """Under 50 edges, the top edge alone fills a round."""
    drawn = data.draw(small_graphs(most=9))
    strength, cutoff = data.draw(values_for(drawn.edges)), data.draw(st.sampled_from([None, None, 2]))
    tree = batched(drawn.graph, length=drawn.length, strength=strength, cutoff=cutoff)
    peer = oracles.peer_of(drawn.n, drawn.edges, drawn.length)
    for edge, score in zip(tree.removed, tree.scores, strict=True):
        truth = {
            i: float(raw) / (strength[i] if strength else 1) for i, raw in oracles.betweenness(peer, cutoff)[1].items()
        }
        assert score == pytest.approx(truth.get(drawn.edges.index(edge), 0))
        assert score == pytest.approx(max(truth.values(), default=0))
        peer.remove_edge(*edge)


@pytest.mark.parametrize("cutoff", [None, 2])
@given(drawn=small_graphs(most=30), min_size=st.integers(2, 5))
def test_the_size_guard_holds_and_bars_no_other_edge(never_handing_over, cutoff, drawn, min_size):
    check_size_guard(drawn.n, drawn.edges, min_size, cutoff=cutoff, samples=2)


@pytest.mark.parametrize("cutoff", [None, 3])
def test_the_size_guard_holds_within_large_rounds(cutoff):
    check_size_guard(900, pairs(nx.grid_2d_graph(3, 300)), 40, cutoff=cutoff)


def check_size_guard(n, edges, min_size, **options):
    tree = batched(gnfast.Graph(edges, nodes=range(n)), min_size=min_size, seed=0, **options)
    whole, removed = oracles.components(n, edges), set(tree.removed)
    assert all(len(group) >= min_size or group in whole for group in oracles.components(n, edges, removed))
    rest = oracles.peer_of(n, [(u, v) for u, v in edges if u != v and (u, v) not in removed])
    for u, v in list(rest.edges):
        rest.remove_edge(u, v)
        assert not nx.has_path(rest, u, v)
        assert min(len(nx.node_connected_component(rest, end)) for end in (u, v)) < min_size
        rest.add_edge(u, v)


def test_a_round_takes_the_top_edges_that_hold_a_fiftieth_of_the_roots(never_handing_over):
    peer = nx.random_regular_graph(6, 200, seed=1)
    truth = nx.edge_betweenness_centrality(peer, normalized=False)
    budget, expected, lost = sum(score**0.5 for score in truth.values()) / 50, [], set()
    for edge in sorted(truth, key=truth.get, reverse=True):
        if budget >= 0 and lost.isdisjoint(edge):
            expected.append(edge)
            lost.update(edge)
            budget -= truth[edge] ** 0.5
    removed, scores = first_round(batched(list(peer.edges), 2, samples=200))
    assert len(removed) > 5
    assert removed == expected
    assert scores == pytest.approx([truth[edge] for edge in expected])


def test_a_hub_loses_a_tenth_of_its_edges_in_a_round():
    """Its 40 leaves rank first, and the round has room for 28."""
    removed, _ = first_round(
        batched([*pairs(nx.complete_graph(200)), *((0, leaf) for leaf in range(200, 240))], 30, samples=100)
    )
    assert Counter(chain(*removed))[0] == 24


@pytest.mark.parametrize("options", OPTIONS, ids=str)
def test_estimates_are_near_the_true_scores(options):
    graph = with_weights(groups_with_trees(4, 400, between=0.05))
    truth = gnfast.edge_betweenness(graph, length=options.get("length"), cutoff=options.get("cutoff")).array
    truth = truth / graph.data["weight"] if "strength" in options else truth
    removed, scores = first_round(batched(graph, 2, samples=128, seed=0, **options))
    ratios = scores / truth[list(map(graph.edges.index, removed))]
    assert len(removed) > 10
    assert not np.allclose(ratios, 1)
    assert 0.9 < np.median(ratios) < 1.4  # the top of noisy scores is too high
    assert (scores / ratios).mean() > 0.85 * np.sort(truth)[-len(removed) :].mean()


def test_a_tight_cutoff_draws_more_sources():
    """The 32 that were asked for would see almost none of the lattice, and so miss the one shortcut."""
    edges = [*pairs(nx.grid_2d_graph(70, 70)), (1000, 4000)]
    tree = batched(edges, 2, cutoff=3, seed=0)
    assert tree.removed[0] == (1000, 4000)
    assert tree.scores[0] == pytest.approx(gnfast.edge_betweenness(edges, cutoff=3).array[-1])


def test_bridges_are_scored_exactly_and_those_in_series_are_put_back():
    tree = batched(pairs(nx.path_graph(10_000)), 4, seed=0)
    assert tree.removed[0] == (4999, 5000)
    assert tree.scores.tolist() == [5000**2, 2500**2, 2500**2]


def test_path_counts_beyond_a_double():
    tree = batched([*diamonds(2100), (0, 6300)], 2, samples=8, seed=0)
    assert np.isfinite(tree.scores).all()
    assert min(map(len, tree.cut(2))) > 300


@pytest.mark.parametrize("options", OPTIONS, ids=str)
def test_a_seed_gives_one_result_for_any_workers(options):
    graph = with_weights(groups_with_trees(5, 80))
    runs = [log_of(batched(graph, seed=seed, workers=workers, **options)) for seed, workers in ((1, 1), (1, 3), (2, 1))]
    assert runs[0] == runs[1] != runs[2]


def test_small_graphs_get_the_exact_answer():
    graph = groups_with_trees(3, 30)
    assert batched(graph, seed=0).removed == gnfast.girvan_newman(graph).removed


def test_small_components_go_to_the_exact_method():
    """Only it breaks ties by the order of the edges."""
    edges = [(10 * i + u, 10 * i + v) for i in range(40) for u, v in nx.petersen_graph().edges]
    assert batched(edges, seed=0).removed == gnfast.girvan_newman(edges).removed


def test_planted_groups_are_found_and_best_stops_soon_after():
    graph = groups_with_trees(6, 300, between=0.5)
    whole, tree = batched(graph, seed=0), batched(graph, "best", seed=0)
    assert len(whole.removed) == graph.m
    assert tree.best() == whole.best()
    assert len(tree.removed) < graph.m / 3
    assert tree.removed == whole.removed[: len(tree.removed)]
    planted = [set(range(300 * i, 300 * i + 300)) for i in range(6)]
    assert metrics.similarity(planted, [{node for node in group if node < 1800} for group in tree.best()]) > 0.95


def test_iteration_gives_the_cuts_of_the_dendrogram():
    graph = groups_with_trees(5, 80)
    tree = batched(graph, 12, seed=0)
    levels = gnfast.iter_girvan_newman(graph, 12, method="batched", seed=0)
    assert list(levels) == [tree.cut(k) for k in range(2, 13)]


def test_a_stopped_run_is_saved_and_carries_on(tmp_path):
    graph = groups_with_trees(5, 200)
    begun = batched(graph, 3, samples=16, seed=0)
    begun.save(tmp_path / "run.json")
    trees = [
        batched(graph, "best", samples=16, resume=past)
        for past in (begun, gnfast.Dendrogram.load(tmp_path / "run.json"), pickle.loads(pickle.dumps(begun)))
    ]
    assert log_of(trees[0]) == log_of(trees[1]) == log_of(trees[2])
    assert trees[0].removed[: len(begun.removed)] == begun.removed
    assert trees[0].best().modularity == pytest.approx(batched(graph, "best", seed=0).best().modularity, abs=0.01)
    with pytest.raises(GraphError, match="cannot resume with samples=32: the run had samples=16"):
        batched(graph, resume=begun)


def test_the_time_limit_leaves_a_run_that_can_be_resumed():
    graph = groups_with_trees(4, 2000)
    begun = batched(graph, seed=0, time_limit=0.05)
    assert len(begun.removed) < graph.m
    k = max(begun.modularities) + 1
    assert max(batched(graph, k, resume=begun).modularities) == k


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"method": "batched", "samples": 0}, "samples must be"),
        ({"method": "batched", "samples": 2.5}, "samples must be"),
        ({"method": "batched", "samples": 2**40}, "samples must be"),
        ({"method": "batched", "support": 9}, "support belongs to 'sampled'"),
        ({"method": "batched", "ties": "all"}, "belongs to the method 'exact'"),
        ({"method": "sampled", "samples": 9}, "samples belongs to 'batched'"),
    ],
)
def test_bad_options(options, cause):
    with pytest.raises(GraphError, match=cause):
        gnfast.girvan_newman([(0, 1)], **options)


@pytest.mark.slow
@pytest.mark.parametrize(("name", "exact"), [("power", 0.933), ("ca-grqc", 0.849), ("hep-th", 0.836), ("pgp", 0.873)])
def test_the_best_cut_is_as_good_as_the_exact_one_on_real_graphs(real, name, exact):
    assert batched(real(name), "best", seed=0).best().modularity == pytest.approx(exact, abs=0.015)
