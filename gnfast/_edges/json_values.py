"""Labels and attributes as the values that JSON has, for every file of ours that is JSON."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np

_TAGGED = {"tuple": tuple, "frozenset": frozenset, "set": set}


def to_json(value: Any, otherwise: Callable[[Any], Any] = str, *, tagged: bool = False) -> Any:
    """`value` as `json.dumps` takes it. `otherwise` gets what JSON cannot hold, to replace or refuse it.

    Tuples become lists. With `tagged` they, sets, dicts and bytes name their type, so that `from_json` restores it.
    """
    if isinstance(value, np.generic | np.ndarray) and value.dtype.kind not in "mM":  # times would become integers
        value = value.tolist()
    if isinstance(value, int | str | None) or (isinstance(value, float) and math.isfinite(value)):
        return value

    def each(items: Any) -> list[Any]:
        return [to_json(item, otherwise, tagged=tagged) for item in items]

    if isinstance(value, list) or (isinstance(value, tuple) and not tagged):
        return each(value)
    if isinstance(value, dict):
        if tagged:
            return {"dict": [each(pair) for pair in value.items()]}
        return dict(zip(map(str, value), each(value.values()), strict=True))
    if tagged:
        if isinstance(value, bytes):
            return {"bytes": value.hex()}
        for name, container in _TAGGED.items():
            if isinstance(value, container):
                return {name: each(value)}
    return otherwise(value)


def from_json(entry: Any) -> Any:
    """What `to_json` was given with `tagged`."""
    if isinstance(entry, list):
        return list(map(from_json, entry))
    if not isinstance(entry, dict):
        return entry
    ((kind, value),) = entry.items()
    if kind == "bytes":
        return bytes.fromhex(value)
    return dict(from_json(value)) if kind == "dict" else _TAGGED[kind](from_json(value))
