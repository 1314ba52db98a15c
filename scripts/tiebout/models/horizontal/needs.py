"""What the horizontal and dual-market models need from the tables."""

from collections.abc import Iterator

import pandas as pd

from tiebout.errors import ModelError, listing, suggestion
from tiebout.housing.area import Area
from tiebout.models.common.needs import community_needs, community_policy_needs, no_warnings, plainest_keys
from tiebout.models.horizontal.settings import DualMarket, Tastes
from tiebout.tables import limits
from tiebout.tables.columns import POSITIVE, Tables, at, missing_problems, number_problems, unknown_name_problems
from tiebout.tables.results import Inputs


def specification_needs(name: str, spec: Tastes, tables: Tables) -> Iterator[str]:
    yield from community_needs(name, spec, spec.amenities, tables)
    yield from _goods_and_subgroup(name, spec, tables)
    if isinstance(spec, DualMarket):
        yield from _labour_markets(tables)


def _goods_and_subgroup(name: str, spec: Tastes, tables: Tables) -> Iterator[str]:
    communities = tables["communities"]
    if len(communities) > limits.HORIZONTAL_COMMUNITIES:
        yield f"{at(communities)}: '{name}' is limited to {limits.HORIZONTAL_COMMUNITIES:,} communities. Merge some."
    yield from number_problems(communities, spec.xi, POSITIVE) if spec.xi else ()
    for amenity in spec.amenities:
        if amenity in spec.shift or list(
            number_problems(communities, amenity)
        ):  # what is not a number is reported elsewhere
            continue
        low = communities[amenity] <= 0
        if low.any():
            yield (
                f"{at(communities, low, amenity)}: '{amenity}' is not positive, and '{name}' needs every good to be. "
                f"Declare the transformation with shift: [{amenity}]."
            )
    if spec.subgroup:
        households = tables["households"]
        members = households["occupation"] == spec.subgroup
        if not members.any():
            yield (
                f"{at(households)}: no occupation is '{spec.subgroup}'. "
                f"{suggestion(spec.subgroup, households['occupation'].unique())}"
            )
        elif "workplace" in households:
            working = members & households["workplace"].notna()
            if working.any():
                text = "the subgroup for rho must have no workplace, so that its income is fixed."
                yield f"{at(households, working)}: {text}"


def _labour_markets(tables: Tables) -> Iterator[str]:
    households, wages, commutes = (tables[name] for name in ("households", "wages", "commutes"))
    problems = list(missing_problems(households, "workplace", blanks=True))
    if problems:
        yield from problems
        return
    workers = households[households["workplace"].notna()]
    yield from unknown_name_problems(commutes, "workplace", wages["workplace"].drop_duplicates(), at(wages))
    pairs = ["community", "workplace"]
    unlinked = ~pd.MultiIndex.from_frame(workers[pairs]).isin(pd.MultiIndex.from_frame(commutes[pairs]))
    if unlinked.any():
        yield f"{at(workers, unlinked)}: {at(commutes)} has no commute from this community to this workplace. Add it."
    # A worker compares every location, so needs a wage and a commute at each.
    for table, key in ((wages, ["workplace"]), (commutes, pairs)):
        if "occupation" not in table:
            continue
        wanted = commutes[key].drop_duplicates().merge(workers[["occupation"]].drop_duplicates(), how="cross")
        absent = wanted.merge(table[[*key, "occupation"]], how="left", indicator=True).query("_merge == 'left_only'")
        if len(absent):
            yield (
                f"{at(table)}: there is no row for "
                f"{listing(map(' / '.join, absent[[*key, 'occupation']].to_numpy()), 5)}. Add them."
            )


def rehearse(spec: Tastes, inputs: Inputs, area: Area) -> None:
    """Raise, before any estimation, the error that the search for rho would if the subgroup has only one income."""
    cells = inputs.tables["households"] if spec.subgroup else None
    if cells is not None and "rho" not in spec.fixed:
        members = cells[(cells["occupation"] == spec.subgroup) & (cells["households"] > 0)]
        if members["income"].nunique() < 2:
            raise ModelError("rho needs households at two or more incomes. Add them, or set it with fixed: {rho: ...}.")


scenario_needs = community_policy_needs
trial_keys = plainest_keys
specification_warnings = no_warnings
