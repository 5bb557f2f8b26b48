"""The words in pictures."""

from __future__ import annotations

from gnfast._utils.types import Label

_LONGEST = 20


def count_of(count: int, singular: str, plural: str | None = None) -> str:
    return f"{count:,} {singular if count == 1 else plural or singular + 's'}"


def short(label: Label) -> str:
    """A label on one line, without the control characters that would spoil an SVG."""
    text = "".join(letter if letter.isprintable() else " " for letter in str(label)[: _LONGEST + 1])
    return text if len(text) <= _LONGEST else text[: _LONGEST - 1] + "…"
