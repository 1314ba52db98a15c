"""A vertical model's robustness checks: other instruments, controls, samples and assumptions."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any

from tiebout.engine.results import Result
from tiebout.errors import ModelError
from tiebout.housing.area import Area
from tiebout.inference.fit import Fit
from tiebout.models.common.alternatives import Check, Departure, omissions, other_assumptions, other_controls
from tiebout.models.common.anchor import Anchor
from tiebout.models.common.planning import Robustness
from tiebout.models.common.scenario import Scenario
from tiebout.models.common.sensitivity import NOT_CONVERGED, Alternative, Sensitivity, as_specified, attempt
from tiebout.models.vertical.estimation.bootstrap import fit_vertical
from tiebout.models.vertical.estimation.market import Market
from tiebout.models.vertical.results import IndexFit
from tiebout.models.vertical.settings import Joint, Staged, TwoStage, Vertical
from tiebout.models.vertical.welfare.anchored import AnchoredPolicy
from tiebout.models.vertical.welfare.intervals import mean_wtp
from tiebout.models.vertical.welfare.policy import Policy
from tiebout.numerics.arrays import Array, Values

STARTS = 3  # for each alternative's search

UNKNOWN_ELASTICITIES, ELASTICITY_STEP = (0.0, 1.25), 0.25  # of WTP in income, if none is stated and around one that is


@dataclass(frozen=True)
class Refit:
    """The parameters' `values` under other `keys`, and the numeric columns of the `prices` that go with them."""

    values: Values
    prices: dict[str, Array]
    keys: dict[str, Any]

    def market(self, area: Area) -> Market:
        return Market(replace(area, prices=replace(area.prices, table=area.prices.table.assign(**self.prices))))

    def mean_wtp(self, policy: Policy) -> float:
        return float(mean_wtp(policy, self.values, policy.headline_elasticity)[0])


@dataclass(kw_only=True)
class IndexRefits(Result):
    """The first alternative is as specified."""

    alternatives: list[Alternative[Refit]]


def refits(area: Area, estimate: IndexFit, spec: TwoStage | Joint, robustness: Robustness) -> IndexRefits:
    """An anchor takes the index's place, so under one the spread of tastes is varied instead."""
    own = _other_spreads(spec, estimate.fit) if spec.anchored_on() else other_indexes(area, spec, robustness)
    return refitted(area, estimate.fit, spec, robustness, fit_vertical, own)


def _other_spreads(spec: Vertical, fit: Fit) -> Iterator[Check]:
    if "rho" not in spec.fixed:  # or it would follow from the ratio that stage 1 gives
        estimate = fit.values["sigma_alpha"]
        for spread in (min(max(estimate / 2, 0.25), 1.0), min(max(estimate * 2, 0.5), 2.5)):
            departure = Departure({"fixed": spec.fixed | {"sigma_alpha": spread}})
            yield Alternative("the spread of tastes", f"sigma_alpha = {spread:.2f}", departure)


def other_indexes(area: Area, spec: Vertical, robustness: Robustness, *, controls: bool = True) -> Iterator[Check]:
    """Other ways to estimate the index: with the other instruments, and with other controls beside an intercept."""
    other = "income_rank" if spec.instruments == "amenities" else "amenities"
    departure = Departure({"instruments": other} | ({"estimator": "gmm"} if isinstance(spec, Staged) else {}))
    advice = "Settle whether the data omit a real amenity or only mismeasure one."
    yield Alternative("the instruments", f"{other.replace('_', ' ')} as instruments", departure, advice)
    if controls:
        checks = other_controls(spec.controls, robustness.controls, area.communities)
        yield from attempt(checks, lambda departure: Departure(departure.keys | {"intercept": True}))


def refitted(
    area: Area, fit: Fit, spec: Vertical, robustness: Robustness, estimator: Callable[..., Fit], own: Iterable[Check]
) -> IndexRefits:
    """Call `estimator(area, spec, seed, near)` under a model's `own` alternatives, and other samples and assumptions.

    A search starts from the estimate `fit`, as in the bootstrap, unless the instruments or controls differ. Their
    optimum can lie far away, and a search from `fit` may stop at a worse one nearby.
    """
    first = as_specified(Refit(fit.values, {}, {}))
    if fit.overall == "not_converged":
        return IndexRefits(alternatives=[first.failed(ModelError(NOT_CONVERGED))])

    def refit(departure: Departure) -> Refit:
        departure.require_enough(area.communities, spec.amenities, spec.controls)
        other_area = departure.weighted_area(area, robustness.housing)
        other_spec = spec.model_copy(update=departure.keys | {"starts": STARTS})
        if set(departure.keys) - {"fixed"}:
            other = estimator(other_area, other_spec, robustness.seed)
        else:
            other = estimator(other_area, other_spec, robustness.seed, fit)
            if other.overall == "not_converged" and departure.omitted is None:
                other = estimator(other_area, other_spec, robustness.seed)
        if other.overall == "not_converged":
            raise ModelError(NOT_CONVERGED)
        prices = other_area.prices.table.select_dtypes("number")
        return Refit(other.values, {name: prices[name].to_numpy() for name in prices}, departure.keys)

    alternatives = [*own, *omissions(area.communities), *other_assumptions(area, robustness.housing, spec.fixed)]
    return IndexRefits(alternatives=[first, *attempt(alternatives, refit)])


def sensitivity(
    area: Area, refits: IndexRefits, spec: TwoStage | Joint, scenario: Scenario, anchor: Anchor | None = None
) -> Sensitivity:
    """The area's mean WTP before anyone moves, under each alternative."""
    first, *others = refits.alternatives

    def wtp(refit: Refit) -> float:
        market = refit.market(area)
        return refit.mean_wtp(
            AnchoredPolicy(market, scenario, anchor, income_elasticity=spec.income_elasticity)
            if anchor
            else Policy(market, spec.amenities, scenario)
        )

    policies = _other_anchorings(Market(area), scenario, anchor, spec.income_elasticity) if anchor else ()
    of_anchor = attempt(policies, first.content.mean_wtp) if first.content else ()
    return Sensitivity.of_means(chain(attempt([first], wtp), of_anchor, attempt(others, wtp)))


def _other_anchorings(
    market: Market, scenario: Scenario, anchor: Anchor, stated: float | None
) -> Iterator[Alternative[AnchoredPolicy]]:
    """The anchor's own alternatives, other income elasticities of WTP, and the other choice about curvature."""
    yield from attempt(
        anchor.alternatives,
        lambda slopes: AnchoredPolicy(market, scenario, anchor.with_slopes(slopes), income_elasticity=stated),
    )
    for other in UNKNOWN_ELASTICITIES if stated is None else (stated - ELASTICITY_STEP, stated + ELASTICITY_STEP):
        policy = AnchoredPolicy(market, scenario, anchor, income_elasticity=other)
        advice = "State income_elasticity from a study of how this amenity's value rises with income."
        yield Alternative(
            "how WTP rises with income", f"an income elasticity of {other:g}", policy, advice, is_assumption=True
        )
    varies = anchor.relative_slopes[["relative", "otherwise"]].nunique() > 1
    if varies.any():
        label = (
            "the same slope in every community"
            if varies["relative"]
            else "a slope that changes with the level of prices"
        )
        yield Alternative(
            "the curvature of prices", label, AnchoredPolicy(market, scenario, anchor, "otherwise", stated)
        )
