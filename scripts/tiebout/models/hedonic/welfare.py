"""A community's MWTP is an amenity's slope times its median rent, and its WTP is MWTP times the change."""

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
    """Where no median is observed, the rent that housing demand predicts at the community's median income."""
    table, values = area.prices.table, {"nu": DEFAULT_NU} | area.demand.values
    demand = Preferences(np.nan, values["nu"], values["eta"], beta_through_centre(values))
    predicted = (table["price"] * demand.housing(table["price"], table["median_income"])).to_numpy()
    if (rents := area.prices.rents) is None:
        return predicted
    observed = income_at(rents.assign(income=rents["rent"]), table[["community"]].assign(level=0.5))
    return np.where(np.isnan(observed), predicted, observed)


def with_interval(name: str, loadings: Array, slopes: Slopes) -> pd.DataFrame:
    """Each row of `loadings` times the slopes, with its standard error and 95% interval."""
    value = loadings @ slopes.values
    error = np.sqrt(np.einsum("ij,jk,ik->i", loadings, slopes.covariance, loadings).clip(0))
    margin = stdtrit(slopes.freedom, 0.975) * error
    return pd.DataFrame(
        {name: value, f"{name}_se": error, f"{name}_lower": value - margin, f"{name}_upper": value + margin}
    )


def mwtp_tables(area: Area, slopes: Slopes) -> dict[str, pd.DataFrame]:
    rents, households = median_rents(area), area.communities["households"]
    by_community = {f"mwtp_{name}": slope * rents for name, slope in zip(slopes.amenities, slopes.values)}
    means = with_interval("mwtp", np.average(rents, weights=households) * np.eye(len(slopes.values)), slopes)
    means.insert(0, "amenity", slopes.amenities)
    return {"mwtp": area.communities[["community"]].assign(rent=rents, **by_community), "mean_mwtp": means}


def value_policy(area: Area, fit: HedonicFit, scenario: Scenario) -> HedonicValue:
    table, slopes = area.communities, fit.slopes
    changes = amenity_changes(table, scenario.change).reindex(columns=slopes.amenities, fill_value=0.0)
    loadings = changes.to_numpy(float) * fit.mwtp[["rent"]].to_numpy()
    places = table.filter(["community", "group"]).assign(price_before=area.prices.table["price"])
    communities = pd.concat(
        [places, with_interval("wtp_pe", loadings, slopes), fit.mwtp.drop(columns="community")], axis=1
    )

    members = [("Study area", table.index), *(table.groupby("group").groups.items() if "group" in table else ())]
    means = [np.average(loadings[rows], axis=0, weights=table["households"][rows]) for _, rows in members]
    groups = with_interval("wtp_pe", np.array(means), slopes)
    groups.insert(0, "group", [name for name, _ in members])

    # The slope of an amenity that does not change has no bearing on this policy.
    others = {f"slope_{name}" for name in slopes.amenities if name not in scenario.change}
    wtp, households = communities["wtp_pe"].to_numpy(), table["households"].to_numpy(float)
    top_share = share_from_dearest(wtp, households, places["price_before"].to_numpy())
    whole = groups.iloc[0]
    return HedonicValue(
        top_share=top_share,
        mean=MeanWtp(whole["wtp_pe"], whole["wtp_pe_lower"], whole["wtp_pe_upper"], float(households.sum())),
        status=worst(["ok", *fit.estimates["status"][~fit.estimates["parameter"].isin(others)]]),
        communities=communities.assign(share_of_households=table["households"] / table["households"].sum()),
        groups=groups,
        mean_mwtp=dict(zip(slopes.amenities, fit.mean_mwtp["mwtp"])),
        warnings=[warning for warning in fit.warnings if warning.subject not in others]
        + concentration_warnings(top_share),
    )
