"""Score the communities of one file against those of another."""

from __future__ import annotations

import argparse
import json
import sys
from pathlib import Path

from gnfast._utils.errors import GraphError

_DELIMITERS = {".csv": ",", ".tsv": "\t", ".txt": " "}


def configure(parser: argparse.ArgumentParser) -> None:
    formats = "CSV with the columns node and community, lines of `node label`, or SNAP's .circles"
    parser.add_argument("truth", metavar="A", help=f"the true or reference communities: {formats}; - is standard input")
    parser.add_argument("found", metavar="B", help="the communities to score, in any of those forms")
    for name, file in (("truth", "A"), ("found", "B")):
        help = f"{file} is a graph, and this attribute of its nodes holds the communities"
        parser.add_argument(f"--{name}-column", metavar="NAME", help=help)
    parser.add_argument("--encoding", help="of both files (default: detected)")
    parser.add_argument("-o", "--output", metavar="PATH", help="a .csv, .tsv, .txt or .json file for the scores")


def run(args: argparse.Namespace) -> None:
    from gnfast._utils.atomic import replacing

    if args.truth == args.found == "-":
        raise GraphError("only one of A and B can be standard input")
    path = args.output or "-"
    ending = ".csv" if path == "-" else Path(path).suffix.lower()
    if ending not in (*_DELIMITERS, ".json"):
        raise GraphError(f"{path}: scores are written as .csv, .tsv, .txt or .json")
    scores, summary = _compare(_communities(args, "truth"), _communities(args, "found"))
    if ending == ".json":
        table = json.dumps(scores) + "\n"
    else:
        table = "".join(
            f"{name}{_DELIMITERS[ending]}{value}\n" for name, value in [("score", "value"), *scores.items()]
        )
    if path == "-":
        sys.stdout.write(table)
    else:
        with replacing(path) as file:
            file.write(table.encode())
    print(summary, file=sys.stderr)


def _communities(args: argparse.Namespace, side: str) -> list[set[str]]:
    from gnfast._cli.community_files import read_communities
    from gnfast._graph.reading import read
    from gnfast._results.members import named_column

    source, column = getattr(args, side), getattr(args, f"{side}_column")
    if column is None:
        return read_communities(source, args.encoding)
    graph = read(source, directed=True, encoding=args.encoding)  # as arcs, since dropping directions would warn
    groups: dict[str, set[str]] = {}
    for label, name in named_column(graph, column, f"--{side}-column").items():
        groups.setdefault(str(name), set()).add(str(label))
    if not groups:
        raise GraphError(f"{source}: no node has a value of {column}")
    return list(groups.values())


def _compare(truth: list[set[str]], found: list[set[str]]) -> tuple[dict[str, float], str]:
    from gnfast import metrics
    from gnfast._utils.messages import shown

    in_truth, in_found = set[str]().union(*truth), set[str]().union(*found)
    common = in_truth & in_found
    if not common:
        raise GraphError(f"A and B share no node: A has {shown(min(in_truth))}, and B has {shown(min(in_found))}")
    summary = (
        f"A: {len(truth):,} communities of {len(in_truth):,} nodes; "
        f"B: {len(found):,} communities of {len(in_found):,} nodes; {len(common):,} nodes are in both"
    )
    scores = {"similarity": metrics.similarity(truth, found)}
    scores |= zip(("precision", "recall", "f"), metrics.precision_recall_f(truth, found), strict=True)
    scores["rber"] = metrics.rber(truth, found)
    shared = [[community & common for community in side] for side in (truth, found)]
    if any(sum(map(len, side)) > len(common) for side in shared):
        summary += "; no nmi, since communities overlap"
    else:
        scores["nmi"] = metrics.nmi(*shared)
        summary += "" if in_truth == in_found else ", and nmi is of those alone"
    return {name: round(value, 12) for name, value in scores.items()}, summary
