"""pandas, Polars and Arrow tables."""

from __future__ import annotations

from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np

from gnfast._edges.columns import Column, column_of, edge_columns, is_known, is_text, objects
from gnfast._edges.labels import number_objects
from gnfast._edges.rows import Rows, rows_of_array
from gnfast._readers.objects.matrices import doubt_rows
from gnfast._readers.parsed import column_name, is_identifier_column, is_index_column
from gnfast._readers.table.columns import find_ends
from gnfast._readers.table.head import SAMPLE_ROWS
from gnfast._readers.table.names import named_ends, twin_ends
from gnfast._readers.text.typed_cells import cell_text
from gnfast._utils.errors import GraphError, is_instance
from gnfast._utils.messages import warn


def table_of(source: Any) -> Any:
    """`source` as a table of Narwhals, or None if it is none."""
    import narwhals

    try:
        table = narwhals.from_native(source, pass_through=True)
    except ValueError as error:
        raise GraphError(f"the table cannot be read: {' '.join(str(error).split())}") from None
    if isinstance(table, narwhals.LazyFrame):
        table = table.collect()
    return table if isinstance(table, narwhals.DataFrame) else None


def column_of_series(series: Any) -> Column:
    """A column of a Narwhals table."""
    import narwhals

    kind, has_gaps = series.dtype, series.null_count() > 0
    if kind.is_float() or kind == narwhals.Decimal:
        return np.array(series.cast(narwhals.Float64).to_numpy(), dtype=np.float64)
    is_naive_time = kind == narwhals.Datetime and kind.time_zone is None
    if is_naive_time or (not has_gaps and (kind.is_integer() or kind == narwhals.Boolean)):
        return column_of(series.to_numpy())
    return column_of(series.to_list())


def rows_of_frame(source: Any, ends: tuple[int, int] | None = None) -> Rows | None:
    """None if `source` only looks like a table. `ends` are the places of two columns, if those are settled."""
    index = None
    if is_instance(source, "pandas", "Series"):
        source = source.to_frame("weight" if source.name in (None, 0) else source.name)
    if ends is None and is_instance(source, "pandas", "DataFrame"):
        index = source.index
        _refuse_matrix(source)
        source, ends = _with_ends_of_index(source)
    if (table := table_of(source)) is None:
        return None
    if len(table.columns) < 2:
        raise GraphError(f"a table of edges needs a source and a target column, but this one has {table.columns}")
    columns = [table.get_column(name) for name in table.columns]
    names = list(map(str, table.columns))
    ends = ends or _table_ends(names, columns)
    for end in ends:
        if (missing := columns[end].is_null().to_numpy()).any():
            raise GraphError(f"row {np.argmax(missing)}: a node is missing in the column {names[end]!r}")
    values, identifiers = [], {}
    for place, (name, series) in enumerate(zip(names, columns, strict=True)):
        if place in ends or not name or is_index_column(name):
            continue
        if is_identifier_column(name):
            identifiers[name] = _identifiers(series)
        elif is_known(column := column_of_series(series)).any() or series.dtype.is_numeric():
            is_unnamed = place == 2 and name in ("2", "column_2", "column_3", "f2")
            values.append(("weight" if is_unnamed and not is_text(column) else column_name(name), column))
    data, text = edge_columns(values)
    return replace(_rows_of_ends(*(columns[end] for end in ends)), data=data, edge_text=identifiers | text, index=index)


def _identifiers(series: Any) -> Column:
    column = objects(series.to_list())
    column[series.is_null().to_numpy()] = None
    return column


def _rows_of_ends(*sides: Any) -> Rows:
    arrays = [side.to_numpy() for side in sides if side.dtype.is_numeric()]
    if len(arrays) == 2 and (arrays[0].dtype == arrays[1].dtype or np.can_cast(np.result_type(*arrays), np.int64)):
        return rows_of_array(np.column_stack(arrays))
    return Rows(*number_objects(list(chain.from_iterable(zip(*(side.to_list() for side in sides), strict=True)))))


def _with_ends_of_index(frame: Any) -> tuple[Any, tuple[int, int] | None]:
    """Where the index holds ends, as after `groupby`: the frame with it as columns, and the places of the ends."""
    levels = ["" if name is None else str(name) for name in frame.index.names]
    names = list(map(str, frame.columns))
    if named_ends(names) or set(levels) & set(names) - {""}:
        return frame, None
    ends = named_ends(levels + names) or (named_ends(levels, weak=True) or twin_ends(levels))
    if ends is None:
        if len(levels) < 2 or (len(names) > 1 and _numbers_rows(frame.index)):
            return frame, None
        pair = named_ends(names, weak=True) or twin_ends(names)
        if pair and all(frame.dtypes.iloc[place].kind in "iuO" for place in pair):
            warn(
                f"the ends of the edges were taken from the columns {names[pair[0]]!r} and {names[pair[1]]!r}, not "
                "from the index; to confirm or change that, name two columns or levels source and target"
            )
            return frame, pair
        ends = (0, 1) if len(levels) == 2 else None
    unnamed = [name or f"Unnamed: {place}" for place, name in enumerate(levels)]
    return frame.reset_index(names=unnamed), ends


def _numbers_rows(index: Any) -> bool:
    """Whether the last level is the rows' old index, as after `concat` or `groupby(...).apply`."""
    first, last = index.get_level_values(0), index.get_level_values(-1)
    if last.name is not None or last.dtype.kind != "i":
        return False
    counts_on = (np.diff(last, prepend=-1) == 1) | (last == 0)
    return bool(first.name is not None or first.dtype.kind != "i" or counts_on.all())


def _refuse_matrix(frame: Any) -> None:
    if frame.index.equals(frame.columns) and (len(frame) > 3 or frame.index.tolist() != list(range(len(frame)))):
        raise GraphError(
            "this table has the same labels on both sides; for an adjacency matrix use Graph.from_adjacency"
        )
    if frame.shape == (3, 3) and frame.index.equals(frame.columns):
        doubt_rows(frame.to_numpy())


def _table_ends(names: list[str], columns: list[Any]) -> tuple[int, int]:
    if ends := named_ends(names):  # which spares a look at the cells
        return ends
    cells = [list(map(cell_text, column.head(SAMPLE_ROWS).to_list())) for column in columns]
    ends, is_sure, _ = find_ends(names, cells)
    if 0 not in ends and names[0].lower() in ("id", "key") and not twin_ends(names):
        # A frame has an index to number its rows, so only the cells can show that this column does.
        ends, is_sure = find_ends(["first", *names[1:]], cells).ends, False
    if not is_sure:
        warn(
            f"the ends of the edges were taken from the columns {names[ends[0]]!r} and {names[ends[1]]!r}; "
            "to confirm or change that, name the two columns source and target"
        )
    return ends
