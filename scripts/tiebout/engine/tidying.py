"""Clear away results that are out of date or no longer asked for. Only files that tiebout wrote are touched."""

import json
import os
import shutil
from collections.abc import Collection, Iterable
from contextlib import suppress
from pathlib import Path

from tiebout.engine.files import drafts, remove
from tiebout.engine.receipts import Receipt, is_unchanged, read_receipt, receipt_path

STAMP = ".snakemake_timestamp"  # Snakemake's own file in a folder that is a rule's output
OUTDATED = "logs/outdated"  # where results wait during a run, until they are replaced or prove to be current
LISTS = "logs/lists.txt"  # the whole of any list that an error's message cuts short
READ_AHEAD = "logs/read_ahead"  # tables that the check before a run has read, kept only while the run lasts


def tidy(results: Path, studies: Collection[str], planned: Collection[str], active: Iterable[str]) -> None:
    """Before a run, set aside the outputs of the `active` tasks, and remove what is no longer `planned`.

    So a run that stops half-way shows no old number, and a job that the scheduler loses leaves no old file to pass for
    its own. Snakemake deletes a job's outputs before it starts, and a job whose receipt holds takes them back.
    """
    for study in studies:
        for draft in drafts(results / study):
            remove(draft)
    set_aside(results, active)
    remove_files(unplanned_files(results, studies, planned), results)


def set_aside(results: Path, outputs: Iterable[str], *, keep: bool = False) -> None:
    """Move these tasks' unedited files to `OUTDATED` or, to `keep` them in place too, make a second copy there."""
    for receipt in filter(None, (read_receipt(receipt_path(results, output)) for output in outputs)):
        unedited = [name for name, then in receipt.written.items() if is_unchanged(results / name, then)]
        for name in (*unedited, *receipt.logs):
            _move(results / name, results / OUTDATED / name, results, keep=keep or name in receipt.logs)


def unplanned_files(results: Path, studies: Iterable[str], outputs: Iterable[str]) -> list[Path]:
    """What tiebout wrote for these studies, and is none of these `outputs`."""
    planned = {receipt_path(results, output) for output in outputs}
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
    return [
        *unedited_copies(receipt, results),
        *(results / name for name in (*gone, *receipt.logs)),
        *kept_logs(receipt, results),
        path,
    ]


def unedited_copies(receipt: Receipt, results: Path) -> list[Path]:
    """A job's results, in place or set aside. A file that was edited since it was written is the user's own."""
    return [
        folder / name
        for name, then in receipt.written.items()
        for folder in (results, results / OUTDATED)
        if is_unchanged(folder / name, then)
    ]


def kept_logs(receipt: Receipt, results: Path) -> list[Path]:
    return [results / OUTDATED / name for name in receipt.logs]


def bring_back(receipt: Receipt, results: Path) -> None:
    """Undo the setting aside of a result that proved to be current. A file that is in its place stays."""
    for name in receipt.written:
        if (results / name).exists():
            remove_files([results / OUTDATED / name], results)
        else:
            _move(results / OUTDATED / name, results / name, results)
    for name in receipt.logs:
        _move(results / OUTDATED / name, results / name, results)


def remove_files(paths: Iterable[Path], results: Path) -> None:
    """Delete those that lie inside the results, and any folder that this leaves empty."""
    for path in paths:
        if _is_inside(path, results):
            path.unlink(missing_ok=True)
            _remove_empty_folders(path, results)


def _move(source: Path, target: Path, results: Path, *, keep: bool = False) -> None:
    if not (source.is_file() and _is_inside(source, results) and _is_inside(target, results)):
        return
    target.parent.mkdir(parents=True, exist_ok=True)
    target.unlink(missing_ok=True)
    if not keep:
        source.replace(target)
        _remove_empty_folders(source, results)
        return
    try:
        target.hardlink_to(source)
    except OSError:  # not every file system has links
        shutil.copy2(source, target)


def _is_inside(path: Path, results: Path) -> bool:
    """A receipt may have come from someone else, and must not reach outside the results."""
    return path.is_relative_to(results) and ".." not in path.relative_to(results).parts


def _remove_empty_folders(path: Path, results: Path) -> None:
    with suppress(OSError):
        for folder in path.relative_to(results).parents[:-1]:
            with suppress(FileNotFoundError):
                if os.listdir(results / folder) == [STAMP]:
                    (results / folder / STAMP).unlink()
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
