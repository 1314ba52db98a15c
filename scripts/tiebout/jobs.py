"""Run one task as a job: write its result, or why there is none, and then its receipt."""

import gc
import json
import sys
import time
import traceback
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from tiebout.caveats import distinct
from tiebout.errors import InputError, TieboutError, unexpected, whole_lists
from tiebout.files import atomic
from tiebout.receipts import Receipt, fingerprint, is_unchanged, read_receipt, receipt_path, sha256
from tiebout.running import Store, call, stage_function
from tiebout.tasks import Task, task_from_json

RECEIPT_WAIT = 60  # seconds, for a shared file system to show another node's file
# What may go away by itself. The tables are among these because they are checked against more than their own settings.
PASSING_KINDS = ("retrieved", "tables")


class Outcome(NamedTuple):
    written: list[Path]
    failure: str | None = None
    passing: bool = False


def run_request(request: dict[str, Any]) -> int:
    """Run what a rule's script asks for, and return the exit code."""
    task, log = task_from_json(request["task"]), Path(request["log"])

    def progress(items: Iterable, total: int) -> Iterable:
        """A bar in Snakemake's or the cluster's log, once a job has run for ten seconds."""
        from tqdm import tqdm

        return tqdm(items, request["name"], total, delay=10, mininterval=10, unit=" regions")

    try:
        log.write_text("")
        stage_function(task)
        gc.freeze()
        gc.enable()
        logs = [log, log.with_suffix(".tsv")]
        run_job(task, request["code"], Path(request["results"]), logs, threads=request["threads"], progress=progress)
        for folder in (path for path in map(Path, request["outputs"][1:]) if not path.suffix):
            folder.mkdir(parents=True, exist_ok=True)  # Snakemake wants every output, even of a recorded failure
        gc.freeze()
    except (TieboutError, OSError, MemoryError) as error:
        message = f"Error in {request['name']}: {str(error) or 'out of memory'}\n"
        with suppress(OSError):
            log.write_text(message + log.read_text(encoding="utf-8"), encoding="utf-8")
        print(message, file=sys.stderr)
        return 1
    return 0


def _peak_megabytes() -> float | None:
    """Snakemake cannot see the memory of a job that a warm process ran."""
    with suppress(OSError):
        for line in Path("/proc/self/status").read_text().splitlines():
            if line.startswith("VmHWM:"):
                return round(int(line.split()[1]) / 1024, 1)
    return None


def run_job(task: Task, code: str, results: Path, logs: list[Path], **facilities: Any) -> None:
    """`logs` begins with the file that gets the warnings, or the traceback."""
    # The fingerprint is of what this job really read, which may have changed since the run was planned.
    parents = {parent.output: _receipt_of(parent, results) for parent in task.parents()}
    read = {str(path): sha256(path) for path in task.files}
    failures = {output: receipt.failure for output, receipt in parents.items() if receipt.failure}
    outcome = _attempt(task, Store(results, failures), logs[0], facilities)
    if changed := [path for path, then in read.items() if not is_unchanged(Path(path), then)]:
        raise InputError(f"{changed[0]} changed while it was being read. Run again.")
    files = [file for path in outcome.written for file in (sorted(path.iterdir()) if path.is_dir() else [path])]
    Receipt(
        fingerprint(
            task,
            code,
            (parents[parent.output].fingerprint for parent in task.parents()),
            (read[str(path)] for path in task.files),
        ),
        written={file.relative_to(results).as_posix(): sha256(file) for file in files},
        read=read,
        logs=[path.relative_to(results).as_posix() for path in logs],
        failure=outcome.failure,
        passing=outcome.passing or any(receipt.passing for receipt in parents.values()),
        megabytes=_peak_megabytes(),
    ).write(results, task.output)


def _receipt_of(task: Task, results: Path) -> Receipt:
    deadline = time.monotonic() + RECEIPT_WAIT
    while not ((receipt := read_receipt(receipt_path(results, task.output))) and receipt.is_intact(results, sha256)):
        if time.monotonic() > deadline:
            raise InputError(f"{results / task.output} changed during the run. Run again.")
        time.sleep(0.5)
    return receipt


def _attempt(task: Task, store: Store, log: Path, facilities: dict[str, Any]) -> Outcome:
    output = store.folder / task.output
    written = [output]
    try:
        result = call(task, store, output=output, results=store.folder, written=written, **facilities)
    except (OSError, MemoryError):
        raise  # the job fails, and a cluster tries it again with more memory
    except Exception as error:
        expected = isinstance(error, TieboutError)
        cause = str(error) if expected else unexpected(error, log.relative_to(store.folder).as_posix())
        log.write_text(
            f"Error: {cause}\n" + (whole_lists([cause]) if expected else traceback.format_exc()), encoding="utf-8"
        )
        if not task.may_fail:
            raise TieboutError(cause) from None
        _write_failure(output, cause)
        return Outcome([output], cause, passing=task.kind in PASSING_KINDS)
    if result is not None:
        result.write(output)
        lines = [f"Warning ({item.code}, {item.severity}): {item.text}\n" for item in distinct(result.warnings)]
        log.write_text("".join(lines) + whole_lists(result.messages()), encoding="utf-8")
    return Outcome(written)


def _write_failure(output: Path, cause: str) -> None:
    """In the result's place, which may be a file or a folder."""
    with atomic(output) as draft:
        if not output.suffix:
            draft.mkdir()
        path = draft if output.suffix else draft / "failure.json"
        path.write_text(json.dumps({"failure": cause}), encoding="utf-8")
