"""Compare each sale's stated community with the polygon that holds its coordinates."""

import numpy as np
import pandas as pd

from tiebout.numerics.arrays import Array
from tiebout.tables.checks.rules import has_numbers
from tiebout.tables.columns import Tables, at
from tiebout.warnings import DATA, Notes, warn

NEAR = 0.0005  # degrees, or some 50 m. Coordinates and polygons are seldom better than that
LEAST_SHARE = 0.02
MOST_TRIED = 50_000  # sales, evenly spread, are enough to measure a share


def _outside(sales: pd.DataFrame, shapes: pd.DataFrame, east: str, north: str, near: float = NEAR) -> Array:
    """Which sales lie beyond their own community's polygons. One with no place or no polygon does not."""
    import shapely

    x, y = sales[east].to_numpy(float), sales[north].to_numpy(float)
    outside, own = np.zeros(len(sales), bool), shapes.groupby("community").indices
    polygons = shapely.from_wkb(shapes["shape"].to_numpy())
    for name, rows in sales.groupby("community").indices.items():
        if name in own:
            area = shapely.union_all(polygons[own[name]])
            rows = rows[np.isfinite(x[rows] + y[rows]) & ~shapely.contains_xy(area, x[rows], y[rows])]
            outside[rows] = ~shapely.dwithin(area, shapely.points(x[rows], y[rows]), near)
    return outside


def _tried(tables: Tables) -> pd.DataFrame | None:
    sales = tables.get("sales")
    if (
        sales is None
        or "shapes" not in tables
        or "community" not in sales
        or not has_numbers(sales, "latitude", "longitude")
    ):
        return None
    return sales.iloc[:: 1 + len(sales) // MOST_TRIED]


def swapped_coordinates(tables: Tables) -> str | None:
    """A message, if most sales lie in their communities only with latitude and longitude swapped."""
    sales = _tried(tables)
    if sales is None or _outside(sales, tables["shapes"], "longitude", "latitude").mean() < 0.5:
        return None
    if _outside(sales, tables["shapes"], "latitude", "longitude").mean() > 0.5:
        return None
    return (
        f"{at(sales)}: the sales lie far outside their communities' polygons, and their latitude and longitude seem to "
        "be swapped. Swap them back with columns: {latitude: longitude, longitude: latitude}."
    )


def check_sale_places(tables: Tables, notes: Notes) -> None:
    """Warn if many sales are labelled with a community that they do not lie in, as with a postal town."""
    sales = _tried(tables)
    if sales is None:
        return
    outside = _outside(sales, tables["shapes"], "longitude", "latitude")
    if outside.mean() >= LEAST_SHARE and outside.sum() >= 3:
        outside = _outside(sales, tables["shapes"], "longitude", "latitude", 0)
        text = swapped_coordinates(tables) or (
            f"{at(sales, outside)}: {outside.sum():,} of {len(sales):,} sales lie outside the polygon of the community "
            "that they name, and that name is used. To place them by their coordinates, give the column another name, "
            "as in columns: {postal_town: community}."
        )
        notes.append(warn("misplaced_sales", DATA, text))
