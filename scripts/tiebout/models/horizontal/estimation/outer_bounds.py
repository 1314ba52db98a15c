"""Outer bounds: the widest bounds on a mean over every xi in the stated range of doubt."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd

from tiebout.models.horizontal.estimation.alternative_xi import with_xi, xi_under_doubt
from tiebout.models.horizontal.estimation.partition import Partition, systematic_sample
from tiebout.models.horizontal.regions.region import Region
from tiebout.numerics.arrays import Array

HOUSEHOLDS, DRAWS = 400, 40  # a systematic sample stands for everyone under each other xi
ESTIMATED = "as estimated"

# From a region, its draws and its cell to two rows: the least and the greatest of some quantities.
Measure = Callable[[Region, Array, dict], Array]


class Case(NamedTuple):
    """Mean bounds under one xi, over the households whose choice it explains."""

    lower: Array
    upper: Array
    unexplained: float


def bounds_under_doubt(partition: Partition, explained: pd.DataFrame, measure: Measure) -> dict[str, Case]:
    """Nothing where the study gives xi as a column."""
    spec, landscape = partition.spec, partition.landscape
    if spec.xi:
        return {}
    prices = explained["community"].map(partition.tastes.goods.set_index("community")["price"])
    # In this order the sample is balanced in income and price, which MWTP depends on most.
    sample = systematic_sample(
        explained.assign(price=prices).sort_values(["income", "price"], kind="stable"), HOUSEHOLDS
    )
    cases = {}
    for name, xi in xi_under_doubt(landscape.prices, landscape.goods[:, :-1], spec.amenities, spec.xi_doubt).items():
        other, found, weights = with_xi(landscape, xi), [], []
        for cell in sample.to_dict("records"):
            region, chains = partition.draw(cell, DRAWS, other)
            if chains is not None:
                found.append(measure(region, chains.reshape(-1, chains.shape[-1]), cell))
                weights.append(cell["households"])
        if found:
            lower, upper = np.average(found, axis=0, weights=weights)
            cases[name] = Case(lower, upper, max(1 - sum(weights) / sample["households"].sum(), 0.0))
    return cases


def doubt_table(partition: Partition, explained: pd.DataFrame, bounds: pd.DataFrame) -> pd.DataFrame:
    """Bounds on each amenity's mean MWTP under each xi. `bounds` has those under the estimated one."""
    cases = bounds_under_doubt(
        partition, explained, lambda region, draws, _: region.mwtp_bounds(draws) * partition.units
    )
    rows = []
    for n, own in enumerate(bounds[:-1].itertuples()):
        rows.append((own.amenity, "as given" if partition.spec.xi else ESTIMATED, own.lower, own.upper, 0.0))
        rows += [(own.amenity, name, case.lower[n], case.upper[n], case.unexplained) for name, case in cases.items()]
    return pd.DataFrame(rows, columns=["amenity", "xi", "lower", "upper", "share_unexplained"])
