"""The files at the top of a study's results, whose columns are a fixed interface."""

import re
from pathlib import Path

import pandas as pd

from tiebout.engine.running import Finished
from tiebout.exhibits.writers import write_csv
from tiebout.housing.results import Prices
from tiebout.models.common.results import Estimated, Valued, bootstrap_intervals
from tiebout.report.benefits import benefits_table
from tiebout.report.comparison import comparison_table, judged
from tiebout.study.settings import StudyFile
from tiebout.warnings import distinct

# Columns that an earlier release lacked come last, in this order, so that the others keep their places.
_LATER_COLUMNS = {
    "welfare": [
        "mwtp_.*_median|wtp_pe_fit_.*|failed_pe|warning|share_changing_job",
        *("specification", "moving_cost", "mwtp_g_after", "mean_rent|buyers"),
    ],
    "comparison": ["evidence"],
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
    """Write estimates.csv: a row for each parameter of each specification, and one for each failure."""
    parts = []
    for name, fit in fits.by_subject(Estimated).items():
        table = fit.estimates.assign(specification=name)
        intervals = bootstrap_intervals(bootstraps, name, fit)
        if intervals:
            table = table.merge(intervals.table, on="parameter")
        parts.append(table.assign(warning=[_warning_text(parameter, fit) for parameter in table["parameter"]]))
    parts += _failures(fits, "specification")
    policy_names = {name: policy for name, (policy, _) in names.items()}
    parts += [row.replace({"scenario": policy_names}) for row in _failures(scenarios, "scenario")]
    _write(parts, ["specification", "parameter", "estimate", "std_error", "status"], simulated, output)


def _warning_text(parameter: str, fit: Estimated) -> str:
    """A parameter's own warnings, and the grave ones that concern no single parameter."""
    names = set(fit.estimates["parameter"])
    warnings = [
        item for item in fit.warnings if item.subject == parameter or (item.is_grave and item.subject not in names)
    ]
    return " ".join(item.text for item in distinct(warnings))


def welfare(scenarios: Finished, names: Names, simulated: bool, output: Path) -> None:
    """Write welfare.csv: WTP in money a year, by scenario and community, and a row for each scenario that failed."""
    parts = []
    for name, value in scenarios.by_subject(Valued).items():
        rows = value.rows()
        if rows is not None:
            parts.append(rows.assign(scenario=name, status=value.status, warning=value.gravest()))
    named = []
    for part in parts + _failures(scenarios, "scenario"):
        scenario, specification = names[part["scenario"].iloc[0]]
        named.append(part.assign(scenario=scenario, specification=specification))
    columns = ["scenario", "supply_elasticity", "community", "price_before", "price_after", "wtp_pe", "wtp_ge"]
    _write(named, columns, simulated, output)


def comparison(scenarios: Finished, checks: Finished, study: StudyFile, simulated: bool, output: Path) -> None:
    """Write comparison.csv: the mean WTP and the verdict for each scenario and specification."""
    table = comparison_table(study, judged(study, scenarios, checks), scenarios.failures())
    _write([table], list(table), simulated, output)


def benefits(scenarios: Finished, checks: Finished, study: StudyFile, simulated: bool, output: Path) -> None:
    """Write benefits.csv: each scenario's total and present value, by each specification."""
    table = benefits_table(study, judged(study, scenarios, checks))
    _write([table], list(table), simulated, output)


def mwtp_bounds(fits: Finished, simulated: bool, output: Path) -> None:
    """Write mwtp_bounds.csv: MWTP for each amenity, from the specifications that only bound it."""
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
    """Stack `parts` into one CSV file that begins with `first_columns`, even if they are empty."""
    frame = pd.concat(parts, ignore_index=True) if parts else pd.DataFrame()
    frame = frame.assign(data="simulated") if simulated else frame
    later = _LATER_COLUMNS.get(output.stem, [])
    always_present = filter(str.isidentifier, later)  # the plain names among the patterns
    names = dict.fromkeys([*first_columns, *frame.columns, *always_present])

    def rank(name: str) -> list[bool]:
        """Sorts columns that match no pattern first, and the others in the order of their patterns."""
        return [bool(re.fullmatch(pattern, name)) for pattern in reversed(later)]

    columns = sorted(names, key=rank)
    write_csv(frame.reindex(columns=columns), output)
