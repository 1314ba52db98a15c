"""Snakemake's own options, and use as a module."""

import os
import re
import shutil
from importlib import import_module

import pytest

from helpers import ROOT, copy_of_project, planned_rules, snakemake
from tiebout.engine.launcher import lock

pytestmark = pytest.mark.slow


def test_no_file_uses_snakemakes_private_interfaces():
    files = [ROOT / "Snakefile", *ROOT.glob("workflow/**/*.smk"), *ROOT.glob("workflow/*.py")]
    text = "".join(path.read_text() for path in files)
    assert set(re.findall(r"(?<!/)\bworkflow\.(\w+)", text)) == {"current_basedir"}
    assert set(re.findall(r"from (snakemake\S*) import (.*)", text)) == {
        ("snakemake.exceptions", "WorkflowError"),
        ("snakemake.io", "ancient"),
        ("snakemake.utils", "min_version"),
    }


def test_the_rule_graph_shows_what_each_stage_reads_and_a_rule_cannot_leave_an_input_out(town, tmp_path):
    graph = town.run("--rulegraph")
    names = dict(re.findall(r'(\d+)\[label = "(\w+)"', graph))
    edges = {(names[parent], names[child]) for parent, child in re.findall(r"(\d+) -> (\d+)", graph)}
    assert {parent for parent, child in edges if child == "price_index"} == {"check_tables", "income_quantiles"}

    root = copy_of_project(tmp_path / "copy")
    rules = root / "workflow/rules/hedonic.smk"
    rules.write_text(rules.read_text().replace(", estimate=HEDONIC", ""))
    shutil.rmtree(town / "results")  # Snakemake takes a file that no rule can make as given
    assert "base.json, which is not among its rule's inputs" in town.run("-n", root=root, check=False)


def test_dates_and_the_hidden_folder_play_no_part(town):
    for number, path in enumerate(sorted(town.files(), reverse=True)):
        os.utime(path, (1e9 + number, 1e9 + number))
    assert "Nothing to be done" in town.run()
    town.edit("study.yaml", "scale: 0.8", "scale: 0.7")
    os.utime(town / "study.yaml", (1e8, 1e8))
    os.utime(town / town.WELFARE, (4e9, 4e9))
    assert town.computed(town.WELFARE) == {"hedonic_wtp", "headline"}
    shutil.rmtree(town / ".snakemake")
    assert "Nothing to be done" in town.run(town.WELFARE)


def test_rules_are_listed_with_what_they_do(town):
    assert re.search(r"stage1\W+Epple and Sieg's first stage", town.run("--list-rules"))


def test_a_dry_run_says_why_and_changes_nothing(town):
    before = town.files()
    assert "Nothing to be done" in town.run("-n")
    town.edit("study.yaml", "scale: 0.8", "scale: 0.7")
    town.edit("incomes.csv", "\n", "\r\n")
    output = town.run("-n")
    assert "town/stages/data/main/tables: Input changed: incomes.csv" in output
    assert "Setting changed: scenario.change.smog.scale (0.8 to 0.7)" in output
    assert "forced" not in output.lower()
    assert town.files() == before


def test_a_job_that_writes_the_same_bytes_computes_nothing_below_it(town):
    before = town.files()
    assert town.computed("--forcerun", "price_index", "hedonic_wtp") == {"price_index", "hedonic_wtp"}
    changed = {path.parent.name for path, content in town.files().items() if before.get(path) != content}
    assert changed <= {"main", "hedonic_wtp", "receipts"}  # the receipts' timings
    assert before.keys() == town.files().keys()


def test_forcing_every_job_computes_every_one(town):
    assert town.computed("--forceall", town.FIT) >= {"check_tables", "income_quantiles", "housing_demand", "hedonic"}


def test_what_was_set_aside_comes_back_if_it_proves_current(town):
    before = {path: content for path, content in town.files().items() if path.suffix in (".csv", ".png", ".tex")}
    town.edit("incomes.csv", "\n", "\r\n")
    assert town.computed("results/town/prices.csv") == {"check_tables"}
    assert town.computed() == {"report_page"}  # its manifest has the file's new hash
    assert before.items() <= town.files().items()
    assert not (town / "results/logs/outdated").exists()


def test_a_run_that_stops_short_of_the_report_loses_none_of_it(town):
    page = (town / "results/report.html").read_bytes()
    town.edit("study.yaml", "scale: 0.8", "scale: 0.7")
    town.run("--until", "hedonic_wtp")
    assert not (town / "results/report.html").exists()
    assert (town / "results/logs/outdated/report.html").read_bytes() == page


@pytest.mark.parametrize("words", [["--touch"], ["--executor", "touch"], ["--no-hooks", "--until", "prepare"]])
def test_an_option_that_computes_nothing_loses_nothing_and_leaves_nothing_current(town, words):
    before = set(town.files().values())
    town.edit("study.yaml", "scale: 0.8", "scale: 0.7")
    town.run(*words, check="--no-hooks" in words)
    assert len(before - set(town.files().values())) <= 1  # the receipt of prepare
    assert "hedonic_wtp" in town.computed()


def test_deleting_all_output_leaves_the_users_files(town):
    mine = town / "results/town/tables/notes.csv"
    mine.write_text("mine")
    before = town.files()
    town.run("--delete-temp-output")
    assert "Would delete results/town/welfare.csv" in town.run("--delete-all-output", "-n")
    assert town.files() == before
    town.run("--delete-all-output")
    assert mine.read_text() == "mine"
    assert not [*town.folder.glob("results/town/*.csv"), *town.folder.glob("results/town/stages/hedonic*/*")]
    assert "hedonic" in town.computed()


def test_another_workflow_imports_this_one_as_a_module(town):
    (town / "Snakefile").write_text(f"""
module tiebout:
    snakefile: "{ROOT}/Snakefile"
    config: {{"study": "study.yaml"}}

use rule * from tiebout as tb_*

onstart:
    print("The importer's own hook")

onsuccess:
    tiebout.onsuccess()

rule mine:
    input: "{town.WELFARE}"
    output: "mine.csv"
    shell: "cp {{input}} {{output}}"
""")
    town.edit("study.yaml", "scale: 0.8", "scale: 0.7")
    output = snakemake("mine", "--cores", 2, cwd=town.folder)
    assert planned_rules(output) == {"tb_prepare", "tb_hedonic_wtp", "tb_headline", "mine"}
    assert "The importer's own hook" in output
    assert not (town / "results/report.html").exists()
    assert (town / "mine.csv").read_text() == (town / town.WELFARE).read_text()

    (town / "mine.csv").unlink()  # while the report is still out of date
    assert planned_rules(snakemake("mine", "--cores", 2, cwd=town.folder)) == {"mine"}


def test_plain_snakemake_respects_the_lock_but_may_look(town):
    handles = lock(town / "results")
    town.edit("study.yaml", "scale: 0.8", "scale: 0.7")
    assert "Another run is writing" in town.run(check=False)
    assert "Setting changed" in town.run("-n", check=None)
    for handle in handles:
        os.close(handle)
    assert "hedonic_wtp" in town.computed()


@pytest.mark.parametrize("is_edited", [False, True], ids=["set aside", "left in place"])
def test_a_job_that_the_scheduler_loses_fails_the_run(town, is_edited):
    """The stand-in scheduler runs nothing, and calls every job a success."""
    town.edit("incomes.csv", "\n", "\r\n")
    tables = "results/town/stages/data/main/tables"
    if is_edited:
        (town / tables / "record.json").write_text("mine")
    scheduler = [
        "--executor",
        "cluster-generic",
        "--jobs",
        1,
        "--latency-wait",
        1,
        "--seconds-between-status-checks",
        1,
    ]
    scheduler += ["--cluster-generic-submit-cmd", "echo 7 #", "--cluster-generic-status-cmd", "echo success #"]
    output = town.run(tables, *scheduler, check=False)
    assert ("A job was lost" if is_edited else "MissingOutputException") in output


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        ("-c 2 -R a b --keep-going x", "a b"),
        ("--forcerun=a x", "a"),
        ("-pf ./x", "x"),
        ("-c 2 --profile x", ""),
        ("-Fp", "a b x"),
    ],
)
def test_the_forced_jobs_are_read_from_the_command_line(words, expected, monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "workflow")
    forced = import_module("command_line").forcing(words.split())
    assert [name for name in "abx" if forced.covers(name, [])] == expected.split()


def test_a_paper_or_one_of_its_tables_plans_only_what_it_needs(tmp_path):
    def planned(target):
        output = snakemake("-n", "--snakefile", ROOT / "Snakefile", "--cores", 1, target, cwd=tmp_path)
        return planned_rules(output), set(re.findall(r"output: results/(\w+)/", output)) - {"logs"}

    rules, studies = planned("sieg_smith_banzhaf_walsh")
    assert {"welfare", "paper_figure", "paper_page"} <= rules
    assert rules.isdisjoint({"exhibits", "sensitivity", "report_page"})
    assert studies == {"los_angeles_1990"}
    rules, _ = planned("results/papers/sieg_smith_banzhaf_walsh/table_3.tex")
    assert {"joint", "paper_table"} <= rules
    assert rules.isdisjoint({"welfare", "bootstrap", "paper_page"})
    assert planned("results/papers/kuminoff/figure_1.pdf")[0].isdisjoint({"build_inputs", "partition"})


def test_a_run_of_another_study_leaves_this_one_its_appendix(town):
    before = (town / "results/town/appendix.html").read_bytes()
    town.edit("study.yaml", "name: town", "name: village")
    town.run()
    assert (town / "results/village/appendix.html").exists()
    assert (town / "results/town/appendix.html").read_bytes() == before
