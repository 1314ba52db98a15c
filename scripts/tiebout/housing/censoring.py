"""Values that are known only to lie beyond a bound, such as a tract's top-coded median."""

import numpy as np

from tiebout.errors import ModelError
from tiebout.inference.least_squares import group_means, weighted_slopes
from tiebout.numerics.arrays import Array, normal_hazard

MOST_STEPS = 5000
TOLERANCE = 1e-7


def expected_beyond_bounds(logs: Array, bounded: Array, regressors: Array, community: Array, weights: Array) -> Array:
    """Replace each bound by the mean beyond it, under a normal regression with community effects.

    This is the EM algorithm for a Tobit model. Each community's effect is drawn towards the common one as if by one
    more observation, whose weight is the ratio of the variances. That keeps it finite when all its values are bounds.

    Parameters
    ----------
    logs, bounded : (N,)
        Log values, and which are only bounds. A bound is a top code unless it is below the exact values' median.
    regressors : (N, terms)
        House characteristics, without a constant.
    community, weights : (N,)
        Each row's community, from 0 to J - 1, and its sampling weight.

    Returns
    -------
    (N,)
        `logs`, changed only where `bounded`.
    """
    if not bounded.any():
        return logs
    if (~bounded).sum() <= regressors.shape[1] + 1:
        raise ModelError("Nearly every part's value is top-coded. Give prices or sales instead.")
    side = np.where(logs >= np.median(logs[~bounded]), 1.0, -1.0)[bounded]
    weights = weights / weights.mean()
    mass = np.bincount(community, weights)
    design = np.column_stack([np.ones(len(logs)), regressors - regressors.mean(axis=0)])
    filled = logs.copy()
    filled_variance = np.zeros(len(logs))
    effects = np.zeros(len(mass))
    within_variance = between_variance = float(np.var(logs)) / 2
    for _ in range(MOST_STEPS):
        # Fit the regression, the effects and the two variances to the filled values.
        common = design @ weighted_slopes(design, filled - effects[community], weights)
        effect_variance = 1 / (mass / within_variance + 1 / between_variance)
        mean_residuals = group_means((filled - common)[:, None], community, weights)[:, 0]
        effects = effect_variance * mass / within_variance * mean_residuals
        fitted = common + effects[community]
        effects = effects - effects.mean()  # the effects' own mean belongs to the intercept
        expected_squares = (filled - fitted) ** 2 + filled_variance + effect_variance[community]
        within_variance = float(np.average(expected_squares, weights=weights))
        between_variance = float(np.mean(effects**2 + effect_variance))

        # Give each bounded value the mean and variance of a truncated normal.
        gap = side * (logs - fitted)[bounded] / np.sqrt(within_variance)
        mills = normal_hazard(gap)
        expected = fitted[bounded] + side * np.sqrt(within_variance) * mills
        change = np.abs(expected - filled[bounded]).max()
        filled[bounded] = expected
        filled_variance[bounded] = within_variance * (1 + gap * mills - mills**2)
        if change < TOLERANCE:
            return filled
    raise ModelError("The allowance for top-coded values did not converge. Shorten the formula, or give prices.")
