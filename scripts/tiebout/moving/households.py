"""Who may move, and what each community would be like for them."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from tiebout.numerics.arrays import Array, blocks
from tiebout.preferences import Preferences

OUT_OF_REACH = 1e200  # the cost of a move that would take all of a household's income


@dataclass(frozen=True)
class Places:
    """The J communities, before and after a policy.

    `prices`, of shape (J,), are those before it. `goods` and `new_goods` are J by K public goods, before and after.
    `settled` is each community's total y^nu of households who never move, which is their demand up to beta p^eta.
    """

    preferences: Preferences
    names: Array
    prices: Array
    goods: Array
    new_goods: Array
    settled: Array | float = 0.0


@dataclass(frozen=True)
class Households:
    """N weighted households, each of which must like its `home` best before the policy.

    Attributes
    ----------
    weight, home, income, index : (N,)
        The sampling weight, the community's number, y in dollars a year, and s = ln alpha - rho T(y).
    mix : (N, K)
        The weights of the K goods in the household's own g.
    earnings, effort, new_job : (N, J), optional
        Where a move can change a job: the income in each community, the loss in T(y) from a longer commute, and whether
        the job changes. The home's column is passed over.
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
        """Each household's own index of the J by K `goods`, in the `community` that is given for it."""
        return np.einsum("ik,ik->i", self.mix, goods[community])


@dataclass(frozen=True)
class Options:
    """What each of J communities would cost each of N households, in utility, as a linear function of prices.

    A household takes the community with the least `base` + `slope` q, where q = Q(p) / Q(lowest old price) - 1. That is
    V^rho, shifted and scaled by what is common to the household's options. `size` is its weight times y^nu there, to
    which its demand is proportional.

    All three are N by J, but `slope` and `size` have one column if they are alike in every community. At `home` the
    base is zero, the slope is one and the size is `home_size`.
    """

    base: Array
    slope: Array
    size: Array
    home: Array
    home_size: Array

    @classmethod
    def of(cls, households: Households, places: Places, moving_cost: float) -> Self:
        """Work out the options after the policy, when leaving home costs `moving_cost` dollars a year."""
        preferences = places.preferences
        count = len(households.weight)
        earnings = households.income[:, None] if households.earnings is None else households.earnings
        base = np.empty((count, len(places.prices)))
        slope, size = np.empty(earnings.shape), np.empty(earnings.shape)
        taste = np.exp(np.minimum(households.index - preferences.log_q(places.prices.min()), 300))
        for rows in blocks(count, 1024):
            g = households.mix[rows] @ places.new_goods.T
            home = households.home[rows]
            at_home = np.arange(len(home)), home
            net_income = earnings[rows] - moving_cost
            log_net_income = np.log(np.maximum(net_income, 1e-9))
            log_home_income = np.log(households.income[rows, None])
            change = preferences.income_term(log_net_income) - preferences.income_term(log_home_income)
            if households.effort is not None:
                change -= preferences.rho * households.effort[rows]
            penalty = np.expm1(np.minimum(change, 300))  # the proportional rise in exp(rho T(y)) from moving
            base[rows] = np.where(net_income > 0, penalty, OUT_OF_REACH)
            base[rows] -= taste[rows, None] * preferences.power_gap(g[at_home][:, None], g)
            base[rows][at_home] = 0
            slope[rows] = 1 + penalty
            size[rows] = households.weight[rows, None] * np.exp(preferences.nu * log_net_income)
        home_size = households.weight * households.income**preferences.nu
        return cls(base, slope, size, households.home.astype(np.int64), home_size)
