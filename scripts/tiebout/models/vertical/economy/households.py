"""Weighted household types that integrate exactly over intervals of the sorting index and income groups."""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial.legendre import leggauss
from scipy.special import ndtri

from tiebout.models.vertical.economy.population import MANY, Population, normal_nodes, sorting_index, with_infinite_ends
from tiebout.numerics.arrays import Array, Values

INCOME_GROUPS = 5
# With nu < 1, mean MWTP over a whole lognormal tail is infinite. Stopping here leaves out 1e-12 of households.
TAIL = 7.0
_GOLDEN = (5**0.5 - 1) / 2  # its multiples spread evenly over [0, 1), modulo one
_FINE_RULE = leggauss(3)
_COARSE_RULE = leggauss(2)
_MIDPOINT = leggauss(1)
_WIDEST_CELL = 0.6  # in standard deviations of u, given income
_NARROW_CELL = 0.01  # among very many communities, one point serves for a narrower cell, to about five digits


@dataclass(frozen=True)
class Households:
    """H household types. Every field is (H,).

    `weight` is the type's share of all households, `income` is annual, and `z` is standardised log income. `index` is
    the sorting index s, and `u` its standardised form. `income_group` is the income quintile, counted from zero.
    `interval` counts the distinct breaks below u.
    """

    weight: Array
    z: Array
    income: Array
    u: Array
    index: Array
    income_group: Array
    interval: Array


def household_types(values: Values, breaks: Array, *, fine: bool = True, staggered: bool = False) -> Households:
    """Quadrature points over income and the sorting index, which stand in for the papers' simulated households.

    Parameters
    ----------
    breaks
        Values of u at which outcomes jump, such as the boundaries between communities. No cell straddles one.
    fine
        Without it there are a third as many points: enough for a community's mean, but not for medians or income
        groups.
    staggered
        Points then come in pairs, and differ in u from one income to the next. They suit choices made one by one.

    Returns
    -------
    Households
        With weights that sum to one.
    """
    population = Population.of(values)
    group_edges = ndtri(np.arange(1, INCOME_GROUPS) / INCOME_GROUPS)
    edges = np.clip(population.edges, -TAIL, TAIL)
    edges = np.concatenate([edges, group_edges]) if fine else np.append(edges[::2], TAIL)
    z, income_mass = normal_nodes(np.unique(edges))
    means = population.mean_index(z)

    # At each income node, the intervals between breaks that are within reach. Their ends are in terms of the shock,
    # (u - mean) / spread, which is standard normal.
    bounds = with_infinite_ends(np.unique(breaks))
    first = np.searchsorted(bounds, means - TAIL * population.spread, side="right") - 1
    stop = np.searchsorted(bounds, means + TAIL * population.spread)
    node, offset = _expand(stop - first)
    interval = first[node] + offset
    low = np.clip((bounds[interval] - means[node]) / population.spread, -TAIL, TAIL)
    high = np.clip((bounds[interval + 1] - means[node]) / population.spread, -TAIL, TAIL)

    # Cut each interval into equal cells, and put a rule's points in each cell.
    pieces = np.maximum(np.ceil((high - low) / _WIDEST_CELL), 1).astype(int)
    widths = (high - low) / pieces

    def points(rows: Array, rule: tuple[Array, Array]) -> tuple[Array, Array, Array]:
        """Each point's row, shock and weight."""
        cell, piece = _expand(pieces[rows])
        cell = rows[cell]
        if staggered:
            rule = np.arange(2) + (node[cell, None] * _GOLDEN + 0.5) % 1 - 1, np.ones(2)
        shock = low[cell, None] + widths[cell, None] * (piece[:, None] + (rule[0] + 1) / 2)
        weight = income_mass[node[cell], None] * widths[cell, None] * rule[1] * np.exp(-(shock**2) / 2)
        return np.repeat(cell, len(rule[1])), shock.ravel(), weight.ravel()

    is_narrow = widths < (_NARROW_CELL if len(bounds) > MANY and not staggered else 0)
    wide = points(np.flatnonzero(~is_narrow), _FINE_RULE if fine else _COARSE_RULE)
    row, shock, weight = map(np.concatenate, zip(wide, points(np.flatnonzero(is_narrow), _MIDPOINT)))

    node = node[row]
    u = means[node] + population.spread * shock
    income = np.exp(population.mu_y + population.sigma_y * z)
    groups = np.searchsorted(group_edges, z)
    index = sorting_index(values, u)
    return Households(weight / weight.sum(), z[node], income[node], u, index, groups[node], interval[row])


def _expand(counts: Array) -> tuple[Array, Array]:
    """Each position repeated by its count, and 0, 1, ... within it."""
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) - (np.cumsum(counts) - counts)[owner]
