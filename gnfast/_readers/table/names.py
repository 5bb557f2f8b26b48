"""Which column names mean the two ends of an edge. Tables in files and in memory share these rules."""

from __future__ import annotations

import re
from collections.abc import Sequence

from gnfast._utils.errors import GraphError
from gnfast._utils.messages import shown

# In order of preference.
_ENDS = [
    ("source", "target"), ("from", "to"), ("src", "dst"), ("src", "dest"), ("src", "tgt"), ("src", "trg"),
    ("source", "destination"), ("source", "dest"), ("origin", "destination"), ("origin", "dest"),
    ("sender", "receiver"), ("sender", "recipient"), ("ego", "alter"), ("follower", "followee"),
    ("follower", "followed"), ("citing", "cited"), ("origen", "destino"), ("origem", "destino"), ("quelle", "ziel"),
    ("von", "nach"), ("source", "cible"), ("init", "term"),
]  # fmt: skip
_WEAK_ENDS = [("u", "v"), ("i", "j"), ("start", "end"), ("tail", "head"), ("parent", "child"), ("row", "col")]
_AFFIXES = [*_ENDS, *_WEAK_ENDS, ("a", "b"), ("init", "term"), ("o", "d")]
_NOT_LABELS = frozenset(["time", "date", "year", "day", "lat", "lon", "lng", "latitude", "longitude", "x", "y"])
VALUE_NAMES = ("weight", "weights", "value", "count", "distance", "length", "cost", "strength", "score", "amount")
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
        "label",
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
        if (found := _NUMBERED.fullmatch(name[:100].lower().lstrip("# "))) and found[1]:
            stem, mark = found.groups()
            places.setdefault((stem, mark), place)
            first, second = next(marks for marks in ("12", "ab", "xy") if mark in marks)
            if (stem, first) in places and (stem, second) in places:
                return places[stem, first], places[stem, second]
    return None


def affixed_ends(names: Sequence[str]) -> tuple[int, int] | None:
    """The places of the first pair such as from_stop and to_stop, or a_node and b_node."""
    words = [re.findall(r"[a-z]+|\d+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name[:100]).lower()) for name in names]
    places = {tuple(parts): place for place, parts in reversed(list(enumerate(words)))}
    for place, parts in enumerate(words):
        for source, target in _AFFIXES:
            other = tuple(target if word == source else word for word in parts)
            if source in parts and other in places and _NOT_LABELS.isdisjoint(parts):
                return place, places[other]
    return None


def lacking_end(name: str) -> str | None:
    """For a name such as source, the end that a table needs beside it."""
    essence = _essence(name[:100])
    return next(("target" if essence == pair[0] else "source" for pair in _ENDS if essence in pair), None)


def chosen_ends(names: Sequence[str], columns: Sequence[str | int]) -> tuple[int, int]:
    """The places of a user's `columns`."""
    places = []
    for column in columns:
        if isinstance(column, str):
            same = [place for place, name in enumerate(names) if name.lower() == column.lower()]
            place = names.index(column) if column in names else same[0] if same else len(names)
        else:
            place = column
        if place >= len(names):
            known = (
                ", ".join(map(shown, names[:20])) if any(names) else f"no header, and positions 0 to {len(names) - 1}"
            )
            raise GraphError(f"columns names {column!r}, but the file has {known}")
        places.append(place)
    if places[0] == places[1]:
        raise GraphError("columns names the same column twice")
    return places[0], places[1]


def is_common_name(name: str) -> bool:
    """Whether `name` is made of words that head columns far more often than they are labels."""
    words = re.findall(r"[a-z]+", name.lower())
    return bool(words) and all(word in _COMMON_WORDS or word.removesuffix("id") in _COMMON_WORDS for word in words)
