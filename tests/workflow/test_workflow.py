"""Run the workflow for real, in a copy of the project that the tests may edit."""

import json
import os
import shutil
import subprocess
import sys
from contextlib import ExitStack, contextmanager

import pandas as pd
import pytest

from helpers import copy_of_project, planned_rules, simulated, snakemake, write_study
from tiebout.study.families import FAMILIES

pytestmark = pytest.mark.slow

SCENARIOS = {"cleaner": {"specification": "base", "change": {"smog": {"scale": 0.8}}, "supply_elasticity": [0, 2]}}
REPORT = {"answer", "headline", "exhibits", "appendix", "report_page"}
WELFARE = {"welfare", "sensitivity"} | REPORT
CHECK = {"cross_check"}


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    folder = copy_of_project(tmp_path_factory.mktemp("project"))
    write_study(folder, simulated(count=20)[1], scenarios=SCENARIOS, simulated=True)
    (folder / "first_run.txt").write_text(run(folder))
    return folder


def run(project, *options, cores=2, results="results", check=True):
    return snakemake(
        *options, "--cores", cores, "--config", "study=study.yaml", f"results={results}", cwd=project, check=check
    )


@contextmanager
def edited(path, old, new):
    backup = shutil.copy2(path, f"{path}.backup")
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new, 1))
    try:
        yield
    finally:
        shutil.move(backup, path)


def test_outputs_have_the_fixed_columns(project):
    columns = {
        "town/prices": "community price",
        "town/estimates": "specification parameter estimate std_error status",
        "town/welfare": "scenario supply_elasticity community price_before price_after wtp_pe wtp_ge",
        "scorecard": "paper exhibit quantity published ours tolerance kind verdict",
    }
    for name, expected in columns.items():
        table = pd.read_csv(project / "results" / f"{name}.csv")
        assert list(table)[: len(expected.split())] == expected.split()
    welfare = pd.read_csv(project / "results/town/welfare.csv")
    assert len(welfare) == 40
    assert (welfare["wtp_pe"] > 0).all()
    assert set(welfare["data"]) == {"simulated"}
    page = (project / "results/report.html").read_text()
    assert "smog falls by 20%" in page
    assert "SIMULATED DATA" in page
    page = (project / "results/town/appendix.html").read_text()
    assert page.count("data:image/png") == len(list((project / "results/town/figures").glob("*.pdf"))) > 5


def test_a_run_ends_with_its_findings(finished_town):
    output = (finished_town / "first_run.txt").read_text()
    assert "If smog falls by 20%" in output
    assert f"The report is {finished_town.folder.resolve()}/results/report.html" in output


def test_a_run_whose_answer_is_unusable_ends_without_a_number(project):
    output = (project / "first_run.txt").read_text()
    assert "These data give no usable value for a policy in which smog falls by 20%." in output
    assert "would pay" not in output
    assert f"The report is {project.resolve()}/results/report.html" in output


def test_a_second_run_does_nothing(project):
    assert "Nothing to be done" in run(project)


def test_editing_a_scenario_reruns_only_welfare_and_the_report(project):
    with edited(project / "study.yaml", "scale: 0.8", "scale: 0.7"):
        assert planned_rules(run(project, "-n")) == WELFARE | CHECK


@pytest.mark.parametrize(
    ("module", "rules"),
    [
        ("models/vertical/welfare/wtp.py", {"refits"} | WELFARE),
        ("models/vertical/estimation/stage2.py", {"stage2", "bootstrap", "refits"} | WELFARE),
        ("housing/demand.py", {"housing_demand", "stage1", "stage2", "bootstrap", "refits"} | WELFARE | CHECK),
        ("exhibits/style.py", REPORT),
        ("sources/king_county.py", set()),
    ],
)
def test_editing_a_module_reruns_exactly_the_stages_that_use_it(project, module, rules):
    with edited(project / "scripts/tiebout" / module, "\n", "\nEDITED = True\n"):
        assert planned_rules(run(project, "-n")) == rules


def test_one_core_gives_the_same_numbers(project):
    files = [f"town/{name}.csv" for name in ("prices", "estimates", "welfare")]
    run(project, *(f"serial/{file}" for file in files), cores=1, results="serial")
    for file in files:
        assert (project / "serial" / file).read_bytes() == (project / "results" / file).read_bytes()


def test_bad_input_stops_before_any_job(project):
    with edited(project / "incomes.csv", ",0.5,", ",50,"):
        output = run(project, results="bad", check=False)
    assert "incomes.csv, row 3: 'quantile' should be a fraction" in output
    assert "Traceback" not in output
    assert not list(project.glob("bad/**/*.json"))


def test_snakemakes_own_report_works(project):
    run(project, "--report", "snakemake.html")
    assert "ridge.png" in (project / "snakemake.html").read_text()


def test_editing_a_family_reruns_no_other_familys_estimates(project):
    """By the hashes of the code of every shipped study's jobs."""
    program = (
        "import json, run_settings, pathlib; from tiebout.engine.tasks import with_ancestors;"
        "from tiebout.engine.memo import Memo; memo = Memo(pathlib.Path('no memo'));"
        "config = dict(study=STUDIES, results='r', downloads='d', scale='quick');"
        "run = run_settings.load_run(config, pathlib.Path(), '');"
        "print(json.dumps({t.function: [memo.code[name] for name in memo.dependencies(t).files]"
        " for t in with_ancestors(run.targets)"
        " if t.kind not in ('inputs', 'monte_carlo', 'figures') and not t.function.startswith('tiebout.report')}))"
    ).replace("STUDIES", repr([path.stem for path in (project / "config/studies").iterdir()]))

    def hashes():
        environment = os.environ | {
            "PYTHONPATH": os.pathsep.join(["scripts", "workflow"]),
            "PYTHONDONTWRITEBYTECODE": "1",
        }
        return json.loads(subprocess.check_output([sys.executable, "-c", program], cwd=project, env=environment))

    before = hashes()
    for family in FAMILIES:
        with ExitStack() as edits:
            for path in (project / "scripts/tiebout/models" / family.name).rglob("*.py"):
                edits.enter_context(edited(path, "\n", "\n\n"))
            changed = {function.split(".")[2] for function, code in hashes().items() if code != before[function]}
        # Majority rule is built on the vertical model, and anchors on the designs and the benchmark.
        built_on_it = {"vertical": {"voting"}, "designs": {"anchors"}, "hedonic": {"anchors"}}
        assert changed <= {family.name, *built_on_it.get(family.name, ())}
        assert changed or not any(function.startswith(family.path("")) for function in before)


@pytest.mark.parametrize("module", ["mwtp/settings.py", "horizontal/settings.py", "voting/settings.py"])
def test_editing_another_familys_settings_reruns_only_the_report(project, module):
    with edited(project / "scripts/tiebout/models" / module, "\n", "\nEDITED = True\n"):
        assert planned_rules(run(project, "-n")) == {"exhibits", "appendix", "report_page"}
