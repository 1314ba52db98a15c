"""Run one task as a job: write its result, or why there is none, and then its receipt."""

import gc
import json
import os
import sys
import time
import traceback
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from tiebout.engine.files import atomic
from tiebout.engine.orders import Order
from tiebout.engine.provenance import (
    LIBRARY,
    SHORT,
    Provenance,
    call_of,
    file_state,
    hashes_by_name,
    installed_version,
    sha256,
)
from tiebout.engine.receipts import Receipt, is_unchanged, quoted_hash, read_receipt, receipt_path, written_hashes
from tiebout.engine.running import Store, call, stage_function
from tiebout.engine.tasks import Job, Task, task_from_json
from tiebout.engine.tidying import bring_back, kept_logs, remove_files, unedited_copies
from tiebout.errors import InputError, TieboutError, unexpected, whole_lists
from tiebout.warnings import distinct

UNDER_CONDA = "TIEBOUT_UNDER_CONDA"  # scripts/stage.py sets it
RECEIPT_WAIT = 60  # seconds, for a shared file system to show another node's file
# What may go away by itself. The tables are among these because they are checked against more than their own settings.
TRANSIENT_KINDS = ("retrieved", "tables")


class Outcome(NamedTuple):
    """The files and folders that a stage wrote, and why it failed if it did."""

    written: list[Path]
    failure: str | None = None
    transient: bool = False


def run_job(job: Job, code_at_start: dict[str, str]) -> int:
    """Carry out a job's order, and return the exit code.

    `code_at_start` is the state of the library's files before this process imported them.
    """
    name, log = job.rule, Path(job.log)
    try:
        order = Order.read(job.order)
        task = task_from_json(order.task)
        name = f"{job.rule} ({task.subject})" if task.subject else job.rule
        log.write_text("")
        _run(task, order, job, code_at_start)
        for path in map(Path, job.outputs[1:]):
            if not path.suffix:
                path.mkdir(parents=True, exist_ok=True)  # Snakemake wants every output, even of a recorded failure
        gc.freeze()
    except (TieboutError, OSError, MemoryError) as error:
        message = f"Error in {name}: {str(error) or 'out of memory'}\n"
        with suppress(OSError):
            log.write_text(message + log.read_text(encoding="utf-8"), encoding="utf-8")
        print(message, file=sys.stderr)
        return 1
    return 0


def _run(task: Task, order: Order, job: Job, code_at_start: dict[str, str]) -> None:
    """The receipt is of what this job really read and ran, which may have changed since the run was planned."""
    results, log, clocks = Path(order.results), Path(job.log), (time.perf_counter(), time.process_time())
    parents = {parent.output: _receipt_of(parent, results) for parent in task.parents()}
    read = {path: sha256(path) for path in task.files if path.exists()}

    def provenance() -> Provenance:
        return Provenance(
            call=call_of(task),
            code={name: _hash_as_loaded(name, code_at_start) for name in order.code},
            libraries={name: installed_version(name) for name in order.libraries},
            files=hashes_by_name(filter(read.get, task.files), read.__getitem__),
            parents=written_hashes(parents),
            quoted=quoted_hash(read_receipt(receipt_path(results, output)) for output in task.quotes),
        )

    earlier = read_receipt(receipt_path(results, task.output))
    if earlier and not order.forcing.covers(job.rule, job.outputs) and earlier.holds_for(provenance()):
        bring_back(earlier, results)
        if not earlier.altered_files(results):
            return

    stage_function(task)
    gc.freeze()
    gc.enable()
    failures = {output: receipt.failure for output, receipt in parents.items() if receipt.failure}
    outcome = _attempt(task, Store(results, failures), job)

    for path, then in read.items():
        if not is_unchanged(path, then):
            raise InputError(f"{path} changed while it was being read. Run again.")
    files = [file for path in outcome.written for file in (sorted(path.iterdir()) if path.is_dir() else [path])]
    if earlier:
        remove_files([*set(unedited_copies(earlier, results)) - set(files), *kept_logs(earlier, results)], results)
    receipt = Receipt(
        written={file.relative_to(results).as_posix(): sha256(file) for file in files},
        provenance=provenance(),
        read={str(path): digest for path, digest in read.items()},
        logs=[log.relative_to(results).as_posix()],
        failure=outcome.failure,
        transient=outcome.transient,
        under_conda=UNDER_CONDA in os.environ,
        megabytes=_peak_megabytes(),
        seconds=round(time.perf_counter() - clocks[0], 2),
        cpu_seconds=round(time.process_time() - clocks[1], 2),
    )
    receipt.write(results, task.output)


def _hash_as_loaded(name: str, code_at_start: dict[str, str]) -> str:
    """Nobody can say which version of a file was loaded if it was edited meanwhile, so that matches no version."""
    with suppress(OSError):
        digest = sha256(LIBRARY / name)[:SHORT]
        if file_state(LIBRARY / name) == code_at_start.get(name):
            return digest
    return "edited during the job"


def _receipt_of(task: Task, results: Path) -> Receipt:
    deadline = time.monotonic() + RECEIPT_WAIT
    while time.monotonic() < deadline:
        receipt = read_receipt(receipt_path(results, task.output))
        if receipt and not receipt.altered_files(results):
            return receipt
        time.sleep(0.5)
    raise InputError(f"{results / task.output} changed during the run. Run again.")


def _attempt(task: Task, store: Store, job: Job) -> Outcome:
    """Call the stage and write its result. The log gets its warnings, or the cause of its failure."""

    def progress(items: Iterable, total: int) -> Iterable:
        """A bar in Snakemake's or the cluster's log, once a job has run for ten seconds."""
        from tqdm import tqdm

        return tqdm(items, f"{job.rule} ({task.subject})", total, delay=10, mininterval=10, unit=" regions")

    output, log = store.folder / task.output, Path(job.log)
    output.parent.mkdir(parents=True, exist_ok=True)
    written = [output]
    facilities: dict[str, Any] = {"output": output, "results": store.folder, "written": written}
    try:
        result = call(task, store, threads=job.threads, progress=progress, **facilities)
    except (OSError, MemoryError):
        raise  # the job fails, and a cluster tries it again with more memory
    except Exception as error:
        on_purpose = isinstance(error, TieboutError)
        cause = str(error) if on_purpose else unexpected(error, log.relative_to(store.folder).as_posix())
        details = whole_lists([cause]) if on_purpose else traceback.format_exc()
        log.write_text(f"Error: {cause}\n{details}", encoding="utf-8")
        if not task.may_fail:
            raise TieboutError(cause) from None
        _write_failure(output, cause)
        return Outcome([output], cause, transient=not on_purpose or task.kind in TRANSIENT_KINDS)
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


def _peak_megabytes() -> float | None:
    """Snakemake cannot see the memory of a job that a warm process ran."""
    with suppress(OSError):
        for line in Path("/proc/self/status").read_text().splitlines():
            if line.startswith("VmHWM:"):
                return round(int(line.split()[1]) / 1024, 1)
    return None
