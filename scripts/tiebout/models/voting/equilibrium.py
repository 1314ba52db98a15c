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
    """Who lives where and at what prices, and each community's budget. Arrays follow `sorting.names`."""

    sorting: Equilibrium
    budgets: Budgets

    @property
    def tax_on_rent(self) -> Array:
        """Each community's tax as a share of rent before tax, (J,)."""
        return self.sorting.prices / self.budgets.net_prices - 1


def boundary_errors(values: Values, cutoffs: Array, goods: Array, prices: Array) -> Array:
    """Errors (J - 1,) that are zero where the household at each boundary is indifferent between its two sides.

    `goods` and `prices` are (J,), in ascending order. This form stays smooth where neighbours tie.
    """
    preferences = Preferences.of(values)
    log_q = preferences.log_q(prices)
    gaps = np.exp(sorting_index(values, cutoffs) - log_q[:-1]) * preferences.power_gap(goods[:-1], goods[1:])
    return (np.expm1(np.diff(log_q)) - gaps) / -values["rho"]


@dataclass(frozen=True)
class Polity:
    """What stays fixed while households move and communities vote. Arrays are (J,), in the baseline's order.

    Attributes
    ----------
    elasticity, log_land
        Housing supply is land (net price)^elasticity.
    other_goods
        g less spending.
    transfers
        Each community's revenue from outside, in money a year for each household of the whole area.
    wedges
        The ratio of the g^(1 - rho) that the model's pivotal voter wants to the one observed. Holding it, as a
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
        """Find the land, transfers and wedges that make `baseline`, in ascending order, an equilibrium."""
        sorting, budgets = baseline.sorting, baseline.budgets
        voters = Electorate(sorting.values, sorting.cutoffs, sorting.prices)
        transfers = budgets.spending * voters.shares - (sorting.prices - budgets.net_prices) * voters.demand
        log_land = np.log(voters.demand) - elasticity * np.log(budgets.net_prices)
        wedges = voters.voted_power(slope, budgets) / sorting.goods ** (1 - sorting.values["rho"])
        return cls(baseline, slope, elasticity, sorting.goods - budgets.spending, transfers, log_land, wedges)

    def changed(self, goods: Array, transfer: Array) -> "Polity":
        """The same polity with `goods` added to g, and a further `transfer` for each baseline household, both (J,)."""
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
        """Solve for each community's g, prices with and without tax, and upper boundary.

        Parameters
        ----------
        vote
            Whether communities vote again. Otherwise spending stays as it was, and only taxes move.

        Returns
        -------
        The new state, with arrays in the baseline's order. A vote keeps the baseline's ranking, since any ranking
        could be an equilibrium. With fixed spending, communities may change rank.
        """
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
            voters = Electorate(values, cutoffs, prices)
            rows = np.empty(len(point))
            if vote:
                rows[0::4] = voters.voted_power(self.slope, budgets) / goods ** (1 - values["rho"]) - self.wedges
            else:
                rows[0::4] = np.log(goods / start.goods[order])
            rows[1::4], rows[2::4] = self._fiscal_errors(voters, budgets, order)
            rows[3::4] = boundary_errors(values, cutoffs, goods, prices)
            return rows

        def ascending(point: Array) -> bool:
            return bool((np.diff(point[3::4]) > 0).all() and (np.diff(point[0::4]) > -1e-9).all())

        # Unknowns are listed by community (ln g, ln p, ln net price, cutoff), and the last community has no cutoff.
        # An equation involves only neighbours, so the Jacobian has seven bands on each side.
        logs = np.log([start.goods[order], start.prices[order], net_prices[order]])
        first_point = np.vstack([logs, np.append(start.cutoffs, 0)]).T.ravel()[:-1]
        point, found = solve_path(errors, first_point, 7, ascending)
        goods, prices, budgets, cutoffs = unpacked(point)
        if not found:
            gaps = np.append(np.diff(goods) / np.maximum(np.diff(start.goods[order]), 1e-300), np.inf)
            shrinkage = np.minimum(gaps, Electorate(values, cutoffs, prices).shares / start.shares()[order])
            closest = start.names[order][np.argsort(shrinkage)[: min(3, count)]]
            kind = "with a new vote" if vote else "with fixed spending and balanced budgets"
            raise ModelError(
                f"No equilibrium {kind} was found: {listing(closest)} would empty or change rank first. "
                "Make the change smaller, or lower supply_elasticity."
            )
        back = np.argsort(order)
        sorting = Equilibrium(values, start.names, prices[back], goods[back], order, cutoffs)
        return State(sorting, Budgets(budgets.spending[back], budgets.net_prices[back]))

    def frontier_price(self, j: int, g: float, guess: float) -> float:
        """Community j's price with tax if it offered g, or NaN if none is found near `guess`.

        Its housing market and budget are solved again, with its neighbours' prices and public goods held.
        """
        base, values = self.baseline.sorting, self.baseline.sorting.values
        preferences = Preferences.of(values)
        goods = np.where(np.arange(len(base.goods)) == j, g, base.goods)

        def errors(logs: Array) -> list[float]:
            prices, net = base.prices.copy(), self.baseline.budgets.net_prices.copy()
            prices[j], net[j] = np.exp(logs)
            steps_in_q = np.diff(np.exp(preferences.log_q(prices)))
            boundaries = np.log(steps_in_q / preferences.power_gap(goods[:-1], goods[1:]))
            voters = Electorate(values, (boundaries - index_centre(values)) / values["sigma_alpha"], prices)
            excess_demand, deficit = self._fiscal_errors(voters, Budgets(goods - self.other_goods, net), base.order)
            return [excess_demand[j], deficit[j]]

        with np.errstate(all="ignore"):
            start = np.log([guess, guess * self.baseline.budgets.net_prices[j] / base.prices[j]])
            # The unknowns are shifted to one, since fsolve's steps and tolerance are relative to their size.
            logs, about, *_ = fsolve(lambda x: errors(start + x - 1), np.ones(2), xtol=1e-13, full_output=True)
        return float(np.exp(start + logs - 1)[0]) if np.abs(about["fvec"]).max() < 1e-8 else np.nan
