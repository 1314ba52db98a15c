"""Start Snakemake for `tiebout run`, and turn what it does into a few readable lines."""

import argparse
import json
import os
import re
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from tiebout.engine import warm
from tiebout.engine.progress import EVENTS_VARIABLE, Display
from tiebout.engine.provenance import LIBRARY
from tiebout.errors import InputError

GRACE = 30  # seconds
LOCKED_VARIABLE = "TIEBOUT_LOCKED"  # the results whose lock Snakemake's parent holds for it
RUN_VARIABLE = "TIEBOUT_RUN"  # the process that wrote the orders, and their folders. A cluster's jobs inherit it


def workflow_root() -> Path:
    """The wheel carries the workflow; in a checkout it is two folders up."""
    package = LIBRARY.resolve()
    return package / "_workflow" if (package / "_workflow").is_dir() else package.parent.parent


def snakemake_command(
    study: str | None, results: Path, scale: str, cores: str | None, profile: str | None, rest: list[str]
) -> list[str]:
    """`rest` are the user's own words for Snakemake."""
    settings: dict[str, Any] = {"results": results.name, "scale": scale}
    if study:
        settings["study"] = [str(Path(study).resolve())] if Path(study).is_file() else study.split(",")
    # Snakemake keeps only its last --config, so the user's are added to ours.
    parser = argparse.ArgumentParser(add_help=False, allow_abbrev=False)
    parser.add_argument("--config", "-C", nargs="*", action="extend", default=[])
    theirs, rest = parser.parse_known_args(rest)
    command = [sys.executable, "-m", "snakemake", "--snakefile", str(workflow_root() / "Snakefile")]
    command += ["--directory", str(results.parent), "--config"]
    command += [*(f"{key}={json.dumps(value, ensure_ascii=False)}" for key, value in settings.items()), *theirs.config]
    folder = None
    if profile:
        shipped = workflow_root() / "workflow" / "profiles" / profile
        folder = shipped if shipped.is_dir() else Path(profile).resolve()
        command += ["--profile", str(folder)]
    # On a cluster, --cores would cap every job's threads at this machine's.
    if cores or not _has_own_cores(folder, rest):
        command += ["--cores", cores or "all"]
    # The default scheduler starts a solver whenever a job ends, which takes longer than many jobs do.
    return [*command, "--scheduler", "greedy", "--nolock", "--rerun-incomplete", "--keep-going", *rest]


def _has_own_cores(profile: Path | None, rest: list[str]) -> bool:
    if any(word.partition("=")[0] in ("--executor", "-e", "--profile", "--jobs", "-j") for word in rest):
        return True
    files = list(profile.glob("config*.yaml")) if profile else []
    return any(re.search(r"^(cores|jobs):", file.read_text(encoding="utf-8"), re.MULTILINE) for file in files)


def lock(results: Path) -> list[int]:
    """Snakemake's own lock outlives a killed run. This one is held as long as a process has the returned file open."""
    try:
        for folder in (results / "logs", results.parent / ".snakemake"):
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        handle = os.open(results / ".lock", os.O_CREAT | os.O_WRONLY)
    except OSError as error:
        raise InputError(
            f"Cannot write to {results} or the folder that holds it ({error.strerror}). Choose another with --results."
        ) from None
    try:
        import fcntl

        fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        os.close(handle)
        raise InputError(
            f"Another run is writing to {results}. Wait for it, or choose another folder with --results."
        ) from None
    except (ImportError, OSError):
        os.close(handle)
        print("This system has no file locks: do not start a second run with the same results.", file=sys.stderr)
        return []
    return [handle]


class Ended(NamedTuple):
    """How a run ended. `failures` are the causes of what has no answer, and are None unless the run finished."""

    exit_code: int
    last_words: str
    failures: list[str] | None = None


def launch(command: list[str], results: Path, *, verbose: bool = False) -> Ended:
    """Run Snakemake's `command` under a lock on `results`, and show its progress."""
    locks, log = lock(results), results / "logs" / "snakemake.log"
    try:
        with _writable_cache(results):
            warm.start()  # it loads while Snakemake does
            return _follow(command, results, log, locks, verbose)
    finally:
        warm.stop()
        for handle in locks:
            os.close(handle)


@contextmanager
def _writable_cache(results: Path) -> Iterator[None]:
    """Snakemake cannot start without a folder for its cache, and a cluster's home is often read-only."""
    before = os.environ.get("XDG_CACHE_HOME")
    try:
        usual = Path(before or "~/.cache").expanduser()
        usual.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=usual).close()
    except (OSError, RuntimeError):
        os.environ["XDG_CACHE_HOME"] = os.environ.get("TIEBOUT_CACHE") or str(results.parent / ".snakemake" / "cache")
    try:
        yield
    finally:
        os.environ.pop("XDG_CACHE_HOME", None)
        os.environ.update({"XDG_CACHE_HOME": before} if before else {})


def _follow(command: list[str], results: Path, log: Path, locks: list[int], verbose: bool) -> Ended:
    with (
        tempfile.TemporaryDirectory() as folder,  # Windows lets nobody else open a named temporary file
        Path(folder, "events").open("w+", encoding="utf-8") as events,
        log.open("w") as sink,
        log.open(errors="replace") as source,
    ):
        environment = os.environ | {EVENTS_VARIABLE: events.name, LOCKED_VARIABLE: str(results), RUN_VARIABLE: ""}
        process = subprocess.Popen(command, stderr=sink, env=environment, pass_fds=locks)
        display = Display(results.parent, log, quiet=verbose)
        with _forwarding(process) as signals:
            for _ in _ticks(process):
                display.read(events.read())
                if verbose:
                    sys.stderr.write(source.read())
    display.close()
    if signals:
        return Ended(128 + signals[0], "Stopped. Finished stages are kept: run the same command again to resume.")
    return Ended(min(abs(process.returncode), 255), display.last_words(process.returncode), display.failures)


def _ticks(process: subprocess.Popen) -> Iterator[None]:
    """Twenty times a second, and once more after the process has ended."""
    waiter = threading.Thread(target=process.wait)
    waiter.start()
    while waiter.is_alive():
        waiter.join(0.05)
        yield
    yield


@contextmanager
def _forwarding(process: subprocess.Popen) -> Iterator[list[int]]:
    """Pass a signal on, and give Snakemake time to cancel its cluster jobs. A second signal ends it at once."""
    received: list[int] = []
    deadline = threading.Timer(GRACE, process.kill)

    def forward(number: int, frame: object) -> None:
        if received:
            process.kill()
        else:
            process.send_signal(number)
            deadline.start()
        received.append(number)

    numbers = (signal.SIGINT, signal.SIGTERM) if threading.current_thread() is threading.main_thread() else ()
    before = {number: signal.signal(number, forward) for number in numbers}
    try:
        yield received
    finally:
        deadline.cancel()
        for number, handler in before.items():
            signal.signal(number, handler)
