"""What the shortest-path kernels are given: indices, lengths, and which pairs count."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

from gnfast._utils.types import Floats, Indices

_BRIEF_WORK = 100_000  # nodes x edges


@dataclass(frozen=True)
class Network:
    n: int
    ends: Indices
    directed: bool = False
    length: Floats | None = None  # rescaled; None when all are equal
    tolerance: float = 0.0  # distances this close, relatively, are equal
    cutoff: float = math.inf  # in the units of `length`

    def subset(self, edges: Indices) -> Network:
        """The same nodes with only these edges."""
        return replace(self, ends=self.ends[edges], length=None if self.length is None else self.length[edges])

    def is_brief(self, passes: float = 1) -> bool:
        """Whether so many passes of betweenness take less time than threads would save."""
        return self.n * (len(self.ends) + 1) * max(passes, 1) < _BRIEF_WORK


@dataclass(frozen=True)
class Request:
    """Which pairs count, and what their paths credit."""

    of_edges: bool
    endpoints: bool = False
    sources: Floats | None = None  # by node, 1 or 0; None for all
    targets: Floats | None = None
    linear: bool = False
