from typing import Any

import numpy as np
from numpy.typing import NDArray

from gnfast._utils.types import Indices

def integer_pairs(rows: list[Any]) -> NDArray[np.int64] | None: ...
def distinct_pairs(ends: Indices, n: int, directed: bool) -> tuple[Indices, Indices]: ...
def number_densely(pairs: NDArray[np.int64], size: int) -> tuple[NDArray[np.int64], Indices]: ...
