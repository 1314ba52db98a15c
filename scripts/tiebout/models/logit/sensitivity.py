"""Logit sorting's robustness checks."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from tiebout.errors import ModelError
from tiebout.housing.area import Area
from tiebout.models.common.alternatives import (
    NONE,
    Check,
    Departure,
    assumption,
    omissions,
    other_assumptions,
    other_controls,
)
from tiebout.models.common.linear_value import LinearRefits, LinearValue
from tiebout.models.common.planning import Robustness
from tiebout.models.common.sensitivity import NOT_CONVERGED, as_specified, attempt
from tiebout.models.logit.economy import Economy
from tiebout.models.logit.mean_utility import fit_mean_utility
from tiebout.models.logit.results import TypeTastes
from tiebout.models.logit.sample import Sample
from tiebout.models.logit.settings import DEFAULT_ALPHA, Logit
from tiebout.models.logit.tastes import fit_tastes
from tiebout.models.logit.welfare import Valuer
from tiebout.numerics.arrays import Array, Values


def refits(area: Area, tastes: TypeTastes, spec: Logit, robustness: Robustness) -> LinearRefits:
    """The value before anyone moves, under each alternative. An omitted community leaves only the second stage."""
    table, sample = area.communities, Sample.of(area, spec.shared_stage())
    economy = Economy.of(area, sample, fit_mean_utility(area, sample, tastes, spec).values, tastes.delta)

    def refit(departure: Departure) -> LinearValue:
        departure.require_enough(table, spec.amenities, spec.controls)
        other_area, other_spec = departure.area(area), spec.model_copy(update=departure.keys)
        other_sample, other_tastes, other_economy = sample, tastes, economy
        if "controls" in departure.keys or not other_area.prices.table["price"].equals(area.prices.table["price"]):
            other_sample = Sample.of(other_area, other_spec.shared_stage())
            other_tastes = fit_tastes(other_area, other_spec.shared_stage())
        if not other_tastes.converged:
            raise ModelError(NOT_CONVERGED)
        values = fit_mean_utility(other_area, other_sample, other_tastes, other_spec, departure.kept).values
        if departure.keys or departure.housing:
            other_economy = Economy.of(other_area, other_sample, values, other_tastes.delta)
        return _linear_value(other_economy, values, spec.amenities)

    alternatives = [as_specified(NONE), *_other_alphas(spec)]
    if not spec.anchored_on():  # these would move only the slopes, which an anchor replaces
        alternatives += [*other_controls(spec.controls, robustness.controls, table), *omissions(table)]
    alternatives += other_assumptions(area, robustness.housing, spec.fixed)
    return LinearRefits(alternatives=list(attempt(alternatives, refit)))


def _linear_value(economy: Economy, values: Values, amenities: list[str]) -> LinearValue:
    def by_community(amenity: str, slope: float) -> Array:
        valuer = Valuer(economy, values, pd.DataFrame({amenity: np.ones(economy.rent.shape[1])}))
        return np.sum(valuer.weights * valuer.wtp(values | {f"slope_{amenity}": slope}), axis=0) / valuer.weights.sum()

    offsets = {name: by_community(name, 0.0) for name in amenities}
    per_slope = by_community(amenities[0], 1.0) - offsets[amenities[0]]
    return LinearValue({name: values[f"slope_{name}"] for name in amenities}, per_slope, offsets)


def _other_alphas(spec: Logit) -> Iterator[Check]:
    """Half and twice an assumed alpha, or the default in place of an estimate."""
    alpha = spec.fixed.get("alpha", DEFAULT_ALPHA)
    for other in [alpha] if spec.price_instruments else [alpha / 2, alpha * 2]:
        keys = {"fixed": spec.fixed | {"alpha": other}, "instruments": {}}
        yield assumption("the assumed alpha", f"alpha = {other:g}", Departure(keys))
