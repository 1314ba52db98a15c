"""ln p[j] = constant + x[j]'b + controls + error, by least squares, with each community counted once."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from tiebout.caveats import WRONG_SIGN, Caveat, grave, serious
from tiebout.inference.diagnostics import cluster_warnings
from tiebout.models.hedonic.results import Slopes
from tiebout.models.hedonic.settings import HedonicBenchmark
from tiebout.numerics.arrays import Array
from tiebout.tables.controls import control_table


class Regression(NamedTuple):
    """A fitted regression. `estimates` has a row for each slope, each control term and the constant."""

    estimates: pd.DataFrame
    slopes: Slopes
    r_squared: float
    warnings: list[Caveat]


def regress(communities: pd.DataFrame, prices: Array, spec: HedonicBenchmark, bads: list[str]) -> Regression:
    """Regress log price on the amenities and controls (docs/models.md, "The hedonic benchmark").

    Parameters
    ----------
    communities
        J rows, with the K amenities, the controls and any cluster column that `spec` names.
    prices
        Shape (J,): the price index, in levels.
    bads
        The amenities whose slopes should be negative.

    Returns
    -------
    Coefficients in log price for one unit of each regressor, with robust (HC1) or clustered standard errors.
    """
    from linearmodels.iv import IV2SLS

    controls = control_table(communities, spec.controls)
    slope_names = [f"slope_{name}" for name in spec.amenities]
    names = [*slope_names, *(f"control_{name}" for name in controls), "constant"]
    regressors = np.column_stack([communities[spec.amenities].to_numpy(float), controls, np.ones(len(prices))])
    # Columns of one size, so that an amenity's unit cannot make the matrix look singular.
    norms = np.linalg.norm(regressors, axis=0)
    model = IV2SLS(np.log(prices), regressors / norms, None, None)  # with no instruments, this is least squares
    warnings = []
    fit: Any
    if spec.cluster:
        clusters, labels = pd.factorize(communities[spec.cluster])
        fit = model.fit(cov_type="clustered", clusters=clusters, debiased=True)
        degrees_of_freedom = len(labels) - 1
        warnings += cluster_warnings(spec.cluster, len(labels), slope_names)
    else:
        fit = model.fit(cov_type="robust", debiased=True)
        degrees_of_freedom = len(regressors) - len(names)
    values = fit.params.to_numpy() / norms
    covariance = fit.cov.to_numpy() / np.outer(norms, norms)
    errors = np.sqrt(np.diag(covariance).clip(0))
    table = pd.DataFrame({"parameter": names, "estimate": values, "std_error": errors, "status": "ok"})
    for row, amenity in enumerate(spec.amenities):
        if errors[row] > abs(values[row]) / 2:
            table.loc[row, "status"] = "weak"
            text = f"The data say little about the price of {amenity}; see its standard error."
            warnings.append(serious("imprecise", names[row], text))
        warnings += _sign_warnings(amenity, values[row], amenity in bads)
    count = len(spec.amenities)
    slopes = Slopes(spec.amenities, values[:count], covariance[:count, :count], degrees_of_freedom)
    return Regression(table, slopes, float(fit.rsquared), warnings)


def _sign_warnings(amenity: str, slope: float, is_bad: bool) -> list[Caveat]:
    """Prices should rise with a good and fall with a bad."""
    if (slope > 0) != is_bad:
        return []
    direction, kind = ("rise", "bad") if is_bad else ("fall", "good")
    text = (
        f"Prices {direction} with {amenity}, the wrong sign for a {kind}. "
        "Check bads, and look for something omitted that goes with it."
    )
    return [grave(WRONG_SIGN, f"slope_{amenity}", text)]
