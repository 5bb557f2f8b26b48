from itertools import product

import igraph
import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.cluster import hierarchy

import gnfast
from gnfast import GraphError
from gnfast._kernels.brandes import dispatch

import oracles
from graphs import diamonds, groups_with_trees, pairs, parse, small_graphs, values_for

pytestmark = pytest.mark.kernel

SYMMETRIC = {
    "cube": nx.hypercube_graph(4),
    "petersen": nx.petersen_graph(),
    "lattice": nx.grid_2d_graph(4, 5),
    "torus": nx.grid_2d_graph(4, 4, periodic=True),
    "complete": nx.complete_graph(7),
    "bipartite": nx.complete_bipartite_graph(4, 5),
    "cliques": nx.ring_of_cliques(4, 4),
    "tree": nx.balanced_tree(3, 2),
    "twins": nx.disjoint_union_all([nx.cycle_graph(6), nx.star_graph(4), nx.cycle_graph(6), nx.star_graph(4)]),
}


def assert_same_run(tree, expected):
    assert tree.removed == [edge for edge, _, _ in expected]
    assert_allclose(tree.scores, [float(score) for _, score, _ in expected], rtol=1e-9, atol=1e-9)
    assert tree.rounds.tolist() == [number for _, _, number in expected]


@pytest.mark.parametrize("workers", [1, 3])
@given(st.data())
def test_removals_match_the_oracle(threaded, kernel, workers, data):
    drawn = data.draw(small_graphs(most=10))
    options = {
        "length": drawn.length,
        "strength": data.draw(values_for(drawn.edges)),
        "ties": data.draw(st.sampled_from(["first", "all"])),
        "cutoff": data.draw(st.sampled_from([None, None, None, 0.3, 2, 3])),
        "min_size": data.draw(st.sampled_from([1, 1, 1, 2, 3])),
    }
    tree = gnfast.girvan_newman(drawn.graph, workers=workers, **options)
    assert_same_run(tree, oracles.girvan_newman(drawn.n, drawn.edges, **options))


@pytest.mark.parametrize("ties", ["first", "all"])
@pytest.mark.parametrize("name", SYMMETRIC)
def test_rounding_never_breaks_a_tie(threaded, kernel, name, ties):
    edges = pairs(SYMMETRIC[name])
    edges = [edges[i] for i in np.random.default_rng(0).permutation(len(edges))]
    expected = oracles.girvan_newman(len(SYMMETRIC[name]), edges, ties=ties)
    for workers in (1, 2):
        assert_same_run(gnfast.girvan_newman(edges, ties=ties, workers=workers), expected)


def assert_each_removal_tops_a_fresh_computation(edges, weight=None, **options):
    weight = np.ones(len(edges)) if weight is None else weight
    tree = gnfast.girvan_newman(gnfast.Graph(edges, data={"weight": weight}), **options)
    peer = igraph.Graph(edges, edge_attrs={"weight": weight.tolist(), "pair": edges})
    for edge, score in zip(tree.removed, tree.scores, strict=True):
        fresh = np.array(peer.edge_betweenness(weights=options.get("length"), cutoff=options.get("cutoff")))
        fresh /= peer.es["weight"] if "strength" in options else 1
        top = int(np.argmax(fresh >= fresh.max() * (1 - 1e-9)))
        assert (edge, score) == (peer.es[top]["pair"], pytest.approx(fresh[top], rel=1e-10))
        peer.delete_edges(top)
    assert peer.ecount() == 0


@pytest.mark.parametrize("options", [{}, {"cutoff": 3}, {"length": "weight"}, {"strength": "weight"}], ids=str)
def test_each_removal_of_a_long_run_tops_a_fresh_computation(kernel, options):
    edges = list(groups_with_trees(4, 40, inner=3).edges)
    weight = np.random.default_rng(1).integers(1, 5, len(edges))
    assert_each_removal_tops_a_fresh_computation(edges, weight, **options)


# Sides of several batches each, whose pairs tie, take long detours, or are cheaper to search from the far end.
SHAPES = {
    "lattice": nx.grid_2d_graph(9, 14),
    "ring": nx.newman_watts_strogatz_graph(150, 2, 0.04, seed=0),
    "dense": nx.gnp_random_graph(45, 0.3, seed=0),
    "hubs": nx.barabasi_albert_graph(110, 2, seed=0),
}


@pytest.mark.parametrize("cutoff", [None, 1, 2, 5, 20])
@pytest.mark.parametrize("shape", SHAPES)
def test_updates_hold_on_every_shape(shape, cutoff):
    assert_each_removal_tops_a_fresh_computation(pairs(SHAPES[shape]), cutoff=cutoff)


@pytest.mark.parametrize("cutoff", [None, 5])
@pytest.mark.parametrize("shape", SHAPES)
def test_instruction_sets_and_workers_change_no_bit(threaded, shape, cutoff):
    runs = set()
    try:
        for name, workers in product(dispatch.supported_kernels(), (1, 3)):
            dispatch.use_kernel(name)
            tree = gnfast.girvan_newman(pairs(SHAPES[shape]), cutoff=cutoff, workers=workers)
            runs.add((tuple(tree.removed), tree.scores.tobytes()))
    finally:
        dispatch.use_kernel(gnfast.simd())
    assert len(runs) == 1


@pytest.mark.slow
def test_scores_do_not_drift_as_they_fall_a_millionfold(real):
    graph = real("power")
    tree = gnfast.girvan_newman(graph)
    for place in range(100, graph.m, 250):
        gone = set(tree.removed[:place])
        fresh = igraph.Graph([edge for edge in graph.edges if edge not in gone]).edge_betweenness()
        assert tree.scores[place] == pytest.approx(max(fresh), rel=1e-11)


def test_updates_survive_path_counts_beyond_a_double():
    ring = [*diamonds(1030), (0, 3090)]
    sources = gnfast.girvan_newman(ring, 2, cutoff=2500)
    assert sources.removed[0] == (0, 3090)
    fresh = gnfast.edge_betweenness(ring[:-1], cutoff=2500).top(1)[0]
    assert (sources.removed[1], sources.scores[1]) == (fresh[0], pytest.approx(fresh[1], rel=1e-9))


def test_workers_change_no_bit():
    graph = groups_with_trees(6, 60)
    one, *others = (gnfast.girvan_newman(graph, workers=workers) for workers in (1, 2, 5))
    for other in others:
        assert other.removed == one.removed
        assert_array_equal(other.scores, one.scores)


@given(st.data())
def test_cuts_and_modularities_follow_from_the_removals(data):
    drawn = data.draw(small_graphs(lengths=False))
    strength = data.draw(values_for(drawn.edges))
    tree = gnfast.girvan_newman(drawn.graph, strength=strength)
    stages = {}
    for count in range(len(tree.removed) + 1):
        groups = oracles.components(drawn.n, drawn.edges, tree.removed[:count])
        stages.setdefault(len(groups), groups)
    quality = {k: oracles.modularity(drawn.edges, groups, strength) for k, groups in stages.items()}
    assert dict(tree.modularities) == pytest.approx({k: float(q) for k, q in quality.items()}, abs=1e-12)
    assert [tree.cut(k) for k in stages] == list(stages.values())
    assert tree.best() == stages[max(quality, key=quality.get)]
    assert tree.best(strength=None) == max(stages.values(), key=lambda cut: oracles.modularity(drawn.edges, cut))
    assert list(gnfast.iter_girvan_newman(drawn.graph, strength=strength)) == list(stages.values())[1:]


@given(small_graphs(most=25), st.sampled_from(["first", "all"]))
def test_stopping_early_gives_a_prefix_with_the_same_cuts(drawn, ties):
    options = {"strength": drawn.length, "ties": ties}
    whole = gnfast.girvan_newman(drawn.graph, **options)
    for k in ["best", *list(whole.modularities)[::4]]:
        part = gnfast.girvan_newman(drawn.graph, k, **options)
        assert part.removed == whole.removed[: len(part.removed)]
        assert part.best() == whole.best() if k == "best" else part.cut(k) == whole.cut(k)


@given(small_graphs(lengths=False), st.integers(0, 12))
def test_linkage_gives_scipy_the_same_cuts(drawn, splits):
    fewest = len(oracles.components(drawn.n, drawn.edges))
    tree = gnfast.girvan_newman(drawn.graph, min(fewest + splits, drawn.n))
    linkage = tree.linkage()
    assert linkage.shape == (drawn.n - 1, 4)
    if drawn.n > 1:
        assert hierarchy.is_valid_linkage(linkage)
        assert hierarchy.is_monotonic(linkage)
        for k in tree.modularities:
            labels = hierarchy.fcluster(linkage, max(tree.modularities) - k + 0.5, "distance")
            assert tree.cut(k) == [set(np.flatnonzero(labels == label).tolist()) for label in set(labels)]


def test_best_stops_long_before_the_end():
    graph = groups_with_trees(6, 30)
    assert len(gnfast.girvan_newman(graph, "best").removed) < graph.m / 2


def test_best_with_all_ties_looks_only_at_the_ends_of_rounds():
    tree = gnfast.girvan_newman(pairs(nx.cycle_graph(8)), ties="all")
    assert max(tree.modularities.values()) > 0
    assert len(tree.best()) == 1


def test_iteration_is_lazy():
    fractions = []
    levels = gnfast.iter_girvan_newman(pairs(nx.path_graph(3000)), progress=fractions.append)
    assert [len(group) for group in next(levels)] == [1500, 1500]
    assert max(fractions, default=0) < 0.01


def test_cases_that_peers_get_wrong():
    tied = gnfast.girvan_newman(parse("0-1 0-3 0-5 1-2 2-3 3-4 4-5"))
    assert (tied.removed[0], tied.cut(2)) == ((0, 1), [{1, 2}, {0, 3, 4, 5}])
    strong = gnfast.girvan_newman(parse("0-1:9 1-2:1 2-3:9 3-0:1"), strength="weight").best()
    assert (strong, strong.modularity) == ([{0, 1}, {2, 3}], pytest.approx(0.4))
    path = parse("0-1:1 1-2:10 2-3:2")
    assert gnfast.girvan_newman(path, 2, strength="weight").cut(2) == [{0}, {1, 2, 3}]
    assert gnfast.girvan_newman(path, 2, length="weight").cut(2) == [{0, 1}, {2, 3}]
    apart = gnfast.Graph(parse("0-1 1-2 3-4"), nodes=range(6))
    best = gnfast.girvan_newman(apart).best()
    assert (best, best.modularity) == ([{0, 1, 2}, {3, 4}, {5}], pytest.approx(4 / 9))
    with pytest.raises(GraphError, match=r"k=2 .* 3 components"):
        gnfast.girvan_newman(apart, 2)
    looped = gnfast.girvan_newman(parse("0-0 0-1 1-2 2-3"))
    assert (looped.modularities[2], len(looped.removed)) == (pytest.approx(7 / 32), 3)


def test_opposite_arcs_are_one_edge_with_the_summed_strength_and_the_shorter_length():
    arcs = gnfast.Graph(parse("0-1:2 1-0:3 1-2:4 2-3:1 3-0:7 0-2:6"), directed=True)
    for argument, merged in (("strength", 5), ("length", 2)):
        ours = gnfast.girvan_newman(arcs, **{argument: "weight"})
        plain = gnfast.girvan_newman(parse(f"0-1:{merged} 1-2:4 2-3:1 3-0:7 0-2:6"), **{argument: "weight"})
        assert (ours.removed, ours.scores.tolist()) == (plain.removed, plain.scores.tolist())


@pytest.mark.parametrize("method", ["exact", "sampled", "gn-2b", "gnc"])
@pytest.mark.parametrize("k", [None, "best"])
def test_graphs_with_nothing_to_remove(method, k):
    for graph in (gnfast.Graph([]), gnfast.Graph([], nodes="a"), gnfast.Graph([(0, 0)], nodes=range(3))):
        tree = gnfast.girvan_newman(graph, k, method=method)
        assert (tree.removed, len(tree.best()), len(tree.linkage())) == ([], graph.n, max(graph.n - 1, 0))


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"k": 5}, "k=5 is impossible.* 4 nodes"),
        ({"k": 0}, "k=0 is impossible"),
        ({"k": 2.5}, "k must be an integer"),
        ({"k": "all"}, "k must be"),
        ({"method": "fast"}, "method must be one of"),
        ({"ties": "last"}, "ties must be one of"),
        ({"alpha": 1}, "alpha belongs to"),
        ({"method": "gn-2a", "epsilon": 0.1}, "epsilon belongs to 'gn-3a', 'gn-3b', 'gnc'"),
        ({"method": "gnc", "support": 9}, "support belongs to 'sampled'"),
        ({"method": "sampled", "ties": "all"}, "belongs to the method 'exact'"),
        ({"method": "gnc", "delta": 1}, "delta must be"),
        ({"method": "sampled", "seed": -1}, "seed must be"),
        ({"time_limit": -1}, "time_limit must be"),
    ],
)
def test_bad_arguments_are_named(options, cause):
    for function in (gnfast.girvan_newman, gnfast.iter_girvan_newman):
        with pytest.raises(GraphError, match=cause):
            function(parse("0-1 1-2 2-3"), **options)


def test_a_cut_beyond_the_run_is_an_error():
    with pytest.raises(GraphError, match="stopped at 2 communities"):
        gnfast.girvan_newman(parse("0-1 1-2 2-3"), 2).cut(3)


@pytest.mark.parametrize(
    ("name", "k", "quality"),
    [
        ("karate", 5, 0.4013),
        ("dolphins", 5, 0.5194),
        ("polbooks", 5, 0.5168),
        ("football", 10, 0.5996),
        ("jazz", 39, 0.4051),
        ("food", 38, 0.6290),
        pytest.param("power", 45, 0.9330, marks=pytest.mark.slow),
    ],
)
def test_best_cuts_of_real_graphs(real, name, k, quality):
    best = gnfast.girvan_newman(real(name), "best").best()
    assert (len(best), round(best.modularity, 4)) == (k, quality)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "removals", "two", "four"),
    [("power", 36, [2636, 2305], [1484, 1376, 1152, 929]), ("facebook", 182, [3833, 206], [2193, 1092, 548, 206])],
)
def test_first_splits_of_real_graphs(real, data, name, removals, two, four):
    tree = gnfast.girvan_newman(real(name), 4)
    assert [[len(group) for group in tree.cut(k)] for k in (2, 4)] == [two, four]
    recorded = np.loadtxt(data / "removals" / f"{name}.txt", dtype=int)[:removals]
    assert_array_equal(np.sort(tree.removed), np.sort(recorded))
