"""An MWTP function under other choices."""

from collections.abc import Iterator
from functools import cache

import pandas as pd

from tiebout.errors import ModelError
from tiebout.models.common.planning import SensitivitySettings
from tiebout.models.common.scenario import Scenario
from tiebout.models.common.sensitivity import (
    AS_SPECIFIED,
    COST_STEP,
    Alternative,
    Sensitivity,
    Skip,
    groups_divide,
    has_groups,
    omissions,
    try_alternatives,
)
from tiebout.models.mwtp.estimation.estimate import fit_mwtp
from tiebout.models.mwtp.estimation.forms import FORMS
from tiebout.models.mwtp.estimation.gradient import fit_gradients, gradients_of
from tiebout.models.mwtp.results import Gradients, MwtpFit
from tiebout.models.mwtp.settings import Mwtp
from tiebout.models.mwtp.welfare import value_change
from tiebout.tables.results import Inputs


def sensitivity(
    inputs: Inputs,
    gradients: Gradients,
    estimate: MwtpFit,
    spec: Mwtp,
    scenario: Scenario,
    setting: SensitivitySettings,
) -> Sensitivity:
    """The stage that finds a scenario's mean WTP under other gradients, annual rates, effects and samples.

    The buyers of an omitted place leave the mean too, since only the fitted sales have implicit prices.
    """
    sales, places = inputs.tables["sales"], inputs.tables.get("communities")
    if places is not None and "group" in places and "group" not in sales:
        sales = sales.assign(group=sales["community"].map(places.set_index("community")["group"]))

    def mean_wtp(item: Alternative) -> float:
        rate = item.keys.get("annual_rate")
        if rate:  # every implicit price, and so WTP, is in proportion to it
            return as_specified() * rate / spec.annual_rate
        return refitted(item) if item.keys or item.omitted is not None else as_specified()

    @cache
    def as_specified() -> float:
        return refitted(Alternative(AS_SPECIFIED, AS_SPECIFIED))

    def refitted(item: Alternative) -> float:
        keys = spec.model_copy(update=item.keys)
        kept, fit = sales, estimate
        if item.omitted is not None and places is not None:
            kept = sales[~sales["community"].isin(places["community"][item.omitted])].reset_index(drop=True)
        if item.keys or item.omitted is not None:
            markets = gradients_of(fit_gradients(kept, keys))
            fit = fit_mwtp(kept, markets, keys, with_errors=False)
        else:
            markets = gradients_of(gradients)
        mean = value_change(kept, markets, keys, fit, scenario).mean
        if mean is None and "gradient" in item.keys:
            raise Skip("buyers' choices could not be their best under that form")
        if mean is None:
            raise ModelError("The second-order condition fails.")
        return mean.wtp

    return try_alternatives(_alternatives(spec, places), mean_wtp)


def _alternatives(spec: Mwtp, places: pd.DataFrame | None) -> Iterator[Alternative]:
    for label, keys in FORMS.items():
        if spec.model_copy(update=keys) != spec:
            yield Alternative("the gradient's form", label, keys | {"estimator": "likelihood"})
    for rate in (spec.annual_rate - COST_STEP, spec.annual_rate + COST_STEP):
        if rate > 0:
            yield Alternative("the user cost", f"annual rate {rate:.0%}", {"annual_rate": rate})
    if spec.gradient != "quadratic":
        other = "observed" if spec.price == "fitted" else "fitted"
        yield Alternative("the price of the house", f"{other} prices", {"price": other})
    if spec.effects:
        yield Alternative(
            "the fixed effects", f"without effects of {spec.effects}", {"effects": None}, tests_omission=True
        )
    elif places is not None and has_groups(places):
        yield Alternative(
            "group effects", "with group effects", {"effects": "group"}, tests_omission=groups_divide(places)
        )
    if places is not None:
        yield from omissions(places)
