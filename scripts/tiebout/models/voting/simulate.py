"""Build a voting equilibrium with given shares. Some endowment of land always supports them."""

import numpy as np
import pandas as pd

from tiebout.errors import ModelError
from tiebout.housing.settings import UserCost
from tiebout.models.common.draws import correlated, matching_moments, normal_scores, place_names
from tiebout.models.common.monte_carlo import SampleStudy
from tiebout.models.common.published import Published
from tiebout.models.vertical.economy.equilibrium import Equilibrium
from tiebout.models.vertical.economy.population import RATIO, Population
from tiebout.models.vertical.simulate import Noise, observe
from tiebout.models.voting.electorate import Budgets, Electorate, Slope
from tiebout.models.voting.equilibrium import State, boundary_errors
from tiebout.models.voting.newton import solve_path
from tiebout.numerics.arrays import Array, Values

PAPER, COMMUNITIES = "epple_romer_sieg", 92
HOUSING_SHARE, ETA = 0.25, -0.3  # the paper does not give beta; eta is Epple and Sieg's
USER_COST = UserCost(interest=0.10)  # as in boston_1980's study file
FLEXIBLE = Slope("flexible", 0.0)


def voting_economy(values: Values, shares: Array, other_goods: Array, slope: Slope) -> State:
    """Solve for the prices and public goods at which households sort into these shares, and pivotal voters are content.

    Parameters
    ----------
    values
        The model's parameters by name.
    shares
        (J,) shares of households, from the cheapest community up.
    other_goods
        (J,) g less spending, in units of spending.
    slope
        What voters perceive.

    Returns
    -------
    An equilibrium whose cheapest price is one, and whose budgets balance without transfers.
    """
    cutoffs = Population.of(values).cutoffs(shares)
    count = len(shares)

    def unpacked(point: Array) -> tuple[Array, Electorate, Budgets]:
        """The unknowns alternate between ln g and the next community's ln p."""
        goods = np.exp(point[0::2])
        prices = np.exp(np.append(0, point[1::2]))
        voters = Electorate(values, cutoffs, prices)
        spending = goods - other_goods
        return goods, voters, Budgets(spending, prices - spending / voters.housing)

    def solved(slope: Slope, start: Array) -> Array:
        def errors(point: Array) -> Array:
            goods, voters, budgets = unpacked(point)
            rows = np.empty(len(point))
            rows[0::2] = voters.voted_power(slope, budgets) / goods ** (1 - values["rho"]) - 1
            rows[1::2] = boundary_errors(values, cutoffs, goods, voters.prices)
            return rows

        point, found = solve_path(errors, start, 3, lambda point: bool((np.diff(point[1::2], prepend=0) > 0).all()))
        if not found:
            raise ModelError("No voting equilibrium with these shares was found. Try other parameters.")
        return point

    # The utility-taking equilibrium is sought from the myopic one.
    simple = Slope("myopic", 0.0) if slope.kind == "utility_taking" else slope
    point = np.zeros(2 * count - 1)
    point[1::2] = np.linspace(0, 0.5, count)[1:]
    _, voters, budgets = unpacked(point)
    point[0::2] = np.log(voters.voted_goods(simple, budgets))
    point = solved(simple, point)
    if slope != simple:
        point = solved(slope, point)
    goods, voters, budgets = unpacked(point)
    sorting = Equilibrium(
        values | {"g1": goods[0]}, place_names("Town", count), voters.prices, goods, np.arange(count), cutoffs
    )
    return State(sorting, budgets)


def voting_tables(
    state: State, others: dict[str, Array], noise: Noise, cost: UserCost, generator: np.random.Generator
) -> dict[str, pd.DataFrame]:
    """The tables that an economist would see, with spending and tax rates on house values.

    `others` has the observed amenities besides spending. The rest of g is unobserved.
    """
    tables = observe(state.sorting, "spending", others, noise, generator)
    tax_rate = state.tax_on_rent * cost.before_property_tax / (1 - cost.income_tax)
    tables["communities"] = tables["communities"].assign(spending=state.budgets.spending, tax_rate=tax_rate)
    return tables


def generating_values(published: Published) -> Values:
    """Table 2 and column IV of Table 3, with beta set so that housing takes a quarter of median income."""
    values = (
        published.numbers(PAPER, "Table 2")["baseline"].to_dict()
        | published.numbers(PAPER, "Table 3")["ers_4"].to_dict()
    )
    beta = HOUSING_SHARE * np.exp((1 - values["nu"]) * values["mu_y"])
    return values | {"rho": values[RATIO] * values["sigma_alpha"], "eta": ETA, "beta": beta}


def towns(
    published: Published, gamma: float, generator: np.random.Generator, count: int = COMMUNITIES
) -> tuple[Array, Array, Array]:
    """Population, crime, and g less spending. Poor towns are larger and have more crime, as the paper describes."""
    statistics = published.numbers(PAPER, "Table 1").T
    scores = normal_scores(count)
    population, crime = (
        matching_moments(correlated(scores, -0.5, generator), statistics[name]) for name in ("population", "crime")
    )
    unobserved = Noise().index * statistics["spending"]["sd"] * generator.standard_normal(count)
    return population, crime, gamma * crime + unobserved


def sample_study(generator: np.random.Generator) -> SampleStudy:
    """Twenty towns with myopic voters, and a scenario that cuts crime by 2%."""
    values = {"mu_y": 9.8, "sigma_y": 0.75, "lambda": -0.02, "nu": 0.85, "eta": ETA, "beta": 1.1, "gamma_crime": -2.0}
    values |= {"mu_alpha": -3.0, "sigma_alpha": 0.4, "rho": -0.048, RATIO: -0.12}
    shares, crime = generator.lognormal(0, 0.4, 20), generator.uniform(15, 80, 20)
    other_goods = values["gamma_crime"] * crime + generator.normal(0, 5, 20)
    state = voting_economy(values, shares / shares.sum(), other_goods, Slope("myopic", 0.0))
    scenario = {"specification": "votes", "change": {"crime": {"scale": 0.98}}, "supply_elasticity": 3}
    keys = {
        "amenities": ["spending", "crime"],
        "bads": ["crime"],
        "specifications": {"votes": {"model": "voting", "slope": "myopic", "conditions": "both"}},
        "scenarios": {"better": scenario},
    }
    tables = voting_tables(state, {"crime": crime}, Noise(0.002, 0.002), UserCost(), generator)
    return SampleStudy(tables, keys, {name: values[name] for name in ("nu", "gamma_crime")})
