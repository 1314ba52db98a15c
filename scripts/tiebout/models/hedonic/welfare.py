"""A community's MWTP is its own slope of price times its mean rent, and WTP is MWTP times the change."""

from collections.abc import Hashable

import numpy as np
import pandas as pd

from tiebout.housing.area import Area
from tiebout.housing.rents import mean_rents, median_rents
from tiebout.inference.estimates import Estimates, Slope
from tiebout.inference.fit import worst
from tiebout.inference.instruments import STRENGTH_CHECK
from tiebout.models.common.means import concentration_warnings, share_from_top
from tiebout.models.common.results import MeanWtp
from tiebout.models.common.scenario import Scenario
from tiebout.models.hedonic.results import HedonicFit, HedonicValue, RelativeSlopes
from tiebout.numerics.arrays import Array
from tiebout.tables.policy import amenity_changes


def changes_of(communities: pd.DataFrame, amenities: list[str], scenario: Scenario) -> Array:
    """The scenario's change in each of K amenities in each of J communities, (J, K)."""
    return amenity_changes(communities, scenario.change).reindex(columns=amenities, fill_value=0.0).to_numpy(float)


def with_interval(name: str, loadings: Array, slopes: Estimates, shifts: Array | None = None) -> pd.DataFrame:
    """The columns `name`, `name`_se, `name`_lower and `name`_upper, for each row of `loadings` on the K slopes.

    `shifts` are how far one standard error in the curvature would move the loadings.
    """
    table = slopes.combined(loadings, 0.0 if shifts is None else (shifts @ slopes.values) ** 2)
    return table.set_axis([name, f"{name}_se", f"{name}_lower", f"{name}_upper"], axis=1)


def _with_unseen(table: pd.DataFrame, name: str, at_top: Array) -> pd.DataFrame:
    """Stretch each interval by the part of its value `at_top` price, as if the slope there were twice as steep.

    No more expensive place shows what those households would refuse to pay, so prices bound their WTP only from below.
    """
    lower, upper = f"{name}_lower", f"{name}_upper"
    return table.assign(**{lower: table[lower] + at_top.clip(max=0), upper: table[upper] + at_top.clip(min=0)})


def _is_highest_priced(area: Area) -> Array:
    prices = area.prices.table["price"].to_numpy()
    return prices == prices.max()


def mwtp_tables(area: Area, slopes: Estimates, multiples: RelativeSlopes) -> dict[str, pd.DataFrame]:
    """MWTP by community and its mean over households, as the fields `mwtp` and `mean_mwtp` of a `HedonicFit`."""
    rents, households = mean_rents(area), area.communities["households"]
    by_community = {
        f"mwtp_{name}": slope * multiples.relative * rents for name, slope in zip(slopes.names, slopes.values)
    }
    mean_rent = np.average(rents, weights=households)
    means = with_interval("mwtp", mean_rent * np.eye(len(slopes.values)), slopes)
    at_top = np.average(multiples.relative * rents * _is_highest_priced(area), weights=households) * slopes.values
    means = _with_unseen(means, "mwtp", at_top)
    means.insert(0, "amenity", slopes.names)
    places = area.communities[["community"]].assign(rent=median_rents(area), **by_community, mean_rent=rents)
    return {"mwtp": places, "mean_mwtp": means}


def value_policy(area: Area, estimate: HedonicFit, scenario: Scenario) -> HedonicValue:
    """WTP in community j is the sum over k of slope[k] * relative slope[j] * mean rent[j] * change[j, k], a year."""
    table, slopes, multiples = area.communities, estimate.weighted, estimate.relative_slopes
    assert slopes and multiples
    at_mean_slope = changes_of(table, slopes.names, scenario) * estimate.mwtp[["mean_rent"]].to_numpy()
    loadings, shifts = at_mean_slope * multiples.relative[:, None], at_mean_slope * multiples.shift[:, None]
    places = table.filter(["community", "group"]).assign(price_before=area.prices.table["price"])
    at_top = loadings @ slopes.values * _is_highest_priced(area)
    estimates = _with_unseen(with_interval("wtp_pe", loadings, slopes, shifts), "wtp_pe", at_top)
    communities = pd.concat([places, estimates, estimate.mwtp.drop(columns="community")], axis=1)
    groups = _group_means(table, loadings, shifts, at_top, slopes)
    for amenity in slopes.weakly_instrumented.keys() & scenario.change.keys():
        slope = slopes.slope(slopes.names.index(amenity))
        communities, groups = (_allowing_for_weakness(rows, slope, scenario) for rows in (communities, groups))

    # The slope of an amenity that does not change has no bearing on this policy, unless its sign is wrong.
    others = [name for name in slopes.names if name not in scenario.change]
    unchanged = {f"{kind}_{name}" for name in others for kind in ("slope", "weighted_slope")}
    statuses = estimate.estimates["status"][~estimate.estimates["parameter"].isin(unchanged)]
    warnings = [
        warning for warning in estimate.warnings if warning.subject not in unchanged or warning.code == "wrong_sign"
    ]

    wtp, households = communities["wtp_pe"].to_numpy(), table["households"].to_numpy(float)
    top_share = share_from_top(wtp, households, places["price_before"].to_numpy())
    whole = groups.iloc[0]
    return HedonicValue(
        top_share=top_share,
        mean=MeanWtp(whole["wtp_pe"], whole["wtp_pe_lower"], whole["wtp_pe_upper"], float(households.sum())),
        status=worst(["ok", *statuses]),
        communities=communities.assign(share_of_households=table["households"] / table["households"].sum()),
        groups=groups,
        design_checks=[STRENGTH_CHECK] if estimate.first_stage else [],
        mean_mwtp=dict(zip(slopes.names, estimate.mean_mwtp["mwtp"])),
        warnings=warnings + concentration_warnings(top_share),
    )


def _allowing_for_weakness(table: pd.DataFrame, slope: Slope, scenario: Scenario) -> pd.DataFrame:
    """WTP is in proportion to the instrumented slope if the policy changes nothing else, and so is its interval."""
    ends = np.full((len(table), 2), np.nan)
    if len(scenario.change) == 1:
        with np.errstate(invalid="ignore"):
            ends = np.sort(np.outer(table["wtp_pe"] / slope.value, [slope.lower, slope.upper]))
        ends[table["wtp_pe"] == 0] = 0
    return table.assign(wtp_pe_lower=ends[:, 0], wtp_pe_upper=ends[:, 1])


def _group_means(
    communities: pd.DataFrame, loadings: Array, shifts: Array, at_top: Array, slopes: Estimates
) -> pd.DataFrame:
    """Mean WTP over households with its interval, first for the whole area and then for each group."""
    members: list[tuple[Hashable, pd.Index]] = [("Study area", communities.index)]
    if "group" in communities:
        members += communities.groupby("group").groups.items()

    def means(values: Array) -> Array:
        return np.array([np.average(values[rows], 0, communities["households"][rows]) for _, rows in members])

    groups = _with_unseen(with_interval("wtp_pe", means(loadings), slopes, means(shifts)), "wtp_pe", means(at_top))
    groups.insert(0, "group", [name for name, _ in members])
    return groups
