"""Attributes on the command line."""

import networkx as nx
import pytest

from gnfast._cli import main


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "edges.csv").write_text("Source,Target,Road\n1,2,A1\n2,3,A2\n3,4,A3\n4,1,A4\n")
    (tmp_path / "nodes.csv").write_text(
        "Id;Zip;Row;Column;People\n4;04;b;x;NA\n1;01;a;x;1,5\n2;02;a;y;2\n3;03;b;y;3\n5;;c;z;\n"
    )
    return lambda words: (main(words.split()), *capsys.readouterr())


def test_attributes_reach_the_output(run):
    assert run("communities edges.csv --nodes nodes.csv -k 3 -o first.graphml")[0] == 0
    status, _, errors = run("betweenness first.graphml -o second.graphml")
    assert (status, "warning" in errors) == (0, False)
    other = nx.read_graphml("second.graphml")
    facts = {"Zip": "01", "Row": "a", "Column": "x", "People": 1.5, "community": 0, "betweenness": 0.5}
    assert (other.nodes["1"], other.edges["1", "2"], len(other)) == (facts, {"Road": "A1"}, 5)


def test_what_an_output_lacks_is_named(run):
    assert (
        "cannot hold the 1 isolated nodes, nor the text of edges (Road)"
        in run("communities edges.csv --nodes nodes.csv -o g.edges")[2]
    )
    assert "without the attributes (Road)" in run("communities edges.csv -o g.csv")[2]
    assert "Road" not in run("communities edges.csv")[2]
    assert "also the input" in run("communities edges.csv --nodes nodes.csv -o nodes.csv")[2]


@pytest.mark.parametrize(("column", "communities"), [("Row", "00112"), ("column", "01102")])
def test_initial_by_name(run, column, communities):
    output = run(f"communities edges.csv --nodes nodes.csv --method louvain --seed 0 --initial {column}")[1]
    assert "".join(line[-1] for line in output.splitlines()[1:]) == communities
    assert "nor attribute" in run("communities edges.csv --nodes nodes.csv --method louvain --initial side")[2]


def test_info_shows_the_attributes(run):
    lines = run("info edges.csv --nodes nodes.csv")[1].splitlines()
    assert "edge text:  Road (4 values, such as 'A1')" in lines
    assert "node data:  People (from 1.5 to 3; missing on 2 nodes)" in lines
