"""The benchmark where one amenity has outside instruments (docs/designs.md, "Outside instruments")."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from tiebout.housing.area import Area
from tiebout.inference.absorbed import Setting
from tiebout.inference.instruments import FirstStage, Slope, instrumented
from tiebout.models.hedonic.results import Slopes
from tiebout.models.hedonic.settings import HedonicBenchmark
from tiebout.numerics.arrays import Array
from tiebout.tables.formulas.regressors import control_table


class InstrumentedFit(NamedTuple):
    """All K slopes by 2SLS, the instrumented one again with its own interval, and its first stage."""

    slopes: Slopes
    slope: Slope
    first_stage: FirstStage


def instrumented_fit(
    area: Area, spec: HedonicBenchmark, weights: Array | None = None, rows: Array | None = None
) -> InstrumentedFit:
    """Regress log price on the amenities by 2SLS, for the communities of which `rows` is true, with their `weights`."""
    rows = np.ones(len(area.communities), bool) if rows is None else rows
    table, log_price = area.communities[rows], np.log(area.prices.table["price"].to_numpy()[rows])
    ((amenity, columns),) = spec.instruments.items()
    others = [name for name in spec.amenities if name != amenity]
    clusters = pd.factorize(table[spec.cluster])[0] if spec.cluster else None
    setting = Setting(control_table(table, spec.controls).to_numpy(float), [], clusters, weights)
    values, instruments = table[[amenity, *others]].to_numpy(float), table[columns].to_numpy(float)

    slope, first_stage = instrumented(setting.with_controls(values[:, 1:]), log_price, values[:, 0], instruments)
    fit = setting.regress(log_price, values, instruments)
    order = [[amenity, *others].index(name) for name in spec.amenities]
    slopes = Slopes(
        spec.amenities, fit.values[order], fit.covariance[np.ix_(order, order)], np.full(len(order), fit.freedom)
    )
    return InstrumentedFit(slopes, slope, first_stage)
