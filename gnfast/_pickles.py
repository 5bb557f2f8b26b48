"""Pickles that outlive changes to the classes: they hold a format version, a public name and plain values."""

from __future__ import annotations

from importlib import import_module
from operator import attrgetter
from typing import Any

from gnfast._utils.errors import GraphError

# A new version only adds to the end of a state, so `_unpickled` opens older ones by the defaults of its arguments.
# 2: the attributes of a Graph; the quality and resolution of a Partition.
VERSION = 2


def pickled(name: str, *state: object) -> tuple[Any, ...]:
    """The `__reduce__` of the class `gnfast.<name>`, whose `_unpickled` takes `state`."""
    return unpickle, (VERSION, name, *state)


def unpickle(version: int, name: str, *state: object) -> object:
    """Stored pickles name this function, so it keeps its name, its place and its arguments."""
    if version not in range(1, VERSION + 1):
        raise GraphError(f"this pickled {name} has format version {version}; upgrade gnfast to open it")
    return attrgetter(name)(import_module("gnfast"))._unpickled(*state)
