"""A study, a script and results from the last release work on the present code."""

import json
import shutil
import subprocess
import sys

import pandas as pd
import pytest
from numpy.testing import assert_allclose

from helpers import ROOT
from tiebout.engine.records import Record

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
            assert (now["std_error"] / then["std_error"]).dropna().between(1, 1.5).all()
