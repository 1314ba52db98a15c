"""Each thing that workflow/snakemake_internals.py reads or replaces, through what a Snakemake user sees."""

import re
from importlib import import_module

import pytest
from snakemake.exceptions import WorkflowError

from helpers import ROOT, planned_rules, snakemake, with_startup_code

pytestmark = pytest.mark.slow


def test_no_other_file_uses_snakemakes_private_interfaces():
    files = [ROOT / "Snakefile", *ROOT.glob("workflow/**/*.smk"), *ROOT.glob("workflow/*.py")]
    text = "".join(path.read_text() for path in files if path.name != "snakemake_internals.py")
    assert set(re.findall(r"(?<!/)\bworkflow\.(\w+)", text)) == {"current_basedir"}
    assert set(re.findall(r"from (snakemake\.\w+)", text)) == {"snakemake.exceptions", "snakemake.utils"}


def test_a_private_interface_that_is_gone_is_named(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "workflow")
    with pytest.raises(WorkflowError, match=r"no longer has '_prepare_dag'.*pip install"):
        import_module("snakemake_internals").supervise(object(), None)


def test_rules_are_listed_with_what_they_do(town):
    assert re.search(r"stage1\W+Epple and Sieg's first stage", town.run("--list-rules"))


def test_a_dry_run_says_why_and_changes_nothing(town):
    before = town.files()
    assert "Nothing to be done" in town.run("-n")
    town.edit("study.yaml", "scale: 0.8", "scale: 0.7")
    town.edit("incomes.csv", "\n", "\r\n")
    output = town.run("-n")
    assert "reason: Input changed: incomes.csv" in output
    assert "reason: Setting changed: scenario.change.smog.scale (0.8 to 0.7)" in output
    assert re.search(r"an input file changed:\s+check_tables", output)
    assert "forced" not in output.lower()
    assert town.files() == before


def test_a_job_that_writes_the_same_bytes_reruns_nothing_below_it(town):
    output = town.run("--forcerun", "price_index", "hedonic_wtp")
    assert planned_rules(output) == {"price_index", "hedonic_wtp"}
    assert "3 of 3 steps (100%) done" in output


def test_what_was_set_aside_comes_back_if_it_proves_current(town):
    before = {path: content for path, content in town.files().items() if path.suffix in (".csv", ".png", ".tex")}
    town.edit("incomes.csv", "\n", "\r\n")
    assert planned_rules(town.run("results/town/prices.csv")) == {"check_tables"}
    assert planned_rules(town.run()) == {"report_page"}  # its manifest has the file's new hash
    assert before.items() <= town.files().items()
    assert not (town / "results/logs/outdated").exists()


def test_a_run_that_stops_short_of_the_report_loses_none_of_it(town):
    page = (town / "results/report.html").read_bytes()
    town.edit("study.yaml", "scale: 0.8", "scale: 0.7")
    town.run("--until", "hedonic_wtp")
    assert not (town / "results/report.html").exists()
    assert (town / "results/logs/outdated/report.html").read_bytes() == page


@pytest.mark.parametrize(
    ("words", "sentence"),
    [
        (["--touch"], "leave out --touch"),
        (["--executor", "touch"], "leave out --touch"),
        (["--shared-fs-usage", "persistence", "--default-storage-provider", "none"], "all its jobs share"),
    ],
)
def test_an_option_that_cannot_work_is_refused_and_loses_nothing(town, words, sentence):
    before = town.files()
    town.edit("study.yaml", "scale: 0.8", "scale: 0.7")
    assert sentence in town.run(*words, check=False)
    assert town.files() == before


def test_deleting_all_output_leaves_only_the_users_files(town):
    mine = town / "results/town/tables/notes.csv"
    mine.write_text("mine")
    before = town.files()
    town.run("--delete-temp-output")
    assert "Would delete results/town/tables/" in town.run("--delete-all-output", "-n")
    assert town.files() == before
    town.run("--delete-all-output")
    assert set((town / "results").rglob("*")) == {mine, mine.parent, mine.parent.parent}


def test_another_workflow_imports_this_one_as_a_module(town):
    (town / "Snakefile").write_text(f"""
module tiebout:
    snakefile: "{ROOT}/Snakefile"
    config: {{"study": "study.yaml"}}

use rule * from tiebout as tb_*

onstart:
    print("The importer's own hook")

rule mine:
    input: "{town.WELFARE}"
    output: "mine.csv"
    shell: "cp {{input}} {{output}}"
""")
    town.edit("study.yaml", "scale: 0.8", "scale: 0.7")
    output = snakemake("mine", "--cores", 2, cwd=town.folder)
    assert planned_rules(output) == {"tb_hedonic_wtp", "tb_headline", "mine"}
    assert "The importer's own hook" in output
    assert not (town / "results/report.html").exists()
    assert (town / "mine.csv").read_text() == (town / town.WELFARE).read_text()

    town.edit("Snakefile", "    config:", '    prefix: "elsewhere"\n    config:')
    assert "Set 'results' in its config" in snakemake("tb_all", "-n", cwd=town.folder, check=False)


def test_a_local_run_starts_no_timer_that_would_hold_up_its_end(town, tmp_path):
    spy = "import threading; threading.Timer.run = lambda self: print('A TIMER', self.interval)"
    assert "A TIMER" not in town.run("--force", town.FIT, environment=with_startup_code(tmp_path / "spy", spy))


def test_under_conda_the_libraries_are_the_pinned_ones(town, tmp_path):
    (tmp_path / "other" / "numpy-0.1.dist-info").mkdir(parents=True)
    environment = with_startup_code(tmp_path / "other", "")
    assert "update pending" in town.run("--summary", environment=environment)
    assert "update pending" not in town.run("--summary", "--sdm", "conda", environment=environment)
