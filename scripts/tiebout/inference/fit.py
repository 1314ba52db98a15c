"""The result of an estimator, built up step by step."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from tiebout.inference.estimates import Z_95, Estimates, half_width
from tiebout.numerics.arrays import Array, Values
from tiebout.warnings import ResultWarning

STATUSES = ("fixed", "ok", "weak", "at_bound", "not_converged")  # from best to worst


ERRORS = "a linearised jackknife's over communities, widened to give Student's intervals"


def worst(statuses: Iterable[str]) -> str:
    """The status that comes last in `STATUSES`, or "ok" if there are none."""
    return max(statuses, key=STATUSES.index, default="ok")


def adjusted_error(influence: Array) -> float:
    """The standard error from J communities' `influence`, widened so that 1.96 of it gives Student's 95% interval.

    The degrees of freedom are Satterthwaite's. They fall as fewer communities make up the variance.
    """
    error = float(np.linalg.norm(influence))
    if not 0 < error < np.inf:
        return error
    count = len(influence)
    unevenness = np.sum(np.square(np.square(influence / error)))
    degrees_of_freedom = 2 / max(unevenness - 1 / count, 2 / count)
    return float(half_width(error, degrees_of_freedom) / Z_95)


@dataclass(frozen=True)
class Fit:
    """Estimates, with their errors and diagnostics. Each step of an estimator adds to the fit before it.

    Attributes
    ----------
    values, status
        Each parameter's value, and one of `STATUSES`. Names that begin with an underscore are working values, and are
        not reported.
    influence
        Each community's contribution to the error of an estimate, of shape (J,). Fixed values have none.
    point
        The optimiser's coordinate for each searched parameter.
    optima
        The coordinates of each step's best optimum and of those that fit almost as well, before any GMM's second
        weights. A search on slightly other data starts from these.
    steps, starts
        A row of diagnostics for each step, and for each start of its search.
    alternatives
        Other sets of values that fit about as well.
    least_errors
        The standard errors that the profile calls for, where the influence gives a much smaller one.
    """

    values: Values = field(default_factory=dict)
    status: dict[str, str] = field(default_factory=dict)
    influence: dict[str, Array] = field(default_factory=dict)
    point: Values = field(default_factory=dict)
    optima: list[Values] = field(default_factory=list)
    steps: list[dict[str, Any]] = field(default_factory=list)
    starts: list[dict[str, Any]] = field(default_factory=list)
    warnings: list[ResultWarning] = field(default_factory=list)
    alternatives: list[Values] = field(default_factory=list)
    least_errors: Values = field(default_factory=dict)

    @property
    def overall(self) -> str:
        return worst(["ok", *self.status.values()])

    def std_error(self, name: str) -> float:
        """A parameter's `adjusted_error`, or NaN if it has no influence, as when it is fixed."""
        if name not in self.influence:
            return np.nan
        return max(adjusted_error(self.influence[name]), self.least_errors.get(name, 0.0))

    def fixing(self, fixed: Values) -> "Fit":
        """A copy in which the `fixed` values are known, and have no error."""
        influence = {name: column for name, column in self.influence.items() if name not in fixed}
        status = self.status | dict.fromkeys(fixed, "fixed")
        return replace(self, values=self.values | fixed, status=status, influence=influence)

    def without(self, *names: str) -> "Fit":
        """A copy that forgets these parameters and their warnings, so that a later step estimates them."""

        def kept(by_name: dict[str, Any]) -> dict[str, Any]:
            return {name: item for name, item in by_name.items() if name not in names}

        warnings = [warning for warning in self.warnings if warning.subject not in names]
        parts = {part: kept(getattr(self, part)) for part in ("values", "status", "influence", "least_errors")}
        return replace(self, **parts, warnings=warnings)  # type: ignore[arg-type]

    def warned(self, warnings: Iterable[ResultWarning]) -> "Fit":
        """A copy with these warnings added, and none repeated."""
        return replace(self, warnings=list(dict.fromkeys([*self.warnings, *warnings])))

    def estimates(self) -> pd.DataFrame:
        """A row for each reported `parameter`: its `estimate`, `std_error` and `status`."""
        names = [name for name in self.values if not name.startswith("_")]
        rows = [(name, self.values[name], self.std_error(name), self.status[name]) for name in names]
        return pd.DataFrame(rows, columns=["parameter", "estimate", "std_error", "status"])

    def parameters(self) -> Estimates:
        return Estimates.from_influence(self.estimates(), self.influence, ERRORS)
