"""Decide which results still belong to the present inputs. Only content counts: no date, and no folder's name."""

import hashlib
import json
import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any

from code_hash import LIBRARY, code_hash, compiled_packages

from tiebout.files import atomic
from tiebout.receipts import Receipt, fingerprint, read_receipt, receipt_path, sha256
from tiebout.tasks import Task

SETTLED = 2  # seconds. A file that changed more lately than this could change again within one tick of its clock.


class Memo:
    """Remembers the hashes of files and of code between runs, so that an idle run is quick. Deleting it is safe."""

    def __init__(self, path: Path) -> None:
        self._path, self._now = path, dict[str, Any]()
        try:
            self._before = dict(json.loads(path.read_bytes()))
        except (OSError, ValueError, TypeError):
            self._before = {}

    def _recall(self, key: str, compute: Callable[[], Any]) -> Any:
        if key not in self._now:
            self._now[key] = self._before[key] if key in self._before else compute()
        return self._now[key]

    def digest(self, path: Path) -> str:
        """Nobody can set a file's ctime, so it shows even a copy that keeps the size and the date."""
        about = path.stat()
        if time.time() - about.st_ctime < SETTLED:
            return sha256(path)
        key = f"{path} {about.st_ino} {about.st_size} {about.st_mtime_ns} {about.st_ctime_ns}"
        return self._recall(key, lambda: sha256(path))

    @cached_property
    def library(self) -> str:
        """The hash of all the code."""
        paths = [*sorted(LIBRARY.rglob("*.py")), Path(__file__).with_name("code_hash.py")]
        return hashlib.sha256("".join(map(self.digest, paths)).encode()).hexdigest()[:16]

    def code(self, task: Task) -> str:
        key = f"code {self.library} {task.function} {task.modules}"
        return self._recall(key, lambda: code_hash(task.function, tuple(task.modules)))

    def compilations(self, task: Task) -> list[Task]:
        """The tasks that put in numba's cache the compiled code which this one loads."""
        key = f"kernels {self.library} {task.function} {task.modules}"
        names = (
            []
            if task.kind == "compiled"
            else self._recall(key, lambda: compiled_packages(task.function, tuple(task.modules)))
        )
        modules = {name.rpartition(".")[2]: f"{name}.kernels" for name in names}
        return [
            Task(
                "tiebout.compiled.compile_kernels",
                "compiled",
                name,
                f"logs/compiled/{name}.json",
                settings={"module": module},
                modules=[module],
                may_fail=False,
            )
            for name, module in modules.items()
        ]

    def save(self) -> None:
        if self._now != self._before:
            with suppress(OSError), atomic(self._path) as draft:
                draft.write_text(json.dumps(self._now))


def current_receipts(tasks: Iterable[Task], results: Path, memo: Memo) -> dict[str, Receipt]:
    """By output, for the tasks that need not run again. Each task must come after its parents."""
    current: dict[str, Receipt] = {}
    for task in tasks:
        receipt, parents = read_receipt(receipt_path(results, task.output)), task.parents()
        if receipt is None or receipt.passing or any(parent.output not in current for parent in parents):
            continue
        upstream = (current[parent.output].fingerprint for parent in parents)
        wanted = fingerprint(task, memo.code(task), upstream, map(memo.digest, task.files))
        if receipt.fingerprint == wanted and receipt.is_intact(results, memo.digest):
            current[task.output] = receipt
    return current
