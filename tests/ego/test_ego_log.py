import gzip
import io
import pickle
import tracemalloc
from collections import Counter

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gnfast import Graph, GraphError, ego

pytestmark = pytest.mark.kernel

KINDS = ["message", "comment", "like"]
ROWS = [(1, 2, "message", 3), (2, 1, "like", 1), (2, 3, "comment", 2), (1, 2, "message", 1)]
COUNTS = {(1, 2): (4, 0, 1), (2, 3): (0, 2, 0)}
PLAIN = "".join(",".join(map(str, row)) + "\n" for row in ROWS)
HEADER = "sender,receiver,kind,count\n"

people = st.integers(0, 6)


@given(
    st.lists(st.tuples(people, people, st.sampled_from(KINDS), st.integers(0, 9)), min_size=1),
    st.none() | st.lists(st.tuples(people, people)),
    st.none() | st.integers(0, 12),
)
@pytest.mark.filterwarnings("ignore:none of the log")
def test_counts_match_a_counter(rows, edges, limit):
    about_friends = [row for row in rows if edges is None or set(row[:2]) in map(set, edges)]
    sums = Counter()
    for u, v, kind, count in about_friends:
        sums[frozenset((u, v)), kind] += count
    totals = {pair: tuple(sums[pair, kind] for kind in KINDS) for pair, _ in sums}
    found = ego.count_interactions(iter(rows), graph=edges, max_messages=limit)
    kept, outliers = ({frozenset(pair): sent for pair, sent in part.items()} for part in (found, found.outliers))
    assert kept | outliers == totals
    assert set(outliers) == {pair for pair in totals if limit is not None and totals[pair][0] > limit}
    assert (len(found), found.rows) == (len(totals) - len(outliers), len(rows))
    assert found.not_friends == len(rows) - len(about_friends)
    assert all(found[v, u] == found[u, v] for u, v in found)


def test_many_batches():
    pairs = np.random.default_rng(0).integers(0, 500, (70_000, 2)).tolist()
    found = ego.count_interactions((u, v, "like") for u, v in pairs)
    assert {frozenset(pair): sent[2] for pair, sent in found.items()} == Counter(map(frozenset, pairs))


def test_memory_does_not_follow_the_rows(monkeypatch):
    monkeypatch.setattr("gnfast.ego._log.BATCH", 1000)

    def peak(rows):
        tracemalloc.start()
        try:
            assert ego.count_interactions(ROWS[1] for _ in range(rows))[1, 2] == (0, 0, rows)
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    assert peak(20_000) < 1.2 * peak(5_000)


@pytest.mark.parametrize(
    "content",
    [
        PLAIN.encode(),
        gzip.compress((HEADER + PLAIN).encode()),
        (HEADER + PLAIN).replace("\n", "\r\n").encode("utf-8-sig"),
        (HEADER + PLAIN).replace(",", "\t").upper().encode("utf-16"),
        ("Export of May\n\n" + HEADER + PLAIN + ",,,\n").replace(",", ";").encode(),
        ("# a log\n" + PLAIN).replace(",", " ").encode(),
        b'"1", "2", Messages ,4.0\n2,1,like\n2,3,comment,\n3,2,comment\n',
        b",Time,Type,To,From,N\n0,1700000000,message,2,1,4\n1,9,like,1,2,1\n2,9,comment,3,2,2\n",
        b"1,2.0,message,4.0E+00\n2,1.0,like,1\n2,3.0,comment,2\n",
        b"user_a,user_b,action,count\n" + PLAIN.encode(),
        (HEADER + PLAIN[:14] + HEADER + PLAIN[14:]).encode(),
    ],
)
@pytest.mark.filterwarnings("error")
def test_logs_as_people_save_them(content, tmp_path):
    (tmp_path / "log").write_bytes(content)
    assert dict(ego.count_interactions(tmp_path / "log")) == COUNTS == dict(ego.count_interactions(io.BytesIO(content)))


@pytest.mark.parametrize("columns", [("von", "AN", "art", "zahl"), (0, 1, 2, 3), ("von", 1, "art", 3)])
def test_named_columns(columns):
    assert dict(ego.count_interactions(io.StringIO("von,an,art,zahl\n" + PLAIN), columns=columns)) == COUNTS


@pytest.mark.parametrize("library", ["pandas", "polars", "pyarrow"])
@pytest.mark.parametrize("names", [["kind", "count", "sender", "receiver"], ["c", "d", "a", "b"]])
def test_tables(library, names):
    module = pytest.importorskip(library)
    columns = dict(zip(names[2:] + names[:2], map(list, zip(*ROWS, strict=True)), strict=True))
    ordered = {name: columns[name] for name in names} if "kind" in names else columns
    assert dict(ego.count_interactions((module.table if library == "pyarrow" else module.DataFrame)(ordered))) == COUNTS


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1,2,poke\n1,2,like\n", "line 1: unknown kind 'poke'"),
        (HEADER + "\n1,2,like\n1,2,poke\n", "line 4: unknown kind 'poke'"),
        ("1,2,like\n1,2\n", "line 2: the row is short"),
        ("1,2\n1,2,like\n", "line 1: the row is short"),
        ("1,2,like\n,2,like\n", "line 2: the sender is missing"),
        ("1,2,like,1\n1,2,like,1,1\n", "line 2: the row has 5 fields"),
        ("1,2,like,-1\n", "line 1: '-1' is no count"),
        ("1;2;like;1.000\n", "line 1: '1.000' is no count"),
        ("1,2,like,1700000000\n", "holds no counts"),
    ],
)
def test_bad_files(text, message):
    with pytest.raises(GraphError, match=message):
        ego.count_interactions(io.StringIO(text))


@pytest.mark.parametrize(
    "row", [(1, 2), (1, None, "like"), ([1], 2, "like"), (1, 2, "like", 0.5), (1, 2, 3), "1 2 like", 5, {"a": 1}]
)
def test_bad_rows(row):
    with pytest.raises(GraphError, match="log, row 1: "):
        ego.count_interactions([(1, 2, "like"), row])


@pytest.mark.parametrize(("written", "count"), [("1,200", 1200), ("1 200 000", 1_200_000), ("12'000", 12_000)])
def test_counts_in_groups_of_thousands(written, count):
    assert ego.count_interactions(io.StringIO(f"1\t2\tlike\t{written}\n"))[1, 2] == (0, 0, count)


@pytest.mark.parametrize(
    "log", [iter(()), pd.DataFrame(columns=["sender", "receiver", "kind"])], ids=["used up", "frame"]
)
def test_an_empty_log_warns(log):
    with pytest.warns(UserWarning, match="no rows"):
        assert not ego.count_interactions(log)


def test_doubts_are_warnings():
    with pytest.warns(UserWarning, match="no rows"):
        assert not ego.count_interactions(io.StringIO(HEADER))
    with pytest.warns(UserWarning, match="same ids"):
        assert ego.count_interactions(ROWS, graph=[("a", "b")]).not_friends == 4
    with pytest.warns(UserWarning, match="'amount' was not used"):
        assert ego.count_interactions(io.StringIO("from,to,kind,amount\n" + PLAIN))[1, 2] == (2, 0, 1)


def test_ids_match_whether_they_were_read_as_text_or_as_integers():
    graph = Graph([("1", "2"), ("2", "bob"), ("007", "2")])
    assert ego.interaction_strength(graph, ego.count_interactions(io.StringIO("1,2,comment,4\n7,2,comment,4\n"))) == (
        pytest.approx([0.55, 0.01, 0.01])
    )
    assert dict(ego.count_interactions(io.StringIO(PLAIN + "1,bob,like\n"), graph=[(1, 2), (2, 3)])) == COUNTS


@pytest.mark.parametrize("name", ["counts.json", "counts.json.gz"])
def test_saving_and_loading(name, tmp_path):
    rows = [*ROWS, ('Đức "x"', ("a", 1), "like"), ("1", 1.5, "like"), (8, 9, "message", 99)]
    counts = ego.count_interactions(rows, max_messages=50)
    counts.save(tmp_path / name)
    assert (tmp_path / name).read_bytes().startswith(b"\x1f\x8b" if name.endswith("gz") else b"{")
    for copy in ego.Interactions.load(tmp_path / name), pickle.loads(pickle.dumps(counts)):
        assert (copy, dict(copy.outliers), repr(copy)) == (counts, {(8, 9): (99, 0, 0)}, repr(counts))


VERSION_1 = """{"format": "gnfast-interactions", "version": 1, "rows": 9, "not_friends": 2,
"outliers": [
{"pair": [1, 3], "messages": 900, "comments": 0, "likes": 0}],
"pairs": [
{"pair": [1, "b"], "messages": 150, "comments": 2, "likes": 10}]}
"""


def test_a_version_1_file_opens():
    counts = ego.Interactions.load(io.StringIO(VERSION_1))
    assert (counts["b", 1], counts.outliers[1, 3], counts.rows, counts.not_friends) == ((150, 2, 10), (900, 0, 0), 9, 2)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"version": 1', '"version": 2', "upgrade gnfast"),
        ("gnfast-", "", "no saved interactions"),
        ("10}]}", "10", "line 6: .* not JSON"),
        ("150", "NaN", "damaged"),
        ('[1, "b"]', "[1, {}]", "damaged"),
        ('"pairs"', '"pears"', '"pairs" is missing'),
    ],
)
def test_damaged_files(old, new, message):
    with pytest.raises(GraphError, match=message):
        ego.Interactions.load(io.StringIO(VERSION_1.replace(old, new)))


def test_a_row_that_was_taken_for_a_comment_is_named():
    with pytest.warns(UserWarning, match="line 3: '#N/A,2,like,1' was taken for a comment"):
        assert ego.count_interactions(io.StringIO(f"{HEADER}1,2,like,1\n#N/A,2,like,1\n2,3,like,1\n")).rows == 2
    assert ego.count_interactions(io.StringIO(f'{HEADER}1,2,like,1\n"#tag",2,like,1\n')).rows == 2
