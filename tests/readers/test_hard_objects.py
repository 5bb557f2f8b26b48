"""Tables, matrices and arguments that are easily misread."""

import inspect

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import scipy.sparse as sparse

import gnfast
from gnfast import Graph, GraphError

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

# By km, the way from x to z leads through y.
TRIPS = pd.DataFrame({"a": ["x", "x", "y"], "b": ["y", "z", "z"], "km": [2, 9, 1], "seats": [5, 6, 7]})
EDGES = (("x", "y"), ("x", "z"), ("y", "z"))


def through_y(graph, length):
    return gnfast.betweenness(graph, length=length)["y"]


@pytest.mark.parametrize(
    ("table", "name"),
    [
        (TRIPS.groupby(["a", "b"]).sum(), "km"),
        (TRIPS.groupby(["a", "b"]).km.sum(), "km"),
        (TRIPS.groupby(["a", "b"]).km.sum().rename(None).rename_axis([None, None]), "weight"),
        (TRIPS.assign(key=0).rename(columns={"a": "u", "b": "v"}).set_index(["u", "v", "key"]), "km"),
        (TRIPS.rename(columns={"a": "from", "b": "to"}).set_index("from"), "km"),
        (TRIPS.rename(columns={"a": "source", "b": "target"}).assign(i=1, j=2).set_index(["i", "j"]), "km"),
        (pd.concat({"2020": TRIPS}), "km"),
    ],
)
def test_the_ends_may_be_in_the_index(table, name):
    assert (Graph(table).edges, Graph(table).data[name].tolist()) == (EDGES, [2, 9, 1])


def test_an_index_that_is_not_the_ends():
    numbers = pd.DataFrame({"a": [5, 6], "b": [6, 7]})
    for keys in (["x", "y"], [1, 2]):
        assert Graph(pd.concat([numbers, numbers], keys=keys)).edges == ((5, 6), (6, 7))
    with pytest.warns(UserWarning, match="'start' and 'end', not from the index"):
        assert Graph(TRIPS.rename(columns={"km": "start", "seats": "end"}).set_index(["a", "b"])).edges[0] == (2, 5)


@pytest.mark.parametrize("convert", [Graph, lambda table: table])
def test_a_series_is_aligned_by_its_index(convert):
    by_ends = TRIPS.set_index(["b", "a"]).km.sort_values()
    for table in (TRIPS, TRIPS.iloc[::-1]):
        for length in (table.km, TRIPS.km.sort_values(), by_ends):
            assert through_y(convert(table), length) == 1
    assert Graph(TRIPS, data={"far": by_ends}).data["far"].tolist() == [2, 9, 1]
    with pytest.raises(GraphError, match="x-z is missing"):
        through_y(convert(TRIPS), by_ends.iloc[:2])
    with pytest.raises(GraphError, match="different values for the edge"):
        through_y(convert(TRIPS), pd.concat([by_ends, by_ends + 1]))


def test_a_series_that_cannot_be_aligned_is_told():
    assert through_y(EDGES, TRIPS.km) == 1
    with pytest.warns(UserWarning, match=r"taken in their order.*to_numpy"):
        through_y(EDGES, TRIPS.km.sort_values())


@pytest.mark.parametrize("convert", [lambda table: table, pl.from_arrow, pa.Table.to_pandas])
def test_coded_numbers_and_long_ids(convert):
    ids = [2**63 - 1, 2**60 + 1, 5]
    km, text = pa.array(["2", "9", "1"]).dictionary_encode(), ["2", "n/a", "1"]
    columns = {"source": TRIPS.a, "target": TRIPS.b, "trip": ids, "km": km, "near": [True, False, True], "text": text}
    graph = Graph(convert(pa.table(columns | {"coded": pa.array([2.0, 9.0, 1.0]).dictionary_encode()})))
    assert (through_y(graph, "km"), through_y(graph, "coded"), graph.data["near"].tolist()) == (1, 1, [1, 0, 1])
    assert [trip for _, _, trip in graph.to_networkx().edges(data="trip")] == ids
    with pytest.raises(GraphError, match="the edge x-z has 'n/a'"):
        through_y(graph, "text")


def test_flags_do_not_keep_copies_from_being_counted():
    table = pd.DataFrame({"source": [0, 0, 1], "target": [1, 1, 2], "reply": [True, False, False]})
    assert Graph(table, repeated="sum").data["weight"].tolist() == [2, 1]


@pytest.mark.parametrize("arcs", [[(0, 1), (1, 2)], [(0, 1), (1, 0), (2, 1)], [(0, 1), (1, 2), (2, 0)]])
def test_a_one_way_matrix_is_told(arcs):
    matrix = sparse.csr_array(([1] * len(arcs), np.transpose(arcs)), shape=(3, 3))
    with pytest.warns(UserWarning, match=r"no way back.*Graph\(matrix, directed=True\)"):
        assert Graph(matrix).edges == Graph(matrix, directed=False).edges
    with pytest.warns(UserWarning, match=r"from_adjacency\(matrix, directed=True\)"):
        Graph.from_adjacency(matrix.toarray())
    assert Graph(matrix, directed=True).edges == tuple(arcs)


@pytest.mark.parametrize("form", [np.array, list, pd.DataFrame])
def test_three_rows_that_look_like_a_matrix(form):
    with pytest.warns(UserWarning, match="from_adjacency"):
        assert Graph(form([[0, 2, 3], [2, 0, 4], [3, 4, 0]])).edges == ((0, 2), (3, 4))
    assert Graph(form([[0, 1, 5], [1, 2, 1], [2, 0, 1]])).m == 3


@pytest.mark.parametrize("kind", [np.float64, np.float32])
def test_rounding_does_not_make_a_matrix_asymmetric(kind):
    matrix = np.corrcoef(np.random.default_rng(0).random((9, 20))).astype(kind)
    matrix[1, 0] = np.nextafter(matrix[0, 1], kind(2))
    assert Graph.from_adjacency(matrix).data["weight"].tolist() == matrix[np.triu_indices(9)].tolist()


def test_the_advice_on_repeats_can_be_followed():
    matrix = [[0, 10**14], [10**14 + 1, 0]]
    assert Graph.from_adjacency(matrix, repeated="max").data["weight"].tolist() == [10**14 + 1]
    with pytest.raises(GraphError, match=r'Graph\(edges, repeated="sum"\)'):
        gnfast.louvain(sparse.csr_array(matrix), strength="weight")


def test_half_a_matrix():
    half = np.array([[np.nan, 2, 0], [np.nan, np.nan, 3], [np.nan, np.nan, np.nan]])
    for form in (half, pd.DataFrame(half), pd.DataFrame(half).astype("Float64")):
        graph = Graph.from_adjacency(form)
        assert (graph.edges, graph.data["weight"].tolist()) == (((0, 1), (1, 2)), [2, 3])
    assert Graph.from_adjacency(half.T).edges == ((1, 0), (2, 1))
    with pytest.warns(UserWarning, match="nan_to_num"):
        Graph.from_adjacency([[0, np.nan, 1], [np.nan, 0, 1], [1, 1, 0]])


def test_the_keys_of_parallel_edges():
    multi = nx.MultiGraph([(0, 1), (0, 1), (1, 2)])
    with pytest.warns(UserWarning, match="parallel edges.*keys.*repeated="):
        gnfast.edge_betweenness(multi)
    assert Graph(multi, repeated="sum").data["weight"].tolist() == [2, 1]
    with pytest.warns(UserWarning, match="keys"):
        assert not Graph(multi.edges).data
    assert Graph(nx.MultiGraph([(0, 1, "rail", {}), (1, 2, "road", {})])).edge_text["key"].tolist() == ["rail", "road"]
    assert Graph(nx.MultiGraph([(0, 1, {"km": 2})]).edges(keys=True, data=True)).data["km"].tolist() == [2]


@pytest.mark.parametrize(
    ("function", "name"),
    [(gnfast.betweenness, "cutoff"), (gnfast.louvain, "resolution"), (gnfast.girvan_newman, "time_limit")],
)
def test_a_huge_number_is_named(function, name):
    with pytest.raises(GraphError, match=f"{name} is too large"):
        function(EDGES, **{name: 10**400})


def test_a_random_state_is_a_seed():
    graph = nx.gnm_random_graph(60, 150, seed=0)
    for run in (
        lambda seed: gnfast.louvain(graph, seed=seed).membership.tolist(),
        lambda seed: gnfast.approximate_betweenness(graph, method="sources", samples=5, seed=seed).array.tolist(),
    ):
        assert run(np.random.RandomState(1)) == run(np.random.RandomState(1)) != run(np.random.RandomState(2))


def test_weight_names_what_to_give_instead():
    functions = [function for name in gnfast.__all__ if inspect.isfunction(function := getattr(gnfast, name))]
    cases = [(f, name) for f in functions for name in ("length", "strength") if name in inspect.signature(f).parameters]
    assert len(cases) >= 12
    for function, argument in cases:
        with pytest.raises(TypeError, match=f"{function.__name__}.*'weight'.*{argument}="):
            function(EDGES, weight="km")
