"""The table of formats, and the other values that options take. It loads no reader, so `--help` can list them.

A format is a module of `formats` with a function `read(source, options)`.
"""

from __future__ import annotations

from typing import NamedTuple


class Format(NamedTuple):
    module: str
    endings: tuple[str, ...] = ()  # that only graphs have; they pick the graph from a zip
    opening: str = ""  # a pattern of the first lines, without comments; formats without one are told apart as rows
    options: tuple[str, ...] = ()  # which of `SELECTING_OPTIONS` it takes
    is_binary: bool = False  # its reader takes a `ByteSource`, which knows it by its first bytes


SELECTING_OPTIONS = ("columns", "sheet", "relation")

_TITLE = r"(.*+\n){0,5}"
_XML = r"<(\?xml|!--|!doctype|(\w+:)?(graphml|gexf|html)\b)"
_GML = r"((creator|version|comment)\b.*\n){0,9}(\w++\s++(\"[^\"]*+\"|[\d.]++)\s++){0,9}graph\s*+\["
# NetworkX ends an edge with {} or {'weight': 2}, and its first node may be called graph.
_DOT = r"(strict\s++)?(di)?graph\b\s*+(\"(\\.|[^\"\\])*+\"|<.*>|[^\s{\"]++)?\s*+\{(?!['}])"
_DIMACS = rf"(c.*+\n)*+{_TITLE}p[ \t]+(?!cnf|wcnf)[a-z]{{2,12}}[ \t]+\d+[ \t]+\d"

# Of those that have an opening, the first that fits is taken.
FORMATS = {
    "edgelist": Format("edge_list", (".edges", ".edgelist", ".konect", ".ncol"), options=("columns",)),
    "csv": Format("delimited", options=("columns",)),
    "tsv": Format("delimited", options=("columns",)),
    "matrix": Format("matrix", options=("columns",)),
    "two-mode": Format("two_mode"),
    "adjlist": Format("adjlist", (".adjlist",), options=("columns",)),
    "metis": Format("metis", (".graph", ".metis")),
    "sif": Format("sif", (".sif",), options=("relation",)),
    "gexf": Format("gexf", (".gexf",), rf"(?={_XML})(?s:(?!<(\w+:)?graphml\b).)*?<(\w+:)?gexf\b"),
    "graphml": Format("graphml", (".graphml",), _XML),
    "json": Format("nodelink", (), r"\{\s*[\"}]|\[\s*[\[{\]]"),
    "cyjs": Format("cytoscape", (".cyjs",)),  # the reader of JSON passes these on
    "gml": Format("gml", (".gml",), _GML),
    "pajek": Format("pajek", (".net", ".paj"), rf"\*network\b|{_TITLE}\*vertices\s+\d", ("relation",)),
    "mtx": Format("matrix_market", (".mtx",)),  # its banner is a comment
    "dot": Format("dot", (".dot", ".gv"), _DOT),
    "dl": Format(
        "dl", (".dl",), r"dl[\s,:]+(n[rcm]?\s*=|n[rcm]?\s+\d+\s+(n[rcm]|format|data)|format\s*=)", ("relation",)
    ),
    "tntp": Format("tntp", (), r"(~.*+\n)*+<(number of (zones|nodes|links)|total od flow|first thru node)>"),
    "dimacs": Format("dimacs", (".col", ".clq", ".gr", ".dimacs"), _DIMACS),
    "xlsx": Format("excel", options=("columns", "sheet"), is_binary=True),
    "parquet": Format("parquet", options=("columns",), is_binary=True),
}
SYNONYMS = {
    "snap": "edgelist", "konect": "edgelist", "edges": "edgelist", "matrix-csv": "matrix", "net": "pajek",
    "incidence": "two-mode", "gv": "dot", "cytoscape": "cyjs", "excel": "xlsx", "xls": "xlsx", "ods": "xlsx",
}  # fmt: skip

READ_FORMATS = tuple(FORMATS)
DECIMAL_MARKS = (".", ",")
LABEL_KINDS = ("id", "name", "text")
