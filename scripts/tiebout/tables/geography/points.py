"""Find the community of each point or sale, from its name, its part or its coordinates."""

import pandas as pd

from tiebout.errors import InputError
from tiebout.tables.columns import Tables, at
from tiebout.tables.geography.boundaries import located
from tiebout.tables.geography.keys import with_codes_of
from tiebout.tables.geography.losses import check_blank_places, check_codes_of_rows
from tiebout.tables.geography.placement import in_pieces
from tiebout.tables.geography.pooling import weighted_by_share
from tiebout.tables.joining.joins import with_name_advice
from tiebout.tables.joining.spellings import in_one_spelling, respelled
from tiebout.warnings import Notes


def placed_points(points: pd.DataFrame, tables: Tables, notes: Notes) -> pd.DataFrame:
    """Points or sales with their communities, less those that are in none of the study's."""
    if "community" in points:
        check_blank_places(points, ["community"], "rows", notes)
        listed = tables.get("communities", points)["community"]
        named = in_one_spelling(points, "community", listed, notes)
        inside = _within_study(named, at(points, column="community"), tables, notes)
    elif "part" in points and "placements" in tables:
        coded = with_codes_of(points, "part", tables["parts"]["part"], notes)
        inside = weighted_by_share(in_pieces(coded, tables["placements"]))
        check_codes_of_rows(coded, tables["parts"], inside.index.nunique(), notes)
    elif "boundaries" in tables:
        named = points.assign(community=located(points, tables["boundaries"]))
        check_blank_places(points, ["latitude", "longitude"], "rows", notes)
        inside = _within_study(named, at(tables["boundaries"]), tables, notes)
    else:
        raise InputError(f"{at(points)}: nothing places its rows. Add a community or part column, or boundaries.")
    lost = ~points.index.isin(inside.index)
    if lost.any():
        notes.append(
            f"{at(points, pd.Series(lost))}: left out {lost.sum():,} row(s) that are in no community of the study."
        )
    return inside


def _within_study(points: pd.DataFrame, file: str, tables: Tables, notes: Notes) -> pd.DataFrame:
    """The rows that have a community, which must be in the communities table if there is one. `file` named it."""
    if "communities" in tables:
        names = tables["communities"]["community"]
        points = with_name_advice(respelled(points, "community", names, notes), tables["communities"], file)
        points = points[points["community"].isin(names)]
    return points[points["community"].notna()]
