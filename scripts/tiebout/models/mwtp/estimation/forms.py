"""How the MWTP slope moves with the form of the gradient, whose curvature it rests on."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from tiebout.errors import ModelError
from tiebout.models.mwtp.estimation.columns import prepared
from tiebout.models.mwtp.estimation.description import describe
from tiebout.models.mwtp.estimation.estimate import fit_mwtp
from tiebout.models.mwtp.estimation.gradient import MarketGradient, fit_gradients, gradients_of
from tiebout.models.mwtp.results import DescribedFit, Gradients, MwtpFit
from tiebout.models.mwtp.settings import Mwtp
from tiebout.tables.results import Inputs
from tiebout.warnings import ResultWarning, warn

FORMS: dict[str, dict[str, Any]] = {
    "log-linear": {"gradient": "log_linear"},
    "quadratic": {"gradient": "quadratic"},
    **{f"spline, {knots} knots": {"gradient": "spline", "knots": knots} for knots in (3, 4, 5)},
}
LARGE_MOVE = 0.5  # of the slope
AS_GOOD = 1.02  # a form that fits prices worse than this is no competitor


def slopes_by_form(sales: pd.DataFrame, gradients: list[MarketGradient], spec: Mwtp, fit: MwtpFit) -> pd.DataFrame:
    """Estimate the slopes by the likelihood under each of `FORMS`, with a row for each form and slope.

    `price_error` is the error of its first stage, as a multiple of that of the form in use. `note` marks the form in
    use, or says why a form gives no estimate.
    """
    names = [name for name in fit.estimates["parameter"] if name.startswith("slope")]
    rows = []
    for label, keys in FORMS.items():
        other = spec.model_copy(update=keys | {"estimator": "likelihood"})
        in_use = other == spec
        slopes, error, note = pd.Series(np.nan, names), np.nan, "not identified"
        with suppress(ModelError, np.linalg.LinAlgError):
            markets = gradients if in_use else gradients_of(fit_gradients(sales, other))
            error = _price_error(sales, markets) / max(_price_error(sales, gradients), 1e-300)
            found = fit if in_use else fit_mwtp(sales, markets, other, with_errors=False)
            if found.status == "not_converged":
                note = "the second-order condition fails"
            else:
                slopes = found.estimates.set_index("parameter")["estimate"]
                note = "in use" if in_use else ""
        rows += [(label, name, slopes[name], error, note) for name in names]
    return pd.DataFrame(rows, columns=["gradient", "parameter", "estimate", "price_error", "note"])


def _price_error(sales: pd.DataFrame, markets: list[MarketGradient]) -> float:
    """The first stage's root mean squared error, in money.

    Errors in logs are scaled by the geometric mean price, as Box and Cox do, so that forms compare.
    """
    residuals = np.concatenate([market.residuals for market in markets])
    weights = np.concatenate([market.weight for market in markets])
    error = np.sqrt(np.average(residuals**2, weights=weights))
    if markets[0].curve.shape == "quadratic":
        return float(error)
    rows = np.concatenate([market.position for market in markets])
    log_price = np.average(np.log(sales["price"].to_numpy()[rows]), weights=weights)
    return float(error * np.exp(log_price))


def form_warnings(forms: pd.DataFrame, fit: MwtpFit) -> Iterator[ResultWarning]:
    """Warn where a form that fits prices as well moves a slope by over half, and by over two standard errors."""
    own = fit.estimates.set_index("parameter")
    competitors = forms[forms["price_error"] < AS_GOOD].dropna()
    for name, slopes in competitors.groupby("parameter")["estimate"]:
        estimate, error = own.loc[name, ["estimate", "std_error"]]
        if (slopes - estimate).abs().max() > max(LARGE_MOVE * abs(estimate), 2 * error):
            text = (
                f"Forms of the gradient that fit prices as well put {name} anywhere from {slopes.min():.3g} to "
                f"{slopes.max():.3g}, which its standard error does not show."
            )
            yield warn("form_matters", "slope", text)


def mwtp_function(inputs: Inputs, gradients: Gradients, spec: Mwtp) -> DescribedFit:
    """The second stage (see `fit_mwtp`), with descriptive statistics and the slopes under other gradients."""
    (sales, spec), markets = prepared(inputs.tables, spec), gradients_of(gradients)
    fit = fit_mwtp(sales, markets, spec)
    forms = slopes_by_form(sales, markets, spec, fit)
    if fit.status != "not_converged":
        fit.warnings += form_warnings(forms, fit)
    return DescribedFit(
        **vars(fit),
        forms=forms,
        cuts=gradients.cuts,
        coefficients=gradients.coefficients,
        implicit_prices=gradients.implicit_prices,
        **describe(sales, markets, spec),
    )
