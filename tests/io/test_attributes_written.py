"""Attributes in the files that are written, as other programs read them."""

import csv
import io
import json
import sys

import igraph
import networkx as nx
import numpy as np
import pyarrow.parquet
import pytest
from python_calamine import CalamineWorkbook

import gnfast
from gnfast import Graph, GraphError

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

TEXT = '=1+1 <b>&amp; "é" 100%s \\'
NODES = {"a": {"title": TEXT, "people": 3, "x": 0.1 + 0.2, "y": 1.0, "code": "007"}, "b": {"people": 2**40}, "c": {}}
EDGES = [("a", "b", {"weight": 0.1 + 0.2, "note": TEXT}), ("b", "a b", {"weight": 2.0, "km": 1e-7})]


def town():
    other = nx.Graph()
    other.add_nodes_from(NODES.items())
    other.add_edges_from(EDGES)
    return other


def written(graph, format, **options):
    file = io.BytesIO()
    gnfast.write(graph, file, format=format, **options)
    return io.BytesIO(file.getvalue())


def known(attributes, *added):
    return {name: value for name, value in attributes.items() if value not in (None, "") and name not in added}


@pytest.mark.parametrize(
    ("format", "reader", "added"),
    [
        ("graphml", nx.read_graphml, ()),
        ("gexf", nx.read_gexf, ("id", "label", "viz")),
        ("json", lambda file: nx.node_link_graph(json.load(file), edges="edges"), ()),
        ("cyjs", lambda file: nx.cytoscape_graph(json.load(file)), ("id", "name", "value", "source", "target")),
    ],
)
def test_networkx_reads_all_attributes(format, reader, added):
    other = reader(written(town(), format))
    assert {node: known(facts, *added) for node, facts in other.nodes(data=True)} == NODES | {"a b": {}}
    assert [(u, v, known(facts, *added)) for u, v, facts in other.edges(data=True)] == EDGES


def test_positions_are_where_gephi_and_cytoscape_look():
    assert nx.read_gexf(written(town(), "gexf")).nodes["a"]["viz"]["position"] == {"x": 0.1 + 0.2, "y": 1, "z": 0}
    nodes = json.load(written(town(), "cyjs"))["elements"]["nodes"]
    assert [node.get("position") for node in nodes] == [{"x": 0.1 + 0.2, "y": 1}, None, None, None]


def test_a_missing_weight_is_left_out(tmp_path):
    gnfast.write([(0, 1, 2.0), (1, 2, None)], tmp_path / "g.graphml")
    assert "nan" not in (tmp_path / "g.graphml").read_text().lower()
    assert list(nx.read_graphml(tmp_path / "g.graphml").edges(data="weight")) == [("0", "1", 2), ("1", "2", None)]
    assert igraph.Graph.Read_GraphML(str(tmp_path / "g.graphml")).es["weight"][0] == 2


def test_dot_quotes_everything():
    graph = Graph([("node", 'a"\\', {"label": "<b>", "km": 1e-7}), ("node", 1)], directed=True, node_data={"n": {1: 2}})
    assert written(graph, "dot").read().decode().splitlines() == [
        "// gnfast",
        "digraph {",
        '"node" [ ];',
        r'"a\"\\" [ ];',
        '"1" [ "n"="2" ];',
        r'"node" -> "a\"\\" [ "km"="1e-07" "label"="<b>" ];',
        '"node" -> "1" [ ];',
        "}",
    ]


def test_excel_has_typed_cells_and_no_formula():
    other = town()
    other.nodes["c"].update(code="<r>x</r>", tag=2**60 + 1)
    book = CalamineWorkbook.from_filelike(written(other, "xlsx", communities=[0, 0, 1, 1]))
    edges, nodes = (book.get_sheet_by_name(name).to_python() for name in book.sheet_names)
    assert [(u, v, known(dict(zip(edges[0][2:], rest, strict=True)))) for u, v, *rest in edges[1:]] == EDGES
    facts = [known(dict(zip(nodes[0], row, strict=True))) for row in nodes[1:]]
    assert facts[0] == NODES["a"] | {"id": "a", "community": 0}
    assert facts[2] == {"id": "c", "code": "<r>x</r>", "tag": str(2**60 + 1), "community": 1}


def test_what_excel_cannot_hold_is_refused():
    with pytest.raises(GraphError, match="1,048,575 rows"):
        written(np.arange(2**20 + 2).reshape(-1, 2), "xlsx")
    for label in ("", "x" * 2**15):
        with pytest.raises(GraphError, match="empty or too long"):
            written([(label, "b")], "xlsx")


def test_parquet_holds_edges_or_results():
    with pytest.warns(
        UserWarning, match=r"1 isolated nodes, nor the attributes of nodes \(title, people, x, y, code\)"
    ):
        rows = pyarrow.parquet.read_table(written(town(), "parquet")).to_pylist()
    assert [(row["source"], row["target"], known(row, "source", "target")) for row in rows] == EDGES
    rows = pyarrow.parquet.read_table(written(town(), "parquet", communities=[{"a", "b"}])).to_pylist()
    assert (rows[0], known(rows[2])) == ({"node": "a", "community": 0} | NODES["a"], {"node": "c"})
    rows = pyarrow.parquet.read_table(written([(2**62, 1, {"way": 2**60 + 1})], "parquet")).to_pylist()
    assert rows == [{"source": 2**62, "target": 1, "way": 2**60 + 1}]


@pytest.mark.parametrize(
    ("format", "module", "extra"), [("xlsx", "xlsxwriter", "excel"), ("parquet", "pyarrow", "parquet")]
)
def test_a_binary_format_names_what_it_needs(format, module, extra, monkeypatch):
    with pytest.raises(GraphError, match="binary"):
        gnfast.write([(0, 1)], io.StringIO(), format=format)
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(ImportError, match=rf"pip install .?gnfast\[{extra}\]"):
        written([(0, 1)], format)


def test_lists_hold_what_they_can_and_name_the_rest():
    rows = list(csv.reader(io.TextIOWrapper(written(EDGES, "csv"), encoding="utf-8")))
    assert [row[4] for row in rows] == ["note", f"'{TEXT}", ""]
    with pytest.warns(UserWarning, match=r"cannot hold the text of edges \(note\)"):
        assert written(EDGES[:1], "edgelist").read() == b"a b 0.30000000000000004\n"


def test_what_a_format_cannot_spell_is_changed_and_told():
    with pytest.warns(UserWarning, match="note has control characters"):
        assert nx.read_graphml(written([(0, 1, {"note": "a\0"})], "graphml")).edges["0", "1"] == {"note": "a\ufffd"}
    with pytest.warns(UserWarning, match="'source' of the edges.*source_1"):
        edge = json.load(written([(0, 1, {"source": "census"})], "json"))["edges"][0]
    assert edge == {"source": 0, "target": 1, "source_1": "census"}


def test_a_result_hides_no_attribute():
    graph = Graph([(0, 1), (1, 2)], node_data={"community": ["x", "x", "y"], "club": [5, 7, None]})
    nodes = json.load(written(graph, "json", communities="club"))["nodes"]
    assert nodes[1:] == [
        {"id": 1, "previous_community": "x", "club": 7, "community": 1},
        {"id": 2, "previous_community": "y"},
    ]


@pytest.mark.parametrize("format", ["csv", "tsv", "edgelist", "xlsx", "parquet"])
def test_an_edge_that_looks_like_the_header_comes_back(format):
    edges = (("source", "target"), ("target", "x"), ("Source", "Target"))
    assert gnfast.read(written(edges, format)).edges == edges


def test_a_file_of_cytoscape_keeps_its_ids_and_flags():
    nodes = [{"data": {"id": node, "chosen": node == "a"}} for node in "ab"]
    edges = [{"data": {"id": "e1", "source": "a", "target": "b"}}]
    graph = gnfast.read(io.StringIO(json.dumps({"elements": {"nodes": nodes, "edges": edges}})))
    assert json.load(written(graph, "cyjs"))["elements"]["edges"] == edges
    assert dict(nx.read_graphml(written(graph, "graphml")).nodes(data="chosen")) == {"a": True, "b": False}
    with pytest.warns(UserWarning, match="id_1"):
        written([("a", "b", {"id": "a"})], "cyjs")


def test_a_weight_of_only_some_edges_stays_a_weight():
    graph = gnfast.read(io.StringIO("graph { a -- b [weight=5]; b -- c }"))
    assert list(nx.read_graphml(written(graph, "graphml")).edges(data="weight")) == [("a", "b", 5), ("b", "c", None)]


def test_flags_of_graphml_stay_flags():
    file = io.BytesIO()
    nx.write_graphml(nx.Graph([("a", "b", {"open": False, "oneway": "True"})]), file)
    other = nx.read_graphml(written(io.BytesIO(file.getvalue()), "graphml"))
    assert other.edges["a", "b"] == {"open": False, "oneway": "True"}
