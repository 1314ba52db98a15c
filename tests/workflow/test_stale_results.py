"""Ways in which a result could outlive what made it."""

import ast
import json
import os
import sqlite3
import subprocess
import sys
from contextlib import closing
from importlib.metadata import version

import numpy as np
import pyogrio
import pytest
import shapely

from helpers import ROOT, broken_library, copy_of_project, other_regressions, planned_rules, receipts, with_startup_code
from tiebout.engine.dependencies import NUMERICAL_LIBRARIES, dependencies
from tiebout.tables.settings import Data

pytestmark = pytest.mark.slow

TABLES = "results/town/stages/data/main/tables"


def test_whatever_read_a_forced_result_runs_again_if_it_differs(town):
    estimates = "results/town/estimates.csv"
    town.run(estimates)
    before = (town / estimates).read_bytes()
    town.run("--force", town.FIT, environment=other_regressions(town.folder))
    output = town.run(town.WELFARE, estimates)
    assert ": Result changed: town/stages/hedonic/base.json" in output
    assert planned_rules(output) == {"hedonic_wtp", "headline"}
    assert (town / estimates).read_bytes() != before


def test_an_unexpected_error_is_tried_again(town):
    demand = "results/town/stages/data/main/demand.json"
    before = (town / demand).read_bytes()
    assert "half-installed" in town.run("--force", demand, environment=broken_library(town.folder), check=False)
    assert "Failed last time" in town.run(demand)
    assert (town / demand).read_bytes() == before


def test_a_target_that_holds_a_failure_never_exits_0(town):
    town.edit("study.yaml", "model: hedonic", "{model: two_stage, estimator: gmm, rank_degree: 1, exogenous: []}")
    fit = "results/town/stages/two_stage/base.json"
    town.run(fit, check=False)
    assert "not identified" in town.run(fit, check=False)
    assert town.computed(fit, check=False) == set()


def test_another_version_of_a_library_reruns_what_it_made_and_is_in_the_manifest(town):
    def versions():
        manifest = json.loads((town / "results/manifest.json").read_text())
        jobs = {row["job"]: row["versions"] for row in manifest["studies"]["town"]["run_times"]}
        return manifest["versions"]["linearmodels"], jobs["hedonic/base"]["linearmodels"]

    assert versions() == (version("linearmodels"),) * 2
    output = town.run(environment=other_regressions(town.folder, "0.1"))
    assert f"Library changed: linearmodels {version('linearmodels')} to 0.1" in output
    assert "check_tables" not in planned_rules(output)
    assert versions() == ("0.1", "0.1")


def test_every_imported_library_is_watched_or_cannot_change_a_number():
    harmless = {"tiebout", "pydantic", "yaml", "jinja2", "tqdm", "requests", "urllib3", "threadpoolctl"}
    harmless |= {"cycler", "docx", "fontTools", "markupsafe", *sys.stdlib_module_names}
    imported = set()
    for path in (ROOT / "scripts/tiebout").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import | ast.ImportFrom):
                imported.add(getattr(node, "module", node.names[0].name).partition(".")[0])
    assert imported - harmless == set(NUMERICAL_LIBRARIES)
    assert "matplotlib" not in dependencies("tiebout.housing.prices.price_index", []).libraries


@pytest.mark.parametrize("warm", "01")
def test_code_that_is_edited_during_a_run_is_not_taken_for_the_original(town, tmp_path, warm):
    root = copy_of_project(tmp_path / "copy")
    path = root / "scripts/tiebout/models/hedonic/regression.py"
    original, before = path.read_text(), (town / town.FIT).read_bytes()
    edited = original + "\nimport linearmodels.iv as iv\n"
    edited += "iv.IV2SLS = IV2SLS = lambda y, *rest, real=iv.IV2SLS, **keys: real(2 * y, *rest, **keys)\n"
    # The edit comes after the run is planned, when its first job starts.
    editor = f"""
import pathlib, sys
def edit():
    pathlib.Path({str(path)!r}).write_text({edited!r})
if "run_job" in " ".join(sys.orig_argv):
    edit()
sys.addaudithook(lambda event, _: event == "subprocess.Popen" and "TIEBOUT_STAGE" in str(_[1]) and edit())
"""
    environment = with_startup_code(tmp_path / "editor", editor) | {"TIEBOUT_WARM": warm}
    assert "are not current" in town.run("--force", town.FIT, root=root, environment=environment, check=False)
    assert (town / town.FIT).read_bytes() != before
    path.write_text(original)
    assert "Code changed: models/hedonic/regression.py" in town.run(town.FIT, root=root)
    assert (town / town.FIT).read_bytes() == before


def test_a_geopackages_journal_is_among_its_files(tmp_path):
    path = tmp_path / "d.gpkg"
    shapes, names = shapely.to_wkb([shapely.box(0, 0, 1, 1)]), [np.array(["West"], object)]
    options = {"geometry_type": "Polygon", "crs": "EPSG:4326", "layer_options": {"SPATIAL_INDEX": "NO"}}
    pyogrio.raw.write(path, shapes, names, ["community"], **options)
    with closing(sqlite3.connect(path)) as editor:
        editor.execute("pragma journal_mode=wal")
        editor.execute("select * from d").fetchall()
        assert Data(boundaries=str(path)).paths() == [str(path)]
        editor.execute("update d set community = 'North'")
        editor.commit()
        assert Data(boundaries=str(path)).paths() == [str(path), f"{path}-wal"]


def test_a_warm_job_has_the_environment_and_threads_of_an_ordinary_one(town, tmp_path):
    spy = """
import os, sys, tempfile
def hook(event, arguments):
    if event == "open" and str(arguments[0]).endswith("record.json") and "w" in str(arguments[1]):
        from threadpoolctl import threadpool_info
        threads = {pool["num_threads"] for pool in threadpool_info()}
        print("SEEN", tempfile.gettempdir(), os.environ["RAYON_NUM_THREADS"], threads, file=sys.stderr)
        print("FORKED", "engine.warm" in " ".join(sys.orig_argv), file=sys.stderr)
sys.addaudithook(hook)
"""
    options = ["--force", TABLES, "--set-threads", "check_tables=2", "--default-resources", f"tmpdir='{tmp_path}/t'"]
    for warm in ("0", "workers", "1"):
        output = town.run(*options, environment=with_startup_code(tmp_path / "spy", spy) | {"TIEBOUT_WARM": warm})
        assert f"SEEN {tmp_path}/t 2 {{2}}" in output
        assert f"FORKED {warm == '1'}" in output


def test_planning_imports_no_numerical_library(town):
    program = f"""
import sys
from pathlib import Path
from run_settings import load_run
from tiebout.engine.freshness import Freshness
from tiebout.engine.memo import Memo
from tiebout.engine.tasks import with_ancestors
run = load_run({{"study": "study.yaml"}}, Path({str(ROOT)!r}), "")
assert Freshness(with_ancestors(run.targets), run.results, Memo(Path("memo")), {{}}).settled
print(*sys.modules)
"""
    environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(ROOT / "workflow"), str(ROOT / "scripts")])}
    modules = subprocess.check_output([sys.executable, "-c", program], cwd=town.folder, env=environment, text=True)
    assert not set(modules.split()) & set(NUMERICAL_LIBRARIES)


@pytest.mark.parametrize("warm", ["1", "workers"])
def test_a_killed_job_is_named_and_costs_no_other_job(town, tmp_path, warm):
    killer = """
import os, sys
def hook(event, arguments):
    if event == "open" and str(arguments[0]).endswith("-prices.csv") and "w" in str(arguments[1]):
        os.kill(os.getpid(), 9)
sys.addaudithook(hook)
"""
    environment = with_startup_code(tmp_path / "killer", killer) | {"TIEBOUT_WARM": warm}
    (town / town.WELFARE).unlink()
    targets = ["results/town/prices.csv", town.WELFARE]
    output = town.run("--keep-going", "--force", *targets, environment=environment, check=False)
    assert output.count("the job was killed") == 1
    assert (town / town.WELFARE).exists()


def test_a_result_that_was_made_under_conda_is_judged_by_the_pins(town, tmp_path):
    (tmp_path / "other" / "numpy-0.1.dist-info").mkdir(parents=True)
    environment = with_startup_code(tmp_path / "other", "")
    assert "Library changed: numpy" in town.run("-n", environment=environment)
    for path in receipts(town / "results"):
        path.write_text(json.dumps(json.loads(path.read_text()) | {"under_conda": True}))
    assert "Nothing to be done" in town.run("-n", environment=environment)
