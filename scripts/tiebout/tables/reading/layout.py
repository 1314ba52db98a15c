"""Find the table in a grid of cells: its header, and the rows that are neither titles, blanks nor footnotes."""

import re
import unicodedata
from collections.abc import Collection

import numpy as np
import pandas as pd

from tiebout.errors import InputError, listing
from tiebout.tables.settings import TableFile
from tiebout.warnings import Notes

HEADER_SEARCH = 100  # the header is sought in this many rows
_REMARK = re.compile(r"(?i)(#|\*|sources?\b|notes?\b|footnotes?\b)")
_NUMBER = r"[-+$(]?[0-9][0-9.,%)e+-]*"
_SPACES = "[\\s\u00a0\u2007\u202f]+"


class SharedKeys(frozenset[str]):
    """A set for a table's `attrs`, which pandas would otherwise copy whole at every step."""

    def __deepcopy__(self, memo: dict) -> "SharedKeys":
        return self


def tidy(text: str) -> str:
    """Evenly spaced text, with straight apostrophes."""
    return evenly_spaced(text).replace("\u2019", "'")


def evenly_spaced(text: str) -> str:
    """Text with one form of accents, single spaces, and no invisible characters."""
    if text.isascii():
        return text if text.isalnum() else " ".join(text.split())
    text = re.sub("[\u200b\ufeff\u00ad]", "", unicodedata.normalize("NFC", text))
    return re.sub(_SPACES, " ", text).strip()


def name_key(name: str) -> str:
    """What two spellings of an identifier share. R and Excel drop the zeros at the start of a code."""
    name = tidy(name).casefold()
    return name.lstrip("0") if name.isdecimal() else name


def header_key(name: str) -> str:
    """What two spellings of a column's name share: 'Tax rate' and 'tax-rate' both give 'tax_rate'."""
    return re.sub(r"[ _-]+", "_", tidy(name).casefold())


def matching_header(name: str, frame: pd.DataFrame) -> str:
    """The column that a name means, whatever its case or spacing. The name itself if there is none."""
    if name in frame:
        return name
    by_key = {header_key(column): column for column in frame}
    return by_key.get(header_key(name), name)


def find_table(
    grid: pd.DataFrame, wanted: Collection[str], source: TableFile, file: str, notes: Notes, *, delimited: bool
) -> pd.DataFrame:
    """The rows of data in a grid of text, with the header's names as their columns.

    Unless `header_row` says where it is, the header is the row with most of the `wanted` names. With none, the columns
    are named by position. `delimited` is true of a text file, where a cell beyond the last name is an error. The cells
    of `grid` are stripped in place.
    """
    short_rows = grid.attrs.pop("short_rows", [])
    filled = np.zeros(len(grid), np.int32)  # how many of each row's cells hold something
    for column in grid:
        grid[column] = stripped(grid[column])
        filled += (grid[column] != "").to_numpy()
    if not filled.any():
        raise InputError(f"{file}: the file is empty. Add a header and rows.")
    header_row = source.header_row
    if header_row == "none" or (header_row is None and _lacks_header(grid, wanted, source, file, notes)):
        body = _without_rows(grid, filled, {"that are empty": filled == 0}, file, notes)
        return body.set_axis([str(position + 1) for position in range(grid.shape[1])], axis=1)
    header = _header_position(grid, filled, wanted) if header_row is None else int(grid.index.searchsorted(header_row))
    if header >= len(grid):
        raise InputError(f"{file}: there is no row {header_row}. Correct header_row.")

    names = grid.iloc[header].map(tidy)
    body, filled = grid.iloc[header + 1 :], filled[header + 1 :]
    n_named = int((names != "").sum())
    if len(body) > 1 and _continues_header(names, body):
        notes.append(f"{file}: row {body.index[0]} is taken as the header's second row.")
        names = _with_second_row(names, body.iloc[0])
        body, filled = body.iloc[1:], filled[1:]
    if header:
        notes.append(
            f"{file}: the header is row {grid.index[header]}, and the {header} row(s) above it are taken as titles."
        )

    reasons = _rows_without_data(body, filled, grid.iloc[header], names, n_named)
    body = _without_rows(body, filled, reasons, file, notes)
    _require_aligned(body, names, short_rows, file, notes, delimited=delimited)
    if body.empty:
        raise InputError(
            f"{file}: there are no rows below the header (row {grid.index[header]}). Add them, or set header_row."
        )
    return body.loc[:, names != ""].set_axis(list(names[names != ""]), axis=1)


def _lacks_header(grid: pd.DataFrame, wanted: Collection[str], source: TableFile, file: str, notes: Notes) -> bool:
    """Whether the first row is data, in which case the study must name the columns by position."""
    names = {header_key(name) for name in wanted if not name.isdecimal()}
    top = grid.iloc[:HEADER_SEARCH]
    if len(top) < 2 or names & {header_key(cell) for cell in top.to_numpy().ravel()}:
        return False
    first, second = (top.iloc[row].str.fullmatch(_NUMBER) for row in (0, 1))
    mapped = [header for name in source.columns for header in source.headers_of(name)]
    if not first.any() or (first != second).mean() > 0.2 or (mapped and set(mapped) <= set(top.iloc[0])):
        return False
    if not mapped or not all(header.isdecimal() and 0 < int(header) <= grid.shape[1] for header in mapped):
        raise InputError(
            f"{file}: it seems to have no header, since its first row is data ({listing(top.iloc[0], 3)}). Set "
            "header_row: none, and name its columns by position, as in columns: {price: 2, date: 3}."
        )
    notes.append(f"{file} seems to have no header, so its columns are taken by position.")
    return True


def _with_second_row(names: pd.Series, second_row: pd.Series) -> pd.Series:
    """Name each unnamed column by the heading that spans it and by its cell in the header's second row."""
    spanned = names.replace("", np.nan).ffill().fillna("") + " " + second_row.map(tidy)
    return names.where((names != "") | (second_row == ""), spanned.str.strip())


def _rows_without_data(
    body: pd.DataFrame, filled: np.ndarray, header_cells: pd.Series, names: pd.Series, n_named: int
) -> dict[str, np.ndarray]:
    """A mask of the rows for each reason to leave one out. The reasons are worded for a note."""
    end = len(body)
    while end and _is_footnote(body.iloc[end - 1], filled[end - 1], n_named):
        end -= 1
    first, last = names.index[names != ""][[0, -1]] if n_named else (0, 0)
    repeats_header = (body[first] == header_cells.iloc[first]) & (body[last] == header_cells.iloc[last])
    return {
        "below the table, taken as footnotes": (np.arange(len(body)) >= end) & (filled > 0),
        "that are comments": body[first].str.startswith("#").to_numpy() & (filled < n_named),
        "that repeat the header": repeats_header.to_numpy(),
        "that are empty": filled == 0,
    }


def _without_rows(
    body: pd.DataFrame, filled: np.ndarray, reasons: dict[str, np.ndarray], file: str, notes: Notes
) -> pd.DataFrame:
    """Leave out the marked rows, and note each under the first reason that applies to it."""
    keep = np.ones(len(body), bool)
    for reason, marked in reasons.items():
        rows = marked & keep
        if rows.any():
            first_text = " ".join(body[rows].iloc[0]).strip()
            example = f", beginning '{first_text[:40]}'" if filled[rows][0] else ""
            notes.append(
                f"{file}: left out {rows.sum():,} row(s) {reason} (row {listing(body.index[rows], 5)}{example})."
            )
            keep &= ~rows
    return body if keep.all() else body[keep]


def stripped(column: pd.Series) -> pd.Series:
    """A column without spaces around its cells. Most have none, and looking at the bytes spares copying those."""
    import pyarrow as pa

    for chunk in pa.chunked_array(pa.array(column, pa.large_string())).chunks:
        _, offsets, buffer = chunk.buffers()
        text = np.frombuffer(buffer or b"", np.int8)  # as signed bytes, whatever is not ASCII is below the space
        if text.min(initial=127) <= ord(" "):
            edges = np.frombuffer(offsets, np.int64, len(chunk) + 1, 8 * chunk.offset)
            first_bytes, last_bytes = text.take(edges, mode="clip"), text.take(edges - 1, mode="clip")
            if min(first_bytes.min(), last_bytes.min()) <= ord(" "):
                return column.str.strip()
    return column


def as_text(column: pd.Series) -> pd.Series:
    """A column as stripped text, with '' where it is empty. Whole numbers get no decimal point, as befits codes."""
    if pd.api.types.is_datetime64_any_dtype(column):  # which are slow to print, and mostly alike
        positions, distinct = pd.factorize(column, use_na_sentinel=False)
        return pd.Series(distinct.astype("str").fillna("").take(positions), column.index, name=column.name)
    if pd.api.types.is_float_dtype(column) and (column.dropna() % 1 == 0).all():
        column = column.astype("Int64")
    return stripped(column.astype("str").fillna(""))


def _header_position(grid: pd.DataFrame, filled: np.ndarray, wanted: Collection[str]) -> int:
    """The first row with the most names that we look for; failing that, the first that is nearly full."""
    keys = set(map(header_key, wanted))
    top = grid.iloc[:HEADER_SEARCH]
    nearly_full = filled[:HEADER_SEARCH] >= 0.6 * filled[:HEADER_SEARCH].max()
    matches = np.array([len(keys & set(map(header_key, row))) for row in top.to_numpy()])
    return int(np.argmax(matches * 2 + nearly_full))


def _continues_header(names: pd.Series, body: pd.DataFrame) -> bool:
    """Whether the first row is words with no identifier, above numbers, and names a column that has no name."""
    first, second = body.iloc[0], body.iloc[1]
    given = first != ""
    numbers_below = second[given].str.fullmatch(_NUMBER).any() and not first.str.fullmatch(_NUMBER).any()
    return bool(first.iloc[0] == "" and (given & (names == "")).any() and numbers_below)


def _is_footnote(row: pd.Series, n_filled: int, n_named: int) -> bool:
    """Whether a row at the foot of the table is empty, has only its first cell, or begins like a remark."""
    if n_filled == 0:
        return True
    first_cell = row.iloc[0]
    if n_filled == 1 and n_named > 1 and first_cell != "":
        return True
    return bool(_REMARK.match(first_cell) and (n_filled < n_named or ":" in first_cell))


def _require_aligned(
    body: pd.DataFrame, names: pd.Series, short_rows: list[int], file: str, notes: Notes, *, delimited: bool
) -> None:
    """Refuse a text file's cells beyond the last name, and note unnamed columns and rows that end early."""
    for column in names.index[names == ""]:
        stray = body[column] != ""
        if delimited and stray.any() and (names.iloc[column:] == "").all():
            raise InputError(
                f"{file}, row {listing(body.index[stray], 5)}: there are more cells than column names. Quote "
                "any value that holds the delimiter, name every column, or set delimiter or header_row."
            )
        if stray.any():
            notes.append(f"{file}: column {column + 1} has no name, and is not used.")
    rows = body.index.intersection(short_rows)
    if len(rows):
        notes.append(
            f"{file}: {len(rows):,} row(s) end early, and their last cells are taken as empty (row {listing(rows, 5)})."
        )
