"""Other libraries' graphs, matrices and tables go straight in, and come out again."""

import sys

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import scipy.sparse as sparse
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

import gnfast
from gnfast import Graph, GraphError, Scores

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

NODES = st.sampled_from([3, 0, "a", (1, 2), 2.5, frozenset([1])])
ROWS = st.lists(st.tuples(NODES, NODES, st.integers(1, 9)), max_size=10)
TABLES = [pd.DataFrame, pl.DataFrame, pl.LazyFrame, pa.table]


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
@given(isolated=st.lists(NODES), rows=ROWS)
def test_networkx_keeps_its_order_and_values(kind, isolated, rows):
    other = kind()
    other.add_nodes_from(isolated)
    other.add_weighted_edges_from(rows, colour="red")
    sums = {}
    for u, v, weight in other.edges(data="weight"):
        sums[u, v] = sums.get((u, v), 0) + weight
    graph = Graph(other, repeated="sum")
    assert (graph.nodes, graph.edges, graph.directed) == (tuple(other), tuple(sums), other.is_directed())
    assert {name: values.tolist() for name, values in graph.data.items()} == {"weight": list(sums.values())}


def test_networkx_views_and_missing_values():
    club = nx.karate_club_graph()
    view = club.subgraph([33, 8, 2, 0])
    assert (Graph(view).nodes, Graph(view).edges) == (tuple(view), tuple(view.edges))
    assert Graph(club.edges).edges == Graph(club.edges(data=True)).edges == tuple(club.edges)
    partial = nx.Graph([(0, 1, {"km": 2}), (1, 2, {})])
    assert_array_equal(Graph(partial).data["km"], [2, np.nan])
    assert nx.utils.graphs_equal(Graph(partial).to_networkx(), partial)


def test_directed_overrides_the_object():
    assert Graph(nx.DiGraph([(0, 1), (1, 0)]), directed=False).edges == ((0, 1),)
    assert Graph(nx.Graph([(0, 1), (1, 1)]), directed=True).edges == ((0, 1), (1, 1), (1, 0))


@pytest.mark.parametrize("directed", [False, True])
def test_igraph_both_ways(directed):
    other = igraph.Graph(4, [(1, 2), (0, 1)], directed, edge_attrs={"km": [2, 0.5], "kind": ["a", "b"]})
    assert Graph(other).nodes == (0, 1, 2, 3)
    other.vs["name"] = list("dcba")
    graph = Graph(other)
    assert (graph.nodes, graph.edges, list(graph.data)) == (tuple("dcba"), (("c", "b"), ("d", "c")), ["km"])
    back = graph.to_igraph()
    assert (back.get_edgelist(), back.vs["name"], back.es["km"]) == (other.get_edgelist(), list("dcba"), [2, 0.5])
    assert back.is_directed() == directed


@pytest.mark.parametrize(
    "form", [sparse.csr_array, sparse.csc_matrix, sparse.coo_array, sparse.dok_array, sparse.lil_array]
)
def test_sparse_matrices(form):
    dense = np.array([[0, 2, 0], [2, 5, 0], [0, 0, 0]])
    graph = Graph(form(dense), repeated="sum")
    assert (graph.n, graph.edges, graph.data["weight"].tolist()) == (3, ((0, 1), (1, 1)), [2, 5])
    assert_array_equal(graph.to_scipy().toarray(), dense)
    assert_array_equal(Graph(form(np.triu(dense)), directed=True).to_scipy().toarray(), np.triu(dense))


def test_stored_zeros_are_no_edges_and_the_matrix_is_left_alone():
    matrix = sparse.csr_array(([0.0, 1.0, 2.0], [1, 2, 2], [0, 3, 3, 3]), shape=(3, 3))
    graph = Graph(matrix, directed=False)
    assert (graph.edges, graph.data["weight"].tolist(), matrix.data.tolist()) == (((0, 2),), [3], [0, 1, 2])


def test_from_adjacency():
    frame = pd.DataFrame([[2, 0], [0, 2]], index=["a", "b"], columns=["b", "a"])
    assert (
        Graph.from_adjacency(frame).edges == Graph.from_adjacency([[0, 1], [1, 0]], nodes="ab").edges == (("a", "b"),)
    )
    with pytest.raises(GraphError, match="repeated="):
        Graph.from_adjacency([[0, 1], [2, 0]]).data["weight"]
    with pytest.raises(GraphError, match="from_adjacency"):
        Graph(frame[["a", "b"]])
    for matrix in ([[0, 1]], [[0, 1], [0]], [["a"]], np.eye(2) * 1j):
        with pytest.raises(GraphError, match="adjacency matrix"):
            Graph.from_adjacency(matrix)


@pytest.mark.parametrize("table", TABLES)
def test_tables(table):
    graph = Graph(table({"Weight": [2, None], "note": ["x", "y"], "To": ["b", "c"], "From": ["a", "b"]}))
    assert (graph.edges, list(graph.data)) == ((("a", "b"), ("b", "c")), ["weight"])
    assert_array_equal(graph.data["weight"], [2, np.nan])
    graph = Graph(table({"p": [2**60 + 1, 5], "q": [5, 1], "km": [0.5, 1.5]}))
    assert (graph.nodes, graph.data["km"].tolist()) == ((1, 5, 2**60 + 1), [0.5, 1.5])
    with pytest.raises(GraphError, match="row 1: a node is missing in the column 'q'"):
        Graph(table({"p": [1, 2], "q": [2, None]}))
    with pytest.warns(UserWarning, match="name the two columns source and target"):
        Graph(table({"p": ["a"], "verb": ["likes"], "q": ["b"]}))


def test_pandas_without_names_and_with_categories():
    assert Graph(pd.DataFrame([("a", "b", 2.0)])).data["weight"].tolist() == [2]
    assert Graph(pd.DataFrame([(0, 1), (1, 2)])).edges == ((0, 1), (1, 2))
    assert Graph(pd.DataFrame({"u": ["a"], "v": ["b"]}, dtype="category")).edges == (("a", "b"),)


@pytest.mark.parametrize("thing", [None, 3, {0: [1]}, b"0 1"])
def test_what_is_no_graph(thing):
    with pytest.raises(GraphError, match="cannot make a graph of"):
        gnfast.as_graph(thing)


def test_a_missing_library_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "igraph", None)
    with pytest.raises(ImportError, match="install igraph"):
        Graph([(0, 1)]).to_igraph()


def test_results_as_pandas():
    graph = Graph([((0, 0), "b"), ("b", "c")])
    assert Scores(graph, np.array([0.0, 1, 0]), of_edges=False).to_pandas().to_dict() == {(0, 0): 0, "b": 1, "c": 0}
    edges = Scores(graph, np.array([2.0, 3]), of_edges=True).to_pandas().reset_index()
    assert edges.to_dict("list") == {"source": [(0, 0), "b"], "target": ["b", "c"], "betweenness": [2, 3]}
    assert Scores(Graph([]), np.empty(0), of_edges=True).to_pandas().empty
    parts = gnfast.louvain([("a", "b"), ("c", "d")], seed=0).to_pandas()
    assert parts.reset_index().to_dict("list") == {"node": list("abcd"), "community": [0, 0, 1, 1]}


def test_results_in_a_notebook_are_short_and_escaped():
    graph = Graph([(f"<b>{i}", f"&{i}") for i in range(50)])
    scores = Scores(graph, np.arange(100.0), of_edges=False)._repr_html_()
    parts = gnfast.louvain(graph, seed=0)._repr_html_()
    assert "<td>&amp;49</td><td>99</td>" in scores
    assert "and 90 more" in scores
    assert "and 40 more" in parts
    assert "<b>" not in scores + parts
