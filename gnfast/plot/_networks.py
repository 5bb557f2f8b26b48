"""Pictures of a graph: its communities, its betweenness, and found circles beside true ones."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colors import ListedColormap, PowerNorm, to_rgba
from matplotlib.lines import Line2D
from numpy.typing import NDArray

from gnfast._graph.graph import Graph
from gnfast._results.members import Members
from gnfast._utils.types import Floats
from gnfast.plot._colours import GREY, INK, Colouring, palette, ramp, score_scale
from gnfast.plot._text import count_of, short

_MAX_EDGES = 100_000  # more would only darken the picture and slow it down
_MAX_VECTORS = 5_000  # more go into an SVG or PDF as an image
_MAX_LABELS = 80
_MAX_LEGEND = 12
_LABEL_SIZE = 7


@dataclass(frozen=True)
class Scene:
    """A graph placed on axes. `scale` shrinks the marks of a picture that shares them with another.

    With an `aspect`, the positions are the graph's own coordinates; without, they lie between -1 and 1.
    """

    ax: Axes
    graph: Graph
    at: Floats
    aspect: float | None = None
    scale: float = 1.0

    @property
    def is_labelled(self) -> bool:
        return self.graph.n <= _MAX_LABELS * self.scale**2

    @cached_property
    def diameter(self) -> float:
        """Of a node, in points."""
        side = min(self.ax.bbox.width, self.ax.bbox.height * 1.4) * 72 / self.ax.figure.dpi * self.scale
        needs_room = self.is_labelled and any(len(str(label)) > 2 for label in self.graph.nodes)
        share = 0.28 if self.aspect is None or self.is_labelled else 0.14  # a map is read by its lines
        return float(np.clip(share * side / max(self.graph.n, 1) ** 0.52, 0.7, 9 if needs_room else 17))

    def sample_of_edges(self) -> NDArray[np.intp]:
        if self.graph.m <= _MAX_EDGES:
            return np.arange(self.graph.m)
        return np.random.default_rng(0).choice(self.graph.m, _MAX_EDGES, replace=False)

    def by_degree(self) -> NDArray[np.intp]:
        return np.argsort(np.bincount(self.graph._ends.ravel(), minlength=self.graph.n), kind="stable")

    def ink(self, count: int) -> tuple[float, float]:
        """A line width and an opacity at which `count` edges stay see-through."""
        m = min(max(count, 1), _MAX_EDGES)
        width = float(np.clip(3.5 * m**-0.23 * (1 if self.aspect is None else 2), 0.25, 1.2))
        return width, float(np.clip(2.2 * m**-0.24, 0.1, 0.65))

    def lines(self, edges: NDArray[Any], colours: Any, widths: Any, zorder: float) -> None:
        segments: Any = self.at[self.graph._ends[edges]]
        lines = LineCollection(segments, colors=colours, linewidths=widths, zorder=zorder)
        lines.set_rasterized(len(edges) > _MAX_VECTORS)
        self.ax.add_collection(lines, autolim=False)

    def dots(self, nodes: Any, diameters: Any, **style: Any) -> None:
        outline = min(0.8, self.diameter / 14) * (self.diameter > 2)
        style = {"edgecolors": "white", "linewidths": outline, "zorder": 3, **style}
        x, y = self.at[nodes].T
        self.ax.scatter(x, y, s=np.square(diameters), rasterized=self.graph.n > _MAX_VECTORS, **style)

    def name(self, nodes: NDArray[Any], fills: Floats | None, diameter: float) -> None:
        """Short labels go inside dots of the colours `fills`; otherwise all go beside them, the last nodes first."""
        texts = [short(label) for label in self.graph._labels.take(nodes)]
        if fills is None or diameter < 10 or any(len(text) > 2 for text in texts):
            self._name_beside(self.at[nodes][::-1], texts[::-1], diameter / 2)
            return
        for text, at, fill in zip(texts, self.at[nodes], fills, strict=True):
            colour = "white" if fill[:3] @ (0.3, 0.59, 0.11) < 0.62 else INK
            self._write(text, at, (0, -0.5), fontsize=min(9, diameter * 0.55), color=colour)

    def _name_beside(self, at: Floats, texts: list[str], radius: float) -> None:
        """Each label takes the side that hides the fewest dots. One that would cover another label is left out."""
        self.ax.apply_aspect()
        points = self.ax.transData.transform(at) * 72 / self.ax.figure.dpi
        taken: list[tuple[Floats, Floats]] = []
        for text, place, point in zip(texts, at, points, strict=True):
            half = np.array([0.3 * len(text) + 0.1, 0.55]) * _LABEL_SIZE
            free = [
                shift
                for shift in np.array([(0, 1), (0, -1), (1, 0), (-1, 0)]) * (half + radius + 0.5)
                if not any((np.abs(point + shift - centre) < half + other).all() for centre, other in taken)
            ]
            if free:
                shift = min(free, key=lambda shift: (np.abs(point + shift - points) < half + radius).all(axis=1).sum())
                taken.append((point + shift, half))
                box = {"boxstyle": "round,pad=0.1", "fc": "white", "ec": "none", "alpha": 0.7}
                self._write(text, place, shift, fontsize=_LABEL_SIZE, color=INK, bbox=box)

    def _write(self, text: str, at: Any, shift: Any, **style: Any) -> None:
        self.ax.annotate(
            text, at, shift, textcoords="offset points", ha="center", va="center", zorder=4, parse_math=False, **style
        )

    def groups(self, colouring: Colouring) -> None:
        edges = self.sample_of_edges()
        tails, heads = colouring.fill[self.graph._ends[edges]].T
        inner = (tails == heads) & (tails >= 0)
        width, opacity = self.ink(len(edges) - int(inner.sum()))
        self.lines(edges[~inner], to_rgba("#909090", opacity * 0.55), width * 0.7, 1)
        width, opacity = self.ink(len(edges))
        opacity = max(opacity, 0.7 * min(1, self.graph.n / max(len(edges), 1)))  # few of a sparse graph's edges cross
        self.lines(edges[inner], colouring.colours[tails[inner]] * (1, 1, 1, opacity), width, 2)
        fills, ringed = colouring.colours[colouring.fill], colouring.ring >= 0
        self.dots(~ringed, self.diameter, c=fills[~ringed])
        if ringed.any():
            rings = colouring.colours[colouring.ring[ringed]]
            self.dots(ringed, self.diameter, c=fills[ringed], edgecolors=rings, linewidths=self.diameter / 5)
        if self.is_labelled:
            order = self.by_degree()
            self.name(order, fills[order], self.diameter)

    def size(self) -> str:
        drawn = f" ({_MAX_EDGES:,} drawn)" if self.graph.m > _MAX_EDGES else ""
        return f"{count_of(self.graph.n, 'node')}, {count_of(self.graph.m, 'edge')}{drawn}"


def _frame(ax: Axes, at: Floats, aspect: float | None = None) -> None:
    """The margins are those of a picture from -1 to 1, whatever the units of a map."""
    centre, unit = np.zeros(2), np.ones(2)
    if aspect is not None:
        centre = (at.min(axis=0) + at.max(axis=0)) / 2
        unit = np.abs((at - centre) * (1, aspect)).max() / np.array([1, aspect])
    framed = (at - centre) / unit
    low = centre + unit * (framed.min(axis=0, initial=-0.3) - 0.07)
    high = centre + unit * (framed.max(axis=0, initial=0.3) + 0.08)
    ax.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect=aspect or "equal")
    ax.set_axis_off()


def _key(label: str, fill: Any, ring: Any = "none") -> Line2D:
    return Line2D([], [], ls="", marker="o", ms=7, mfc=fill, mec=ring, mew=1.6, label=label)


def _overlap_keys(colouring: Colouring) -> list[Line2D]:
    several, none = int((colouring.ring >= 0).sum()), int((colouring.fill < 0).sum())
    keys = [_key(f"in several ({several:,})", "white", INK)] if several else []
    return keys + ([_key(f"in none ({none:,})", GREY)] if none else [])


def draw_communities(scene: Scene, members: Members, colouring: Colouring, title: str) -> None:
    _frame(scene.ax, scene.at, scene.aspect)
    scene.groups(colouring)
    largest = np.argsort(-members.sizes, kind="stable")[:_MAX_LEGEND]
    keys = [_key(f"{group}: {count_of(members.sizes[group], 'node')}", colouring.colours[group]) for group in largest]
    if members.count > _MAX_LEGEND:
        keys.append(_key(f"and {members.count - _MAX_LEGEND:,} more", "none"))
    if keys := keys + _overlap_keys(colouring):
        scene.ax.legend(
            handles=keys, loc="center left", bbox_to_anchor=(1, 0.5), frameon=False, fontsize=9, handletextpad=0.1
        )
    scene.ax.set_title(f"{title}\n{scene.size()}", fontsize=11, parse_math=False)


def draw_circles(scene: Scene, found: Members, colouring: Colouring, truth: Members, title: str) -> None:
    """Both on the same positions. A true circle has the colour of the found one that it matches."""
    from scipy.optimize import linear_sum_assignment

    shared = (truth.matrix().T @ found.matrix()).toarray()
    rows, columns = linear_sum_assignment(shared / np.maximum(truth.sizes[:, None] + found.sizes, 1), maximize=True)
    colours = palette(found.count + truth.count)[found.count :]
    overlapping = shared[rows, columns] > 0
    colours[rows[overlapping]] = colouring.colours[columns[overlapping]]
    true_colouring = replace(Colouring.of(truth), colours=colours)
    half = np.abs(scene.at[:, 0]).max(initial=0.3) + 0.12
    top = scene.at[:, 1].max(initial=0.3) + 0.1
    _frame(scene.ax, np.array([(-2 * half, -top), (2 * half, top + 0.06)]))
    scene.ax.plot([0, 0], [-top, top], color="#d8d8d8", linewidth=1)
    panels = [(-half, colouring, found, "found"), (half, true_colouring, truth, "true")]
    for shift, panel_colouring, members, kind in panels:
        replace(scene, at=np.add(scene.at, (shift, 0)), scale=0.7).groups(panel_colouring)
        scene.ax.text(shift, top, count_of(members.count, f"{kind} circle"), ha="center", va="bottom", fontsize=11)
    if keys := _overlap_keys(true_colouring):
        scene.ax.legend(
            handles=keys, loc="center", bbox_to_anchor=(0.75, 0), ncols=2, frameon=False, fontsize=9, handletextpad=0.1
        )
    scene.ax.set_title(title, fontsize=11, parse_math=False)


def draw_scores(scene: Scene, scores: Floats, of_edges: bool) -> None:
    _frame(scene.ax, scene.at, scene.aspect)
    top, exponent = score_scale(scores)
    norm, shades = PowerNorm(exponent, 0, top), ListedColormap(ramp(256))
    order = np.argsort(scores, kind="stable")
    width, opacity = scene.ink(scene.graph.m)
    if of_edges:
        order = order[-_MAX_EDGES:]
        level = np.asarray(norm(scores[order]))
        colours = shades(level)
        colours[:, 3] = np.minimum(1, 1.5 * opacity + 1.5 * level)
        scene.lines(order, colours, width + 3.5 * level**2, 2)
        diameter = scene.diameter * (1 if scene.is_labelled else 0.4)
        fills = np.tile(to_rgba("#d8d8d8" if scene.is_labelled else "#707070"), (scene.graph.n, 1))
        scene.dots(slice(None), diameter, c=fills, zorder=3 if scene.graph.n < 1000 else 1)
        if scene.is_labelled:
            scene.name(scene.by_degree(), fills, diameter)
    else:
        level = np.asarray(norm(scores[order]))
        scene.lines(scene.sample_of_edges(), to_rgba("#909090", opacity * 0.7), width, 1)
        largest = max(scene.diameter * 1.5, 11)
        scene.dots(order, scene.diameter * 0.85 + (largest - scene.diameter * 0.85) * level**2, c=shades(level))
        if scene.is_labelled:
            scene.name(order, shades(level), scene.diameter)
        else:
            scene.name(order[-5:], None, largest)
    bar = scene.ax.figure.colorbar(ScalarMappable(norm, shades), cax=scene.ax.inset_axes((1.03, 0.15, 0.025, 0.7)))
    ticks = sorted({float(f"{value:.2g}") for value in np.asarray(norm.inverse(np.linspace(0, 0.97, 5)))})
    bar.set_ticks(ticks, labels=[f"{tick:,.0f}" if tick >= 100 else f"{tick:g}" for tick in ticks], fontsize=9)
    scene.ax.set_title(f"{'Edge' if of_edges else 'Node'} betweenness\n{scene.size()}", fontsize=11)
