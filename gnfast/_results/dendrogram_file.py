"""A dendrogram as versioned JSON: the graph, the options and the removals."""

from __future__ import annotations

import json
import os
from dataclasses import asdict
from typing import Any, NoReturn

import numpy as np

from gnfast._edges.columns import Column, is_text, objects
from gnfast._edges.json_values import from_json, to_json
from gnfast._edges.labels import Labels
from gnfast._edges.rows import Rows, float_column
from gnfast._graph.attributes import Attributes
from gnfast._graph.edge_data import EdgeData
from gnfast._graph.graph import Graph
from gnfast._graph.weighted import Weighted, edge_values
from gnfast._readers.text.source import open_text
from gnfast._results.methods import Options
from gnfast._results.run import Removals, Run
from gnfast._utils.atomic import replacing
from gnfast._utils.errors import GraphError, check_integer
from gnfast._utils.types import Floats, Indices, Label

FORMAT, VERSION = "gnfast-dendrogram", 2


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
        "unfinished": [edge for edge, _ in run.unfinished],
        "unfinished_scores": _numbers(np.array([score for _, score in run.unfinished])),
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
    if not _are_removable(removed, ends):
        raise GraphError("the list of removed edges has a repeat or a self-loop")
    if len(rounds) != len(removed) or (np.diff(rounds) < 0).any():
        raise GraphError("the rounds do not match the removed edges")
    options = Options.checked(graph.n, len(ends), **entries["options"])
    guarded = tuple(_indices(entries["guarded"], "guarded", len(ends)).tolist())
    waiting = _indices(entries.get("unfinished", []), "unfinished", len(ends))  # version 1 has none
    if len(waiting) and (options.alpha is None or not len(removed)):
        raise GraphError("only a published variant that has removed an edge can have an unfinished round")
    if not _are_removable(np.concatenate([removed, waiting]), ends) or np.isin(waiting, guarded).any():
        raise GraphError("the unfinished round has a repeat, a self-loop, or an edge that has had its turn")
    scores = float_column(entries.get("unfinished_scores", []), "unfinished_scores", len(waiting))
    seed = check_integer("seed", int(entries["seed"]), 0) % 2**63
    run = Run(source, undirected, options, seed, guarded, tuple(zip(waiting.tolist(), scores.tolist(), strict=True)))
    return run, Removals(removed, float_column(entries["scores"], "scores", len(removed)), rounds)


def _are_removable(edges: Indices, ends: Indices) -> bool:
    return len(np.unique(edges)) == len(edges) and not (ends[edges, 0] == ends[edges, 1]).any()


def _check_version(version: object) -> None:
    if version not in range(1, VERSION + 1):
        raise GraphError(
            f"the dendrogram has format version {version!r}, but this gnfast reads up to {VERSION}; upgrade it"
        )


def _graph_entry(graph: Graph) -> dict[str, Any]:
    return {
        "directed": graph.directed,
        "nodes": to_json(list(graph.nodes), _refuse_label, tagged=True),
        "sources": graph._ends[:, 0].tolist(),
        "targets": graph._ends[:, 1].tolist(),
        "data": {name: _numbers(values) for name, values in graph._data.columns.items()},
        "conflicts": graph._data.conflicts,
        "least": {name: _numbers(values) for name, values in graph._data.least.items()},
        "node_data": _attributes_entry(graph._node_data),
        "edge_text": _attributes_entry(graph._edge_text),
        "mixed": graph._edge_text.mixed,
    }


def _graph_of(entry: dict[str, Any]) -> Graph:
    labels = Labels.checked(map(from_json, entry["nodes"]))
    ends = np.column_stack([_indices(entry[side], side, len(labels)) for side in ("sources", "targets")])
    if Graph._from_rows(Rows(labels, ends, {}, bool(entry["directed"]))).m < len(ends):
        raise GraphError("the saved graph repeats an edge")
    columns, least = (
        {name: float_column(values, name, len(ends)) for name, values in part.items()}
        for part in (entry["data"], entry.get("least", {}))
    )
    graph = Graph._from_distinct(
        labels, ends, EdgeData(columns, dict(entry["conflicts"]), least), bool(entry["directed"])
    )
    return graph._with_attributes(  # version 1 has none
        Attributes(_columns_of(entry.get("node_data", {}), graph.n)),
        Attributes(_columns_of(entry.get("edge_text", {}), graph.m), entry.get("mixed")),
    )


def _refuse_label(label: Label) -> NoReturn:
    raise GraphError(
        f"cannot save the node {label!r}: JSON holds numbers, text, bytes, and tuples and frozensets of them; "
        "pickle the dendrogram instead"
    )


def _attributes_entry(attributes: Attributes) -> dict[str, Any]:
    """An object that JSON cannot hold, such as a geometry, is saved as its text."""
    return {
        name: {"text": to_json(column, tagged=True)} if is_text(column) else {"numbers": _numbers(column)}
        for name, column in attributes.items()
    }


def _columns_of(entry: dict[str, Any], count: int) -> dict[str, Column]:
    columns = {
        name: objects(from_json(saved["text"])) if "text" in saved else float_column(saved["numbers"], name, count)
        for name, saved in entry.items()
    }
    for name, column in columns.items():
        if len(column) != count:
            raise GraphError(f"the attribute {name} has {len(column):,} values, where {count:,} were expected")
    return columns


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
