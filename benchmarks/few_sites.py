"""How often a true zero is called an effect, and a true 10% is found, when only a few places are exposed."""

import sys

import numpy as np
import pandas as pd

from tiebout.inference.estimates import Slope
from tiebout.models.designs.estimation.changes import Changes
from tiebout.models.designs.estimation.rings import Surroundings
from tiebout.models.designs.monte_carlo import RINGS, dated_inputs
from tiebout.models.designs.settings import Panel
from tiebout.models.designs.simulate import ringed_city

TOWNS = Panel(model="panel", amenity="ban", start="adopted", effects=["town", "year"])


def around_sites(generator: np.random.Generator, count: int, effect: float, walk: float) -> Slope:
    inputs = dated_inputs(ringed_city(generator, count, effect=effect, walk=walk))
    return Surroundings.of(inputs, RINGS).changes(RINGS).regress()[0].slope()


def among_towns(generator: np.random.Generator, count: int, effect: float, walk: float) -> Slope:
    """So many of 30 towns adopt a ban. Their sizes differ tenfold, and each has its own shocks."""
    town = np.repeat(np.arange(30), generator.integers(40, 400, 30))
    year, adopted = generator.integers(10, size=len(town)), np.where(town < count, 4 + town % 3, 9999)
    shocks = generator.normal(0, 0.015, (30, 10)) + generator.normal(0, walk, (30, 10)).cumsum(axis=1)
    price = np.exp(12 + shocks[town, year] + effect * (year >= adopted) + generator.normal(0, 0.1, len(town)))
    sales = pd.DataFrame({"town": town, "year": year, "adopted": adopted, "price": price})
    return Changes.of(sales, TOWNS).regress()[0].slope()


if __name__ == "__main__":
    cities, rows = int(sys.argv[1]) if sys.argv[1:] else 200, []
    for design in (around_sites, among_towns):
        for count in (1, 2, 3, 5):
            row: dict[str, object] = {"design": design.__name__, "exposed": count}
            for name, keys in {"zero": (0, 0), "zero, lasting shocks": (0, 0.015), "10%": (0.1, 0)}.items():
                slopes = [design(np.random.default_rng([count, seed]), count, *keys) for seed in range(cities)]
                row[name] = np.mean([slope.lower > 0 or slope.upper < 0 for slope in slopes])
            rows.append(row)
    print(pd.DataFrame(rows).to_string(index=False))
