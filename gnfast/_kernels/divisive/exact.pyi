from gnfast._kernels.base.inputs import Network
from gnfast._kernels.base.threads import ThreadPool
from gnfast._kernels.divisive.live_edges import LiveEdges
from gnfast._utils.types import Floats

class ExactEngine:
    def __init__(
        self,
        live: LiveEdges,
        network: Network,
        weakness: Floats | None,
        min_size: int = 1,
        all_ties: bool = False,
        decimals: int | None = None,
    ) -> None: ...
    def advance(self, pool: ThreadPool, k: int) -> None: ...
