"""The command of every rule: hand the job to the run's warm process or, if there is none, run it here.

It starts as `python -I -S`, which takes a few milliseconds. Its arguments are those of `tiebout.engine.tasks.Job`.
"""

import json
import os
import signal
import socket
import sys

SCRIPTS = os.path.dirname(os.path.abspath(__file__))
AFRESH = """
import gc, signal, sys
signal.signal(signal.SIGINT, signal.SIG_DFL)
gc.disable()  # collecting while the libraries load is a third of a short job's time
sys.path[0] = sys.argv[1]  # the library that the workflow hashes
from tiebout.engine.provenance import code_state
code_at_start = code_state()
from tiebout.engine.jobs import Job, run_job
sys.exit(run_job(Job.of(sys.argv[2:]), code_at_start))
"""


def handed_over(words: list[str]) -> int | None:
    """The job's exit code, or None if no warm process took it. One byte says that it began, and one is that code."""
    message = {"words": words, "folder": os.getcwd(), "environment": dict(os.environ), "scripts": SCRIPTS}
    try:
        connection = socket.socket(socket.AF_UNIX)
        connection.connect(os.environ["TIEBOUT_WARM_SOCKET"])
        socket.send_fds(connection, [b"."], [1, 2])
        connection.sendall(json.dumps(message).encode() + b"\n")
        if not connection.recv(1):
            return None
    except (AttributeError, KeyError, OSError):
        return None
    exit_code = connection.recv(1)
    if not exit_code:
        print(f"Error in {words[3]}: the job was killed, perhaps for lack of memory.", file=sys.stderr)
    return exit_code[0] if exit_code else 1


def main(words: list[str]) -> int:
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # the job has no receipt yet, so the next run starts it again
    os.environ["RAYON_NUM_THREADS"] = words[1]  # pyfixest's. Snakemake sets the other libraries' variables
    python, conda = sys.executable, os.environ.get("CONDA_PREFIX", "")
    if conda != os.environ["TIEBOUT_OUTER_CONDA"]:  # Snakemake has activated the rule's own environment
        python, os.environ["TIEBOUT_UNDER_CONDA"] = os.path.join(conda, "bin", "python"), "1"
    elif (exit_code := handed_over(words)) is not None:
        return exit_code
    import subprocess

    command = [python, "-c", AFRESH, SCRIPTS, *words]
    return subprocess.call(command) if os.name == "nt" else os.execv(python, command)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
