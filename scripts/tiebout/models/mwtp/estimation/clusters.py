"""Weights and clusters of sales."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from tiebout.errors import listing
from tiebout.inference.diagnostics import cluster_warnings
from tiebout.models.mwtp.settings import Gradient
from tiebout.numerics.arrays import Array, group_sums
from tiebout.tables.reading.layout import as_text
from tiebout.warnings import ResultWarning, warn

MOST_POOLS = 2000


def pooled_sums(influence: Array, cluster: Array, clusters: int) -> Array:
    """Sum the sales' influence (N, M) by cluster, of which there are `clusters` in all markets.

    Where there are many, they are dealt into pools. Pools are independent too, and few enough to store.
    """
    return group_sums(influence, cluster % MOST_POOLS, min(clusters, MOST_POOLS))


def clustered_covariance(sums: Array, sales: int, clusters: int) -> Array:
    """The covariance from each independent unit's summed influence (a row of `sums`), corrected for few `clusters`."""
    return sums.T @ sums * (clusters / max(clusters - 1, 1) * (sales - 1) / sales)


def count_for_inference(codes_by_market: Iterable[Array]) -> int:
    """How many clusters the errors rest on. The many lone sales of an unclustered market do not make up for few."""
    markets = list(codes_by_market)
    clustered = [codes for codes in markets if len(np.unique(codes)) < len(codes)]
    return len(np.unique(np.concatenate(clustered or markets)))


def sale_weights(sales: pd.DataFrame) -> Array:
    """The weight column scaled to a mean of one, or ones if there is none."""
    return (sales["weight"] / sales["weight"].mean()).to_numpy(float) if "weight" in sales else np.ones(len(sales))


def sale_clusters(sales: pd.DataFrame, settings: Gradient) -> Array:
    """A cluster code for each sale, from zero up.

    Each sale is its own cluster where no column is named, and in a market that lies wholly in one cluster.
    """
    alone = is_unclustered(sales, settings)
    if alone.all():
        return np.arange(len(sales))
    codes = np.empty(len(sales), int)
    codes[~alone], labels = pd.factorize(sales[settings.cluster][~alone], sort=True)
    codes[alone] = len(labels) + np.arange(alone.sum())
    return codes


def is_unclustered(sales: pd.DataFrame, settings: Gradient) -> Array:
    """True of each sale whose market has no two clusters to compare."""
    if not settings.cluster:
        return np.ones(len(sales), bool)
    markets = sales[settings.market] if settings.market else np.zeros(len(sales))
    return (sales[settings.cluster].groupby(markets).transform("nunique") < 2).to_numpy()


def clustering_warnings(sales: pd.DataFrame, settings: Gradient) -> list[ResultWarning]:
    """Warn of few clusters, and of markets that have only one. `sales` are those that were used."""
    if not settings.cluster:
        return []
    alone = is_unclustered(sales, settings)
    warnings = cluster_warnings(
        settings.cluster, sales[settings.cluster][~alone].nunique(), [] if alone.all() else ["slope"]
    )
    if alone.any():
        where = (
            f"market {listing(as_text(sales[settings.market][alone]).unique(), 5)}" if settings.market else "the data"
        )
        text = (
            f"In {where} there is only one {settings.cluster}, so errors cannot be clustered there. Those "
            f"{alone.sum():,} sales are taken as independent, and the errors may be too small."
        )
        warnings.append(warn("one_cluster", "slope", text))
    return warnings
