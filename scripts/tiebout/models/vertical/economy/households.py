"""Weighted household types that integrate exactly over intervals of the sorting index and income groups."""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial.legendre import leggauss
from scipy.special import ndtri

from tiebout.models.vertical.economy.population import Population, normal_nodes, padded, sorting_index
from tiebout.numerics.arrays import Array, Values

INCOME_GROUPS = 5
# With nu < 1, mean MWTP over a whole lognormal tail is infinite. Stopping here leaves out 1e-12 of households.
TAIL = 7.0
_GOLDEN = (5**0.5 - 1) / 2
_RULES = {True: leggauss(3), False: leggauss(2)}


@dataclass(frozen=True)
class Households:
    weight: Array
    z: Array
    income: Array
    u: Array
    index: Array
    income_group: Array


def household_types(values: Values, breaks: Array, *, fine: bool = True, staggered: bool = False) -> Households:
    """Quadrature points, none of whose cells straddles one of `breaks` (in u).

    Without `fine` there are a third as many: enough for a community's mean, but not for medians or income groups.
    `staggered` points come in pairs, and differ in u from one income to the next. They suit choices made one by one.
    """
    population = Population.of(values)
    group_edges = ndtri(np.arange(1, INCOME_GROUPS) / INCOME_GROUPS)
    edges = np.clip(population.edges, -TAIL, TAIL)
    z, mass = normal_nodes(np.unique(np.concatenate([edges, group_edges]) if fine else np.append(edges[::2], TAIL)))
    nodes, weights = _RULES[fine]
    means, bounds = population.mean_index(z), padded(np.unique(breaks))

    first = np.searchsorted(bounds, means - TAIL * population.spread, side="right") - 1
    node, offset = _expand(np.searchsorted(bounds, means + TAIL * population.spread) - first)
    interval = first[node] + offset
    low, high = (np.clip((bounds[interval + side] - means[node]) / population.spread, -TAIL, TAIL) for side in (0, 1))

    pieces = np.maximum(np.ceil((high - low) / 0.6), 1).astype(int)
    cell, piece = _expand(pieces)
    width = ((high - low) / pieces)[cell, None]
    if staggered:
        offsets = (node[cell, None] * _GOLDEN + 0.5) % 1
        nodes, weights = np.arange(2) + offsets - 1, np.ones(2)
    shock = low[cell, None] + width * (piece[:, None] + (nodes + 1) / 2)
    weight = (mass[node[cell], None] * width * weights * np.exp(-(shock**2) / 2)).ravel()
    node = np.repeat(node[cell], len(weights))
    u = means[node] + population.spread * shock.ravel()
    income = np.exp(population.mu_y + population.sigma_y * z)
    groups = np.searchsorted(group_edges, z)
    return Households(weight / weight.sum(), z[node], income[node], u, sorting_index(values, u), groups[node])


def _expand(counts: Array) -> tuple[Array, Array]:
    """Each position repeated by its count, and 0, 1, ... within it."""
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) - (np.cumsum(counts) - counts)[owner]
