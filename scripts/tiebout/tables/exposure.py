"""Amenities measured at monitors, carried to houses and averaged by community."""

import numpy as np
import pandas as pd

from tiebout.errors import InputError, listing
from tiebout.numerics.arrays import Array
from tiebout.tables.columns import YEAR, Rule, at, numbers
from tiebout.tables.settings import Exposure

COORDINATES = {
    "latitude": Rule(lambda x: x.abs() <= 90, "degrees between -90 and 90"),
    "longitude": Rule(lambda x: x.abs() <= 180, "degrees between -180 and 180"),
}
EARTH_RADIUS = 6371.0
_BLOCK = 4_000_000  # distances held at once


def _on_sphere(table: pd.DataFrame) -> Array:
    latitude, longitude = np.radians(table[["latitude", "longitude"]].to_numpy(float).T)
    return np.column_stack(
        [np.cos(latitude) * np.cos(longitude), np.cos(latitude) * np.sin(longitude), np.sin(latitude)]
    )


def kilometres_to(table: pd.DataFrame, latitude: float, longitude: float) -> Array:
    """Along a great circle."""
    site = _on_sphere(pd.DataFrame({"latitude": [latitude], "longitude": [longitude]}))[0]
    return EARTH_RADIUS * np.arccos(np.minimum(_on_sphere(table) @ site, 1))


def _interpolate(houses: Array, monitors: pd.DataFrame, amenity: str, method: str) -> Array:
    monitors = monitors.sort_values(["latitude", "longitude", amenity])  # so that ties ignore row order
    sites, readings, result = _on_sphere(monitors), monitors[amenity].to_numpy(float), []
    for block in np.array_split(houses, 1 + len(houses) * len(sites) // _BLOCK):
        cosines = block @ sites.T
        if method == "nearest":
            result.append(readings[cosines.argmax(axis=1)])
        else:
            weights = 1 / np.maximum(np.arccos(np.minimum(cosines, 1)), 1e-9) ** 2
            result.append(weights @ readings / weights.sum(axis=1))
    return np.concatenate(result)


def at_houses(sales: pd.DataFrame, monitors: pd.DataFrame, amenity: str, exposure: Exposure) -> Array:
    """A monitor with no reading in some year is passed over in that year."""
    problems = [problem for column, rule in COORDINATES.items() for problem in numbers(sales, column, rule)]
    problems += numbers(monitors, amenity, blanks=True)
    if exposure.years == "matched":
        problems += [*numbers(sales, "year", YEAR), *numbers(monitors, "year", YEAR)]
    if problems:
        raise InputError(*problems)
    houses, read = _on_sphere(sales), monitors[monitors[amenity].notna()]
    if read.empty:
        raise InputError(f"{at(monitors)}: '{amenity}' has no readings. Fill it in, or remove it from exposure.")
    years = dict(list(read.groupby("year"))) if "year" in read else {0: read}
    if exposure.years == "average":
        return np.mean([_interpolate(houses, part, amenity, exposure.method) for part in years.values()], axis=0)
    if missing := sorted(set(sales["year"].unique()) - set(years)):
        raise InputError(
            f"{at(monitors)}: '{amenity}' has no reading in {listing(missing)}. Add them, or use years: average."
        )
    result = np.empty(len(sales))
    for year, rows in sales.groupby("year").indices.items():
        result[rows] = _interpolate(houses[rows], years[year], amenity, exposure.method)
    return result


def community_means(sales: pd.DataFrame, amenity: str) -> pd.Series:
    weights = sales["weight"] if "weight" in sales else pd.Series(1.0, sales.index)
    return (sales[amenity] * weights).groupby(sales["community"]).sum() / weights.groupby(sales["community"]).sum()
