"""Read one input file as the study describes it. The frame's index is the row that a spreadsheet would show."""

import re
from collections.abc import Collection
from pathlib import Path

import pandas as pd

from tiebout.errors import InputError
from tiebout.tables.reading import census
from tiebout.tables.reading.brackets import as_rows, with_labels_read
from tiebout.tables.reading.cells import IDENTIFIERS, ColumnTyper
from tiebout.tables.reading.coordinates import in_degrees, with_grid_mapped, with_grid_set_aside
from tiebout.tables.reading.derived import require_inputs, with_derived
from tiebout.tables.reading.descriptions import without_descriptions
from tiebout.tables.reading.formats import Wanted
from tiebout.tables.reading.grid import read_grid
from tiebout.tables.reading.layout import SharedKeys, as_text, find_table, name_key
from tiebout.tables.reading.naming import (
    with_labels_filled_down,
    with_mapped_columns,
    with_renamed_values,
    with_study_spelling,
)
from tiebout.tables.reading.odd_years import no_year_warnings, with_census_years
from tiebout.tables.reading.selection import (
    filtered,
    small_code_warnings,
    with_bounds_noted,
    without_coded_rows,
    without_missing,
    without_repeats,
)
from tiebout.tables.reading.stacking import stacked
from tiebout.tables.reading.times import with_periods_of_date, with_years, without_days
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
_USED["dwellings"] = ["households", "value", "owners", "latitude", "longitude"]
_USED["index"] = ["year", "index"]
_USED["sites"] = ["start", "end", "latitude", "longitude"]
_WITH_COORDINATES = ("communities", "sales", "monitors", "parts", "points", "sites", "dwellings")
_OF_PLACES = ("parts", "points", "crosswalk", "boundaries", "sites", "dwellings", "index")


def read_table(
    source: TableFile,
    table: str,
    notes: Notes,
    mentioned: Collection[str] = (),
    identifiers: Collection[str] = (),
    *,
    with_days: bool = False,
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
    with_days
        Keep the columns that stand beside those of dates, as `times` describes.

    Returns
    -------
    DataFrame
        Columns of floats or text under the study's names, indexed by the row in the file. A distribution in brackets
        has a row for each place and bracket.
    """
    headers = _known_headers(source, table, mentioned)
    used = _used_columns(source, table, mentioned)
    wanted = Wanted([*used, "date"], _identifiers(identifiers))
    frames, storages = {}, set()
    for file in source.paths():
        frame, storage = read_grid(Path(file), source, notes, wanted)
        if storage != "typed":
            frame = find_table(frame, headers, source, file, notes, delimited=storage != "excel")
        frame = _with_clean_header(frame, source, table, mentioned, file, notes)
        if storage != "typed":
            frame = without_descriptions(frame, file, notes)
            frame = with_labels_filled_down(frame, source, wanted.identifiers, file, notes)
        frames[file] = frame
        storages.add(storage)
    if len(storages) > 1:
        remedy = " Otherwise list each under sales, with its own keys." * (table == "sales")
        raise InputError(
            f"{source.label}: stacked files must be saved alike, with one format and one delimiter.{remedy}"
        )
    frame = stacked(frames)
    if source.crs and table not in _WITH_COORDINATES:
        raise InputError(f"{source.label}: {table} has no coordinates for crs to convert. Remove crs.")
    source = with_grid_mapped(source, frame)
    frame = _interpreted(frame, storages.pop(), source, table, notes, mentioned, identifiers)
    frame = frame if with_days else without_days(frame)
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
    frame = _with_clean_header(frame, source, table, mentioned, source.label, notes)
    return _interpreted(frame, "typed", source, table, notes, mentioned, identifiers)


def _known_headers(source: TableFile, table: str, mentioned: Collection[str]) -> list[str]:
    """Every name that a header might mean: the standard ones, the Census's and the study's own."""
    standard = [*census.HEADERS, *STANDARD, *_USED.get(table, ()), "bracket"]
    mapped = [header for name in (*source.columns, *source.period_columns()) for header in source.headers_of(name)]
    return [*standard, *mapped, *source.named_columns(), *mentioned]


def _used_columns(source: TableFile, table: str, mentioned: Collection[str]) -> set[str]:
    """The columns whose values matter. The study's own columns count only for places, sales, monitors and types."""
    named = (
        mentioned if table in ("communities", "incomes", "sales", "monitors", "parts", "points", "dwellings") else ()
    )
    return {*_USED.get(table, NUMERIC), *named, *source.named_columns(), *source.columns, *source.period_columns()}


def _identifiers(named: Collection[str]) -> set[str]:
    return {*IDENTIFIERS, "GEOID", *(name for name in named if name not in NUMERIC)}


def _with_clean_header(
    frame: pd.DataFrame, source: TableFile, table: str, mentioned: Collection[str], file: str, notes: Notes
) -> pd.DataFrame:
    """The table with one header row in the study's spelling, and a column for each Census variable."""
    used = {"community", *_used_columns(source, table, mentioned)}
    headers = {header for name in used for header in source.headers_of(name)}
    frame = with_study_spelling(frame, _known_headers(source, table, mentioned), headers, file)
    if not frame.empty:
        frame = census.without_labels(frame, file, notes)
        frame = census.widened(frame, file, notes)
    if frame.empty:
        raise InputError(f"{file}: the table has no rows. Add them.")
    return frame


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
    frame = with_years(frame, source, notes)
    if table in ("sales", "monitors"):
        frame = with_periods_of_date(frame, source, [*mentioned, *source.named_columns()], notes)
    all_places = frame.get("part" if table == "parts" else "community")
    all_parts = frame.filter(["part", "households"]) if table == "parts" else None

    used = _used_columns(source, table, mentioned)
    types = _types(table, mentioned)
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
        types=types,
        money=["income", "value", "rent", "wage", *["price"] * (table == "sales")],
        compared=source.compared_columns(),
    )
    frame = filtered(frame, as_written, source, typer)
    frame = typer.typed(frame, _vintages(frame, source))
    frame = with_census_years(frame, source, notes)
    frame = without_coded_rows(frame, table, typer)
    require_inputs(frame, source, typer.identifiers)
    frame = with_derived(frame, source.derive, notes, source.date_order)
    frame = with_bounds_noted(frame, table, used, notes)
    frame = without_repeats(without_missing(frame, source, notes), source, notes)
    frame = frame if table in ("sales", "sites") else without_days(frame)
    if source.missing is None:
        notes += small_code_warnings(frame, used - set(source.derive))
        notes += no_year_warnings(frame, [*mentioned, *source.named_columns()], source.compared_columns())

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


def _types(table: str, mentioned: Collection[str]) -> set[str]:
    return set(mentioned) - {*STANDARD, "part"} if table == "incomes" else set()


def _vintages(frame: pd.DataFrame, source: TableFile) -> pd.Series | None:
    """Each row's year or else its file, if there are several."""
    if "year" in frame:
        return frame["year"]
    return frame.index.to_series().str.rpartition(":")[0] if len(source.paths()) > 1 else None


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
    types = _types(table, mentioned)
    if source.brackets:
        return as_rows(frame, source.brackets, types)
    by_type = census.by_type(frame, types, notes) if "community" in frame and not source.tenure else None
    if by_type is not None:
        return by_type
    if table in ("incomes", "nonwage_incomes", "housing"):
        frame = with_labels_read(frame, notes)
    return census.as_brackets(frame, table, source.tenure, notes)
