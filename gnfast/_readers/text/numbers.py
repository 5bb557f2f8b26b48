"""Numbers as people write them: with a decimal point or comma, with groups of thousands, or left out."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence

import numpy as np

from gnfast._readers.text.source import TextSource
from gnfast._utils.messages import option, shown
from gnfast._utils.types import Floats

_MISSING = frozenset(["", "na", "n/a", "#n/a", "nan", "null", "none", "-", "?", ".", "\\n", "<na>"])
_SPACES = "\xa0\u202f '"


def _written_with(mark: str, group: str) -> re.Pattern[str]:
    whole = rf"\d+|[1-9]\d{{0,2}}(?:[{group}{_SPACES}]\d{{3}})+"
    return re.compile(rf"[+\-\u2212]?(?:(?:{whole})(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][+-]?\d+)?")


_WRITTEN = {".": _written_with(".", ","), ",": _written_with(",", ".")}
_TO_PYTHON = {
    ".": str.maketrans("\u2212", "-", "," + _SPACES),
    ",": str.maketrans("\u2212,", "-.", "." + _SPACES),
}


def is_missing(cell: str) -> bool:
    return cell.lower() in _MISSING


def is_number(cell: str) -> bool:
    return cell.isdecimal() or any(_value(cell, mark) is not None for mark in ".,")


def spelled(value: float) -> str:
    """A number as text, without a needless `.0`. NaN is empty."""
    return "" if value != value else repr(value).removesuffix(".0")


def with_decimal_points(cells: list[str]) -> list[str]:
    """A column as it is, or respelled if it is numbers that show their decimal comma or their groups of thousands."""
    if not any("," in cell for cell in cells) or (mark := _evident_mark(cells)) is None:
        return cells
    values = [math.nan if is_missing(cell) else _value(cell, mark) for cell in cells]
    return cells if None in values else [spelled(value) for value in values if value is not None]


def _value(cell: str, mark: str) -> float | None:
    if _WRITTEN[mark].fullmatch(cell):
        return float(cell.translate(_TO_PYTHON[mark]))
    return float(cell) if cell.lower() in ("inf", "+inf", "-inf", "infinity", "-infinity") else None


class NotANumberError(Exception):
    def __init__(self, place: int) -> None:
        self.place = place


class Numbers:
    """Converts the cells of one file, all by the same decimal mark."""

    def __init__(self, text: TextSource, decimal: str | None, delimiter: str, sample: Sequence[str]) -> None:
        self._text, self._given = text, decimal is not None
        self._delimiter = delimiter
        self.mark = decimal or _evident_mark(sample)

    @property
    def is_plain(self) -> bool:
        """Whether a point is known, or can be taken, to be the decimal mark."""
        return self.mark == "." or (self.mark is None and self._delimiter != ";")

    def convert(self, cells: Sequence[str], lines: Sequence[int]) -> Floats:
        """NaN stands for a missing value. `NotANumberError` has the place of a cell that is neither."""
        joined = "".join(cells)
        if self.mark is None and ("," in joined or "." in joined):
            self._settle_mark(cells, lines)
        if "_" not in joined and (self.mark != "," or "." not in joined):
            try:
                return np.fromiter(map(float, cells), np.float64, len(cells))
            except ValueError:
                pass
        values = np.empty(len(cells))
        for place, cell in enumerate(cells):
            value = math.nan if is_missing(cell) else _value(cell, self.mark or ".")
            if value is None:
                if is_number(cell) and not self._given:
                    raise self._text.error(
                        f"{shown(cell)} does not fit the decimal mark {self.mark!r} of other numbers; correct it, or "
                        f"give {option('decimal', '.')} or {option('decimal', ',')}",
                        lines[place],
                    )
                raise NotANumberError(place)
            values[place] = value
        return values

    def _settle_mark(self, cells: Sequence[str], lines: Sequence[int]) -> None:
        self.mark = _evident_mark(cells)
        place = next((i for i, cell in enumerate(cells) if ("," in cell or "." in cell) and is_number(cell)), None)
        if self.mark is not None or place is None:
            return
        if "." in cells[place] and self._delimiter != ";":
            self.mark = "."
            return
        raise self._text.error(
            f"{shown(cells[place])} could have a decimal mark or a separator of thousands; name the decimal mark with "
            f"{option('decimal', '.')} or {option('decimal', ',')}",
            lines[place],
        )


def _evident_mark(cells: Sequence[str]) -> str | None:
    """The mark of the first cell that is a number by only one of them."""
    for cell in cells:
        if "," in cell or "." in cell:
            marks = [mark for mark, pattern in _WRITTEN.items() if pattern.fullmatch(cell)]
            if len(marks) == 1:
                return marks[0]
    return None
