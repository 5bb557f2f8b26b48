"""Options that several commands share."""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from gnfast._utils.errors import GraphError, import_optional

_CONNECT_SECONDS = 10


def add_run_arguments(parser: argparse.ArgumentParser, *, seed: bool = True) -> None:
    parser.add_argument("--workers", type=int, metavar="N", help="threads (default: all cores)")
    if seed:
        parser.add_argument("--seed", type=int, help="makes a random method repeatable")
    parser.add_argument("--no-progress", dest="progress", action="store_false", default=None, help="show no bar")


def add_value_argument(parser: argparse.ArgumentParser, name: str, meaning: str) -> None:
    help = f"the column of {meaning}, or 1/COLUMN, or --{name}='-log(COLUMN)' (alone, after FILE: weight)"
    parser.add_argument(f"--{name}", nargs="?", const="weight", metavar="COLUMN", help=help)


def add_scheduler_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run on the Dask cluster of this scheduler")


@contextmanager
def cluster_client(args: argparse.Namespace) -> Iterator[Any]:
    """A client of `--scheduler`, or None without it."""
    if args.scheduler is None:
        yield None
        return
    distributed = import_optional("distributed", "gnfast[dask]")
    try:
        client = distributed.Client(args.scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise GraphError(f"cannot reach the Dask scheduler at {args.scheduler}: {error}") from None
    with client:
        yield client
