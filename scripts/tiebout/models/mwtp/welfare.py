"""Willingness to pay for changes that are not marginal: the area under each household's own MWTP function."""

import numpy as np
import pandas as pd

from tiebout.caveats import grave
from tiebout.errors import ModelError
from tiebout.models.common.results import MeanWtp
from tiebout.models.common.settings import Scenario
from tiebout.models.mwtp.curve import symmetric
from tiebout.models.mwtp.estimation.clusters import sale_weights
from tiebout.models.mwtp.estimation.description import histogram
from tiebout.models.mwtp.estimation.gradient import MarketGradient
from tiebout.models.mwtp.results import BuyersValue, MwtpFit
from tiebout.models.mwtp.settings import Mwtp
from tiebout.numerics.arrays import Array
from tiebout.numerics.normal import Z_95
from tiebout.preferences import box_cox
from tiebout.tables.policy import amenity_changes

METHODS = {"likelihood": "wtp_pe", "rosen": "wtp_rosen", "constant": "wtp_constant"}


def area_under_line(implicit: Array, change: Array, slopes: Array) -> Array:
    """WTP under a linear MWTP function, cut off where it reaches zero (Bishop and Timmins's footnote 25).

    Parameters
    ----------
    implicit
        (N, K) implicit prices in money a year, which are each buyer's MWTP before the change.
    change
        (N, K) changes in the amenities.
    slopes
        (K, K) slopes of MWTP.

    Returns
    -------
    (N,) WTP in money a year.
    """
    drift = change @ slopes  # how far MWTP moves over the whole change
    with np.errstate(divide="ignore", invalid="ignore"):
        # The share of the change that is made before MWTP reaches zero.
        reach = np.where(implicit * drift < 0, np.minimum(-implicit / drift, 1), 1)
    return (change * reach * (implicit + drift * reach / 2)).sum(axis=1)


def area_under_power(implicit: Array, z: Array, change: Array, power: float) -> Array:
    """WTP (N,) in money a year, where MWTP is in proportion to Z^power (Bishop and Timmins's equation 22).

    Each buyer's MWTP is `implicit` at the amenity `z`, which moves by `change`. All three are (N, 1).
    """
    if (z + change <= 0).any():
        raise ModelError(
            f"The policy drives the amenity to zero or below at {(z + change <= 0).sum():,} houses, where the "
            "multiplicative form is not defined."
        )
    return (implicit * z * box_cox(np.log1p(change / z), 1 + power))[:, 0]


def _moments(values: pd.Series, weights: pd.Series) -> tuple[float, float]:
    """The weighted mean and standard deviation."""
    if len(values) < 2:
        return values.mean(), np.nan
    return np.average(values, weights=weights), float(np.sqrt(np.cov(values, aweights=weights)))


def _gains_and_losses(values: pd.DataFrame, ends: list[Array], weights: pd.Series) -> pd.DataFrame:
    """The table `BuyersValue.sides`, from each buyer's WTP by method and at the `ends` of the slope's interval."""
    rows: dict[str, dict] = {method: {"method": method} for method in METHODS}
    for side, members in {"gain": values["wtp_constant"] > 0, "loss": values["wtp_constant"] < 0}.items():
        for method, column in METHODS.items():
            part = values.loc[members, column]
            mean, deviation = _moments(part, weights[members])
            rows[method] |= {f"{side}_households": len(part), f"{side}_mean": mean, f"{side}_sd": deviation}
        if members.any():
            low, high = sorted(np.average(end[members], weights=weights[members]) for end in ends)
            rows["likelihood"] |= {f"{side}_from": low, f"{side}_to": high}
    return pd.DataFrame(rows.values())


def value_change(
    sales: pd.DataFrame, gradients: list[MarketGradient], spec: Mwtp, fit: MwtpFit, scenario: Scenario
) -> BuyersValue:
    """Value a scenario for each buyer whose attributes are known. Nobody moves, and prices stay.

    Parameters
    ----------
    sales, gradients
        The sales before their cuts, and each market's first stage.
    fit
        The second stage, whose slopes shape each buyer's MWTP function.

    Returns
    -------
    WTP in money a year: its mean with a 95% interval that reflects only the slope's error, its mean by community,
    and its spread among those who gain and lose. A fit that did not converge gives only warnings.
    """
    result = BuyersValue(
        status=fit.status, warnings=[item for item in fit.warnings if item.subject.startswith("slope")]
    )
    if fit.status == "not_converged":
        result.warnings.append(
            grave("not_converged", "wtp", "The estimate failed, so no welfare measure was computed from it.")
        )
        return result
    buyers = sales.iloc[np.concatenate([gradient.position for gradient in gradients])]
    known = buyers[spec.buyers].notna().all(axis=1).to_numpy()
    buyers = buyers[known]
    implicit = np.concatenate([gradient.derivatives()[0] for gradient in gradients])[known]
    changes = amenity_changes(buyers, scenario.change, spec.market).reindex(columns=spec.amenity, fill_value=0.0)
    z, change = buyers[spec.amenity].to_numpy(float), changes.to_numpy()

    def wtp(table: pd.DataFrame, errors: float = 0.0, *, flat: bool = False) -> Array:
        """Each buyer's WTP, with the table's slopes moved by so many standard errors, or set to zero if `flat`."""
        rows = table[table["parameter"].str.startswith("slope")]
        moved = (rows["estimate"] + errors * rows["std_error"].fillna(0)).to_numpy()
        slopes = symmetric(moved * (0 if flat else 1), z.shape[1])
        if spec.form == "linear":
            return area_under_line(implicit, change, slopes)
        return area_under_power(implicit, z, change, slopes[0, 0])

    values = pd.DataFrame(
        {"wtp_pe": wtp(fit.estimates), "wtp_rosen": wtp(fit.rosen), "wtp_constant": wtp(fit.estimates, flat=True)},
        buyers.index,
    )
    ends = [wtp(fit.estimates, errors) for errors in (-Z_95, Z_95)]
    weights = pd.Series(sale_weights(buyers), buyers.index)
    mean, *limits = (float(np.average(each, weights=weights)) for each in (values["wtp_pe"], *ends))
    result.mean = MeanWtp(mean, min(limits), max(limits), None, payer="buyer")
    result.sides = _gains_and_losses(values, ends, weights)

    places = buyers["community"] if "community" in buyers else pd.Series("All", buyers.index, name="community")
    totals = values.mul(weights, axis=0).groupby(places).sum()
    result.communities = totals.div(weights.groupby(places).sum(), axis=0).reset_index()
    histograms = [
        histogram(column[column != 0]).assign(amenity=name) for name, column in changes.items() if column.any()
    ]
    if histograms:
        result.changes = pd.concat(histograms, ignore_index=True)
    return result
