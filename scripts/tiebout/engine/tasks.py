"""A task is one call of a stage's function. The workflow makes each a job, and the Python API runs them in turn."""

import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple


@dataclass(frozen=True, eq=False)
class Task:
    """The keys of `inputs`, `settings` and `context` are the function's arguments.

    `kind` and `subject` say what the result is, as in 'welfare' of 'cleaner_air'. `output` is its path below the
    results. `context` is passed like `settings`, but cannot change the result, and so never reruns the task. It reads
    for itself the outputs of the tasks in `after`, and the `files` outside the results. `modules` are those that it
    imports by name. It reports on the receipts of the outputs in `quotes`, so it runs again when their provenance
    changes, even if their bytes do not. If it `may_fail`, its failure is recorded in its result's place, and the run
    goes on.
    """

    function: str
    kind: str
    subject: str
    output: str
    inputs: Mapping[str, "Source"] = field(default_factory=dict)
    settings: Mapping[str, Any] = field(default_factory=dict)
    context: Mapping[str, Any] = field(default_factory=dict)
    after: Sequence["Task"] = ()
    files: Sequence[Path] = ()
    modules: Sequence[str] = ()
    quotes: Sequence[str] = ()
    may_fail: bool = True

    def imports(self) -> list[str]:
        """What can be loaded before it runs. Loading is the whole work of a task that compiles."""
        return [self.function.rpartition(".")[0], *([] if self.kind == "compiled" else self.modules)]

    def parents(self) -> list["Task"]:
        """The tasks that must finish before this one."""
        return [*(task for source in self.inputs.values() for task in _members(source)), *self.after]


class Job(NamedTuple):
    """What a rule's command says of one job: the path of its `order`, and what only Snakemake knows."""

    order: str
    threads: int
    log: str
    outputs: list[str]

    @classmethod
    def of(cls, words: Sequence[str]) -> "Job":
        order, threads, log, *outputs = words
        return cls(order, int(threads), log, outputs)

    @property
    def rule(self) -> str:
        """Each rule's logs go by its name, before any module renames it."""
        return self.log.rpartition("logs/")[2].partition("/")[0].removesuffix(".log")


# One result, a list of results, or the fields of a dataclass of results.
Source = Task | list[Task] | dict[str, Task]


def _members(source: Source) -> list[Task]:
    if isinstance(source, Task):
        return [source]
    return source if isinstance(source, list) else list(source.values())


def with_ancestors(tasks: Iterable[Task]) -> list[Task]:
    """Each task once, after all those that it reads."""
    ordered: dict[str, Task] = {}

    def visit(task: Task) -> None:
        if task.output not in ordered:
            for parent in task.parents():
                visit(parent)
            ordered[task.output] = task

    for task in tasks:
        visit(task)
    return list(ordered.values())


def task_as_json(task: Task) -> str:
    """What a job needs to know of its task."""

    def plain(value: Any) -> Any:
        if isinstance(value, Task):
            return {"task": [value.function, value.kind, value.subject, value.output]}
        return str(value) if isinstance(value, Path) else value.model_dump(mode="json")

    return json.dumps(vars(task), default=plain)


def task_from_json(text: str) -> Task:
    """Its parents have no inputs of their own, and its settings are plain data."""

    def source(stored: Any) -> Any:
        if isinstance(stored, list):
            return [source(item) for item in stored]
        return Task(*stored["task"]) if "task" in stored else {key: source(item) for key, item in stored.items()}

    stored = json.loads(text)
    inputs = {name: source(item) for name, item in stored["inputs"].items()}
    return Task(
        **stored | {"inputs": inputs, "after": source(stored["after"]), "files": list(map(Path, stored["files"]))}
    )
