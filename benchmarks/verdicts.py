"""How often the verdict is stable in simulated cities, and how often a stable interval holds the truth.

Usage: verdicts.py [CITIES [SEED [MODEL ...]]]. The rules were tried with seed 1, and docs/accuracy.md names its seeds.
"""

import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from tiebout.engine.running import Store
from tiebout.errors import TieboutError
from tiebout.models.common.cross_check import CrossCheck
from tiebout.models.common.planning import SCALES, Planner
from tiebout.models.common.results import Valued
from tiebout.models.common.sensitivity import Sensitivity
from tiebout.models.common.simulated_city import FLAWS, SMOG_CHANGE, City, simulated_city
from tiebout.models.common.verdict import MORANS_LEVEL, STABLE, UNUSABLE, Judged
from tiebout.models.mwtp.simulate import simulated_buyers
from tiebout.study.loading import parse_study
from tiebout.study.plan import StudyPlan
from tiebout.tables.inputs import checked_inputs

COMMUNITIES, SALES = 100, 20_000
SORTING = {"instruments": "amenities", "intercept": True}  # what the manual recommends on real data
SPECIFICATIONS: dict[str, dict[str, Any]] = {
    "hedonic": {},
    "two_stage": SORTING,
    "joint": SORTING,
    "mwtp": {"amenity": "smog", "market": "year", "gradient": "quadratic"},
}


def judge(city: City, model: str) -> dict[str, Any]:
    """The verdict on one model's value of less smog, with its reason, and the mean with its interval.

    Intervals are those of an ordinary run, so the sorting models' come from the bootstrap.
    """
    keys = {
        "name": "city",
        "data": dict.fromkeys(city.tables, "memory"),
        "amenities": [] if model == "mwtp" else ["school", "smog"],
        "bads": ["smog"],
        "specifications": {"only": {"model": model} | SPECIFICATIONS[model]},
        "scenarios": {"cleaner": {"specification": "only", "change": {"smog": {"add": SMOG_CHANGE}}}},
    }
    study = parse_study(keys, "")
    plan, store = StudyPlan(Planner(study, SCALES["quick"])), Store()
    inputs = checked_inputs(study.table_settings(), dict(city.tables), [], lambda tables: ())
    store.held[plan.planner.tables("main").output] = inputs
    try:
        check = store.compute(next(plan.cross_checks()))[-1]
        assert isinstance(check, CrossCheck)
        if check.neighbours and check.neighbours.p_value < MORANS_LEVEL:  # it cannot be stable, so spare the bootstrap
            plan = StudyPlan(Planner(study, replace(SCALES["quick"], bootstrap=0)))
        value = store.compute(plan.valuation("cleaner"))[-1]
    except TieboutError as error:
        return {"verdict": UNUSABLE, "reason": str(error)}
    assert isinstance(value, Valued)
    case = Judged(value, study.scenarios["cleaner"], study.specifications["only"].valued_amenities(), None, check)
    # Robustness checks can only make it fragile, so they are tried only if nothing else does.
    if case.verdict().verdict != UNUSABLE and [item.rule for item in case.fragile_because()] == ["not_tried"]:
        others = store.compute(next(plan.sensitivities()))[-1]
        assert isinstance(others, Sensitivity)
        case = case._replace(others=others)
    return case.verdict()._asdict() | (vars(value.mean) if value.mean else {})


def trials(job: tuple[int, int, str, list[str]]) -> list[dict[str, Any]]:
    """One city of one kind, under each model. The models of communities share their city."""
    seed, number, kind, models = job
    generator = np.random.default_rng([seed, number, list(FLAWS).index(kind)])
    with threadpool_limits(1):
        communities = simulated_city(COMMUNITIES, FLAWS[kind], generator)
        cities = dict.fromkeys(models, communities) | {"mwtp": simulated_buyers(SALES, FLAWS[kind], generator)}
        return [
            judge(cities[model], model) | {"city": kind, "model": model, "truth": cities[model].mean_wtp}
            for model in models
        ]


if __name__ == "__main__":
    count, seed = (int(word) for word in [*sys.argv[1:3], *("60", "2")[len(sys.argv) - 1 :]])
    models = sys.argv[3:] or list(SPECIFICATIONS)
    jobs = [(seed, number, kind, models) for kind, number in product(FLAWS, range(count))]
    with ProcessPoolExecutor() as pool:
        rows = pd.DataFrame([row for part in pool.map(trials, jobs) for row in part])
    holds = rows["truth"].between(rows["lower"], rows["upper"])
    rows = rows.assign(stable=rows["verdict"] == STABLE, error=rows["wtp"] / rows["truth"] - 1)
    table = rows.assign(both=rows["stable"] & holds).groupby(["city", "model"], sort=False)
    measures = {
        "cities": ("stable", "size"),
        "stable": ("stable", "sum"),
        "of_those_hold_truth": ("both", "sum"),
        "bias": ("error", "mean"),
    }
    print(table.agg(**measures).round(3).to_string())
    clean = rows[rows["city"] == "clean"]
    print(clean.groupby("model")["reason"].apply(lambda texts: texts.str[:45].value_counts()).to_string())
