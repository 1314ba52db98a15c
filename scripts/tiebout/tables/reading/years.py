"""Take the year from a date, however it is stored or spelled."""

import re

import pandas as pd

from tiebout.tables.reading.cells import as_text
from tiebout.warnings import Notes

YEAR_COLUMNS = ("year", "year_built")
_YEAR = r"(?:1[89]|2[01])[0-9]{2}"
_PACKED = re.compile(rf"({_YEAR})(?:0[1-9]|1[0-2])(?:0[1-9]|[12][0-9]|3[01])(?:\.0|T[0-9:]+Z?)?")  # 20190315
_ALONE = re.compile(rf"(?<![0-9:+])({_YEAR})(?![0-9])")  # as in 15 March 2019
_NUMBER = re.compile(r"[-+]?[0-9]*[.,]?[0-9]*(e[-+]?[0-9]+)?")


def _year_in(text: str) -> str:
    """The year of a date. A plain number, or a date with no full year, comes back as it is."""
    packed = _PACKED.fullmatch(text)
    if packed:
        return packed[1]
    found = None if _NUMBER.fullmatch(text) else _ALONE.search(text)
    return found[1] if found else text


def with_years(frame: pd.DataFrame, file: str, notes: Notes) -> pd.DataFrame:
    """Replace any dates in the columns year and year_built by their years."""
    for name in frame.columns.intersection(YEAR_COLUMNS):
        column = frame[name]
        if pd.api.types.is_numeric_dtype(column) and not column.max() > 1e7:
            continue  # too small for a date such as 20190315
        positions, texts = pd.factorize(as_text(column))
        years = texts.map(_year_in)
        if not years.equals(texts):
            example = (years != texts).argmax()
            notes.append(
                f"{file}: '{name}' holds dates, and the year is taken: '{texts[example]}' is {years[example]}."
            )
            frame = frame.assign(**{name: years.take(positions)})
    return frame
