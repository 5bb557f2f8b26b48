"""DIMACS, with the dialects of its challenges and of PACE: a letter starts each line and says what it holds."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from gnfast._edges.rows import Rows
from gnfast._readers.ends import check_edge_count, check_node_count
from gnfast._readers.listed import Attributes
from gnfast._readers.pairs import Pairs, check_count, counts_on, sections
from gnfast._readers.parsed import Options, Parsed
from gnfast._readers.text.source import TextSource
from gnfast._utils.messages import option, shown


def read(text: TextSource, options: Options) -> Parsed:
    pairs, problem, n, m = None, "", 0, 0
    nodes = Attributes(text, "nodes")
    for line, run, is_other in sections(text, r"[^ea\d\s]"):
        words = run.split(maxsplit=5)
        if not words or (is_other and words[0] != "p" and (pairs is None or words[0][0] in "c%#")):
            continue  # a title, or a comment
        if is_other and pairs is not None and words[0] != "p" and len(words[0]) == 1 and words[0].islower():
            _add_fact(nodes, problem, words, n)
            continue
        if is_other and words[0] == "p" and pairs is None and len(words) > 1:
            problem = words[1].lower()
            n, m = counts_on(text, line, words[2:4], "of nodes and edges", [2])
            check_node_count(text, n, line)
            check_edge_count(text, m, line)
            pairs = Pairs(text, n)
        elif is_other or pairs is None:
            wanted = (
                "an edge"
                if pairs
                else f"the line 'p edge NODES EDGES' of DIMACS, or else {option('format', 'edgelist')}"
            )
            raise text.error(f"expected {wanted}, found {shown(' '.join(words))}", line)
        else:
            lines = ("\n" + run).replace("\ne ", "\n").replace("\na ", "\n")
            if "e" in lines or "a" in lines:
                lines = re.sub(r"\n[ \t]*+[ea][ \t]", "\n", lines)
            if problem == "min":  # the arcs have bounds before their cost
                lines = re.sub(r"(?m)^([ \t]*+\d++[ \t]++\d++)[ \t]++\S++[ \t]++\S++", r"\1", lines)
            pairs.add_lines(line, lines[1:])
    if pairs is None:
        raise text.error("has no line 'p edge NODES EDGES', as a DIMACS file must")
    is_arc = problem in ("sp", "max", "min", "asn")
    rows = pairs.rows(options)
    _check_count(text, rows, m, is_arc)
    return Parsed("dimacs", replace(rows, node_data={name: column for name, column, _ in nodes.columns(n)}), is_arc)


def _add_fact(nodes: Attributes, problem: str, words: list[str], n: int) -> None:
    """`n` lines give a node a value and `v` lines a position. Others, such as `d`, `x` and `f`, set the problem."""
    if len(words) > 2 and words[1].isdecimal() and len(words[1]) < 19 and 1 <= int(words[1]) <= n:
        names = {"n": [{"min": "supply", "max": "terminal"}.get(problem, "weight")], "v": ["x", "y", "z"]}
        for name, value in zip(names.get(words[0], ()), words[2:], strict=False):
            nodes.add(int(words[1]) - 1, name, value)


def _check_count(text: TextSource, rows: Rows, announced: int, is_arc: bool) -> None:
    """Some published files count each edge twice and list it once, or the other way round, or count no loops."""
    found = len(rows.ends)
    if found == announced:
        return
    counts = f"the header announces {announced:,} edges, but {found:,} follow"
    if found > announced:  # so nothing is lost
        if is_arc or announced not in (found / 2, np.count_nonzero(rows.ends[:, 0] != rows.ends[:, 1])):
            text.warn(f"{counts}, and all were read; correct the header")
    elif not is_arc and announced == 2 * found and rows.ends.max() == len(rows.labels) - 1:
        text.warn(f"{counts}: it counts each from both ends, or the file is cut in half; correct the header")
    else:
        check_count(text, found, announced, "edges")
