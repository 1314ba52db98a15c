"""The communities' own columns: sums and means over their parts, and means over their points."""

import re
from collections.abc import Collection, Mapping

import pandas as pd

from tiebout.errors import InputError, listing
from tiebout.tables.columns import NOT_NEGATIVE, at, numbers

_MEDIAN = re.compile(r"(?i)median|^med_|^(value|rent|income)$")


def from_parts(
    pieces: pd.DataFrame, wanted: Collection[str], counts: Collection[str], notes: list[str]
) -> pd.DataFrame:
    """`pieces` are the parts' rows, with their community and share. Text takes the value that most households have."""
    by, households = pieces["community"].to_numpy(), pieces["households"] * pieces["share"]
    if problems := [problem for name in counts for problem in numbers(pieces, name, NOT_NEGATIVE)]:
        raise InputError(*problems)
    columns = {name: (pieces[name] * pieces["share"]).groupby(by).sum() for name in ("households", *counts)}
    for name in [name for name in pieces if name in wanted and name not in columns and not _MEDIAN.search(name)]:
        values = pieces[name]
        if reason := pieces.attrs.get("mostly_numbers", {}).get(name):
            raise InputError(reason)
        if pd.api.types.is_numeric_dtype(values):
            columns[name] = _means(values, households, by)
        else:
            totals = households.groupby([by, values.to_numpy()]).sum().sort_values(ascending=False, kind="stable")
            columns[name] = totals.index.to_frame().drop_duplicates(0).set_index(0)[1]
        if (blank := values.isna()).any():
            notes.append(
                f"{at(pieces, column=name)}: '{name}' is empty in {pieces['part'][blank].nunique():,} part(s) with "
                f"{households[blank].sum():,.0f} households. Those parts are not in their communities' means."
            )
    return pd.DataFrame(columns)


def medians_among(parts: pd.DataFrame, names: Collection[str]) -> list[str]:
    return [name for name in parts if name in names and _MEDIAN.search(name)]


def from_points(points: pd.DataFrame, wanted: Collection[str], notes: list[str]) -> pd.DataFrame:
    """Means, by the column weight if there is one."""
    names = [name for name in points if name in wanted]
    problems = [problem for name in names for problem in numbers(points, name, blanks=True)]
    problems += numbers(points, "weight", NOT_NEGATIVE) if "weight" in points else ()
    if problems:
        raise InputError(*problems)
    for name in names:
        if (blank := points[name].isna()).any():
            notes.append(
                f"{at(points, column=name)}: {blank.sum():,} row(s) have no '{name}', and are not in its means."
            )
    weights = points.get("weight", pd.Series(1.0, points.index))
    return pd.DataFrame({name: _means(points[name], weights, points["community"].to_numpy()) for name in names})


def _means(values: pd.Series, weights: pd.Series, by: object) -> pd.Series:
    rows = pd.DataFrame(
        {"by": by, "product": (values * weights).to_numpy(), "weight": weights.where(values.notna()).to_numpy()}
    )
    sums = rows.sort_values(["product", "weight"]).groupby("by").sum(min_count=1)  # sorted, so row order cannot matter
    return sums["product"] / sums["weight"]


def require_values(communities: pd.DataFrame, names: Collection[str], file: str, what: str, lister: str) -> None:
    """`lister` is the table that says which communities there are."""
    for name in names:
        if name in communities and (empty := communities[name].isna()).any():
            places = list(communities.index[empty])
            raise InputError(
                f"{file}: no {what} in {listing(places)} has a value of '{name}'. Add one, "
                f"{leaving_out(places[0], lister)}"
            )


def leaving_out(place: str, lister: str) -> str:
    return f'or leave those communities out with where: {{community: {{exclude: ["{place}"]}}}} on the {lister} file.'


def require_same_blanks(pieces: pd.DataFrame, new_levels: Mapping[str, str]) -> None:
    """Means over different parts would differ even where the policy changes nothing."""
    for column, amenity in new_levels.items():
        if {column, amenity} <= set(pieces) and (odd := pieces[column].isna() != pieces[amenity].isna()).any():
            raise InputError(
                f"{at(pieces, odd, column)}: only one of '{amenity}' and its new level '{column}' has a value. Give "
                "both or neither, and repeat the present level where nothing changes."
            )
