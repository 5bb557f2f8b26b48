from gnfast._kernels.base.inputs import Network
from gnfast._kernels.base.threads import ThreadPool
from gnfast._utils.types import Floats, Indices

def scores(pool: ThreadPool, network: Network, sources: Indices, targets: Floats) -> Floats: ...
