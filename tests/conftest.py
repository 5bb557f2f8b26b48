import gc
import os
import signal
from functools import cache
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

import gnfast
from gnfast._cli import main
from gnfast._kernels.brandes.dispatch import supported_kernels, use_kernel

settings.register_profile(
    "quick", max_examples=60, derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("quick")
signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell ignores Ctrl-C for a job in the background

DATA = Path(os.environ.get("GNFAST_DATA", Path(__file__).parents[2] / "shared" / "data"))


@pytest.fixture(scope="session")
def data():
    """The folder of real graphs and files."""
    if not DATA.is_dir():
        pytest.skip("the real graphs are absent: set GNFAST_DATA to their folder")
    return DATA


@pytest.fixture(scope="session")
def real(data):
    """A function from a name to that real graph."""
    return cache(lambda name: gnfast.read(data / "graphs" / f"{name}.txt.gz"))


@pytest.fixture(params=supported_kernels())
def kernel(request):
    """Run the test on each SIMD kernel that this CPU has."""
    default = gnfast.simd()
    use_kernel(request.param)
    yield request.param
    use_kernel(default)


@pytest.fixture
def threaded(monkeypatch):
    """Send small graphs to the threads as well."""
    monkeypatch.setattr("gnfast._kernels.base.inputs._BRIEF_WORK", 0)


@pytest.fixture
def no_collections():
    """Hypothesis's hook on garbage collections would swallow a KeyboardInterrupt that arrives in it."""
    gc.disable()
    yield
    gc.enable()


@pytest.fixture
def command(capsys):
    """Run `gnfast` in this process, check its exit status, and return what it printed."""

    def run(*words, status=0):
        try:
            ended = main(list(map(str, words)))
        except SystemExit as stop:
            ended = stop.code
        printed = capsys.readouterr()
        assert ended == status, printed.err
        assert status != 2 or (printed.out, printed.err.count("\n")) == ("", 1)
        return printed

    return run
