"""What other systems do differently, acted out on this one."""

import errno
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import gnfast

FAILING_OUTPUT = """
import io, sys
from gnfast._cli import main

class Closed(io.FileIO):
    def write(self, data):
        sys.platform = {platform!r}
        raise OSError({error})

sys.stdout = io.TextIOWrapper(Closed(1, "w", closefd=False))
sys.exit(main(["communities", "--example", "karate"]))
"""


@pytest.mark.parametrize(
    ("platform", "error", "status"),
    [
        ("win32", f"{errno.EINVAL}, 'Invalid argument'", 0),
        ("win32", f"{errno.EINVAL}, 'Invalid argument', 'what?.csv'", 2),
        ("linux", f"{errno.EINVAL}, 'Invalid argument'", 2),
    ],
)
def test_einval_is_a_closed_pipe_on_windows(platform, error, status):
    code = FAILING_OUTPUT.format(platform=platform, error=error)
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert (done.returncode, "Invalid argument" in done.stderr) == (status, bool(status)), done.stderr


def test_a_build_without_the_avx_kernels_uses_the_portable_one(tmp_path, monkeypatch):
    """As a universal2 build on an Intel Mac."""
    shutil.copytree(Path(gnfast.__file__).parent, tmp_path / "gnfast", ignore=shutil.ignore_patterns("*_avx*"))
    monkeypatch.delenv("GNFAST_SIMD", raising=False)
    code = "import gnfast; print(gnfast.simd(), gnfast.betweenness([(i, (i + 1) % 99) for i in range(99)])[0])"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, cwd=tmp_path)
    assert done.stdout.split() == ["portable", "1176.0"], done.stderr
