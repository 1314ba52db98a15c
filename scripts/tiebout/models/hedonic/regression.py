"""ln p[j] = constant + x[j]'b + controls + error, across communities (docs/methods/hedonic.md)."""

from dataclasses import replace

import numpy as np
import pandas as pd

from tiebout.housing.area import Area
from tiebout.inference.covariances import Robust
from tiebout.inference.diagnostics import cluster_warnings
from tiebout.inference.estimates import Estimates
from tiebout.inference.fit import worst
from tiebout.inference.instruments import instrument_warnings
from tiebout.inference.regression import Regression, jointly, regress
from tiebout.models.common.results import Described
from tiebout.models.hedonic.results import HedonicFit
from tiebout.models.hedonic.settings import HedonicBenchmark
from tiebout.models.hedonic.weighted import WEIGHTED, instrumented_fit, slope_names, weighted_fit
from tiebout.models.hedonic.welfare import mwtp_tables
from tiebout.tables.formulas.regressors import control_table
from tiebout.warnings import ResultWarning, warn


def plain_fit(area: Area, spec: HedonicBenchmark) -> Regression:
    """With each community counted once. Under 2SLS only the amenities get coefficients.

    The constant is at the variables' means, without which a quadratic in longitude is numerically collinear with it.
    """
    table, log_price = area.communities, np.log(area.prices.table["price"].to_numpy())
    if spec.instruments:
        return instrumented_fit(table, log_price, spec, slope_names(spec))[0]
    variables = _variables(table, spec)
    centred = (variables - variables.mean()).assign(constant=1.0)
    return regress(log_price, centred, errors=Robust.clustered(table, spec.cluster), constant=False)


def _variables(table: pd.DataFrame, spec: HedonicBenchmark) -> pd.DataFrame:
    terms = [table[spec.amenities].add_prefix("slope_"), control_table(table, spec.controls).add_prefix("control_")]
    return pd.concat(terms, axis=1)


def _with_constant_at_zero(parameters: Estimates, means: pd.Series) -> Estimates:
    shift = np.eye(len(parameters.names))
    shift[parameters.names.index("constant")] -= means.reindex(parameters.names, fill_value=0.0).to_numpy()
    return replace(parameters, values=shift @ parameters.values, covariance=shift @ parameters.covariance @ shift.T)


def fit_benchmark(area: Area, spec: HedonicBenchmark, bads: list[str]) -> HedonicFit:
    """The slopes of log price, plain and weighted, and the MWTP that the weighted ones imply."""
    plain, (weighted, relative_slopes, first_stage) = plain_fit(area, spec), weighted_fit(area, spec)
    names, weighted_names = slope_names(spec), slope_names(spec, WEIGHTED)
    parameters = jointly(plain, weighted).select(list(dict.fromkeys([*names, *plain.names, *weighted_names])))
    if "constant" in parameters.names:
        parameters = _with_constant_at_zero(parameters, _variables(area.communities, spec).mean())
    if weighted.errors != plain.errors:
        parameters = replace(parameters, errors=f"{plain.errors}, and for the weighted slopes {weighted.errors}")

    table = parameters.tidy().set_index("parameter")[["estimate", "std_error"]].assign(status="ok")
    clusters, r_squared = (
        area.communities[spec.cluster].nunique() if spec.cluster else 0,
        np.nan if first_stage else plain.r_squared(),
    )
    warnings = cluster_warnings(spec.cluster, clusters, names) if spec.cluster else []
    is_imprecise = ~(table["std_error"] <= table["estimate"].abs() / 2)
    for amenity, rows in zip(spec.amenities, zip(names, weighted_names)):
        for row in rows:
            if is_imprecise[row]:
                table.loc[row, "status"] = "weak"
                text = f"The data say little about the price of {amenity}; see its standard error."
                warnings.append(warn("imprecise", row, text))
        warnings += _sign_warnings(amenity, *table.loc[list(rows), "estimate"], is_bad=amenity in bads)
    warnings += area.money_warnings()
    if first_stage:
        warnings += instrument_warnings(next(iter(spec.instruments)), first_stage)

    by_amenity = weighted.select(weighted_names).renamed(spec.amenities)
    return HedonicFit(
        status=worst(table["status"]),
        estimates=table.reset_index(),
        parameters=parameters,
        slopes=plain.select(names).renamed(spec.amenities),
        weighted=by_amenity,
        relative_slopes=relative_slopes,
        first_stage=first_stage,
        observations=len(area.communities),
        described=Described(
            names,
            [],
            " + ".join(spec.controls) or "1",
            clusters,
            r_squared,
            "communities",
            "two-stage " * bool(first_stage) + "least squares",
        ),
        r_squared=r_squared,
        warnings=warnings,
        **mwtp_tables(area, by_amenity, relative_slopes),
    )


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
