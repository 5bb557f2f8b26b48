"""`write`: a graph, and what was found in it, as a file."""

from __future__ import annotations

import io
import json
import os
import sys
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain
from pathlib import PurePath
from typing import Any

import numpy as np

from gnfast._graph.graph import Graph, as_graph
from gnfast._io.findings import CHUNK, Findings, of_communities
from gnfast._io.spelling import among_blanks, in_csv, in_xml, spelled
from gnfast._readers.files import parse
from gnfast._readers.formats.nodelink import VERSION, VERSION_KEY
from gnfast._readers.parsed import Options
from gnfast._readers.text.source import open_text
from gnfast._utils.atomic import COMPRESSED_ENDINGS, replacing
from gnfast._utils.errors import GraphError, check_choice
from gnfast._utils.messages import warn
from gnfast._utils.types import CommunitiesLike, Floats, GraphLike

_FORMAT_OF_ENDING = {
    ".csv": "csv", ".tsv": "tsv", ".txt": "edgelist", ".edges": "edgelist", ".edgelist": "edgelist",
    ".adjlist": "adjlist", ".json": "json", ".graphml": "graphml", ".gexf": "gexf",
}  # fmt: skip


def write(graph: GraphLike, path: Any, *, format: str | None = None, communities: CommunitiesLike = None) -> None:
    """Write a graph, whole or not at all.

    Parameters
    ----------
    graph
        Anything that `as_graph` takes.
    path
        A path, whose ending gives the format and may add .gz, .bz2 or .xz; "-" for standard output; or a file object.
    format : {"edgelist", "csv", "tsv", "adjlist", "json", "graphml", "gexf"}, optional
        Overrides the ending.
    communities
        GraphML, GEXF and JSON get them as the attribute `community` of each node, and edge and adjacency lists as
        comments at the end. CSV, TSV and .txt files get a table of nodes and their communities in place of the edges.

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
    if not isinstance(path, str | os.PathLike) and not hasattr(path, "write"):
        raise GraphError(f"path must be a path or a file object, got {type(path).__name__}")
    if format is not None:
        return check_choice("format", format, dict.fromkeys(_FORMAT_OF_ENDING.values()))
    if path == "-" or (isinstance(path, str) and path.startswith("/dev/") and not _ending(path)):
        return "csv"
    if _ending(path) not in _FORMAT_OF_ENDING:
        raise GraphError(f"{_name(path)}: the ending names no format; use one of {' '.join(_FORMAT_OF_ENDING)}")
    return _FORMAT_OF_ENDING[_ending(path)]


def _name(path: Any) -> str:
    return os.fsdecode(path) if isinstance(path, str | os.PathLike) else str(getattr(path, "name", "the file object"))


def _ending(path: Any) -> str:
    name = PurePath(_name(path).lower())
    return PurePath(name.stem).suffix if name.suffix in COMPRESSED_ENDINGS else name.suffix


def write_findings(graph: Graph, findings: Findings | None, path: Any, format: str) -> None:
    labels = spelled(graph._labels, format)
    pieces: Iterable[str]
    if findings and format in ("csv", "tsv"):
        delimiter = "," if format == "csv" else "\t"
        pieces = chain([delimiter.join(findings.header) + "\n"], findings.lines(labels, delimiter))
    elif findings and format == "edgelist" and _ending(path) == ".txt":
        pieces = findings.lines(labels, " ")
    elif format in ("json", "graphml", "gexf"):
        data = _usable_data(graph, findings) | (findings.of_edges if findings else {})
        pieces = {"json": _json, "graphml": _graphml, "gexf": _gexf}[format](
            graph, labels, data, findings or Findings()
        )
    else:
        _warn_of_losses(graph, labels, _name(path), format)
        pieces = _adjacency_list(graph, labels) if format == "adjlist" else _edge_rows(graph, labels, format, findings)
        if findings:
            pieces = chain(pieces, [f"# {' '.join(findings.header)}\n"], findings.lines(labels, " ", "# "))
    _send(pieces, path)


def _send(pieces: Iterable[str], path: Any) -> None:
    if isinstance(path, str) and path == "-":
        sys.stdout.flush()
        path = getattr(sys.stdout, "buffer", sys.stdout)  # UTF-8 in any locale, like the files
    if isinstance(path, str | os.PathLike):
        with replacing(path) as file:
            _send(pieces, file)
        return
    takes_text = isinstance(path, io.TextIOBase) or hasattr(path, "encoding")
    for piece in pieces:
        path.write(piece if takes_text else piece.encode())


def _usable_data(graph: Graph, findings: Findings | None) -> dict[str, Floats]:
    """The graph's columns. One whose repeated edges disagree is an error, unless that would cost a result."""
    data = {}
    for name in graph.data:
        if findings and name in graph._data.conflicts:
            warn(f"{name} was not written: {graph._data.conflicts[name]}")
        elif name in ("source", "target", "") or not str(name).isprintable():
            raise GraphError(f"a column of data cannot be written under the name {name!r}; rename it")
        else:
            data[str(name)] = graph.data[name]
    return data


def _warn_of_losses(graph: Graph, labels: list[str], name: str, format: str) -> None:
    if format == "adjlist" and graph.data:
        warn(f"{name}: an adjacency list cannot hold the values of edges ({', '.join(graph.data)}); GraphML can")
    if format != "adjlist" and (isolated := np.count_nonzero(np.bincount(graph._ends.ravel(), minlength=graph.n) == 0)):
        warn(
            f"{name}: a list of edges cannot hold the {isolated:,} isolated nodes; GraphML, GEXF, JSON and .adjlist can"
        )
    if format in ("edgelist", "adjlist") and any(label[0] == '"' or "#" in label for label in labels):
        warn(f"{name}: labels with spaces, quotes or # are misread from this format by other programs; CSV is safe")


def _edges(graph: Graph, labels: list[str], data: Mapping[str, Floats], special: Mapping[str, str]) -> Iterator[Any]:
    """Chunks of rows of text: the two ends, then the values. `special` respells nan, inf and -inf."""
    for start in range(0, graph.m, CHUNK):
        ends = [map(labels.__getitem__, side) for side in graph._ends[start : start + CHUNK].T.tolist()]
        yield zip(*ends, *(_numbers(values[start : start + CHUNK], special) for values in data.values()), strict=True)


def _numbers(values: Floats, special: Mapping[str, str]) -> list[str]:
    texts = [text.removesuffix(".0") for text in map(repr, values.tolist())]
    return texts if np.isfinite(values).all() else [special.get(text, text) for text in texts]


def _edge_rows(graph: Graph, labels: list[str], format: str, findings: Findings | None) -> Iterator[str]:
    data = _usable_data(graph, findings)
    delimiter = {"csv": ",", "tsv": "\t", "edgelist": " "}[format]
    if format != "edgelist":
        yield delimiter.join(["source", "target", *map(in_csv, data)]) + "\n"
    elif list(data) not in ([], ["weight"]) or _could_mislead(graph, labels):
        # igraph takes no comments, so only a file that needs this line gets it.
        yield " ".join(["# source target", *map(among_blanks, data)]) + "\n"
    for rows in _edges(graph, labels, data, {}):
        yield "\n".join(map(delimiter.join, rows)) + "\n"


def _could_mislead(graph: Graph, labels: list[str]) -> bool:
    """Whether the first rows, with no header, would be read as anything but these edges, or raise a doubt."""
    first = graph._ends[:2000]
    weights = [values[: len(first)] for values in graph._data.columns.values()]
    columns = [*(map(labels.__getitem__, side) for side in first.T.tolist()), *(_numbers(w, {}) for w in weights)]
    trial = io.StringIO("\n".join(map(" ".join, zip(*columns, strict=True))))
    try:
        with open_text(trial) as text:
            text.doubts = []
            parsed = parse(text, Options())
    except GraphError:
        return True
    return bool(text.doubts) or parsed.format != "edgelist" or len(parsed.rows.ends) != len(first)


def _adjacency_list(graph: Graph, labels: list[str]) -> Iterator[str]:
    yield f"# {'directed ' * graph.directed}adjacency list\n"
    tails, heads = graph._ends.T
    neighbours = heads[np.argsort(tails, kind="stable")]
    bounds = [0, *np.cumsum(np.bincount(tails, minlength=graph.n)).tolist()]
    for node, label in enumerate(labels):
        yield " ".join([label, *map(labels.__getitem__, neighbours[bounds[node] : bounds[node + 1]].tolist())]) + "\n"


def _node_facts(findings: Findings, node: int) -> Iterator[tuple[int, str, Any]]:
    for place, (name, values) in enumerate(findings.of_nodes.items()):
        if values[node] is not None:
            yield place, name, values[node]


def _json(graph: Graph, labels: list[str], data: dict[str, Floats], findings: Findings) -> Iterator[str]:
    opening = {VERSION_KEY: VERSION, "directed": graph.directed, "multigraph": False, "graph": findings.of_graph}
    yield json.dumps(opening)[:-1] + ',\n"nodes": ['
    for node, label in enumerate(labels):
        facts = "".join(f', "{name}": {value}' for _, name, value in _node_facts(findings, node))
        yield f'{"," * (node > 0)}\n{{"id": {label}{facts}}}'
    yield '\n],\n"edges": ['
    row = "\n{" + ", ".join(json.dumps(name).replace("%", "%%") + ": %s" for name in ["source", "target", *data]) + "}"
    for place, rows in enumerate(_edges(graph, labels, data, {"nan": "null", "inf": "1e999", "-inf": "-1e999"})):
        yield "," * (place > 0) + ",".join(map(row.__mod__, rows))
    yield "\n]}\n"


_XML_DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n'
_XML_NUMBERS = {"nan": "NaN", "inf": "Infinity", "-inf": "-Infinity"}
_NODE_TYPES = {"community": "int", "communities": "string", "betweenness": "double"}


def _xml_text(value: Any) -> str:
    return " ".join(map(str, value)) if isinstance(value, list) else str(value)


def _graphml(graph: Graph, labels: list[str], data: dict[str, Floats], findings: Findings) -> Iterator[str]:
    yield _XML_DECLARATION + '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n'
    for place, name in enumerate(findings.of_nodes):
        yield f'<key id="v{place}" for="node" attr.name="{name}" attr.type="{_NODE_TYPES[name]}"/>\n'
    keys = ["weight" if name == "weight" else f"e{place}" for place, name in enumerate(data)]  # Gephi looks for this id
    for key, name in zip(keys, data, strict=True):
        yield f'<key id="{key}" for="edge" attr.name="{in_xml(name)}" attr.type="double"/>\n'
    yield f'<graph edgedefault="{"directed" if graph.directed else "undirected"}">\n'
    for node, label in enumerate(labels):
        facts = "".join(f'<data key="v{place}">{_xml_text(v)}</data>' for place, _, v in _node_facts(findings, node))
        yield f'<node id="{label}">{facts}</node>\n' if facts else f'<node id="{label}"/>\n'
    values = "".join(f'<data key="{key}">%s</data>' for key in keys)
    row = '<edge source="%s" target="%s"' + (f">{values}</edge>\n" if values else "/>\n")
    for rows in _edges(graph, labels, data, _XML_NUMBERS):
        yield "".join(map(row.__mod__, rows))
    yield "</graph>\n</graphml>\n"


def _gexf(graph: Graph, labels: list[str], data: dict[str, Floats], findings: Findings) -> Iterator[str]:
    others = [name for name in data if name != "weight"]
    yield _XML_DECLARATION + '<gexf xmlns="http://www.gexf.net/1.2draft" version="1.2">\n'
    yield f'<graph mode="static" defaultedgetype="{"directed" if graph.directed else "undirected"}">\n'
    node_types = {name: _NODE_TYPES[name].replace("int", "integer") for name in findings.of_nodes}
    for owner, types in (("node", node_types), ("edge", dict.fromkeys(others, "double"))):
        if types:
            yield f'<attributes class="{owner}" mode="static">\n'
            for place, (name, kind) in enumerate(types.items()):
                yield f'<attribute id="{owner[0]}{place}" title="{in_xml(name)}" type="{kind}"/>\n'
            yield "</attributes>\n"
    yield "<nodes>\n"
    for node, label in enumerate(labels):
        facts = "".join(
            f'<attvalue for="n{place}" value="{_xml_text(v)}"/>' for place, _, v in _node_facts(findings, node)
        )
        yield f'<node id="{label}" label="{label}"' + (f"><attvalues>{facts}</attvalues></node>\n" if facts else "/>\n")
    yield "</nodes>\n<edges>\n"
    values = "".join(f'<attvalue for="e{place}" value="%s"/>' for place in range(len(others)))
    row = '<edge id="%d" source="%s" target="%s"' + ' weight="%s"' * ("weight" in data)
    row += f"><attvalues>{values}</attvalues></edge>\n" if values else "/>\n"
    in_order = {name: data[name] for name in ["weight"] * ("weight" in data) + others}
    for chunk, rows in enumerate(_edges(graph, labels, in_order, _XML_NUMBERS)):
        yield "".join(row % (edge, *cells) for edge, cells in enumerate(rows, chunk * CHUNK))
    yield "</edges>\n</graph>\n</gexf>\n"
