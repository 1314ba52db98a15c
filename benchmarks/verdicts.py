"""How often the verdict is stable in simulated economies, where it should be and where it should not.

Usage: verdicts.py [ECONOMIES [SEED]]. The rules were set with seed 1, and docs/accuracy.md gives seed 2.
"""

import sys
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from tiebout.engine.running import Store
from tiebout.errors import TieboutError
from tiebout.models.common.monte_carlo import simulated_area
from tiebout.models.common.planning import SCALES, Planner
from tiebout.models.common.results import Valued
from tiebout.models.common.sensitivity import Sensitivity
from tiebout.models.common.verdict import STABLE, UNUSABLE, Judged
from tiebout.models.vertical.estimation.market import Market
from tiebout.models.vertical.simulate import Noise, random_economy, random_parameters, random_tables
from tiebout.models.vertical.welfare.intervals import mean_wtp
from tiebout.models.vertical.welfare.policy import Policy
from tiebout.study.loading import parse_study
from tiebout.study.plan import StudyPlan
from tiebout.tables.columns import Tables

COMMUNITIES, GROUPS, WELL_MEASURED = 100, 5, Noise(index=0.1)
SPECIFICATIONS: dict[str, dict[str, Any]] = {
    "sorting": {"model": "two_stage", "instruments": "amenities", "intercept": True},
    "papers": {"model": "two_stage"},
    "benchmark": {"model": "hedonic"},
}


def plan_of(tables: Tables, specification: dict[str, Any], amenity: str) -> StudyPlan:
    amenities = list(dict.fromkeys(["school", "smog", amenity]))
    keys = {"name": "s", "data": dict.fromkeys(tables, "memory"), "amenities": amenities, "bads": amenities[1:]}
    scenario = {"specification": "s", "change": {amenity: {"scale": 0.8}}, "supply_elasticity": 2}
    study = parse_study(keys | {"specifications": {"s": specification}, "scenarios": {"s": scenario}}, "")
    return StudyPlan(Planner(study, replace(SCALES["quick"], bootstrap=0)))


def judge(tables: Tables, specification: dict[str, Any], amenity: str) -> dict[str, Any]:
    plan, store = plan_of(tables, specification, amenity), Store()
    store.held[plan.planner.tables("main").output] = simulated_area(tables).inputs
    try:
        value = store.compute(plan.valuation("s"))[-1]
    except TieboutError:
        return {"verdict": UNUSABLE, "reason": "failed"}
    assert isinstance(value, Valued)
    case = Judged(value, plan.study.scenarios["s"], plan.study.amenities, None)
    # Other choices can only add doubts, so they are tried only if their absence is the one doubt.
    if case.verdict().verdict != UNUSABLE and len(list(case.doubts())) == 1:
        others = store.compute(next(plan.sensitivities()))[-1]
        assert isinstance(others, Sensitivity)
        case = case._replace(others=others)
    return case.verdict()._asdict() | (vars(value.mean) if value.mean else {})


def trials(number: int, seed: int) -> Iterator[dict[str, Any]]:
    """Each economy is tried with one specification, in turn."""
    generator, name = np.random.default_rng([seed, number]), list(SPECIFICATIONS)[number % len(SPECIFICATIONS)]
    economy = random_economy(random_parameters(generator), COMMUNITIES, generator)
    tables = random_tables(economy, WELL_MEASURED, generator)
    towns = tables["communities"].assign(group=[f"G{code}" for code in generator.permutation(COMMUNITIES) % GROUPS])
    scenario = plan_of(tables, SPECIFICATIONS[name], "smog").study.scenarios["s"]
    truth = mean_wtp(Policy(Market(simulated_area(tables)), ["school", "smog"], scenario), economy.values, None)[0]

    # In the last case part of school is unobserved and shared within groups, and noise goes with that part.
    codes, spread = pd.factorize(towns["group"])[0], towns["school"].std()
    shared = generator.permutation(np.linspace(-1.4, 1.4, GROUPS))[codes]
    noise = generator.standard_normal(COMMUNITIES)
    cases = {
        "true": (towns, "smog"),
        "shuffled prices": (towns.assign(price=generator.permutation(towns["price"].to_numpy())), "smog"),
        "irrelevant amenity": (towns.assign(noise=10 + noise), "noise"),
        "stands in for group": (
            towns.assign(school=towns["school"] + 0.3 * spread * shared, noise=10 + shared + 0.3 * noise),
            "noise",
        ),
    }
    for case, (communities, amenity) in cases.items():
        found = judge(tables | {"communities": communities}, SPECIFICATIONS[name], amenity)
        # The benchmark values a median rent, which is not the vertical model's true mean.
        known = case == "true" and name != "benchmark"
        yield found | {"case": case, "specification": name, "truth": truth if known else np.nan}


def listed(number: int, seed: int) -> list[dict[str, Any]]:
    return list(trials(number, seed))


if __name__ == "__main__":
    count, seed = (int(word) for word in [*sys.argv[1:], *("90", "2")[len(sys.argv) - 1 :]])
    with ProcessPoolExecutor() as pool:
        rows = pd.DataFrame([row for part in pool.map(partial(listed, seed=seed), range(count)) for row in part])
    rows["stable"] = rows["verdict"] == STABLE
    rows["holds"] = rows["truth"].between(rows["lower"], rows["upper"]).where(rows["stable"] & rows["truth"].notna())
    measures = {
        "economies": ("stable", "size"),
        "stable": ("stable", "sum"),
        "judged": ("holds", "count"),
        "hold_truth": ("holds", "sum"),
    }
    print(rows.groupby(["case", "specification"], sort=False).agg(**measures).sort_index())
    print(rows.groupby("case")["reason"].apply(lambda texts: texts.str[:38].value_counts()).to_string())
