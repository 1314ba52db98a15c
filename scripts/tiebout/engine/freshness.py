"""Decide which results still belong to the present inputs, before a run and after it."""

from collections.abc import Callable, Iterable, Mapping
from pathlib import Path

from tiebout.engine.memo import Memo
from tiebout.engine.provenance import Provenance, call_of, hashes_by_name, installed_version
from tiebout.engine.receipts import Receipt, quoted_hash, read_receipt, receipt_path, written_hashes
from tiebout.engine.tasks import Task
from tiebout.engine.tidying import bring_back
from tiebout.errors import listing


class Freshness:
    """The state of a run's `tasks`, each of which comes after its parents.

    A task is *settled* once its result is known to be current. Any other either has a cause of its own to run, or
    waits to see what its parents write. `pins` are the libraries' versions in the rules' conda environment. With
    `restore`, a result that was set aside and proves current is put back in its place.
    """

    def __init__(
        self, tasks: Iterable[Task], results: Path, memo: Memo, pins: Mapping[str, str], *, restore: bool = False
    ) -> None:
        self.results, self._memo, self._pins = results, memo, pins
        self.settled: dict[str, Receipt] = {}
        self.causes: dict[str, str] = {}
        self.outdated: set[str] = set()  # those whose cause is not only a failure that may pass
        for task in tasks:
            receipt = self.receipt(task)
            cause = self._outdated(task, receipt)
            if restore and receipt and not cause and self._has_settled_parents(task):
                bring_back(receipt, results)
            cause = cause or self._altered(receipt)
            if cause:
                self.outdated.add(task.output)
            elif receipt and receipt.transient:
                cause = f"Failed last time: {receipt.failure}"
            if cause:
                self.causes[task.output] = cause
            elif receipt and self._has_settled_parents(task):
                self.settled[task.output] = receipt

    def receipt(self, task: Task) -> Receipt | None:
        return read_receipt(receipt_path(self.results, task.output))

    def _has_settled_parents(self, task: Task) -> bool:
        return all(parent.output in self.settled for parent in task.parents())

    def _outdated(self, task: Task, receipt: Receipt | None) -> str | None:
        """How the result's provenance differs from today's. Parents that have yet to run are not held against it."""
        if receipt is None:
            return "Not computed yet"
        if receipt.provenance is None:
            return "Computed by an earlier release of tiebout"
        now = self._provenance(task, self._pins.__getitem__ if receipt.under_conda else installed_version)
        cause = now.own_change_since(receipt.provenance)
        if cause is None and self._has_settled_parents(task):
            return now.inherited_change_since(receipt.provenance)
        return cause

    def _altered(self, receipt: Receipt | None) -> str | None:
        altered = receipt.altered_files(self.results, self._memo.digest) if receipt else []
        return f"Missing or edited output: {listing(altered, 3)}" if altered else None

    def _provenance(self, task: Task, version_of: Callable[[str], str]) -> Provenance:
        needs = self._memo.dependencies(task)
        outputs = [parent.output for parent in task.parents()]
        return Provenance(
            call=call_of(task),
            code={name: self._memo.code[name] for name in needs.files},
            libraries={name: version_of(name) for name in needs.libraries},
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
