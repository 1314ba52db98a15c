"""Run local jobs in a few lasting processes, where forking a warm one is not safe, as on macOS.

Each worker loads the libraries once and then takes one job after another. Threads would load them only once in all,
but they would take turns at Python's lock, and Matplotlib is not safe among them.
"""

import atexit
import gc
import io
import os
import signal
import socket
import tempfile
import threading
import traceback
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import redirect_stderr, suppress
from functools import cache
from multiprocessing import get_context, parent_process

from tiebout.engine.provenance import code_state
from tiebout.engine.tasks import Job

_code_at_start = cache(code_state)


class Workers:
    """A worker starts only when a job finds none free, so there are no more of them than Snakemake has cores."""

    def __init__(self) -> None:
        self._free: list[ProcessPoolExecutor] = []  # each has one worker, so that a death costs only its own job

    def take(self, job: Job, folder: str, environment: dict[str, str], client: socket.socket, errors: int) -> None:
        """Start the job, and return. Its `client` is told of its start and its exit code, unless it is killed."""
        try:
            worker = self._free.pop()
        except IndexError:
            worker = ProcessPoolExecutor(1, get_context("spawn"), _prepare)
        client, stream = client.dup(), os.fdopen(os.dup(errors), "w")

        def report(done: Future) -> None:
            with client, stream, suppress(BrokenProcessPool, OSError):
                exit_code, said = done.result()
                stream.write(said)
                stream.flush()
                self._free.append(worker)
                client.send(bytes([exit_code]))

        client.send(b".")
        worker.submit(_work, job, folder, environment).add_done_callback(report)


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


def _work(job: Job, folder: str, environment: dict[str, str]) -> tuple[int, str]:
    """The exit code, and what the job had to say."""
    os.chdir(folder)
    take_environment(environment)
    with redirect_stderr(io.StringIO()) as said:
        try:
            from tiebout.engine.jobs import run_job

            limit_threads(job.threads)
            exit_code = run_job(job, _code_at_start())
        except Exception:
            traceback.print_exc()
            exit_code = 1
    gc.unfreeze()  # this process lives on, so the job's garbage must go
    return exit_code, said.getvalue()


def take_environment(environment: dict[str, str]) -> None:
    """Give this process the variables and the temporary folder that Snakemake set for a job."""
    os.environ.clear()
    os.environ.update(environment)
    tempfile.tempdir = None


def limit_threads(threads: int) -> None:
    """Libraries that are already loaded no longer read the variables that set this."""
    import pyarrow
    from threadpoolctl import threadpool_limits

    os.environ["RAYON_NUM_THREADS"] = str(threads)  # pyfixest reads it at its first use
    threadpool_limits(threads)
    pyarrow.set_cpu_count(threads)
