"""Who lives where, what each pays, and the prices that clear every market after a policy."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.special import logsumexp, softmax

from tiebout.errors import ModelError
from tiebout.housing.area import Area
from tiebout.housing.rents import mean_rents
from tiebout.models.logit.first_homes import FirstHomes
from tiebout.models.logit.sample import Sample
from tiebout.numerics.arrays import Array, Values

MOST_CELLS = 400_000  # kinds times communities. Beyond this, similar households are pooled
FIFTHS = 5
MOST_ROUNDS, CLEARED = 5000, 1e-11


class Cleared(NamedTuple):
    """The change in log price (C,), each kind's new choices (K, C), and what that does to it, by first home."""

    log_price_change: Array
    choices: Array
    first_homes: FirstHomes


@dataclass(frozen=True)
class Economy:
    """K kinds of household in C communities.

    Attributes
    ----------
    kinds, z
        As in `Sample`.
    residents : (K, C)
        The observed shares of all households.
    choices : (K, C)
        Each kind's probability of each community.
    rent : (K, C)
        What a household of that kind pays there, in money a year.
    """

    kinds: pd.DataFrame
    z: pd.DataFrame
    residents: Array
    choices: Array
    rent: Array

    @classmethod
    def of(cls, area: Area, sample: Sample, values: Values, delta: Array) -> "Economy":
        """A community's mean rent is shared among its residents in proportion to income to the power nu."""
        pool = _pools(sample)
        merge = sparse.csr_array((np.ones(len(pool)), (pool, np.arange(len(pool)))))
        weights = sample.counts.sum(axis=1)
        residents = (merge @ sample.counts).toarray() / weights.sum()

        def means(table: pd.DataFrame) -> pd.DataFrame:
            totals = merge @ (weights[:, None] * table.to_numpy(float))
            return pd.DataFrame(totals / (merge @ weights)[:, None], columns=table.columns)

        kinds = sample.kinds.groupby(pool).first().assign(**means(sample.kinds.select_dtypes("number")))
        z, x = means(sample.z), sample.x.to_numpy()
        interactions = np.reshape([values[name] for name in sample.interaction_names()], (z.shape[1], -1))
        sizes = residents.sum(axis=0)
        part_of_unit = np.log(sizes / np.bincount(sample.unit, sizes)[sample.unit])
        utility = (delta + z.to_numpy() @ interactions @ (x - x.mean(axis=0)).T)[:, sample.unit] + part_of_unit
        choices = softmax(utility, axis=1)
        for _ in range(MOST_ROUNDS):  # pooling moves the predicted sizes a little
            gap = sizes / (residents.sum(axis=1) @ choices)
            if np.abs(gap - 1).max() < CLEARED:
                break
            choices = choices * gap / (choices @ gap)[:, None]
        need = np.exp(values["_nu"] * z["log_income"].to_numpy())
        return cls(kinds, z, residents, choices, np.outer(need, mean_rents(area) * sizes / (need @ residents)))

    def by_kind(self, values: Values, attribute: str) -> Array:
        """How far each kind's taste for an attribute departs from the mean household's, (K,)."""
        return self.z.to_numpy() @ [values[f"{name}_x_{attribute}"] for name in self.z]

    def alphas(self, values: Values) -> Array:
        """Each kind's distaste for log price, (K,)."""
        return values["alpha"] - self.by_kind(values, "log_price")

    def utility_change(self, values: Values, changes: pd.DataFrame) -> Array:
        """What `changes` in the amenities, with C rows, add to each kind's utility of each community, (K, C)."""
        tastes = [values["alpha"] * values[f"slope_{name}"] + self.by_kind(values, name) for name in changes]
        return np.reshape(tastes, (changes.shape[1], len(self.z))).T @ changes.to_numpy(float).T

    def cleared(self, values: Values, changes: pd.DataFrame, supply_elasticity: float) -> Cleared:
        """Find the prices at which each community's dwellings are just filled.

        Their number moves with price at the elasticity of supply less eta, and enters utility in logs. Everyone must be
        housed, which fixes the level of prices.
        """
        response = supply_elasticity - values["_eta"]
        if response <= 0:
            raise ModelError(
                f"The supply elasticity must exceed the price elasticity of demand, eta = {values['_eta']:.3g}, or "
                "nothing fixes the price level. Raise supply_elasticity, or add fixed: {eta: -0.3}."
            )
        weights, sizes = self.residents.sum(axis=1), self.residents.sum(axis=0)
        direct, alphas = self.utility_change(values, changes), self.alphas(values)
        change = np.zeros(len(sizes))
        for _ in range(MOST_ROUNDS):
            with np.errstate(all="ignore"):
                choices = self.choices * np.exp(direct + np.outer(response - alphas, change))
                sums = choices.sum(axis=1)
                demand = weights / sums @ choices
                excess = np.log(demand / sizes) - response * change
                sensitivity = (weights * alphas) / sums @ choices / demand
            if not (sensitivity > 0).all():
                raise ModelError("In some community a higher price would draw more households, so no price clears it.")
            if np.abs(excess).max() < CLEARED:
                first_homes = FirstHomes(self.choices, direct - np.outer(alphas, change), np.exp(response * change))
                return Cleared(change, choices / sums[:, None], first_homes)
            change = change + (excess / sensitivity).clip(-0.2, 0.2)
            change -= logsumexp(response * change, b=sizes) / response
        raise ModelError("No prices were found that clear every market.")


def _pools(sample: Sample) -> Array:
    """A code for each kind, the same for those that are pooled. Income keeps the finest steps."""
    weights, kinds = sample.counts.sum(axis=1), sample.kinds
    pool = np.arange(len(kinds))
    for income_steps, steps in ((200, 20), (100, 10), (50, 5), (25, 3), (20, 2)):
        if (pool.max() + 1) * len(sample.unit) <= MOST_CELLS:
            break
        coarse = kinds.copy()
        for name in kinds.select_dtypes("number"):
            count = income_steps if name == "log_income" else steps
            if kinds[name].nunique() > count:
                # Steps in rank alone would pool a long tail, and steps in size alone the crowded middle.
                size = (kinds[name] - kinds[name].min()) / np.ptp(kinds[name])
                coarse[name] = np.floor(count * (levels_of(kinds[name], weights).mean(axis=0) + size) / 2)
        pool = coarse.groupby(list(coarse)).ngroup().to_numpy()
    return pool


def levels_of(column: pd.Series, weights: Array) -> Array:
    """The shares of households below each row's value, and at or below it, (2, K)."""
    shares = pd.Series(weights / weights.sum()).groupby(column.to_numpy()).sum()
    upper = column.map(shares.cumsum()).to_numpy(float)
    return np.array([upper - column.map(shares).to_numpy(float), upper])
