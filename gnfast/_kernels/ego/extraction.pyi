from collections.abc import Sequence

from gnfast._kernels.base.hash_list import HashList
from gnfast._kernels.base.threads import ThreadPool
from gnfast._kernels.ego.friends import Friends
from gnfast._kernels.ego.pair_counts import PairCounts
from gnfast._utils.types import Floats, Indices

class Formula:
    def __init__(
        self, alpha: float, beta: float, gamma: Sequence[float], floor: float, counts: PairCounts | None
    ) -> None: ...
    def weigh(self, values: Floats, ends: Indices, people: Indices) -> None: ...

class Extractor:
    def __init__(self, whole: Friends, formula: Formula, people: Indices) -> None: ...
    def network(self, user: int, pool: ThreadPool) -> tuple[Indices, int, Indices, Floats]: ...
    def without_ego(self, group: Indices) -> tuple[Indices, float]: ...

def extract(store: HashList, user: int, pool: ThreadPool) -> tuple[Indices, Indices, Indices]: ...
