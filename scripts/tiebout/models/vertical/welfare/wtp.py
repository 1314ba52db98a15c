"""Willingness to pay for a move from one equilibrium to another, averaged by where households lived at first.

In Sieg, Smith, Banzhaf and Walsh, partial and general equilibrium WTP are equations 19 and 20, their means 21, MWTP
23, and the change in rent 24.
"""

from functools import cached_property

import numpy as np
import pandas as pd

from tiebout.models.common.means import Groups, share_from_dearest
from tiebout.models.vertical.economy.equilibrium import Equilibrium
from tiebout.models.vertical.economy.households import household_types
from tiebout.models.vertical.economy.population import index_centre, padded
from tiebout.numerics.arrays import Array
from tiebout.preferences import Preferences

FAR_TAIL = 5.0  # standard deviations of log income


class Welfare:
    """Outcomes of weighted household types. `direct` is (g, p) before anyone moves; by default new g at old prices."""

    def __init__(
        self, before: Equilibrium, after: Equilibrium, direct: tuple[Array, Array] | None = None, *, fine: bool = True
    ) -> None:
        self.before, self.after, self.preferences = before, after, Preferences.of(before.values)
        breaks = np.concatenate([before.cutoffs, after.cutoffs])
        breaks = np.concatenate([breaks, self._indifferent(breaks)]) if fine else breaks
        self.households = types = household_types(before.values, breaks, fine=fine)
        self.origin, self.destination = self._homes(types.u)
        self._start = types.index, types.income, before.goods[self.origin], before.prices[self.origin]
        goods, prices = direct or (after.goods, before.prices)
        self.direct_goods = goods
        self.wtp = {
            "wtp_pe": self.preferences.wtp(*self._start, goods[self.origin], prices[self.origin]),
            "wtp_ge": self.preferences.wtp(*self._start, after.goods[self.destination], after.prices[self.destination]),
        }
        # Housing supply is owned, and its price is what landlords receive; a model with taxes replaces this.
        self.landlord_gain_per_unit = after.prices - before.prices

    def _homes(self, u: Array) -> tuple[Array, Array]:
        before, after = self.before, self.after
        return before.order[np.searchsorted(before.cutoffs, u)], after.order[np.searchsorted(after.cutoffs, u)]

    def _indifferent(self, breaks: Array) -> Array:
        """The u at which GE WTP changes sign inside an interval, so that the share who lose is exact."""
        bounds = padded(np.unique(breaks))
        origin, destination = self._homes(bounds[1:])
        old, new = self.preferences.log_q(self.before.prices[origin]), self.preferences.log_q(self.after.prices)
        gap = self.preferences.power_gap(self.before.goods[origin], self.after.goods[destination])
        with np.errstate(divide="ignore", invalid="ignore"):
            index = old + np.log(np.expm1(new[destination] - old) / gap)
        u = (index - index_centre(self.before.values)) / self.before.values["sigma_alpha"]
        return u[(bounds[:-1] < u) & (u < bounds[1:])]

    @cached_property
    def mwtp(self) -> Array:
        """Per unit of g, at the first home."""
        return self._mwtp_at(*self._start[2:])

    def _mwtp_at(self, goods: Array, prices: Array) -> Array:
        return self.preferences.finite_mwtp(*self._start[:2], goods, prices)

    def _mean_mwtp(self, mwtp: Array, groups: Groups) -> Array:
        """With nu well below one, a handful of the very rich can make up most of it. It is then missing."""
        mean = groups.mean(mwtp)
        return np.where(groups.mean(np.where(self.households.z > FAR_TAIL, mwtp, 0)) < 0.01 * mean, mean, np.nan)

    def means(self, group: Array, size: int) -> dict[str, Array]:
        """Mean PE and GE WTP by group."""
        return {name: Groups(self.households.weight, group, size).mean_wtp(wtp) for name, wtp in self.wtp.items()}

    def summary(self, group: Array, size: int) -> pd.DataFrame:
        """Every measure, with one row for each group of household types."""
        types, origin, destination = self.households, self.origin, self.destination
        groups = Groups(types.weight, group, size)
        table: dict[str, Array] = {"share_of_households": groups.totals()}
        *medians, median = groups.medians(*self.wtp.values(), self.mwtp)
        for (name, wtp), own_median in zip(self.wtp.items(), medians):
            table[name], table[f"{name}_statistic"] = groups.mean_wtp(wtp), np.full(size, "mean")
            table[f"{name}_median"] = own_median
            table[f"{name}_share_uncompensable"] = groups.mean(np.isinf(wtp))
            table[f"{name}_share_all_income"] = groups.mean(wtp >= types.income)
        later = self._mwtp_at(self.after.goods[destination], self.after.prices[destination])
        table |= {
            "mwtp_g": self._mean_mwtp(self.mwtp, groups),
            "mwtp_statistic": table["wtp_pe_statistic"],
            "mwtp_g_median": median,
            "mwtp_g_after": self._mean_mwtp(later, groups),
        }

        wtp = self.wtp["wtp_ge"]
        owner_gain = self.landlord_gain_per_unit[origin] * self.preferences.housing(self._start[3], types.income)
        noise = 1e-9 * types.income
        outcomes = {
            "income": types.income,
            "g_change": self.after.goods[destination] / self._start[2] - 1,
            "price_change": self.after.prices[destination] / self._start[3] - 1,
            "rent_change": owner_gain,
            "share_losing": wtp < -noise,
            "share_losing_owners": wtp + owner_gain < -noise,
            "share_moving": origin != destination,
        }
        table |= {name: groups.mean(outcome) for name, outcome in outcomes.items()}
        table["wtp_ge_owners"] = table["wtp_ge"] + table["rent_change"]
        table["wtp_ge_over_income"] = table["wtp_ge"] / table["income"]
        return pd.DataFrame(table)

    def top_share(self) -> float:
        """The share of mean partial equilibrium WTP that comes from the households who live most dearly."""
        return share_from_dearest(self.wtp["wtp_pe"], self.households.weight, self.households.u)

    def moves(self) -> pd.DataFrame:
        """Who moves where: each origin's households by destination, with their WTP."""
        count = len(self.before.names)
        pairs, group = np.unique(self.origin * count + self.destination, return_inverse=True)
        origin, destination = np.divmod(pairs, count)
        table = pd.DataFrame(
            {
                "origin": self.before.names[origin],
                "destination": self.before.names[destination],
                "share_of_origin": np.bincount(group, self.households.weight) / self.before.shares()[origin],
                "price_after": self.after.prices[destination],
                "g_after": self.after.goods[destination],
            }
            | self.means(group, len(pairs))
        )
        return table[table["share_of_origin"] > 1e-7].reset_index(drop=True)
