"""The files at the top of a study's results, whose columns are a fixed interface."""

import re
from pathlib import Path

import pandas as pd

from tiebout.caveats import Caveat, distinct
from tiebout.engine.running import Finished
from tiebout.exhibits.writers import write_csv
from tiebout.housing.results import Prices
from tiebout.models.common.results import Estimated, Valued, bootstrap_intervals
from tiebout.report.comparison import comparison_table, judged
from tiebout.study.settings import StudyFile

# Columns that format version 1 lacked come last, in this order, so that the others keep their places.
_LATER_COLUMNS = {
    "welfare": [
        "mwtp_.*_median|wtp_pe_fit_.*|failed_pe|warning|share_changing_job",
        *("specification", "moving_cost", "mwtp_g_after"),
    ],
    "mwtp_bounds": ["outer_.*", "warning"],
}


# The scenario and the specification, as the study file names them, of each scenario after the split.
Names = dict[str, tuple[str, str]]


def prices(indexes: Finished, simulated: bool, output: Path) -> None:
    parts = [index.table for index in indexes.by_subject(Prices).values()]
    _write(parts, ["community", "price"], simulated, output)


def estimates(
    fits: Finished, bootstraps: Finished, scenarios: Finished, names: Names, simulated: bool, output: Path
) -> None:
    parts = []
    for name, fit in fits.by_subject(Estimated).items():
        table = fit.estimates.assign(specification=name)
        if intervals := bootstrap_intervals(bootstraps, name, fit):
            table = table.merge(intervals.table, on="parameter")
        texts = [" ".join(item.text for item in distinct(_beside(parameter, fit))) for parameter in table["parameter"]]
        parts.append(table.assign(warning=texts))
    parts += [
        *_failures(fits, "specification"),
        *(
            row.replace({"scenario": {key: pair[0] for key, pair in names.items()}})
            for row in _failures(scenarios, "scenario")
        ),
    ]
    _write(parts, ["specification", "parameter", "estimate", "std_error", "status"], simulated, output)


def _beside(parameter: str, fit: Estimated) -> list[Caveat]:
    """Its own warnings, and the grave ones that concern no single parameter."""
    names = set(fit.estimates["parameter"])
    return [item for item in fit.warnings if item.subject == parameter or (item.is_grave and item.subject not in names)]


def welfare(scenarios: Finished, names: Names, simulated: bool, output: Path) -> None:
    parts = [
        rows.assign(scenario=name, status=value.status, warning=value.gravest())
        for name, value in scenarios.by_subject(Valued).items()
        if (rows := value.rows()) is not None
    ]
    named = []
    for part in parts + _failures(scenarios, "scenario"):
        scenario, specification = names[part["scenario"].iloc[0]]
        named.append(part.assign(scenario=scenario, specification=specification))
    columns = ["scenario", "supply_elasticity", "community", "price_before", "price_after", "wtp_pe", "wtp_ge"]
    _write(named, columns, simulated, output)


def comparison(scenarios: Finished, sensitivities: Finished, study: StudyFile, simulated: bool, output: Path) -> None:
    table = comparison_table(study, judged(study, scenarios, sensitivities), scenarios.failures())
    _write([table], list(table), simulated, output)


def mwtp_bounds(fits: Finished, simulated: bool, output: Path) -> None:
    parts = [
        fit.bounds.assign(specification=name, status=fit.status, warning=fit.gravest())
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
    frame = frame.assign(data="simulated") if simulated else frame
    later = _LATER_COLUMNS.get(output.stem, [])
    names = dict.fromkeys([*first_columns, *frame.columns, *filter(str.isidentifier, later)])
    columns = sorted(names, key=lambda name: [bool(re.fullmatch(pattern, name)) for pattern in later[::-1]])
    write_csv(frame.reindex(columns=columns), output)
