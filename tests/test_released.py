"""A study, a script and results from the last release work on the present code."""

import json
import shutil
import subprocess
import sys

import pandas as pd
import pytest

from helpers import ROOT
from tiebout.records import Record

RELEASED = ROOT / "tests/released"


def test_the_script_finds_the_same_tables_columns_and_values():
    now = json.loads(subprocess.check_output([sys.executable, RELEASED / "script.py"]))
    for model, then in json.loads((RELEASED / "printed.json").read_text()).items():
        assert now[model]["status"] == then["status"], model
        assert now[model]["wtp"] == pytest.approx(then["wtp"], rel=1e-6), model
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
    subprocess.run(
        [sys.executable, "-m", "tiebout", "run", "study/study.yaml", "--cores", "2"], cwd=tmp_path, check=True
    )
    for name in ("prices", "estimates", "welfare"):
        then, now = (pd.read_csv(folder / f"results/released/{name}.csv") for folder in (RELEASED, tmp_path))
        assert list(now)[: then.shape[1]] == list(then)
        pd.testing.assert_frame_equal(now[list(then)], then, rtol=1e-6)
