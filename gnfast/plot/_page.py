"""One HTML file that holds a result, and the script and style that explore it."""

from __future__ import annotations

import base64
import hashlib
import json
import os
import re
from collections.abc import Mapping
from html import escape
from importlib.resources import files
from string import Template
from typing import Any

from gnfast._community.divisive.girvan_newman import girvan_newman
from gnfast._community.louvain import leiden
from gnfast._graph.graph import as_graph
from gnfast._pickles import pickled
from gnfast._results.dendrogram import Dendrogram
from gnfast._results.partition import Communities
from gnfast._results.scores import Scores
from gnfast._utils.atomic import replacing
from gnfast._utils.errors import GraphError
from gnfast._utils.types import GraphLike, ProgressOption, Seed
from gnfast.plot._page_data import PageData

# Modules, each after those that it imports. They are joined into one script, so their top-level names must differ.
_SCRIPTS = ("data", "cut", "raster", "scene", "camera", "view", "curve", "panel", "search", "download", "main")
_IMPORTS_AND_EXPORTS = re.compile(r"^import [^;]*;\n|^export ", re.MULTILINE)
_MAX_EDGES_TO_DIVIDE = 5_000  # a whole dendrogram of so many takes seconds
_NOTEBOOK_HEIGHT = 640  # pixels


class Page:
    """A page that explores a result: one HTML file that works offline. A notebook shows it in its cell.

    Parameters
    ----------
    html : str
        The whole document. `explore` makes it.

    Examples
    --------
    >>> page = explore([(0, 1), (1, 2)])
    >>> page.html.startswith("<!doctype html>")
    True
    """

    def __init__(self, html: str) -> None:
        self._html = html

    @property
    def html(self) -> str:
        """The whole document."""
        return self._html

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the page, whole or not at all.

        Parameters
        ----------
        path : str or path
            The file. Let it end in `.html`, so that a browser opens it.

        Examples
        --------
        >>> import pathlib, tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     explore([(0, 1), (1, 2)]).save(f"{folder}/path.html")
        ...     [path.name for path in pathlib.Path(folder).iterdir()]
        ['path.html']
        """
        with replacing(path) as file:
            file.write(self._html.encode())

    def __reduce__(self) -> tuple[Any, ...]:
        return pickled("plot.Page", self._html)

    @classmethod
    def _unpickled(cls, html: str) -> Page:
        return cls(html)

    def __repr__(self) -> str:
        return f"<Page of {len(self._html) / 1000:,.0f} kB; save(path) writes it>"

    def _repr_html_(self) -> str:
        """In a frame, which keeps the page and the notebook out of each other's reach."""
        style = f"width: 100%; height: {_NOTEBOOK_HEIGHT}px; border: 1px solid #dfe3e9; box-sizing: border-box"
        sandbox = "allow-scripts allow-downloads"
        return f'<iframe title="gnfast" sandbox="{sandbox}" style="{style}" srcdoc="{escape(self._html)}"></iframe>'


def explore(
    graph: GraphLike,
    result: Any = None,
    *,
    seed: Seed = 0,
    workers: int | None = None,
    progress: ProgressOption = None,
) -> Page:
    """Make a page on which to explore a result: move through its cuts, zoom, search, and download the cut in sight.

    It needs no Matplotlib. Past 100,000 nodes or 250,000 edges, communities are drawn in place of the nodes.

    Parameters
    ----------
    graph : graph-like
        The graph that the result is of. Its nodes stand at `x` and `y`, or `lon` and `lat`, if `graph.node_data` has
        them, and otherwise on a spring layout.
    result : Dendrogram, Partition, Cover, Scores, list of sets or str, optional
        A dendrogram opens at its best cut, with every k on the slider. A partition has its levels there. Scores colour
        the nodes or edges. A string names a column of `graph.node_data` that holds communities. By default, the exact
        dendrogram of a graph of up to 5,000 edges, and Leiden's partition of a larger one.
    seed : int, Generator or None, default 0
        Another gives another layout.
    workers : int, optional
        Threads; by default, all cores. The page is the same for any number.
    progress : bool or callable, optional
        Whether to show a bar, or a function that takes the fraction done.

    Returns
    -------
    Page
        Call its `save(path)`, or end a notebook's cell with it.

    Examples
    --------
    >>> import gnfast
    >>> graph = [(0, 1), (0, 2), (1, 2), (2, 3), (3, 4), (3, 5), (4, 5)]
    >>> page = explore(graph, gnfast.girvan_newman(graph))
    >>> "k from 1 to 6" in page.html
    True
    """
    return page_of(graph, result, seed=seed, workers=workers, progress=progress)


def page_of(
    graph: GraphLike,
    result: Any,
    *,
    k: int | None = None,
    title: str | None = None,
    seed: Seed = 0,
    workers: int | None = None,
    progress: ProgressOption = None,
) -> Page:
    """`explore`, with what the commands know: the cut to open at, and the graph's name."""
    graph = as_graph(graph)
    if result is None and graph.m <= _MAX_EDGES_TO_DIVIDE:
        result = girvan_newman(graph, workers=workers, progress=progress)
    elif result is None:
        result = leiden(graph, seed=seed, workers=workers, progress=progress)
    elif not isinstance(result, Dendrogram | Communities | Scores | str | list | tuple):
        hint = "; for communities in a dict, pass a list of sets" if isinstance(result, Mapping) else ""
        raise GraphError(f"result must be a Dendrogram, Partition, Cover or Scores, got {type(result).__name__}{hint}")
    data = PageData.of(graph, result, k, seed, workers, progress)
    return Page(_document(data, title or ("Betweenness" if isinstance(result, Scores) else "Communities")))


def _document(data: dict[str, Any], title: str) -> str:
    style = _asset("page.css")
    script = "".join(_IMPORTS_AND_EXPORTS.sub("", _asset(f"{name}.js")) for name in _SCRIPTS)
    texts = {"title": title, "summary": data.pop("summary"), "notes": " ".join(data.pop("notes"))}
    # With no "<" in it, no label can end the element that holds the data.
    values = json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")
    template = re.sub(r"<!-- (\w+) -->", r"$\1", _asset("page.html"))
    return Template(template).substitute(
        {name: escape(text.encode(errors="replace").decode()) for name, text in texts.items()},
        # The browser runs this script and no other, and makes no request.
        policy=f"default-src 'none'; img-src data:; script-src {_digest(script)}; style-src {_digest(style)}",
        style=f"<style>{style}</style>",
        script=f'<script id="data" type="application/json">{values}</script>\n<script type="module">{script}</script>',
    )


def _asset(name: str) -> str:
    return files("gnfast.plot").joinpath("_web", name).read_text(encoding="utf-8")


def _digest(text: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}'"
