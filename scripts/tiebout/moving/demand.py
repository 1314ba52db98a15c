"""Demand for each community's housing, from only the options that could be chosen in a given range of prices."""

import numpy as np

from tiebout.moving import kernels
from tiebout.moving.households import Options
from tiebout.numerics.arrays import Array


class Demand:
    """Of the households in `rows`, for q from `low` to `high`. `band` is by home. Demand is in units of y^nu.

    If `rows` is a sample, each community's stand for all of its households.
    """

    def __init__(self, options: Options, rows: Array, band: Array, low: Array, high: Array, room: int) -> None:
        count, ends = len(band), np.empty(len(rows), np.int64)
        arguments = options.base, options.slope, options.home, rows, band, low, high, ends
        places = np.empty(room, np.int32)
        if (total := kernels.shortlist(*arguments, places)) > room:
            places = np.empty(total, np.int32)
            kernels.shortlist(*arguments, places)
        lengths = np.diff(ends, prepend=0)
        self.household, self.place = np.repeat(rows, lengths), places[:total]
        home = options.home[self.household]
        stays, column = self.place == home, self.place if options.slope.shape[1] > 1 else 0
        size = np.where(stays, options.home_size[self.household], options.size[self.household, column])
        if len(rows) < len(options.home):
            sampled = np.bincount(options.home[rows], options.home_size[rows], count)
            size *= (np.bincount(options.home, options.home_size, count) / np.maximum(sampled, 1e-300))[home]
        self._torn = torn = np.repeat(lengths > 1, lengths)
        self._decided = np.bincount(self.place[~torn], size[~torn], count).astype(float)
        who, where = self.household[torn], self.place[torn]
        slope = np.where(stays[torn], 1.0, options.slope[who, where if options.slope.shape[1] > 1 else 0])
        own_band = band[options.home[rows[lengths > 1]]]
        self._lists = np.cumsum(lengths[lengths > 1]), where, options.base[who, where], slope, size[torn], own_band
        self._shares = np.empty(len(who))

    def at(self, q: Array, *, with_slopes: bool = False) -> tuple[Array, Array]:
        """Demand, and its derivatives in q if they are wanted."""
        demand, slopes = self._decided.copy(), np.zeros((len(q), len(q)) if with_slopes else (0, 0))
        kernels.choose(*self._lists, q, self._shares, demand, slopes)
        return demand, slopes

    def shares(self, q: Array) -> Array:
        """The share of each `household` that goes to each `place`."""
        self.at(q)
        shares = np.ones(len(self.place))
        shares[self._torn] = self._shares
        return shares
