import numpy as np
from numpy.typing import NDArray

from gnfast._kernels.base.threads import ThreadPool
from gnfast._utils.types import Indices

class NeighborLists:
    bounds: Indices
    heads: Indices
    def __init__(self, n: int, ends: Indices, pool: ThreadPool) -> None: ...
    def triangles(self, pool: ThreadPool) -> NDArray[np.int64]: ...
    def colours(self, order: NDArray[np.int64], pool: ThreadPool) -> Indices: ...
