"""Attributes of nodes and edges: how they come in, and that they stay with the graph."""

import copy
import pickle

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from numpy.testing import assert_array_equal

import gnfast
from gnfast import Dendrogram, Graph, GraphError, ego, metrics

from graphs import parse

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

PATH = [("a", "b"), ("b", "c")]
BOW = parse("0-1 1-2 0-2 3-4 4-5 3-5 2-3")
PEOPLE = {"age": [30, 10, None], "Id": ["c", "a", "b"], "code": ["007", "12", None]}


class Line:
    """Stands for a geometry."""

    def __str__(self):
        return "LINESTRING (0 0, 1 1)"


def town():
    other = nx.Graph()
    other.add_node("a", title="<A>", people=3, tag=2**63 + 1, x=0.5)
    other.add_node("b", people=4, seen=(1, "x"))
    other.add_edge("a", "b", km=2.5, ways=[1, 2], way=2**60 + 1)
    other.add_edge("b", "c", road="007")
    return other


def test_networkx_comes_back_whole():
    graph = Graph(town())
    assert_array_equal(graph.node_data["people"], [3, 4, np.nan])
    assert graph.node_data["title"].tolist() == ["<A>", None, None]
    assert (list(graph.data), graph.edge_text["road"].tolist()) == (["km", "way"], [None, "007"])
    for twin in (
        graph,
        Graph(graph),
        pickle.loads(pickle.dumps(graph)),
        copy.deepcopy(graph),
        Graph(graph.to_igraph()),
    ):
        assert nx.utils.graphs_equal(twin.to_networkx(), town())
        with pytest.raises(ValueError, match="read-only"):
            twin.node_data["title"][0] = "B"


def test_a_saved_dendrogram_keeps_the_attributes(tmp_path):
    other = town()
    gnfast.girvan_newman(other, 2).save(tmp_path / "run.json")
    assert nx.utils.graphs_equal(Dendrogram.load(tmp_path / "run.json")._run.source.graph.to_networkx(), other)
    other.edges["a", "b"]["geometry"] = Line()
    gnfast.girvan_newman(other, 2).save(tmp_path / "run.json")
    assert Dendrogram.load(tmp_path / "run.json")._run.source.graph.edge_text["geometry"][0] == str(Line())


def test_an_attribute_that_cannot_be_pickled_becomes_text():
    graph = Graph(PATH, node_data={"rule": {"a": lambda: 0, "b": "none"}})
    rules = pickle.loads(pickle.dumps(graph)).node_data["rule"]
    assert (rules[0].startswith("<function"), *rules[1:]) == (True, "none", None)


def test_a_graph_without_attributes_holds_nothing_for_them():
    assert set(vars(Graph(PATH))) == {"_labels", "_ends", "_data", "_directed"}


def test_attributes_follow_their_nodes_and_edges():
    graph = Graph(town(), nodes="cdba", directed=True)
    assert_array_equal(graph.node_data["people"], [np.nan, np.nan, 4, 3])
    roads = dict(zip(graph.edges, graph.edge_text["road"], strict=True))
    assert roads == {("a", "b"): None, ("b", "c"): "007", ("b", "a"): None, ("c", "b"): "007"}
    assert nx.utils.graphs_equal(ego.extract(town(), "c").to_networkx(), town().subgraph("bc").copy())
    assert ego.clean(town(), min_friends=2).graph.node_data["people"].tolist() == [4]


def test_the_name_of_a_node_yields_to_its_label_in_igraph():
    with pytest.warns(UserWarning, match="name became label"):
        other = Graph(PATH, node_data={"name": ["A", "B", "C"]}).to_igraph()
    assert (other.vs["name"], other.vs["label"]) == (list("abc"), list("ABC"))
    with pytest.warns(UserWarning, match="repeat"):
        assert Graph(igraph.Graph(2, vertex_attrs={"name": ["x", "x"]})).node_data["name"].tolist() == ["x", "x"]


def test_repeated_edges_keep_their_first_text_and_say_so_when_handed_on():
    rows = [(0, 1, {}), (1, 0, {"by": "rail"}), (0, 1, {"by": "road"}), (1, 2, {"by": "air"})]
    assert Graph(rows).edge_text["by"].tolist() == ["rail", "air"]
    with pytest.warns(UserWarning, match="first value of by.*0-1 have 'rail' and 'road'"):
        pickle.loads(pickle.dumps(Graph(Graph(rows)))).to_networkx()
    assert Graph(rows, repeated="first").to_networkx().edges[0, 1] == {"by": "rail"}


@pytest.mark.parametrize(
    "given",
    [
        {"age": [10, None, 30], "code": np.array(["12", None, "007"])},
        {"age": {"c": 30, "a": "10"}, "code": pd.Series({"c": "007", "a": "12"})},
        {"c": {"age": 30, "code": "007"}, "a": {"age": 10, "code": "12"}},
        PEOPLE,
        pd.DataFrame(PEOPLE),
        pd.DataFrame(PEOPLE).set_index("Id"),
        pd.DataFrame(PEOPLE).rename(columns={"Id": "person"}),
        pl.DataFrame(PEOPLE),
        pa.table(PEOPLE),
    ],
)
def test_every_form_of_node_data(given):
    graph = Graph(PATH, node_data=given)
    assert (graph.nodes, list(graph.node_data)) == (tuple("abc"), ["age", "code"])
    assert_array_equal(graph.node_data["age"], [10, np.nan, 30])
    assert graph.node_data["code"].tolist() == ["12", None, "007"]


@pytest.mark.parametrize(
    "given",
    [
        pd.DataFrame({"rank": [1, 2, 0]}),
        pd.DataFrame({"rank": [1, 2, 0], "age": [50, 60, 70]}, index=pd.Index([0, 1, 2], name="person")),
        pd.DataFrame({"rank": [1, 2, 0], "age": [50, 60, 70]}),
        pd.DataFrame({"rank": [0, 1, 2], "node": ["2", "0", "1"]}),
        pl.DataFrame({"person": [2, 0, 1], "rank": [0, 1, 2]}),
    ],
)
def test_numbers_that_happen_to_be_labels_are_no_key(given):
    if list(given.columns) == ["rank", "age"] and given.index.name is None:
        with pytest.warns(UserWarning, match="the column 'rank'.*the index"):
            Graph(parse("0-1 1-2"), node_data=given)
    else:
        assert Graph(parse("0-1 1-2"), node_data=given).node_data["rank"].tolist() == [1, 2, 0]


def test_a_table_lists_isolated_nodes():
    table = {"id": ["5", "1", "3"], "age": [50, 10, 30]}
    graph = Graph([(1, 5)], node_data=table)
    assert (graph.nodes, graph.edges, graph.node_data["age"].tolist()) == ((1, 3, 5), ((1, 5),), [10, 30, 50])
    with pytest.warns(UserWarning, match="such as '3', are not in the graph"):
        assert Graph([(1, 5)], nodes=[5, 1], node_data=table).node_data["age"].tolist() == [50, 10]
    with pytest.warns(UserWarning, match="do both use the same labels"):
        Graph([(1, 5), (5, 7)], node_data=table)
    with pytest.warns(UserWarning, match="such as 'z', are not in the graph"):
        assert Graph(PATH, node_data={"age": {"a": 1, "z": 2}}).n == 3


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"age": [1, 2]}, r"node_data\['age'\] has 2 values, where 3"),
        ({"age": 5}, "a value for each node"),
        ({"age": pd.Series([1, 2, 3])}, "keyed by labels such as 0"),
        ({"id": ["a", "a"], "age": [1, 2]}, "'a' more than once"),
        (pd.DataFrame({"id": ["x"], "age": [1]}), "no column holds the graph's labels, such as 'a'"),
        ([1, 2, 3], "a mapping of columns, a table or a file"),
    ],
)
def test_bad_node_data_is_named(given, cause):
    with pytest.raises(GraphError, match=cause):
        Graph(PATH, node_data=given)


@pytest.mark.parametrize("directed", [False, True])
def test_communities_by_the_name_of_a_column(directed):
    graph = Graph(BOW, directed=directed, node_data={"Side": list("xxxyyy"), "part": [0, 0, 0, 1, 1, None]})
    assert gnfast.modularity(graph, "side") == pytest.approx(5 / 14)
    assert gnfast.leiden(graph, initial="Side", seed=0) == [{0, 1, 2}, {3, 4, 5}]
    assert metrics.densities(graph, "part") == [(1, 1 / 9), (1, 3 / 8)]
    with pytest.raises(GraphError, match="node 5 is in no community"):
        gnfast.modularity(graph, "part")
    with pytest.raises(GraphError, match=r"'club' is not a column.*'Side', 'part'"):
        gnfast.modularity(graph, "club")


@pytest.mark.parametrize("gap", [np.nan, None, pd.NA, np.float32("nan")])
def test_a_gap_is_no_community(gap):
    membership = [0, 0, 0, 1, gap, gap]
    for form in (membership, dict(enumerate(membership)), pd.Series(membership)):
        with pytest.raises(GraphError, match="community of a node is missing"):
            gnfast.modularity(BOW, form)


def test_a_street_network_of_osmnx():
    streets = nx.MultiDiGraph(crs="epsg:4326")
    streets.add_nodes_from((node, {"x": str(node / 10), "y": 50.0}) for node in range(11, 15))
    for u, v, length in parse("11-12:80.5 12-11:80.5 12-13:60.25 13-12:60.25 11-13:300 13-14:45 14-11:95"):
        streets.add_edge(u, v, length=str(length), osmid=[u, v] if u == 12 else u, geometry=Line(), oneway=u > 12)
    assert gnfast.betweenness(streets, length="length").array.tolist() == [2, 3, 2, 1]
    streets.add_edge(12, 13, length="210", osmid=7, geometry=Line(), oneway=False)
    graph = Graph(streets, repeated="min")
    assert gnfast.betweenness(graph, length="length").array.tolist() == [2, 3, 2, 1]
    assert (Graph(streets).m, graph.node_data["x"].tolist()) == (7, [1.1, 1.2, 1.3, 1.4])
    with pytest.warns(UserWarning, match="least length|first value of"):
        assert Graph(streets).to_networkx().edges[12, 13]["length"] == 60.25
    streets.add_edge(12, 13, length="n/a")
    with pytest.raises(GraphError, match=r"length='length' must hold numbers.*12>13.*'n/a'"):
        gnfast.betweenness(streets, length="length")
