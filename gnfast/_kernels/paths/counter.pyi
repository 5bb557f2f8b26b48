from gnfast._kernels.base.inputs import Network

class PathCounter:
    pairs: float
    work: int
    paths: int
    def __init__(self, network: Network, of_edges: bool, connected_only: bool, seed: int) -> None: ...
