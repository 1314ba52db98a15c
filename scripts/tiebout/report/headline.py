"""The files at the top of a study's results, whose columns are a fixed interface."""

from pathlib import Path

import pandas as pd

from tiebout.exhibits.writers import write_csv
from tiebout.housing.results import Prices
from tiebout.models.results import Estimated, Valued, bootstrap_intervals
from tiebout.running import Finished


def prices(indexes: Finished, simulated: bool, output: Path) -> None:
    parts = [index.table for index in indexes.by_subject(Prices).values()]
    _write(parts, ["community", "price"], simulated, output)


def estimates(fits: Finished, bootstraps: Finished, scenarios: Finished, simulated: bool, output: Path) -> None:
    parts = []
    for name, fit in fits.by_subject(Estimated).items():
        table = fit.estimates.assign(specification=name)
        if intervals := bootstrap_intervals(bootstraps, name, fit):
            table = table.merge(intervals.table, on="parameter")
        texts = [
            " ".join(item.text for item in fit.warnings if item.subject == parameter)
            for parameter in table["parameter"]
        ]
        parts.append(table.assign(warning=texts))
    parts += [*_failures(fits, "specification"), *_failures(scenarios, "scenario")]
    _write(parts, ["specification", "parameter", "estimate", "std_error", "status"], simulated, output)


def welfare(scenarios: Finished, simulated: bool, output: Path) -> None:
    parts = [
        value.communities.assign(scenario=name, status=value.status)
        for name, value in scenarios.by_subject(Valued).items()
        if value.communities is not None
    ]
    columns = ["scenario", "supply_elasticity", "community", "price_before", "price_after", "wtp_pe", "wtp_ge"]
    _write(parts + _failures(scenarios, "scenario"), columns, simulated, output)


def mwtp_bounds(fits: Finished, simulated: bool, output: Path) -> None:
    parts = [
        fit.bounds.assign(specification=name, status=fit.status)
        for name, fit in fits.by_subject(Estimated).items()
        if fit.bounds is not None
    ]
    columns = ["specification", "amenity", "lower", "uniform", "upper"]
    _write(parts + _failures(fits, "specification"), columns, simulated, output)


def _failures(finished: Finished, label: str) -> list[pd.DataFrame]:
    return [
        pd.DataFrame([{label: name, "status": "failed", "warning": cause}])
        for name, cause in finished.failures().items()
    ]


def _write(parts: list[pd.DataFrame], first_columns: list[str], simulated: bool, output: Path) -> None:
    frame = pd.concat(parts, ignore_index=True) if parts else pd.DataFrame()
    write_csv(frame.reindex(columns=list(dict.fromkeys([*first_columns, *frame.columns]))), output, simulated=simulated)
