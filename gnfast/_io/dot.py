"""The DOT language of Graphviz."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from gnfast._edges.columns import Column, is_known, is_text
from gnfast._io.document import Document, Field
from gnfast._io.spelling import in_dot


def dot(document: Document) -> Iterator[str]:
    kind, link = ("digraph", "->") if document.directed else ("graph", "--")
    yield f"// gnfast\n{kind} {{\n"
    yield from map("".join, document.node_rows("%s", _attributes(document.node_columns), ";\n"))
    yield from map("".join, document.edge_rows(f"%s {link} %s", _attributes(document.edge_columns), ";\n"))
    yield "}\n"


def _attributes(columns: Mapping[str, Column]) -> list[Field | str]:
    """Numbers are quoted too, since a bare one cannot have an exponent."""
    fields = []
    for name, column in columns.items():
        quote = "" if is_text(column) else '"'
        gap = None if is_text(column) or is_known(column).any() else "nan"  # or no trace of the column would be left
        fields.append(Field(column, in_dot, f" {in_dot(name)}={quote}", quote, gap=gap))
    return [" [", *fields, " ]"] if fields else []
