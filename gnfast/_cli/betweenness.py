"""Print the betweenness of each node or edge."""

from __future__ import annotations

import argparse
import sys
import time
from collections.abc import Callable
from typing import Any

import gnfast
from gnfast._cli import files, options, pictures
from gnfast._utils.errors import GraphError, check_integer
from gnfast._utils.types import Label


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--edges", action="store_true", help="score edges, not nodes")
    add("--top", type=int, metavar="N", help="print only the N highest, highest first")
    options.add_value_argument(parser, "length", "distances")
    add("--cutoff", type=float, metavar="K", help="count only pairs at most this far apart")
    add("--normalized", action="store_true", help="divide by the number of pairs, as NetworkX does")
    for name in ("sources", "targets"):
        add(f"--{name}", nargs="+", metavar="NODE", help=f"count only pairs with these {name}; commas separate too")
    add("--mass", metavar="COLUMN", help="the node attribute with people or jobs: a pair counts by their product")
    add("--target-mass", metavar="COLUMN", help="the same for the targets (default: --mass)")
    add("--endpoints", action="store_true", default=None, help="let a path also credit its ends")
    files.add_output_argument(parser)
    pictures.add_plot_argument(parser)
    options.add_run_arguments(parser)
    options.add_scheduler_argument(parser)

    add = parser.add_argument_group("sampling").add_argument
    add("--approximate", choices=("sources", "paths"), help="estimate from a sample of these")
    add("--samples", type=int, metavar="N", help="how many to draw")
    add("--epsilon", type=float, help="the error allowed, as a part of all pairs (paths: 0.01 by default)")
    add("--delta", type=float, help="the chance of exceeding it (default: 0.1)")
    files.add_input_arguments(parser)


def run(args: argparse.Namespace) -> None:
    function, given = _function_and_options(args)
    files.check_output(args)
    pictures.check_plot(args)
    graph = files.load_graph(args)
    for name in {"sources", "targets"} & given.keys():
        given[name] = _nodes(graph, given[name], name)
    shared = ("length", "cutoff", "mass", "target_mass", "normalized", "workers", "progress")
    given |= {name: getattr(args, name) for name in shared}
    with options.cluster_client(args) as client:
        start = time.perf_counter()
        scores = function(graph, client=client, **given)
        seconds = time.perf_counter() - start

    how = "exact" if scores.samples is None else f"from {scores.samples:,} {args.approximate}"
    what = "edge betweenness" if args.edges else "betweenness"
    print(f"{graph.n:,} nodes, {graph.m:,} edges: {what}, {how} ({seconds:.2f} s)", file=sys.stderr)
    if args.length is None and (note := files.unused_weights_note(graph)):
        print(note, file=sys.stderr)
    try:
        files.write_scores(args, scores, args.top)
    finally:  # a closed pipe must not cost the picture
        if pictures.wants_page(args):
            pictures.save_page(args, graph, scores)
        else:
            pictures.save_plot(args, lambda ax: gnfast.plot.betweenness(graph, scores, ax=ax))


def _function_and_options(args: argparse.Namespace) -> tuple[Callable[..., gnfast.Scores], dict[str, Any]]:
    exact, sampling = (
        {name: getattr(args, name) for name in names if getattr(args, name) is not None}
        for names in (("sources", "targets", "endpoints"), ("samples", "epsilon", "delta"))
    )
    if args.top is not None:
        check_integer("--top", args.top, 0)
    if args.endpoints and args.edges:
        raise GraphError("--endpoints does not go with --edges")
    if args.approximate is None:
        if sampling:
            raise GraphError(f"--{next(iter(sampling))} needs --approximate sources or --approximate paths")
        return gnfast.edge_betweenness if args.edges else gnfast.betweenness, exact
    if exact:
        raise GraphError(f"--{next(iter(exact))} does not go with --approximate")
    function = gnfast.approximate_edge_betweenness if args.edges else gnfast.approximate_betweenness
    return function, sampling | {"method": args.approximate, "seed": args.seed}


def _nodes(graph: gnfast.Graph, words: list[str], option: str) -> list[Label]:
    """A word that is a node's name stands for it, commas and all; any other is a list."""
    by_name = {str(label): label for label in graph.nodes}
    names = [name for word in words for name in ([word] if word in by_name else map(str.strip, word.split(",")))]
    for name in names:
        if name not in by_name:
            raise GraphError(f"--{option}: {name!r} is not a node of the graph")
    return [by_name[name] for name in names]
