"""What the formats share that list their nodes by id, and give attributes to nodes and edges."""

from __future__ import annotations

import math
import re
from array import array
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from itertools import count
from typing import Any

import numpy as np

from gnfast._edges.columns import Column, Objects, column_of, is_text, objects
from gnfast._edges.rows import Rows
from gnfast._readers import limits
from gnfast._readers.ends import check_edge_count, in_label_order, labels_of_texts
from gnfast._readers.parsed import Options, Parsed, column_name, is_identifier_column
from gnfast._readers.text.numbers import spelled
from gnfast._readers.text.source import TextSource
from gnfast._utils.messages import option, shown
from gnfast._utils.types import Floats

_SHARED_TEXTS = 2**16  # so many different texts are stored once, however often they come


def choose_labels(
    text: TextSource, ids: Sequence[Any], names: Mapping[int, Any], options: Options, *, prefers_names: bool
) -> tuple[Sequence[Any], str]:
    """The names if they are wanted and tell all nodes apart, or else the ids; and a note that says which."""
    are_distinct = len(set(names.values())) == len(ids)
    if options.labels == "name" and not are_distinct:
        raise text.error(f"not every node has a name of its own, so give {option('labels', 'id')}")
    if options.labels == "name" or (options.labels != "id" and prefers_names and are_distinct):
        return [names[node] for node in range(len(ids))], f"the nodes' names; {option('labels', 'id')} gives their ids"
    if not names:
        return ids, "the nodes' ids"
    other = f"{option('labels', 'name')} gives their names" if are_distinct else "their names repeat or are missing"
    return ids, f"the nodes' ids; {other}"


def doubt_numeric_ids(text: TextSource, labels: Sequence[Any], columns: Mapping[str, Column], options: Options) -> None:
    """Warn where the labels are mere numbers although every node has a name of its own."""
    names = next((column for name, column in columns.items() if name.lower() == "name" and is_text(column)), None)
    if names is None or options.labels is not None or not all(str(label).isdecimal() for label in labels):
        return
    if len(set(map(str, names))) == len(names) and all(name is not None for name in names):
        text.warn(
            f"the nodes go by their numeric ids, and names such as {shown(names[0])} are in node_data; say which are "
            f"the labels with {option('labels', 'name')} or {option('labels', 'id')}"
        )


class Attributes:
    """The attributes of the nodes or of the edges, as they come: in any order, and each on as few as it likes."""

    def __init__(self, text: TextSource, owners: str) -> None:
        self._text, self._owners = text, owners
        self._columns: dict[str, tuple[array[int], Any]] = {}  # the values: an array of floats, or a list
        self._texts: dict[str, str] = {}
        self._left_out: str | None = None
        self.defaults: dict[str, Any] = {}

    def __contains__(self, name: str) -> bool:
        return name in self._columns

    def add(self, place: int, name: str, value: Any) -> None:
        """A float is a number for sure. Text becomes numbers later, if all of its column can."""
        if name not in self._columns:
            if len(self._columns) == limits.MAX_COLUMNS:
                self._left_out = name
                return
            self._columns[name] = array("i"), array("d")
        places, values = self._columns[name]
        if type(value) is not float:
            if type(values) is array:
                values = list(values)
                self._columns[name] = places, values
            if type(value) is str:
                is_full = len(self._texts) >= _SHARED_TEXTS
                value = self._texts.get(value, value) if is_full else self._texts.setdefault(value, value)
        places.append(place)
        values.append(value)

    def columns(self, size: int, kept_as_text: Collection[str] = ()) -> Iterator[tuple[str, Column, bool]]:
        """Each attribute's name and column, and whether all have it. Text that is empty is missing."""
        gaps = 0
        for name in list(dict.fromkeys([*self._columns, *self.defaults]))[: limits.MAX_COLUMNS]:
            places, values = self._columns.get(name, (array("i"), array("d")))
            if gaps + size - len(places) > limits.MAX_GAPS and name != "weight":
                self._left_out = name
                continue
            gaps += size - len(places)
            default = self.defaults.get(name)
            is_full = len(places) >= size or default is not None
            if type(values) is array and (default is None or type(default) is float):
                column = np.full(size, math.nan if default is None else default)
                column[np.asarray(places)] = values
                yield name, column, is_full
                continue
            cells = np.full(size, default, dtype=object)
            cells[np.asarray(places)] = objects(values)
            cells[[type(cell) is float and cell != cell for cell in cells]] = None
            if name in kept_as_text:
                yield name, cells, is_full
                continue
            cells[[type(cell) is str and not cell.strip() for cell in cells]] = None
            if any(cell is not None for cell in cells):
                column = column_of(cells.tolist())
                yield name, column, is_full and (is_text(column) or not np.isnan(column).any())
        if self._left_out is not None:
            self._text.warn(
                f"the {self._owners} have more attributes than the limit, so some were left out, such as "
                f"{shown(self._left_out)}"
            )


def data_and_text(columns: Iterable[tuple[str, Column, bool]]) -> tuple[dict[str, Floats], dict[str, Objects]]:
    """The `data` and the `edge_text` of columns, each with whether it may be data. Other numbers are kept as text."""
    data, texts = {}, {}
    for name, column, may_be_data in columns:
        if is_text(column):
            texts[name] = column
        elif may_be_data and not is_identifier_column(name):
            data[name] = column
        else:
            texts[name] = objects([spelled(value) or None for value in column.tolist()])
    return data, texts


class Listed:
    def __init__(self, text: TextSource) -> None:
        self._text = text
        self.index: dict[str, int] = defaultdict(count().__next__)
        self.names: dict[int, str] = {}
        self.nodes, self.edges = Attributes(text, "nodes"), Attributes(text, "edges")
        self.is_own = False  # gnfast wrote the file, so its ids are the labels and its types can be trusted
        self.kept_as_text: dict[str, set[str]] = {"node": set(), "edge": set()}  # even if it looks like numbers
        self._ends = array("i")
        self._is_arc = array("b")

    @property
    def m(self) -> int:
        return len(self._is_arc)

    def add_edge(self, source: str, target: str, is_arc: bool) -> None:
        self._ends.append(self.index[source])
        self._ends.append(self.index[target])
        self._is_arc.append(is_arc)

    def add_number(self, name: str, written: str, line: int | None) -> None:
        """Give the latest edge a value that should be a number."""
        name = column_name(name)
        try:
            value: float | str = float(written.strip() or "nan")
        except ValueError:
            if name == "weight":
                raise self._text.error(f"the weight {shown(written)} is not a number", line) from None
            value = written
        self.edges.add(len(self._is_arc) - 1, name, value)

    def add_text(self, name: str, value: Any) -> None:
        self.edges.add(len(self._is_arc) - 1, name, value)

    def add_node_fact(self, node: int, name: str, value: Any) -> None:
        role = name.lower()
        if (role == "name" or (role == "label" and node not in self.names)) and isinstance(value, str | int):
            self.names[node] = str(value)
        self.nodes.add(node, name, value)

    def may_be_data(self, name: str, column: Column, is_full: bool) -> bool:
        return is_full or name == "weight"

    def parsed(self, format: str, options: Options, *, mere_ids: str, echoes: Collection[str] = ()) -> Parsed:
        """Ids that all match `mere_ids` give way to names. Our writer repeats the ids in the attributes `echoes`."""
        check_edge_count(self._text, self.m)
        ids = list(self.index)
        are_mere = bool(self.names) and all(map(re.compile(mere_ids, re.DOTALL).fullmatch, ids))
        texts, note = choose_labels(self._text, ids, self.names, options, prefers_names=are_mere and not self.is_own)
        labels, places = labels_of_texts(list(texts), as_text=options.labels == "text")
        repeating = {*echoes, *(() if self.is_own else ("name", "Name", "label", "Label"))}
        node_data = {
            name: column
            for name, column, _ in self.nodes.columns(len(ids), self.kept_as_text["node"])
            if not (name in repeating and _are_labels(column, texts))
        }
        if texts is not ids and not are_mere:
            node_data.setdefault("id", column_of(ids))
        if not self.is_own:
            doubt_numeric_ids(self._text, texts, node_data, options)
        data, edge_text = data_and_text(
            (name, column, self.is_own or self.may_be_data(name, column, is_full))
            for name, column, is_full in self.edges.columns(self.m, self.kept_as_text["edge"])
        )
        ends = places[np.asarray(self._ends)].reshape(-1, 2)
        rows = Rows(labels, ends, data, node_data=in_label_order(node_data, places), edge_text=edge_text)
        return Parsed(format, rows, np.array(self._is_arc, dtype=bool), {"labels": note})


def _are_labels(column: Column, labels: Sequence[str]) -> bool:
    if is_text(column):
        return all(str(value) == label for value, label in zip(column, labels, strict=True))
    return np.array_equal(column, column_of(labels))
