"""Standard errors that allow for more than one set of clusters: two of them, or nearness in space."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd
from scipy.sparse import coo_array
from scipy.spatial import KDTree

from tiebout.inference.covariances import Robust
from tiebout.numerics.arrays import Array, group_sums

MOST_EXACT_POINTS = 5000
CELLS_A_RADIUS = 8  # beyond that many points, those in one small cube count as one


def _usable(meat: Array, narrower: Array) -> Array:
    """These sums can give a negative variance in a small sample. A `narrower` kind of clustering then stands in."""
    return meat if (meat.diagonal() > 0).all() else narrower


@dataclass(frozen=True)
class TwoWay(Robust):
    """Rows may be correlated if they share a cluster of either set (Cameron, Gelbach and Miller 2011)."""

    second: Robust = field(default_factory=Robust)

    @property
    def _first(self) -> Robust:
        return Robust(self.clusters, self.by)

    def __str__(self) -> str:
        return f"clustered by {self.by} and by {self.second.by}"

    def rows(self, kept: Array) -> Self:
        return replace(super().rows(kept), second=self.second.rows(kept))

    def cluster_count(self) -> int:
        return min(self._first.cluster_count(), self.second.cluster_count())

    def nests(self, codes: Array) -> bool:
        return self._first.nests(codes) or self.second.nests(codes)

    def _meat(self, scores: Array) -> Array:
        both = pd.factorize(np.asarray(self.clusters, np.int64) * 2**32 + np.asarray(self.second.clusters))[0]
        first, second = self._first._meat(scores), self.second._meat(scores)
        return _usable(first + second - Robust(both)._meat(scores), max(first, second, key=np.trace))


@dataclass(frozen=True)
class Conley(Robust):
    """Rows may be correlated if they are within a `radius` in metres, at any dates (Conley 1999, a uniform kernel).

    `points` (N, 3) are their places in metres. The `clusters` are squares of twice that radius, which only count how
    many independent areas there are.
    """

    points: Array = field(default_factory=lambda: np.empty((0, 3)))
    radius: float = 0.0

    @classmethod
    def within(cls, radius: float, points: Array) -> Self:
        centred = points - points.mean(axis=0)
        flat = centred @ np.linalg.eigh(centred.T @ centred)[1][:, 1:]
        return cls(_cells(flat, 2 * radius), f"areas {2 * radius / 1000:g} km wide", points, radius)

    def __str__(self) -> str:
        return f"Conley's, within {self.radius / 1000:g} km"

    def rows(self, kept: Array) -> Self:
        return replace(super().rows(kept), points=self.points[kept])

    def nests(self, codes: Array) -> bool:
        """An effect within one point, such as a house's, uses no degrees of freedom, as one within a cluster does."""
        return Robust(self._neighbours[0]).nests(codes)

    @cached_property
    def _neighbours(self) -> tuple[Array, coo_array]:
        """Each row's point, and a matrix with a one for each pair of near points."""
        point = _cells(self.points, 0.01)
        if point.max() >= MOST_EXACT_POINTS:
            point = _cells(self.points, self.radius / CELLS_A_RADIUS)
        count = point.max() + 1
        centres = group_sums(self.points, point, count) / np.bincount(point)[:, None]
        pairs = KDTree(centres).query_pairs(self.radius, output_type="ndarray")
        return point, coo_array((np.ones(len(pairs)), tuple(pairs.T)), (count, count))

    def _meat(self, scores: Array) -> Array:
        point, pairs = self._neighbours
        sums = group_sums(scores, point, pairs.shape[0])
        between = sums.T @ (pairs @ sums)
        return _usable(sums.T @ sums + between + between.T, super()._meat(scores))


def _cells(points: Array, side: float) -> Array:
    corners = pd.DataFrame(np.floor(points / side))
    return corners.groupby(list(corners), sort=False).ngroup().to_numpy()
