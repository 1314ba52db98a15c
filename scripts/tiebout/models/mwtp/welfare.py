"""Willingness to pay for changes that are not marginal: the area under each household's own MWTP function."""

from functools import partial

import numpy as np
import pandas as pd

from tiebout.errors import ModelError, listing
from tiebout.inference.estimates import Estimates, half_width
from tiebout.inference.optimiser import jacobian
from tiebout.models.common.reach import Reach, standing_for_households, to_map
from tiebout.models.common.results import MeanWtp
from tiebout.models.common.scenario import Scenario
from tiebout.models.mwtp.curve import symmetric
from tiebout.models.mwtp.estimation.clusters import clustered_covariance, count_for_inference, pooled_sums, sale_weights
from tiebout.models.mwtp.estimation.columns import prepared
from tiebout.models.mwtp.estimation.description import histogram
from tiebout.models.mwtp.estimation.gradient import MarketGradient, gradients_of
from tiebout.models.mwtp.results import BuyersValue, Gradients, MwtpFit
from tiebout.models.mwtp.settings import Mwtp
from tiebout.numerics.arrays import Array
from tiebout.preferences import box_cox
from tiebout.tables.columns import Tables
from tiebout.tables.policy import amenity_changes, named_rows, shares_reached
from tiebout.tables.reading.layout import as_text
from tiebout.tables.results import Inputs
from tiebout.warnings import warn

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
        made = np.where(implicit * drift < 0, np.minimum(-implicit / drift, 1), 1)
    return (change * made * (implicit + drift * made / 2)).sum(axis=1)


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


def area_under(form: str, implicit: Array, z: Array, change: Array, slopes: Array) -> Array:
    """WTP under an MWTP function of either `form`. `slopes` are the upper triangle of their matrix."""
    matrix = symmetric(slopes, z.shape[1])
    return (
        area_under_line(implicit, change, matrix)
        if form == "linear"
        else area_under_power(implicit, z, change, matrix[0, 0])
    )


def _moments(values: pd.Series, weights: pd.Series) -> tuple[float, float]:
    """The weighted mean and standard deviation."""
    if len(values) < 2:
        return values.mean(), np.nan
    return np.average(values, weights=weights), float(np.sqrt(np.cov(values, aweights=weights)))


class Valuation:
    """One policy's WTP for each of the N sales of every market, as a function of both stages' estimates.

    `change` is (N, K), with the markets' rows one after another.
    """

    def __init__(self, gradients: list[MarketGradient], spec: Mwtp, change: Array) -> None:
        self.gradients, self.spec, self.change = gradients, spec, change
        ends = np.cumsum([len(gradient.z) for gradient in gradients])
        self.rows = [slice(end - len(gradient.z), end) for gradient, end in zip(gradients, ends)]
        self.z = np.concatenate([gradient.z for gradient in gradients])
        self.implicit = np.concatenate([gradient.derivatives()[0] for gradient in gradients])

    def wtp(self, slopes: Array, implicit: Array | None = None, rows: slice = slice(None)) -> Array:
        """Each buyer's, at these `slopes` of MWTP and the fitted or other `implicit` prices."""
        implicit = self.implicit if implicit is None else implicit
        return area_under(self.spec.form, implicit, self.z[rows], self.change[rows], slopes)

    def margins(self, fit: MwtpFit, shares: Array) -> Array:
        """How far the 95% intervals of M means extend below and above them, (2, M). `shares` (N, M) weigh the buyers.

        They carry the errors of the implicit prices and of the slopes, and their covariance, by cluster.
        """
        if fit.slope_influence is None or fit.parameters is None:
            return np.full((2, shares.shape[1]), np.nan)
        slopes, through_prices = slopes_in(fit.estimates), np.zeros((len(fit.slope_influence), shares.shape[1]))

        def parts(gradient: MarketGradient, rows: slice, coefficients: Array, price: Array, *, summed: bool) -> Array:
            wtp = self.wtp(slopes, gradient.curve.derivatives(gradient.z, coefficients, price)[0], rows)
            return wtp @ shares[rows] if summed else wtp[:, None] * shares[rows]

        for gradient, rows in zip(self.gradients, self.rows):
            pull = gradient.pull(partial(parts, gradient, rows), price_is_fitted=self.spec.price == "fitted")
            through_prices += pooled_sums(pull, gradient.cluster, len(through_prices))
        clusters = min(len(through_prices), count_for_inference(gradient.cluster for gradient in self.gradients))
        margins = []
        for in_slopes in self._in_slopes(fit.parameters, slopes, fit.slope_influence, shares):
            influence = through_prices + fit.slope_influence @ np.nan_to_num(in_slopes, posinf=0, neginf=0).T
            errors = np.sqrt(np.diag(clustered_covariance(influence, len(self.z), clusters)))
            margins.append(np.where(np.isinf(in_slopes).any(axis=1), np.inf, half_width(errors, clusters - 1)))
        return np.array(margins)

    def _in_slopes(self, parameters: Estimates, slopes: Array, influence: Array, shares: Array) -> Array:
        """How the M means move with the S slopes, on the way down and on the way up, (2, M, S).

        It is the derivative, unless a slope's interval is lopsided. It is then what takes the mean to its value at an
        end of that interval.
        """
        sizes = np.maximum(np.linalg.norm(influence, axis=0), 1e-3 * np.abs(slopes))
        local = jacobian(lambda move: self.wtp(slopes + sizes * move) @ shares, np.zeros(len(sizes)), 1e-4) / sizes
        result, centre = np.array([local, local]), self.wtp(slopes) @ shares
        for name in parameters.poles:
            k = parameters.names.index(name)  # the slopes come first
            slope, only = parameters.slope(k), np.arange(len(slopes)) == k
            moves = np.array([self.means_at(slopes, only, end, shares) - centre for end in (slope.lower, slope.upper)])
            margin = half_width(slope.error, parameters.degrees_of_freedom[k])
            reach = np.abs([moves.min(axis=0).clip(max=0), moves.max(axis=0).clip(min=0)])
            result[:, :, k] = np.copysign(reach / margin, local[:, k])
        return result

    def means_at(self, slopes: Array, only: Array, end: float, shares: Array) -> Array:
        """The means with `only` one slope at an `end`. At an infinite one, they are their limits."""

        def at(slope: float) -> Array:
            with np.errstate(over="ignore", invalid="ignore"):
                return np.nan_to_num(self.wtp(np.where(only, slope, slopes)), posinf=1e200, neginf=-1e200) @ shares

        if np.isfinite(end):
            return at(end)
        far, further = (at(np.copysign(steepness * np.abs(slopes[only][0]), end)) for steepness in (1e6, 1e9))
        limit = np.where(np.abs(further) < np.abs(far) / 2, 0.0, further)
        return np.where(np.abs(further) > np.minimum(2 * np.abs(far), 1e100), np.copysign(np.inf, further), limit)


def slopes_in(estimates: pd.DataFrame) -> Array:
    """The slopes of MWTP in a table of estimates: the upper triangle of their matrix."""
    return estimates.loc[estimates["parameter"].str.startswith("slope"), "estimate"].to_numpy()


def value_change(
    sales: pd.DataFrame,
    gradients: list[MarketGradient],
    spec: Mwtp,
    fit: MwtpFit,
    scenario: Scenario,
    tables: Tables | None = None,
) -> BuyersValue:
    """Value a scenario for the buyers in the markets that it names. Nobody moves, and prices stay.

    `sales` is the table before the first stage's cuts. Buyers whose attributes are unknown are not counted.
    """
    result = BuyersValue(
        status=fit.status, warnings=[item for item in fit.warnings if item.subject.startswith("slope")]
    )
    if fit.status == "not_converged":
        result.warnings.append(
            warn("not_converged", "wtp", "The estimate failed, so no welfare measure was computed from it.")
        )
        return result
    buyers = sales.iloc[np.concatenate([gradient.position for gradient in gradients])].reset_index(drop=True)
    known = buyers[spec.buyers].notna().all(axis=1)
    changes, weights, who = policy_for(buyers, spec, scenario)

    valuation, slopes = Valuation(gradients, spec, changes.to_numpy()), slopes_in(fit.estimates)
    by_method = {"wtp_pe": slopes, "wtp_rosen": slopes_in(fit.rosen), "wtp_constant": 0 * slopes}
    values = pd.DataFrame({column: valuation.wtp(item) for column, item in by_method.items()}).loc[weights.index]
    groups = pd.DataFrame({"all": True, "gain": values["wtp_constant"] > 0, "loss": values["wtp_constant"] < 0})
    shares = groups.mul(weights, axis=0)
    shares = (shares / shares.sum()).reindex(buyers.index).fillna(0)
    margins = dict(zip(groups, valuation.margins(fit, shares.to_numpy()).T))

    mean = float(np.average(values["wtp_pe"], weights=weights))
    result.mean = MeanWtp(mean, mean - margins["all"][0], mean + margins["all"][1], None, payer="buyer", counted=who)
    homes = buyers.loc[weights.index].assign(wtp=values["wtp_pe"])
    result.reach, result.reached_places = _reach(homes, weights, spec, scenario, result.mean, tables or {})
    result.sides = _gains_and_losses(values, groups, margins, weights)
    places = buyers["community"] if "community" in buyers else pd.Series("All", buyers.index, name="community")
    result.communities = _by_community(values, weights, places[known])
    histograms = [
        histogram(column[column != 0]).assign(amenity=name) for name, column in changes.items() if column.any()
    ]
    if histograms:
        result.changes = pd.concat(histograms, ignore_index=True)
    return result


def _reach(
    buyers: pd.DataFrame, weights: pd.Series, spec: Mwtp, scenario: Scenario, mean: MeanWtp, tables: Tables
) -> tuple[Reach, pd.DataFrame | None]:
    """The buyers stand for their communities' households, and the total's interval is in proportion to the mean's."""
    homes = buyers.assign(reached=shares_reached(buyers, scenario.change, spec.market), value=buyers["price"])
    homes["price_change"] = homes["wtp"] / (spec.annual_rate * homes["price"])
    strata = [*filter(None, [spec.market]), *(item.around.column for item in scenario.changes() if item.around)]
    shared = set(homes) & {"community", spec.market} & {*tables.get("dwellings", ()), *tables.get("communities", ())}
    # If no table counts the households of the markets that the policy names, there is no total.
    is_countable = shared or not any(item.only for item in scenario.changes())
    counted = standing_for_households(homes, weights, tables, strata) if is_countable else None
    homes = homes.assign(households=weights) if counted is None else counted
    scale = homes["households"] @ homes["wtp"] / mean.wtp if mean.wtp else 0.0
    lower, upper = sorted([scale * mean.lower, scale * mean.upper])
    return Reach.of(homes, lower, upper, is_counted=counted is not None), to_map(homes)


def policy_for(buyers: pd.DataFrame, spec: Mwtp, scenario: Scenario) -> tuple[pd.DataFrame, pd.Series, str]:
    """Every buyer's changes in the amenities, the weights of those who count, and who those are in words."""
    known = buyers[buyers[spec.buyers].notna().all(axis=1)]
    changes = amenity_changes(known, scenario.change, spec.market).reindex(
        buyers.index, columns=spec.amenity, fill_value=0.0
    )
    counted, who = _counted(known, spec.market, scenario)
    return changes, pd.Series(sale_weights(buyers), buyers.index)[counted], who


def wtp_function(
    inputs: Inputs, gradients: Gradients, estimate: MwtpFit, spec: Mwtp, scenario: Scenario
) -> BuyersValue:
    sales, spec = prepared(inputs.tables, spec, scenario)
    return value_change(sales, gradients_of(gradients), spec, estimate, scenario, dict(inputs.tables))


def _counted(buyers: pd.DataFrame, market: str | None, scenario: Scenario) -> tuple[pd.Index, str]:
    """The buyers in every market that the policy reaches, and who they are in words."""
    places = [change.only for change in scenario.change.values()]
    if market and places and all(places):
        named = named_rows(buyers, [name for only in places for name in only or ()], market)
        markets = buyers.loc[named, market].drop_duplicates().sort_values()
        in_markets = buyers[market].isin(markets)
        if not in_markets.all():
            who = f"the {in_markets.sum():,} buyers whose {market} is {listing(as_text(markets)).replace(', ', ' or ')}"
            return buyers.index[in_markets], who
    return buyers.index, f"all {len(buyers):,} buyers"


def _by_community(values: pd.DataFrame, weights: pd.Series, places: pd.Series) -> pd.DataFrame:
    """Each community's mean WTP by method, and how many buyers are counted there. With none, it has no mean."""
    weights = weights.reindex(places.index, fill_value=0.0)
    totals = values.reindex(places.index, fill_value=0.0).mul(weights, axis=0).groupby(places).sum(skipna=False)
    means = totals.div(weights.groupby(places).sum(), axis=0)
    return means.assign(buyers=(weights > 0).groupby(places).sum()).reset_index()


def _gains_and_losses(
    values: pd.DataFrame, groups: pd.DataFrame, margins: dict[str, Array], weights: pd.Series
) -> pd.DataFrame:
    """The table `BuyersValue.sides`, from each buyer's WTP by method."""
    rows: dict[str, dict] = {method: {"method": method} for method in METHODS}
    for side in ("gain", "loss"):
        members = groups[side]
        for method, column in METHODS.items():
            part = values.loc[members, column]
            mean, deviation = _moments(part, weights[members])
            rows[method] |= {f"{side}_households": len(part), f"{side}_mean": mean, f"{side}_sd": deviation}
        if members.any():
            mean = rows["likelihood"][f"{side}_mean"]
            rows["likelihood"] |= {f"{side}_from": mean - margins[side][0], f"{side}_to": mean + margins[side][1]}
    return pd.DataFrame(rows.values())
