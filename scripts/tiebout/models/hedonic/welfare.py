"""A community's MWTP is its own slope of price times its mean rent, and WTP is MWTP times the change."""

from collections.abc import Hashable

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from tiebout.housing.area import Area
from tiebout.housing.rents import mean_rents, median_rents
from tiebout.inference.fit import worst
from tiebout.inference.instruments import STRENGTH_CHECK
from tiebout.models.common.means import concentration_warnings, share_from_dearest
from tiebout.models.common.results import MeanWtp
from tiebout.models.common.scenario import Scenario
from tiebout.models.hedonic.results import HedonicFit, HedonicValue, Slopes, Steepness
from tiebout.models.hedonic.settings import HedonicBenchmark
from tiebout.models.hedonic.weighted import weighted_slopes
from tiebout.numerics.arrays import Array
from tiebout.tables.policy import amenity_changes


def changes_of(communities: pd.DataFrame, amenities: list[str], scenario: Scenario) -> Array:
    """The scenario's change in each of K amenities in each of J communities, (J, K)."""
    return amenity_changes(communities, scenario.change).reindex(columns=amenities, fill_value=0.0).to_numpy(float)


def mean_wtp(area: Area, spec: HedonicBenchmark, changes: Array, kept: Array | None = None) -> float:
    """Estimate the benchmark from the `kept` communities, and give mean WTP for `changes` (J, K) over all of them."""
    slopes, steepness = weighted_slopes(area, spec.model_copy(update={"cluster": None}), kept)
    wtp = changes @ slopes.values * steepness.relative * mean_rents(area)
    return float(np.average(wtp, weights=area.communities["households"]))


def with_interval(name: str, loadings: Array, slopes: Slopes, shifts: Array | None = None) -> pd.DataFrame:
    """Linear combinations of the K slopes, with their standard errors and 95% intervals from Student's t.

    `loadings` has K columns, and a row for each combination. `shifts` are how far one standard error in the steepness
    would move them. The result has the same rows, and the columns `name`, `name`_se, `name`_lower and `name`_upper.
    """
    value, is_used = loadings @ slopes.values, loadings != 0
    variance = np.einsum("ij,jk,ik->i", loadings, np.nan_to_num(slopes.covariance), loadings).clip(0)
    if shifts is not None:
        variance += (shifts @ slopes.values) ** 2
    rests_on_one_place = (is_used & np.isnan(slopes.covariance.diagonal())).any(axis=1)
    error = np.where(rests_on_one_place, np.nan, np.sqrt(variance))
    freedom = np.where(is_used, slopes.freedom, np.inf).min(axis=1)  # the fewest among the slopes used
    margin = stdtrit(freedom, 0.975) * error
    return pd.DataFrame(
        {name: value, f"{name}_se": error, f"{name}_lower": value - margin, f"{name}_upper": value + margin}
    )


def _with_unseen(table: pd.DataFrame, name: str, in_dearest: Array) -> pd.DataFrame:
    """Stretch each interval by the part of its value that is `in_dearest`, as if the slope there were twice as steep.

    No dearer place shows what those households would refuse to pay, so prices bound their WTP only from below.
    """
    lower, upper = f"{name}_lower", f"{name}_upper"
    return table.assign(**{lower: table[lower] + in_dearest.clip(max=0), upper: table[upper] + in_dearest.clip(min=0)})


def _is_dearest(area: Area) -> Array:
    prices = area.prices.table["price"].to_numpy()
    return prices == prices.max()


def mwtp_tables(area: Area, slopes: Slopes, steepness: Steepness) -> dict[str, pd.DataFrame]:
    """MWTP by community and its mean over households, as the fields `mwtp` and `mean_mwtp` of a `HedonicFit`."""
    rents, households = mean_rents(area), area.communities["households"]
    by_community = {
        f"mwtp_{name}": slope * steepness.relative * rents for name, slope in zip(slopes.amenities, slopes.values)
    }
    mean_rent = np.average(rents, weights=households)
    means = with_interval("mwtp", mean_rent * np.eye(len(slopes.values)), slopes)
    in_dearest = np.average(steepness.relative * rents * _is_dearest(area), weights=households) * slopes.values
    means = _with_unseen(means, "mwtp", in_dearest)
    means.insert(0, "amenity", slopes.amenities)
    places = area.communities[["community"]].assign(rent=median_rents(area), **by_community, mean_rent=rents)
    return {"mwtp": places, "mean_mwtp": means}


def value_policy(area: Area, fit: HedonicFit, scenario: Scenario) -> HedonicValue:
    """WTP in community j is the sum over k of slope[k] * steepness[j] * mean rent[j] * change[j, k], a year."""
    table, slopes = area.communities, fit.weighted
    assert slopes and fit.steepness
    at_mean_slope = changes_of(table, slopes.amenities, scenario) * fit.mwtp[["mean_rent"]].to_numpy()
    loadings, shifts = at_mean_slope * fit.steepness.relative[:, None], at_mean_slope * fit.steepness.shift[:, None]
    places = table.filter(["community", "group"]).assign(price_before=area.prices.table["price"])
    in_dearest = loadings @ slopes.values * _is_dearest(area)
    estimates = _with_unseen(with_interval("wtp_pe", loadings, slopes, shifts), "wtp_pe", in_dearest)
    communities = pd.concat([places, estimates, fit.mwtp.drop(columns="community")], axis=1)
    groups = _group_means(table, loadings, shifts, in_dearest, slopes)
    if fit.instrumented and fit.first_stage and fit.first_stage.is_weak:
        communities, groups = (_allowing_for_weakness(rows, fit, scenario) for rows in (communities, groups))

    # The slope of an amenity that does not change has no bearing on this policy, unless its sign is wrong.
    others = [name for name in slopes.amenities if name not in scenario.change]
    unchanged = {f"{kind}_{name}" for name in others for kind in ("slope", "weighted_slope")}
    statuses = fit.estimates["status"][~fit.estimates["parameter"].isin(unchanged)]
    warnings = [warning for warning in fit.warnings if warning.subject not in unchanged or warning.code == "wrong_sign"]

    wtp, households = communities["wtp_pe"].to_numpy(), table["households"].to_numpy(float)
    top_share = share_from_dearest(wtp, households, places["price_before"].to_numpy())
    whole = groups.iloc[0]
    return HedonicValue(
        top_share=top_share,
        mean=MeanWtp(whole["wtp_pe"], whole["wtp_pe_lower"], whole["wtp_pe_upper"], float(households.sum())),
        status=worst(["ok", *statuses]),
        communities=communities.assign(share_of_households=table["households"] / table["households"].sum()),
        groups=groups,
        design_checks=[STRENGTH_CHECK] if fit.first_stage else [],
        mean_mwtp=dict(zip(slopes.amenities, fit.mean_mwtp["mwtp"])),
        warnings=warnings + concentration_warnings(top_share),
    )


def _allowing_for_weakness(table: pd.DataFrame, fit: HedonicFit, scenario: Scenario) -> pd.DataFrame:
    """WTP is in proportion to the instrumented slope if the policy changes nothing else, and so is its interval."""
    slope = fit.instrumented
    assert slope
    if fit.instrumented_amenity not in scenario.change:
        return table
    ends = np.full((len(table), 2), np.nan)
    if len(scenario.change) == 1:
        with np.errstate(invalid="ignore"):
            ends = np.sort(np.outer(table["wtp_pe"] / slope.value, [slope.lower, slope.upper]))
        ends[table["wtp_pe"] == 0] = 0
    return table.assign(wtp_pe_lower=ends[:, 0], wtp_pe_upper=ends[:, 1])


def _group_means(
    communities: pd.DataFrame, loadings: Array, shifts: Array, in_dearest: Array, slopes: Slopes
) -> pd.DataFrame:
    """Mean WTP over households with its interval, first for the whole area and then for each group."""
    members: list[tuple[Hashable, pd.Index]] = [("Study area", communities.index)]
    if "group" in communities:
        members += communities.groupby("group").groups.items()

    def means(values: Array) -> Array:
        return np.array([np.average(values[rows], 0, communities["households"][rows]) for _, rows in members])

    groups = _with_unseen(with_interval("wtp_pe", means(loadings), slopes, means(shifts)), "wtp_pe", means(in_dearest))
    groups.insert(0, "group", [name for name, _ in members])
    return groups
