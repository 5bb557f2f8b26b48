"""Graphs, matrices and tables of other libraries, as rows."""

from __future__ import annotations

import numbers
import sys
from collections.abc import Iterable, Sequence
from dataclasses import replace
from decimal import Decimal
from itertools import chain, compress
from operator import methodcaller
from typing import Any

import numpy as np

from gnfast._edges.entries import both_ways, of_entries
from gnfast._edges.labels import MAX_NODES, Labels, number_objects
from gnfast._edges.rows import Rows, float_column, rows_of_array
from gnfast._readers.parsed import column_name, is_identifier_column
from gnfast._readers.table.names import likely_ends
from gnfast._utils.errors import GraphError
from gnfast._utils.messages import warn
from gnfast._utils.types import Floats, Label


def rows_of_object(source: Any, directed: bool | None) -> Rows | None:
    """None if `source` belongs to none of the libraries. None of them is imported to find that out."""
    if _is_instance(source, "networkx", "Graph"):
        return _directed_as_asked(_rows_of_networkx(source), directed)
    if _is_instance(source, "igraph", "Graph"):
        return _directed_as_asked(_rows_of_igraph(source), directed)
    if _is_sparse(source):
        return rows_of_adjacency(source, None, directed)
    if hasattr(type(source), "columns"):
        return _rows_of_table(source)
    return None


def _is_instance(source: Any, module: str, name: str) -> bool:
    return isinstance(source, getattr(sys.modules.get(module), name, ()))


def _is_sparse(source: Any) -> bool:
    return _is_instance(source, "scipy.sparse", "sparray") or _is_instance(source, "scipy.sparse", "spmatrix")


def _directed_as_asked(rows: Rows, directed: bool | None) -> Rows:
    return rows if rows.directed or not directed else both_ways(rows)


def _numeric_columns(columns: Iterable[tuple[Any, Sequence[Any]]]) -> dict[str, Floats]:
    """Those of the attributes that hold only numbers and None."""
    data = {}
    for name, values in columns:
        kinds = set(map(type, values)) - {type(None)}
        if kinds and all(issubclass(kind, numbers.Real | Decimal | np.bool_) for kind in kinds):
            data[str(name)] = float_column(values, str(name), len(values))
    return data


def _rows_of_networkx(graph: Any) -> Rows:
    """The edges in the order of `graph.edges`, without a step of Python for each."""
    labels = Labels(list(graph))
    adjacency = dict(graph.adjacency())
    neighbours = list(adjacency.values())
    owners = labels.locate(adjacency, "graph")
    tails = np.repeat(owners, np.fromiter(map(len, neighbours), np.intp, len(neighbours)))
    heads = labels.locate(chain.from_iterable(neighbours), "graph")
    ends = np.column_stack([tails, heads])
    attributes: Iterable[Any] = chain.from_iterable(map(methodcaller("values"), neighbours))
    if not graph.is_directed():
        turn = np.argsort(owners)
        is_first = turn[tails] <= turn[heads]
        ends, attributes = ends[is_first], compress(attributes, is_first.tolist())
    dicts = list(attributes)
    if graph.is_multigraph():
        ends = np.repeat(ends, np.fromiter(map(len, dicts), np.intp, len(dicts)), axis=0)
        dicts = list(chain.from_iterable(map(methodcaller("values"), dicts)))
    names = dict.fromkeys(chain.from_iterable(filter(None, dicts)))
    data = _numeric_columns((name, list(map(methodcaller("get", name), dicts))) for name in names)
    return Rows(labels, ends, data, graph.is_directed())


def _rows_of_igraph(graph: Any) -> Rows:
    labels = Labels(np.arange(graph.vcount(), dtype=np.int64))
    if "name" in graph.vertex_attributes():
        names = graph.vs["name"]
        try:
            labels = Labels.checked(names)
        except GraphError:
            warn("the names of the igraph graph's vertices repeat, so the nodes are their indices")
    ends = np.fromiter(chain.from_iterable(graph.get_edgelist()), np.int32, 2 * graph.ecount()).reshape(-1, 2)
    return Rows(
        labels, ends, _numeric_columns((name, graph.es[name]) for name in graph.edge_attributes()), graph.is_directed()
    )


def rows_of_adjacency(matrix: Any, nodes: Iterable[Label] | None, directed: bool | None) -> Rows:
    """Entries that are not 0. Undirected, the two halves of a symmetric matrix are the same edges, not repeats."""
    if _is_instance(matrix, "pandas", "DataFrame"):
        if len(matrix) == len(matrix.columns) and matrix.index.is_unique and set(matrix.index) == set(matrix.columns):
            matrix = matrix[matrix.index]
        nodes = matrix.columns.tolist() if nodes is None else nodes
    try:
        matrix = matrix if _is_sparse(matrix) else np.asarray(matrix)
        if matrix.dtype.kind not in "biufO":
            raise TypeError(f"its type is {matrix.dtype}")
        matrix = matrix.astype(np.float64) if matrix.dtype.kind == "O" else matrix
    except (TypeError, ValueError) as error:
        raise GraphError(f"an adjacency matrix must hold real numbers: {error}") from None
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise GraphError(f"an adjacency matrix is square, but this one has shape {matrix.shape}")
    n = matrix.shape[0]
    if n > MAX_NODES:
        raise GraphError(f"{n:,} nodes are more than the limit of {MAX_NODES:,}")
    labels = Labels(np.arange(n, dtype=np.int64)) if nodes is None else Labels.checked(nodes)
    if len(labels) != n:
        raise GraphError(f"nodes has {len(labels):,} labels, but the matrix has {n:,} rows")
    if _is_sparse(matrix):
        matrix = matrix.astype(np.float64).tocsr()  # a copy, in which a sum of repeats cannot overflow
        matrix.sum_duplicates()
        matrix.eliminate_zeros()
        ends, values = np.column_stack([np.repeat(np.arange(n), np.diff(matrix.indptr)), matrix.indices]), matrix.data
    else:
        ends = np.argwhere(matrix)
        values = matrix[ends[:, 0], ends[:, 1]].astype(np.float64)
    rows = Rows(labels, ends.astype(np.int32, order="C"), {"weight": values})
    return replace(rows, directed=True) if directed else of_entries(rows)[0]


def _rows_of_table(source: Any) -> Rows | None:
    import narwhals

    try:
        table = narwhals.from_native(source, pass_through=True)
    except ValueError as error:
        raise GraphError(f"the table cannot be read: {' '.join(str(error).split())}") from None
    if isinstance(table, narwhals.LazyFrame):
        table = table.collect()
    if not isinstance(table, narwhals.DataFrame):
        return None
    if len(table.columns) < 2:
        raise GraphError(f"a table of edges needs a source and a target column, but this one has {table.columns}")
    if _is_instance(source, "pandas", "DataFrame") and source.index.tolist()[:9] == table.columns[:9]:
        _refuse_matrix(source)
    columns = [table.get_column(name) for name in table.columns]
    names = list(map(str, table.columns))
    ends = _table_ends(names, [column.dtype.is_numeric() or column.dtype.is_temporal() for column in columns])
    for end in ends:
        if (missing := columns[end].is_null().to_numpy()).any():
            raise GraphError(f"row {np.argmax(missing)}: a node is missing in the column {names[end]!r}")
    sides = [columns[end] for end in ends]
    arrays = [side.to_numpy() for side in sides if side.dtype.is_numeric()]
    if len(arrays) == 2 and (arrays[0].dtype == arrays[1].dtype or np.can_cast(np.result_type(*arrays), np.int64)):
        rows = rows_of_array(np.column_stack(arrays))
    else:
        rows = Rows(*number_objects(list(chain.from_iterable(zip(*(side.to_list() for side in sides), strict=True)))))
    data = {}
    for place, (name, column) in enumerate(zip(names, columns, strict=True)):
        if place not in ends and name and not is_identifier_column(name):
            is_unnamed = place == 2 and name in ("2", "column_2", "column_3", "f2")
            name = "weight" if is_unnamed else column_name(name)
            if column.dtype.is_numeric():
                data[name] = np.array(column.cast(narwhals.Float64).to_numpy(), dtype=np.float64)
            elif column.dtype == narwhals.Object:
                data |= _numeric_columns([(name, column.to_list())])
    return replace(rows, data=data)


def _refuse_matrix(frame: Any) -> None:
    if frame.index.equals(frame.columns) and (len(frame) > 3 or frame.index.tolist() != list(range(len(frame)))):
        raise GraphError(
            "this table has the same labels on both sides; for an adjacency matrix use Graph.from_adjacency"
        )


def _table_ends(names: list[str], is_wordless: list[bool]) -> tuple[int, int]:
    has_index = len(names) > 2 and (names[0] in ("", "index") or names[0].startswith("Unnamed: "))
    ends, is_sure = likely_ends(names, is_wordless, int(has_index))
    if not is_sure or (len(names) > 2 and is_identifier_column(names[ends[0]])):
        warn(
            f"the ends of the edges were taken from the columns {names[ends[0]]!r} and {names[ends[1]]!r}; "
            "to confirm or change that, name the two columns source and target"
        )
    return ends
