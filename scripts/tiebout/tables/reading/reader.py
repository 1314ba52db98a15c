"""Read one input file as the study describes it. The frame's index is the row that a spreadsheet would show."""

import os
import re
from collections.abc import Collection
from pathlib import Path

import pandas as pd

from tiebout.errors import InputError
from tiebout.tables.reading import census
from tiebout.tables.reading.brackets import as_rows, with_labels_read
from tiebout.tables.reading.cells import IDENTIFIERS, MANY_COLUMNS, Typist, as_text
from tiebout.tables.reading.derived import with_derived
from tiebout.tables.reading.formats import Wanted
from tiebout.tables.reading.grid import read_grid
from tiebout.tables.reading.layout import find_table, header_key, name_key, tidy
from tiebout.tables.reading.selection import complete, filtered, found_column, with_bounds_noted, without_coded_rows
from tiebout.tables.reading.years import with_years
from tiebout.tables.settings import TableFile

NUMERIC = [
    "households",
    "price",
    "tax_rate",
    "spending",
    "lower",
    "upper",
    "quantile",
    "income",
    "weight",
    "rent",
    "value",
    "latitude",
    "longitude",
    "year",
    "year_built",
    "wage",
    "commute",
]
STANDARD = [*NUMERIC, *IDENTIFIERS]
_CENSUS_PREFIX = r"^[0-9]{5}[0-9A-Z]{2}US"  # of a GEO_ID
_FOOTNOTE_MARK = r"(?:(?<=[^\d\s])\d(?:, ?\d)*|\s*[*\u2020\u2021]+)$"


# The columns of each table that are used without being named in the study.
_USED = {
    "communities": ["households", "price", "tax_rate", "spending"],
    "incomes": ["lower", "upper", "households", "quantile", "income", "weight"],
    "housing": ["lower", "upper", "households", "quantile", "rent", "value"],
    "sales": ["price", "weight", "latitude", "longitude", "year", "year_built"],
}
_USED["nonwage_incomes"] = _USED["incomes"]
_USED["parts"] = [*_USED["communities"], "value", "owners", "latitude", "longitude"]
_USED["points"] = ["weight", "latitude", "longitude"]
_USED["crosswalk"] = ["share"]
_USED["boundaries"] = []
_OF_PLACES = ("parts", "points", "crosswalk", "boundaries")


def read_table(
    source: TableFile, table: str, notes: list[str], mentioned: Collection[str] = (), identifiers: Collection[str] = ()
) -> pd.DataFrame:
    """`mentioned` are the columns that the study names, so that they are found whatever their case or spacing."""
    headers, frames, storages = _wanted(source, table, mentioned), {}, set()
    wanted = Wanted([*_used(source, table, mentioned), *source.columns], _identifiers(identifiers))
    for file in source.paths():
        frame, storage = read_grid(Path(file), source, notes, wanted)
        if storage != "typed":
            frame = find_table(frame, headers, source.header_row, file, notes, delimited=storage != "excel")
        frames[file] = _headed(frame, headers, file, notes)
        storages.add(storage)
    if len(storages) > 1:
        raise InputError(f"{source.label}: stacked files must be saved alike, with one format and one delimiter.")
    return _interpreted(_stacked(frames, source), storages.pop(), source, table, notes, mentioned, identifiers)


def interpret(
    frame: pd.DataFrame,
    source: TableFile,
    table: str,
    notes: list[str],
    mentioned: Collection[str],
    identifiers: Collection[str],
) -> pd.DataFrame:
    """As `read_table`, for a table that is already in memory."""
    frame = _headed(frame, _wanted(source, table, mentioned), source.label, notes)
    return _interpreted(frame, "typed", source, table, notes, mentioned, identifiers)


def _wanted(source: TableFile, table: str, mentioned: Collection[str]) -> list[str]:
    standard = [*census.HEADERS, *STANDARD, *_USED.get(table, ()), "bracket"]
    return [*standard, *source.columns.values(), *source.named_columns(), *mentioned]


def _used(source: TableFile, table: str, mentioned: Collection[str]) -> set[str]:
    """The study's own columns are those of places, sales and monitors."""
    named = mentioned if table in ("communities", "sales", "monitors", "parts", "points") else ()
    return {*_USED.get(table, NUMERIC), *named, *source.named_columns(), *source.columns}


def _identifiers(named: Collection[str]) -> set[str]:
    return {*IDENTIFIERS, "GEOID", *(name for name in named if name not in NUMERIC)}


def _headed(frame: pd.DataFrame, headers: list[str], file: str, notes: list[str]) -> pd.DataFrame:
    frame = _named(frame, headers, file)
    if not frame.empty:
        frame = census.widened(census.without_labels(frame, file, notes), file, notes)
    if frame.empty:
        raise InputError(f"{file}: the table has no rows. Add them.")
    return frame


def _stacked(frames: dict[str, pd.DataFrame], source: TableFile) -> pd.DataFrame:
    """Rows are then known by file and number, as in b.csv:12."""
    if len(frames) == 1:
        return next(iter(frames.values()))
    common = os.path.commonpath([Path(file).parent for file in frames])
    parts = [
        frame.set_axis(f"{os.path.relpath(file, common)}:" + frame.index.astype(str)) for file, frame in frames.items()
    ]
    return pd.concat(parts)


def _interpreted(
    frame: pd.DataFrame,
    storage: str,
    source: TableFile,
    table: str,
    notes: list[str],
    mentioned: Collection[str],
    identifiers: Collection[str],
) -> pd.DataFrame:
    """Name, filter, type and derive the columns of a table that has its header."""
    file, used = source.label, _used(source, table, mentioned)
    frame = with_years(_mapped(frame, source, mentioned), file, notes)
    by_part = "part" in identifiers and "part" in frame
    if by_part:
        frame["part"] = as_text(frame["part"]).str.replace(_CENSUS_PREFIX, "", regex=True)
    if source.footnote_marks and "community" in frame:
        frame["community"] = as_text(frame["community"]).map(lambda name: re.sub(_FOOTNOTE_MARK, "", name))
    numeric = {*NUMERIC, *source.columns, *source.brackets}
    typist = Typist(
        file,
        storage,
        source.decimal,
        numeric,
        notes,
        used,
        _identifiers(identifiers),
        source.missing,
        source.named_columns(),
    )
    everyone = frame.get("part" if table == "parts" else "community")
    unfiltered, frame = (
        frame.filter(["part", "households"]) if table == "parts" else None,
        typist.typed(filtered(frame, source, typist)),
    )
    frame = with_derived(without_coded_rows(frame, table, typist), source.derive, notes)
    frame = complete(with_bounds_noted(frame, table, used, notes), source, notes)
    if everyone is not None and table in ("communities", "parts") and (source.where or source.drop_missing):
        frame.attrs["before_filters"] = {name_key(name) for name in as_text(everyone)}
        if unfiltered is not None and "households" in unfiltered:
            removed = _removed_parts(unfiltered, frame)
            frame.attrs["removed"] = lambda: removed  # a function, which pandas does not copy
    if source.quantile is not None:
        frame["quantile"] = source.quantile
    if table in _OF_PLACES:
        return frame
    if by_part and "community" not in frame and table != "sales":
        return _as_brackets(frame.rename(columns={"part": "community"}), source, table, notes).rename(
            columns={"community": "part"}
        )
    return _as_brackets(frame, source, table, notes)


def _removed_parts(before: pd.DataFrame, after: pd.DataFrame) -> pd.DataFrame:
    gone = before[~before["part"].map(name_key).isin(after["part"].dropna().map(name_key))].drop_duplicates("part")
    households = pd.to_numeric(as_text(gone["households"]).str.replace(",", ""), errors="coerce")
    return gone.assign(households=households.clip(lower=0))


def _as_brackets(frame: pd.DataFrame, source: TableFile, table: str, notes: list[str]) -> pd.DataFrame:
    if source.brackets:
        return as_rows(frame, source.brackets)
    if table in ("incomes", "nonwage_incomes", "housing"):
        frame = with_labels_read(frame, notes)
    return census.as_brackets(frame, table, source.tenure, notes)


def _named(frame: pd.DataFrame, wanted: list[str], file: str) -> pd.DataFrame:
    """Headers in the study's spelling. A repeated header matters only if it is wanted."""
    spelling, names = {header_key(name): name for name in reversed(wanted)}, list[str]()
    for header in (tidy(str(name)) for name in frame.columns):
        name = header if header in wanted else spelling.get(header_key(header), header)
        if name in names and name in wanted:
            raise InputError(f"{file}: two columns are named '{name}'. Rename or remove one.")
        names.append(f"{name} ({len(names) + 1})" if name in names else name)
    return frame.set_axis(names, axis=1)


def _mapped(frame: pd.DataFrame, source: TableFile, mentioned: Collection[str]) -> pd.DataFrame:
    columns = {ours: found_column(theirs, frame, source.label, "columns") for ours, theirs in source.columns.items()}
    keys = {"community", *({"part", "point"} & set(mentioned))}
    if not keys & {*columns, *frame} and {"GEOID", "GEO_ID"} & set(frame.columns):
        columns["community"] = next(name for name in ("NAME", "GEOID", "GEO_ID") if name in frame)
    still_named = set(map(header_key, [*mentioned, *source.named_columns()]))
    unneeded = {
        theirs for theirs in columns.values() if theirs not in columns and header_key(theirs) not in still_named
    }
    frame = frame.copy() if frame.shape[1] > MANY_COLUMNS else frame
    return frame.assign(**{ours: frame[theirs] for ours, theirs in columns.items()}).drop(columns=list(unneeded))
