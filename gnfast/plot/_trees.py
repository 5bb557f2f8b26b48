"""Pictures of a Girvan-Newman run: its dendrogram, and modularity against the number of communities."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.ticker import MaxNLocator, StrMethodFormatter

from gnfast._results.partition import Partition
from gnfast.plot._colours import INK, palette
from gnfast.plot._text import count_of, short

if TYPE_CHECKING:
    from gnfast._results.dendrogram import Dendrogram

_MAX_LEAVES = 64
_FEW_LEAVES = 40
_MARK = "#d6403a"


@dataclass(frozen=True)
class _Merges:
    """Clusters numbered as in a linkage matrix: the nodes, then one for each row."""

    children: list[list[int]]
    sizes: list[int]
    some_node: list[int]
    n: int

    @classmethod
    def of(cls, linkage: Any, n: int) -> _Merges:
        children = linkage[:, :2].astype(int).tolist()
        some_node = list(range(n))
        for child, _ in children:
            some_node.append(some_node[child])
        return cls(children, [1] * n + linkage[:, 3].astype(int).tolist(), some_node, n)

    def leaves(self, count: int) -> list[int]:
        """The clusters that there are when there are `count`, from left to right, the larger child first."""
        found, waiting = [], [2 * self.n - 2]
        while waiting:
            cluster = waiting.pop()
            if cluster < 2 * self.n - count:
                found.append(cluster)
            else:
                waiting += sorted(self.children[cluster - self.n], key=self.sizes.__getitem__)
        return found


def draw_dendrogram(ax: Axes, tree: Dendrogram, cut: Partition) -> None:
    """The split from j to j + 1 communities is drawn at j + 1/2, so the line at k crosses k branches."""
    n, k, first, last = tree._graph.n, len(cut), min(tree.modularities), max(tree.modularities)
    ax.set_title(f"Cut at {count_of(k, 'community', 'communities')}, modularity {cut.modularity:.4f}", fontsize=11)
    if n == 0:
        return
    merges = _Merges.of(tree.linkage(), n)
    count = n if n <= _MAX_LEAVES else min(last, max(first + _FEW_LEAVES - 1, k + _FEW_LEAVES // 4))
    leaves = merges.leaves(count)
    largest = set(sorted(leaves, key=lambda leaf: -merges.sizes[leaf])[:_MAX_LEAVES])
    leaves = [leaf for leaf in leaves if leaf in largest]
    deepest = min(count, last)
    bottom = deepest + 0.5 + (deepest - first + 1) * 0.03
    colours = palette(k)

    def colour(cluster: int) -> Any:
        return colours[cut.membership[merges.some_node[cluster]]] if cluster < 2 * n - k else INK

    # Where the stem of each visible cluster starts.
    stems = {leaf: (float(x), bottom) for x, leaf in enumerate(leaves)}
    lines: list[Any] = []
    styles = []
    for cluster in range(2 * n - count, 2 * n - 1):
        y = min(max(2 * n - 1 - cluster, first - 1), last) + 0.5
        visible = {child: stems.pop(child) for child in merges.children[cluster - n] if child in stems}
        if visible:
            xs = [x for x, _ in visible.values()]
            stems[cluster] = sum(xs) / len(xs), y
            lines += [[(x, low), (x, y)] for x, low in visible.values()] + [[(xs[0], y), (xs[-1], y)]]
            joins_components = y < first
            styles += [*map(colour, visible), colours[-1] if joins_components else colour(cluster)]
    ax.add_collection(LineCollection(lines, colors=styles, linewidths=1.5, capstyle="projecting"), autolim=False)
    ax.scatter(range(len(leaves)), [bottom] * len(leaves), s=14, c=[colour(leaf) for leaf in leaves], clip_on=False)
    ax.axhline(k, color=_MARK, linestyle="--", linewidth=1)
    ax.annotate(f"k = {k:,}", (1, k), (3, 0), xycoords=ax.get_yaxis_transform(), textcoords="offset points",
                color=_MARK, va="center")  # fmt: skip
    names = [short(tree._graph.nodes[leaf]) if count == n else f"{merges.sizes[leaf]:,}" for leaf in leaves]
    upright = len(leaves) * max(map(len, names)) > 80
    ax.set_xticks(range(len(leaves)), names, rotation=90 * upright, fontsize=8, parse_math=False)
    hidden = f" (the {len(leaves)} largest of {count:,})" if count > len(leaves) else ""
    ax.set_xlabel("node" if count == n else f"nodes in each branch{hidden}")
    ax.set(xlim=(-1, len(leaves)), ylim=(bottom, first - 0.5 - (bottom - first) * 0.03), ylabel="communities")
    ax.set_yticks([y for y in MaxNLocator(integer=True).tick_values(first, deepest + 1) if first <= y <= deepest])
    ax.tick_params(axis="x", length=0, pad=5)
    ax.spines[["top", "right", "bottom"]].set_visible(False)


def draw_modularity(ax: Axes, tree: Dendrogram) -> None:
    counts, values = zip(*sorted(tree.modularities.items()), strict=True)
    best = tree.best()
    ax.plot(counts, values, color=palette(1)[0], marker="o" if len(counts) <= 60 else "", markersize=4)
    ax.plot([len(best)], [best.modularity], "o", color=_MARK)
    ax.axvline(len(best), color=_MARK, linestyle="--", linewidth=0.8)
    if counts[-1] > max(100, 10 * len(best)):  # or the peak would be squeezed against the axis
        ax.set_xscale("log")
    else:
        ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    ax.xaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    ax.set(xlabel="communities, k", ylabel="modularity, Q")
    ax.grid(alpha=0.25)
    ax.set_title(f"The best cut is at k = {len(best):,}, with modularity {best.modularity:.4f}", fontsize=11)
    ax.spines[["top", "right"]].set_visible(False)
