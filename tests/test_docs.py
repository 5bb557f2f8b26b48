"""The manual's examples run, its links lead somewhere, and it names the whole interface."""

import doctest
import inspect
import os
import re
import subprocess
import sys
import warnings
from importlib import import_module
from pathlib import Path

import pytest

from interface import public_objects

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted(ROOT.glob("docs/*.md"))]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)


def examples(page):
    """Blocks marked `text` need files or a cluster, and the README's two installing commands are left to CI."""
    blocks = BLOCK.findall(page.read_text(encoding="utf-8"))
    return [(kind, code) for kind, code in blocks if kind in ("python", "sh") and "-m venv" not in code]


def run_examples(page):
    """In order and in one folder, as a reader would run them. A warning is a failure."""
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    names = {}
    for kind, code in examples(page):
        if kind == "python":
            with warnings.catch_warnings(action="error", category=UserWarning):
                exec(compile(code, str(page), "exec"), names)
        else:
            shell = ["bash", "-e", "-o", "pipefail", "-c", code]
            done = subprocess.run(shell, env=os.environ | {"PATH": path}, capture_output=True, text=True, timeout=120)
            assert done.returncode == 0, done.stderr
            assert "gnfast: warning" not in done.stderr


@pytest.mark.parametrize("page", [page for page in PAGES if examples(page)], ids=lambda page: page.name)
def test_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run_examples(page)


def prose(page):
    return BLOCK.sub("", page.read_text(encoding="utf-8"))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", prose(page)):
        target = page.parent / name if name else page
        assert target.exists(), name
        if anchor:
            headings = re.findall(r"^#+ (.*)", prose(target), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


def test_the_readme_lists_every_page():
    assert [page.name for page in PAGES[1:] if f"({page.relative_to(ROOT).as_posix()})" not in prose(PAGES[0])] == []


def test_the_interface_page_has_every_public_name():
    text = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
    assert [name for name, _ in public_objects() if not re.search(rf"[`.]{name.split('.')[-1]}\b", text)] == []


def sections(item):
    parts = re.split(r"^(\w+)\n-{3,}\n", inspect.getdoc(item), flags=re.MULTILINE)
    return dict(zip(parts[1::2], parts[2::2], strict=True))


@pytest.mark.parametrize("name", dict(public_objects()))
def test_help_describes_every_argument_and_the_result(name):
    item = dict(public_objects())[name]
    found = sections(item)
    if inspect.isclass(item):
        assert found.keys() & {"Parameters", "Attributes"}
    else:
        assert found.keys() & {"Returns", "Yields"}
    if not inspect.isclass(item) or name in ("Graph", "EdgeStore"):  # the other constructors are not public
        heads = re.findall(r"^[\w*][^:\n]*", found.get("Parameters", ""), re.MULTILINE)
        assert set(re.findall(r"\w+", " ".join(heads))) == set(inspect.signature(item).parameters)


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize("name", dict(public_objects()))
def test_docstring_examples(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    item = dict(public_objects())[name]
    tests = doctest.DocTestFinder().find(item, name, globs=dict(vars(import_module(item.__module__))))
    results = [doctest.DocTestRunner().run(test) for test in tests]
    assert ">>>" in sections(item)["Examples"]
    assert sum(result.attempted for result in results) > 0
    assert sum(result.failed for result in results) == 0


def test_an_example_that_warns_fails(tmp_path):
    page = tmp_path / "page.md"
    page.write_text("```python\nimport gnfast\ngnfast.betweenness([(0, 1)], sources={0: 2})\n```\n")
    with pytest.raises(UserWarning, match="mass="):
        run_examples(page)
