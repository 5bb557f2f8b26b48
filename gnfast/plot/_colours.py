"""Colours for communities and scores, and which of them a node shows."""

from __future__ import annotations

from colorsys import hsv_to_rgb
from dataclasses import dataclass

import numpy as np

from gnfast._results.members import Members
from gnfast._utils.types import Floats, Indices

GREY = "#b4b4b4"
INK = "#333333"
# The first six are Okabe and Ito's. Each of the others is as far as possible from those before it, for normal sight
# and for each of the three kinds of dichromacy.
PALETTE = (
    "#0072b2", "#e69f00", "#009e73", "#d55e00", "#56b4e9", "#cc79a7", "#5c3814", "#800868", "#e0bc74", "#143898",
    "#8c80f8", "#b05c38", "#a4d4a4", "#980844", "#08e0ec", "#8c5068",
)  # fmt: skip
# For scores, from low to high: points on the "magma" scale, whose lightness falls steadily.
_RAMP = ("#febd82", "#fc8c63", "#ef5d5e", "#cd4071", "#a3307e", "#792282", "#51127c", "#251255", "#06051a")


def _rgba(colours: tuple[str, ...]) -> Floats:
    return np.array([[byte / 255 for byte in bytes.fromhex(f"{colour[1:]}ff")] for colour in colours])


def palette(count: int) -> Floats:
    """RGBA rows for `count` communities, then grey, so that the index -1 means none."""
    extra = range(count - len(PALETTE))
    more = [(*hsv_to_rgb(i * 0.618034 % 1, 0.75 - 0.15 * (i % 3), 0.9 - 0.25 * (i % 2)), 1) for i in extra]
    return np.concatenate([_rgba(PALETTE)[:count], np.reshape(more, (-1, 4)), _rgba((GREY,))])


def ramp(count: int) -> Floats:
    """RGBA rows for scores, from the lowest to the highest."""
    stops = np.linspace(0, 1, len(_RAMP))
    return np.column_stack([np.interp(np.linspace(0, 1, count), stops, channel) for channel in _rgba(_RAMP).T])


def score_scale(scores: Floats) -> tuple[float, float]:
    """`top` and `exponent`, which put a score at `(score / top) ** exponent` of the ramp.

    Scores are skewed: the exponent spreads them, while the few highest still stand out.
    """
    top = float(scores.max(initial=0)) or 1.0
    typical = float(np.median(scores[scores > 0])) / top if (scores > 0).any() else 1.0
    return top, float(np.clip(np.log(0.15) / np.log(min(typical, 0.15)), 0.35, 1))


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
