"""The whole chain: a city with an omitted amenity, an experiment inside it, the design, the anchor, and another policy.

Usage: anchored_chain.py [CITIES [SEED]]. The method was tried with seeds 1 and 2, and docs/accuracy.md gives seed 3.
"""

import sys
import warnings
from collections.abc import Iterator
from contextlib import suppress

import numpy as np
import pandas as pd

from tiebout.engine.running import Store
from tiebout.errors import TieboutError
from tiebout.inference.estimates import Z_95
from tiebout.models.common.planning import SCALES, Planner
from tiebout.models.common.simulated_city import SMOG_CHANGE, Flaws, simulated_city
from tiebout.models.common.simulated_experiment import SUPPLY_ELASTICITY, experiment_sales, outcome
from tiebout.models.vertical.results import Incidence
from tiebout.study.loading import parse_study
from tiebout.study.plan import StudyPlan
from tiebout.tables.inputs import checked_inputs

SORTING = {"model": "two_stage", "instruments": "amenities", "intercept": True, "bootstrap": 0, "starts": 2}
SPECIFICATIONS = {
    "experiment": {"model": "panel", "amenity": "smog", "effects": ["community", "year"], "controls": "1"},
    "unanchored": SORTING,
    "anchored": SORTING | {"anchor": "experiment"},
}


def trial(seed: int, number: int) -> Iterator[dict]:
    """Yield a row for each policy, model and measure in one city."""
    generator = np.random.default_rng([seed, number])
    city = simulated_city(100, Flaws(correlation=0.5, scattered=True), generator)
    towns = city.tables["communities"]
    changes = {"everywhere": np.full(100, SMOG_CHANGE), "dirtier_half": -0.4 * (towns["smog"] > towns["smog"].median())}
    levels = {name: towns["smog"] + change for name, change in changes.items()}
    tables = city.tables | {"communities": towns.assign(**levels), "sales": experiment_sales(city, generator)}
    scenarios = {
        name: {
            "specification": ["anchored", "unanchored"],
            "change": {"smog": {"column": name}},
            "supply_elasticity": SUPPLY_ELASTICITY,
        }
        for name in changes
    }
    keys = {"name": "city", "data": dict.fromkeys(tables, "memory"), "amenities": ["school", "smog"], "bads": ["smog"]}
    study = parse_study(keys | {"specifications": SPECIFICATIONS, "scenarios": scenarios}, "")
    plan, store = StudyPlan(Planner(study, SCALES["quick"])), Store()
    store.held[plan.planner.tables("main").output] = checked_inputs(study.table_settings(), tables, [], lambda _: ())
    assert city.residents
    truths = {name: outcome(city.residents, np.asarray(change)) for name, change in changes.items()}
    for name, scenario in study.scenarios.items():
        area = pd.Series(dtype=float)
        with suppress(TieboutError):
            value = store.compute(plan.valuation(name))[-1]
            if isinstance(value, Incidence) and value.groups is not None:
                area = value.groups.iloc[0]
        for measure in ("wtp_pe", "wtp_ge"):
            truth, found = getattr(truths[study.policy_name(name)], measure), area.get(measure, np.nan)
            margin = Z_95 * area.get(f"{measure}_se", np.nan)
            lower, upper = area.get(f"{measure}_lower", found - margin), area.get(f"{measure}_upper", found + margin)
            row = {"policy": scenario.listed_under, "model": scenario.valued_by, "measure": measure}
            yield row | {"error": found / truth - 1, "held": lower <= truth <= upper, "width": (upper - lower) / truth}


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    count, seed = (int(word) for word in [*sys.argv[1:3], *("80", "3")[len(sys.argv) - 1 :]])
    rows = pd.DataFrame([row for number in range(count) for row in trial(seed, number)])
    table = rows.groupby(["policy", "model", "measure"], sort=False).agg(
        bias=("error", "mean"), spread=("error", "std"), coverage=("held", "mean"), width=("width", "median")
    )
    print(table.round(3).to_string(), f"\n{rows['error'].isna().sum()} of {len(rows)} have no value")
