"""The vertical model's parameters, in coordinates that are free of units, with starts taken from the data.

The optimiser moves a coordinate x. `Searched(name, value, start, bounds, scatter)` turns it into a parameter by
`value(x, values)`, where `values` has the parameters listed before it. The start and bounds are those of x.
"""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from tiebout.housing.demand import CENTRE, beta_through_centre, wrong_demand
from tiebout.inference.fit import Fit
from tiebout.inference.parameters import Derived, Parameter, Searched
from tiebout.models.vertical.economy.population import RATIO, Population
from tiebout.models.vertical.economy.public_goods import LOG_WIDEST_RANGE, mu_alpha_for_range
from tiebout.models.vertical.estimation.market import Market
from tiebout.numerics.arrays import Array, Values
from tiebout.warnings import ResultWarning, warn

NU = Searched("nu", lambda x, _: x, 0.75, (0.05, 1.6), 0.15, absolute=0.15)
ETA = Searched("eta", lambda x, _: x, -0.3, (-0.98, 0.5), 0.2, absolute=0.25)
BETA = Derived("beta", beta_through_centre, ("nu", "eta", *CENTRE))
# With an intercept, these only set how price curves in the index.
CURVATURE = ("g1", "intercept", "mu_alpha", "sigma_alpha", "rho")


def from_demand(market: Market, fixed: Values, free: list[str]) -> Fit:
    """What is known before sorting is estimated: housing demand, less what is `free`, and the fixed values."""
    area = market.area
    values, influence = area.demand.values, area.demand.influence
    fit = Fit(dict(values), {}, dict(influence))
    limits = {"nu": NU.absolute, "eta": ETA.absolute}
    for name in values:
        if name not in influence:
            fit.status[name] = "fixed"
        elif fit.std_error(name) > limits.get(name, math.inf):
            fit.status[name] = "weak"
        else:
            fit.status[name] = "ok"
    fit = fit.warned(item for item in area.demand.warnings if item.subject in ("nu", "eta", "beta", "scale"))
    fit = fit.without(*free, *fixed)
    fit = fit.warned(item for item in area.prices.warnings if item.subject == "ranking" or item.is_grave)
    if area.prices.source == "engel":
        fit = fit.warned(_engel_warnings(values, fixed, free))
    return fit.fixing(fixed)


def _engel_warnings(assumed: Values, fixed: Values, free: list[str]) -> Iterator[ResultWarning]:
    """Warn where nu or eta departs from the value that was `assumed` in building the Engel-curve prices."""
    for name in ("nu", "eta"):
        if name in free or not math.isclose(fixed.get(name, assumed[name]), assumed[name]):
            text = f"The Engel-curve prices were built with {name} = {assumed[name]:.3g}, which is not the value here."
            yield warn("engel_mismatch", name, text)


class IncomeMoments(NamedTuple):
    """The area's mean and standard deviation of log income, and the standard deviation between communities alone."""

    mean: float
    deviation: float
    between: float


def income_moments(market: Market) -> IncomeMoments:
    """Rough moments for starting values, which take each community's incomes as lognormal."""
    log_medians = np.log(market.medians)
    within = market.shares @ market.area.incomes.summary["log_spread"].to_numpy()[market.unit] ** 2
    mean = market.shares @ log_medians
    between = market.shares @ (log_medians - mean) ** 2
    return IncomeMoments(mean, math.sqrt(max(within + between, 1e-4)), math.sqrt(between))


def population_parameters(market: Market) -> list[Parameter]:
    """The five parameters of stage 1, with sigma_y first and mu_y second.

    The coordinate of rho / sigma_alpha is the log of the index's slope at median income, which no currency can change.
    """
    mean, spread, between = income_moments(market)
    correlation = min(max(between / spread, 0.05), 0.95)
    start_log_slope = math.log(correlation / math.sqrt(1 - correlation**2) / spread)

    def ratio(log_slope: float, values: Values) -> float:
        return -math.exp(log_slope - (1 - values["nu"]) * values["mu_y"])

    return [
        Searched("sigma_y", lambda x, _: math.exp(x), math.log(spread), (-3, 1.1), 0.05, relative=0.25),
        Searched("mu_y", lambda x, _: mean + x, 0.0, (-3, 3), 0.05, absolute=0.25),
        Searched("lambda", lambda x, _: math.tanh(x), 0.0, (-2.3, 2.3), 0.3, absolute=0.2, trades_with=RATIO),
        NU,
        Searched(RATIO, ratio, start_log_slope, (-7, 2.5), 0.6, relative=0.5),
    ]


def taste_parameters(known: Values) -> list[Parameter]:
    """sigma_alpha and rho, which stage 1 gives only as a ratio."""
    if "rho" in known:
        return [Derived("sigma_alpha", lambda values: values["rho"] / values[RATIO], ("rho", RATIO))]
    return [
        Searched("sigma_alpha", lambda x, _: math.exp(x), math.log(0.5), (-4.5, 1.7), 0.6, relative=0.5, explored=True),
        # As a product of two estimates rho is skewed, so its standard error misleads sooner than theirs.
        Derived("rho", lambda values: values[RATIO] * values["sigma_alpha"], (RATIO, "sigma_alpha"), relative=0.4),
    ]


def weight_parameters(market: Market, amenities: list[str], fixed: Values) -> tuple[list[Parameter], Array]:
    """The K - 1 weights gamma, without an intercept, and a (J,) first guess at the index.

    The weights start at the mix of amenities that is closest to a line in log price, and the guess is that line.
    """
    levels = market.columns(amenities)
    scales = levels[:, 0].std() / levels.std(axis=0)
    line = np.column_stack([np.ones(market.size), np.log(market.prices)])
    slopes = np.linalg.lstsq(np.column_stack([levels[:, 1:], line]), levels[:, 0])[0]
    weights = np.append(1.0, -slopes[: len(amenities) - 1])
    weights[1:] = [fixed.get(f"gamma_{name}", weight) for name, weight in zip(amenities[1:], weights[1:])]
    parameters: list[Parameter] = [
        Searched(f"gamma_{name}", _times(scale), weight / scale, (-50, 50), 0.2, absolute=0.1 * scale, relative=0.5)
        for name, weight, scale in zip(amenities[1:], weights[1:], scales[1:])
    ]
    return parameters, line @ np.linalg.lstsq(line, levels @ weights)[0]


def _times(scale: float) -> Callable[[float, Values], float]:
    """The value of a parameter that is its coordinate times `scale`."""
    return lambda x, _: x * scale


def range_parameters(market: Market, amenity: str, index: Array) -> list[Parameter]:
    """g1 and mu_alpha without an intercept, starting where g spans the (J,) guess `index`. `amenity` is the first.

    mu_alpha's coordinate is the log of ln(g[J] / g[1]), which keeps g^rho positive.
    """
    size = np.abs(market.column(amenity)).mean()
    low = max(index[0], 0.1 * size)
    log_range = max(math.log(max(index[-1], low) / low), 0.1)

    def mu_alpha(x: float, values: Values) -> float:
        return mu_alpha_for_range(values, Population.of(values).cutoffs(market.shares), market.prices, math.exp(x))

    return [
        Searched(
            "g1", lambda x, _: size * math.exp(x), math.log(low / size), (-5, 6), 0.3, relative=0.5, explored=True
        ),
        Searched("mu_alpha", mu_alpha, math.log(log_range), (-6, 2), 0.3, absolute=1.0, trades_with="sigma_alpha"),
    ]


def centred_weight_parameters(
    market: Market, terms: Array, names: list[str], other_amenities: int, fixed: Values
) -> tuple[list[Parameter], Array]:
    """The weights called `names`, beside an intercept, and a (J,) first guess at the index.

    The columns of `terms` are the first amenity, `other_amenities` more, and then the controls. The starts are the
    hedonic regression's ratios, which no origin or unit can move.
    """
    deviations = terms.std(axis=0)
    standardised = (terms - terms.mean(axis=0)) / deviations
    scales = deviations[0] / deviations[1:]
    slopes = np.linalg.lstsq(standardised, np.log(market.prices))[0]
    first_slope = max(slopes[0], 0.1 * np.abs(slopes).max())
    parameters: list[Parameter] = []
    for position, (name, slope, scale) in enumerate(zip(names, slopes[1:], scales)):
        start = fixed[name] / scale if name in fixed else slope / first_slope
        limit = 0.1 * scale if position < other_amenities else math.inf  # a control need not be precise
        parameters.append(Searched(name, _times(scale), start, (-50, 50), 0.2, absolute=limit, relative=0.5))
    return parameters, deviations[0] * np.log(market.prices) / first_slope


def curvature_parameters(market: Market, unit: float, index: Array) -> list[Parameter]:
    """g1 and mu_alpha beside an intercept, in terms of `unit`, the first amenity's standard deviation.

    g1 then only curves the index. Its coordinate is about unit / g1, so that the limit in which g is linear in g^rho
    is a point that the search can reach. mu_alpha's coordinate is the log of the range of g.
    """
    width = float(np.ptp(index)) / unit

    def mu_alpha(x: float, values: Values) -> float:
        log_range = min(math.log1p(unit * math.exp(x) / values["g1"]), 0.99 * LOG_WIDEST_RANGE)
        return mu_alpha_for_range(values, Population.of(values).cutoffs(market.shares), market.prices, log_range)

    return [
        Searched(
            "g1",
            lambda x, _: unit / math.expm1(x),
            math.log1p(1 / width),
            (1e-3, 3),
            0.1,
            relative=0.5,
            explored=True,
            may_rest=True,
        ),
        Searched("mu_alpha", mu_alpha, math.log(width), (-4, 6), 0.3, absolute=1.0, trades_with="sigma_alpha"),
    ]


def sign_warnings(
    values: Values, amenities: list[str], bads: list[str], status: dict[str, str]
) -> Iterator[ResultWarning]:
    """Warn of an estimated weight that makes a good a bad or a bad a good, and of demand that rises with price."""
    for amenity in amenities[1:]:
        name = f"gamma_{amenity}"
        if status[name] != "fixed" and (values[name] > 0) == (amenity in bads):
            text = (
                f"{name} is positive, the wrong sign for a bad: the estimates say that households want more {amenity}."
                if amenity in bads
                else f"{name} is negative, the wrong sign for a good. If {amenity} is a bad, list it under bads."
            )
            yield warn("wrong_sign", name, text)
    if values["eta"] > 0:
        yield wrong_demand("eta", values["eta"])
