"""GML: nested lists of keys and values."""

from __future__ import annotations

import html
import re
from itertools import islice
from typing import NoReturn

from gnfast._readers import limits
from gnfast._readers.listed import Listed
from gnfast._readers.parsed import Options, Parsed
from gnfast._readers.text.source import TextSource
from gnfast._utils.messages import shown

_TOKEN = re.compile(r'[^\s\[\]"#][^\s\[\]"]*+|[\[\]]|"[^"]*+"?|#.*+')
_DRAWN = {"x": "x", "y": "y", "z": "z", "w": "width", "h": "height", "fill": "color", "text": "label"}
_ENTITY = re.compile(r"&#?\w{1,10};")


def read(text: TextSource, options: Options) -> Parsed:
    return _Lists(text).read(options)


class _Lists:
    def __init__(self, text: TextSource) -> None:
        self._text, self._listed = text, Listed(text)
        self._path: list[str] = []
        self._key: str | None = None
        self._fields: dict[str, str] = {}
        self._declared: set[str] = set()
        self._drawing: dict[str, str] = {}  # the fields of its lists graphics and LabelGraphics
        self._is_directed = False
        self._graphs = 0
        self._first, self._block, self._place = 1, "", 0

    def read(self, options: Options) -> Parsed:
        unclosed = ""  # a string that runs on into the next block
        for first, block in self._text.blocks():
            self._first, self._block = first - unclosed.count("\n"), unclosed + block
            tokens = _TOKEN.findall(self._block)
            unclosed = tokens.pop() if tokens and tokens[-1].endswith("\n") else ""
            self._take(tokens)
            if len(unclosed) > 2**22:
                break
        if unclosed:
            self._place = len(tokens)
            self._fail("a quote is not closed, or the file is truncated")
        if self._path or self._key:
            raise self._text.error("ends before its last ], so it is truncated")
        if not self._graphs:
            raise self._text.error("has no list graph [ ... ], as a GML file must")
        if len(self._declared) < len(self._listed.index) and self._declared:
            unknown = next(node for node in self._listed.index if node not in self._declared)
            raise self._text.error(f"an edge names the node {shown(unknown)}, which is not listed")
        parsed = self._listed.parsed("gml", options, mere_ids=r"-?\d+")
        parsed.is_arc = self._is_directed
        return parsed

    def _take(self, tokens: list[str]) -> None:
        key, path = self._key, self._path
        for self._place, token in enumerate(tokens):
            if token[0] == "#":
                continue
            if key is None:
                if token == "]" and path:
                    self._close()
                elif token[0] in '[]"':
                    self._fail(f"expected a key, found {shown(token)}")
                else:
                    key = token
                continue
            if token == "[":
                self._open(key.lower())
            elif token == "]":
                self._fail(f"{shown(key)} has no value")
            elif len(path) == 2:
                self._fields[key] = token
            elif len(path) == 3 and path[2] in ("graphics", "labelgraphics"):
                self._drawing.setdefault(key, token)
            elif key.lower() == "directed" and path == ["graph"]:
                self._is_directed = token.strip('"').lower() in ("1", "true")
            key = None
        self._key = key

    def _open(self, key: str) -> None:
        self._path.append(key)
        if len(self._path) == 2:
            self._fields, self._drawing = {}, {}
        elif len(self._path) > limits.MAX_NESTING:
            self._fail(f"lists are nested deeper than the limit of {limits.MAX_NESTING}")
        elif self._path == ["graph"]:
            self._graphs += 1
            if self._graphs > 1:
                self._fail("holds more than one graph; save each in a file of its own")

    def _close(self) -> None:
        fields, listed = self._fields, self._listed
        try:
            if self._path == ["graph", "edge"]:
                listed.add_edge(_unquoted(fields.pop("source")), _unquoted(fields.pop("target")), False)
                for name, written in fields.items():
                    if name.lower() == "weight" or written[0] != '"':
                        listed.add_number(name, _unquoted(written), None)
                    else:
                        listed.add_text(name, _unquoted(written))
                if "fill" in self._drawing:
                    listed.add_text("color", _unquoted(self._drawing["fill"]))
            elif self._path == ["graph", "node"]:
                if (node := _unquoted(fields.pop("id"))) in self._declared:
                    self._fail(f"the node {shown(node)} is listed twice")
                self._declared.add(node)
                place = listed.index[node]
                drawn = {name: self._drawing[key] for key, name in _DRAWN.items() if key in self._drawing}
                for name, written in (drawn | fields).items():
                    listed.add_node_fact(place, name, _unquoted(written))
        except KeyError as error:
            self._fail(f"the {self._path[-1]} that ends here has no {error.args[0]}")
        self._path.pop()

    def _fail(self, cause: str) -> NoReturn:
        token = next(islice(_TOKEN.finditer(self._block), self._place, None))
        raise self._text.error(cause, self._first + self._block.count("\n", 0, token.start()))


def _unquoted(token: str) -> str:
    if token[0] != '"':
        return token
    return _ENTITY.sub(lambda entity: html.unescape(entity[0]), token[1:-1]) if "&" in token else token[1:-1]
