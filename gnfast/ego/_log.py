"""Counting a log of messages, comments and likes, a batch of rows at a time."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import islice
from typing import Any

import numpy as np

from gnfast._edges.labels import Labels, find_node, integer_id
from gnfast._graph.graph import Graph, as_graph
from gnfast._kernels.ego.pair_counts import PairCounts
from gnfast._readers.text.guard import is_plain_integer
from gnfast._runtime.progress import reporting
from gnfast._utils.errors import check_integer
from gnfast._utils.messages import shown, warn
from gnfast._utils.types import GraphLike, Label, ProgressOption, Report
from gnfast.ego._interactions import BATCH, KINDS, Interactions, is_count
from gnfast.ego._tables import Table, is_missing, open_table

_NAMES = {
    "sender": ("sender", "from", "source", "src", "actor", "user"),
    "receiver": ("receiver", "recipient", "to", "target", "dst", "friend"),
    "kind": ("kind", "interaction", "action", "event", "type"),
    "count": ("count", "n", "times", "number", "num", "frequency", "weight"),
}
_KIND_OF = {word: place for place, kind in enumerate(KINDS) for word in (kind, kind.removesuffix("s"))}
_WHOLE_NUMBER = re.compile(r"\+?[0-9]{1,15}([.,]00?|([.,][0-9]+)?[eE]\+?[0-9]{1,2})?")  # 1.000 may be a thousand
_GROUPED_NUMBER = re.compile(r"[1-9][0-9]{0,2}(([,' \xa0\u202f])[0-9]{3})(\2[0-9]{3}){0,3}")
_TIMESTAMP = 10**8
_STRANGER = -1


def count_interactions(
    log: Any,
    *,
    graph: GraphLike = None,
    max_messages: int | None = None,
    columns: Sequence[str | int] | None = None,
    encoding: str | None = None,
    progress: ProgressOption = None,
) -> Interactions:
    """Each pair's messages, comments and likes, both directions together. Memory follows the pairs, not the rows.

    Parameters
    ----------
    log : path, table or iterable
        Rows of `(sender, receiver, kind)`, with an optional count. A kind is `message`, `comment` or `like`.
    graph : graph-like, optional
        Rows about pairs that are no edge of it are left out, and counted in `not_friends`.
    max_messages : int, optional
        Pairs with more messages are left out, and listed in `outliers`.
    columns : sequence of str or int, optional
        The names or positions of the sender, receiver, kind and count columns, where a header does not tell.
    encoding : str, optional
        The text encoding of a file without a byte-order mark.
    progress : bool or callable, optional
        `None` for a bar on a terminal or in a notebook, `False`, or a callable that is given the fraction done.

    Returns
    -------
    Interactions
        Pair -> `(messages, comments, likes)`.

    Examples
    --------
    >>> log = [("a", "b", "like"), ("b", "a", "message", 12), ("a", "c", "like")]
    >>> counts = count_interactions(log, graph=[("a", "b"), ("b", "c")])
    >>> dict(counts), counts.not_friends
    ({('a', 'b'): (12, 0, 1)}, 1)
    """
    if max_messages is not None:
        max_messages = check_integer("max_messages", max_messages, 0)
    graph = None if graph is None else as_graph(graph)
    with reporting(progress, "counting") as report, open_table(log, "log", encoding) as table:
        counter = _Counter(table, graph)
        counter.read(columns, report)
        return counter.interactions(max_messages)


def _kind_of(cell: Any) -> int | None:
    return _KIND_OF.get(cell.strip().lower()) if isinstance(cell, str) else None


class _Counter:
    def __init__(self, table: Table, graph: Graph | None) -> None:
        self._table, self._graph = table, graph
        self._pair_counts = PairCounts()
        self._rows = 0
        self._people: dict[Label, int] = {}  # without a graph
        # What each cell that has been seen stands for.
        self._node_of: dict[Any, int] = {}
        self._kind_of: dict[Any, int] = {}
        self._count_of: dict[Any, float] = {}

    def read(self, columns: Sequence[str | int] | None, report: Report) -> None:
        layout = self._table.layout(_NAMES, 3, columns, lambda cells: any(_kind_of(cell) is not None for cell in cells))
        sender, receiver, kind, times = layout.places
        node_of, kind_of, count_of = self._node_of, self._kind_of, self._count_of
        while True:
            flat: list[float] = []
            cells: Any = self  # stays when no row is left
            for place, cells in islice(self._table.rows, BATCH):
                try:
                    count = count_of[cells[times]] if len(cells) > times else 1
                    if len(cells) <= layout.widest:
                        flat += node_of[cells[sender]], node_of[cells[receiver]], kind_of[cells[kind]], count
                        continue
                except (LookupError, TypeError):
                    pass
                if not layout.is_header(cells):  # logs that were joined repeat it
                    flat += self._learn(self._table.pick(layout, place, cells), place, layout.is_guessed)
            if cells is self:
                return
            self._add(np.array(flat, dtype=np.float64).reshape(-1, 4))
            report(self._table.fraction(self._rows))

    def _learn(self, cells: list[Any], place: int, is_guessed: bool) -> tuple[float, ...]:
        """Check a row with a cell that is new."""
        kind = _kind_of(cells[2])
        if kind is None:
            hint = "; if this is a header, name the columns with columns= (--log-columns)"
            is_first = is_guessed and not self._kind_of
            raise self._table.error(
                f"unknown kind {shown(cells[2])}: expected message, comment or like{hint * is_first}", place
            )
        self._kind_of[cells[2]] = kind
        count = self._count(cells[3], place, is_guessed) if len(cells) > 3 else 1
        return self._node(cells[0], "sender", place), self._node(cells[1], "receiver", place), kind, count

    def _count(self, cell: Any, place: int, is_guessed: bool) -> float:
        if is_missing(cell):
            return 1
        digits = _WHOLE_NUMBER.fullmatch(cell.strip()) if isinstance(cell, str) else None
        count = float(digits[0].replace(",", ".")) if digits else cell
        if isinstance(cell, str) and _GROUPED_NUMBER.fullmatch(cell.strip()):
            count = float(re.sub(r"\D", "", cell))
        if not is_count(count) or (is_guessed and count >= _TIMESTAMP):
            hint = "; if this column holds no counts, give columns=(0, 1, 2) (--log-columns 0,1,2)" * is_guessed
            raise self._table.error(f"{shown(cell)} is no count: expected a whole number such as 1200{hint}", place)
        if len(self._count_of) < BATCH:
            self._count_of[cell] = count
        return float(count)

    def _node(self, cell: Any, role: str, place: int) -> int:
        label = self._table.label(cell, role, place)
        if self._graph is None:
            if self._table.is_text and (number := integer_id(str(label))) is not None:
                label = str(number)
            node = self._people.setdefault(label, len(self._people))
        else:
            node = find_node(self._graph._labels, label)
        self._node_of[cell] = node
        return node

    def _add(self, batch: Any) -> None:
        self._rows += len(batch)
        batch = batch[(batch[:, :2] != _STRANGER).all(axis=1)]
        counts = np.zeros((len(batch), len(KINDS)))
        counts[np.arange(len(batch)), batch[:, 2].astype(np.intp)] = batch[:, 3]
        self._pair_counts.add(batch[:, :2].astype(np.int32, order="C"), counts)

    def interactions(self, max_messages: int | None) -> Interactions:
        labels = self._labels()
        is_friends = np.full(self._pair_counts.size, self._graph is None)
        if self._graph is not None:
            numbers = self._pair_counts.numbers(self._graph._ends, np.arange(self._graph.n, dtype=np.int32))
            is_friends[numbers[numbers >= 0]] = True
        ends, counts, rows = self._pair_counts.arrays()
        del self._pair_counts
        if not self._rows:
            warn("the log has no rows, so every friendship is silent")
        elif not is_friends.any():
            warn(f"none of the log's {self._rows:,} rows is about two friends; do log and graph use the same ids?")
        is_outlier = is_friends & (counts[:, 0] > (np.inf if max_messages is None else min(max_messages, 2**1000)))
        outliers = Interactions(labels, ends[is_outlier], counts[is_outlier])
        kept = is_friends & ~is_outlier
        if not kept.all():
            ends, counts = ends.compress(kept, axis=0), counts.compress(kept, axis=0)
        return Interactions(labels, ends, counts, self._rows, self._rows - int(rows[is_friends].sum()), outliers)

    def _labels(self) -> Labels:
        if self._graph is not None:
            return self._graph._labels
        people: list[Any] = list(self._people)
        return Labels(list(map(int, people)) if self._table.is_text and all(map(is_plain_integer, people)) else people)
