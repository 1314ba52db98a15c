"""A score test, which needs only the restricted estimate and so keeps its size when the wider model is weak."""

import numpy as np

from tiebout.inference.fit import Fit
from tiebout.inference.influence import carried, point_influence
from tiebout.inference.moments import Moments
from tiebout.inference.optimiser import jacobian
from tiebout.inference.parameters import Searched, decode
from tiebout.inference.problem import Step


def score_statistic(wider: Step, before: Fit, restricted: Fit, units: int) -> float:
    """Test the null that the coordinates of `wider` which `restricted` lacks are zero.

    Parameters
    ----------
    wider
        The step with the extra parameters. It is never fitted: one Gauss-Newton step is taken from `restricted`.
    before, restricted
        The fit of the earlier steps, and that of this step under the null.
    units
        The number of communities, J.

    Returns
    -------
    float
        Chi-squared under the null, with a degree of freedom for each extra coordinate.
    """
    parameters = [parameter for parameter in wider.parameters if parameter.name not in before.values]
    names = [parameter.name for parameter in parameters if isinstance(parameter, Searched)]
    point = np.array([restricted.point.get(name, 0.0) for name in names])
    tested = [name not in restricted.point for name in names]
    moments = Moments(wider.equations, units, None)
    residuals = wider.residuals(decode(parameters, point, before.values))
    slopes = jacobian(lambda trial: wider.residuals(decode(parameters, trial, before.values)), point)
    move = -np.linalg.lstsq(moments.weighted(slopes), moments.weighted(residuals))[0]
    score = moments.score_weights(slopes).T
    earlier = carried(lambda known: score @ wider.residuals(decode(parameters, point, known)), before)
    influence = point_influence(moments, residuals + slopes @ move, slopes, earlier)[:, tested]
    return float(move[tested] @ np.linalg.solve(influence.T @ influence, move[tested]))
