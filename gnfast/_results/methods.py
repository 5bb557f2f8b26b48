"""The Girvan-Newman family as a table, and the check of which arguments go with which method."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from gnfast._utils.errors import GraphError, check_choice, check_integer, check_number


def _logarithmic(n: int, m: int) -> float:
    return math.log2(max(n + m, 1))


@dataclass(frozen=True)
class Method:
    """Defaults. An argument whose default is None does not belong to the method."""

    alpha: float | None = None  # a round removes alpha sqrt(m) edges; None for one
    min_size: Callable[[int, int], float] = lambda n, m: 1
    epsilon: float | None = None  # scores come from path sampling; None for exact ones
    delta: float | None = None
    constant: float = 0.5  # of the sample bound
    support: int | None = None
    samples: int | None = None  # sources a round
    optimism: float = 1.0  # k="best" goes on while this share of the bound on later gains would beat the best cut


METHODS = {
    "exact": Method(),
    "sampled": Method(support=64),
    "batched": Method(samples=32, optimism=0.2),
    "gn-2a": Method(alpha=1.0),
    "gn-2b": Method(alpha=1.0, min_size=_logarithmic),
    "gn-3a": Method(alpha=1.0, epsilon=0.05, delta=0.1, constant=1.0),
    "gn-3b": Method(alpha=1.0, min_size=_logarithmic, epsilon=0.05, delta=0.1, constant=1.0),
    "gnm": Method(alpha=1.0),
    "gnc": Method(alpha=1.0, min_size=lambda n, m: math.sqrt(m), epsilon=0.1, delta=0.3),
}
MAX_COUNT = 2**20  # of `support` and `samples`


@dataclass(frozen=True)
class Options:
    """A method and its settings, checked, with the defaults filled in."""

    method: str = "exact"
    ties: str = "first"
    cutoff: float | None = None
    min_size: int = 1
    alpha: float | None = None
    epsilon: float | None = None
    delta: float | None = None
    support: int | None = None
    samples: int | None = None

    @classmethod
    def checked(cls, n: int, m: int, method: str, ties: str, cutoff: Any, min_size: Any, **given: Any) -> Options:
        """`given` holds alpha, epsilon, delta, support and samples."""
        row = METHODS[check_choice("method", method, METHODS)]
        if check_choice("ties", ties, ("first", "all")) == "all" and method != "exact":
            raise GraphError(f"ties='all' belongs to the method 'exact', not to {method!r}")
        settings: dict[str, Any] = {}
        for name, value in given.items():
            if value is None:
                settings[name] = getattr(row, name)
            elif getattr(row, name) is None:
                owners = ", ".join(repr(other) for other in METHODS if getattr(METHODS[other], name) is not None)
                raise GraphError(f"{name} belongs to {owners}, not to the method {method!r}")
            elif name in ("support", "samples"):
                settings[name] = check_integer(name, value, 1)
                check_number(name, value, below=MAX_COUNT)
            else:
                settings[name] = check_number(name, value, below=math.inf if name == "alpha" else 1)
        cutoff = None if cutoff is None or cutoff == math.inf else check_number("cutoff", cutoff, zero=True)
        size = row.min_size(n, m) if min_size is None else check_number("min_size", min_size)
        return cls(method, ties, cutoff, max(1, math.ceil(min(size, 2**30))), **settings)

    @property
    def is_random(self) -> bool:
        return self.epsilon is not None or self.support is not None or self.samples is not None
