"""The input and output that commands share. Readers and writers are loaded on use, to keep `--help` quick."""

from __future__ import annotations

import argparse
import os
import shlex
import sys
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from gnfast._readers.catalog import DECIMAL_MARKS, LABEL_KINDS, READ_FORMATS
from gnfast._readers.examples import EXAMPLES
from gnfast._utils.errors import GraphError, check_integer
from gnfast._utils.messages import listing

if TYPE_CHECKING:
    from gnfast._graph.graph import Graph
    from gnfast._io.findings import Findings
    from gnfast._results.partition import Communities
    from gnfast._results.scores import Scores

_DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}


def _columns(written: str) -> tuple[str | int, ...]:
    return tuple(int(name) if name.isdecimal() else name for name in map(str.strip, written.split(",")))


def add_input_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", nargs="?", metavar="FILE", help="a graph file, or - for standard input")
    add = parser.add_argument_group("reading the file (its content decides what is not given)").add_argument
    add("--example", choices=EXAMPLES, help="a built-in graph in place of FILE")
    add("--nodes", metavar="FILE", help="a table of the nodes' attributes, such as Gephi's nodes.csv")
    add("--directed", action="store_true", help="keep the directions of the edges")
    add("--repeated", choices=("sum", "min", "max", "first"), help="how to merge the values of repeated edges")
    add("--format", metavar="NAME", help=f"one of {', '.join(READ_FORMATS)}")
    add("--columns", type=_columns, metavar="SOURCE,TARGET", help="two names, or two positions from 0")
    add("--header", action=argparse.BooleanOptionalAction, help="whether the first row names the columns")
    add("--delimiter", metavar="CHAR", help="the character between cells, or tab, or space")
    add("--decimal", choices=DECIMAL_MARKS, metavar="MARK", help="the decimal mark: a point or a comma")
    add("--comments", metavar="CHARS", help="the characters that start a comment line (default: #%%)")
    add("--labels", choices=LABEL_KINDS, help="call nodes by their ids or names, or keep labels as text")
    add("--sheet", metavar="NAME", help="the sheet of a workbook, or its position from 0")
    add("--relation", metavar="NAME", help="one of the relations or networks in a DL, Pajek or SIF file")
    add("--encoding", metavar="NAME", help="the text encoding, such as cp1252")


def file_options(args: argparse.Namespace) -> dict[str, Any]:
    """The options that say how to understand FILE."""
    if (args.file is None) == (args.example is None):
        raise GraphError("give either a FILE (- for standard input) or --example karate")
    names = ("format", "columns", "header", "decimal", "comments", "labels", "sheet", "relation", "repeated")
    options = {name: getattr(args, name) for name in names}
    return options | {"delimiter": _DELIMITER_NAMES.get(args.delimiter, args.delimiter)}


def load_graph(args: argparse.Namespace) -> Graph:
    from gnfast._graph.graph import Graph
    from gnfast._graph.reading import graph_of_file
    from gnfast._readers.files import checked_options

    options = file_options(args)
    if args.example:
        return Graph(EXAMPLES[args.example], directed=args.directed, repeated=args.repeated, node_data=args.nodes)
    checked = replace(checked_options(**options), length=getattr(args, "length", None))
    graph = graph_of_file(args.file, args.directed, checked, args.encoding, args.nodes)
    if hasattr(args, "output"):  # a label that the output cannot hold must not come to light after the work
        from gnfast._io.writing import output_format, spelled_labels

        spelled_labels(graph, output_format(args.output or "-"))
    return graph


def add_output_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "-o",
        "--output",
        metavar="PATH",
        help="a table (.csv, .tsv, .txt, .parquet) or the whole graph (.graphml, .gexf, .json, .cyjs, .dot, .xlsx, "
        ".edgelist, .adjlist); default: CSV on standard output",
    )


def check_output(args: argparse.Namespace) -> None:
    """Fail before the long work, not after it."""
    if args.output in (None, "-"):
        return
    from gnfast._io.writing import output_format
    from gnfast._utils.atomic import check_writable

    output_format(args.output)
    try:
        check_writable(args.output)
    except OSError as error:
        raise GraphError(f"{args.output}: cannot be written: {error.strerror}") from None
    for source in (getattr(args, name, None) for name in ("file", "nodes")):
        if source and os.path.isfile(source) and os.path.isfile(args.output) and os.path.samefile(source, args.output):
            raise GraphError(f"{args.output}: is also the input, which the result would replace; give another path")


def write_communities(args: argparse.Namespace, graph: Graph, communities: Communities) -> None:
    from gnfast._io.findings import of_communities

    _write(args, graph, of_communities(graph, communities))


def write_scores(args: argparse.Namespace, scores: Scores, top: int | None = None) -> None:
    from gnfast._io.findings import of_scores

    _write(args, scores._graph, of_scores(scores, None if top is None else check_integer("top", top, 0)))


def _write(args: argparse.Namespace, graph: Graph, findings: Findings) -> None:
    from gnfast._io.writing import is_table_of_results, output_format, write_findings

    path = args.output or "-"
    write_findings(graph, findings, path, output_format(path))
    attributes = [*graph.node_data, *graph.edge_text]
    if attributes and path != "-" and is_table_of_results(path, output_format(path)):
        note = f"{path} has the results without the attributes ({listing(attributes)}); .graphml and .xlsx keep them"
        print(note, file=sys.stderr)


def unused_weights_note(graph: Graph) -> str | None:
    """What a command's summary says when it used none of the graph's values."""
    if not graph.data:
        return None
    name = shlex.quote("weight" if "weight" in graph.data else next(iter(graph.data)))
    return (
        f"the file has weights ({', '.join(graph.data)}) that were not used: "
        f"give --length {name} if they are distances, or --strength {name} if they say how close a tie is"
    )
