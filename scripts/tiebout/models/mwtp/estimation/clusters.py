"""Weights and clusters of sales."""

import numpy as np
import pandas as pd

from tiebout.models.mwtp.settings import Gradient
from tiebout.numerics.arrays import Array, group_sums

MOST_POOLS = 2000


def pooled_sums(influence: Array, cluster: Array, clusters: int) -> Array:
    """Sum the sales' influence (N, M) by cluster, of which there are `clusters` in all markets.

    Where there are many, they are dealt into pools. Pools are independent too, and few enough to store.
    """
    return group_sums(influence, cluster % MOST_POOLS, min(clusters, MOST_POOLS))


def clustered_covariance(sums: Array, sales: int) -> Array:
    """The covariance from each cluster's summed influence (a row of `sums`), corrected for few clusters."""
    return sums.T @ sums * (len(sums) / max(len(sums) - 1, 1) * (sales - 1) / sales)


def sale_weights(sales: pd.DataFrame) -> Array:
    """The weight column scaled to a mean of one, or ones if there is none."""
    return (sales["weight"] / sales["weight"].mean()).to_numpy(float) if "weight" in sales else np.ones(len(sales))


def sale_clusters(sales: pd.DataFrame, settings: Gradient) -> Array:
    """A cluster code for each sale, from zero up.

    Each sale is its own cluster where no column is named, or where the column does not vary within some market.
    """
    if settings.cluster:
        by_market = sales.groupby(settings.market) if settings.market else sales
        if np.min(by_market[settings.cluster].nunique()) > 1:
            return pd.factorize(sales[settings.cluster], sort=True)[0]
    return np.arange(len(sales))
