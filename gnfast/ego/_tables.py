"""Files, data frames and iterables as one stream of rows, with their columns found by name."""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence, Sized
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import chain, islice
from typing import Any

import numpy as np

from gnfast._readers.table.header import find_header, places_of, plain_name
from gnfast._readers.tables import table_text
from gnfast._readers.text.cells import records
from gnfast._readers.text.guard import unguarded
from gnfast._readers.text.source import open_bytes
from gnfast._utils.errors import GraphError
from gnfast._utils.messages import shown, warn
from gnfast._utils.types import Label

Names = Mapping[str, Sequence[str]]  # role -> what a header may call it, the likeliest first

_TITLE_ROWS = 20
_FRAME_BATCH = 2**14
_NO_COLUMN = sys.maxsize


def is_missing(cell: Any) -> bool:
    if isinstance(cell, str):
        return not cell.strip()
    return cell is None or type(cell).__name__ == "NAType" or (isinstance(cell, float | np.floating) and cell != cell)


def _is_row(cells: Any) -> bool:
    return isinstance(cells, Sequence | np.ndarray) and not isinstance(cells, str | bytes) and np.iterable(cells)


def _name(cell: Any) -> str:
    """`Sender ID`, `sender_id` and `# SENDER` are all `sender`."""
    return re.sub(r"(?<=.)id$", "", plain_name(cell))


@dataclass(frozen=True)
class Layout:
    """Where the columns are. The first `required` roles must be in each row."""

    roles: list[str]
    places: list[int]
    required: int
    widest: int
    header: list[str] | None = None
    is_guessed: bool = False  # by position alone

    def is_header(self, cells: Any) -> bool:
        if self.header is None or not _is_row(cells) or len(cells) != len(self.header):
            return False
        return all(name == str(cell).lstrip("\ufeff") for name, cell in zip(self.header, cells, strict=True))


class Table:
    """`rows` gives `(place, cells)`: the place is a line of a file, or else a row counted from 0."""

    def __init__(
        self,
        rows: Iterator[tuple[int, Any]],
        name: str,
        fraction: Callable[[int], float],
        *,
        is_text: bool = False,
        header: Sequence[Any] | None = None,
    ) -> None:
        self.rows, self.fraction, self.is_text = rows, fraction, is_text
        self._name, self._header = name, header

    def error(self, cause: str, place: int | None = None) -> GraphError:
        where = "" if place is None else f", {'line' if self.is_text else 'row'} {place}"
        return GraphError(f"{self._name}{where}: {cause}")

    def layout(
        self, names: Names, required: int, columns: Sequence[str | int] | None, is_data: Callable[[Any], bool]
    ) -> Layout:
        """Find the header, and skip it and any title above it. Without one, the columns are in the order of `names`."""
        roles = list(names)
        if columns is not None:
            names = self._chosen(columns, roles, required)
        start = [(-1, self._header)] if self._header is not None else list(islice(self.rows, _TITLE_ROWS))
        by_position = columns is not None and not any(isinstance(column, str) for column in columns)
        found = find_header(
            (cells for _, cells in start),
            lambda cells: _places(list(map(_name, cells)), names, required, columns),
            lambda cells: not _is_row(cells) or (self._header is None and is_data(cells)),
        )
        if found and not by_position:
            place, places = found
            self.rows = chain(start[place + 1 :], self.rows)
            return self._with_header(roles, places, required, list(map(str, start[place][1])), columns is None)
        if self._header is None:
            has_header = by_position and len(start) > 1 and all(_is_row(cells) for _, cells in start[:2])
            has_header = has_header and self._is_header_of(start[0][1], start[1][1], is_data)
            self.rows = chain(start[has_header:], self.rows)
        if columns is None:
            return Layout(roles, list(range(len(roles))), required, len(roles), is_guessed=True)
        if not by_position:
            raise self.error(f"no header has the columns {', '.join(map(shown, columns))}")
        return Layout(roles, [*map(int, columns), _NO_COLUMN][: len(roles)], required, _NO_COLUMN)

    def _is_header_of(self, first: Any, second: Any, is_data: Callable[[Any], bool]) -> bool:
        if is_data(first) or not is_data(second) or not all(isinstance(cell, str) for cell in first):
            return False
        if any(cell.isdigit() for cell in first):
            return False
        if not any(str(cell).isdigit() for cell in second):
            warn(f"{self._name}: the first row, {shown(', '.join(first))}, was taken for a header")
        return True

    def _chosen(self, columns: Sequence[str | int], roles: list[str], required: int) -> Names:
        if not (
            _is_row(columns)
            and required <= len(columns) <= len(roles)
            and all(isinstance(column, str) or (type(column) is int and column >= 0) for column in columns)
            and len(set(columns)) == len(columns)
        ):
            wanted = f"{', '.join(roles[:required])} and, if there is one, {roles[-1]}"
            raise GraphError(f"columns must be the distinct names or positions of {wanted}; got {columns!r}")
        return {role: [_name(column)] for role, column in zip(roles, columns, strict=False)}

    def _with_header(
        self, roles: list[str], places: list[int], required: int, header: list[str], warns: bool
    ) -> Layout:
        first = list(islice(self.rows, 1))
        self.rows = chain(first, self.rows)
        if warns and len(places) < len(roles) and first and _is_row(first[0][1]):
            for place, (title, cell) in enumerate(zip(header, first[0][1], strict=False)):
                is_small_number = re.fullmatch(r"[0-9]{1,3}", str(cell)) and not title.lower().endswith("id")
                if place > max(places) and is_small_number and _name(title):
                    hint = f"if it holds the {roles[-1]}, say so with columns= (--log-columns)"
                    warn(f"{self._name}: the column {shown(title)} was not used; {hint}")
        return Layout(roles, [*places, _NO_COLUMN][: len(roles)], required, len(header), header)

    def pick(self, layout: Layout, place: int, cells: Any) -> list[Any]:
        """The cells of a row in the order of the roles, without an optional one that it lacks."""
        wanted = ", ".join(layout.roles[: layout.required])
        if not _is_row(cells):
            raise self.error(f"expected ({wanted}), got {shown(cells)}", place)
        if len(cells) <= max(layout.places[: layout.required]):
            raise self.error(f"the row is short: expected {wanted}, got {shown(', '.join(map(str, cells)))}", place)
        if not all(is_missing(cells[extra]) for extra in range(layout.widest, len(cells))):
            hint = f"; add a header that names {wanted}" if layout.is_guessed else ", the width of the header"
            raise self.error(f"the row has {len(cells)} fields, more than {layout.widest}{hint}", place)
        return [cells[column] for column in layout.places if column < len(cells)]

    def label(self, cell: Any, role: str, place: int) -> Label:
        if is_missing(cell):
            raise self.error(f"the {role} is missing", place)
        try:
            hash(cell)
        except TypeError:
            raise self.error(f"the {role} {shown(cell)} cannot be a node, because it is not hashable", place) from None
        label: Label = unguarded(cell) if self.is_text else cell.item() if isinstance(cell, np.generic) else cell
        return label


def _places(header: list[str], names: Names, required: int, columns: Sequence[str | int] | None) -> list[int] | None:
    """The column of each role in a row that is a header, or else None."""
    found = places_of(header, names.values())
    if columns is not None:
        found = [place if isinstance(column, str) else column for column, place in zip(columns, found, strict=True)]
        required = len(columns)
    elif found[required - 1] is not None:  # as in user1, user2, kind: the rest are plain when nothing else is left
        others = [place for place, name in enumerate(header) if name and place not in found]
        if len(others) == found[:required].count(None):
            found = [others.pop(0) if place is None and others else place for place in found]
    return None if None in found[:required] else [place for place in found if place is not None]


@contextmanager
def open_table(source: Any, argument: str, encoding: str | None = None) -> Iterator[Table]:
    is_frame = hasattr(type(source), "columns")
    if isinstance(source, str | os.PathLike) or (hasattr(source, "read") and not is_frame):
        with open_bytes(source) as stream:
            text = table_text(stream, encoding, (argument.lstrip("-"),))
            size = os.path.getsize(source) if isinstance(source, str | os.PathLike) and os.path.isfile(source) else 0
            fraction = lambda _: stream._origin._count / size if size else 0.0  # noqa: E731
            yield Table(iter(records(text)), text.name, fraction, is_text=True)
    elif is_frame:
        yield _table_of_frame(source, argument)
    elif isinstance(source, Iterable) and not isinstance(source, Mapping | bytes):
        total = len(source) if isinstance(source, Sized) else 0
        yield Table(enumerate(source), argument, lambda rows: rows / total if total else 0.0)
    else:
        raise GraphError(f"{argument} must be a file, a table or rows, got {type(source).__name__}")


def _table_of_frame(source: Any, argument: str) -> Table:
    import narwhals

    try:
        frame = narwhals.from_native(source)
    except (TypeError, ValueError) as error:
        raise GraphError(f"{argument}: cannot read this table: {str(error).splitlines()[0]}") from None
    if isinstance(frame, narwhals.LazyFrame):
        frame = frame.collect()
    batches = (frame[start : start + _FRAME_BATCH] for start in range(0, len(frame), _FRAME_BATCH))
    rows = (zip(*(column.to_list() for column in batch.iter_columns()), strict=True) for batch in batches)
    return Table(enumerate(chain.from_iterable(rows)), argument, lambda done: done / len(frame), header=frame.columns)
