"""Files that hold a header and typed columns: Stata's, SPSS's, SAS's, and the Census API's JSON."""

import json
import re
from collections.abc import Collection
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from tiebout.errors import InputError
from tiebout.tables.reading.dates import are_years
from tiebout.tables.reading.layout import as_text, header_key
from tiebout.tables.reading.times import days_column
from tiebout.tables.settings import TableFile
from tiebout.warnings import Notes

# Up to Stata 12, a file begins with its format's number, its byte order and a one.
STATA_MAGIC = re.compile(rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01")
SPSS_MAGIC = (b"$FL2@(#)", b"$FL3@(#)")
_SAS_TRANSPORT_MAGIC = b"HEADER RECORD*******LIB"
SAS_MAGIC = (bytes(12) + b"\xc2\xea\x81\x60", _SAS_TRANSPORT_MAGIC)
_STATA_WITHOUT_UNICODE = re.compile(rb"<stata_dta><header><release>117|[\x68-\x73]")
_SPSS_DATE = re.compile(r"[AEJS]?DATE|YMDHMS|MOYR|QYR|WKYR")
_SAS_TIME = re.compile(r"DATETIME|DATEAMPM|MDYAMPM|DT[A-Z]|NLDATM|([BE]|IS)8601D[TNXZ]")
_SAS_DATE = re.compile(
    r"DATE|DDMMYY|MMDDYY|MMYY|MON(YY|NAME|TH)|YY[MQ]|YEAR|QTR|W(ORD|EEK)DA|JULIAN|NLDATE|EURDF|([BE]|IS)8601DA"
)
# Areas whose codes are whole without their state's.
_NATIONAL_AREAS = ("zip code", "metropolitan statistical area", "combined statistical area", "urban area")


class Wanted(NamedTuple):
    """The columns that a study uses, and those of them that only name things."""

    columns: Collection[str]
    identifiers: Collection[str]


def read_stata(path: Path, file: str, source: TableFile, notes: Notes, wanted: Wanted) -> pd.DataFrame:
    """Read a .dta file's numbers as they are stored. Only an identifier takes its labels, and dates stand beside."""
    reader: Any
    with pd.read_stata(path, iterator=True, convert_dates=False, convert_categoricals=False) as reader:
        frame = reader.read()
        # pandas has no public way to say which set of labels belongs to which column.
        labels = dict(zip(frame, map(reader.value_labels().get, reader._lbllist)))
    with path.open("rb") as handle:
        if _STATA_WITHOUT_UNICODE.match(handle.read(64)):
            recode = partial(_recoded, encoding=source.encoding, file=file)
            frame = frame.assign(**{name: frame[name].map(recode) for name in frame.select_dtypes(exclude="number")})
            labels = {
                name: found and {key: recode(text) for key, text in found.items()} for name, found in labels.items()
            }
    _apply_labels(frame, labels, file, source, notes, wanted)
    with pd.read_stata(path, iterator=True, convert_categoricals=False) as reader:
        dated = reader.read(1).select_dtypes("datetime") if len(frame) else frame.iloc[:, :0]
    names = [name for name in _headers_among(dated, wanted.columns, source) if not _holds_years(frame[name])]
    if not names:
        return frame
    days = pd.read_stata(path, columns=names, convert_categoricals=False)
    return frame.assign(**{days_column(name): days[name].dt.floor("D") for name in names})


def _recoded(text: str, encoding: str | None, file: str) -> str:
    """Up to Stata 13, a file holds its writer's code page, and pandas takes that for Latin-1."""
    if text.isascii():
        return text
    raw = text.encode("latin-1")
    with suppress(UnicodeDecodeError):
        return raw.decode(encoding or "utf-8")
    if encoding:
        raise InputError(f"{file}: '{text}' is not valid {encoding}. Correct encoding.")
    return raw.decode("cp1252", errors="replace")


def _holds_years(column: pd.Series) -> bool:
    return bool(are_years(column.dropna().to_numpy()).all())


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
    for name in _headers_among(frame.select_dtypes("number"), wanted.columns, source):
        form = (about.original_variable_types[name] or "").upper()
        if magic.startswith(SPSS_MAGIC):
            days = frame[name] // 86_400 - 141_428 if _SPSS_DATE.match(form) else None  # seconds since 1582
        elif _SAS_TIME.match(form):
            days = frame[name] // 86_400 - 3653  # since 1960
        else:
            days = frame[name] // 1 - 3653 if _SAS_DATE.match(form) and not _holds_years(frame[name]) else None
        if days is not None:
            frame[days_column(name)] = pd.to_datetime(days, unit="D", errors="coerce")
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
    # The API writes variables in capitals, and then the levels of geography from the largest.
    levels = [name for name in frame if name.islower() and name not in ("time", "ucgid", "us", "region", "division")]
    if levels and levels[-1].startswith(_NATIONAL_AREAS):
        levels = levels[-1:]
    if "block" in levels and "block group" in levels:  # a block's code begins with its group's
        levels.remove("block group")
    return frame.assign(GEOID=frame[levels].sum(axis=1)) if levels else frame
