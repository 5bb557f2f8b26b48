"""What is written comes back the same, through our readers and through NetworkX and igraph."""

import argparse
import csv
import io
import json
import math
import os
import re
import stat
import subprocess
import sys
import warnings

import igraph
import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gnfast
from gnfast import Graph, GraphError, Scores
from gnfast._cli import files
from gnfast._readers.files import communities_of_file
from gnfast._readers.text.guard import guarded, unguarded
from gnfast._readers.text.source import open_text
from gnfast._utils.atomic import replacing

FORMATS = ["csv", "tsv", "edgelist", "adjlist", "json", "graphml", "gexf", "dot", "cyjs", "parquet"]
AWKWARD = [
    "=1+1", "-x", "+", "@a", "'=b", "'", "a,b", "a;b", 'say "hi"', '"', "<&>", " lead", "trail ", "' a '", "", "#tag",
    "%d", "C#", "a # b", "tab\there", "é東", "007", "NA", "source", "target", "1.0", "{", "x:", "x,", "graph",
    "*Vertices",
]  # fmt: skip
LABELS = st.sampled_from(AWKWARD) | st.text(st.characters(min_codepoint=32, max_codepoint=126), max_size=3)
VALUES = st.floats() | st.integers(0, 3).map(float)


def round_trip(graph, format):
    file = io.BytesIO()
    with warnings.catch_warnings(action="ignore"):
        gnfast.write(graph, file, format=format)
    with warnings.catch_warnings(action="ignore"):
        return gnfast.read(io.BytesIO(file.getvalue()), directed=graph.directed)


@st.composite
def graphs(draw):
    nodes = draw(
        st.lists(LABELS, min_size=1, max_size=6, unique=True).map(lambda labels: [*labels, "word"])
        | st.just([-1, 0, 1, 2, 3, 4])
    )
    pairs = draw(st.lists(st.tuples(*[st.sampled_from(nodes)] * 2), max_size=6))
    shape = Graph([*pairs, (nodes[0], nodes[-1])], nodes=nodes, directed=draw(st.booleans()))
    names = draw(st.sampled_from([[], ["weight"], ["in km"], ["cost", "weight"]]))
    return Graph(shape, data={name: draw(st.lists(VALUES, min_size=shape.m, max_size=shape.m)) for name in names})


@pytest.mark.parametrize("format", FORMATS)
@given(graph=graphs())
def test_round_trip(format, graph):
    back = round_trip(graph, format)
    if format == "adjlist":
        assert (set(back.nodes), set(back.edges)) == (set(graph.nodes), set(graph.edges))
        return
    assert back.edges == graph.edges
    assert set(back.data) == set(graph.data)
    for name in graph.data:
        np.testing.assert_array_equal(back.data[name], graph.data[name])
    if format in ("json", "graphml", "gexf", "dot", "cyjs"):
        assert back.nodes == graph.nodes


TEXTS = LABELS.filter(str.strip) | st.sampled_from(["a\nb", "\\", 'x\\"', "_x0041_", "2020-01-02", str(2**63)])


@pytest.mark.parametrize("format", ["csv", "json", "graphml", "gexf", "dot", "cyjs", "xlsx", "parquet"])
@settings(max_examples=25)
@given(data=st.data())
def test_attributes_come_back(format, data):
    def column():
        kind = data.draw(
            st.sampled_from([(TEXTS, "word"), (st.floats(-1e15, 1e15).map(lambda value: value + 0.0), 0.5)])
        )
        return [kind[1], *data.draw(st.lists(kind[0] | st.none(), min_size=2, max_size=2))]

    names = st.lists(
        st.sampled_from(["name", "label", "x", "y", "value", "a b", "<é>", "type"]), max_size=3, unique=True
    )
    a, b, c = data.draw(st.sampled_from([(1, 2, 3), ("n0", "n1", "n2")]))
    facts = {name: column() for name in data.draw(names)}
    edges = [(u, v, {name: facts[name][i] for name in facts}) for i, (u, v) in enumerate([(a, b), (b, c), (a, c)])]
    nodes = {} if format in ("csv", "parquet") else {name: column() for name in data.draw(names)}
    graph = Graph(edges, node_data=nodes)
    gnfast.write(graph, file := io.BytesIO(), format=format)
    with warnings.catch_warnings(action="error"):
        warnings.filterwarnings("ignore", ".*the column is kept as text")
        back = gnfast.read(io.BytesIO(file.getvalue()))
    assert (back.nodes, back.edges) == (graph.nodes, graph.edges)
    for kind in ("node_data", "data", "edge_text"):
        assert {name: repr(values.tolist()) for name, values in getattr(back, kind).items()} == {
            name: repr(values.tolist()) for name, values in getattr(graph, kind).items()
        }


@given(st.text(st.sampled_from("'=- a\t"), max_size=6))
def test_a_guarded_label_is_no_formula_and_comes_back(label):
    assert not guarded(label).startswith(tuple("=+-@ \t"))
    assert unguarded(guarded(label).strip()) == label


def test_json_keeps_the_types_of_labels():
    graph = Graph([((0, (1, "a")), "1"), ("1", 1), (1, 2.5), (2.5, "line\rend\0")])
    assert round_trip(graph, "json").edges == graph.edges


def test_json_of_version_1_opens():
    saved = """{"gnfast_format": 1, "directed": false, "multigraph": false, "graph": {"modularity": 0.0},
    "nodes": [{"id": "b", "community": 0}, {"id": "a", "community": 0}, {"id": 3, "community": 1}],
    "edges": [{"source": "a", "target": "b", "weight": 2}]}"""
    graph = gnfast.read(io.StringIO(saved))
    assert (graph.nodes, graph.edges, graph.data["weight"].tolist()) == (("b", "a", 3), (("a", "b"),), [2])


@pytest.mark.parametrize(("edges", "cause"), [([(1, "1")], "both be written as '1'"), ([("a\0", "b")], "control")])
@pytest.mark.parametrize("format", ["csv", "edgelist", "graphml"])
def test_labels_that_a_format_cannot_hold_are_refused(edges, cause, format):
    with pytest.raises(GraphError, match=cause):
        gnfast.write(edges, io.BytesIO(), format=format)


@pytest.mark.parametrize(("format", "loss"), [("csv", "1 isolated nodes"), ("adjlist", "values of edges")])
def test_losses_are_warned_of(format, loss):
    with pytest.warns(UserWarning, match=loss):
        gnfast.write(Graph([(0, 1, 2.0)], nodes=[0, 1, 2]), io.StringIO(), format=format)


CLUB = Graph([("A & B", "<c>", 0.5), ("<c>", 'é "d"\n', 2.0)], nodes=["A & B", "<c>", 'é "d"\n', "alone"])
GROUPS = [{"A & B", "<c>"}, {'é "d"\n', "alone"}]
NETWORKX_READERS = {
    "graphml": nx.read_graphml,
    "gexf": nx.read_gexf,
    "json": lambda path: nx.node_link_graph(json.loads(path.read_text()), edges="edges"),
}


@pytest.mark.parametrize("ending", NETWORKX_READERS)
def test_networkx_reads_graphs_with_communities(ending, tmp_path):
    path = tmp_path / f"club.{ending}"
    gnfast.write(CLUB, path, communities=GROUPS)
    other = NETWORKX_READERS[ending](path)
    assert list(other.nodes(data="community")) == list(zip(CLUB.nodes, [0, 0, 1, 1], strict=True))
    assert list(other.edges(data="weight")) == [(*CLUB.edges[0], 0.5), (*CLUB.edges[1], 2.0)]


@pytest.mark.parametrize("ending", NETWORKX_READERS)
def test_overlapping_communities_come_back(ending, tmp_path):
    groups = [{"A & B", "<c>"}, {"<c>", 'é "d"\n'}]
    gnfast.write(CLUB, tmp_path / f"club.{ending}", communities=groups)
    with open_text(tmp_path / f"club.{ending}") as text:
        assert communities_of_file(text) == groups


def test_peers_read_the_other_formats(tmp_path):
    graph = Graph([("a", "b", 0.5), ("b", "c", 2.0)])
    gnfast.write(graph, tmp_path / "g.graphml", communities=[0, 0, 1])
    other = igraph.Graph.Read_GraphML(str(tmp_path / "g.graphml"))
    assert (other.vs["id"], other.vs["community"], other.es["weight"]) == (["a", "b", "c"], [0, 0, 1], [0.5, 2])
    gnfast.write(graph, tmp_path / "g.txt")
    assert igraph.Graph.Read_Ncol(str(tmp_path / "g.txt")).es["weight"] == [0.5, 2]
    gnfast.write(graph, tmp_path / "g.edgelist.gz", communities=[0, 0, 1])
    assert list(nx.read_weighted_edgelist(tmp_path / "g.edgelist.gz").edges(data="weight")) == [
        ("a", "b", 0.5),
        ("b", "c", 2),
    ]
    gnfast.write(nx.karate_club_graph().edges, tmp_path / "club.txt")
    assert igraph.Graph.Read_Edgelist(str(tmp_path / "club.txt"), directed=False).isomorphic(
        igraph.Graph.Famous("Zachary")
    )
    gnfast.write(Graph([(0, 1)], nodes=range(3)), tmp_path / "g.adjlist.bz2")
    assert nx.to_dict_of_lists(nx.read_adjlist(tmp_path / "g.adjlist.bz2", nodetype=int)) == {0: [1], 1: [0], 2: []}


def test_tables_of_results(tmp_path, capsys):
    graph = Graph([("=a", "b,c"), ("b,c", -1)])
    files.write_communities(argparse.Namespace(output=None), graph, [{"=a", "b,c"}, {"b,c"}])
    rows = [["node", "community"], ["'=a", "0"], ["b,c", "0"], ["b,c", "1"], ["-1", ""]]
    assert list(csv.reader(io.StringIO(capsys.readouterr().out))) == rows
    scores = Scores(graph, np.array([1.0, math.pi]), of_edges=True)
    files.write_scores(argparse.Namespace(output=tmp_path / "top.tsv"), scores, top=1)
    assert (tmp_path / "top.tsv").read_text() == f'source\ttarget\tbetweenness\n"b,c"\t-1\t{math.pi}\n'
    files.write_scores(argparse.Namespace(output=tmp_path / "all.gexf"), scores)
    assert gnfast.read(tmp_path / "all.gexf").data["betweenness"].tolist() == [1, math.pi]


@pytest.mark.parametrize(
    ("name", "cause"),
    [("out.docx", "names no format"), ("absent/out.csv", "cannot be written"), ("in.csv", "also the input")],
)
def test_a_bad_output_is_refused_before_the_work(name, cause, tmp_path):
    (tmp_path / "in.csv").touch()
    with pytest.raises(GraphError, match=cause):
        files.check_output(argparse.Namespace(file=str(tmp_path / "in.csv"), output=str(tmp_path / name)))
    assert os.listdir(tmp_path) == ["in.csv"]


def test_an_interrupted_write_keeps_the_older_file(tmp_path):
    path = tmp_path / "g.csv"
    path.write_text("older")

    def write_half():
        with replacing(path) as file:
            file.write(b"half")
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        write_half()
    assert (path.read_text(), os.listdir(tmp_path)) == ("older", ["g.csv"])


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX limits and signals")
@pytest.mark.parametrize(
    ("accident", "trace"),
    [
        ("resource.setrlimit(resource.RLIMIT_FSIZE, (99, 99)); write(edges, path)", "File too large: '.*g.csv'"),
        ("os.fsync = lambda _: os.kill(os.getpid(), 9); write(edges, path)", "^$"),
    ],
)
def test_a_full_disk_or_a_kill_keeps_the_older_file(accident, trace, tmp_path):
    path = tmp_path / "g.csv"
    path.write_text("older")
    setup = (
        "import os, resource, sys; from gnfast import write; path = sys.argv[1]; edges = [(0, i) for i in range(99)]"
    )
    result = subprocess.run([sys.executable, "-B", "-c", f"{setup}; {accident}", path], capture_output=True, text=True)
    assert result.returncode != 0
    assert re.search(trace, result.stderr)
    assert path.read_text() == "older"


@pytest.mark.skipif(sys.platform == "win32", reason="needs links, modes and named pipes")
def test_links_modes_and_pipes_stay_what_they_are(tmp_path):
    target, link, pipe = tmp_path / "target.txt", tmp_path / "link.txt", tmp_path / "pipe.txt"
    target.touch(0o600)
    link.symlink_to(target)
    gnfast.write([(0, 1)], link)
    assert (link.is_symlink(), target.read_text(), stat.S_IMODE(target.stat().st_mode)) == (True, "0 1\n", 0o600)
    os.mkfifo(pipe)
    with open(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        gnfast.write([(0, 1)], pipe)
        assert reader.read() == b"0 1\n"
