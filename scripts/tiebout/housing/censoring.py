"""Values that are known only to lie beyond a bound, such as a tract's top-coded median."""

import numpy as np

from tiebout.errors import ModelError
from tiebout.housing.fixed_effects import group_means, weighted_slopes
from tiebout.numerics.arrays import Array
from tiebout.numerics.normal import normal_hazard

STEPS = 5000
TOLERANCE = 1e-7


def expected_beyond_bounds(logs: Array, bounded: Array, regressors: Array, community: Array, weights: Array) -> Array:
    """`logs`, with each bound replaced by the mean beyond it under a normal regression with community effects.

    This is the EM algorithm for a Tobit model. Each community's effect is drawn towards the common one as if by one
    more observation, whose weight is the ratio of the variances. That keeps it finite when all its values are bounds.
    """
    if not bounded.any():
        return logs
    if (~bounded).sum() <= regressors.shape[1] + 1:
        raise ModelError("Nearly every part's value is top-coded. Give prices or sales instead.")
    side = np.where(logs >= np.median(logs[~bounded]), 1.0, -1.0)[bounded]
    weights = weights / weights.mean()
    mass, design = (
        np.bincount(community, weights),
        np.column_stack([np.ones(len(logs)), regressors - regressors.mean(axis=0)]),
    )
    filled, unknown, effects = logs.copy(), np.zeros(len(logs)), np.zeros(len(mass))
    within = between = float(np.var(logs)) / 2
    for _ in range(STEPS):
        common = design @ weighted_slopes(design, filled - effects[community], weights)
        doubt = 1 / (mass / within + 1 / between)
        effects = doubt * mass / within * group_means((filled - common)[:, None], community, weights)[:, 0]
        shift = effects.mean()  # the effects' own mean belongs to the intercept
        effects, fitted = effects - shift, common + effects[community]
        within = float(np.average((filled - fitted) ** 2 + unknown + doubt[community], weights=weights))
        between = float(np.mean(effects**2 + doubt))
        gap = side * (logs - fitted)[bounded] / np.sqrt(within)
        mills = normal_hazard(gap)
        expected = fitted[bounded] + side * np.sqrt(within) * mills
        change = np.abs(expected - filled[bounded]).max()
        filled[bounded], unknown[bounded] = expected, within * (1 + gap * mills - mills**2)
        if change < TOLERANCE:
            return filled
    raise ModelError("The allowance for top-coded values did not converge. Shorten the formula, or give prices.")
