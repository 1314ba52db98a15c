"""The uncertainty of mean willingness to pay: by the delta method, and from bootstrap replicates."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from tiebout.arrays import Array, Values
from tiebout.errors import ModelError
from tiebout.inference.bootstrap import Replicate, interval
from tiebout.inference.fit import Fit
from tiebout.inference.influence import carried
from tiebout.models.vertical.market import Market
from tiebout.models.vertical.policy import Policy

MEASURES = ("wtp_pe", "wtp_ge")


def mean_wtp(policy: Policy, values: Values, elasticity: float, names: Array) -> Array:
    """For each measure in turn: each of the communities in `names`, the whole area, and each group."""
    market, welfare = policy.market, policy.welfare(values, elasticity, fine=False)
    parts = []
    for means in welfare.means(welfare.origin, market.size).values():
        parts.append(means[pd.Index(market.names).get_indexer(names)])
        parts += [
            np.bincount(codes, market.shares * means) / np.bincount(codes, market.shares)
            for codes, _ in policy.groupings()
        ]
    return np.concatenate(parts)


class Uncertainty(NamedTuple):
    """Rows as in `mean_wtp`, and the reason for each replicate that failed."""

    table: pd.DataFrame
    failures: list[str]


def wtp_uncertainty(policy: Policy, fit: Fit, elasticity: float, replicates: list[Replicate]) -> Uncertainty:
    names, area = policy.market.names, policy.market.area
    size = len(names) + sum(len(labels) for _, labels in policy.groupings())
    visible = fit.without(*(name for name in fit.values if name.startswith("_")))
    try:
        with np.errstate(invalid="ignore"):
            influence = carried(lambda values: mean_wtp(policy, values, elasticity, names), visible)
    except ModelError:  # the estimate is at the very edge of where the policy has an equilibrium
        influence = None
    columns = {"se": np.full(2 * size, np.nan) if influence is None else np.linalg.norm(influence, axis=0)}

    draws, failures = [], [item.failure for item in replicates if item.failure]
    for item in replicates:
        if item.prices is not None:
            prices = area.prices.replaced(item.prices)
            try:
                draws.append(mean_wtp(policy.on(Market(replace(area, prices=prices))), item.values, elasticity, names))
            except ModelError as error:
                failures.append(str(error))
    if replicates:
        columns["lower"], columns["upper"] = interval(draws, 2 * size)
    table = {f"{m}_{part}": x.reshape(2, size)[row] for row, m in enumerate(MEASURES) for part, x in columns.items()}
    return Uncertainty(pd.DataFrame(table), failures)
