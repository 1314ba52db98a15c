"""One region of the partition: the preferences under which a type of household picks its observed location.

A region is Kuminoff's equation 7, with the utility function of his 12.
"""

import hashlib
from dataclasses import dataclass

import numpy as np

from tiebout.models.horizontal.regions import kernels
from tiebout.models.horizontal.results import Landscape
from tiebout.numerics.arrays import Array
from tiebout.preferences import Preferences

CHAINS, BURN_IN = 2, 100
# Each new attempt at a start trusts less that the rivals are planes.
_BOLDNESS = (0.9, 0.5, 0.2, 0.0, 0.0, 0.0)


@dataclass(frozen=True)
class Job:
    """A worker's options: the community, labour market and commute of every location, and each market's mean wage."""

    community: Array
    market: Array
    commute: Array
    wages: Array
    own_wage: float
    theta_limit: float
    phi_limit: float


def stream(*key: object) -> int:
    """A seed that depends only on what a region is, and not on when or where it is drawn."""
    return int.from_bytes(hashlib.blake2b(repr(key).encode(), digest_size=8).digest())


def sorting_index(preferences: Preferences, a: Array, g: Array, price: Array | float) -> Array:
    """From a draw's a, at the home that has this g and price."""
    return np.log(a) + preferences.log_q(price) - preferences.rho * np.log(g)


class Region:
    """`own` is a community, or with a `job` a location. `nonwage` is all income but the wage."""

    def __init__(self, landscape: Landscape, own: int, nonwage: float, job: Job | None = None) -> None:
        self.preferences = preferences = landscape.preferences
        self.job, self.count = job, landscape.goods.shape[1]
        self.searched = self.count + 1 if job else self.count  # the goods, and for a worker phi
        self.income = nonwage + (job.own_wage if job else 0.0)
        community = job.community if job else np.arange(len(landscape.prices))
        self.home, self.price = np.array(landscape.goods[community[own]]), landscape.prices[community[own]]
        self.limits = np.array([job.theta_limit, job.phi_limit] if job else [0.0, 0.0])
        self.commute = job.commute[own] if job else 0.0

        others = np.argsort(job.market, kind="stable") if job else community
        others = others[others != own]
        rivals = np.zeros((self.count + 2, len(others)))
        rivals[:-2] = (landscape.goods[community[others]] - self.home).T
        log_q = preferences.log_q(landscape.prices)
        rivals[-2] = log_q[community[others]] - log_q[community[own]]
        market, pay = np.zeros(len(others), np.uint32), np.array([[1.0], [0.0]])
        tilt = -preferences.rho * self.limits[1]
        if job:
            rivals[-1] = tilt * (job.commute[others] - self.commute)
            market = job.market[others].astype(np.uint32)
            pay = np.array([np.full(len(job.wages), nonwage), job.theta_limit * job.wages]) / self.income
            pay[:, job.market[own]] = 1.0, 0.0
        power = 1 - preferences.nu or 1e-7
        constants = (preferences.rho, power, preferences.rho * self.income**power, tilt * self.commute)
        self.caps, self.scaled_caps = landscape.caps, landscape.caps / self.income**preferences.nu
        self._arguments = (rivals, market, pay, self.home, self.scaled_caps, tuple(map(float, constants)))

    def start(self, generator: np.random.Generator) -> Array | None:
        """A point (weights, theta, phi) inside the region, or None if the region is empty."""
        for boldness in _BOLDNESS:
            v = generator.random(self.searched)
            if kernels.enter(*self._arguments, v, boldness):
                return self._as_draw(v)[:-1]
        return None

    def sample(self, draws: int, seed: int) -> Array | None:
        """Chains by draws by (weights, theta and phi as shares of their limits, a); None if the region is empty."""
        generator = np.random.default_rng(seed)
        if (first := self.start(generator)) is None:
            return None
        starts = [first, *(first if (point := self.start(generator)) is None else point for _ in range(CHAINS - 1))]
        return kernels.sample(*self._arguments, np.array(starts), bool(self.job), BURN_IN, -(-draws // CHAINS), seed)

    def alpha_range(self, point: Array) -> tuple[float, float]:
        """The exact interval of alpha at (weights, theta, phi), the caps aside. It is empty if its ends are crossed."""
        per_a = np.exp(self.parameters(np.append(point, 1.0))[-1])
        low, high = kernels.a_range(*self._arguments, np.array(point, dtype=float))
        return low * per_a, high * per_a

    def extremes(self, draws: Array, change: Array) -> Array:
        """Two draws: where a change in home's goods is worth least and most, pushed out to the region's edge.

        With a row of `change` for each of several changes, there is such a pair for each.
        """
        a, weights, changes = draws[:, -1], draws[:, : self.count], np.array(change, ndmin=2)
        own_g = weights @ self.home
        gains = -a * np.expm1(self.preferences.rho * np.log1p(changes @ weights.T / own_g))
        points = np.empty((len(draws), self.searched))
        points[:, -1], points[:, : self.count] = draws[:, -2], weights * (a / own_g)[:, None] / self.scaled_caps
        ends = self._as_draw(kernels.extremes(*self._arguments, points.clip(1e-12, 1), changes, gains))
        return ends if np.ndim(change) == 2 else ends[0]

    def _as_draw(self, v: Array) -> Array:
        slopes, draw = v[..., : self.count] * self.scaled_caps, np.zeros((*v.shape[:-1], self.count + 3))
        draw[..., : self.count], draw[..., -1] = slopes / slopes.sum(axis=-1, keepdims=True), slopes @ self.home
        if self.job:
            draw[..., -2] = v[..., -1]
        return draw

    def _household(self, draws: Array) -> tuple[Array, float, Array, float]:
        """The sorting index, income, g and price, as `Preferences` takes them."""
        g = draws[..., : self.count] @ self.home
        return sorting_index(self.preferences, draws[..., -1], g, self.price), self.income, g, self.price

    def parameters(self, draws: Array) -> Array:
        """The weights, theta, phi and ln alpha."""
        theta_phi = draws[..., -3:-1] * self.limits
        private = (
            self.preferences.income_term(np.log(self.income)) - self.preferences.rho * theta_phi[..., 1] * self.commute
        )
        return np.concatenate(
            [draws[..., : self.count], theta_phi, (self._household(draws)[0] + private)[..., None]], -1
        )

    def mwtp(self, draws: Array) -> Array:
        """For one unit of each good."""
        return draws[..., : self.count] * self.preferences.mwtp(*self._household(draws))[..., None]

    def wtp(self, draws: Array, change: Array) -> Array:
        return self.preferences.wtp(
            *self._household(draws), draws[..., : self.count] @ (self.home + change), self.price
        )

    def mwtp_bounds(self, draws: Array) -> Array:
        """Two rows: each good's least and greatest MWTP."""
        return np.diagonal(self.mwtp(self.extremes(draws, 1e-6 * np.diag(self.home))), axis1=0, axis2=2)
