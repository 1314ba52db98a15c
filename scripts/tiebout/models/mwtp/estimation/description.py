"""Descriptive statistics of the sales and of their buyers."""

import numpy as np
import pandas as pd

from tiebout.exhibits.pieces import stacked
from tiebout.models.mwtp.estimation.gradient import MarketGradient
from tiebout.models.mwtp.settings import Mwtp
from tiebout.tables.formulas.guard import formula_columns


def histogram(values: pd.Series) -> pd.DataFrame:
    """Fifty bins of equal width, with their edges (from, to) and their share of the values."""
    counts, edges = np.histogram(values.astype("float32").astype(float), 50)  # rounding must not make a range
    return pd.DataFrame({"from": edges[:-1], "to": edges[1:], "share": counts / len(values)})


def _moments(table: pd.DataFrame) -> pd.DataFrame:
    moments = table.select_dtypes("number").agg(["mean", "std", "count"]).T
    return moments.rename(columns={"std": "sd"}).reset_index(names="variable")


def describe(sales: pd.DataFrame, gradients: list[MarketGradient], spec: Mwtp) -> dict[str, pd.DataFrame]:
    """Unweighted statistics of the sales that survive the cuts, keyed by their fields in `DescribedFit`."""
    used = sales.iloc[np.concatenate([gradient.position for gradient in gradients])]
    columns = dict.fromkeys(["price", *formula_columns(spec.formula), *spec.amenity])
    buyers = used.dropna(subset=spec.buyers)[["price", *spec.amenity, *spec.buyers]]
    dummies = buyers[[name for name in spec.buyers if buyers[name].isin([0, 1]).all()]]
    if dummies.shape[1] > 1 and dummies.sum(axis=1).max() == 1:  # they are the levels of one category
        buyers = buyers.assign(**{"reference group": 1 - dummies.sum(axis=1)})
    by_market, trend = {}, []
    for gradient in gradients:
        in_market = buyers.index.intersection(sales.index[gradient.position])
        by_market[gradient.name] = _moments(buyers.loc[in_market])
        for name, mean in zip(spec.amenity, gradient.z.mean(axis=0)):
            trend.append({"market": gradient.name, "amenity": name, "mean": mean})
    histograms = [histogram(used[name]).assign(amenity=name) for name in spec.amenity]
    return {
        "houses": _moments(used[list(columns)]),
        "buyers": _moments(buyers),
        "buyers_by_market": stacked(by_market, "market"),
        "histograms": pd.concat(histograms, ignore_index=True),
        "trend": pd.DataFrame(trend),
    }
