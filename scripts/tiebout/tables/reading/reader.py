"""Read one input file as the study describes it. The frame's index is the row that a spreadsheet would show."""

import re
from collections.abc import Collection

import pandas as pd

from tiebout.errors import InputError, listing
from tiebout.suggestions import suggestion
from tiebout.tables.reading import census
from tiebout.tables.reading.cells import IDENTIFIERS, Typist, as_text
from tiebout.tables.reading.grid import read_grid
from tiebout.tables.reading.layout import find_table, header_key, matching_header, tidy
from tiebout.tables.settings import Between, TableFile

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
_FOOTNOTE_MARK = r"(?:(?<=[^\d\s])\d(?:, ?\d)*|\s*[*\u2020\u2021]+)$"


def read_table(source: TableFile, table: str, notes: list[str], mentioned: Collection[str] = ()) -> pd.DataFrame:
    """`mentioned` are the columns that the study names, so that they are found whatever their case or spacing."""
    frame, storage = read_grid(source, notes)
    if storage != "typed":
        frame = find_table(frame, _wanted(source, mentioned), source.header_row, source.file, notes)
    return interpret(frame, storage, source, table, notes, mentioned)


def _wanted(source: TableFile, mentioned: Collection[str]) -> list[str]:
    return [*census.HEADERS, *STANDARD, *source.columns.values(), *source.where, *source.drop_missing, *mentioned]


def interpret(
    frame: pd.DataFrame, storage: str, source: TableFile, table: str, notes: list[str], mentioned: Collection[str]
) -> pd.DataFrame:
    """Name, filter and type the columns of a table that has its header."""
    if frame.empty:
        raise InputError(f"{source.file}: the table has no rows. Add them.")
    frame = _mapped(
        census.without_labels(_named(frame, _wanted(source, mentioned), source.file), source.file, notes),
        source,
        mentioned,
    )
    if source.footnote_marks and "community" in frame:
        frame["community"] = as_text(frame["community"]).map(lambda name: re.sub(_FOOTNOTE_MARK, "", name))
    typist = Typist(source.file, storage, source.decimal, {*NUMERIC, *source.columns}, notes)
    everyone = frame.get("community")
    frame = typist.typed(_filtered(frame, source, typist))
    frame = _complete(frame, source, notes)
    if everyone is not None and table == "communities" and (source.where or source.drop_missing):
        frame.attrs["before_filters"] = {tidy(name).casefold() for name in as_text(everyone)}
    if source.quantile is not None:
        frame["quantile"] = source.quantile
    return census.as_brackets(frame, table, notes)


def _named(frame: pd.DataFrame, wanted: list[str], file: str) -> pd.DataFrame:
    """Headers in the study's spelling. A repeated header matters only if it is wanted."""
    spelling, names = {header_key(name): name for name in reversed(wanted)}, list[str]()
    for header in (tidy(str(name)) for name in frame.columns):
        name = header if header in wanted else spelling.get(header_key(header), header)
        if name in names and name in wanted:
            raise InputError(f"{file}: two columns are named '{name}'. Rename or remove one.")
        names.append(f"{name} ({len(names) + 1})" if name in names else name)
    return frame.set_axis(names, axis=1)


def _found(name: str, frame: pd.DataFrame, file: str, key: str) -> str:
    if (column := matching_header(name, frame)) not in frame:
        raise InputError(f"{file}: no column '{name}', which {key} names. {suggestion(name, frame.columns)}")
    return column


def _mapped(frame: pd.DataFrame, source: TableFile, mentioned: Collection[str]) -> pd.DataFrame:
    columns = {ours: _found(theirs, frame, source.file, "columns") for ours, theirs in source.columns.items()}
    if "community" not in columns and "community" not in frame and {"NAME", "GEO_ID"} <= set(frame.columns):
        columns["community"] = "NAME"
    still_named = set(map(header_key, [*mentioned, *source.where, *source.drop_missing]))
    unneeded = {
        theirs for theirs in columns.values() if theirs not in columns and header_key(theirs) not in still_named
    }
    return frame.assign(**{ours: frame[theirs] for ours, theirs in columns.items()}).drop(columns=list(unneeded))


def _filtered(frame: pd.DataFrame, source: TableFile, typist: Typist) -> pd.DataFrame:
    """Before other columns are typed, so that a row of totals cannot spoil them."""
    for name, condition in source.where.items():
        column = frame[_found(name, frame, source.file, "where")]
        if isinstance(condition, Between) and condition.limits:
            values = typist.typed(column.to_frame("number"))
            if values.attrs["not_numbers"] or not pd.api.types.is_numeric_dtype(values["number"]):
                raise InputError(
                    f"{source.file}: where gives a range for '{name}', but it holds text. List the values to keep."
                )
            keep = values["number"].between(*condition.limits) & ~_among(column, condition.exclude)
        else:
            keep = ~_among(column, condition.exclude) if isinstance(condition, Between) else _among(column, condition)
        if not keep.any():
            raise InputError(
                f"{source.file}: no row meets the condition on '{name}'. Its values include "
                f"{listing(as_text(column).unique())}."
            )
        typist.notes.append(f"{source.file}: left out {(~keep).sum():,} row(s) by the condition on '{name}'.")
        frame = frame[keep]
    return frame


def _among(column: pd.Series, values: list[str]) -> pd.Series:
    texts, wanted = as_text(column), {tidy(value).casefold() for value in values}
    return texts.isin(
        [
            text
            for text in texts.unique()
            if re.sub(r"(?<=\d)\.0+$", "", tidy(text).casefold()) in wanted or tidy(text).casefold() in wanted
        ]
    )


def _complete(frame: pd.DataFrame, source: TableFile, notes: list[str]) -> pd.DataFrame:
    for name in source.drop_missing:
        missing = frame[_found(name, frame, source.file, "drop_missing")].isna()
        if missing.all():
            raise InputError(f"{source.file}: '{name}' has no values, so drop_missing leaves no rows.")
        notes.append(f"{source.file}: left out {missing.sum():,} row(s) with no '{name}'.")
        frame = frame[~missing]
    return frame
