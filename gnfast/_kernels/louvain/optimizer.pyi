from gnfast._kernels.base.threads import ThreadPool
from gnfast._utils.types import Floats, Indices

def optimize(
    ends: Indices,
    strength: Floats | None,
    groups: Indices,
    resolution: float,
    leiden: bool,
    recluster: int,
    seed: int,
    pool: ThreadPool,
    share: float = 1.0,
) -> tuple[float, bytes]: ...
