"""The hedonic benchmark's robustness checks."""

import numpy as np

from tiebout.housing.area import Area
from tiebout.housing.rents import mean_rents
from tiebout.models.common.alternatives import NONE, Departure, omissions, other_assumptions, other_controls
from tiebout.models.common.linear_value import LinearRefits, LinearValue
from tiebout.models.common.planning import Robustness
from tiebout.models.common.sensitivity import Alternative, as_specified, attempt
from tiebout.models.hedonic.regression import plain_fit
from tiebout.models.hedonic.settings import HedonicBenchmark
from tiebout.models.hedonic.weighted import WEIGHTED, slope_names, weighted_fit
from tiebout.numerics.arrays import Array

UNWEIGHTED = Alternative(
    "the weights",
    "each community counted once",
    Departure(),
    "Check whether the amenity is really priced differently in expensive and cheap places.",
)


def refits(area: Area, spec: HedonicBenchmark, robustness: Robustness) -> LinearRefits:
    """The benchmark under other weights, controls, samples and assumptions."""
    table, spec = area.communities, spec.model_copy(update={"cluster": None})

    def refit(departure: Departure) -> LinearValue:
        if departure is UNWEIGHTED.content:
            return _value(area, spec, plain_fit(area, spec).select(slope_names(spec)).values, 1.0)
        departure.require_enough(table, spec.amenities, spec.controls)
        return linear_value(departure.area(area), spec.model_copy(update=departure.keys), departure.kept)

    alternatives = [as_specified(NONE), UNWEIGHTED, *other_controls(spec.controls, robustness.controls, table)]
    alternatives += [*omissions(table), *other_assumptions(area, robustness.housing)]
    return LinearRefits(alternatives=list(attempt(alternatives, refit)))


def linear_value(area: Area, spec: HedonicBenchmark, kept: Array | None = None) -> LinearValue:
    """Estimate the benchmark from the `kept` communities, for a mean over all of them."""
    fit = weighted_fit(area, spec, kept)
    return _value(area, spec, fit.regression.select(slope_names(spec, WEIGHTED)).values, fit.relative_slopes.relative)


def _value(area: Area, spec: HedonicBenchmark, slopes: Array, multiples: Array | float) -> LinearValue:
    households = area.communities["households"].to_numpy(float)
    per_slope = multiples * mean_rents(area) * households / np.sum(households)
    return LinearValue(dict(zip(spec.amenities, map(float, slopes))), per_slope)
