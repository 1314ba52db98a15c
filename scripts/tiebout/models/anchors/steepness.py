"""How much steeper an anchor's slope is in dear communities than in cheap ones.

An anchor is a mean slope. Where prices bend upwards in the amenities, one slope for every place would understate
willingness to pay, since most rent is paid where the slope is steepest.
"""

from contextlib import suppress
from typing import Any

import numpy as np

from tiebout.errors import TieboutError
from tiebout.housing.area import Area
from tiebout.models.common.anchor_settings import Terms
from tiebout.models.hedonic.settings import HedonicBenchmark
from tiebout.models.hedonic.weighted import relative_slopes, rent_weights, weighted_slopes
from tiebout.numerics.arrays import Array


def steepness(area: Area, terms: Terms, weights: Array | float = 1.0) -> dict[str, Any]:
    """An `Anchor`'s steepness and rates. The multiples average to one over households, each counted `weights` times.

    The bend is the benchmark's with these `terms`. Unless it exceeds its standard error, all places have one slope.
    """
    table, log_price = area.communities, np.log(area.prices.table["price"].to_numpy())
    bend = error = 0.0
    with suppress(TieboutError):  # too few communities show no bend
        spec = HedonicBenchmark(model="hedonic", amenities=terms.amenities, controls=terms.controls)
        found = weighted_slopes(area, spec)[1]
        bend, error = found.bend, found.bend_error
    position = log_price - np.average(log_price, weights=rent_weights(area, np.ones(len(table), bool)))
    bends = {"relative": bend, "shifted": bend + error, "otherwise": 0.0}
    if not abs(bend) > error:  # allowing for it would then add more error than it removes
        bends = {"relative": 0.0, "shifted": np.copysign(error, bend), "otherwise": bend}
    counts = table["households"].to_numpy(float) * weights
    multiples = {name: relative_slopes(size, position, counts) for name, size in bends.items()}
    # The steepest community is never at the floor, so it shows what the multiples were scaled by.
    rates = {name: size * multiples[name].max() / (1 + size * position).max() for name, size in bends.items()}
    return {"steepness": table[["community"]].assign(**multiples), "rates": rates}
