"""Simulate the amenity that buyers choose on a given price function."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from tiebout.models.common.monte_carlo import SampleStudy
from tiebout.models.common.simulated_city import (
    OMITTED_WEIGHT,
    SMOG_CHANGE,
    SMOG_WEIGHT,
    City,
    Flaws,
    as_measured,
    in_degrees,
    smog_and_omitted,
)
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


def simulated_buyers(count: int, flaws: Flaws, generator: np.random.Generator) -> City:
    """`count` sales on a map, in two years whose price functions differ, to buyers who each choose their smog.

    With smog measured from its mean, rent is 15,000 - 800 smog + curvature smog^2 / 2. A buyer's MWTP for more smog is
    -800 + taste - 100 smog. The omitted amenity matters as much, beside smog, as in `simulated_city`.
    """
    rent_at_mean, implicit_price, slope = 15_000, -800, -100
    year = np.arange(count) % 2
    curvature = np.where(year, 250, 100)
    taste = generator.normal(0, 250, count)
    smog = taste / (curvature - slope)  # where MWTP equals the implicit price

    # Each year's buyers take that year's houses in the order of their smog.
    places = generator.random((count, 2))
    smog_pattern, omitted = smog_and_omitted(places, flaws, generator)
    house = np.empty(count, int)
    for rows in (np.flatnonzero(year == 0), np.flatnonzero(year == 1)):
        house[rows[np.argsort(smog[rows])]] = rows[np.argsort(smog_pattern[rows])]
    rent = (
        rent_at_mean + implicit_price * (smog + OMITTED_WEIGHT / SMOG_WEIGHT * omitted[house]) + curvature * smog**2 / 2
    )
    sales = pd.DataFrame({"year": year, "smog": 10 + as_measured(smog, flaws, generator), **in_degrees(places[house])})
    sales["price"] = (rent + generator.normal(0, 750, count)) / 0.05

    def utility(level: Array) -> Array:
        return (implicit_price + taste) * level + slope * level**2 / 2

    return City({"sales": sales}, float(np.mean(utility(smog + SMOG_CHANGE) - utility(smog))))
