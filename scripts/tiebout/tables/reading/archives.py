"""Unpack a compressed file or a zip archive, within the limit on a file's size."""

import bz2
import gzip
import lzma
import re
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO, Any

from tiebout.errors import InputError, listing
from tiebout.tables import limits

_OPENERS: dict[bytes, Any] = {b"\x1f\x8b": gzip.open, b"BZh": bz2.open, b"\xfd7zXZ": lzma.open}
_TABLE_SUFFIXES: tuple[str, ...] = (
    ".csv",
    ".tsv",
    ".txt",
    ".json",
    ".dta",
    ".parquet",
    ".xlsx",
    ".xls",
    ".rda",
    ".rds",
    ".rdata",
)
_TABLE_SUFFIXES += (".sav", ".zsav", ".sas7bdat", ".xpt")
_DOCUMENTATION = re.compile(r"(?i)(codebook|read_?me|licen[cs]e)[^/]*\.txt$")


@contextmanager
def unpacked(path: Path, member: str | None) -> Iterator[Path]:
    """Yield a temporary unpacked copy of a packed file, or the file itself if it is not packed.

    `member` chooses among the tables of a zip archive. A workbook is a zip archive too, and is left as it is.
    """
    with path.open("rb") as file:
        magic = file.read(8)
    opener = next((opener for start, opener in _OPENERS.items() if magic.startswith(start)), None)
    with ExitStack() as stack:
        archive = stack.enter_context(zipfile.ZipFile(path)) if magic.startswith(b"PK\x03\x04") else None
        if opener:
            yield _temporary_copy(stack.enter_context(opener(path)), path, path.stem, stack)
        elif archive is not None and not _is_workbook(archive):
            name = _chosen_member(archive.namelist(), member, path)
            yield _temporary_copy(stack.enter_context(archive.open(name)), path, name, stack)
        else:
            yield path


def _is_workbook(archive: zipfile.ZipFile) -> bool:
    return bool({"[Content_Types].xml", "content.xml"} & set(archive.namelist()))


def _chosen_member(names: list[str], member: str | None, path: Path) -> str:
    """The archive's table called `member`, or else its only one."""
    names = [name for name in names if name.lower().endswith(_TABLE_SUFFIXES) and not name.startswith("__MACOSX")]
    for name in names:
        if member in (name, Path(name).name):
            return name
    names = [name for name in names if not _DOCUMENTATION.search(name)] or names  # NHGIS adds a codebook
    # data.census.gov puts its -Data.csv file beside notes and metadata.
    tables = [name for name in names if re.search(r"(-Data|_data_with_overlays.*)\.csv$", name)] or names
    if len(tables) != 1:
        raise InputError(
            f"{path}: the archive holds {len(tables)} tables ({listing(tables)}). Choose one with sheet: NAME."
        )
    return tables[0]


def _temporary_copy(stream: IO[bytes], path: Path, name: str, stack: ExitStack) -> Path:
    # Only the ending of the name inside is kept, so that it cannot lead out of the folder.
    copy = Path(stack.enter_context(tempfile.TemporaryDirectory()), f"table{Path(name).suffix}")
    with copy.open("wb") as file:
        while block := stream.read(2**24):
            file.write(block)
            if file.tell() > limits.FILE_BYTES:
                raise InputError(
                    f"{path}: it unpacks to over {limits.FILE_BYTES / 1e9:g} GB. Keep only the columns you need."
                )
    return copy
