"""Means and medians over groups of weighted households, and how few of them make up a mean.

Some households may have a loss that no income makes up for.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tiebout.numerics.arrays import Array, members, weighted_quantiles
from tiebout.warnings import ResultWarning, warn

# A lognormal tail always holds some household whose loss has no finite compensation. Below this share of a group
# they are left out of its mean; above it the mean is minus infinity.
NEGLIGIBLE_SHARE = 1e-6
TOP_SHARE = 0.05  # the share of households that count as living in the highest-priced places
CONCENTRATION_LIMIT = 0.4  # a warning is given if they make up more than this share of mean WTP


@dataclass(frozen=True)
class Groups:
    """H weighted households, sorted into `size` groups.

    `weight` and `code` have shape (H,), and `code` numbers the groups from zero. The methods take outcomes of shape
    (H,) and give one value for each group. An empty group's means and medians are missing.
    """

    weight: Array
    code: Array
    size: int

    @cached_property
    def totals(self) -> Array:
        return np.bincount(self.code, self.weight, self.size)

    def mean(self, outcome: Array) -> Array:
        """The weighted mean in each group. Of a true-or-false outcome, this is a share."""
        return np.bincount(self.code, self.weight * outcome, self.size) / np.where(self.totals > 0, self.totals, np.nan)

    def mean_wtp(self, wtp: Array) -> Array:
        """Mean WTP in each group, or minus infinity if more than a negligible share cannot be compensated."""
        finite = np.isfinite(wtp)
        if finite.all():
            return self.mean(wtp)
        share_uncompensable = self.mean(~finite)
        return np.where(share_uncompensable > NEGLIGIBLE_SHARE, -np.inf, self.mean(np.where(finite, wtp, 0.0)))

    def medians(self, *outcomes: Array) -> Array:
        """Weighted medians, with a row for each outcome and a column for each group."""
        medians = np.full((len(outcomes), self.size), np.nan)
        # Interpolation needs finite values, so a huge loss stands in for minus infinity until the end.
        for group, rows in enumerate(members(self.code, self.size)):
            if (weight := self.weight[rows]).any():
                medians[:, group] = [weighted_quantiles(row[rows].clip(-1e300), weight, 0.5) for row in outcomes]
        return np.where(medians < -1e200, -np.inf, medians)


def share_from_top(wtp: Array, weights: Array, price: Array) -> float:
    """The share of total WTP that comes from the 5% of households who rank highest in `price`.

    Each array has one entry for each household, or each community. Losses count by their size, and infinite ones not
    at all. The share is missing if all WTP is zero.
    """
    order = np.argsort(-price, kind="stable")
    finite_wtp = np.where(np.isfinite(wtp), wtp, 0)
    sizes = (np.abs(finite_wtp) * weights)[order]
    cumulative_weight = np.cumsum(np.append(0, weights[order]))
    cumulative_wtp = np.cumsum(np.append(0, sizes))
    if not cumulative_wtp[-1]:
        return np.nan
    from_top = np.interp(TOP_SHARE * cumulative_weight[-1], cumulative_weight, cumulative_wtp)
    return float(from_top / cumulative_wtp[-1])


def concentration_warnings(share: float) -> list[ResultWarning]:
    """Warn if `share`, from `share_from_top`, shows that a few households drive the mean."""
    text = f"The {TOP_SHARE:.0%} of households in the highest-priced places make up {share:.0%} of mean WTP."
    return [warn("concentrated_wtp", "wtp", text)] if share > CONCENTRATION_LIMIT else []
