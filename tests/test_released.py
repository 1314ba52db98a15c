"""A study, a script and results from each release work on the present code."""

import json
import shutil
import subprocess
import sys
from typing import get_type_hints

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import tiebout
from helpers import ROOT
from tiebout.engine.records import Record
from tiebout.engine.running import Store, stage_function
from tiebout.engine.tasks import with_ancestors
from tiebout.models.common.planning import SCALES, Planner
from tiebout.study.loading import load_study
from tiebout.study.plan import StudyPlan

pytestmark = pytest.mark.slow

RELEASED = ROOT / "tests/released"
COMPARED = {
    "prices": ["price"],
    "estimates": ["estimate", "lower", "upper"],
    "welfare": ["price_after", "wtp_pe", "wtp_ge", "wtp_ge_se", "wtp_ge_lower", "wtp_ge_upper"],
}
OTHER_DRAWS = {"horizontal": 0.15}  # that release's sampler made other draws
CORRECTION = 0.01  # that release did not correct nu for noise in incomes, of which these economies have little


def test_the_script_finds_the_same_tables_columns_and_values():
    now = json.loads(subprocess.check_output([sys.executable, RELEASED / "script.py"]))
    for model, then in json.loads((RELEASED / "printed.json").read_text()).items():
        assert now[model]["status"] == then["status"], model
        assert now[model]["wtp"] == pytest.approx(then["wtp"], rel=OTHER_DRAWS.get(model, CORRECTION)), model
        for table, columns in then["columns"].items():
            assert set(columns) <= set(now[model]["columns"][table]), (model, table)


def test_every_stored_stage_opens():
    stages = RELEASED / "results/released/stages"
    records = [Record.read(path.parent if path.name == "record.json" else path) for path in stages.rglob("*.json")]
    assert len(records) > 8
    assert all(sum(map(len, record.tables.values())) or record.facts for record in records)
    assert any("Engel curve" in warning.text for record in records for warning in record.warnings)


def test_the_study_runs_over_its_old_results(tmp_path):
    shutil.copytree(RELEASED, tmp_path, dirs_exist_ok=True)
    with (tmp_path / "study/study.yaml").open("a") as study:
        study.write("demand: {correct_noise: false}\n")  # as that release estimated it
    subprocess.run(
        [sys.executable, "-m", "tiebout", "run", "study/study.yaml", "--cores", "2"], cwd=tmp_path, check=True
    )
    for name in COMPARED:
        then, now = (pd.read_csv(folder / f"results/released/{name}.csv") for folder in (RELEASED, tmp_path))
        assert list(now)[: then.shape[1]] == list(then)
        assert_allclose(now[COMPARED[name]], then[COMPARED[name]], rtol=1e-5)
        if name == "estimates":  # that release's errors were too small where a few communities made them up
            ratios, is_flat = now["std_error"] / then["std_error"], now["status"] == "weak"
            assert ratios[~is_flat].dropna().between(1, 1.5).all()
            assert (ratios[is_flat] > 1).all()  # and where a distant value fits about as well


def test_every_stage_of_version_2_opens_as_its_own_type():
    folder = RELEASED / "e3f90d5"
    plan = StudyPlan(Planner(load_study(folder / "study.yaml"), SCALES["quick"], folder))
    tasks = with_ancestors([*map(plan.valuation, plan.study.scenarios), *plan.sensitivities()])
    tasks = [task for task in tasks if task.kind != "refits"]  # that release made them within the sensitivity
    store = Store(folder / "results")
    opened = {task.kind: store.result(task, get_type_hints(stage_function(task))["return"]) for task in tasks}
    welfare = pd.read_csv(folder / "results/second/welfare.csv").query("specification == 'stages'")
    assert_allclose(opened["welfare"].communities["wtp_pe"], welfare["wtp_pe"])
    assert opened["hedonic"].slopes.covariance.shape == (2, 2)
    assert len(opened["tables"].tables["communities"]) == 15


def test_version_2s_study_runs_over_its_old_results_and_tidies_them(tmp_path):
    folder = shutil.copytree(RELEASED, tmp_path / "released") / "e3f90d5"
    study = folder / "study.yaml"
    study.write_text(study.read_text().replace("cleaner:", "renamed:"))
    subprocess.run([sys.executable, "-m", "tiebout", "run", "study.yaml", "--cores", "2"], cwd=folder, check=True)
    assert not list(folder.rglob("*cleaner*"))
    for name, columns in COMPARED.items():
        then, now = (pd.read_csv(root / f"results/second/{name}.csv") for root in (RELEASED / "e3f90d5", folder))
        assert list(now)[: then.shape[1]] == list(then)
        if name == "estimates":
            now = now[~now["parameter"].str.startswith("weighted_slope_")]
        if name == "welfare":  # that release's benchmark valued the median rent, and called it a mean
            assert_allclose(now["rent"], then["rent"])
            now, then = (table.query("specification == 'stages'") for table in (now, then))
        assert_allclose(now[columns], then[columns], rtol=1e-5)


def test_every_stage_of_the_latest_release_opens_and_its_study_gives_the_same_numbers(tmp_path):
    folder = shutil.copytree(RELEASED, tmp_path / "released") / "c4fdcd8"
    plan = StudyPlan(Planner(load_study(folder / "study.yaml"), SCALES["quick"], folder))
    tasks = with_ancestors([*map(plan.valuation, plan.study.scenarios), *plan.sensitivities(), *plan.cross_checks()])
    store = Store(folder / "results")
    # Refits are the workings of the sensitivity, which has their means. They open as records.
    assert [bool(Record.read(path).facts) for path in folder.glob("results/third/stages/refits/*")] == [True] * 3
    opened = {
        (task.kind, task.subject): store.result(task, get_type_hints(stage_function(task))["return"])
        for task in tasks
        if "refits" not in task.kind
    }
    benchmark = opened["hedonic", "benchmark"]
    assert (benchmark.weighted.names, benchmark.relative_slopes.relative.shape) == (["school", "smog"], (15,))
    assert np.isfinite(benchmark.weighted.confint()).all(axis=None)
    assert len(opened["anchor", "stages"].relative_slopes) == 15
    assert opened["mwtp", "demand"].observations == 600

    then = tiebout.open_results(RELEASED / "c4fdcd8/results")
    now = tiebout.run(folder / "study.yaml", folder / "results")
    # docs/upgrading.md lists what differs: the panel's year of money and its clusters, the interval of a skewed MWTP
    # slope, and an anchor's check of its income elasticity.
    for name, corrected in {"answers": ["changes"], "estimates": ["changes"], "welfare": ["changes"]}.items():
        kept = ~getattr(then, name)["specification"].isin(corrected)
        old, new = getattr(then, name)[kept], getattr(now, name)[kept]
        columns = old.select_dtypes("number").columns
        points = columns if name == "estimates" else columns[~columns.str.contains("lower|upper|_se$|sensitivity")]
        assert_allclose(new[points], old[points], rtol=1e-3, atol=1e-8)  # searches vary by machine
    assert_allclose(now.estimates["estimate"], then.estimates["estimate"], rtol=1e-3)
    assert_allclose(now.answers["wtp"], then.answers["wtp"], rtol=0.01)
    assert_allclose(*(results.answers.loc[[0, 4], ["lower", "upper"]] for results in (now, then)), rtol=1e-3)
