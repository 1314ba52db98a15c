"""Weighted household types that integrate exactly over intervals of the sorting index and income groups."""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial.legendre import leggauss
from scipy.special import ndtri

from tiebout.models.vertical.economy.population import Population, normal_nodes, sorting_index, with_infinite_ends
from tiebout.numerics.arrays import Array, Values

INCOME_GROUPS = 5
# With nu < 1, mean MWTP over a whole lognormal tail is infinite. Stopping here leaves out 1e-12 of households.
TAIL = 7.0
_GOLDEN = (5**0.5 - 1) / 2  # its multiples spread evenly over [0, 1), modulo one
_FINE_RULE = leggauss(3)
_COARSE_RULE = leggauss(2)
_WIDEST_CELL = 0.6  # in standard deviations of u, given income


@dataclass(frozen=True)
class Households:
    """H household types. Every field is (H,).

    `weight` is the type's share of all households, `income` is annual, and `z` is standardised log income. `index` is
    the sorting index s, and `u` its standardised form. `income_group` is the income quintile, counted from zero.
    """

    weight: Array
    z: Array
    income: Array
    u: Array
    index: Array
    income_group: Array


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
    cell, piece = _expand(pieces)
    width = ((high - low) / pieces)[cell, None]
    if staggered:
        offsets = (node[cell, None] * _GOLDEN + 0.5) % 1
        rule_points, rule_weights = np.arange(2) + offsets - 1, np.ones(2)
    else:
        rule_points, rule_weights = _FINE_RULE if fine else _COARSE_RULE
    shock = low[cell, None] + width * (piece[:, None] + (rule_points + 1) / 2)
    weight = (income_mass[node[cell], None] * width * rule_weights * np.exp(-(shock**2) / 2)).ravel()

    node = np.repeat(node[cell], len(rule_weights))
    u = means[node] + population.spread * shock.ravel()
    income = np.exp(population.mu_y + population.sigma_y * z)
    groups = np.searchsorted(group_edges, z)
    return Households(weight / weight.sum(), z[node], income[node], u, sorting_index(values, u), groups[node])


def _expand(counts: Array) -> tuple[Array, Array]:
    """Each position repeated by its count, and 0, 1, ... within it."""
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) - (np.cumsum(counts) - counts)[owner]
