"""Simulate households with horizontal preferences, and prices at which they fill every community."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtr

from tiebout.models.common.draws import correlated
from tiebout.models.common.monte_carlo import SampleStudy
from tiebout.models.horizontal.regions.cells import OPEN_BRACKET
from tiebout.numerics.arrays import Array
from tiebout.preferences import Preferences

# Kuminoff's income brackets, by their lower edges.
EDGES = 1000.0 * np.array([0, 10, 15, 30, 40, 50, 60, 75, 100, 125])
MIDPOINTS = np.append((EDGES[1:] + EDGES[:-1]) / 2, OPEN_BRACKET * EDGES[-1])
_MOST_PEOPLE = 20_000  # prices are fitted to this many


@dataclass(frozen=True)
class People:
    """Simulated households: their ln alpha, their weights on the goods (households by N), and their income a year."""

    log_alpha: Array
    weights: Array
    income: Array

    def public_terms(self, preferences: Preferences, goods: Array) -> Array:
        """alpha g^rho / exp(rho T(y)) in every community. A household minimises this plus Q."""
        index = self.log_alpha - preferences.income_term(np.log(self.income))
        return np.exp(index)[:, None] * (self.weights @ goods.T) ** preferences.rho

    def choices(self, preferences: Preferences, goods: Array, prices: Array) -> Array:
        """The number of each household's best community, given `goods` (J, N) and `prices` (J,)."""
        return (self.public_terms(preferences, goods) + np.exp(preferences.log_q(prices))).argmin(axis=1)

    def mwtp(self, preferences: Preferences, goods: Array, prices: Array, home: Array) -> Array:
        """Each household's MWTP at its `home` for a unit of each good, in money a year, as households by N."""
        index = self.log_alpha - preferences.income_term(np.log(self.income))
        g = (self.weights * goods[home]).sum(axis=1)
        return self.weights * preferences.mwtp(index, self.income, g, prices[home])[:, None]


def clearing_prices(
    people: People, preferences: Preferences, goods: Array, shares: Array, highest: float
) -> tuple[People, Array]:
    """Prices from 1 to `highest` at which the communities, with `goods` (J, N), get about these `shares` (J,).

    Returns the people, with every alpha scaled by one factor so that prices span that range, and the prices (J,).
    """
    sample = People(people.log_alpha[:_MOST_PEOPLE], people.weights[:_MOST_PEOPLE], people.income[:_MOST_PEOPLE])
    q = _clearing_q(sample.public_terms(preferences, goods), shares)
    lowest_q, highest_q = np.exp(preferences.log_q(np.array([1.0, highest])))
    scale = (highest_q - lowest_q) / np.ptp(q)
    prices = preferences.price_at(np.log(lowest_q + scale * (q - q.min())))
    return replace(people, log_alpha=people.log_alpha + np.log(scale)), prices


def _clearing_q(terms: Array, shares: Array) -> Array:
    """Each community's Q, up to a constant, at which it gets about its share. It overwrites the public `terms`.

    Utility is linear in Q, so this is a transport problem: Newton's method on a smoothed choice, sharpened gradually.
    """
    terms -= terms.mean(axis=1, keepdims=True)
    spread = terms.std(axis=1, keepdims=True)
    q = -np.median(terms, axis=0)

    def smoothed(q: Array, temperature: Array) -> tuple[Array, float]:
        """Choice probabilities, and the concave function whose gradient is excess demand."""
        costs = (terms + q) / temperature
        least = costs.min(axis=1, keepdims=True)
        odds = np.exp(np.maximum(least - costs, -60).astype(np.float32))
        total = odds.sum(axis=1, keepdims=True, dtype=float)
        return odds / total, np.mean(temperature * (least - np.log(total))) - q @ shares

    for softness in np.geomspace(0.5, 2e-4, 9):
        temperature = softness * spread
        choice, value = smoothed(q, temperature)
        for _ in range(30):
            excess = choice.mean(axis=0) - shares
            if np.abs(excess / shares).max() < 0.15:
                break
            scaled = choice / temperature
            # The ridge keeps the step finite for a community that nobody is near choosing.
            ridge = 0.1 * np.abs(excess) / temperature.mean()
            hessian = np.diag(scaled.mean(axis=0) + ridge) - scaled.T @ choice / len(choice)
            step = np.linalg.lstsq(hessian, excess, rcond=1e-12)[0]
            for length in 0.5 ** np.arange(12):
                choice, new_value = smoothed(q + length * step, temperature)
                if new_value > value:
                    break
            q, value = q + length * step, new_value
    return q


def worker_choices(
    people: People,
    preferences: Preferences,
    goods: Array,
    prices: Array,
    community: Array,
    incomes: Array,
    time_cost: Array,
) -> Array:
    """Each worker's best location, given income and phi times the commute at each (workers by locations)."""
    log_q = preferences.log_q(prices)[community]
    private = preferences.income_term(np.log(incomes)) - preferences.rho * time_cost + log_q
    public = people.log_alpha[:, None] + preferences.rho * np.log(people.weights @ goods.T)[:, community]
    return np.logaddexp(public, private).argmin(axis=1)


def bracket_counts(names: Array, home: Array, income: Array, weights: Array) -> pd.DataFrame:
    """An incomes table in Kuminoff's ten brackets."""
    bracket = np.searchsorted(EDGES, income, side="right") - 1
    counts = np.bincount(home * len(EDGES) + bracket, weights, len(names) * len(EDGES))
    brackets = pd.DataFrame({"lower": EDGES, "upper": [*EDGES[1:], np.nan]})
    table = pd.DataFrame({"community": names}).merge(brackets, how="cross")
    return table.assign(households=counts)


def at_midpoints(income: Array) -> Array:
    """Move each income to the midpoint of its bracket, where the estimator takes it to be."""
    return MIDPOINTS[np.searchsorted(EDGES, income, side="right") - 1]


class SimulatedMarket(NamedTuple):
    """A study's tables, and the true mean MWTP, in money a year, for a unit of school, air and xi."""

    tables: dict[str, pd.DataFrame]
    mean_mwtp: Array


def random_market(
    preferences: Preferences, count: int, generator: np.random.Generator, correlation: float = 0.0
) -> SimulatedMarket:
    """One market of retirees, whose tastes are independent of income. xi has this `correlation` with the goods."""
    goods = np.column_stack([*generator.lognormal(0, 0.2, (2, count)), generator.uniform(0.1, 1, count)])
    if correlation:
        shared = np.log(goods[:, :2]).sum(axis=1) / (0.2 * np.sqrt(2))
        goods[:, 2] = 0.1 + 0.9 * ndtr(correlated(shared, correlation, generator))
    goods[:, :2] /= goods[:, :2].mean(axis=0)
    size = 10_000
    log_alpha = 0.8 * generator.standard_normal(size)
    weights = generator.dirichlet([1.5, 1.5, 3], size)
    people = People(log_alpha, weights, at_midpoints(generator.lognormal(10.8, 0.7, size)))
    shares = generator.lognormal(0, 0.4, count)
    people, prices = clearing_prices(people, preferences, goods, shares / shares.sum(), 5.0)
    names = np.array([f"Sim Town {j:03d}" for j in range(count)])
    home = people.choices(preferences, goods, prices)
    cells = pd.DataFrame({"community": names[home], "occupation": "retired", "income": people.income})
    communities = {"community": names, "households": np.bincount(home, minlength=count), "price": prices}
    tables = {
        "communities": pd.DataFrame(communities | dict(zip(("school", "air", "true_xi"), goods.T))),
        "incomes": bracket_counts(names, home, people.income, np.ones(size)),
        "households": cells.value_counts().reset_index(name="households"),
    }
    return SimulatedMarket(tables, people.mwtp(preferences, goods, prices, home).mean(axis=0))


def sample_study(generator: np.random.Generator) -> SampleStudy:
    """A small simulated study, with the true xi as a column, and the rho that it should find."""
    demand = {"nu": 0.66, "eta": -0.38, "beta": 11.97}
    spec = {"model": "horizontal", "xi": "true_xi", "subgroup": "retired", "fixed": demand, "income_bins": 2}
    keys = {
        "amenities": ["school", "air"],
        "specifications": {"bounds": spec},
        "scenarios": {"better": {"specification": "bounds", "change": {"air": {"scale": 1.05}}}},
    }
    return SampleStudy(random_market(Preferences(rho=-0.013, **demand), 40, generator).tables, keys, {"rho": -0.013})
