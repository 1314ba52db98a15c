"""Build a voting equilibrium with given shares. Some endowment of land always supports them."""

import numpy as np
import pandas as pd

from tiebout.arrays import Array, Values
from tiebout.data.settings import UserCost
from tiebout.errors import ModelError
from tiebout.vertical.equilibrium import Equilibrium
from tiebout.vertical.population import Population
from tiebout.vertical.simulate import Noise, observe, place_names
from tiebout.voting.electorate import Budgets, Electorate, Slope
from tiebout.voting.equilibrium import State, boundary_errors
from tiebout.voting.newton import solve_path


def voting_economy(values: Values, shares: Array, other_goods: Array, slope: Slope) -> State:
    """The cheapest price is one, and there are no transfers. `other_goods` is g less spending."""
    cutoffs, count = Population.of(values).cutoffs(shares), len(shares)

    def unpacked(point: Array) -> tuple[Array, Electorate, Budgets]:
        goods, prices = np.exp(point[0::2]), np.exp(np.append(0, point[1::2]))
        voters = Electorate(values, cutoffs, prices)
        return goods, voters, Budgets(goods - other_goods, prices - (goods - other_goods) / voters.housing)

    def solved(slope: Slope, start: Array) -> Array:
        def errors(point: Array) -> Array:
            (goods, voters, budgets), rows = unpacked(point), np.empty(len(point))
            rows[0::2] = voters.voted_power(slope, budgets) / goods ** (1 - values["rho"]) - 1
            rows[1::2] = boundary_errors(values, cutoffs, goods, voters.prices)
            return rows

        point, found = solve_path(errors, start, 3, lambda point: bool((np.diff(point[1::2], prepend=0) > 0).all()))
        if not found:
            raise ModelError("No voting equilibrium with these shares was found. Try other parameters.")
        return point

    simple = Slope("myopic", 0.0) if slope.kind == "utility_taking" else slope
    point = np.zeros(2 * count - 1)
    point[1::2] = np.linspace(0, 0.5, count)[1:]
    point[0::2] = np.log(unpacked(point)[1].voted_goods(simple, unpacked(point)[2]))
    point = solved(simple, point)
    goods, voters, budgets = unpacked(point if slope == simple else solved(slope, point))
    sorting = Equilibrium(
        values | {"g1": goods[0]}, place_names("Town", count), voters.prices, goods, np.arange(count), cutoffs
    )
    return State(sorting, budgets)


def voting_tables(
    state: State, others: dict[str, Array], noise: Noise, cost: UserCost, generator: np.random.Generator
) -> dict[str, pd.DataFrame]:
    """What an economist would see. The unobserved good is what `voting_economy` was given beyond `others`."""
    tables = observe(state.sorting, "spending", others, noise, generator)
    tax_rate = state.tax_on_rent * cost.before_property_tax / (1 - cost.income_tax)
    tables["communities"] = tables["communities"].assign(spending=state.budgets.spending, tax_rate=tax_rate)
    return tables
