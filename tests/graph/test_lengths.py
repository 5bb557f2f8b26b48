"""Lengths of 0, lengths by a formula, and the shortest of repeated edges."""

import pickle
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import gnfast
from gnfast import GraphError

import oracles
from graphs import parse, small_graphs

pytestmark = pytest.mark.kernel

TINY = Fraction(1, 10**30)
STREETS = [
    (11, 12, "80.5"), (12, 11, "80.5"), (12, 13, "210"), (12, 13, "60.25"), (13, 12, "60.25"), (11, 13, "300"),
    (13, 14, "45"), (14, 11, "95"),
]  # fmt: skip


@pytest.mark.parametrize(
    ("rows", "length", "scores"),
    [
        ("0-1:0 1-2:0 1-3:90 2-3:45", "weight", [0, 2, 2, 0]),
        ("0-1:0 1-2:0 0-2:0 2-3:5", "weight", [0, 0, 2, 0]),
        ("0-1:0 1-2:0 2-3:0 0-3:0", "weight", [0.5, 0.5, 0.5, 0.5]),
        ("0-1:3 1-2:3 2-3:3 0-3:1", "1/weight", [0, 1.5, 1.5, 0]),
        ("0-1:0.5 1-2:0.5 0-2:0.25 2-3:1", "-log(weight)", [0, 1, 2, 0]),
        ("0-1:9 0-1:1 1-2:1 0-2:3", "weight", [0, 1, 0]),
    ],
)
def test_hard_lengths(rows, length, scores):
    assert_allclose(gnfast.betweenness(parse(rows), length=length).array, scores)


def with_zeros(data, **options):
    """A graph and its exact lengths. Thirds are no decimals, so they are compared within the tolerance."""
    drawn = data.draw(small_graphs(lengths=False, **options))
    unit = data.draw(st.sampled_from([Fraction(1, 10), Fraction(1, 3), Fraction(10**14)]))
    counts = data.draw(st.lists(st.integers(0, 3), min_size=len(drawn.edges), max_size=len(drawn.edges)))
    return drawn, unit, [float(count * unit) for count in counts], [count * unit or TINY for count in counts]


@given(st.data())
def test_a_zero_counts_as_vanishingly_small(kernel, data):
    drawn, unit, length, exact = with_zeros(data, directed=data.draw(st.booleans()))
    reach = data.draw(st.sampled_from([None, 0, 3]))
    cutoff, exact_cutoff = (None, None) if reach is None else (float(reach * unit), reach * unit + 100 * TINY)
    by_edge = oracles.betweenness(oracles.peer_of(drawn.n, drawn.edges, exact, drawn.directed), exact_cutoff)[1]
    scores = gnfast.edge_betweenness(drawn.graph, length=length, cutoff=cutoff).array
    assert_allclose(scores, [float(by_edge[edge]) for edge in range(len(scores))], rtol=1e-12, atol=1e-12)


@given(st.data())
def test_girvan_newman_takes_zero_lengths(data):
    drawn, _, length, exact = with_zeros(data, most=9)
    expected = [edge for edge, *_ in oracles.girvan_newman(drawn.n, drawn.edges, length=exact)]
    assert gnfast.girvan_newman(drawn.graph, length=length).removed == expected


def test_zeros_among_the_noisy_lengths_of_a_large_graph():
    """On a tree the paths are the same whatever the lengths."""
    rng = np.random.default_rng(0)
    tree = [(int(rng.integers(node)), node) for node in range(1, 3000)]
    length = rng.random(len(tree)) * (rng.random(len(tree)) < 0.7) * 100
    assert_allclose(gnfast.betweenness(tree, length=length, cutoff=1e9).array, gnfast.betweenness(tree).array)


def test_a_column_with_the_name_of_a_formula_wins():
    graph = gnfast.Graph(parse("0-1 1-2 0-2"), data={"w": [1, 1, 0.1], "1/w": [1, 1, 1]})
    assert gnfast.betweenness(graph, length="1/w")[1] == 0
    assert gnfast.betweenness(graph, length="1 / w")[1] == 1


def test_strengths_take_formulas_too():
    graph, halves = parse("0-1:1 1-2:9 2-3:1 3-0:9"), [{0, 1}, {2, 3}]
    assert gnfast.modularity(graph, halves, strength="1/weight") == pytest.approx(0.4)


@pytest.mark.parametrize(
    ("rows", "length", "cause"),
    [
        ("0-1:1 1-2:0", "1/weight", "length 1/weight of the edge 1-2 is inf"),
        ("0-1:1 1-2:0", "-log(weight)", "edge 1-2 is inf"),
        ("0-1:1 1-2:2", "-log(weight)", "edge 1-2 is -0.69"),
        ("0-1:1 1-2:2", "1/km", "not a column"),
        ("0-1:1 0-1:2", "1/weight", "repeated="),
        ("0-1:1 0-1:nan", "weight", "edge 0-1 is missing"),
        ("0-1:0 1-2:1e-15 2-3:1.1", "weight", "span too many digits"),
    ],
)
def test_bad_lengths_are_named(rows, length, cause):
    with pytest.raises(GraphError, match=cause):
        gnfast.betweenness(parse(rows), length=length)


def osmnx_graph():
    streets = nx.MultiDiGraph(crs="epsg:4326")
    streets.add_edges_from((u, v, {"length": text, "name": "High Street"}) for u, v, text in STREETS)
    return streets


@pytest.mark.filterwarnings("error")
def test_a_street_network_as_osmnx_gives_it(tmp_path):
    nx.write_graphml(osmnx_graph(), tmp_path / "streets.graphml")
    graph = gnfast.Graph(osmnx_graph())
    for source in (
        osmnx_graph(),
        gnfast.read(tmp_path / "streets.graphml", directed=True),
        tmp_path / "streets.graphml",
        pickle.loads(pickle.dumps(graph)),
        gnfast.Graph(graph),
    ):
        assert gnfast.betweenness(source, length="length").array.tolist() == [2, 3, 2, 1]


def test_only_lengths_as_text_make_a_file_keep_its_directions(tmp_path, command):
    streets, path = osmnx_graph(), tmp_path / "streets.graphml"
    nx.write_graphml(streets, path)
    printed = command("betweenness", path, "--length", "length")
    assert sorted(float(line.split(",")[1]) for line in printed.out.splitlines()[1:]) == [1, 2, 2, 3]
    assert "directions" not in printed.err
    with pytest.warns(UserWarning, match="declares directions"):
        assert not gnfast.read(path).directed
    nx.write_graphml(nx.DiGraph([(0, 1, {"km": 1.0}), (1, 2, {"km": 1.0}), (2, 0, {"km": 1.0})]), path)
    with pytest.warns(UserWarning, match="declares directions"):
        assert gnfast.betweenness(path, length="km").array.tolist() == [0, 0, 0]


def test_the_shortest_copy_outlasts_merging_and_saving(tmp_path):
    rows = parse("0-1:9 0-1:7 1-0:8 1-0:1 1-2:1 0-2:3")
    graph = gnfast.Graph(gnfast.Graph(rows, directed=True), directed=False)
    assert gnfast.betweenness(graph, length="weight")[1] == 1
    gnfast.girvan_newman(graph, 2).save(tmp_path / "run.json")
    loaded = gnfast.Dendrogram.load(tmp_path / "run.json")._graph
    assert gnfast.betweenness(loaded, length="weight")[1] == 1
    with pytest.raises(GraphError, match="repeated="):
        gnfast.leiden(graph, strength="weight")
