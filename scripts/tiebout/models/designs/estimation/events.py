"""An exposure that starts once, at dates that may differ (docs/methods/panel.md).

Two-way effects alone would use places that are already exposed as controls for later ones. So each starting date gets
its own effect in each later period, as in Wooldridge (2021), and the slope is their mean over the exposed sales.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from tiebout.errors import ModelError
from tiebout.inference.cells import CellRegression
from tiebout.inference.covariances import Robust
from tiebout.inference.estimates import Estimates, Slope
from tiebout.models.designs.estimation.placebos import FEW_EXPOSED, Placebos
from tiebout.models.designs.estimation.sample import Sample, codes, count_distinct, crossed
from tiebout.models.designs.estimation.timing import Timing
from tiebout.numerics.arrays import Array

MOST_POINTS = 40  # with more periods after the start, each point of the event study takes several
NO_COMPARISON = (
    "No exposed sale has an unexposed one to be compared with, in its place and its period. So the exposure does not "
    "vary once the effects and the controls are held fixed."
)


def cells_of(chosen: Array, *keys: Array) -> Array:
    """A code for each combination of the `keys` among the `chosen` rows, and -1 for the others."""
    cell = np.full(len(chosen), -1)
    cell[chosen] = crossed(*(codes(pd.Series(key[chosen])) for key in keys))
    return cell


@dataclass(frozen=True)
class Events:
    """A `sample` of N sales, each with its `period`, `ring` and `cell`, and the `full` regression on those cells."""

    sample: Sample
    period: Array
    timing: Timing
    ring: Array
    ring_names: list[str]
    cell: Array
    full: CellRegression

    @classmethod
    def identified(cls, sample: Sample, period: Array, timing: Timing, ring: Array, ring_names: list[str]) -> "Events":
        """Without the exposed sales whose own effect the data cannot give."""
        while timing.exposed.any():
            cell = cells_of(timing.exposed, timing.start, period, ring, sample.group)
            full = CellRegression(sample.design, sample.log_price, cell)
            kept = np.append(full.is_identified(), True)[cell]
            if kept.all():
                return cls(sample, period, timing, ring, ring_names, cell, full)
            sample, period, timing, ring = sample.only(kept), period[kept], timing.only(kept), ring[kept]
        raise ModelError(NO_COMPARISON)

    @cached_property
    def lag(self) -> Array:
        """The periods since each exposed sale's start, or the first of them that its point takes."""
        since = np.where(self.timing.exposed, self.period - self.timing.start, 0)
        count = count_distinct(since)
        if count <= MOST_POINTS:
            return since
        width = next(width for width in (2, 3, 6, 12, np.ceil(since.max() / 24)) if since.max() / width <= 24)
        return since // width * width

    def _pooled(self, *keys: Array) -> tuple[Array, CellRegression]:
        cell = cells_of(self.timing.exposed, self.lag, self.ring, *keys)
        is_full = cell.max() == self.cell.max()
        return (
            (self.cell, self.full)
            if is_full
            else (cell, CellRegression(self.sample.design, self.sample.log_price, cell))
        )

    @cached_property
    def pooled(self) -> tuple[Array, CellRegression]:
        """A date or group that few clusters share fits their own shocks and hides them, which this does not."""
        return self._pooled()

    @cached_property
    def pooled_by_group(self) -> tuple[Array, CellRegression]:
        return self._pooled(self.sample.group)

    def _shares(self, cell: Array, parts: list[Array]) -> Array:
        """For each part of the exposed sales, each cell's share in it, over the step in the amenity."""
        weights = self.sample.design.row_weights
        mass = np.array([np.bincount(cell[rows], weights[rows], cell.max() + 1) for rows in parts])
        return mass / mass.sum(axis=1, keepdims=True) / self.timing.step

    def exposed_clusters(self, rows: Array | None = None) -> int:
        return count_distinct(self.sample.clusters[self.timing.exposed if rows is None else rows])

    @cached_property
    def _parts(self) -> dict[str, Array]:
        """All the exposed sales, then those of each of several rings, and of each group."""
        exposed = self.timing.exposed
        rings = {name: self.ring == number for number, name in enumerate(self.ring_names) if len(self.ring_names) > 1}
        groups = {name: self.sample.group == number for number, name in enumerate(self.sample.group_names)}
        return {
            name: rows & exposed for name, rows in ({"": exposed} | rings | groups).items() if (rows & exposed).any()
        }

    @cached_property
    def loadings(self) -> Array:
        """The (N, K) weights that turn log prices into the slopes."""
        return self.full.loadings(self._shares(self.cell, list(self._parts.values())))

    def values(self) -> Array:
        return self._shares(self.cell, list(self._parts.values())) @ self.full.values

    def slopes(self) -> Estimates:
        """The mean effect of each part. Its error is the larger of the two regressions', or else the placebos'."""
        parts, errors = list(self._parts.values()), self.sample.errors
        covariance = self.full.covariance(self.loadings)
        variances = np.maximum(covariance.diagonal(), self._pooled_variances(parts))
        counts = np.array([self.exposed_clusters(rows) for rows in parts])
        left = np.minimum(errors.degrees_of_freedom(len(self.cell), self.full.parameter_count), counts - 1.0)
        name, placebos = str(errors), Placebos(self.sample, self.period, self.timing, self.ring)
        for number in np.flatnonzero(counts <= FEW_EXPOSED) if errors.clusters is not None else ():
            independent = self.full.covariance(self.loadings[:, [number]], Robust()).item()
            variances[number], left[number], how = placebos.widened(parts[number], variances[number], independent)
            name = how if number == 0 and how else name
        spread = np.sqrt(covariance.diagonal().clip(1e-300))
        correlation = np.where(np.eye(len(parts)), 1, covariance / np.outer(spread, spread))
        sizes = np.sqrt(variances)
        return Estimates(list(self._parts), self.values(), correlation * np.outer(sizes, sizes), left.clip(1), name)

    def _pooled_variances(self, parts: list[Array]) -> Array:
        found = []
        for rows in parts:
            is_group = self.sample.group_names and count_distinct(self.sample.group[rows]) == 1
            cell, fit = self.pooled_by_group if is_group else self.pooled
            found.append(fit.covariance(fit.loadings(self._shares(cell, [rows]))).item())
        return np.array(found)

    def points(self) -> list[tuple[float, Slope]]:
        """The effect by periods since the start. One that rests on a single cluster has no error."""
        lags = np.unique(self.lag[self.timing.exposed])
        parts = [self.timing.exposed & (self.lag == lag) for lag in lags]
        values, errors = self._shares(self.cell, parts) @ self.full.values, np.sqrt(self._pooled_variances(parts))
        most = self.sample.errors.degrees_of_freedom(len(self.cell), self.full.parameter_count)
        counts = [self.exposed_clusters(rows) for rows in parts]
        return [
            (lag, Slope.of(value, error if count > 1 else np.nan, max(min(count - 1, most), 1)))
            for lag, value, error, count in zip(lags, values, errors, counts)
        ]

    def effective_clusters(self) -> float:
        """The number of equal clusters that would bear on the slope as evenly as the exposed ones do."""
        is_reached = np.isfinite(self.timing.start)
        by_cluster = np.bincount(
            self.sample.clusters, self.loadings[:, 0] ** 2 / self.sample.design.row_weights * is_reached
        )
        return float(by_cluster.sum() ** 2 / (by_cluster @ by_cluster))

    def r_squared(self) -> float:
        weights, log_price = self.sample.design.row_weights, self.sample.log_price
        centred = log_price - np.average(log_price, weights=weights)
        return float(1 - weights @ self.full.residuals**2 / (weights @ centred**2))
