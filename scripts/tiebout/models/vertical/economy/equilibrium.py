"""A locational equilibrium, and the new one that follows a change in public goods.

Housing supply is equation 25 of Sieg, Smith, Banzhaf and Walsh.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.optimize import brentq

from tiebout.errors import ModelError, listing
from tiebout.models.vertical.economy import kernels
from tiebout.models.vertical.economy.population import Population, index_centre
from tiebout.models.vertical.economy.public_goods import implied_goods
from tiebout.numerics.arrays import Array, Values
from tiebout.preferences import Preferences

_CLEARED = 1e-9  # largest excess supply, as a share of a market
_ROUNDING = 1e-13  # the search stops at less
_LOG_PRICE_LIMIT = 20.0  # a price that must move by e^20 is taken as zero or infinite


@dataclass(frozen=True)
class Equilibrium:
    """Prices, public goods and the sorting of households among J communities, at the parameters `values`.

    Attributes
    ----------
    names, prices, goods : (J,)
        Each community's name, housing price index p, and public good g in units of the first amenity.
    order : (J,)
        Positions in those arrays, from the community with the least public good to the one with the most.
    cutoffs : (J - 1,)
        The boundaries between neighbours in `order`, in the standardised sorting index u.
    """

    values: Values
    names: Array
    prices: Array
    goods: Array
    order: Array
    cutoffs: Array

    @classmethod
    def observed(cls, values: Values, names: Array, shares: Array, prices: Array) -> "Equilibrium":
        """The equilibrium that has these (J,) shares of households and prices, with the public goods that they imply.

        Communities with equal prices keep their order.
        """
        order = np.argsort(prices, kind="stable")
        cutoffs = Population.of(values).cutoffs(shares[order])
        goods, feasible = implied_goods(values, cutoffs, prices[order])
        if not feasible:
            raise ModelError(
                "At these parameters no finite public good explains the highest prices (g^rho reaches zero). "
                "Rank communities by price, or free mu_alpha."
            )
        return cls(values, names, prices, goods[np.argsort(order)], order, cutoffs)

    def shares(self, *, demand: bool = False) -> Array:
        """Each community's share of households, (J,). With `demand`, its share of y^nu, which scales housing demand."""
        return Population.of(self.values).shares(self.cutoffs, demand=demand)[np.argsort(self.order)]

    def housing_demand(self) -> Array:
        """Each community's total demand, per household of the whole area."""
        at_unit_income = Preferences.of(self.values).housing(self.prices, 1.0)
        return at_unit_income * Population.of(self.values).mean_income_power * self.shares(demand=True)


def require_positive_goods(names: Array, goods: Array) -> None:
    """Refuse a policy that leaves any community without a positive public good."""
    if not (goods > 0).all():
        raise ModelError(
            f"The policy drives the public good to zero or below in {listing(names[~(goods > 0)])}, where utility "
            "is not defined. Make the change smaller."
        )


def solve(baseline: Equilibrium, goods: Array, supply_elasticity: float) -> Equilibrium:
    """Find the prices and sorting that clear every housing market at new public goods.

    The lowest community's price fixes its boundary, which fixes the next price, and so on up (`kernels.march`). So the
    search is over that one price, until the last market clears too.

    Parameters
    ----------
    baseline
        The equilibrium before the change. Supply is l p^elasticity, and each community's l clears its market here.
    goods : (J,)
        The new g, in the order of `baseline.names`.
    supply_elasticity
        The price elasticity of housing supply, which must exceed eta.

    Returns
    -------
    Equilibrium
        With the baseline's parameters and names, and communities ranked by their new g.
    """
    values = baseline.values
    preferences = Preferences.of(values)
    require_positive_goods(baseline.names, goods)
    preferences.require_price_level(supply_elasticity)
    order = baseline.order[np.argsort(goods[baseline.order], kind="stable")]
    population = Population.of(values)
    exponent = supply_elasticity - values["eta"]
    stocks = baseline.shares(demand=True)
    log_stocks = (np.log(stocks) - exponent * np.log(baseline.prices))[order]
    gaps = preferences.power_gap(goods[order[:-1]], goods[order[1:]])
    constants = (values["rho"], values["eta"], values["beta"], index_centre(values), values["sigma_alpha"])
    grid = population.means, population.demand_weights, population.spread
    path = np.zeros((3, len(order)))
    prices, _, upper_cutoffs = path  # views, by rank, which each call of `excess_supply` fills
    first = 0  # the rank at which the march starts

    def excess_supply(log_price: float) -> float:
        return kernels.march(first, math.exp(log_price), path, log_stocks, gaps, exponent, constants, *grid)

    guess = math.log(baseline.prices.min())
    while True:
        root = _clearing_log_price(excess_supply, guess, baseline.names[order[first : first + 3]])
        if abs(excess_supply(root)) < max(_CLEARED * stocks[order[-1]], 1e-12):
            cutoffs = upper_cutoffs[:-1].copy()
            return Equilibrium(values, baseline.names, prices[np.argsort(order)], goods, order, cutoffs)

        # Very elastic supply magnifies rounding along the march. Keep the prices that are settled, and go on from them.
        excess_supply(root + 1e-14)
        prices_above = prices.copy()
        excess_supply(root - 1e-14)
        unsettled = np.append(prices_above / prices - 1 > 1e-11, True)
        last_settled = int(np.argmax(unsettled[first:])) + first - 1
        if not first < last_settled < len(order) - 1:
            raise ModelError(
                f"No equilibrium was found: markets do not clear in {listing(baseline.names[order[first:]])}."
            )
        first = last_settled
        guess = math.log(prices[last_settled])


def _clearing_log_price(excess_supply: Callable[[float], float], guess: float, cheapest: Array) -> float:
    """Step away from `guess` until excess supply changes sign, then find its zero. An error names the `cheapest`."""

    @cache
    def excess(log_price: float) -> float:
        found = excess_supply(log_price)
        return found if abs(found) > _ROUNDING else 0.0

    direction = -1.0 if excess(guess) > 0 else 1.0
    near, step = guess, 0.05
    while direction * excess(guess + direction * step) < 0:
        near, step = guess + direction * step, step * 3
        if step > 3 * _LOG_PRICE_LIMIT:
            cause = "cannot be filled at any positive price" if direction < 0 else "is too small at any price"
            raise ModelError(
                f"The policy leaves no equilibrium: the housing in the least attractive communities "
                f"({listing(cheapest)}) {cause}. Make the change smaller, or raise supply_elasticity."
            )
    return float(brentq(excess, near, guess + direction * step, xtol=1e-15, rtol=1e-15, maxiter=300))
