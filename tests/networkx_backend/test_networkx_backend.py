"""The backend beside NetworkX's own code, which is the oracle."""

import inspect
import itertools
import math
import os
import pickle
import random
import subprocess
import sys
import warnings
from decimal import Decimal
from fractions import Fraction
from functools import partial
from importlib.metadata import entry_points

import networkx as nx
import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from networkx import community

import gnfast
from _gnfast_backend_info import get_info
from gnfast._networkx import backend, centrality

pytestmark = pytest.mark.skipif(
    not entry_points(group="networkx.backends", name="gnfast"), reason="gnfast's entry points are not installed"
)

HAS_METRIC = "metric" in inspect.signature(community.leiden_communities).parameters  # from NetworkX 3.7
BY_MODULARITY = {"metric": "modularity"} if HAS_METRIC else {}
UNDIRECTED = [nx.Graph, nx.MultiGraph]
KINDS = [*UNDIRECTED, nx.DiGraph, nx.MultiDiGraph]
LABELS = [5, "a", (0, "b"), 2, frozenset({1}), -1, 2.5, "z", 0, 11]
# Whole, binary fractions, decimals whose sums round, and mixed types. None leaves the attribute out.
LENGTHS = [[1, 2, 3, None], [0.25, 0.5, 0.75], [0.1, 0.2, 0.3], [np.int64(2), np.float64(1), True, 2**0.5], [0.1]]


@st.composite
def graphs(draw, kinds=KINDS, palettes=LENGTHS):
    """With loops, parallel edges and isolated nodes."""
    rng = random.Random(draw(st.integers(0, 2**32)))
    graph, palette = draw(st.sampled_from(kinds))(), draw(st.sampled_from(palettes))
    nodes = rng.sample(LABELS, rng.choice([1, 2, 3, 6, 8, 10, 10, 10]))
    graph.add_nodes_from(nodes)
    for _ in range(rng.randrange(3 * len(nodes))):
        weight = rng.choice(palette)
        graph.add_edge(*rng.choices(nodes, k=2), **({} if weight is None else {"weight": weight}))
    return graph


weights = st.sampled_from(["weight", None])


def assert_same_scores(function, *args, **kwargs):
    ours, theirs = (function(*args, **kwargs, backend=name) for name in ("gnfast", "networkx"))
    assert type(ours) is dict
    assert list(ours) == list(theirs)
    assert {type(score) for score in ours.values()} <= {float}
    assert ours == pytest.approx(theirs, rel=1e-11, nan_ok=True)


def with_lengths(graph, palette):
    rng = random.Random(0)
    nx.set_edge_attributes(graph, {edge: rng.choice(palette) for edge in graph.edges}, "weight")
    return graph


@pytest.fixture
def priority():
    with nx.config.backend_priority(algos=["gnfast"]):
        yield


@given(graphs(), weights, st.booleans(), st.booleans())
def test_betweenness(graph, weight, normalized, endpoints):
    assert_same_scores(nx.betweenness_centrality, graph, None, normalized, weight, endpoints)
    assert_same_scores(nx.edge_betweenness_centrality, graph, None, normalized, weight)


@given(graphs(), weights, st.booleans(), st.booleans(), st.integers(0, 99))
def test_a_seed_draws_the_same_sources(graph, weight, normalized, endpoints, seed):
    k = 1 + seed % len(graph)
    assert_same_scores(nx.betweenness_centrality, graph, k, normalized, weight, endpoints, seed)
    if nx.__version__.startswith("3.5"):
        assert "from version 3.6" in backend.can_run("edge_betweenness_centrality", (graph, k), {})
    else:
        assert_same_scores(nx.edge_betweenness_centrality, graph, k, normalized, weight, seed)


@pytest.mark.parametrize("make", [random.Random, np.random.default_rng, np.random.RandomState])
def test_a_generator_is_left_in_the_same_state(make):
    seeds = {"gnfast": make(1), "networkx": make(1)}
    ours, theirs = (nx.betweenness_centrality(nx.karate_club_graph(), 5, seed=seeds[b], backend=b) for b in seeds)
    assert ours == pytest.approx(theirs)
    assert seeds["gnfast"].random() == seeds["networkx"].random()


@pytest.mark.kernel
@given(graphs(), weights, st.booleans(), st.data())
def test_subsets_with_repeats_and_unknown_targets(graph, weight, normalized, data):
    sources = data.draw(st.lists(st.sampled_from(list(graph)), max_size=12))
    targets = data.draw(st.lists(st.sampled_from([*graph, "absent"])) | st.just(graph))
    assert_same_scores(nx.betweenness_centrality_subset, graph, sources, targets, normalized, weight)
    assert_same_scores(nx.edge_betweenness_centrality_subset, graph, sources, targets, normalized, weight)


@pytest.mark.parametrize("palette", [[1], [1, 2], [0.1, 0.2, 0.3]])
@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
def test_graphs_large_enough_for_threads(kind, palette):
    graph = with_lengths(kind(nx.gnm_random_graph(200, 520, seed=1, directed=kind is nx.DiGraph)), palette)
    sources, targets = [*range(40), 3, 3], range(100, 130)
    assert_same_scores(nx.betweenness_centrality, graph, weight="weight")
    assert_same_scores(nx.betweenness_centrality_subset, graph, sources, targets, weight="weight")
    assert_same_scores(nx.edge_betweenness_centrality_subset, graph, sources, targets, weight="weight")
    one, three = (
        nx.edge_betweenness_centrality_subset(graph, sources, targets, weight="weight", backend="gnfast", workers=count)
        for count in (1, 3)
    )
    assert one == three


@pytest.mark.kernel
def test_edge_subsets_follow_the_rule_of_the_installed_networkx(monkeypatch):
    graph = nx.DiGraph([(0, 1), (0, 2), (1, 3), (2, 3), (3, 6), (0, 4), (4, 5), (5, 6), (6, 7)])
    assert gnfast.edge_betweenness(graph, sources=[0], targets=[7])[5, 6] == pytest.approx(1 / 3)
    for evenly, share in [(True, 1 / 2), (False, 1 / 3)]:
        monkeypatch.setattr(centrality, "_networkx_splits_evenly", lambda evenly=evenly: evenly)
        assert nx.edge_betweenness_centrality_subset(graph, [0], [7], backend="gnfast")[5, 6] == pytest.approx(share)


def test_decimal_lengths_tie_as_in_networkx():
    graph = nx.Graph()
    graph.add_weighted_edges_from([(0, 1, 0.1), (1, 2, 0.2), (0, 2, 0.3)])
    assert nx.betweenness_centrality(graph, normalized=False, weight="weight", backend="gnfast")[1] == 0
    assert gnfast.betweenness(graph, length="weight")[1] == 0.5


def test_views_and_the_null_graph():
    karate = nx.karate_club_graph()
    views = [karate.subgraph([33, 8, 2, 0, 1, 30]), karate.to_directed().reverse(copy=False), nx.Graph()]
    for view in [*views, nx.gn_graph(20, seed=0).to_undirected(as_view=True)]:
        assert_same_scores(nx.betweenness_centrality, view, weight="weight")
        assert_same_scores(nx.edge_betweenness_centrality, view, weight="weight")
        assert_same_scores(nx.edge_betweenness_centrality_subset, view, list(view)[:2], list(view)[3:])
    assert list(community.girvan_newman(nx.Graph(), backend="gnfast")) == [()]
    assert community.louvain_communities(nx.Graph(), backend="gnfast") == []
    assert community.leiden_communities(nx.Graph(), backend="gnfast") == []


def first_of_the_top(weight):
    """NetworkX's choice of an edge, but for our rule on ties."""

    def choose(graph):
        scores = nx.edge_betweenness_centrality(graph, weight=weight, backend="networkx")
        top = max(scores.values())
        return next(edge for edge, score in scores.items() if score >= top * (1 - 1e-9))

    return choose


def without_loops(graph):
    graph = graph.copy()
    graph.remove_edges_from(list(nx.selfloop_edges(graph)))
    return graph


@given(graphs())
def test_girvan_newman(graph):
    only_loops = 0 < graph.number_of_edges() == nx.number_of_selfloops(graph)
    plain = without_loops(graph) if graph.number_of_edges() else graph.to_undirected()
    expected = community.girvan_newman(plain, first_of_the_top(None), backend="networkx")
    assert list(community.girvan_newman(graph, backend="gnfast")) == ([] if only_loops else list(expected))


def test_rounding_does_not_settle_ties():
    graph = nx.empty_graph(6)
    graph.add_edges_from([(0, 1), (0, 3), (0, 5), (1, 2), (2, 3), (3, 4), (4, 5)])
    assert next(community.girvan_newman(graph, backend="gnfast")) == ({0, 3, 4, 5}, {1, 2})


@given(graphs(UNDIRECTED), weights)
def test_edge_betweenness_partition(graph, weight):
    splits = community.girvan_newman(without_loops(graph), first_of_the_top(weight), backend="networkx")
    levels = [list(nx.connected_components(graph)), *map(list, splits)]
    for k in range(2, len(graph) + 1):
        expected = next(level for level in levels if len(level) >= k)
        assert community.edge_betweenness_partition(graph, k, weight=weight, backend="gnfast") == expected


@given(graphs(palettes=[*LENGTHS, [0, -1, 3.5, np.float32(2)]]), weights, st.sampled_from([1, 0, -1, 2.5]), st.data())
def test_modularity(graph, weight, resolution, data):
    assume(graph.size(weight))
    parts = [[], [], [], []]
    for node in graph:
        data.draw(st.sampled_from(parts)).append(node)
    ours = community.modularity(graph, iter(parts), weight, resolution, backend="gnfast")
    assert type(ours) is float
    assert ours == pytest.approx(community.modularity(graph, parts, weight, resolution, backend="networkx"), abs=1e-5)


@pytest.mark.parametrize("method", ["louvain", "leiden"])
@given(graph=graphs(KINDS, [*LENGTHS, [0, 1, 5]]), weight=weights, seed=st.integers(0, 99))
def test_levels_are_nested_partitions_of_rising_modularity(method, graph, weight, seed):
    assume(graph.size(weight))
    assume(HAS_METRIC or method == "louvain" or not graph.is_directed())  # NetworkX itself refuses
    options = {"weight": weight, "seed": seed, "backend": "gnfast"} | (BY_MODULARITY if method == "leiden" else {})
    levels = list(getattr(community, f"{method}_partitions")(graph, **options))
    assert getattr(community, f"{method}_communities")(graph, **options) == levels[-1]
    assert {type(level) for level in levels} == {list}
    assert {type(group) for level in levels for group in level} == {set}
    for finer, coarser in itertools.pairwise([[{node} for node in graph], *levels]):
        assert all(any(group <= other for other in coarser) for group in finer)
        before, after = (community.modularity(graph, level, weight, backend="networkx") for level in (finer, coarser))
        assert after >= before - 1e-12


@pytest.mark.parametrize(
    "find", [community.louvain_communities, partial(community.leiden_communities, **BY_MODULARITY)]
)
def test_weights_and_parallel_edges_decide_communities(find):
    ring = nx.MultiGraph([(0, 1), (1, 2), (2, 3), (3, 0)])
    ring.add_weighted_edges_from([(0, 1, 9), (2, 3, 9)])
    ring.add_edges_from([(1, 2), (3, 0)] * 3, weight=0)
    assert find(ring, backend="gnfast") == [{0, 1}, {2, 3}]
    assert find(ring, weight=None, backend="gnfast") == [{0, 3}, {1, 2}]
    assert find(ring, resolution=0, backend="gnfast") == [{0, 1, 2, 3}]
    assert find(nx.Graph([(0, 1, {"weight": 0})]), backend="gnfast") == [{0}, {1}]


@pytest.mark.parametrize("find", [backend.louvain_communities, partial(backend.leiden_communities, **BY_MODULARITY)])
def test_directions_decide_communities(find):
    arcs = nx.DiGraph([(0, 1), (0, 2), (0, 3)])  # a directed modularity of 0 for any partition
    assert len(find(arcs)) == 4
    assert len(find(arcs.to_undirected())) == 1


def leiden_of_3_7(G, *, weight="weight", resolution=1.0, max_level=None, seed=None, metric="cpm", theta=0.01):
    """The signature alone, for older versions of NetworkX."""


def test_leiden_as_networkx_3_7_has_it(monkeypatch):
    find = partial(community.leiden_communities, backend="gnfast")
    if not HAS_METRIC:
        assert len(find(nx.barbell_graph(4, 0), "weight", 1, None, 0)) == 2
        monkeypatch.setattr(community, "leiden_communities", leiden_of_3_7)
        find = backend.leiden_communities
    barbell = nx.barbell_graph(4, 0)
    assert len(find(barbell)) == 8
    assert len(find(barbell, metric="modularity")) == len(find(barbell, resolution=0.5, theta=0.1, seed=0)) == 2
    for pair, joined_below in ((nx.Graph([(0, 1)]), 1), (nx.DiGraph([(0, 1)]), 0.5)):
        assert [len(find(pair, resolution=joined_below * factor)) for factor in (0.99, 1.01)] == [1, 2]
    with pytest.raises(nx.NetworkXError, match="metric"):
        find(barbell, metric="potts")
    assert "theta" in backend.can_run("leiden_communities", (barbell,), {"theta": 0})


@pytest.mark.skipif(not HAS_METRIC, reason="NetworkX has a Leiden of its own from version 3.7")
@pytest.mark.parametrize("kind", KINDS)
def test_cpm_is_as_good_as_networkx(kind):
    graph = kind(nx.les_miserables_graph().edges(data=True))
    ours, theirs = (
        [community.leiden_communities(graph, resolution=0.3, seed=seed, backend=name) for seed in range(4)]
        for name in ("gnfast", "networkx")
    )
    quality = partial(community.constant_potts_model, graph, resolution=0.3)
    assert sum(map(quality, ours)) >= 0.995 * sum(map(quality, theirs))


def test_louvain_is_as_good_as_networkx_and_stops_at_the_threshold():
    graph = nx.les_miserables_graph()
    ours, theirs = (
        np.mean(
            [community.modularity(graph, community.louvain_communities(graph, seed=s, backend=b)) for s in range(8)]
        )
        for b in ("gnfast", "networkx")
    )
    assert ours > theirs - 0.005
    path = nx.path_graph(200)
    levels = list(community.louvain_partitions(path, seed=0, backend="gnfast"))
    assert len(levels) > 2
    gain = community.modularity(path, levels[1]) - community.modularity(path, levels[0])
    assert list(community.louvain_partitions(path, threshold=gain * 1.01, seed=0, backend="gnfast")) == levels[:2]


def square(weight=1, kind=nx.Graph):
    graph = nx.cycle_graph(4, create_using=kind)
    graph.add_edge(0, 1, weight=weight)
    return graph


def test_errors_are_those_of_networkx():
    for parts in ([{0, 1}, {2}], [{0, 1}, {1, 2, 3}], [{0, 1}, {2, 4}], [[0, 0, 1], [2]], []):
        with pytest.raises(community.quality.NotAPartition):
            community.modularity(square(), parts, backend="gnfast")
    for graph in (nx.empty_graph(2), nx.DiGraph([(0, 1, {"weight": 0})])):
        if HAS_METRIC:
            assert community.modularity(graph, [{0, 1}], backend="gnfast") == 0
        else:
            with pytest.raises(ZeroDivisionError):
                community.modularity(graph, [{0, 1}], backend="gnfast")
    with pytest.raises(KeyError):
        nx.betweenness_centrality_subset(square(), [9], [0], backend="gnfast")


BY_WEIGHT = {"weight": "weight"}
DECLINED = [
    *((nx.betweenness_centrality, (square(w),), BY_WEIGHT, "must be positive") for w in (0, -0.5)),
    *((nx.betweenness_centrality, (square(w),), BY_WEIGHT, "NaN, infinite") for w in (math.inf, math.nan, 10**400)),
    *((nx.betweenness_centrality, (square(w),), BY_WEIGHT, "too many digits") for w in (1e-20, 2**60)),
    *(
        (nx.edge_betweenness_centrality, (square(w),), BY_WEIGHT, f"of type {type(w).__name__}")
        for w in (Fraction(1, 3), Decimal(2), np.float32(0.1), "2", None)
    ),
    (nx.betweenness_centrality, (square(),), {"weight": lambda u, v, data: u + 1}, "is a function"),
    *((nx.edge_betweenness_centrality, (square(), k), {"seed": 0}, "not an integer from") for k in (0, 5, 1.5)),
    (nx.edge_betweenness_centrality, (nx.Graph([(0, 1), (1, (0, 1))]),), {}, "both a node and an edge"),
    (nx.betweenness_centrality_subset, (square(), [0], iter([])), {}, "not a collection"),
    (community.girvan_newman, (square(), first_of_the_top(None)), {}, "most_valuable_edge"),
    (community.edge_betweenness_partition, (square(kind=nx.DiGraph), 2), {}, "directed"),
    (community.edge_betweenness_partition, (square(), 2.5), {}, "not an integer"),
    (community.edge_betweenness_partition, (square(0), 2), BY_WEIGHT, "must be positive"),
    (community.louvain_partitions, (square(-1),), {"seed": 0}, "negative"),
    (community.louvain_communities, (square(),), {"resolution": -1, "seed": 0}, "resolution"),
    (community.modularity, (square(Fraction(1, 3)), [{0, 1}, {2, 3}]), {}, "of type Fraction"),
    (community.modularity, (square(-3), [{0, 1}, {2, 3}]), {}, "sum to 0"),
]


def outcome(function, *args, **kwargs):
    try:
        result = function(*args, **kwargs)
        return repr(list(result) if inspect.isgenerator(result) else result)
    except (ArithmeticError, LookupError, TypeError, ValueError, nx.NetworkXException) as error:
        return repr(error)


@pytest.mark.parametrize(("function", "args", "kwargs", "reason"), DECLINED)
def test_a_declined_call_has_a_reason_and_falls_to_networkx(function, args, kwargs, reason):
    assert reason in backend.can_run(function.__name__, args, kwargs)
    with pytest.raises(NotImplementedError):
        function(*args, **kwargs, backend="gnfast")
    expected = outcome(function, *args, **kwargs)
    with nx.config.backend_priority(algos=["gnfast"]):
        assert outcome(function, *args, **kwargs) == expected


def test_a_function_with_other_parameters_is_declined(monkeypatch):
    monkeypatch.setattr(nx.community, "girvan_newman", lambda G, most_valuable_edge=None, weight=None: None)
    assert "other parameters" in backend.can_run("girvan_newman", (square(),), {})


def test_a_changed_graph_is_read_anew_and_keeps_nothing_of_ours(priority):
    graph = square()
    with warnings.catch_warnings(action="error"):
        assert nx.edge_betweenness_centrality(graph, normalized=False, weight="weight")[0, 1] == 2
        graph[0][1]["weight"] = 9  # NetworkX's cache does not notice this
        assert nx.edge_betweenness_centrality(graph, normalized=False, weight="weight")[0, 1] == 0
        graph.remove_edge(2, 3)
        assert nx.edge_betweenness_centrality(graph, normalized=False, weight="weight")[0, 1] == 4
    assert b"gnfast" not in pickle.dumps(graph)


@pytest.mark.parametrize(
    "run",
    [
        lambda graph, **options: nx.edge_betweenness_centrality(graph, **options),
        lambda graph, **options: nx.edge_betweenness_centrality_subset(graph, graph, [0], **options),
        lambda graph, **options: community.edge_betweenness_partition(graph, 3, weight="weight", **options),
        lambda graph, **options: list(community.girvan_newman(graph, **options)),
        lambda graph, **options: community.leiden_communities(graph, **options),
    ],
)
def test_workers_and_progress_are_passed_on(run):
    graph, fractions = with_lengths(nx.karate_club_graph(), [0.1, 0.2]), []
    run(graph, backend="gnfast", progress=fractions.append)
    assert fractions[-1] == 1
    with pytest.raises(gnfast.GraphError, match="workers"):
        run(graph, backend="gnfast", workers=0)


def test_the_info_lists_what_the_backend_has():
    assert set(get_info()["functions"]) == set(vars(backend)) - {"should_run"}
    assert "gnfast" in community.leiden_communities.backends


def test_an_unchanged_script_runs_on_the_kernels_and_importing_networkx_loads_none():
    script = """
import sys
import networkx as nx
assert not {"gnfast", "numpy"} & set(sys.modules)
G = nx.barbell_graph(4, 0)
for _ in range(2):
    scores = nx.edge_betweenness_centrality(G, normalized=False)
assert "gnfast._kernels.brandes.passes" in sys.modules
directed = nx.community.louvain_communities(G.to_directed(), seed=0)
print(scores[3, 4], nx.diameter(G), nx.community.leiden_communities(G, resolution=0.5), len(directed))
"""
    environment = os.environ | {"NETWORKX_BACKEND_PRIORITY": "gnfast"}
    output = subprocess.check_output([sys.executable, "-W", "error", "-c", script], env=environment, text=True)
    assert output == "16.0 3 [{0, 1, 2, 3}, {4, 5, 6, 7}] 2\n"
