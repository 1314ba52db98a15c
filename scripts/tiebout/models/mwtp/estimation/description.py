"""Descriptive statistics of the sales and of their buyers."""

import numpy as np
import pandas as pd

from tiebout.exhibits.pieces import stacked
from tiebout.models.mwtp.estimation.gradient import MarketGradient
from tiebout.models.mwtp.settings import Mwtp
from tiebout.tables.formula_guard import formula_columns


def histogram(values: pd.Series) -> pd.DataFrame:
    counts, edges = np.histogram(values, 50)
    return pd.DataFrame({"from": edges[:-1], "to": edges[1:], "share": counts / len(values)})


def describe(sales: pd.DataFrame, gradients: list[MarketGradient], spec: Mwtp) -> dict[str, pd.DataFrame]:
    used = sales.iloc[np.concatenate([gradient.position for gradient in gradients])]
    columns = dict.fromkeys(["price", *formula_columns(spec.formula), *spec.amenity])
    buyers = used.dropna(subset=spec.buyers)[["price", *spec.amenity, *spec.buyers]]

    def moments(table: pd.DataFrame) -> pd.DataFrame:
        return (
            table.select_dtypes("number")
            .agg(["mean", "std", "count"])
            .T.rename(columns={"std": "sd"})
            .reset_index(names="variable")
        )

    trend = [
        {"market": g.name, "amenity": name, "mean": mean}
        for g in gradients
        for name, mean in zip(spec.amenity, g.z.mean(axis=0))
    ]
    return {
        "houses": moments(used[list(columns)]),
        "buyers": moments(buyers),
        "buyers_by_market": stacked(
            {g.name: moments(buyers.loc[buyers.index.intersection(sales.index[g.position])]) for g in gradients},
            "market",
        ),
        "histograms": pd.concat(
            [histogram(used[name]).assign(amenity=name) for name in spec.amenity], ignore_index=True
        ),
        "trend": pd.DataFrame(trend),
    }
