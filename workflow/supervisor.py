"""Join the library's tasks to Snakemake's jobs (docs/architecture.md, "From tasks to jobs").

Snakemake goes by dates, and the receipts know better. So every input of a current result is marked as ancient, and the
order of any other is an output of the rule `prepare`, which makes its job start.
"""

import json
import os
import re
import socket
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path

from command_line import forcing, is_dry_run, only_looks
from events import Events
from snakemake.exceptions import WorkflowError
from snakemake.io import ancient

from tiebout.engine import warm
from tiebout.engine.files import lists_note, remove
from tiebout.engine.freshness import Freshness, compilations
from tiebout.engine.launcher import LOCKED_VARIABLE, RUN_VARIABLE, lock
from tiebout.engine.memo import Memo
from tiebout.engine.orders import Forcing, Order, issue
from tiebout.engine.provenance import hash_of
from tiebout.engine.tasks import Task, task_as_json, with_ancestors
from tiebout.engine.tidying import LISTS, READ_AHEAD, set_aside
from tiebout.errors import TieboutError, listing
from tiebout.report.plan import Run
from tiebout.report.terminal import closing_words

PREPARE = "tiebout.study.preparing.prepare"
MOST_CAUSES = 20  # that a run lists


@contextmanager
def plain_errors(events: Events, results: Path) -> Iterator[None]:
    """Stop the run with the error's own words, and no traceback."""
    try:
        yield
    except (TieboutError, OSError) as error:
        text = str(error) + lists_note(getattr(error, "problems", []), results / LISTS)
        events.send("error", text=text)
        raise WorkflowError(text) from None


def stage_command(root: Path) -> str:
    """Its paths are in the environment, so that moving the project or its Python changes no rule."""
    os.environ["TIEBOUT_PYTHON"], os.environ["TIEBOUT_STAGE"] = sys.executable, str(root / "scripts" / "stage.py")
    os.environ["TIEBOUT_OUTER_CONDA"] = os.environ.get("CONDA_PREFIX", "")
    client = (
        '"%TIEBOUT_PYTHON%" -I -S "%TIEBOUT_STAGE%"'
        if os.name == "nt"
        else 'exec "$TIEBOUT_PYTHON" -I -S "$TIEBOUT_STAGE"'
    )
    return client + " {input.order:q} {threads} {log:q} {output:q}"


class Supervisor:
    """`stages` are the run's tasks, by the path of their first output, and `tasks` adds those that compile code.

    `pins` are the libraries' versions under conda. The `orders` and the marks of the jobs that only get things ready
    are in a folder that is safe to delete.
    """

    def __init__(self, run: Run, memo: Memo, events: Events, pins: dict[str, str]) -> None:
        self.run, self.memo, self.events, self.pins = run, memo, events, pins
        self.orders = Path(".snakemake", "orders", hash_of(run.results.as_posix())[:8])
        self.prepared = (self.orders / "prepared").as_posix()
        self.forcing = forcing(sys.argv[1:])
        self.stages = {self.path_of(task): task for task in with_ancestors(run.targets)}
        compiled = (item for task in self.stages.values() for item in compilations(task, memo))
        self.tasks = {self.path_of(task): task for task in compiled} | self.stages
        self._asked: set[str] = set()  # the paths that Snakemake's targets need
        self._active: set[str] = set()  # those whose jobs must start

    def path_of(self, task: Task) -> str:
        """The path by which Snakemake knows the task's job."""
        if task.kind == "compiled":
            return (self.orders / "compiled" / task.subject).as_posix()
        return (self.run.results / task.output).as_posix()

    def order_of(self, path: str) -> str:
        return (self.orders / f"{self.tasks[path].output if path in self.tasks else 'prepared'}.order").as_posix()

    def inputs(self, path: str, patterns: dict[str, list[str]]) -> dict[str, list[str]]:
        """A job's order and its parents, by the names under which its rule has the `patterns` of their paths."""
        if path not in self.tasks:
            raise WorkflowError(f"No study of this run asks for {path}.")
        self._asked.add(path)
        task, named = self.tasks[path], {name: list[str]() for name in patterns}
        for parent in dict.fromkeys(map(self.path_of, task.parents())):
            name = next((name for name, own in patterns.items() if _matcher(*own).fullmatch(parent)), None)
            if name is None:
                raise WorkflowError(f"{path} is made from {parent}, which is not among its rule's inputs.")
            named[name].append(self._as_input(parent))
        order = self.order_of(path) if path in self._active else ancient(self.order_of(path))
        compiled = [self._as_input(self.path_of(item)) for item in compilations(task, self.memo)]
        return {"order": [order], **named, "compiled": compiled}

    def _as_input(self, path: str) -> str:
        """The date of a current result must start nothing. But if the user forces its job, those below must follow."""
        return path if path in self._active or self.forcing else ancient(path)

    def new_orders(self) -> list[str]:
        return sorted(map(self.order_of, self._active))

    def start(self) -> None:
        """Take the lock, judge the receipts and write the orders. On a cluster's node, all that has been done."""
        if not _is_main_process(self.orders.name):
            warm.shun()
            return
        is_looking, results = only_looks(sys.argv[1:]), self.run.results.resolve()
        if not is_looking:
            _hold(results)
        freshness = Freshness(self.tasks.values(), self.run.results, self.memo, self.pins)
        self._active = self._must_start(freshness)
        if not (is_looking and _is_in_use(results)):
            self._write_orders(freshness)
        self.memo.save()
        if is_dry_run(sys.argv[1:]) or not is_looking:
            causes = {task.output: freshness.causes.get(task.output) for task in self.stages.values()}
            print(_explanation(causes), end="", file=sys.stdout if is_looking else sys.stderr)
        if is_looking:
            return
        if self.forcing:  # any job may start, and Snakemake then deletes its outputs
            set_aside(self.run.results, freshness.settled, keep=True)
        if self._active or self.forcing:
            warm.start()  # it loads while Snakemake plans
        else:
            self.events.send("finished", text=closing_words(self.run.results), failures=[])

    def _must_start(self, freshness: Freshness) -> set[str]:
        """The paths of the results that are not current, and of all that are made from them.

        A failure that is on record must fail the run again, and Snakemake calls no hook unless some job starts. Code is
        compiled only for a job that may need it.
        """
        answered = {output for output, receipt in freshness.settled.items() if not receipt.failure}
        unanswered = [task for task in self.stages.values() if task.output not in answered]
        needed = (item for task in unanswered for item in compilations(task, self.memo))
        active = {self.path_of(task) for task in (*unanswered, *needed) if task.output not in answered}
        for path, task in self.stages.items():
            if not active.isdisjoint(map(self.path_of, [*task.parents(), *compilations(task, self.memo)])):
                active.add(path)
        return active

    def _order(self, task: Task, forced: Forcing) -> str:
        needs = self.memo.dependencies(task)
        return Order(task_as_json(task), needs.files, needs.libraries, str(self.run.results), forced).text()

    def _write_orders(self, freshness: Freshness) -> None:
        """Those of the current results, and that of `prepare`, which holds the rest."""
        orders = {path: self._order(task, self.forcing) for path, task in self.tasks.items()}
        issue({self.order_of(path): text for path, text in orders.items() if path not in self._active})
        for path in (self.prepared, *self.tasks.keys() - self.stages.keys()):
            _mark(path)
        tables = {
            name: [task for task in plan.data() if task.kind == "tables"] for name, plan in self.run.plans.items()
        }
        context = {
            "studies": self.run.studies,
            "folders": self.run.folders,
            "remotes": [
                remote
                for name, plan in self.run.plans.items()
                if plan.planner.builder and any(self.path_of(task) in self._active for task in tables[name])
                for remote in self.run.remotes(plan.study)
            ],
            "downloads": self.run.downloads,
            "stored": {
                name: {task.subject: self.path_of(task) for task in own if task.output in freshness.settled}
                for name, own in tables.items()
            },
            "planned": [task.output for task in self.stages.values()],
            "active": [task.output for path, task in self.stages.items() if path in self._active],
            "orders": {self.order_of(path): orders[path] for path in self._active},
            "events": self.events.path,
        }
        task = Task(PREPARE, "prepared", "", "logs/prepared.json", context=context, may_fail=False)
        # Snakemake passes over an input that has the same checksum as before, so this one always has the time.
        order = json.loads(self._order(task, Forcing(everything=True))) | {"issued": time.time()}
        issue({self.order_of(self.prepared): json.dumps(order)})

    def clean_up(self) -> Freshness:
        """What was set aside may be right after all, though this run did not come to it."""
        remove(self.run.results / READ_AHEAD)
        freshness = Freshness(self.tasks.values(), self.run.results, self.memo, self.pins, restore=True)
        self.memo.save()
        return freshness

    def finish(self) -> None:
        """Give the findings. The run succeeds only if its jobs' receipts are current, and no target holds a failure."""
        freshness = self.clean_up()
        asked = {path: task for path, task in self.stages.items() if path in self._asked}
        # Options such as --until leave some of those out.
        ended = [
            task for path, task in asked.items() if path in self.events.started or task.output in freshness.settled
        ]
        stale = [task.output for task in ended if task.output in freshness.outdated]
        if stale:
            text = (
                f"These results are not current, though their jobs have ended: {listing(stale, 3)}. A job was lost, an "
                "input changed during the run, or Snakemake was given --touch, which cannot work here. Run again."
            )
            self.events.send("error", text=text)
            raise WorkflowError(text)

        receipts = [freshness.settled.get(task.output) or freshness.receipt(task) for task in ended]
        failures = list(dict.fromkeys(receipt.failure for receipt in receipts if receipt and receipt.failure))
        if self.run.targets[0] in ended:  # the report
            text = closing_words(self.run.results)
        else:
            pages = [self.run.results.resolve() / "papers" / task.subject for task in ended if task.kind == "paper"]
            lines = [
                *(f"Failed: {cause}" for cause in failures),
                *(f"The page is {page / 'index.html'}" for page in pages),
            ]
            text = "\n".join(lines)
        self.events.send("finished", text=text, failures=failures)
        if self.events.path:
            _cancel_timers()
        elif text:
            print(text, file=sys.stderr)
        if failures:
            raise WorkflowError("Not everything could be answered. The rest is finished.")


def _cancel_timers() -> None:
    """Python would wait up to a second for those that pace the start of jobs, though no job is left."""
    for thread in threading.enumerate():
        if isinstance(thread, threading.Timer):
            thread.cancel()


@cache
def _matcher(*patterns: str) -> re.Pattern:
    """It matches any path that one of these patterns of wildcards gives."""
    return re.compile("|".join("[^/]+".join(map(re.escape, re.split(r"\{\w+\}", pattern))) for pattern in patterns))


def _is_main_process(run: str) -> bool:
    """A cluster starts another Snakemake for each job, which inherits the variable that this one sets."""
    this_process = f"{socket.gethostname()} {os.getpid()}"
    owner, *runs = os.environ.get(RUN_VARIABLE, "").split("|")  # a workflow may import this one for several runs
    if owner != this_process and run in runs:
        return False
    os.environ[RUN_VARIABLE] = "|".join([this_process, *(runs if owner == this_process else ()), run])
    return True


@cache
def _hold(results: Path) -> None:
    """Until this process ends, unless `tiebout run` holds the lock for it."""
    if os.environ.pop(LOCKED_VARIABLE, None) != str(results):
        lock(results)


def _is_in_use(results: Path) -> bool:
    """Whether another run is reading these orders."""
    if os.environ.get(LOCKED_VARIABLE) == str(results) or not (results / ".lock").exists():
        return False
    try:
        for handle in lock(results):
            os.close(handle)
    except TieboutError:
        return True
    return False


def _mark(path: str) -> None:
    """An empty output that is there, and older than any order. A missing one would start the jobs below it."""
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).touch()
    os.utime(path, (1, 1))


def _explanation(causes: dict[str, str | None]) -> str:
    """Each cause, with the first output that has it. Snakemake's own reason for a job is only that its order is new."""
    outputs: dict[str, list[str]] = {}
    for output, cause in causes.items():
        if cause:
            outputs.setdefault(cause, []).append(output)
    lines = [
        f"    {first}{f' and {len(more)} more' if more else ''}: {cause}\n" for cause, (first, *more) in outputs.items()
    ]
    return "".join(["Out of date, with all that is made from them:\n", *lines[:MOST_CAUSES]]) if lines else ""
