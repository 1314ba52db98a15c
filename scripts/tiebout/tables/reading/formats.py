"""Files that hold a header and typed columns: Stata's, SPSS's, SAS's, and the Census API's JSON."""

import json
import re
from collections.abc import Collection
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from tiebout.tables.reading.cells import as_text
from tiebout.tables.reading.layout import header_key
from tiebout.tables.reading.years import YEAR_COLUMNS
from tiebout.tables.settings import TableFile
from tiebout.warnings import Notes

# Up to Stata 12, a file begins with its format's number, its byte order and a one.
STATA_MAGIC = re.compile(rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01")
SPSS_MAGIC = (b"$FL2@(#)", b"$FL3@(#)")
_SAS_TRANSPORT_MAGIC = b"HEADER RECORD*******LIB"
SAS_MAGIC = (bytes(12) + b"\xc2\xea\x81\x60", _SAS_TRANSPORT_MAGIC)
_GEOGRAPHY = ("state", "county", "county subdivision", "place", "tract", "block group", "zip code tabulation area")


class Wanted(NamedTuple):
    """The columns that a study uses, and those of them that only name things."""

    columns: Collection[str]
    identifiers: Collection[str]


def read_stata(path: Path, file: str, source: TableFile, notes: Notes, wanted: Wanted) -> pd.DataFrame:
    """Read a .dta file's numbers as they are stored. Only an identifier takes its labels, and only a year its date."""
    reader: Any
    with pd.read_stata(path, iterator=True, convert_dates=False, convert_categoricals=False) as reader:
        frame = reader.read()
        # pandas has no public way to say which set of labels belongs to which column.
        labels = dict(zip(frame, map(reader.value_labels().get, reader._lbllist)))
    _apply_labels(frame, labels, file, source, notes, wanted)
    years = _headers_among(frame, YEAR_COLUMNS, source)
    if years:
        frame[years] = pd.read_stata(path, columns=years, convert_categoricals=False)
    return frame


def read_spss_or_sas(
    path: Path, magic: bytes, file: str, source: TableFile, notes: Notes, wanted: Wanted
) -> pd.DataFrame:
    """Read the file that begins with `magic`, treating labels and dates as `read_stata` does.

    Values that the file declares missing are empty. SAS keeps its labels in another file, so its numbers stay.
    """
    import pyreadstat

    read: Any = pyreadstat.read_sas7bdat
    if magic.startswith(SPSS_MAGIC):
        read = pyreadstat.read_sav
    elif magic.startswith(_SAS_TRANSPORT_MAGIC):
        read = pyreadstat.read_xport
    frame, about = read(str(path), encoding=source.encoding, disable_datetime_conversion=True)
    _apply_labels(frame, about.variable_value_labels, file, source, notes, wanted)
    years = _headers_among(frame, YEAR_COLUMNS, source)
    if years:
        dates, _ = read(str(path), encoding=source.encoding, usecols=years)
        frame[years] = dates[years]
    return frame


def _headers_among(frame: pd.DataFrame, names: Collection[str], source: TableFile) -> list[str]:
    keys = {header_key(header) for name in names for header in source.headers_of(name)}
    return [column for column in frame if header_key(column) in keys]


def _apply_labels(
    frame: pd.DataFrame, labels: dict[str, Any], file: str, source: TableFile, notes: Notes, wanted: Wanted
) -> None:
    """Replace the identifiers' numbers by their value labels, in place, and note the labels that are passed over."""
    identifiers = _headers_among(frame, wanted.identifiers, source)
    used = _headers_among(frame, wanted.columns, source)
    pieces_of_codes = _headers_among(frame, source.joined_columns(), source)
    for column, names in labels.items():
        if not names or column in pieces_of_codes:
            continue
        if column in identifiers:
            named = frame[column].map(names).fillna(as_text(frame[column]))
            if named.nunique() >= frame[column].nunique():  # or else the labels would merge places
                frame[column] = named
        elif column in used:
            notes.append(
                f"{file}: '{column}' is read as the numbers behind its value labels. For categories, write C({column})."
            )


def read_census_json(path: Path) -> pd.DataFrame:
    """Read the Census API's list of rows, of which the first is the header, and join a place's codes as GEOID."""
    header, *rows = json.loads(path.read_bytes())
    frame = pd.DataFrame(rows, columns=header, dtype="str").fillna("")
    frame = frame.loc[:, ~frame.columns.duplicated()]  # asking for NAME and a group gives NAME twice
    if "GEOID" in frame:
        return frame
    levels = [name for name in frame if name in _GEOGRAPHY or name.startswith("school district")]
    return frame.assign(GEOID=frame[levels].sum(axis=1)) if levels else frame
