"""TNTP, the format of the Transportation Networks for Research: links, or trips between zones, below some metadata."""

from __future__ import annotations

import re
from array import array
from collections.abc import Iterator

import numpy as np

from gnfast._edges.rows import Rows
from gnfast._readers import limits
from gnfast._readers.ends import Ends, with_counted_nodes
from gnfast._readers.pairs import check_count, number_on
from gnfast._readers.parsed import Options, Parsed
from gnfast._readers.text.source import TextSource
from gnfast._utils.messages import shown

_METADATA = re.compile(r"<([^>]*+)>\s*+(\d{1,18}\b)?")
_STANDARD_NAMES = ("capacity", "length", "free_flow_time", "b", "power", "speed", "toll", "link_type")


def read(text: TextSource, options: Options) -> Parsed:
    counts: dict[str, int] = {}
    ends, values = Ends(text), array("d")
    names: list[str] | None = None
    heading, origin = "", None
    for first, block in text.blocks():
        nodes: list[str] = []
        for line, content in enumerate(map(str.strip, block.split("\n")), first):
            words = content.partition("~")[0].replace(";", " ").replace(":", " ").split()
            if found := _METADATA.match(content):
                counts |= {found[1].strip().lower(): int(found[2])} if found[2] else {}
            elif not words:
                heading = content.lstrip("~") if content.strip("~") and names is None else heading
            elif words[0].lower() == "origin" and len(words) == 2 and (origin is not None or names is None):
                origin, names = _node(text, words[1], line), ["weight"]
            elif origin is not None:
                for destination, trips in _trips(text, words, line):
                    nodes += origin, destination
                    values.append(trips)
            elif names is None and words[0][0].isalpha():
                heading = content
            else:
                names = _value_names(text, heading, len(words), line) if names is None else names
                if len(words) != len(names) + 2:
                    raise text.error(f"the link has {len(words)} fields, where {len(names) + 2} were expected", line)
                nodes += _node(text, words[0], line), _node(text, words[1], line)
                values.extend([number_on(text, word, line) for word in words[2:]])
        ends.add_texts(nodes)
    if names is None:
        raise text.error("has no links below its metadata, so it may be truncated")
    labels, places = ends.numbered(as_text=options.labels == "text")
    columns = np.array(values).reshape(len(places) // 2, len(names))
    rows = Rows(labels, places.reshape(-1, 2), {name: columns[:, place].copy() for place, name in enumerate(names)})
    if origin is None and len(rows.ends) < counts.get("number of links", 0):
        check_count(text, len(rows.ends), counts["number of links"], "links")
    nodes_counted = counts.get("number of nodes" if origin is None else "number of zones", 0)
    if nodes_counted > len(labels):
        rows = with_counted_nodes(text, rows, nodes_counted)
    return Parsed("tntp", rows, True)


def _node(text: TextSource, word: str, line: int) -> str:
    if not word.isdecimal():
        raise text.error(f"{shown(word)} is not the number of a node", line)
    return word


def _trips(text: TextSource, words: list[str], line: int) -> Iterator[tuple[str, float]]:
    if len(words) % 2:
        raise text.error("expected pairs such as 2 : 100.0;", line)
    for destination, written in zip(words[::2], words[1::2], strict=True):
        if trips := number_on(text, written, line):
            yield _node(text, destination, line), trips


def _value_names(text: TextSource, heading: str, width: int, line: int) -> list[str]:
    """The names of the columns after the two nodes, spelled alike in old and new files: `free_flow_time`."""
    if not 2 <= width <= limits.MAX_COLUMNS:
        raise text.error(f"a link has from 2 to {limits.MAX_COLUMNS:,} fields, but this one has {width:,}", line)
    for titles in (heading.split("\t"), re.split(r"\s\s+", heading), heading.split()):
        names = ["_".join(re.findall(r"\w+", re.sub(r"\([^()]*\)", "", title.lower()))) for title in titles]
        names = list(filter(None, names))
        if len(set(names)) == len(names) == width:
            return names[2:]
    return [*_STANDARD_NAMES, *(f"column{place}" for place in range(10, width))][: width - 2]
