from gnfast._kernels.base.threads import ThreadPool
from gnfast._utils.types import Floats, Indices

class Friends:
    def __init__(self, n: int, ends: Indices, pool: ThreadPool) -> None: ...

def overlaps(n: int, ends: Indices, min_degree: int, pool: ThreadPool) -> Floats: ...
