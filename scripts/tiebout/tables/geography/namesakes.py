"""Keep apart the districts that share a name in the boundaries, and differ in their codes."""

import re

import numpy as np
import pandas as pd

from tiebout.errors import listing
from tiebout.numerics.arrays import Array
from tiebout.tables.columns import Tables, at
from tiebout.tables.reading.layout import as_text, header_key, name_key
from tiebout.tables.settings import POINTS, BoundariesFile
from tiebout.warnings import DATA, Notes, warn

CODE = "_code"
# Headers of names, each with the header of the same places' codes: the US Census's, Britain's, and a common habit.
_CODE_HEADERS = {r"(name|namelsad)\d*": r"geo_?id\d*|gisjoin", r"(.+)nm": "{}cd", r"(.*)name": "{}(code|id)"}


def district_codes(attributes: pd.DataFrame, source: BoundariesFile) -> pd.Series | None:
    """The code of each row whose name goes with several codes in the file, or None if no column has such codes.

    Only the names' own codes will do: where tracts are labelled by town, each row of a town has another code. The
    names are the file's own, so districts that the study joins with `rename` stay joined.
    """
    headers = {header_key(str(column)): column for column in attributes}
    default = "community" if "community" in headers else "name"
    names_header = header_key(str(source.columns.get("community", default)))
    for names_pattern, codes_pattern in _CODE_HEADERS.items():
        match = re.fullmatch(names_pattern, names_header)
        found = [key for key in headers if match and re.fullmatch(codes_pattern.format(re.escape(match[1])), key)]
        if found and names_header in headers:
            codes = as_text(attributes[headers[found[0]]])
            first_spelling = codes.groupby(codes.map(name_key)).transform("first")
            known = first_spelling.where(codes != "")
            names = as_text(attributes[headers[names_header]]).map(name_key)
            return known.where(known.groupby(names).transform("nunique") > 1)
    return None


def with_namesakes_apart(tables: Tables, part_shapes: pd.Series | None, notes: Notes) -> pd.DataFrame:
    """The boundaries without `CODE`, and with the code added to the name of each district that shares one.

    A name counts as shared only if the study has data in two of its districts, since a national file repeats many.
    If another table uses the bare name, the districts stay one community, with a warning.
    """
    boundaries = tables["boundaries"]
    if CODE not in boundaries:
        return boundaries
    shared = _sharing_a_name(boundaries)
    if len(shared):
        shared = _sharing_a_name(shared[_holds_data(shared["shape"].to_numpy(), tables, part_shapes)])
    if shared.empty:
        return boundaries.drop(columns=CODE)

    is_used_bare = shared["community"].map(name_key).isin(_names_elsewhere(tables))
    merged, apart = shared[is_used_bare], shared[~is_used_bare]
    if len(merged):
        example = f"{merged['community'].iloc[0]} ({merged[CODE].iloc[0]})"
        text = (
            f"{at(boundaries)}: districts with different codes share a name, and are taken as one community: "
            f"{_with_codes(merged)}. To keep them apart, write each with its code in the other tables, as in "
            f"'{example}', or leave one out with where."
        )
        notes.append(warn("doubtful_join", DATA, text))
    if len(apart):
        notes.append(
            f"{at(boundaries)}: districts with different codes share a name, so each is a community with its code "
            f"after its name: {_with_codes(apart)}."
        )
    renamed = boundaries["community"].isin(apart["community"]) & boundaries[CODE].notna()
    names = boundaries["community"].mask(renamed, boundaries["community"] + " (" + boundaries[CODE] + ")")
    return boundaries.assign(community=names).drop(columns=CODE)


def _sharing_a_name(rows: pd.DataFrame) -> pd.DataFrame:
    coded = rows[rows[CODE].notna()]
    return coded[coded.groupby("community")[CODE].transform("nunique") > 1]


def _with_codes(rows: pd.DataFrame) -> str:
    """List the names for a message, as in 'Alder (01 and 07)'."""
    return listing(f"{name} ({' and '.join(sorted(set(codes)))})" for name, codes in rows.groupby("community")[CODE])


def _names_elsewhere(tables: Tables) -> set[str]:
    """The keys of the communities' names in every table but the boundaries."""
    columns = [frame["community"] for name, frame in tables.items() if name != "boundaries" and "community" in frame]
    return {name_key(str(name)) for column in columns for name in column.dropna().unique()}


def _holds_data(polygons: Array, tables: Tables, part_shapes: pd.Series | None) -> Array:
    """Mark the polygons that meet a part, a sale or a point which the boundaries are to place."""
    import shapely

    places = [] if part_shapes is None else [part_shapes.to_numpy()]
    for name, frame in tables.items():
        if name == "parts":
            goes_by_coordinates = "crosswalk" not in tables
        else:
            is_placed = name == "sales" or name.startswith(POINTS)
            goes_by_coordinates = is_placed and "community" not in frame and "part" not in frame
        if goes_by_coordinates and "longitude" in frame and "latitude" in frame:
            coordinates = frame[["longitude", "latitude"]].apply(pd.to_numeric, errors="coerce").dropna()
            places.append(shapely.points(coordinates.to_numpy(float)))
    holds = np.zeros(len(polygons), bool)
    for shapes in places:
        holds[shapely.STRtree(shapes).query(polygons, "intersects")[0]] = True
    return holds
