"""What every design reports: its slopes, its checks and a description of its sales."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from tiebout.inference.estimates import Estimates
from tiebout.models.common.results import Described
from tiebout.models.designs.estimation.sample import CHECK_LEVEL, Sample
from tiebout.models.designs.settings import Design
from tiebout.numerics.arrays import Array
from tiebout.tables.formulas.guard import formula_columns

MOST_DESCRIBED = 12
EVENT_STUDY = "least squares with an effect for each start and period, averaged over the exposed sales"


def reported(spec: Design, sample: Sample, fit: Estimates, r_squared: float, estimator: str) -> dict[str, Any]:
    """The fields that every `DesignFit` has. The `fit` has the slope, and then those of any rings or groups by name."""
    names = [f"slope_{spec.amenity}_{name}" if name else f"slope_{spec.amenity}" for name in ("", *fit.names[1:])]
    rows, scales = list(range(len(names))), np.ones(len(names))
    described = Described(
        list(names),
        [*sample.effect_names, *sample.category_names],
        spec.controls or "1",
        sample.errors.cluster_count(),
        r_squared,
        estimator=estimator,
    )
    if estimator != EVENT_STUDY:  # a yes-or-no amenity has no elasticity
        names, rows, scales = (
            [*names, f"elasticity_{spec.amenity}"],
            [*rows, 0],
            np.append(scales, sample.amenity.mean()),
        )
    parameters = Estimates(
        names,
        scales * fit.values[rows],
        np.outer(scales, scales) * fit.covariance[np.ix_(rows, rows)],
        fit.degrees_of_freedom[rows],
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
    return {
        "status": status,
        "estimates": table.assign(status=np.where(table["std_error"].isna(), "weak", status)),
        "parameters": parameters,
        "slope": slope,
        "observations": len(sample.rows),
        "described": described,
        "spread": float(sample.amenity.std()),
    }


def checks_table(p_values: dict[str, float]) -> pd.DataFrame:
    values = np.array(list(p_values.values()), float)
    return pd.DataFrame({"check": list(p_values), "p_value": values, "passed": values >= CHECK_LEVEL})


def counts_table(counts: Mapping[str, int]) -> pd.DataFrame:
    return pd.DataFrame({"step": list(counts), "sales": list(counts.values())})


def summary_statistics(sales: pd.DataFrame, spec: Design, groups: Mapping[str, Array]) -> pd.DataFrame:
    """The mean, standard deviation and count of price and of each number in the design, in each group of the sales."""
    names = dict.fromkeys(["price", spec.amenity, *formula_columns(spec.formula), "metres"])
    numbers = sales.filter(list(names)).select_dtypes("number").iloc[:, :MOST_DESCRIBED]
    parts = {label: numbers[rows].agg(["mean", "std", "count"]).T for label, rows in groups.items() if rows.any()}
    table = pd.concat(parts, names=["group", "variable"]).reset_index()
    return table.rename(columns={"std": "sd", "count": "sales"})
