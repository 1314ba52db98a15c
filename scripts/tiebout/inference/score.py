"""A score test, which needs only the restricted estimate and so keeps its size when the wider model is weak."""

import numpy as np

from tiebout.inference.estimator import Step
from tiebout.inference.fit import Fit
from tiebout.inference.influence import carried, point_influence
from tiebout.inference.moments import Moments
from tiebout.inference.optimiser import jacobian
from tiebout.inference.parameters import Searched, decode


def score_statistic(wider: Step, before: Fit, restricted: Fit, units: int) -> float:
    """Chi-squared, for the null that the coordinates of `wider` which `restricted` lacks are zero."""
    parameters = [parameter for parameter in wider.parameters if parameter.name not in before.values]
    names = [parameter.name for parameter in parameters if isinstance(parameter, Searched)]
    point, tested = (
        np.array([restricted.point.get(name, 0.0) for name in names]),
        [name not in restricted.point for name in names],
    )
    moments, residuals = (
        Moments(wider.equations, units, None),
        wider.residuals(decode(parameters, point, before.values)),
    )
    slopes = jacobian(lambda x: wider.residuals(decode(parameters, x, before.values)), point)
    move = -np.linalg.lstsq(moments.weighted(slopes), moments.weighted(residuals))[0]
    score = moments.score_weights(slopes).T
    earlier = carried(lambda known: score @ wider.residuals(decode(parameters, point, known)), before)
    influence = point_influence(moments, residuals + slopes @ move, slopes, earlier)[:, tested]
    return float(move[tested] @ np.linalg.solve(influence.T @ influence, move[tested]))
