"""What a Girvan-Newman run was given, and the edges that it removed."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gnfast._graph.weighted import Weighted
from gnfast._results.methods import Options
from gnfast._utils.types import Floats, Indices


class Removals(NamedTuple):
    """Edges of the undirected graph, by index, with the score and the round of each."""

    edges: Indices
    scores: Floats
    rounds: Indices

    def first(self, count: int) -> Removals:
        return Removals(self.edges[:count], self.scores[:count], self.rounds[:count])


NO_REMOVALS = Removals(np.empty(0, np.int32), np.empty(0), np.empty(0, np.int32))


@dataclass(frozen=True)
class Run:
    """What a dendrogram was made from, and what resuming it needs."""

    source: Weighted  # as it was given, with its directions
    undirected: Weighted
    options: Options
    seed: int  # what the kernels draw from
    guarded: tuple[int, ...] = ()  # edges that the size guard of a variant put back
    # The edges that a variant has yet to offer in the round of its last removal, with their scores for a largest
    # strength of 1.
    unfinished: tuple[tuple[int, float], ...] = ()
