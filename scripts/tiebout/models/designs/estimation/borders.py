"""Find the borders that communities share, and each sale's distance from the nearest (docs/methods/boundary.md)."""

import numpy as np
import pandas as pd

from tiebout.errors import InputError, listing
from tiebout.models.designs.results import Borders
from tiebout.numerics.arrays import Array
from tiebout.tables.locations.distances import METRES_A_DEGREE, in_metres, nearest_points, points_along
from tiebout.tables.reading.layout import name_key
from tiebout.tables.results import Inputs

GAP = 10.0  # metres. Real polygons do not share vertices, so outlines this close are one border
SHORTEST = 5 * GAP  # a shorter border is only a corner
SHORTEST_STRETCH, LONGEST_STRETCH = 250.0, 2000.0
FEWEST_STRETCHES = 20  # if the borders are long enough to give so many


def borders_of(inputs: Inputs, leave_out: list[list[str]]) -> Borders:
    return find_borders(inputs.tables["shapes"], inputs.tables["sales"], leave_out)


def find_borders(shapes: pd.DataFrame, sales: pd.DataFrame, leave_out: list[list[str]]) -> Borders:
    """Match neighbours' outlines, and place the sales. `leave_out` has the pairs whose border is not wanted."""
    import shapely

    polygons, rows_of = (
        shapely.make_valid(shapely.from_wkb(shapes["shape"].to_numpy())),
        shapes.groupby("community").indices,
    )
    areas = np.array([shapely.buffer(shapely.union_all(polygons[rows]), 0) for rows in rows_of.values()])
    lines = _without(_shared_lines(np.array(list(rows_of), object), areas), leave_out)
    placed = _nearest_borders(lines, sales)
    return Borders(lines=lines.assign(shape=shapely.to_wkb(lines["shape"].to_numpy())), sales=placed)


def _as_if_flat(shapes: Array, latitudes: Array, power: int = 1) -> Array:
    """Each shape in metres at its own latitude, or with a `power` of -1 back in degrees. Straight edges stay so."""
    import shapely

    coordinates, which = shapely.get_coordinates(shapes, return_index=True)
    scales = METRES_A_DEGREE * np.column_stack([np.cos(np.radians(latitudes)), np.ones(len(latitudes))])
    return shapely.set_coordinates(shapes.copy(), coordinates * scales[which] ** power)


def _middle_latitudes(shapes: Array) -> Array:
    import shapely

    return np.nan_to_num(shapely.bounds(shapes).reshape(-1, 4)[:, [1, 3]].mean(axis=1))


def _lengths(lines: Array) -> Array:
    import shapely

    return shapely.length(_as_if_flat(lines, _middle_latitudes(lines)))


def _shared_lines(names: Array, areas: Array) -> pd.DataFrame:
    """For each pair of neighbours, the part of the first one's outline that runs along the second."""
    import shapely

    latitudes = _middle_latitudes(areas)
    widened = _as_if_flat(shapely.buffer(_as_if_flat(areas, latitudes), GAP, quad_segs=2), latitudes, -1)
    first, second = shapely.STRtree(widened).query(areas, predicate="intersects")
    first, second = first[first < second], second[first < second]
    shared = shapely.line_merge(shapely.intersection(shapely.boundary(areas)[first], widened[second]))
    lines = pd.DataFrame({"first": names[first], "second": names[second], "shape": shared})
    return lines[_lengths(shared) >= SHORTEST].sort_values(["first", "second"], ignore_index=True)


def _without(lines: pd.DataFrame, leave_out: list[list[str]]) -> pd.DataFrame:
    pairs = [frozenset(map(name_key, pair)) for pair in zip(lines["first"], lines["second"])]
    unwanted = {frozenset(map(name_key, pair)): pair for pair in leave_out}
    unknown = [" and ".join(pair) for key, pair in unwanted.items() if key not in pairs]
    if unknown:
        raise InputError(
            f"under leave_out, no border lies between {listing(unknown)}. Check the names, or remove them."
        )
    return lines.loc[np.array([pair not in unwanted for pair in pairs], bool)].reset_index(drop=True)


def _nearest_borders(lines: pd.DataFrame, sales: pd.DataFrame) -> pd.DataFrame:
    """Each sale's nearest among its own community's borders, and its stretch. One with none, or no place, gets -1.

    Each unbroken part of a border is cut into equal stretches, since the neighbourhood changes along it.
    """
    import shapely

    shapes = lines["shape"].to_numpy(copy=True)  # Shapely 2.1 cannot take pandas's read-only arrays
    parts, border_of = shapely.get_parts(shapes, return_index=True)
    lengths = _lengths(parts)
    cuts = np.ceil(lengths / np.clip(lengths.sum() / FEWEST_STRETCHES, SHORTEST_STRETCH, LONGEST_STRETCH)).clip(1)
    first_stretch = np.cumsum(cuts) - cuts
    spots = in_metres(*sales[["longitude", "latitude"]].to_numpy(float).T)
    placed = {
        "border": np.full(len(spots), -1),
        "stretch": np.full(len(spots), -1),
        "distance": np.full(len(spots), np.inf),
    }
    sides = lines[["first", "second"]].to_numpy()[border_of]
    for name, rows in sales.groupby(sales["community"].to_numpy()).indices.items():
        rows, own = rows[np.isfinite(spots[rows]).all(axis=1)], np.flatnonzero((sides == name).any(axis=1))
        if len(own):
            points, which = points_along(parts[own])
            placed["distance"][rows], nearest = nearest_points(points, spots[rows])
            part = own[which[nearest]]
            placed["border"][rows] = border_of[part]
            placed["stretch"][rows] = first_stretch[part] + (_share_along(points, which)[nearest] * cuts[part]) // 1
    return pd.DataFrame(placed)


def _share_along(points: Array, which: Array) -> Array:
    """How far each point is along its own line, from 0 to just under 1."""
    steps = np.linalg.norm(np.diff(points, axis=0, prepend=points[:1]), axis=1) * (np.diff(which, prepend=-1) == 0)
    along = pd.Series(steps).groupby(which).cumsum()
    return (along / (along.groupby(which).transform("max") + 1e-6)).to_numpy()
