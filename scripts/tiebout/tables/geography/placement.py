"""Which community each part belongs to. Every household is either placed, or counted under the reason why not."""

import numpy as np
import pandas as pd

from tiebout.errors import InputError, listing
from tiebout.tables.columns import (
    NOT_NEGATIVE,
    Rule,
    Tables,
    at,
    duplicate_problems,
    missing_problems,
    number_problems,
)
from tiebout.tables.geography.boundaries import located
from tiebout.tables.geography.keys import with_codes_of
from tiebout.tables.geography.losses import WRONG_DIRECTION, adds_up_by_community, check_blank_places
from tiebout.tables.geography.remainders import check_for_remainders, is_remainder
from tiebout.tables.guesses import both_sides
from tiebout.tables.joining.spellings import among, respelled, unmatched
from tiebout.warnings import Notes

PLACED = "placed"
_UNLISTED = "in a place that is not among the communities"
ROUNDING = 0.01  # how far from one a part's printed shares may add up
_SHARE = Rule(
    lambda x: (x >= 0) & (x <= 1), "a fraction from 0 to 1 (for percentages, use derive: {share: share / 100})"
)


def place_parts(tables: Tables, min_parts: int, notes: Notes) -> pd.DataFrame:
    """Say where each part's households go ("Placing" in docs/geography.md).

    Parameters
    ----------
    tables
        The parts, and any crosswalk, boundaries and communities.
    min_parts
        A community with fewer inhabited parts than this is left out.

    Returns
    -------
    DataFrame
        The placements, with a row for each piece: part, community, share (which adds up to one over a part),
        households (in the piece) and outcome (`PLACED`, or the reason why the piece is left out).
    """
    parts = tables["parts"]
    problems = [
        *missing_problems(parts, "part"),
        *duplicate_problems(parts, "part"),
        *number_problems(parts, "households", NOT_NEGATIVE),
    ]
    if problems:
        raise InputError(*problems)
    pieces, why_unplaced = _pieces(tables, notes)
    by_part = parts.set_index("part")
    pieces = pieces.reset_index(drop=True)
    pieces["households"] = pieces["share"] * pieces["part"].map(by_part["households"])
    pieces["outcome"] = np.where(pieces["community"].isna(), why_unplaced, PLACED)
    if placing_table(tables) == "boundaries":
        check_blank_places(parts, ["latitude", "longitude"], "households", notes)
        lacks_coordinates = by_part[["latitude", "longitude"]].isna().any(axis=1)
        _leave_out(pieces, pieces["part"].map(lacks_coordinates), "without coordinates")
    if "communities" not in tables:  # that table would say which names are communities
        _leave_out(pieces, is_remainder(pieces["community"]), "in a remainder that is no community")
    _leave_out(pieces, pieces["households"] == 0, "uninhabited")
    placed = pieces["outcome"] == PLACED
    few = placed.groupby(pieces["community"]).transform("sum") < min_parts
    _leave_out(pieces, placed & few, f"in a community of under {min_parts} parts")
    if "communities" in tables:
        pieces = _within_study(pieces, tables["communities"], notes)
    else:
        check_for_remainders(placed_only(pieces), _file_of_names(tables), notes)
    if not (pieces["outcome"] == PLACED).any():
        raise InputError(
            f"{at(parts)}: no part is left: they are {listing(pieces['outcome'].unique())}. Check the tables."
            + _unmatched_names(tables, pieces)
        )
    removed = parts.attrs.get("removed")
    if removed:
        pieces = pd.concat([pieces, removed().assign(share=1.0, outcome="removed by where or drop_missing")])
    pieces.attrs = {"file": at(parts)}
    return pieces.sort_values(["part", "community"], ignore_index=True)


def placing_table(tables: Tables) -> str:
    """The table that says where the parts belong. Boundaries serve only for maps if the parts cannot use them."""
    if "crosswalk" in tables:
        return "crosswalk"
    parts = tables["parts"]
    has_coordinates = parts.filter(["latitude", "longitude"]).notna().any(axis=None)
    return "boundaries" if "boundaries" in tables and (has_coordinates or "community" not in parts) else "parts"


def _file_of_names(tables: Tables) -> str:
    return at(tables[placing_table(tables)], column="community")


def _unmatched_names(tables: Tables, pieces: pd.DataFrame) -> str:
    """The end of a message, with the names that only the `pieces` or only the communities table has."""
    if "communities" not in tables:
        return ""
    listed, found = tables["communities"]["community"], pieces["community"]
    return both_sides(unmatched(found, listed), unmatched(listed, found), "community", _file_of_names(tables))


def _pieces(tables: Tables, notes: Notes) -> tuple[pd.DataFrame, str]:
    """The columns part, community and share from the best table for them, and the reason for an empty community."""
    parts = tables["parts"]
    if "crosswalk" in tables:
        return _by_crosswalk(parts, tables["crosswalk"], notes), "not in the crosswalk, or not wholly"
    if placing_table(tables) == "boundaries":
        community = located(parts, tables["boundaries"], parts["part"])
        return parts[["part"]].assign(community=community, share=1.0), "outside every boundary"
    if "community" in parts:
        return parts[["part", "community"]].assign(share=1.0), "in no community"
    raise InputError(
        f"{at(parts)}: nothing says where the parts belong. Add a crosswalk, boundaries or a community column."
    )


def note_placements(placements: pd.DataFrame, communities: pd.DataFrame, notes: Notes) -> None:
    """Record in `placements` the communities that were lost in matching the tables, and note where all parts went."""
    dropped = (placements["outcome"] == PLACED) & ~placements["community"].isin(communities["community"])
    _leave_out(placements, dropped, "in a community that another table lacks")
    notes += _notes_by_outcome(placements, at(placements))


def placed_only(placements: pd.DataFrame) -> pd.DataFrame:
    """The pieces that are in one of the study's communities."""
    return placements[placements["outcome"] == PLACED]


def in_pieces(frame: pd.DataFrame, placements: pd.DataFrame) -> pd.DataFrame:
    """Repeat each row for every community that its part is placed in, and drop it if there is none.

    The rows gain the columns community, share and part_households, which counts the whole part.
    """
    positions = pd.DataFrame({"part": frame["part"].to_numpy(), "row": range(len(frame))})
    links = positions.merge(placed_only(placements)).sort_values(["part", "row"])
    return frame.iloc[links["row"]].assign(
        community=links["community"].to_numpy(),
        share=links["share"].to_numpy(),
        part_households=(links["households"] / links["share"]).to_numpy(),
    )


def _leave_out(pieces: pd.DataFrame, rows: pd.Series, outcome: str) -> None:
    pieces.loc[rows, "outcome"] = outcome


def _by_crosswalk(parts: pd.DataFrame, crosswalk: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    """The crosswalk's pieces, and a piece with no community for whatever it leaves of a part."""
    whole = with_codes_of(crosswalk, "part", parts["part"], notes)
    crosswalk = whole[among(whole["part"], parts["part"])]
    problems = [*missing_problems(crosswalk, "community"), *duplicate_problems(crosswalk, "part", "community")]
    if problems:
        raise InputError(*problems)
    if "share" in crosswalk:
        problems += number_problems(crosswalk, "share", _SHARE)
    else:
        split = crosswalk.groupby("part")["community"].transform("nunique") > 1
        if split.any():
            problems.append(
                f"{at(crosswalk, split)}: part {listing(crosswalk['part'][split].unique())} is in several communities. "
                "Add a share column, with the fraction of its households in each."
            )
    if problems:
        raise InputError(*problems)
    pieces = crosswalk[["part", "community"]].assign(share=crosswalk.get("share", 1.0))
    totals = pieces.groupby("part")["share"].transform("sum")
    excess = totals > 1 + ROUNDING
    if excess.any():
        remedy = "Each is the fraction of the part's households that is in the community."
        if adds_up_by_community(whole):
            remedy = f"They add up by community and not by part. {WRONG_DIRECTION}"
        raise InputError(
            f"{at(crosswalk, excess)}: the shares of part {listing(pieces['part'][excess].unique())} add up to more "
            f"than 1. {remedy}"
        )
    pieces["share"] /= totals.where(totals >= 1 - ROUNDING, 1)  # shares that nearly add up to one are made to
    rest = 1 - pieces.groupby("part")["share"].sum().reindex(parts["part"], fill_value=0)
    return pd.concat([pieces[pieces["share"] > 0], rest[rest > ROUNDING / 2].reset_index()])


def _within_study(pieces: pd.DataFrame, communities: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    """Leave out the pieces in places that the communities table does not list."""
    problems = list(missing_problems(communities, "community"))
    if problems:
        raise InputError(*problems)
    pieces = respelled(pieces, "community", communities["community"], notes)
    unlisted = (pieces["outcome"] == PLACED) & ~pieces["community"].isin(communities["community"])
    _leave_out(pieces, unlisted, _UNLISTED)
    return pieces


def require_parts(tables: Tables) -> None:
    """Refuse a listed community in which no part is placed, and suggest names that may have been meant."""
    communities, placements = tables["communities"], tables["placements"]
    empty = ~communities["community"].isin(placed_only(placements)["community"])
    if empty.any():
        names = listing(f"'{name}'" for name in communities["community"][empty])
        raise InputError(
            f"{at(communities, empty)}: no part is placed in {names}. Correct the names, or leave those communities "
            f"out with drop_unmatched: true on the communities file.{_unmatched_names(tables, placements)}"
        )


def named_places(tables: Tables) -> pd.DataFrame:
    """The pieces that are placed, or would be if the communities table listed them, under the file that names them."""
    placements = tables["placements"]
    named = placements[placements["outcome"].isin([PLACED, _UNLISTED])]
    named.attrs = {"file": _file_of_names(tables)}
    return named


def _notes_by_outcome(pieces: pd.DataFrame, file: str) -> list[str]:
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
