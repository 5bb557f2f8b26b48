"""GraphML and GEXF, streamed through expat."""

from __future__ import annotations

from contextlib import suppress
from typing import NoReturn
from xml.parsers import expat

from gnfast._readers import limits
from gnfast._readers.listed import Listed
from gnfast._readers.parsed import Options, Parsed, column_name
from gnfast._readers.text.source import TextSource
from gnfast._utils.messages import shown

_NUMERIC_TYPES = ("int", "integer", "long", "float", "double", "short", "byte", "bigdecimal", "biginteger")
# igraph and yEd number the nodes of GraphML n0, n1, ...; Gephi numbers those of GEXF 0, 1, ... or 0.0, 1.0, ...
_MERE_IDS = {"graphml": r"n\d+(::n\d+)*", "gexf": r"n?\d+(\.0)?"}


def read_xml(text: TextSource, options: Options) -> Parsed:
    return _Document(text).read(options)


class _Document:
    def __init__(self, text: TextSource) -> None:
        self._text, self._listed = text, Listed(text)
        self._parser = parser = expat.ParserCreate("utf-8")
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.StartDoctypeDeclHandler = self._check_doctype
        self._lines_skipped = 0
        self._format = ""
        self._open: list[str] = []
        self._nodes: list[int] = []  # the open ones: a node may hold a graph
        self._arc_defaults: list[bool] = []
        self._graphs = 0
        self._in_edge = False
        self._attribute_class = ""
        self._keys: dict[tuple[str, str], str | None] = {}  # ("node" or "edge", id) -> its name; None if of no use
        self._edge_key: str | None = None  # the one that a <default> would belong to
        self._wanted: tuple[int, str, str] | None = None  # the depth, owner and name of the text being gathered
        self._gathered: list[str] = []

    def read(self, options: Options) -> Parsed:
        fed = 0
        try:
            for piece in self._text.pieces():
                if not fed:  # expat allows nothing before the declaration
                    self._lines_skipped += piece.count("\n", 0, len(piece) - len(piece.lstrip()))
                    piece = piece.lstrip()
                data = piece.encode(errors="replace")
                self._parser.Parse(data)
                fed += len(data)
                # The index has 32 bits on some systems.
                if max((fed - self._parser.CurrentByteIndex) % 2**32, sum(map(len, self._gathered))) > limits.MAX_LINE:
                    self._fail(f"an element is longer than the limit of {limits.MAX_LINE:,} characters")
            self._parser.Parse(b"", True)
        except expat.ExpatError as error:
            cause = expat.ErrorString(error.code)
            if cause in (expat.errors.XML_ERROR_NO_ELEMENTS, expat.errors.XML_ERROR_UNCLOSED_TOKEN):
                cause = "it ends early, so the file is truncated"
            raise self._text.error(f"the XML is broken: {cause}", error.lineno + self._lines_skipped) from None
        finally:
            del self._parser  # its handlers refer back to this object
        if not self._graphs:
            raise self._text.error("has no <graph> element")
        if self._format == "gexf" and self._listed.has_column("weight"):
            self._listed.defaults.setdefault("weight", 1.0)
        return self._listed.parsed(self._format, options, mere_ids=_MERE_IDS[self._format])

    @property
    def _line(self) -> int:
        return self._parser.CurrentLineNumber + self._lines_skipped

    def _fail(self, cause: str) -> NoReturn:
        raise self._text.error(cause, self._line)

    def _check_doctype(self, name: str, system: str | None, public: str | None, has_definitions: bool) -> None:
        if has_definitions:
            self._fail("XML entities and other definitions in a DOCTYPE are refused; remove them")

        def refuse(entity: str, is_parameter: bool) -> None:
            self._fail(f"XML entities such as {shown(entity)} are refused; write the text out")

        self._parser.SkippedEntityHandler = refuse

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2]
        parent = self._open[-1] if self._open else None
        self._open.append(tag)
        if len(self._open) > limits.MAX_NESTING:
            self._fail(f"elements are nested deeper than the limit of {limits.MAX_NESTING}")
        try:
            if tag == "edge" and parent in ("graph", "edges"):
                self._start_edge(attributes)
            elif tag == "node" and parent in ("graph", "nodes"):
                self._nodes.append(node := self._listed.index[attributes["id"]])
                if "label" in attributes:
                    self._listed.names[node] = attributes["label"]
            elif tag in ("data", "attvalue") and (self._in_edge or self._nodes):
                self._start_value(tag, attributes)
            else:
                self._start_other(tag, parent, attributes)
        except KeyError as error:
            self._fail(f"<{tag}> lacks its attribute {error}")

    def _start_edge(self, attributes: dict[str, str]) -> None:
        said = attributes.get("directed") or attributes.get("type")
        is_arc = said.lower() in ("true", "1", "directed") if said else self._arc_defaults[-1:] == [True]
        self._listed.add_edge(attributes["source"], attributes["target"], is_arc)
        self._in_edge = True
        if "weight" in attributes:
            self._listed.add_value("weight", attributes["weight"], self._line)

    def _start_value(self, tag: str, attributes: dict[str, str]) -> None:
        owner = "edge" if self._in_edge else "node"
        key = attributes["key"] if tag == "data" else attributes.get("for") or attributes["id"]
        if name := self._keys.get((owner, key), key):
            if tag == "data":
                self._gather(owner, name)
            else:
                self._store(owner, name, attributes["value"])

    def _start_other(self, tag: str, parent: str | None, attributes: dict[str, str]) -> None:
        if parent is None:
            if tag not in _MERE_IDS:
                self._fail(
                    "is a web page, not a graph"
                    if tag.lower() == "html"
                    else f"is XML of {shown(tag)}, not GraphML or GEXF"
                )
            self._format = tag
        elif tag == "graph":
            self._graphs += parent == self._format
            if self._graphs > 1:
                self._fail("holds more than one graph; save each in a file of its own")
            said = attributes.get("edgedefault") or attributes.get("defaultedgetype") or ""
            self._arc_defaults.append(said.lower() == "directed")
        elif tag == "hyperedge":
            self._fail("has hyperedges, which join more than two nodes")
        elif tag == "attributes":
            self._attribute_class = attributes.get("class", "node")
        elif tag == "key":
            self._declare(
                attributes.get("for", "all"), attributes["id"], attributes.get("attr.name"), attributes.get("attr.type")
            )
        elif tag == "attribute" and parent == "attributes":
            self._declare(self._attribute_class, attributes["id"], attributes.get("title"), attributes.get("type"))
        elif tag == "default" and self._edge_key:
            self._gather("default", self._edge_key)
        elif tag == "NodeLabel" and self._nodes:  # yEd
            self._gather("node", "label")

    def _declare(self, owner: str, key: str, name: str | None, kind: str | None) -> None:
        name = column_name(name or key)
        is_value = (kind or "").lower() in _NUMERIC_TYPES or name == "weight"
        self._edge_key = name if owner in ("edge", "all") and is_value else None
        if owner in ("edge", "all"):
            self._keys["edge", key] = self._edge_key
        if owner in ("node", "all"):
            self._keys["node", key] = name

    def _gather(self, owner: str, name: str) -> None:
        self._wanted, self._gathered = (len(self._open), owner, name), []
        self._parser.CharacterDataHandler = self._gathered.append

    def _store(self, owner: str, name: str, written: str) -> None:
        if owner == "edge":
            self._listed.add_value(name, written, self._line)
        elif owner == "node":
            self._listed.add_node_fact(self._nodes[-1], name, written)
        else:
            with suppress(ValueError):
                self._listed.defaults[name] = float(written)

    def _end(self, _: str) -> None:
        if self._wanted and self._wanted[0] == len(self._open):
            self._parser.CharacterDataHandler = None
            self._store(*self._wanted[1:], "".join(self._gathered))
            self._wanted, self._gathered = None, []
        tag = self._open.pop()
        if tag == "edge":
            self._in_edge = False
        elif tag == "node" and self._open[-1] in ("graph", "nodes"):
            self._nodes.pop()
        elif tag == "graph":
            self._arc_defaults.pop()
