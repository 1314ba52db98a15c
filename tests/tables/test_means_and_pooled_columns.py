"""Mean incomes, columns that are derived after pooling, and what `check` says of a study that is built from parts."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from helpers import area_of, load_tables, simulated, write_study
from tiebout.engine.running import Store
from tiebout.models.common.planning import SCALES, Planner
from tiebout.study.checkup import check_file
from tiebout.study.loading import load_study
from tiebout.study.plan import StudyPlan
from tiebout.tables.incomes.quantiles import QUARTILES, income_distributions

TOWNS = [f"Town {letter}" for letter in "ABCDEFGHIJKL"]


def study_file(folder, place="part", options=None, **keys):
    """A study whose incomes are one mean for each `place`, and its tables."""
    generator = np.random.default_rng(0)
    rank = np.arange(12)
    parts = pd.DataFrame({"part": [f"P{number}" for number in range(36)], "community": TOWNS * 3})
    parts["households"] = generator.integers(100, 2000, 36)
    places = parts[["part"]] if place == "part" else pd.DataFrame({"community": TOWNS})
    tables = {
        "communities": pd.DataFrame({"community": TOWNS, "school": rank**1.5, "price": 1 + rank / 9, "budget": 6e6}),
        "parts": parts,
        "incomes": places.assign(income=generator.uniform(2e4, 9e4, len(places)).round()),
        "housing": pd.DataFrame({"community": TOWNS, "quantile": 0.5, "rent": 7000 + 300 * rank}),
    }
    data = {name: f"{name}.csv" for name in tables} | {"incomes": {"file": "incomes.csv"} | (options or {})}
    usual = {"data": data, "amenities": ["school"], "bads": [], "specifications": {"base": {"model": "hedonic"}}}
    return write_study(folder, tables, **usual | keys), tables


@pytest.mark.parametrize("place", ["part", "community"])
def test_one_income_for_each_place_is_a_warning_until_it_is_explained(tmp_path, place):
    def codes(**options):
        path, _ = study_file(tmp_path, place, options)
        return [warning.code for warning in load_tables(load_study(path), tmp_path).warnings]

    assert codes(quantile=0.5) == []
    assert codes(means=True) == ["assumed_spread"]
    assert codes() == ["means_as_households"]
    assert "add means: true" in check_file(tmp_path / "study.yaml").warnings[0]


@pytest.mark.parametrize(("place", "spread"), [("part", 0.7), ("part", 0.3), ("community", 0.9)])
def test_quartiles_from_means_are_those_of_simulated_households(tmp_path, place, spread):
    path, tables = study_file(tmp_path, place, {"means": True, "spread": spread})
    points = income_distributions(load_tables(load_study(path), tmp_path)).points
    generator = np.random.default_rng(1)
    for town, parts in tables["parts"].merge(tables["incomes"]).groupby("community"):
        draws = [generator.lognormal(0, spread, 200 * count) for count in parts["households"]]
        incomes = np.concatenate([mean * draw / draw.mean() for mean, draw in zip(parts["income"], draws)])
        found = points["income"][points["community"] == town]
        assert list(found) == pytest.approx(np.quantile(incomes, QUARTILES), rel=0.01)


def test_the_sensitivity_gives_what_another_spread_would():
    tables = simulated()[1]
    tables["incomes"] = tables["incomes"].groupby("community", as_index=False)["income"].mean()

    def alternatives(spread):
        data = {name: f"{name}.csv" for name in tables}
        data["incomes"] = {"file": "incomes.csv", "means": True, "spread": spread}
        study, area = area_of(
            tables,
            data=data,
            specifications={"base": {"model": "two_stage", "instruments": "amenities", "intercept": True}},
            scenarios={"cleaner": {"specification": "base", "change": {"smog": {"scale": 0.8}}}},
        )
        plan, store = StudyPlan(Planner(study, replace(SCALES["quick"], bootstrap=0))), Store()
        store.held[plan.planner.tables("main").output] = area.inputs
        return store.compute(next(plan.sensitivities()))[-1].rows.set_index("alternative")["wtp"]

    usual, narrow = alternatives(0.8), alternatives(0.6)
    assert usual["spread 0.60"] == pytest.approx(narrow["as specified"], rel=0.002)
    for other in ("spread 0.60", "spread 1.00"):
        assert abs(usual[other] / usual["as specified"] - 1) > 0.005


def test_a_column_may_be_derived_from_pooled_ones(tmp_path):
    path, tables = study_file(tmp_path, derive={"spending": "budget / households"}, amenities=["school", "spending"])
    households = tables["parts"].groupby("community")["households"].sum()
    communities = load_tables(load_study(path), tmp_path).tables["communities"]
    assert list(communities["spending"]) == pytest.approx(list(6e6 / households))
    path, _ = study_file(tmp_path, derive={"spending": "budgte / households"})
    assert "Did you mean 'budget'?" in check_file(path).problems[0]


def test_parts_without_values_pass_and_support_no_model_of_sales(tmp_path):
    checkup = check_file(study_file(tmp_path)[0])
    assert not checkup.problems
    assert "needs a sales table" in checkup.obstacles["mwtp"]


@pytest.mark.parametrize(
    ("keys", "own", "foreign"),
    [
        ({"zzz": 1}, "amenities", "delimiter"),
        ({"options": {"zzz": 1}}, "delimiter", "amenities"),
        ({"specifications": {"base": {"model": "hedonic", "zzz": 1}}}, "cluster", "rank_degree"),
        ({"scenarios": {"better": {"specification": "base", "zzz": 1}}}, "change", "cluster"),
    ],
)
def test_an_unknown_key_is_offered_only_its_own_sections_keys(tmp_path, keys, own, foreign):
    offered = check_file(study_file(tmp_path, **keys)[0]).problems[0].partition("unknown key. Choose from:")[2]
    assert own in offered
    assert foreign not in offered
