"""JSON in the node-link form of NetworkX and D3, and in the form of Cytoscape."""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace

from gnfast._edges.columns import Column, is_known, is_text, objects
from gnfast._io.document import Document, Field
from gnfast._io.spelling import in_json
from gnfast._readers.formats.nodelink import VERSION, VERSION_KEY

_NUMBERS = {"inf": "1e999", "-inf": "-1e999"}


def _fields(columns: Mapping[str, Column]) -> list[Field]:
    """A missing value is left out, unless that would leave no trace of its column."""
    return [
        Field(column, in_json, f", {json.dumps(name)}: ", "", _NUMBERS, None if is_known(column).any() else "null")
        for name, column in columns.items()
    ]


def _listed(chunks: Iterable[list[str]]) -> Iterator[str]:
    for place, rows in enumerate(chunks):
        yield "," * (place > 0) + ",".join(rows)


def _facts(document: Document) -> dict[str, float]:
    return document.findings.of_graph if document.findings else {}


def node_link(document: Document) -> Iterator[str]:
    opening = {VERSION_KEY: VERSION, "directed": document.directed, "multigraph": False, "graph": _facts(document)}
    yield json.dumps(opening)[:-1] + ',\n"nodes": ['
    yield from _listed(document.node_rows('\n{"id": %s', _fields(document.node_columns), "}"))
    yield '\n],\n"edges": ['
    # Readers of version 1 drop a column of numbers that some edge lacks.
    fields = [
        field if is_text(field.column) else replace(field, gap="null") for field in _fields(document.edge_columns)
    ]
    yield from _listed(document.edge_rows('\n{"source": %s, "target": %s', fields, "}"))
    yield "\n]}\n"


def cytoscape(document: Document) -> Iterator[str]:
    opening = {"format_version": "1.0", "generated_by": "gnfast", "directed": document.directed, "multigraph": False}
    yield json.dumps(opening | {"data": _facts(document)})[:-1] + ',\n"elements": {"nodes": ['
    # Cytoscape shows a node's name, and NetworkX knows it by its value.
    labels = objects(document.labels)
    own = [Field(labels, str, f', "{name}": ') for name in ("name", "value") if name not in document.node_columns]
    positions = document.positions(', "position": {"x": %r, "y": %r}')
    parts: list[Field | str] = [*own, *_fields(document.node_columns), "}", *positions]
    yield from _listed(document.node_rows('\n{"data": {"id": %s', parts, "}"))
    yield '\n],\n"edges": ['
    yield from _listed(
        document.edge_rows('\n{"data": {"source": %s, "target": %s', _fields(document.edge_columns), "}}")
    )
    yield "\n]}}\n"
