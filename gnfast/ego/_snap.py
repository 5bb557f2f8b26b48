"""The ego networks of the Stanford Network Analysis Project (McAuley and Leskovec 2012)."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gnfast._graph.graph import Graph
from gnfast._pickles import pickled
from gnfast._readers.circles import members_of_circles
from gnfast._readers.text.guard import is_plain_integer
from gnfast._readers.text.source import TextSource, open_text
from gnfast._utils.arrays import frozen
from gnfast._utils.atomic import COMPRESSED_ENDINGS
from gnfast._utils.errors import GraphError
from gnfast._utils.messages import shown
from gnfast._utils.types import Label

_PARTS = (".edges", ".circles", ".feat", ".egofeat")


@dataclass(frozen=True, repr=False, eq=False)
class EgoNetwork:
    """One user's network, as `read_snap` returns it.

    Attributes
    ----------
    ego : label
        The user.
    graph : Graph
        The friends and their edges, and the ego with an edge to each.
    circles : list of frozenset
        The true circles, as sets of friends. They may overlap and leave friends out.
    features : mapping
        Node -> its array of 0s and 1s. Empty without a `.feat` file.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     _ = pathlib.Path(folder, "7.edges").write_text("1 2\\n2 3\\n")
    ...     _ = pathlib.Path(folder, "7.circles").write_text("family 1 2\\n")
    ...     network = read_snap(pathlib.Path(folder, "7"))
    >>> network.ego, network.circles
    (7, [frozenset({1, 2})])
    """

    ego: Label
    graph: Graph
    circles: list[frozenset[Label]]
    features: Mapping[Label, NDArray[np.uint8]]

    def __reduce__(self) -> tuple[Any, ...]:
        return pickled("ego.EgoNetwork", self.ego, self.graph, self.circles, self.features)

    @classmethod
    def _unpickled(cls, *state: Any) -> EgoNetwork:
        return cls(*state)

    def __repr__(self) -> str:
        return f"<EgoNetwork of {self.ego!r}: {self.graph.n - 1:,} friends, {len(self.circles):,} true circles>"


def read_snap(prefix: str | os.PathLike[str]) -> EgoNetwork:
    """Read `prefix.edges` and, where they exist, `prefix.circles`, `.feat` and `.egofeat`. Each may be compressed.

    A friend is anybody whom one of the files names.

    Parameters
    ----------
    prefix : str or path
        The files' path without an ending. Its last part names the ego, as in `facebook/698`.

    Returns
    -------
    EgoNetwork
        The ego's graph, true circles and features.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     _ = pathlib.Path(folder, "7.edges").write_text("1 2\\n2 3\\n")
    ...     _ = pathlib.Path(folder, "7.circles").write_text("family 1 2\\n")
    ...     network = read_snap(pathlib.Path(folder, "7"))
    >>> network.graph.n, network.graph.m
    (4, 5)
    """
    if not isinstance(prefix, str | os.PathLike):
        raise GraphError(f"prefix must be a path such as facebook/698, got {type(prefix).__name__}")
    path = Path(prefix).expanduser()
    if path.suffix in _PARTS and not _find(path, ".edges"):
        path = path.with_suffix("")
    edges, circles, features, ego_features = (_find(path, part) for part in _PARTS)
    pairs = _read_pairs(edges or Path(f"{path}.edges"))
    groups = read_circles(circles) if circles else []
    vectors = _read_features(features, None) if features else {}
    if ego_features:
        vectors |= _read_features(ego_features, path.name, next(map(len, vectors.values()), None))
    names = dict.fromkeys([path.name, *(name for row in (*pairs, *groups, vectors) for name in row)])
    are_integers = all(map(is_plain_integer, list(names)[1:]))
    label: dict[str, Label] = {name: int(name) if are_integers and is_plain_integer(name) else name for name in names}
    ego, *friends = label.values()
    rows = [*((label[u], label[v]) for u, v in pairs), *((ego, friend) for friend in friends)]
    return EgoNetwork(
        ego,
        Graph(rows, nodes=None if friends else [ego]),
        [circle for group in groups if (circle := frozenset(map(label.__getitem__, group)) - {ego})],
        {label[name]: vector for name, vector in vectors.items()},
    )


def _find(prefix: Path, part: str) -> Path | None:
    paths = (Path(f"{prefix}{part}{ending}") for ending in ("", *COMPRESSED_ENDINGS))
    return next((path for path in paths if os.path.exists(path)), None)


def _lines(text: TextSource) -> Iterator[tuple[int, str]]:
    for number, line in enumerate(text, start=1):
        if (content := line.strip()) and not content.startswith("#"):
            yield number, content


def _read_pairs(path: Path) -> list[list[str]]:
    pairs = []
    with open_text(path) as text:
        for number, line in _lines(text):
            pairs.append(line.split())
            if len(pairs[-1]) != 2:
                raise text.error(f"expected two friends with a space between them, got {shown(line)}", number)
    return pairs


def read_circles(path: Any, encoding: str | None = None) -> list[list[str]]:
    with open_text(path, encoding) as text:
        return members_of_circles(text)


def _read_features(path: Path, ego: str | None, width: int | None = None) -> dict[str, NDArray[np.uint8]]:
    """Lines of a name and its features. In the file of the `ego`, the name is left out."""
    vectors = {}
    with open_text(path) as text:
        for number, line in _lines(text):
            name, *flags = line.split() if ego is None else (ego, *line.split())
            width = len(flags) if width is None else width
            if len(flags) != width:
                raise text.error(f"expected {width} features, as before, got {len(flags)}", number)
            if wrong := set(flags) - {"0", "1"}:
                raise text.error(f"a feature is 0 or 1, got {shown(min(wrong))}", number)
            if name in vectors:
                raise text.error(f"the features of {shown(name)} are given twice", number)
            vectors[name] = frozen(np.frombuffer("".join(flags).encode(), dtype=np.uint8) - np.uint8(ord("0")))
    return vectors
