"""A vertical model's estimates under other instruments, controls, samples and assumptions."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any

from tiebout.errors import ModelError
from tiebout.housing.area import Area
from tiebout.inference.fit import Fit
from tiebout.models.common.planning import SensitivitySettings
from tiebout.models.common.sensitivity import (
    Alternative,
    Refits,
    omissions,
    other_assumptions,
    other_controls,
    refit_each,
)
from tiebout.models.vertical.estimation.bootstrap import fit_vertical
from tiebout.models.vertical.results import IndexFit
from tiebout.models.vertical.settings import Joint, Staged, TwoStage, Vertical
from tiebout.numerics.arrays import Array, Values

STARTS = 3  # for each alternative's search
NOT_CONVERGED = "The estimate did not converge."


@dataclass(frozen=True)
class Refit:
    """The parameters under one alternative, and the numeric columns of the table of `prices` that go with them."""

    values: Values
    prices: dict[str, Array]


@dataclass(kw_only=True)
class IndexRefits(Refits):
    """`fits` are by the alternatives' keys."""

    fits: dict[str, Refit]


def refits(area: Area, estimate: IndexFit, spec: TwoStage | Joint, setting: SensitivitySettings) -> IndexRefits:
    """The stage that estimates a specification again under each of its `alternatives`."""
    return refitted(area, estimate.fit, spec, setting, fit_vertical, alternatives(area, estimate.fit, spec, setting))


def alternatives(area: Area, fit: Fit, spec: TwoStage | Joint, setting: SensitivitySettings) -> list[Alternative]:
    """Those that change the estimate. An anchor takes the index's place, so the spread of tastes is varied instead."""
    own = _other_spreads(spec, fit) if spec.anchored_on() else other_indexes(area, spec, setting)
    return [*own, *omissions(area.communities), *other_assumptions(area, setting.housing, spec.fixed)]


def _other_spreads(spec: Vertical, fit: Fit) -> Iterator[Alternative]:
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
    estimator: Callable[..., Fit],
    choices: Iterable[Alternative],
) -> IndexRefits:
    """Call `estimator(area, spec, seed, near)` under each of the `choices`, unless `fit` itself did not converge.

    A search starts from the estimate `fit`, as in the bootstrap, unless the instruments or controls differ. Their
    optimum can lie far away, and a search from `fit` may stop at a worse one nearby.
    """

    def refit(item: Alternative) -> Refit:
        item.require_room(area.communities, spec.amenities, spec.controls)
        other_area = item.weighted_area(area, setting.housing)
        other_spec = spec.model_copy(update=item.keys | {"starts": STARTS})
        if set(item.keys) - {"fixed"}:
            other = estimator(other_area, other_spec, setting.seed)
        else:
            other = estimator(other_area, other_spec, setting.seed, fit)
            if other.overall == "not_converged" and item.omitted is None:
                other = estimator(other_area, other_spec, setting.seed)
        if other.overall == "not_converged":
            raise ModelError(NOT_CONVERGED)
        prices = other_area.prices.table.select_dtypes("number")
        return Refit(other.values, {name: column.to_numpy() for name, column in prices.items()})

    fits, failures = refit_each(() if fit.overall == "not_converged" else choices, refit)
    return IndexRefits(fits=fits, failures=failures)
