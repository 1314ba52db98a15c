"""Before a run, remove what is out of date or no longer asked for. Only files that tiebout wrote are removed."""

import json
from collections.abc import Collection, Iterable
from contextlib import suppress
from pathlib import Path

from tiebout.receipts import is_unchanged, read_receipt, receipt_path
from tiebout.tasks import Task

# What people read. These go at the start, so that a run which stops half-way leaves no old number behind.
SHOWN = ("headline", "exhibits", "report")


def tidy(results: Path, studies: Iterable[str], tasks: Collection[Task], current: Collection[str]) -> None:
    planned = {receipt_path(results, task.output) for task in tasks}
    for task in tasks:
        if task.kind in SHOWN and task.output not in current:
            _withdraw(receipt_path(results, task.output), results)
    for study in studies:
        receipts = results / study / "stages" / "receipts"
        if not receipts.is_dir():
            _remove(_without_receipts(results, study), results)
        for path in set(receipts.rglob("*.json")) - planned:
            _withdraw(path, results)


def _withdraw(path: Path, results: Path) -> None:
    """A file that was edited since it was written is the user's own, and stays."""
    if (receipt := read_receipt(path)) is None:
        return
    written = [results / name for name, then in receipt.written.items() if is_unchanged(results / name, then)]
    _remove([*written, *(results / name for name in receipt.logs), path], results)


def _remove(paths: Iterable[Path], results: Path) -> None:
    for path in paths:
        # A receipt may have come from someone else, and must not reach outside the results.
        if ".." in path.parts[len(results.parts) :] or not path.is_relative_to(results):
            continue
        path.unlink(missing_ok=True)
        with suppress(OSError):
            for folder in path.relative_to(results).parents[:-1]:
                (results / folder).rmdir()  # only if it is empty


def _begins(path: Path, *openings: bytes) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return file.read(64).startswith(openings)


def _without_receipts(results: Path, study: str) -> list[Path]:
    """The files of a release that kept no receipts, known by their names and their first bytes."""
    folder = results / study
    records = [path for path in (folder / "stages").rglob("*.json") if _begins(path, b'{"format_version"')]
    if not records:
        return []
    ours = [
        *records,
        *(table for path in records if path.name == "record.json" for table in path.parent.glob("*.parquet")),
    ]
    ours += [folder / f"{name}.csv" for name in ("prices", "estimates", "welfare", "mwtp_bounds")]
    ours += [results / name for name in ("report.html", "scorecard.csv", "manifest.json")]
    for path in (folder / "logs").rglob("*.tsv"):
        if _begins(path, b"s\th:m:s"):
            ours += [path, path.with_suffix(".log")]
    with suppress(OSError, ValueError, KeyError):
        for chapter in json.loads((folder / "stages" / "exhibits.json").read_bytes())["facts"]["chapters"]:
            for item in chapter["exhibits"]:
                endings = ("csv", "tex") if item["type"] == "table" else ("pdf", "png")
                ours += [folder / f"{item['type']}s" / f"{item['name']}.{ending}" for ending in endings]
    return ours
