"""JSON in the node-link form of NetworkX and D3."""

from __future__ import annotations

import json
import math
from typing import Any

import numpy as np

from gnfast._edges.labels import Labels, number_objects
from gnfast._edges.rows import Rows, float_column, rows_of_iterable
from gnfast._readers import limits
from gnfast._readers.parsed import Options, Parsed, column_name, is_identifier_column
from gnfast._readers.text.source import TextSource
from gnfast._utils.errors import GraphError
from gnfast._utils.messages import shown
from gnfast._utils.types import Floats, Label

VERSION_KEY, VERSION = "gnfast_format", 1


def read_json(text: TextSource, options: Options) -> Parsed:
    content = text.read()
    try:
        # A hook in Python gives Ctrl-C its chance.
        document = json.loads(content, object_hook=lambda fields: fields, parse_int=lambda digits: int(digits))
    except json.JSONDecodeError as error:
        is_cut = error.pos >= len(content.rstrip()) or error.msg.startswith("Unterminated")
        raise text.error(f"the JSON is {'truncated' if is_cut else f'broken: {error.msg}'}", error.lineno) from None
    except (RecursionError, ValueError):
        raise text.error("the JSON is nested too deeply, or has a number of thousands of digits") from None
    del content
    try:
        return _parsed({"edges": document} if isinstance(document, list) else document)
    except GraphError as error:
        raise text.error(str(error)) from None


def _parsed(document: Any) -> Parsed:
    edges = document.get("edges", document.get("links")) if isinstance(document, dict) else None
    if not isinstance(edges, list) or not isinstance(nodes := document.get("nodes", []), list):
        raise GraphError('JSON must have a list of "edges" or "links", as NetworkX\'s node_link_data gives')
    if str(document.get(VERSION_KEY, VERSION)) != str(VERSION):
        raise GraphError(f"has format version {shown(document[VERSION_KEY])}; upgrade gnfast to open it")
    is_arc = document["directed"] is True if "directed" in document else None
    listed = [
        _label(node.get("id", node.get("name", place)) if isinstance(node, dict) else node)
        for place, node in enumerate(nodes)
    ]
    if all(isinstance(edge, list) for edge in edges):
        rows = rows_of_iterable([[*map(_label, edge[:2]), *edge[2:]] for edge in edges])
    else:
        rows = Rows(*number_objects(_ends(edges)), _columns(edges))
    if not listed:
        return Parsed("json", rows, is_arc)
    known = set(listed)
    if known.isdisjoint(rows.labels.items) and all(
        type(end) is int and 0 <= end < len(listed) for end in rows.labels.items
    ):
        rows = Rows(
            Labels([listed[end] for end in np.array(rows.labels.items).tolist()]), rows.ends, rows.data
        )  # D3's positions
    for label in rows.labels.items:
        if label not in known:
            raise GraphError(f'an edge names the node {shown(label)}, which is not among the "nodes"')
    rows = rows.with_nodes(listed)
    return Parsed("json", rows, is_arc, communities=_communities(nodes))


def _label(value: Any, depth: int = 0) -> Label:
    if isinstance(value, list) and depth < limits.MAX_NESTING:
        return tuple(_label(item, depth + 1) for item in value)
    if isinstance(value, list | dict) or (value is None and not depth):
        raise GraphError("a node must be a string, a number, or a list of these")
    label: Label = value
    return label


def _ends(edges: list[Any]) -> list[Label]:
    ends: list[Label] = []
    for place, edge in enumerate(edges):
        keys = ("source", "target") if isinstance(edge, dict) and "source" in edge else ("from", "to")
        if not isinstance(edge, dict) or keys[0] not in edge or keys[1] not in edge:
            raise GraphError(f'edge {place} lacks its "source" or "target"')
        ends += _label(edge[keys[0]]), _label(edge[keys[1]])
    return ends


def _columns(edges: list[dict[str, Any]]) -> dict[str, Floats]:
    ends = ("source", "target") if "source" in edges[0] else ("from", "to")
    # Like the other formats, keep the weight and what every edge has.
    names = [
        name for name in dict.fromkeys([*edges[0], "weight"]) if name not in ends and not is_identifier_column(name)
    ]
    data = {}
    for name in names[: limits.MAX_COLUMNS]:
        if name == "weight" and any(name in edge for edge in edges):
            data[name] = float_column([edge.get(name) for edge in edges], name, len(edges))
        elif all(type(edge.get(name, "")) in (int, float, type(None)) for edge in edges):
            data[column_name(name)] = float_column([edge.get(name, math.nan) for edge in edges], name, len(edges))
    return data


def _communities(nodes: list[Any]) -> dict[int, list[str]]:
    found = {}
    for place, node in enumerate(nodes):
        if isinstance(node, dict) and (said := node.get("communities", node.get("community"))) is not None:
            found[place] = [
                str(name) for name in (said if isinstance(said, list) else [said]) if isinstance(name, int | str)
            ]
    return found
