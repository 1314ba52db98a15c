"""Everything that a result is made from, and the words for how that has changed.

Only content counts. No date and no folder's name enters, so a project can be moved or copied.
"""

import hashlib
import json
import os
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any

from tiebout.engine.tasks import Task, task_as_json
from tiebout.errors import listing

LIBRARY = Path(__file__).parent.parent
SHORT = 16  # characters of a hash


@dataclass(frozen=True)
class Provenance:
    """A result is current while all of these are as they were when it was made.

    `call` is the task itself, with its slice of the settings. `libraries` has versions. The others have hashes: of
    the library's files, of the files outside the results, of what each parent wrote, and of the receipts it quotes.
    """

    call: dict[str, Any]
    code: dict[str, str]
    libraries: dict[str, str]
    files: dict[str, str]
    parents: dict[str, str]
    quoted: str

    def own_change_since(self, then: "Provenance") -> str | None:
        """In words, the first change that does not come through another task."""
        if self.files != then.files:
            return f"Input changed: {_differing(then.files, self.files)}"
        # As text, because the order of a study's keys is the order of its results.
        if json.dumps(self.call) != json.dumps(then.call):
            return _changed_call(then.call, self.call)
        if self.libraries != then.libraries:
            changes = [
                f"{name} {then.libraries.get(name, 'unused')} to {version}"
                for name, version in self.libraries.items()
                if version != then.libraries.get(name)
            ]
            if changes:
                return f"Library changed: {listing(changes, 3)}"
        if self.code != then.code:
            return f"Code changed: {_differing(then.code, self.code)}"
        return None

    def inherited_change_since(self, then: "Provenance") -> str | None:
        """The change, if any, in what the tasks before this one left."""
        if self.parents != then.parents:
            return f"Result changed: {_differing(then.parents, self.parents)}"
        if self.quoted != then.quoted:
            return "An earlier stage has new inputs or code, for the manifest"
        return None


def call_of(task: Task) -> dict[str, Any]:
    """The task as plain data, less what cannot change its result."""
    return json.loads(task_as_json(replace(task, context={}, files=(), quotes=())))


def hashes_by_name(paths: Iterable[Path], digest: Callable[[Path], str]) -> dict[str, str]:
    """Files are known by their names alone. A second file of the same name is numbered."""
    hashes: dict[str, str] = {}
    for number, path in enumerate(paths, 1):
        name = f"{path.name} (file {number})" if path.name in hashes else path.name
        hashes[name] = digest(path)
    return hashes


def sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def hash_of(plain_data: Any) -> str:
    """A short hash of anything that JSON can hold."""
    return hashlib.sha256(json.dumps(plain_data).encode()).hexdigest()[:SHORT]


def file_state(path: str | Path) -> str:
    """This differs after any write. Nobody can set a file's ctime, so even a copy that keeps the date shows."""
    about = os.stat(path)
    return f"{about.st_ino} {about.st_size} {about.st_mtime_ns} {about.st_ctime_ns}"


def code_state() -> dict[str, str]:
    """The state of each of the library's files. Take it before importing them, to see later if one was edited."""
    states = {}
    for folder, folders, files in os.walk(LIBRARY):  # pathlib is too slow for something done before every job
        folders[:] = [name for name in folders if name != "__pycache__"]
        for path in (os.path.join(folder, name) for name in files if name.endswith(".py")):
            with suppress(OSError):  # it has just been deleted
                states[path[len(str(LIBRARY)) + 1 :].replace(os.sep, "/")] = file_state(path)
    return states


def installed_version(distribution: str) -> str:
    """The version of the copy that Python would import, which is the first on its path."""
    for folder in sys.path:
        version = _distributions_in(folder).get(distribution.replace("-", "_"))
        if version:
            return version
    from importlib import metadata  # far slower, but it knows every way of installing

    with suppress(metadata.PackageNotFoundError):
        return metadata.version(distribution)
    return "not installed"


@cache
def _distributions_in(folder: str) -> dict[str, str]:
    """Versions by name, from entries such as numpy-2.4.6.dist-info."""
    try:
        entries = sorted(os.listdir(folder or "."))
    except OSError:
        return {}
    stems = [entry.removesuffix(".dist-info").lower() for entry in entries if entry.endswith(".dist-info")]
    return {name: version for name, _, version in (stem.partition("-") for stem in stems)}


def _differing(then: Mapping[str, str], now: Mapping[str, str]) -> str:
    return listing([name for name in {**now, **then} if then.get(name) != now.get(name)], 3)


def _changed_call(then: dict[str, Any], now: dict[str, Any]) -> str:
    changes = list(_changed_keys(then["settings"], now["settings"], ()))
    if changes:
        return f"Setting changed: {listing(changes, 3)}"
    return "The stages that it reads, or the order of its settings, changed"


def _changed_keys(then: Any, now: Any, keys: tuple[str, ...]) -> Iterator[str]:
    """Such as 'scenario.change.smog.scale (0.8 to 0.7)'."""
    if isinstance(then, dict) and isinstance(now, dict):
        for key in {**now, **then}:
            yield from _changed_keys(then.get(key), now.get(key), (*keys, key))
    elif then != now:
        values = f" ({json.dumps(then)} to {json.dumps(now)})"
        yield ".".join(keys) + (values if len(values) < 50 else "")
