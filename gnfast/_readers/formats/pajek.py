"""Pajek: a list of vertices, then sections of edges or arcs. A project adds networks, partitions and vectors."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from gnfast._edges.columns import Column, column_of, objects
from gnfast._edges.entries import of_entries
from gnfast._edges.rows import Rows
from gnfast._readers.ends import check_node_count, counted_labels, in_label_order, labels_of_texts, mode_column
from gnfast._readers.listed import Attributes, choose_labels, data_and_text
from gnfast._readers.pairs import Pairs, counts_on, number_on, sections
from gnfast._readers.parsed import Options, Parsed, chosen
from gnfast._readers.text.numbers import is_number
from gnfast._readers.text.source import TextSource
from gnfast._utils.messages import shown

_WORD = re.compile(r'"(.*?)(?:"(?!\S)|\s*$)|\[[-*,\d\s]*+\]|(\S++)')  # a quote may lack its end; [1-5] is a time
_NAMED_VERTEX = re.compile(r'\s*+(\d++)\s++"([^"]*+)"\s*+')
_RELATION = re.compile(r'\*\w++\s*+:\s*+(\d{1,9})\s*+"?([^"]*+)')
_PREFIX = re.compile(r"\s*+(\d{1,9})\s*+:")
_MORE_THAN_NUMBERS = re.compile(r"[^\d\s.eE+-]")
_SIGNED_ID = re.compile(r"^[ \t]*+(\d++[ \t]++)?-", re.MULTILINE)
_EDGE_SECTIONS = ("edges", "arcs", "edgeslist", "arcslist", "matrix")
_LIST_SECTIONS = ("partition", "vector", "permutation")  # a value for each vertex
_OTHER_SECTIONS = (*_LIST_SECTIONS, "cluster", "hierarchy")
_SHAPES = ("ellipse", "box", "diamond", "triangle", "cross", "empty", "house", "man", "woman")
_PARAMETERS = {"c": "color", "ic": "color", "l": "label"}


def read(text: TextSource, options: Options) -> Parsed:
    networks: list[_Network] = []
    lists: list[tuple[str, list[str]]] = []  # partitions and vectors: a name, and a value for each vertex
    section = title = ""
    for line, run, is_heading in sections(text, r"\*"):
        if not is_heading:
            if section in _LIST_SECTIONS:
                lists[-1][1].extend(word for _, content in _filled_lines(line, run) for word in content.split())
            elif section == "vertices":
                networks[-1].add_vertices(line, run)
            elif section in _EDGE_SECTIONS:
                networks[-1].add_edges(line, run, section)
            continue
        keyword, rest = re.split(r"\b", run[1:].strip() + " ", maxsplit=2)[1:] if run[1:2].isalpha() else ("", "")
        if keyword.lower() == "vertices" and section in _OTHER_SECTIONS and not lists[-1][1]:
            continue  # the length of that list
        section = keyword.lower()
        if section == "vertices":
            networks.append(_Network(text, title, line, rest.split()))
            title = ""
        elif section == "network":
            title = rest.strip().strip('"')
        elif section in _OTHER_SECTIONS:
            lists.append((rest.strip().strip('"') or section, []))
        elif section == "description":
            continue
        elif section in _EDGE_SECTIONS and networks:
            networks[-1].start_section(run)
        else:
            raise text.error(f"expected {'*Edges or *Arcs' if networks else '*Vertices'}, found {shown(run)}", line)
    if not networks:
        raise text.error("has no *Vertices section of a network, so it may be truncated")
    if len(networks) > 1:
        titles = [network.title or str(place) for place, network in enumerate(networks)]
        networks = [networks[chosen(text, "relation", options.relation, titles, "network")]]
        options = replace(options, relation=None)
    n = networks[0].n
    return networks[0].parsed(options, {name: column_of(values) for name, values in lists if len(values) == n > 0})


def _filled_lines(first: int, run: str) -> Iterator[tuple[int, str]]:
    for line, content in enumerate(run.split("\n"), first):
        if content.strip() and not content.lstrip().startswith(("%", "#", "/*")):
            yield line, content


def _words(content: str) -> list[str]:
    if '"' not in content and "[" not in content:
        return content.split()
    if found := _NAMED_VERTEX.fullmatch(content):  # the usual line, in one step
        return list(found.groups())
    return [found[1] or found[2] or "" for found in _WORD.finditer(content) if found.lastindex]


def _parameters(words: list[str]) -> Iterator[tuple[str, str]]:
    """Pairs such as `c Red`. NetworkX writes any attribute in this way."""
    for name, value in zip(words[::2], words[1::2], strict=False):
        if not is_number(name):
            yield _PARAMETERS.get(name, name), value


class _Network:
    def __init__(self, text: TextSource, title: str, line: int, counts: list[str]) -> None:
        self._text, self.title = text, title
        self.n = counts_on(text, line, counts[:1], "of vertices", [1])[0]
        check_node_count(text, self.n, line)
        is_two_mode = len(counts) > 1 and counts[1].isdecimal() and len(counts[1]) < 19 and 0 < int(counts[1]) < self.n
        self._first_mode = int(counts[1]) if is_two_mode else 0
        self._pairs = Pairs(text, self.n, default=1.0, has_extras=True)
        self._ids: dict[str, int] = {}  # of the vertices' lines -> their place
        self._stray: tuple[str, int] | None = None  # the first id that is not from 1 to n, and its line
        self._names: dict[int, str] = {}
        self._nodes, self._edges = Attributes(text, "nodes"), Attributes(text, "edges")
        self._relations: dict[int, str] = {}
        self._relation: int | None = None
        self._runs: list[tuple[str, int | None, int]] = []  # a section, a relation, and a number of edges
        self._entries: int | None = None  # that the open matrix has had
        self._has_sections = False

    def add_vertices(self, first: int, run: str) -> None:
        for line, content in _filled_lines(first, run):
            if not (words := _words(content)):
                continue
            number, *rest = words
            if not number.isdecimal() or len(number) > 18:
                self._pairs.node(number, line)
            place = self._ids.setdefault(str(int(number)), len(self._ids))
            if self._stray is None and not 1 <= int(number) <= self.n:
                self._stray = number, line
            if rest:
                self._names[place] = rest[0]
            if len(rest) > 1:
                self._describe(place, rest[1:])

    def _describe(self, place: int, words: list[str]) -> None:
        for axis in "xyz":
            if words and is_number(words[0]):
                self._nodes.add(place, axis, words.pop(0))
        if words and words[0].lower() in _SHAPES:
            self._nodes.add(place, "shape", words.pop(0))
        for name, value in _parameters(words):
            self._nodes.add(place, name, value)

    def start_section(self, heading: str) -> None:
        self._check_matrix()
        if self._stray is not None and not self._has_sections:
            if len(self._ids) != self.n:
                self._pairs.node(*self._stray)
            self._pairs.ids = self._ids  # other programs count from 0, or keep ids of their own
        self._has_sections, self._relation = True, None
        self._entries = 0 if heading[1:7].lower() == "matrix" else None
        if found := _RELATION.match(heading):
            self._relation = int(found[1])
            self._relations[self._relation] = found[2].strip() or self._relations.get(self._relation, "")

    def add_edges(self, first: int, run: str, section: str) -> None:
        before = self._pairs.count
        if section == "matrix":
            self._add_matrix(first, run)
        elif section.endswith("list") or _MORE_THAN_NUMBERS.search(run) or ("-" in run and _SIGNED_ID.search(run)):
            self._add_lines(first, run, section)
            return
        else:
            self._pairs.add_lines(first, run)
        self._runs.append((section, self._relation, self._pairs.count - before))

    def _add_lines(self, first: int, run: str, section: str) -> None:
        ends: list[tuple[int, int]] = []
        weights: dict[int, float] = {}
        for line, content in _filled_lines(first, run):
            prefix = _PREFIX.match(content)
            words = _words(content[prefix.end() :] if prefix else content)
            before, is_list = len(ends), section.endswith("list")
            if len(words) < 2 - is_list:
                raise self._text.error(f"expected two nodes and at most a weight, found {shown(content)}", line)
            tail, *heads = (self._pairs.node(word.removeprefix("-"), line) for word in words[: None if is_list else 2])
            ends += ((tail, head) for head in heads)
            rest = [] if is_list else words[2:]
            if rest and not rest[0].replace("_", "").isalpha():
                weights[before] = number_on(self._text, rest.pop(0), line, "the weight ")
            for name, value in _parameters(rest):
                self._edges.add(self._pairs.count + before, name, value)
            relation = int(prefix[1]) if prefix else self._relation
            earlier = self._runs.pop()[2] if self._runs and self._runs[-1][:2] == (section, relation) else 0
            self._runs.append((section, relation, earlier + len(ends) - before))
        values = np.ones(len(ends))
        values[list(weights)] = list(weights.values())
        self._pairs.add(np.array(ends, dtype=np.int32).reshape(-1, 2), values if weights else None)

    @property
    def _shape(self) -> tuple[int, int]:
        return (self._first_mode, self.n - self._first_mode) if self._first_mode else (self.n, self.n)

    def _add_matrix(self, first: int, run: str) -> None:
        """Rows may be wrapped anywhere."""
        for line, content in _filled_lines(first, run):
            values = np.array([number_on(self._text, word, line, "the weight ") for word in content.split()])
            if not self._entries and len(values) == self.n:
                self._first_mode = 0  # the whole matrix of a two-mode network
            (height, width), done = self._shape, self._entries or 0
            if done % max(width, 1) + len(values) > width or done + len(values) > height * width:
                raise self._text.error(f"the matrix must have {height:,} rows of {width:,} entries", line)
            columns = np.flatnonzero(values)
            ends = np.column_stack([np.full(len(columns), done // width), columns + done % width + self._first_mode])
            self._pairs.add(ends.astype(np.int32), values[columns])
            self._entries = done + len(values)

    def _check_matrix(self) -> None:
        height, width = self._shape
        if self._entries is not None and self._entries < height * width:
            raise self._text.error(
                f"the matrix has {self._entries // width:,} of its {height:,} rows, so the file is truncated"
            )

    def parsed(self, options: Options, lists: dict[str, Column]) -> Parsed:
        if not self._has_sections:
            raise self._text.error("has no *Edges or *Arcs section, so it may be truncated")
        self._check_matrix()
        rows, note = self._rows(options, lists)
        sizes = [size for _, _, size in self._runs]
        is_arc = np.repeat([not section.startswith("edges") for section, _, _ in self._runs], sizes).astype(bool)
        numbers = np.repeat([-1 if relation is None else relation for _, relation, _ in self._runs], sizes).astype(int)
        used, places = np.unique(numbers, return_inverse=True)
        names = [self._relations.get(number) or str(number) if number >= 0 else None for number in used.tolist()]
        if any(names):
            rows = replace(rows, edge_text=rows.edge_text | {"relation": objects(names)[places]})
        if options.relation is not None:
            wanted = self._relations.get(int(options.relation)) if str(options.relation).isdecimal() else None
            known = list(dict.fromkeys(filter(None, names))) or [self.title or "0"]
            name = known[chosen(self._text, "relation", wanted or options.relation, known)]
            kept = np.flatnonzero((objects(names) == name)[places] | (not any(names)))
            rows, is_arc = rows.take(kept), is_arc[kept]
        if {section for section, _, size in self._runs if size} != {"matrix"}:
            return Parsed("pajek", rows, is_arc, {"labels": note})
        if self._first_mode:
            data = {name: values for name, values in rows.data.items() if (values != 1).any()}
            return Parsed("pajek", replace(rows, data=data), None, {"labels": note})
        rows, are_arcs = of_entries(rows)
        return Parsed("pajek", rows, are_arcs is not False, {"labels": note})

    def _rows(self, options: Options, lists: dict[str, Column]) -> tuple[Rows, str]:
        text, n, as_text = self._text, self.n, options.labels == "text"
        labels = counted_labels(text, n, 2 * self._pairs.count + len(self._ids), as_text=as_text)
        ends, data = self._pairs.arrays()
        # The vertices' lines may be in any order, and leave some out.
        nodes = np.arange(n) if self._stray else np.array(list(map(int, self._ids)), dtype=np.intp) - 1
        names = dict(zip(nodes[list(self._names)].tolist(), self._names.values(), strict=True))
        node_data = {}
        for name, listed, _ in self._nodes.columns(len(nodes)):
            node_data[name] = np.full(n, None if listed.dtype == object else np.nan, listed.dtype)
            node_data[name][nodes] = listed
        if all(name in node_data and len(set(node_data[name].tolist())) == 1 for name in "xy"):
            # NetworkX and igraph fill in what they do not know.
            node_data = {name: column for name, column in node_data.items() if name not in ("x", "y", "z", "shape")}
        node_data |= lists | (mode_column(self._first_mode, n) if self._first_mode else {})
        _, edge_text = data_and_text((name, column, False) for name, column, _ in self._edges.columns(len(ends)))
        note, texts = "the nodes' numbers", None
        if len(names) == n or options.labels == "name" or self._stray:
            ids = list(self._ids) if self._stray else list(map(str, labels.items))
            texts, note = choose_labels(text, ids, names, options, prefers_names=True)
        if names and (texts is None or any(texts[node] != name for node, name in names.items())):
            node_data["label"] = objects([names.get(node) for node in range(n)])
        if texts is not None:
            labels, places = labels_of_texts(list(texts), as_text=as_text)
            ends, node_data = places[ends], in_label_order(node_data, places)
        return Rows(labels, ends, data, node_data=node_data, edge_text=edge_text), note
