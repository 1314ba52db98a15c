"""Give each column its type: identifiers stay text, and numbers are read in the convention that the file shows."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from tiebout.errors import InputError, listing
from tiebout.numerics.arrays import Array
from tiebout.tables.reading.codes import (
    CENSUS_CODES,
    COUNTS_AND_EDGES,
    MAY_BE_BOUNDS,
    bounds_column,
    guessed_codes,
    is_jam_value,
)
from tiebout.tables.reading.dates import NotDates, OpenOrder, are_years, read_dates
from tiebout.tables.reading.layout import as_text, evenly_spaced
from tiebout.tables.reading.numerals import MISSING, Reading, has_currency, plain_integers, read_numbers
from tiebout.tables.reading.times import is_days_column
from tiebout.warnings import DATA, Notes, warn

IDENTIFIERS = ("community", "group", "workplace", "occupation", "characteristic", "house", "county")
MANY_COLUMNS = 80  # beyond about this, pandas warns of a table whose columns are stored apart
NEVER = 9999
SAMPLE = 400  # of a column's distinct texts, enough to tell whether they are dates
WHOLE_NUMBERS = ("households", "lower", "upper", "income", "value", "rent", "wage")


def _one_spelling(texts: pd.Index, positions: Array) -> pd.Series:
    """The column `texts[positions]`, with one spelling for texts that differ only in case, width or spacing.

    The commonest spelling wins. Only an empty cell is missing.
    """
    if texts.str.fullmatch("[0-9]+").all():  # such as a million houses' numbers, which have no other spellings
        return pd.Series(texts.array.take(positions))
    counts = np.bincount(positions, minlength=len(texts))
    table = pd.DataFrame({"text": texts.map(evenly_spaced).astype("str"), "count": counts})
    table["key"] = table["text"].str.replace("\u2019", "'").str.normalize("NFKC").str.casefold()
    commonest_first = table.sort_values(["count", "text"], ascending=[False, True])
    spelling = commonest_first.drop_duplicates("key").set_index("key")["text"]
    respelled = table["key"].map(spelling).replace("", np.nan).astype("str")
    return pd.Series(respelled.array.take(positions))


def _holds_objects(column: pd.Series) -> bool:
    """Whether the cells are bytes or collections, as a GeoParquet file's geometry is."""
    return column.dtype == object and any(
        isinstance(cell, bytes | list | dict | np.ndarray) for cell in column.dropna().head(100)
    )


def _truth_values(texts: pd.Index) -> Array | None:
    """TRUE and FALSE as 1 and 0, if those are all that a column holds."""
    words = texts[:8].str.lower()
    if len(texts) > len(words) or not words.isin([*MISSING, "true", "false"]).all() or words.isin(MISSING).all():
        return None
    return np.where(words.isin(MISSING), np.nan, words == "true")


def _why_not_numbers(name: str, reading: Reading, mark: str) -> str:
    """The end of a message that begins with the first cell that is no number."""
    failures = reading.failures(mark)
    try:
        read_dates(pd.Series(reading.texts[:SAMPLE]))
    except OpenOrder as error:
        return f"which is a date. The column {error}"
    except NotDates:
        pass
    else:
        return (
            f"which is a date and not a number. Take its year with derive: {{{name}: year({name})}}, or map it to date."
        )
    first = reading.texts[failures][0]
    if re.fullmatch(r"\W*[0-9][0-9 ']*[.,][0-9., ]*\W*", first):
        return (
            f"which is not a number with '{mark}' as the decimal mark. Correct the cell; if the mark is wrong, "
            "set decimal."
        )
    if failures.sum() > (~failures & ~reading.missing).sum():
        return (
            f"which is text and not a number. For a category in a formula, write C({name}). For a number that is 1 "
            f'there and 0 elsewhere, write derive: {{{name}: {name} == "{first}"}}.'
        )
    return f"which is not a number. Correct the cell, or leave it out with where: {{{name}: {{exclude: ['{first}']}}}}."


def _evident_numbers(column: pd.Series) -> Array | None:
    """The values of a column that is stored as numbers or holds only plain integers, and None for any other."""
    if not pd.api.types.is_numeric_dtype(column):
        return plain_integers(column)
    if column.dtype == "float32":
        column = column.astype("str")  # so that 0.1 does not become 0.10000000149
    return column.astype(float).to_numpy()


@dataclass
class ColumnTyper:
    """Turns each column of one table into numbers or text, and records the codes for missing values that it meets.

    Attributes
    ----------
    storage
        How the file was saved, as in `grid.Grid`.
    decimal
        The decimal mark, if the study gives one.
    numeric
        The columns that must be numbers, even with leading zeros.
    used
        The columns that the study uses. Only these get notes, or are searched for codes.
    identifiers
        The columns that stay text.
    missing
        The study's own list of codes for a missing value, which replaces the search.
    may_be_bounds
        Further columns in which a cell such as '250,000+' is allowed.
    types
        The columns that tell households apart. TRUE and FALSE stay their names.
    money
        The columns of annual amounts or prices of houses, which never have three decimals.
    compared
        The columns that `derive` compares with others. Among years, 9999 then means never, and is no code.
    codes, coded_rows
        Filled by `typed`: for each column, the codes that were found, and a mask of the rows that held one.
    """

    file: str
    storage: str
    decimal: str | None
    numeric: Collection[str]
    notes: Notes
    used: Collection[str] = ()
    identifiers: Collection[str] = IDENTIFIERS
    missing: list[float] | None = None
    may_be_bounds: Collection[str] = ()
    types: Collection[str] = ()
    money: Collection[str] = ()
    compared: Collection[str] = ()
    codes: dict[str, list[float]] = field(default_factory=dict)
    coded_rows: dict[str, Array] = field(default_factory=dict)

    def typed(self, frame: pd.DataFrame, vintages: pd.Series | None = None) -> pd.DataFrame:
        """The table with floats in every column that can be read as numbers, and text in the others.

        In case a column of text is needed as numbers, `attrs["not_numbers"]` has the message that says why it is not.
        `attrs["mostly_numbers"]` repeats the message where over half of the cells are numbers. Each of the rows'
        `vintages` may have its own top code.
        """
        columns: dict[str, Any] = {}
        distinct = {}  # a column's distinct texts, and each row's position among them
        readings = {}
        for name, column in frame.items():
            if is_days_column(name):
                columns[name] = column.array
                continue
            values = None if name in self.identifiers else _evident_numbers(column)
            if values is not None:
                columns |= self._without_codes(name, values, None, vintages)
                continue
            if _holds_objects(column):
                if name in self.used:
                    raise InputError(
                        f"{self.file}: '{name}' holds shapes or lists, not numbers or text. Name another column."
                    )
                continue
            positions, texts = pd.factorize(as_text(column))
            if name not in (*self.identifiers, *self.types) and (truths := _truth_values(texts)) is not None:
                columns[name] = truths[positions]
                continue
            distinct[name] = texts, positions.astype(np.int32)
            looks_like_identifier = texts.str.fullmatch(r"0[0-9]+|[0-9]{16,}").any() and name not in self.numeric
            if name not in self.identifiers and not looks_like_identifier:
                readings[name] = read_numbers(texts)
        # A column that can be read with only one decimal mark shows the convention of the whole file.
        evident_marks = {reading.marks[0] for reading in readings.values() if len(reading.marks) == 1}

        not_numbers, mostly_numbers = {}, {}
        for name, (texts, positions) in distinct.items():
            if name in readings:
                reading = readings[name]
                mark, culprits, reason = self._judge(name, reading, evident_marks)
                if not culprits.any():
                    columns |= self._numbers(name, reading, mark, positions, vintages)
                    continue
                rows = culprits[positions]
                example = texts[positions[rows][0]]
                not_numbers[name] = (
                    f"{self.file}, row {listing(frame.index[rows], 5)}: '{name}' holds '{example}', {reason}"
                )
                is_number = np.isfinite(np.fmax(*reading.values.values()))
                if is_number[positions].mean() > 0.5:
                    mostly_numbers[name] = not_numbers[name]
            columns[name] = _one_spelling(texts, positions).array

        order = [name for name in frame if name in columns] + [name for name in columns if name not in frame]
        typed = pd.DataFrame({name: columns[name] for name in order}, frame.index, copy=len(order) > MANY_COLUMNS)
        typed.attrs = {
            "file": self.file,
            "not_numbers": not_numbers,
            "mostly_numbers": mostly_numbers,
            "codes": self.codes,
        }
        return typed

    def _judge(self, name: str, reading: Reading, evident_marks: set[str]) -> tuple[str, Array, str]:
        """The decimal mark, a mask of the texts that stop the column from being numbers, and why they do."""
        marks = [self.decimal] if self.decimal else reading.marks
        mark = marks[0] if marks else min(reading.values, key=lambda mark: reading.failures(mark).sum())
        failures = reading.failures(mark)
        if failures.any():
            return mark, failures, _why_not_numbers(name, reading, mark)
        if len(marks) == 2 and reading.differs.any():
            if name in self.money and (grouped := self._mark_of_money(name, reading, evident_marks)):
                mark = grouped
            elif len(evident_marks) == 1:
                (mark,) = evident_marks
            elif evident_marks or not self._can_assume_decimal_point(name, reading):
                reason = (
                    "whose mark could be decimal or thousands. Say which is decimal, with decimal: '.' or decimal: ','."
                )
                return mark, reading.differs, reason
        if reading.percent.any():
            bare = ~reading.percent & ~reading.missing & (reading.values[mark] != 0)
            if bare.any():
                return mark, bare, "while other cells have a percent sign. Give all of them one, or none."
        forbidden_bounds = reading.bounded & (name not in (*MAY_BE_BOUNDS, "upper", *self.may_be_bounds))
        return mark, forbidden_bounds, "which is a bound and not a value. Replace it, or leave the row out with where."

    def _mark_of_money(self, name: str, reading: Reading, evident_marks: set[str]) -> str | None:
        """The decimal mark of amounts that all look like 293.100, if a currency sign shows those to be thousands.

        With no sign they may be prices in thousands, so the file's other columns decide, with a warning.
        """
        texts = reading.texts[~reading.missing]
        signs = [sign for sign in ".," if texts.str.contains(sign, regex=False).all()]
        if not signs or not reading.differs[~reading.missing].all():
            return None
        if all(map(has_currency, texts)):
            self.notes.append(f"{self.file}: in '{name}', the mark in '{texts[0]}' is taken to part thousands.")
            return "," if signs == ["."] else "."
        if evident_marks == set(signs) and self.storage not in (",", "excel", "typed"):
            text = (
                f"In {self.file}, every '{name}' has three decimals, as '{texts[0]}' has. If that mark parts "
                f"thousands, write derive: {{{name}: 1000 * {name}}}. Either way, confirm the other columns' with "
                "decimal."
            )
            self.notes.append(warn("odd_values", DATA, text))
        return None

    def _can_assume_decimal_point(self, name: str, reading: Reading) -> bool:
        """Files with commas between cells come from places with decimal points, unless 6.413 stands among counts."""
        dotted = reading.texts[reading.differs].str.contains(".", regex=False).any()
        plainly_large = ~reading.differs & ~reading.missing & (reading.values["."] >= 100)
        counts = name in WHOLE_NUMBERS or plainly_large.any()
        return self.storage in (",", "excel", "typed") and not (dotted and counts)

    def _numbers(
        self, name: str, reading: Reading, mark: str, positions: Array, vintages: pd.Series | None
    ) -> dict[str, Array]:
        """Spread the values of a column's distinct texts over its rows."""
        if reading.percent.any() and name in self.used:
            self.notes.append(f"{self.file}: '{name}' has percent signs, so it is read as a fraction (25% is 0.25).")
        bounded = reading.bounded[positions] if reading.bounded.any() else None
        return self._without_codes(name, reading.values[mark][positions], bounded, vintages)

    def _without_codes(
        self, name: str, values: Array, bounded: Array | None, vintages: pd.Series | None
    ) -> dict[str, Array]:
        """The column with its codes as missing values, and beside it a mark on any values that are only bounds."""
        values = self._without_census_codes(name, values)
        guessing = name in self.used and self.missing is None
        codes = guessed_codes(name, values) if guessing else self.missing
        if codes and guessing and name in self.compared and are_years(values[values < NEVER]).any():
            codes = [code for code in codes if code != NEVER]
        if codes:
            coded = np.isin(values, codes)
            if coded.any():
                self.codes[name] = list(np.unique(values[coded]))
                self.coded_rows[name] = coded
                values = np.where(coded, np.nan, values)
        if guessing and name not in COUNTS_AND_EDGES:
            jams = is_jam_value(name, values, vintages)
            if jams.any():
                bounded = jams if bounded is None else bounded | jams
        if bounded is None:
            return {name: values}
        if name == "upper":  # a bracket that ends at '200,000+' has no upper edge
            return {name: np.where(bounded, np.nan, values)}
        return {name: values, bounds_column(name): bounded}

    def _without_census_codes(self, name: str, values: Array) -> Array:
        if not (values <= max(CENSUS_CODES)).any():  # much quicker than the search below
            return values
        coded = np.isin(values, CENSUS_CODES)
        if not coded.any():
            return values
        if name in self.used:
            self.notes.append(
                f"{self.file}: {coded.sum():,} value(s) of '{name}' are Census codes for a missing value."
            )
        return np.where(coded, np.nan, values)
