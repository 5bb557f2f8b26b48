"""Columns of attributes: floats with NaN where a value is missing, or objects with None."""

from __future__ import annotations

import math
import numbers
import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from decimal import Decimal
from itertools import chain, count, repeat
from operator import is_not, methodcaller
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from gnfast._utils.errors import GraphError
from gnfast._utils.messages import shown, warn
from gnfast._utils.types import Floats

Objects: TypeAlias = NDArray[np.object_]
Column: TypeAlias = NDArray[Any]  # Floats or Objects

MAX_ATTRIBUTES = 1000  # of an object's nodes or edges; each costs a whole column, however few have it
_EXACT = 2**53  # a float holds every integer below this

# Not all that `float` takes: 007, +4930123456, 1_000 and the gene 2310009E13 are identifiers.
_NUMERAL = re.compile(
    r"\s*(?:(?:-?(?:0|[1-9][0-9]*)|\+(?:0|[1-9][0-9]{0,5}))(?:\.[0-9]*)?"
    r"|[+-]?(?:(?:0|[1-9][0-9]*)?\.[0-9]+|[0-9]\.?)(?:[eE][+-]?(?:[0-9]{1,2}|[0-3][0-9]{2}))?"
    r"|[+-]?(?:inf|Inf|INF|Infinity)|nan|NaN)\s*"
)


def column_of(values: Sequence[Any] | NDArray[Any], is_gap: Callable[[str], bool] | None = None) -> Column:
    """A fresh column: floats if all `values` are numbers, as such or as text, and else the values themselves.

    What a float would spoil, such as "007" or an integer of 64 bits, keeps its whole column from being numbers.
    For the cells of a table, `is_gap` knows words such as NA. They are missing among numbers, and text among
    text, while an empty cell is missing in both.
    """
    if isinstance(values, np.ndarray):
        if values.dtype.kind in "bf" or (values.dtype.kind in "iu" and not _are_long(values)):
            return values.astype(np.float64)
        if values.dtype.kind in "mM":  # finer units would become integers
            values = values.astype(f"{values.dtype.kind}8[us]")
        values = values.tolist()
    kinds = set(map(type, values))
    if any(kind.__name__ in ("NAType", "NaTType") for kind in kinds):
        return column_of([None if type(v).__name__ in ("NAType", "NaTType") else v for v in values], is_gap)
    floats = _floats(values, kinds - {type(None)}, is_gap)
    if floats is not None:
        return floats
    column = objects(values)
    if any(issubclass(kind, float | np.floating) for kind in kinds):  # pandas marks missing text with NaN
        column[[isinstance(value, float | np.floating) and value != value for value in values]] = None
    if is_gap is not None:
        column[[isinstance(value, str) and not value for value in values]] = None
    return column


def objects(values: Collection[Any]) -> Objects:
    """An array of one dimension, also when the values are lists."""
    return np.fromiter(values, dtype=object, count=len(values))


def is_text(column: Column) -> bool:
    return column.dtype.kind == "O"


def is_known(column: Column) -> NDArray[np.bool_]:
    if is_text(column):
        return np.fromiter(map(is_not, column.tolist(), repeat(None)), bool, len(column))
    return np.logical_not(np.isnan(column))


def is_whole(column: Floats) -> bool:
    """Whether the known values are integers that a float holds exactly."""
    known = column[~np.isnan(column)]
    return bool(known.size and ((np.abs(known) < _EXACT) & (known == np.rint(known))).all())


def plain_values(column: Column) -> list[Any]:
    """The values as Python has them: None where one is missing, and integers if all are whole."""
    if is_text(column):
        return list(column.tolist())
    kind = int if is_whole(column) else float
    return [kind(value) if value == value else None for value in column.tolist()]


def _are_long(values: NDArray[Any]) -> bool:
    return bool(values.size) and max(int(values.max()), -int(values.min())) >= _EXACT


def _is_numeric(kind: type) -> bool:
    return issubclass(kind, numbers.Real | Decimal | np.bool_) and not issubclass(kind, np.timedelta64)


def _floats(values: Sequence[Any], kinds: set[type], is_gap: Callable[[str], bool] | None) -> Floats | None:
    if not all(_is_numeric(kind) or issubclass(kind, str) for kind in kinds):
        return None
    has_text = not all(map(_is_numeric, kinds))
    numerals = values
    if has_text:
        numerals = []
        for value in values:
            if isinstance(value, str) and not _NUMERAL.fullmatch(value):
                if value.strip() and not (is_gap and is_gap(value)):
                    return None
                value = None
            numerals.append(value)
    try:
        floats = np.array(numerals, dtype=np.float64)
    except (OverflowError, ValueError):
        return None
    if has_text and np.isnan(floats).all():
        return None
    large = np.flatnonzero(np.abs(floats) >= _EXACT).tolist()
    return None if any(_is_integer(values[place]) for place in large) else floats


def _is_integer(value: Any) -> bool:
    return value.strip().lstrip("-").isdecimal() if isinstance(value, str) else isinstance(value, numbers.Integral)


def as_numbers(column: Column, what: str, owner: Callable[[int], str]) -> Floats:
    """A column that has to be numbers. The error quotes the first value that is none, and names its `owner`."""
    if not is_text(column):
        return column
    floats = np.empty(len(column))
    for place, value in enumerate(column.tolist()):
        try:
            floats[place] = math.nan if value is None or (isinstance(value, str) and not value) else float(value)
        except (OverflowError, TypeError, ValueError):
            raise GraphError(f"{what} must hold numbers, but {owner(place)} has {shown(value)}") from None
    return floats


def edge_columns(columns: Iterable[tuple[str, Column]]) -> tuple[dict[str, Floats], dict[str, Objects]]:
    """The `data` and the `edge_text` of these columns.

    Integers too long for a float are in both: rounded to compute with, and exact to be written.
    """
    data, text = {}, {}
    for name, column in columns:
        if not is_text(column):
            data[name] = column
            continue
        text[name] = column
        if all(value is None or _is_numeric(type(value)) for value in column):
            with suppress(OverflowError):
                data[name] = column.astype(np.float64)
    return data, text


def columns_of_dicts(dicts: Sequence[Mapping[Any, Any]], owners: str) -> Iterator[tuple[str, Column]]:
    """A column for each attribute that one of the `owners`, nodes or edges, has a value of."""
    names = list(dict.fromkeys(chain.from_iterable(filter(None, dicts))))
    if len(names) > MAX_ATTRIBUTES:
        warn(f"the {owners} have {len(names):,} attributes, of which the {MAX_ATTRIBUTES:,} commonest were kept")
        names = [name for name, _ in Counter(chain.from_iterable(dicts)).most_common(MAX_ATTRIBUTES)]
    for name in names:
        values = list(map(methodcaller("get", name), dicts))
        if any(value is not None for value in values):
            yield str(name), column_of(values)


def find_column(names: Collection[str], wanted: str) -> str | None:
    """The name `wanted`, or the only one that differs from it in letter case alone, as headers do."""
    if wanted in names:
        return wanted
    alike = [name for name in names if str(name).casefold() == wanted.casefold()]
    return alike[0] if len(alike) == 1 else None


def free_name(name: str, taken: Iterable[str]) -> str:
    """`name`, with a number after it if it is `taken` in any letter case."""
    folded = {str(other).casefold() for other in taken}
    names = chain([name], (f"{name}_{number}" for number in count(1)))
    return next(name for name in names if name.casefold() not in folded)


def is_numeral(value: Any) -> bool:
    return bool(_NUMERAL.fullmatch(value)) if isinstance(value, str) else _is_numeric(type(value))


def spread(column: Column, places: NDArray[np.integer[Any]], size: int) -> Column:
    """A column of `size` values that has those of `column` at `places`, and lacks the others."""
    result = np.full(size, None if is_text(column) else math.nan, dtype=column.dtype)
    result[places] = column
    return result
