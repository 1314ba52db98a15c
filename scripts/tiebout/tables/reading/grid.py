"""A file's cells, before anything is understood about them. The index is the row that a spreadsheet would show."""

import csv
import io
import re
import zipfile
from collections import Counter
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from tiebout.errors import InputError, listing, suggestion
from tiebout.numerics.arrays import blocks
from tiebout.tables import limits
from tiebout.tables.reading.archives import unpacked, unpacked_size
from tiebout.tables.reading.decoding import as_utf8
from tiebout.tables.reading.formats import (
    SAS_MAGIC,
    SPSS_MAGIC,
    STATA_MAGIC,
    Wanted,
    read_census_json,
    read_spss_or_sas,
    read_stata,
)
from tiebout.tables.reading.r_files import R_MAGIC, read_r
from tiebout.tables.settings import TableFile
from tiebout.warnings import Notes

DELIMITERS = (",", ";", "\t", "|")
_HEAD_BYTES = 2**18  # how much of a text file is searched for its delimiter and width


class Grid(NamedTuple):
    """A file's cells, and their `storage`: 'typed' (with a header already), 'excel', or the delimiter."""

    cells: pd.DataFrame
    storage: str


def read_grid(path: Path, source: TableFile, notes: Notes, wanted: Wanted) -> Grid:
    """Load a file of any supported format, packed or not. A missing, oversized or damaged one is an InputError."""
    if not path.is_file():
        nearby = [item.name for item in path.parent.iterdir()] if path.parent.is_dir() else []
        raise InputError(f"{path}: no such file. Paths are relative to the study file. {suggestion(path.name, nearby)}")
    if path.stat().st_size > limits.FILE_BYTES:
        raise InputError(
            f"{path}: the file is over the limit of {limits.FILE_BYTES / 1e9:g} GB. Keep only the columns you need."
        )
    try:
        with unpacked(path, source.sheet) as plain:
            return _read_by_format(plain, str(path), source, notes, wanted)
    except (InputError, ImportError, MemoryError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # each format's library has its own errors for a damaged file, and Rust's panics
        cause = str(error).strip().partition("\n")[0][:150] or "damaged"
        raise InputError(f"{path}: the file cannot be read ({cause}). Save it again.") from None


def _read_by_format(path: Path, file: str, source: TableFile, notes: Notes, wanted: Wanted) -> Grid:
    """Tell the format by the file's first bytes, and read it. `file` is the name that the user knows it by."""
    with path.open("rb") as handle:
        magic = handle.read(64)
    if magic.startswith(b"PAR1"):
        return Grid(_numbered(_read_parquet(path, file), 2), "typed")
    if STATA_MAGIC.match(magic) or path.suffix.lower() == ".dta":
        frame = read_stata(path, file, source, notes, wanted)
    elif magic.startswith((*SPSS_MAGIC, *SAS_MAGIC)):
        frame = read_spss_or_sas(path, magic, file, source, notes, wanted)
    elif magic.startswith(R_MAGIC):
        frame = read_r(path, file, source.sheet, notes)
    elif magic.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return Grid(_numbered(_read_workbook(path, file, source.sheet), 1), "excel")
    elif re.match(rb'(\xef\xbb\xbf)?\s*\[\s*\[\s*"', magic):
        frame = read_census_json(path)
    else:
        return _read_text(as_utf8(path.read_bytes(), source.encoding, file, notes), file, source.delimiter)
    _require_size(file, *frame.shape)
    return Grid(_numbered(frame, 2), "typed")


def _numbered(frame: pd.DataFrame, first: int) -> pd.DataFrame:
    return frame.set_axis(pd.RangeIndex(first, first + len(frame)))


def _require_size(path: object, rows: int, columns: int) -> None:
    if rows > limits.ROWS or columns > limits.COLUMNS:
        raise InputError(
            f"{path}: {rows:,} rows by {columns:,} columns is over the limit of {limits.ROWS:,} by "
            f"{limits.COLUMNS:,}. Use a part of it."
        )


def _read_parquet(path: Path, file: str) -> pd.DataFrame:
    from pyarrow.parquet import read_metadata

    about = read_metadata(path)
    _require_size(file, about.num_rows, about.num_columns)
    frame = pd.read_parquet(path)
    return frame.reset_index(drop=frame.index.names == [None])


def _read_workbook(path: Path, file: str, sheet: str | None) -> pd.DataFrame:
    """The cells, as text, of the named sheet or of the only one that holds data."""
    from python_calamine import CalamineWorkbook

    if zipfile.is_zipfile(path) and unpacked_size(path) > limits.WORKBOOK_BYTES:
        raise InputError(
            f"{file}: the workbook unzips to over {limits.WORKBOOK_BYTES / 1e9:g} GB. Save the sheet as CSV."
        )
    with path.open("rb") as handle:
        book = CalamineWorkbook.from_filelike(handle)
    if sheet is None:
        sheets = [name for name in book.sheet_names if book.get_sheet_by_name(name).height]
        if len(sheets) != 1:
            raise InputError(
                f"{file}: {len(sheets)} sheets hold data ({listing(sheets)}). Choose one with sheet: NAME."
            )
    else:
        sheets = [name for name in book.sheet_names if name.strip().casefold() == sheet.strip().casefold()]
        if not sheets:
            raise InputError(f"{file}: no sheet is named '{sheet}'. {suggestion(sheet, book.sheet_names)}")
    rows = book.get_sheet_by_name(sheets[0]).to_python(skip_empty_area=False)
    return pd.DataFrame([[_cell_text(cell) for cell in row] for row in rows], dtype="str")


def _cell_text(cell: object) -> str:
    """A workbook's cell as text. The number 1.234 gets an exponent, so that it cannot be taken for 1,234."""
    if not isinstance(cell, float):
        return str(cell)
    if cell.is_integer():
        return f"{cell:.0f}"
    return f"{cell!r}e0" if re.fullmatch(r"-?\d+\.\d{3}", repr(cell)) else repr(cell)


def _row_widths(head: str, delimiter: str) -> Counter[int]:
    """How many rows have each number of cells. Empty lines do not count."""
    rows = csv.reader(io.StringIO(head, newline=""), delimiter=delimiter)
    widths: Counter[int] = Counter()
    # The count ends at an enormous cell, which a wrong delimiter makes when it opens a quote that never closes.
    with suppress(csv.Error):
        for row in filter(None, rows):
            widths[len(row)] += 1
    return widths


def _guessed_delimiter(head: str) -> str:
    """The delimiter that splits most lines alike, then into most cells. A tie goes against the comma."""

    def agreement(delimiter: str) -> tuple[int, int, bool]:
        widths = _row_widths(head, delimiter)
        del widths[1]
        if not widths:
            return 0, 0, False
        width, lines = widths.most_common(1)[0]
        return lines, width, delimiter != ","

    return max(DELIMITERS, key=agreement)


def _read_text(raw: bytes, file: str, delimiter: str | None) -> Grid:
    """Split UTF-8 text into cells. `attrs["short_rows"]` lists the rows that have fewer cells than most."""
    raw = raw.removesuffix(b"\x1a")  # DOS's mark for the end of a file
    head = raw[:_HEAD_BYTES].decode(errors="ignore")
    if len(raw) > _HEAD_BYTES:
        head = head[: max(head.rfind("\n"), head.rfind("\r"))] or head  # half a row would mislead
    if not head.strip():
        raise InputError(f"{file}: the file is empty. Add a header and rows.")
    if not delimiter:
        declared = re.match(r'"?sep=(.)"?\r?\n', head)
        delimiter = declared[1] if declared else _guessed_delimiter(head)
    widths = _row_widths(head, delimiter)
    width = max(widths, key=lambda size: (widths[size] * (size > 1), size), default=1)  # the commonest, other than one
    lines = max(raw.count(b"\n"), raw.count(b"\r") if b"\r" in raw else 0)
    _require_size(file, lines, width)

    # A space between a delimiter and an opening quote would hide the quote.
    if _has_pair(raw, b' "'):
        quoted_or_spaces = b'("[^"]*")|(?<=' + re.escape(delimiter.encode()) + b') +(?=")'
        raw = re.sub(quoted_or_spaces, lambda match: match[1] or b"", raw)
    return Grid(_split_cells(raw, file, delimiter, width), delimiter)


def _split_cells(raw: bytes, file: str, delimiter: str, width: int) -> pd.DataFrame:
    """Arrow splits the rows that have `width` cells. The others are set aside, split one by one, and put back."""
    import pyarrow as pa
    from pyarrow import csv as arrow_csv

    names = [str(number) for number in range(width)]
    ragged: dict[int, list[str]] = {}
    unclosed: list[int] = []

    def set_aside(row: arrow_csv.InvalidRow) -> str:
        reader = csv.reader(io.StringIO(row.text, newline=""), delimiter=delimiter, skipinitialspace=True)
        ragged[row.number] = next(reader, [])
        if row.text.count('"') % 2 and re.search(r"[\r\n].", row.text):
            unclosed.append(row.number)
        return "skip"

    def parsed(block_size: int) -> pa.Table:
        ragged.clear()
        unclosed.clear()
        return arrow_csv.read_csv(
            pa.BufferReader(raw if raw.endswith((b"\n", b"\r")) else raw + b"\n"),
            arrow_csv.ReadOptions(column_names=names, use_threads=False, block_size=block_size),
            arrow_csv.ParseOptions(
                delimiter=delimiter, newlines_in_values=True, ignore_empty_lines=False, invalid_row_handler=set_aside
            ),
            arrow_csv.ConvertOptions(column_types=dict.fromkeys(names, pa.large_string()), strings_can_be_null=False),
        )

    try:
        table = parsed(2**20)  # small blocks are twice as fast, but each must hold a whole row
    except pa.ArrowInvalid:
        table = parsed(2**24)
    grid = table.to_pandas().set_axis(range(width), axis=1)
    grid.index = pd.RangeIndex(1, len(grid) + len(ragged) + 1).delete([number - 1 for number in ragged])
    if unclosed:
        raise InputError(f"{file}, row {unclosed[0]}: a quotation mark is never closed. Close it, or remove it.")
    if ragged:
        longest = max(map(len, ragged.values()))
        cells = pd.DataFrame(
            [[*row, *[""] * (longest - len(row))] for row in ragged.values()], list(ragged), dtype="str"
        )
        grid = pd.concat([grid, cells]).sort_index().fillna("").astype("str")
    grid.attrs["short_rows"] = [number for number, cells in ragged.items() if len(cells) < width]
    return grid


def _has_pair(raw: bytes, pair: bytes) -> bool:
    """Whether two bytes occur in a row. It is many times faster than `in` where both bytes are common."""
    if pair[1:] not in raw:
        return False
    wanted = np.frombuffer(pair, np.uint16)[0]
    for offset in (0, 1):
        pairs = np.frombuffer(raw, np.uint16, (len(raw) - offset) // 2, offset)
        if any((pairs[rows] == wanted).any() for rows in blocks(len(pairs), 2**18)):
            return True
    return False
