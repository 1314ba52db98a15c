"""Call a task's function, on results that are held in memory or stored in a folder."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from importlib import import_module
from pathlib import Path
from types import NoneType
from typing import Any, TypeVar, get_args, get_type_hints

from pydantic import TypeAdapter

from tiebout.engine.records import Record
from tiebout.engine.results import Result
from tiebout.engine.tasks import Source, Task, with_ancestors
from tiebout.errors import TieboutError

R = TypeVar("R", bound=Result)


class Store:
    """Results by task. Those that are not in memory are read from `folder`. `failures` has causes, by output."""

    def __init__(self, folder: Path = Path(), failures: Mapping[str, str] | None = None) -> None:
        self.folder, self.failures = folder, failures or {}
        self.held: dict[str, Result] = {}
        self._records: dict[str, Record] = {}

    def require(self, task: Task) -> None:
        """A task that needs a failed one fails for the same cause."""
        if task.output in self.failures:
            raise TieboutError(self.failures[task.output])

    def result(self, task: Task, kind: type[R]) -> R:
        """A task's result, as the type `kind`. Raises the task's own cause if it failed."""
        self.require(task)
        held = self.held.get(task.output)
        if isinstance(held, kind):
            return held
        if task.output not in self._records:
            self._records[task.output] = Record.read(self.folder / task.output)
        return kind.of(self._records[task.output])

    def compute(self, target: Task) -> list[Result]:
        """Run in memory whatever `target` still needs. Returns every result on the way, ending with its own."""
        tasks = with_ancestors([target])
        for task in tasks:
            if task.output not in self.held:
                self.held[task.output] = call(task, self)
        return [self.held[task.output] for task in tasks]


@dataclass(frozen=True)
class Finished:
    """Results of any kind, for a stage that reports on many. Failed tasks are seen only by `failures`."""

    tasks: list[Task]
    store: Store

    def by_subject(self, type_: type[R]) -> dict[str, R]:
        """The results of the tasks that did not fail, by the name of their specification, scenario or variant."""
        return {task.subject: self.store.result(task, type_) for task in self._answered()}

    def failures(self) -> dict[str, str]:
        causes = self.store.failures
        return {task.subject: causes[task.output] for task in self.tasks if task.output in causes}

    def _answered(self) -> list[Task]:
        return [task for task in self.tasks if task.output not in self.store.failures]

    def each(self, kind: str, type_: type[R]) -> dict[str, R]:
        return replace(self, tasks=[task for task in self.tasks if task.kind == kind]).by_subject(type_)

    def batches(self, kind: str, subject: str, type_: type[R]) -> list[R]:
        """The results of one piece of work that was split into several jobs."""
        return [
            self.store.result(task, type_) for task in self._answered() if (task.kind, task.subject) == (kind, subject)
        ]


def stage_function(task: Task) -> Callable[..., Any]:
    module, _, name = task.function.rpartition(".")
    return getattr(import_module(module), name)


def call(task: Task, store: Store, **facilities: Any) -> Any:
    """Each argument takes the type that the function declares. `facilities` go only to a function that names them.

    The function returns a `Result`, or nothing if it writes its own output.
    """
    function = stage_function(task)
    hints = get_type_hints(function)
    for parent in task.after:
        store.require(parent)
    arguments = {name: _loaded(source, hints[name], store) for name, source in task.inputs.items()}
    for name, value in {**task.settings, **task.context}.items():
        arguments[name] = TypeAdapter(hints[name]).validate_python(value)
    return function(**arguments, **{name: value for name, value in facilities.items() if name in hints})


def _loaded(source: Source, hint: Any, store: Store) -> Any:
    if NoneType in get_args(hint):
        hint = get_args(hint)[0]
    if isinstance(source, Task):
        return store.result(source, hint)
    if isinstance(source, dict):
        parts = get_type_hints(hint)
        return hint(**{name: store.result(task, parts[name]) for name, task in source.items()})
    if hint is Finished:
        return Finished(source, store)
    return [store.result(task, get_args(hint)[0]) for task in source]
