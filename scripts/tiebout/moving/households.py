"""Who may move, and what each community would be like for them."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from tiebout.numerics.arrays import Array, blocks
from tiebout.preferences import Preferences

OUT_OF_REACH = 1e200


@dataclass(frozen=True)
class Places:
    """`goods` and `new_goods` are communities by goods. `settled` is the total y^nu of households who never move."""

    preferences: Preferences
    names: Array
    prices: Array
    goods: Array
    new_goods: Array
    settled: Array | float = 0.0


@dataclass(frozen=True)
class Households:
    """Each must like `home` best before the policy. `index` is ln alpha - rho T(y), and `mix` weighs the goods.

    Where a move can change a job, `earnings` has the income in each community, and `effort` the loss in T(y) from a
    longer commute. `new_job` says whether it does. All are households by communities, and are passed over for the home.
    """

    weight: Array
    home: Array
    income: Array
    index: Array
    mix: Array
    earnings: Array | None = None
    effort: Array | None = None
    new_job: Array | None = None

    def g(self, goods: Array, community: Array) -> Array:
        return np.einsum("ik,ik->i", self.mix, goods[community])


@dataclass(frozen=True)
class Options:
    """A household takes the community with the least `base` + `slope` q, and there its demand is in step with `size`.

    This is V^rho, less and over what is common to the household's options, with q = Q(p) / Q(least old price) - 1.
    `slope` and `size` have one column if they are alike in every community. At home they are one and `home_size`.
    """

    base: Array
    slope: Array
    size: Array
    home: Array
    home_size: Array

    @classmethod
    def of(cls, households: Households, places: Places, moving_cost: float) -> Self:
        preferences, count = places.preferences, len(households.weight)
        earnings = households.income[:, None] if households.earnings is None else households.earnings
        base, slope, size = np.empty((count, len(places.prices))), np.empty(earnings.shape), np.empty(earnings.shape)
        taste = np.exp(np.minimum(households.index - preferences.log_q(places.prices.min()), 300))
        for rows in blocks(count, 1024):
            g, home = households.mix[rows] @ places.new_goods.T, households.home[rows]
            at_home = np.arange(len(home)), home
            left = earnings[rows] - moving_cost
            log_left = np.log(np.maximum(left, 1e-9))
            change = preferences.income_term(log_left) - preferences.income_term(np.log(households.income[rows, None]))
            if households.effort is not None:
                change -= preferences.rho * households.effort[rows]
            extra = np.expm1(np.minimum(change, 300))
            base[rows] = np.where(left > 0, extra, OUT_OF_REACH)
            base[rows] -= taste[rows, None] * preferences.power_gap(g[at_home][:, None], g)
            base[rows][at_home] = 0
            slope[rows], size[rows] = 1 + extra, households.weight[rows, None] * np.exp(preferences.nu * log_left)
        home_size = households.weight * households.income**preferences.nu
        return cls(base, slope, size, households.home.astype(np.int64), home_size)
