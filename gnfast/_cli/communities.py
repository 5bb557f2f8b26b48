"""Find communities, and print each node's."""

from __future__ import annotations

import argparse
import os
import sys
import time
from collections.abc import Callable
from typing import Any

import gnfast
from gnfast._cli import files, options, pictures
from gnfast._cli.dividing import cut_of, divide_graph
from gnfast._edges.columns import find_column
from gnfast._results.methods import METHODS
from gnfast._results.partition import Communities, Partition
from gnfast._utils.errors import GraphError
from gnfast._utils.messages import listing

_OF_GIRVAN_NEWMAN = (
    "k length strength ties cutoff alpha min_size epsilon delta support samples time_limit checkpoint refine"
)
_OF_LOUVAIN_AND_LEIDEN = "strength resolution initial objective follow_directions signed"
_OPTIONS_BY_METHOD = dict.fromkeys(METHODS, _OF_GIRVAN_NEWMAN) | {
    "louvain": f"{_OF_LOUVAIN_AND_LEIDEN} recluster",
    "louvain-v2": f"{_OF_LOUVAIN_AND_LEIDEN} recluster",
    "leiden": f"{_OF_LOUVAIN_AND_LEIDEN} iterations k max_size",
    "bigclam": "k",
}
_SIZES_SHOWN = 12


def _count_or(word: str, of: str) -> Callable[[str], int | str]:
    def parse(text: str) -> int | str:
        try:
            return word if text.casefold() == word else int(text)
        except ValueError:
            raise argparse.ArgumentTypeError(f"expected a number of {of} or {word!r}, got {text!r}") from None

    return parse


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    count = _count_or("best", "communities")
    add("-k", "--k", type=count, help="the number of communities (default: that of the highest modularity)")
    add("--method", choices=_OPTIONS_BY_METHOD, default="exact", metavar="NAME", help=", ".join(_OPTIONS_BY_METHOD))
    options.add_value_argument(parser, "length", "distances")
    options.add_value_argument(parser, "strength", "how close each tie is")
    files.add_output_argument(parser)
    pictures.add_plot_argument(parser)
    add("--plot-kind", choices=("communities", "dendrogram", "modularity"), default="communities", help="what to draw")
    options.add_run_arguments(parser)

    add = parser.add_argument_group("Girvan-Newman and its variants").add_argument
    add("--refine", action="store_true", default=None, help="polish the cut with Louvain")
    add("--ties", choices=("first", "all"), help="which of the edges tied for the top score a round removes")
    add("--cutoff", type=float, metavar="K", help="count only pairs at most this far apart")
    add("--min-size", type=float, metavar="N", help="split off no fewer nodes than this")
    add("--alpha", type=float, help="the variants remove alpha sqrt(m) edges a round")
    add("--epsilon", type=float, help="the error that gn-3a, gn-3b and gnc allow")
    add("--delta", type=float, help="the chance that they exceed it")
    add("--support", type=int, metavar="N", help="the paths that 'sampled' keeps on the top edge (default: 64)")
    add("--samples", type=int, metavar="N", help="the sources that 'batched' searches from in a round (default: 32)")
    add("--time-limit", type=float, metavar="SECONDS", help="stop then, with the communities so far")
    add("--checkpoint", metavar="FILE", help="save the run here as it goes, and carry on from it if it exists")

    add = parser.add_argument_group("Louvain and Leiden").add_argument
    add("--resolution", type=float, help="higher gives smaller communities (default: 1)")
    add("--objective", choices=("modularity", "cpm"), help="what to maximise (default: modularity)")
    add("--follow-directions", action="store_true", default=None, help="read the edges as arcs, and score them as such")
    add("--signed", action="store_true", default=None, help="allow negative strengths")
    passes = _count_or("none", "iterations")
    add("--iterations", type=passes, metavar="N", help="of Leiden (default: 2), or none: until nothing improves")
    add("--max-size", type=int, metavar="N", help="the most nodes in a community of Leiden")
    add("--recluster", type=int, metavar="ROUNDS", help="the rounds of Louvain v2")
    add("--initial", metavar="FILE", help="start from the communities in this file, or in this attribute of the nodes")
    files.add_input_arguments(parser)


def run(args: argparse.Namespace) -> None:
    given = _method_options(args)
    files.check_output(args)
    pictures.check_plot(args)
    args.directed = args.directed or bool(args.follow_directions)
    graph = files.load_graph(args)
    common = {"seed": args.seed, "workers": args.workers, "progress": args.progress}
    start, tree, k = time.perf_counter(), None, None
    found: Communities
    if args.method in METHODS:
        tree = divide_graph(graph, args)
        found = cut = cut_of(tree, args.k)
        k = len(cut)
        if args.refine:
            found = gnfast.louvain(graph, strength=args.strength, initial=cut, **common)
    elif args.method == "bigclam":
        found = gnfast.bigclam(graph, None if args.k == "best" else args.k, **common)
    else:
        found = _louvain_or_leiden(graph, args.method, given | common)
    seconds = time.perf_counter() - start

    print(_summary(graph, found, args.method + " and Louvain" * bool(args.refine), seconds), file=sys.stderr)
    if args.length is None and args.strength is None and (note := files.unused_weights_note(graph)):
        print(note, file=sys.stderr)
    if graph.directed and not args.follow_directions and "follow_directions" in _OPTIONS_BY_METHOD[args.method]:
        print("note: the communities ignore the directions; --follow-directions uses them", file=sys.stderr)
    try:
        files.write_communities(args, graph, found)
    finally:  # a closed pipe must not cost the picture
        if pictures.wants_page(args):
            pictures.save_page(args, graph, found if tree is None or args.refine else tree, k)
        elif tree is None or args.plot_kind == "communities":
            pictures.save_plot(args, lambda ax: gnfast.plot.communities(graph, found, ax=ax))
        elif args.plot_kind == "dendrogram":
            pictures.save_plot(args, lambda ax: gnfast.plot.dendrogram(tree, k, ax=ax), "chart")
        else:
            pictures.save_plot(args, lambda ax: gnfast.plot.modularity(tree, ax=ax), "chart")


def _method_options(args: argparse.Namespace) -> dict[str, Any]:
    """The options that were given, all of which must belong to the method."""
    names = dict.fromkeys(" ".join(_OPTIONS_BY_METHOD.values()).split())
    given = {name: getattr(args, name) for name in names if getattr(args, name) is not None}
    for name in given:
        if name not in _OPTIONS_BY_METHOD[args.method].split():
            flag = "-k" if name == "k" else f"--{name.replace('_', '-')}"
            raise GraphError(f"{flag} does not go with --method {args.method}")
    if args.plot_kind != "communities" and (args.plot is None or args.method not in METHODS):
        raise GraphError(f"--plot-kind {args.plot_kind} needs --plot FILE and a Girvan-Newman method")
    return given


def _louvain_or_leiden(graph: gnfast.Graph, method: str, given: dict[str, Any]) -> Partition:
    given["directed"] = given.pop("follow_directions", False)
    if "initial" in given:
        given["initial"] = _initial_communities(given["initial"], graph)
    for name, word in (("k", "best"), ("iterations", "none")):
        if given.get(name) == word:
            given[name] = None
    if method == "louvain-v2":
        given.setdefault("recluster", 1)
    return (gnfast.leiden if method == "leiden" else gnfast.louvain)(graph, **given)


def _initial_communities(path: str, graph: gnfast.Graph) -> str | list[list[Any]]:
    from gnfast._cli.community_files import read_communities

    if path != "-" and not os.path.exists(os.path.expanduser(path)) and graph.node_data:
        if find_column(graph.node_data, path) is None:
            raise GraphError(f"--initial {path}: no such file, nor attribute of the nodes ({listing(graph.node_data)})")
        return path
    by_name = {str(label): label for label in graph.nodes}
    return [[by_name.get(name, name) for name in group] for group in read_communities(path)]


def _summary(graph: gnfast.Graph, found: Communities, method: str, seconds: float) -> str:
    sizes = ", ".join(str(len(group)) for group in found[:_SIZES_SHOWN]) + ", ..." * (len(found) > _SIZES_SHOWN)
    quality = f", {found._scores()}" if isinstance(found, Partition) else ""
    return (
        f"{graph.n:,} nodes, {graph.m:,} edges: {len(found):,} communit{'y' if len(found) == 1 else 'ies'}{quality} "
        f"({method}, {seconds:.2f} s)\nsizes: {sizes or 'none'}"
    )
