"""Find the table in a grid of cells: its header, and the rows that are neither titles, blanks nor footnotes."""

import re
import unicodedata
from collections.abc import Collection

import numpy as np
import pandas as pd

from tiebout.errors import InputError, listing

HEADER_SEARCH = 100
_REMARK = re.compile(r"(?i)(#|\*|sources?\b|notes?\b|footnotes?\b)")
_SPACES = "[\\s\u00a0\u2007\u202f]+"


def tidy(text: str) -> str:
    """One form of accents and apostrophes, single spaces, and no invisible characters."""
    if text.isascii() and text.isalnum():
        return text
    text = text.replace("\u2019", "'")
    return re.sub(_SPACES, " ", re.sub("[\u200b\ufeff\u00ad]", "", unicodedata.normalize("NFC", text))).strip()


def name_key(name: str) -> str:
    """What two spellings of an identifier share. R and Excel drop the zeros at the start of a code."""
    name = tidy(name).casefold()
    return name.lstrip("0") if name.isdecimal() else name


def header_key(name: str) -> str:
    return re.sub(r"[ _-]+", "_", tidy(name).casefold())


def matching_header(name: str, frame: pd.DataFrame) -> str:
    """The column that a name means, whatever its case or spacing. The name itself if there is none."""
    return name if name in frame else {header_key(column): column for column in frame}.get(header_key(name), name)


def find_table(
    grid: pd.DataFrame, wanted: Collection[str], header_row: int | None, file: str, notes: list[str], *, delimited: bool
) -> pd.DataFrame:
    short = grid.attrs.pop("short_rows", [])
    filled = np.zeros(len(grid), np.int32)
    for column in grid:
        grid[column] = stripped(grid[column])
        filled += (grid[column] != "").to_numpy()
    if not filled.any():
        raise InputError(f"{file}: the file is empty. Add a header and rows.")
    header = _header_position(grid, filled, wanted) if header_row is None else int(grid.index.searchsorted(header_row))
    if header >= len(grid):
        raise InputError(f"{file}: there is no row {header_row}. Correct header_row.")
    names, body, filled = grid.iloc[header].map(tidy), grid.iloc[header + 1 :], filled[header + 1 :]
    named = int((names != "").sum())
    if len(body) > 1 and _continues_header(names, body):
        notes.append(f"{file}: row {body.index[0]} is taken as the header's second row.")
        spanned = names.replace("", np.nan).ffill().fillna("") + " " + body.iloc[0].map(tidy)
        names = names.where((names != "") | (body.iloc[0] == ""), spanned.str.strip())
        body, filled = body.iloc[1:], filled[1:]

    end = len(body)
    while end and _is_footnote(body.iloc[end - 1], filled[end - 1], named):
        end -= 1
    first, last = names.index[names != ""][[0, -1]] if named else (0, 0)
    reasons = {
        "below the table, taken as footnotes": (np.arange(len(body)) >= end) & (filled > 0),
        "that are comments": body[first].str.startswith("#").to_numpy() & (filled < named),
        "that repeat the header": (
            (body[first] == grid.iloc[header, first]) & (body[last] == grid.iloc[header, last])
        ).to_numpy(),
        "that are empty": filled == 0,
    }
    if header:
        notes.append(
            f"{file}: the header is row {grid.index[header]}, and the {header} row(s) above it are taken as titles."
        )
    keep = np.ones(len(body), bool)
    for reason, rows in reasons.items():
        if (rows := rows & keep).any():
            example = f", beginning '{' '.join(body[rows].iloc[0]).strip()[:40]}'" if filled[rows][0] else ""
            notes.append(
                f"{file}: left out {rows.sum():,} row(s) {reason} (row {listing(body.index[rows], 5)}{example})."
            )
            keep &= ~rows
    body = body if keep.all() else body[keep]
    _require_aligned(body, names, short, file, notes, delimited=delimited)
    if body.empty:
        raise InputError(
            f"{file}: there are no rows below the header (row {grid.index[header]}). Add them, or set header_row."
        )
    return body.loc[:, names != ""].set_axis(list(names[names != ""]), axis=1)


def stripped(column: pd.Series) -> pd.Series:
    """Without spaces around its cells. Most columns have none, and looking at the bytes spares copying those."""
    import pyarrow as pa

    for chunk in pa.chunked_array(pa.array(column, pa.large_string())).chunks:
        _, offsets, buffer = chunk.buffers()
        text = np.frombuffer(buffer or b"", np.int8)  # as signed bytes, whatever is not ASCII is below the space
        if text.min(initial=127) <= ord(" "):
            edges = np.frombuffer(offsets, np.int64, len(chunk) + 1, 8 * chunk.offset)
            if min(text.take(at, mode="clip").min() for at in (edges, edges - 1)) <= ord(" "):
                return column.str.strip()
    return column


def _header_position(grid: pd.DataFrame, filled: np.ndarray, wanted: Collection[str]) -> int:
    """The first row with the most names that we look for; failing that, the first that is nearly full."""
    keys, top = set(map(header_key, wanted)), grid.iloc[:HEADER_SEARCH]
    wide = filled[:HEADER_SEARCH] >= 0.6 * filled[:HEADER_SEARCH].max()
    matches = np.array([len(keys & set(map(header_key, row))) for row in top.to_numpy()])
    return int(np.argmax(matches * 2 + wide))


def _continues_header(names: pd.Series, body: pd.DataFrame) -> bool:
    """A row of words with no identifier, above numbers, that names a column which the header leaves blank."""
    first, second = body.iloc[0], body.iloc[1]
    given, is_number = first != "", r"[-+$(]?[0-9][0-9.,%)e+-]*"
    numbers_below = second[given].str.fullmatch(is_number).any() and not first.str.fullmatch(is_number).any()
    return bool(first.iloc[0] == "" and (given & (names == "")).any() and numbers_below)


def _is_footnote(row: pd.Series, filled: int, named: int) -> bool:
    return (
        filled == 0
        or (filled == 1 < named and row.iloc[0] != "")
        or bool(_REMARK.match(row.iloc[0]) and (filled < named or ":" in row.iloc[0]))
    )


def _require_aligned(
    body: pd.DataFrame, names: pd.Series, short: list[int], file: str, notes: list[str], *, delimited: bool
) -> None:
    for column in names.index[names == ""]:
        stray = body[column] != ""
        if delimited and stray.any() and (names.iloc[column:] == "").all():
            raise InputError(
                f"{file}, row {listing(body.index[stray], 5)}: there are more cells than column names. Quote "
                "any value "
                "that holds the delimiter, name every column, or set delimiter or header_row."
            )
        if stray.any():
            notes.append(f"{file}: column {column + 1} has no name, and is not used.")
    if len(rows := body.index.intersection(short)):
        notes.append(
            f"{file}: {len(rows):,} row(s) end early, and their last cells are taken as empty (row {listing(rows, 5)})."
        )
