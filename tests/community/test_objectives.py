"""Every objective and constraint of Louvain and Leiden, beside the papers' sums over pairs and an exhaustive search."""

import pickle
from functools import cache
from itertools import pairwise, product
from pathlib import Path
from statistics import fmean

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gnfast
from gnfast import GraphError

from graphs import groups_with_trees, parse

pytestmark = pytest.mark.kernel

BOW = parse("0-1 1-2 0-2 3-4 4-5 3-5 2-3")
TRIANGLES = [{0, 1, 2}, {3, 4, 5}]
AIMS = [
    {"objective": objective, "directed": directed, "signed": signed}
    for objective, directed, signed in product(["modularity", "cpm"], [False, True], [False, True])
]
both = pytest.mark.parametrize("method", [gnfast.louvain, gnfast.leiden])
every_aim = pytest.mark.parametrize("aim", AIMS, ids=lambda aim: "-".join(map(str, aim.values())))


class Problem:
    """A small random graph, and what each ordered pair of nodes adds to the objective by being together."""

    def __init__(self, seed, n, objective, directed, signed, resolution=None):
        rng = np.random.default_rng(seed)
        values = [1, 1, 2, 0.3, 0, *([-1, -0.5] if signed else [])]
        is_edge = rng.random((n, n)) < rng.choice([0.25, 0.5]) / (1 + directed + 2 * np.eye(n))
        tails, heads = np.nonzero(is_edge if directed else np.triu(is_edge))
        strength = rng.choice(values, len(tails))
        resolution = rng.choice([0.2, 0.5] if objective == "cpm" else [0.5, 1, 2]) if resolution is None else resolution
        self.graph = gnfast.Graph(np.column_stack([tails, heads]), nodes=range(n), directed=directed)
        self.options = {"objective": objective, "directed": directed, "signed": signed}
        self.options |= {"strength": strength, "resolution": resolution}
        self.positive = nx.empty_graph(n)
        self.positive.add_edges_from(zip(tails[strength > 0], heads[strength > 0], strict=True))
        arcs = np.zeros((n, n))
        arcs[tails, heads] = strength
        matrix = arcs if directed else arcs + arcs.T
        if objective == "cpm":
            self.worth = arcs - resolution * (1 - np.eye(n)) / (1 if directed else 2)
            return
        self.worth = matrix.copy()
        for sign in (1, -1):
            layer = np.maximum(sign * matrix, 0)
            if layer.any():
                self.worth -= sign * resolution * np.outer(layer.sum(axis=1), layer.sum(axis=0)) / layer.sum()
        self.worth /= np.abs(matrix).sum() or 1

    def value(self, membership):
        return (self.worth * np.equal.outer(membership, membership)).sum()

    def assert_sound(self, parts):
        assert parts.levels[-1] == parts
        for level in (*parts.levels, parts):
            assert all(nx.is_connected(self.positive.subgraph(community)) for community in level)
            assert level.quality == pytest.approx(self.value(level.membership), abs=1e-11)
        for fine, coarse in pairwise(parts.levels):
            assert len(set(zip(fine.membership, coarse.membership, strict=True))) == len(fine) > len(coarse)

    def optimum(self, k=None, max_size=None):
        """The highest value of any partition into connected communities."""
        memberships, together = all_partitions(self.graph.n)
        values = (together * self.worth).sum(axis=(1, 2))
        for place in np.argsort(-values):
            sizes = np.bincount(memberships[place])
            if len(sizes) == (k or len(sizes)) and sizes.max() <= (max_size or self.graph.n):
                inner = nx.to_numpy_array(self.positive) * together[place]
                if nx.number_connected_components(nx.Graph(inner)) == len(sizes):
                    return values[place]
        raise AssertionError("there is no such partition")


@cache
def all_partitions(n):
    memberships = [[0]]
    for _ in range(n - 1):
        memberships = [[*begun, group] for begun in memberships for group in range(max(begun) + 2)]
    memberships = np.array(memberships)
    return memberships, memberships[:, :, None] == memberships[:, None, :]


@every_aim
@pytest.mark.parametrize(
    ("method", "options", "of_ten"),
    [
        (gnfast.louvain, {}, 8),
        (gnfast.leiden, {"iterations": None}, 9),
        (gnfast.leiden, {"iterations": None, "max_size": 3}, 9),
    ],
)
def test_some_seed_reaches_the_exhaustive_optimum(aim, method, options, of_ten):
    reached = []
    for seed in range(10):
        problem = Problem(seed, 7, **aim)
        best = max(method(problem.graph, **problem.options, **options, seed=seed).quality for seed in range(8))
        optimum = problem.optimum(max_size=options.get("max_size"))
        assert best <= optimum + 1e-12
        reached.append(best > optimum - 1e-12)
    assert sum(reached) >= of_ten


@every_aim
def test_k_communities_reach_the_exhaustive_optimum(aim):
    reached = []
    for seed in range(10):
        problem = Problem(seed, 7, **aim)
        k = min(nx.number_connected_components(problem.positive) + seed % 3, 7)
        parts = gnfast.leiden(problem.graph, **problem.options, k=k, seed=0)
        at_its_resolution = Problem(seed, 7, **aim, resolution=parts.resolution)
        at_its_resolution.assert_sound(parts)
        assert len(parts) == k
        reached.append(parts.quality > at_its_resolution.optimum(k=k) - 1e-12)
    assert sum(reached) >= 8


@given(st.integers(0, 10**6), st.integers(1, 16), st.sampled_from(AIMS), st.data())
def test_any_options_together_give_a_sound_result(seed, n, aim, data):
    problem = Problem(seed, n, **aim)
    initial = data.draw(st.none() | st.lists(st.integers(0, 3), min_size=n, max_size=n))
    max_size, iterations = data.draw(st.none() | st.integers(1, 5)), data.draw(st.sampled_from([1, 2, 3, None]))
    options = problem.options | {"initial": initial, "seed": seed}
    problem.assert_sound(gnfast.louvain(problem.graph, **options, recluster=seed % 2))
    parts = gnfast.leiden(problem.graph, **options, max_size=max_size, iterations=iterations)
    problem.assert_sound(parts)
    assert len(parts[0]) <= (max_size or n)
    assert parts.resolution == options["resolution"]
    for method in (gnfast.louvain, gnfast.leiden):
        assert method(problem.graph, **options | {"initial": parts}).quality >= parts.quality

    k = data.draw(st.integers(nx.number_connected_components(problem.positive), n))
    parts = gnfast.leiden(problem.graph, **options, k=k, iterations=iterations)
    Problem(seed, n, **aim, resolution=parts.resolution).assert_sound(parts)
    assert len(parts) == k


@given(st.integers(0, 10**6), st.integers(1, 9), st.sampled_from(AIMS[:4]), st.data())
def test_modularity_follows_the_papers(seed, n, aim, data):
    problem = Problem(seed, n, **aim)
    membership = data.draw(st.lists(st.integers(0, 3), min_size=n, max_size=n))
    options = {name: value for name, value in problem.options.items() if name != "objective"}
    assert gnfast.modularity(problem.graph, membership, **options) == pytest.approx(
        problem.value(membership), abs=1e-12
    )


@every_aim
@pytest.mark.parametrize("limits", [{"iterations": 3}, {"max_size": 40, "iterations": 1}])
def test_workers_change_no_bit(aim, limits):
    graph = gnfast.Graph(groups_with_trees(80, 50)._ends, directed=aim["directed"])
    strength = np.random.default_rng(0).random(graph.m) - 0.2 * aim["signed"]
    options = aim | limits | {"strength": strength, "resolution": 0.01 if aim["objective"] == "cpm" else 1, "seed": 3}
    one, other = (gnfast.leiden(graph, **options, workers=workers) for workers in (1, 2))
    assert np.array_equal(one.membership, other.membership)
    assert one.quality == other.quality
    assert len(one[0]) <= limits.get("max_size", graph.n)
    holds = np.equal(*one.membership[graph._ends].T) & (strength > 0)
    assert nx.number_connected_components(nx.Graph([*graph._ends[holds], *((v, v) for v in graph.nodes)])) == len(one)


@both
def test_directions(method):
    arcs = parse("0-1 1-2 2-0 3-4 4-5 5-3 2-3")
    for graph in (arcs, gnfast.Graph(arcs, directed=True), nx.DiGraph(arcs)):
        parts = method(graph, directed=True, seed=0)
        assert parts == TRIANGLES
        assert (parts.quality, parts.modularity) == pytest.approx((18 / 49, 5 / 14))
        assert gnfast.modularity(graph, parts, directed=True) == parts.quality
        assert method(graph, seed=0).quality == gnfast.modularity(graph, parts) == parts.modularity
    with pytest.warns(UserWarning, match="this Graph is undirected"):
        assert method(gnfast.Graph(arcs), directed=True, seed=0).quality == pytest.approx(5 / 14)


@both
def test_cpm_has_no_resolution_limit(method):
    ring = nx.ring_of_cliques(30, 4)
    parts = method(ring, objective="cpm", resolution=0.5, seed=0)
    assert (len(parts), parts.quality, parts.resolution) == (30, 90, 0.5)
    assert parts.modularity == gnfast.modularity(ring, parts) < method(ring, seed=0).modularity
    assert "modularity 0.8238, quality 90 at resolution 0.5" in repr(parts)
    for scale in (1e-300, 1e300):
        assert method(BOW, objective="cpm", strength=[scale] * 7, resolution=scale / 2, seed=0) == TRIANGLES


@both
def test_zero_and_negative_strengths(method):
    parts = method([*BOW, (0, 5)], strength=[1] * 7 + [0], seed=0)
    assert (parts, parts.modularity) == (TRIANGLES, pytest.approx(5 / 14))
    nothing = method(BOW, strength=[0] * 7, initial=TRIANGLES)
    assert (len(nothing), nothing.modularity) == (6, 0)
    hostile = [1] * 6 + [-1]
    parts = method(BOW, strength=hostile, signed=True, seed=0)
    assert parts == TRIANGLES
    assert parts.quality == parts.modularity == gnfast.modularity(BOW, parts, strength=hostile, signed=True)
    assert parts.quality == pytest.approx(1 / 2)
    with pytest.raises(GraphError, match=r"edge 2-3 is -1.*signed=True"):
        method(BOW, strength=hostile)


@both
@pytest.mark.parametrize("form", [TRIANGLES, dict(enumerate("aaabbb")), gnfast.leiden(BOW, seed=0)])
def test_yesterdays_partition_on_todays_graph(method, form):
    grown, shrunk = [*BOW, (5, 6)], [edge for edge in BOW if 5 not in edge]
    for edges, counts, expected, quality in [
        (grown, r"1 node \(6\) is in no community.*0 nodes are not", [{0, 1, 2}, {3, 4, 5, 6}], 47 / 128),
        (shrunk, r"0 nodes are in no community.*1 node \(5\) is not", [{0, 1, 2}, {3, 4}], 11 / 50),
    ]:
        with pytest.warns(UserWarning, match=counts) as warned:
            parts = method(edges, initial=form, seed=0)
        assert (parts, parts.modularity, len(warned)) == (expected, pytest.approx(quality), 1)


def test_nodes_without_a_community_start_alone():
    pandas = pytest.importorskip("pandas")
    path, gaps = list(nx.path_graph(6).edges), [0, 0, np.nan, np.nan, 1, 1]
    graph = gnfast.Graph(path, node_data={"club": gaps})
    for initial in (gaps, pandas.Series(gaps), pandas.Series(gaps, dtype="Int64"), [*"aa", None, None, *"bb"], "club"):
        with pytest.warns(UserWarning, match=r"2 nodes \(2, \.\.\.\) are in no community"):
            # At this resolution pairs neither form nor part.
            assert gnfast.louvain(graph, objective="cpm", initial=initial) == [{0, 1}, {2}, {3}, {4, 5}]


def test_more_iterations_end_higher(real):
    means = []
    for iterations in (1, 2, 5, None):
        means.append([gnfast.leiden(real("power"), iterations=iterations, seed=seed).quality for seed in range(6)])
    assert all(np.less_equal(means[0], means[1]) & np.less_equal(means[1], np.minimum(means[2], means[3])))
    assert all(fewer < more for fewer, more in pairwise(map(fmean, means)))
    assert fmean(means[-1]) > 0.94
    assert gnfast.leiden(BOW, iterations=10**30) == TRIANGLES


@pytest.mark.parametrize("graph", [nx.karate_club_graph(), nx.complete_graph(9), nx.star_graph(40)])
def test_every_k(graph):
    for k in range(1, len(graph) + 1):
        fractions = []
        parts = gnfast.leiden(graph, k=k, seed=0, progress=fractions.append)
        assert (len(parts), fractions[-1]) == (k, 1)
        assert all(nx.is_connected(graph.subgraph(community)) for community in parts)
        assert parts.quality == gnfast.modularity(graph, parts, resolution=parts.resolution)
        assert parts.modularity == gnfast.modularity(graph, parts)


def test_k_finds_the_planted_groups_and_their_resolution():
    ring = nx.ring_of_cliques(30, 4)
    parts = gnfast.leiden(ring, k=30, seed=0)
    assert parts == [set(range(start, start + 4)) for start in range(0, 120, 4)]
    assert parts == gnfast.leiden(ring, resolution=parts.resolution, seed=0) != gnfast.leiden(ring, seed=0)
    assert len(gnfast.leiden(list(nx.star_graph(20_000).edges), k=7, seed=0)) == 7


def test_single_cells_as_scanpy_holds_them(data):
    from scipy.sparse import csr_matrix

    rows = np.loadtxt(data / "weighted" / "pbmc-knn.csv.gz", delimiter=",", skiprows=1)
    cells, types = np.loadtxt(data / "weighted" / "pbmc-knn.labels.csv.gz", int, delimiter=",", skiprows=1).T
    half = csr_matrix((rows[:, 2], rows[:, :2].T.astype(int)), shape=(700, 700), dtype=np.float32)
    parts = gnfast.leiden(half + half.T, strength="weight", seed=np.random.RandomState(0))
    assert gnfast.metrics.nmi(types, parts.membership[cells]) > 0.6


def test_a_pickle_keeps_quality_and_resolution():
    parts = gnfast.leiden(nx.karate_club_graph(), objective="cpm", resolution=0.1, seed=0)
    copy = pickle.loads(pickle.dumps(parts))
    for one, other in zip((parts, *parts.levels), (copy, *copy.levels), strict=True):
        assert (one, one.quality, one.modularity, 0.1) == (other, other.quality, other.modularity, other.resolution)


def test_saved_partitions_open():
    saved = Path(__file__).parents[1] / "saved"
    first = pickle.loads((saved / "objects-1.pickle").read_bytes())[4]
    assert (first.quality, first.resolution) == (first.modularity, None)
    second = pickle.loads((saved / "partition-2.pickle").read_bytes())
    assert (second, second.quality, second.resolution, second.modularity) == (TRIANGLES, 3, 0.5, pytest.approx(5 / 14))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"objective": "CPM"}, "objective must be one of 'modularity', 'cpm'"),
        ({"iterations": -1}, "iterations must be an integer of at least 1"),
        ({"k": 1}, "k=1 is less than the graph's 2 connected components$"),
        ({"k": 2, "strength": [1, 0, 1]}, "3 connected components of its positive edges"),
        ({"k": 6}, "k=6 is more than the graph's 5 nodes"),
        ({"k": 2.0}, "k must be an integer"),
        ({"max_size": 0}, "max_size must be"),
        ({"k": 2, "max_size": 3}, "k and max_size do not go together"),
        ({"directed": "no"}, "directed must be True or False"),
        ({"initial": [0, 1]}, "initial has 2 entries"),
        ({"initial": [{0, 1, 2}, {2, 3, 4}]}, "the node 2 is in more than one community"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(GraphError, match=message):
        gnfast.leiden(parse("0-1 1-2 3-4"), **options)
