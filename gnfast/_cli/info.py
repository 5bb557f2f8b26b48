"""Show how a file was understood."""

from __future__ import annotations

import argparse
import sys
import unicodedata
from collections.abc import Iterator
from typing import TYPE_CHECKING

from gnfast._cli import files
from gnfast._utils.messages import shown

if TYPE_CHECKING:
    from gnfast._edges.columns import Column
    from gnfast._graph.graph import Graph
    from gnfast._readers.parsed import Parsed


def configure(parser: argparse.ArgumentParser) -> None:
    files.add_input_arguments(parser)


def run(args: argparse.Namespace) -> None:
    from gnfast._graph.graph import Graph
    from gnfast._graph.node_data import with_node_data
    from gnfast._readers.files import checked_options, parse_file, with_directions

    options = checked_options(**files.file_options(args))
    if args.example:
        graph = files.load_graph(args)
        facts, repeats = {"example": args.example}, 0
    else:
        parsed = parse_file(args.file, options, args.encoding)
        rows = with_directions(parsed) if args.directed else parsed.rows
        if args.nodes is not None:
            rows = with_node_data(rows, args.nodes, encoding=args.encoding)
        graph = Graph._from_rows(rows, args.repeated)
        facts = parsed.origin | parsed.notes | {"directions": _directions(parsed, args.directed)}
        repeats = len(rows.ends) - graph.m
    report = "".join(f"{name + ':':<12}{fact}\n" for name, fact in [*facts.items(), *_graph_facts(graph, repeats)])
    encoding = sys.stdout.encoding or "utf-8"
    sys.stdout.write(report.encode(encoding, "backslashreplace").decode(encoding))


def _directions(parsed: Parsed, is_kept: bool) -> str:
    import numpy as np

    said = "not declared" if parsed.is_arc is None else "directed" if np.any(parsed.is_arc) else "undirected"
    if is_kept:
        return f"{said}; read as directed"
    return said if said == "undirected" else f"{said}; read as undirected, without --directed"


def _graph_facts(graph: Graph, repeats: int) -> Iterator[tuple[str, object]]:
    import numpy as np
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    tails, heads = graph._ends.T
    matrix = coo_array((np.ones(graph.m), (tails, heads)), shape=(graph.n, graph.n))
    sizes = np.bincount(connected_components(matrix, directed=False)[1])
    isolated = np.count_nonzero(np.bincount(graph._ends.ravel(), minlength=graph.n) == 0)
    yield "nodes", graph.n
    yield "edges", graph.m
    yield "components", f"{len(sizes)} (the largest has {sizes.max(initial=0)} nodes)" if len(sizes) > 1 else len(sizes)
    yield "isolated", isolated
    yield "repeats", repeats
    yield "self-loops", np.count_nonzero(tails == heads)
    if graph.m:
        yield "first edge", " and ".join(map(repr, graph._labels.take(graph._ends[0])))
    if twins := _look_alikes(graph):
        yield "look-alike", f"{twins[0]!r} and {twins[1]!r} are different nodes"
    for name, values in graph._data.columns.items():
        remarks = _remarks(values, "edges")
        remarks += ["repeats disagree, so its use needs --repeated"] * (name in graph._data.conflicts)
        yield "weights", f"{name} ({'; '.join(remarks)})"
    if not graph.data:
        yield "weights", "none"
    for title, attributes in (("edge text", graph.edge_text), ("node data", graph.node_data)):
        for name, column in attributes.items():
            if title == "node data" or name not in graph.data:
                yield title, f"{name} ({'; '.join(_remarks(column, title.split()[0] + 's'))})"


def _remarks(column: Column, owners: str) -> list[str]:
    from gnfast._edges.columns import is_known, is_text

    known = column[is_known(column)]
    remarks = [f"missing on {len(column) - len(known)} {owners}"] * (len(known) < len(column))
    if not len(known):
        return remarks
    if is_text(column):
        count = len(set(map(str, known)))
        return [f"{count} value{'s' * (count > 1)}, such as {shown(known[0])}", *remarks]
    return [f"from {known.min():g} to {known.max():g}", *remarks]


def _look_alikes(graph: Graph) -> tuple[str, str] | None:
    """Two labels that differ only in case, width or a final full stop, as typing leaves them."""
    seen: dict[str, str] = {}
    for label in graph._labels.values if isinstance(graph._labels.values, list) else ():
        if isinstance(label, str):
            key = unicodedata.normalize("NFKC", label).casefold().replace("\u2019", "'").rstrip(". ")
            if seen.setdefault(key, label) != label:
                return seen[key], label
    return None
