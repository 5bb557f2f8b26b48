"""From a file in any of the formats to rows."""

from __future__ import annotations

import numbers
from collections import defaultdict
from dataclasses import replace
from typing import Any

import numpy as np

from gnfast._edges.entries import both_ways
from gnfast._edges.rows import Rows
from gnfast._readers.choices import DECIMAL_MARKS, LABEL_KINDS, READ_FORMATS
from gnfast._readers.formats.adjacency import read_adjacency_list, read_metis
from gnfast._readers.formats.counted import read_dimacs, read_matrix_market
from gnfast._readers.formats.edge_list import read_table
from gnfast._readers.formats.gml import read_gml
from gnfast._readers.formats.markup import read_xml
from gnfast._readers.formats.matrix import read_matrix
from gnfast._readers.formats.nodelink import read_json
from gnfast._readers.formats.pajek import read_pajek
from gnfast._readers.parsed import Options, Parsed
from gnfast._readers.sniff import format_of_rows, marked_format
from gnfast._readers.table.head import Head, first_lines
from gnfast._readers.text.source import TextSource, open_text
from gnfast._utils.errors import GraphError, check_choice
from gnfast._utils.messages import option, warn
from gnfast._utils.types import Label

_ROW_READERS = {"edgelist": read_table, "matrix": read_matrix, "adjlist": read_adjacency_list}
_MARKED_READERS = {
    "xml": read_xml, "graphml": read_xml, "gexf": read_xml, "gml": read_gml, "json": read_json, "pajek": read_pajek,
    "mtx": read_matrix_market, "dimacs": read_dimacs, "metis": read_metis,
}  # fmt: skip
_SYNONYMS = {"snap": "edgelist", "konect": "edgelist", "edges": "edgelist", "matrix-csv": "matrix", "net": "pajek"}


def checked_options(
    format: str | None = None,
    columns: Any = None,
    delimiter: str | None = None,
    header: bool | None = None,
    decimal: str | None = None,
    comments: str | None = None,
    labels: str | None = None,
) -> Options:
    if format is not None:
        format = check_choice("format", _SYNONYMS.get(str(format).lower(), str(format).lower()), READ_FORMATS)
    if columns is not None:
        pair = [] if isinstance(columns, str) or not np.iterable(columns) else list(columns)
        if len(pair) != 2 or not all(
            isinstance(c, str) or (isinstance(c, numbers.Integral) and int(c) >= 0) for c in pair
        ):
            raise GraphError(f"columns must be two names, or two positions from 0; got {columns!r}")
        columns = tuple(column if isinstance(column, str) else int(column) for column in pair)
    if delimiter is not None and not (isinstance(delimiter, str) and len(delimiter) == 1 and delimiter not in '"\r\n'):
        raise GraphError(f"delimiter must be one character other than a quote or a line end, got {delimiter!r}")
    if not (header is None or isinstance(header, bool)):
        raise GraphError(f"header must be True, False or None, got {header!r}")
    if not (comments is None or isinstance(comments, str)):
        raise GraphError(f"comments must be a string of the characters that start one, got {comments!r}")
    decimal = None if decimal is None else check_choice("decimal", decimal, DECIMAL_MARKS)
    labels = None if labels is None else check_choice("labels", labels, LABEL_KINDS)
    return Options(format, columns, delimiter, header, decimal, comments, labels)


def rows_of_file(source: Any, directed: bool, options: Options | None = None, encoding: str | None = None) -> Rows:
    with open_text(source, encoding) as text:
        parsed = parse(text, options or Options())
    if not directed and parsed.is_arc is not None and np.any(parsed.is_arc):
        warn(f"{text.name}: declares directions, which were dropped; {option('directed', True)} keeps them")
    return with_directions(parsed) if directed else parsed.rows


def with_directions(parsed: Parsed) -> Rows:
    """The rows as arcs: an edge that is declared undirected goes both ways."""
    if parsed.is_arc is None or np.all(parsed.is_arc):
        return replace(parsed.rows, directed=True)
    return both_ways(parsed.rows, np.logical_not(parsed.is_arc))


def parse(text: TextSource, options: Options) -> Parsed:
    lines, is_whole = first_lines(text)
    if is_whole and not any(map(str.strip, lines)):
        raise text.error("is empty")
    name = options.format or marked_format(text, lines)
    if name in _MARKED_READERS:
        if options.columns is not None:
            raise text.error(f"is not a table, so it has no columns to choose; or give {option('format', 'csv')}")
        return _MARKED_READERS[name](text, options)
    head = Head(text, options, lines, is_whole)
    if name is None or name in ("csv", "tsv"):
        name = format_of_rows(text, head, options)
    return read_metis(text, options) if name == "metis" else _ROW_READERS[name](text, head, options)


def communities_of_file(text: TextSource) -> list[set[Label]] | None:
    """The communities on the nodes of a GraphML, GEXF, GML or JSON graph. None, with nothing read, for other files."""
    if marked_format(text, first_lines(text)[0]) not in ("xml", "gml", "json"):
        return None
    parsed = parse(text, Options())
    if not parsed.communities:
        raise text.error("its nodes have no attribute named community")
    groups: dict[str, set[Label]] = defaultdict(set)
    for node, names in parsed.communities.items():
        for name in names:
            groups[name].add(parsed.rows.labels.items[node])
    return list(groups.values())
