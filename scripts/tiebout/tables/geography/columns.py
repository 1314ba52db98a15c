"""The communities' own columns: sums and means over their parts, and means over their points."""

import re
from collections.abc import Collection, Mapping

import pandas as pd

from tiebout.errors import InputError, listing
from tiebout.numerics.arrays import Array
from tiebout.tables.columns import NOT_NEGATIVE, at, number_problems
from tiebout.tables.geography.losses import warn_if_large
from tiebout.warnings import Notes

PLACE_AND_WEIGHT = {"part", "point", "community", "latitude", "longitude", "weight"}
_MEDIAN = re.compile(r"(?i)median|^med_|^(value|rent|income)$")


def from_parts(pieces: pd.DataFrame, wanted: Collection[str], counts: Collection[str], notes: Notes) -> pd.DataFrame:
    """Aggregate the parts' columns to a row for each community ("Pooling" in docs/geography.md).

    Parameters
    ----------
    pieces
        The parts' rows, as from `placement.in_pieces`.
    wanted
        Columns to average over households. Text takes the value that most households have. Medians are passed over.
    counts
        Columns to sum, as households are. A split part gives each community its share.

    Returns
    -------
    DataFrame
        J rows, indexed by community. Every column keeps its units.
    """
    community = pieces["community"].to_numpy()
    households = pieces["households"] * pieces["share"]
    problems = [problem for name in counts for problem in number_problems(pieces, name, NOT_NEGATIVE)]
    if problems:
        raise InputError(*problems)
    columns = {name: (pieces[name] * pieces["share"]).groupby(community).sum() for name in ("households", *counts)}
    averaged = [name for name in pieces if name in wanted and name not in columns and not _MEDIAN.search(name)]
    for name in averaged:
        values = pieces[name]
        mistyped = pieces.attrs.get("mostly_numbers", {}).get(name)
        if mistyped:
            raise InputError(mistyped)
        if pd.api.types.is_numeric_dtype(values):
            columns[name] = _weighted_means(values, households, community)
        else:
            columns[name] = _weighted_modes(values, households, community)
        blank = values.isna()
        if blank.any():
            notes.append(
                f"{at(pieces, column=name)}: '{name}' is empty in {pieces['part'][blank].nunique():,} part(s) with "
                f"{households[blank].sum():,.0f} households. Those parts are not in their communities' means."
            )
            share = households[blank].sum() / households.sum()
            text = (
                f"'{name}' in {at(pieces, column=name)} is empty for {share:.0%} of the placed households, so the "
                "communities' values rest on the others. Fill it in, or check that the files' codes are of one vintage."
            )
            if name not in ("latitude", "longitude"):
                warn_if_large(share, text, notes)
    return pd.DataFrame(columns)


def medians_among(parts: pd.DataFrame, names: Collection[str]) -> list[str]:
    """Those of `names` that are columns of the parts and are named like medians, which must not be averaged."""
    return [name for name in parts if name in names and _MEDIAN.search(name)]


def from_points(points: pd.DataFrame, wanted: Collection[str], notes: Notes) -> pd.DataFrame:
    """Each community's means of the `wanted` columns over its points, by the column weight if there is one."""
    names = [name for name in points if name in wanted]
    problems = [problem for name in names for problem in number_problems(points, name, blanks=True)]
    if "weight" in points:
        problems += number_problems(points, "weight", NOT_NEGATIVE)
    if problems:
        raise InputError(*problems)
    for name in names:
        blank = points[name].isna()
        if blank.any():
            notes.append(
                f"{at(points, column=name)}: {blank.sum():,} row(s) have no '{name}', and are not in its means."
            )
    weights = points.get("weight", pd.Series(1.0, points.index))
    community = points["community"].to_numpy()
    return pd.DataFrame({name: _weighted_means(points[name], weights, community) for name in names})


def _weighted_means(values: pd.Series, weights: pd.Series, community: Array) -> pd.Series:
    """Each community's mean over its rows that have a value."""
    products = (values * weights).to_numpy()
    rows = pd.DataFrame({"by": community, "product": products, "weight": weights.where(values.notna()).to_numpy()})
    sums = rows.sort_values(["product", "weight"]).groupby("by").sum(min_count=1)  # sorted, so row order cannot matter
    return sums["product"] / sums["weight"]


def _weighted_modes(values: pd.Series, weights: pd.Series, community: Array) -> pd.Series:
    """The value with the most weight in each community. A tie goes to the one that sorts first."""
    totals = weights.groupby([community, values.to_numpy()]).sum()
    pairs = totals.sort_values(ascending=False, kind="stable").index.to_frame()  # 0 is the community, and 1 the value
    return pairs.drop_duplicates(0).set_index(0)[1]


def require_values(
    communities: pd.DataFrame, names: Collection[str], file: str, row_kind: str, defining_table: str, advice: str = ""
) -> None:
    """Refuse a community that got no value of a column from any `row_kind` ("part" or "point") of `file`.

    Any `advice` ends the message.
    """
    for name in names:
        if name not in communities:
            continue
        places = list(communities.index[communities[name].isna()])
        if places:
            raise InputError(
                f"{file}: no {row_kind} in {listing(places)} has a value of '{name}'. Add one, "
                f"{how_to_leave_out(places[0], defining_table)}{advice}"
            )


def how_to_leave_out(place: str, defining_table: str) -> str:
    """The end of a message. `defining_table` is the table that says which communities there are."""
    condition = f'{{community: {{exclude: ["{place}"]}}}}'
    return f"or leave those communities out with where: {condition} on the {defining_table} file."


def require_same_blanks(pieces: pd.DataFrame, new_levels: Mapping[str, str]) -> None:
    """Refuse a part that has only one of an amenity and its new level under a policy.

    Means over different parts would differ even where the policy changes nothing.
    """
    for column, amenity in new_levels.items():
        if column not in pieces or amenity not in pieces:
            continue
        odd = pieces[column].isna() != pieces[amenity].isna()
        if odd.any():
            raise InputError(
                f"{at(pieces, odd, column)}: only one of '{amenity}' and its new level '{column}' has a value. Give "
                "both or neither, and repeat the present level where nothing changes."
            )
