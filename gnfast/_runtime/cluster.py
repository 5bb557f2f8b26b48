"""Spreading tasks over a Dask cluster. Dask schedules, moves data and repeats the work of a lost worker."""

from __future__ import annotations

import pickle
import threading
import time
import uuid
import warnings
import weakref
from array import array
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from importlib import import_module
from itertools import cycle
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from gnfast._utils.errors import GraphError, import_optional
from gnfast._utils.types import Report

Shared = TypeVar("Shared")
Task = TypeVar("Task")
Result = TypeVar("Result")

_FAN_IN = 8
_POLL_SECONDS = 0.01
_PATIENCE_SECONDS = 5.0
_UNFIT_WORKER = "gnfast on a worker"  # tells our ImportError from others

# On a worker: each parcel's content, unpacked once and kept for as long as Dask keeps the parcel.
_UNPACKED: dict[int, Any] = {}
_UNPACKING = threading.Lock()


def check_client(client: Any) -> None:
    if not isinstance(client, import_optional("distributed", "gnfast[dask]").Client):
        raise GraphError(f"client must be a dask.distributed.Client, as in Client(address); got {client!r}")
    if client.asynchronous or client.status != "running":
        raise GraphError(f"client must be running and not asynchronous; got {client!r}")


def sum_on_cluster(
    client: Any,
    function: Callable[[Shared, Task], NDArray[Any]],
    shared: Shared,
    tasks: Iterable[Task],
    report: Report,
) -> NDArray[Any]:
    """The sum of `function(shared, task)` over at least one task, added in an order that only their number decides."""
    with _job(client, report) as job:
        level = job.start(function, shared, list(tasks))
        while len(level) > 1:
            groups = [level[start : start + _FAN_IN] for start in range(0, len(level), _FAN_IN)]
            level = job.submit(_add, groups, priority=1)  # adding first frees the workers' memory
            del groups
        return np.array(job.result(level[0]))  # a copy, since what came over the wire may be read-only


def map_on_cluster(
    client: Any, function: Callable[[Shared, Task], Result], shared: Shared, tasks: Iterable[Task], report: Report
) -> Generator[Result, None, None]:
    """`function(shared, task)` for each task, in order. Closing the generator cancels the rest."""
    with _job(client, report) as job:
        futures = deque(job.start(function, shared, list(tasks)))
        while futures:
            yield job.result(futures.popleft())


def _gate() -> Callable[..., Any]:
    """The function that all tasks start in. Being local, it travels as code, so it runs where gnfast is missing."""

    def call(argument: Any, task: str | None, version: str, dask_worker: Any = None, **options: Any) -> Any:
        try:
            found = import_module("gnfast").__version__
            problem = None if found == version else f"has gnfast {found}"
        except Exception as error:  # a broken installation may raise anything
            problem = f"cannot import gnfast ({error})"
        if problem:
            worker = dask_worker or import_module("distributed").get_worker()
            name = "" if worker.name == worker.address else f" (named {worker.name})"
            message = f"the Dask worker {worker.address}{name} {problem}; install gnfast {version} on every worker"
            raise ImportError(message, name=_UNFIT_WORKER)
        return task and getattr(import_module(__name__), task)(argument, **options)

    return call


def _parcel(payload: bytes) -> array[int]:
    """Bytes that Dask does not look into, that any worker can receive, and that a weak reference can watch."""
    return array("B", payload)


def _evaluate(task: bytes, parcel: array[int]) -> Any:
    with _UNPACKING:
        if id(parcel) not in _UNPACKED:
            _UNPACKED[id(parcel)] = pickle.loads(parcel)
            weakref.finalize(parcel, _UNPACKED.pop, id(parcel))
    function, shared = _UNPACKED[id(parcel)]
    return function(shared, pickle.loads(task))


def _add(arrays: Sequence[NDArray[Any]]) -> NDArray[Any]:
    total = arrays[0].copy()
    for part in arrays[1:]:
        total += part
    return total


class _Job:
    """The futures of one call. It lets go of each one that is done, so that Dask can drop results that were used."""

    def __init__(self, client: Any, report: Report) -> None:
        self._client, self._report = client, report
        self._gate, self._version = _gate(), import_module("gnfast").__version__
        self._unfinished: list[Any] = []
        self._tasks: list[Any] = []
        self._task_count = 0
        self._next_look = 0.0
        self._complain_at = time.monotonic() + _PATIENCE_SECONDS

    def start(self, function: Callable[[Any, Any], Any], shared: object, tasks: list[Any]) -> list[Any]:
        # Ask all workers now, so that the error does not depend on who gets a task. One that joins later is asked then.
        for answer in self._client.run(self._gate, None, None, self._version, on_error="return").values():
            if isinstance(answer, ImportError):
                raise answer
        payload = pickle.dumps((function, shared), pickle.HIGHEST_PROTOCOL)
        # Dask advises scattering large data, but scattered data dies with its workers. A task can be run again.
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            parcel = self.submit(_parcel, [payload])[0]
        arguments = [pickle.dumps(task) for task in tasks]
        threads = self._client.nthreads()
        if len(tasks) > 2 * sum(threads.values()):
            futures = self.submit(_evaluate, arguments, parcel=parcel)
        else:  # Dask would keep so few tasks on the one worker that has the graph already
            slots = sorted((slot, worker) for worker, count in threads.items() for slot in range(count))
            futures = [
                self.submit(_evaluate, [argument], parcel=parcel, workers=[worker], allow_other_workers=True)[0]
                for argument, (_, worker) in zip(arguments, cycle(slots))
            ]
        self._tasks, self._task_count = list(futures), len(futures)
        return futures

    def submit(self, function: Callable[..., Any], arguments: list[Any], **options: Any) -> list[Any]:
        name = f"gnfast{function.__name__.replace('_', '-')}-{uuid.uuid4().hex}"
        keys = [(name, place) for place in range(len(arguments))]
        futures: list[Any] = self._client.map(
            self._gate, arguments, key=keys, task=function.__name__, version=self._version, **options
        )
        self._unfinished += futures
        return futures

    def result(self, future: Any) -> Any:
        while True:
            if time.monotonic() >= self._next_look:
                self._look()
            if future.done():
                return future.result()
            time.sleep(_POLL_SECONDS)

    def _look(self) -> None:
        began = time.monotonic()
        self._unfinished = [future for future in self._unfinished if not future.done()]
        self._tasks = [future for future in self._tasks if not future.done()]
        self._next_look = began + 10 * (time.monotonic() - began)  # looking takes at most a tenth of the time
        self._report(1 - len(self._tasks) / self._task_count)
        if began >= self._complain_at and len(self._tasks) == self._task_count:
            self._complain_at = float("inf")
            if not self._client.nthreads():
                warnings.warn("the Dask cluster has no workers; waiting for one to join", stacklevel=2)

    def cancel(self) -> None:
        if unfinished := [future for future in self._unfinished if not future.done()]:
            with suppress(OSError, RuntimeError, CancelledError):  # a scheduler that is gone runs nothing
                self._client.cancel(unfinished)


@contextmanager
def _job(client: Any, report: Report) -> Iterator[_Job]:
    check_client(client)
    from distributed import KilledWorker

    job = _Job(client, report)
    try:
        yield job
    except ImportError as error:
        if error.name == _UNFIT_WORKER:
            raise GraphError(error.msg) from None
        raise
    except KilledWorker as error:
        raise MemoryError("one task killed several Dask workers in a row; they may need more memory") from error
    except CancelledError as error:
        raise ConnectionError("the Dask scheduler went away, or cancelled the work") from error
    finally:
        job.cancel()
