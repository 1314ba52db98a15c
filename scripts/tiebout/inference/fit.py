"""The result of an estimator, built up step by step."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from tiebout.caveats import Caveat
from tiebout.numerics.arrays import Array, Values
from tiebout.numerics.normal import Z_95

STATUSES = ("fixed", "ok", "weak", "at_bound", "not_converged")  # from best to worst


def worst(statuses: Iterable[str]) -> str:
    return max(statuses, key=STATUSES.index, default="ok")


def adjusted_error(influence: Array) -> float:
    """The standard error, widened so that 1.96 of it gives Student's 95% interval.

    The degrees of freedom are Satterthwaite's. They fall as fewer communities make up the variance.
    """
    error = float(np.linalg.norm(influence))
    if not 0 < error < np.inf:
        return error
    count, unevenness = len(influence), np.sum((influence / error) ** 4)
    freedom = 2 / max(unevenness - 1 / count, 2 / count)
    return error * float(stdtrit(freedom, 0.975) / Z_95)


@dataclass(frozen=True)
class Fit:
    """`influence[name]` has each community's contribution to the error of an estimate; fixed values have none.

    `alternatives` are other values that fit about as well. Names that begin with an underscore are working values,
    and are not reported.
    """

    values: Values = field(default_factory=dict)
    status: dict[str, str] = field(default_factory=dict)
    influence: dict[str, Array] = field(default_factory=dict)
    point: Values = field(default_factory=dict)
    steps: list[dict[str, Any]] = field(default_factory=list)
    starts: list[dict[str, Any]] = field(default_factory=list)
    warnings: list[Caveat] = field(default_factory=list)
    alternatives: list[Values] = field(default_factory=list)

    @property
    def overall(self) -> str:
        return worst(["ok", *self.status.values()])

    def std_error(self, name: str) -> float:
        return adjusted_error(self.influence[name]) if name in self.influence else np.nan

    def fixing(self, fixed: Values) -> "Fit":
        influence = {name: column for name, column in self.influence.items() if name not in fixed}
        status = self.status | dict.fromkeys(fixed, "fixed")
        return replace(self, values=self.values | fixed, status=status, influence=influence)

    def without(self, *names: str) -> "Fit":
        """Forget values, so that a later step estimates them."""
        kept = {
            part: {name: item for name, item in getattr(self, part).items() if name not in names}
            for part in ("values", "status", "influence")
        }
        return replace(self, warnings=[item for item in self.warnings if item.subject not in names], **kept)  # type: ignore[arg-type]

    def warned(self, warnings: Iterable[Caveat]) -> "Fit":
        return replace(self, warnings=list(dict.fromkeys([*self.warnings, *warnings])))

    def estimates(self) -> pd.DataFrame:
        names = [name for name in self.values if not name.startswith("_")]
        rows = [(name, self.values[name], self.std_error(name), self.status[name]) for name in names]
        return pd.DataFrame(rows, columns=["parameter", "estimate", "std_error", "status"])
