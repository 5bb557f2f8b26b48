"""Which format a file is in. Its content decides, and its ending only settles what the content leaves open."""

from __future__ import annotations

import re

from gnfast._readers.formats.adjacency import has_colons
from gnfast._readers.formats.matrix import find_grid
from gnfast._readers.parsed import Options
from gnfast._readers.table.head import Head
from gnfast._readers.table.layout import has_named_header, sizes_on_top
from gnfast._readers.text.cells import BLANKS, has_own_header
from gnfast._readers.text.numbers import is_missing, is_number
from gnfast._readers.text.source import TextSource
from gnfast._utils.messages import option, shown

_TITLE = r"(.*+\n){0,5}"
_OPENINGS = {
    "xml": r"<(\?xml|!--|!doctype|(\w+:)?(graphml|gexf|html)\b)",
    "json": r"\{\s*[\"}]|\[\s*[\[{\]]",
    "gml": r"((creator|version|comment)\b.*\n){0,9}(\w++\s++(\"[^\"]*+\"|[\d.]++)\s++){0,9}graph\s*+\[",
    "pajek": rf"\*network\b|{_TITLE}\*vertices\s+\d",
    "dimacs": rf"{_TITLE}p[ \t]+(edges?|col|sp|max|min|asn|mat|tw|td|ds|cep)[ \t]+\d+[ \t]+\d",
    "Graphviz DOT": r"(strict\s+)?(di)?graph\b[^\n{]{0,80}\s?\{(?!['\"}])",
    "UCINET DL": r"dl[\s,]+n[rm]?\s*=",
    "GDF": r"nodedef>",
}
_UNSUPPORTED = ("Graphviz DOT", "UCINET DL", "GDF")


def marked_format(text: TextSource, lines: list[str]) -> str | None:
    """The format of a file that opens with words of its own."""
    if has_own_header(lines):
        return None
    filled = [line.strip() for line in lines if line and not line.isspace()]
    if any(re.match(r"%+\s*matrixmarket", line, re.IGNORECASE) for line in filled[:5]):
        return "mtx"
    body = [line for line in filled if not line.startswith(("#", "%", "//", "/*"))]
    for name, opening in _OPENINGS.items():
        kept = [line for line in body if line[0] != "c"] if name == "dimacs" else body
        if re.match(opening, "\n".join(kept[:20])[:10_000], re.IGNORECASE):
            if name in _UNSUPPORTED:
                raise text.error(f"is in the {name} format, which gnfast does not read; save it as GraphML or CSV")
            return name
    return None


def format_of_rows(text: TextSource, head: Head, options: Options) -> str:
    """Tell apart the formats that are only rows of labels and numbers."""
    if options.columns is None and options.format is None and _says_adjacency_list(head):
        return "adjlist"
    if options.columns is not None or has_named_header(head):
        return "edgelist"
    if options.format is None and options.header is None and _is_metis(text, head):
        return "metis"
    if find_grid(text, head, options, is_told=False):
        return "matrix"
    if options.format is None and not options.header and _is_adjacency_list(text, head):
        return "adjlist"
    return "edgelist"


def _is_metis(text: TextSource, head: Head) -> bool:
    """METIS is a line `n m`, then the neighbours of each node, which all name the node in turn."""
    start = head.records[0][0]
    if not head.is_integers or head.dialect.delimiter not in (BLANKS, "\t") or not 2 <= len(head.rows[0]) <= 4:
        return False
    n, m, code, weights = map(int, [*head.rows[0], "0", "0"][:4])
    if n == 0 or code not in (0, 1, 10, 11, 100, 101, 110, 111):
        return False
    skipped, step = code // 100 + code // 10 % 10 * max(weights, 1), 1 + code % 10
    cells_at = dict(head.records)
    stop = len(head.lines) if head.is_whole else head.records[-1][0]
    numbers = [line for line in range(start + 1, stop + 1) if not head.lines[line - 1].lstrip().startswith("%")]
    lists = [set(map(int, cells_at.get(line, [])[skipped::step])) for line in numbers]
    arcs = [(u, v) for u, neighbours in enumerate(lists, 1) for v in neighbours]
    answered = [u in lists[v - 1] for u, v in arcs if 0 < v <= len(lists) and u != v]
    fits = all(0 < v <= n and u <= n for u, v in arcs) and all(answered)
    widths = {len(cells) for cells in head.rows[1:]}
    is_hinted = head.ending in (".graph", ".metis", ".chaco")
    if not head.is_whole:
        return (is_hinted and (fits or len(widths) > 2)) or (fits and (len(answered) > 20 or len(widths) > 2))
    if not (fits and len(arcs) == 2 * m and (m > 0 or is_hinted)):
        return (is_hinted and len(widths) > 1) or (fits and len(answered) > 20)  # damaged, as the reader will say
    if not is_hinted and widths == {len(head.rows[0])} and n < 5:
        raise text.error(f"could be an edge list or METIS; say which with {_either('edgelist', 'metis')}")
    return True


def _says_adjacency_list(head: Head) -> bool:
    if any(re.match(r"#\s*(GMT \w{3} \w{3} |(directed )?adjacency list$)", comment) for comment in head.preamble):
        return True
    return has_colons(head)


def _is_adjacency_list(text: TextSource, head: Head) -> bool:
    rows = head.rows
    while len(rows) > 1 and not is_number(rows[0][0]) and is_number(rows[-1][0]) and len(head.rows) - len(rows) < 30:
        rows = rows[1:]  # a title or a header
    firsts = {cells[0] for cells in rows}
    others = [cell for cells in rows for cell in cells[2:]]
    if len(firsts) < len(rows) and head.ending not in (".adjlist", ".adj"):
        return False
    if all(map(str.isdecimal, firsts)):
        if not all(map(str.isdecimal, others)):
            return False
    elif any(is_number(cell) or is_missing(cell) or cell.startswith("{") for cell in others if cell not in firsts):
        return False
    if head.ending in (".adjlist", ".adj"):
        return True
    widths = {len(cells) for cells in rows[sizes_on_top(rows) is not None :]}
    # In an adjacency list, most neighbours have a line of their own.
    is_closed = 2 * sum(cell in firsts for cell in others) >= len(others) > 0
    if len(widths) > 2 and (is_closed or not head.is_whole):
        return True
    if len(widths - {1}) > 1 and (head.dialect.delimiter == BLANKS or is_closed):
        line, cells = next(record for record in head.records[-len(rows) :] if len(record[1]) not in (1, len(rows[0])))
        raise text.error(
            f"{shown(' '.join(cells))} has {len(cells)} fields and an earlier line has {len(rows[0])}; say whether "
            f"the lines are edges or lists of neighbours with {_either('edgelist', 'adjlist')}, and put labels that "
            "have spaces in quotes",
            line,
        )
    if len(widths) == 1 and len(rows[0]) > 3 and all(cell in firsts for cell in others):
        text.warn(f"was read as edges, but could list neighbours; say which with {_either('edgelist', 'adjlist')}")
    return False


def _either(one: str, other: str) -> str:
    return f"{option('format', one)} or {option('format', other)}"
