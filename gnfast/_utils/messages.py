"""The wording that errors and warnings about files share."""

from __future__ import annotations

import sys
import warnings
from collections.abc import Collection
from itertools import islice
from types import FrameType


def option(name: str, value: object) -> str:
    """An option as Python and the command line spell it."""
    if isinstance(value, bool):
        return f"{name}={value} (--{'' if value else 'no-'}{name})"
    if isinstance(value, tuple):
        return f"{name}={value!r} (--{name} {','.join(map(str, value))})"
    word = str(value)
    return f'{name}="{word}" (--{name} {word if word.replace("-", "").isalnum() else repr(word)})'


def shown(text: object) -> str:
    """A piece of a file, short enough for a message of one line."""
    text = str(text)
    return repr(text if len(text) <= 60 else text[:57] + "...")


def listing(names: Collection[object], most: int = 20) -> str:
    """Names for a message of one line."""
    rest = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(map(str, islice(names, most))) + rest


def warn(message: str) -> None:
    """Warn at the line of the user's program that called gnfast."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame is not None and frame.f_globals.get("__name__", "").partition(".")[0] == "gnfast":
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)
