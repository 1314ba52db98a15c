"""A simulated city on a map, built household by household, whose true willingness to pay needs no estimator's formula.

Each household has the utility of docs/methods/sorting.md, and lives where that is highest.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from tiebout.models.common.draws import place_names
from tiebout.numerics.arrays import Array
from tiebout.preferences import Preferences, box_cox
from tiebout.tables.columns import Tables
from tiebout.tables.incomes.quantiles import QUARTILES

HOUSEHOLDS = 200_000
MU_Y, SIGMA_Y, SIGMA_ALPHA, LAMBDA = 11.0, 0.75, 0.6, -0.1
PREFERENCES = Preferences(rho=-0.04, nu=0.75, eta=-0.3, beta=3.0)
LOG_PRICE_SPREAD = 0.2
# The public good is 4 plus these weights times school, smog and the omitted amenity, each of which has a spread of 1.
SCHOOL_WEIGHT, SMOG_WEIGHT, OMITTED_WEIGHT = 0.4, -0.3, 0.16
SMOG_CHANGE = -0.25  # the policy
SMOOTH_SHARE = 0.7  # of the variance of an amenity that has a pattern in space
RANGE = 0.2  # the distance over which a smooth pattern changes, as a share of the city's width


@dataclass(frozen=True)
class Flaws:
    """What the analyst's tables hide. An omitted amenity is always there, and by default it is harmless.

    It may be `smooth` in space, and have a `correlation` with clean air. Smog has a pattern in space unless it is
    `scattered`. Its `reliability` is the share of its measured variance that is real. `strength` multiplies the omitted
    amenity's weight.
    """

    smooth: bool = False
    correlation: float = 0.0
    scattered: bool = False
    reliability: float = 1.0
    strength: float = 1.0


FLAWS = {
    "clean": Flaws(),
    "a smooth omitted amenity": Flaws(smooth=True),
    "a smooth omitted amenity that goes with smog": Flaws(smooth=True, correlation=0.5),
    "an omitted amenity that goes with smog, with no pattern in space": Flaws(correlation=0.5, scattered=True),
    "noise in smog": Flaws(reliability=0.7),
}


@dataclass(frozen=True)
class Residents:
    """H households' tastes, incomes and homes, and the J communities' true public goods and prices."""

    alpha: Array
    income: Array
    home: Array
    goods: Array
    prices: Array

    def wtp(self, new_g: Array, new_price: Array) -> Array:
        """What each household can pay for these, both (H,), and be as well off. It solves V^rho for income."""
        rho, power = PREFERENCES.rho, 1 - PREFERENCES.nu
        q, new_q = np.exp(PREFERENCES.log_q(self.prices[self.home])), np.exp(PREFERENCES.log_q(new_price))
        level = self.alpha * self.goods[self.home] ** rho + np.exp(rho * box_cox(np.log(self.income), power)) * q
        income_term = np.log((level - self.alpha * new_g**rho) / new_q) / rho
        return self.income - (1 + power * income_term) ** (1 / power)


@dataclass(frozen=True)
class City:
    """The analyst's `tables`, and the true mean WTP for the policy before anyone moves, in money a year."""

    tables: Tables
    mean_wtp: float
    wtp_by_community: Array | None = None
    residents: Residents | None = None


def smooth_field(places: Array, generator: np.random.Generator, waves: int = 200) -> Array:
    """A random surface over `places` (N, 2) in the unit square, with mean 0 and spread 1. It is a sum of waves."""
    frequencies = generator.standard_normal((2, waves)) / RANGE
    field = np.cos(places @ frequencies + generator.uniform(0, 2 * np.pi, waves)).sum(axis=1)
    return (field - field.mean()) / field.std()


def smog_and_omitted(places: Array, flaws: Flaws, generator: np.random.Generator) -> tuple[Array, Array]:
    """True smog and the omitted amenity at each of `places` (N, 2). Each has a spread of about 1."""
    pattern, own_pattern = smooth_field(places, generator), smooth_field(places, generator)
    local, own_local = generator.standard_normal((2, len(places)))
    smooth_share = 0.0 if flaws.scattered else SMOOTH_SHARE
    smog = np.sqrt(smooth_share) * pattern + np.sqrt(1 - smooth_share) * local
    if flaws.smooth:
        shared, own, loading = pattern, own_pattern, flaws.correlation / np.sqrt(SMOOTH_SHARE)
    else:
        shared, own, loading = smog, own_local, flaws.correlation
    return smog, -loading * shared + np.sqrt(1 - loading**2) * own


def as_measured(smog: Array, flaws: Flaws, generator: np.random.Generator) -> Array:
    return smog + np.sqrt(1 / flaws.reliability - 1) * smog.std() * generator.standard_normal(len(smog))


def in_degrees(places: Array) -> dict[str, Array]:
    """The unit square as a city about 40 km wide, in the open ocean."""
    return {"latitude": -30 + 0.36 * places[:, 0], "longitude": -120 + 0.42 * places[:, 1]}


def simulated_city(count: int, flaws: Flaws, generator: np.random.Generator) -> City:
    """A city of `count` communities in equilibrium, with the amenities school and smog."""
    places = generator.random((count, 2))
    smog, omitted = smog_and_omitted(places, flaws, generator)
    school = generator.standard_normal(count)
    goods = 4 + SCHOOL_WEIGHT * school + SMOG_WEIGHT * smog + flaws.strength * OMITTED_WEIGHT * omitted

    income_shock, taste_shock = generator.standard_normal((2, HOUSEHOLDS))
    log_income = MU_Y + SIGMA_Y * income_shock
    relative_taste = SIGMA_ALPHA * (LAMBDA * income_shock + np.sqrt(1 - LAMBDA**2) * taste_shock)
    sizes = generator.lognormal(0, 0.8, count)
    home, prices, mu_alpha = _equilibrium(relative_taste - PREFERENCES.income_term(log_income), goods, sizes)

    income, alpha = np.exp(log_income), np.exp(mu_alpha + relative_taste)
    rent = prices[home] * PREFERENCES.housing(prices[home], income)
    people = Residents(alpha, income, home, goods, prices)
    wtp = people.wtp(goods[home] + SMOG_WEIGHT * SMOG_CHANGE, prices[home])

    names = place_names("Town", count)
    communities = pd.DataFrame({"community": names, "households": np.bincount(home), "price": prices})
    communities = communities.assign(school=10 + school, smog=10 + as_measured(smog, flaws, generator))
    residents = pd.DataFrame({"income": income, "rent": rent}).groupby(home).quantile(QUARTILES)
    points = pd.DataFrame({"community": np.repeat(names, len(QUARTILES)), "quantile": np.tile(QUARTILES, count)})
    surveyed = residents.to_numpy() * generator.lognormal(0, 0.02, residents.shape)
    tables = {
        "communities": communities.assign(
            **in_degrees(places), district=[f"District {x}{y}" for x, y in (5 * places).astype(int)]
        ),
        "incomes": points.assign(income=surveyed[:, 0]),
        "housing": points.assign(rent=surveyed[:, 1]),
    }
    return City(tables, float(wtp.mean()), np.bincount(home, wtp) / np.bincount(home), people)


def _equilibrium(index: Array, goods: Array, sizes: Array) -> tuple[Array, Array, float]:
    """Each household's community, the prices, and the mean log taste that gives prices their spread.

    Households fill the communities in order of their sorting `index`, which leaves out that mean. Prices make the
    household at each boundary indifferent.
    """
    order = np.argsort(goods)
    boundaries = np.quantile(index, np.cumsum(sizes[order])[:-1] / sizes.sum())
    home = order[np.searchsorted(boundaries, index)]
    log_steps = boundaries + np.log(-np.diff(goods[order] ** PREFERENCES.rho))

    def prices_at(mu_alpha: float) -> Array:
        log_q = np.logaddexp.accumulate(np.append(PREFERENCES.log_q(1.0), mu_alpha + log_steps))
        return PREFERENCES.price_at(log_q)[np.argsort(order)]

    mu_alpha = brentq(lambda mu: np.log(prices_at(mu)).std() - LOG_PRICE_SPREAD, -20, 20)
    return home, prices_at(mu_alpha), mu_alpha
