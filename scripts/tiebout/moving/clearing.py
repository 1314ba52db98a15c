"""Find the prices that clear every housing market after a policy, when a move costs money.

Supply is l p^elasticity, with l set to clear the baseline. Choices are smoothed over a band of near indifference, and
Newton's method follows the equilibrium as that band narrows. Each search stays in a box of prices, within which most
households have only one or two options to weigh.
"""

import math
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
FIRST_BOX = 2.0  # a box's first half-width, in bands
WIDEST_BOX = 0.7  # its greatest half-width, in log price
MOST_BOXES = 80
MOST_STEPS = 200
# Wide bands list most options, so they are tried on a sample. At narrow ones a sample's prices would be a poor start.
SAMPLED_BANDS = 2
SAMPLED_OPTIONS = 200_000
SKIPPED_BANDS = 3  # by a search that starts near the equilibrium


class Cleared(NamedTuple):
    """The J new `prices`, and who lives where: a `share` of each `household` goes to each `destination`.

    `market_error` is the greatest excess demand, as a share of its market.
    """

    prices: Array
    household: Array
    destination: Array
    share: Array
    market_error: float


@dataclass(frozen=True)
class Supply:
    """The housing in each community, measured as the total y^nu that it can house, and the map from prices to q.

    A household demands beta p^eta y^nu, so in these units supply is the baseline's `stock` times the price's ratio to
    its old level, raised to `exponent`: the supply elasticity less eta.
    """

    places: Places
    stock: Array
    exponent: float

    def q(self, prices: Array) -> Array:
        """Q(p) / Q(lowest old price) - 1, the measure of price in which utility is linear."""
        preferences = self.places.preferences
        return np.expm1(np.minimum(preferences.log_q(prices) - preferences.log_q(self.places.prices.min()), 300))

    def prices(self, q: Array) -> Array:
        """The inverse of `q`."""
        preferences = self.places.preferences
        return preferences.price_at(np.log1p(q) + preferences.log_q(self.places.prices.min()))

    def q_per_log_price(self, prices: Array) -> Array:
        preferences = self.places.preferences
        return -preferences.rho * (1 + self.q(prices)) * prices * preferences.housing(prices, 1.0)

    def capacity(self, prices: Array) -> Array:
        """The y^nu that each community can house at `prices`, less that of the households who never move."""
        return self.stock * (prices / self.places.prices) ** self.exponent - self.places.settled


def supply_of(places: Places, options: Options, elasticity: float) -> Supply:
    """The supply that houses everyone at home at the old prices."""
    places.preferences.require_price_level(elasticity)
    stock = np.bincount(options.home, options.home_size, len(places.prices)) + places.settled
    if not stock.all():
        raise ModelError(
            f"Nobody lives in {listing(places.names[stock == 0])}, so no supply of housing is known there."
        )
    return Supply(places, stock, elasticity - places.preferences.eta)


def clear(
    households: Households, places: Places, supply_elasticity: float, moving_cost: float, near: Array | None = None
) -> Cleared:
    """Find the prices at which every market clears (docs/methods/welfare.md).

    Parameters
    ----------
    households, places
        N households and J communities, in equilibrium before the policy.
    supply_elasticity
        The price elasticity of housing supply, which must exceed eta.
    moving_cost
        What leaving home costs, in dollars a year.
    near : (J,)
        The equilibrium of much the same households, if one is known. It makes the search shorter.

    Returns
    -------
    Cleared
        The J prices, and each household's destinations.
    """
    options = Options.of(households, places, moving_cost)
    supply = supply_of(places, options, supply_elasticity)
    everyone = np.arange(len(options.home))
    prices = places.prices
    q_per_log_price = supply.q_per_log_price(prices)
    if _nobody_gains(options, supply.q(prices), q_per_log_price):
        return Cleared(prices, everyone, options.home, np.ones(len(everyone)), 0.0)

    stride = math.ceil(options.base.size / SAMPLED_OPTIONS)
    sample = np.flatnonzero(_number_within_home(options.home) % stride == 0)
    capacity = 4 * len(everyone)
    first, prices = (0, prices) if near is None else (SKIPPED_BANDS, near)
    for number, band in enumerate(BANDS[first:], first):
        rows = sample if number < SAMPLED_BANDS else everyone
        band_in_q = band * q_per_log_price
        half_width = FIRST_BOX * band
        for _ in range(MOST_BOXES):
            width = np.exp(min(half_width, WIDEST_BOX))
            low = supply.q(np.maximum(prices / width, LOWEST_PRICE * places.prices))
            high = supply.q(prices * width)
            demand = Demand(options, rows, band_in_q, low, high, capacity)
            q, inside = _newton(demand, supply, supply.q(prices), low, high, band_in_q, final=band == BANDS[-1])
            prices = supply.prices(q)
            capacity = max(capacity, 2 * len(demand.place))
            if inside:
                break
            half_width = 2 * half_width

    offered = supply.capacity(prices)
    errors = np.abs(demand.at(q)[0] - offered) / (offered + places.settled)
    _require_cleared(places, prices, errors)
    shares = demand.shares(q)
    used = shares > 0
    return Cleared(prices, demand.household[used], demand.place[used].astype(int), shares[used], float(errors.max()))


def _nobody_gains(options: Options, q: Array, q_per_log_price: Array) -> bool:
    """Whether everyone stays at `q`, so that the old prices stand exactly. A tie moves nobody."""
    everyone = np.arange(len(options.home))
    band = 1e-12 * q_per_log_price
    demand = Demand(options, everyone, band, q, q, 2 * len(everyone))
    stays = np.zeros(len(everyone), bool)
    stays[demand.household[demand.place == options.home[demand.household]]] = True
    return bool(stays.all())


def _number_within_home(home: Array) -> Array:
    """Number the households from zero within each community."""
    order = np.argsort(home, kind="stable")
    counts = np.bincount(home)
    numbers = np.empty(len(home), int)
    numbers[order] = np.arange(len(home)) - np.repeat(np.cumsum(counts) - counts, counts)
    return numbers


def _newton(
    demand: Demand, supply: Supply, q: Array, low: Array, high: Array, band: Array, *, final: bool
) -> tuple[Array, bool]:
    """Take Newton steps from `q` towards zero excess demand, in the box from `low` to `high`.

    Unless the band is the `final` one, a step that is small beside it ends the search. Returns the last q, and whether
    the search ended without meeting a wall of the box.
    """
    floor = supply.q(1.001 * LOWEST_PRICE * supply.places.prices)

    def excess(q: Array) -> Array:
        return demand.at(q)[0] - supply.capacity(supply.prices(q))

    for _ in range(MOST_STEPS):
        prices = supply.prices(q)
        wanted, slopes = demand.at(q, with_slopes=True)
        capacity = supply.capacity(prices)
        gap = wanted - capacity
        housed = capacity + supply.places.settled
        slopes -= np.diag(supply.exponent * housed / supply.q_per_log_price(prices))
        free = (q > floor) | (gap > 0)  # a price at the floor may only rise
        if np.abs(gap / housed)[free].max(initial=0) < CLEARED / 100:
            break
        step = np.zeros(len(q))
        step[free] = -np.linalg.solve(slopes[np.ix_(free, free)], gap[free])
        step[(q <= floor) & (step < 0)] = 0
        if step @ gap <= 0:  # the slopes are not quite symmetric
            step = -gap * free / np.diag(slopes)
        if not final and np.abs(step / band).max() < 0.05:
            break
        wall = np.where(step > 0, high, low)
        with np.errstate(divide="ignore", invalid="ignore"):
            to_wall = float(np.where(step == 0, np.inf, (wall - q) / step).min())
        length = _step_length(excess, q, step, gap, min(to_wall, 1.0))
        q = q + length * step
        if length == to_wall:
            return q, False
    return q, True


def _step_length(excess: Callable[[Array], Array], q: Array, step: Array, gap: Array, longest: float) -> float:
    """The share of `step`, up to `longest`, near which excess demand along it turns negative, by false position.

    Excess demand is nearly a concave function's gradient, so this is a line search for that function's maximum.
    """
    at_start = float(step @ gap)
    short, long = 0.0, longest
    above = at_start
    below = float(step @ excess(q + longest * step))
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
    empty = prices < 2 * LOWEST_PRICE * places.prices
    if empty.any():
        raise ModelError(
            f"The policy leaves no equilibrium: the housing in {listing(places.names[empty])} cannot be filled at any "
            "positive price. Make the change smaller, or raise supply_elasticity."
        )
    uncleared = ~(errors <= CLEARED)  # a missing error counts too
    if uncleared.any():
        raise ModelError(
            f"No equilibrium was found: markets do not clear in {listing(places.names[uncleared])}, by up to "
            f"{np.nanmax(errors):.2g} of their size."
        )
