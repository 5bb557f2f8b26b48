import numpy as np
from numpy.typing import NDArray

from gnfast._kernels.base.hash_list import HashList
from gnfast._kernels.base.inputs import Network, Request
from gnfast._kernels.base.threads import ThreadPool
from gnfast._kernels.paths.counter import PathCounter
from gnfast._utils.types import Floats, Indices

def brandes(
    pool: ThreadPool, network: Network, request: Request, part: int = 0, parts: int = 1, report: bool = True
) -> Floats: ...
def exact_work(pool: ThreadPool, network: Network, request: Request) -> float: ...
def sample_paths(
    pool: ThreadPool, counter: PathCounter, begin: int, end: int, whole: float = 0
) -> NDArray[np.int64]: ...
def longest_path_bound(network: Network, starts: Indices) -> int: ...
def hash_list(n: int, ends: Indices) -> HashList: ...
