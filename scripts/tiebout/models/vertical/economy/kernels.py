"""Compiled integrals over z, standardised log income.

Given z, the standardised sorting index is normal with mean `means[node]` and standard deviation `spread`. Integrals
over z use Gauss-Legendre panels.
"""

import math

import numpy as np
from numpy.polynomial import legendre

from tiebout import preferences
from tiebout.numerics.arithmetic import TAIL, normal
from tiebout.numerics.arrays import Array
from tiebout.numerics.compiled import helper, hot, kernel, summing

ORDER = 14  # nodes in each panel
NODES, WEIGHTS = legendre.leggauss(ORDER)
# Takes a panel's weighted values to the power series of their running integral.
_INTERPOLANTS = np.linalg.inv(legendre.legvander(NODES, ORDER - 1)).T
_RUNNING = np.array([legendre.leg2poly(legendre.legint(row, lbnd=-1)) for row in _INTERPOLANTS])
_RUNNING = np.ascontiguousarray((_RUNNING / WEIGHTS[:, None]).T)


_log_q = helper(preferences.log_q)
_price_at = helper(preferences.price_at)


@hot
def _normals(cutoff: float, means: Array, spread: float, cdf: Array, pdf: Array) -> None:
    """Fill `cdf` and `pdf` with the standard normal's, at the cutoff's standard score for each node."""
    per_spread = 1 / spread
    for node in range(len(means)):
        cdf[node], pdf[node] = normal((cutoff - means[node]) * per_spread)


@summing
def _weighted_sums(cutoff: float, means: Array, weights: Array, cdf: Array, pdf: Array) -> tuple[float, float, float]:
    """The sums over nodes behind `_mixture`, before they are scaled by the spread."""
    mass = density = curvature = 0.0
    for node in range(len(means)):
        mass += weights[node] * cdf[node]
        density += weights[node] * pdf[node]
        curvature += weights[node] * pdf[node] * (means[node] - cutoff)
    return mass, density, curvature


@kernel("f8[::1](f8, f8, f8, f8)")
def panel_edges(correlation: float, slope: float, growth: float, spread: float) -> Array:
    """The panels' edges in z. They narrow where the integrand nears a step, and move smoothly with the parameters.

    The index's mean has derivative `correlation + slope exp(growth z)`.
    """
    edges = [-8.0]
    while edges[-1] < 9.0:
        width = 0.0
        for _ in range(3):
            z = edges[-1] + width / 2
            gradient = math.hypot(correlation, slope * math.exp(growth * z)) / spread
            # Beyond five standard deviations lies too little mass to hold a boundary between communities.
            gradient /= 1 + math.exp(6 * (abs(z) - 5.5))
            width = 0.002 + 2.4 / math.sqrt(1 + gradient**2 + growth**2)
        edges.append(edges[-1] + width)
    return np.array(edges)


@helper
def _mixture(cutoff: float, means: Array, weights: Array, spread: float) -> tuple[float, float, float]:
    """The mass below a cutoff, and its first two derivatives."""
    cdf, pdf = np.empty(len(means)), np.empty(len(means))
    _normals(_finite(cutoff), means, spread, cdf, pdf)
    mass, density, curvature = _weighted_sums(_finite(cutoff), means, weights, cdf, pdf)
    return mass, density / spread, curvature / (spread * spread * spread)


@helper
def _finite(cutoff: float) -> float:
    """Replace an infinite cutoff by a huge one, whose product with a zero density is still zero."""
    if abs(cutoff) < 1e100:
        return cutoff
    return 1e100 if cutoff > 0 else -1e100


@helper
def _invert(target: float, guess: float, bracket: tuple, means: Array, weights: Array, spread: float) -> tuple:
    """The cutoff with `target` mass below it, and the density there, by Halley's method inside a bracket."""
    low, high = bracket
    cutoff = min(max(guess, low), high)
    density = 0.0
    for _ in range(200):
        mass, density, curvature = _mixture(cutoff, means, weights, spread)
        if mass < target:
            low = cutoff
        else:
            high = cutoff
        step = (target - mass) / density
        step /= max(0.5, min(2.0, 1 + step * curvature / (2 * density)))
        if abs(step) < 1e-5 * spread:
            return cutoff + step, density
        cutoff = cutoff + step if low < cutoff + step < high else (low + high) / 2
        if high - low < 1e-13:
            break
    return cutoff, density


@helper
def _bracket(means: Array, spread: float) -> tuple[float, float]:
    """Two values of the index that have all but a negligible mass between them."""
    return means.min() - TAIL * spread, means.max() + TAIL * spread


@kernel("f8[:, ::1](f8[::1], f8[::1], f8[::1], f8)")
def mass_below(cutoffs: Array, means: Array, weights: Array, spread: float) -> Array:
    """Two rows: the weighted mass below each finite cutoff, and its density there."""
    result = np.empty((2, len(cutoffs)))
    for j in range(len(cutoffs)):
        result[0, j], result[1, j], _ = _mixture(cutoffs[j], means, weights, spread)
    return result


@kernel("f8[::1](f8[::1], f8[::1], f8[::1], f8)")
def cutoffs_at(masses: Array, means: Array, weights: Array, spread: float) -> Array:
    """The cutoff with each of `masses` below it. This inverts `mass_below`, and is fastest when the masses ascend."""
    cutoffs = np.empty(len(masses))
    bracket = _bracket(means, spread)
    guess = 0.0
    for j in range(len(masses)):
        cutoffs[j], density = _invert(masses[j], guess, bracket, means, weights, spread)
        if j + 1 < len(masses):
            guess = cutoffs[j] + max(-1.0, min(1.0, (masses[j + 1] - masses[j]) / (density + 1e-300)))
    return cutoffs


@summing
def _within_panel(mass: Array, first: int, target: float, series: Array) -> float:
    """Where in [-1, 1] the running integral reaches `target`, in the panel whose nodes begin at `first`."""
    total = 0.0
    for power in range(ORDER + 1):
        coefficient = 0.0
        for node in range(ORDER):
            coefficient += _RUNNING[power, node] * mass[first + node]
        series[power] = coefficient
        total += coefficient

    # Newton's method on the power series, which bisects whenever a step would leave the bracket.
    low, high = -1.0, 1.0
    x = 2 * target / total - 1 if 0 < target < total else 0.0
    for _ in range(60):
        value = slope = 0.0
        for power in range(ORDER, -1, -1):
            slope = slope * x + value
            value = value * x + series[power]
        if value < target:
            low = x
        else:
            high = x
        step = (target - value) / slope
        if abs(step) < 1e-8:
            return x + step
        x = x + step if low < x + step < high else (low + high) / 2
    return x


@kernel("f8[::1](f8[::1], i8[::1], f8[::1], f8[::1], f8[::1], f8[::1], f8)")
def quantiles(
    cutoffs: Array, community: Array, levels: Array, edges: Array, means: Array, weights: Array, spread: float
) -> Array:
    """The quantile of z at `levels[i]` among the residents of `community[i]`.

    Community j's index lies between cutoffs[j] and cutoffs[j + 1]. Work is shared when communities come in order.
    """
    panels = len(edges) - 1
    result = np.empty(len(levels))
    series = np.empty(ORDER + 1)
    lower, upper = np.empty(len(means)), np.empty(len(means))  # by node, the chance of being below each boundary
    mass = np.empty(len(means))  # by node, the community's households
    running = np.zeros(panels + 1)  # the community's households below each edge
    current = -2  # the community that these arrays describe: none yet
    for point in range(len(levels)):
        j = community[point]
        if j != current:
            # A community's lower boundary is the upper one of the community before it.
            first_boundary = j + 1 if j == current + 1 else j
            for boundary in range(first_boundary, j + 2):
                lower, upper = upper, lower
                _normals(_finite(cutoffs[boundary]), means, spread, upper, mass)  # `mass` takes the unused densities
            for panel in range(panels):
                total = running[panel]
                for node in range(panel * ORDER, (panel + 1) * ORDER):
                    mass[node] = weights[node] * max(upper[node] - lower[node], 0.0)
                    total += mass[node]
                running[panel + 1] = total
            current = j
        target = levels[point] * running[panels]
        panel = 0
        while panel < panels - 1 and running[panel + 1] < target:
            panel += 1
        x = _within_panel(mass, panel * ORDER, target - running[panel], series)
        result[point] = edges[panel] + (edges[panel + 1] - edges[panel]) * (x + 1) / 2
    return result


@kernel("f8(i8, f8, f8[:, ::1], f8[::1], f8[::1], f8, UniTuple(f8, 5), f8[::1], f8[::1], f8)")
def march(
    first: int,
    first_price: float,
    path: Array,
    log_stocks: Array,
    gaps: Array,
    exponent: float,
    constants: tuple,
    means: Array,
    weights: Array,
    spread: float,
) -> float:
    """Clear markets one by one from `first`, and return the housing left over, as a share of all demand.

    Community j's stock houses a share exp(log_stocks[j]) price^exponent of all demand, and gaps[j] is
    g[j]^rho - g[j+1]^rho. The rows of `path` get each price, the demand housed so far, and the upper cutoff.
    """
    rho, eta, beta, index_centre, index_scale = constants
    bracket = _bracket(means, spread)
    housed = path[1, first - 1] if first else 0.0
    cutoff = path[2, first - 1] if first else -2.0
    price = first_price
    density = np.inf
    for j in range(first, len(log_stocks)):
        stock = math.exp(log_stocks[j] + exponent * math.log(price))
        housed += stock
        path[0, j], path[1, j] = price, housed
        if j == len(gaps):
            break
        if not housed < 1:
            path[0, j + 1 :] = np.inf
            # Counting the rest at this price tells the search roughly how far it has overshot.
            left_over = housed - 1 + np.exp(log_stocks[j + 1 :] + exponent * math.log(price)).sum()
            return left_over if left_over < 1 else 1.0
        guess = cutoff + min(1.0, stock / (density + 1e-300))
        cutoff, density = _invert(housed, guess, bracket, means, weights, spread)
        path[2, j] = cutoff
        if gaps[j] > 0:
            # The next price leaves the household on the boundary indifferent.
            log_q = _log_q(price, rho, eta, beta)
            rise = math.log1p(math.exp(index_centre + index_scale * cutoff - log_q) * gaps[j])
            higher = _price_at(log_q + rise, rho, eta, beta)
            # NaN is rounding at a price near zero, or, with eta < -1, a price beyond all bounds.
            if not math.isnan(higher):
                price = max(higher, price)
            elif not eta > -1:
                price = np.inf
    return min(housed - 1, 1.0)
