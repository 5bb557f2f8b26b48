"""The `gnfast` command. Each subcommand is a module with `configure(parser)` and `run(args)`."""

from __future__ import annotations

import argparse
import errno
import os
import sys
import warnings
from collections.abc import Sequence
from importlib import import_module
from typing import NoReturn

from gnfast import __version__
from gnfast._utils.errors import GraphError

_COMMANDS = ("communities", "betweenness", "lab", "ego", "compare", "info")
_BAD_INPUT, _INTERRUPTED = 2, 130


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(_BAD_INPUT, f"{self.prog}: {message} (see {self.prog} --help)\n")


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="gnfast", description="Fast betweenness centrality and community detection.")
    parser.add_argument("--version", action="version", version=f"gnfast {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name in _COMMANDS:
        module = import_module(f"gnfast._cli.{name}")
        # No abbreviations: a script that used one would break when a later option shared its prefix.
        command = commands.add_parser(name, help=module.__doc__, description=module.__doc__, allow_abbrev=False)
        module.configure(command)
        command.set_defaults(run=module.run)
    return parser


def _say(message: object) -> None:
    print("gnfast:", " ".join(str(message).splitlines()), file=sys.stderr)


def _is_closed_pipe(error: Exception) -> bool:
    """Windows says EINVAL for one. It says so for a bad file name too, but that error names the file."""
    is_invalid = isinstance(error, OSError) and error.errno == errno.EINVAL and error.filename is None
    return isinstance(error, BrokenPipeError) or (is_invalid and sys.platform == "win32")


def main(argv: Sequence[str] | None = None) -> int:
    args = _parser().parse_args(argv)
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: _say(f"warning: {message}")
            args.run(args)
        sys.stdout.flush()
    except KeyboardInterrupt as interrupt:
        _say(str(interrupt) or "interrupted")
        return _INTERRUPTED
    except (GraphError, ImportError, OSError) as error:
        if not _is_closed_pipe(error):
            _say(error)
            return _BAD_INPUT
        # The reader has what it wanted. Python would complain when it flushes again at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except MemoryError as error:
        _say(f"out of memory: {error}")
        return 1
    return 0
