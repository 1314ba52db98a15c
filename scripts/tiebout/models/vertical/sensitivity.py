"""How a vertical model's mean WTP moves under other instruments, controls, samples and assumptions."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

from tiebout.errors import ModelError
from tiebout.housing.area import Area
from tiebout.inference.fit import Fit
from tiebout.models.common.planning import SensitivitySettings
from tiebout.models.common.sensitivity import (
    Alternative,
    Sensitivity,
    omissions,
    other_assumptions,
    other_controls,
    try_alternatives,
)
from tiebout.models.common.settings import Scenario
from tiebout.models.vertical.estimation.bootstrap import fit_vertical
from tiebout.models.vertical.estimation.market import Market
from tiebout.models.vertical.results import IndexFit
from tiebout.models.vertical.settings import Joint, Staged, TwoStage, Vertical
from tiebout.models.vertical.welfare.intervals import mean_wtp
from tiebout.models.vertical.welfare.policy import Policy

STARTS = 3  # for each alternative's search


def sensitivity(
    area: Area, estimate: IndexFit, spec: TwoStage | Joint, scenario: Scenario, setting: SensitivitySettings
) -> Sensitivity:
    """The stage that finds the area's mean annual partial equilibrium WTP again, under each alternative in turn."""

    def policy(market: Market, other_spec: Vertical) -> Policy:
        return Policy(market, other_spec.amenities, scenario)

    return refitted(area, estimate.fit, spec, setting, fit_vertical, policy, other_indexes(area, spec, setting))


def other_indexes(area: Area, spec: Vertical, setting: SensitivitySettings) -> Iterator[Alternative]:
    """Other ways to estimate the index: with the other instruments, and with other controls beside an intercept."""
    other = "income_rank" if spec.instruments == "amenities" else "amenities"
    keys = {"instruments": other} | ({"estimator": "gmm"} if isinstance(spec, Staged) else {})
    yield Alternative("the instruments", f"{other.replace('_', ' ')} as instruments", keys)
    for item in other_controls(spec.controls, setting.controls, area.communities):
        yield replace(item, keys=item.keys | {"intercept": True})


def refitted(
    area: Area,
    fit: Fit,
    spec: Any,
    setting: SensitivitySettings,
    refit: Callable[..., Fit],
    policy: Callable[[Market, Any], Policy],
    alternatives: Iterator[Alternative],
) -> Sensitivity:
    """The headline mean WTP under `alternatives`, without some communities, and under other assumptions.

    `refit(area, spec, seed, near)` estimates the model, and `policy(market, spec)` gives the policy to value. With
    communities left out, the search starts from the estimate `fit`, as in the bootstrap. Otherwise it starts afresh.
    """

    def wtp(item: Alternative) -> float:
        other_area = item.weighted_area(area, setting.housing)
        other_spec = spec.model_copy(update=item.keys | {"starts": STARTS})
        if item.omitted is not None:
            other_fit = refit(other_area, other_spec, setting.seed, fit)
        elif item.keys or item.housing:
            other_fit = refit(other_area, other_spec, setting.seed)
        else:
            other_fit = fit
        if other_fit.overall == "not_converged":
            raise ModelError("The estimate did not converge.")
        other_policy = policy(Market(other_area), other_spec)
        return float(mean_wtp(other_policy, other_fit.values, other_policy.headline_elasticity)[0])

    choices = [*alternatives, *omissions(area.communities), *other_assumptions(area, setting.housing, spec.fixed)]
    return try_alternatives(choices, wtp)
