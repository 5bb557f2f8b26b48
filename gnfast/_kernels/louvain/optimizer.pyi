from gnfast._kernels.base.threads import ThreadPool
from gnfast._utils.types import Floats, Indices

def optimize(
    ends: Indices,
    strength: Floats | None,
    groups: Indices,
    seed: int,
    pool: ThreadPool,
    options: tuple[float, bool, bool, bool] = ...,
    leiden: bool = False,
    iterations: int = 1,
    max_size: int = 0,
    keep_count: bool = False,
    recluster: int = 0,
    share: float = 1.0,
) -> tuple[float, bytes]: ...
