"""The table of the formats that are written: each one's writer, how it spells labels, and what it can hold."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial

from gnfast._io import json_files, lists, markup, spelling, typed_tables
from gnfast._io.document import Document
from gnfast._io.dot import dot
from gnfast._utils.types import Label


@dataclass(frozen=True)
class Format:
    title: str
    endings: tuple[str, ...]
    write: Callable[[Document], Iterable[str] | Iterable[bytes]]
    spell: Callable[[Label], str]
    forbidden: str  # a pattern of the characters that it cannot hold
    holds: tuple[str, ...] = ("isolated nodes", "node_data", "data", "edge_text")
    reserved_for_nodes: tuple[str, ...] = ()  # names that mean something else
    reserved_for_edges: tuple[str, ...] = ("source", "target")
    package: tuple[str, str] | None = None  # the module that a binary format needs, and the extra that installs it


_NOT_IN_TEXT = "[\0-\x08\x0e-\x1f\r\ud800-\udfff\ufeff]"
_NOT_IN_A_LINE = f"{_NOT_IN_TEXT}|\n"
_NOT_IN_XML = "[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]"
_NOT_IN_UTF8 = "[\ud800-\udfff]"
_EDGES = ("data", "edge_text")

FORMATS = {
    "csv": Format(
        "a table of edges", (".csv",), partial(lists.table, delimiter=","), spelling.in_csv, _NOT_IN_TEXT, _EDGES
    ),
    "tsv": Format(
        "a table of edges", (".tsv",), partial(lists.table, delimiter="\t"), spelling.in_csv, _NOT_IN_TEXT, _EDGES
    ),
    "edgelist": Format(
        "a list of edges",
        (".txt", ".edges", ".edgelist"),
        lists.edge_list,
        spelling.among_blanks,
        _NOT_IN_A_LINE,
        ("data",),
    ),
    "adjlist": Format(
        "an adjacency list",
        (".adjlist",),
        lists.adjacency_list,
        spelling.among_blanks,
        _NOT_IN_A_LINE,
        ("isolated nodes",),
    ),
    "json": Format("JSON", (".json",), json_files.node_link, spelling.in_json, "", reserved_for_nodes=("id",)),
    "graphml": Format("GraphML", (".graphml",), markup.graphml, spelling.in_xml, _NOT_IN_XML, reserved_for_edges=()),
    "gexf": Format("GEXF", (".gexf",), markup.gexf, spelling.in_xml, _NOT_IN_XML, reserved_for_edges=()),
    "dot": Format("DOT", (".dot", ".gv"), dot, spelling.in_dot, _NOT_IN_TEXT, reserved_for_edges=()),
    "cyjs": Format(
        "Cytoscape JSON",
        (".cyjs",),
        json_files.cytoscape,
        spelling.as_json_text,
        "",
        reserved_for_nodes=("id", "parent"),
        reserved_for_edges=("id", "source", "target"),
    ),
    "xlsx": Format(
        "Excel",
        (".xlsx",),
        typed_tables.workbook,
        str,
        _NOT_IN_XML,
        reserved_for_nodes=("id",),
        package=("xlsxwriter", "gnfast[excel]"),
    ),
    "parquet": Format(
        "a table of edges",
        (".parquet",),
        typed_tables.parquet,
        str,
        _NOT_IN_UTF8,
        _EDGES,
        ("node",),
        package=("pyarrow", "gnfast[parquet]"),
    ),
}
