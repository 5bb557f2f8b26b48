"""NetworkX's own tests of the functions that the backend serves. Run as a script, this file is the subprocess."""

import json
import os
import re
import subprocess
import sys
from collections import Counter
from importlib.metadata import entry_points, version
from pathlib import Path

import pytest

from _gnfast_backend_info import get_info

FUNCTIONS = list(get_info()["functions"])
MODULES = [
    "centrality/tests/test_betweenness_centrality.py",
    "centrality/tests/test_betweenness_centrality_subset.py",
    "community/tests/test_centrality.py",
    "community/tests/test_divisive.py",
    "community/tests/test_leiden.py",
    "community/tests/test_louvain.py",
    "community/tests/test_quality.py",
]
# The rest test other functions of the same modules, or pass only what the backend declines.
LEAST_SHARE_REACHED = 0.85
NEW_AND_NOT_SERVED = re.compile("OverlappingModularity")  # a score that NetworkX 3.7 added
MOST_EXPECTED_FAILURES = 12 if tuple(map(int, version("networkx").split(".")[:2])) >= (3, 7) else 5


@pytest.mark.skipif(
    not entry_points(group="networkx.backends", name="gnfast"), reason="gnfast's entry points are not installed"
)
def test_networkx_passes_its_own_tests_on_our_kernels(tmp_path, capsys):
    environment = os.environ | {
        "NETWORKX_TEST_BACKEND": "gnfast",
        "NETWORKX_FALLBACK_TO_NX": "True",  # for the generators and helpers that those tests also call
        "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1",
        "PYTEST_ADDOPTS": "",
    }
    run = subprocess.run(
        [sys.executable, __file__, tmp_path], env=environment, capture_output=True, text=True, timeout=600
    )
    assert run.returncode == 0, run.stdout + run.stderr
    tests = json.loads((tmp_path / "tests.json").read_text())
    tests = {name: test for name, test in tests.items() if test["ran"] or not NEW_AND_NOT_SERVED.search(name)}
    reached = [test for test in tests.values() if test["outcome"] == "passed" and test["ran"]]
    by_function = Counter(name for test in reached for name in test["ran"])
    with capsys.disabled():
        print(f"\nNetworkX's own tests: {len(reached)} of {len(tests)} reached gnfast and passed")
        print("  " + ", ".join(f"{name} {by_function[name]}" for name in FUNCTIONS))
        for name, test in tests.items():
            if test["outcome"] != "passed":
                print(f"  {name}: {test['outcome']}")
            elif not test["ran"]:
                print(f"  {name}: {'; '.join(test['declined']) or 'sends the backend no call'}")
    assert len(reached) >= LEAST_SHARE_REACHED * len(tests)
    assert set(by_function) == set(FUNCTIONS)
    assert sum(test["outcome"] != "passed" for test in tests.values()) <= MOST_EXPECTED_FAILURES


class Recorder:
    """A pytest plugin that notes, for each test, which of our functions ran and why calls were declined."""

    def __init__(self, backend):
        self.tests, self.current = {}, None
        for name in FUNCTIONS:
            setattr(backend, name, self.counted(name, getattr(backend, name)))
        can_run = type(backend)().can_run

        def explained(name, args, kwargs):
            answer = can_run(name, args, kwargs)
            if answer is not True:
                self.current["declined"][f"declined: {answer}"] = True
            return answer

        backend.can_run = explained

    def counted(self, name, function):
        def call(*args, **kwargs):
            self.current["ran"][name] = True
            return function(*args, **kwargs)

        return call

    def pytest_runtest_logstart(self, nodeid):
        self.current = self.tests[nodeid.rpartition("/tests/")[2]] = {"ran": {}, "declined": {}, "outcome": "passed"}

    def pytest_runtest_logreport(self, report):
        if not report.passed:
            expected = getattr(report, "wasxfail", None)
            self.current["outcome"] = f"fails, as it {expected}" if expected else report.outcome


if __name__ == "__main__":
    import networkx

    from gnfast._networkx import backend

    folder, root = Path(sys.argv[1]), Path(networkx.__file__).parent
    (folder / "pytest.ini").touch()
    recorder = Recorder(backend)
    options = ["-q", "-p", "no:cacheprovider", "-c", folder / "pytest.ini", "--rootdir", root, "--confcutdir", root]
    status = pytest.main([*map(str, options), *(str(root / "algorithms" / name) for name in MODULES)], [recorder])
    (folder / "tests.json").write_text(json.dumps(recorder.tests))
    sys.exit(status)
