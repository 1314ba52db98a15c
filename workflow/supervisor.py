"""Join the library's tasks to Snakemake's jobs: what each job reads, why it runs, and how a run begins and ends."""

import atexit
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from subprocess import CalledProcessError
from typing import Any

from events import Events
from snakemake.exceptions import WorkflowError

from tiebout.engine import warm
from tiebout.engine.files import lists_note, remove
from tiebout.engine.freshness import Freshness, compilations
from tiebout.engine.memo import Memo
from tiebout.engine.provenance import Cause, installed_version
from tiebout.engine.receipts import receipt_path
from tiebout.engine.tasks import Request, Task, task_as_json, with_ancestors
from tiebout.engine.tidying import READ_AHEAD, SHOWN, files_of, remove_files, tidy, unplanned_files
from tiebout.errors import InputError, TieboutError
from tiebout.report.plan import Run
from tiebout.report.terminal import closing_words
from tiebout.tables.downloads import fetched

LISTS = "logs/lists.txt"  # the whole of any list that an error's message cuts short


@contextmanager
def plain_errors(events: Events, results: Path) -> Iterator[None]:
    """Stop the run with the error's own words, and no traceback."""
    try:
        yield
    except (TieboutError, OSError) as error:
        text = str(error) + lists_note(getattr(error, "problems", []), results / LISTS)
        events.send("error", text=text)
        raise WorkflowError(text) from None


def in_warm_process(
    rule: str, output: Any, params: Any, wildcards: Any, threads: int, resources: Any, log: Any
) -> bool:
    """Whether a warm process did this job. It raises if the job failed there."""
    request = Request(
        f"{rule} ({', '.join(wildcards)})", log=log[0], outputs=list(output), threads=threads, **params.request
    )
    exit_code = warm.handed_over(request, dict.fromkeys(("TMPDIR", "TMP", "TEMP"), resources.tmpdir))
    if exit_code:
        raise CalledProcessError(exit_code, request.name)
    return exit_code == 0


class RunSupervisor:
    """`tasks` are by the path of the first output. `pins` are the libraries' versions, if jobs run under conda."""

    def __init__(self, run: Run, memo: Memo, events: Events, pins: dict[str, str] | None) -> None:
        self.run, self.memo, self.events, self.pins = run, memo, events, pins
        self.tasks: dict[str, Task] = {}
        for task in with_ancestors(run.targets):
            for item in (*compilations(task, memo), task):
                self.tasks[self.path_of(item)] = item

    @cached_property
    def freshness(self) -> Freshness:
        """Which results are current. It is judged on first use, so never inside a cluster's job."""
        version_of = self.pins.__getitem__ if self.pins else installed_version
        with plain_errors(self.events, self.run.results):
            freshness = Freshness(self.tasks.values(), self.run.results, self.memo, version_of)
        self.memo.save()
        return freshness

    # What the rules ask.

    def path_of(self, task: Task) -> str:
        """The path by which Snakemake knows the task's job."""
        return str(self.run.results / task.output)

    def inputs(self, path: str, *, with_compilations: bool) -> list[str]:
        """Compiled code is needed only by a job that may run."""
        if path not in self.tasks:
            raise WorkflowError(f"No study of this run asks for {path}.")
        task = self.tasks[path]
        may_run = with_compilations and task.output not in self.freshness.settled
        needed = [*compilations(task, self.memo), *task.parents()] if may_run else task.parents()
        return list(map(self.path_of, needed))

    def request(self, path: str) -> dict[str, Any]:
        """The fields of a `Request` that Snakemake does not know itself."""
        if path not in self.tasks:
            raise WorkflowError("tiebout's outputs cannot take a prefix or be renamed. Set 'results' in its config.")
        task = self.tasks[path]
        needs = self.memo.dependencies(task)
        return {
            "task": task_as_json(task),
            "code": needs.files,
            "libraries": needs.libraries,
            "results": str(self.run.results),
        }

    # What Snakemake asks. `snakemake_internals.Supervisor` says when.

    def owns(self, path: str) -> bool:
        return path in self.tasks

    def cause_to_run(self, path: str) -> Cause | None:
        return self.freshness.causes.get(self.tasks[path].output)

    def job_finished(self, path: str) -> None:
        task = self.tasks[path]
        self.freshness.note_finished(task)
        receipt = self.freshness.receipt(task)
        if receipt and warm.is_available():
            warm.correct_benchmark(self.run.results / receipt.logs[-1], receipt.megabytes, receipt.cpu_seconds)

    def is_needless(self, path: str) -> bool:
        return self.freshness.settle_without_running(self.tasks[path])

    def refuse_touch(self) -> None:
        with plain_errors(self.events, self.run.results):
            raise InputError(
                "tiebout goes by the content of files and not by their dates, "
                "so leave out --touch and let it rerun what the edit has changed."
            )

    def run_starts(self, *, jobs_are_local: bool) -> None:
        """A user's tables are checked against the whole study before any job, even when they are cached."""
        if jobs_are_local and not self.pins:
            warm.start()
        else:
            warm.shun()
        with plain_errors(self.events, self.run.results):
            remove(self.run.results / READ_AHEAD)  # a killed run's
            atexit.register(shutil.rmtree, (self.run.results / READ_AHEAD).resolve(), ignore_errors=True)
            for name, study in self.run.studies.items():
                if not study.source:
                    self._check(name)
            tidy(self.run.results, self.run.studies, self.tasks.values(), self.freshness.settled)
        self.events.send("started")

    def run_ended(self, paths: list[str], *, ran_jobs: bool) -> None:
        """Give the findings if the run reached the report, and fail if any target rests on a failure."""
        if ran_jobs:
            self._bring_back_what_is_current()
            self.memo.save()
        tasks = [self.tasks[path] for path in paths]
        receipts = [self.freshness.settled.get(task.output) or self.freshness.receipt(task) for task in tasks]
        failures = list(dict.fromkeys(receipt.failure for receipt in receipts if receipt and receipt.failure))
        if self._report_is_among(paths) and Path(self.path_of(self.run.targets[0])).exists():
            text = closing_words(self.run.results)
        else:
            text = "\n".join(f"Failed: {cause}" for cause in failures)
        self.events.send("finished", text=text, failures=failures)
        if text and not self.events.path and (ran_jobs or failures):
            print(text, file=sys.stderr)
        if failures:
            raise WorkflowError("Not everything could be answered. The rest is finished.")

    def delete_the_rest(self, paths: list[str], *, dry_run: bool) -> None:
        """Snakemake deletes the rules' outputs. These jobs also wrote tables, figures, logs and receipts."""
        results, is_whole_run = self.run.results, self._report_is_among(paths)
        tasks = self.tasks.values() if is_whole_run else [self.tasks[path] for path in paths]
        files = [file for task in tasks for file in files_of(receipt_path(results, task.output), results)]
        if is_whole_run:
            files += [*unplanned_files(results, self.run.studies, tasks), results / LISTS]
        if dry_run:
            for file in filter(Path.exists, files):
                print(f"Would delete {file}", file=sys.stderr)
        else:
            remove_files(files, results)

    def _check(self, name: str) -> None:
        """The warm process tries first, as it has the libraries loaded. An error is found again here, to show it."""
        study, results = self.run.studies[name], self.run.results
        reads = [task for task in self.run.plans[name].data() if task.kind == "tables"]
        stored = {task.subject: results / task.output for task in reads if task.output in self.freshness.settled}
        arguments: dict[str, Any] = {"study": study, "folder": self.run.folders[name], "downloads": self.run.downloads}
        # Under conda the jobs have other libraries, and so must read for themselves.
        arguments |= {"stored": stored, "keep_in": None if self.pins else results}
        for task in reads:
            if task.subject not in stored:  # here, where progress can be shown
                settings = study.variant(task.subject).table_settings().under(self.run.folders[name])
                fetched(settings, self.run.downloads, self._show_download if self.events.path else None)
        task = Task("tiebout.study.stages.check_study", "check", name, "", settings=arguments)
        if warm.handed_over(Request(name, task_as_json(task), [], [], str(results), "", [], 1)) != 0:
            from tiebout.study.stages import check_study

            check_study(**arguments)

    def _report_is_among(self, paths: list[str]) -> bool:
        return self.path_of(self.run.targets[0]) in paths

    def _bring_back_what_is_current(self) -> None:
        """What was set aside may be right after all, though this run did not ask for it."""
        unsettled = [task for task in self.tasks.values() if task.output not in self.freshness.settled]
        if any(task.kind in SHOWN for task in unsettled):
            for task in unsettled:
                self.freshness.settle_without_running(task)

    def _show_download(self, name: str, received: int, size: int | None) -> None:
        self.events.send("download", name=name, received=received, size=size)
