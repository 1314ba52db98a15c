"""Turn a table's eastings and northings into longitude and latitude."""

from collections.abc import Collection
from typing import Any

import numpy as np
import pandas as pd

from tiebout.errors import InputError
from tiebout.numerics.arrays import Array
from tiebout.tables.columns import at, number_problems
from tiebout.tables.locations.centres import DEGREES
from tiebout.tables.reading.layout import matching_header
from tiebout.tables.settings import TableFile
from tiebout.warnings import DATA, Notes, warn

_GRID_HEADERS = (("easting", "northing"), ("eastings", "northings"), ("x", "y"))
_MARGIN = 5  # degrees. A system is often used somewhat beyond the area that it was made for


def with_grid_mapped(source: TableFile, frame: pd.DataFrame) -> TableFile:
    """The study's entry, with easting and northing mapped to longitude and latitude if it has a `crs` for them."""
    if not source.crs or all(name in (*frame, *source.columns, *source.derive) for name in DEGREES):
        return source
    for pair in _GRID_HEADERS:
        headers = [source.columns.get(name, matching_header(name, frame)) for name in pair]
        if all(name in source.columns or header in frame for name, header in zip(pair, headers)):
            return source.model_copy(update={"columns": source.columns | dict(zip(DEGREES, headers))})
    raise InputError(
        f"{source.label}: crs is given, but no columns are named easting and northing, or x and y. Map them with "
        "columns: {longitude: YOUR_EASTING, latitude: YOUR_NORTHING}."
    )


def in_degrees(frame: pd.DataFrame, crs: str, notes: Notes) -> pd.DataFrame:
    """Convert the columns longitude and latitude from the system `crs`. An empty cell stays empty."""
    import pyproj

    problems = [problem for name in DEGREES for problem in number_problems(frame, name, blanks=True)]
    if problems:
        raise InputError(*problems)
    try:
        system = pyproj.CRS.from_user_input(crs)
        transformer = pyproj.Transformer.from_crs(system, "EPSG:4326", always_xy=True)
    except pyproj.exceptions.ProjError:
        raise InputError(f"{at(frame)}: crs '{crs}' is not known. Give its code, as in crs: EPSG:27700.") from None
    east, north = (frame[name].to_numpy(float) for name in DEGREES)
    given = ~np.isnan(east + north)
    if not given.any():
        return frame
    on_a_grid = _are_on_a_grid(frame, DEGREES)
    if system.is_geographic and on_a_grid:
        raise InputError(f"{at(frame)}: crs {crs} is in degrees, and the coordinates are not. Give their own system.")
    if not system.is_geographic and np.nanmax(np.abs([east, north])) <= 180:
        raise InputError(f"{at(frame)}: the coordinates are degrees already, and crs {crs} is a grid. Remove crs.")

    longitude, latitude = np.where(given, transformer.transform(east, north), np.nan)
    failed = given & ~np.isfinite(longitude + latitude)
    if failed.any():
        raise InputError(f"{at(frame, failed)}: the coordinates lie outside {crs}. Correct them, or crs.")
    notes.append(f"{at(frame)}: coordinates in {crs} ({system.name}) are converted to longitude and latitude.")
    if not _is_near(system.area_of_use, longitude, latitude):
        text = (
            f"The places in {at(frame)} lie far outside the area that {crs} is made for. "
            "Check crs, and that easting and northing are not swapped."
        )
        notes.append(warn("far_places", DATA, text))
    return frame.assign(longitude=longitude, latitude=latitude)


def _is_near(area: Any, longitude: Array, latitude: Array) -> bool:
    """Whether the middle of the places is in or near a system's area of use, if it states one."""
    if area is None:
        return True
    # Going east from the western edge also suits an area that crosses the date line.
    width = (area.east - area.west) % 360 or 360
    eastward = (np.nanmedian(longitude) - area.west + _MARGIN) % 360
    return eastward <= width + 2 * _MARGIN and area.south - _MARGIN <= np.nanmedian(latitude) <= area.north + _MARGIN


def with_grid_set_aside(frame: pd.DataFrame, table: str, mentioned: Collection[str], notes: Notes) -> pd.DataFrame:
    """Keep coordinates that have no `crs`, and cannot be degrees, from being used as degrees.

    Monitors and points that nothing else places are refused. Other tables may never need their coordinates, so there
    they become text, and whatever asks for them as numbers gets the message.
    """
    candidates = [DEGREES] if "longitude" in frame else _GRID_HEADERS
    pairs = [[matching_header(name, frame) for name in pair] for pair in candidates]
    pair = next((pair for pair in pairs if _are_on_a_grid(frame, pair)), None)
    if pair is None:
        return frame
    message = (
        f"{at(frame)}: '{pair[0]}' and '{pair[1]}' look like eastings and northings, and cannot be used as degrees. "
        "Give their system under this table, as in crs: EPSG:27700."
    )
    if table == "monitors" or (table == "points" and not {"community", "part", "point"} & set(frame)):
        raise InputError(message)
    if "longitude" not in frame or set(pair) & set(mentioned):
        return frame
    notes.append(message)
    frame = frame.astype(dict.fromkeys(pair, "str"))
    frame.attrs["not_numbers"] = frame.attrs["not_numbers"] | dict.fromkeys(pair, message)
    return frame


def _are_on_a_grid(frame: pd.DataFrame, pair: Collection[str]) -> bool:
    """Whether both columns hold numbers, and most of the rows that have both are too large for degrees."""
    if not all(name in frame and pd.api.types.is_numeric_dtype(frame[name]) for name in pair):
        return False
    size = np.maximum(*(np.abs(frame[name].to_numpy(float)) for name in pair))
    return bool((size > 360).sum() > (size <= 360).sum())
