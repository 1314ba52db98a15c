"""Demand for each community's housing, from only the options that could be chosen in a given range of prices."""

import numpy as np

from tiebout.moving import kernels
from tiebout.moving.households import Options
from tiebout.numerics.arrays import Array


class Demand:
    """The housing demand, in units of y^nu, of households who choose among their shortlisted communities.

    `household` and `place` list the shortlisted pairs.

    Parameters
    ----------
    options, rows
        Every household's options, and the households to use. In a sample, a community's rows stand for all of its own.
    band : (J,)
        The width in q of the band of near indifference, by home.
    low, high : (J,)
        The range of q in which this demand is valid.
    capacity
        A guess at the number of pairs. If it is too small, they are listed twice.
    """

    def __init__(self, options: Options, rows: Array, band: Array, low: Array, high: Array, capacity: int) -> None:
        communities = len(band)
        lengths, self.place = _shortlists(options, rows, band, low, high, capacity)
        self.household = np.repeat(rows, lengths)
        home = options.home[self.household]
        stays = self.place == home
        by_community = options.slope.shape[1] > 1
        size_away = options.size[self.household, self.place if by_community else 0]
        size = np.where(stays, options.home_size[self.household], size_away)
        if len(rows) < len(options.home):
            sampled = np.bincount(options.home[rows], options.home_size[rows], communities)
            everyone = np.bincount(options.home, options.home_size, communities)
            size *= (everyone / np.maximum(sampled, 1e-300))[home]

        # A household with one option adds a constant to demand, so only the others need choose at each q.
        has_choice = lengths > 1
        undecided = np.repeat(has_choice, lengths)
        self._undecided = undecided
        self._decided_demand = np.bincount(self.place[~undecided], size[~undecided], communities).astype(float)
        household, place = self.household[undecided], self.place[undecided]
        ends = np.cumsum(lengths[has_choice])
        base = options.base[household, place]
        slope = np.where(stays[undecided], 1.0, options.slope[household, place if by_community else 0])
        own_band = band[options.home[rows[has_choice]]]
        self._lists = ends, place, base, slope, size[undecided], own_band
        self._shares = np.empty(len(household))

    def at(self, q: Array, *, with_slopes: bool = False) -> tuple[Array, Array]:
        """The J demands at `q`, and their J by J derivatives in q, which are empty unless `with_slopes`."""
        demand = self._decided_demand.copy()
        slopes = np.zeros((len(q), len(q)) if with_slopes else (0, 0))
        kernels.choose(*self._lists, q, self._shares, demand, slopes)
        return demand, slopes

    def shares(self, q: Array) -> Array:
        """The share of each `household` that goes to each `place`."""
        self.at(q)
        shares = np.ones(len(self.place))
        shares[self._undecided] = self._shares
        return shares


def _shortlists(
    options: Options, rows: Array, band: Array, low: Array, high: Array, capacity: int
) -> tuple[Array, Array]:
    """How many communities each of `rows` might choose, and those communities, one household after another."""
    ends = np.empty(len(rows), np.int64)
    arguments = options.base, options.slope, options.home, rows, band, low, high, ends
    places = np.empty(capacity, np.int32)
    total = kernels.shortlist(*arguments, places)
    if total > capacity:
        places = np.empty(total, np.int32)
        kernels.shortlist(*arguments, places)
    return np.diff(ends, prepend=0), places[:total]
