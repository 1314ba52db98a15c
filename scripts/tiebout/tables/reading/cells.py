"""Give each column its type: identifiers stay text, and numbers are read in the convention that the file shows."""

from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from tiebout.errors import InputError, listing
from tiebout.numerics.arrays import Array
from tiebout.tables.reading.codes import CENSUS_CODES, MAY_BE_BOUNDS, bounds_column, guessed_codes, jammed
from tiebout.tables.reading.layout import stripped, tidy
from tiebout.tables.reading.numerals import Reading, plain_integers, read_numbers

IDENTIFIERS = ("community", "group", "workplace", "occupation", "characteristic", "house", "county")
MANY_COLUMNS = 80  # beyond about this, pandas warns of a table whose columns are stored apart
WHOLE_NUMBERS = ("households", "lower", "upper", "income", "value", "rent", "wage")


def one_spelling(texts: pd.Index, codes: Array) -> pd.Series:
    """Texts that differ only in case, width or spacing get their commonest spelling. Only an empty cell is missing."""
    table = pd.DataFrame({"text": texts.map(tidy).astype("str"), "count": np.bincount(codes, minlength=len(texts))})
    table["key"] = table["text"].str.normalize("NFKC").str.casefold()
    best = table.sort_values(["count", "text"], ascending=[False, True]).drop_duplicates("key").set_index("key")["text"]
    return pd.Series(table["key"].map(best).replace("", np.nan).astype("str").array.take(codes))


def as_text(column: pd.Series) -> pd.Series:
    """An identifier that Stata or Parquet holds as a number has no decimal point."""
    if pd.api.types.is_float_dtype(column) and (column.dropna() % 1 == 0).all():
        column = column.astype("Int64")
    return stripped(column.astype("str").fillna(""))


def _holds_objects(column: pd.Series) -> bool:
    """As a GeoParquet file's geometry does."""
    return column.dtype == object and any(
        isinstance(cell, bytes | list | dict | np.ndarray) for cell in column.dropna().head(100)
    )


@dataclass
class Typist:
    """`storage` is as from `read_grid`. `numeric` are the columns that must be numbers, even with leading zeros.

    Only the `used` columns get notes, or are searched for codes. `missing` replaces that search with a list.
    """

    file: str
    storage: str
    decimal: str | None
    numeric: Collection[str]
    notes: list[str]
    used: Collection[str] = ()
    identifiers: Collection[str] = IDENTIFIERS
    missing: list[float] | None = None
    may_be_bounds: Collection[str] = ()
    codes: dict[str, list[float]] = field(default_factory=dict)
    coded_rows: dict[str, Array] = field(default_factory=dict)

    def typed(self, frame: pd.DataFrame) -> pd.DataFrame:
        """A column that cannot be read as numbers stays text. `attrs["not_numbers"]` says why, in case it is needed."""
        result: dict[str, Any] = {}
        distinct, readings = {}, {}
        for name, column in frame.items():
            if name not in self.identifiers and pd.api.types.is_numeric_dtype(column):
                values = (column.astype("str") if column.dtype == "float32" else column).astype(float).to_numpy()
                result |= self._without_codes(name, values, None)
                continue
            if name not in self.identifiers and (whole := plain_integers(column)) is not None:
                result |= self._without_codes(name, whole, None)
                continue
            if _holds_objects(column):
                if name in self.used:
                    raise InputError(
                        f"{self.file}: '{name}' holds shapes or lists, not numbers or text. Name another column."
                    )
                continue
            codes, texts = pd.factorize(as_text(column))
            distinct[name] = texts, codes.astype(np.int32)
            is_code = texts.str.fullmatch(r"0[0-9]+|[0-9]{16,}").any() and name not in self.numeric
            if name not in self.identifiers and not is_code:
                readings[name] = read_numbers(texts)
        evidence = {reading.marks[0] for reading in readings.values() if len(reading.marks) == 1}

        reasons, mostly = {}, {}
        for name, (texts, codes) in distinct.items():
            if (reading := readings.get(name)) is not None:
                mark, culprits, reason = self._judge(name, reading, evidence)
                if not culprits.any():
                    result |= self._numbers(name, reading, mark, codes)
                    continue
                rows = culprits[codes]
                reasons[name] = (
                    f"{self.file}, row {listing(frame.index[rows], 5)}: '{name}' holds '{texts[codes[rows][0]]}', "
                    f"{reason}"
                )
                if np.isfinite(np.fmax(*reading.values.values()))[codes].mean() > 0.5:
                    mostly[name] = reasons[name]
            result[name] = one_spelling(texts, codes).array
        order = [*(name for name in frame if name in result), *(name for name in result if name not in frame)]
        typed = pd.DataFrame({name: result[name] for name in order}, frame.index, copy=len(order) > MANY_COLUMNS)
        typed.attrs = {"file": self.file, "not_numbers": reasons, "mostly_numbers": mostly, "codes": self.codes}
        return typed

    def _judge(self, name: str, reading: Reading, evidence: set[str]) -> tuple[str, Array, str]:
        """The decimal mark, the texts that stop the column from being numbers, and why they do."""
        marks = [self.decimal] if self.decimal else reading.marks
        mark = marks[0] if marks else min(reading.values, key=lambda mark: reading.failures(mark).sum())
        if reading.failures(mark).any():
            return (
                mark,
                reading.failures(mark),
                f"which is not a number with '{mark}' as the decimal mark. Correct the cell; if the mark is wrong, "
                "set decimal.",
            )
        if len(marks) == 2 and reading.differs.any():
            if len(evidence) == 1:
                mark = next(iter(evidence))
            elif evidence or not self._is_conventional(name, reading):
                return (
                    mark,
                    reading.differs,
                    "whose mark could be decimal or thousands. Say which is decimal, with decimal: '.' or "
                    "decimal: ','.",
                )
        if reading.percent.any() and (bare := ~reading.percent & ~reading.missing & (reading.values[mark] != 0)).any():
            return mark, bare, "while other cells have a percent sign. Give all of them one, or none."
        bounds = reading.bounded & (name not in (*MAY_BE_BOUNDS, "upper", *self.may_be_bounds))
        return mark, bounds, "which is a bound and not a value. Replace it, or leave the row out with where."

    def _is_conventional(self, name: str, reading: Reading) -> bool:
        """Files with commas between cells come from places with decimal points, unless 6.413 stands among counts."""
        dotted = reading.texts[reading.differs].str.contains(".", regex=False).any()
        counts = name in WHOLE_NUMBERS or (~reading.differs & ~reading.missing & (reading.values["."] >= 100)).any()
        return self.storage in (",", "excel", "typed") and not (dotted and counts)

    def _numbers(self, name: str, reading: Reading, mark: str, codes: Array) -> dict[str, Array]:
        if reading.percent.any() and name in self.used:
            self.notes.append(f"{self.file}: '{name}' has percent signs, so it is read as a fraction (25% is 0.25).")
        return self._without_codes(
            name, reading.values[mark][codes], reading.bounded[codes] if reading.bounded.any() else None
        )

    def _without_codes(self, name: str, values: Array, bounded: Array | None) -> dict[str, Array]:
        """The column with its codes as missing values, and beside it a mark on any values that are only bounds."""
        used = name in self.used
        if (coded := values <= max(CENSUS_CODES)).any() and (coded := np.isin(values, CENSUS_CODES)).any():
            values = np.where(coded, np.nan, values)
            if used:
                self.notes.append(
                    f"{self.file}: {coded.sum():,} value(s) of '{name}' are Census codes for a missing value."
                )
        codes = self.missing if self.missing is not None else guessed_codes(name, values) if used else []
        if codes and (coded := np.isin(values, codes)).any():
            self.codes[name], self.coded_rows[name] = list(np.unique(values[coded])), coded
            values = np.where(coded, np.nan, values)
        if (
            used
            and self.missing is None
            and name not in ("lower", "upper", "households", "weight")
            and (jams := jammed(name, values)).any()
        ):
            bounded = jams if bounded is None else bounded | jams
        if bounded is None:
            return {name: values}
        return (
            {name: np.where(bounded, np.nan, values)}
            if name == "upper"
            else {name: values, bounds_column(name): bounded}
        )
