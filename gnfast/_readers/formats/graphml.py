"""GraphML, with the labels, positions and colours that yEd keeps in elements of its own."""

from __future__ import annotations

from contextlib import suppress

from gnfast._readers.markup import Document
from gnfast._readers.parsed import Options, Parsed
from gnfast._readers.text.source import TextSource


def read(text: TextSource, options: Options) -> Parsed:
    document = _GraphML(text)
    document.feed()
    parsed = document.listed.parsed("graphml", options, mere_ids=r"n\d+(::n\d+)*")  # as igraph and yEd number nodes
    parsed.declared_text = document.declared_text()
    return parsed


class _GraphML(Document):
    root = "graphml"
    _has_label = False  # the open <data> has given one; yEd may draw several

    def start(self, tag: str, parent: str, attributes: dict[str, str]) -> None:
        if tag == "data":
            if parent in ("node", "edge") and (self.in_edge or self.nodes):
                self._has_label = False
                self.gather_value(attributes["key"])
        elif tag == "key":
            owner = attributes.get("for", "all")
            self.declare(owner, attributes["id"], attributes.get("attr.name"), attributes.get("attr.type"))
        elif tag == "hyperedge":
            self.fail("has hyperedges, which join more than two nodes")
        elif tag == "desc" and parent == self.root:
            self.gather(self.check_creator)
        elif tag in ("NodeLabel", "EdgeLabel", "Label.Text"):
            self.gather(self._take_label)
        elif tag == "Label" and "Text" in attributes:
            self._take_label(attributes["Text"])
        elif parent == "data":  # a drawing, not a value
            self.gather(None)
        elif tag == "Geometry":
            with suppress(ValueError):
                for axis, extent in (("x", "width"), ("y", "height")):  # yEd gives the corner
                    centre = float(attributes.get(axis, "")) + float(attributes.get(extent, 0)) / 2
                    self.note(axis, repr(centre))
        elif tag == "Fill" and "color" in attributes:
            self.note("color", attributes["color"])

    def _take_label(self, written: str) -> None:
        if written.strip() and not self._has_label:
            self._has_label = True
            self.note("label", written.strip())
