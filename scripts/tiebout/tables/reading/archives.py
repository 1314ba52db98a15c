"""Unpack a compressed file or a zip archive, within the limit on a file's size."""

import bz2
import gzip
import lzma
import re
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import IO, Any
from uuid import uuid4

from tiebout.errors import InputError, listing
from tiebout.tables import limits

ZIP = b"PK\x03\x04"
_OPENERS: dict[bytes, Any] = {b"\x1f\x8b": gzip.open, b"BZh": bz2.open, b"\xfd7zXZ": lzma.open}
_TABLE = re.compile(r"(?i)\.(csv|tsv|txt|json|dta|parquet|xlsx?|rda|rds|rdata|z?sav|sas7bdat|xpt)$")
_DOCUMENTATION = re.compile(r"(?i)(codebook|read_?me|licen[cs]e)[^/]*\.txt$")


def names_in(archive: Path) -> list[str]:
    """A zip archive's files, without its folders and the copies that macOS adds."""
    with zipfile.ZipFile(archive) as opened:
        return [name for name in opened.namelist() if "__MACOSX" not in name and not name.endswith("/")]


def unpacked_size(archive: Path) -> int:
    with zipfile.ZipFile(archive) as opened:
        return sum(item.file_size for item in opened.infolist())


def require_size(size: int, path: Path) -> None:
    if size > limits.FILE_BYTES:
        raise InputError(
            f"{path}: it unpacks to over {limits.FILE_BYTES / 1e9:g} GB. Keep only the columns or shapes that you need."
        )


@contextmanager
def open_member(archive: Path, name: str) -> Iterator[IO[bytes]]:
    with zipfile.ZipFile(archive) as opened, opened.open(name) as stream:
        yield stream


def extract(archive: Path, name: str, folder: Path) -> Path:
    with open_member(archive, name) as stream:
        return _copy(stream, archive, name, folder)


@contextmanager
def unpacked(path: Path, member: str | None) -> Iterator[Path]:
    """Yield a temporary unpacked copy of a packed file, or the file itself if it is not packed.

    `member` chooses among the tables of a zip archive. A workbook is a zip archive too, and is left as it is.
    """
    with path.open("rb") as file:
        magic = file.read(8)
    opener = next((opener for start, opener in _OPENERS.items() if magic.startswith(start)), None)
    if opener:
        with tempfile.TemporaryDirectory() as folder, opener(path) as stream:
            yield _copy(stream, path, path.stem, Path(folder))
    elif magic.startswith(ZIP) and not {"[Content_Types].xml", "content.xml"} & set(names_in(path)):
        with tempfile.TemporaryDirectory() as folder:
            yield extract(path, _chosen_table(path, member), Path(folder))
    else:
        yield path


def _chosen_table(archive: Path, member: str | None) -> str:
    """The archive's table called `member`, or else its only one."""
    names = list(filter(_TABLE.search, names_in(archive)))
    for name in names:
        if member in (name, Path(name).name):
            return name
    names = [name for name in names if not _DOCUMENTATION.search(name)] or names  # NHGIS adds a codebook
    # data.census.gov puts its -Data.csv file beside notes and metadata.
    tables = [name for name in names if re.search(r"(-Data|_data_with_overlays.*)\.csv$", name)] or names
    if len(tables) != 1:
        raise InputError(
            f"{archive}: the archive holds {len(tables)} tables ({listing(tables)}). Choose one with sheet: NAME."
        )
    return tables[0]


def _copy(stream: IO[bytes], source: Path, name: str, folder: Path) -> Path:
    # Only the ending of the name inside is kept, so that it cannot lead out of the folder.
    copy = folder / f"{uuid4().hex}{PurePosixPath(name).suffix}"
    with copy.open("wb") as file:
        while block := stream.read(2**24):
            file.write(block)
            require_size(file.tell(), source)
    return copy
