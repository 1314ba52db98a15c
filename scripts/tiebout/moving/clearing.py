"""Find the prices that clear every housing market after a policy, when a move costs money.

Supply is l p^elasticity, with l set to clear the baseline. Choices are smoothed over a band of near indifference, and
Newton's method follows the equilibrium as that band narrows. Each search stays in a box of prices, within which most
households have only one or two options to weigh.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tiebout.errors import ModelError, listing
from tiebout.moving.demand import Demand
from tiebout.moving.households import Households, Options, Places
from tiebout.numerics.arrays import Array

# Widths of the band, as shares of the price at home. The last is the most that anyone could still gain by moving.
BANDS = np.geomspace(0.1, 1e-6, 9)
CLEARED = 1e-6  # the greatest excess demand, as a share of a market
LOWEST_PRICE = 1e-6  # of the old price
REACH, WIDEST_BOX = 2.0, 0.7  # a box's first half-width in bands, and its greatest in log price
MOST_BOXES, MOST_STEPS = 80, 200
# Wide bands list most options, so they are tried on a sample. At narrow ones a sample's prices would be a poor start.
SAMPLED_BANDS, SAMPLED_OPTIONS = 2, 200_000


class Cleared(NamedTuple):
    """A `share` of each `household` goes to each `destination`. `market_error` is the greatest excess demand."""

    prices: Array
    household: Array
    destination: Array
    share: Array
    market_error: float


@dataclass(frozen=True)
class Supply:
    """Prices as q, and the y^nu that each community can house at them."""

    places: Places
    stock: Array
    exponent: float

    def q(self, prices: Array) -> Array:
        preferences = self.places.preferences
        return np.expm1(np.minimum(preferences.log_q(prices) - preferences.log_q(self.places.prices.min()), 300))

    def prices(self, q: Array) -> Array:
        preferences = self.places.preferences
        return preferences.price_at(np.log1p(q) + preferences.log_q(self.places.prices.min()))

    def q_per_log_price(self, prices: Array) -> Array:
        preferences = self.places.preferences
        return -preferences.rho * (1 + self.q(prices)) * prices * preferences.housing(prices, 1.0)

    def room(self, prices: Array) -> Array:
        return self.stock * (prices / self.places.prices) ** self.exponent - self.places.settled


def supply_of(places: Places, options: Options, elasticity: float) -> Supply:
    places.preferences.require_price_level(elasticity)
    stock = np.bincount(options.home, options.home_size, len(places.prices)) + places.settled
    if not stock.all():
        raise ModelError(
            f"Nobody lives in {listing(places.names[stock == 0])}, so no supply of housing is known there."
        )
    return Supply(places, stock, elasticity - places.preferences.eta)


def clear(households: Households, places: Places, supply_elasticity: float, moving_cost: float) -> Cleared:
    options = Options.of(households, places, moving_cost)
    supply, everyone = supply_of(places, options, supply_elasticity), np.arange(len(options.home))
    prices, unit = places.prices, supply.q_per_log_price(places.prices)
    if _nobody_gains(options, supply.q(prices), unit):
        return Cleared(prices, everyone, options.home, np.ones(len(everyone)), 0.0)
    sample = np.flatnonzero(_turns(options.home) % -(-options.base.size // SAMPLED_OPTIONS) == 0)
    room = 4 * len(everyone)
    for number, band in enumerate(BANDS):
        rows, reach = sample if number < SAMPLED_BANDS else everyone, REACH * band
        for _ in range(MOST_BOXES):
            width = np.exp(min(reach, WIDEST_BOX))
            low, high = supply.q(np.maximum(prices / width, LOWEST_PRICE * places.prices)), supply.q(prices * width)
            demand = Demand(options, rows, band * unit, low, high, room)
            q, inside = _newton(demand, supply, supply.q(prices), low, high, band * unit, final=band == BANDS[-1])
            prices, reach, room = supply.prices(q), 2 * reach, max(room, 2 * len(demand.place))
            if inside:
                break
    errors = np.abs(demand.at(q)[0] - supply.room(prices)) / (supply.room(prices) + places.settled)
    _require_cleared(places, prices, errors)
    shares = demand.shares(q)
    used = shares > 0
    return Cleared(prices, demand.household[used], demand.place[used].astype(int), shares[used], float(errors.max()))


def _nobody_gains(options: Options, q: Array, unit: Array) -> bool:
    """Then the old prices stand exactly. Staying is favoured by a hair, so that a tie moves nobody."""
    everyone, band = np.arange(len(options.home)), 1e-12 * unit
    demand = Demand(options, everyone, band, q, q, 2 * len(everyone))
    stays = np.zeros(len(everyone), bool)
    stays[demand.household[demand.place == options.home[demand.household]]] = True
    return bool(stays.all())


def _turns(home: Array) -> Array:
    """Each household's number within its community."""
    order, counts = np.argsort(home, kind="stable"), np.bincount(home)
    turn = np.empty(len(home), int)
    turn[order] = np.arange(len(home)) - np.repeat(np.cumsum(counts) - counts, counts)
    return turn


def _newton(
    demand: Demand, supply: Supply, q: Array, low: Array, high: Array, band: Array, *, final: bool
) -> tuple[Array, bool]:
    """The last q, and whether the search ended without meeting the box."""
    floor = supply.q(1.001 * LOWEST_PRICE * supply.places.prices)

    def excess(q: Array) -> Array:
        return demand.at(q)[0] - supply.room(supply.prices(q))

    for _ in range(MOST_STEPS):
        prices, (wanted, slopes) = supply.prices(q), demand.at(q, with_slopes=True)
        gap, housed = wanted - supply.room(prices), supply.room(prices) + supply.places.settled
        slopes -= np.diag(supply.exponent * housed / supply.q_per_log_price(prices))
        free, step = (q > floor) | (gap > 0), np.zeros(len(q))
        if np.abs(gap / housed)[free].max(initial=0) < CLEARED / 100:
            break
        step[free] = -np.linalg.solve(slopes[np.ix_(free, free)], gap[free])
        step[(q <= floor) & (step < 0)] = 0
        if step @ gap <= 0:  # the slopes are not quite symmetric
            step = -gap * free / np.diag(slopes)
        if not final and np.abs(step / band).max() < 0.05:
            break
        with np.errstate(divide="ignore", invalid="ignore"):
            to_wall = float(np.where(step == 0, np.inf, (np.where(step > 0, high, low) - q) / step).min())
        length = _step_length(excess, q, step, gap, min(to_wall, 1.0))
        q = q + length * step
        if length == to_wall:
            return q, False
    return q, True


def _step_length(excess: Callable[[Array], Array], q: Array, step: Array, gap: Array, longest: float) -> float:
    """Near where excess demand along the step turns negative. That demand is nearly a concave function's gradient."""
    at_start = float(step @ gap)
    (short, above), (long, below) = (0.0, at_start), (longest, float(step @ excess(q + longest * step)))
    if below > -1e-3 * at_start:
        return longest
    for _ in range(60):
        length = short + (long - short) * np.clip(above / (above - below), 0.1, 0.9)
        found = float(step @ excess(q + length * step))
        if abs(found) < 0.3 * at_start:
            break
        if found > 0:
            short, above = length, found
        else:
            long, below = length, found
    return length


def _require_cleared(places: Places, prices: Array, errors: Array) -> None:
    if (empty := prices < 2 * LOWEST_PRICE * places.prices).any():
        raise ModelError(
            f"The policy leaves no equilibrium: the housing in {listing(places.names[empty])} cannot be filled at any "
            "positive price. Make the change smaller, or raise supply_elasticity."
        )
    if (uncleared := ~(errors <= CLEARED)).any():
        raise ModelError(
            f"No equilibrium was found: markets do not clear in {listing(places.names[uncleared])}, by up to "
            f"{np.nanmax(errors):.2g} of their size."
        )
