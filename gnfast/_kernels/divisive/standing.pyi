from gnfast._kernels.base.inputs import Network
from gnfast._kernels.base.threads import ThreadPool
from gnfast._kernels.divisive.exact import ExactEngine

class StandingSample:
    def __init__(
        self, exact: ExactEngine, network: Network, support: int, seed: int, hands_over: bool = True
    ) -> None: ...
    def advance(self, pool: ThreadPool, k: int) -> None: ...
