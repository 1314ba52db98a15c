"""Read one input file as the study describes it. The frame's index is the row that a spreadsheet would show."""

import os
import re
from collections.abc import Collection
from pathlib import Path

import pandas as pd

from tiebout.errors import InputError
from tiebout.tables.reading import census
from tiebout.tables.reading.brackets import as_rows, with_labels_read
from tiebout.tables.reading.cells import IDENTIFIERS, ColumnTyper, as_text
from tiebout.tables.reading.coordinates import in_degrees, with_grid_mapped, with_grid_set_aside
from tiebout.tables.reading.derived import require_inputs, with_derived
from tiebout.tables.reading.descriptions import without_descriptions
from tiebout.tables.reading.formats import Wanted
from tiebout.tables.reading.grid import read_grid
from tiebout.tables.reading.layout import SharedKeys, find_table, name_key
from tiebout.tables.reading.naming import with_mapped_columns, with_renamed_values, with_study_spelling
from tiebout.tables.reading.selection import (
    filtered,
    small_code_warnings,
    with_bounds_noted,
    without_coded_rows,
    without_missing,
)
from tiebout.tables.reading.years import with_years
from tiebout.tables.settings import TableFile
from tiebout.warnings import Notes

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
_CENSUS_PREFIX = r"^[0-9]{5}(?:[0-9A-Z]{2})?US"  # of a GEO_ID, as in 1400000US or 14000US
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
_WITH_COORDINATES = ("communities", "sales", "monitors", "parts", "points")
_OF_PLACES = ("parts", "points", "crosswalk", "boundaries")


def read_table(
    source: TableFile, table: str, notes: Notes, mentioned: Collection[str] = (), identifiers: Collection[str] = ()
) -> pd.DataFrame:
    """Read one of the study's tables from its file, or from several files that are stacked.

    Parameters
    ----------
    source
        The study's entry for the file, with its options (see "Options" in docs/own-data.md).
    table
        Which table it is, such as "communities", "incomes" or "sales".
    notes
        Gains a sentence for everything that was assumed or left out.
    mentioned
        The columns that the study names, so that they are found whatever their case or spacing.
    identifiers
        Further columns that only name things, and so stay text.

    Returns
    -------
    DataFrame
        Columns of floats or text under the study's names, indexed by the row in the file. A distribution in brackets
        has a row for each place and bracket.
    """
    headers = _known_headers(source, table, mentioned)
    wanted = Wanted([*_used_columns(source, table, mentioned), *source.columns], _identifiers(identifiers))
    frames, storages = {}, set()
    for file in source.paths():
        frame, storage = read_grid(Path(file), source, notes, wanted)
        if storage != "typed":
            frame = find_table(frame, headers, source.header_row, file, notes, delimited=storage != "excel")
        frame = _with_clean_header(frame, headers, file, notes)
        frames[file] = frame if storage == "typed" else without_descriptions(frame, file, notes)
        storages.add(storage)
    if len(storages) > 1:
        raise InputError(f"{source.label}: stacked files must be saved alike, with one format and one delimiter.")
    frame = _stacked(frames, source)
    if source.crs and table not in _WITH_COORDINATES:
        raise InputError(f"{source.label}: {table} has no coordinates for crs to convert. Remove crs.")
    source = with_grid_mapped(source, frame)
    frame = _interpreted(frame, storages.pop(), source, table, notes, mentioned, identifiers)
    if source.crs:
        return in_degrees(frame, source.crs, notes)
    return with_grid_set_aside(frame, table, mentioned, notes) if table in _WITH_COORDINATES else frame


def interpret(
    frame: pd.DataFrame,
    source: TableFile,
    table: str,
    notes: Notes,
    mentioned: Collection[str],
    identifiers: Collection[str],
) -> pd.DataFrame:
    """Do what `read_table` does, for a table that is already in memory. `crs` is left to the caller."""
    frame = _with_clean_header(frame, _known_headers(source, table, mentioned), source.label, notes)
    return _interpreted(frame, "typed", source, table, notes, mentioned, identifiers)


def _known_headers(source: TableFile, table: str, mentioned: Collection[str]) -> list[str]:
    """Every name that a header might mean: the standard ones, the Census's and the study's own."""
    standard = [*census.HEADERS, *STANDARD, *_USED.get(table, ()), "bracket"]
    mapped = [header for name in (*source.columns, *source.period_columns()) for header in source.headers_of(name)]
    return [*standard, *mapped, *source.named_columns(), *mentioned]


def _used_columns(source: TableFile, table: str, mentioned: Collection[str]) -> set[str]:
    """The columns whose values matter. The study's own columns count only for places, sales, monitors and types."""
    named = mentioned if table in ("communities", "incomes", "sales", "monitors", "parts", "points") else ()
    return {*_USED.get(table, NUMERIC), *named, *source.named_columns(), *source.columns, *source.period_columns()}


def _identifiers(named: Collection[str]) -> set[str]:
    return {*IDENTIFIERS, "GEOID", *(name for name in named if name not in NUMERIC)}


def _with_clean_header(frame: pd.DataFrame, headers: list[str], file: str, notes: Notes) -> pd.DataFrame:
    """The table with one header row in the study's spelling, and a column for each Census variable."""
    frame = with_study_spelling(frame, headers, file)
    if not frame.empty:
        frame = census.without_labels(frame, file, notes)
        frame = census.widened(frame, file, notes)
    if frame.empty:
        raise InputError(f"{file}: the table has no rows. Add them.")
    return frame


def _stacked(frames: dict[str, pd.DataFrame], source: TableFile) -> pd.DataFrame:
    """Put several files' tables one below another. Rows are then known by file and number, as in b.csv:12."""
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
    notes: Notes,
    mentioned: Collection[str],
    identifiers: Collection[str],
) -> pd.DataFrame:
    """Name, filter, type and derive the columns of a table that has its header."""
    frame = with_mapped_columns(frame, source, table, mentioned, notes)
    as_written = frame.copy(deep=False)
    by_part = "part" in identifiers and "part" in frame
    if by_part:
        frame["part"] = as_text(frame["part"]).str.replace(_CENSUS_PREFIX, "", regex=True)
    if source.footnote_marks and "community" in frame:
        frame["community"] = as_text(frame["community"]).map(lambda name: re.sub(_FOOTNOTE_MARK, "", name))
    frame = with_renamed_values(frame, source, notes)
    frame = with_years(frame, source.label, notes)
    all_places = frame.get("part" if table == "parts" else "community")
    all_parts = frame.filter(["part", "households"]) if table == "parts" else None

    used = _used_columns(source, table, mentioned)
    typer = ColumnTyper(
        file=source.label,
        storage=storage,
        decimal=source.decimal,
        numeric={*NUMERIC, *source.columns, *source.period_columns(), *source.brackets} - source.joined_columns(),
        notes=notes,
        used=used,
        identifiers=_identifiers(identifiers),
        missing=source.missing,
        may_be_bounds=source.named_columns(),
    )
    frame = typer.typed(filtered(frame, as_written, source, typer))
    frame = without_coded_rows(frame, table, typer)
    require_inputs(frame, source, typer.identifiers)
    frame = with_derived(frame, source.derive, notes)
    frame = with_bounds_noted(frame, table, used, notes)
    frame = without_missing(frame, source, notes)
    if source.missing is None:
        notes += small_code_warnings(frame, used - set(source.derive))

    # Other tables may still name the places that the filters removed, and that is no mistake.
    if all_places is not None and table in ("communities", "parts") and (source.where or source.drop_missing):
        frame.attrs["before_filters"] = SharedKeys(map(name_key, as_text(all_places)))
        if all_parts is not None and "households" in all_parts:
            removed = _removed_parts(all_parts, frame)
            frame.attrs["removed"] = lambda: removed  # a function, which pandas does not copy
    if source.quantile is not None:
        frame["quantile"] = source.quantile
    if table in _OF_PLACES:
        return frame
    if by_part and "community" not in frame and table != "sales":
        brackets = _as_brackets(frame.rename(columns={"part": "community"}), source, table, mentioned, notes)
        return brackets.rename(columns={"community": "part"})
    return _as_brackets(frame, source, table, mentioned, notes)


def _removed_parts(before: pd.DataFrame, after: pd.DataFrame) -> pd.DataFrame:
    """The parts that the filters removed, with their households, so that those can be accounted for."""
    is_kept = before["part"].map(name_key).isin(after["part"].dropna().map(name_key))
    gone = before[~is_kept].drop_duplicates("part")
    households = pd.to_numeric(as_text(gone["households"]).str.replace(",", ""), errors="coerce")
    return gone.assign(households=households.clip(lower=0))


def _as_brackets(
    frame: pd.DataFrame, source: TableFile, table: str, mentioned: Collection[str], notes: Notes
) -> pd.DataFrame:
    """Read any brackets, whether the study lists their columns, they have labels, or they are the Census's."""
    types = set(mentioned) - {*STANDARD, "part"} if table == "incomes" else set()
    if source.brackets:
        return as_rows(frame, source.brackets, types)
    by_type = census.by_type(frame, types, notes) if "community" in frame and not source.tenure else None
    if by_type is not None:
        return by_type
    if table in ("incomes", "nonwage_incomes", "housing"):
        frame = with_labels_read(frame, notes)
    return census.as_brackets(frame, table, source.tenure, notes)
