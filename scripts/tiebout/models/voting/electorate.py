"""Who is pivotal in each community, and how much of the public good they vote for.

A pivotal voter will accept a rise in price of `keenness` g^(rho - 1) for one more unit of g, and votes for the g at
which that equals the slope dp/dg of the frontier that voters perceive.

In Epple, Romer and Sieg, the locus of pivotal voters is equations 3.17 to 3.19, the frontier follows from 3.24 and
3.25, and the myopic slope is 3.27.
"""

from dataclasses import dataclass

import numpy as np

from tiebout.models.vertical.economy.population import Population, sorting_index
from tiebout.numerics.arrays import Array, Values
from tiebout.preferences import Preferences


@dataclass(frozen=True)
class Budgets:
    """Spending for each household, and the price of housing net of tax."""

    spending: Array
    net_prices: Array


@dataclass(frozen=True)
class Slope:
    """myopic, flexible or utility_taking. Only utility takers think of the elasticity of housing supply."""

    kind: str
    supply_elasticity: float


class Electorate:
    """Communities in ascending order, with these boundaries and prices."""

    def __init__(self, values: Values, cutoffs: Array, prices: Array) -> None:
        population, self.preferences = Population.of(values), Preferences.of(values)
        self.values, self.cutoffs, self.prices = values, cutoffs, prices
        (below, self._density), (housed, self._demand_density) = (
            population.below(cutoffs, demand=flag) for flag in (False, True)
        )
        self.shares, self._demand_shares = (np.diff(mass, prepend=0.0, append=1.0) for mass in (below, housed))
        self.pivots = sorting_index(values, population.cutoffs_at(np.cumsum(self.shares) - self.shares / 2))
        unit_demand, self._log_q = self.preferences.housing(prices, 1.0), self.preferences.log_q(prices)
        self.demand = unit_demand * population.mean_income_power * self._demand_shares
        self.housing = self.demand / self.shares
        self.keenness = np.exp(self.pivots - self._log_q) / unit_demand

    def _frontier(self, budgets: Budgets, elasticity: float) -> tuple[Array, Array]:
        """Market clearing and the budget give  in_price dp + (elasticity households + in_goods g^(rho-1)) dg = 0.

        Boundaries move with p by -Q'/(step in Q) and with g by -rho g^(rho-1)/(step in g^rho). Boundary households
        are indifferent, so the second step is the first times e^-K. Neighbours' g thus drop out.
        """
        rho, sigma = self.values["rho"], self.values["sigma_alpha"]
        rises, boundaries = np.diff(self._log_q), sorting_index(self.values, self.cutoffs)
        upper, lower = 1 / np.expm1(rises), -1 / np.expm1(-rises)  # own Q over the step in Q, above and below
        tastes = np.exp(boundaries - self._log_q[:-1]) * upper

        def flows(density: Array) -> Array:
            in_price = np.append(density * upper, 0) + np.append(0, density * lower)
            in_goods = np.append(density * tastes, 0) + np.append(0, density * tastes)
            return rho / sigma * np.array([self.preferences.housing(self.prices, 1.0) * in_price, -in_goods])

        households, log_demand = flows(self._density), flows(self._demand_density) / self._demand_shares
        log_demand[0] += self.values["eta"] / self.prices
        tax = self.prices - budgets.net_prices
        terms = (
            elasticity * budgets.spending * households
            + (budgets.net_prices - elasticity * tax) * self.demand * log_demand
        )
        return terms[0] - elasticity * self.demand, terms[1]

    def tax_base(self, slope: Slope) -> Array:
        """One over a myopic or flexible slope."""
        return self.housing if slope.kind == "myopic" else self.values["phi1"] + self.values["phi2"] * self.housing

    def slopes(self, slope: Slope, budgets: Budgets, goods: Array) -> Array:
        """dp/dg as voters perceive it."""
        if slope.kind != "utility_taking":
            return 1 / self.tax_base(slope)
        in_price, in_goods = self._frontier(budgets, slope.supply_elasticity)
        return -(slope.supply_elasticity * self.shares + in_goods * goods ** (self.values["rho"] - 1)) / in_price

    def voted_power(self, slope: Slope, budgets: Budgets) -> Array:
        """g^(1 - rho) at which the pivotal voter is content. Where it is negative, no g will do."""
        if slope.kind != "utility_taking":
            return self.keenness * self.tax_base(slope)
        in_price, in_goods = self._frontier(budgets, slope.supply_elasticity)
        return -(self.keenness * in_price + in_goods) / (slope.supply_elasticity * self.shares)

    def voted_goods(self, slope: Slope, budgets: Budgets) -> Array:
        """Negative where no g will do, so that an optimiser is led back."""
        power = self.voted_power(slope, budgets)
        return np.sign(power) * np.abs(power) ** (1 / (1 - self.values["rho"]))
