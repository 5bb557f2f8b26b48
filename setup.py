"""Build the native modules. GNFAST_DEBUG=1 adds bounds checks and the address and undefined-behaviour sanitizers."""

import os
import sysconfig
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

DEBUG = os.environ.get("GNFAST_DEBUG") == "1"
MSVC = sysconfig.get_platform().startswith("win")  # a MinGW Python says "mingw"
X86 = (os.environ.get("ARCHFLAGS") or sysconfig.get_platform()).endswith(("x86_64", "amd64")) and (
    "arm64" not in os.environ.get("ARCHFLAGS", "")
)
KERNELS = Path("gnfast/_kernels")
GENERATED = Path("build/debug" if DEBUG else "build/release")
SHARED_UTILITIES = "gnfast._kernels._cython"  # one copy of the memoryview code, not one a module

SANITIZERS = ["-fsanitize=address,undefined", "-fno-sanitize-recover=undefined"] if DEBUG else []
if MSVC:
    # C11 atomics need Visual Studio 2022 17.5 or later. From 2022 on, /fp:precise fuses no multiplication and addition.
    FLAGS = ["/O2", "/fp:precise", "/std:c11", "/experimental:c11atomics"]
    INSTRUCTION_SETS = {"avx2": ["/arch:AVX2"], "avx512": ["/arch:AVX512"]}
else:
    FLAGS = [*(["-O1", "-g1"] if DEBUG else ["-O3", "-g0"]), "-ffp-contract=off", "-fno-strict-aliasing", *SANITIZERS]
    AVX2 = ["-mavx2", "-mbmi", "-mbmi2", "-mpopcnt"]
    INSTRUCTION_SETS = {"avx2": AVX2, "avx512": [*AVX2, "-mavx512f", "-mavx512dq", "-mavx512bw", "-mavx512vl"]}


def extension(name, sources, flags=()):
    return Extension(
        name,
        [source.as_posix() for source in sources],
        include_dirs=[KERNELS.as_posix()],
        depends=[header.as_posix() for header in KERNELS.rglob("*.h")],
        extra_compile_args=[*FLAGS, *flags],
        extra_link_args=SANITIZERS,
    )


def kernel(source):
    """The module of one .pyx file; `sweep_avx2.pyx` and its like get the flags of their instruction set."""
    variant = source.stem.rpartition("_")[2]
    flags = [*INSTRUCTION_SETS[variant], f"-DGNFAST_{variant.upper()}"] if variant in INSTRUCTION_SETS else []
    return extension(".".join(source.with_suffix("").parts), [source], flags)


sources = [
    source
    for source in sorted(Path("gnfast").rglob("*.pyx"))
    if X86 or source.stem.rpartition("_")[2] not in INSTRUCTION_SETS
]
GENERATED.mkdir(parents=True, exist_ok=True)
setup(
    ext_modules=cythonize(
        [*map(kernel, sources), extension(SHARED_UTILITIES, [GENERATED / "_cython.c"])],
        build_dir=str(GENERATED),
        shared_utility_qualified_name=SHARED_UTILITIES,
        compiler_directives={
            "language_level": 3,
            "boundscheck": DEBUG,
            "initializedcheck": DEBUG,
            "wraparound": False,
            "cdivision": True,
            "auto_pickle": False,
            "binding": False,  # less C to compile, and the kernels need no introspection
        },
    ),
    options={"build_ext": {"parallel": os.cpu_count()}, "build": {"build_base": str(GENERATED)}},
)
