"""The whole equilibrium: households sort, markets clear, budgets balance, and each community votes."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import fsolve

from tiebout.errors import ModelError, listing
from tiebout.models.vertical.economy.equilibrium import Equilibrium, solve
from tiebout.models.vertical.economy.population import index_centre, sorting_index
from tiebout.models.voting.electorate import Budgets, Electorate, Slope
from tiebout.models.voting.newton import solve_path
from tiebout.numerics.arrays import Array, Values
from tiebout.preferences import Preferences


@dataclass(frozen=True)
class State:
    """Arrays are in the order of `sorting.names`."""

    sorting: Equilibrium
    budgets: Budgets

    @property
    def tax_on_rent(self) -> Array:
        return self.sorting.prices / self.budgets.net_prices - 1


def boundary_errors(values: Values, cutoffs: Array, goods: Array, prices: Array) -> Array:
    """Zero where each boundary household is indifferent. This form stays smooth where neighbours tie."""
    preferences = Preferences.of(values)
    log_q = preferences.log_q(prices)
    gaps = np.exp(sorting_index(values, cutoffs) - log_q[:-1]) * preferences.power_gap(goods[:-1], goods[1:])
    return (np.expm1(np.diff(log_q)) - gaps) / -values["rho"]


@dataclass(frozen=True)
class Polity:
    """What stays fixed: g less spending, each community's total of transfers, and supply = land (net price)^elasticity.

    `wedges` is the ratio of the g^(1 - rho) that the model's pivotal voter wants to the one observed. Holding it, as a
    residual, makes the baseline an exact equilibrium.
    """

    baseline: State
    slope: Slope
    elasticity: float
    other_goods: Array
    transfers: Array
    log_land: Array
    wedges: Array

    @classmethod
    def calibrated(cls, baseline: State, slope: Slope, elasticity: float) -> "Polity":
        """From a baseline whose communities are in ascending order."""
        sorting, budgets = baseline.sorting, baseline.budgets
        voters = Electorate(sorting.values, sorting.cutoffs, sorting.prices)
        transfers = budgets.spending * voters.shares - (sorting.prices - budgets.net_prices) * voters.demand
        log_land = np.log(voters.demand) - elasticity * np.log(budgets.net_prices)
        wedges = voters.voted_power(slope, budgets) / sorting.goods ** (1 - sorting.values["rho"])
        return cls(baseline, slope, elasticity, sorting.goods - budgets.spending, transfers, log_land, wedges)

    def changed(self, goods: Array, transfer: Array) -> "Polity":
        """With more of the other goods, and a transfer for each of the baseline's households."""
        return replace(
            self,
            other_goods=self.other_goods + goods,
            transfers=self.transfers + transfer * self.baseline.sorting.shares(),
        )

    def _fiscal_errors(self, voters: Electorate, budgets: Budgets, order: Array) -> tuple[Array, Array]:
        """Excess demand in logs, and the deficit as a share of rent."""
        market = np.log(voters.demand) - self.log_land[order] - self.elasticity * np.log(budgets.net_prices)
        revenue = (voters.prices - budgets.net_prices) * voters.demand + self.transfers[order]
        return market, (budgets.spending * voters.shares - revenue) / (voters.prices * voters.demand)

    def solve(self, *, vote: bool) -> State:
        """Voting keeps the baseline's order, since any order could be an equilibrium. Fixed spending may re-rank."""
        start, values = self.baseline.sorting, self.baseline.sorting.values
        Preferences.of(values).require_price_level(self.elasticity)
        if not vote:
            start = solve(start, self.other_goods + self.baseline.budgets.spending, self.elasticity)
        order, count = start.order, len(start.order)
        net_prices = start.prices * self.baseline.budgets.net_prices / self.baseline.sorting.prices

        def unpacked(point: Array) -> tuple[Array, Array, Budgets, Array]:
            goods, prices, net = np.exp([point[0::4], point[1::4], point[2::4]])
            return goods, prices, Budgets(goods - self.other_goods[order], net), point[3::4]

        def errors(point: Array) -> Array:
            goods, prices, budgets, cutoffs = unpacked(point)
            voters, rows = Electorate(values, cutoffs, prices), np.empty(len(point))
            if vote:
                rows[0::4] = voters.voted_power(self.slope, budgets) / goods ** (1 - values["rho"]) - self.wedges
            else:
                rows[0::4] = np.log(goods / start.goods[order])
            rows[1::4], rows[2::4] = self._fiscal_errors(voters, budgets, order)
            rows[3::4] = boundary_errors(values, cutoffs, goods, prices)
            return rows

        def ascending(point: Array) -> bool:
            return bool((np.diff(point[3::4]) > 0).all() and (np.diff(point[0::4]) > -1e-9).all())

        logs = np.log([start.goods[order], start.prices[order], net_prices[order]])
        point, found = solve_path(errors, np.vstack([logs, np.append(start.cutoffs, 0)]).T.ravel()[:-1], 7, ascending)
        goods, prices, budgets, cutoffs = unpacked(point)
        if not found:
            gaps = np.append(np.diff(goods) / np.maximum(np.diff(start.goods[order]), 1e-300), np.inf)
            shrinkage = np.minimum(gaps, Electorate(values, cutoffs, prices).shares / start.shares()[order])
            raise ModelError(
                f"No equilibrium {'with a new vote' if vote else 'with fixed spending and balanced budgets'} "
                "was found: "
                f"{listing(start.names[order][np.argsort(shrinkage)[: min(3, count)]])} would empty or change "
                "rank first. "
                "Make the change smaller, or lower supply_elasticity."
            )
        back = np.argsort(order)
        sorting = Equilibrium(values, start.names, prices[back], goods[back], order, cutoffs)
        return State(sorting, Budgets(budgets.spending[back], budgets.net_prices[back]))

    def frontier_price(self, j: int, g: float, guess: float) -> float:
        """Community j's price if it offered g, with its market and budget solved again and its neighbours held."""
        base, values = self.baseline.sorting, self.baseline.sorting.values
        preferences, goods = Preferences.of(values), np.where(np.arange(len(base.goods)) == j, g, base.goods)

        def errors(logs: Array) -> list[float]:
            prices, net = base.prices.copy(), self.baseline.budgets.net_prices.copy()
            prices[j], net[j] = np.exp(logs)
            index = np.log(np.diff(np.exp(preferences.log_q(prices))) / preferences.power_gap(goods[:-1], goods[1:]))
            voters = Electorate(values, (index - index_centre(values)) / values["sigma_alpha"], prices)
            return [part[j] for part in self._fiscal_errors(voters, Budgets(goods - self.other_goods, net), base.order)]

        with np.errstate(all="ignore"):
            start = np.log([guess, guess * self.baseline.budgets.net_prices[j] / base.prices[j]])
            logs, about, *_ = fsolve(lambda x: errors(start + x - 1), np.ones(2), xtol=1e-13, full_output=True)
        return float(np.exp(start + logs - 1)[0]) if np.abs(about["fvec"]).max() < 1e-8 else np.nan
