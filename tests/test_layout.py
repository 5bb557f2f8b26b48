"""What import-linter cannot see: the imports of the Cython files, the size of folders, and our effect on others."""

import graphlib
import pkgutil
import re
import subprocess
import sys
from collections import Counter, defaultdict
from importlib import import_module
from pathlib import Path

import pytest

import gnfast

PACKAGE = Path(__file__).parents[1] / "gnfast"
SOURCES = [path for path in PACKAGE.rglob("*") if path.suffix in (".py", ".pyi", ".pyx", ".pxd")]


def module_of(path):
    return ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(".__init__")


def imports():
    """Module -> those of ours that it imports anywhere, inside functions and stubs too."""
    modules, found = set(map(module_of, SOURCES)), defaultdict(set)
    for path in SOURCES:
        text = path.read_text(encoding="utf-8")
        for origin, names in re.findall(r"^ *from (gnfast[\w.]*) c?import (\([^)]*\)|.*)", text, re.MULTILINE):
            for name in re.findall(r"\w+", names):
                found[module_of(path)].add(f"{origin}.{name}" if f"{origin}.{name}" in modules else origin)
    return found


def test_no_modules_import_each_other_in_a_circle():
    assert len(list(graphlib.TopologicalSorter(imports()).static_order())) > 100


def test_kernels_import_only_kernels_and_utilities_and_their_folders_go_one_way():
    folders = defaultdict(set)
    for module, imported in imports().items():
        if module.startswith(("gnfast._kernels.", "gnfast._core")):
            assert [name for name in imported if not name.startswith(("gnfast._kernels.", "gnfast._utils."))] == []
            folder = module.rpartition(".")[0]
            folders[folder] |= {name.rpartition(".")[0] for name in imported} - {folder}
    graphlib.TopologicalSorter(folders).prepare()


def test_folders_stay_small():
    sizes = Counter(folder for folder, name in {(path.parent, path.stem) for path in SOURCES} if name != "__init__")
    assert [folder for folder, size in sizes.items() if size > 16 and folder.name != "formats"] == []


def test_an_unknown_attribute_of_any_module_is_an_attribute_error():
    names = [module.name for module in pkgutil.walk_packages(gnfast.__path__, "gnfast.")]
    for name in ["gnfast", *names]:
        if not re.search(r"__main__|avx", name):  # this CPU may lack those instructions
            with pytest.raises(AttributeError):
                import_module(name).no_such_name  # noqa: B018


def test_other_libraries_still_pickle():
    script = "import gnfast, pickle, scipy.special; gnfast.betweenness([(0, 1)]); pickle.dumps(scipy.special.erf)"
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stderr == ""
