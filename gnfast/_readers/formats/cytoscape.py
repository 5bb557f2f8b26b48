"""The JSON of Cytoscape and Cytoscape.js: elements that keep their attributes under "data"."""

from __future__ import annotations

from typing import Any

from gnfast._readers.listed import Listed
from gnfast._readers.parsed import Options, Parsed
from gnfast._readers.text.json_text import load_json
from gnfast._readers.text.source import TextSource
from gnfast._utils.messages import shown


def read(text: TextSource, options: Options) -> Parsed:
    document = load_json(text)
    if not recognises(document):
        raise text.error('has no "elements" with "data", as Cytoscape JSON must')
    return parsed(text, document, options)


def recognises(document: Any) -> bool:
    elements = _elements(document)
    if isinstance(document, dict) and "elements" in document:
        return elements is not None and all(map(_has_data, elements[:1]))
    return bool(elements) and all(_has_data(one) and not {"id", "source"} & set(one) for one in (elements or [])[:1])


def _has_data(element: Any) -> bool:
    return isinstance(element, dict) and isinstance(element.get("data"), dict)


def _elements(document: Any) -> list[Any] | None:
    """They come as one list, or as one of nodes and one of edges; under "elements", or alone."""
    elements = document.get("elements", document) if isinstance(document, dict) else document
    if isinstance(elements, dict):
        parts = [elements[group] for group in ("nodes", "edges") if group in elements]
        is_sound = all(isinstance(part, list) for part in parts) and (parts or not elements)
        return [element for part in parts for element in part] if is_sound else None
    return elements if isinstance(elements, list) else None


def parsed(text: TextSource, document: Any, options: Options) -> Parsed:
    listed = Listed(text)
    top = document if isinstance(document, dict) else {}
    listed.is_own = top.get("generated_by") == "gnfast"
    edges = []
    for place, element in enumerate(_elements(document) or ()):
        if not _has_data(element):
            raise text.error(f'element {place} lacks its "data"')
        if element.get("group") == "edges" or _is_edge(element):
            edges.append(element["data"])
        else:
            _add_node(text, listed, element, place)
    n = len(listed.index)
    for place, data in enumerate(edges):
        listed.add_edge(_id(text, data, "source", f"edge {place}"), _id(text, data, "target", f"edge {place}"), False)
        for name, value in data.items():
            if name in ("source", "target") or (value is None and name != "weight"):
                continue
            if name.lower() == "weight" or type(value) in (int, float):
                listed.add_number(name, "" if value is None else str(value), None)
            else:
                _note_type(listed, "edge", name, value)
                listed.add_text(name, value)
    if 0 < n < len(listed.index):
        raise text.error(f"an edge names the node {shown(list(listed.index)[n])}, which is not among the nodes")
    result = listed.parsed("cyjs", options, mere_ids=r"n?\d+", echoes=["name", "value"])
    said = top.get("directed", top["data"].get("directed") if _has_data(top) else None)
    result.is_arc = said if isinstance(said, bool) else None
    return result


def _is_edge(element: dict[str, Any]) -> bool:
    is_node = element.get("group") == "nodes" or ("position" in element and "group" not in element)
    return "source" in element["data"] and "target" in element["data"] and not is_node


def _add_node(text: TextSource, listed: Listed, element: dict[str, Any], place: int) -> None:
    node = listed.index[_id(text, element["data"], "id", f"element {place}")]
    position = element.get("position")
    for name, value in ((position if isinstance(position, dict) else {}) | element["data"]).items():
        if name != "id" and value is not None:
            _note_type(listed, "node", name, value)
            listed.add_node_fact(node, name, value)


def _note_type(listed: Listed, owner: str, name: str, value: Any) -> None:
    if isinstance(value, bool) or (listed.is_own and isinstance(value, str)):
        listed.kept_as_text[owner].add(name)


def _id(text: TextSource, data: dict[str, Any], key: str, owner: str) -> str:
    if data.get(key) is None or isinstance(data[key], dict):
        raise text.error(f'{owner} lacks its "{key}"')
    return str(tuple(data[key]) if isinstance(data[key], list) else data[key])  # NetworkX spells only the nodes' ids
