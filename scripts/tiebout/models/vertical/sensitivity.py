"""How a vertical model's mean WTP moves under other instruments, controls, samples and assumptions."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

from tiebout.errors import ModelError
from tiebout.housing.area import Area
from tiebout.inference.fit import Fit
from tiebout.models.common.anchor import Anchor
from tiebout.models.common.planning import SensitivitySettings
from tiebout.models.common.scenario import Scenario
from tiebout.models.common.sensitivity import (
    Alternative,
    Sensitivity,
    omissions,
    other_assumptions,
    other_controls,
    try_alternatives,
)
from tiebout.models.vertical.estimation.bootstrap import fit_vertical
from tiebout.models.vertical.estimation.market import Market
from tiebout.models.vertical.results import IndexFit
from tiebout.models.vertical.settings import Joint, Staged, TwoStage, Vertical
from tiebout.models.vertical.welfare.anchored import AnchoredPolicy
from tiebout.models.vertical.welfare.intervals import mean_wtp
from tiebout.models.vertical.welfare.policy import Policy

BEND = "the bend in prices"
STARTS = 3  # for each alternative's search


def sensitivity(
    area: Area,
    estimate: IndexFit,
    spec: TwoStage | Joint,
    scenario: Scenario,
    setting: SensitivitySettings,
    anchor: Anchor | None = None,
) -> Sensitivity:
    """The stage that finds the area's mean annual partial equilibrium WTP again, under each alternative in turn."""

    def policy(market: Market, item: Alternative) -> Policy:
        if anchor is None:
            return Policy(market, spec.amenities, scenario)
        return AnchoredPolicy(market, scenario, anchor.under(item), "otherwise" if item.choice == BEND else "relative")

    others = other_anchorings(anchor, spec, estimate.fit) if anchor else other_indexes(area, spec, setting)
    return refitted(area, estimate.fit, spec, setting, fit_vertical, policy, others)


def other_anchorings(anchor: Anchor, spec: Vertical, fit: Fit) -> Iterator[Alternative]:
    """The anchor's own choices, the other choice about a bend, and a narrower and a wider spread of tastes."""
    yield from anchor.alternatives()
    if anchor.steepness["relative"].nunique() > 1:
        yield Alternative(BEND, "the same slope in every community")
    elif anchor.steepness["otherwise"].nunique() > 1:
        yield Alternative(BEND, "a slope that changes with the level of prices")
    if "rho" not in spec.fixed:  # or it would follow from the ratio that stage 1 gives
        estimate = fit.values["sigma_alpha"]
        for spread in (min(max(estimate / 2, 0.25), 1.0), min(max(estimate * 2, 0.5), 2.5)):
            keys = {"fixed": spec.fixed | {"sigma_alpha": spread}}
            yield Alternative("the spread of tastes", f"sigma_alpha = {spread:.2f}", keys)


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
    policy: Callable[[Market, Alternative], Policy],
    alternatives: Iterator[Alternative],
) -> Sensitivity:
    """The headline mean WTP under `alternatives`, without some communities, and under other assumptions.

    `refit(area, spec, seed, near)` estimates the model, and `policy(market, alternative)` gives what to value.
    A search starts from the estimate `fit`, as in the bootstrap, unless the instruments or controls differ. Their
    optimum can lie far away, and a search from `fit` may stop at a worse one nearby.
    """

    def wtp(item: Alternative) -> float:
        other_area = item.weighted_area(area, setting.housing)
        other_spec = spec.model_copy(update=item.keys | {"starts": STARTS})
        other_fit = fit
        if set(item.keys) - {"fixed"}:
            other_fit = refit(other_area, other_spec, setting.seed)
        elif item.omitted is not None or item.keys or item.housing:
            other_fit = refit(other_area, other_spec, setting.seed, fit)
            if other_fit.overall == "not_converged" and item.omitted is None:
                other_fit = refit(other_area, other_spec, setting.seed)
        if other_fit.overall == "not_converged":
            raise ModelError("The estimate did not converge.")
        other_policy = policy(Market(other_area), item)
        return float(mean_wtp(other_policy, other_fit.values, other_policy.headline_elasticity)[0])

    choices = [*alternatives, *omissions(area.communities), *other_assumptions(area, setting.housing, spec.fixed)]
    return try_alternatives(choices, wtp)
