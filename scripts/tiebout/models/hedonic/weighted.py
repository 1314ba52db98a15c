"""The slopes from which the benchmark's willingness to pay comes (docs/models.md, "The hedonic benchmark").

Prices rise more steeply among dear places. So a mean over households needs a regression that gives each level of price
the weight of the rent that is paid there, and each community needs a slope of its own.
"""

from contextlib import suppress

import numpy as np
import pandas as pd

from tiebout.errors import ModelError
from tiebout.housing.area import Area
from tiebout.housing.rents import mean_rents
from tiebout.inference.jackknife import weighted_fit
from tiebout.models.hedonic.instrumented import instrumented_fit
from tiebout.models.hedonic.results import Slopes, Steepness
from tiebout.models.hedonic.settings import HedonicBenchmark
from tiebout.numerics.arrays import Array
from tiebout.tables.formulas.regressors import control_table

FLATTEST = 0.1  # of the area's slope, so that no community's slope changes sign
FEWEST_FOR_A_BEND = 20  # communities. With fewer, every one gets the same slope


def weighted_slopes(area: Area, spec: HedonicBenchmark, kept: Array | None = None) -> tuple[Slopes, Steepness]:
    """Regress log price on the amenities, with each community weighted by its mean rent times `typical_households`.

    Parameters
    ----------
    area, spec
        J communities, and the K amenities, the controls and any clusters.
    kept
        Shape (J,): true of the communities that enter the regression, by default all.

    Returns
    -------
    The K slopes of log price for the area as a whole, and how much steeper they are in each of the J communities.
    """
    rows = np.ones(len(area.communities), bool) if kept is None else kept
    table, log_price = area.communities[rows], np.log(area.prices.table["price"].to_numpy())
    households, rents = area.communities["households"].to_numpy(float), mean_rents(area)
    weights = rent_weights(area, rows)
    if spec.instruments:  # fitted prices would carry the very error that the instruments avoid, so there is no bend
        return instrumented_fit(area, spec, weights, rows).slopes, Steepness(np.ones(len(rows)), np.zeros(len(rows)))
    constant = np.ones((len(table), 1))
    controls = np.column_stack([constant, control_table(table, spec.controls)])
    clusters = pd.factorize(table[spec.cluster])[0] if spec.cluster else None
    fit = weighted_fit(log_price[rows], table[spec.amenities].to_numpy(float), controls, weights, clusters)

    # A community is placed by its fitted price, since its actual price would bring its error with it.
    position = log_price.copy()
    position[rows] = fit.fitted
    position -= np.average(fit.fitted, weights=weights)
    bend = bend_error = 0.0
    if len(table) >= FEWEST_FOR_A_BEND:
        with suppress(ModelError):  # fitted prices with only two values show no bend
            straight = np.column_stack([constant, position[rows]])
            curve = weighted_fit(log_price[rows], position[rows, None] ** 2 / 2, straight, weights, clusters)
            if np.isfinite(curve.covariance).all():
                bend, bend_error = curve.slopes[0], np.sqrt(curve.covariance[0, 0])

    low, middle, high = (relative_slopes(bend + step * bend_error, position, households * rents) for step in (-1, 0, 1))
    steepness = Steepness(middle, (high - low) / 2, float(bend), float(bend_error))
    return Slopes(spec.amenities, fit.slopes, fit.covariance, fit.freedom), steepness


def relative_slopes(bend: float, position: Array, weights: Array) -> Array:
    """Each community's slope as a multiple of the weighted mean slope, given its `position` in centred log price."""
    steepness = np.maximum(1 + bend * position, FLATTEST)
    return steepness / np.average(steepness, weights=weights)


def rent_weights(area: Area, rows: Array) -> Array:
    """The weights of the communities of which `rows` is true."""
    households, log_price = (
        area.communities["households"].to_numpy(float),
        np.log(area.prices.table["price"].to_numpy()),
    )
    return typical_households(households[rows], log_price[rows]) * mean_rents(area)[rows]


def typical_households(households: Array, log_price: Array) -> Array:
    """How many households a community at each price typically has, from a line through log size and log price.

    A large community's price is no better explained than a small one's. With its own size as its weight, one central
    city would decide the slope.
    """
    line = np.column_stack([np.ones(len(log_price)), log_price])
    return np.exp(line @ np.linalg.lstsq(line, np.log(households))[0])
