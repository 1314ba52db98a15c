"""The sales as arrays, for any design."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from tiebout.errors import ModelError
from tiebout.inference.absorbed import Setting
from tiebout.inference.diagnostics import cluster_warnings
from tiebout.inference.instruments import Slope
from tiebout.models.designs.settings import Design
from tiebout.numerics.arrays import Array
from tiebout.tables.formulas.regressors import regressors
from tiebout.tables.reading.numerals import plain_integers
from tiebout.warnings import ResultWarning, warn

FEWEST_CLUSTERS = 5
CHECK_LEVEL = 0.05


@dataclass(frozen=True)
class Sample:
    """N sales: their `rows` in the sales table, log price and amenity, each (N,), and all else in their regression."""

    rows: Array
    log_price: Array
    amenity: Array
    setting: Setting
    control_names: list[str]

    @classmethod
    def of(cls, sales: pd.DataFrame, amenity: Array, spec: Design, cluster: str) -> "Sample":
        """All of these sales, with errors clustered by the column `cluster`."""
        controls, names = regressors(spec.formula, sales)
        weights = sales["weight"].to_numpy(float) if "weight" in sales else None
        coded = {name: codes(sales[name]) for name in {*spec.effects, cluster}}
        setting = Setting(controls, [coded[name] for name in spec.effects], coded[cluster], weights)
        return cls(sales.index.to_numpy(), np.log(sales["price"].to_numpy(float)), amenity, setting, names)

    def only(self, kept: Array) -> "Sample":
        """Those of the sales of which `kept` is true."""
        arrays = {name: getattr(self, name)[kept] for name in ("rows", "log_price", "amenity")}
        return replace(self, **arrays, setting=self.setting.rows(kept))

    def slope(self, setting: Setting | None = None) -> Slope:
        """By least squares, in the sample's own setting or in another for the same sales."""
        return Slope.of((setting or self.setting).regress(self.log_price, self.amenity))

    def cluster_warnings(self, column: str, subject: str) -> list[ResultWarning]:
        """Refuse a handful of clusters, and warn of few."""
        count = len(np.unique(np.asarray(self.setting.clusters)))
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


def slope_rows(amenity: str, slope: Slope, mean_amenity: float) -> pd.DataFrame:
    """The rows of estimates.csv: the slope, and the elasticity of price at the amenity's mean."""
    status = "ok" if np.isfinite([slope.lower, slope.upper]).all() else "weak"
    return pd.DataFrame(
        {
            "parameter": [f"slope_{amenity}", f"elasticity_{amenity}"],
            "estimate": [slope.value, slope.value * mean_amenity],
            "std_error": [slope.error, slope.error * abs(mean_amenity)],
            "status": status,
        }
    )


def checks_table(p_values: dict[str, float]) -> pd.DataFrame:
    """The table `DesignFit.checks`, from each check's p-value."""
    values = np.array(list(p_values.values()), float)
    return pd.DataFrame({"check": list(p_values), "p_value": values, "passed": values >= CHECK_LEVEL})


def unchecked_warning(amenity: str, why: str) -> ResultWarning:
    """For a design none of whose assumptions these data can test."""
    return warn("unchecked_design", f"slope_{amenity}", why)
