"""Girvan-Newman on a standing sample of paths."""

from bisect import bisect_left
from functools import partial
from itertools import islice
from statistics import fmean

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gnfast
from gnfast import metrics
from gnfast._kernels.divisive import standing

import oracles
from graphs import diamonds, groups_with_trees, pairs, small_graphs, values_for

pytestmark = pytest.mark.kernel

sampled = partial(gnfast.girvan_newman, method="sampled")


@pytest.fixture
def never_handing_over(monkeypatch, threaded):
    """Small graphs would otherwise go to the exact method at once."""
    monkeypatch.setattr(standing, "StandingSample", partial(standing.StandingSample, hands_over=False))


def fresh_scores(graph, tree, options):
    """For each removal, the true score of its edge at that time, and the true top score."""
    edges = dict(zip(graph.edges, graph.data.get("weight", np.ones(graph.m)), strict=True))
    for edge in tree.removed:
        rest = gnfast.Graph(list(edges), data={"weight": list(edges.values())})
        scores = gnfast.edge_betweenness(rest, length=options.get("length"), cutoff=options.get("cutoff")).array
        scores = scores / rest.data["weight"] if "strength" in options else scores
        yield scores[rest.edges.index(edge)], scores.max()
        del edges[edge]


@given(st.data())
def test_any_run_ends_with_every_edge_removed_once(never_handing_over, data):
    drawn = data.draw(small_graphs(most=20))
    options = {
        "length": drawn.length,
        "strength": data.draw(values_for(drawn.edges)),
        "cutoff": data.draw(st.sampled_from([None, None, 0, 2])),
        "support": data.draw(st.sampled_from([1, 3, 64])),
        "seed": 0,
    }
    tree = sampled(drawn.graph, **options)
    assert sorted(tree.removed) == sorted((u, v) for u, v in drawn.edges if u != v)
    k = data.draw(st.sampled_from(list(tree.modularities)))
    assert len(oracles.components(drawn.n, drawn.edges, sampled(drawn.graph, k, **options).removed)) == k


@given(small_graphs(most=20), st.integers(2, 5))
def test_the_size_guard_holds(never_handing_over, drawn, min_size):
    tree = sampled(drawn.graph, min_size=min_size, seed=0)
    whole = oracles.components(drawn.n, drawn.edges)
    assert all(len(group) >= min_size or group in whole for group in tree.cut(max(tree.modularities)))


@pytest.mark.parametrize("options", [{}, {"cutoff": 4}, {"length": "weight"}, {"strength": "weight"}], ids=str)
def test_each_removal_is_within_noise_of_the_true_top(never_handing_over, options):
    edges = groups_with_trees(4, 30, inner=6, between=0.4).edges
    graph = gnfast.Graph(edges, data={"weight": np.random.default_rng(0).integers(2, 5, len(edges))})
    tree = sampled(graph, 5, support=1600, seed=0, **options)
    truth, top = np.array(list(fresh_scores(graph, tree, options))).T
    assert not np.allclose(tree.scores, truth, rtol=1e-6)
    assert tree.scores == pytest.approx(truth, rel=0.1)  # four standard errors
    assert (truth >= 0.88 * top).all()


def test_redrawn_paths_are_uniform_where_parents_are_not(never_handing_over):
    """In a lattice, picking parents evenly and not by their paths would misjudge the middle by far more than this."""
    graph = gnfast.Graph(pairs(nx.grid_2d_graph(9, 12)))
    tree = sampled(graph, 2, support=20_000, seed=0)
    assert tree.scores == pytest.approx([truth for truth, _ in fresh_scores(graph, tree, {})], rel=0.03)


def test_path_counts_beyond_a_double(never_handing_over):
    graph = gnfast.Graph([*diamonds(2100), (0, 6300)])
    tree = sampled(graph, 2, support=16, seed=0)
    assert tree.removed[0] == (0, 6300)
    assert min(map(len, tree.cut(2))) > 1500


def test_bridges_are_scored_exactly(never_handing_over):
    edges = pairs(nx.barbell_graph(30, 4))
    tree = sampled(edges, 2, seed=0)
    assert (tree.removed, tree.scores.tolist()) == ([(31, 32)], [32 * 32])


def test_noise_does_not_outvote_a_bridge_that_carries_the_same_paths(never_handing_over):
    """Once one rail of a ladder is cut, the other is a bridge, and its neighbours have nearly its count."""
    ladder = pairs(nx.ladder_graph(300))
    assert fmean(len(sampled(ladder, 2, seed=seed).removed) for seed in range(10)) < 4


@pytest.mark.slow
def test_a_seed_gives_one_result_for_any_workers():
    graph = groups_with_trees(5, 400)
    runs = [sampled(graph, 5, seed=seed, workers=workers).removed for seed, workers in ((1, 1), (1, 3), (2, 1))]
    assert runs[0] == runs[1] != runs[2]


def estimated(graph, tree, first):
    """Whether each of the first removals has a score that is not the true one."""
    truth = np.array([score for score, _ in islice(fresh_scores(graph, tree, {}), first)])
    return ~np.isclose(tree.scores[:first], truth, rtol=1e-9)


@pytest.mark.parametrize("workers", [1, 2])
def test_components_go_to_the_exact_method_once_they_are_small(workers):
    graph = gnfast.Graph(pairs(nx.disjoint_union_all([nx.random_regular_graph(3, 150, seed=0)] * 4)))
    graph = gnfast.Graph(
        [*graph.edges, *((150 * i + j, 150 * (i + 1) % 600 + j + 2) for i in range(4) for j in (0, 1))]
    )
    tree = sampled(graph, support=16, seed=0, workers=workers)
    assert estimated(graph, tree, 1).all()
    assert sorted(tree.removed) == sorted(graph.edges)
    apart = tree._removals_until(3)
    rest = [edge for edge in graph.edges if edge not in tree.removed[:apart]]
    assert tree.removed[apart:] == gnfast.girvan_newman(rest).removed


def test_a_dear_sample_is_given_up_and_tried_again_when_the_run_has_lasted():
    """No edge of a random graph stands out, so it takes a large sample to find the top."""
    graph = gnfast.Graph(pairs(nx.random_regular_graph(4, 1000, seed=0)))
    marks = estimated(graph, sampled(graph, 2, support=16, seed=0), 100)
    assert not marks[:3].any()
    assert marks[-10:].all()


def test_small_graphs_get_the_exact_answer():
    graph = groups_with_trees(4, 50)
    assert sampled(graph, seed=0).removed == gnfast.girvan_newman(graph).removed


@pytest.mark.slow
def test_planted_groups_are_found_and_the_run_goes_on_to_the_end():
    graph = groups_with_trees(5, 400)
    tree = sampled(graph, seed=0)
    assert len(tree.removed) == graph.m
    planted = [set(range(400 * i, 400 * i + 400)) for i in range(5)]
    assert metrics.similarity(planted, [{node for node in group if node < 2000} for group in tree.cut(5)]) > 0.99


def exact_cut(graph, removals, k):
    """The components after the fewest of the recorded removals that leave k."""
    peer = graph.to_igraph()
    ids = peer.get_eids(removals)

    def components(count):
        rest = peer.copy()
        rest.delete_edges(ids[:count])
        return list(map(set, rest.connected_components()))

    return components(bisect_left(range(len(ids) + 1), k, key=lambda count: len(components(count))))


@pytest.mark.slow
def test_agreement_with_the_exact_method_on_real_graphs(real, data):
    at_two, at_ten, loss = {}, [], []
    for name in ("power", "facebook", "lastfm", "pgp"):
        graph, removals = real(name), np.loadtxt(data / "removals" / f"{name}.txt", dtype=int).tolist()
        exact = {k: exact_cut(graph, removals, k) for k in (2, 10)}
        trees = [sampled(graph, 10, seed=seed) for seed in range(5)]
        at_two[name] = fmean(metrics.similarity(exact[2], tree.cut(2)) for tree in trees)
        at_ten += [metrics.similarity(exact[10], tree.cut(10)) for tree in trees]
        loss += [gnfast.modularity(graph, exact[10]) - tree.modularities[10] for tree in trees]
    assert min(at_two["power"], at_two["facebook"]) >= 0.9
    assert fmean(at_ten) >= 0.85
    assert fmean(loss) <= 0.02
