"""Simulate communities whose log price is linear in the amenities."""

import numpy as np
import pandas as pd

from tiebout.models.common.draws import place_names
from tiebout.models.common.monte_carlo import SampleStudy
from tiebout.numerics.arrays import Array
from tiebout.tables.columns import Tables

SLOPES = {"school": 0.2, "smog": -0.1}
GROUPS = 25


def hedonic_tables(count: int, generator: np.random.Generator, *, shared: float = 0.0, omitted: float = 0.0) -> Tables:
    """`shared` is the share of variance, in smog and in the error, that is common to a group.

    `omitted` is the correlation of the error with smog, which the regression assumes to be zero.
    """
    group = np.arange(count) % GROUPS

    def grouped() -> Array:
        return np.sqrt(shared) * generator.standard_normal(GROUPS)[group] + np.sqrt(
            1 - shared
        ) * generator.standard_normal(count)

    school, smog = generator.standard_normal(count), grouped()
    error = 0.08 * (omitted * smog + np.sqrt(1 - omitted**2) * grouped())
    price = np.exp(SLOPES["school"] * school + SLOPES["smog"] * smog + error)
    places = pd.DataFrame({"community": place_names("Town", count)})
    income = 60_000 * price * generator.lognormal(0, 0.05, count)
    rent = 4 * price**0.7 * income**0.75 * generator.lognormal(0, 0.02, count)
    return {
        "communities": places.assign(
            group=place_names("County", GROUPS)[group],
            households=generator.lognormal(9, 0.8, count),
            price=price,
            school=10 + school,
            smog=10 + smog,
        ),
        "incomes": places.assign(quantile=0.5, income=income),
        "housing": places.assign(quantile=0.5, rent=rent),
    }


def sample_study(generator: np.random.Generator) -> SampleStudy:
    keys = {
        "amenities": list(SLOPES),
        "bads": ["smog"],
        "specifications": {"benchmark": {"model": "hedonic"}},
        "scenarios": {"better": {"specification": "benchmark", "change": {"smog": {"add": -1}}}},
    }
    return SampleStudy(hedonic_tables(100, generator), keys, {f"slope_{name}": slope for name, slope in SLOPES.items()})
