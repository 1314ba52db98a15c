"""An MWTP function's robustness checks: other gradients, annual rates, effects and samples.

The buyers of an omitted place leave the mean too, since only the fitted sales have implicit prices.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from tiebout.engine.results import Result
from tiebout.errors import ModelError
from tiebout.models.common.alternatives import (
    COST_STEP,
    NONE,
    Check,
    Departure,
    assumption,
    groups_check,
    has_groups,
    omissions,
)
from tiebout.models.common.scenario import Scenario
from tiebout.models.common.sensitivity import Alternative, Sensitivity, Skip, as_specified, attempt
from tiebout.models.mwtp.estimation.columns import prepared
from tiebout.models.mwtp.estimation.estimate import fit_mwtp
from tiebout.models.mwtp.estimation.forms import FORMS, LARGE_MOVE
from tiebout.models.mwtp.estimation.gradient import fit_gradients, gradients_of
from tiebout.models.mwtp.results import Gradients, MwtpFit
from tiebout.models.mwtp.settings import Mwtp
from tiebout.models.mwtp.welfare import area_under, policy_for, slopes_in
from tiebout.numerics.arrays import Array
from tiebout.tables.results import Inputs


@dataclass(frozen=True)
class Refit:
    """The `slopes` of MWTP, the `columns` that hold the implicit prices, and a `multiple` of the annual rate."""

    slopes: Array
    columns: list[str]
    multiple: float = 1.0


@dataclass(kw_only=True)
class MwtpRefits(Result):
    """`implicit_prices` has a row for each sale, and is missing where an alternative did not use the sale."""

    alternatives: list[Alternative[Refit]]
    implicit_prices: pd.DataFrame


def refits(inputs: Inputs, gradients: Gradients, estimate: MwtpFit, spec: Mwtp) -> MwtpRefits:
    (sales, spec), places = prepared(inputs.tables, spec), inputs.tables.get("communities")
    if places is not None and "group" in places and "group" not in sales:
        sales = sales.assign(group=sales["community"].map(places.set_index("community")["group"]))
    implicit_prices: dict[str, Array] = {}
    slopes = slopes_in(estimate.estimates)

    def refit(departure: Departure) -> Refit:
        if "annual_rate" in departure.keys:  # every implicit price, and so WTP, is in proportion to it
            return replace(refit(NONE), multiple=departure.keys["annual_rate"] / spec.annual_rate)
        rows = np.arange(len(sales))
        if departure.omitted is not None and places is not None:
            rows = rows[~sales["community"].isin(places["community"][departure.omitted])]
        if departure is NONE:
            markets, fit = gradients_of(gradients), estimate
        else:
            kept, other = sales.iloc[rows].reset_index(drop=True), spec.model_copy(update=departure.keys)
            markets = gradients_of(fit_gradients(kept, other))
            fit = fit_mwtp(kept, markets, other, with_errors=False)
        if fit.status == "not_converged" and "gradient" in departure.keys:
            raise Skip("buyers' choices could not be their best under that form")
        if fit.status == "not_converged":
            raise ModelError("The second-order condition fails.")
        if departure is not NONE and (np.abs(slopes_in(fit.estimates) / slopes - 1) > LARGE_MOVE).any():
            _require_usable(fit_mwtp(kept, markets, other), estimate, spec)

        prices = np.full((len(sales), len(spec.amenity)), np.nan, np.float32)  # half the memory, and ample for a mean
        for market in markets:
            prices[rows[market.position]] = market.derivatives()[0]
        first = 0 if departure is NONE else len(implicit_prices)
        columns = [str(first + number) for number in range(len(spec.amenity))]
        implicit_prices.update(zip(columns, prices.T))
        return Refit(slopes_in(fit.estimates), columns)

    alternatives = list(attempt([as_specified(NONE)], refit))
    if not alternatives[0].failure:
        alternatives += attempt(_alternatives(spec, places), refit)
    return MwtpRefits(alternatives=alternatives, implicit_prices=pd.DataFrame(implicit_prices, sales.index, copy=False))


def _require_usable(other: MwtpFit, estimate: MwtpFit, spec: Mwtp) -> None:
    """An alternative that would be unusable alone must not set an end of the range.

    One whose unbounded interval holds the estimate says nothing. Any other with a grave warning counts against it.
    """
    assert other.parameters and estimate.parameters
    ends, own = other.parameters.confint(), estimate.parameters.tidy().set_index("parameter")["estimate"]
    for name in spec.own_slopes():
        lower, upper = ends.loc[name]
        if np.isinf(upper - lower) and lower < own[name] < upper:
            raise Skip("the data do not bound the slope under it")
    if other.gravest() and not estimate.gravest():
        raise ModelError(other.gravest())


def _alternatives(spec: Mwtp, places: pd.DataFrame | None) -> Iterator[Check]:
    for label, keys in FORMS.items():
        if spec.model_copy(update=keys) != spec:
            yield Alternative("the gradient's form", label, Departure(keys | {"estimator": "likelihood"}))
    for rate in (spec.annual_rate - COST_STEP, spec.annual_rate + COST_STEP):
        if rate > 0:
            yield assumption("the user cost", f"annual rate {rate:.0%}", Departure({"annual_rate": rate}))
    if spec.gradient != "quadratic":
        other = "observed" if spec.price == "fitted" else "fitted"
        yield Alternative("the price of the house", f"{other} prices", Departure({"price": other}))
    if spec.effects:
        label = f"without effects of {spec.effects}"
        yield Alternative("the fixed effects", label, Departure({"effects": None}), tests_omission=True)
    elif places is not None and has_groups(places):
        yield groups_check("with group effects", {"effects": "group"}, places)
    if places is not None:
        yield from omissions(places)


def sensitivity(inputs: Inputs, refits: MwtpRefits, spec: Mwtp, scenario: Scenario) -> Sensitivity:
    sales, spec = prepared(inputs.tables, spec, scenario)

    def mean_wtp(refit: Refit) -> float:
        implicit = refits.implicit_prices[refit.columns].dropna()
        buyers = sales.loc[implicit.index]
        changes, weights, _ = policy_for(buyers, spec, scenario)
        z = buyers[spec.amenity].to_numpy(float)
        wtp = area_under(spec.form, implicit.to_numpy(float), z, changes.to_numpy(), refit.slopes)
        return refit.multiple * float(np.average(pd.Series(wtp, buyers.index)[weights.index], weights=weights))

    return Sensitivity.of_means(attempt(refits.alternatives, mean_wtp))
