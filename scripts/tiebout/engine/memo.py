"""Remember hashes and the analysis of the code between runs, so that an idle run is quick."""

import json
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any

from tiebout.engine.dependencies import Dependencies, dependencies
from tiebout.engine.files import atomic
from tiebout.engine.provenance import LIBRARY, SHORT, file_state, hash_of, sha256
from tiebout.engine.tasks import Task

SETTLED = 2  # seconds. A file that changed more lately than this could change again within one tick of its clock.


class Memo:
    """It is kept in the file `path`, which is safe to delete."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._used: dict[str, Any] = {}
        try:
            self._stored = dict(json.loads(path.read_bytes()))
        except (OSError, ValueError, TypeError):
            self._stored = {}

    def digest(self, path: Path) -> str:
        """A file's sha256. It is read again only when the file system reports a change."""
        if time.time() - path.stat().st_ctime < SETTLED:
            return sha256(path)
        return self._recall(f"{path} {file_state(path)}", lambda: sha256(path))

    @cached_property
    def code(self) -> dict[str, str]:
        """The hash of each of the library's files."""
        paths = sorted(LIBRARY.rglob("*.py"))
        return {path.relative_to(LIBRARY).as_posix(): self.digest(path)[:SHORT] for path in paths}

    @cached_property
    def library_hash(self) -> str:
        return hash_of(self.code)

    def dependencies(self, task: Task) -> Dependencies:
        """The code that a task runs. It is analysed again only when the library changes."""
        key = f"dependencies {self.library_hash} {task.function} {task.modules}"
        return Dependencies(*self._recall(key, lambda: list(dependencies(task.function, task.modules))))

    def save(self) -> None:
        """Keep what this run used. A folder that cannot be written to costs only time."""
        if self._used != self._stored:
            with suppress(OSError), atomic(self._path) as draft:
                draft.write_text(json.dumps(self._used))

    def _recall(self, key: str, compute: Callable[[], Any]) -> Any:
        if key not in self._used:
            self._used[key] = self._stored[key] if key in self._stored else compute()
        return self._used[key]
