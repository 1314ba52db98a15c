"""Run local jobs in a few lasting processes, where forking a warm one is not safe, as on macOS.

Each worker loads the libraries once and then takes one job after another. Threads would load them only once in all,
but they would take turns at Python's lock, and Matplotlib is not safe among them.
"""

import atexit
import gc
import os
import signal
import sys
import tempfile
import threading
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from functools import cache
from multiprocessing import get_context, parent_process

from tiebout.engine.provenance import code_state
from tiebout.engine.tasks import Request

_code_at_start = cache(code_state)


class Workers:
    """A worker starts only when a job finds none free, so there are no more of them than Snakemake has cores."""

    def __init__(self) -> None:
        self._free: list[ProcessPoolExecutor] = []  # each has one worker, so that a death costs only its own job

    def run(self, request: Request, environment: dict[str, str]) -> int | None:
        """The job's exit code, or None if its worker was killed."""
        try:
            worker = self._free.pop()
        except IndexError:
            worker = ProcessPoolExecutor(1, get_context("spawn"), _prepare)
        try:
            exit_code = worker.submit(_work, request, os.getcwd(), environment).result()
        except BrokenProcessPool:
            return None
        self._free.append(worker)
        return exit_code


def _prepare() -> None:
    def end_with_the_run() -> None:
        run = parent_process()
        assert run
        run.join()
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_DFL)
    atexit.register(os._exit, 0)  # unloading the libraries would hold up the end of the run
    threading.Thread(target=end_with_the_run, daemon=True).start()
    _code_at_start()


def _work(request: Request, folder: str, environment: dict[str, str]) -> int:
    os.chdir(folder)
    take_environment(environment)
    from tiebout.engine.jobs import run_request

    limit_threads(request.threads)
    try:
        return run_request(request, _code_at_start())
    finally:
        gc.unfreeze()  # this process lives on, so the job's garbage must go
        sys.stderr.flush()


def take_environment(environment: dict[str, str]) -> None:
    """Give this process the variables and the temporary folder that Snakemake set for a job."""
    os.environ.clear()
    os.environ.update(environment)
    tempfile.tempdir = None


def limit_threads(threads: int) -> None:
    """Libraries that are already loaded no longer read the variables that set this."""
    import pyarrow
    from threadpoolctl import threadpool_limits

    threadpool_limits(threads)
    pyarrow.set_cpu_count(threads)
