"""Pajek: a list of vertices, then sections of edges or arcs."""

from __future__ import annotations

import re
from collections.abc import Iterator

import numpy as np

from gnfast._edges.rows import Rows
from gnfast._readers.ends import check_node_count, counted_labels, labels_of_texts
from gnfast._readers.formats.counted import Pairs, counts_on, sections
from gnfast._readers.listed import choose_labels
from gnfast._readers.parsed import Options, Parsed
from gnfast._readers.text.source import TextSource
from gnfast._utils.messages import shown

_VERTEX = re.compile(r'\s*+(\S++)(?:\s++(?:"(.*?)"(?!\S)|(\S++)))?')
_EDGE_SECTIONS = ("*edges", "*arcs", "*edgeslist", "*arcslist", "*matrix")
_OTHER_SECTIONS = ("*partition", "*vector", "*permutation", "*cluster", "*hierarchy")


def read_pajek(text: TextSource, options: Options) -> Parsed:
    pairs, n, section = None, 0, ""
    names: dict[int, str] = {}
    runs: list[tuple[bool, int]] = []  # whether the edges are arcs, and how many there are
    matrix_rows = 0
    for line, run, is_heading in sections(text, r"\*"):
        if is_heading:
            words = run.split()
            if section in _OTHER_SECTIONS and words[0].lower() == "*vertices":
                continue
            section, matrix_rows = words[0].lower(), 0
            if section in ("*vertices", "*network") and pairs:
                raise text.error("holds more than one network; save each in a file of its own", line)
            if section == "*vertices":
                n = counts_on(text, line, words[1:2], "of vertices", [1])[0]
                check_node_count(text, n, line)
                pairs = Pairs(text, n, default=1.0, has_extras=True)
            elif section != "*network" and (pairs is None or section not in _EDGE_SECTIONS + _OTHER_SECTIONS):
                raise text.error(f"expected {'*Edges or *Arcs' if pairs else '*Vertices'}, found {shown(run)}", line)
        elif pairs and section == "*vertices":
            for number, content in _filled_lines(line, run):
                if found := _VERTEX.match(content):
                    node, name = pairs.node(found[1], number), found[3] or found[2]
                    if name is not None:
                        names[node] = name
        elif pairs and section in _EDGE_SECTIONS:
            before = pairs.count
            if section == "*matrix":
                matrix_rows = _add_matrix(text, pairs, line, run, n, matrix_rows)
            elif section.endswith("list"):
                _add_lists(pairs, line, run)
            else:
                pairs.add_lines(line, run)
            runs.append((not section.startswith("*edges"), pairs.count - before))
        if is_heading and section in _EDGE_SECTIONS:
            runs.append((False, 0))
    if pairs is None or not runs:
        raise text.error(f"has no {'*Edges or *Arcs' if pairs else '*Vertices'} section, so it may be truncated")
    if section == "*matrix" and matrix_rows < n:
        raise text.error(f"the matrix has {matrix_rows:,} of its {n:,} rows, so the file is truncated")
    labels = counted_labels(text, n, 2 * pairs.count + len(names), as_text=options.labels == "text")
    ends, data = pairs.arrays()
    note = "the nodes' numbers"
    if len(names) == n or options.labels == "name":
        texts, note = choose_labels(text, list(map(str, labels.items)), names, options, prefers_names=True)
        labels, places = labels_of_texts(texts, as_text=options.labels == "text")
        ends = places[ends]
    is_arc = np.repeat([is_arc for is_arc, _ in runs], [count for _, count in runs])
    return Parsed("pajek", Rows(labels, ends, data), is_arc, {"labels": note})


def _filled_lines(first: int, run: str) -> Iterator[tuple[int, str]]:
    for line, content in enumerate(run.split("\n"), first):
        if content.lstrip()[:1] not in ("", "%", "#"):
            yield line, content


def _add_lists(pairs: Pairs, first: int, run: str) -> None:
    ends: list[tuple[int, int]] = []
    for line, content in _filled_lines(first, run):
        node, *neighbours = (pairs.node(word, line) for word in content.split())
        ends += ((node, neighbour) for neighbour in neighbours)
    pairs.add(np.array(ends, dtype=np.int32).reshape(-1, 2), None)


def _add_matrix(text: TextSource, pairs: Pairs, first: int, run: str, n: int, row: int) -> int:
    for line, content in _filled_lines(first, run):
        values = np.array([pairs.weight(word, line) for word in content.split()])
        if len(values) != n or row == n:
            raise text.error(f"the matrix must have {n:,} rows of {n:,} entries", line)
        columns = np.flatnonzero(values)
        pairs.add(np.column_stack([np.full(len(columns), row), columns]).astype(np.int32), values[columns])
        row += 1
    return row
