"""A table of sites: points, lines or polygons, perhaps each with the date on which its exposure starts."""

import numpy as np
import pandas as pd

from tiebout.errors import InputError
from tiebout.tables.columns import at, number_problems
from tiebout.tables.geography.layers import read_features, repaired, shapes_in_degrees
from tiebout.tables.geography.part_shapes import holds_shapes
from tiebout.tables.locations.exposure import COORDINATES
from tiebout.tables.reading.reader import interpret, read_table
from tiebout.tables.settings import TableFile
from tiebout.warnings import Notes

NAMES = ["site", "start", "end"]


def read_sites(source: TableFile, notes: Notes) -> pd.DataFrame:
    """From a geographic file, or from a table with coordinates. The column shape is in well-known binary."""
    if not holds_shapes(source):
        return _with_shapes(read_table(source, "sites", notes, NAMES, NAMES, with_days=True), None)
    attributes, shapes = read_features(source, notes)
    return _described(attributes, repaired(shapes, source.label, notes), source, notes)


def sites_in_memory(frame: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    """The same from a DataFrame or a GeoDataFrame."""
    frame, source = frame.reset_index(drop=True), TableFile(file="sites")
    if not hasattr(type(frame), "crs"):
        return _with_shapes(interpret(frame, source, "sites", notes, NAMES, NAMES), None)
    shapes = pd.Series(shapes_in_degrees(np.asarray(frame.geometry), frame.crs, "sites"))
    return _described(pd.DataFrame(frame).drop(columns=frame.geometry.name), shapes, source, notes)


def _described(attributes: pd.DataFrame, shapes: pd.Series, source: TableFile, notes: Notes) -> pd.DataFrame:
    numbered = attributes.assign(_number=range(len(attributes)))  # a file may have no attributes at all
    sites = interpret(numbered, source.model_copy(update={"crs": None}), "sites", notes, NAMES, NAMES)
    return _with_shapes(sites.drop(columns="_number"), shapes.loc[sites.index].to_numpy())


def _with_shapes(sites: pd.DataFrame, shapes: np.ndarray | None) -> pd.DataFrame:
    import shapely

    if shapes is None:
        problems = [problem for column, rule in COORDINATES.items() for problem in number_problems(sites, column, rule)]
        if problems:
            raise InputError(*problems)
        shapes = shapely.points(sites["longitude"], sites["latitude"])
    is_blank = shapely.is_missing(shapes) | shapely.is_empty(shapes)
    if is_blank.any():
        raise InputError(f"{at(sites, is_blank)}: the site has no shape. Draw it, or leave it out with where.")
    names = sites["site"] if "site" in sites else "site " + sites.index.astype("str")
    return sites.assign(site=names, shape=shapely.to_wkb(shapes))
