"""rho: the value at which households with different incomes turn out to have the same tastes.

This is Kuminoff's equation 23, with a Wasserstein distance.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd

from tiebout.errors import ModelError
from tiebout.models.horizontal.regions.region import Region, region_seed
from tiebout.models.horizontal.results import Landscape
from tiebout.numerics.arrays import Array, quantiles_of_mass

# The size of rho depends on nu and on the currency, so the grid is of -rho y^(1 - nu) at median income.
SLOPES = np.geomspace(0.02, 10, 13)
REFINEMENTS = 9  # about how many steps of the fine grid make one of the coarse
DRAWS = 200
FINE_STEP = (SLOPES[2] / SLOPES[0]) ** (1 / (2 * REFINEMENTS - 1))
# The tails of ln alpha lie in regions that only zero or the caps bound, and say nothing about rho.
LEVELS = np.linspace(0.1, 0.9, 33)


def taste_distance(landscape: Landscape, counts: pd.DataFrame, seed: int) -> float:
    """The objective: the Wasserstein distance in ln alpha between two incomes, averaged over pairs of households.

    `counts` holds households, as communities by incomes. The distance is infinite if less than half of them, or only
    one income, can be explained. Income only rescales alpha, the caps aside, so each community is sampled once, at its
    median income.
    """
    counts = counts.sort_index(axis="columns")
    incomes, households = counts.columns.to_numpy(float), counts.to_numpy(float)
    income_term = landscape.preferences.income_term
    indices, explained = [], []
    for j in np.flatnonzero(households.sum(axis=1)):
        region = Region(landscape, int(j), float(quantiles_of_mass(incomes, households[j], 0.5)))
        draws = region.sample(DRAWS, region_seed(seed, "rho", int(j)))
        if draws is not None:
            log_alpha = region.parameters(draws)[..., -1].ravel()
            indices.append(log_alpha - income_term(np.log(region.income)))
            explained.append(j)
    mass = households[explained].sum(axis=0)  # at each income
    if mass.sum() < 0.5 * households.sum() or (mass > 0).sum() < 2:
        return np.inf

    distinct, position = np.unique(np.concatenate(indices), return_inverse=True)
    homes = np.repeat(explained, DRAWS)
    shifts = income_term(np.log(incomes))
    by_income = []
    for column in np.flatnonzero(mass):
        index_mass = np.bincount(position, households[homes, column])
        by_income.append(quantiles_of_mass(distinct, index_mass, LEVELS) + shifts[column])
    quantiles = np.array(by_income)  # of ln alpha, as incomes by levels
    pairs = np.outer(mass[mass > 0], mass[mass > 0]) * (1 - np.eye(len(quantiles)))
    return float(np.average(np.abs(quantiles[:, None] - quantiles).mean(axis=2), weights=pairs))


def search_rho(
    landscape: Landscape, counts: pd.DataFrame, unit: float, seed: int, near: float | None = None
) -> pd.DataFrame:
    """Evaluate `taste_distance` on a coarse grid of rho and then a fine one, with the same random numbers.

    Parameters
    ----------
    counts
        Households, as communities by incomes.
    unit
        Median income to the power 1 - nu. The grid is of slopes, and rho is -slope / `unit`.
    near
        A slope that the best is expected to be near. The search then only walks downhill from there, if it can.

    Returns
    -------
    The columns rho and objective, in order of rho.
    """
    if (counts.sum() > 0).sum() < 2:
        raise ModelError("rho needs households at two or more incomes. Add them, or set it with fixed: {rho: ...}.")

    def evaluate(slopes: Array) -> dict[float, float]:
        trials = (replace(landscape.preferences, rho=-slope / unit) for slope in slopes)
        return {trial.rho: taste_distance(replace(landscape, preferences=trial), counts, seed) for trial in trials}

    walked = None if near is None else _walk_downhill(evaluate, near, unit)
    if walked is not None:
        return _as_table(walked)
    coarse = evaluate(SLOPES)
    if np.isinf(list(coarse.values())).all():
        raise ModelError("At no rho do preferences within the caps explain half of the households. Raise the caps.")
    best = int(np.argmin(list(coarse.values())))
    below, above = SLOPES[max(best - 1, 0)], SLOPES[min(best + 1, len(SLOPES) - 1)]
    fine = np.geomspace(below, above, 2 * REFINEMENTS)[1:-1]
    return _as_table(coarse | evaluate(fine))


def _walk_downhill(
    evaluate: Callable[[Array], dict[float, float]], start: float, unit: float
) -> dict[float, float] | None:
    """The objective by rho, in fine steps from the slope `start` to a minimum. None if it is infinite around there."""
    objective = evaluate(start * FINE_STEP ** np.arange(-2, 3))
    while True:
        best_rho = min(objective, key=objective.__getitem__)
        if not np.isfinite(objective[best_rho]):
            return None
        if min(objective) < best_rho < max(objective):
            return objective
        step = FINE_STEP if best_rho == min(objective) else 1 / FINE_STEP
        slope = -best_rho * unit * step
        if not SLOPES[0] <= slope <= SLOPES[-1]:
            return objective
        objective |= evaluate(np.array([slope]))


def _as_table(objective: dict[float, float]) -> pd.DataFrame:
    return pd.DataFrame(sorted(objective.items()), columns=["rho", "objective"])
