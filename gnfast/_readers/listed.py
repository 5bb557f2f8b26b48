"""What the formats share that list their nodes by id, and give names to nodes and values to edges."""

from __future__ import annotations

import math
import re
from array import array
from collections import defaultdict
from itertools import count

import numpy as np

from gnfast._edges.rows import Rows
from gnfast._readers import limits
from gnfast._readers.ends import check_edge_count, labels_of_texts
from gnfast._readers.parsed import Options, Parsed, column_name, is_identifier_column
from gnfast._readers.text.source import TextSource
from gnfast._utils.messages import option, shown
from gnfast._utils.types import Floats


def choose_labels(
    text: TextSource, ids: list[str], names: dict[int, str], options: Options, *, prefers_names: bool
) -> tuple[list[str], str]:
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


class Listed:
    def __init__(self, text: TextSource) -> None:
        self._text = text
        self.index: dict[str, int] = defaultdict(count().__next__)
        self.names: dict[int, str] = {}
        self.communities: dict[int, list[str]] = {}
        self.defaults: dict[str, float] = {}
        self._ends = array("i")
        self._is_arc = array("b")
        self._columns: dict[str, tuple[array[int], array[float]]] = {}
        self._not_numbers: set[str] = set()

    def add_edge(self, source: str, target: str, is_arc: bool) -> None:
        self._ends.append(self.index[source])
        self._ends.append(self.index[target])
        self._is_arc.append(is_arc)

    def add_value(self, name: str, written: str, line: int | None) -> None:
        """Give the latest edge a value. A column in which anything is not a number is left out."""
        name = column_name(name)
        try:
            value = float(written.strip() or "nan")
        except ValueError:
            if name == "weight":
                raise self._text.error(f"the weight {shown(written)} is not a number", line) from None
            self._not_numbers.add(name)
            return
        if name not in self._columns:
            if len(self._columns) == limits.MAX_COLUMNS:
                raise self._text.error(f"the edges have more than the limit of {limits.MAX_COLUMNS:,} attributes", line)
            self._columns[name] = array("i"), array("d")
        edges, values = self._columns[name]
        edges.append(len(self._is_arc) - 1)
        values.append(value)

    def has_column(self, name: str) -> bool:
        return name in self._columns

    def add_node_fact(self, node: int, name: str, written: str) -> None:
        name = name.lower()
        if name == "name" or (name == "label" and node not in self.names):
            self.names[node] = written
        elif name == "communities" or (name in ("community", "modularity class") and node not in self.communities):
            self.communities[node] = written.split() if name == "communities" else [written.strip()]

    def data(self) -> tuple[dict[str, Floats], list[str]]:
        """The columns, and the names of those left out because some edges lack them."""
        m = len(self._is_arc)
        data, partial = {}, []
        for name, (edges, values) in self._columns.items():
            if name in self._not_numbers or is_identifier_column(name):
                continue
            if len(edges) < m and name != "weight" and name not in self.defaults:
                partial.append(name)
                continue
            data[name] = np.full(m, self.defaults.get(name, math.nan))
            data[name][np.asarray(edges)] = values
        for name in list(self.defaults)[: limits.MAX_COLUMNS]:
            if name not in self._columns and name not in self._not_numbers and not is_identifier_column(name):
                data[name] = np.full(m, self.defaults[name])
        return data, partial

    def parsed(self, format: str, options: Options, *, mere_ids: str, is_arc: bool | None = None) -> Parsed:
        """Ids that all match `mere_ids` give way to names. `is_arc` overrides what each edge said."""
        check_edge_count(self._text, len(self._is_arc))
        ids = list(self.index)
        prefers_names = bool(self.names) and all(map(re.compile(mere_ids, re.DOTALL).fullmatch, ids))
        texts, note = choose_labels(self._text, ids, self.names, options, prefers_names=prefers_names)
        labels, places = labels_of_texts(texts, as_text=options.labels == "text")
        data, partial = self.data()
        notes = {"labels": note} | ({"ignored": f"{', '.join(partial)} (on only some edges)"} if partial else {})
        rows = Rows(labels, places[np.asarray(self._ends)].reshape(-1, 2), data)
        communities = {int(places[node]): names for node, names in self.communities.items()}
        return Parsed(
            format, rows, np.array(self._is_arc, dtype=bool) if is_arc is None else is_arc, notes, communities
        )
