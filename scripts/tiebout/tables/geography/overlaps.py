"""Share each part among the communities by the area of their overlap ("Placing" in docs/geography.md)."""

import numpy as np
import pandas as pd

from tiebout.errors import InputError, listing
from tiebout.numerics.arrays import Array
from tiebout.tables.columns import NOT_NEGATIVE, at, duplicate_problems, missing_problems, number_problems
from tiebout.warnings import DATA, Notes, warn

SLIVER = 0.01  # a piece under this fraction of both its part and its community comes of two maps' different lines
MOST_OVERLAP = 0.05  # the fraction of a part that may be in two communities for the same reason
MOST_LOST = 0.1  # the fraction of the split parts' households that may fall outside without a warning
OUTSIDE = "outside every boundary, wholly or in part"
_LONGEST_EDGE = 0.05  # degrees


def crosswalk_by_area(parts: pd.DataFrame, shapes: pd.Series, boundaries: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    """Make a crosswalk from polygons, as if households were spread evenly over each part.

    Parameters
    ----------
    parts, boundaries
        The study's tables.
    shapes
        The parts' valid shapes in degrees, indexed by their codes.

    Returns
    -------
    DataFrame
        The columns part, community and share. A part's shares add up to the fraction of it that is in any community.
    """
    import shapely

    problems = [
        *missing_problems(parts, "part"),
        *duplicate_problems(parts, "part"),
        *number_problems(parts, "households", NOT_NEGATIVE),
    ]
    if problems:
        raise InputError(*problems)
    polygons = shapes[_has_area(shapes)]
    if polygons.empty:
        raise InputError(f"{at(parts)}: split: area needs polygons, and the parts are points or lines. Remove split.")
    communities = boundaries.groupby("community")["shape"].agg(shapely.union_all)
    all_pieces = _pieces(polygons, communities)
    is_sliver = (all_pieces["share"] < SLIVER) & (all_pieces["of_community"] < SLIVER)
    pieces = all_pieces[~is_sliver]
    if pieces.empty:
        raise InputError(
            f"{at(parts)}: no part overlaps {at(boundaries)}. Check that both cover the same area, and any crs."
        )
    _require_no_overlap(pieces, at(boundaries))

    # A sliver's share goes to the other communities of its part.
    covered = all_pieces.groupby("part")["share"].sum()
    covered = covered.where(covered < 1 - SLIVER, 1.0)
    among_kept = pieces["share"] / pieces.groupby("part")["share"].transform("sum")
    crosswalk = pieces[["part", "community"]].assign(share=among_kept * pieces["part"].map(covered))
    crosswalk.attrs = {"file": at(boundaries)}
    _note_split(crosswalk, parts, notes)
    return crosswalk


def with_reasons_by_area(placements: pd.DataFrame, shapes: pd.Series) -> pd.DataFrame:
    """The placements, with reasons that speak of polygons in place of the crosswalk that was made of them."""
    unplaced = placements["outcome"].str.contains("crosswalk")
    has_polygon = placements["part"].isin(shapes.index[_has_area(shapes)])
    reasons = np.where(has_polygon, OUTSIDE, "without a polygon")
    return placements.assign(outcome=placements["outcome"].mask(unplaced, reasons))


def _has_area(shapes: pd.Series) -> Array:
    import shapely

    return np.asarray(shapely.area(shapes.to_numpy()) > 0)


def _true_areas(shapes: Array) -> Array:
    """Areas on the globe, in a unit of no interest. Longitude against the sine of latitude is an equal-area map."""
    import shapely

    short_edged = shapely.segmentize(shapes, _LONGEST_EDGE)  # a long edge would be curved on that map
    projected = shapely.transform(short_edged, lambda x, y: (x, np.sin(np.radians(y))), interleaved=False)
    return np.asarray(shapely.area(projected))


def _pieces(parts: pd.Series, communities: pd.Series) -> pd.DataFrame:
    """Each overlap's part, community, shape and area, with that as a `share` of the part and `of_community`."""
    import shapely

    part_shapes, community_shapes = parts.to_numpy(), communities.to_numpy().copy()
    shapely.prepare(community_shapes)
    community, part = shapely.STRtree(part_shapes).query(community_shapes, "intersects")
    part_areas = _true_areas(part_shapes)
    shapes, areas = part_shapes[part], part_areas[part]
    # Cutting is slow, and most parts lie wholly in one community.
    cut = ~shapely.contains_properly(community_shapes[community], shapes)
    shapes[cut] = shapely.intersection(shapes[cut], community_shapes[community[cut]])
    has_area = shapely.area(shapes) > 0
    areas[cut & has_area] = _true_areas(shapes[cut & has_area])
    pieces = pd.DataFrame(
        {
            "part": parts.index[part],
            "community": communities.index[community],
            "shape": shapes,
            "part_area": part_areas[part],
            "share": areas / part_areas[part],
            "of_community": areas / _true_areas(community_shapes)[community],
        }
    )
    return pieces[has_area].sort_values(["part", "community"], ignore_index=True)


def _require_no_overlap(pieces: pd.DataFrame, file: str) -> None:
    """Refuse communities that cover the same ground within a part, as two layers of districts do."""
    import shapely

    # Comparing pieces is slow, and those that add up to exactly their part can overlap only by a coincidence.
    adds_up = np.isclose(pieces.groupby("part")["share"].transform("sum"), 1, atol=1e-4)
    large = pieces[~adds_up & (pieces["share"] > MOST_OVERLAP)]
    pairs = large.merge(large, on="part", suffixes=("", "_other")).query("community < community_other")
    common = shapely.intersection(pairs["shape"].to_numpy(), pairs["shape_other"].to_numpy())
    has_area = shapely.area(common) > 0
    pairs = pairs[has_area]
    pairs = pairs[_true_areas(common[has_area]) > MOST_OVERLAP * pairs["part_area"]]
    if len(pairs):
        examples = pairs["part"] + " is in " + pairs["community"] + " and " + pairs["community_other"]
        raise InputError(
            f"{file}: polygons overlap in {pairs['part'].nunique():,} part(s): {listing(examples)}. Keep one layer of "
            "polygons with where, as in where: {community: {containing: [Unified, High]}}."
        )


def _note_split(crosswalk: pd.DataFrame, parts: pd.DataFrame, notes: Notes) -> None:
    """Say how many parts were split, and how many households are lost from those that reach outside."""
    by_part = crosswalk.groupby("part")["share"]
    notes.append(
        f"{at(parts)}: {(by_part.size() > 1).sum():,} part(s) are shared among communities by area, as if households "
        "were spread evenly over each."
    )
    outside = 1 - by_part.sum()
    households = parts.set_index("part")["households"].reindex(outside.index)
    lost = (households * outside)[outside > SLIVER / 2].sort_values(ascending=False)
    if not lost.sum() > 0:
        return
    fraction = lost.sum() / households.sum()
    text = (
        f"{at(parts)}: splitting by area loses {lost.sum():,.0f} households, or {fraction:.1%} of those in the parts "
        f"that the communities touch. They are the share of {len(lost):,} part(s) that lies outside every boundary: "
        f"{listing(lost.index)}. If that ground is water or empty, use parts' polygons that stop at its edge."
    )
    notes.append(warn("households_lost", DATA, text) if fraction > MOST_LOST else text)
