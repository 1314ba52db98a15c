"""The sales as arrays, for any design."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from tiebout.errors import ModelError
from tiebout.inference.covariances import Robust
from tiebout.inference.diagnostics import cluster_warnings
from tiebout.inference.estimates import Estimates
from tiebout.inference.regression import DesignMatrix
from tiebout.models.designs.settings import Design
from tiebout.numerics.arrays import Array
from tiebout.tables.formulas.regressors import regressors
from tiebout.tables.formulas.sizes import without_large_categories
from tiebout.tables.reading.numerals import plain_integers
from tiebout.warnings import ResultWarning

FEWEST_CLUSTERS = 5
CHECK_LEVEL = 0.05


@dataclass(frozen=True)
class Sample:
    """N sales: their `rows` in the sales table, log price and amenity, each (N,), and all else in their regression."""

    rows: Array
    log_price: Array
    amenity: Array
    design: DesignMatrix
    control_names: list[str]
    category_names: list[str]

    @classmethod
    def of(cls, sales: pd.DataFrame, amenity: Array, spec: Design, cluster: str) -> "Sample":
        formula, categories = without_large_categories(spec.formula, sales)
        controls, names = regressors(formula, sales)
        coded = {name: codes(sales[name]) for name in {*spec.effects, *categories, cluster}}
        design = DesignMatrix(
            controls,
            [coded[name] for name in spec.effects],
            Robust(coded[cluster], cluster),
            sales["weight"].to_numpy(float) if "weight" in sales else None,
            [coded[name] for name in categories],
        )
        return cls(sales.index.to_numpy(), np.log(sales["price"].to_numpy(float)), amenity, design, names, categories)

    @property
    def errors(self) -> Robust:
        assert self.design.errors
        return self.design.errors

    @property
    def clusters(self) -> Array:
        return np.asarray(self.errors.clusters)

    def only(self, kept: Array) -> "Sample":
        arrays = {name: getattr(self, name)[kept] for name in ("rows", "log_price", "amenity")}
        return replace(self, **arrays, design=self.design.rows(kept))

    def regress(self, design: DesignMatrix | None = None) -> Estimates:
        """Log price on the amenity, with the sample's own design matrix or with another for the same sales."""
        return (design or self.design).regress(self.log_price, self.amenity)

    def cluster_warnings(self, subject: str) -> list[ResultWarning]:
        """Refuse a handful of clusters, and warn of few."""
        column, count = self.errors.by, self.errors.cluster_count()
        if count < FEWEST_CLUSTERS:
            raise ModelError(
                f"The sales that are used have only {count} value(s) of {column}, too few clusters for a standard "
                f"error. It takes at least {FEWEST_CLUSTERS}: widen the area, or set cluster to a finer column."
            )
        return cluster_warnings(column, count, [subject])


def codes(column: pd.Series) -> Array:
    """A whole number for each distinct value."""
    numbers = plain_integers(column)  # these are told apart several times faster than text
    return pd.factorize(column if numbers is None else numbers)[0]


def reported(amenity: str, fit: Estimates, mean_amenity: float | None) -> dict[str, Any]:
    """The fields of a `DesignFit` that give its slope and, at any `mean_amenity`, the elasticity of price."""
    scales = np.array([1.0] if mean_amenity is None else [1.0, mean_amenity])
    names = [f"slope_{amenity}", f"elasticity_{amenity}"][: len(scales)]
    parameters = Estimates(
        names,
        scales * fit.values,
        np.outer(scales, scales) * fit.covariance,
        np.repeat(fit.degrees_of_freedom, len(scales)),
        fit.errors,
        {
            name: replace(test, value=scale * test.value, error=scale * test.error)
            for test in fit.weakly_instrumented.values()
            for name, scale in zip(names, scales)
        },
    )
    slope = fit.slope()
    status = "ok" if np.isfinite([slope.lower, slope.upper]).all() else "weak"
    table = pd.DataFrame({"parameter": names, "estimate": parameters.values, "std_error": parameters.std_errors})
    return {"status": status, "estimates": table.assign(status=status), "parameters": parameters, "slope": slope}


def checks_table(p_values: dict[str, float]) -> pd.DataFrame:
    values = np.array(list(p_values.values()), float)
    return pd.DataFrame({"check": list(p_values), "p_value": values, "passed": values >= CHECK_LEVEL})
