"""Means and medians over groups of weighted households, and how few of them make up a mean.

Some households may have a loss that no income makes up for.
"""

from typing import NamedTuple

import numpy as np

from tiebout.caveats import Caveat, serious
from tiebout.numerics.arrays import Array, members, weighted_quantiles

# A lognormal tail always holds some household whose loss has no finite compensation. Below this share of a group
# they are left out of its mean; above it the mean is minus infinity.
NEGLIGIBLE_SHARE = 1e-6


class Groups(NamedTuple):
    """Each household's weight and group, and the count of groups. An empty group's values are missing."""

    weight: Array
    code: Array
    size: int

    def totals(self) -> Array:
        return np.bincount(self.code, self.weight, self.size)

    def mean(self, outcome: Array) -> Array:
        totals = self.totals()
        return np.bincount(self.code, self.weight * outcome, self.size) / np.where(totals > 0, totals, np.nan)

    def mean_wtp(self, wtp: Array) -> Array:
        finite = np.isfinite(wtp)
        return np.where(self.mean(~finite) > NEGLIGIBLE_SHARE, -np.inf, self.mean(np.where(finite, wtp, 0.0)))

    def medians(self, *outcomes: Array) -> Array:
        """A row for each outcome."""
        medians, bounded = np.full((len(outcomes), self.size), np.nan), np.maximum(outcomes, -1e300)
        for group, rows in enumerate(members(self.code, self.size)):
            if self.weight[rows].any():
                medians[:, group] = [weighted_quantiles(row, self.weight[rows], 0.5) for row in bounded[:, rows]]
        return np.where(medians < -1e200, -np.inf, medians)


DEAREST, CONCENTRATED = 0.05, 0.4


def share_from_dearest(wtp: Array, weights: Array, dearness: Array) -> float:
    """The share of total WTP that comes from the dearest 5% of households. Losses count by their size."""
    order = np.argsort(-dearness, kind="stable")
    sizes = (np.abs(np.where(np.isfinite(wtp), wtp, 0)) * weights)[order]
    mass, total = np.cumsum(np.append(0, weights[order])), np.cumsum(np.append(0, sizes))
    return float(np.interp(DEAREST * mass[-1], mass, total) / total[-1]) if total[-1] else np.nan


def concentration_warnings(share: float) -> list[Caveat]:
    text = f"The dearest {DEAREST:.0%} of households make up {share:.0%} of mean WTP. Quote the median beside the mean."
    return [serious("concentrated_wtp", "wtp", text)] if share > CONCENTRATED else []
