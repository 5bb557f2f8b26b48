from gnfast._kernels.base.threads import ThreadPool
from gnfast._utils.types import Floats, Indices

class Simulation:
    def __init__(
        self,
        at: Floats,
        mass: Floats,
        ends: Indices,
        weight: Floats,
        group: Indices,
        gravity: float,
        cohesion: float,
        pool: ThreadPool,
    ) -> None: ...
    def cool(self, limits: Floats, fraction: float) -> None: ...
