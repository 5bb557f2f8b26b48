"""A dendrogram as versioned JSON: the graph, the options and the removals."""

from __future__ import annotations

import json
import math
import os
from dataclasses import asdict
from typing import Any

import numpy as np

from gnfast._edges.labels import Labels
from gnfast._edges.rows import Rows, float_column
from gnfast._graph.edge_data import EdgeData
from gnfast._graph.graph import Graph
from gnfast._graph.weighted import Weighted, edge_values
from gnfast._readers.text.source import open_text
from gnfast._results.methods import Options
from gnfast._results.run import Removals, Run
from gnfast._utils.atomic import replacing
from gnfast._utils.errors import GraphError, check_integer
from gnfast._utils.types import Floats, Indices, Label

FORMAT, VERSION = "gnfast-dendrogram", 1
_CONTAINERS = {"tuple": tuple, "frozenset": frozenset}


def save(run: Run, removals: Removals, path: str | os.PathLike[str]) -> None:
    document = {
        "format": FORMAT,
        "version": VERSION,
        "graph": _graph_entry(run.source.graph),
        **run_entries(run, removals),
    }
    with replacing(path) as file:
        file.write(json.dumps(document, allow_nan=False, separators=(",", ":")).encode())


def load(path: str | os.PathLike[str]) -> tuple[Run, Removals]:
    with open_text(path, "utf-8") as text:
        try:
            document = json.loads(text.read())
        except json.JSONDecodeError as error:
            raise text.error(f"not a saved dendrogram, or one that is cut short: {error.msg}", error.lineno) from None
        except GraphError:
            raise
        except (RecursionError, ValueError) as error:
            raise text.error(f"not a saved dendrogram: {error}") from None
        if not isinstance(document, dict) or document.get("format") != FORMAT:
            raise text.error("not a saved dendrogram")
        try:
            _check_version(document.get("version"))
            return restore(_graph_of(document["graph"]), document)
        except GraphError as error:
            raise text.error(str(error)) from None
        except (AttributeError, LookupError, OverflowError, RecursionError, TypeError, ValueError) as error:
            raise text.error(f"the saved dendrogram is damaged ({type(error).__name__}: {error})") from None


def run_entries(run: Run, removals: Removals) -> dict[str, Any]:
    """All but the graph. Edges are numbered as in the graph without its directions."""
    return {
        "length": _numbers(run.source.length),
        "strength": _numbers(run.source.strength),
        "options": asdict(run.options),
        "seed": str(run.seed),  # too long for the numbers of many JSON readers
        "guarded": list(run.guarded),
        "removed": removals.edges.tolist(),
        "scores": _numbers(removals.scores),
        "rounds": removals.rounds.tolist(),
    }


def restore(graph: Graph, entries: dict[str, Any]) -> tuple[Run, Removals]:
    source = Weighted(graph, *(edge_values(graph, name, entries[name]) for name in ("length", "strength")))
    undirected = source.undirected()
    ends = undirected.graph._ends
    removed = _indices(entries["removed"], "removed", len(ends))
    rounds = _indices(entries["rounds"], "rounds", len(ends))
    if len(np.unique(removed)) < len(removed) or (ends[removed, 0] == ends[removed, 1]).any():
        raise GraphError("the list of removed edges has a repeat or a self-loop")
    if len(rounds) != len(removed) or (np.diff(rounds) < 0).any():
        raise GraphError("the rounds do not match the removed edges")
    options = Options.checked(graph.n, len(ends), **entries["options"])
    guarded = tuple(_indices(entries["guarded"], "guarded", len(ends)).tolist())
    run = Run(source, undirected, options, check_integer("seed", int(entries["seed"]), 0) % 2**63, guarded)
    return run, Removals(removed, float_column(entries["scores"], "scores", len(removed)), rounds)


def _check_version(version: object) -> None:
    if version != VERSION:
        raise GraphError(f"the dendrogram has format version {version!r}, but this gnfast reads {VERSION}; upgrade it")


def _graph_entry(graph: Graph) -> dict[str, Any]:
    return {
        "directed": graph.directed,
        "nodes": list(map(_label_entry, graph.nodes)),
        "sources": graph._ends[:, 0].tolist(),
        "targets": graph._ends[:, 1].tolist(),
        "data": {name: _numbers(values) for name, values in graph._data.columns.items()},
        "conflicts": graph._data.conflicts,
    }


def _graph_of(entry: dict[str, Any]) -> Graph:
    labels = Labels.checked(map(_label_of, entry["nodes"]))
    ends = np.column_stack([_indices(entry[side], side, len(labels)) for side in ("sources", "targets")])
    if Graph._from_rows(Rows(labels, ends, {}, bool(entry["directed"]))).m < len(ends):
        raise GraphError("the saved graph repeats an edge")
    columns = {name: float_column(values, name, len(ends)) for name, values in entry["data"].items()}
    return Graph._from_distinct(labels, ends, EdgeData(columns, dict(entry["conflicts"])), bool(entry["directed"]))


def _label_entry(label: Label) -> Any:
    if isinstance(label, np.integer | np.floating | np.bool_):
        label = label.item()
    if isinstance(label, int | str | None) or (isinstance(label, float) and math.isfinite(label)):
        return label
    if isinstance(label, bytes):
        return {"bytes": label.hex()}
    for name, container in _CONTAINERS.items():
        if isinstance(label, container):
            return {name: list(map(_label_entry, label))}
    raise GraphError(
        f"cannot save the node {label!r}: JSON holds numbers, text, bytes, and tuples and frozensets of them; "
        "pickle the dendrogram instead"
    )


def _label_of(entry: Any) -> Label:
    if not isinstance(entry, dict):
        return entry  # type: ignore[no-any-return]
    ((kind, value),) = entry.items()
    return bytes.fromhex(value) if kind == "bytes" else _CONTAINERS[kind](map(_label_of, value))


def _numbers(values: Floats | None) -> list[float | str] | None:
    """JSON has no NaN or infinity, so they are written as text, which NumPy reads back."""
    if values is None:
        return None
    numbers: list[float | str] = values.tolist()
    for place in np.flatnonzero(~np.isfinite(values)):
        numbers[place] = str(numbers[place])
    return numbers


def _indices(values: list[int], name: str, stop: int) -> Indices:
    array = np.array(values, dtype=None if values else np.int32)
    if array.ndim != 1 or array.dtype.kind != "i" or (array < 0).any() or (array >= stop).any():
        raise GraphError(f"{name} must be a list of integers from 0 to {stop - 1}")
    return array.astype(np.int32)
