"""Colours for communities, and which of them a node shows."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from matplotlib.colors import hsv_to_rgb, to_rgba_array

from gnfast._results.members import Members
from gnfast._utils.types import Floats, Indices

GREY = "#b4b4b4"
INK = "#333333"
_PALETTE = (
    "#2878b8", "#f08a1c", "#2fa05a", "#d6403a", "#8e62c0", "#18b4c4", "#e878b8", "#8c5a3c", "#c2b81c", "#203c78",
    "#9ccc65", "#8a1c48", "#8cb8ec", "#0c6458", "#f4b48c", "#c8a8e8",
)  # fmt: skip


def palette(count: int) -> Floats:
    """RGBA rows for `count` communities, then grey, so that the index -1 means none."""
    extra = np.arange(max(0, count - len(_PALETTE)))
    hsv = np.column_stack([extra * 0.618034 % 1, 0.75 - 0.15 * (extra % 3), 0.9 - 0.25 * (extra % 2)])
    more = np.column_stack([hsv_to_rgb(hsv), np.ones(len(extra))])
    return np.concatenate([to_rgba_array(_PALETTE)[:count], more, to_rgba_array(GREY)])


@dataclass(frozen=True)
class Colouring:
    """Each node's smallest community as `fill` and its largest other one as `ring`, or -1; and the colours of these."""

    fill: Indices
    ring: Indices
    colours: Floats

    @classmethod
    def of(cls, members: Members) -> Colouring:
        sizes = members.sizes
        order = np.lexsort((members.groups, sizes[members.groups], members.nodes))
        nodes, groups = members.nodes[order], members.groups[order]
        is_first, is_last = np.diff(nodes, prepend=-1) > 0, np.diff(nodes, append=members.n) > 0
        fill, ring = np.full(members.n, -1, np.int32), np.full(members.n, -1, np.int32)
        fill[nodes[is_first]] = groups[is_first]
        ring[nodes[is_last & ~is_first]] = groups[is_last & ~is_first]
        colours = palette(members.count)
        colours[np.argsort(-sizes, kind="stable")] = colours[:-1].copy()  # the clearest colours go to the largest
        return cls(fill, ring, colours)
