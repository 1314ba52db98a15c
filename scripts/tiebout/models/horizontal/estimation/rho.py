"""rho: the value at which households with different incomes turn out to have the same tastes.

This is Kuminoff's equation 23, with a Wasserstein distance.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from tiebout.errors import ModelError
from tiebout.models.horizontal.regions.region import Region, stream
from tiebout.models.horizontal.results import Landscape
from tiebout.numerics.arrays import Array, quantiles_of_mass, weighted_quantiles

# The size of rho depends on nu and on the currency, so the grid is of -rho y^(1 - nu) at median income.
SLOPES = np.geomspace(0.02, 10, 13)
REFINEMENTS, DRAWS = 9, 200
FINE_STEP = (SLOPES[2] / SLOPES[0]) ** (1 / (2 * REFINEMENTS - 1))
# The tails of ln alpha lie in regions that only zero or the caps bound, and say nothing about rho.
LEVELS = np.linspace(0.1, 0.9, 33)


def distance(landscape: Landscape, counts: pd.DataFrame, seed: int) -> float:
    """The mean Wasserstein distance in ln alpha between pairs of incomes. `counts` is communities by incomes.

    Income only rescales alpha, the caps aside, so each community is sampled once, at its median income.
    """
    incomes, households = counts.columns.to_numpy(float), counts.to_numpy(float)
    indices, kept = [], []
    for j in np.flatnonzero(households.sum(axis=1)):
        region = Region(landscape, int(j), float(weighted_quantiles(incomes, households[j], 0.5)))
        if (draws := region.sample(DRAWS, stream(seed, "rho", int(j)))) is not None:
            indices.append(
                region.parameters(draws)[..., -1].ravel() - landscape.preferences.income_term(np.log(region.income))
            )
            kept.append(j)
    mass = households[kept].sum(axis=0)
    if mass.sum() < 0.5 * households.sum() or (mass > 0).sum() < 2:
        return np.inf
    pooled, shifts = np.concatenate(indices), landscape.preferences.income_term(np.log(incomes))
    (distinct, position), homes = np.unique(pooled, return_inverse=True), np.repeat(kept, DRAWS)
    quantiles = np.array(
        [
            quantiles_of_mass(distinct, np.bincount(position, households[homes, b]), LEVELS) + shifts[b]
            for b in np.flatnonzero(mass)
        ]
    )
    pairs = np.outer(mass[mass > 0], mass[mass > 0]) * (1 - np.eye(len(quantiles)))
    return float(np.average(np.abs(quantiles[:, None] - quantiles).mean(axis=2), weights=pairs))


def search_rho(
    landscape: Landscape, counts: pd.DataFrame, unit: float, seed: int, near: float | None = None
) -> pd.DataFrame:
    """The objective on a coarse grid and then a fine one, with the same random numbers. rho is -slope / `unit`.

    Where the slope is expected to be `near` some value, the search only walks downhill from there.
    """
    if (counts.sum() > 0).sum() < 2:
        raise ModelError("rho needs households at two or more incomes. Add them, or set it with fixed: {rho: ...}.")

    def evaluate(slopes: Array) -> dict[float, float]:
        trials = (replace(landscape.preferences, rho=-slope / unit) for slope in slopes)
        return {trial.rho: distance(replace(landscape, preferences=trial), counts, seed) for trial in trials}

    if near is not None:
        close = evaluate(near * FINE_STEP ** np.arange(-2, 3))
        while np.isfinite(close[best_rho := min(close, key=close.__getitem__)]):
            step = FINE_STEP if best_rho == min(close) else 1 / FINE_STEP if best_rho == max(close) else None
            if step is None or not SLOPES[0] <= (slope := -best_rho * unit * step) <= SLOPES[-1]:
                return _as_table(close)
            close |= evaluate(np.array([slope]))
    coarse = evaluate(SLOPES)
    if np.isinf(list(coarse.values())).all():
        raise ModelError("At no rho do preferences within the caps explain half of the households. Raise the caps.")
    best = int(np.argmin(list(coarse.values())))
    fine = np.geomspace(SLOPES[max(best - 1, 0)], SLOPES[min(best + 1, len(SLOPES) - 1)], 2 * REFINEMENTS)[1:-1]
    return _as_table(coarse | evaluate(fine))


def _as_table(objective: dict[float, float]) -> pd.DataFrame:
    return pd.DataFrame(sorted(objective.items()), columns=["rho", "objective"])
