"""Compile with numba, into a cache that cannot go stale.

Numba's own cache misses edits to a function that a kernel calls in another file. So each package gets a cache folder
named by the hash of its compiled sources and the utility function.
"""

import hashlib
import inspect
import os
from collections.abc import Callable
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

import numba


@cache
def _cache_folder(package: Path) -> str:
    sources = [path.read_bytes() for path in sorted(package.glob("*.py"))]
    sources = [source for source in sources if b"tiebout.compiled" in source]
    sources += [Path(__file__).with_name(name).read_bytes() for name in ("compiled.py", "preferences.py")]
    root = os.environ.get("TIEBOUT_CACHE") or Path(os.environ.get("XDG_CACHE_HOME", "~/.cache"), "tiebout")
    return str(Path(root).expanduser() / f"{package.name}-{hashlib.sha256(b''.join(sources)).hexdigest()[:16]}")


def kernel(signature: str, **options: Any) -> Callable[[Callable[..., Any]], Any]:
    """Compile at import, so that importing a module once fills its cache. Releases the GIL."""

    def compile_now(function: Callable[..., Any]) -> Any:
        config: Any = numba.config
        before, config.CACHE_DIR = config.CACHE_DIR, _cache_folder(Path(inspect.getfile(function)).parent)
        try:
            return numba.njit(signature, cache=True, nogil=True, error_model="numpy", **options)(function)
        finally:
            config.CACHE_DIR = before

    return compile_now


def helper(function: Callable[..., Any]) -> Any:
    """Make a function callable from kernels."""
    return numba.njit(nogil=True, error_model="numpy")(function)


def hot(function: Callable[..., Any]) -> Any:
    """A helper for inner loops. It must not allocate, nor meet NaN or infinity, and in return it vectorises."""
    # Reassociation is left out, because it would undo the bit arithmetic in exp and log.
    flags = {"nnan", "ninf", "nsz", "contract", "arcp"}
    return numba.njit(nogil=True, error_model="numpy", fastmath=flags, forceinline=True, _nrt=False)(function)  # type: ignore[call-overload]


def compile_kernels(module: str, output: Path) -> None:
    """The stage that fills the cache. Its output only marks that it ran."""
    import_module(module)
    output.write_text("{}")
