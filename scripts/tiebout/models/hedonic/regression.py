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
    estimates: pd.DataFrame
    slopes: Slopes
    r_squared: float
    warnings: list[Caveat]


def regress(communities: pd.DataFrame, prices: Array, spec: HedonicBenchmark, bads: list[str]) -> Regression:
    from linearmodels.iv import IV2SLS

    controls, count = control_table(communities, spec.controls), len(spec.amenities)
    names = [*(f"slope_{name}" for name in spec.amenities), *(f"control_{name}" for name in controls), "constant"]
    x = np.column_stack([communities[spec.amenities].to_numpy(float), controls, np.ones(len(prices))])
    # Columns of one size, so that an amenity's unit cannot make the matrix look singular.
    units = np.linalg.norm(x, axis=0)
    model, freedom = IV2SLS(np.log(prices), x / units, None, None), len(x) - len(names)
    warnings = []
    fit: Any
    if spec.cluster:
        clusters, labels = pd.factorize(communities[spec.cluster])
        fit, freedom = model.fit(cov_type="clustered", clusters=clusters, debiased=True), len(labels) - 1
        warnings += cluster_warnings(spec.cluster, len(labels), names[:count])
    else:
        fit = model.fit(cov_type="robust", debiased=True)
    values, covariance = fit.params.to_numpy() / units, fit.cov.to_numpy() / np.outer(units, units)
    errors = np.sqrt(np.diag(covariance).clip(0))
    table = pd.DataFrame({"parameter": names, "estimate": values, "std_error": errors, "status": "ok"})
    for row, amenity in enumerate(spec.amenities):
        if errors[row] > abs(values[row]) / 2:
            table.loc[row, "status"] = "weak"
            text = f"The data say little about the price of {amenity}; see its standard error."
            warnings.append(serious("imprecise", names[row], text))
        if (values[row] > 0) == (amenity in bads):
            text = (
                f"Prices {'rise' if values[row] > 0 else 'fall'} with {amenity}, the wrong sign for a "
                f"{'bad' if amenity in bads else 'good'}. Check bads, and look for something omitted that goes with it."
            )
            warnings.append(grave(WRONG_SIGN, names[row], text))
    slopes = Slopes(spec.amenities, values[:count], covariance[:count, :count], freedom)
    return Regression(table, slopes, float(fit.rsquared), warnings)
