"""Distances in metres from places to points, lines and polygons, anywhere on the Earth."""

import numpy as np
from scipy.spatial import KDTree

from tiebout.numerics.arrays import Array

METRES_A_DEGREE = 111_320.0
_RADIUS, _SQUARED_ECCENTRICITY = 6_378_137.0, 0.00669437999014  # of WGS 84
STEP = 2.0  # metres between the points that stand for a line, so a distance is within one metre
MOST_POINTS = 2_000_000


def in_metres(longitude: Array, latitude: Array) -> Array:
    """Places as (N, 3) points in space. Up to 50 km, a straight line between two is within 15 cm of their distance."""
    east, north = np.radians(np.asarray(longitude, float)), np.radians(np.asarray(latitude, float))
    normal = _RADIUS / np.sqrt(1 - _SQUARED_ECCENTRICITY * np.sin(north) ** 2)
    across = normal * np.cos(north)
    return np.column_stack(
        [across * np.cos(east), across * np.sin(east), normal * (1 - _SQUARED_ECCENTRICITY) * np.sin(north)]
    )


def points_along(shapes: Array) -> tuple[Array, Array]:
    """Close points in metres along shapes in degrees, whose edges are straight in degrees, and each one's shape."""
    import shapely

    step = max(STEP / METRES_A_DEGREE, shapely.length(shapes).sum() / MOST_POINTS)
    degrees, which = shapely.get_coordinates(shapely.segmentize(shapes, step), return_index=True)
    return in_metres(*degrees.T), which


def nearest_points(points: Array, spots: Array) -> tuple[Array, Array]:
    """Each spot's distance from the nearest of the points, and which that is."""
    return KDTree(points, compact_nodes=False, balanced_tree=False).query(spots)


def nearest_shapes(shapes: Array, longitude: Array, latitude: Array) -> tuple[Array, Array]:
    """Each place's distance from the nearest shape, which is zero inside it, and that shape's position.

    A place with no coordinates is infinitely far from shape -1.
    """
    import shapely

    distance, nearest = np.full(len(longitude), np.inf), np.full(len(longitude), -1)
    known = np.flatnonzero(np.isfinite(longitude + latitude))
    points, which = points_along(shapes)
    distance[known], point = nearest_points(points, in_metres(longitude[known], latitude[known]))
    nearest[known] = which[point]
    for position in np.flatnonzero(shapely.get_dimensions(shapes) == 2)[::-1]:
        inside = known[shapely.contains_xy(shapes[position], longitude[known], latitude[known])]
        distance[inside], nearest[inside] = 0, position
    return distance, nearest


def earliest_within(metres: float, shapes: Array, times: Array, longitude: Array, latitude: Array) -> Array:
    """For each place, the least of the `times` of the shapes within so many `metres`, or infinity."""
    earliest, places = np.full(len(longitude), np.inf), KDTree(in_metres(longitude, latitude))
    for shape in np.flatnonzero(np.isfinite(times)):
        points = points_along(shapes[[shape]])[0]
        centre = points.mean(axis=0)
        rows = np.array(places.query_ball_point(centre, metres + np.linalg.norm(points - centre, axis=1).max()), int)
        if len(rows):
            near = rows[nearest_shapes(shapes[[shape]], longitude[rows], latitude[rows])[0] <= metres]
            earliest[near] = np.minimum(earliest[near], times[shape])
    return earliest
