"""A simulated economy whose every household is known, to measure what is lost when draws stand in for them."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from tiebout.models.common.draws import place_names
from tiebout.models.horizontal.regions.cells import CELL_KEY, ChoiceSet
from tiebout.models.horizontal.settings import DualMarket
from tiebout.models.horizontal.simulate import People, at_midpoints, bracket_counts, clearing_prices, worker_choices
from tiebout.models.horizontal.welfare.workplaces import WorkplaceChoice
from tiebout.moving.households import Households, Places
from tiebout.numerics.arrays import Array
from tiebout.preferences import Preferences
from tiebout.tables.results import Inputs

TASTES = Preferences(rho=-0.013, nu=0.66, eta=-0.38, beta=11.97)
WORK = DualMarket(model="dual_market")
WAGES = np.array([40_000.0, 43_000.0])
MARKETS = np.array(["Sim East", "Sim West"])


@dataclass(frozen=True)
class KnownEconomy:
    """`members` has a row for each of the `people`, with the columns of a cell and `theta` and `phi`."""

    tables: dict[str, pd.DataFrame]
    goods: Array
    people: People
    members: pd.DataFrame

    def specification(self) -> dict[str, Any]:
        """A specification with xi and the shared parameters known, so that only the draws are in error."""
        model = "dual_market" if "wages" in self.tables else "horizontal"
        return {"model": model, "xi": "true_xi", "fixed": vars(TASTES), "income_bins": 2}

    def places(self, new_air: Array) -> Places:
        """The communities, before and after a policy that makes their air `new_air` (J,)."""
        table = self.tables["communities"]
        new_goods = np.column_stack([self.goods[:, 0], new_air, self.goods[:, 2]])
        return Places(TASTES, table["community"].to_numpy(), table["price"].to_numpy(), self.goods, new_goods)

    def households(self, cost: float) -> Households:
        """The true households, as the equilibrium solver takes them, at a moving `cost` in money a year."""
        members, people = self.members, self.people
        inputs = Inputs(tables=self.tables, notes=[], top_codes={})
        choices = ChoiceSet(inputs, WORK if "wages" in self.tables else None)
        theta, phi = members["theta"].to_numpy(), members["phi"].to_numpy()
        index = (
            people.log_alpha
            - TASTES.income_term(np.log(people.income))
            + TASTES.rho * phi * members["commute"].to_numpy()
        )
        home = members["community"].map(choices.community_number).to_numpy()
        known = Households(np.ones(len(home)), home, people.income, index, people.weights)
        workplaces = WorkplaceChoice(choices, members)
        return workplaces.with_best_workplaces(known, np.arange(len(home)), theta, phi, TASTES, cost)


def known_economy(count: int, size: int, generator: np.random.Generator, *, works: bool) -> KnownEconomy:
    """Simulate `count` communities, at prices that `size` retirees fill about equally.

    With `works`, there are also up to `size` workers, who can reach two labour markets from every community.
    """
    goods = np.column_stack([*generator.lognormal(0, 0.2, (2, count)), generator.uniform(0.3, 1, count)])
    goods[:, :2] /= goods[:, :2].mean(axis=0)
    log_alpha = 0.8 * generator.standard_normal(size)
    weights = generator.dirichlet([1.5, 1.5, 3], size)
    people = People(log_alpha, weights, at_midpoints(generator.lognormal(10.8, 0.6, size)))
    people, prices = clearing_prices(people, TASTES, goods, np.full(count, 1 / count), 3.0)
    names = place_names("Town", count)
    tables = {}
    cells = {"community": names[people.choices(TASTES, goods, prices)], "workplace": "", "occupation": "retired"}
    members = pd.DataFrame(cells | {"income": people.income, "theta": 0.0, "phi": 0.0, "commute": 0.0})
    if works:
        home, market = np.divmod(np.arange(2 * count), 2)
        commute = generator.uniform(10, 40, 2 * count)
        own_market = generator.integers(0, 2, size)
        nonwage = generator.choice([5_000.0, 22_500.0, 55_000.0], size)
        workers = People(generator.permutation(people.log_alpha), people.weights, nonwage + WAGES[own_market])
        theta = generator.uniform(0.7, 1.1, size)
        phi = generator.beta(2, 3, size) * WORK.phi_limit(WAGES[own_market], workers.income, TASTES.nu)
        offers = nonwage[:, None] + np.where(market == own_market[:, None], 1, theta[:, None]) * WAGES[market]
        best = worker_choices(workers, TASTES, goods, prices, home, offers, np.outer(phi, commute))
        cells = {"community": names[home[best]], "workplace": MARKETS[own_market], "occupation": "worker"}
        working = pd.DataFrame(cells | {"income": nonwage, "theta": theta, "phi": phi, "commute": commute[best]})
        stays = market[best] == own_market  # the others are not in equilibrium
        members = pd.concat([members, working[stays]], ignore_index=True)
        people = People(
            np.concatenate([people.log_alpha, workers.log_alpha[stays]]),
            np.concatenate([people.weights, workers.weights[stays]]),
            np.concatenate([people.income, workers.income[stays]]),
        )
        households = members.value_counts(CELL_KEY).reset_index(name="households")
        tables = {
            "households": households.replace({"workplace": {"": None}}),
            "wages": pd.DataFrame({"workplace": MARKETS, "occupation": "worker", "wage": WAGES}),
            "commutes": pd.DataFrame({"community": names[home], "workplace": MARKETS[market], "commute": commute}),
        }
    homes = pd.Index(names).get_indexer(members["community"])
    columns = {"community": names, "households": np.bincount(homes, minlength=count), "price": prices}
    tables["communities"] = pd.DataFrame(columns | dict(zip(("school", "air", "true_xi"), goods.T)))
    tables["incomes"] = bracket_counts(names, homes, people.income, np.ones(len(homes)))
    return KnownEconomy(tables, goods, people, members)
