"""Decide which results still belong to the present inputs, before a run and as each of its jobs ends."""

from collections.abc import Callable, Iterable
from pathlib import Path

from tiebout.engine.memo import Memo
from tiebout.engine.provenance import Cause, Provenance, call_of, hashes_by_name, installed_version
from tiebout.engine.receipts import Receipt, quoted_hash, read_receipt, receipt_path, written_hashes
from tiebout.engine.tasks import Task
from tiebout.engine.tidying import bring_back
from tiebout.errors import listing


class Freshness:
    """The state of a run's `tasks`, each of which comes after its parents.

    A task is *settled* once its result is known to be current. Any other either has a cause of its own to run, or
    waits to see what its parents write. `version_of` gives the version of a library that the jobs will use.
    """

    def __init__(
        self, tasks: Iterable[Task], results: Path, memo: Memo, version_of: Callable[[str], str] = installed_version
    ) -> None:
        self.results, self._memo, self._version_of = results, memo, version_of
        self.settled: dict[str, Receipt] = {}
        self.causes: dict[str, Cause] = {}
        for task in tasks:
            receipt = self.receipt(task)
            cause = self._outdated(task, receipt) or self._unusable(receipt)
            if cause:
                self.causes[task.output] = cause
            elif receipt and self._has_settled_parents(task):
                self.settled[task.output] = receipt

    def receipt(self, task: Task) -> Receipt | None:
        return read_receipt(receipt_path(self.results, task.output))

    def note_finished(self, task: Task) -> None:
        """Take in the new receipt of a job that has just run."""
        receipt = self.receipt(task)
        if receipt and self._has_settled_parents(task) and not self._outdated(task, receipt):
            self.settled[task.output] = receipt
        else:
            self.settled.pop(task.output, None)

    def settle_without_running(self, task: Task) -> bool:
        """Whether the task's result is still right, now that its parents have run. If so, it is put back in place."""
        self.settled.pop(task.output, None)
        receipt = self.receipt(task)
        if receipt is None or not self._has_settled_parents(task) or self._outdated(task, receipt):
            return False
        bring_back(receipt, self.results)
        if self._unusable(receipt):
            return False
        self.settled[task.output] = receipt
        return True

    def _has_settled_parents(self, task: Task) -> bool:
        return all(parent.output in self.settled for parent in task.parents())

    def _outdated(self, task: Task, receipt: Receipt | None) -> Cause | None:
        """How the result's provenance differs from today's. Parents that have yet to run are not held against it."""
        if receipt is None:
            return Cause("not computed yet", "Not computed yet")
        if receipt.provenance is None:
            return Cause("the code changed", "Computed by an earlier release of tiebout")
        now = self._provenance(task)
        cause = now.own_change_since(receipt.provenance)
        if cause is None and self._has_settled_parents(task):
            return now.inherited_change_since(receipt.provenance)
        return cause

    def _unusable(self, receipt: Receipt | None) -> Cause | None:
        if receipt is None:
            return None
        if receipt.transient:
            return Cause("it failed last time", f"Failed last time: {receipt.failure}")
        altered = receipt.altered_files(self.results, self._memo.digest)
        if altered:
            return Cause("an output is missing or edited", f"Missing or edited output: {listing(altered, 3)}")
        return None

    def _provenance(self, task: Task) -> Provenance:
        needs = self._memo.dependencies(task)
        outputs = [parent.output for parent in task.parents()]
        return Provenance(
            call=call_of(task),
            code={name: self._memo.code[name] for name in needs.files},
            libraries={name: self._version_of(name) for name in needs.libraries},
            files=hashes_by_name(filter(Path.exists, task.files), self._memo.digest),
            parents=written_hashes({output: self.settled[output] for output in outputs if output in self.settled}),
            quoted=quoted_hash(map(self.settled.get, task.quotes)),
        )


def compilations(task: Task, memo: Memo) -> list[Task]:
    """The tasks that put in numba's cache the compiled code which this one loads."""
    if task.kind == "compiled":
        return []
    tasks = []
    for module in memo.dependencies(task).kernels:
        package = "_".join(part for part in module.split(".")[1:-1] if part != "models")
        tasks.append(
            Task(
                "tiebout.numerics.compiled.compile_kernels",
                "compiled",
                package,
                f"logs/compiled/{package}.json",
                settings={"module": module},
                modules=[module],
                may_fail=False,
            )
        )
    return tasks
