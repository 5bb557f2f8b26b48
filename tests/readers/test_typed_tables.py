"""Workbooks and Parquet files."""

import datetime
import gzip
import io
import sys

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import xlsxwriter

from gnfast import Graph, GraphError, ego, write
from gnfast._cli.community_files import read_communities
from gnfast._readers import limits
from gnfast._readers.tables import read_columns

from sketches import listed, read, sketch

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

EDGES = [["From", "To", "km"], [1, 2, 1.5], [2, 3, "2"]]


def workbook(corner=(0, 0), **sheets):
    options = {"strings_to_formulas": False, "default_date_format": "yyyy-mm-dd", "in_memory": True}
    with xlsxwriter.Workbook(file := io.BytesIO(), options) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for place, row in rows.items() if isinstance(rows, dict) else enumerate(rows):
                sheet.write_row(corner[0] + place, corner[1], row)
    return file.getvalue()


def parquet(**columns):
    pq.write_table(pa.table(columns), file := io.BytesIO())
    return file.getvalue()


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        (EDGES, "1-2:1.5 2-3:2"),
        ([["Roads; all of them"], [], *EDGES], "1-2:1.5 2-3:2"),
        ([["source", "target"], ['a, "b"', " #c "], ["'=d", "=e"]], 'a, "b"-#c \'=d-=e'),
        ([[None, "a", "b"], ["a", 0, 2], ["b", 2, None]], "a-b:2"),
        ([[None, "x", "y", "z"], ["a", 1, None, None], ["b", None, 1, 1]], "a-x b-y b-z"),
        ([["from;to"], ["1;2"]], "1-2"),
    ],
)
@pytest.mark.parametrize("corner", [(0, 0), (3, 2)])
def test_a_sheet_is_read_like_a_table(rows, expected, corner):
    assert sketch(read(workbook(corner, Empty=[], Data=rows))) == expected


def test_sheets_are_chosen_by_name_or_position():
    content = workbook(Old=EDGES[:2], New=EDGES)
    with pytest.raises(GraphError, match=r"2 sheets \('Old', 'New'\).*sheet="):
        read(content)
    assert [read(content, sheet=sheet).m for sheet in ("Old", "new", 0, "1")] == [1, 2, 1, 2]
    with pytest.raises(GraphError, match="no sheet 'x'"):
        read(content, sheet="x")
    with pytest.warns(UserWarning, match="only 'Roads' was read.*sheet="):
        assert read(workbook(About=[["by", "me"]], Roads=EDGES)).m == 2


def test_a_sheet_of_nodes_comes_along():
    nodes = [["Id", "Founded"], [3, datetime.date(1900, 5, 1)], [2, None], [1, None], [4, None]]
    graph = read(workbook(Nodes=nodes, Roads=EDGES))
    assert (graph.nodes, listed(graph.node_data)) == ((3, 2, 1, 4), {"Founded": ["1900-05-01", None, None, None]})


def test_our_own_sheet_of_labels_alone_is_not_split(tmp_path):
    graph = Graph([("a # b", 'say "hi"')], nodes=[" lead", "a # b", 'say "hi"'])
    write(graph, tmp_path / "g.xlsx")
    assert read((tmp_path / "g.xlsx").read_bytes()).nodes == graph.nodes


def test_errors_name_the_sheet_and_the_row():
    with pytest.raises(GraphError, match="graph, sheet 'Data', row 6: 'heavy'"):
        read(workbook((2, 1), Data=[["from", "to", "weight"], [1, 2, 3], [1, 3, 3], [2, 3, "heavy"]]))


def test_a_stray_cell_cannot_exhaust_the_memory():
    with pytest.raises(GraphError, match="spans 1,000,001 rows and 16,001 columns"):
        read(workbook(Data={0: ["a", "b"], 10**6: [None] * 16_000 + [1]}))


def test_parquet_keeps_types_and_takes_columns():
    content = parquet(km=[1.5, None], kind=["rail", None], b=["7", "8"], a=["8", "9"])
    graph = read(gzip.compress(content), columns=("a", 2))
    assert (graph.edges, listed(graph.data)) == ((("8", "7"), ("9", "8")), {"km": [1.5, None]})
    assert listed(graph.edge_text) == {"kind": ["rail", None]}
    frame = pd.DataFrame({"u": [1, 2], "v": [2, 3]}, index=[5, 9])
    assert (sketch(read(frame.to_parquet())), read(frame.to_parquet(), labels="text").nodes) == (
        "1-2 2-3",
        tuple("123"),
    )


def test_parquet_is_bounded_like_other_packings(monkeypatch):
    monkeypatch.setattr(limits, "FREELY_UNPACKED", 2**20)
    with pytest.raises(GraphError, match="200 times its size"):
        read(parquet(source=pa.repeat(1, 10**6), target=pa.repeat(2, 10**6)))


@pytest.mark.parametrize(
    ("content", "module", "extra"),
    [(workbook(Data=EDGES), "python_calamine", "excel"), (parquet(u=[1], v=[2]), "pyarrow.parquet", "parquet")],
    ids=["xlsx", "parquet"],
)
def test_damage_and_a_missing_library(content, module, extra, monkeypatch):
    with pytest.raises(GraphError, match=r"^graph: .*damaged"):
        read(content[:-30])
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(ImportError, match=rf"install.*gnfast\[{extra}\]"):
        read(content)


def test_other_tables_come_from_these_files_too():
    columns = {"node": [1, 2], "community": ["a", "b"]}
    for content in (workbook(Data=[list(columns), [1, "a"], [2, "b"]]), parquet(**columns)):
        assert read_columns(io.BytesIO(content)) == {"node": ["1", "2"], "community": ["a", "b"]}
        assert read_communities(io.BytesIO(content)) == [{"1"}, {"2"}]
    log = parquet(sender=[1], receiver=[2], kind=["like"], count=[3])
    assert dict(ego.count_interactions(io.BytesIO(log))) == {(1, 2): (0, 0, 3)}


def test_a_row_of_totals_below_a_matrix_is_pointed_out():
    rows = [["", "Mon", "Tue", "Wed"], ["Ann", 1, 0, 1], ["Bob", 0, 1, 1], ["Eve", 0, 0, 1], ["Dan", 1, 0, 0]]
    assert read(workbook(days=rows)).n == 7
    with pytest.warns(UserWarning, match="'Total' was read as a node"):
        assert read(workbook(days=[*rows, ["Total", 2, 1, 3]])).n == 8
