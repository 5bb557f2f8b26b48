"""Type aliases that the Python layer shares."""

from collections.abc import Callable, Hashable, Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Label: TypeAlias = Hashable
Edge: TypeAlias = tuple[Label, Label]
Floats: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.int32]

GraphLike: TypeAlias = Any  # whatever `as_graph` takes; most of those types belong to optional packages
CommunitiesLike: TypeAlias = Any  # whatever `as_membership` takes
EdgeValues: TypeAlias = str | ArrayLike | None
NodeValues: TypeAlias = str | Mapping[Any, float] | ArrayLike | None
Seed: TypeAlias = "int | np.random.Generator | np.random.RandomState | None"
ProgressOption: TypeAlias = bool | Callable[[float], object] | None
Report: TypeAlias = Callable[[float], object]
