"""Simulate houses whose values agree with a given demand for housing."""

import numpy as np
import pandas as pd

from tiebout.numerics.arrays import Array

EXPLAINED = 0.85  # the share of log housing's variance, within a community, that characteristics explain


def houses_providing(
    log_housing: Array, community: Array, means: pd.DataFrame, generator: np.random.Generator
) -> pd.DataFrame:
    """Characteristics for these quantities of housing, leaving an error that is uncorrelated with them.

    `means` has a row for each house, with its area's mean bedrooms, bathrooms, lot and age.
    """
    count, by_community = len(community), pd.Series(log_housing).groupby(community)
    centre, spread = by_community.transform("mean").to_numpy(), by_community.transform("std").to_numpy()
    size = EXPLAINED * (log_housing - centre) + np.sqrt(
        EXPLAINED * (1 - EXPLAINED)
    ) * spread * generator.standard_normal(count)
    shocks = generator.standard_normal((3, count))
    bedrooms, bathrooms, lot, age = (means[name].to_numpy() for name in ("bedrooms", "bathrooms", "lot", "age"))
    houses = pd.DataFrame(
        {
            "bedrooms": np.clip(np.round(bedrooms + 1.2 * size + 0.6 * shocks[0]), 1, 6),
            "bathrooms": np.clip(np.round(bathrooms + size + 0.4 * shocks[1]), 1, 5),
            "lot": np.round(lot * np.exp(0.5 * size + 0.4 * shocks[2] - 0.1)),
            "age": np.floor(age * np.exp(0.5 * size) * generator.gamma(1.5, 1 / 1.5, count)).clip(0, 120),
        }
    )
    others = (
        0.03 * houses["bedrooms"] + 0.05 * houses["bathrooms"] + 0.1 * np.log(houses["lot"]) - 0.002 * houses["age"]
    )
    log_area = centre + size - others
    return houses.assign(sqft=np.round(np.exp(log_area) * means["sqft"].mean() / np.exp(log_area).mean()))
