"""Who is pivotal in each community, and how much of the public good they vote for.

A pivotal voter will accept a rise in price of `price_tolerance` g^(rho - 1) for one more unit of g, and votes for the
g at which that equals the slope dp/dg of the frontier that voters perceive.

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
    """Each community's spending for each household, in money a year, and its price of housing net of tax, (J,)."""

    spending: Array
    net_prices: Array


@dataclass(frozen=True)
class Slope:
    """How voters think that spending moves the price of housing.

    `kind` is myopic, flexible or utility_taking. Only utility takers think of the elasticity of housing supply.
    """

    kind: str
    supply_elasticity: float


class Electorate:
    """The voters of J communities, in ascending order of price.

    Parameters
    ----------
    values
        The model's parameters by name.
    cutoffs
        (J - 1,) boundaries between communities, on the standardised sorting index.
    prices
        (J,) prices of housing with tax.

    Attributes
    ----------
    shares
        (J,) shares of all households.
    pivots
        (J,) the sorting index s = ln alpha - rho T(y) of the pivotal voters, which halves each community.
    demand, housing
        (J,) housing demanded for each household of the whole area, and for each of the community's own (H).
    price_tolerance
        (J,) exp(pivot) / (Q(p) beta p^eta).
    """

    def __init__(self, values: Values, cutoffs: Array, prices: Array) -> None:
        population = Population.of(values)
        self.preferences = Preferences.of(values)
        self.values, self.cutoffs, self.prices = values, cutoffs, prices
        households_below, self._density = population.below(cutoffs)
        demand_below, self._demand_density = population.below(cutoffs, demand=True)
        self.shares = np.diff(households_below, prepend=0.0, append=1.0)
        self._demand_shares = np.diff(demand_below, prepend=0.0, append=1.0)
        self.pivots = sorting_index(values, population.cutoffs_at(np.cumsum(self.shares) - self.shares / 2))
        self._log_q = self.preferences.log_q(prices)
        unit_demand = self.preferences.housing(prices, 1.0)  # beta p^eta
        self.demand = unit_demand * population.mean_income_power * self._demand_shares
        self.housing = self.demand / self.shares
        self.price_tolerance = np.exp(self.pivots - self._log_q) / unit_demand

    def _frontier(self, budgets: Budgets, elasticity: float) -> tuple[Array, Array]:
        """The terms `in_price` and `in_goods`, each (J,), of the frontier that utility takers perceive.

        Market clearing and the budget give  in_price dp + (elasticity shares + in_goods g^(rho-1)) dg = 0.

        Boundaries move with p by -Q'/(step in Q) and with g by -rho g^(rho-1)/(step in g^rho). Boundary households
        are indifferent, so the second step is the first times e^-K. Neighbours' g thus drop out.
        """
        rho, sigma = self.values["rho"], self.values["sigma_alpha"]
        rises = np.diff(self._log_q)
        boundaries = sorting_index(self.values, self.cutoffs)
        upper, lower = 1 / np.expm1(rises), -1 / np.expm1(-rises)  # own Q over the step in Q, above and below
        tastes = np.exp(boundaries - self._log_q[:-1]) * upper

        def flows(density: Array) -> Array:
            """What crosses a community's two boundaries: a row for a change in p, and one for a change in g."""
            in_price = np.append(density * upper, 0) + np.append(0, density * lower)
            in_goods = np.append(density * tastes, 0) + np.append(0, density * tastes)
            return rho / sigma * np.array([self.preferences.housing(self.prices, 1.0) * in_price, -in_goods])

        households = flows(self._density)
        log_demand = flows(self._demand_density) / self._demand_shares
        log_demand[0] += self.values["eta"] / self.prices
        tax = self.prices - budgets.net_prices
        terms = (
            elasticity * budgets.spending * households
            + (budgets.net_prices - elasticity * tax) * self.demand * log_demand
        )
        return terms[0] - elasticity * self.demand, terms[1]

    def tax_base(self, slope: Slope) -> Array:
        """The tax base that voters perceive, (J,): H if they are myopic, and phi1 + phi2 H if the slope is flexible."""
        return self.housing if slope.kind == "myopic" else self.values["phi1"] + self.values["phi2"] * self.housing

    def slopes(self, slope: Slope, budgets: Budgets, goods: Array) -> Array:
        """The slope dp/dg that voters perceive in each community, (J,), at the public `goods` g (J,)."""
        if slope.kind != "utility_taking":
            return 1 / self.tax_base(slope)
        in_price, in_goods = self._frontier(budgets, slope.supply_elasticity)
        return -(slope.supply_elasticity * self.shares + in_goods * goods ** (self.values["rho"] - 1)) / in_price

    def voted_power(self, slope: Slope, budgets: Budgets) -> Array:
        """The g^(1 - rho) that each pivotal voter wants, (J,). Where it is negative, no g will do."""
        if slope.kind != "utility_taking":
            return self.price_tolerance * self.tax_base(slope)
        in_price, in_goods = self._frontier(budgets, slope.supply_elasticity)
        return -(self.price_tolerance * in_price + in_goods) / (slope.supply_elasticity * self.shares)

    def voted_goods(self, slope: Slope, budgets: Budgets) -> Array:
        """The g that each pivotal voter wants, (J,), in units of spending (Epple, Romer and Sieg's equation 4.2).

        It is negative where no g will do, so that an optimiser is led back.
        """
        power = self.voted_power(slope, budgets)
        return np.sign(power) * np.abs(power) ** (1 / (1 - self.values["rho"]))
