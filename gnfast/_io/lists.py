"""CSV, TSV, edge lists and adjacency lists."""

from __future__ import annotations

import io
from collections.abc import Iterator

import numpy as np

from gnfast._edges.columns import is_text
from gnfast._io.document import Document, Field, numerals
from gnfast._io.spelling import among_blanks, in_csv
from gnfast._readers.files import parse
from gnfast._readers.parsed import Options
from gnfast._readers.text.source import open_text
from gnfast._utils.errors import GraphError
from gnfast._utils.messages import warn


def table(document: Document, delimiter: str) -> Iterator[str]:
    columns = document.edge_columns
    yield delimiter.join([*document.header(), *map(in_csv, columns)]) + "\n"
    fields = [Field(column, in_csv, gap="" if is_text(column) else "nan") for column in columns.values()]
    yield from document.edge_lines(delimiter, fields)


def edge_list(document: Document) -> Iterator[str]:
    _warn_of_quotes(document)
    columns = document.edge_columns
    if list(columns) not in ([], ["weight"]) or _could_mislead(document):
        # igraph takes no comments, so only a file that needs this line gets it.
        yield " ".join(["# source target", *map(among_blanks, columns)]) + "\n"
    fields = [Field(column, among_blanks, gap="nan") for column in columns.values()]
    yield from document.edge_lines(" ", fields)
    yield from _findings_as_comments(document)


def _could_mislead(document: Document) -> bool:
    """Whether the first rows, with no header, would be read as anything but these edges, or raise a doubt."""
    first = document.ends[:2000]
    columns = [list(map(document.labels.__getitem__, side)) for side in first.T.tolist()]
    columns += [numerals(values[: len(first)], {}) for values in document.edge_columns.values()]
    trial = io.StringIO("\n".join(map(" ".join, zip(*columns, strict=True))))
    try:
        with open_text(trial) as text:
            text.doubts = []
            parsed = parse(text, Options())
    except GraphError:
        return True
    return bool(text.doubts) or parsed.format != "edgelist" or len(parsed.rows.ends) != len(first)


def adjacency_list(document: Document) -> Iterator[str]:
    _warn_of_quotes(document)
    yield f"# {'directed ' * document.directed}adjacency list\n"
    labels, (tails, heads) = document.labels, document.ends.T
    neighbours = heads[np.argsort(tails, kind="stable")]
    bounds = [0, *np.cumsum(np.bincount(tails, minlength=len(labels))).tolist()]
    for node, label in enumerate(labels):
        yield " ".join([label, *map(labels.__getitem__, neighbours[bounds[node] : bounds[node + 1]].tolist())]) + "\n"
    yield from _findings_as_comments(document)


def _warn_of_quotes(document: Document) -> None:
    if any(label[0] == '"' or "#" in label for label in document.labels):
        warn(
            f"{document.name}: labels with spaces, quotes or # are misread from this format by other programs; "
            "CSV is safe"
        )


def _findings_as_comments(document: Document) -> Iterator[str]:
    if findings := document.findings:
        yield f"# {' '.join(findings.header)}\n"
        yield from findings.lines(document.labels, " ", "# ")
