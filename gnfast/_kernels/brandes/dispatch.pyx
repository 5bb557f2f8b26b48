# Idea: the lane kernels are compiled once for each instruction set, and function pointers pick them at run time.
# Invariant: every kernel gives the same bits.
from libc.stdint cimport uintptr_t

import os
from importlib import import_module
from importlib.util import find_spec

from gnfast._utils.errors import GraphError


cdef extern from "base/cpu.h":
    bint cpu_has_avx2()
    bint cpu_has_avx512()

cdef Sweep sweep = NULL
cdef Walk walk = NULL
cdef str default = None


def supported_kernels():
    """The names of the kernels that this CPU runs and this build has, slowest first."""
    names = ["portable"] + ["avx2"] * cpu_has_avx2() + ["avx512"] * cpu_has_avx512()
    # A Mac's universal2 build also runs on x86, but has only the portable kernel.
    return [name for name in names if find_spec(f"gnfast._kernels.brandes.sweep_{name}") is not None]


def default_kernel():
    """The fastest one, unless `GNFAST_SIMD` names another when this is first asked."""
    global default
    if default is None:
        supported = supported_kernels()
        name = os.environ.get("GNFAST_SIMD", "").strip().lower() or supported[len(supported) - 1]
        if name not in supported:
            raise GraphError(f"GNFAST_SIMD is {name!r}, but this CPU runs only: {', '.join(supported)}, in this build")
        default = name
    return default


def use_kernel(name):
    global sweep, walk
    walk = <Walk><uintptr_t>import_module(f"gnfast._kernels.hierarchy.walk_{name}").ADDRESS
    sweep = <Sweep><uintptr_t>import_module(f"gnfast._kernels.brandes.sweep_{name}").ADDRESS


cdef int load_kernel() except -1:
    if sweep == NULL:
        use_kernel(default_kernel())
    return 0


cdef Sweep kernel_in_use() noexcept nogil:
    return sweep


cdef Walk walk_in_use() noexcept nogil:
    return walk
