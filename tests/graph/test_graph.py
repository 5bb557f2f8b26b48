"""Graphs, the edge store, modularity and the containers of results."""

import copy
import pickle

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gnfast
from gnfast import EdgeStore, Graph, GraphError

import oracles
from graphs import parse, small_graphs, values_for

pytestmark = pytest.mark.kernel

ids = st.sampled_from([0, 1, 2, 3, 5, 1000, -4, 2**40, 2**63 - 1])


@given(st.lists(st.tuples(ids, ids)), st.booleans(), st.booleans())
def test_rows_become_distinct_edges_over_ascending_integers(rows, directed, as_array):
    graph = Graph(np.array(rows, dtype=np.int64).reshape(-1, 2) if as_array else rows, directed=directed)
    first = {}
    for row in rows:
        first.setdefault(row if directed else frozenset(row), row)
    assert graph.edges == tuple(first.values())
    assert graph.nodes == tuple(sorted({node for row in rows for node in row}))
    assert (graph.n, graph.m, graph.directed) == (len(graph.nodes), len(first), directed)


def test_other_labels_keep_their_first_place_and_their_type():
    graph = Graph([("b", (1, 2)), (3, "b"), ("007", 2**70)])
    assert graph.nodes == ("b", (1, 2), 3, "007", 2**70)
    assert Graph([("b", "a")], nodes="cab").nodes == ("c", "a", "b")


@pytest.mark.parametrize(("rule", "value"), [("sum", 7), ("min", 1), ("max", 4), ("first", 2)])
def test_repeats_are_merged_by_the_rule(rule, value):
    assert Graph(parse("0-1:2 1-2:5 1-0:4 0-1:1"), repeated=rule).data["weight"].tolist() == [value, 5]


def test_repeats_without_a_rule():
    assert Graph(parse("0-1:2 1-0:2")).data["weight"].tolist() == [2]
    assert Graph(parse("0-1 1-0 1-2"), repeated="sum").data["weight"].tolist() == [2, 1]
    torn = Graph(parse("0-1:2 1-0:3 1-2:1"))
    assert gnfast.betweenness(torn)[1] == 1
    with pytest.raises(GraphError, match=r"0-1 is repeated.*repeated="):
        gnfast.louvain(torn, strength="weight")


def test_an_array_of_values_may_follow_the_raw_rows():
    rows = parse("0-1 1-0 1-2 0-2")
    assert gnfast.betweenness(rows, length=[1, 1, 1, 5])[1] == gnfast.betweenness(rows, length=[1, 1, 5])[1] == 1


def test_a_graph_is_immutable_and_shares_nothing_with_its_input():
    rows, weight = np.array([[0, 1], [1, 2]], dtype=np.int32), np.array([1.0, 2.0])
    graph = Graph(rows, data={"weight": weight})
    rows[:], weight[:] = 0, 0
    for twin in (graph, pickle.loads(pickle.dumps(graph)), copy.deepcopy(graph)):
        assert (twin.edges, twin.data["weight"].tolist()) == (((0, 1), (1, 2)), [1, 2])
        with pytest.raises(ValueError, match="read-only"):
            twin.data["weight"][0] = 5
    with pytest.raises(AttributeError):
        graph.n = 5


@pytest.mark.parametrize(
    ("edges", "options", "cause"),
    [
        ([(0, 1), (2,)], {}, "row 1"),
        ([(0, 1), ([2], 3)], {}, "row 1.*not hashable"),
        ([(0, None)], {}, "row 0.*missing"),
        ([(0, 1, "far")], {}, "far"),
        (np.zeros((4, 4)), {}, "from_adjacency"),
        (7, {}, "cannot make a graph of int"),
        ("absent.txt", {}, r"absent\.txt"),
        ([(0, 1)], {"nodes": [0]}, "1"),
        ([(0, 1)], {"nodes": [0, 1, 0]}, "0 more than once"),
        ([(0, 1)], {"nodes": range(90_000_000_000)}, "more than the limit"),
        ([(0, 1)], {"data": {"km": [1, 2]}}, "km"),
        ([(0, 1)], {"repeated": "mean"}, "repeated must be one of"),
    ],
)
def test_bad_input_is_named(edges, options, cause):
    with pytest.raises(GraphError, match=cause):
        Graph(edges, **options)


@given(st.lists(st.tuples(st.booleans(), st.integers(0, 9), st.integers(0, 9)), min_size=30, max_size=300))
def test_the_edge_store_behaves_as_a_set(steps):
    store, model = EdgeStore(10), set()
    for adding, u, v in steps:
        edge = frozenset((u, v))
        assert (store.add(u, v) if adding else store.remove(u, v)) == (adding != (edge in model))
        model = model | {edge} if adding else model - {edge}
        assert ((v, u) in store, len(store)) == (adding, len(model))
        neighbours = [other for other in range(10) if frozenset((u, other)) in model]
        assert (sorted(store.neighbors(u)), store.degree(u)) == (neighbours, len(neighbours))
    assert set(map(frozenset, store.to_graph().edges)) == model


def test_the_edge_store_grows_and_sheds_tombstones_on_regular_ids():
    store = EdgeStore(2**22)
    for i in range(60_000):
        assert store.add(i * 64, 2**16)
        assert i < 500 or store.remove((i - 500) * 64, 2**16)
    assert (len(store), sorted(store.neighbors(2**16))) == (500, list(range(59_500 * 64, 60_000 * 64, 64)))


def test_the_edge_store_keeps_labels_and_checks_indices():
    store = EdgeStore.from_graph([("a", "b"), ("b", "c")])
    store.remove(0, 1)
    assert (store.to_graph().nodes, store.to_graph().edges) == (("a", "b", "c"), (("b", "c"),))
    assert (0, 3) not in store
    for node in (3, -1, "a", 1.0):
        with pytest.raises(GraphError, match="not a node index"):
            store.add(0, node)


@given(st.data())
def test_modularity_of_any_form_of_communities_matches_the_oracle(data):
    drawn = data.draw(small_graphs(lengths=False))
    strength = data.draw(values_for(drawn.edges))
    membership = data.draw(st.lists(st.integers(-1, 3), min_size=drawn.n, max_size=drawn.n))
    sets = [{node for node in range(drawn.n) if membership[node] == group} for group in set(membership)]
    expected = float(oracles.modularity(drawn.edges, sets, strength))
    for form in (sets, membership, np.array(membership), dict(enumerate(membership))):
        assert gnfast.modularity(drawn.graph, form, strength=strength) == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize(
    ("communities", "cause"),
    [
        ([{0, 1}], "2 is in no community"),
        ([{0, 1}, {1, 2}], "1 is in more than one"),
        ([{0, 1}, {2, 9}], "9 is not a node"),
        ([0, 1], "2 entries"),
    ],
)
def test_modularity_needs_a_partition(communities, cause):
    with pytest.raises(GraphError, match=cause):
        gnfast.modularity(parse("0-1 1-2"), communities)


def test_scores_are_a_read_only_mapping():
    scores = gnfast.edge_betweenness([("a", "b"), ("c", "b"), ("c", "d")])
    assert scores["b", "c"] == scores["c", "b"] == 4
    assert dict(scores) == {("a", "b"): 3, ("c", "b"): 4, ("c", "d"): 3}
    assert scores.top(2) == [(("c", "b"), 4), (("a", "b"), 3)]
    assert ("a", "d") not in scores
    assert ("b", "a") not in gnfast.edge_betweenness(Graph([("a", "b")], directed=True))
    with pytest.raises(ValueError, match="read-only"):
        np.asarray(scores)[0] = 1


def test_a_partition_is_ordered_and_networkx_takes_it():
    graph = nx.karate_club_graph()
    parts = gnfast.girvan_newman(graph, 5).cut(5)
    assert [len(group) for group in parts] == [12, 10, 6, 5, 1]
    assert parts.to_dict() == {node: i for i, group in enumerate(parts) for node in group}
    assert parts.membership.tolist() == [parts.to_dict()[node] for node in graph]
    assert nx.community.modularity(graph, parts, weight=None) == pytest.approx(parts.modularity)
