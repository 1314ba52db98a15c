"""Outer bounds: the widest bounds on a mean over the estimated xi and its alternatives."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd

from tiebout.models.horizontal.estimation.alternative_xi import alternative_xi, with_xi
from tiebout.models.horizontal.estimation.partition import Partition, systematic_sample
from tiebout.models.horizontal.regions.region import Region
from tiebout.numerics.arrays import Array

SAMPLE_SIZE = 400  # households, who stand for everyone under each alternative xi
DRAWS = 40
ESTIMATED = "as estimated"

# From a region, its draws and its cell to two rows: the least and the greatest of some quantities.
Measure = Callable[[Region, Array, dict], Array]


class MeanBounds(NamedTuple):
    """Mean bounds under one xi, over the households whose choice it explains, and the share that it does not."""

    lower: Array
    upper: Array
    unexplained: float


def bounds_under_alternative_xi(
    partition: Partition, explained: pd.DataFrame, measure: Measure
) -> dict[str, MeanBounds]:
    """The mean of `measure` under each alternative xi, by its label, for a sample of the `explained` cells.

    There are no alternatives where the study gives xi as a column. An xi that explains nobody is left out.
    """
    spec, landscape = partition.spec, partition.landscape
    if spec.xi:
        return {}
    prices = explained["community"].map(partition.tastes.goods.set_index("community")["price"])
    # In this order the sample is balanced in income and price, which MWTP depends on most.
    ordered = explained.assign(price=prices).sort_values(["income", "price"], kind="stable")
    sample = systematic_sample(ordered, SAMPLE_SIZE)
    cases = {}
    for name, xi in alternative_xi(landscape.prices, landscape.goods[:, :-1], spec.amenities, spec.xi_doubt).items():
        alternative = with_xi(landscape, xi)
        bounds, weights = [], []
        for cell in sample.to_dict("records"):
            region, chains = partition.draw(cell, DRAWS, alternative)
            if chains is not None:
                bounds.append(measure(region, chains.reshape(-1, chains.shape[-1]), cell))
                weights.append(cell["households"])
        if bounds:
            lower, upper = np.average(bounds, axis=0, weights=weights)
            cases[name] = MeanBounds(lower, upper, max(1 - sum(weights) / sample["households"].sum(), 0.0))
    return cases


def mwtp_bounds_by_xi(partition: Partition, explained: pd.DataFrame, bounds: pd.DataFrame) -> pd.DataFrame:
    """Bounds on each amenity's mean MWTP, in money a year, under each xi. `bounds` has those under the main one."""

    def mwtp_bounds(region: Region, draws: Array, cell: dict) -> Array:
        return region.mwtp_bounds(draws) * partition.units

    cases = bounds_under_alternative_xi(partition, explained, mwtp_bounds)
    rows = []
    for n, own in enumerate(bounds[:-1].itertuples()):
        rows.append((own.amenity, "as given" if partition.spec.xi else ESTIMATED, own.lower, own.upper, 0.0))
        rows += [(own.amenity, name, case.lower[n], case.upper[n], case.unexplained) for name, case in cases.items()]
    return pd.DataFrame(rows, columns=["amenity", "xi", "lower", "upper", "share_unexplained"])
