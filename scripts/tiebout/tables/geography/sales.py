"""Sales that are known by their part, and the parts' median values where they stand in for sales and housing."""

from collections.abc import Iterable

import pandas as pd

from tiebout.errors import InputError, listing
from tiebout.tables.columns import NOT_NEGATIVE, POSITIVE, at, number_problems
from tiebout.tables.geography.columns import PLACE_AND_WEIGHT, how_to_leave_out
from tiebout.tables.geography.placement import in_pieces
from tiebout.tables.geography.pooling import pooled, weighted_by_share
from tiebout.tables.reading.codes import BOUNDED_PRICE, bounds_column
from tiebout.warnings import Notes


def in_main_community(rows: pd.DataFrame, placements: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    """Of each sale's rows from `in_pieces`, keep the one in the community that has most of its part.

    A sale is one observation, so it is never split, and it is left out if that community is outside the study.
    """
    if (rows["share"] < 1).any():
        largest_first = placements.sort_values(["share", "community"], ascending=[False, True])
        main_community = largest_first.drop_duplicates("part").set_index("part")["community"]
        kept = rows[rows["community"].to_numpy() == rows["part"].map(main_community).to_numpy()]
        notes.append(
            f"{at(rows)}: a sale in a split part goes to the community with most of that part. That leaves out "
            f"{rows.index.nunique() - len(kept):,} sale(s), whose part is mostly outside the study."
        )
        rows = kept
    return rows.drop(columns=["share", "part_households"])


def valued_pieces(parts: pd.DataFrame, placements: pd.DataFrame) -> pd.DataFrame:
    """The parts in pieces, with their median values checked and with their owners (or else households) as weight."""
    parts = parts.drop(columns=["community", "price", "weight"], errors="ignore")
    weight = _weight_column(parts)
    problems = [
        *number_problems(parts, "value", POSITIVE, blanks=True),
        *number_problems(parts, weight, NOT_NEGATIVE, blanks=True),
    ]
    if problems:
        raise InputError(*problems)
    pieces = in_pieces(parts, placements)
    return pieces.assign(weight=pieces[weight])


def values_as_housing(pieces: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    """A housing table in which each community's median value is the weighted median of its `valued_pieces`."""
    columns = ["part", "community", "share", "part_households", "weight", "value", bounds_column("value")]
    return pooled(pieces.filter(columns).assign(quantile=0.5), "housing", notes)


def values_as_sales(
    pieces: pd.DataFrame, of_sales: Iterable[str], file: str, defining_table: str, notes: Notes
) -> pd.DataFrame:
    """Let each piece serve as one sale ("Prices from the parts' values" in docs/geography.md).

    Parameters
    ----------
    pieces
        As from `valued_pieces`.
    of_sales
        The columns that the study's regressions of price use. A part with an empty cell in one is left out.
    file, defining_table
        For messages: the parts' file, and the table that says which communities there are.

    Returns
    -------
    DataFrame
        N sales, with their place and regressors. The price is the part's median value in dollars, the weight is the
        piece's owners or households, and `BOUNDED_PRICE` marks a median that is top- or bottom-coded.
    """
    weight = _weight_column(pieces)
    regressors = [name for name in of_sales if name in pieces]
    needed = ["value", *regressors]
    usable = pieces[needed].notna().all(axis=1) & (pieces["weight"] > 0)
    if not usable.all():
        unusable = pieces["part"][~usable]
        notes.append(
            f"{file}: {unusable.nunique():,} part(s) lack {weight}, or one of {listing(needed)}, "
            f"and are not in the regressions of value: {listing(unusable.unique())}."
        )
    valueless = sorted(set(pieces["community"]) - set(pieces["community"][usable]))
    if valueless:
        raise InputError(
            f"{file}: no part in {listing(valueless)} has {weight} above zero and all of {listing(needed)}. "
            f"Fill them in, {how_to_leave_out(valueless[0], defining_table)}"
        )
    sales = pieces[usable].assign(price=lambda rows: rows["value"])
    sales[BOUNDED_PRICE] = sales.get(bounds_column("value"), False)
    kept = {*regressors, *PLACE_AND_WEIGHT, "share", "part_households", "price", BOUNDED_PRICE}
    sales = sales[[name for name in sales if name in kept]]
    return weighted_by_share(sales.astype({BOUNDED_PRICE: bool}))


def _weight_column(parts: pd.DataFrame) -> str:
    return "owners" if "owners" in parts else "households"
