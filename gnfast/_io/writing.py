"""`write`: a graph, and what was found in it, as a file."""

from __future__ import annotations

import io
import os
import re
import sys
from collections import Counter
from collections.abc import Iterable
from itertools import chain
from pathlib import PurePath
from typing import Any

import numpy as np

from gnfast._graph.graph import Graph, as_graph
from gnfast._io.document import Document, are_new_ids, repeats_labels, with_results, writable
from gnfast._io.findings import Findings, of_communities
from gnfast._io.formats import FORMATS, Format
from gnfast._io.typed_tables import MAX_SHEET_ROWS, is_too_long
from gnfast._utils.atomic import COMPRESSED_ENDINGS, replacing
from gnfast._utils.errors import GraphError, check_choice, import_optional
from gnfast._utils.messages import listing, shown, warn
from gnfast._utils.types import CommunitiesLike, GraphLike

_FORMAT_OF_ENDING = {ending: name for name, format in FORMATS.items() for ending in format.endings}


def write(graph: GraphLike, path: Any, *, format: str | None = None, communities: CommunitiesLike = None) -> None:
    """Write a graph with its attributes, whole or not at all. A warning names what the format cannot hold.

    Parameters
    ----------
    graph
        Anything that `as_graph` takes.
    path
        A path, whose ending gives the format and may add .gz, .bz2 or .xz; "-" for standard output; or a file object.
    format : str, optional
        Overrides the ending: "edgelist", "csv", "tsv", "adjlist", "json", "graphml", "gexf", "dot", "cyjs", "xlsx"
        or "parquet".
    communities
        Any form of communities, or a name in `graph.node_data`. The formats that hold nodes get them as the attribute
        `community`, and edge and adjacency lists as comments at the end. CSV, TSV, Parquet and .txt files get a table
        of nodes and their communities in place of the edges.

    Returns
    -------
    None

    Examples
    --------
    >>> write([("a", "b", 0.5), ("b", "=1+1", 2)], "-", format="csv")
    source,target,weight
    a,b,0.5
    b,'=1+1,2
    """
    chosen = output_format(path, format)
    graph = as_graph(graph)
    write_findings(graph, None if communities is None else of_communities(graph, communities), path, chosen)


def output_format(path: Any, format: str | None = None) -> str:
    """The format to write, once it is known that the package for it is there."""
    if not isinstance(path, str | os.PathLike) and not hasattr(path, "write"):
        raise GraphError(f"path must be a path or a file object, got {type(path).__name__}")
    if format is not None:
        check_choice("format", format, FORMATS)
    elif path == "-" or (isinstance(path, str) and path.startswith("/dev/") and not _ending(path)):
        format = "csv"
    elif (format := _FORMAT_OF_ENDING.get(_ending(path))) is None:
        raise GraphError(f"{_name(path)}: the ending names no format; use one of {' '.join(_FORMAT_OF_ENDING)}")
    if package := FORMATS[format].package:
        import_optional(*package)
    return format


def _name(path: Any) -> str:
    return os.fsdecode(path) if isinstance(path, str | os.PathLike) else str(getattr(path, "name", "the file object"))


def _ending(path: Any) -> str:
    name = PurePath(_name(path).lower())
    return PurePath(name.stem).suffix if name.suffix in COMPRESSED_ENDINGS else name.suffix


def spelled_labels(graph: Graph, format: str) -> list[str]:
    """The labels as `format` writes them. Too many rows, or labels that would not come back apart, are an error."""
    if format == "xlsx" and max(graph.n, graph.m) > MAX_SHEET_ROWS:
        raise GraphError(
            f"a sheet of Excel holds {MAX_SHEET_ROWS:,} rows, but the graph has {graph.n:,} nodes and {graph.m:,} "
            "edges; write Parquet or GraphML"
        )
    values, chosen = graph._labels.values, FORMATS[format]
    if isinstance(values, np.ndarray):
        return list(map(str if chosen.spell(1) == "1" else chosen.spell, values.tolist()))
    if chosen.forbidden:
        for label in filter(re.compile(chosen.forbidden).search, map(str, values)):
            raise GraphError(f"{format} cannot hold the control character in the label {shown(label)}; write JSON")
    texts = list(map(chosen.spell, values))
    if format == "xlsx":
        for label in (text for text in texts if not text or is_too_long(text)):
            raise GraphError(
                f"a cell of Excel cannot hold the label {shown(label)}, which is empty or too long; write JSON"
            )
    if len(set(texts)) < len(texts):
        advice = "rename one" if format == "json" else "rename one, or write JSON"
        raise GraphError(
            f"two different nodes would both be written as {shown(Counter(texts).most_common(1)[0][0])}; {advice}"
        )
    return texts


def is_table_of_results(path: Any, format: str) -> bool:
    """Whether findings are written alone, in place of the graph."""
    return format in ("csv", "tsv") or (format == "edgelist" and _ending(path) == ".txt")


def write_findings(graph: Graph, findings: Findings | None, path: Any, format: str) -> None:
    labels = spelled_labels(graph, format)
    if findings and is_table_of_results(path, format):
        delimiter = {"csv": ",", "tsv": "\t"}.get(format, " ")
        header = [] if delimiter == " " else [delimiter.join(findings.header) + "\n"]
        send(chain(header, findings.lines(labels, delimiter)), path)
    else:
        send(FORMATS[format].write(_document(graph, findings, labels, _name(path), FORMATS[format])), path)


def _document(graph: Graph, findings: Findings | None, labels: list[str], name: str, format: Format) -> Document:
    holds = format.holds
    if findings and format is FORMATS["parquet"]:  # a table of what the findings are about, and of nothing else
        holds = ("node_data",) if findings.of_nodes else holds
    else:
        _warn_of_losses(graph, name, format)
    nodes, edges = dict(graph.node_data if "node_data" in holds else {}), {}
    if "data" in holds:
        rows = graph._rows_to_hand_on(needs_weight=findings is None, has_text="edge_text" in holds)
        edges = rows.data | rows.edge_text
    if findings and ("node_data" in holds or "edge_text" in holds):
        nodes, edges = with_results(nodes, findings.of_nodes), with_results(edges, findings.of_edges)
    reserved = format.reserved_for_nodes
    nodes = {
        title: column
        for title, column in nodes.items()
        if not (title.lower() in reserved and repeats_labels(column, graph._labels))
    }
    nodes = writable(nodes, "nodes", reserved, format.forbidden, name)
    reserved = format.reserved_for_edges
    if "id" in reserved and "id" in edges and are_new_ids(edges["id"], graph._labels):
        reserved = tuple(title for title in reserved if title != "id")
    edges = writable(edges, "edges", reserved, format.forbidden, name)
    return Document(name, graph._labels, labels, graph._ends, graph.directed, nodes, edges, findings)


def _warn_of_losses(graph: Graph, name: str, format: Format) -> None:
    losses = []
    if "isolated nodes" not in format.holds:
        isolated = np.count_nonzero(np.bincount(graph._ends.ravel(), minlength=graph.n) == 0)
        losses += [f"the {isolated:,} isolated nodes"] * bool(isolated)
    for kind, what in (
        ("data", "values of edges"),
        ("edge_text", "text of edges"),
        ("node_data", "attributes of nodes"),
    ):
        if kind not in format.holds and (columns := getattr(graph, kind)):
            losses.append(f"the {what} ({listing(columns)})")
    if losses:
        warn(f"{name}: {format.title} cannot hold {', nor '.join(losses)}; GraphML, GEXF, JSON and Excel can")


def send(pieces: Iterable[str] | Iterable[bytes], path: Any) -> None:
    if isinstance(path, str) and path == "-":
        sys.stdout.flush()
        path = getattr(sys.stdout, "buffer", sys.stdout)  # UTF-8 in any locale, like the files
    if isinstance(path, str | os.PathLike):
        with replacing(path) as file:
            send(pieces, file)
        return
    takes_text = isinstance(path, io.TextIOBase) or hasattr(path, "encoding")
    for piece in pieces:
        if isinstance(piece, bytes) and takes_text:
            raise GraphError(f"{_name(path)} takes text, but this format is binary; open it with 'wb'")
        path.write(piece if takes_text or isinstance(piece, bytes) else piece.encode())
