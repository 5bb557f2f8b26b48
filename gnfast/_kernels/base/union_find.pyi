from gnfast._utils.types import Floats, Indices

def components(n: int, ends: Indices) -> tuple[int, Indices]: ...
def linkage(n: int, ends: Indices, heights: Floats) -> Floats: ...

class Replay:
    places: Indices
    modularity: Floats
    ceiling: Floats
    def __init__(self, n: int, ends: Indices, share: Floats, removed: Indices) -> None: ...
