"""The papers' studies in full: the scorecard, the README's counts, the LaTeX tables and the original-data files."""

import re
import shutil
import subprocess
import sys

import pandas as pd
import pytest

from helpers import ROOT
from tiebout.cli import main

STAND_INS = {
    "epple_sieg": "boston_1980",
    "epple_romer_sieg": "boston_1980",
    "sieg_smith_banzhaf_walsh": "los_angeles_1990",
    "kuminoff": "northern_california_2000",
    "bishop_timmins": "bay_area_crime",
}
PREAMBLE = r"""\documentclass{article}\usepackage[T1]{fontenc}\usepackage{booktabs,graphicx,longtable}
\begin{document}
"""


def run(study, folder):
    subprocess.run([sys.executable, "-m", "tiebout", "run", study], cwd=folder, check=True)
    return folder / "results"


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    return run(",".join([*dict.fromkeys(STAND_INS.values()), "mwtp_monte_carlo"]), tmp_path_factory.mktemp("studies"))


@pytest.fixture(scope="module")
def card(results):
    return pd.read_csv(results / "scorecard.csv")


def test_no_row_fails_or_is_blank(card):
    assert "fail" not in set(card["verdict"])
    answered = card[card["kind"] != "needs_data"]
    assert answered["output"].notna().all()
    assert answered["ours"].notna().equals(answered["published"].notna())
    assert len(answered) > 0.9 * len(card)
    unjudged = card["ours"].isna() | ((card["kind"] != "compared") & (card["verdict"] == "none"))
    assert card["note"][unjudged].notna().all()


def test_no_recovered_band_holds_zero(card):
    passed = card.query("kind == 'recovered' and verdict == 'pass'")
    assert (passed[["published", "ours"]].abs().min(axis=1) > passed["tolerance"]).all()


def test_the_readme_has_the_scorecards_counts(card):
    readme, numbers = " ".join((ROOT / "README.md").read_text().split()), card.dropna(subset="published")
    for kind in ("replicated", "recovered"):
        verdicts = numbers["verdict"][numbers["kind"] == kind]
        assert f"**{kind.title()}: {(verdicts == 'pass').sum()} of {len(verdicts)} numbers.**" in readme


def test_a_wrong_sign_keeps_its_warning_in_the_table_of_bounds(results):
    folder = results / "northern_california_2000"
    row = pd.read_csv(folder / "tables/mwtp_bounds.csv").set_index("row").loc["vertical: ozone"]
    assert (row["uniform"] < 0) == ("wrong sign" in str(row["warning"]))


def test_simulated_crime_is_never_negative(results):
    sales = pd.read_parquet(results / "bay_area_crime/inputs/sales.parquet")
    assert sales.filter(like="crime").min(axis=None) >= 0


def overruns(tables, folder):
    body = "".join(f"\\typeout{{TABLE {path.name}}}\\input{{{path}}}\\clearpage\n" for path in tables)
    (folder / "all.tex").write_text(PREAMBLE + body + r"\end{document}")
    command = ["pdflatex", "-draftmode", "-interaction=nonstopmode", "-halt-on-error", "all.tex"]
    for _ in range(2):  # a long table learns its widths in the first pass
        log = subprocess.run(command, cwd=folder, check=True, capture_output=True, text=True, errors="replace").stdout
    return [part.split()[0] for part in log.split("TABLE ")[1:] if re.search("Overfull|Float too large", part)]


def test_every_latex_table_compiles_within_the_margins(results, tmp_path):
    tables = sorted(results.glob("*/tables/*.tex"))
    assert len(tables) > 100
    assert overruns(tables, tmp_path) == []
    (tmp_path / "wide.tex").write_text(r"\mbox{" + "wide " * 40 + "}")
    assert overruns([tmp_path / "wide.tex"], tmp_path) == ["wide.tex"]


def test_every_tables_note_is_short_and_leaves_its_warnings_to_the_appendix(results):
    for path in results.glob("*/tables/*.tex"):
        note = re.search(r"\\noindent (.*)\\par", path.read_text())[1]
        assert "Warning" not in note
        assert len(re.findall(r"\.(?: [A-Z]|$)", note.partition(" $^")[0])) <= 3, path


@pytest.mark.parametrize("paper", STAND_INS)
def test_a_papers_exhibits_compile_and_mark_the_public_data_as_not_run(paper, results, tmp_path):
    folder = shutil.copytree(results / "papers" / paper, tmp_path / paper)
    command = ["pdflatex", "-draftmode", "-interaction=nonstopmode", "-halt-on-error", "exhibits.tex"]
    for _ in range(2):
        log = subprocess.run(command, cwd=folder, check=True, capture_output=True, text=True, errors="replace").stdout
    assert not re.search("Overfull|Float too large", log)
    assert "not run" in (folder / ("table_8.tex" if paper == "bishop_timmins" else "table_2.tex")).read_text()
    assert set(pd.read_csv(folder / "findings.csv")["outcome"]) == {"undecided"}


@pytest.mark.parametrize("paper", STAND_INS)
def test_the_original_data_study_takes_the_stand_ins_tables_but_replicates_nothing(paper, results, tmp_path):
    shutil.copytree(results / STAND_INS[paper] / "inputs", tmp_path, dirs_exist_ok=True)
    assert main(["init", str(tmp_path), "--paper", paper]) == 0
    if paper != "epple_sieg":  # which shows that they are known for simulated even if the study does not say so
        with (tmp_path / "study.yaml").open("a") as study:
            study.write("simulated: true\n")
    card = pd.read_csv(run("study.yaml", tmp_path) / "scorecard.csv")
    assert set(card["kind"]) <= {"compared", "needs_data"}
    assert card["ours"].notna().sum() >= 0.7 * card["published"].notna().sum() > 0
    assert "Your simulation" in (tmp_path / "results/papers" / paper / "index.html").read_text()
