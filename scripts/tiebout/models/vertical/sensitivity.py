"""How a vertical model's mean WTP moves under other instruments, controls, samples and assumptions."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from tiebout.errors import ModelError
from tiebout.housing.area import Area
from tiebout.inference.fit import Fit
from tiebout.models.common.anchor import Anchor
from tiebout.models.common.planning import SensitivitySettings
from tiebout.models.common.scenario import Scenario
from tiebout.models.common.sensitivity import Alternative, Sensitivity, try_alternatives
from tiebout.models.vertical.estimation.market import Market
from tiebout.models.vertical.refits import NOT_CONVERGED, IndexRefits, Refit, alternatives
from tiebout.models.vertical.results import IndexFit
from tiebout.models.vertical.settings import Joint, TwoStage
from tiebout.models.vertical.welfare.anchored import AnchoredPolicy
from tiebout.models.vertical.welfare.intervals import mean_wtp
from tiebout.models.vertical.welfare.policy import Policy

BEND = "the bend in prices"


def sensitivity(
    area: Area,
    estimate: IndexFit,
    refits: IndexRefits,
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

    choices = [*(_other_anchorings(anchor) if anchor else ()), *alternatives(area, estimate.fit, spec, setting)]
    return revalued(area, estimate.fit, refits, policy, choices)


def _other_anchorings(anchor: Anchor) -> Iterator[Alternative]:
    """The anchor's own choices, and the other choice about a bend."""
    yield from anchor.alternatives()
    if anchor.steepness["relative"].nunique() > 1:
        yield Alternative(BEND, "the same slope in every community")
    elif anchor.steepness["otherwise"].nunique() > 1:
        yield Alternative(BEND, "a slope that changes with the level of prices")


def revalued(
    area: Area,
    fit: Fit,
    refits: IndexRefits,
    policy: Callable[[Market, Alternative], Policy],
    choices: list[Alternative],
) -> Sensitivity:
    """The headline mean WTP for `policy(market, alternative)`, under each of the `choices`."""

    def wtp(item: Alternative) -> float:
        if fit.overall == "not_converged":
            raise ModelError(NOT_CONVERGED)
        refits.require(item)
        refit = refits.fits.get(item.key, Refit(fit.values, {}))
        prices = replace(area.prices, table=area.prices.table.assign(**refit.prices))
        other = policy(Market(replace(area, prices=prices)), item)
        return float(mean_wtp(other, refit.values, other.headline_elasticity)[0])

    return try_alternatives(choices, wtp)
