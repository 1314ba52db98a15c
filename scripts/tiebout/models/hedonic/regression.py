"""ln p[j] = constant + x[j]'b + controls + error, by least squares, with each community counted once."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from tiebout.housing.area import Area
from tiebout.inference.diagnostics import cluster_warnings
from tiebout.models.hedonic.instrumented import instrumented_fit
from tiebout.models.hedonic.results import Slopes, Steepness
from tiebout.models.hedonic.settings import HedonicBenchmark
from tiebout.models.hedonic.weighted import weighted_slopes
from tiebout.numerics.arrays import Array
from tiebout.tables.formulas.regressors import control_table
from tiebout.warnings import ResultWarning, warn


class Regression(NamedTuple):
    """Both regressions. `estimates` has a row for each slope, control term, the constant and each weighted slope."""

    estimates: pd.DataFrame
    slopes: Slopes
    weighted: Slopes
    steepness: Steepness
    r_squared: float
    warnings: list[ResultWarning]


class PlainFit(NamedTuple):
    """The amenities' `slopes`, and the `names`, `values` and `covariance` of every term, with those slopes first."""

    slopes: Slopes
    names: list[str]
    values: Array
    covariance: Array
    r_squared: float
    warnings: list[ResultWarning]


def plain_fit(area: Area, spec: HedonicBenchmark) -> PlainFit:
    """Least squares, with each community counted once."""
    from linearmodels.iv import IV2SLS

    communities, prices = area.communities, area.prices.table["price"].to_numpy()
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
    count = len(spec.amenities)
    slopes = Slopes(spec.amenities, values[:count], covariance[:count, :count], np.full(count, degrees_of_freedom))
    return PlainFit(slopes, names, values, covariance, float(fit.rsquared), warnings)


def regress(area: Area, spec: HedonicBenchmark, bads: list[str]) -> Regression:
    """Regress log price on the amenities and controls (docs/models.md, "The hedonic benchmark").

    Parameters
    ----------
    area
        J communities and their prices, with the K amenities, the controls and any cluster column that `spec` names.
    bads
        The amenities whose slopes should be negative.

    Returns
    -------
    Coefficients in log price for one unit of each regressor, with robust (HC1) or clustered standard errors.
    """
    slopes, names, values, covariance, r_squared, warnings = plain_fit(area, spec)
    slope_names = names[: len(spec.amenities)]
    if spec.instruments:  # only the amenities' rows are given then
        slopes = instrumented_fit(area, spec).slopes
        names, values, covariance, r_squared = slope_names, slopes.values, slopes.covariance, np.nan
    weighted, steepness = weighted_slopes(area, spec)

    weighted_names = [f"weighted_{name}" for name in slope_names]
    variances = np.append(np.diag(covariance), np.diag(weighted.covariance))
    table = pd.DataFrame(
        {"estimate": np.append(values, weighted.values), "std_error": np.sqrt(variances.clip(0)), "status": "ok"},
        pd.Index([*names, *weighted_names], name="parameter"),
    )
    is_imprecise = ~(table["std_error"] <= table["estimate"].abs() / 2)
    for amenity, rows in zip(spec.amenities, zip(slope_names, weighted_names)):
        for row in rows:
            if is_imprecise[row]:
                table.loc[row, "status"] = "weak"
                text = f"The data say little about the price of {amenity}; see its standard error."
                warnings.append(warn("imprecise", row, text))
        warnings += _sign_warnings(amenity, *table.loc[list(rows), "estimate"], is_bad=amenity in bads)
    return Regression(table.reset_index(), slopes, weighted, steepness, r_squared, warnings)


def _sign_warnings(amenity: str, slope: float, weighted_slope: float, *, is_bad: bool) -> list[ResultWarning]:
    """Prices should rise with a good and fall with a bad."""
    if (slope > 0) != is_bad and (weighted_slope > 0) != is_bad:
        return []
    opening = "Prices" if (slope > 0) == is_bad else "With weights for the rent that is paid, prices"
    direction, kind = ("rise", "bad") if is_bad else ("fall", "good")
    text = (
        f"{opening} {direction} with {amenity}, the wrong sign for a {kind}. "
        "Check bads, and look for something omitted that goes with it."
    )
    return [warn("wrong_sign", f"slope_{amenity}", text)]
