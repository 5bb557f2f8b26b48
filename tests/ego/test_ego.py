import gc
import pickle
import signal
import threading
import time
import weakref
from concurrent.futures import ThreadPoolExecutor

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import gnfast
from gnfast import Graph, GraphError, ego
from gnfast.ego import _networks

pytestmark = pytest.mark.kernel

nodes = st.integers(0, 11)
edge_lists = st.lists(st.tuples(nodes, nodes), min_size=1, max_size=50)
counts = st.tuples(*[st.integers(0, 20)] * 3)


def friends_of(graph, node):
    return set(graph[node]) - {node}


def slow_strength(edges, talk, alpha=0.8, beta=1.0, gamma=(0.1, 1.0, 0.5), floor=0.01):
    graph = nx.Graph(list(edges))
    for u, v in edges:
        mine, theirs = friends_of(graph, u), friends_of(graph, v)
        overlap = 2 * len(mine & theirs) / (len(mine) + len(theirs) - 2) if u != v and mine & theirs else 0
        strength = alpha + (1 - alpha) * overlap
        if talk is not None:
            activity = sum(np.dot(gamma, sent) for pair, sent in talk.items() if set(pair) == {u, v})
            strength = strength - beta / activity if activity else floor
        yield max(strength, floor)


def step_by_step(graph, user, talk, cluster):
    network = ego.extract(graph, user)
    strength = ego.interaction_strength(network, talk)
    parts = cluster(network, strength)
    return [part - {user} for part in parts if part != {user}], gnfast.modularity(network, parts, strength=strength)


def louvain_v2(network, strength):
    return gnfast.louvain(network, strength=strength, recluster=1, seed=3)


@pytest.fixture(scope="module")
def town():
    graph = Graph(list(nx.powerlaw_cluster_graph(700, 5, 0.6, seed=1).edges))
    sent = np.random.default_rng(0).integers(0, 9, (graph.m, 3)).tolist()
    return graph, dict(zip(graph.edges[::2], sent, strict=False))


@given(edge_lists, st.booleans())
def test_extract_equals_networkx(edges, directed):
    graph, peer = Graph(edges, directed=directed), nx.Graph(edges)
    for user in peer:
        network, expected = ego.extract(graph, user), nx.ego_graph(peer, user)
        assert network.nodes == tuple(sorted(expected))
        assert network.edges == tuple(edge for edge in Graph(edges).edges if expected.has_edge(*edge))


def test_extract_keeps_labels_and_data():
    graph = Graph([("b", "a", 1), ("c", "d", 2), ("c", "a", 3), ("b", "c", 4)], nodes="abcde")
    network = ego.extract(graph, "a")
    assert (network.edges, network.data["weight"].tolist()) == ((("b", "a"), ("c", "a"), ("b", "c")), [1, 3, 4])
    assert ego.extract(graph, "e").nodes == ("e",)
    with pytest.raises(GraphError, match="user: 'z' is not a node"):
        ego.extract(graph, "z")


def test_extract_builds_one_store_and_lets_the_graph_go(monkeypatch):
    built = []
    build = _networks.hash_list
    monkeypatch.setattr(_networks, "hash_list", lambda *given: built.append(1) or build(*given))
    graph = Graph([(0, leaf) for leaf in range(1, 5000)] + [(1, 2)])
    assert [ego.extract(graph, user).m for user in (0, 1, 3)] == [5000, 3, 1]
    reference = weakref.ref(graph)
    del graph
    gc.collect()
    assert (built, reference()) == ([1], None)


def test_worked_example():
    edges = [("i", "j"), *(("i", x) for x in "abcde"), *(("j", x) for x in "abcxyz")]
    strength = ego.interaction_strength(edges, {("j", "i"): (150, 2, 10)})
    assert strength[0] == pytest.approx(19 / 22, rel=1e-15)
    assert set(strength[1:]) == {0.01}
    assert ego.interaction_strength(edges)[0] == pytest.approx(0.8 + 0.2 * 6 / 11)


@given(edge_lists, st.none() | st.dictionaries(st.tuples(nodes, nodes), counts), st.booleans(), st.booleans())
def test_strength_matches_the_formula(edges, talk, directed, unusual):
    options = {"alpha": 0.3, "beta": 0.5, "gamma": (0, 2, 0.25), "floor": 0.2} if unusual else {}
    graph = Graph(edges, directed=directed)
    assert_allclose(ego.interaction_strength(graph, talk, **options), list(slow_strength(graph.edges, talk, **options)))


def test_strength_of_a_graph_that_threads_share():
    graph = Graph(np.random.default_rng(0).integers(0, 5000, (51_000, 2)))
    one, three = (ego.interaction_strength(graph, workers=workers) for workers in (1, 3))
    assert one.tobytes() == three.tobytes()
    assert_allclose(one, list(slow_strength(graph.edges, None)))


@given(edge_lists, st.integers(0, 4), st.integers(1, 6), st.sampled_from([0, 0.25, 0.5, 1]))
def test_clean_follows_its_rules(edges, min_friends, hub_degree, share):
    peer = nx.Graph(edges)
    expected = {}
    for user in peer:
        friends = friends_of(peer, user)
        lone = sum(not friends & friends_of(peer, friend) for friend in friends)
        if len(friends) < min_friends:
            expected[user] = "fewer"
        elif len(friends) >= hub_degree and lone > share * len(friends):
            expected[user] = "hub:"
    cleaned = ego.clean(edges, min_friends=min_friends, hub_degree=hub_degree, hub_leaf_share=share)
    assert {user: reason.split()[0] for user, reason in cleaned.dropped.items()} == expected
    assert set(cleaned.graph.nodes) == set(peer) - set(expected)
    assert cleaned.graph.edges == tuple(edge for edge in Graph(edges).edges if not expected.keys() & edge)


@pytest.mark.parametrize(
    ("friends", "acquainted", "is_hub"), [(5000, 998, True), (5000, 1000, False), (4999, 0, False)]
)
def test_the_default_hub_thresholds(friends, acquainted, is_hub):
    edges = [("page", fan) for fan in range(friends)] + [(fan, fan + 1) for fan in range(0, acquainted, 2)]
    reason = "hub: 4,002 of its 5,000 friends know none of the others" if is_hub else None
    assert ego.clean(edges).dropped.get("page") == reason


def test_a_cleaned_graph_survives_an_adjacency_list(town, tmp_path):
    cleaned = ego.clean(town[0], min_friends=9).graph
    gnfast.write(cleaned, tmp_path / "clean.adjlist.gz")
    loaded = gnfast.read(tmp_path / "clean.adjlist.gz")
    assert (loaded.nodes, set(map(frozenset, loaded.edges))) == (cleaned.nodes, set(map(frozenset, cleaned.edges)))


@given(edge_lists, st.none() | st.dictionaries(st.tuples(nodes, nodes), counts))
def test_circles_equal_the_steps_one_by_one(edges, talk):
    graph = Graph(edges, nodes=range(12))
    found = ego.circles(graph, interactions=talk, seed=3, workers=1)
    assert list(found) == list(range(12))
    for user in (0, 5, 11):
        parts, modularity = step_by_step(graph, user, talk, louvain_v2)
        assert found[user] == parts
        assert found[user].modularity == pytest.approx(modularity)


@pytest.mark.parametrize(
    ("method", "cluster"),
    [
        ("louvain", lambda g, s: gnfast.louvain(g, strength=s, seed=3)),
        ("leiden", lambda g, s: gnfast.leiden(g, strength=s, seed=3)),
        ("girvan-newman", lambda g, s: gnfast.girvan_newman(g, strength=s).best()),
        ("gn-2a", lambda g, s: gnfast.girvan_newman(g, method="gn-2a", strength=s).best()),
    ],
)
def test_circles_by_other_methods(town, method, cluster):
    graph, talk = town
    for user, parts in ego.circles(graph, [9, 2, 9], interactions=talk, method=method, seed=3).items():
        assert parts == step_by_step(graph, user, talk, cluster)[0]


@pytest.mark.parametrize("method", [name for name in ego._circles.METHODS if name != "gnc"])  # its guard is 9
def test_every_method_finds_two_cliques(method):
    graph = nx.disjoint_union(nx.complete_graph(8), nx.complete_graph(8))
    graph.add_edges_from(("me", friend) for friend in range(16))
    graph.add_node("alone")
    found = ego.circles(graph, ["me", "alone"], method=method, seed=0)
    assert found == {"me": [set(range(8)), set(range(8, 16))], "alone": []}


@pytest.mark.parametrize("friends", [1983, 1984])
def test_circles_on_both_sides_of_the_bit_matrix(friends):
    rng = np.random.default_rng(0)
    pairs = [*rng.integers(0, friends, (3000, 2)).tolist(), *((ego, i) for ego in (-1, 7) for i in range(friends))]
    graph, talk = Graph(pairs), {tuple(pair): (30, 1, 0) for pair in pairs[::2]}
    parts, modularity = step_by_step(graph, -1, talk, louvain_v2)
    found = ego.circles(graph, [-1], interactions=talk, seed=3)[-1]
    assert (found, found.modularity) == (parts, pytest.approx(modularity))


def test_circles_do_not_depend_on_threads_or_on_other_users(town):
    graph, talk = town
    seen = []
    everybody = ego.circles(graph, interactions=talk, seed=1, workers=3, progress=seen.append)
    assert seen == sorted(seen)
    assert seen[0] < seen[-1] == 1
    with ThreadPoolExecutor(2) as pool:
        halves = pool.map(lambda i: ego.circles(graph, range(i, 700, 2), interactions=talk, seed=1, workers=1), (0, 1))
        assert everybody == next(halves) | next(halves) == pickle.loads(pickle.dumps(everybody))


@pytest.mark.parametrize("method", ["louvain-v2", "girvan-newman"])
def test_ctrl_c_stops_circles(method):
    graph = Graph(np.random.default_rng(0).integers(0, 900, (250_000, 2)))
    ego.circles([(0, 1)], method=method)
    threads, sent = threading.active_count(), []

    def interrupt(fraction):
        sent.append(time.monotonic())
        signal.raise_signal(signal.SIGINT)

    with pytest.raises(KeyboardInterrupt):
        ego.circles(graph, method=method, progress=interrupt)
    assert time.monotonic() - sent[0] < 2
    assert threading.active_count() == threads


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"users": "ab"}, r"for one, give \['ab'\]"),
        ({"users": [7]}, "users: 7 is not a node"),
        ({"method": "best"}, "method must be one of"),
        ({"alpha": 1.5}, "alpha must be a number from 0 to 1"),
        ({"gamma": (1, 2)}, "gamma must be three numbers"),
        ({"gamma": (1, 2, float("nan"))}, "factor of gamma"),
        ({"floor": 0}, "floor must be"),
        ({"seed": -1}, "seed must be"),
        ({"interactions": [(0, 1, "like")]}, "must come from count_interactions"),
        ({"interactions": {(0, 1): (1, -2, 3)}}, "three whole numbers"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(GraphError, match=message):
        ego.circles([(0, 1)], **options)


def test_an_unknown_option_is_refused():
    with pytest.raises(TypeError, match="'alfa'"):
        ego.circles([(0, 1)], alfa=1)


def test_read_snap_puts_back_the_ego_and_the_lone_friends(tmp_path):
    parts = {
        "edges": "1 2\r\n2 1\r\n",
        "circles": "old friends\t1\t3\nempty\n",
        "feat": "1 0 1\n4 1 1\n",
        "egofeat": "1 0",
    }
    for ending, text in parts.items():
        (tmp_path / f"9.{ending}").write_text(text)
    network = ego.read_snap(tmp_path / "9")
    assert (network.ego, network.circles) == (9, [{1, 3}])
    assert network.graph.edges == ((1, 2), (9, 1), (9, 2), (9, 3), (9, 4))
    assert {node: row.tolist() for node, row in network.features.items()} == {1: [0, 1], 4: [1, 1], 9: [1, 0]}
    for ending, text, message in [("feat", "1 0 1\n4 1\n", "line 2: expected 2"), ("edges", "1 2\n3\n", "line 2")]:
        (tmp_path / f"9.{ending}").write_text(text)
        with pytest.raises(GraphError, match=f"9.{ending}, {message}"):
            ego.read_snap(tmp_path / "9")


def test_read_snap_agrees_with_the_combined_graph(data):
    network = ego.read_snap(data / "ego-facebook" / "698")
    extracted = ego.extract(data / "graphs" / "facebook.txt.gz", 698)
    assert (len(network.circles), len(network.features), len(network.features[698])) == (13, 67, 48)
    assert network.graph.m == 270 + 66
    assert set(map(frozenset, network.graph.edges)) <= set(map(frozenset, extracted.edges))
