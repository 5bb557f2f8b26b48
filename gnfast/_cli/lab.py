"""Solve the Girvan-Newman lab of the University of Zagreb: edges, an empty line, then each node's features."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Iterator
from fractions import Fraction
from typing import TYPE_CHECKING, cast

import numpy as np

from gnfast._cli.options import add_run_arguments
from gnfast._community.divisive.division import Division
from gnfast._graph.graph import Graph
from gnfast._graph.weighted import Weighted, weighted
from gnfast._results.dendrogram import Dendrogram
from gnfast._results.methods import Options
from gnfast._results.run import Run
from gnfast._runtime.progress import reporting
from gnfast._runtime.threads import count_workers

if TYPE_CHECKING:
    from gnfast._readers.text.source import TextSource

_DECIMALS = 4
_ID_DIGITS = 9


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file", nargs="?", default="-", metavar="FILE", help="the lab's input (default: standard input)"
    )
    parser.add_argument("--debug", action="store_true", help="print the modularity before each round")
    add_run_arguments(parser, seed=False)


def run(args: argparse.Namespace) -> None:
    from gnfast._readers.text.source import open_text

    with open_text(args.file) as text:
        source = weighted(_read(text), length="weight")  # weights are lengths, and do not divide the scores
    division = Division(Run(source, source, Options(ties="all"), 0), None, count_workers(args.workers), None, _DECIMALS)
    with reporting(args.progress, "Girvan-Newman") as report:
        tree = division.finish(report)
    sys.stdout.buffer.writelines(f"{line}\n".encode() for line in _output(tree, args.debug))


def _read(text: TextSource) -> Graph:
    edges: dict[tuple[int, int], int] = {}  # -> its line
    features: dict[int, int] = {}  # as bits
    width, in_edges = None, True
    for number, line in enumerate(text, 1):
        fields = line.split()
        if not fields:
            in_edges = False
        elif in_edges:
            if len(fields) != 2:
                cause = f"expected the two ids of an edge, got {len(fields)} fields; features follow an empty line"
                raise text.error(cause, number)
            u, v = sorted(_id(field, text, number) for field in fields)
            edges.setdefault((u, v), number)
        else:
            node, width = _id(fields[0], text, number), len(fields) - 1 if width is None else width
            if len(fields) - 1 != width:
                raise text.error(f"node {node} has {len(fields) - 1} features, but the first node has {width}", number)
            if wrong := set(fields[1:]) - {"0", "1"}:
                cause = f"a feature is 0 or 1, not {min(wrong)[:20]!r}; the features start after the first empty line"
                raise text.error(cause, number)
            bits = int("0" + "".join(fields[1:]), 2)
            if features.setdefault(node, bits) != bits:
                raise text.error(f"node {node} already has other features", number)
    if not edges and not features:
        raise text.error("the input is empty")
    for edge, number in edges.items():
        for node in edge:
            if node not in features:
                raise text.error(f"node {node} has no line of features", number)
    rows = [(u, v, 1 + (features[u] ^ features[v]).bit_count()) for u, v in sorted(edges)]
    return Graph(rows, nodes=sorted(features))


def _id(field: str, text: TextSource, line: int) -> int:
    if not (field.isascii() and field.isdigit() and len(field) <= _ID_DIGITS):
        raise text.error(f"an id is a whole number below 10^{_ID_DIGITS}, not {field[:20]!r}", line)
    return int(field)


def _output(tree: Dendrogram, debug: bool) -> Iterator[str]:
    source = tree._run.source
    replay = tree._replay_with(Weighted(source.graph, None, source.length))
    # Q is a multiple of 1 / (2W)^2, so the exact fraction can be recovered, and rounding never depends on noise.
    unit = 1 if source.length is None else max(1, int(2 * source.length.sum()) ** 2)
    quality = [round(Fraction(round(q * unit), unit), _DECIMALS) for q in replay.modularity.tolist()]
    splits_before = np.searchsorted(replay.places, np.arange(len(tree.rounds))).tolist()
    begins_round = np.diff(tree.rounds, prepend=-1).tolist()
    for (u, v), splits, begins in zip(tree.removed, splits_before, begins_round, strict=True):
        if debug and begins:
            yield f"MODULARITY {float(quality[splits]):g}"
        yield f"{u} {v}"
    best = max(tree._allowed_splits.tolist(), key=quality.__getitem__)
    groups = [sorted(cast(frozenset[int], group)) for group in tree._partition(best, replay)]
    groups.sort(key=lambda ids: (len(ids), ids))
    yield " ".join("-".join(map(str, group)) for group in groups)
