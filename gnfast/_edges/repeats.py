"""Repeated edges, and the rules that merge their values."""

from __future__ import annotations

import numpy as np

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
