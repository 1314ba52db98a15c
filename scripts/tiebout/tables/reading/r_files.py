"""Read a data frame from R's .rds or .RData file, with each column as R would show it."""

import re
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from tiebout.errors import InputError, listing
from tiebout.warnings import Notes

R_MAGIC = (b"RDX2\n", b"RDX3\n", b"RDA2\n", b"RDA3\n", b"X\n\x00\x00\x00")
_UNKNOWN_CLASS = re.compile(r'R class "(.+?)"\. The underlying R object')  # how rdata warns of one
_PLAIN_CLASSES = {"AsIs", "numeric", "double", "integer", "character", "list"}
_UNREADABLE_CLASSES = ("POSIXlt", "nanotime", "nanoduration", "bit")


def read_r(path: Path, file: str, name: str | None, notes: Notes) -> pd.DataFrame:
    """The data frame called `name`, or the only one. `file` is the name that the user knows the file by."""
    import rdata

    def refuse(values: Any, attributes: Mapping[str, Any]) -> None:
        raise InputError(
            f"{file}: a column has R's class {attributes['class'][0]}, which cannot be read. "
            "Convert it in R with as.Date or as.numeric, and save the file again."
        )

    constructors: dict[Any, Any] = {**rdata.conversion.DEFAULT_CLASS_MAP, **dict.fromkeys(_UNREADABLE_CLASSES, refuse)}
    constructors |= {"Date": _dates, "POSIXct": _local_times, "integer64": _long_integers}
    with warnings.catch_warnings(record=True, action="always") as caught:
        parsed = rdata.parser.parse_data(path.read_bytes())
        content = rdata.conversion.convert(parsed, constructors, default_encoding="utf-8")
    unknown: set[str] = set()
    for warning in caught or ():
        unknown.update(_UNKNOWN_CLASS.findall(str(warning.message)))
    unknown -= _PLAIN_CLASSES
    if unknown:
        notes.append(
            f"{file}: columns of R's class {listing(sorted(unknown))} are read as the plain values "
            "that R stores for them."
        )

    objects = content if isinstance(content, dict) else {name: content}
    tables = {str(key): value for key, value in objects.items() if isinstance(value, pd.DataFrame)}
    if name in tables or (name is None and len(tables) == 1):
        return tables[name or next(iter(tables))].rename(columns=str)
    raise InputError(f"{file}: it holds {len(tables)} data frames ({listing(tables)}). Choose one with sheet: NAME.")


def _with_nan(values: Any) -> Any:
    """The values as floats, with NaN for R's missing integers, which arrive masked."""
    return np.ma.filled(np.ma.asarray(values, float), np.nan)


def _dates(days: Any, attributes: Mapping[str, Any]) -> Any:
    return pd.to_datetime(_with_nan(days), unit="D").to_numpy()


def _local_times(seconds: Any, attributes: Mapping[str, Any]) -> Any:
    """The clock time in the column's own time zone, or in UTC if it names none."""
    zone = str(attributes.get("tzone", [""])[0]) or "UTC"
    return pd.to_datetime(_with_nan(seconds), unit="s", utc=True).tz_convert(zone).tz_localize(None).to_numpy()


def _long_integers(doubles: Any, attributes: Mapping[str, Any]) -> Any:
    """The bit64 package keeps each integer's bits in a double, and the lowest integer stands for NA."""
    integers = np.ascontiguousarray(np.ma.getdata(doubles), np.float64).view(np.int64)
    return pd.arrays.IntegerArray(integers, integers == np.iinfo(np.int64).min)
