import gzip
import io
import json
import sys
import warnings

import pytest
from hypothesis import given
from hypothesis import strategies as st

import gnfast
from gnfast import GraphError
from gnfast._cli import main
from gnfast._cli.community_files import read_communities


@pytest.fixture
def compare(tmp_path, capsys, monkeypatch):
    def run(files, *options):
        monkeypatch.chdir(tmp_path)
        for name, text in files.items():
            if name == "-":
                monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(text.encode())))
            else:
                (tmp_path / name).write_bytes(gzip.compress(text.encode()) if name.endswith("gz") else text.encode())
        status = main(["compare", *files, *options])
        output, errors = capsys.readouterr()
        return status, dict(line.split(",") for line in output.splitlines()), errors

    return run


def test_all_scores_of_two_partitions(compare):
    status, scores, summary = compare({"a.txt.gz": "1 x\n2 x\n3 y\n4 y\n", "-": "node,community\n1,0\n2,0\n3,0\n4,0\n"})
    assert (status, scores.pop("score")) == (0, "value")
    expected = {"similarity": 2 / 3, "precision": 0.5, "recall": 1, "f": 2 / 3, "rber": 0.75, "nmi": 0}
    assert {name: float(value) for name, value in scores.items()} == pytest.approx(expected)
    assert "4 nodes are in both" in summary


def test_overlaps_have_no_nmi_and_other_nodes_stay_out_of_it(compare):
    _, scores, summary = compare({"0.circles": "circle0\t1\t2\ncircle1\t2\t3\n", "b.txt": "1 0\n2 0\n3 1\n"})
    assert ("nmi" in scores, scores["recall"], "overlap" in summary) == (False, "0.75", True)
    _, scores, summary = compare({"a.txt": "1 0\n2 1\nbob 1\n", "b.txt": "1 0\n2 1\n"})
    assert (scores["nmi"], scores["recall"], "those alone" in summary) == ("1.0", "0.75", True)


def test_output_files(compare, tmp_path):
    files = {"a.txt": "1 0\n2 1\n", "b.txt": "1 5\n2 6\n"}
    assert compare(files, "-o", "out.json")[:2] == compare(files, "-o", "out.tsv")[:2] == (0, {})
    assert json.loads((tmp_path / "out.json").read_text())["rber"] == 1
    assert "rber\t1.0\n" in (tmp_path / "out.tsv").read_text()
    assert compare(files, "-o", "out.png")[0] == 2


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.csv", "node,community\n1,0\n2,0\n2,1\n3,1\n4,\n"),
        ("a.csv", "\ufeffClubs of 1977\r\n\r\nCommunity;Node\r\na;1\r\na;2\r\nb;2\r\nb;3\r\nNA;4\r\n"),
        ("a.csv", "Id,Label,modularity_class\n1,Ann,0\n2,Bo,0\n2,Bo,1\n3,Cy,1\n"),
        ("a.csv", ",node,community\n0,1,0\n1,2,0\n2,2,1\n3,3,1\n"),
        ("a.csv", "Knoten,Gruppe\n1,x\n2,x\n2,y\n3,y\n"),
        ("a.csv", "user,node,community\n9,1,0\n9,2,0\n9,2,1\n9,3,1\n"),
        ("a.csv", "node,community\n1,0\n2,0\nnode,community\n2,1\n3,1\n"),
        ("a.txt", "# node label\n1 0\n2\t0\n\n2  1\n3 1"),
        ("a.txt", "circle0\t1\t2\ncircle1\ncircle2\t2\t3\n"),
        ("a.circles", "old friends\t1\t2\nnobody yet\nwork\t2\t3\t\n"),
        ("a.circles", "7 1 2\n8 2 3\n"),
    ],
)
def test_forms_of_one_cover(tmp_path, name, text):
    (tmp_path / name).write_bytes(text.encode())
    assert read_communities(tmp_path / name) == [{"1", "2"}, {"2", "3"}]


@pytest.mark.parametrize("ending", ["csv", "tsv", "txt", "json", "graphml"])
@given(st.lists(st.text("ab1 ,;'\"=-#%é", max_size=4) | st.integers(-2, 2), min_size=3, max_size=6, unique_by=str))
def test_what_we_write_comes_back(tmp_path, ending, labels):
    communities = [set(labels[:2]), set(labels[2:])]
    gnfast.write(gnfast.Graph([labels[:2]], nodes=labels), tmp_path / f"a.{ending}", communities=communities)
    found = read_communities(tmp_path / f"a.{ending}")
    assert sorted(map(sorted, found)) == sorted(sorted(map(str, community)) for community in communities)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1 0\n2 0 7\n", r"line 2: expected a node and its community.*\.circles"),
        ("0\n1\n1\n", "line 1: .* got only '0'"),
        ("node,community\n1,0\n,1\n", "line 3"),
        ("1,0\n2,0\n3 1\n4,1\n", "line 3: '3 1' lacks the delimiter"),
        ("source,target\n1,2\n", "holds edges"),
        ("user,node,community\n8,1,0\n9,1,0\n", "line 3: a second user"),
        ("node,community\n", "holds no communities"),
        ("", "holds no communities|empty"),
    ],
)
def test_bad_files(text, message):
    with pytest.raises(GraphError, match=message):
        read_communities(io.StringIO(text))


def test_files_about_different_nodes_are_one_line_and_status_2(compare):
    status, _, errors = compare({"a.txt": "1 0\n", "b.txt": "ann 0\n"})
    assert (status, errors) == (2, "gnfast: A and B share no node: A has '1', and B has 'ann'\n")


def test_a_row_of_totals():
    with pytest.warns(UserWarning, match="line 4: 'Total' was taken for a row of totals"):
        assert read_communities(io.StringIO("node,community\n1,2\n2,3\nTotal,5\n")) == [{"1"}, {"2"}]
    with pytest.warns(UserWarning, match="'Total' was read as a node"):
        assert read_communities(io.StringIO("node,community\nBP,2\nEni,3\nTotal,5\n"))[-1] == {"Total"}
    with warnings.catch_warnings(action="error"):
        assert read_communities(io.StringIO("node,community\nBP,7\nEni,3\nTotal,3\n")) == [{"BP"}, {"Eni", "Total"}]


def test_a_default_community_applies():
    key = '<key id="c" for="node" attr.name="community" attr.type="int"><default>0</default></key>'
    nodes = '<node id="a"/><node id="b"><data key="c">1</data></node><node id="c"><data key="c">0</data></node>'
    assert read_communities(io.StringIO(f"<graphml>{key}<graph>{nodes}</graph></graphml>")) == [{"a", "c"}, {"b"}]


def test_real_circles(data):
    circles = read_communities(data / "ego-facebook" / "3980.circles")
    assert (len(circles), circles[0]) == (17, {"3989", "4009"})


def test_communities_by_the_name_of_an_attribute(compare):
    nodes = [{"id": node, "club": "xxyy"[node], "community": 0} for node in range(4)]
    graph = json.dumps({"directed": True, "nodes": nodes, "edges": [{"source": 0, "target": 1}]})
    status, scores, _ = compare({"a.json": graph, "b.txt": "0 1\n1 1\n2 0\n3 0\n"}, "--truth-column", "club")
    assert (status, float(scores["nmi"])) == (0, 1)
    status, _, errors = compare({"a.json": graph, "b.json": graph}, "--found-column", "age")
    assert (status, "'age' is not a column" in errors) == (2, True)
