"""Leave out a row of descriptions under the header, as NHGIS and Geocorr write one."""

import re

import numpy as np
import pandas as pd

from tiebout.numerics.arrays import Array
from tiebout.tables.reading.layout import header_key
from tiebout.tables.reading.numerals import read_numbers
from tiebout.warnings import Notes

_SAMPLE = 100  # rows that show which columns hold numbers
_WORD = re.compile(r"[^\W\d_]{2}")
_NO_VALUE = re.compile(r"(?i)(not?|un)[ _]?(data|value|known|avail|applic|report)|suppress|withh[eo]ld")


def without_descriptions(frame: pd.DataFrame, file: str, notes: Notes) -> pd.DataFrame:
    """The table of text without its first row, if that only describes the columns."""
    if len(frame) < 2 or not _describes(frame.iloc[0], frame.iloc[1 : 1 + _SAMPLE]):
        return frame
    shown = ", ".join(cell for cell in frame.iloc[0] if cell)
    notes.append(f"{file}: left out row {frame.index[0]}, which describes the columns (beginning '{shown[:40]}').")
    return frame.iloc[1:]


def _describes(row: pd.Series, below: pd.DataFrame) -> bool:
    """Whether a row has no number, and has words of its own above the columns of numbers."""
    row_numbers, row_missing = _numbers_and_missing(row)
    if row_numbers.any():
        return False
    above_numbers = np.array([_holds_numbers(column) for _, column in below.items()])
    labels = row[above_numbers & ~row_missing]
    if labels.empty or not all(_WORD.search(label) and not _NO_VALUE.match(label) for label in labels):
        return False
    # One phrase alone could be a remark in place of a value, unless the row also echoes the header.
    echoes = sum(header_key(name) in header_key(cell).split("_") for name, cell in row.items())
    return labels.nunique() > 1 or echoes > 1


def _holds_numbers(column: pd.Series) -> bool:
    numbers, missing = _numbers_and_missing(column)
    return bool(numbers.sum() > (~missing).sum() / 2)


def _numbers_and_missing(cells: pd.Series) -> tuple[Array, Array]:
    """Which cells are numbers under either decimal mark, and which stand for a missing value."""
    reading = read_numbers(pd.Index(cells, dtype="str"))
    return ~np.isnan(np.fmax(*reading.values.values())), reading.missing
