"""A community's MWTP is an amenity's slope times its median rent, and its WTP is MWTP times the change."""

from collections.abc import Hashable

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from tiebout.housing.area import Area
from tiebout.housing.demand import beta_through_centre
from tiebout.housing.prices import DEFAULT_NU
from tiebout.inference.fit import worst
from tiebout.models.common.means import concentration_warnings, share_from_dearest
from tiebout.models.common.results import MeanWtp
from tiebout.models.common.settings import Scenario
from tiebout.models.hedonic.results import HedonicFit, HedonicValue, Slopes
from tiebout.numerics.arrays import Array
from tiebout.preferences import Preferences
from tiebout.tables.policy import amenity_changes
from tiebout.tables.quantiles import income_at


def median_rents(area: Area) -> Array:
    """Each community's median rent, of shape (J,), in money a year.

    Where no median is observed, it is the rent that housing demand predicts at the community's median income.
    """
    table = area.prices.table
    values = {"nu": DEFAULT_NU} | area.demand.values
    # Housing demand does not depend on rho.
    demand = Preferences(np.nan, values["nu"], values["eta"], beta_through_centre(values))
    predicted = (table["price"] * demand.housing(table["price"], table["median_income"])).to_numpy()
    rents = area.prices.rents
    if rents is None:
        return predicted
    # Quantiles of rent are interpolated in the same way as those of income.
    observed = income_at(rents.assign(income=rents["rent"]), table[["community"]].assign(level=0.5))
    return np.where(np.isnan(observed), predicted, observed)


def with_interval(name: str, loadings: Array, slopes: Slopes) -> pd.DataFrame:
    """Linear combinations of the K slopes, with their standard errors and 95% intervals from Student's t.

    `loadings` has K columns, and a row for each combination. The result has the same rows, and the columns `name`,
    `name`_se, `name`_lower and `name`_upper.
    """
    value = loadings @ slopes.values
    error = np.sqrt(np.einsum("ij,jk,ik->i", loadings, slopes.covariance, loadings).clip(0))
    margin = stdtrit(slopes.freedom, 0.975) * error
    return pd.DataFrame(
        {name: value, f"{name}_se": error, f"{name}_lower": value - margin, f"{name}_upper": value + margin}
    )


def mwtp_tables(area: Area, slopes: Slopes) -> dict[str, pd.DataFrame]:
    """MWTP by community and its mean over households, as the fields `mwtp` and `mean_mwtp` of a `HedonicFit`."""
    rents, households = median_rents(area), area.communities["households"]
    by_community = {f"mwtp_{name}": slope * rents for name, slope in zip(slopes.amenities, slopes.values)}
    mean_rent = np.average(rents, weights=households)
    means = with_interval("mwtp", mean_rent * np.eye(len(slopes.values)), slopes)
    means.insert(0, "amenity", slopes.amenities)
    return {"mwtp": area.communities[["community"]].assign(rent=rents, **by_community), "mean_mwtp": means}


def value_policy(area: Area, fit: HedonicFit, scenario: Scenario) -> HedonicValue:
    """WTP in community j is the sum over amenities k of slope[k] * rent[j] * change[j, k], in money a year."""
    table, slopes = area.communities, fit.slopes
    changes = amenity_changes(table, scenario.change).reindex(columns=slopes.amenities, fill_value=0.0)
    loadings = changes.to_numpy(float) * fit.mwtp[["rent"]].to_numpy()
    places = table.filter(["community", "group"]).assign(price_before=area.prices.table["price"])
    estimates = with_interval("wtp_pe", loadings, slopes)
    communities = pd.concat([places, estimates, fit.mwtp.drop(columns="community")], axis=1)
    groups = _group_means(table, loadings, slopes)

    # The slope of an amenity that does not change has no bearing on this policy.
    unchanged = {f"slope_{name}" for name in slopes.amenities if name not in scenario.change}
    statuses = fit.estimates["status"][~fit.estimates["parameter"].isin(unchanged)]
    warnings = [warning for warning in fit.warnings if warning.subject not in unchanged]

    wtp, households = communities["wtp_pe"].to_numpy(), table["households"].to_numpy(float)
    top_share = share_from_dearest(wtp, households, places["price_before"].to_numpy())
    whole = groups.iloc[0]
    return HedonicValue(
        top_share=top_share,
        mean=MeanWtp(whole["wtp_pe"], whole["wtp_pe_lower"], whole["wtp_pe_upper"], float(households.sum())),
        status=worst(["ok", *statuses]),
        communities=communities.assign(share_of_households=table["households"] / table["households"].sum()),
        groups=groups,
        mean_mwtp=dict(zip(slopes.amenities, fit.mean_mwtp["mwtp"])),
        warnings=warnings + concentration_warnings(top_share),
    )


def _group_means(communities: pd.DataFrame, loadings: Array, slopes: Slopes) -> pd.DataFrame:
    """Mean WTP over households with its interval, first for the whole area and then for each group."""
    members: list[tuple[Hashable, pd.Index]] = [("Study area", communities.index)]
    if "group" in communities:
        members += communities.groupby("group").groups.items()
    means = [np.average(loadings[rows], axis=0, weights=communities["households"][rows]) for _, rows in members]
    groups = with_interval("wtp_pe", np.array(means), slopes)
    groups.insert(0, "group", [name for name, _ in members])
    return groups
