"""One row for each scenario and specification: its mean willingness to pay, how far that moves, and the verdict."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from tiebout.engine.running import Finished
from tiebout.exhibits.wording import Wording
from tiebout.models.common.community_reach import reach_of_communities
from tiebout.models.common.cross_check import CrossCheck
from tiebout.models.common.results import Estimated, Valued
from tiebout.models.common.sensitivity import Sensitivity
from tiebout.models.common.settings import Study
from tiebout.models.common.verdict import UNUSABLE, DesignSlope, Judged

COLUMNS = [
    "scenario",
    "specification",
    "model",
    "wtp",
    "lower",
    "upper",
    "sensitivity_low",
    "sensitivity_high",
    "verdict",
    "reason",
    "evidence",
]


def judged(study: Study, scenarios: Finished, checks: Finished) -> dict[str, Judged]:
    """Gather what the verdict needs for each scenario that was valued, by the scenario's name."""
    others, cross_checks = checks.each("sensitivity", Sensitivity), checks.each("cross_check", CrossCheck)
    money = Wording(currency=study.currency).roughly
    designs = tuple(_design_slopes(study, checks))
    cases = {}
    for name, value in scenarios.by_subject(Valued).items():
        scenario = study.scenarios[name]
        spec = study.specifications[scenario.valued_by]
        amenities = spec.valued_amenities()
        check = cross_checks.get(name, CrossCheck())
        cases[name] = Judged(
            replace(value, reach=value.reach or reach_of_communities(value, check)),
            scenario,
            amenities,
            others.get(name),
            check,
            money,
            study.evidence(scenario),
            designs,
        )
    return cases


def _design_slopes(study: Study, checks: Finished) -> Iterator[DesignSlope]:
    """Those of the designs that have no grave warning, and no weak instrument."""
    for name, spec in study.specifications.items():
        amenity = spec.designed_amenity()
        fit = checks.each(spec.model, Estimated).get(name) if amenity else None
        if amenity and fit and not fit.gravest():
            row = fit.estimates.set_index("parameter").loc[f"slope_{amenity}"]
            if not any(warning.code == "weak_first_stage" for warning in fit.warnings):
                yield DesignSlope(name, amenity, row["estimate"], row["std_error"])


def comparison_table(study: Study, cases: dict[str, Judged], failures: dict[str, str]) -> pd.DataFrame:
    """The rows of comparison.csv, indexed by the name of each scenario after the split. Amounts are money a year."""
    rows = {}
    for name, scenario in study.scenarios.items():
        row: dict[str, object] = {
            "scenario": study.policy_name(name),
            "specification": scenario.valued_by,
            "model": study.specifications[scenario.valued_by].model,
            "evidence": study.evidence(scenario),
        }
        if name in failures:
            rows[name] = row | {"verdict": UNUSABLE, "reason": failures[name]}
        elif name in cases:
            rows[name] = row | cases[name].verdict()._asdict() | _amounts(cases[name])
    return pd.DataFrame.from_dict(rows, orient="index").reindex(columns=COLUMNS)


def _amounts(case: Judged) -> dict[str, float]:
    """Mean WTP, its interval, and its least and most under the robustness checks, as far as these exist."""
    mean = case.value.mean
    if mean is None:
        return {}
    amounts = {"wtp": mean.wtp, "lower": mean.lower, "upper": mean.upper}
    others = case.alternatives()
    if others is not None and others["wtp"].notna().any():
        means = np.append(others["wtp"].dropna(), mean.wtp)
        amounts |= {"sensitivity_low": means.min(), "sensitivity_high": means.max()}
    return amounts
