"""One row for each scenario and specification: its mean willingness to pay, how far that moves, and the verdict."""

import numpy as np
import pandas as pd

from tiebout.engine.running import Finished
from tiebout.models.common.results import Valued
from tiebout.models.common.sensitivity import Sensitivity
from tiebout.models.common.settings import Study
from tiebout.models.common.verdict import UNUSABLE, Judged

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
]


def judged(study: Study, scenarios: Finished, sensitivities: Finished) -> dict[str, Judged]:
    others = sensitivities.each("sensitivity", Sensitivity)
    return {
        name: Judged(value, scenario, study.specifications[scenario.valued_by].valued_amenities(), others.get(name))
        for name, value in scenarios.by_subject(Valued).items()
        for scenario in [study.scenarios[name]]
    }


def comparison_table(study: Study, cases: dict[str, Judged], failures: dict[str, str]) -> pd.DataFrame:
    """Its index is the name of each scenario after the split."""
    rows = {}
    for name, scenario in study.scenarios.items():
        row: dict[str, object] = {"scenario": study.policy_name(name), "specification": scenario.valued_by}
        row["model"] = study.specifications[scenario.valued_by].model
        if name in failures:
            rows[name] = row | {"verdict": UNUSABLE, "reason": failures[name]}
        elif case := cases.get(name):
            rows[name] = row | case.verdict()._asdict()
            if mean := case.value.mean:
                rows[name] |= {"wtp": mean.wtp, "lower": mean.lower, "upper": mean.upper}
                if (others := case.alternatives()) is not None and others["wtp"].notna().any():
                    found = np.append(others["wtp"].dropna(), mean.wtp)
                    rows[name] |= {"sensitivity_low": found.min(), "sensitivity_high": found.max()}
    return pd.DataFrame.from_dict(rows, orient="index").reindex(columns=COLUMNS)
