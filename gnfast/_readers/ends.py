"""Gathering the ends of edges block by block, and turning their text into labels and indices."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal
from itertools import count
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gnfast._edges.columns import Column, spread
from gnfast._edges.labels import MAX_NODES, Labels
from gnfast._edges.rows import MAX_EDGES, Rows
from gnfast._kernels.arrays.parse import Numbering
from gnfast._readers import limits
from gnfast._readers.text.guard import is_plain_integer, unguarded
from gnfast._readers.text.source import TextSource
from gnfast._utils.messages import option, shown
from gnfast._utils.types import Floats, Indices

_WHOLE_NUMBER = re.compile(r"-?\d+(\.0*)?|-?\d(\.\d{0,20})?[eE]\+?[01]?\d")


class Ends:
    """A sequence of labels, which arrive as arrays of integers or as text."""

    def __init__(self, text: TextSource) -> None:
        self._text = text
        self._chunks: list[tuple[bool, NDArray[Any]]] = []  # integers as they are, text as numbers from `_index`
        self._index: dict[str, int] = defaultdict(count().__next__)
        self._size = 0

    def add_integers(self, integers: NDArray[np.int64]) -> None:
        is_narrow = integers.size and integers.min() >= 0 and integers.max() < 2**31
        self._add(False, integers.astype(np.int32).ravel() if is_narrow else integers.ravel())

    def add_texts(self, texts: list[str]) -> None:
        self._add(True, np.fromiter(map(self._index.__getitem__, texts), np.int32, len(texts)))

    def _add(self, is_text: bool, chunk: NDArray[Any]) -> None:
        self._size += len(chunk)
        check_edge_count(self._text, self._size // 2)
        if len(chunk):
            self._chunks.append((is_text, chunk))

    def numbered(self, *, as_text: bool, is_csv: bool = False) -> tuple[Labels, Indices]:
        """The labels, and the index of each one that was added."""
        texts = list(self._index)
        if not as_text and all(len(text) < 19 and is_plain_integer(text) for text in texts):
            integers = np.fromiter(map(int, texts), np.int64, len(texts))
            return self._number_integers([integers[chunk] if is_text else chunk for is_text, chunk in self._chunks])
        numbering = Numbering()
        chunks = [chunk if is_text else self._spelled(chunk) for is_text, chunk in self._chunks]
        indices = np.concatenate(
            [numbering.number(chunk.astype(np.int64)) for chunk in chunks] or [np.empty(0, np.int32)]
        )
        texts = list(self._index)
        texts = [texts[place] for place in numbering.keys().tolist()]
        if is_csv:
            texts = list(map(unguarded, texts))
        if not as_text:
            texts = _without_twins(self._text, texts)
        labels, places = labels_of_texts(texts, as_text=as_text)
        return labels, places[indices]

    def _spelled(self, integers: NDArray[Any]) -> Indices:
        distinct, places = np.unique(integers, return_inverse=True)
        return np.fromiter(map(self._index.__getitem__, map(str, distinct.tolist())), np.int32)[places]

    def _number_integers(self, chunks: list[NDArray[Any]]) -> tuple[Labels, Indices]:
        """Like `number_integers`, but a chunk at a time: in less memory, and open to Ctrl-C."""
        self._chunks.clear()
        low = min((int(chunk.min()) for chunk in chunks), default=0)
        high = max((int(chunk.max()) for chunk in chunks), default=0)
        if low >= 0 and high <= 2 * self._size:
            present = np.zeros(high + 1, dtype=bool)
            for chunk in chunks:
                present[chunk.astype(np.intp)] = True
            values = np.flatnonzero(present).astype(np.int64, copy=False)
            places = None if len(values) == high + 1 else np.cumsum(present, dtype=np.int32) - 1
        else:
            numbering = Numbering()
            for place, chunk in enumerate(chunks):
                chunks[place] = numbering.number(chunk.astype(np.int64, copy=False))
            values, places = _ascending(numbering.keys())
        indices, stop = np.empty(self._size, np.int32), self._size
        while chunks:
            chunk = chunks.pop()
            indices[stop - len(chunk) : stop] = chunk if places is None else places.take(chunk)
            stop -= len(chunk)
        return Labels(values), indices


def _ascending(values: NDArray[np.int64]) -> tuple[NDArray[np.int64], Indices]:
    order = np.argsort(values)
    places = np.empty(len(values), np.int32)
    places[order] = np.arange(len(values))
    return values[order], places


def labels_of_texts(texts: list[str], *, as_text: bool) -> tuple[Labels, Indices]:
    """Integers in ascending order if all `texts` are plain ones, or else the texts; and the index of each."""
    values: list[Any] = texts
    if not as_text and all(map(is_plain_integer, texts)):
        values = list(map(int, texts))
        labels = Labels(sorted(set(values)))
    else:
        labels = Labels(list(dict.fromkeys(texts)))
        if len(labels) == len(texts):
            return labels, np.arange(len(texts), dtype=np.int32)
    return labels, labels.locate(values, "labels")


def _without_twins(text: TextSource, labels: list[str]) -> list[str]:
    """Give one spelling to labels that differ only in how they were saved."""
    if all(map(_WHOLE_NUMBER.fullmatch, labels)):
        keys = [label if label.isdecimal() else f"{Decimal(label):f}" for label in labels]
        keys = [key.rstrip("0").removesuffix(".") if "." in key else key for key in keys]
    elif all(map(str.isascii, labels)):
        return labels
    else:
        keys = [unicodedata.normalize("NFC", label).replace("\xa0", " ") for label in labels]
    spelling: dict[str, str] = {}
    twins = [
        (spelling[key], label)
        for key, label in zip(keys, labels, strict=True)
        if spelling.setdefault(key, label) != label
    ]
    if not twins:
        return labels
    one, other = (shown(label).encode("ascii", "backslashreplace").decode() for label in twins[0])
    text.warn(f"{one} and {other} were taken for the same node; {option('labels', 'text')} keeps such labels apart")
    return keys


def check_edge_count(text: TextSource, edges: int, line: int | None = None) -> None:
    if edges > MAX_EDGES:
        raise text.error(f"{edges:,} edges are more than the limit of {MAX_EDGES:,}", line)


def check_node_count(text: TextSource, nodes: int, line: int | None = None) -> None:
    if nodes > MAX_NODES:
        raise text.error(f"claims {nodes:,} nodes, more than the limit of {MAX_NODES:,}", line)


def counted_labels(text: TextSource, nodes: int, mentions: int, *, as_text: bool, first: int = 1) -> Labels:
    """The labels of a header's count of `nodes`, in a file that has named a node `mentions` times."""
    check_node_count(text, nodes)
    if nodes - mentions > limits.MAX_UNLISTED_NODES:
        raise text.error(
            f"claims {nodes:,} nodes but names at most {mentions:,}; the limit for nodes that only a header "
            f"speaks of is {limits.MAX_UNLISTED_NODES:,}"
        )
    numbers = np.arange(first, first + nodes, dtype=np.int64)
    return Labels(list(map(str, numbers.tolist())) if as_text else numbers)


def with_counted_nodes(text: TextSource, rows: Rows, nodes: int) -> Rows:
    """Add the isolated nodes, if the labels are numbers from 0 or 1 that fit a header's count."""
    values = rows.labels.values
    if not isinstance(values, np.ndarray) or not values.size or values[0] < 0:
        return replace(rows)
    if values[-1] - (first := min(int(values[0]), 1)) >= nodes:
        return replace(rows)
    labels = counted_labels(text, nodes, rows.ends.size, as_text=False, first=first)
    places = (values - first).astype(np.int32)
    node_data = {name: spread(column, places, nodes) for name, column in rows.node_data.items()}
    return replace(rows, labels=labels, ends=places[rows.ends], node_data=node_data)


def pairs_of_lists(nodes: Indices, widths: NDArray[np.int64]) -> Indices:
    """The edges of lines that each have a node and then its neighbours."""
    starts = np.cumsum(widths) - widths
    return np.column_stack([np.repeat(nodes[starts], widths - 1), np.delete(nodes, starts)])


def in_label_order(columns: Mapping[str, Column], places: Indices) -> dict[str, Column]:
    """Columns that follow a file's nodes, which have these `places` among the labels."""
    return {name: spread(column, places, len(places)) for name, column in columns.items()}


def mode_column(first_mode: int, n: int) -> dict[str, Column]:
    """The side of each node of a two-mode network, under the name that NetworkX uses."""
    return {"bipartite": (np.arange(n) >= first_mode).astype(np.float64)}


def two_mode_rows(
    text: TextSource,
    rows: list[str] | int,
    columns: list[str] | int,
    entries: Indices,
    data: dict[str, Floats],
    first: int,
    as_text: bool,
) -> Rows:
    """The graph of a matrix's `entries`. Each side has names, or a size and then numbers that count on from `first`."""
    height, width = (side if isinstance(side, int) else len(side) for side in (rows, columns))
    named = sum(len(side) for side in (rows, columns) if isinstance(side, list))
    numbers = counted_labels(text, height + width, entries.size + named, as_text=as_text, first=first)
    ends, modes = entries + np.array([0, height], np.int32), mode_column(height, height + width)
    if not named:
        return Rows(numbers, ends, data, node_data=modes)
    spelled = list(map(str, numbers.items))
    rows = spelled[:height] if isinstance(rows, int) else rows
    columns = spelled[height:] if isinstance(columns, int) else columns
    for side, names in (("rows", rows), ("columns", columns)):
        if len(set(names)) < len(names):
            raise text.error(f"the matrix has two {side} named {shown(Counter(names).most_common(1)[0][0])}")
    if not set(rows).isdisjoint(columns) and all(map(str.isdecimal, set(rows) & set(columns))):
        text.warn("rows and columns are numbered alike, so the nodes were named 'row 1', 'column 1' and so on")
        rows, columns = [f"row {name}" for name in rows], [f"column {name}" for name in columns]
    labels, places = labels_of_texts(rows + columns, as_text=as_text)
    is_two_mode = len(labels) == len(places)  # a name on both sides, as in a food web, is one node
    return Rows(labels, places[ends], data, node_data=in_label_order(modes, places) if is_two_mode else {})
