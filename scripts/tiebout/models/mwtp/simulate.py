"""Simulate the amenity that buyers choose on a given price function."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from tiebout.models.common.monte_carlo import SampleStudy
from tiebout.numerics.arrays import Array


def chosen_amenity(surplus: Callable[[Array], Array], count: int, low: float, high: float) -> Array:
    """The amenity that each of `count` buyers chooses, by bisection between `low` and `high`.

    `surplus` gives each buyer's MWTP less the implicit price. It falls with the amenity, and is zero at the choice.
    """
    lows, highs = np.full(count, float(low)), np.full(count, float(high))
    if (surplus(lows) < 0).any() or (surplus(highs) > 0).any():
        raise ValueError("Some buyer's choice lies outside the bracket.")
    for _ in range(45):
        middle = (lows + highs) / 2
        more = surplus(middle) > 0
        lows, highs = np.where(more, middle, lows), np.where(more, highs, middle)
    return (lows + highs) / 2


def sample_study(generator: np.random.Generator) -> SampleStudy:
    """Two markets with linear gradients, and MWTP = 3 - 0.3 parks + noise."""
    year = np.arange(6000) % 2
    slope = -0.3
    parks = (1 + 0.5 * generator.standard_normal(len(year))) / (0.2 + year - slope)
    rent = 50 + 2 * parks + (0.2 + year) * parks**2 / 2 + generator.normal(0, 0.05, len(year))
    keys = {
        "specifications": {"buyers": {"model": "mwtp", "amenity": "parks", "market": "year", "gradient": "quadratic"}},
        "scenarios": {"better": {"specification": "buyers", "change": {"parks": {"add": 1}}}},
    }
    sales = pd.DataFrame({"year": year, "parks": parks, "price": rent / 0.05})
    return SampleStudy({"sales": sales}, keys, {"slope": slope})
