"""Amenities measured at monitors, carried to houses and averaged by community."""

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from tiebout.errors import InputError, listing
from tiebout.numerics.arrays import Array
from tiebout.tables.columns import YEAR, Rule, at, number_problems
from tiebout.tables.settings import Exposure

COORDINATES = {
    "latitude": Rule(lambda x: x.abs() <= 90, "degrees between -90 and 90"),
    "longitude": Rule(lambda x: x.abs() <= 180, "degrees between -180 and 180"),
}
EARTH_RADIUS = 6371.0
_BLOCK = 4_000_000  # distances held at once


def on_sphere(table: pd.DataFrame) -> Array:
    """Each row's place as a unit vector, of shape (rows, 3)."""
    latitude, longitude = np.radians(table[["latitude", "longitude"]].to_numpy(float).T)
    return np.column_stack(
        [np.cos(latitude) * np.cos(longitude), np.cos(latitude) * np.sin(longitude), np.sin(latitude)]
    )


def kilometres_to(table: pd.DataFrame, latitude: float, longitude: float) -> Array:
    """The distance of each row from one site, along a great circle."""
    site = on_sphere(pd.DataFrame({"latitude": [latitude], "longitude": [longitude]}))[0]
    return EARTH_RADIUS * np.arccos(np.clip(on_sphere(table) @ site, -1, 1))


def _interpolate(houses: Array, monitors: pd.DataFrame, amenity: str, method: str) -> Array:
    monitors = monitors.sort_values(["latitude", "longitude", amenity])  # so that ties ignore row order
    monitors = monitors.groupby(["latitude", "longitude"], as_index=False)[[amenity]].mean()
    if method == "nearest":
        nearest = KDTree(on_sphere(monitors)).query(houses)[1]
        return monitors[amenity].to_numpy(float)[nearest]
    sites, readings = on_sphere(monitors), monitors[amenity].to_numpy(float)
    means = []
    for block in np.array_split(houses, 1 + len(houses) * len(sites) // _BLOCK):
        angles = np.arccos(np.minimum(block @ sites.T, 1))
        weights = 1 / np.maximum(angles, 1e-9) ** 2
        means.append(weights @ readings / weights.sum(axis=1))
    return np.concatenate(means)


def at_houses(sales: pd.DataFrame, monitors: pd.DataFrame, amenity: str, exposure: Exposure) -> Array:
    """The amenity at each sale, of shape (N,), in the monitors' units.

    It is the nearest monitor's reading (Sieg, Smith, Banzhaf and Walsh, section 4.3), or a mean weighted by inverse
    squared distance (Bishop and Timmins, section 4.3). A monitor with no reading in some year is passed over then,
    and a site with several counts once, at their mean.
    """
    problems = [problem for column, rule in COORDINATES.items() for problem in number_problems(sales, column, rule)]
    problems += number_problems(monitors, amenity, blanks=True)
    if exposure.years == "matched":
        problems += [*number_problems(sales, "year", YEAR), *number_problems(monitors, "year", YEAR)]
    if problems:
        raise InputError(*problems)
    houses, read = on_sphere(sales), monitors[monitors[amenity].notna()]
    if read.empty:
        raise InputError(f"{at(monitors)}: '{amenity}' has no readings. Fill it in, or remove it from exposure.")
    years = dict(list(read.groupby("year"))) if "year" in read else {0: read}
    if exposure.years == "average":
        return np.mean([_interpolate(houses, part, amenity, exposure.method) for part in years.values()], axis=0)
    missing = sorted(set(sales["year"].unique()) - set(years))
    if missing:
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
