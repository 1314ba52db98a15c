"""Epple and Sieg's first stage: match the quantiles of each community's income, with boundaries set by its size.

The boundaries, shares and quantiles are equations 3.12, 3.14 and 3.15 of Epple, Romer and Sieg.
"""

from functools import lru_cache

import numpy as np
import pandas as pd

from tiebout.errors import ModelError
from tiebout.housing.area import Area
from tiebout.inference.estimator import estimate
from tiebout.inference.fit import Fit
from tiebout.inference.problem import Search, Step
from tiebout.models.vertical.economy.population import RATIO, Population
from tiebout.models.vertical.estimation.coordinates import from_demand, population_parameters
from tiebout.models.vertical.estimation.market import Market, Points
from tiebout.models.vertical.results import FirstStage, search_fields
from tiebout.models.vertical.settings import STAGE1_PARAMETERS, Stage1
from tiebout.numerics.arrays import Array, Values
from tiebout.tables.incomes.quantiles import QUARTILES, income_at
from tiebout.warnings import diagnostic

_PROFILE_COLUMNS = ["nu", "rmse", "lambda", "slope_at_median", "converged"]


@lru_cache(maxsize=32)
def _quantiles(population: Population, market: Market, community: bytes, level: bytes) -> Array:
    """Predicted log incomes, cached by the points' bytes: rents are often observed at the same points as incomes."""
    cutoffs = population.cutoffs(market.shares)
    return population.log_quantiles(cutoffs, np.frombuffer(community, np.intp), np.frombuffer(level))


def predicted_log_incomes(values: Values, market: Market, points: Points) -> Array:
    """The model's log income at each of the M `points`, when the boundaries give each community its observed size."""
    return _quantiles(Population.of(values), market, points.community.tobytes(), points.level.tobytes())


def income_residuals(values: Values, market: Market) -> Array:
    """Observed less predicted log income quantiles, (M,), in one block for each slot."""
    points = market.incomes
    return (points.log_value - predicted_log_incomes(values, market, points))[points.by_slot]


def fit_stage1(market: Market, settings: Stage1, search: Search) -> Fit:
    """Estimate mu_y, sigma_y, lambda, nu and rho_over_sigma_alpha, by least squares on the log income quantiles.

    nu comes from housing demand where it can, unless it is `free`.
    """
    known = from_demand(market, settings.fixed, settings.free)
    if not 0 < known.values.get("nu", 1) < 2:
        raise ModelError(
            f"Housing demand gives nu = {known.values['nu']:.3f}, which the model cannot use. "
            "Set it, as in fixed: {nu: 0.75}, or estimate it from incomes with free: [nu]."
        )
    return estimate(_step(market), known, search)


def _step(market: Market) -> Step:
    equations = market.equations("income", market.incomes)
    return Step("Stage 1", population_parameters(market), equations, lambda values: income_residuals(values, market))


def stage1(area: Area, settings: Stage1, seed: int) -> FirstStage:
    """Stage 1's estimate with its diagnostics: the fitted quartiles, and the profile in nu."""
    market = Market(area, settings.rank)
    fit = fit_stage1(market, settings, market.search(settings.starts, seed, explore=True))
    result = FirstStage(
        **search_fields(fit, market.size),
        quantiles=fitted_quantiles(fit.values, market),
        profile=pd.DataFrame(columns=_PROFILE_COLUMNS),
    )
    with diagnostic("The profile of stage 1 in nu", result.warnings):
        result.profile = _profile(market, fit)
    return result


def fitted_quantiles(values: Values, market: Market) -> pd.DataFrame:
    """The table `FirstStage.quantiles`. Observed quartiles are interpolated, and missing beyond the known points."""
    ranks = np.repeat(np.arange(market.size), len(QUARTILES))
    levels = np.tile(QUARTILES, market.size)
    population = Population.of(values)
    table = pd.DataFrame({"community": market.names[ranks], "rank": ranks + 1, "level": levels})
    return table.assign(
        share=market.shares[ranks],
        observed=income_at(market.area.incomes.points, table),
        predicted=np.exp(population.log_quantiles(population.cutoffs(market.shares), ranks, levels)),
    )


def _profile(market: Market, fit: Fit) -> pd.DataFrame:
    """The best fit at each of a range of nu. Where it is flat, incomes cannot tell nu from the other parameters."""
    step = _step(market)
    fixed = {name: fit.values[name] for name in STAGE1_PARAMETERS if fit.status[name] == "fixed" and name != RATIO}
    rows = []
    for nu in np.unique(np.append(np.linspace(0.35, 1.15, 9), fit.values["nu"])):
        result = estimate(step, Fit().fixing(fixed | {"nu": nu}), Search(market.size, 1, quick=True))
        rmse = np.sqrt(np.mean(income_residuals(result.values, market) ** 2))
        slope = -Population.of(result.values).slope
        rows.append((nu, rmse, result.values["lambda"], slope, result.overall != "not_converged"))
    return pd.DataFrame(rows, columns=_PROFILE_COLUMNS)
