"""Compile with numba, into a cache that cannot go stale.

Numba's own cache misses edits to a function that a kernel calls in another file, and keeps one index for all
processors, which two kinds of node would overwrite in turn. So each package gets a cache folder named by the hash of
its compiled sources, the functions that they share and the processor.
"""

import hashlib
import inspect
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

import numba
from llvmlite.binding import get_host_cpu_name
from numba.core.codegen import get_host_cpu_features

from tiebout.numerics.cache import cache_root

SHARED_SOURCES = ("numerics/compiled.py", "numerics/arithmetic.py", "preferences.py")  # any kernel may call these


def processor() -> str:
    """Describe what numba compiles for: its own version, and the processor's name and features."""
    config: Any = numba.config
    features = get_host_cpu_features() if config.CPU_FEATURES is None else config.CPU_FEATURES
    return f"{numba.__version__} {config.CPU_NAME or get_host_cpu_name()} {features}"


@cache
def _cache_folder(package: Path) -> Path | None:
    """Make the folder for a package's compiled code. Returns None if it cannot be written to."""
    sources = [path.read_bytes() for path in sorted(package.glob("*.py"))]
    sources = [source for source in sources if b"tiebout.numerics.compiled" in source]
    library = Path(__file__).parent.parent
    sources += [(library / name).read_bytes() for name in SHARED_SOURCES]
    key = hashlib.sha256(b"".join(sources) + processor().encode()).hexdigest()[:16]
    folder = cache_root() / f"{package.name}-{key}"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        text = f"Cannot keep compiled code in {folder} ({error.strerror}), so it is compiled each time."
        print(f"{text} Set TIEBOUT_CACHE to another folder.", file=sys.stderr)
        return None
    return folder


def kernel(signature: str, **options: Any) -> Callable[[Callable[..., Any]], Any]:
    """A decorator that compiles at import, so that importing a module once fills its cache. Kernels release the GIL."""

    def compile_now(function: Callable[..., Any]) -> Any:
        def compiled(*, cached: bool) -> Any:
            return numba.njit(signature, cache=cached, nogil=True, error_model="numpy", **options)(function)

        folder = _cache_folder(Path(inspect.getfile(function)).parent)
        if folder is None:
            return compiled(cached=False)
        config: Any = numba.config
        usual_folder = config.CACHE_DIR
        config.CACHE_DIR = str(folder)
        try:
            for _ in range(2):
                try:
                    return compiled(cached=True)
                except Exception:  # a damaged file can raise anything as it is unpickled
                    for path in folder.rglob(f"*.{function.__name__}-*"):
                        with suppress(OSError):
                            path.unlink()
            return compiled(cached=False)
        finally:
            config.CACHE_DIR = usual_folder

    return compile_now


def helper(function: Callable[..., Any]) -> Any:
    return numba.njit(nogil=True, error_model="numpy")(function)


def hot(function: Callable[..., Any]) -> Any:
    """Compile a helper for inner loops. It must not allocate, nor meet NaN or infinity, and in return it vectorises."""
    # Reassociation is left out, because it would undo the bit arithmetic in exp and log.
    flags = {"nnan", "ninf", "nsz", "contract", "arcp"}
    return numba.njit(nogil=True, error_model="numpy", fastmath=flags, forceinline=True, _nrt=False)(function)  # type: ignore[call-overload]


def summing(function: Callable[..., Any]) -> Any:
    """Compile a helper whose sums may be taken in any order, so that they vectorise."""
    return numba.njit(nogil=True, error_model="numpy", fastmath={"reassoc", "contract"})(function)


def compile_kernels(module: str, output: Path) -> None:
    """The stage that fills the cache. Its output only marks that it ran."""
    import_module(module)
    output.write_text("{}")
