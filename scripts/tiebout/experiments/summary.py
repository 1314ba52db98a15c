"""What Monte Carlo studies share."""

import numpy as np
import pandas as pd

from tiebout.data.settings import Study
from tiebout.data.study import parse_study
from tiebout.data.tables import checked_tables
from tiebout.housing.area import Area
from tiebout.housing.stages import estimate_area

Z_95 = 1.959964


def area_of(tables: dict[str, pd.DataFrame], **keys: object) -> tuple[Study, Area]:
    """Take simulated tables through the same checks and stages as a user's."""
    study = parse_study({"name": "simulated", "data": dict.fromkeys(tables, "memory")} | keys, "simulation")
    return study, estimate_area(checked_tables(study, dict(tables), []), study, tabulate=False)


def holds_truth(rows: pd.DataFrame) -> pd.Series:
    """One where the truth lies from lower to upper, zero where it does not, and missing where there is no interval."""
    return rows["truth"].between(rows["lower"], rows["upper"]).where(rows["lower"].notna()).astype(float)


def accuracy(rows: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    """From rows of truth, estimate and std_error (and perhaps lower and upper). A failed fit has no estimate."""
    error = rows["estimate"] - rows["truth"]
    rows = rows.assign(
        error=error,
        square=error**2,
        covered=(error.abs() <= Z_95 * rows["std_error"]).where(error.notna()).astype(float),
    )
    measures = {
        "truth": ("truth", "mean"),
        "bias": ("error", "mean"),
        "rmse": ("square", "mean"),
        "coverage": ("covered", "mean"),
    }
    if "lower" in rows:
        rows["inside"] = holds_truth(rows)
        measures["bootstrap_coverage"] = ("inside", "mean")
    table = rows.groupby(by, sort=False).agg(
        **measures, economies=("error", "size"), failed=("error", lambda x: x.isna().sum())
    )
    return table.assign(rmse=np.sqrt(table["rmse"])).reset_index()
