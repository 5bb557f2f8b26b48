"""Graphviz DOT: statements about nodes, chains of edges, and subgraphs that scope defaults."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NoReturn

from gnfast._edges.columns import Column, is_text
from gnfast._readers import limits
from gnfast._readers.listed import Listed
from gnfast._readers.parsed import Options, Parsed
from gnfast._readers.text.source import TextSource
from gnfast._utils.messages import shown

_TOKEN = re.compile(
    r"""(?:\s++|//.*+|\#.*+|/\*(?s:.*?)\*/)*+
    (?: (?P<mark>->|--|[{}\[\];,=:+<])
      | (?P<word>-?(?:\d++\.?\d*+|\.\d++)[eE][+-]\d++|(?:-(?=[\d.]))?[\w.\x80-\U0010ffff]++)
      | "(?P<quoted>(?:[^"\\]++|\\(?s:.))*+)"
      | (?P<other>.?) )""",
    re.VERBOSE,
)
_ESCAPE = re.compile(r'\\(?:(["\\])|\n)')
_BRACKET = re.compile("[<>]")
_KEYWORDS = ("strict", "graph", "digraph", "subgraph", "node", "edge")
_POSITION = re.compile(r"([^,]++),([^,!]++)(?:,([^,!]++))?!?")
_ID, _END = "a name", "the end of the file"


def read(text: TextSource, options: Options) -> Parsed:
    parser = _Parser(text)
    parser.graph()
    return parser.listed.parsed("dot", options, mere_ids=r"(?i:n|node)?_?\d+")


class _Listed(Listed):
    def may_be_data(self, name: str, column: Column, is_full: bool) -> bool:
        """A weight on some edges only steers the drawing. DOT has no types, and what is 1 throughout is a flag."""
        return is_full and (name == "weight" or is_text(column) or not (column == 1).all())


@dataclass
class _Scope:
    of_nodes: dict[str, str] = field(default_factory=dict)  # the defaults
    of_edges: dict[str, str] = field(default_factory=dict)
    members: dict[str, None] = field(default_factory=dict)
    cluster: str = ""
    depth: int = 0


class _Parser:
    """Recursive descent, a method for each rule of the grammar. `_kind` and `_value` are the next token."""

    def __init__(self, text: TextSource) -> None:
        self._text, self._content = text, text.read()
        self.listed = _Listed(text)
        self.listed.is_own = self._content.startswith("// gnfast\n")
        self._subgraphs: dict[str, dict[str, None]] = {}
        # Sets of nodes and defaults multiply what a few characters stand for.
        self._allowance = limits.MAX_IMPLIED + len(self._content)
        self._start = 0
        self._tokens = self._scan()
        self._kind, self._value = next(self._tokens)

    def _scan(self) -> Iterator[tuple[str, str]]:
        content, place = self._content, 0
        while found := _TOKEN.match(content, place):
            group = found.lastgroup or ""
            value, self._start, place = found[group], found.start(group), found.end()
            if group == "word":
                yield (value.lower() if value.lower() in _KEYWORDS else _ID), value
            elif group == "quoted":
                yield _ID, _ESCAPE.sub(r"\1", value) if "\\" in value else value
            elif value == "<":
                place = self._past_html(place)
                yield _ID, content[self._start + 1 : place - 1]
            elif value == '"' or content.startswith("/*", self._start):
                self._fail("a quote or a comment is not closed, or the file is truncated")
            else:
                yield value or _END, value

    def _past_html(self, place: int) -> int:
        depth = 1
        for bracket in _BRACKET.finditer(self._content, place):
            depth += 1 if bracket[0] == "<" else -1
            if not depth:
                return bracket.end()
        self._fail("a < is not closed, or the file is truncated")

    def _fail(self, cause: str) -> NoReturn:
        raise self._text.error(cause, self._content.count("\n", 0, self._start) + 1)

    def _skips(self, *kinds: str) -> bool:
        is_next = self._kind in kinds
        if is_next:
            self._kind, self._value = next(self._tokens)
        return is_next

    def _take(self, kind: str) -> str:
        value = self._value
        if not self._skips(kind):
            found = "the file ends, so it is truncated" if self._kind == _END else f"found {shown(value)}"
            self._fail(f"expected {kind}, but {found}")
        return value

    def _name(self) -> str:
        parts = [self._take(_ID)]
        while self._skips("+"):
            parts.append(self._take(_ID))
        return "".join(parts)

    def _spend(self, amount: int) -> None:
        self._allowance -= amount
        if self._allowance < 0:
            self._fail(f"sets and defaults stand for more than the limit of {limits.MAX_IMPLIED:,} edges and values")

    def graph(self) -> None:
        self._skips("strict")
        if not self._skips("digraph"):
            self._take("graph")
        while self._skips(_ID, "-", "+", *_KEYWORDS):  # its name, which programs often fail to quote
            pass
        self._statements(_Scope())
        self._skips(";")
        if self._kind in ("strict", "graph", "digraph"):
            self._fail("holds more than one graph; save each in a file of its own")
        self._take(_END)

    def _statements(self, scope: _Scope) -> None:
        self._take("{")
        while not self._skips("}"):
            if self._skips("node"):
                scope.of_nodes = scope.of_nodes | self._attributes()
            elif self._skips("edge"):
                scope.of_edges = scope.of_edges | self._attributes()
            elif self._skips("graph"):
                self._attributes()
            elif not self._skips(";"):
                self._chain(scope)

    def _chain(self, scope: _Scope) -> None:
        """Nodes or subgraphs, alone or with edges between them; or `name = value`."""
        first = self._name() if self._kind == _ID else None
        if first is not None and self._skips("="):
            self._name()
            return
        sides, are_arcs = [self._side(scope, first)], []
        while self._kind in ("->", "--"):
            are_arcs.append(self._take(self._kind) == "->")
            sides.append(self._side(scope, self._name() if self._kind == _ID else None))
        attributes = self._attributes()
        if first is not None and not are_arcs:
            for node in sides[0]:
                self._describe(node, attributes)
        attributes = scope.of_edges | attributes
        for (tails, heads), is_arc in zip(pairwise(sides), are_arcs, strict=True):
            self._spend(len(tails) * len(heads) * (1 + len(attributes)))
            for tail in tails:
                for head in heads:
                    self.listed.add_edge(tail, head, is_arc)
                    for name, value in attributes.items():
                        self._add_value(name, value)

    def _add_value(self, name: str, value: str) -> None:
        if name.lower() == "weight" and re.fullmatch(r"[\d.eE+-]*|-?inf|nan", value):
            try:
                self.listed.add_text("weight", float(value or "nan"))
            except ValueError:
                self._fail(f"the weight {shown(value)} is not a number")
        else:
            self.listed.add_text(name, value)

    def _side(self, scope: _Scope, first: str | None) -> list[str]:
        if first is None:
            return self._subgraph(scope)
        nodes = [first]
        while True:
            while self._skips(":"):  # a port
                self._name()
            if not self._skips(","):
                break
            nodes.append(self._name())
        for node in nodes:
            scope.members[node] = None
            if node not in self.listed.index:
                self._describe(node, scope.of_nodes)
            if scope.cluster:
                self._describe(node, {"cluster": scope.cluster})
        return nodes

    def _subgraph(self, outer: _Scope) -> list[str]:
        name = self._name() if self._skips("subgraph") and self._kind == _ID else ""
        members = self._subgraphs.setdefault(name, {}) if name else {}
        if outer.depth == limits.MAX_NESTING:
            self._fail(f"subgraphs are nested deeper than the limit of {limits.MAX_NESTING}")
        if not name and self._kind != "{":
            self._take(_ID)
        if self._kind == "{":
            cluster = name if name.lower().startswith("cluster") else outer.cluster
            self._statements(_Scope(outer.of_nodes, outer.of_edges, members, cluster, outer.depth + 1))
        self._spend(len(members))
        outer.members |= members
        return list(members)

    def _attributes(self) -> dict[str, str]:
        attributes = {}
        while self._skips("["):
            while not self._skips("]"):
                if not self._skips(",", ";"):
                    name = self._name()
                    attributes[name] = self._name() if self._skips("=") else "true"
        return attributes

    def _describe(self, node: str, attributes: dict[str, str]) -> None:
        place = self.listed.index[node]
        self._spend(len(attributes))
        for name, value in attributes.items():
            if name == "pos" and not self.listed.is_own and (position := _POSITION.fullmatch(value)):
                for axis, written in zip("xyz", filter(None, position.groups()), strict=False):
                    self.listed.add_node_fact(place, axis, written)
            elif name == "label":
                self.listed.names.pop(place, None)  # a later label replaces the default
                self.listed.add_node_fact(place, name, value if self.listed.is_own else value.replace("\\N", node))
            else:
                self.listed.add_node_fact(place, name, value)
