"""How kernels are compiled and cached."""

import contextlib
import functools
import hashlib
import shutil
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numba
from llvmlite import ir
from numba.extending import intrinsic, register_jitable

from transient.support.cache import cache_folder

Function = TypeVar("Function", bound=Callable[..., Any])

_PACKAGE = Path(__file__).parents[1]
_SHARED_LAYERS = ("thermal", "correlations", "properties", "support")
_UNUSED_FOR = 30 * 86400

# Kernels allocate nothing, so reference counting (_nrt) would only slow every call on an array.
_OPTIONS = {"_nrt": False, "error_model": "numpy", "fastmath": {"contract"}}
_INTERNAL = {**_OPTIONS, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}


@functools.cache
def _kernel_folder(layer: str) -> str | None:
    """A cache folder named for the source that the layer's kernels can call.

    Numba's own cache misses a change in a function that lives in another file.
    """
    digest = hashlib.sha256(numba.__version__.encode())
    for name in (layer, *_SHARED_LAYERS):
        for source in sorted((_PACKAGE / name).rglob("*.py")):
            code = source.read_bytes()
            if b"transient.support.compiled" in code or source.parent.name == "support":
                digest.update(code)
    folder = cache_folder() / "kernels" / f"{layer}-{digest.hexdigest()[:16]}"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.NamedTemporaryFile(dir=folder).close()  # proves it writable, and marks it as used
    except OSError:
        return None
    with contextlib.suppress(OSError):
        for other in folder.parent.iterdir():
            if time.time() - other.stat().st_mtime > _UNUSED_FOR:
                shutil.rmtree(other)
    return str(folder)


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, and keep the machine code in the user's cache."""
    folder = _kernel_folder(function.__module__.split(".")[1])
    usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, folder
    try:
        compile_ = numba.njit(cache=bool(folder), nogil=True, no_cfunc_wrapper=True, **_OPTIONS)
        dispatcher = compile_(function)
        # A full disk must cost only the cache. Numba has no public way to say so.
        dispatcher._cache._guard_against_spurious_io_errors = lambda: contextlib.suppress(OSError)
        return dispatcher
    finally:
        numba.config.CACHE_DIR = usual


def compiled(function: Function) -> Function:
    """Let kernels call a function. Called from Python, it stays plain Python."""
    return register_jitable(**_INTERNAL)(function)


def inlined(function: Function) -> Function:
    """As `compiled`, for a function whose call would cost as much as its work."""
    return register_jitable(forceinline=True, **_INTERNAL)(function)


def _instruction(name: str, *flags: str) -> Any:
    """One LLVM operation on two floats, with the flags that let a loop over it vectorise."""

    @intrinsic
    def operation(_context: Any, _first: Any, _second: Any) -> Any:
        def emit(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
            if name == "fadd":
                return builder.fadd(*arguments, flags=flags)
            double = ir.DoubleType()
            signature = ir.FunctionType(double, [double, double])
            declared = builder.module.declare_intrinsic(name, [double], signature)
            return builder.call(declared, arguments, fastmath=flags)

        return numba.float64(numba.float64, numba.float64), emit

    return operation


# max, min and + for the reductions of a hot loop, which Python's own would keep scalar.
larger = _instruction("llvm.maxnum", "nnan", "nsz")
smaller = _instruction("llvm.minnum", "nnan", "nsz")
summed = _instruction("fadd", "reassoc", "nsz")
