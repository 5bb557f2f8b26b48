"""What a writer is given: a graph and its findings as columns that the format can hold, and their rows as text."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gnfast._edges.columns import Column, column_of, free_name, is_known, is_text, is_whole, objects, plain_values
from gnfast._edges.labels import Labels
from gnfast._io.findings import CHUNK, Findings
from gnfast._utils.messages import shown, warn
from gnfast._utils.types import Floats, Indices

_HEADERS = (("source", "target"), ("Source", "Target"), ("SOURCE", "TARGET"), ("source", "Target"))
_MEASURES = ("x", "y", "z", "lon", "lat", "betweenness")  # whole only by chance


@dataclass(frozen=True)
class Field:
    """A column as text. A missing value becomes `gap`; without one, it is left out with `before` and `after`."""

    column: Column
    spell: Callable[[Any], str]  # for what is not a float
    before: str = ""
    after: str = ""
    special: Mapping[str, str] = field(default_factory=dict)  # respells inf and -inf
    gap: str | None = None

    def cells(self, rows: slice) -> list[str]:
        values = self.column[rows]
        if is_text(values):
            return [self.gap or "" if value is None else self.spell(value) for value in values.tolist()]
        return numerals(values, {**self.special, "nan": self.gap or ""})


def numerals(values: Floats, special: Mapping[str, str]) -> list[str]:
    texts = [text.removesuffix(".0") for text in map(repr, values.tolist())]
    return texts if np.isfinite(values).all() else [special.get(text, text) for text in texts]


@dataclass(frozen=True)
class Document:
    name: str  # of the file, for messages
    nodes: Labels
    labels: list[str]  # as the format spells them
    ends: Indices
    directed: bool
    node_columns: dict[str, Column]
    edge_columns: dict[str, Column]
    findings: Findings | None

    def node_rows(self, opening: str, parts: Sequence[Field | str], closing: str) -> Iterator[list[str]]:
        """Chunks of rows. `opening` has a %s for the label."""
        return _rows(len(self.labels), lambda rows: [self.labels[rows]], opening, [*parts, closing])

    def edge_rows(self, opening: str, parts: Sequence[Field | str], closing: str) -> Iterator[list[str]]:
        """Chunks of rows. `opening` has a %s for each end, and may have a %d before them for the edge's number."""

        def keys(rows: slice) -> list[Any]:
            ends = self._end_labels(rows)
            return [range(len(self.ends))[rows], *ends] if "%d" in opening else ends

        return _rows(len(self.ends), keys, opening, [*parts, closing])

    def edge_lines(self, delimiter: str, fields: Sequence[Field]) -> Iterator[str]:
        """Chunks of a table: the two ends, then a cell for each field."""
        for start in range(0, len(self.ends), CHUNK):
            rows = slice(start, start + CHUNK)
            cells = zip(*self._end_labels(rows), *(field.cells(rows) for field in fields), strict=True)
            yield "\n".join(map(delimiter.join, cells)) + "\n"

    def _end_labels(self, rows: slice) -> list[Any]:
        return [map(self.labels.__getitem__, side) for side in self.ends[rows].T.tolist()]

    def header(self) -> tuple[str, str]:
        """Names for the ends that are no edge, since a row that repeats the header is skipped, as in joined files."""
        if isinstance(self.nodes.values, np.ndarray):
            return _HEADERS[0]
        index = self.nodes.index
        for header in _HEADERS:
            if not (self.ends == [index.get(name, -1) for name in header]).all(axis=1).any():
                return header
        warn(f"{self.name}: the edge source-target looks like the header, and may be skipped; GraphML is safe")
        return _HEADERS[0]

    def is_integer(self, name: str) -> bool:
        """Whether a column of the nodes is written as integers, by which other programs group and colour."""
        column = self.node_columns[name]
        return not is_text(column) and name not in _MEASURES and is_whole(column)

    def positions(self, template: str) -> list[Field]:
        """A field with x and y in `template`, if the nodes have both."""
        x, y = (self.node_columns.get(name) for name in "xy")
        if x is None or y is None or is_text(x) or is_text(y):
            return []
        places = objects([template % pair for pair in zip(x.tolist(), y.tolist(), strict=True)])
        places[~(np.isfinite(x) & np.isfinite(y))] = None
        return [Field(places, str)]


def _rows(
    count: int, keys: Callable[[slice], list[Any]], template: str, parts: list[Field | str]
) -> Iterator[list[str]]:
    """What all rows have goes into the template, since filling one in is far quicker than joining the parts."""
    fields: list[tuple[Field, NDArray[np.bool_] | None]] = []
    for part in parts:
        if isinstance(part, str):
            template += part.replace("%", "%%")
        elif part.gap is not None or (known := is_known(part.column)).all():
            template += f"{part.before.replace('%', '%%')}%s{part.after.replace('%', '%%')}"
            fields.append((part, None))
        else:
            template += "%s"
            fields.append((part, known))
    for start in range(0, count, CHUNK):
        rows = slice(start, start + CHUNK)
        columns = keys(rows)
        for part, mask in fields:
            cells = part.cells(rows)
            if mask is not None:
                pairs = zip(cells, mask[rows].tolist(), strict=True)
                cells = [f"{part.before}{cell}{part.after}" if is_there else "" for cell, is_there in pairs]
            columns.append(cells)
        yield list(map(template.__mod__, zip(*columns, strict=True)))


def with_results(columns: Mapping[str, Column], results: Mapping[str, Column]) -> dict[str, Column]:
    """`columns` and `results`. An attribute that a result would hide stays, as `previous_community` or the like."""
    hidden = {*results, *["communities"] * ("community" in results)}
    kept: dict[str, Column] = {}
    for name, column in columns.items():
        if str(name).lower() in hidden:
            if name in results and not is_text(column) and np.array_equal(column, results[name], equal_nan=True):
                continue
            name = free_name(f"previous_{name}", columns)
        kept[name] = column
    return kept | dict(results)


def writable(
    columns: Mapping[str, Column], owners: str, reserved: Sequence[str], forbidden: str, file: str
) -> dict[str, Column]:
    """`columns` without the `reserved` names and the `forbidden` characters, and a warning for each change."""
    result: dict[str, Column] = {}
    for given, column in columns.items():
        name = "".join(letter if letter.isprintable() else " " for letter in str(given)) or "unnamed"
        if name.lower() == "weight" and is_text(column):  # as in a file that has it on only some edges
            column = column_of(column)
        is_reserved = name.lower() in reserved or (name.lower() == "weight" and owners == "edges" and is_text(column))
        if is_reserved or name != str(given):
            name = free_name(name, [*columns, *result, *[name] * is_reserved])
            warn(f"{file}: the attribute {shown(given)} of the {owners} cannot have that name here, so it is {name}")
        result[name] = _without(forbidden, column, f"{file}: {name}") if forbidden and is_text(column) else column
    return result


def _without(forbidden: str, column: Column, place: str) -> Column:
    pattern = re.compile(forbidden)
    rows = [row for row, value in enumerate(column.tolist()) if value is not None and pattern.search(str(value))]
    if rows:
        warn(f"{place} has control characters, as in {shown(column[rows[0]])}, which were replaced; JSON holds them")
        column = column.copy()
        column[rows] = [pattern.sub("\ufffd", re.sub("\r\n?", "\n", str(value))) for value in column[rows]]
    return column


def are_new_ids(column: Column, nodes: Labels) -> bool:
    """Whether the values tell the edges apart, from each other and from the nodes."""
    ids = [str(value) for value in plain_values(column) if value is not None]
    return len(set(ids)) == len(ids) and set(ids).isdisjoint(map(str, nodes.items))


def repeats_labels(column: Column, nodes: Labels) -> bool:
    return list(map(str, plain_values(column))) == list(map(str, nodes.items))
