"""Simulate communities whose log price is linear in the amenities."""

import numpy as np
import pandas as pd

from tiebout.models.common.draws import place_names
from tiebout.models.common.monte_carlo import SampleStudy
from tiebout.numerics.arrays import Array
from tiebout.tables.columns import Tables

SLOPES = {"school": 0.2, "smog": -0.1}
GROUPS = 25


def hedonic_tables(count: int, generator: np.random.Generator, *, shared: float = 0.0) -> Tables:
    """Draw the communities, incomes and housing tables of `count` communities, with the true slopes in SLOPES.

    `shared` is the share of variance, in smog and in the error, that is common to a group.
    """
    group = np.arange(count) % GROUPS

    def clustered_normal() -> Array:
        common = generator.standard_normal(GROUPS)[group]
        own = generator.standard_normal(count)
        return np.sqrt(shared) * common + np.sqrt(1 - shared) * own

    school = generator.standard_normal(count)
    smog = clustered_normal()
    error = 0.08 * clustered_normal()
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
    """Draw 100 communities in which the regression's assumptions hold, with a policy that cuts smog."""
    keys = {
        "amenities": list(SLOPES),
        "bads": ["smog"],
        "specifications": {"benchmark": {"model": "hedonic"}},
        "scenarios": {"better": {"specification": "benchmark", "change": {"smog": {"add": -1}}}},
    }
    truth = {f"slope_{name}": slope for name, slope in SLOPES.items()}
    return SampleStudy(hedonic_tables(100, generator), keys, truth)
