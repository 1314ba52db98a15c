"""How the MWTP slope moves with the form of the gradient, whose curvature it rests on."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from tiebout.caveats import Caveat, serious
from tiebout.errors import ModelError
from tiebout.models.mwtp.estimate import fit_mwtp
from tiebout.models.mwtp.gradient import fit_gradients, gradients_of
from tiebout.models.mwtp.results import MwtpFit
from tiebout.models.mwtp.settings import Mwtp

FORMS: dict[str, dict[str, Any]] = {
    "log-linear": {"gradient": "log_linear"},
    "quadratic": {"gradient": "quadratic"},
    **{f"spline, {knots} knots": {"gradient": "spline", "knots": knots} for knots in (3, 4, 5)},
}
LARGE_MOVE = 0.5  # of the slope


def slopes_by_form(sales: pd.DataFrame, spec: Mwtp, fit: MwtpFit) -> pd.DataFrame:
    """A row for each form and slope, by the likelihood. `note` says why a form gives none."""
    names, rows = [name for name in fit.estimates["parameter"] if name.startswith("slope")], []
    for label, keys in FORMS.items():
        other, note = spec.model_copy(update=keys | {"estimator": "likelihood"}), ""
        try:
            found = (
                fit
                if other == spec
                else fit_mwtp(sales, gradients_of(fit_gradients(sales, other)), other, with_errors=False)
            )
            slopes = found.estimates.set_index("parameter")["estimate"]
            if found.status == "not_converged":
                slopes, note = slopes * np.nan, "the second-order condition fails"
        except (ModelError, np.linalg.LinAlgError):
            slopes, note = pd.Series(np.nan, names), "not identified"
        rows += [(label, name, slopes[name], "in use" if other == spec and not note else note) for name in names]
    return pd.DataFrame(rows, columns=["gradient", "parameter", "estimate", "note"])


def form_warnings(forms: pd.DataFrame, fit: MwtpFit) -> Iterator[Caveat]:
    own = fit.estimates.set_index("parameter")
    for name, slopes in forms.dropna().groupby("parameter")["estimate"]:
        estimate, error = own.loc[name, ["estimate", "std_error"]]
        if (slopes - estimate).abs().max() > max(LARGE_MOVE * abs(estimate), 2 * error):
            text = (
                f"Other forms of the gradient put {name} anywhere from {slopes.min():.3g} to {slopes.max():.3g}, which "
                "its standard error does not show. Quote that range."
            )
            yield serious("form_matters", "slope", text)
