"""A simulated stand-in for the San Francisco and Sacramento areas in 2000."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from tiebout.models.common.draws import correlated, matching_moments, place_names
from tiebout.models.horizontal.estimation.goods import as_goods
from tiebout.models.horizontal.settings import DualMarket
from tiebout.models.horizontal.simulate import People, at_midpoints, bracket_counts, clearing_prices, worker_choices
from tiebout.numerics.arrays import Array, Values
from tiebout.preferences import Preferences
from tiebout.sources.common import Built, Generating, Request
from tiebout.sources.houses import houses_providing

PAPER = "kuminoff"
COMMUNITIES = 122
MARKETS = 8
LOCATIONS = 268  # pairs of a community and a labour market
OCCUPATIONS = 22
HOUSEHOLDS = 3_200_000
RETIRED = 0.2  # as a share of households
HIGHEST_PRICE = 6.51
SALES = 540_642
RENT_PER_VALUE = 0.10  # the study's user_cost adds up to this
# Invented, where the paper gives no distribution: the spread of income, and the concentration of the weights.
LOG_INCOME_SPREAD = 0.8
CONCENTRATION = 4.0
SMALLEST_SHARE = 0.001
# Invented: the mean house, the spread of log income in a bracket, and a map near the equator with its monitors.
TYPICAL_HOUSE = {"bedrooms": 3.0, "bathrooms": 2.0, "lot": 7000.0, "age": 30.0, "sqft": 1700.0}
WITHIN_BRACKET = 0.1
DEGREES_A_MINUTE = 0.01
MONITORS = 40
AMENITIES = ["school_score", "ozone"]
MWTP = ["school_mwtp", "air_mwtp"]
WORK = DualMarket(model="dual_market")


@dataclass
class Economy:
    """What households choose among, and how their tastes are distributed.

    `goods` (J, 3) are each community's schools, air quality and unobserved good xi, and `prices` (J,) its price of
    housing. `tastes` has the vertical model's parameters, and `mean_weights` (3,) the mean weight on each good.
    """

    preferences: Preferences
    goods: Array
    prices: Array
    tastes: Values
    mean_weights: Array

    def people(self, incomes: Array, correlation: float, generator: np.random.Generator) -> People:
        """Draw tastes for households with these incomes. `correlation` is that of log alpha with log income."""
        scores = (np.log(incomes) - np.log(incomes).mean()) / np.log(incomes).std()
        log_alpha = self.tastes["mu_alpha"] + self.tastes["sigma_alpha"] * correlated(scores, correlation, generator)
        weights = generator.dirichlet(CONCENTRATION * self.mean_weights, len(incomes))
        return People(log_alpha, weights, incomes)


def build(request: Request) -> Built:
    """The tables of retirees who choose a community, and of workers who also choose a labour market.

    The paper's Table I describes the communities, and its Tables II to IV give housing demand and tastes.
    """
    generator = np.random.default_rng(request.seed)
    published = partial(request.published.numbers, PAPER)
    statistics = published("Table I").T
    tastes = published("Table III")["vertical"].to_dict()
    preferences = Preferences(rho=tastes["rho"], **published("Table II")["2sls"].to_dict())
    gammas = published("Table IV")["single_his_rho_mean"]
    mean_weights = gammas[["gamma_school_score", "gamma_ozone", "gamma_xi"]].to_numpy()
    names = place_names("District", COMMUNITIES)
    communities = _communities(names, statistics, generator)
    observed_goods, per_unit = as_goods(communities, AMENITIES, ["ozone"], [])
    goods = np.column_stack([observed_goods, communities["true_xi"]])
    economy = Economy(preferences, goods, np.ones(COMMUNITIES), tastes, mean_weights)

    # Prices are those at which retirees fill every community. Workers then choose at these prices.
    count = 100_000 if request.full_size else 12_000
    retired = _settle_retirees(economy, statistics["share"], count, generator)
    commutes, wages, homes = _labour_markets(names, generator)
    communities[["longitude", "latitude"]] = homes * DEGREES_A_MINUTE
    workers = _workers(economy, commutes, wages, 8 * count if request.full_size else count, generator)
    everyone = pd.concat([retired, workers.assign(households=HOUSEHOLDS * (1 - RETIRED) / len(workers))])
    everyone["community"] = names[everyone["home"]]
    mean_mwtp = np.abs(per_unit) * np.average(everyone[MWTP], axis=0, weights=everyone["households"])

    tables = _observed(economy, communities, everyone, SALES if request.full_size else SALES // 10, generator)
    cells = everyone.groupby(["community", "workplace", "occupation", "income"], as_index=False)["households"].sum()
    if request.full_size:  # like the paper, partition every cell, whether or not a household is seen in it
        grid = commutes.merge(wages).merge(cells[["income"]].drop_duplicates(), how="cross")[cells.columns[:-1]]
        cells = cells.merge(grid, how="outer").fillna({"households": 0})
    tables |= {"households": cells, "commutes": commutes.drop(columns=["home", "market"]), "wages": wages}
    generating = Generating(values=vars(preferences), mean_mwtp=dict(zip(AMENITIES, mean_mwtp)))
    return Built(tables=tables, generating=generating)


def _communities(names: Array, statistics: pd.DataFrame, generator: np.random.Generator) -> pd.DataFrame:
    """Schools, ozone and xi, which are all correlated with one underlying quality."""
    quality = generator.standard_normal(COMMUNITIES)
    school_score = matching_moments(correlated(quality, 0.6, generator), statistics["school_score"])
    ozone = matching_moments(correlated(quality, -0.4, generator), statistics["ozone"])
    xi_rank = np.argsort(np.argsort(correlated(quality, 0.6, generator)))
    xi = 0.1 + 0.9 * (xi_rank + 0.5) / COMMUNITIES
    return pd.DataFrame({"community": names, "school_score": school_score, "ozone": ozone, "true_xi": xi})


def _settle_retirees(economy: Economy, sizes: pd.Series, count: int, generator: np.random.Generator) -> pd.DataFrame:
    """Draw `count` retirees, with their homes and MWTP. Sets the economy's prices and mu_alpha to clear the markets."""
    preferences, goods, tastes = economy.preferences, economy.goods, economy.tastes
    incomes = at_midpoints(generator.lognormal(tastes["mu_y"] - 0.3, LOG_INCOME_SPREAD, count))
    retirees = economy.people(incomes, 0, generator)
    shares = SMALLEST_SHARE + matching_moments(generator.standard_normal(COMMUNITIES), sizes)
    fitted, economy.prices = clearing_prices(retirees, preferences, goods, shares / shares.sum(), HIGHEST_PRICE)
    economy.tastes = tastes | {"mu_alpha": tastes["mu_alpha"] + fitted.log_alpha[0] - retirees.log_alpha[0]}
    retired = pd.DataFrame({"home": fitted.choices(preferences, goods, economy.prices), "income": fitted.income})
    retired = retired.assign(
        workplace="", occupation="retired", total=retired["income"], households=HOUSEHOLDS * RETIRED / count
    )
    retired[MWTP] = fitted.mwtp(preferences, goods, economy.prices, retired["home"].to_numpy())[:, :2]
    return retired


def _labour_markets(names: Array, generator: np.random.Generator) -> tuple[pd.DataFrame, pd.DataFrame, Array]:
    """The commutes and wages tables, and each community's place on the map (J, 2), in minutes of travel.

    Each community reaches its nearest market, and the shortest other commutes make up the rest of the locations.
    """
    centres = generator.uniform(0, 130, (MARKETS, 2))
    homes = centres[generator.integers(0, MARKETS, COMMUNITIES)] + 14 * generator.standard_normal((COMMUNITIES, 2))
    minutes = 8 + np.linalg.norm(homes[:, None] - centres, axis=2)
    nearest_first = np.where(minutes == minutes.min(axis=1, keepdims=True), 0, minutes)
    chosen = np.sort(np.argsort(nearest_first, axis=None)[:LOCATIONS])
    home, market = np.divmod(chosen, MARKETS)
    markets = place_names("Market", MARKETS)
    commutes = {"community": names[home], "workplace": markets[market], "commute": minutes.ravel()[chosen].round(1)}
    pay = generator.lognormal(10.6, 0.35, OCCUPATIONS) * generator.lognormal(0, 0.08, (MARKETS, 1))
    pay *= generator.lognormal(0, 0.04, pay.shape)
    wages = {
        "workplace": np.repeat(markets, OCCUPATIONS),
        "occupation": np.tile(place_names("Occupation", OCCUPATIONS), MARKETS),
    }
    places = pd.DataFrame(commutes | {"home": home, "market": market})
    return places, pd.DataFrame(wages | {"wage": pay.ravel().round()}), homes


def _workers(
    economy: Economy, commutes: pd.DataFrame, wages: pd.DataFrame, count: int, generator: np.random.Generator
) -> pd.DataFrame:
    """A row for each worker: home, workplace, occupation, MWTP, non-wage `income` and `total` income.

    `count` workers start in a random market. Only those who would stay in it are in equilibrium, and they are kept.
    """
    pay = wages["wage"].to_numpy().reshape(MARKETS, OCCUPATIONS)
    market = commutes["market"].to_numpy()
    home = commutes["home"].to_numpy()
    parts = []
    for start in range(0, count, 20_000):
        size = min(20_000, count - start)
        occupation = generator.integers(0, OCCUPATIONS, size)
        own_market = generator.choice(market, size)
        nonwage = at_midpoints(generator.lognormal(9.7, 1.2, size))
        wage = pay[own_market, occupation]
        people = economy.people(nonwage + wage, economy.tastes["lambda"], generator)
        # theta is what a worker could earn in another market over its mean wage, and phi the distaste for commuting.
        theta = WORK.theta_limit * generator.beta(2, 4, size)
        value_of_time = generator.beta(2, 3, size)
        phi = value_of_time * WORK.phi_limit(wage, people.income, economy.preferences.nu)
        offers = np.where(market == own_market[:, None], 1, theta[:, None]) * pay[market][:, occupation].T
        time_cost = np.outer(phi, commutes["commute"])
        best = worker_choices(
            people, economy.preferences, economy.goods, economy.prices, home, nonwage[:, None] + offers, time_cost
        )
        table = commutes.iloc[best][["home", "workplace"]].assign(occupation=wages["occupation"].to_numpy()[occupation])
        commuting = economy.preferences.rho * time_cost[np.arange(size), best]
        settled = People(people.log_alpha + commuting, people.weights, people.income)
        table[MWTP] = settled.mwtp(economy.preferences, economy.goods, economy.prices, home[best])[:, :2]
        parts.append(table.assign(income=nonwage, total=people.income)[market[best] == own_market])
    return pd.concat(parts)


def _observed(
    economy: Economy, communities: pd.DataFrame, everyone: pd.DataFrame, sold: int, generator: np.random.Generator
) -> dict[str, pd.DataFrame]:
    """The tables that an analyst would see. As in the paper, prices must be found from the sales."""
    names = communities["community"].to_numpy()
    home, weights, total, nonwage = (everyone[key].to_numpy() for key in ("home", "households", "total", "income"))
    buyers = generator.choice(len(home), sold, p=weights / weights.sum())
    # Within a bracket of non-wage income, a household is anywhere and not at the midpoint where it is partitioned.
    spread = generator.lognormal(0, WITHIN_BRACKET, sold)
    prices = economy.prices[home[buyers]]
    housing = economy.preferences.housing(prices, total[buyers] + nonwage[buyers] * (spread - 1))
    means = pd.DataFrame(TYPICAL_HOUSE, range(sold))
    sales = houses_providing(np.log(housing), home[buyers], means, generator)
    sites = communities.sample(MONITORS, random_state=generator)
    return {
        "communities": communities.assign(households=np.bincount(home, weights), true_price=economy.prices),
        "incomes": bracket_counts(names, home, total, weights),
        "nonwage_incomes": bracket_counts(names, home, nonwage, weights),
        "sales": sales.assign(community=names[home[buyers]], price=np.round(prices * housing / RENT_PER_VALUE)),
        "monitors": sites[["longitude", "latitude"]] + generator.normal(0, 0.02, (MONITORS, 2)),
    }
