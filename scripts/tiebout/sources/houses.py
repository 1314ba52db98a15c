"""Simulate houses whose values agree with a given demand for housing."""

import numpy as np
import pandas as pd

from tiebout.numerics.arrays import Array

EXPLAINED = 0.85  # the share of log housing's variance, within a community, that characteristics explain


def houses_providing(
    log_housing: Array, community: Array, means: pd.DataFrame, generator: np.random.Generator
) -> pd.DataFrame:
    """Draw characteristics for given quantities of housing, leaving an error that is uncorrelated with them.

    Parameters
    ----------
    log_housing, community : Array, shape (N,)
        The log of the housing that each house provides, and its community's index.
    means : DataFrame
        A row for each house, with its area's mean bedrooms, bathrooms, lot, age and sqft.
    generator : Generator
        The source of the draws.

    Returns
    -------
    DataFrame
        N rows with the same five columns.
    """
    count = len(community)
    by_community = pd.Series(log_housing).groupby(community)
    centre = by_community.transform("mean").to_numpy()
    spread = by_community.transform("std").to_numpy()
    # `size` is the part of log housing, about its community's mean, that the characteristics will explain.
    noise = np.sqrt(EXPLAINED * (1 - EXPLAINED)) * spread * generator.standard_normal(count)
    size = EXPLAINED * (log_housing - centre) + noise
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
    # Floor area makes up whatever the other characteristics leave.
    log_area = centre + size - others
    return houses.assign(sqft=np.round(np.exp(log_area) * means["sqft"].mean() / np.exp(log_area).mean()))
