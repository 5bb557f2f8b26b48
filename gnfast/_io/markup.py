"""GraphML and GEXF."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from gnfast._edges.columns import Column, find_column, is_known, is_text, objects, plain_values
from gnfast._io.document import Document, Field
from gnfast._io.spelling import in_xml

_DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n'
_GEPHI_KEYS = {"node": ("x", "y"), "edge": ("weight",)}  # it looks for these, and for labels, by their ids
_NUMBERS = {"inf": "Infinity", "-inf": "-Infinity"}


def _type(column: Column, is_integer: bool = False) -> str:
    if is_integer:
        return "int" if np.nanmax(np.abs(column)) < 2**31 else "long"
    if not is_text(column):
        return "double"
    known = column[is_known(column)]
    is_flag = (isinstance(value, bool | str) and value in (True, False, "true", "false") for value in known)
    return "boolean" if len(known) and all(is_flag) else "string"


def _value(value: object) -> str:
    return str(value).lower() if isinstance(value, bool) else in_xml(value)


def _ending(column: Column, tag: str) -> str:
    """The end of a declaration. Readers drop a column of which nothing is known, unless it has a default."""
    return "/>\n" if is_text(column) or is_known(column).any() else f"><default>NaN</default></{tag}>\n"


def graphml(document: Document) -> Iterator[str]:
    yield _DECLARATION + '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n<desc>gnfast</desc>\n'
    fields: dict[str, list[Field]] = {"node": [], "edge": []}
    for owner, columns in (("node", document.node_columns), ("edge", document.edge_columns)):
        for place, (name, column) in enumerate(columns.items()):
            key = name if name in _GEPHI_KEYS[owner] else f"{'v' if owner == 'node' else 'e'}{place}"
            if name == find_column(columns, "label"):
                key = "label" if owner == "node" else "edgelabel"
            kind = _type(column, owner == "node" and document.is_integer(name))
            yield f'<key id="{key}" for="{owner}" attr.name="{in_xml(name)}" attr.type="{kind}"{_ending(column, "key")}'
            fields[owner].append(Field(column, _value, f'<data key="{key}">', "</data>", _NUMBERS))
    yield f'<graph edgedefault="{"directed" if document.directed else "undirected"}">\n'
    for owner, rows, opening in (
        ("node", document.node_rows, '<node id="%s"'),
        ("edge", document.edge_rows, '<edge source="%s" target="%s"'),
    ):
        parts = fields[owner]
        yield from map("".join, rows(opening + ">" * bool(parts), parts, f"</{owner}>\n" if parts else "/>\n"))
    yield "</graph>\n</graphml>\n"


def gexf(document: Document) -> Iterator[str]:
    nodes, edges = dict(document.node_columns), dict(document.edge_columns)
    positions = document.positions('<viz:position x="%r" y="%r" z="0.0"/>')
    namespaces = 'xmlns="http://www.gexf.net/1.2draft"' + ' xmlns:viz="http://www.gexf.net/1.2draft/viz"' * len(
        positions
    )
    yield f'{_DECLARATION}<gexf {namespaces} version="1.2">\n<meta><creator>gnfast</creator></meta>\n'
    yield f'<graph mode="static" defaultedgetype="{"directed" if document.directed else "undirected"}">\n'
    labels: Sequence[str | None] = document.labels
    if name := find_column(nodes, "label"):
        given = plain_values(nodes.pop(name) if name == "label" else nodes[name])  # readers know one spelling
        labels = [None if label is None else in_xml(label) for label in given]
    node_fields, edge_fields = [Field(objects(labels), str, ' label="', '"')], []
    if "weight" in edges:  # one that is left out would count as 1
        edge_fields.append(Field(edges.pop("weight"), in_xml, ' weight="', '"', _NUMBERS, gap="NaN"))
    if "label" in edges and is_text(edges["label"]):
        edge_fields.append(Field(edges.pop("label"), in_xml, ' label="', '"'))
    for owner, columns in (("node", nodes), ("edge", edges)):
        if columns:
            yield f'<attributes class="{owner}" mode="static">\n'
            for place, (name, column) in enumerate(columns.items()):
                kind = _type(column, owner == "node" and document.is_integer(name)).replace("int", "integer")
                yield f'<attribute id="{owner[0]}{place}" title="{in_xml(name)}" type="{kind}"'
                yield _ending(column, "attribute")
            yield "</attributes>\n"
    yield "<nodes>\n"
    yield from map("".join, document.node_rows('<node id="%s"', *_element("node", node_fields, nodes, positions)))
    yield "</nodes>\n<edges>\n"
    opening = '<edge id="%d" source="%s" target="%s"'
    yield from map("".join, document.edge_rows(opening, *_element("edge", edge_fields, edges, [])))
    yield "</edges>\n</graph>\n</gexf>\n"


def _element(
    tag: str, in_tag: list[Field], columns: dict[str, Column], children: list[Field]
) -> tuple[list[Field | str], str]:
    """The parts and the end of a node or an edge of GEXF."""
    if not columns:
        return [*in_tag], "/>\n"
    values = [
        Field(column, _value, f'<attvalue for="{tag[0]}{place}" value="', '"/>', _NUMBERS)
        for place, column in enumerate(columns.values())
    ]
    return [*in_tag, "><attvalues>", *values, "</attvalues>", *children], f"</{tag}>\n"
