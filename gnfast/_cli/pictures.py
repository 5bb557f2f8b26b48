"""The `--plot` option that several commands share."""

from __future__ import annotations

import argparse
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from gnfast._utils.atomic import check_writable, replacing
from gnfast._utils.errors import GraphError, import_optional

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from gnfast._graph.graph import Graph

_ENDINGS = (".png", ".svg", ".pdf")
_DOTS_PER_INCH = 150


def add_plot_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--plot", metavar="FILE", help="also draw the result: as a page to explore (.html), or as .png, .svg or .pdf"
    )


def check_plot(args: argparse.Namespace) -> None:
    """Fail now, before the long work, if the picture could not be saved."""
    if args.plot is None:
        return
    if not wants_page(args):
        if Path(args.plot).suffix.lower() not in _ENDINGS:
            raise GraphError(f"--plot {args.plot}: the name must end in .png, .svg, .pdf or .html")
        import_optional("matplotlib.figure", "gnfast[plot]")
    check_writable(args.plot)


def wants_page(args: argparse.Namespace) -> bool:
    return args.plot is not None and Path(args.plot).suffix.lower() in (".html", ".htm")


def save_page(
    args: argparse.Namespace, graph: Graph, result: object, k: int | None = None, title: str | None = None
) -> None:
    """The page of `result`, named after the input. That of a dendrogram opens at `k` communities."""
    from gnfast.plot._page import page_of

    title = title or args.example or (Path(args.file).name if args.file != "-" else None)
    page_of(graph, result, k=k, title=title, workers=args.workers, progress=args.progress).save(args.plot)


def save_plot(args: argparse.Namespace, draw: Callable[[Axes], object], shape: str = "graph") -> None:
    """With `--plot`, call `draw(ax)` and save the figure. `shape` is "graph", "chart" or "pair"."""
    if args.plot is None:
        return
    from matplotlib.figure import Figure  # not pyplot, which would look for a display

    from gnfast.plot import _SIZES

    figure = Figure(figsize=_SIZES[shape])
    draw(figure.add_axes((0.08, 0.08, 0.84, 0.84)))
    with replacing(args.plot) as file:
        figure.savefig(file, format=Path(args.plot).suffix.lower()[1:], dpi=_DOTS_PER_INCH, bbox_inches="tight")
