"""The slopes from which the benchmark's willingness to pay comes (docs/methods/hedonic.md).

Prices rise more steeply among expensive places. So a mean over households needs a regression that gives each level of
price the weight of the rent that is paid there, and each community needs a slope of its own.
"""

from contextlib import suppress
from typing import NamedTuple

import numpy as np
import pandas as pd

from tiebout.housing.area import Area
from tiebout.housing.rents import mean_rents
from tiebout.inference.covariances import Jackknife, Robust
from tiebout.inference.instruments import FirstStage, instrumented
from tiebout.inference.regression import DesignMatrix, NotIdentified, Regression, regress
from tiebout.models.hedonic.results import RelativeSlopes
from tiebout.models.hedonic.settings import HedonicBenchmark
from tiebout.numerics.arrays import Array
from tiebout.tables.formulas.regressors import control_table

WEIGHTED = "weighted_"
FLATTEST = 0.1  # of the area's slope, so that no community's slope changes sign
FEWEST_FOR_CURVATURE = 20  # communities. With fewer, every one gets the same slope


class WeightedFit(NamedTuple):
    """The regression for the whole area, how much steeper its slopes are in each community, and any first stage."""

    regression: Regression
    relative_slopes: RelativeSlopes
    first_stage: FirstStage | None = None


def slope_names(spec: HedonicBenchmark, prefix: str = "") -> list[str]:
    return [f"{prefix}slope_{name}" for name in spec.amenities]


def weighted_fit(area: Area, spec: HedonicBenchmark, kept: Array | None = None) -> WeightedFit:
    """Regress log price on the amenities, with each community weighted by its mean rent times `typical_households`.

    `kept` (J,) is true of the communities that enter the regression, by default all.
    """
    rows = np.ones(len(area.communities), bool) if kept is None else kept
    table, log_price = area.communities[rows], np.log(area.prices.table["price"].to_numpy())
    weights, names = rent_weights(area, rows), slope_names(spec, WEIGHTED)
    if spec.instruments:  # fitted prices would carry the very error that the instruments avoid, so no curvature is used
        fit, first_stage = instrumented_fit(table, log_price[rows], spec, names, weights)
        return WeightedFit(fit, RelativeSlopes(np.ones(len(rows)), np.zeros(len(rows))), first_stage)
    amenities, errors = table[spec.amenities].set_axis(names, axis=1), Jackknife.clustered(table, spec.cluster)
    controls = control_table(table, spec.controls)
    fit = regress(log_price[rows], amenities, controls=controls, weights=weights, errors=errors)

    # A community is placed by its fitted price, since its actual price would bring its error with it.
    position = log_price.copy()
    position[rows] -= fit.residuals
    position -= np.average(position[rows], weights=weights)
    curvature = error = 0.0
    if len(table) >= FEWEST_FOR_CURVATURE:
        with suppress(NotIdentified):  # fitted prices with only two values show none
            line = position[rows, None]
            curve = regress(log_price[rows], line**2 / 2, controls=line, weights=weights, errors=errors)
            if np.isfinite(curve.std_errors[0]):
                curvature, error = float(curve.values[0]), float(curve.std_errors[0])

    rent_paid = area.communities["households"].to_numpy(float) * mean_rents(area)
    low, middle, high = (relative_slopes(curvature + step * error, position, rent_paid) for step in (-1, 0, 1))
    return WeightedFit(fit, RelativeSlopes(middle, (high - low) / 2, curvature, error))


def instrumented_fit(
    table: pd.DataFrame, log_price: Array, spec: HedonicBenchmark, names: list[str], weights: Array | None = None
) -> tuple[Regression, FirstStage]:
    """2SLS for these communities (docs/methods/panel.md). The amenities' slopes get the `names`."""
    ((amenity, columns),) = spec.instruments.items()
    name_of = dict(zip(spec.amenities, names))
    amenities = table[list(dict.fromkeys([amenity, *spec.amenities]))].rename(columns=name_of)
    controls = control_table(table, spec.controls).to_numpy(float)
    design = DesignMatrix(controls, [], Robust.clustered(table, spec.cluster), weights)
    return instrumented(design, log_price, amenities, table[columns].to_numpy(float))


def relative_slopes(curvature: float, position: Array, weights: Array) -> Array:
    """Each community's slope as a multiple of the weighted mean slope, given its `position` in centred log price."""
    multiples = np.maximum(1 + curvature * position, FLATTEST)
    return multiples / np.average(multiples, weights=weights)


def rent_weights(area: Area, rows: Array) -> Array:
    households = area.communities["households"].to_numpy(float)
    log_price = np.log(area.prices.table["price"].to_numpy())
    return typical_households(households[rows], log_price[rows]) * mean_rents(area)[rows]


def typical_households(households: Array, log_price: Array) -> Array:
    """How many households a community at each price typically has, from a line through log size and log price.

    A large community's price is no better explained than a small one's. With its own size as its weight, one central
    city would decide the slope.
    """
    line = np.column_stack([np.ones(len(log_price)), log_price])
    return np.exp(line @ np.linalg.lstsq(line, np.log(households))[0])
