"""What a policy does to households, given where they lived at first. Each keeps its taste for every dwelling.

Dwellings are lost at random where their number falls, and a new one is as open to everyone. A household's gain in
utility is then at most t with probability F(t) = 1 / (A + B exp(-t)), for any t that staying at home would not beat.
A sums the first probabilities of the dwellings that are lost or that gain at most t. B sums those of the rest and of
the new ones, each times exp(its gain).
"""

import numpy as np

from tiebout.numerics.arrays import Array


def _area_under(below: Array, above: Array, start: Array | float, end: Array) -> Array:
    """The integral of F from `start` to `end`, along which A is `below` and B is `above`."""
    step = (np.exp(end) - np.exp(start)) / (below * np.exp(start) + above)
    share = np.maximum(below * step, 1e-300)
    return step * np.log1p(share) / share


class FirstHomes:
    """K kinds of household with `choices` (K, C), when a dwelling's utility changes by `gains` (K, C).

    `growth` (C,) is each community's new number of dwellings, as a multiple of its old one.
    """

    def __init__(self, choices: Array, gains: Array, growth: Array) -> None:
        self.gains, self.kept = gains, np.minimum(growth, 1)
        self.order = np.argsort(gains, axis=1)
        self.steps = np.take_along_axis(gains, self.order, axis=1)
        masses = np.take_along_axis(choices * self.kept, self.order, axis=1)
        lost, new = choices @ (1 - self.kept), (choices * np.exp(gains)) @ (growth - self.kept)
        # A and B below the first step, and then after each: (K, C + 1).
        self.below = np.column_stack([lost, masses]).cumsum(axis=1)
        self.above = np.column_stack([masses * np.exp(self.steps), new])[:, ::-1].cumsum(axis=1)[:, ::-1]

    def mean_gains(self) -> Array:
        """The mean gain in utility by kind and first home, (K, C). A kind's own mean is the change in its log sum."""
        steps, below, above = self.steps, self.below, self.above
        between = np.diff(steps) - _area_under(below[:, 1:-1], above[:, 1:-1], steps[:, :-1], steps[:, 1:])
        beyond = np.log1p(above[:, -1] * np.exp(-steps[:, -1]))
        if_kept = steps + np.column_stack([between, beyond])[:, ::-1].cumsum(axis=1)[:, ::-1]
        if_lost = if_kept[:, 0] - _area_under(below[:, 0], above[:, 0], -np.inf, steps[:, 0])
        return self.kept * np.take_along_axis(if_kept, np.argsort(self.order), axis=1) + np.outer(
            if_lost, 1 - self.kept
        )

    def share_below(self, limits: Array) -> Array:
        """The share of each kind and first home whose gain is under these `limits`, (K, C)."""
        return self._at_most(limits) * (1 - self.kept * (self.gains >= limits))

    def share_moving(self) -> Array:
        """The share who leave their first dwelling, (K, C)."""
        return 1 - self.kept * self._at_most(self.gains)

    def _at_most(self, limits: Array) -> Array:
        places = np.array([np.searchsorted(steps, row) for steps, row in zip(self.steps, limits)])
        below, above = (np.take_along_axis(part, places, axis=1) for part in (self.below, self.above))
        return 1 / (below + above * np.exp(-limits))
