"""The record of what made each result. It is kept beside the results, so it goes wherever they are moved or copied."""

import hashlib
import json
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path

from tiebout.files import atomic
from tiebout.tasks import Task, task_as_json

RUN_FOLDERS = ("logs", "retrieved")  # beside the studies' own


@dataclass(frozen=True)
class Receipt:
    """`fingerprint` covers the code, the settings and the bytes of every file behind the result.

    `written` and `read` give the hash of each file. Paths in `written` and `logs` are relative to the results. A
    `failure` is tried again when the fingerprint changes, or on every run if it is `passing`, as a lost network is.
    """

    fingerprint: str
    written: dict[str, str]
    read: dict[str, str] = field(default_factory=dict)
    logs: list[str] = field(default_factory=list)
    failure: str | None = None
    passing: bool = False
    megabytes: float | None = None

    def write(self, results: Path, output: str) -> None:
        with atomic(receipt_path(results, output)) as draft:
            draft.write_text(json.dumps(vars(self), indent=1), encoding="utf-8")

    def is_intact(self, results: Path, digest: Callable[[Path], str]) -> bool:
        return all(is_unchanged(results / name, then, digest) for name, then in self.written.items())


def receipt_path(results: Path, output: str) -> Path:
    study, _, rest = output.partition("/")
    if not rest or study in RUN_FOLDERS:
        return results / "logs" / "receipts" / f"{output.removeprefix('logs/').removesuffix('.json')}.json"
    return results / study / "stages" / "receipts" / f"{rest.removeprefix('stages/').removesuffix('.json')}.json"


def read_receipt(path: Path) -> Receipt | None:
    """A receipt that is missing or damaged vouches for nothing."""
    try:
        return Receipt(**json.loads(path.read_bytes()))
    except (OSError, ValueError, TypeError):
        return None


def sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def is_unchanged(path: Path, then: str, digest: Callable[[Path], str] = sha256) -> bool:
    return path.is_file() and digest(path) == then


def fingerprint(task: Task, code: str, parents: Iterable[str], files: Iterable[str]) -> str:
    """From the parents' fingerprints and the files' hashes. No folder's name enters, so a project can be moved."""
    parts = [
        task_as_json(replace(task, context={}, files=())),
        [path.name for path in task.files],
        code,
        *parents,
        *files,
    ]
    return hashlib.sha256(json.dumps(parts).encode()).hexdigest()
