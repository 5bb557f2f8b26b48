"""Where nodes go: a spring layout, solved from coarse to fine, that keeps each group together."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from gnfast._edges.repeats import Repeats
from gnfast._graph.graph import Graph
from gnfast._kernels.arrays.springs import Simulation
from gnfast._kernels.base import union_find
from gnfast._runtime.progress import reporting
from gnfast._runtime.seeds import generator
from gnfast._runtime.threads import count_workers, run_on_threads
from gnfast._utils.types import Floats, Indices, ProgressOption, Seed

if TYPE_CHECKING:
    from gnfast._kernels.base.threads import ThreadPool

# Relative to the springs of a typical node, which add up to about 1. Without edges, groups would fill
# gravity / (gravity + cohesion) of the picture.
_GRAVITY = 0.2
_COHESION = 0.2
_BETWEEN_GROUPS = 0.25
_NODE_STEPS = 600_000  # what one level may cost


@dataclass(frozen=True)
class _Level:
    mass: Floats
    group: Indices
    ends: Indices
    weight: Floats

    @property
    def n(self) -> int:
        return len(self.mass)

    def parents(self, rng: np.random.Generator) -> Indices:
        """Join each node to its closest neighbour in its group; when none has one, join the groups' pieces."""
        inner = self.group[self.ends[:, 0]] == self.group[self.ends[:, 1]]
        if not inner.any():
            return self.group
        ends = self.ends[inner]
        closeness = self.weight[inner] / self.mass[ends].prod(axis=1) * rng.uniform(1, 1.01, len(ends))
        best = np.zeros(self.n)
        np.maximum.at(best, ends.ravel(), np.repeat(closeness, 2))
        return union_find.components(self.n, ends[(best[ends] == closeness[:, None]).any(axis=1)])[1]

    def merged(self, parents: Indices) -> _Level:
        mass = np.bincount(parents, self.mass).astype(np.float64)
        group = np.empty(len(mass), dtype=np.int32)
        group[parents] = self.group
        ends = parents[self.ends]
        apart = ends[:, 0] != ends[:, 1]
        repeats = Repeats(ends[apart], len(mass), directed=False)
        return _Level(mass, group, ends[apart][repeats.first_rows], repeats.merge(self.weight[apart], "sum"))


def spring_layout(
    graph: Graph,
    groups: Indices | None,
    seed: Seed,
    workers: int | None,
    progress: ProgressOption,
    room: Floats | None = None,
) -> Floats:
    """A position for each node, inside the square from -1 to 1, with the longer side across.

    `room` is how much of the picture each node wants; by default, the same.
    """
    rng, workers = generator(seed), count_workers(workers)
    if graph.n < 2:
        return np.zeros((graph.n, 2))
    group = np.unique(np.zeros(graph.n) if groups is None else groups, return_inverse=True)[1].astype(np.int32)
    ends = graph._ends[graph._ends[:, 0] != graph._ends[:, 1]]
    # Weaker springs at busy nodes keep dense parts from shrinking to dots.
    weight = np.bincount(ends.ravel(), minlength=graph.n)[ends].min(axis=1) ** -0.8
    weight *= graph.n / max(2 * weight.sum(), graph.n)
    weight[group[ends[:, 0]] != group[ends[:, 1]]] *= _BETWEEN_GROUPS
    finest = _Level(np.ones(graph.n) if room is None else room / room.mean(), group, ends, weight)
    with reporting(progress, "layout") as report:
        return _framed(
            run_on_threads(lambda pool: _solve(finest, rng, pool), workers, report, brief=graph.n + graph.m < 500)
        )


def _solve(finest: _Level, rng: np.random.Generator, pool: ThreadPool) -> Floats:
    levels, parents = [finest], list[Indices]()
    while levels[-1].n > finest.group.max() + 1:
        parents.append(levels[-1].parents(rng))
        levels.append(levels[-1].merged(parents[-1]))
        pool.raise_if_stopped()
    grouped = finest.group.any()
    cohesion = _COHESION if grouped else 0.0
    # The gravity that keeps a small or dense graph compact would crumple a large sparse one.
    gravity = _GRAVITY if grouped else min(0.12, 0.4 * max(len(finest.ends), finest.n) / finest.n**1.5)
    steps = [int(np.clip(_NODE_STEPS // level.n, 25, 300)) for level in levels]
    costs = [level.n * count for level, count in zip(levels, steps, strict=True)]
    at: Floats = rng.normal(size=(levels[-1].n, 2)) * (finest.n / gravity) ** 0.5 / 2
    for depth, level in reversed(list(enumerate(levels))):
        spacing = (finest.n / level.n / (gravity + cohesion)) ** 0.5
        if depth < len(parents):
            spread = (levels[depth + 1].mass[parents[depth]] / (1 + gravity + cohesion)) ** 0.5
            at = at[parents[depth]] + rng.normal(size=(level.n, 2)) * spread[:, None] / 2
        springs = Simulation(at, level.mass, level.ends, level.weight, level.group, gravity, cohesion, pool)
        springs.cool(np.geomspace(3 * spacing, spacing / 30, steps[depth]), costs[depth] / sum(costs))
    return at


def _framed(at: Floats) -> Floats:
    at -= at.mean(axis=0)
    angle = np.arctan2(2 * (at[:, 0] * at[:, 1]).sum(), (at[:, 0] ** 2 - at[:, 1] ** 2).sum()) / 2
    at @= np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])
    at -= (at.min(axis=0) + at.max(axis=0)) / 2
    at /= max(float(np.abs(at).max()), 1e-12)
    return at
