"""Run local jobs in forks of one process that has already loaded the libraries.

Loading them takes longer than most stages do. A job is still a process of its own, and it runs in the ordinary way
wherever there is no warm process: on a cluster, in a conda environment, or off Linux, where forking is not safe.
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

SOCKET_VARIABLE, SWITCH = "TIEBOUT_WARM_SOCKET", "TIEBOUT_WARM"
_ONE_THREAD = dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"], "1")
_RUNNER = "tiebout.jobs"
# What nearly every study needs, in the order that it does. Some stages import these only as they run.
_USUAL = [
    *(_RUNNER, "pyarrow.parquet", "pyarrow.dataset", "tiebout.compiled", "tiebout.housing.stages", "linearmodels.iv"),
    *("tiebout.report.study", "matplotlib.backends.backend_agg", "matplotlib.backends.backend_pdf"),
]


_STARTED = ExitStack()
stop = atexit.register(_STARTED.close)


def start() -> None:
    """Start a warm process, unless there is one. It ends at `stop`, or when this process does."""
    if sys.platform != "linux" or os.environ.get(SWITCH) == "0" or os.path.exists(os.environ.get(SOCKET_VARIABLE, "")):
        return
    with suppress(OSError), socket.socket(socket.AF_UNIX) as listener:
        folder = tempfile.mkdtemp(prefix="tiebout-")  # only its owner can reach the socket
        _STARTED.callback(shutil.rmtree, folder, ignore_errors=True)
        listener.bind(path := f"{folder}/jobs")
        listener.listen(1024)
        opening = f"import sys; sys.path[0] = {str(Path(__file__).parent.parent)!r}; import tiebout.warm as warm"
        command = [sys.executable, "-c", f"{opening}; warm.serve({listener.fileno()})"]
        process = subprocess.Popen(
            command, stdin=subprocess.PIPE, pass_fds=[listener.fileno()], env=os.environ | _ONE_THREAD
        )
        _STARTED.enter_context(process)
        _STARTED.callback(process.kill)
        _STARTED.callback(shun)
        os.environ[SOCKET_VARIABLE] = path


def shun() -> None:
    """Keep this process's jobs from a warm process that its parent started."""
    os.environ.pop(SOCKET_VARIABLE, None)


def handed_over(request: dict[str, Any]) -> int | None:
    """The job's exit code, or None if no warm process took it."""
    if not (path := os.environ.get(SOCKET_VARIABLE)):
        return None
    with socket.socket(socket.AF_UNIX) as connection:
        try:
            connection.connect(path)
            socket.send_fds(connection, [b"."], [1, 2])
            connection.sendall(json.dumps(request | {"folder": os.getcwd()}).encode() + b"\n")
            if not connection.recv(1):
                return None
        except OSError:
            return None
        if code := connection.recv(1):
            return code[0]
    print(f"Error in {request['name']}: the job was killed, perhaps for lack of memory.", file=sys.stderr)
    return 1


def serve(descriptor: int) -> NoReturn:
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    gc.disable()
    listener, modules = socket.socket(fileno=descriptor), list(_USUAL)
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
                request = json.loads(lines.readline())
            for module in (_RUNNER, *request["modules"]):
                _load(module)
            gc.freeze()
            if os.fork() == 0:
                listener.close()
                _work(connection, streams, request)
            for stream in streams:
                os.close(stream)


def _load(module: str) -> None:
    with suppress(Exception):  # the job that needs it will say what is wrong
        import_module(module)


def _work(connection: socket.socket, streams: list[int], request: dict[str, Any]) -> NoReturn:
    def end_with_the_job() -> None:
        with suppress(OSError):
            connection.recv(1)
        os._exit(1)

    code = 1
    try:
        signal.signal(signal.SIGCHLD, signal.SIG_DFL)
        for number, stream in enumerate(streams, 1):
            os.dup2(stream, number)
        os.chdir(request["folder"])
        connection.send(b".")
        threading.Thread(target=end_with_the_job, daemon=True).start()
        code = import_module(_RUNNER).run_request(request)
    except BaseException:
        traceback.print_exc()
    finally:
        with suppress(OSError):
            sys.stdout.flush()
            sys.stderr.flush()
            connection.send(bytes([code]))
        os._exit(code)
