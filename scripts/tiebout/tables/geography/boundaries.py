"""Read the communities' polygons, and find the one that holds each point. Everything is in degrees."""

from pathlib import Path

import numpy as np
import pandas as pd

from tiebout.errors import InputError, listing
from tiebout.numerics.arrays import Array
from tiebout.tables.columns import at, missing_problems, number_problems
from tiebout.tables.geography.layers import read_features, repaired, shapes_in_degrees
from tiebout.tables.geography.namesakes import CODE, district_codes
from tiebout.tables.locations.exposure import COORDINATES
from tiebout.tables.reading.reader import interpret
from tiebout.tables.settings import BoundariesFile
from tiebout.warnings import Notes


def read_boundaries(source: BoundariesFile, notes: Notes) -> pd.DataFrame:
    """Read valid polygons into the columns community and shape, with `CODE` if the file has codes beside its names.

    A community may have several rows. They are numbered as in `layers.read_features`.
    """
    return _cleaned(*read_features(source, notes), source, notes)


def boundaries_in_memory(frame: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    """The same from a GeoDataFrame, in any coordinate system."""
    frame = frame.reset_index(drop=frame.index.name != "community")
    if not hasattr(type(frame), "crs"):
        raise InputError("boundaries: it should be a GeoDataFrame, as from geopandas.read_file(path).")
    if frame.crs is None:
        notes.append("The boundaries state no coordinate system, so they are taken as longitude and latitude.")
    shapes = pd.Series(shapes_in_degrees(np.asarray(frame.geometry), frame.crs, Path("boundaries")))
    attributes = pd.DataFrame(frame).drop(columns=frame.geometry.name)
    return _cleaned(attributes, shapes, BoundariesFile(file="boundaries"), notes)


def _cleaned(attributes: pd.DataFrame, shapes: pd.Series, source: BoundariesFile, notes: Notes) -> pd.DataFrame:
    kept = interpret(attributes, source.model_copy(update={"crs": None}), "boundaries", notes, [], [])
    problems = list(missing_problems(kept, "community"))
    if problems:
        raise InputError(*problems)
    frame = kept[["community"]].assign(shape=repaired(shapes.loc[kept.index], at(kept), notes))
    codes = district_codes(attributes, source)
    if codes is not None:
        frame[CODE] = codes
    return _with_area(frame, notes)


def _with_area(frame: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    """Leave out the shapes with no area."""
    import shapely

    flat = ~(shapely.area(frame["shape"].to_numpy()) > 0)
    if flat.all():
        raise InputError(f"{at(frame)}: it holds points or lines, and no polygons. Name the right file or layer.")
    if flat.any():
        notes.append(
            f"{at(frame, pd.Series(flat))}: left out {flat.sum():,} shape(s) with no area: "
            f"{listing(frame['community'][flat])}."
        )
    return frame[~flat]


def located(points: pd.DataFrame, boundaries: pd.DataFrame, names: pd.Series | None = None) -> pd.Series:
    """The community whose polygon holds each row's longitude and latitude, or NaN if none does.

    A point on a shared edge goes to the first of its communities by name, and one inside two is an error. That error
    calls the points by their `names`, or else by their rows.
    """
    import shapely

    problems = [problem for column in COORDINATES for problem in number_problems(points, column, blanks=True)]
    if problems:
        raise InputError(*problems)
    longitude, latitude = points["longitude"].to_numpy(float), points["latitude"].to_numpy(float)
    shapes = boundaries["shape"].to_numpy()
    hit_shape, hit_row = _hits(shapes, longitude, latitude)
    if len(hit_row) < len(points) / 2:
        _, hit_if_swapped = _hits(shapes, latitude, longitude)
        if len(hit_if_swapped) > len(hit_row):
            raise InputError(
                f"{at(points, column='latitude')}: latitude and longitude are swapped. Swap them back with "
                "columns: {latitude: longitude, longitude: latitude}."
            )
    for column, rule in COORDINATES.items():
        problems += number_problems(points, column, rule, blanks=True)
    if problems:
        raise InputError(*problems)
    if not len(hit_row):
        raise InputError(
            f"{at(points, column='latitude')}: no row lies inside {at(boundaries)}. Check the sign of longitude, and "
            "that both cover the same area."
        )

    hits = pd.DataFrame({"row": hit_row, "community": boundaries["community"].to_numpy()[hit_shape], "on_edge": False})
    contested = hits.duplicated("row", keep=False).to_numpy()
    rows = hit_row[contested]
    hits.loc[contested, "on_edge"] = ~shapely.contains_xy(shapes[hit_shape[contested]], longitude[rows], latitude[rows])
    _require_no_overlap(hits[contested & ~hits["on_edge"]].drop_duplicates(), points, boundaries, names)
    chosen = hits.sort_values(["on_edge", "community"]).drop_duplicates("row").set_index("row")["community"]
    return chosen.reindex(range(len(points))).set_axis(points.index)


def _hits(shapes: Array, x: Array, y: Array) -> Array:
    """Every pair of a shape and a point that is in it or on its edge, as a row of positions for each of the two."""
    import shapely

    # A point with one blank coordinate would corrupt the tree and hide other points, so it is left out of it.
    points = np.where(np.isfinite(x) & np.isfinite(y), shapely.points(x, y), np.array(None))
    return shapely.STRtree(points).query(shapes, "intersects")


def _require_no_overlap(
    inside: pd.DataFrame, points: pd.DataFrame, boundaries: pd.DataFrame, names: pd.Series | None
) -> None:
    """Refuse points that are strictly inside two communities. `inside` has the columns row and community."""
    inside = inside[inside.duplicated("row", keep=False)]
    if inside.empty:
        return
    holders = inside.groupby("row")["community"].agg(lambda found: " and ".join(sorted(found)))
    labels = "row " + points.index.astype(str) if names is None else names.to_numpy()
    raise InputError(
        f"{at(boundaries)}: polygons overlap at {len(holders):,} row(s) of {at(points)}: "
        f"{listing(f'{labels[row]} is in {found}' for row, found in holders.items())}. Keep one layer of polygons "
        "with where, as in where: {community: {containing: [Unified, High]}}."
    )
