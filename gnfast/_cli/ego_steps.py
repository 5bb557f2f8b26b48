"""What `gnfast ego` does: check, load, clean, count, cluster, score and draw."""

from __future__ import annotations

import argparse
import os
import sys
import warnings
from contextlib import ExitStack, closing
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from gnfast import plot
from gnfast._cli import ego_files, files, options, pictures
from gnfast._cli.ego_files import Truth
from gnfast._graph.graph import Graph
from gnfast._io.writing import write
from gnfast._readers.text.guard import guarded
from gnfast._runtime.progress import reporting
from gnfast._runtime.threads import count_workers
from gnfast._utils.atomic import check_writable
from gnfast._utils.errors import GraphError, check_integer
from gnfast._utils.types import Label
from gnfast.ego import Cleaned, Interactions, clean, count_interactions, extract, read_snap
from gnfast.ego._circles import WEIGHTING, Found, Pipeline
from gnfast.ego._networks import induced
from gnfast.metrics import precision_recall_f, rber

_CLEANING = ("min_friends", "hub_degree", "hub_leaf_share")


def run(args: argparse.Namespace) -> None:
    _check(args)
    workers = count_workers(args.workers)
    with ExitStack() as stack:
        client = stack.enter_context(options.cluster_client(args))
        whole, users, truth = _load(args)
        graph, users = _clean(args, whole, users)
        pipeline = Pipeline.checked(graph, _interactions(args, whole), args.method, args.seed, _given(args, WEIGHTING))
        nodes, totals = pipeline.locate(users), _Totals(truth)
        write_rows = stack.enter_context(ego_files.writing_csv(args.output, ["user", "node", "community"]))
        report = stack.enter_context(reporting(args.progress, "circles"))
        for user, found in stack.enter_context(closing(pipeline.each(nodes, workers, report, client))):
            write_rows(ego_files.circle_rows(user, found))
            totals.add(user, found)
    _tell(totals.summary(args.method))
    if args.plot is not None:
        _plot(args, graph, user, found, truth)


def _given(args: argparse.Namespace, names: tuple[str, ...]) -> dict[str, Any]:
    return {name: getattr(args, name) for name in names if getattr(args, name) is not None}


def _tell(line: str) -> None:
    print(line, file=sys.stderr)


def _check(args: argparse.Namespace) -> None:
    """Whatever can be found wrong before the long work."""
    Pipeline.checked([], None, args.method, args.seed, _given(args, WEIGHTING))
    clean([], **_given(args, _CLEANING))
    if args.max_messages is not None:
        check_integer("max_messages", args.max_messages, 0)
    for name in _given(args, _CLEANING if args.snap or not args.clean else ()):
        raise GraphError(f"--{name.replace('_', '-')} has no effect with --no-clean or --snap, which keep every user")
    for name in _given(args, ("log_columns", "max_messages", "save_counts") if args.log is None else ()):
        raise GraphError(f"--{name.replace('_', '-')} needs --log")
    inputs = list(_given(args, ("file", "nodes", "log", "interactions", "truth", "users_file")).values())
    outputs = list(_given(args, ("output", "save_graph", "save_counts", "save_dropped", "plot")).values())
    if inputs.count("-") > 1:
        raise GraphError("only one file can come from standard input")
    for path in inputs[args.file is not None :]:
        if path != "-" and not os.path.exists(os.path.expanduser(path)):
            raise GraphError(f"{path}: no such file")
    if args.output == "-":
        outputs.remove("-")
    taken = set(map(os.path.realpath, inputs))
    for path in outputs:
        if os.path.realpath(path) in taken and not os.path.realpath(path).startswith("/dev/"):
            raise GraphError(f"{path} is named twice, and would be overwritten; choose another name")
        taken.add(os.path.realpath(path))
        check_writable(path)
    ego_files.separator_of(args.output)
    ego_files.separator_of(args.save_dropped)
    pictures.check_plot(args)


def _load(args: argparse.Namespace) -> tuple[Graph, list[Label] | None, Truth | None]:
    users: list[Label] | None = None
    truth = None
    if args.snap:
        if args.file is None:
            raise GraphError("--snap needs FILE: the prefix of an ego network, such as facebook/698")
        if args.nodes is not None:
            raise GraphError("--nodes does not go with --snap")
        network = read_snap(args.file)
        graph, users = network.graph, [network.ego]
        truth = {network.ego: network.circles} if network.circles else None
    else:
        graph = files.load_graph(args)
    _tell(f"{graph.n:,} users, {graph.m:,} friendships")
    if graph.data:
        _tell(
            f"the file's weights ({', '.join(graph.data)}) were not used: strengths come from common friends and --log"
        )
    if args.users or args.users_file is not None:
        users = ego_files.chosen_users(graph, args.users or [], args.users_file, args.encoding)
    if args.plot is not None and (users is None or len(users) != 1):
        raise GraphError("--plot draws one user's circles: name that user with --users")
    if args.truth is not None:
        truth = ego_files.read_truth(args.truth, graph, users, args.encoding)
    return graph, users, truth


def _clean(args: argparse.Namespace, graph: Graph, users: list[Label] | None) -> tuple[Graph, list[Label] | None]:
    cleaned = Cleaned(graph, {})
    if args.clean and not args.snap:
        cleaned = clean(graph, workers=args.workers, progress=args.progress, **_given(args, _CLEANING))
        _tell(f"cleaning: {cleaned._summary()}")
    if args.save_dropped is not None:
        with ego_files.writing_csv(args.save_dropped, ["user", "reason"]) as write_rows:
            write_rows((guarded(user), reason) for user, reason in cleaned.dropped.items())
    if args.save_graph is not None:
        write(cleaned.graph, args.save_graph)
    if lost := [user for user in users or () if user in cleaned.dropped]:
        others = f" and {len(lost) - 1:,} more of the users" if len(lost) > 1 else ""
        message = f"cleaning dropped {lost[0]!r} ({cleaned.dropped[lost[0]]}){others}; see --min-friends and --no-clean"
        users = [user for user in users or () if user not in cleaned.dropped]
        if not users:
            raise GraphError(message)
        warnings.warn(message, stacklevel=1)
    if graph.n and not cleaned.graph.n:
        raise GraphError("cleaning dropped every user; see --min-friends and --no-clean")
    return cleaned.graph, users


def _interactions(args: argparse.Namespace, graph: Graph) -> Interactions | None:
    """Counted on the graph before cleaning, so that a dropped user's rows do not pass for those of strangers."""
    if args.interactions is not None:
        counts = Interactions.load(args.interactions)
    elif args.log is not None:
        counts = count_interactions(
            args.log, graph=graph, max_messages=args.max_messages, columns=args.log_columns, encoding=args.encoding,
            progress=args.progress,
        )  # fmt: skip
    else:
        return None
    _tell(f"log: {counts._summary()}")
    if args.save_counts is not None:
        counts.save(args.save_counts)
    return counts


@dataclass
class _Totals:
    truth: Truth | None
    users: int = 0
    circles: int = 0
    scores: list[tuple[float, ...]] = field(default_factory=list)

    def add(self, user: Label, found: Found) -> None:
        self.users += 1
        self.circles += len(found)
        if self.truth and (true_circles := self.truth.get(user)):
            self.scores.append((*precision_recall_f(true_circles, found), rber(true_circles, found)))

    def summary(self, method: str) -> str:
        line = f"{method}: {self.circles:,} circles of {self.users:,} user{'s' * (self.users != 1)}"
        if self.truth is None:
            return line
        if not self.scores:
            return f"{line}\nnot scored: none of these users has true circles"
        precision, recall, f, rber = (sum(column) / len(self.scores) for column in zip(*self.scores, strict=True))
        means = f" (means over {len(self.scores):,} users)" if self.users > 1 else ""
        return f"{line}\nprecision {precision:.4f}, recall {recall:.4f}, F {f:.4f}, RBER {rber:.4f}{means}"


def _plot(args: argparse.Namespace, graph: Graph, user: Label, found: Found, truth: Truth | None) -> None:
    network, true_circles = extract(graph, user), (truth or {}).get(user)
    if pictures.wants_page(args):
        friends = induced(network, np.arange(network.n) != network._labels.index[user])
        pictures.save_page(args, friends, found, title=f"The friends of {user}")
        return
    pictures.save_plot(
        args,
        lambda ax: plot.circles(network, found, true_circles, ax=ax, workers=args.workers, progress=args.progress),
        "graph" if true_circles is None else "pair",
    )
