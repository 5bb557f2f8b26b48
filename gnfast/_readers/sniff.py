"""The format of a text that opens with words of its own. `formats.delimited` tells the others apart."""

from __future__ import annotations

import re

from gnfast._readers.catalog import FORMATS
from gnfast._readers.table.head import first_lines
from gnfast._readers.text.cells import has_own_header
from gnfast._readers.text.source import TextSource

_LEADING_COMMENTS = re.compile(r"(?:\s*+(?:/\*(?s:.*?)\*/|//.*+|#.*+))*+")
_UNSUPPORTED = {"GDF": r"nodedef>", "VNA": r"\*(node|tie) (data|properties)", "Tulip": r"\(tlp\s"}


def marked_format(text: TextSource) -> str | None:
    lines, is_whole = first_lines(text)
    if is_whole and not any(map(str.strip, lines)):
        raise text.error("is empty")
    if has_own_header(lines):
        return None
    filled = [line.strip() for line in lines if line and not line.isspace()]
    if any(re.match(r"%+\s*matrixmarket", line, re.IGNORECASE) for line in filled[:5]):
        return "mtx"
    if any(line.startswith("/*") for line in filled[:100]):
        filled = _LEADING_COMMENTS.sub("", "\n".join(filled), count=1).strip().split("\n")
    body = [line for line in filled if not line.startswith(("#", "%", "//", "/*", "c ", "c\t")) and line != "c"]
    start = "\n".join(body[:20])[:10_000]
    for name, opening in _UNSUPPORTED.items():
        if re.match(opening, start, re.IGNORECASE):
            raise text.error(f"is in the {name} format, which gnfast does not read; save it as GraphML or CSV")
    marked = (name for name, format in FORMATS.items() if format.opening)
    return next((name for name in marked if re.match(FORMATS[name].opening, start, re.IGNORECASE)), None)
