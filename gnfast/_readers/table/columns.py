"""Which columns of a table are the ends of its edges. Files and data frames share this."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple, TypeAlias

from gnfast._readers.parsed import is_identifier_column, is_index_column
from gnfast._readers.table.header import plain_name
from gnfast._readers.table.names import (
    VALUE_NAMES,
    affixed_ends,
    is_common_name,
    lacking_end,
    named_ends,
    twin_ends,
)
from gnfast._readers.text.numbers import is_missing, is_number
from gnfast._utils.errors import GraphError
from gnfast._utils.messages import shown

Cells: TypeAlias = Sequence[str]  # the first ones of a column; "" where one is missing

_NODE_NAMES = ("id", "node", "nodeid", "vertex", "name", "label")
_TIME_NAMES = ("", "0", "t", "time", "timestamp", "date", "datetime")
_LINK_ID = re.compile(r"(link|edge|arc|segment|object)(id|no|nr)|link|edge|arc|fid")
_TIME = re.compile(r"\d{1,18}(\.\d*)?([eE]\+?\d\d?)?")
_NODE_ATTRIBUTES = (
    "community", "cluster", "class", "modularityclass", "group", "category", "type", "size", "color", "colour",
    "degree", "betweenness", "age", "gender", "sex", "population",
)  # fmt: skip
_COORDINATES = [{"x", "y"}, {"lat", "lon"}, {"lat", "lng"}, {"lat", "long"}, {"latitude", "longitude"}]


class Choice(NamedTuple):
    ends: tuple[int, int]
    is_sure: bool
    passed_over: str = ""  # what the cells showed one of the first two columns to hold


def find_ends(names: Sequence[str], columns: Sequence[Cells]) -> Choice:
    """Names decide, such as source and target. Else the first two columns are taken, unless their cells rule that out.

    A table of nodes, and one that lacks an end, are a `GraphError`.
    """
    if ends := named_ends(names):
        return Choice(ends, True)
    choice = _by_position(names, columns)
    ends = choice.ends
    if affixed_ends(names) == ends[::-1] and len(names[ends[0]]) > 1:  # as in to_stop, from_stop
        return choice._replace(ends=(ends[1], ends[0]))
    pair = twin_ends(names) or named_ends(names, weak=True)
    if ends == pair and not _has_fractions(columns[ends[0]]):
        return choice
    if not _share_words(*(columns[end] for end in ends)):
        _refuse_other_tables(names, columns, ends)
        if len(names) > 2 and (other := _by_cells(names, columns, ends)):
            return other
    return choice


def counts_rows(cells: Cells) -> bool:
    return len(cells) > 2 and list(cells) in ([str(first + row) for row in range(len(cells))] for first in (0, 1))


def _by_position(names: Sequence[str], columns: Sequence[Cells]) -> Choice:
    """The first two after any column of row numbers, or a pair such as node1 and node2 where that is likelier."""
    if len(names) == 2:
        return Choice((0, 1), True)
    has_words = [_has_words(cells) for cells in columns]
    if names[0] and not is_index_column(names[0]):
        # An id numbers the edges if two ends can follow it, and is else an end itself.
        is_value = names[2].lower() in VALUE_NAMES or _has_fractions(columns[2])
        is_end = is_value or (not has_words[2] and _share_words(columns[0], columns[1]))
        is_end &= has_words[0] == has_words[1] and names[1].lower() not in VALUE_NAMES
        is_id = is_identifier_column(names[0]) or _LINK_ID.fullmatch(plain_name(names[0])) is not None
        has_index = is_id and _are_distinct(columns[0]) and not is_end
    elif any(names):
        has_index = True
    else:
        has_index = counts_rows(columns[0]) and not any(map(_is_numeric, columns[1:3]))
    places = [place for place in range(has_index, len(names)) if names[place].lower() not in VALUE_NAMES]
    leading = (places[0], places[1]) if len(places) > 1 else (int(has_index), has_index + 1)
    pair = twin_ends(names) or named_ends(names, weak=True)
    is_unlike = has_words[leading[0]] != has_words[leading[1]]
    if pair is None or has_words[pair[0]] != has_words[pair[1]]:
        return Choice(leading, len(places) <= 2 or not (is_unlike or any(has_words[place] for place in places[2:])))
    if is_unlike or set(pair) & set(leading) or is_common_name(names[pair[0]][:-1]):
        return Choice(pair, True)
    return Choice(leading, False)


def _refuse_other_tables(names: Sequence[str], columns: Sequence[Cells], ends: tuple[int, int]) -> None:
    plain = list(map(plain_name, names))
    if plain[0].endswith("id") and plain[1] == plain[0].removesuffix("id") + "name":  # stop_id, stop_name
        plain[:2] = "id", "name"
    for end, other in (ends, ends[::-1]):
        if (lacking := lacking_end(names[end])) and plain[other] in VALUE_NAMES and _is_numeric(columns[other]):
            raise GraphError(
                f"the table has the columns {shown(names[end])} and {shown(names[other])}, but no {lacking} column"
            )
    keys = [place for place, name in enumerate(plain) if name in _NODE_NAMES and _are_distinct(columns[place])]
    is_keyed = bool(keys) and keys[0] == (not names[0]) and len(columns[0]) > 1
    is_named = len(keys) > 1 and not {"name", "label"}.isdisjoint(plain[key] for key in keys)
    are_attributes = all(end in keys[:1] or plain[end] in _NODE_ATTRIBUTES for end in ends)
    is_described = (are_attributes and "weight" not in plain) or any(axes <= set(plain) for axes in _COORDINATES)
    if is_keyed and (is_named or is_described) and not affixed_ends(names):
        raise GraphError(
            f"the table lists nodes, not edges ({shown(', '.join(names))}); pass it as node_data (--nodes) "
            "beside the edges"
        )


def _by_cells(names: Sequence[str], columns: Sequence[Cells], leading: tuple[int, int]) -> Choice | None:
    """The two ends draw on the same labels, and a time, a link's id or its type draws on others."""
    is_apart = set(columns[leading[0]]).isdisjoint(columns[leading[1]])
    pair = affixed_ends(names)
    if pair and not any(_has_fractions(columns[end]) for end in pair):
        is_id = plain_name(names[0]).endswith("id") and _are_distinct(columns[0])
        if pair == leading:
            return None
        is_unfit = any(_has_fractions(columns[end]) for end in leading)
        if (is_id and pair == (1, 2)) or is_unfit or (is_apart and _share(columns[pair[0]], columns[pair[1]])):
            return Choice(pair, is_id)
    if leading != (0, 1):
        return None
    first, second, third = columns[:3]
    if names[2].lower() not in VALUE_NAMES:
        if plain_name(names[0]) in _TIME_NAMES and _are_contacts(first, second, third):
            return Choice((1, 2), False, "times")
        if _are_link_ids(columns, is_apart):
            return Choice((1, 2), False, "the ids of the links")
        if is_apart and _has_words(second) and 2 * len(set(second)) <= len(second) and _share_words(first, third):
            return Choice((0, 2), False, "the types of the links")
    return None


def _are_contacts(times: Cells, ones: Cells, others: Cells) -> bool:
    """`t i j` differs from a sorted `u v weight` in that i and j are alike, and t is not."""
    if not _share(ones, others) or _has_words(times):
        return False
    if _has_words(ones) or not any(map(is_number, times)):  # no weight is a word, and no node a date
        return not _are_distinct(times) or not is_number(times[0])
    if not all(map(_TIME.fullmatch, times)):
        return False
    seconds = [int(float(time)) for time in times]
    steps = [later - earlier for earlier, later in pairwise(seconds)]
    people = sorted(map(int, {*ones, *others}))
    tick = math.gcd(*steps)
    if (
        min(steps) >= 0
        and tick >= 5
        and sum(map(bool, steps)) >= 4
        and math.gcd(*(p - people[0] for p in people)) % tick
    ):
        return True
    is_recurring = len(set(zip(ones, others, strict=True))) < len(ones) or min(seconds) >= 10**8 > 10 * people[-1]
    return is_recurring and min(steps) >= 0 and seconds[0] > people[-1]


def _are_link_ids(columns: Sequence[Cells], is_apart: bool) -> bool:
    ids, ones, others = columns[:3]
    if len(ids) < 3 or not _are_distinct(ids):
        return False
    if _has_words(ones) and _has_words(others):
        stem = ids[0].rstrip("0123456789")
        is_serial = (
            counts_rows([cell.removeprefix(stem) for cell in ids]) and not ones[0].removeprefix(stem).isdecimal()
        )
        return is_apart and (is_serial or _share(ones, others))
    if not _share(ones, others, 2):
        return False
    if not all(map(_is_integer, ids)):
        return is_apart
    if is_apart:
        return all(int(earlier) < int(later) for earlier, later in pairwise(ids))
    # Ids that count like the nodes could be a tree's children, unless self-loops or lengths in the fourth column show.
    offsets = Counter(int(one) - int(link) for link, one in zip(ids, ones, strict=True))
    is_chain = max(offsets.values()) >= len(ids) - 1
    return counts_rows(ids) and not is_chain and len(columns) > 3 and (0 in offsets or _has_fractions(columns[3]))


def _share_words(ones: Cells, others: Cells) -> bool:
    return _has_words(ones) and _share(ones, others)


def _share(ones: Cells, others: Cells, parts: int = 4) -> bool:
    """Whether two columns draw on the same labels. Numbers meet by chance, so one in `parts` must be in both."""
    one, other = set(ones) - {""}, set(others) - {""}
    common, loops = len(one & other), sum(map(str.__eq__, ones, others))
    if _has_words(ones) and _has_words(others):
        return common > 0 and 10 * common >= min(len(one), len(other)) and 2 * loops < len(ones)
    are_integers = all(map(_is_integer, ones)) and all(map(_is_integer, others))
    return are_integers and common >= 3 and parts * common >= max(len(one), len(other)) and not loops


def _is_integer(cell: str) -> bool:
    return cell.isdecimal() and len(cell) < 19


def _are_distinct(cells: Cells) -> bool:
    return len(set(cells)) == len(cells)


def _is_numeric(cells: Cells) -> bool:
    known = [cell for cell in cells[:200] if not is_missing(cell)]
    return bool(known) and 2 * sum(map(is_number, known)) >= len(known)


def _has_fractions(cells: Cells) -> bool:
    return any(re.fullmatch(r"-?\d*+[.,]0*+[1-9]\d*+", cell) for cell in cells[:200])


def _has_words(cells: Cells) -> bool:
    """Whether a column holds names: numbers, dates and times are none."""
    return not _is_numeric(cells) and any(
        re.search(r"[^\W\d_]{2}|^[^\W\d_]", cell) and not is_missing(cell) for cell in set(cells[:200])
    )
