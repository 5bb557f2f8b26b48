"""Labels in CSV: no spreadsheet takes one for a formula, and our readers get each back as it was."""

from __future__ import annotations

import re

from gnfast._utils.types import Label

_FORMULA = re.compile(r"'*[=+\-@]")
_PLAIN_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,999}")


def guarded(label: Label) -> str:
    """An apostrophe goes before what looks like a formula, and around what readers would trim."""
    text = str(label)
    if isinstance(label, int | float):
        return text
    if _is_padded(text):
        return f"'{text}'"
    return f"'{text}" if _FORMULA.match(text) else text


def unguarded(cell: str) -> str:
    """The text that `guarded` made this trimmed cell of."""
    if not cell.startswith("'"):
        return cell
    if len(cell) > 1 and cell.endswith("'") and _is_padded(cell[1:-1]):
        return cell[1:-1]
    return cell[1:] if _FORMULA.match(cell) else cell


def _is_padded(text: str) -> bool:
    """Whether `text`, without the apostrophes at its ends, is empty or has a space at an end."""
    inner = text.strip("'")
    return not inner or inner != inner.strip()


def is_plain_integer(text: str) -> bool:
    """Whether `text` is how Python writes an integer: `007` and `+7` are not."""
    return _PLAIN_INTEGER.fullmatch(text) is not None
