"""Which community each part belongs to. Every household is either placed, or counted under the reason why not."""

import numpy as np
import pandas as pd

from tiebout.errors import InputError, listing
from tiebout.tables.columns import NOT_NEGATIVE, Rule, Tables, at, near_matches, numbers, present, unique
from tiebout.tables.geography.boundaries import located
from tiebout.tables.geography.keys import with_codes_of
from tiebout.tables.joins import respelled

PLACED = "placed"
ROUNDING = 0.01  # how far from one a part's printed shares may add up
_SHARE = Rule(
    lambda x: (x >= 0) & (x <= 1), "a fraction from 0 to 1 (for percentages, use derive: {share: share / 100})"
)


def place_parts(tables: Tables, min_parts: int, notes: list[str]) -> pd.DataFrame:
    """Columns part, community, share, households and outcome. Each part's shares add up to one."""
    parts = tables["parts"]
    if problems := [*present(parts, "part"), *unique(parts, "part"), *numbers(parts, "households", NOT_NEGATIVE)]:
        raise InputError(*problems)
    if "crosswalk" in tables:
        pieces, lost = _by_crosswalk(parts, tables["crosswalk"], notes), "not in the crosswalk, or not wholly"
    elif "boundaries" in tables:
        community = located(parts, tables["boundaries"], parts["part"])
        pieces, lost = parts[["part"]].assign(community=community, share=1.0), "outside every boundary"
    elif "community" in parts:
        pieces, lost = parts[["part", "community"]].assign(share=1.0), "in no community"
    else:
        raise InputError(
            f"{at(parts)}: nothing says where the parts belong. Add a crosswalk, boundaries or a community column."
        )
    by_part = parts.set_index("part")
    pieces = pieces.reset_index(drop=True).assign(
        households=lambda rows: rows["share"] * rows["part"].map(by_part["households"]),
        outcome=lambda rows: np.where(rows["community"].isna(), lost, PLACED),
    )
    if "boundaries" in tables and "crosswalk" not in tables:
        _leave_out(
            pieces, pieces["part"].map(by_part[["latitude", "longitude"]].isna().any(axis=1)), "without coordinates"
        )
    _leave_out(pieces, pieces["households"] == 0, "uninhabited")
    placed = pieces["outcome"] == PLACED
    few = placed.groupby(pieces["community"]).transform("sum") < min_parts
    _leave_out(pieces, placed & few, f"in a community of under {min_parts} parts")
    if "communities" in tables:
        pieces = _among(pieces, tables["communities"], notes)
    if not (pieces["outcome"] == PLACED).any():
        raise InputError(
            f"{at(parts)}: no part is left: they are {listing(pieces['outcome'].unique())}. Check the tables."
        )
    if removed := parts.attrs.get("removed"):
        pieces = pd.concat([pieces, removed().assign(share=1.0, outcome="removed by where or drop_missing")])
    pieces.attrs = {"file": at(parts)}
    return pieces.sort_values(["part", "community"], ignore_index=True)


def close_account(placements: pd.DataFrame, communities: pd.DataFrame, notes: list[str]) -> None:
    """Once the tables are matched, which may have cost some communities their place."""
    dropped = (placements["outcome"] == PLACED) & ~placements["community"].isin(communities["community"])
    _leave_out(placements, dropped, "in a community that another table lacks")
    notes += _account(placements, at(placements))


def placed_only(placements: pd.DataFrame) -> pd.DataFrame:
    return placements[placements["outcome"] == PLACED]


def _leave_out(pieces: pd.DataFrame, rows: pd.Series, outcome: str) -> None:
    pieces.loc[rows, "outcome"] = outcome


def _by_crosswalk(parts: pd.DataFrame, crosswalk: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    crosswalk = with_codes_of(crosswalk, "part", parts["part"], notes)
    crosswalk = crosswalk[crosswalk["part"].isin(parts["part"])]
    if problems := [*present(crosswalk, "community"), *unique(crosswalk, "part", "community")]:
        raise InputError(*problems)
    if "share" in crosswalk:
        problems += numbers(crosswalk, "share", _SHARE)
    elif (split := crosswalk.groupby("part")["community"].transform("nunique") > 1).any():
        problems.append(
            f"{at(crosswalk, split)}: part {listing(crosswalk['part'][split].unique())} is in several communities. Add "
            "a share column, with the fraction of its households in each."
        )
    if problems:
        raise InputError(*problems)
    pieces = crosswalk[["part", "community"]].assign(share=crosswalk.get("share", 1.0))
    totals = pieces.groupby("part")["share"].transform("sum")
    if (excess := totals > 1 + ROUNDING).any():
        raise InputError(
            f"{at(crosswalk, excess)}: the shares of part {listing(pieces['part'][excess].unique())} add up to more "
            "than 1. Each is the fraction of the part's households that is in the community."
        )
    pieces["share"] /= totals.where(totals >= 1 - ROUNDING, 1)
    rest = 1 - pieces.groupby("part")["share"].sum().reindex(parts["part"], fill_value=0)
    return pd.concat([pieces[pieces["share"] > 0], rest[rest > ROUNDING / 2].reset_index()])


def _among(pieces: pd.DataFrame, communities: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """A communities table says which communities are in the study."""
    if problems := list(present(communities, "community")):
        raise InputError(*problems)
    pieces = respelled(pieces, "community", communities["community"], notes)
    unlisted = (pieces["outcome"] == PLACED) & ~pieces["community"].isin(communities["community"])
    _leave_out(pieces, unlisted, "in a place that is not among the communities")
    return pieces


def require_parts(communities: pd.DataFrame, placements: pd.DataFrame) -> None:
    placed = placements["outcome"] == PLACED
    if (empty := ~communities["community"].isin(placements["community"][placed])).any():
        spare = list(placements["community"][~placed].dropna().unique())
        names = near_matches(list(communities["community"][empty]), spare)
        raise InputError(
            f"{at(communities, empty)}: no part is placed in {names}. "
            "Correct the names, or leave those communities out with drop_unmatched: true on the communities file."
        )


def _account(pieces: pd.DataFrame, file: str) -> list[str]:
    lines: list[str] = []
    for outcome, rows in pieces.groupby("outcome"):
        count = f"{rows['part'].nunique():,} part(s) with {rows['households'].sum():,.0f} households"
        if outcome == PLACED:
            lines.insert(0, f"{file}: placed {count} in {rows['community'].nunique():,} communities.")
        else:
            places = f" ({listing(rows['community'].unique())})" if str(outcome).startswith("in a ") else ""
            lines.append(
                f"{file}: left out {count}, which are {outcome}{places}: {listing(sorted(rows['part'].unique()))}."
            )
    return lines
