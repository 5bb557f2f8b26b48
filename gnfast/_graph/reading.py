"""`read`: from a file in any of the formats to a graph."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from gnfast._edges.repeats import MERGE_RULES
from gnfast._graph.graph import Graph
from gnfast._graph.node_data import with_node_data
from gnfast._readers.files import (
    checked_options,
    rows_of_file,
)
from gnfast._readers.parsed import Options
from gnfast._utils.errors import GraphError, check_choice


def read(
    source: Any,
    *,
    format: str | None = None,
    directed: bool = False,
    repeated: str | None = None,
    columns: Sequence[str | int] | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    header: bool | None = None,
    decimal: str | None = None,
    comments: str | None = None,
    labels: str | None = None,
    sheet: str | int | None = None,
    relation: str | int | None = None,
    node_data: Any = None,
) -> Graph:
    """Read a graph file. Its content decides the format, and a message names the option when it cannot.

    Parameters
    ----------
    source
        A path, "-" for standard input, or a file object; plain, gzip, bzip2, xz, or in a zip.
    format : str, optional
        "edgelist", "csv", "tsv", "xlsx", "parquet", "matrix", "two-mode", "adjlist", "graphml", "gexf", "gml", "json",
        "cyjs", "dot", "sif", "pajek", "dl", "mtx", "metis", "dimacs" or "tntp".
    directed
        Keep the directions. An edge that the file calls undirected then becomes two arcs.
    repeated : {"sum", "min", "max", "first"}, optional
        How the values of repeated edges are merged.
    columns
        The source and the target column, by name or by position from 0.
    encoding
        The text encoding of a file without a byte-order mark.
    delimiter
        The character between cells; " " stands for any run of spaces and tabs.
    header
        Whether the first row names the columns.
    decimal : {".", ","}, optional
        The decimal mark.
    comments
        The characters that start a comment line, "#%" by default.
    labels : {"id", "name", "text"}, optional
        Whether nodes that have both go by their ids or their names; "text" keeps labels as they are written.
    sheet
        The sheet of a workbook, by name or by position from 0.
    relation
        One of several relations or networks in a UCINET DL, Pajek or SIF file, by name or by position from 0.
    node_data
        Attributes of the nodes, as for `Graph`: a mapping of columns, a table, or a file such as Gephi's nodes.csv.

    Returns
    -------
    Graph
        With the file's numbers on edges in `data`, their other attributes in `edge_text`, and `node_data`.

    Examples
    --------
    >>> import io
    >>> graph = read(io.StringIO("From;To;km\\nBonn;Essen;98,5\\n"))
    >>> graph.edges, graph.data["km"]
    ((('Bonn', 'Essen'),), array([98.5]))
    """
    if repeated is not None:
        check_choice("repeated", repeated, MERGE_RULES)
    options = checked_options(format, columns, delimiter, header, decimal, comments, labels, sheet, relation, repeated)
    return graph_of_file(source, directed, options, encoding, node_data)


def graph_of_file(source: Any, directed: bool, options: Options, encoding: str | None, node_data: Any) -> Graph:
    if isinstance(source, str) and isinstance(node_data, str) and source == node_data == "-":
        raise GraphError("only one file can come from standard input")
    rows = rows_of_file(source, directed, options, encoding)
    return Graph._from_rows(
        rows if node_data is None else with_node_data(rows, node_data, encoding=encoding), options.repeated
    )
