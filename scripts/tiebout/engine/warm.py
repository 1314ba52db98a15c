"""Run local jobs in forks of one process that has already loaded the libraries.

Loading them takes longer than most stages do. A job is still a process of its own. Off Linux, where forking is not
safe, it passes them to `workers.py`. scripts/stage.py hands it each job, except on a cluster or under conda.
"""

import atexit
import gc
import json
import os
import select
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import threading
import traceback
from contextlib import ExitStack, suppress
from importlib import import_module
from pathlib import Path
from typing import Any, NoReturn

from tiebout.engine.orders import Order
from tiebout.engine.provenance import LIBRARY, code_state
from tiebout.engine.tasks import Job, task_from_json
from tiebout.engine.workers import Workers, limit_threads, take_environment

SOCKET_VARIABLE, SWITCH = "TIEBOUT_WARM_SOCKET", "TIEBOUT_WARM"
_ONE_THREAD = dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "RAYON_NUM_THREADS"], "1")
# Variables that libraries read as they load, which is too late to change in a fork.
_READ_AT_IMPORT = ("PYTHON", "NUMBA_", "MPL", "LD_", "XDG_", "TIEBOUT_CACHE")
_RUNNER = "tiebout.engine.jobs"
# What nearly every study needs, in the order that it does. Some stages import these only as they run.
_USUAL = [
    _RUNNER,
    "pyarrow.parquet",
    "pyarrow.dataset",
    "tiebout.numerics.compiled",
    "tiebout.housing.area",
    "tiebout.study.preparing",
    "tiebout.models.hedonic.needs",
    "tiebout.models.vertical.needs",
    "tiebout.report.study",
    "matplotlib.backends.backend_agg",
    "matplotlib.backends.backend_pdf",
    "docx",
    "tiebout.report.page",
    "linearmodels.iv",
]


_STARTED = ExitStack()
stop = atexit.register(_STARTED.close)


def start() -> None:
    """Start a warm process, unless there is one. It ends at `stop`, or when this process does."""
    if os.environ.get(SWITCH) == "0" or is_available() or not hasattr(socket, "AF_UNIX"):
        return
    with suppress(OSError), socket.socket(socket.AF_UNIX) as listener:
        folder = tempfile.mkdtemp(prefix="tiebout-")  # only its owner can reach the socket
        _STARTED.callback(shutil.rmtree, folder, ignore_errors=True)
        path = f"{folder}/jobs"
        listener.bind(path)
        listener.listen(1024)
        opening = f"import sys; sys.path[0] = {str(LIBRARY.parent)!r}; import tiebout.engine.warm as warm"
        command = [sys.executable, "-c", f"{opening}; warm.serve({listener.fileno()})"]
        process = subprocess.Popen(
            command, stdin=subprocess.PIPE, pass_fds=[listener.fileno()], env=os.environ | _ONE_THREAD
        )
        _STARTED.enter_context(process)
        _STARTED.callback(process.kill)
        _STARTED.callback(shun)
        os.environ[SOCKET_VARIABLE] = path


def is_available() -> bool:
    """Whether this process's jobs are offered to a warm process."""
    return os.path.exists(os.environ.get(SOCKET_VARIABLE, ""))


def shun() -> None:
    """Keep this process's jobs from a warm process that its parent started."""
    os.environ.pop(SOCKET_VARIABLE, None)


def serve(descriptor: int) -> NoReturn:
    """The warm process: load the usual modules while no job waits, and fork for each job that arrives."""
    code_at_start, environment_at_start = code_state(), dict(os.environ)
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    gc.disable()
    workers = None if sys.platform == "linux" and os.environ.get(SWITCH) != "workers" else Workers()
    listener, modules = socket.socket(fileno=descriptor), [] if workers else list(_USUAL)
    if not workers:
        signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    while True:
        ready = select.select([sys.stdin, listener], [], [], 0 if modules else None)[0]
        if sys.stdin in ready:  # the run has ended
            shutil.rmtree(Path(listener.getsockname()).parent, ignore_errors=True)
            os._exit(0)
        if not ready:
            _load(modules.pop(0))
            continue
        with suppress(OSError, ValueError), listener.accept()[0] as connection:
            streams = socket.recv_fds(connection, 1, 2)[1]
            with connection.makefile("rb") as lines:
                message = json.loads(lines.readline())
            # A job that is turned away starts in the ordinary way.
            if _would_load_alike(message, environment_at_start) and code_state() == code_at_start:
                job = Job.of(message["words"])
                if workers:
                    workers.take(job, message["folder"], message["environment"], connection, streams[1])
                else:
                    task = task_from_json(Order.read(Path(message["folder"], job.order)).task)
                    for module in (_RUNNER, *task.imports()):
                        _load(module)
                    gc.freeze()
                    if os.fork() == 0:
                        listener.close()
                        _work(job, connection, streams, message, code_at_start)
            for stream in streams:
                os.close(stream)


def _would_load_alike(message: dict[str, Any], environment: dict[str, str]) -> bool:
    """Whether the job, left to itself, would load the same libraries in the same way as this process did."""
    names = [name for name in {*environment, *message["environment"]} if name.startswith(_READ_AT_IMPORT)]
    is_same_library = os.path.samefile(message["scripts"], LIBRARY.parent)
    return is_same_library and all(environment.get(name) == message["environment"].get(name) for name in names)


def _load(module: str) -> None:
    with suppress(Exception):  # the job that needs it will say what is wrong
        import_module(module)


def _work(
    job: Job, connection: socket.socket, streams: list[int], message: dict[str, Any], code_at_start: dict[str, str]
) -> NoReturn:
    """Run the job in this fork, with its output streams."""

    def end_with_the_job() -> None:
        with suppress(OSError):
            connection.recv(1)
        os._exit(1)

    code = 1
    try:
        signal.signal(signal.SIGCHLD, signal.SIG_DFL)
        for number, stream in enumerate(streams, 1):
            os.dup2(stream, number)
        os.chdir(message["folder"])
        take_environment(message["environment"])
        if job.threads > 1:
            limit_threads(job.threads)
        connection.send(b".")
        threading.Thread(target=end_with_the_job, daemon=True).start()
        code = import_module(_RUNNER).run_job(job, code_at_start)
    except BaseException:
        traceback.print_exc()
    finally:
        with suppress(OSError):
            sys.stdout.flush()
            sys.stderr.flush()
            connection.send(bytes([code]))
        os._exit(code)
