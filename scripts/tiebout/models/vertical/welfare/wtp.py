"""Willingness to pay for a move from one equilibrium to another, averaged by where households lived at first.

In Sieg, Smith, Banzhaf and Walsh, partial and general equilibrium WTP are equations 19 and 20, their means 21, MWTP
23, and the change in rent 24.
"""

from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from tiebout.models.common.means import Groups, share_from_top
from tiebout.models.vertical.economy.equilibrium import Equilibrium
from tiebout.models.vertical.economy.households import household_types
from tiebout.models.vertical.economy.population import index_centre, with_infinite_ends
from tiebout.numerics.arrays import Array
from tiebout.preferences import Preferences

FAR_TAIL = 5.0  # standard deviations of log income


class Welfare:
    """What a change from the equilibrium `before` to the one `after` means for each of H weighted household types.

    `direct` is the (J,) public goods and prices that partial equilibrium (PE) values: by default the new g at the old
    prices. Without `fine`, the types are only enough for `means` by community. With an `income_elasticity`, the
    value of the change in public goods rises with income at that rate, and not as rent does.

    Attributes
    ----------
    origin, destination : (H,)
        Each type's community before and after, as a position in `before.names`.
    """

    def __init__(
        self,
        before: Equilibrium,
        after: Equilibrium,
        direct: tuple[Array, Array] | None = None,
        *,
        fine: bool = True,
        income_elasticity: float | None = None,
    ) -> None:
        self.before, self.after = before, after
        self.preferences = Preferences.of(before.values)
        breaks = np.concatenate([before.cutoffs, after.cutoffs])
        if fine:
            breaks = np.concatenate([breaks, self._indifferent(breaks)])
        self.households = household_types(before.values, breaks, fine=fine)
        self._homes_by_interval = self._homes(with_infinite_ends(np.unique(breaks))[1:])
        self.origin, self.destination = (homes[self.households.interval] for homes in self._homes_by_interval)
        self.direct_goods, self._direct_prices = direct or (after.goods, before.prices)
        self._tilt = None
        if income_elasticity is not None:
            power = self.households.income ** (income_elasticity - before.values["nu"])
            self._tilt = power / np.average(power, weights=self.households.weight)
        # Housing supply is owned, and its price is what landlords receive; a model with taxes replaces this.
        self.landlord_gain_per_unit = after.prices - before.prices

    @cached_property
    def wtp(self) -> dict[str, Array]:
        return {measure: self.wtp_by(measure) for measure in ("wtp_pe", "wtp_ge")}

    def wtp_by(self, measure: str) -> Array:
        """Each type's annual WTP, (H,): wtp_pe if nobody moves, and wtp_ge in general equilibrium (GE)."""
        wtp = self._own_wtp(measure)
        if self._tilt is None:
            return wtp
        direct = wtp if measure == "wtp_pe" else self._own_wtp("wtp_pe")
        return wtp + (self._tilt - 1) * np.where(np.isfinite(direct), direct, 0)

    def _own_wtp(self, measure: str) -> Array:
        (origin, destination), types, preferences = self._homes_by_interval, self.households, self.preferences
        if measure == "wtp_pe":
            goods, prices = self.direct_goods[origin], self._direct_prices[origin]
        else:
            goods, prices = self.after.goods[destination], self.after.prices[destination]
        gap = preferences.power_gap(self.before.goods[origin], goods)
        places = gap, preferences.log_q(self.before.prices[origin]), preferences.log_q(prices)
        return preferences.wtp_of_gaps(types.index, types.income, *(column[types.interval] for column in places))

    def _homes(self, u: Array) -> tuple[Array, Array]:
        """The communities that households with standardised index u choose, before and after."""
        before, after = self.before, self.after
        return before.order[np.searchsorted(before.cutoffs, u)], after.order[np.searchsorted(after.cutoffs, u)]

    def _indifferent(self, breaks: Array) -> Array:
        """The u at which GE WTP changes sign inside an interval, so that the share who lose is exact."""
        bounds = with_infinite_ends(np.unique(breaks))
        origin, destination = self._homes(bounds[1:])
        old_log_q = self.preferences.log_q(self.before.prices[origin])
        new_log_q = self.preferences.log_q(self.after.prices)[destination]
        gap = self.preferences.power_gap(self.before.goods[origin], self.after.goods[destination])
        with np.errstate(divide="ignore", invalid="ignore"):
            index = old_log_q + np.log(np.expm1(new_log_q - old_log_q) / gap)
        u = (index - index_centre(self.before.values)) / self.before.values["sigma_alpha"]
        return u[(bounds[:-1] < u) & (u < bounds[1:])]

    @cached_property
    def mwtp(self) -> Array:
        """Each type's annual MWTP for one unit of g, (H,), at its first home."""
        return self._mwtp_at(self.before.goods[self.origin], self.before.prices[self.origin])

    def _mwtp_at(self, goods: Array, prices: Array) -> Array:
        mwtp = self.preferences.finite_mwtp(self.households.index, self.households.income, goods, prices)
        return mwtp if self._tilt is None else mwtp * self._tilt

    def _mean_mwtp(self, mwtp: Array, groups: Groups) -> Array:
        """Mean MWTP by group. It is missing where the very rich make up 1% of it, as they can at a low nu."""
        mean = groups.mean(mwtp)
        from_far_tail = groups.mean(np.where(self.households.z > FAR_TAIL, mwtp, 0))
        return np.where(from_far_tail < 0.01 * mean, mean, np.nan)

    def amenity_mwtp(self, goods_per_unit: dict[str, Any], group: Array, size: int) -> dict[str, Array]:
        """Mean and median MWTP by group, for amenities that add these amounts, each (J,), to each community's g."""
        groups, columns = Groups(self.households.weight, group, size), {}
        for amenity, gain in goods_per_unit.items():
            sign = -1 if gain.sum() < 0 else 1
            mwtp = self.mwtp * np.abs(gain)[self.origin]
            columns[f"mwtp_{amenity}"] = sign * self._mean_mwtp(mwtp, groups) if gain.any() else np.zeros(size)
            columns[f"mwtp_{amenity}_median"] = sign * groups.medians(mwtp)[0]
        return columns

    def means(self, group: Array, size: int) -> dict[str, Array]:
        """Mean wtp_pe and wtp_ge, each (size,). `group` gives each type's group, from 0 to size - 1."""
        return {name: Groups(self.households.weight, group, size).mean_wtp(wtp) for name, wtp in self.wtp.items()}

    def mean_by_origin(self, measure: str) -> Array:
        """One measure's mean, (J,), by where households lived at first. The other is not computed."""
        return Groups(self.households.weight, self.origin, len(self.before.names)).mean_wtp(self.wtp_by(measure))

    def summary(self, group: Array, size: int) -> pd.DataFrame:
        """Every measure, with a row for each of `size` groups. `group` gives each household type's, (H,).

        Returns
        -------
        DataFrame
            Means for each household, with money a year, in these columns:

            - wtp_pe and wtp_ge, each with its median, the share with a loss that no income makes up for
              (_share_uncompensable), and the share who would pay all of their income (_share_all_income);
            - mwtp_g and its median, for one unit of g at the first home, and mwtp_g_after at the new one;
            - g_change and price_change, as proportions, from the first home to the new one;
            - rent_change, which the first home's owner gains, and wtp_ge_owners, which adds it to wtp_ge;
            - share_losing as renters, share_losing_owners and share_moving;
            - share_of_households, income, and wtp_ge_over_income, which is a ratio of means.
        """
        types, origin, destination = self.households, self.origin, self.destination
        groups = Groups(types.weight, group, size)
        table: dict[str, Array] = {"share_of_households": groups.totals}
        *wtp_medians, mwtp_median = groups.medians(*self.wtp.values(), self.mwtp)
        for (name, wtp), median in zip(self.wtp.items(), wtp_medians):
            table[name] = groups.mean_wtp(wtp)
            table[f"{name}_statistic"] = np.full(size, "mean")
            table[f"{name}_median"] = median
            table[f"{name}_share_uncompensable"] = groups.mean(np.isinf(wtp))
            table[f"{name}_share_all_income"] = groups.mean(wtp >= types.income)
        mwtp_after = self._mwtp_at(self.after.goods[destination], self.after.prices[destination])
        table |= {
            "mwtp_g": self._mean_mwtp(self.mwtp, groups),
            "mwtp_statistic": table["wtp_pe_statistic"],
            "mwtp_g_median": mwtp_median,
            "mwtp_g_after": self._mean_mwtp(mwtp_after, groups),
        }

        wtp = self.wtp["wtp_ge"]
        first_prices = self.before.prices[origin]
        owner_gain = self.landlord_gain_per_unit[origin] * self.preferences.housing(first_prices, types.income)
        rounding = 1e-9 * types.income
        outcomes = {
            "income": types.income,
            "g_change": self.after.goods[destination] / self.before.goods[origin] - 1,
            "price_change": self.after.prices[destination] / first_prices - 1,
            "rent_change": owner_gain,
            "share_losing": wtp < -rounding,
            "share_losing_owners": wtp + owner_gain < -rounding,
            "share_moving": origin != destination,
        }
        table |= {name: groups.mean(outcome) for name, outcome in outcomes.items()}
        table["wtp_ge_owners"] = table["wtp_ge"] + table["rent_change"]
        table["wtp_ge_over_income"] = table["wtp_ge"] / table["income"]
        return pd.DataFrame(table)

    def top_share(self, measure: str = "wtp_pe") -> float:
        """The share of mean WTP, by one `measure`, that comes from the households in the highest-priced places."""
        return share_from_top(self.wtp[measure], self.households.weight, self.households.u)

    def moves(self) -> pd.DataFrame:
        """Who moves where: a row for each origin and destination, which may be the same community.

        Its columns are share_of_origin, the destination's price_after and g_after, and mean wtp_pe and wtp_ge.
        """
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
