"""From a file in any of the formats to rows."""

from __future__ import annotations

import json
import numbers
from collections import defaultdict
from contextlib import suppress
from dataclasses import replace
from importlib import import_module
from typing import Any

import numpy as np

from gnfast._edges.columns import find_column, is_text
from gnfast._edges.entries import both_ways
from gnfast._edges.rows import Rows
from gnfast._readers.catalog import DECIMAL_MARKS, FORMATS, LABEL_KINDS, READ_FORMATS, SYNONYMS
from gnfast._readers.parsed import Options, Parsed, check_options
from gnfast._readers.sniff import marked_format
from gnfast._readers.text.numbers import spelled
from gnfast._readers.text.source import TextSource
from gnfast._readers.text.unpack import open_bytes
from gnfast._utils.errors import GraphError, check_choice
from gnfast._utils.messages import option, warn
from gnfast._utils.types import Label


def checked_options(
    format: str | None = None,
    columns: Any = None,
    delimiter: str | None = None,
    header: bool | None = None,
    decimal: str | None = None,
    comments: str | None = None,
    labels: str | None = None,
    sheet: Any = None,
    relation: Any = None,
    repeated: str | None = None,
) -> Options:
    if format is not None:
        format = check_choice("format", SYNONYMS.get(str(format).lower(), str(format).lower()), READ_FORMATS)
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
    sheet, relation = _name_or_position("sheet", sheet), _name_or_position("relation", relation)
    return Options(format, columns, delimiter, header, decimal, comments, labels, sheet, relation, repeated)


def _name_or_position(argument: str, value: Any) -> str | int | None:
    if value is None or isinstance(value, str):
        return value
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < 0:
        raise GraphError(f"{argument} must be a name, or a position from 0; got {value!r}")
    return int(value)


def rows_of_file(source: Any, directed: bool, options: Options | None = None, encoding: str | None = None) -> Rows:
    options = options or Options()
    parsed = parse_file(source, options, encoding)
    if not directed and parsed.is_arc is not None and np.any(parsed.is_arc):
        # Lengths as text mark a street network as OSMnx saves it, whose one-way streets matter.
        if options.length is not None and find_column(parsed.declared_text, options.length) is not None:
            return with_directions(parsed)
        warn(f"{parsed.origin['file']}: declares directions, which were dropped; {option('directed', True)} keeps them")
    return with_directions(parsed) if directed else parsed.rows


def with_directions(parsed: Parsed) -> Rows:
    """The rows as arcs: an edge that is declared undirected goes both ways."""
    if parsed.is_arc is None or np.all(parsed.is_arc):
        return replace(parsed.rows, directed=True)
    return both_ways(parsed.rows, np.logical_not(parsed.is_arc))


def parse_file(source: Any, options: Options, encoding: str | None = None) -> Parsed:
    with open_bytes(source) as stream:
        name = options.format or stream.container
        if name is not None and FORMATS[name].is_binary:
            check_options(stream, name, options)
            parsed, encodings = _read(FORMATS[name].module, stream, options), {}
        else:
            text = TextSource(stream, encoding)
            parsed = parse(text, options)
            encodings = {"encoding": text.encoding}
    parsed.origin = {"file": stream.name, "format": ", ".join([parsed.format, *stream.packings])} | encodings
    return parsed


def parse(text: TextSource, options: Options) -> Parsed:
    marked = marked_format(text)
    if (name := options.format or marked) is None:
        return _read("delimited", text, options)
    check_options(text, name, options)
    return _read(FORMATS[name].module, text, options)


def _read(module: str, source: Any, options: Options) -> Parsed:
    parsed: Parsed = import_module(f"gnfast._readers.formats.{module}").read(source, options)
    return parsed


def communities_of_file(text: TextSource) -> list[set[Label]] | None:
    """The communities on the nodes of a graph whose format has attributes. None, with nothing read, for other files."""
    if text.delimiter or marked_format(text) not in ("graphml", "gexf", "gml", "json", "dot"):
        return None
    text.doubts = []  # they concern the edges, or name options that only reading a graph has
    rows = parse(text, Options()).rows
    columns = {name.lower().replace("_", " "): column for name, column in rows.node_data.items()}
    groups: dict[str, set[Label]] = defaultdict(set)
    placed: set[Label] = set()
    for title in filter(columns.__contains__, ("communities", "community", "modularity class")):
        column = columns[title]
        for label, said in zip(
            rows.labels.items, column if is_text(column) else map(spelled, column.tolist()), strict=True
        ):
            if label not in placed and said is not None and said != "":
                placed.add(label)
                for name in _community_names(said, are_several=title == "communities"):
                    groups[name].add(label)
    if not groups:
        raise text.error("its nodes have no attribute named community")
    return list(groups.values())


def _community_names(said: Any, *, are_several: bool) -> list[str]:
    if are_several and isinstance(said, str) and said.startswith("["):
        with suppress(ValueError, RecursionError):
            said = json.loads(said)
    if isinstance(said, list):
        return list(map(str, said))
    return str(said).split() if are_several else [str(said).strip()]
