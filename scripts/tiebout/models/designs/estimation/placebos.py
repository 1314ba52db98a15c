"""The error of an effect that rests on a handful of exposed clusters, whose own scatter cannot show it.

It comes from effects that must be zero: in places that were never exposed, or else between dates before the start.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.optimize import nnls

from tiebout.inference.cells import CellRegression
from tiebout.models.designs.estimation.sample import Sample, count_distinct, crossed
from tiebout.models.designs.estimation.timing import Timing
from tiebout.numerics.arrays import Array

FEW_EXPOSED = 5
FEWEST_PLACES, FEWEST_STEPS = 10, 2
SAME_CONSTANT = 1e-5
# How a place's price may stray from the rest: by its sales' noise, by a shock in each period, and by a random walk.
_MIXTURES = [(*passing, walk) for passing, walk in product([(1, 0), (1, 1), (0, 1)], [0, 1, 3, 10, 30, 100])]


class Spread(NamedTuple):
    variance: float
    degrees_of_freedom: float
    name: str


@dataclass(frozen=True)
class Placebos:
    sample: Sample
    period: Array
    timing: Timing
    ring: Array

    def widened(self, rows: Array, clustered: float, independent: float) -> Spread:
        """For the mean effect over some exposed `rows`, given its variance by clusters and by independent sales.

        With one exposed cluster and no placebo, there is none to be had.
        """
        count = count_distinct(self.sample.clusters[rows])
        found = self._by_places(rows) or self._by_dates(rows)
        # The exposed clusters' scores add up to zero, so they have a degree of freedom less than there are of them.
        own = clustered * count / (count - 1) if count > 1 and self.sample.errors.cluster_count() > count else clustered
        if found is None:
            return (
                Spread(own, count - 1, "")
                if count > 1
                else Spread(np.nan, 1, "not known, as one cluster is exposed and no placebo can be had")
            )
        variance = max(found.variance / self.timing.step**2, independent, own if count > 1 else 0)
        return Spread(
            variance,
            found.degrees_of_freedom,
            f"from placebo {found.name}, as {count} cluster(s) of {self.sample.errors.by} are exposed",
        )

    def _exposed_shares(self, rows: Array) -> pd.DataFrame:
        """The share of the `rows` in each cluster and period, and their cluster's start."""
        weights = self.sample.design.row_weights[rows]
        table = {"cluster": self.sample.clusters[rows], "period": self.period[rows], "start": self.timing.start[rows]}
        return pd.DataFrame(table).assign(share=weights / weights.sum())

    def _by_places(self, rows: Array) -> Spread | None:
        """Give each unexposed cluster an exposed one's start (Conley and Taber 2011).

        A smaller cluster's placebo is noisier, so the variance is fitted to their sizes (Ferman and Pinto 2019).
        """
        clusters, is_reached = self.sample.clusters, np.isfinite(self.timing.start)
        never = np.bincount(clusters, is_reached)[clusters] == 0
        if count_distinct(clusters[never]) < FEWEST_PLACES:
            return None
        others, period = self.sample.only(never), self.period[never]
        place = pd.factorize(others.clusters)[0]
        alike = np.isin(self.ring[never], self.ring[rows]) & np.isin(others.group, self.sample.group[rows])
        variance, shared, counts = 0.0, 0.0, []
        for cluster, own in self._exposed_shares(rows).groupby("cluster"):
            after = period >= own["start"].min()
            noise = _noise(place[alike], after[alike])
            if np.isfinite(noise).sum() < FEWEST_PLACES:
                return None
            fit = CellRegression(others.design, others.log_price, np.where(after & alike, place, -1))
            squares = _squared_deviations(fit, np.flatnonzero(np.isfinite(noise)))
            if len(squares) < FEWEST_PLACES:
                return None
            mine = (clusters == cluster) & is_reached & (rows | ~self.timing.exposed)
            fitted = nnls(np.column_stack([np.ones(len(squares)), noise[squares.index]]), squares)[0]
            at_own_size = fitted @ [1, _noise(np.zeros(mine.sum(), int), rows[mine])[0]]
            variance += own["share"].sum() ** 2 * max(np.nan_to_num(at_own_size, posinf=0), squares.mean() / 2)
            shared += own["share"].sum() * squares.mean() / len(squares)  # the controls' own mean is noisy too
            counts.append(len(squares))
        return Spread(variance + shared, min(counts) - 2, "places")

    @cached_property
    def _paths(self) -> pd.DataFrame:
        """Before its start, each exposed cluster's log price against the rest in each period, less a constant."""
        before = ~self.timing.exposed
        sample, is_reached = self.sample.only(before), np.isfinite(self.timing.start[before])
        table = pd.DataFrame({"cluster": sample.clusters, "period": self.period[before]})[is_reached]
        cell = np.full(len(is_reached), -1)
        cell[is_reached] = crossed(table["cluster"].to_numpy(), pd.factorize(table["period"])[0])
        fit = CellRegression(sample.design, sample.log_price, cell)
        paths = table.groupby(cell[is_reached]).agg(
            cluster=("cluster", "first"), period=("period", "first"), sales=("period", "size")
        )
        # Only those periods can be compared whose cells are unidentified by the same constant.
        unseen = pd.Series(fit.unseen)
        is_comparable = (unseen - unseen.groupby(paths["cluster"]).transform("median")).abs() < SAME_CONSTANT
        return paths.assign(gap=fit.values)[is_comparable].sort_values("period")

    def _by_dates(self, rows: Array) -> Spread | None:
        """Carry forward how far the exposed places strayed between earlier dates.

        A few dates cannot tell a passing shock from a lasting one, so each mixture counts by its likelihood.
        """
        paths = dict(list(self._paths.groupby("cluster")))
        steps = sum(len(path) - 1 for path in paths.values())
        if steps < FEWEST_STEPS:
            return None
        squares, log_determinants, spreads = np.zeros((3, len(_MIXTURES)))
        for path in paths.values():
            differences, moves = np.diff(np.eye(len(path)), axis=0), np.diff(path["gap"])
            covariances = differences @ self._covariances(path) @ differences.T
            squares += np.linalg.solve(covariances, moves[:, None])[:, :, 0] @ moves
            log_determinants += np.linalg.slogdet(covariances)[1]
        after = self._exposed_shares(rows).groupby(["cluster", "period"])["share"].agg(share="sum", sales="size")
        for cluster, own in after.reset_index().groupby("cluster"):
            path = paths.get(cluster, self._paths[:0])
            both = pd.concat([path.assign(share=-own["share"].sum() * path["sales"] / path["sales"].sum()), own])
            spreads += self._covariances(both) @ both["share"].to_numpy() @ both["share"].to_numpy()
        likelihoods = -(steps * np.log(squares + 1e-300) + log_determinants) / 2
        variance = np.average(squares / steps * spreads, weights=np.exp(likelihoods - likelihoods.max()))
        return Spread(variance, steps, "dates")

    def _covariances(self, path: pd.DataFrame) -> Array:
        """Those of a place's gaps in its T periods, under each of M mixtures, (M, T, T)."""
        time = ((path["period"] - self.period.min()) / np.ptp(self.period)).to_numpy()
        noise = np.diag(self._paths["sales"].mean() / path["sales"].to_numpy())
        return np.tensordot(_MIXTURES, [noise, np.eye(len(path)), np.minimum.outer(time, time)], 1)


def _squared_deviations(fit: CellRegression, cells: Array) -> pd.Series:
    """Each cell's from the mean of those that are unidentified by the same constant, if there are any others."""
    unseen = pd.Series(fit.unseen[cells], cells).sort_values()
    effects = pd.Series(fit.values[unseen.index], unseen.index)
    alike = effects.groupby((unseen.diff() > SAME_CONSTANT).cumsum())
    count = alike.transform("size")
    return ((effects - alike.transform("mean")) ** 2 * count / (count - 1))[count > 1]


def _noise(place: Array, after: Array) -> Array:
    """For each place, the variance of a difference between means before and after, if each sale's is one."""
    with np.errstate(divide="ignore"):
        return 1 / np.bincount(place, after) + 1 / np.bincount(place, ~after)
