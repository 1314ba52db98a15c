"""Logit sorting under other choices."""

from collections.abc import Iterator

from tiebout.errors import ModelError
from tiebout.housing.area import Area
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
from tiebout.models.logit.economy import Economy
from tiebout.models.logit.mean_utility import fit_mean_utility
from tiebout.models.logit.results import TypeTastes
from tiebout.models.logit.sample import Sample
from tiebout.models.logit.settings import DEFAULT_ALPHA, Logit
from tiebout.models.logit.tastes import fit_tastes
from tiebout.models.logit.welfare import Valuer, anchored
from tiebout.tables.policy import amenity_changes


def sensitivity(
    area: Area,
    tastes: TypeTastes,
    spec: Logit,
    scenario: Scenario,
    setting: SensitivitySettings,
    anchor: Anchor | None = None,
) -> Sensitivity:
    """Mean WTP before anyone moves, under each alternative. An omitted community leaves only the second stage."""
    table, sample = area.communities, Sample.of(area, spec.shared_stage())
    changes = amenity_changes(table, scenario.change)
    economy = Economy.of(area, sample, fit_mean_utility(area, sample, tastes, spec).values, tastes.delta)

    def wtp(item: Alternative) -> float:
        item.require_room(table, spec.amenities, spec.controls)
        other_area, other_spec = item.area(area), spec.model_copy(update=item.keys)
        other_sample, other_tastes, other_economy = sample, tastes, economy
        if "controls" in item.keys or not other_area.prices.table["price"].equals(area.prices.table["price"]):
            other_sample = Sample.of(other_area, other_spec.shared_stage())
            other_tastes = fit_tastes(other_area, other_sample)
        if not other_tastes.converged:
            raise ModelError("The estimate did not converge.")
        kept = None if item.omitted is None else ~item.omitted
        fit = fit_mean_utility(other_area, other_sample, other_tastes, other_spec, kept)
        if item.keys or item.housing:
            other_economy = Economy.of(other_area, other_sample, fit.values, other_tastes.delta)
        values = anchored(fit, anchor.under(item) if anchor else None).values
        return Valuer(other_economy, values, changes).area_mean(values)

    own = (
        anchor.alternatives()
        if anchor
        else [*other_controls(spec.controls, setting.controls, table), *omissions(table)]
    )
    return try_alternatives([*_other_alphas(spec), *own, *other_assumptions(area, setting.housing, spec.fixed)], wtp)


def _other_alphas(spec: Logit) -> Iterator[Alternative]:
    """Half and twice an assumed alpha, or the default in place of an estimate."""
    alpha = spec.fixed.get("alpha", DEFAULT_ALPHA)
    for other in [alpha] if spec.price_instruments else [alpha / 2, alpha * 2]:
        keys = {"fixed": spec.fixed | {"alpha": other}, "instruments": {}}
        yield Alternative("the assumed alpha", f"alpha = {other:g}", keys)
