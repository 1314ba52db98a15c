"""Clear away results that are out of date or no longer asked for. Only files that tiebout wrote are touched."""

import json
from collections.abc import Collection, Iterable
from contextlib import suppress
from pathlib import Path

from tiebout.engine.files import drafts, remove
from tiebout.engine.receipts import Receipt, is_unchanged, read_receipt, receipt_path
from tiebout.engine.tasks import Task

# What people read. These are set aside at the start, so that a run which stops half-way shows no old number.
SHOWN = ("headline", "exhibits", "report")
OUTDATED = "logs/outdated"  # where they wait, until they are replaced or prove to be current
READ_AHEAD = "logs/read_ahead"  # tables that the check before a run has read, kept only while the run lasts


def tidy(results: Path, studies: Collection[str], tasks: Collection[Task], settled: Collection[str]) -> None:
    """Before a run, set aside what people read unless it is `settled`, and remove what no task makes any more."""
    for study in studies:
        for draft in drafts(results / study):
            remove(draft)
    for task in tasks:
        if task.kind in SHOWN and task.output not in settled:
            _set_aside(read_receipt(receipt_path(results, task.output)), results)
    remove_files(unplanned_files(results, studies, tasks), results)


def unplanned_files(results: Path, studies: Iterable[str], tasks: Iterable[Task]) -> list[Path]:
    """What tiebout wrote for these studies, and none of the tasks makes."""
    planned = {receipt_path(results, task.output) for task in tasks}
    files = []
    for study in studies:
        receipts = results / study / "stages" / "receipts"
        if not receipts.is_dir():
            files += _without_receipts(results, study)
        for path in sorted(set(receipts.rglob("*.json")) - planned):
            files += files_of(path, results)
    return files


def files_of(path: Path, results: Path) -> list[Path]:
    """All that one job left, given the path of its receipt: its results, its logs and the receipt."""
    receipt = read_receipt(path)
    if receipt is None:
        return []
    gone = [name for name in receipt.written if not (results / name).exists()]  # their folders may be left
    return [*unedited_copies(receipt, results), *(results / name for name in (*gone, *receipt.logs)), path]


def unedited_copies(receipt: Receipt, results: Path) -> list[Path]:
    """A job's results, in place or set aside. A file that was edited since it was written is the user's own."""
    return [
        folder / name
        for name, then in receipt.written.items()
        for folder in (results, results / OUTDATED)
        if is_unchanged(folder / name, then)
    ]


def bring_back(receipt: Receipt, results: Path) -> None:
    """Undo the setting aside of a result that proved to be current."""
    for name in receipt.written:
        if (results / OUTDATED / name).is_file() and not (results / name).exists():
            _move(results / OUTDATED / name, results / name, results)


def remove_files(paths: Iterable[Path], results: Path) -> None:
    """Delete those that lie inside the results, and any folder that this leaves empty."""
    for path in paths:
        if _is_inside(path, results):
            path.unlink(missing_ok=True)
            _remove_empty_folders(path, results)


def _set_aside(receipt: Receipt | None, results: Path) -> None:
    for name, then in receipt.written.items() if receipt else ():
        if is_unchanged(results / name, then):
            _move(results / name, results / OUTDATED / name, results)


def _move(source: Path, target: Path, results: Path) -> None:
    if _is_inside(source, results) and _is_inside(target, results):
        target.parent.mkdir(parents=True, exist_ok=True)
        source.replace(target)
        _remove_empty_folders(source, results)


def _is_inside(path: Path, results: Path) -> bool:
    """A receipt may have come from someone else, and must not reach outside the results."""
    return path.is_relative_to(results) and ".." not in path.relative_to(results).parts


def _remove_empty_folders(path: Path, results: Path) -> None:
    with suppress(OSError):
        for folder in path.relative_to(results).parents[:-1]:
            with suppress(FileNotFoundError):
                (results / folder).rmdir()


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
