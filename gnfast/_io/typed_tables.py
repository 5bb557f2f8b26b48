"""Excel and Parquet, whose cells have types, so that text is never taken for a number or a formula."""

from __future__ import annotations

import io
import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from gnfast._edges.columns import Column, is_text, plain_values
from gnfast._edges.labels import Labels
from gnfast._io.document import Document
from gnfast._utils.errors import import_optional
from gnfast._utils.messages import warn

MAX_SHEET_ROWS = 2**20 - 1  # below the header
_MAX_CELL = 2**15 - 1  # in units of UTF-16
_MAX_DIGITS = 15  # that Excel keeps of an integer


class _Exact(float):
    """XlsxWriter asks for 16 digits, and a float may need 17."""

    def __format__(self, _: str) -> str:
        return repr(float(self)).removesuffix(".0")


def _plain_labels(document: Document, limit: int) -> list[Any]:
    """The labels as integers if all are, and below `limit`; or else as text."""
    items: tuple[Any, ...] = document.nodes.items
    if all(
        isinstance(label, int | np.integer) and type(label) is not bool and abs(int(label)) < limit for label in items
    ):
        return list(map(int, items))
    return document.labels


def _ends(document: Document, labels: list[Any]) -> dict[str, list[Any]]:
    return {name: Labels(labels).take(side) for name, side in zip(document.header(), document.ends.T, strict=True)}


def workbook(document: Document) -> Iterator[bytes]:
    """The sheets `edges` and `nodes`, as Gephi imports them."""
    xlsxwriter = import_optional("xlsxwriter", "gnfast[excel]")
    labels = _plain_labels(document, 10**_MAX_DIGITS)
    sheets = {
        "edges": (_ends(document, labels), document.edge_columns),
        "nodes": ({"id": labels}, document.node_columns),
    }
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        for title, (keys, columns) in sheets.items():
            sheet = book.add_worksheet(title)
            sheet.freeze_panes(1, 0)
            for place, (name, values) in enumerate(
                [*keys.items(), *((n, plain_values(c)) for n, c in columns.items())]
            ):
                if any(is_too_long(value) for value in values if not isinstance(value, int | float)):
                    warn(f"{document.name}: {name} was cut to the {_MAX_CELL:,} characters that a cell holds")
                for row, value in enumerate([name, *values]):
                    _write_cell(sheet, row, place, value)
    yield file.getvalue()


def is_too_long(value: object) -> bool:
    return len(text := str(value)) > _MAX_CELL // 2 and len(text.encode("utf-16-le")) > 2 * _MAX_CELL


def _write_cell(sheet: Any, row: int, place: int, value: Any) -> None:
    if (type(value) is int and abs(value) < 10**_MAX_DIGITS) or (type(value) is float and math.isfinite(value)):
        sheet.write_number(row, place, _Exact(value))
    elif value is not None:
        sheet.write_string(row, place, str(value))


def parquet(document: Document) -> Iterator[bytes]:
    """The edges, or else the findings with the attributes of the nodes or edges that they are about."""
    arrow = import_optional("pyarrow", "gnfast[parquet]")
    plain = _plain_labels(document, 2**63)
    labels = arrow.array(plain, arrow.string() if plain is document.labels else arrow.int64())
    findings = document.findings
    if findings and findings.of_nodes:
        nodes = findings.keys[:, 0]
        columns = {
            "node": labels.take(nodes),
            findings.header[1]: arrow.array(findings.values, mask=findings.values < 0),
        }
        for name, column in document.node_columns.items():
            if name not in findings.of_nodes:
                columns[name] = _arrow_array(arrow, column, document.is_integer(name)).take(nodes)
    else:
        columns = {"source": labels.take(document.ends[:, 0]), "target": labels.take(document.ends[:, 1])}
        columns |= {name: _arrow_array(arrow, column) for name, column in document.edge_columns.items()}
        if findings:
            columns = {name: values.take(findings.edges) for name, values in columns.items()}
    file = io.BytesIO()
    import_optional("pyarrow.parquet", "gnfast[parquet]").write_table(arrow.table(columns), file)
    yield file.getvalue()


def _arrow_array(arrow: Any, column: Column, is_integer: bool = False) -> Any:
    if not is_text(column):
        return arrow.array(column, from_pandas=True).cast(arrow.int64() if is_integer else arrow.float64())
    values = column.tolist()
    if all(value is None or (type(value) is int and abs(value) < 2**63) for value in values):
        return arrow.array(values, arrow.int64())
    return arrow.array([None if value is None else str(value) for value in values], arrow.string())
