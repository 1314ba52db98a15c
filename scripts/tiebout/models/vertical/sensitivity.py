"""A vertical model under other choices."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

from tiebout.errors import ModelError
from tiebout.housing.area import Area
from tiebout.inference.fit import Fit
from tiebout.models.common.planning import Setting
from tiebout.models.common.sensitivity import (
    Alternative,
    Sensitivity,
    omissions,
    other_assumptions,
    other_controls,
    tried,
)
from tiebout.models.common.settings import Scenario
from tiebout.models.vertical.estimation.bootstrap import fit_vertical
from tiebout.models.vertical.estimation.market import Market
from tiebout.models.vertical.results import IndexFit
from tiebout.models.vertical.settings import Joint, Staged, TwoStage, Vertical
from tiebout.models.vertical.welfare.intervals import mean_wtp
from tiebout.models.vertical.welfare.policy import Policy

STARTS = 3


def sensitivity(
    area: Area, estimate: IndexFit, spec: TwoStage | Joint, scenario: Scenario, setting: Setting
) -> Sensitivity:
    def policy(market: Market, keys: Vertical) -> Policy:
        return Policy(market, keys.amenities, scenario)

    return refitted(area, estimate.fit, spec, setting, fit_vertical, policy, other_indexes(area, spec, setting))


def other_indexes(area: Area, spec: Vertical, setting: Setting) -> Iterator[Alternative]:
    other = "income_rank" if spec.instruments == "amenities" else "amenities"
    keys = {"instruments": other} | ({"estimator": "gmm"} if isinstance(spec, Staged) else {})
    yield Alternative("the instruments", f"{other.replace('_', ' ')} as instruments", keys)
    for item in other_controls(spec.controls, setting.controls, area.communities):
        yield replace(item, keys=item.keys | {"intercept": True})


def refitted(
    area: Area,
    fit: Fit,
    spec: Any,
    setting: Setting,
    refit: Callable[..., Fit],
    policy: Callable[[Market, Any], Policy],
    alternatives: Iterator[Alternative],
) -> Sensitivity:
    """With other weights the search starts from the estimate, as in the bootstrap. Otherwise it starts afresh."""

    def wtp(item: Alternative) -> float:
        other, found = item.weighted_area(area, setting.housing), fit
        keys = spec.model_copy(update=item.keys | {"starts": STARTS})
        if item.omitted is not None:
            found = refit(other, keys, setting.seed, fit)
        elif item.keys or item.housing:
            found = refit(other, keys, setting.seed)
        if found.overall == "not_converged":
            raise ModelError("The estimate did not converge.")
        return float(mean_wtp(policy(Market(other), keys), found.values, None)[0])

    return tried(
        [*alternatives, *omissions(area.communities), *other_assumptions(area, setting.housing, spec.fixed)], wtp
    )
