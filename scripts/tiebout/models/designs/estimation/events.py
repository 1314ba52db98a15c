"""A yes-or-no exposure that starts once, at dates that may differ (docs/designs.md, "Changes over time").

Two-way effects alone would use places that are already exposed as controls for later ones. So each starting date gets
its own effect in each later period, as in Wooldridge (2021), and the slope is their mean over the exposed sales.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from tiebout.errors import ModelError
from tiebout.inference.estimates import Estimates
from tiebout.models.designs.estimation.sample import Sample
from tiebout.numerics.arrays import Array

MOST_CELLS = 300
LEADS = 4  # the periods before the start that are tested. Earlier ones are the base


def starting_dates(exposed: Array, period: Array, places: list[Array]) -> Array | None:
    """When each sale's place was first seen exposed, (N,), which is infinite if it never was.

    `places` has codes for each kind of place. The largest unit within which exposure starts once and never ends gives
    the date, since a single house is seldom sold just then. None if there is no such unit.
    """
    if not np.isin(exposed, (0, 1)).all():
        return None
    finest = pd.DataFrame(np.column_stack(places)).groupby(list(range(len(places)))).ngroup().to_numpy()
    is_reached = np.bincount(finest, exposed)[finest] > 0  # as the near houses of a tract are, and the far ones are not
    units = [is_reached, *places, *(2 * codes + is_reached for codes in places), finest]
    for unit in sorted(units, key=lambda codes: len(np.unique(codes))):
        start = pd.Series(np.where(exposed == 1, period, np.inf)).groupby(unit).transform("min").to_numpy()
        if np.array_equal(period >= start, exposed == 1):
            return start
    return None


def comparable(exposed: Array, effects: list[Array]) -> Array:
    """True of the sales that have some unexposed sale in their period, and some in their place."""
    kept = np.ones(len(exposed), bool)
    for codes in effects:
        kept &= np.bincount(codes, exposed == 0)[codes] > 0
    return kept


@dataclass(frozen=True)
class Events:
    """A `sample` of N sales, with each one's `period` and the `start` of its place's exposure."""

    sample: Sample
    period: Array
    start: Array

    def effects(self) -> tuple[Estimates, list[tuple]]:
        """The mean effect on log price, and for each count of periods since the start: that count and a `Slope`."""
        sample, exposed = self.sample, self.sample.amenity == 1
        cells, cell = np.unique(np.column_stack([self.start, self.period])[exposed], axis=0, return_inverse=True)
        cell = cell.ravel()  # NumPy 2.0.0 gives a column
        if not len(cells):
            raise ModelError("No exposed sale has an unexposed one to be compared with, in its place and its period.")
        if len(cells) > MOST_CELLS:
            raise ModelError(
                f"The exposure has {len(cells):,} pairs of starting date and period, over the limit of {MOST_CELLS}. "
                "Use a coarser period, such as the year."
            )
        dummies = np.zeros((len(exposed), len(cells)), np.int8)
        dummies[np.flatnonzero(exposed), cell] = 1
        fit = sample.design.regress(sample.log_price, dummies)
        mass = np.bincount(cell, sample.design.row_weights[exposed])

        # A date that few clusters share fits their own shocks, and so hides them from its error. A regression that
        # pools the dates does not, so the larger of the two errors is used.
        since = cells[:, 1] - cells[:, 0]
        lags = np.unique(since)
        lag_of_cell = (since[:, None] == lags).astype(np.int8)
        pooled = fit if len(lags) == len(cells) else sample.design.regress(sample.log_price, dummies @ lag_of_cell)
        cluster = sample.clusters[exposed]

        def mean_over(chosen: Array) -> Estimates:
            shares = mass * chosen / mass[chosen].sum()
            pooled_shares = shares if pooled is fit else shares @ lag_of_cell
            variance = max(shares @ fit.covariance @ shares, pooled_shares @ pooled.covariance @ pooled_shares)
            value = np.array([shares @ fit.values])
            mean = Estimates(["mean"], value, np.array([[variance]]), fit.degrees_of_freedom[:1], fit.errors)
            return mean.resting_on(len(np.unique(cluster[chosen[cell]])))

        return mean_over(since >= 0), [(count, mean_over(since == count).slope()) for count in lags]

    def earlier_trends(self) -> tuple[float, list[tuple]] | None:
        """Test, on the unexposed sales alone, whether prices moved before the start.

        Returns the p-value, and the leads as `effects` gives the lags. None if no place was seen twice beforehand.
        """
        unexposed = self.sample.amenity == 0
        sample, since = self.sample.only(unexposed), (self.period - self.start)[unexposed]
        leads = np.unique(since[np.isfinite(since)])[1:][-LEADS:]  # the earliest is always part of the base
        while len(leads):
            try:
                fit = sample.design.regress(sample.log_price, since[:, None] == leads)
            except ModelError:
                leads = leads[1:]
            else:
                found = fit.resting_on(min(len(np.unique(sample.clusters[since == lead])) for lead in leads))
                return found.p_value(), [(lead, found.slope(position)) for position, lead in enumerate(leads)]
        return None
