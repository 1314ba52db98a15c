"""The uncertainty of mean willingness to pay: by the delta method, and from bootstrap replicates.

An `elasticity` of None asks for partial equilibrium, which is found without solving for new prices.
"""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from tiebout.errors import ModelError
from tiebout.inference.bootstrap import Replicate, interval
from tiebout.inference.fit import Fit
from tiebout.inference.influence import carried_errors
from tiebout.models.vertical.estimation.market import Market
from tiebout.models.vertical.welfare.policy import Policy
from tiebout.numerics.arrays import Array, Values


def measure_of(elasticity: float | None) -> str:
    """The name of the WTP column that goes with a supply elasticity."""
    return "wtp_pe" if elasticity is None else "wtp_ge"


def mean_wtp(policy: Policy, values: Values, elasticity: float | None, names: Iterable[str] = ()) -> Array:
    """Mean annual WTP, by where households lived at first (equation 21 of Sieg, Smith, Banzhaf and Walsh).

    There is an entry for each of the communities in `names`, then the whole area, then each group. So without `names`,
    the first entry is the whole area's.
    """
    market = policy.market
    if elasticity is None:
        welfare = policy.partial_welfare(values, fine=False)
    else:
        welfare = policy.welfare(values, elasticity, fine=False)
    means = welfare.mean_by_origin(measure_of(elasticity))
    by_community = means[pd.Index(market.names).get_indexer(list(names))]
    by_group = [
        np.bincount(codes, market.shares * means) / np.bincount(codes, market.shares) for codes, _ in policy.groupings
    ]
    return np.concatenate([by_community, *by_group])


class Uncertainty(NamedTuple):
    """Rows as in `mean_wtp` for every community, and the reason for each replicate that failed."""

    table: pd.DataFrame
    failures: list[str]


def wtp_uncertainty(policy: Policy, fit: Fit, elasticity: float | None, replicates: Sequence[Replicate]) -> Uncertainty:
    """The sampling error of mean annual WTP, for every community, the whole area and each group.

    Returns
    -------
    Uncertainty
        Its table has wtp_pe_se or wtp_ge_se, by the delta method with prices taken as known. Given `replicates`, it
        also has the 95% percentile interval, in columns that end in _lower and _upper.
    """
    names, area = policy.market.names, policy.market.area
    size = len(names) + sum(len(labels) for _, labels in policy.groupings)
    ignored = [name for name in fit.values if name.startswith(("_", "control_", "intercept"))]  # WTP does not use them
    relevant = fit.without(*ignored)
    try:
        with np.errstate(invalid="ignore"):
            errors = carried_errors(lambda values: mean_wtp(policy, values, elasticity, names), relevant)
    except ModelError:  # the estimate is at the very edge of where the policy has an equilibrium
        errors = None
    columns = {"se": np.full(size, np.nan) if errors is None else errors}

    draws = []
    failures = [item.failure for item in replicates if item.failure]
    for item in replicates:
        if item.prices is not None:
            market = Market(replace(area, prices=area.prices.replaced(item.prices)))
            try:
                draws.append(mean_wtp(policy.on(market), item.values, elasticity, names))
            except ModelError as error:
                failures.append(str(error))
    if replicates:
        columns["lower"], columns["upper"] = interval(draws, size)
    return Uncertainty(pd.DataFrame(columns).add_prefix(f"{measure_of(elasticity)}_"), failures)


def wtp_range(policy: Policy, fit: Fit) -> pd.DataFrame:
    """The least and greatest mean partial equilibrium WTP over the values that fit about as well."""
    found = []
    for values in (fit.values, *fit.alternatives):
        with suppress(ModelError):  # some of them cannot value this policy
            found.append(mean_wtp(policy, values, None, policy.market.names))
    return pd.DataFrame({"wtp_pe_fit_low": np.min(found, axis=0), "wtp_pe_fit_high": np.max(found, axis=0)})
