"""What the families' simulators and Monte Carlo designs share."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from tiebout.engine.results import NamedTables, Result
from tiebout.housing.area import Area, estimate_area
from tiebout.housing.settings import HousingSettings
from tiebout.inference.estimates import half_width
from tiebout.numerics.arrays import Values
from tiebout.tables.columns import Tables
from tiebout.tables.inputs import checked_inputs
from tiebout.tables.settings import AllData, TableSettings


class SampleStudy(NamedTuple):
    """Simulated tables, the keys of a study with a specification and a scenario, and true values of some parameters."""

    tables: Tables
    keys: dict[str, Any]
    truth: Values


@dataclass(frozen=True)
class Caption:
    """The words around a Monte Carlo table. A `finding`, if given, is listed among the study's findings."""

    title: str
    note: str
    finding: str = ""


@dataclass(kw_only=True)
class Summary(Result):
    """The tables of a finished Monte Carlo study and their captions, both by the table's name."""

    tables: NamedTables
    captions: dict[str, Caption]


@dataclass(kw_only=True)
class Rows(Result):
    """One batch of replicates, with a row for each dictionary that the design's `replicate` yields."""

    rows: pd.DataFrame


def simulated_area(tables: Tables, settings: HousingSettings | None = None, types: Sequence[str] = ()) -> Area:
    """Take simulated tables through the same checks and stages as a user's."""
    described = TableSettings(data=AllData.model_validate(dict.fromkeys(tables, "memory")), types=list(types))
    inputs = checked_inputs(described, dict(tables), [], lambda tables: ())
    return estimate_area(inputs, settings or HousingSettings(), tabulate=False)


def holds_truth(rows: pd.DataFrame) -> pd.Series:
    """One where the truth lies from lower to upper, zero where it does not, and missing where there is no interval."""
    return rows["truth"].between(rows["lower"], rows["upper"]).where(rows["lower"].notna()).astype(float)


def relative_accuracy(rows: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    """For each group of rows, the bias as a share of the truth, and how often the interval holds the truth."""
    rows = rows.assign(error=rows["estimate"] / rows["truth"] - 1, inside=holds_truth(rows))
    table = rows.groupby(by, sort=False).agg(
        bias_rate=("error", "mean"), coverage=("inside", "mean"), economies=("error", "size")
    )
    return table.reset_index()


def accuracy(rows: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    """Measure an estimator's bias, error and coverage over simulated economies.

    Parameters
    ----------
    rows
        One row for each estimate, with columns truth, estimate and std_error, and perhaps the ends of a bootstrap
        interval in lower and upper. A failed fit has no estimate.
    by
        The columns that say which rows are summarised together.

    Returns
    -------
    A row for each group: truth, bias and rmse in the estimate's units; coverage of the normal 95% interval and
    bootstrap_coverage as shares; and the counts of economies and of those that failed.
    """
    error = rows["estimate"] - rows["truth"]
    rows = rows.assign(
        error=error,
        square=error**2,
        covered=(error.abs() <= half_width(rows["std_error"])).where(error.notna()).astype(float),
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
        **measures, economies=("error", "size"), failed=("error", lambda errors: errors.isna().sum())
    )
    return table.assign(rmse=np.sqrt(table["rmse"])).reset_index()
