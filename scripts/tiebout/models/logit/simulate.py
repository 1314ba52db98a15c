"""Simulate a city whose households each draw their own tastes and choose, and what a policy is worth to them."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import softmax

from tiebout.models.common.draws import place_names
from tiebout.models.common.monte_carlo import SampleStudy
from tiebout.numerics.arrays import Array
from tiebout.tables.columns import Tables
from tiebout.tables.incomes.quantiles import QUARTILES

ALPHA, SLOPES, NU, ETA = 2.0, {"school": 0.15, "smog": -0.1}, 0.7, -0.3
TYPES, ATTRIBUTES = ("log_income", "tenure=renters"), ("log_price", "school", "smog")
INTERACTIONS = np.array([[0.3, 0.2, -0.1], [-0.3, -0.25, 0.05]])
EDGES = 1000 * np.array([0, 10, 15, 20, 25, 30, 35, 40, 45, 50, 60, 75, 100, 125, 150, 200.0])
SMOG_CHANGE = -0.2


class City(NamedTuple):
    """The analyst's `tables`, and a row for each household: community, income, tenure, and its WTP for less smog."""

    tables: Tables
    households: pd.DataFrame


def true_values() -> dict[str, float]:
    """The parameters, under the estimator's names."""
    names = [f"{kind}_x_{attribute}" for kind in TYPES for attribute in ATTRIBUTES]
    return dict(zip(names, INTERACTIONS.ravel())) | {f"slope_{name}": slope for name, slope in SLOPES.items()}


def logit_city(count: int, size: int, generator: np.random.Generator, *, niches: float = 0.0) -> City:
    """`size` households among `count` communities, at prices that about fill each one's dwellings.

    `niches` is the spread of an omitted amenity that only the rich, or only renters, care for. The model has none.
    """
    log_income = generator.normal(11, 0.7, size)
    rents = generator.random(size) < 1 / (1 + np.exp(log_income - 10.6))
    z = np.column_stack([log_income - log_income.mean(), rents - rents.mean()])
    amenities, dwellings = generator.standard_normal((count, 2)), generator.lognormal(0, 0.5, count)
    quality = np.log(dwellings) + ALPHA * (amenities @ list(SLOPES.values()) + generator.normal(0, 0.08, count))
    unseen = niches * generator.standard_normal((2, count))

    def utility(z: Array, log_price: Array, amenities: Array) -> Array:
        return quality - ALPHA * log_price + z @ (INTERACTIONS @ np.column_stack([log_price, amenities]).T + unseen)

    log_price = np.zeros(count)
    for _ in range(25):
        demand = softmax(utility(z[:4000], log_price, amenities), axis=1).mean(axis=0)
        log_price += np.log(demand / dwellings * dwellings.sum()) / ALPHA
    home = (utility(z, log_price, amenities) + generator.gumbel(size=(size, count))).argmax(axis=1)

    rent = 7 * np.exp((1 + ETA) * log_price[home] + NU * log_income)
    gain = SMOG_CHANGE * (ALPHA * SLOPES["smog"] + z @ INTERACTIONS[:, 2])
    names, income = place_names("Town", count), np.exp(log_income)
    people = pd.DataFrame({"community": names[home], "income": income, "tenure": np.where(rents, "renters", "owners")})
    people = people.assign(rent=rent, wtp=rent * gain / (ALPHA - z @ INTERACTIONS[:, 0]))

    cells = people.assign(lower=EDGES[np.searchsorted(EDGES, income) - 1])
    brackets = cells.value_counts(["community", "tenure", "lower"]).unstack(fill_value=0).stack()
    brackets = brackets.reset_index(name="households")
    places = {"community": names, "households": np.bincount(home, minlength=count), "price": np.exp(log_price)}
    tables = {
        "communities": pd.DataFrame(places | dict(zip(SLOPES, 10 + amenities.T))),
        "incomes": brackets.assign(upper=brackets["lower"].map(dict(pairwise(EDGES)))),
        "housing": people.groupby("community")["rent"]
        .quantile(QUARTILES)
        .rename_axis(["community", "quantile"])
        .reset_index(),
    }
    return City(tables, people)


def sample_study(generator: np.random.Generator) -> SampleStudy:
    """Sixty communities, with owners and renters in the Census's brackets."""
    keys = {
        "amenities": list(SLOPES),
        "bads": ["smog"],
        "specifications": {"by_type": {"model": "logit", "types": ["tenure"], "fixed": {"alpha": ALPHA}}},
        "scenarios": {"better": {"specification": "by_type", "change": {"smog": {"add": SMOG_CHANGE}}}},
    }
    truth = {name: true_values()[name] for name in ("slope_school", "log_income_x_school")}
    return SampleStudy(logit_city(60, 100_000, generator).tables, keys, truth)
