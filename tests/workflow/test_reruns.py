"""Results always belong to the present inputs, and one failure costs only itself."""

import json
import os
import re
import shutil
import signal
import subprocess
import sys
import time

import numpy as np
import pandas as pd
import pytest
import yaml

import tiebout
from helpers import ROOT, broken_library, computed_since, other_regressions, receipts, simulated, write_study
from tiebout.cli import main
from tiebout.engine import memo as memo_module
from tiebout.engine.progress import EVENTS_VARIABLE
from tiebout.engine.provenance import sha256
from tiebout.numerics.cache import cache_root

pytestmark = pytest.mark.slow

SPECIFICATIONS = {"base": {"model": "hedonic"}}
SCENARIOS = {"cleaner": {"specification": "base", "change": {"smog": {"scale": 0.8}}}}


def run(project, results="results", *words, code=0, environment=None):
    command = [sys.executable, "-m", "tiebout", "run", "study.yaml", "--cores", "2", "--results", results]
    done = subprocess.run([*command, "--", *words], cwd=project, env=environment, capture_output=True, text=True)
    assert done.returncode == code, done.stderr
    assert "Traceback" not in done.stderr
    assert len((done.stdout + done.stderr).splitlines()) < 40
    return done.stderr


def jobs(project, results="results"):
    """The rules that the last run ran."""
    return set(
        re.findall(r"Finished jobid: \d+ \(Rule: (\w+)", (project / results / "logs/snakemake.log").read_text())
    ) - {"all"}


def edit_study(project, change):
    content = yaml.safe_load((project / "study.yaml").read_text())
    change(content)
    (project / "study.yaml").write_text(yaml.safe_dump(content, sort_keys=False))


def edit_cell(project, row, factor):
    """The file keeps its date, as with cp -p."""
    path, before = project / "communities.csv", (project / "communities.csv").stat()
    table = pd.read_csv(path)
    table.loc[row, "smog"] *= factor
    table.to_csv(path, index=False)
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))


def contents(results):
    """Every file's name, the bytes of those that people read, and what the manifest says was read and run."""
    names = {path.relative_to(results).as_posix() for path in results.rglob("[!.]*") if path.is_file()}
    shown = {name: (results / name).read_bytes() for name in names if name.endswith((".csv", ".tex", ".png", ".html"))}
    study = json.loads((results / "manifest.json").read_text())["studies"]["town"]
    return names, shown, [item["sha256"] for item in study["inputs"]], [item["job"] for item in study["run_times"]]


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("finished")
    write_study(folder, simulated(count=20)[1], specifications=SPECIFICATIONS, scenarios=SCENARIOS)
    (folder / "incomes.csv").write_text("Incomes in 2020\n" + (folder / "incomes.csv").read_text())  # earns a note
    run(folder)
    return folder


@pytest.fixture
def project(finished, tmp_path):
    """A copy with new dates, no hidden files, and braces in its name."""
    return shutil.copytree(
        finished, tmp_path / "a {copy}", copy_function=shutil.copy, ignore=shutil.ignore_patterns(".*")
    )


def test_a_moved_project_and_a_touched_file_rerun_nothing(project):
    (project / "communities.csv").touch()
    (project / "results").rename(project / "draft")
    assert "If smog falls by 20%" in run(project, "draft")
    assert jobs(project, "draft") == set()


def test_random_edits_give_a_fresh_runs_results(project):
    generator = np.random.default_rng(0)
    added = {"specification": "base", "change": {"school": {"add": generator.random()}}}

    def force_estimate(environment, code=0):
        run(project, "results", "--force", "results/town/stages/hedonic/base.json", environment=environment, code=code)

    edits = [
        lambda: edit_cell(project, generator.integers(20), generator.uniform(1.1, 2)),
        lambda: edit_study(
            project, lambda study: study.update(demand={"quantiles": [generator.choice([0.25, 0.5]).item()]})
        ),
        lambda: edit_study(project, lambda study: study["scenarios"].update(Cleaner=added, other=added)),
        lambda: edit_study(project, lambda study: study["scenarios"].pop("cleaner")),
        lambda: shutil.rmtree(project / "results/town/stages/hedonic"),
        lambda: (project / "results/town/estimates.csv").write_text("damaged"),
        # Runs that leave other numbers, or a failure, behind them.
        lambda: force_estimate(other_regressions(project.parent, "0.1")),
        lambda: force_estimate(broken_library(project.parent), code=1),
        lambda: run(project, "results", "--forcerun", generator.choice(["price_index", "hedonic", "exhibits"])),
    ]
    for round_, chosen in enumerate(np.array_split(generator.permutation(len(edits)), 3)):
        project = project.rename(project.with_name(f"moved {round_}"))
        for number in chosen:
            edits[number]()
        run(project)
        if round_:
            run(project, f"fresh {round_}")
            assert contents(project / "results") == contents(project / f"fresh {round_}")


def test_an_edit_draws_only_the_figures_that_it_changes(project):
    def drawn_after(change):
        path = project / "results/town/stages/exhibits/drawn.json"
        before = json.loads(path.read_text())
        edit_study(project, change)
        run(project)
        return {min(files) for key, files in json.loads(path.read_text()).items() if key not in before}

    more = {"more": {"specification": "base", "change": {"smog": {"scale": 0.5}}}}
    assert drawn_after(lambda study: study["scenarios"].update(more)) == {"comparison_more.pdf", "sensitivity_more.pdf"}
    assert "prices_and_incomes.pdf" in drawn_after(lambda study: study.update(currency="EUR"))
    run(project, "fresh")
    assert contents(project / "results") == contents(project / "fresh")


def test_an_equally_old_table_is_seen_and_the_manifest_has_its_hash(project):
    before = pd.read_csv(project / "results/town/estimates.csv")["estimate"][1]
    edit_cell(project, slice(None), 2)
    run(project)
    assert pd.read_csv(project / "results/town/estimates.csv")["estimate"][1] == pytest.approx(before / 2)
    assert sha256(project / "communities.csv") in contents(project / "results")[2]


def test_what_is_no_longer_asked_for_goes_and_the_users_files_stay(project):
    town = project / "results/town"
    mine = [town / "tables/notes.csv", town / "stages/hedonic_wtp/copy.json", town / "tables/welfare_cleaner.tex"]
    for path in mine:
        path.write_text("mine")
    edit_study(project, lambda study: study.pop("scenarios"))
    run(project)
    names, _, _, manifest = contents(project / "results")
    assert [name for name in [*names, *manifest] if "cleaner" in name or "welfare" in name] == [
        "town/tables/welfare_cleaner.tex"
    ]
    assert [path.read_text() for path in mine] == ["mine"] * 3


def test_a_failure_costs_only_itself_and_is_not_tried_again(project):
    def change(study):
        study["specifications"] |= {
            "thin": {"model": "two_stage", "estimator": "gmm", "rank_degree": 1, "exogenous": [], "bootstrap": 0},
            "Thin": {"model": "joint", "bootstrap": 0},
        }
        study["scenarios"]["cleaner"]["change"]["smog"]["scale"] = 0.5
        study["scenarios"]["ruin"] = {"specification": "Thin", "change": {"smog": {"add": 100}}}

    edit_study(project, change)
    output, results = run(project, code=1), project / "results"
    for text in (output, (results / "report.html").read_text(), (results / "town/estimates.csv").read_text()):
        assert "2 moments for 4 parameters" in text
        assert "drives the public good to zero" in text
    assert "If smog falls by 50%" in output
    estimates, welfare = (pd.read_csv(results / f"town/{name}.csv") for name in ("estimates", "welfare"))
    assert set(estimates.query("status == 'failed'")["specification"].dropna()) == {"thin"}
    assert dict(welfare.groupby("scenario")["wtp_pe"].count()) == {"cleaner": 20, "ruin": 0}
    names = contents(results)[0]
    assert len({name.casefold() for name in names}) == len(names)

    before = receipts(results)
    assert "2 moments for 4 parameters" in run(project, code=1)
    assert computed_since(before, results) == set()


def test_bad_input_loses_no_result(project):
    before = contents(project / "results")
    edit_cell(project, 3, np.nan)
    assert "row 5: 'smog' has no value" in run(project, code=1)
    assert contents(project / "results") == before


def test_ctrl_c_says_how_to_resume_and_leaves_no_old_report(project):
    edit_cell(project, 3, 2)
    command = [sys.executable, "-m", "tiebout", "run", "study.yaml", "--cores", "1"]
    with subprocess.Popen(command, cwd=project, stderr=subprocess.PIPE, text=True, start_new_session=True) as process:
        assert "jobs done" in process.stderr.readline()
        os.killpg(process.pid, signal.SIGINT)
        output = process.communicate(timeout=20)[1]
    assert process.returncode == 130
    assert "run the same command again to resume" in output
    assert "Traceback" not in output
    assert not (project / "results/report.html").exists()
    (project / "results/town/stages/.draft-1-figures").mkdir()  # as a job that was stopped while it wrote leaves
    run(project)
    assert not list(project.rglob("town/**/.draft-*"))


def test_an_interrupt_that_the_log_swallows_still_stops_the_run(tmp_path):
    (tmp_path / "Snakefile").write_text(f"""
import signal, sys
from snakemake.logging import logger
sys.path.insert(0, {str(ROOT / "workflow")!r})
from events import Events
logger.addHandler(Events())

class Interrupted:
    def write(self, text):
        signal.raise_signal(signal.SIGINT)

onstart:
    next(handler for handler in logger.handlers if hasattr(handler, "decorate")).stream = Interrupted()

rule:
    output: touch("ran")
""")
    environment = os.environ | {EVENTS_VARIABLE: str(tmp_path / "events")}
    done = subprocess.run(
        [sys.executable, "-m", "snakemake", "-c1"], cwd=tmp_path, env=environment, capture_output=True
    )
    assert done.returncode
    assert b"Building DAG" in done.stderr
    assert not (tmp_path / "ran").exists()


def test_an_unwritable_folder_is_named(project):
    assert "Choose another with --results" in run(project, "study.yaml/results", code=1)


def test_a_large_file_is_hashed_once_and_again_when_it_changes(tmp_path, monkeypatch):
    hashed, path = [], tmp_path / "table.csv"
    monkeypatch.setattr(memo_module, "SETTLED", 0)
    monkeypatch.setattr(memo_module, "sha256", lambda path: hashed.append(path) or sha256(path))

    def digest():
        memo = memo_module.Memo(tmp_path / "memo.json")
        found = memo.digest(path)
        memo.save()
        return found

    path.write_text("1")
    assert digest() == digest()
    assert len(hashed) == 1
    before, first = path.stat(), digest()
    time.sleep(0.02)
    path.write_text("2")
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert digest() != first


def test_a_home_that_cannot_be_written_to_is_not_needed(project):
    edit_cell(project, 3, 2)
    environment = {name: value for name, value in os.environ.items() if name != "XDG_CACHE_HOME"}
    environment |= {"HOME": str(project / "study.yaml/home"), "TIEBOUT_CACHE": str(cache_root())}
    assert "If smog falls" in run(project, environment=environment)


@pytest.mark.slow
def test_an_answer_is_printed_once_and_before_its_exhibits_and_a_moving_cost_reuses_the_free_valuation(tmp_path, capfd):
    policy = {"specification": "main", "change": {"smog": {"scale": 0.8}}, "supply_elasticity": 2}
    costly, specifications = policy | {"moving_cost": [0, 500]}, {"main": {"model": "two_stage", "bootstrap": 0}}
    found = {}
    for name, scenarios in {"both": {"free": policy, "costly": costly}, "alone": {"costly": costly}}.items():
        (tmp_path / name).mkdir()
        study = write_study(
            tmp_path / name, tiebout.simulate(30).tables, specifications=specifications, scenarios=scenarios
        )
        assert main(["run", str(study), "--results", str(tmp_path / name / "results"), "--cores", "1"]) == 0
        assert capfd.readouterr().err.count("Verdict:") == len(scenarios)
        (folder,) = (tmp_path / name).glob("results/*/stages")
        found[name] = pd.read_csv(folder.parent / "welfare.csv").query("scenario == 'costly'").reset_index(drop=True)
        assert (folder / "answer/costly.json").stat().st_mtime < (folder / "exhibits.json").stat().st_mtime
        assert ("welfare/free.json" in (folder / "receipts/welfare/costly.json").read_text()) == (name == "both")
    pd.testing.assert_frame_equal(*found.values())
