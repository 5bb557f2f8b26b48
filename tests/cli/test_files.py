"""Where files come from, what bounds them, and the commands that show them."""

import bz2
import gzip
import io
import lzma
import os
import signal
import subprocess
import sys
import tarfile
import time
import tracemalloc
import warnings
import zipfile

import networkx as nx
import pytest

import gnfast
from gnfast import GraphError
from gnfast._cli import main
from gnfast._cli.files import unused_weights_note
from gnfast._readers import limits
from gnfast._readers.examples import EXAMPLES

CONTENT, EDGES = b"1 2\n2 3\n", ((1, 2), (2, 3))


def zipped(content, *others):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name in ("folder/graph.txt", *others):
            archive.writestr(name, content)
    return file.getvalue()


def tarred():
    file = io.BytesIO()
    with tarfile.open(fileobj=file, mode="w:bz2") as archive:
        archive.addfile(tarfile.TarInfo("graph.txt"))
    return file.getvalue()


PACKERS = [gzip.compress, bz2.compress, lzma.compress, zipped]


@pytest.mark.parametrize(
    "pack", [bytes, *PACKERS, lambda content: zipped(content, "readme.html", "__MACOSX/._graph.txt")]
)
def test_packed_files_from_any_source(pack, tmp_path, monkeypatch):
    path = tmp_path / "misleading.graphml"
    path.write_bytes(pack(CONTENT))
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(pack(CONTENT))))
    with path.open("rb") as file:
        assert [gnfast.as_graph(source).edges for source in (path, str(path), file, "-")] == [EDGES] * 4
        assert not file.closed


def test_text_file_objects_and_the_arguments_of_graph():
    graph = gnfast.Graph(io.StringIO("é b 1\nb é 2\né b 4\n"), directed=True, repeated="sum")
    assert (graph.edges, graph.data["weight"].tolist()) == ((("é", "b"), ("b", "é")), [5, 2])


@pytest.mark.parametrize("pack", PACKERS)
def test_a_truncated_archive(pack):
    with pytest.raises(GraphError, match="truncated or damaged"):
        gnfast.read(io.BytesIO(pack(CONTENT * 50)[:-9]))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is empty"),
        (b" \r\n\n", "is empty"),
        (bytes(range(256)), "binary"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "binary"),
        (CONTENT * 2000 + b"\0\0\0", "NUL"),
        ("a é\né b\n".encode() + b"b \xe9\n" + "c ü\n".encode(), "line 3: is not valid utf-8"),
        (zipped(CONTENT, "other.txt"), "holds 2 data files"),
        (zipped(CONTENT, "[Content_Types].xml"), "spreadsheet"),
        (tarred(), "tar archive"),
        (b"p edge 90000000000 1\ne 1 2\n", "90,000,000,000 nodes, more than the limit"),
        (b"p edge 2 90000000000\ne 1 2\n", "90,000,000,000 edges are more than the limit"),
        (b"p edge 1000000000 1\ne 1 2\n", "only a header"),
        (b"*Vertices 1000000000\n*Edges\n", "only a header"),
        (b"*Vertices 90000000000\n", "more than the limit"),
        (b"%%MatrixMarket\n1000000000 1000000000 0\n", "only a header"),
        (b"%%MatrixMarket matrix array real general\n1000000000 1000000000\n1\n", "truncated"),
        (b"1000000000 1\n2\n1\n", "only a header"),
        (b"90000000000 1\n2\n1\n", "more than the limit"),
        (b"1000000000 1000000000 1\n1 2\n", "only a header"),
        (b"graph [" + b" a [" * 10_000, "nested deeper"),
        (b"<graphml>" + b"<a>" * 10_000, "nested deeper"),
        (b"[" * 100_000, "nested too deeply"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refused_in_one_line_and_little_memory(content, cause, tmp_path, capsys):
    path = tmp_path / "input"
    path.write_bytes(content)
    tracemalloc.start()
    try:
        status, peak = main(["info", str(path)]), tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    (line,) = capsys.readouterr().err.splitlines()
    assert status == 2
    assert line.startswith(f"gnfast: {path}")
    assert cause in line
    assert peak < 50e6


def test_a_missing_file_and_a_folder(tmp_path):
    with pytest.raises(GraphError, match="absent: no such file") as caught:
        gnfast.read(tmp_path / "absent")
    assert isinstance(caught.value, FileNotFoundError)
    with pytest.raises(GraphError, match="cannot be opened"):
        gnfast.read(tmp_path)


@pytest.mark.parametrize(
    "start", [b"1 2\n3 ", b'<graphml><graph><node id="', b'<graphml><graph><node id="a"><data key="name">']
)
def test_the_length_of_a_line_is_bounded(start, monkeypatch):
    monkeypatch.setattr(limits, "MAX_LINE", 2**20)
    with pytest.raises(GraphError, match="longer than the limit"):
        gnfast.read(io.BytesIO(start + b"4" * 5 * 2**20))


def test_unpacking_is_bounded(monkeypatch):
    monkeypatch.setattr(limits, "FREELY_UNPACKED", 2**20)
    with pytest.raises(GraphError, match="200 times its size"):
        gnfast.read(io.BytesIO(gzip.compress(CONTENT * 2**19)))
    with pytest.raises(GraphError, match="packed more than 3 times"):
        gnfast.read(io.BytesIO(gzip.compress(gzip.compress(gzip.compress(gzip.compress(CONTENT))))))


COUNTED = {
    "mtx": "%%MatrixMarket matrix coordinate pattern symmetric\n4 4 3\n2 1\n3 2\n4 3\n",
    "dimacs": "p edge 5 5\ne 1 2\ne 2 3\ne 3 4\ne 4 5\ne 5 1\n",
    "metis": "4 3\n2\n1 3\n2 4\n3\n",
    "gml": "graph [ node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 ] ]\n",
    "graphml": '<graphml><graph><edge source="a" target="b"/></graph></graphml>\n',
    "json": '{"edges": [{"source": "a", "target": "b"}]}\n',
}


@pytest.mark.parametrize("format", COUNTED)
def test_every_truncation_is_noticed_where_the_format_allows(format):
    content = COUNTED[format]
    assert gnfast.read(io.StringIO(content)).m
    for length in range(len(content) - 1):
        with pytest.raises(GraphError):
            gnfast.read(io.StringIO(content[:length]), format=format)


@pytest.mark.skipif(sys.platform == "win32", reason="needs setitimer")
@pytest.mark.parametrize(("start", "row"), [(b"", b"1 2\n"), (b"", b"a b\n"), (b"<graphml><graph>", b'<node id="a"/>')])
def test_ctrl_c_stops_a_long_read(start, row, no_collections):
    class Long:
        ahead, count = start, 0

        def read(self, size):
            data, self.ahead, self.count = self.ahead + row * (size // len(row) + 1), b"", self.count + 1
            return data if self.count < 200 else b""

    previous = signal.signal(signal.SIGALRM, signal.default_int_handler)
    source, began = Long(), time.process_time()
    try:
        signal.setitimer(signal.ITIMER_REAL, 0.05)
        with pytest.raises(KeyboardInterrupt):
            gnfast.read(source)
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, previous)
    assert source.count < 200
    assert time.process_time() - began < 0.6


def test_info(tmp_path, capsys):
    path = tmp_path / "ties.csv.gz"
    path.write_bytes(gzip.compress(b"note;From;To;km\nx;a;b;1,5\nx;b;a;2\nx;c;c;3\nx;C;d;4\n"))
    assert main(["info", str(path)]) == 0
    facts = {name: fact.strip() for name, fact in (line.split(":", 1) for line in capsys.readouterr().out.splitlines())}
    assert facts["format"] == "csv, gzip"
    assert facts["columns"] == "source: From, target: To"
    assert facts["edge text"] == "note (1 value, such as 'x')"
    assert [facts[name][0] for name in ("nodes", "edges", "components", "repeats", "self-loops")] == list("53311")
    assert facts["weights"] == "km (from 1.5 to 4; repeats disagree, so its use needs --repeated)"
    assert facts["look-alike"] == "'c' and 'C' are different nodes"


def test_every_option_has_a_flag(tmp_path, capsys):
    path = tmp_path / "ties"
    path.write_bytes("!é\nw\tp\tq\n1.500\t1\t2\n".encode("cp850"))
    flags = (
        "--format csv --columns q,1 --header --delimiter tab --decimal , --comments ! --labels text --encoding cp850"
    )
    with warnings.catch_warnings(action="error"):
        assert main(["info", str(path), *flags.split(), "--directed", "--repeated", "sum"]) == 0
    assert "first edge: '2' and '1'\nweights:    w (from 1500 to 1500)" in capsys.readouterr().out


def test_the_example_is_zacharys_club(capsys):
    assert set(EXAMPLES["karate"]) == set(nx.karate_club_graph().edges)
    assert (main(["info", "--example", "karate"]), main(["info"])) == (0, 2)
    assert "edges:      78" in capsys.readouterr().out


def test_unused_weights_are_mentioned():
    assert unused_weights_note(gnfast.Graph([(0, 1)])) is None
    assert "--length 'in km' " in unused_weights_note(gnfast.Graph([(0, 1)], data={"in km": [2]}))


def test_a_closed_pipe_is_not_an_error():
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-m", "gnfast", "info", "--example", "karate"]
    result = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (result.returncode, result.stderr) == (0, b"")
