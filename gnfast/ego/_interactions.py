"""The counts of each pair of people, and their file."""

from __future__ import annotations

import json
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice, repeat
from typing import IO, Any, NoReturn, TypeAlias

import numpy as np

from gnfast._edges.json_values import to_json
from gnfast._edges.labels import Labels, find_node
from gnfast._kernels.ego.pair_counts import PairCounts
from gnfast._pickles import pickled
from gnfast._readers.text.source import open_text
from gnfast._utils.atomic import replacing
from gnfast._utils.errors import GraphError
from gnfast._utils.messages import shown
from gnfast._utils.types import Edge, Floats, Indices, Label

KINDS = ("messages", "comments", "likes")
MAX_COUNT = 2**53  # that a float holds exactly
BATCH = 2**16

Counts: TypeAlias = tuple[int, int, int]
InteractionsLike: TypeAlias = Mapping[Any, Sequence[int]]

_FORMAT, _VERSION = "gnfast-interactions", 1


class Interactions(Mapping[Edge, Counts]):
    """A read-only mapping from a pair, in either order, to `(messages, comments, likes)`.

    `count_interactions` and `Interactions.load` return it; the constructor is not public.

    Attributes
    ----------
    rows : int
        The rows of the log.
    not_friends : int
        Those left out because their pair is no edge of the graph.
    outliers : mapping
        The pairs left out for too many messages, with their counts.

    Examples
    --------
    >>> from gnfast import ego
    >>> counts = ego.count_interactions([("a", "b", "like"), ("b", "a", "comment")])
    >>> counts["b", "a"], counts.rows
    ((0, 1, 1), 2)
    """

    def __init__(
        self,
        labels: Labels,
        ends: Indices,
        counts: Floats,
        rows: int = 0,
        not_friends: int = 0,
        outliers: Mapping[Edge, Counts] | None = None,
    ) -> None:
        self._labels, self._rows, self._not_friends, self._outliers = labels, rows, not_friends, outliers
        self._pair_counts = PairCounts()
        self._pair_counts.add(ends, counts)

    @property
    def rows(self) -> int:
        """The number of rows in the log."""
        return self._rows

    @property
    def not_friends(self) -> int:
        """The number of rows left out because their pair is not in `graph`."""
        return self._not_friends

    @property
    def outliers(self) -> Mapping[Edge, Counts]:
        """The pairs left out for having more than `max_messages`, with their counts."""
        return self._outliers or {}

    def __getitem__(self, pair: Any) -> Counts:
        if isinstance(pair, tuple | frozenset) and len(pair) == 2:
            number = self._pair_counts.number(*(find_node(self._labels, person) for person in pair))
            if number >= 0:
                return self._pair_counts.counts(number)
        raise KeyError(pair)

    def __iter__(self) -> Iterator[Edge]:
        return (pair for pair, _ in self._entries())

    def __len__(self) -> int:
        return self._pair_counts.size

    def _entries(self) -> Iterator[tuple[Edge, list[float]]]:
        ends, counts, _ = self._pair_counts.arrays()
        for start in range(0, len(ends), BATCH):
            batch = slice(start, start + BATCH)
            yield from zip(self._labels.pairs(ends[batch]), counts[batch].tolist(), strict=True)

    def _people(self, labels: Labels) -> Indices:
        """The number that each of `labels` has here, or -1."""
        if labels is self._labels:
            return np.arange(len(labels), dtype=np.int32)
        people = np.fromiter(map(self._labels.index.get, labels.items, repeat(-1)), np.int32, len(labels))
        missing = np.flatnonzero(people < 0)
        people[missing] = [find_node(self._labels, label) for label in labels.take(missing)]
        return people

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write versioned JSON, whole or not at all. A name that ends in .gz, .bz2 or .xz compresses it."""
        head = {"format": _FORMAT, "version": _VERSION, "rows": self._rows, "not_friends": self._not_friends}
        with replacing(path) as file:
            file.write(json.dumps(head).removesuffix("}").encode())
            _write_entries(file, "outliers", self.outliers.items())
            _write_entries(file, "pairs", self._entries())
            file.write(b"}\n")

    @classmethod
    def load(cls, source: Any) -> Interactions:
        """Read what `save` wrote, from a path or a file object."""
        with open_text(source) as text:
            try:
                saved = json.loads(text.read(), object_hook=_entry_of_object)
            except GraphError:
                raise
            except json.JSONDecodeError as error:
                raise text.error(f"these are no saved interactions: not JSON ({error.msg})", error.lineno) from None
            except (ValueError, RecursionError) as error:
                raise text.error(f"the saved interactions are damaged: {error}") from None
        if not isinstance(saved, dict) or saved.get("format") != _FORMAT:
            raise text.error("these are no saved interactions, as Interactions.save and --save-counts write them")
        if saved.get("version") != _VERSION:
            raise text.error(f"the format version is {shown(saved.get('version'))}; upgrade gnfast to open it")
        for name, kind in (("rows", int), ("not_friends", int), ("outliers", list), ("pairs", list)):
            if type(saved.get(name)) is not kind:
                raise text.error(f'the saved interactions are damaged: "{name}" is missing or of the wrong type')
        try:
            outliers = Interactions(*_arrays(saved["outliers"]))
            return cls(*_arrays(saved["pairs"]), saved["rows"], saved["not_friends"], outliers)
        except GraphError as error:
            raise text.error(f"the saved interactions are damaged: {error}") from None

    def __reduce__(self) -> tuple[Any, ...]:
        report = self._rows, self._not_friends, self._outliers
        return pickled("ego.Interactions", self._labels.values, *self._pair_counts.arrays()[:2], *report)

    @classmethod
    def _unpickled(cls, labels: Any, *state: Any) -> Interactions:
        return cls(Labels(labels), *state)

    def __repr__(self) -> str:
        return f"<Interactions: {self._summary()}>"

    def _summary(self) -> str:
        return (
            f"{len(self):,} pairs from {self._rows:,} rows; left out: {self._not_friends:,} rows about people who are "
            f"not friends, {len(self.outliers):,} pairs with too many messages"
        )


def as_interactions(interactions: InteractionsLike) -> Interactions:
    if isinstance(interactions, Interactions):
        return interactions
    if not isinstance(interactions, Mapping):
        raise GraphError(
            "interactions must come from count_interactions(log), or be a dict from a pair to "
            f"(messages, comments, likes); got {type(interactions).__name__}"
        )
    return Interactions(*_arrays(interactions.items()))


def _arrays(entries: Iterable[Any]) -> tuple[Labels, Indices, Floats]:
    people: dict[Label, int] = {}
    ends: list[int] = []
    flat: list[Any] = []
    for entry in entries:
        try:
            pair, (messages, comments, likes) = entry
            u, v = pair
            if isinstance(pair, str) or not (is_count(messages) and is_count(comments) and is_count(likes)):
                raise ValueError
            ends += people.setdefault(u, len(people)), people.setdefault(v, len(people))
        except (TypeError, ValueError):
            raise GraphError(f"expected a pair and three whole numbers of at least 0, got {shown(entry)}") from None
        flat += messages, comments, likes
    return Labels(list(people)), np.array(ends, np.int32).reshape(-1, 2), np.array(flat, np.float64).reshape(-1, 3)


def is_count(value: Any) -> bool:
    is_number = isinstance(value, int | float | np.integer | np.floating)
    return is_number and bool(0 <= value <= MAX_COUNT and value % 1 == 0)


def _write_entries(file: IO[bytes], name: str, entries: Iterable[tuple[Edge, Sequence[float]]]) -> None:
    lines = (
        f'\n{{"pair": [{_json_label(u)}, {_json_label(v)}], '
        f'"messages": {messages:.0f}, "comments": {comments:.0f}, "likes": {likes:.0f}}}'
        for (u, v), (messages, comments, likes) in entries
    )
    file.write(f',\n"{name}": ['.encode())
    separator = ""
    while batch := ",".join(islice(lines, 2**12)):
        file.write((separator + batch).encode())
        separator = ","
    file.write(b"]")


def _json_label(label: Label) -> str:
    return str(label) if type(label) is int else json.dumps(to_json(label, _refuse_label))


def _refuse_label(label: Label) -> NoReturn:
    raise GraphError(f"JSON cannot hold the label {label!r}; use numbers, text or tuples of these")


def _entry_of_object(fields: dict[str, Any]) -> Any:
    if "pair" not in fields:
        return fields
    return _tuples(fields["pair"]), (fields.get("messages"), fields.get("comments"), fields.get("likes"))


def _tuples(value: Any) -> Any:
    return tuple(map(_tuples, value)) if type(value) is list else value
