"""Timing and memory helpers. Every benchmark prints its baseline from the same run."""

import statistics
import time
import tracemalloc
from collections.abc import Callable


def seconds(function: Callable[[], object], repeats: int = 7) -> float:
    """The median time of a warm call."""
    function()
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        function()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def megabytes(function: Callable[[], object]) -> float:
    """Peak memory that Python and NumPy allocate during a call."""
    tracemalloc.start()
    function()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def show(label: str, value: float, unit: str, remark: str = "") -> None:
    print(f"{label:<62}{value:>14,.2f} {unit:<8}{remark}", flush=True)
