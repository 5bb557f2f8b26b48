"""Which column names mean the two ends of an edge. Tables in files and in memory share these rules."""

from __future__ import annotations

import re
from collections.abc import Sequence

# In order of preference.
_ENDS = [
    ("source", "target"), ("from", "to"), ("src", "dst"), ("src", "dest"), ("src", "tgt"), ("src", "trg"),
    ("source", "destination"), ("source", "dest"), ("origin", "destination"), ("origin", "dest"),
    ("sender", "receiver"), ("sender", "recipient"), ("ego", "alter"), ("follower", "followee"),
    ("follower", "followed"), ("citing", "cited"), ("origen", "destino"), ("origem", "destino"), ("quelle", "ziel"),
    ("von", "nach"), ("source", "cible"),
]  # fmt: skip
_WEAK_ENDS = [("u", "v"), ("i", "j"), ("start", "end"), ("tail", "head"), ("parent", "child"), ("row", "col")]
_VALUE_NAMES = ("weight", "weights", "value", "count", "distance", "length", "cost", "strength", "score", "amount")
_FILLER = re.compile(r"node|vertex|name|label|user|id$|^id|[\W_]")
_NUMBERED = re.compile(r"(.*?)[\W_]?([12]|[ab]|[xy])(?:[\W_]?(?:id|name))?")
_COMMON_WORDS = frozenset(
    [
        "actor",
        "author",
        "character",
        "child",
        "city",
        "coauthor",
        "contact",
        "employee",
        "follower",
        "follows",
        "friend",
        "gene",
        "id",
        "item",
        "manager",
        "member",
        "movie",
        "name",
        "neighbor",
        "neighbour",
        "node",
        "parent",
        "partner",
        "person",
        "player",
        "product",
        "protein",
        "student",
        "user",
        "vertex",
    ]
)


def _essence(name: str) -> str:
    return _FILLER.sub("", re.sub(r"[\W_]", "", name.lower()))


def named_ends(names: Sequence[str], *, weak: bool = False) -> tuple[int, int] | None:
    """The places of a pair such as Source and Target. With `weak`, also of names that could be nodes, like u and v."""
    places: dict[str, int] = {}
    for place, name in enumerate(names):
        places.setdefault(_essence(name[:100]), place)
    for source, target in _ENDS + _WEAK_ENDS * weak:
        if source in places and target in places:
            return places[source], places[target]
    return None


def twin_ends(names: Sequence[str]) -> tuple[int, int] | None:
    """The places of the first pair such as node1 and node2, or FamilyA and FamilyB."""
    places: dict[tuple[str, str], int] = {}
    for place, name in enumerate(names):
        if (found := _NUMBERED.fullmatch(name[:100].lower())) and found[1]:
            stem, mark = found.groups()
            places.setdefault((stem, mark), place)
            first, second = next(marks for marks in ("12", "ab", "xy") if mark in marks)
            if (stem, first) in places and (stem, second) in places:
                return places[stem, first], places[stem, second]
    return None


def likely_ends(names: Sequence[str], is_numeric: Sequence[bool], skipped: int) -> tuple[tuple[int, int], bool]:
    """The two columns to take after `skipped` columns of row numbers, and whether no other two are as likely.

    `is_numeric` is true of the columns that hold no words.
    """
    if ends := named_ends(names):
        return ends, True
    places = [place for place in range(skipped, len(names)) if names[place].lower() not in _VALUE_NAMES]
    leading = (places[0], places[1]) if len(places) > 1 else (skipped, skipped + 1)
    pair = twin_ends(names) or named_ends(names, weak=True)
    is_unlike = is_numeric[leading[0]] != is_numeric[leading[1]]
    if pair is None or is_numeric[pair[0]] != is_numeric[pair[1]]:
        return leading, len(places) <= 2 or not (is_unlike or any(not is_numeric[place] for place in places[2:]))
    if is_unlike or set(pair) & set(leading) or is_common_name(names[pair[0]][:-1]):
        return pair, True
    return leading, False


def is_common_name(name: str) -> bool:
    """Whether `name` is made of words that head columns far more often than they are labels."""
    words = re.findall(r"[a-z]+", name.lower())
    return bool(words) and all(word in _COMMON_WORDS or word.removesuffix("id") in _COMMON_WORDS for word in words)
