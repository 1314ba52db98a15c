"""Files that hold a header and typed columns: Stata's, and the Census API's JSON."""

import json
from collections.abc import Collection
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from tiebout.caveats import Notes
from tiebout.tables.reading.cells import as_text
from tiebout.tables.reading.layout import header_key
from tiebout.tables.reading.years import YEAR_COLUMNS
from tiebout.tables.settings import TableFile

_GEOGRAPHY = ("state", "county", "county subdivision", "place", "tract", "block group", "zip code tabulation area")


class Wanted(NamedTuple):
    """The columns that a study uses, and those of them that only name things."""

    columns: Collection[str]
    identifiers: Collection[str]


def read_stata(path: Path, file: str, source: TableFile, notes: Notes, wanted: Wanted) -> pd.DataFrame:
    """Read a .dta file's numbers as they are stored. Only an identifier takes its labels, and only a year its date."""

    def is_among(column: str, names: Collection[str]) -> bool:
        return header_key(column) in {header_key(source.columns.get(name, name)) for name in names}

    reader: Any
    with pd.read_stata(path, iterator=True, convert_dates=False, convert_categoricals=False) as reader:
        frame = reader.read()
        # pandas has no public way to say which set of labels belongs to which column.
        labels = dict(zip(frame, map(reader.value_labels().get, reader._lbllist)))
    for column, names in labels.items():
        if names and is_among(column, wanted.identifiers):
            named = frame[column].map(names).fillna(as_text(frame[column]))
            if named.nunique() >= frame[column].nunique():  # or else the labels would merge places
                frame[column] = named
        elif names and is_among(column, wanted.columns):
            notes.append(
                f"{file}: '{column}' is read as the numbers behind its value labels. For categories, write C({column})."
            )
    years = [column for column in frame if is_among(column, YEAR_COLUMNS)]
    if years:
        frame[years] = pd.read_stata(path, columns=years, convert_categoricals=False)
    return frame


def read_census_json(path: Path) -> pd.DataFrame:
    """Read the Census API's list of rows, of which the first is the header, and join a place's codes as GEOID."""
    header, *rows = json.loads(path.read_bytes())
    frame = pd.DataFrame(rows, columns=header, dtype="str").fillna("")
    frame = frame.loc[:, ~frame.columns.duplicated()]  # asking for NAME and a group gives NAME twice
    if "GEOID" in frame:
        return frame
    levels = [name for name in frame if name in _GEOGRAPHY or name.startswith("school district")]
    return frame.assign(GEOID=frame[levels].sum(axis=1)) if levels else frame
