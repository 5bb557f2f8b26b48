"""GEXF, the format of Gephi. Times are ignored."""

from __future__ import annotations

from contextlib import suppress

from gnfast._readers.markup import Document
from gnfast._readers.parsed import Options, Parsed
from gnfast._readers.text.source import TextSource


def read(text: TextSource, options: Options) -> Parsed:
    document = _Gexf(text)
    document.feed()
    if "weight" in document.listed.edges:
        document.listed.edges.defaults.setdefault("weight", 1.0)
    return document.listed.parsed("gexf", options, mere_ids=r"n?\d+(\.0)?", echoes=["label"])


class _Gexf(Document):
    root = "gexf"
    _owner = "node"

    def start(self, tag: str, parent: str, attributes: dict[str, str]) -> None:
        if tag == "attvalue":
            if self.in_edge or self.nodes:
                self.store(attributes.get("for") or attributes["id"], attributes["value"])
        elif tag == "attributes":
            self._owner = attributes.get("class", "node")
        elif tag == "attribute" and parent == "attributes":
            self.declare(self._owner, attributes["id"], attributes.get("title"), attributes.get("type"))
        elif tag == "creator":
            self.gather(self.check_creator)
        elif parent in ("node", "edge") and not self.listed.is_own:  # ours repeat their attributes here
            self._take_drawing(tag, attributes)

    def _take_drawing(self, tag: str, attributes: dict[str, str]) -> None:
        found = {}
        if tag == "position":
            found = {axis: attributes[axis] for axis in "xyz" if axis in attributes}
        elif tag == "size" and "value" in attributes and not self.in_edge:
            found = {"size": attributes["value"]}
        elif tag == "color":
            with suppress(KeyError, ValueError):
                found = {"color": attributes.get("hex") or "#" + bytes(int(attributes[c]) for c in "rgb").hex()}
        for name, written in found.items():
            is_taken = ("edge" if self.in_edge else "node", name) in self.titles
            self.note(f"viz:{name}" if is_taken else name, written)
