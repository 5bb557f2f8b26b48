"""Each kind of file gives the right graph, or a message that names the cause and the option."""

import csv
import math
import warnings

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.io
from hypothesis import given
from hypothesis import strategies as st

import gnfast
from gnfast import GraphError
from gnfast._kernels.arrays.parse import edge_rows, integer_lines
from gnfast._readers.text import decode, unpack

from sketches import read, sketch

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


NAMES, WEIGHED, NUMBERS = "Ann-Bob Bob-Cy", "Ann-Bob:1.5 Bob-Cy:2", "1-5 5-1000"
GRAPHML = '<graphml><key id="w" for="edge" attr.name="weight" attr.type="double">{}</key><graph>{}</graph></graphml>'

UNDERSTOOD = {
    "listed both ways": ("0 1\n1 0\n1 2\n", "0-1 1-2"),
    "no phantom nodes": ("1 5\n5 1000", NUMBERS),
    "hash in a label": ("# my graph\nC# Java\nGo F#\nGo F\n", "C#-Java Go-F# Go-F"),
    "hashtags": ("#py #c\n#c #go\n# note\nann #py\n", "#py-#c #c-#go ann-#py"),
    "comments after edges": ("1 5 # one\n% two\n5 1000 #three\n", NUMBERS),
    "comment after a number": ("1,5 # one\n5,1000\n", NUMBERS),
    "leading zeros": ("007 7\n7 8\n", "007-7 7-8"),
    "huge integers": (f"{2**70} 1\n-3 {2**63}\n", f"{2**70}-1 -3-{2**63}"),
    "tabs and spaces": ("1\t5\n5  1000 \n", NUMBERS),
    "tabs that line up": ("Ann\t\tBob\nBob\tCy\n", NAMES),
    "spaces in tabbed labels": ("New York\tSan Juan\nSan Juan\tLa Paz\n", "New York-San Juan San Juan-La Paz"),
    "a tab before the weight": ("1 2\t0.5\n2 3\t1\n", "1-2:0.5 2-3:1"),
    "comma and tab": ("1,\t5\n5,\t1000\n", NUMBERS),
    "blanks and decimal commas": ("1 2 0,5\n2 3 1,25\n", "1-2:0.5 2-3:1.25"),
    "quotes among blanks": ('"New York" Rome\nRome "La Paz"\n', "New York-Rome Rome-La Paz"),
    "NetworkX dictionaries": ("0 1 {'weight': 2, 'kind': 'a, b'}\n1 2 {}\n", "0-1:2 1-2:nan"),
    "times": ("% sym\n1 2 1 1200\n1 3 2 1300\n", "1-2:1:1200 1-3:2:1300"),
    "dates": ("1,5,2020-01-02\n5,1000,2020-01-03\n", NUMBERS),
    "pipes": ("Ann|Bob\nBob|Cy\n", NAMES),
    "Ctrl-Z": ("1 5\r\n5 1000\r\n\x1a", NUMBERS),
    "doubled line ends": ("source,target\r\r\nAnn,Bob\r\r\nBob,Cy\r\r\n", NAMES),
    "header above numbers": ("left right\n1 5\n5 1000\n", NUMBERS),
    "header above weights": ("who,whom,how\nAnn,Bob,1.5\nBob,Cy,2\n", WEIGHED),
    "twin names": ("Character_1,Character_2\nAnn,Bob\nBob,Cy\n", NAMES),
    "common names": ("Person,Friend\nAnn,Bob\nBob,Cy\n", NAMES),
    "labels like twin names": ("v1 v2\nv3 v4\n", "v1-v2 v3-v4"),
    "labels like weak names": ("u v\nv w\n", "u-v v-w"),
    "labels like header names": ("from to\nto be\nbe from\n", "from-to to-be be-from"),
    "columns in any order": ("WEIGHT;note;Target;SOURCE\n1,5;x;Bob;Ann\n2;y;Cy;Bob\n", WEIGHED),
    "twins in any order": ("km;Nodo_B;Nodo_A\n7;5;1\n8;1000;5\n", "1-5:7 5-1000:8"),
    "title": ("My friends,,\n,,\nExported,2020,\nFrom,To,km\nAnn,Bob,1.5\n,,\nBob,Cy,2\n", WEIGHED),
    "title above numbers": ("The links of my network\n\n1 5\n5 1000\n", NUMBERS),
    "separator line": ("sep=;\nfrom;to\nAnn;Bob\nBob;Cy\n", NAMES),
    "stray spaces": (' source , target \n Ann , "Bob" \n"Bob ",Cy\n', NAMES),
    "pandas index": (",a,b,w\n0,Ann,Bob,1.5\n1,Bob,Cy,2\n", WEIGHED),
    "pandas index, square": (",source,target\n0,1,5\n1,5,1000\n", NUMBERS),
    "R row names": ('"V1" "V2"\n"1" "Ann" "Bob"\n"2" "Bob" "Cy"\n', NAMES),
    "Gephi": (
        "Source,Target,Type,Id,Label,Weight\nAnn,Bob,Undirected,0,,1.5\nBob,Cy,Undirected,1,,2\n",
        "Ann-Bob:1.5 Bob-Cy:2",
    ),
    "commented header": ("# target,source\n5,1\n1000,5\n", NUMBERS),
    "joined files": ("\ufefffrom,to\n1,5\n\ufefffrom,to\n5,1000\n", NUMBERS),
    "line break in a cell": ('from,to,note\nAnn,Bob,"one\n# two"\nBob,Cy,\n', NAMES),
    "missing weights": ("from,to,weight\n1,2,\n2,3,NA\n3,4,5\n", "1-2:nan 2-3:nan 3-4:5"),
    "thousands": ('from,to,weight\n1,2,"1,234.5"\n2,3,"2,000"\n', "1-2:1234.5 2-3:2000"),
    "thousands with points": ("from;to;weight\n1;2;2.000\n2;3;1.234,5\n", "1-2:2000 2-3:1234.5"),
    "count of nodes first": ("4\n1 2\n2 3\n", "1-2 2-3 4"),
    "sizes first": ("4 4 2\n1 2\n2 3\n", "1-2 2-3 4"),
    "matrix": (",a,b,c\na,0,2,0\nb,2,0,\nc,0,0,0\n", "a-b:2 c"),
    "matrix with a named corner": ("name;a;b;c\na;0;0,5;0\nb;0,5;0;1\nc;0;1;0\n", "a-b:0.5 b-c:1"),
    "matrix without a corner": ('"a" "b" "c"\n"a" 0 1 0\n"b" 1 0 1\n"c" 0 1 0\n', "a-b b-c"),
    "matrix with R's names": (",X1,X2.b\n1,0,3\n2 b,3,0\n", "1-2 b:3"),
    "matrix, columns reordered": (",c,a,b\na,0,0,2\nb,0,2,0\nc,0,0,0\n", "a-b:2 c"),
    "matrix, a triangle": (",a,b,c\na,,,\nb,2,,\nc,0,3,\n", "b-a:2 c-b:3"),
    "matrix with remarks": (",a,b,note\na,0,2,x\nb,2,0,y\n", "a-b:2"),
    "matrix, names on top": ("a,b,c,d\n0,1,0,0\n1,0,1,0\n0,1,0,0\n0,0,0,0\n", "a-b b-c d"),
    "small matrix, names on top": ("A,B,C\n0,1,0\n1,0,1\n0,1,0\n", "A-B B-C"),
    "commented names above commas": ("# source target\n1, 5\n5, 1000\n", NUMBERS),
    "bare matrix": ("0 1 1\n1 0 0\n1 0 0\n", "0-1 0-2"),
    "bare distances": ("0 1 2 3 4\n1 0 0 0 0\n2 0 0 0 0\n3 0 0 0 0\n4 0 0 0 0\n", "0-1:1 0-2:2 0-3:3 0-4:4"),
    "three weighted edges": ("0 1 2\n1 2 1\n2 0 1\n", "0-1:2 1-2:1 2-0:1"),
    "adjacency list": ("a b c d\nb c\nc\nd\ne\n", "a-b a-c a-d b-c e"),
    "adjacency list with colons": ("1: 2, 3\n2: 3\n4:\n", "1-2 1-3 2-3 4"),
    "METIS": ("% c\n4 2\n2\n% c\n1 3\n2\n\n", "1-2 2-3 4"),
    "METIS with weights": ("3 2 011\n9 2 5\n9 1 5 3 7\n9 2 7\n", "1-2:5 2-3:7"),
    "DIMACS": ("c x\np edge 4 2\nn 1 5\ne 1 2\nc y\n e\t2 3\n", "1-2 2-3 4"),
    "DIMACS under a title": ("Distances\n\nc x\np edge 3 2\ne 1 2\ne 2 3\n", "1-2 2-3"),
    "Pajek under a title": ("My network\n*Vertices 3\n*Edges\n1 2\n", "1-2 3"),
    "tabs, an empty first column": (
        "note\tsource\ttarget\tweight\n\tAnn\tBob\t1.5\n\tBob\tCy\t2\n",
        WEIGHED,
    ),
    "matrix after an empty column": (",a,b,c\n,0,2,0\n,2,0,1\n,0,1,0\n", "a-b:2 b-c:1"),
    "PACE": ("p tw 3 2\n1 2\n2 3\n", "1-2 2-3"),
    "Matrix Market": ("%%MatrixMarket matrix coordinate real general\n%\n\n3 3 3\n1 2 4\n2 1 4\n2 3 0\n", "1-2:4 3"),
    "dense Matrix Market": ("%%MatrixMarket matrix array real symmetric\n3 3\n0\n2\n0\n0\n5\n0\n", "2-1:2 3-2:5"),
    "Pajek": (
        '*Network x\n*Vertices 3\n1 "A a" 0.1 0.2\n2 b\n3 "c"\n*Arcs\n*Edges\n1 2 3 c Red\n2 3\n',
        "A a-b:3 b-c:1",
    ),
    "Pajek lists": ("*Vertices 4\n*Edgeslist\n1 2 3\n*Partition p\n*Vertices 4\n1\n1\n2\n2\n", "1-2 1-3 4"),
    "GML": (
        'graph [ # c\n node [ id 0 label "&#233; [x]" ] node [ id 1 label "b" g [ id 9 ] ]'
        " edge [ source 0 target 1 value 2 ] ]",
        "é [x]-b:2",
    ),
    "GraphML default": (
        GRAPHML.format("<default>3</default>", '<edge source="a" target="b"/><node id="c"/>'),
        "a-b:3 c",
    ),
    "GraphML, nested": (
        "\n<?xml version='1.0'?>"
        + GRAPHML.format("", '<node id="g"><graph><node id="a"/></graph></node><edge source="a" target="b"/>'),
        "a-b g",
    ),
    "D3": ('{"nodes": [{"name": "a"}, {"name": "b"}], "links": [{"source": 0, "target": 1, "value": 2}]}', "a-b:2"),
    "JSON pairs": ("[[1, 5], [5, 1000]]", NUMBERS),
}


@pytest.mark.parametrize("kind", UNDERSTOOD)
@pytest.mark.kernel
def test_files_as_people_save_them(kind):
    content, expected = UNDERSTOOD[kind]
    assert sketch(read(content)) == expected


@pytest.mark.parametrize("kind", UNDERSTOOD)
def test_encodings_line_ends_and_block_borders_change_nothing(kind, monkeypatch):
    content, expected = UNDERSTOOD[kind]
    monkeypatch.setattr(decode, "BLOCK", 7)
    assert sketch(read(content.replace("\n", "\r\n").encode("utf-16"))) == expected
    assert sketch(read(content.replace("\n", "\r").encode("utf-8-sig"))) == expected


# The content, what the message says, the option that it names, and what that option gives.
DOUBTED = [
    ("Who,Whom\nAnn,Bob\nBob,Cy\n", "line 1: .* could be a header", {"header": True}, NAMES),
    ("Ann,Bob\nCy,Dee\n", "line 1: .* could be a header", {"header": False}, "Ann-Bob Cy-Dee"),
    ("a pp b\nb pd c\n", "two of 3 columns", {"columns": (0, 2)}, "a-b b-c"),
    ("nr,p,q\n1,5,7\n2,7,8\n3,5,8\n", "two of 3 columns", {"columns": ("P", "q")}, "5-7:1 7-8:2 5-8:3"),
    ("from,to\na,b\n#c,d\n", "line 3: .* could be an edge", {"comments": ""}, "a-b #c-d"),
    ("1 2 5\n1 3\n", "line 2: has fewer fields", {"format": "edgelist"}, "1-2:5 1-3:nan"),
    ("1,2.0\n2,3.0\n", "'2.0' and '2' were taken for the same", {"labels": "text"}, "1-2.0 2-3.0"),
    ("Zoë a\nZoe\u0308 b\n", "the same node", {"labels": "text"}, "Zoë-a Zoe\u0308-b"),
    ("José Zoë\n".encode("cp1252"), "read as cp1252", {"encoding": "cp1252"}, "José-Zoë"),
    ("# Directed graph\n1 2\n", "declares directions", {"directed": True}, "1>2"),
    (",a,b\na,0,1\nb,2,0\n", "declares directions", {"directed": True}, "a>b:1 b>a:2"),
    ("*Vertices 3\n*Arcs\n1 2\n*Edges\n2 3\n", "declares directions", {"directed": True}, "1>2 2>3 3>2"),
]
AMBIGUOUS = [
    ("from;to;km\n1;2;1.500\n", "line 2: '1.500' could have", {"decimal": ","}, "1-2:1500"),
    ("from\tto\tkm\n1\t2\t1,500\n", "line 2: '1,500' could have", {"decimal": ","}, "1-2:1.5"),
    ("1 2 3\n2 3\n", "line 2: .* edges or lists", {"format": "adjlist"}, "1-2 1-3 2-3"),
    ("0 1\n1 2\n7\n", "line 3: '7' lacks an end", {"format": "adjlist"}, "0-1 1-2 7"),
    ("3 3\n2 3\n1 3\n1 2\n", "edge list or METIS", {"format": "metis"}, "1-2 1-3 2-3"),
    ("a:b\nb:c\n", "line 1: 'a:b' lacks an end", {"delimiter": ":"}, "a-b b-c"),
]


@pytest.mark.parametrize(("content", "message", "options", "expected"), DOUBTED)
def test_a_guess_warns_and_names_the_option(content, message, options, expected):
    with pytest.warns(UserWarning, match=f"{message}.*{next(iter(options))}=") as caught:
        read(content)
    assert [warning.filename for warning in caught] == [read.__code__.co_filename]
    assert sketch(read(content, **options)) == expected


@pytest.mark.parametrize(("content", "message", "options", "expected"), AMBIGUOUS)
def test_an_ambiguous_file_is_refused_and_names_the_option(content, message, options, expected):
    with pytest.raises(GraphError, match=f"{message}.*{next(iter(options))}="):
        read(content)
    assert sketch(read(content, **options)) == expected


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("from,to,weight\n1,2,3\n2,3,heavy\n", "line 3: 'heavy' in the column weight is not a number"),
        ("1 2 3\n1 3 x\n1 4 5\n", "line 2: 'x' in the column weight"),
        ("from,to,weight\n1,2,3\nTotal,,3\n", "line 3: .* lacks an end"),
        ("from,to,weight\n1,2,3\n2,3,1,5\n", "line 3: .* has 4 fields"),
        ("from;to;w\n1;2;0,5\n2;3;0.25\n", "line 3: '0.25' does not fit the decimal mark"),
        ('from,to\na,b\n"c,d\ne,f\n', "line 3: a quote is not closed"),
        ('from,to\n"a,b\nc,d\n"e",f\n', "line 2: a quote is not closed"),
        ("New York Rome\nRome Oslo\nRome Bern\n", "line 1: .* put labels that have spaces in quotes"),
        ("This is no graph.\nIt is only a few\nlines of prose\n", "line"),
        ("from,to\n", "has a header, but no edges"),
        ("# nothing\n", "only comments"),
        (",a,b,c\na,0,1,0\nb,1,0,1\n", "3 columns but 2 rows"),
        ("%%MatrixMarket matrix coordinate pattern general\n2 3 1\n1 3\n", "line 2: the matrix is 2 by 3"),
        ("%%MatrixMarket matrix coordinate pattern general\n2 2 1\n0 1\n", "line 3: '0' is not one of the nodes"),
        ("p edge 3 3\ne 1 2\n", "announces 3 edges, but 1 follow"),
        ("graph [ node [ id 1 ]\nedge [ source 1 ] ]", "line 2: the edge that ends here has no target"),
        ("graph [ node [ id 1 ] edge [ source 1 target 2 ] ]", "'2', which is not listed"),
        (GRAPHML.format("", '<edge source="a"/>'), "line 1: <edge> lacks its attribute 'target'"),
        (GRAPHML.format("", "<hyperedge/>"), "hyperedges"),
        ("<graphml><graph/><graph/></graphml>", "more than one graph"),
        ('<!DOCTYPE g [<!ENTITY a "aa">]><graphml><graph><node id="&a;"/></graph></graphml>', "entities"),
        ("<!DOCTYPE html><html></html>", "web page"),
        ("nodedef>name VARCHAR\na\n", "GDF"),
        ('{"gnfast_format": 2, "edges": []}', "upgrade gnfast"),
    ],
)
def test_a_bad_file_names_the_place_and_the_cause(content, message):
    with pytest.raises(GraphError, match=f"^graph.*{message}"):
        read(content)


@pytest.mark.parametrize(
    ("word", "encoding"),
    [("Müller", "cp1252"), ("Łódź Kraków Poznań Wrocław", "cp1250"), ("Москва Петербург Новосибирск", "cp1251"),
     ("東京 さくら 大阪 ひろしま", "cp932"), ("北京 上海 中国 深圳", "gbk")],
)  # fmt: skip
def test_code_pages_are_found(word, encoding):
    with pytest.warns(UserWarning, match="encoding="):
        assert read(f"from,to\n{word},x\n".encode(encoding)).nodes == (word, "x")


def test_labels_are_integers_only_when_all_are_plain():
    assert read("10 2\n2 -1\n").nodes == (-1, 2, 10)
    assert read("10 2\n2 007\n").nodes == ("10", "2", "007")
    assert read("10 2\n", labels="text").nodes == ("10", "2")


def test_a_late_word_turns_earlier_integers_into_text(monkeypatch):
    monkeypatch.setattr(decode, "BLOCK", 8)
    assert read("9 3\n3 1\n1 7\n7 x\nx 9\n2 9\n").nodes == ("9", "3", "1", "7", "x", "2")


def test_a_first_line_that_counts_is_no_edge():
    edges = "".join(f"{u + 1} {v + 1}\n" for u, v in nx.karate_club_graph().edges)
    assert (read("34 78\n" + edges).m, read("36 36 78\n" + edges).n) == (78, 36)
    assert read("34 78\n" + edges, header=False).m == 79
    with pytest.raises(GraphError, match="announce 99 edges, but 78 follow"):
        read("34 99\n" + edges, "a.mtx")


def test_the_sides_of_a_bipartite_konect_file_stay_apart():
    with pytest.warns(UserWarning, match="bipartite"):
        assert sketch(read("% bip unweighted\n1 1\n2 1\n")) == "1-3 2-3"


def test_ids_or_names():
    gexf = '<gexf><graph><nodes><node id="0" label="a"/><node id="1" label="%s"/></nodes></graph></gexf>'
    assert (read(gexf % "b").nodes, read(gexf % "b", labels="id").nodes) == (("a", "b"), (0, 1))
    assert read(gexf % "a").nodes == (0, 1)
    with pytest.raises(GraphError, match="not every node has a name"):
        read(gexf % "a", labels="name")


def test_a_symmetric_matrix_has_no_repeats_and_both_arcs():
    matrix = ",a,b\na,0,2\nb,2,0\n"
    assert (sketch(read(matrix, repeated="sum")), sketch(read(matrix, directed=True))) == ("a-b:2", "a>b:2 b>a:2")


@pytest.mark.parametrize(
    "options",
    [{"format": "doc"}, {"columns": "ab"}, {"columns": (0, 5)}, {"columns": ("a", "z")}, {"columns": (0, 0)},
     {"delimiter": "ab"}, {"header": 0}, {"decimal": ";"}, {"labels": 1}, {"encoding": "hex"}, {"repeated": "x"}],
)  # fmt: skip
def test_bad_options_are_named(options):
    with pytest.raises(GraphError, match=next(iter(options))):
        read("a,b\n1,2\n", **options)


def weights_of(edges):
    return {frozenset(map(str, (u, v))): weight for u, v, weight in edges}


def saved_by_peers(graph):
    other = igraph.Graph.from_networkx(graph, vertex_attr_hashable="name")
    table = nx.to_pandas_edgelist(graph)
    return {
        "nx edgelist": lambda path: nx.write_edgelist(graph, path),
        "nx weighted edgelist": lambda path: nx.write_weighted_edgelist(graph, path, delimiter=","),
        "nx graphml": lambda path: nx.write_graphml(graph, path),
        "nx gexf": lambda path: nx.write_gexf(graph, path),
        "nx gml": lambda path: nx.write_gml(graph, path),
        "nx pajek": lambda path: nx.write_pajek(graph, path),
        "igraph graphml": other.write_graphml,
        "igraph gml": other.write_gml,
        "igraph ncol": other.write_ncol,
        "pandas": table.to_csv,
        "pandas, German": lambda path: table.to_csv(path, sep=";", decimal=",", quoting=csv.QUOTE_ALL),
        "pandas matrix": nx.to_pandas_adjacency(graph).to_csv,
    }


@pytest.mark.parametrize("label", [int, "node_{}".format])
@pytest.mark.parametrize("writer", saved_by_peers(nx.Graph([(0, 1)])))
def test_files_of_other_libraries(writer, label, tmp_path):
    graph = nx.Graph((label(u), label(v), {"weight": w / 4}) for u, v, w in nx.karate_club_graph().edges(data="weight"))
    if writer.startswith("igraph"):
        graph = nx.relabel_nodes(graph, str)
    with warnings.catch_warnings(action="ignore"):
        saved_by_peers(graph)[writer](str(tmp_path / "g"))
    ours = gnfast.read(tmp_path / "g")
    found = ((u, v, weight) for (u, v), weight in zip(ours.edges, ours.data["weight"], strict=True))
    assert weights_of(found) == weights_of(graph.edges(data="weight"))


@pytest.mark.parametrize("n", [6, 40, 300])
@pytest.mark.parametrize("writer", ["savetxt", "pandas", "mmwrite", "adjlist", "metis"])
def test_unlabelled_files_small_and_longer_than_the_head(writer, n, tmp_path):
    graph = nx.gnm_random_graph(n * (5 if writer in ("adjlist", "metis") else 1), 6 * n, seed=n)
    path, matrix, first = tmp_path / "g", nx.to_numpy_array(graph), writer in ("mmwrite", "metis")
    if writer == "savetxt":
        np.savetxt(path, matrix)
    elif writer == "pandas":
        pd.DataFrame(matrix.astype(int)).to_csv(path, index=False)
    elif writer == "mmwrite":
        with path.open("wb") as file:
            scipy.io.mmwrite(file, nx.to_scipy_sparse_array(graph))
    elif writer == "adjlist":
        path.write_text("\n".join(nx.generate_adjlist(graph)))
    else:
        lines = [" ".join(str(v + 1) for v in graph[u]) for u in graph]
        path.write_text("\n".join([f"{len(graph)} {graph.size()}", *lines, ""]))
    ours = gnfast.read(path)
    assert ours.nodes == tuple(node + first for node in graph)
    assert {frozenset((u - first, v - first)) for u, v in ours.edges} == set(map(frozenset, graph.edges))


WORDS = st.one_of(
    st.integers(-(2**64), 2**64).map(str),
    st.integers(0, 9).map(str),
    st.floats(allow_nan=False, allow_infinity=False).map(repr),
    st.from_regex(r"-?[0-9]{0,9}\.?[0-9]{0,9}(e-?[0-9]{0,2})?", fullmatch=True).filter(bool),
)


@given(
    st.lists(st.tuples(st.integers(-(2**63) + 1, 2**63 - 1), st.integers(0, 9), WORDS), max_size=5),
    st.sampled_from(" ,\t"),
)
@pytest.mark.kernel
def test_the_scanner_agrees_with_python(rows, separator):
    scanned = edge_rows("".join(separator.join(map(str, row)) + "\n" for row in rows), b"stv", ord(separator))
    try:
        weights = [float(row[2]) for row in rows]
    except ValueError:
        assert scanned is None
        return
    assert scanned[0].tolist() == [list(row[:2]) for row in rows]
    assert [(w, math.copysign(1, w)) for w in scanned[1][:, 0]] == [(w, math.copysign(1, w)) for w in weights]


@given(st.lists(st.lists(st.integers(0, 99).map(str) | WORDS, max_size=3), max_size=4))
@pytest.mark.kernel
def test_the_scanner_of_lists_takes_only_plain_integers(lines):
    words = [word for line in lines for word in line]
    scanned = integer_lines("".join(" ".join(line) + "\n" for line in lines))
    if all(word.removeprefix("-").isdecimal() and str(int(word)) == word and abs(int(word)) < 2**63 for word in words):
        assert (scanned[0].tolist(), scanned[1].tolist()) == (list(map(int, words)), list(map(len, lines)))
    else:
        assert scanned is None


@pytest.mark.kernel
def test_long_decimals_are_rounded_as_python_rounds_them():
    rng = np.random.default_rng(0)
    words = list(map(repr, (rng.random(50_000) * 10.0 ** rng.integers(-4, 16, 50_000)).tolist()))
    words += [f"{2**53 + i}{end}" for i in range(9) for end in ("", ".0", ".1")] + [f"{2**52 + i}.5" for i in range(9)]
    scanned = edge_rows("".join(f"1 2 {word}\n" for word in words), b"stv", ord(" "))
    assert scanned[1][:, 0].tolist() == list(map(float, words))


@pytest.mark.kernel
def test_sparse_ids_over_many_blocks():
    pairs = np.random.default_rng(0).integers(-(2**62), 2**62, 30_000)[
        np.random.default_rng(1).integers(0, 30_000, (60_000, 2))
    ]
    content = "".join(f"{u} {v}\n" for u, v in pairs.tolist())
    assert len(content) > 2 * unpack.BLOCK
    graph, expected = read(content), gnfast.Graph(pairs)
    assert (graph.nodes, graph.edges) == (expected.nodes, expected.edges)
