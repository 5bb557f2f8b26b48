"""What GraphML and GEXF share: XML, streamed through expat, with attributes that are declared before their use."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import NoReturn
from xml.parsers import expat

from gnfast._readers import limits
from gnfast._readers.listed import Listed
from gnfast._readers.parsed import column_name
from gnfast._readers.text.source import TextSource
from gnfast._utils.messages import shown

_NUMERIC_TYPES = ("int", "integer", "long", "float", "double", "short", "byte", "bigdecimal", "biginteger")


class Document:
    """A subclass names its `root`, and handles the elements that only its format has."""

    root: str

    def __init__(self, text: TextSource) -> None:
        self.listed = Listed(text)
        self.in_edge = False
        self.titles: set[tuple[str, str]] = set()  # the owner and the name of each declared attribute
        self.nodes: list[int] = []  # the open ones: a node may hold a graph
        self._text = text
        self._parser = parser = expat.ParserCreate("utf-8")
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.StartDoctypeDeclHandler = self._check_doctype
        self._lines_skipped = 0
        self._open: list[str] = []
        self._arc_defaults: list[bool] = []
        self._graphs = 0
        self._keys: dict[tuple[str, str], tuple[str, bool]] = {}  # (owner, id) -> its name, and whether it is numeric
        self._flags: set[tuple[str, str]] = set()  # the keys of type boolean
        self._declared: list[tuple[str, str]] = []  # the keys that a <default> would belong to
        self._receiver: Callable[[str], None] | None = None  # of the text being gathered
        self._gathering_depth = 0
        self._gathered: list[str] = []

    def start(self, tag: str, parent: str, attributes: dict[str, str]) -> None:
        raise NotImplementedError

    def feed(self) -> None:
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
                    self.fail(f"an element is longer than the limit of {limits.MAX_LINE:,} characters")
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

    @property
    def _line(self) -> int:
        return self._parser.CurrentLineNumber + self._lines_skipped

    def fail(self, cause: str) -> NoReturn:
        raise self._text.error(cause, self._line)

    def _check_doctype(self, name: str, system: str | None, public: str | None, has_definitions: bool) -> None:
        if has_definitions:
            self.fail("XML entities and other definitions in a DOCTYPE are refused; remove them")

        def refuse(entity: str, is_parameter: bool) -> None:
            self.fail(f"XML entities such as {shown(entity)} are refused; write the text out")

        self._parser.SkippedEntityHandler = refuse

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2]
        parent = self._open[-1] if self._open else None
        self._open.append(tag)
        if len(self._open) > limits.MAX_NESTING:
            self.fail(f"elements are nested deeper than the limit of {limits.MAX_NESTING}")
        try:
            if tag == "edge" and parent in ("graph", "edges"):
                self._start_edge(attributes)
            elif tag == "node" and parent in ("graph", "nodes"):
                self.nodes.append(self.listed.index[attributes["id"]])
                if "label" in attributes:
                    self.note("label", attributes["label"])
            elif parent is None:
                self._check_root(tag)
            elif tag == "graph":
                self._start_graph(parent, attributes)
            elif tag == "default" and parent in ("key", "attribute"):
                self.gather(self._set_default)
            else:
                self.start(tag, parent, attributes)
        except KeyError as error:
            self.fail(f"<{tag}> lacks its attribute {error}")

    def _check_root(self, tag: str) -> None:
        if tag.lower() == "html":
            self.fail("is a web page, not a graph")
        if tag != self.root:
            self.fail(f"is XML of {shown(tag)}, not {'GEXF' if self.root == 'gexf' else 'GraphML'}")

    def _start_graph(self, parent: str, attributes: dict[str, str]) -> None:
        self._graphs += parent == self.root
        if self._graphs > 1:
            self.fail("holds more than one graph; save each in a file of its own")
        said = attributes.get("edgedefault") or attributes.get("defaultedgetype") or ""
        self._arc_defaults.append(said.lower() == "directed")

    def _start_edge(self, attributes: dict[str, str]) -> None:
        said = attributes.get("directed") or attributes.get("type")
        is_arc = said.lower() in ("true", "1", "directed") if said else self._arc_defaults[-1:] == [True]
        self.listed.add_edge(attributes["source"], attributes["target"], is_arc)
        self.in_edge = True
        if "weight" in attributes:
            self.listed.add_number("weight", attributes["weight"], self._line)
        for name in ("label", "kind"):
            if name in attributes:
                self.listed.add_text(name, attributes[name])

    def declare(self, owner: str, key: str, name: str | None, kind: str | None) -> None:
        self._declared = [(one, key) for one in ("node", "edge") if owner in (one, "all")]
        for one, _ in self._declared:
            title = column_name(name or key) if one == "edge" else name or key
            is_numeric = (kind or "").lower() in _NUMERIC_TYPES or (one, title) == ("edge", "weight")
            self._keys[one, key] = title, is_numeric
            if (kind or "").lower() == "boolean":
                self._flags.add((one, key))
            self.titles.add((one, title))
            if not is_numeric and self.listed.is_own:  # others, such as OSMnx, declare numbers as text
                self.listed.kept_as_text[one].add(title)

    def declared_text(self) -> frozenset[str]:
        return frozenset(
            name for (owner, _), (name, is_numeric) in self._keys.items() if owner == "edge" and not is_numeric
        )

    def _set_default(self, written: str) -> None:
        for owner, key in self._declared:
            name, is_numeric = self._keys[owner, key]
            attributes = self.listed.nodes if owner == "node" else self.listed.edges
            try:
                attributes.defaults[name] = (
                    float(written) if is_numeric and owner == "edge" else self._spelled(owner, key, written)
                )
            except ValueError:
                continue

    def store(self, key: str, written: str) -> None:
        """Give the open edge or node the value of a key."""
        owner = "edge" if self.in_edge else "node"
        name, is_numeric = self._keys.get((owner, key)) or (key, True)
        if self.in_edge and is_numeric:
            self.listed.add_number(name, written, self._line)
        else:
            self.note(name, self._spelled(owner, key, written))

    def _spelled(self, owner: str, key: str, written: str) -> str:
        """A boolean as true or false, by which writers know its type. NetworkX writes True."""
        return written.strip().lower() if (owner, key) in self._flags else written

    def note(self, name: str, written: str) -> None:
        if self.in_edge:
            self.listed.add_text(name, written)
        elif self.nodes:
            self.listed.add_node_fact(self.nodes[-1], name, written)

    def gather(self, receiver: Callable[[str], None] | None) -> None:
        """Pass on the text of the element that has just started, when it ends. None stops that."""
        self._receiver, self._gathering_depth, self._gathered = receiver, len(self._open), []
        self._parser.CharacterDataHandler = None if receiver is None else self._gathered.append

    def gather_value(self, key: str) -> None:
        self.gather(partial(self.store, key))

    def check_creator(self, written: str) -> None:
        self.listed.is_own = written.strip() == "gnfast"

    def _end(self, _: str) -> None:
        if self._receiver is not None and self._gathering_depth == len(self._open):
            receiver, written = self._receiver, "".join(self._gathered)
            self.gather(None)
            receiver(written)
        tag = self._open.pop()
        if tag == "edge":
            self.in_edge = False
        elif tag == "node" and self._open[-1] in ("graph", "nodes"):
            self.nodes.pop()
        elif tag == "graph":
            self._arc_defaults.pop()
