"""From a `seed` argument to a generator, or to the bits that a kernel starts from."""

from __future__ import annotations

import os

import numpy as np

from gnfast._utils.errors import check_integer
from gnfast._utils.types import Seed


def generator(seed: Seed) -> np.random.Generator:
    if isinstance(seed, np.random.RandomState):
        return np.random.default_rng(native_seed(seed))
    if seed is None or isinstance(seed, np.random.Generator):
        return np.random.default_rng(seed)
    return np.random.default_rng(check_integer("seed", seed, 0))


def native_seed(seed: Seed) -> int:
    """63 bits for a kernel's own generator, which mixes them."""
    if isinstance(seed, np.random.RandomState):
        return int(seed.randint(2**63, dtype=np.int64))
    if isinstance(seed, np.random.Generator):
        return int(seed.integers(2**63))
    return (int.from_bytes(os.urandom(8)) if seed is None else check_integer("seed", seed, 0)) % 2**63
