"""JSON in the node-link form of NetworkX and D3."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np

from gnfast._edges.columns import Column, column_of
from gnfast._edges.labels import Labels, number_objects
from gnfast._edges.rows import Rows, float_column, rows_of_iterable
from gnfast._readers import limits
from gnfast._readers.formats import cytoscape
from gnfast._readers.listed import Attributes, choose_labels, data_and_text, doubt_numeric_ids
from gnfast._readers.parsed import Options, Parsed, column_name
from gnfast._readers.table.names import named_ends, twin_ends
from gnfast._readers.text.json_text import load_json
from gnfast._readers.text.source import TextSource
from gnfast._utils.errors import GraphError
from gnfast._utils.messages import option, shown
from gnfast._utils.types import Indices, Label

VERSION_KEY, VERSION = "gnfast_format", 1


def read(text: TextSource, options: Options) -> Parsed:
    document = load_json(text)
    if cytoscape.recognises(document):
        return cytoscape.parsed(text, document, options)
    if isinstance(document, dict) and isinstance(document.get("graph"), dict) and "nodes" not in document:
        document = document["graph"] | document  # as the JSON Graph Format wraps it
    try:
        return _parsed(text, {"edges": document} if isinstance(document, list) else document, options)
    except GraphError as error:
        raise text.error(str(error).removeprefix(f"{text.name}: ")) from None


def _parsed(text: TextSource, document: Any, options: Options) -> Parsed:
    edges = document.get("edges", document.get("links")) if isinstance(document, dict) else None
    if not isinstance(edges, list) or not isinstance(nodes := document.get("nodes", []), list | dict):
        raise GraphError('JSON must have a list of "edges" or "links", as NetworkX\'s node_link_data gives')
    if str(document.get(VERSION_KEY, VERSION)) != str(VERSION):
        raise GraphError(f"has format version {shown(document[VERSION_KEY])}; upgrade gnfast to open it")
    is_arc, is_own = document["directed"] is True if "directed" in document else None, VERSION_KEY in document
    if all(isinstance(edge, list) for edge in edges):
        rows = rows_of_iterable([[*map(_label, edge[:2]), *edge[2:]] for edge in edges])
    else:
        labels, ends = number_objects(_ends(edges))
        data, edge_text = data_and_text(_edge_columns(text, edges, is_own))
        rows = Rows(labels, ends, data, edge_text=edge_text)
    if not nodes:
        return Parsed("json", rows, is_arc)
    if isinstance(nodes, dict):
        nodes = [(facts if isinstance(facts, dict) else {}) | {"id": key} for key, facts in nodes.items()]
    facts = [_flat(node, is_own) if isinstance(node, dict) else {"id": node} for node in nodes]
    key = next((key for key in ("id", "key", "name") if any(key in node for node in facts)), "id")
    ids = [_label(node.get(key, node.get("name", place))) for place, node in enumerate(facts)]
    # NetworkX has named its nodes in links ever since it calls them edges, or says whether they are directed.
    could_be_positions = "links" in document and "directed" not in document and options.labels is None
    places = _places(text, ids, rows.labels.items, could_be_positions)
    node_data = {name: column for name, column, _ in _columns(text, "nodes", facts, is_own)}
    if len(set(ids)) < len(ids):
        ids, key = list(range(len(ids))), ""
    node_data.pop(key, None)
    names = {place: _label(name) for place, node in enumerate(facts) if (name := _name(node)) is not None}
    chosen, note = choose_labels(text, ids, names, options, prefers_names=False)
    if chosen is not ids:
        node_data.pop("name" if "name" in node_data else "label", None)
        node_data |= {key: column_of(ids)} if key not in ("", "name") else {}
    elif not is_own:
        doubt_numeric_ids(text, ids, node_data, options)
    rows = replace(rows, labels=Labels.checked(chosen), ends=places[rows.ends], node_data=node_data)
    return Parsed("json", rows, is_arc, {"labels": note} if names and key != "name" else {})


def _name(node: dict[str, Any]) -> Any:
    name = node.get("name", node.get("label"))
    return name if isinstance(name, str | int) else None


def _places(text: TextSource, ids: list[Label], ends: Sequence[Label], could_be_positions: bool) -> Indices:
    """The node that each of the labels in the links stands for: by its id, or by its position as in D3."""
    index = {label: place for place, label in enumerate(ids)}
    positions = [end for end in ends if type(end) is int and 0 <= end < len(ids)]
    are_positions, is_distinct = len(positions) == len(ends), len(index) == len(ids)
    if are_positions and not (is_distinct and all(end in index for end in ends)):
        return np.array(positions, dtype=np.int32)
    if not is_distinct:
        raise GraphError(f'the node {shown(Counter(ids).most_common(1)[0][0])} is listed twice among the "nodes"')
    if not all(end in index for end in ends):  # JavaScript does not tell 1 from "1"
        index = {str(label): place for label, place in index.items()} | index
        ends = [end if end in index else str(end) for end in ends]
    for end in ends:
        if end not in index:
            raise GraphError(f'an edge names the node {shown(end)}, which is not among the "nodes"')
    places = [index[end] for end in ends]
    if could_be_positions and are_positions and places != positions:
        text.warn(
            "the links were taken to name their nodes, but could give their positions in the list, as in older D3; "
            f"confirm the first with {option('labels', 'id')}"
        )
    return np.array(places, dtype=np.int32)


def _label(value: Any, depth: int = 0) -> Label:
    if isinstance(value, list) and depth < limits.MAX_NESTING:
        return tuple(_label(item, depth + 1) for item in value)
    if isinstance(value, list | dict) or (value is None and not depth):
        raise GraphError("a node must be a string, a number, or a list of these")
    label: Label = value
    return label


def _end_keys(edge: Any) -> tuple[str, str]:
    """The keys of the two ends, which may have any of the names that columns do."""
    names = list(edge) if isinstance(edge, dict) and "source" not in edge else ["source", "target"]
    places = named_ends(names, weak=True) or twin_ends(names)
    return (names[places[0]], names[places[1]]) if places else ("from", "to")


def _ends(edges: list[Any]) -> list[Label]:
    ends: list[Label] = []
    others = _end_keys(edges[0])
    for place, edge in enumerate(edges):
        keys = ("source", "target") if isinstance(edge, dict) and "source" in edge else others
        if not isinstance(edge, dict) or keys[0] not in edge or keys[1] not in edge:
            raise GraphError(f'edge {place} lacks its "source" or "target"')
        for key in keys:
            end = edge[key]
            # A simulation of D3 puts the node itself there.
            ends.append(_label(end.get("id", end.get("index")) if isinstance(end, dict) else end))
    return ends


def _flat(element: dict[str, Any], is_own: bool) -> dict[str, Any]:
    """Graphology and the JSON Graph Format keep the attributes one level down."""
    for key in ("attributes", "metadata"):
        if isinstance(element.get(key), dict) and not is_own:
            return {**element[key], **{name: value for name, value in element.items() if name != key}}
    return element


def _edge_columns(text: TextSource, edges: list[dict[str, Any]], is_own: bool) -> Iterator[tuple[str, Column, bool]]:
    ends = _end_keys(edges[0])
    edges = edges if _flat(edges[0], is_own) is edges[0] else [_flat(edge, is_own) for edge in edges]
    if any("weight" in edge for edge in edges):
        yield "weight", float_column([edge.get("weight") for edge in edges], "weight", len(edges)), True
    for name, column, is_full in _columns(text, "edges", edges, is_own, (*ends, "weight")):
        yield column_name(name), column, is_full or is_own


def _columns(
    text: TextSource, owners: str, elements: list[dict[str, Any]], is_own: bool, skipped: Collection[str] = ()
) -> Iterator[tuple[str, Column, bool]]:
    attributes, wordy = Attributes(text, owners), set()
    if set(chain.from_iterable(elements)).issubset(skipped):
        return iter(())
    for place, element in enumerate(elements):
        for name, value in element.items():
            if name not in skipped:
                if type(value) is bool or (is_own and type(value) is str):
                    wordy.add(name)
                is_number = type(value) is int and abs(value) < 2**53 and owners == "edges"
                attributes.add(place, name, math.nan if value is None else float(value) if is_number else value)
    return attributes.columns(len(elements), wordy)
