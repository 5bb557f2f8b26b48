"""How each format spells a label, or any other text of a user's, so that it stays text."""

from __future__ import annotations

import json
import re

from gnfast._edges.json_values import to_json
from gnfast._readers.text.guard import guarded
from gnfast._utils.types import Label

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
    return json.dumps(to_json(label))


def as_json_text(label: Label) -> str:
    return json.dumps(str(label))


def in_dot(label: Label) -> str:
    """Always quoted, so that it is no keyword, port or HTML. Graphviz shows a doubled backslash as one."""
    return '"' + str(label).replace("\\", "\\\\").replace('"', '\\"') + '"'
