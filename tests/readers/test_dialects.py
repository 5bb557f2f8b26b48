"""The dialects of each format, and what each says about its nodes and edges."""

import io
import json
import zipfile

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.io
from hypothesis import given
from hypothesis import strategies as st

import gnfast
from gnfast import GraphError
from gnfast._kernels.arrays.parse import edge_rows
from gnfast._readers import limits
from gnfast._readers.tables import read_columns
from gnfast._readers.text import decode

from sketches import listed, read, sketch

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

ARCS = {"directed": True}
MTX = "%%MatrixMarket matrix coordinate real {}\n"
TNTP = "<NUMBER OF NODES> 4\n<NUMBER OF LINKS> 2\n<END OF METADATA>\n\n"
TWO_RELATIONS = '*Vertices 3\n*Edges :1 "road"\n1 2\n*Edges :2 "rail"\n2 3\n1: 1 3\n'
PROJECT = "*Network old\n*Vertices 2\n*Edges\n1 2\n*Network new\n*Vertices 3\n*Edges\n2 3\n"
TWO_MATRICES = "dl n=2 nm=2\nlevel labels:\nLIKES\nOWES\ndata:\n0 1\n1 0\n0 5\n5 0\n"

# The content, the options, and the graph.
UNDERSTOOD = {
    "DL, wrapped": ("DL N = 3\nDATA:\n0 2\n0 2 0 1 0\n1 0\n", {}, "1-2:2 2-3:1"),
    "DL, no diagonal": ("dl n=3 diagonal=absent data: 1 0 0 1 1 0\n", ARCS, "1>2 2>3 3>1"),
    "DL, lower half": ("dl n=3 format=lowerhalf diagonal absent\nlabels:\na,b,c\ndata:\n2\n0 3\n", {}, "b-a:2 c-b:3"),
    "DL, upper half": ("dl n=3, format=uh\ndata:\n0 1 0\n0 1\n0\n", {}, "1-2 2-3"),
    "DL, spaces in labels": ('dl n=2 format=el1\nlabels:\n"A a", B\ndata:\n1 2\n', {}, "A a-B"),
    "DL, a label a line": ("dl n=2 format=el1\nlabels:\nA a\nB b\ndata:\n1 2\n", {}, "A a-B b"),
    "DL, embedded": (
        "dl\nformat=edgelist1\nn=9\nlabels embedded:\ndata:\nAnn Bo 2\nBO Cy\nDi\n",
        {},
        "Ann-Bo:2 Bo-Cy:1 Di",
    ),
    "DL, counted lists": ("dl n=3 format=nodelist1b\ndata:\n2 2 3\n0\n0\n", {}, "1-2 1-3"),
    "DL, two modes": ("dl nr=2 nc=3\nrow labels:\na b\ncol labels:\nx y z\ndata:\n1 0 0\n1 1 0\n", {}, "a-x b-x b-y z"),
    "DL, two modes listed": ("dl nr=2, nc=2 format=nodelist2\ndata:\n1 1\n2 1 2\n", {}, "1-3 2-3 2-4"),
    "DL, a relation": (TWO_MATRICES, {"relation": "owes"}, "1-2:5"),
    "DL, a relation by position": (TWO_MATRICES, {"relation": 0}, "1-2"),
    "DL, lists of relations": ("dl n=3 nm=2 format=el1\ndata:\n1 2\n!\n2 3\n", {"relation": 1}, "2-3 1"),
    "DL, an array": ("dl n=3 nm=2 format=edgearray1\ndata:\n1 2 1 0\n2 3 1 4\n", {"relation": 1}, "2-3:4 1"),
    "DOT on one line": ('strict graph{"a"--b--c;d}', {}, "a-b b-c d"),
    "DOT sets": ("digraph { {a b} -> subgraph s {c; d} ; e, f -> a }", ARCS, "a>c a>d b>c b>d e>a f>a"),
    "DOT scopes": (
        "graph { edge [weight=2] a--b { edge [weight=3] b--c } c--d [weight=.5] }",
        {},
        "a-b:2 b-c:3 c-d:0.5",
    ),
    "DOT strings": (
        '# 1\ngraph { "a\\"" + "b" -- "c\\\nd" -- <<b>e</b>> -- -1.5 }',
        {},
        'a"b-cd cd-<b>e</b> <b>e</b>--1.5',
    ),
    "DOT labels": ('/* x\ny */ GRAPH g {\n0 [label="a"]; 1 [label="b"]\n0:p:n -- 1 [label=7] }', {}, "a-b:7"),
    "DOT weights that only steer": ("graph { a--b [weight=9]; b--c }", {}, "a-b b-c"),
    "a node called graph": ("graph x {}\nx y {}\n", {}, "graph-x x-y"),
    "SIF": ("a pp b c\nd\n", {"format": "sif"}, "a-b a-c d"),
    "SIF, a relation": ("a b\tturns on\tc\nc\tbinds\td\n", {"format": "sif", "relation": "binds"}, "c-d a b"),
    "Cytoscape.js": (
        '{"nodes": [{"data": {"id": "a"}}, {"data": {"id": "b"}}], "edges": [{"data": {"source": "a", '
        '"target": "b"}}]}',
        {},
        "a-b",
    ),
    "TNTP": (
        TNTP + "~ Init node \tTerm node \tFree Flow Time (min)\t;\n\t1\t2\t3.5\t;\n2 3 4;\n",
        ARCS,
        "1>2:3.5 2>3:4 4",
    ),
    "TNTP trips": (
        "<NUMBER OF ZONES> 2\n<END OF METADATA>\nOrigin 1\n1 : 0.0; 2 : 7;\nOrigin 2\n1:3;\n",
        ARCS,
        "1>2:7 2>1:3",
    ),
    "two modes": (",x,y,z\na,0,1,0\nb,1,0,1\n", {}, "a-y b-x b-z"),
    "two modes from R": ('"x" "y" "z"\n"a" 0 2 0\n"b" 1 0 1\n', {}, "a-y:2 b-x:1 b-z:1"),
    "two modes, bare": ("1 0 0 1\n0 1 1 0\n", {"format": "two-mode"}, "0-2 0-5 1-3 1-4"),
    "two modes in Matrix Market": (MTX.format("general") + "1 2 1\n1 2 4\n", {"format": "two-mode"}, "1-3:4 2"),
    "Pajek from 0": ('*Vertices 2\n0 "a"\n1 "b"\n*Edges\n0 1\n', {}, "a-b"),
    "Pajek with times": ('*Vertices 2\n1 "a" [1-3]\n2 "b [2-*]\n*Edges\n1 2 2 [2, 3]\n', {}, "a-b [2-*]:2"),
    "Pajek, all relations": (TWO_RELATIONS, {}, "1-2 2-3 1-3"),
    "Pajek, one relation": (TWO_RELATIONS, {"relation": "road"}, "1-2 1-3"),
    "Pajek, a relation by its number": (TWO_RELATIONS, {"relation": 2}, "2-3 1"),
    "Pajek, one network": (PROJECT, {"relation": "new"}, "2-3 1"),
    "Pajek, a symmetric matrix": ("*Vertices 2\n*Matrix\n0 3\n3\n0\n", {"repeated": "sum"}, "1-2:3"),
    "skew-symmetric": (MTX.format("skew-symmetric") + "2 2 1\n2 1 3\n", ARCS, "2>1:3 1>2:-3"),
    "an entry twice": (MTX.format("general") + "2 2 2\n1 2 3\n1 2 3\n", {}, "1-2:6"),
    "an entry twice, by a rule": (MTX.format("general") + "2 2 2\n1 2 3\n1 2 4\n", {"repeated": "max"}, "1-2:4"),
    "a size in a comment": (MTX.format("symmetric") + "% 3 3 2\n1 1 4\n2 1 5\n", {}, "1-1:4 2-1:5 3"),
    "GML is undirected": ("graph [ node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 ] ]", ARCS, "1>2 2>1"),
    "D3, numeric ids": (
        '{"nodes": [{"id": 1}, {"id": 2}, {"id": 7}], "links": [{"source": 0, "target": 1}]}',
        {},
        "1-2 7",
    ),
    "D3, a repeated name": (
        '{"nodes": [{"name": "a"}, {"name": "a"}], "links": [{"source": 0, "target": 1}]}',
        {},
        "0-1",
    ),
    "D3, ids as text": (
        '{"nodes": [{"id": "5"}, {"id": "6"}], "links": [{"source": 5, "target": {"id": "6"}}]}',
        {},
        "5-6",
    ),
    "JSON Graph Format": (
        '{"graph": {"nodes": {"a": {}, "b": {}}, "edges": [{"source": "a", "target": "b", "metadata": {"km": 2}}]}}',
        {},
        "a-b:2",
    ),
    "ends with a prefix": ("trip_id,from_stop,to_stop\n7,a,b\n8,b,c\n", {}, "a-b:7 b-c:8"),
    "an id that is an end": ("id,friend,weight\na,b,2\nb,c,3\n", {}, "a-b:2 b-c:3"),
    "semicolons after the rows": ("from,to;;\n1,2;;\n2,3;;\n", {}, "1-2 2-3"),
    "an edge like a commented header": ("# source target\nsource target\n", {}, "source-target"),
    "DL, labels like keywords": ("dl n=2 format=el1\nlabels:\nFORMATION,DATAS\ndata:\n1 2\n", {}, "FORMATION-DATAS"),
    "Pajek, signs in arcs": ("*Vertices 2\n*Edges\n1 -2 -3\n", {}, "1-2:-3"),
    "Pajek, no *Network": ("*Partition p\n*Vertices 2\n1\n2\n*Vertices 2\n*Edges\n1 2\n", {}, "1-2"),
    "JSON, other names of ends": ('[{"dst": 2, "src": 1}]', {}, "1-2"),
    "prefixed ends in any order": ("to_stop,from_stop\n2,1\n", {}, "1-2"),
    "zeros with exponents": ("0E+00,2.5,0\n2.5,0.0,4\n0,4,0\n", {}, "0-1:2.5 1-2:4"),
    "remarks after numbered ends": ("from,to\n1,2\n2,3,shut\n", {}, "1-2 2-3"),
    "a commented header with the time first": ("# t i j\n20 1 2\n", {}, "1-2:20"),
    "a link's id by its name": ("LinkID,Up,Down\n1,1,2\n2,1,3\n", {}, "1-2:1 1-3:2"),
    "two modes, numbered columns": (
        ",sp1,sp2,sp3\na,1,1.5,NA\nb,2,1,1\n",
        {},
        "a-sp1:1 a-sp2:1.5 b-sp1:2 b-sp2:1 b-sp3:1",
    ),
    "an id before unlike ends": ("id,user,item\n1,2,3\n2,2,4\n", {}, "2-3 2-4"),
    "a remark that names the ends": ("# format: u v\n1 2 3\n", {}, "1-2:3"),
    "a remark is no header": ("# node1 node2 km\n1 2 3\n", {}, "1-2:3"),
    "sorted weighted edges": ("".join(f"{u} {u + 1} {u % 3 + 1}\n" for u in range(4)), {}, "0-1:1 1-2:2 2-3:3 3-4:1"),
}


@pytest.mark.parametrize("kind", UNDERSTOOD)
def test_dialects_in_any_encoding_and_across_blocks(kind, monkeypatch):
    content, options, expected = UNDERSTOOD[kind]
    assert sketch(read(content, **options)) == expected
    monkeypatch.setattr(decode, "BLOCK", 7)
    assert sketch(read(content.replace("\n", "\r\n").encode("utf-16"), **options)) == expected
    assert sketch(read(content.replace("\n", "\r").encode("utf-8-sig"), **options)) == expected


ROADS = "0 0 1 0.5\n1 0 3 0.25\n2 1 2 1.5\n3 2 3 2\n4 3 4 1\n5 1 4 1\n"
GUESSED = [
    (ROADS, "the ids of the links", {"columns": (1, 2)}, "0-1:0.5 0-3:0.25 1-2:1.5 2-3:2 3-4:1 1-4:1"),
    ("1,2\n2,1,3\n3,4\n3,1,2,4\n", "lists of neighbours", {"format": "adjlist"}, "1-2 2-3 3-4 3-1"),
    ("px,py,start_node,end_node\n0.5,1,7,8\n", "two of 4 columns", {"columns": (2, 3)}, "7-8:0.5:1"),
    ("2020-01-01,a,b\n2020-01-02,b,c\n", "times", {"columns": (1, 2), "header": False}, "a-b b-c"),
    ("a is b\nb is c\n", "the types of the links", {"columns": (0, 2)}, "a-b b-c"),
    ("a pp b c\nb pd c\n", "was read as SIF", {"format": "sif"}, "a-b a-c b-c"),
    ("bee,p,q,r\na,0,1,0\nb,1,0,1\n", "two-mode matrix", {"format": "two-mode"}, "a-q b-p b-r"),
    ("a,b\nb,a\nc,a,b\n", "lists of neighbours", {"format": "adjlist"}, "a-b c-a c-b"),
    ("0 2 0\n0 0 4\n1 0 0\n", "could be a matrix", {"format": "edgelist"}, "0-2:0 0-0:4 1-0:0"),
    (
        '{"nodes": [{"id": 1}, {"id": 2}, {"id": 3}], "links": [{"source": 1, "target": 2}]}',
        "could give their positions",
        {"labels": "id"},
        "1-2 3",
    ),
]


@pytest.mark.parametrize(("content", "message", "options", "expected"), GUESSED)
def test_a_guess_warns_and_its_option_confirms_it(content, message, options, expected):
    with pytest.warns(UserWarning, match=f"{message}.*{next(iter(options))}="):
        assert sketch(read(content)) == expected
    assert sketch(read(content, **options)) == expected


@pytest.mark.parametrize(
    ("content", "message"),
    [("p edge 3 4\ne 1 2\ne 2 3\n", "4 edges, but 2 follow"), ("p edge 4 2\ne 1 2\ne 2 3\ne 3 4\n", "all were read")],
)
def test_a_dimacs_count_that_may_be_a_habit_warns(content, message):
    with pytest.warns(UserWarning, match=message):
        assert read(content).m == content.count("\ne ")


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("dl n=3\ndata:\n0 1 0\n1 0", {}, "truncated"),
        ("dl n=2\ndata:\n0 1\n1 0\n0 1\n", {}, "line 5: has more entries"),
        ("dl n=2 format=el1\ndata:\n1 3\n", {}, "line 3: '3' is not one of the nodes 1 to 2"),
        ("dl n=2 format=blockmatrix\ndata:\n", {}, "blockmatrix"),
        ("dl n=3\nlabels:\na b\ndata:\n", {}, "3 row labels, but lists 2"),
        ("dl n=900000000 format=el1\ndata:\n1 2\n", {}, "only a header"),
        (TWO_MATRICES, {"relation": "hates"}, "no relation 'hates'.*'LIKES', 'OWES'"),
        (PROJECT, {}, "2 networks .'old', 'new'.*relation="),
        ("1 2\n", {"relation": "a"}, "no relation to choose"),
        ("1 2\n", {"sheet": 0}, "no sheet to choose"),
        ("graph {\na -- b\n", {}, "truncated"),
        ('graph {\na -- "b\n}', {}, "line 2: a quote"),
        ("graph {\na -- ;\n}", {}, "line 2: expected a name"),
        ("graph { a } graph { b }", {}, "more than one graph"),
        ("graph " + "{" * 10_000, {}, "nested deeper"),
        (TNTP + "1 2 3 ;\n", {}, "2 links, but 1 follow"),
        (TNTP + "1 2 3 ;\n2 3 ;\n", {}, "line 6: the link has 2 fields"),
        ("a pp b\nc d\n", {"format": "sif"}, "line 2: expected a node, a type and targets"),
        (
            '{"elements": [{"data": {"id": "a"}}, {"data": {"source": "a", "target": "b"}}]}',
            {},
            "'b', which is not among",
        ),
        (",a,x,y\na,0,1,0\nb,1,0,1\nc,1,1,0\n", {}, "on both sides, such as 'a'.*two-mode"),
        (",A,B,C,D\np,0,1,0,0\nq,1,0,1,0\nr,0,1,0,1\ns,0,0,1,0\n", {}, "square, and symmetric.*two-mode"),
        ("b,a,c,\n0,1,0,a\n1,0,1,b\n0,1,0,c\n", {}, "last column"),
        ("stop_id,stop_name\n1,a\n2,b\n", {}, "lists nodes"),
        ("node,community\n1,0\n2,0\n", {}, "lists nodes"),
        ("id,age,gender\n1,30,f\n2,41,m\n", {}, "lists nodes"),
        ("graph { a-b -- c }", {}, "expected a name, but found '-'"),
        ("1 0 0 1 1\n0 1 1 0 0\n1 1 0 0 0\n", {}, "5 columns but 3 rows.*two-mode"),
        ("*Vertices 3\n*Matrix\n0 1 0\n1 0\n", {}, "1 of its 3 rows"),
        ("node,lat,lon\n1,50.1,8.6\n2,48.1,11.5\n", {}, "lists nodes, not edges"),
        ("Target,Count\na,1\nb,2\n", {}, "no source column"),
        ("source,target\nLee, Ann,Bo\nBo,Cy\n", {}, "line 2: .* has 3 fields"),
    ],
)
def test_refusals_name_the_cause(content, options, message):
    with pytest.raises(GraphError, match=f"^graph.*{message}"):
        read(content, **options)


def test_what_sets_and_rare_attributes_cost_is_bounded(monkeypatch):
    monkeypatch.setattr(limits, "MAX_IMPLIED", 1000)
    monkeypatch.setattr(limits, "MAX_GAPS", 1000)
    nodes = " ".join(map(str, range(100)))
    with pytest.raises(GraphError, match="more than the limit of 1,000"):
        read(f"graph {{ {{{nodes}}} -- {{{nodes}}} }}")
    with pytest.warns(UserWarning, match="some were left out"):
        assert len(read(f"graph {{ {' '.join(f'{u} [a{u}=1]' for u in range(100))} }}").node_data) == 10


YED = """<graphml xmlns:y="y"><key for="node" id="d6" yfiles.type="nodegraphics"/><graph>
<node id="n0"><data key="d6"><y:ShapeNode><y:Geometry x="10" y="0" width="30" height="20"/>
<y:NodeLabel>Ann<y:LabelModel>
  <y:Smart/>
</y:LabelModel></y:NodeLabel><y:NodeLabel hasText="false"/></y:ShapeNode></data></node>
<node id="n1"><data key="d6"><y:ShapeNode><y:NodeLabel> Bo </y:NodeLabel></y:ShapeNode></data></node>
<edge source="n0" target="n1"><data key="d9"><y:Line><y:EdgeLabel>knows</y:EdgeLabel></y:Line></data></edge>
</graph></graphml>"""
STREETS = """<graphml><key id="x" for="node" attr.name="x" attr.type="string"/>
<key id="c" for="node" attr.name="community" attr.type="int"><default>7</default></key>
<key id="l" for="edge" attr.name="length" attr.type="string"/><key id="s" for="edge" attr.name="lanes" attr.type="int"/>
<graph><node id="12"><data key="x">8.5</data></node><node id="11"><data key="c">1</data></node>
<edge source="11" target="12"><data key="l">80.5</data><data key="s">2</data></edge>
<edge source="12" target="12"><data key="l">3</data></edge></graph></graphml>"""
GEXF = """<gexf xmlns:viz="v"><graph><nodes><node id="a" label="Ann"><viz:position x="1" y="2"/>
<viz:color r="255" g="0" b="16"/></node></nodes>
<edges><edge source="a" target="a" label="self"/></edges></graph></gexf>"""

# The content, the graph, its node_data and its edge_text.
DESCRIBED = {
    "yEd": (YED, "Ann-Bo", {"x": [25, None], "y": [10, None]}, {"label": ["knows"]}),
    "OSMnx": (STREETS, "11-12:80.5 12-12:3", {"x": [None, 8.5], "community": [1, 7]}, {"lanes": ["2", None]}),
    "GEXF": (GEXF, "a-a", {"label": ["Ann"], "x": [1], "y": [2], "color": ["#ff0010"]}, {"label": ["self"]}),
    "GML": (
        'graph [ node [ id 2 zip "01234" graphics [ x 5 ] ] node [ id 1 ] edge [ source 1 target 2 kind "rail" ] ]',
        "1-2",
        {"x": [None, 5], "zip": [None, "01234"]},
        {"kind": ["rail"]},
    ),
    "JSON": (
        '{"nodes": [{"id": "a", "ok": true}, {"id": "b", "n": 2}], "edges": [{"source": "b", '
        '"target": "a", "k": "x"}]}',
        "b-a",
        {"ok": [True, None], "n": [None, 2]},
        {"k": ["x"]},
    ),
    "Cytoscape": (
        '{"elements": {"nodes": [{"data": {"id": "7", "name": "a"}, "position": {"x": 1, "y": 2}}],'
        ' "edges": [{"data": {"source": "7", "target": "7", "SUID": 9, "interaction": "pp"}}]}}',
        "a-a",
        {"x": [1], "y": [2]},
        {"SUID": ["9"], "interaction": ["pp"]},
    ),
    "DOT": (
        'graph { node [shape=box] a [pos="1,2!"] subgraph cluster_x { b } a -- b [color=red] }',
        "a-b",
        {"shape": ["box"] * 2, "x": [1, None], "y": [2, None], "cluster": [None, "cluster_x"]},
        {"color": ["red"]},
    ),
    "Pajek": (
        '*Vertices 2\n2 "a" 0.5 0.25 ic Red\n1 "a" 0 1\n*Edges :1 "rail"\n1 2 3 l "x y"\n*Vector size\n'
        "*Vertices 2\n4\n5\n",
        "1-2:3",
        {"x": [0, 0.5], "y": [1, 0.25], "color": [None, "Red"], "size": [4, 5], "label": ["a", "a"]},
        {"label": ["x y"], "relation": ["rail"]},
    ),
    "DIMACS": ("p band 2 1\ne 1 2 3\nn 2 5\n", "1-2:3", {"weight": [None, 5]}, {}),
    "METIS": ("3 1 11\n7 2 0.5\n8 1 0.5\n9\n", "1-2:0.5 3", {"weight": [7, 8, 9]}, {}),
    "two modes": (",x,y\na,1,0\nb,0,1\n", "a-x b-y", {"bipartite": [0, 0, 1, 1]}, {}),
    "a matrix": (",b,a,note\nb,0,2,x\na,2,0,\n", "b-a:2", {"note": ["x", None]}, {}),
    "two modes with remarks": (
        ",p,q,note\na,1,0,x\nb,0,1,y\n",
        "a-p b-q",
        {"bipartite": [0, 0, 1, 1], "note": ["x", "y", None, None]},
        {},
    ),
    "a table": ("from,to,kind,km\n1,2,rail ,3\n2,3,,4\n", "1-2:3 2-3:4", {}, {"kind": ["rail", None]}),
    "guarded text": ("from,to,'=x\n1,2,'=1\n", "1-2", {}, {"=x": ["=1"]}),
    "remarks": ("from,to,km\na,b,1\nb,c,2,toll,shut\n", "a-b:1 b-c:2", {}, {"column3": [None, "toll, shut"]}),
    "dictionaries": ("a b {'kind': 'rail', 'km': 2}\n", "a-b:2", {}, {"kind": ["rail"]}),
    "STRING": (
        "#node1\tnode2\tnode1_id\tnode2_id\tcombined_score\nA\tB\t9.P1\t9.P2\t0.5\n",
        "A-B:0.5:0.5",
        {"id": ["9.P1", "9.P2"]},
        {},
    ),
}


@pytest.mark.parametrize("kind", DESCRIBED)
def test_attributes(kind):
    graph = read(DESCRIBED[kind][0])
    assert (sketch(graph), listed(graph.node_data), listed(graph.edge_text)) == DESCRIBED[kind][1:]


def test_a_row_like_the_header_is_told_when_it_names_nodes():
    with pytest.warns(UserWarning, match="line 3: was left out, since it repeats the header"):
        assert sketch(read("source,target\na,source\nsource,target\n")) == "a-source"


def test_a_late_word_turns_a_column_of_numbers_into_text(monkeypatch):
    monkeypatch.setattr(decode, "BLOCK", 8)
    with pytest.warns(UserWarning, match="line 4: 'many' .* kept as text"):
        graph = read("from,to,lanes\n1,2,2\n2,3,\n3,4,many\n4,5,1\n")
    assert (dict(graph.data), listed(graph.edge_text)) == ({}, {"lanes": ["2", None, "many", "1"]})


@pytest.mark.parametrize("seed", range(5))
def test_contacts_are_told_from_sorted_weighted_edges(seed):
    rng = np.random.default_rng(seed)
    pairs = np.array(nx.gnm_random_graph(30, 90, seed=seed).edges)
    edges = np.column_stack([pairs, rng.integers(1, 30, 90)])
    assert read("".join(f"{u} {v} {w}\n" for u, v, w in edges)).edges == tuple(map(tuple, pairs.tolist()))
    contacts = zip(np.sort(rng.integers(0, 50, 400)) * 20, pairs[rng.integers(0, 90, 400)].tolist(), strict=True)
    rows = [(time, u, v, u % 2, v % 2) for time, (u, v) in contacts]
    with pytest.warns(UserWarning, match="times"):
        graph = read("".join(" ".join(map(str, row)) + "\n" for row in rows), repeated="sum")
    assert (
        dict(zip(graph.edges, graph.data["weight"], strict=True))
        == pd.Series(row[1:3] for row in rows).value_counts().to_dict()
    )
    assert graph.node_data["class"].tolist() == [node % 2 for node in graph.nodes]


def test_frames_find_their_ends_as_files_do():
    content = "line,one,other,km\nL1,a,b,1\nL2,b,c,1\nL3,c,a,1\n"
    for source in (io.StringIO(content), pd.read_csv(io.StringIO(content))):
        with pytest.warns(UserWarning, match="the ends of the edges"):
            assert sketch(gnfast.Graph(source)) == "a-b:1 b-c:1 c-a:1"
    with pytest.warns(UserWarning, match="'id' and 'friend'"):
        assert sketch(gnfast.Graph(pd.DataFrame({"id": [1, 2], "friend": [2, 3], "km": [7, 8]}))) == "1-2:7 2-3:8"
    with pytest.raises(GraphError, match="lists nodes"):
        gnfast.Graph(pd.DataFrame({"Id": [1, 2], "Label": ["a", "b"], "Size": [3, 3]}))


@pytest.mark.parametrize("kind", ["general", "symmetric", "skew-symmetric"])
def test_matrix_market_agrees_with_scipy(kind):
    content = MTX.format(kind) + "4 4 5\n2 1 3\n4 2 -1.5\n2 1 4\n3 1 2\n3 1 -2\n"
    expected = scipy.io.mmread(io.StringIO(content)).toarray()
    assert read(content, directed=True).to_scipy().toarray().tolist() == expected.tolist()


def test_cytoscape_json_of_networkx():
    club = nx.karate_club_graph()
    graph = read(json.dumps(nx.cytoscape_data(club)))
    assert (graph.edges, graph.node_data["club"].tolist()) == (tuple(club.edges), [c for _, c in club.nodes("club")])


@pytest.mark.parametrize(
    ("names", "encoding"),
    [
        ("白沟 长岭", "gbk"),
        ("张伟 王芳 李娜 刘洋", "gbk"),
        ("서울 부산 대구 인천", "cp949"),
        ("김민준 이서연 박지훈", "cp949"),
        ("台北 高雄 新竹 花蓮", "big5"),
        ("東京 大阪 京都 札幌", "cp932"),
        ("иван анна олег вера", "cp1251"),
    ],
)
def test_east_asian_code_pages_are_told_apart(names, encoding):
    with pytest.warns(UserWarning, match="encoding="):
        graph = read("".join(["from,to\n", *(f"x,{name}\n" for name in names.split())]).encode(encoding))
    assert graph.nodes == ("x", *names.split())


def test_the_graph_in_a_zip():
    def zipped(*names):
        with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
            for place, name in enumerate(names):
                archive.writestr(name, f"{place} 9\n")
        return file.getvalue()

    assert sketch(read(zipped("paper.pdf", "g/meta.g", "g/out.g"))) == "2-9"
    assert sketch(read(zipped("g.txt", "g.edges"))) == "1-9"
    with pytest.warns(UserWarning, match="'edges.csv' was read, and not 'nodes.csv'"):
        assert sketch(read(zipped("nodes.csv", "edges.csv"))) == "1-9"
    with pytest.raises(GraphError, match="2 data files"):
        read(zipped("a.gml", "b.gml"))


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("Towns\n\nId;Size\n007;1,5\n'=b;\n", {"Id": ["007", "=b"], "Size": ["1.5", ""]}),
        ("# index name\n0 a\n1 b\n", {"index": ["0", "1"], "name": ["a", "b"]}),
        ("a,red\nb,red\n", {"column0": ["a", "b"], "column1": ["red", "red"]}),
        ('"size"\n"a" 1\n"b" 2\n', {"": ["a", "b"], "size": ["1", "2"]}),
    ],
)
def test_tables_of_nodes(content, expected):
    assert read_columns(io.StringIO(content)) == expected


@given(st.lists(st.tuples(st.text("ab é\xa0", max_size=3), st.text("abc", max_size=6)), max_size=40))
@pytest.mark.kernel
def test_the_scanner_gives_the_words_that_python_does(rows):
    words = []
    assert edge_rows("".join(f"1,{one},2,{other}\n" for one, other in rows), b"swtw", ord(","), words)
    assert words == [cell.strip() or None for row in rows for cell in row]


@pytest.mark.kernel
def test_more_words_than_the_scanner_remembers():
    expected, words = [f"w{number % 3000}" for number in range(9000)], []
    assert edge_rows("".join(f"1 2 {word}\n" for word in expected), b"stw", ord(" "), words)
    assert words == expected


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("n1 typeA n2\nn2 typeB n3 n4\nn0\n", "n1-n2 n2-n3 n2-n4 n0"),
        ("CDK1 pp CDK2\nCDK2 pp TP53\n", "CDK1-CDK2 CDK2-TP53"),
        ("nodeA\tactivates\tnodeB\nnodeC\tinhibits\tnodeA\n", "nodeA-nodeB nodeC-nodeA"),
        ("node1 link node2\nnode2 link node3\n", "node1-node2 node2-node3"),
        ("node1 interaction node2\na pp b\n", "a-b"),
        ("PARTICIPANT_A\tINTERACTION_TYPE\tPARTICIPANT_B\na\tcontrols\tb\n", "a-b"),
    ],
)
def test_a_first_edge_of_a_sif_file_may_look_like_a_header(content, expected, tmp_path):
    path = tmp_path / "network.sif"
    path.write_text(content)
    assert sketch(gnfast.read(path)) == expected
