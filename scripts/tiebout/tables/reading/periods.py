"""Turn a table that has a column for each year into one that has a row for each year."""

import pandas as pd

from tiebout.errors import listing
from tiebout.tables.reading.selection import found_column
from tiebout.tables.settings import TableFile
from tiebout.warnings import Notes


def lengthened(frame: pd.DataFrame, source: TableFile, table: str, notes: Notes) -> pd.DataFrame:
    """Repeat the table for each year of `periods`, with that year's columns under their common names.

    A row is then known by its number and year, as in '12 (1970)'. Each row of a file of sales is one `house`, unless a
    column names it.
    """
    rows = frame.index.astype("str")
    text = f"{source.label}: each of its {len(frame):,} row(s) becomes a row for each of {listing(source.periods)}"
    if table == "sales" and "house" not in frame:
        frame = frame.assign(house=rows)
        text += ", and is one house"
    notes.append(f"{text}.")
    if "year" in frame:
        notes.append(f"{source.label}: the years of periods replace the file's own column 'year'.")

    years = []
    for year, headers in source.periods.items():
        columns = {
            name: _widened(frame[found_column(header, frame, source.label, "periods")])
            for name, header in headers.items()
        }
        years.append(frame.assign(**columns, year=year).set_axis(rows + f" ({year})"))
    return pd.concat(years)


def _widened(column: pd.Series) -> pd.Series:
    """Single precision as double, by way of text, so that 0.1 stays 0.1 beside a year that is stored otherwise."""
    return column.astype("str").astype(float) if column.dtype == "float32" else column
