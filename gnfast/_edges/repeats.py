"""Repeated edges, and the rules that merge their values."""

from __future__ import annotations

from typing import Any

import numpy as np

from gnfast._edges.columns import Objects, is_known, is_numeral
from gnfast._kernels.arrays.rows import distinct_pairs
from gnfast._utils.types import Floats, Indices

MERGE_RULES = ("sum", "min", "max", "first")


class Repeats:
    """Which rows are copies of one edge."""

    def __init__(self, ends: Indices, n: int, directed: bool) -> None:
        self.edge_of_row, self.first_rows = distinct_pairs(ends, n, directed)

    def merge(self, values: Floats, rule: str) -> Floats:
        if rule == "sum":
            return np.bincount(self.edge_of_row, values, len(self.first_rows)).astype(np.float64, copy=False)
        merged = values[self.first_rows]
        if rule != "first":
            with np.errstate(invalid="ignore"):  # a missing value stays missing
                (np.minimum if rule == "min" else np.maximum).at(merged, self.edge_of_row, values)
        return merged

    def disagreement(self, values: Floats) -> tuple[int, float, float] | None:
        """An edge whose copies have different values, and two of these."""
        firsts = values[self.first_rows][self.edge_of_row]
        rows = np.flatnonzero((firsts != values) & ~(np.isnan(firsts) & np.isnan(values)))
        return (int(self.edge_of_row[rows[0]]), float(firsts[rows[0]]), float(values[rows[0]])) if rows.size else None

    def merge_text(self, values: Objects) -> tuple[Objects, tuple[int, Any, Any] | None]:
        """The first value that each edge has; and an edge that loses another, with both. A word is the best example."""
        merged = np.empty(len(self.first_rows), dtype=object)
        rows = np.flatnonzero(is_known(values))
        kept = np.full(len(merged), len(values))
        np.minimum.at(kept, self.edge_of_row[rows], rows)
        merged[kept < len(values)] = values[kept[kept < len(values)]]
        rows = rows[kept[self.edge_of_row[rows]] != rows]
        example = None
        for edge, value in zip(self.edge_of_row[rows].tolist(), values[rows], strict=True):
            if _differ(merged[edge], value):
                if not is_numeral(value):
                    return merged, (edge, merged[edge], value)
                example = example or (edge, merged[edge], value)
        return merged, example


def _differ(one: Any, other: Any) -> bool:
    try:
        return one is not other and bool(one != other)
    except (TypeError, ValueError):  # arrays
        return not np.array_equal(one, other)
