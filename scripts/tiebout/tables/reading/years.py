"""Take the year from a date, however it is stored or spelled."""

import re

import pandas as pd

from tiebout.tables.reading.cells import as_text

YEAR_COLUMNS = ("year", "year_built")
_YEAR = r"(?:1[89]|2[01])[0-9]{2}"
_PACKED = re.compile(rf"({_YEAR})(?:0[1-9]|1[0-2])(?:0[1-9]|[12][0-9]|3[01])(?:\.0|T[0-9:]+Z?)?")
_ALONE = re.compile(rf"(?<![0-9:+])({_YEAR})(?![0-9])")
_NUMBER = re.compile(r"[-+]?[0-9]*[.,]?[0-9]*(e[-+]?[0-9]+)?")


def _year_in(text: str) -> str:
    """A plain number, or a date with no full year, comes back as it is."""
    if packed := _PACKED.fullmatch(text):
        return packed[1]
    found = None if _NUMBER.fullmatch(text) else _ALONE.search(text)
    return found[1] if found else text


def with_years(frame: pd.DataFrame, file: str, notes: list[str]) -> pd.DataFrame:
    for name in frame.columns.intersection(YEAR_COLUMNS):
        column = frame[name]
        if pd.api.types.is_numeric_dtype(column) and not column.max() > 1e7:
            continue
        codes, texts = pd.factorize(as_text(column))
        if not (years := texts.map(_year_in)).equals(texts):
            example = (years != texts).argmax()
            notes.append(
                f"{file}: '{name}' holds dates, and the year is taken: '{texts[example]}' is {years[example]}."
            )
            frame = frame.assign(**{name: years.take(codes)})
    return frame
