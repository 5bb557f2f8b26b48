"""How each format spells a label, and which labels it cannot hold."""

from __future__ import annotations

import json
import math
import re
from collections import Counter
from collections.abc import Callable
from typing import Any

import numpy as np

from gnfast._edges.labels import Labels
from gnfast._readers.text.guard import guarded
from gnfast._utils.errors import GraphError
from gnfast._utils.messages import shown
from gnfast._utils.types import Label

_NOT_IN_TEXT = "\0-\x08\x0e-\x1f\r\ud800-\udfff\ufeff"
_CANNOT_HOLD = {
    "csv": f"[{_NOT_IN_TEXT}]", "tsv": f"[{_NOT_IN_TEXT}]", "edgelist": f"[{_NOT_IN_TEXT}\n]",
    "adjlist": f"[{_NOT_IN_TEXT}\n]", "graphml": "[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]",
}  # fmt: skip
_CANNOT_HOLD["gexf"] = _CANNOT_HOLD["graphml"]
_NEEDS_QUOTES_IN_CSV = re.compile(r'[",;|\t\n]|^[#%]|\s#')
_NEEDS_QUOTES_AMONG_BLANKS = re.compile(r'[\s"]|^[#%{]|^$|[:,;|]$')
_XML_ESCAPES = str.maketrans(
    {"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;"} | {c: f"&#{ord(c)};" for c in "\t\n\r\ufeff"}
)


def _quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'


def in_csv(label: Label) -> str:
    text = guarded(label)
    return _quoted(text) if _NEEDS_QUOTES_IN_CSV.search(text) else text


def among_blanks(label: Label) -> str:
    text = str(label)
    return _quoted(text) if _NEEDS_QUOTES_AMONG_BLANKS.search(text) else text


def in_xml(label: Label) -> str:
    return str(label).translate(_XML_ESCAPES)


def in_json(label: Label) -> str:
    return json.dumps(_json_value(label))


def _json_value(label: Any) -> Any:
    if isinstance(label, np.generic):
        label = label.item()
    if isinstance(label, tuple):
        return list(map(_json_value, label))
    return label if isinstance(label, str | int) or (isinstance(label, float) and math.isfinite(label)) else str(label)


_SPELLINGS: dict[str, Callable[[Label], str]] = {
    "csv": in_csv, "tsv": in_csv, "edgelist": among_blanks, "adjlist": among_blanks, "graphml": in_xml, "gexf": in_xml,
    "json": in_json,
}  # fmt: skip


def spelled(labels: Labels, format: str) -> list[str]:
    """The labels as `format` writes them. Labels that would not come back as different nodes are an error."""
    if isinstance(labels.values, np.ndarray):
        return list(map(str, labels.values.tolist()))
    if format in _CANNOT_HOLD:
        for label in filter(re.compile(_CANNOT_HOLD[format]).search, map(str, labels.values)):
            raise GraphError(f"{format} cannot hold the control character in the label {shown(label)}; write JSON")
    texts = list(map(_SPELLINGS[format], labels.values))
    if len(set(texts)) < len(texts):
        advice = "rename one" if format == "json" else "rename one, or write JSON"
        raise GraphError(
            f"two different nodes would both be written as {shown(Counter(texts).most_common(1)[0][0])}; {advice}"
        )
    return texts
