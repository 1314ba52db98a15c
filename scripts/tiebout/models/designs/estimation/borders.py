"""Find the borders that communities share, and each sale's distance from the nearest (docs/designs.md, "Borders")."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from tiebout.errors import InputError, listing
from tiebout.models.designs.results import Borders
from tiebout.numerics.arrays import Array
from tiebout.tables.reading.layout import name_key
from tiebout.tables.results import Inputs

GAP = 10.0  # metres. Real polygons do not share vertices, so outlines this close are one border
SHORTEST = 5 * GAP  # a shorter stretch is only a corner
STEP = 2.0  # metres between the points that stand for a border, so a distance is within one metre


def find_borders(inputs: Inputs, leave_out: list[list[str]]) -> Borders:
    """Match neighbours' outlines, and place the sales. `leave_out` has the pairs whose border is not wanted."""
    import pyproj
    import shapely

    shapes, sales = inputs.tables["shapes"], inputs.tables["sales"]
    degrees = shapely.from_wkb(shapes["shape"].to_numpy())
    west, south, east, north = shapely.total_bounds(degrees)
    projection = pyproj.Proj(proj="aeqd", lon_0=(west + east) / 2, lat_0=(south + north) / 2, ellps="WGS84")

    def projected(geometries: Any, **direction: bool) -> Any:
        return shapely.transform(geometries, lambda xy: np.column_stack(projection(*xy.T, **direction)))

    metres = shapely.make_valid(projected(degrees))
    rows_of = shapes.groupby("community").indices
    areas = np.array([shapely.union_all(metres[rows]) for rows in rows_of.values()])
    lines = _without(_shared_lines(np.array(list(rows_of), object), areas), leave_out)

    spots = np.column_stack(projection(sales["longitude"].to_numpy(float), sales["latitude"].to_numpy(float)))
    placed = _nearest_borders(lines, sales["community"], spots)
    lines["shape"] = shapely.to_wkb(projected(lines["shape"].to_numpy(), inverse=True))
    return Borders(lines=lines, sales=placed)


def _shared_lines(names: Array, areas: Array) -> pd.DataFrame:
    """For each pair of neighbours, the part of the first one's outline that runs along the second, in metres."""
    import shapely

    widened = shapely.buffer(areas, GAP, quad_segs=2)
    first, second = shapely.STRtree(widened).query(areas, predicate="intersects")
    first, second = first[first < second], second[first < second]
    outlines = shapely.boundary(shapely.buffer(areas, 0))
    shared = shapely.intersection(outlines[first], widened[second])
    lines = pd.DataFrame({"first": names[first], "second": names[second], "shape": shared})
    return lines[shapely.length(shared) >= SHORTEST].sort_values(["first", "second"], ignore_index=True)


def _without(lines: pd.DataFrame, leave_out: list[list[str]]) -> pd.DataFrame:
    pairs = [frozenset(map(name_key, pair)) for pair in zip(lines["first"], lines["second"])]
    unwanted = {frozenset(map(name_key, pair)): pair for pair in leave_out}
    unknown = [" and ".join(pair) for key, pair in unwanted.items() if key not in pairs]
    if unknown:
        raise InputError(
            f"under leave_out, no border lies between {listing(unknown)}. Check the names, or remove them."
        )
    return lines.loc[np.array([pair not in unwanted for pair in pairs], bool)].reset_index(drop=True)


def _nearest_borders(lines: pd.DataFrame, communities: pd.Series, spots: Array) -> pd.DataFrame:
    """Each sale's nearest among its own community's borders. A sale with none, or with no place, gets -1."""
    import shapely

    border, distance = np.full(len(spots), -1), np.full(len(spots), np.inf)
    borders_of = pd.concat([lines["first"], lines["second"]]).reset_index(name="name").groupby("name")["index"]
    own_borders = {name: numbers.to_numpy() for name, numbers in borders_of}
    for name, rows in communities.groupby(communities.to_numpy()).indices.items():
        rows = rows[np.isfinite(spots[rows]).all(axis=1)]
        if name in own_borders:
            dense = shapely.segmentize(lines["shape"].to_numpy()[own_borders[name]], STEP)
            points, which = shapely.get_coordinates(dense, return_index=True)
            distance[rows], nearest = KDTree(points, compact_nodes=False, balanced_tree=False).query(spots[rows])
            border[rows] = own_borders[name][which[nearest]]
    return pd.DataFrame({"border": border, "distance": distance})
