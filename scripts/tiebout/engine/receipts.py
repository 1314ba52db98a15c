"""The record of what made each result. It is kept beside the results, so it goes wherever they are moved or copied."""

import json
from collections.abc import Callable, Iterable, Mapping
from dataclasses import asdict, dataclass, field, fields
from functools import cached_property
from pathlib import Path

from tiebout.engine.files import atomic
from tiebout.engine.provenance import Provenance, hash_of, sha256

RUN_FOLDERS = ("logs", "retrieved")  # beside the studies' own


@dataclass(frozen=True)
class Receipt:
    """`written` and `read` give the hash of each file. Paths in `written` and `logs` are relative to the results.

    A `failure` stands until the provenance changes, unless it is `transient`, as a lost network or a damaged library
    is: that is tried again on every run. An earlier release's receipt has no `provenance`, and only lists its files.
    A job `under_conda` ran in the rule's own environment. The last three fields are the job's own measurements.
    """

    written: dict[str, str]
    provenance: Provenance | None = None
    read: dict[str, str] = field(default_factory=dict)
    logs: list[str] = field(default_factory=list)
    failure: str | None = None
    transient: bool = False
    under_conda: bool = False
    megabytes: float | None = None
    seconds: float | None = None
    cpu_seconds: float | None = None

    @cached_property
    def written_hash(self) -> str:
        """One hash of all the bytes that the job wrote."""
        return hash_of(sorted(self.written.items()))

    def holds_for(self, now: Provenance) -> bool:
        """Whether a job that started `now` would only do the same again."""
        then = self.provenance
        return not (then is None or self.transient or now.own_change_since(then) or now.inherited_change_since(then))

    def write(self, results: Path, output: str) -> None:
        with atomic(receipt_path(results, output)) as draft:
            draft.write_text(json.dumps(asdict(self), indent=1), encoding="utf-8")

    def altered_files(self, results: Path, digest: Callable[[Path], str] = sha256) -> list[str]:
        """Those that it wrote, and that are now missing or different."""
        return [name for name, then in self.written.items() if not is_unchanged(results / name, then, digest)]


def receipt_path(results: Path, output: str) -> Path:
    """Where the receipt of a task's `output` is kept: with its study's stages, or else with the run's logs."""
    study, _, rest = output.partition("/")
    if not rest or study in RUN_FOLDERS:
        folder, name = results / "logs", output.removeprefix("logs/")
    else:
        folder, name = results / study / "stages", rest.removeprefix("stages/")
    return folder / "receipts" / f"{name.removesuffix('.json')}.json"


def read_receipt(path: Path) -> Receipt | None:
    """A receipt that is missing or damaged vouches for nothing."""
    try:
        stored = json.loads(path.read_bytes())
        known = {item.name: stored[item.name] for item in fields(Receipt) if item.name in stored}
        if known.get("provenance"):
            known["provenance"] = Provenance(**known["provenance"])
        return Receipt(**known)
    except (OSError, ValueError, TypeError):
        return None


def is_unchanged(path: Path, then: str, digest: Callable[[Path], str] = sha256) -> bool:
    """Whether the file is there, with the hash that it had `then`."""
    return path.is_file() and digest(path) == then


def written_hashes(receipts: Mapping[str, Receipt]) -> dict[str, str]:
    return {output: receipt.written_hash for output, receipt in receipts.items()}


def quoted_hash(receipts: Iterable[Receipt | None]) -> str:
    """One hash of what these results were made from."""
    return hash_of([vars(receipt.provenance) for receipt in receipts if receipt and receipt.provenance])
