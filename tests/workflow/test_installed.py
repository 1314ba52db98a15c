"""The product as a new user gets it: installed outside the checkout, from a wheel and from a git URL."""

import json
import os
import shutil
import signal
import subprocess
import sys
import sysconfig
import time
import venv
from pathlib import Path

import pandas as pd
import pytest

import tiebout
from helpers import ROOT
from tiebout.cli import main


def call(*command, cwd):
    result = subprocess.run(list(map(str, command)), cwd=cwd, capture_output=True, text=True)
    assert result.returncode == 0, (result.stdout + result.stderr)[-3000:]
    return result.stdout


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    folder = tmp_path_factory.mktemp("repository")
    for name in ("scripts", "workflow", "config", "resources", "envs"):
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("Snakefile", "pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, folder)
    for words in ("init -q", "add .", "-c user.name=test -c user.email=test@example.org commit -qm test"):
        call("git", *words.split(), cwd=folder)
    return folder


@pytest.mark.slow
@pytest.mark.parametrize("route", ["wheel", "git"])
def test_init_then_run(tmp_path, repository, route):
    venv.create(tmp_path / "env", symlinks=True)
    # Borrow the dependencies. A path in a .pth file does not bring the checkout's own editable install with it.
    next(tmp_path.glob("env/lib/*/site-packages")).joinpath("borrowed.pth").write_text(sysconfig.get_path("purelib"))
    python, program = tmp_path / "env/bin/python", tmp_path / "env/bin/tiebout"
    source = f"git+file://{repository}"
    if route == "wheel":
        call(sys.executable, "-m", "pip", "wheel", "-q", "--no-deps", "-w", tmp_path, repository, cwd=tmp_path)
        source = next(tmp_path.glob("*.whl"))
    call(python, "-m", "pip", "install", "-q", "--no-deps", "--ignore-installed", source, cwd=tmp_path)
    assert str(tmp_path) in call(python, "-c", "import tiebout; print(tiebout.__file__)", cwd=tmp_path)

    call(program, "init", "my study", cwd=tmp_path)
    for path in (tmp_path / "my study").glob("*.csv"):
        path.write_text(path.read_text().replace("Sim Town 40", "=<i>A & B_$1%</i>"))
    call(program, "run", "my study/study.yaml", "--cores", 2, "--results", "my results", cwd=tmp_path)
    results = tmp_path / "my results"
    assert set(pd.read_csv(results / "my_metro/estimates.csv").query("specification == 'changes'")["status"]) == {"ok"}
    answer = pd.read_csv(results / "my_metro/comparison.csv").set_index("specification").loc["sorting"]
    assert answer["verdict"] == "stable"
    assert answer["lower"] < 1390 < answer["upper"]  # what the simulated households would pay
    assert "'=<i>A" in (results / "my_metro/welfare.csv").read_text()
    page = (results / "report.html").read_text()
    assert "&lt;i&gt;A &amp; B" in page
    assert "<i>A" not in page
    manifest = json.loads((results / "manifest.json").read_text())
    assert len(manifest["studies"]["my_metro"]["inputs"]) == 4
    assert any(row["job"] == "stage2/sorting" for row in manifest["studies"]["my_metro"]["run_times"])
    assert "numba" in manifest["versions"]
    if route == "wheel":
        assert_plain_snakemake_writes_the_same(python, program, tmp_path)


def assert_plain_snakemake_writes_the_same(python, program, folder):
    """King County's real data, from the workflow inside the wheel."""
    root = call(python, "-c", "from tiebout.engine.launcher import workflow_root as r; print(r())", cwd=folder).strip()
    headlines = [f"king_county/{name}.csv" for name in ("prices", "estimates", "welfare", "comparison")]
    settings = ["-s", f"{root}/Snakefile", "--cores", 2, "--config", "study=king_county", "results=plain"]
    call(python, "-m", "snakemake", *(f"plain/{name}" for name in headlines), *settings, cwd=folder)
    call(program, "run", "king_county", "--cores", 2, "--", *(f"results/{name}" for name in headlines), cwd=folder)
    for name in headlines:
        assert (folder / "plain" / name).read_bytes() == (folder / "results" / name).read_bytes()


def test_check_lists_everything_and_init_overwrites_nothing(tmp_path, capsys):
    study = tmp_path / "study.yaml"
    assert main(["init", str(tmp_path)]) == main(["check", str(study)]) == 0
    output = capsys.readouterr().out
    others = output.splitlines()[-1]
    assert "could also serve" in others
    assert ("joint" in others, "voting" in output) == (True, False)

    study.write_text(study.read_text().replace("bads:", "bad:").replace("[school, smog]", "[school, smoke]"))
    (tmp_path / "incomes.csv").write_text((tmp_path / "incomes.csv").read_text().replace(",0.5,", ",50,", 1))
    assert main(["check", str(study)]) == main(["init", str(tmp_path)]) == 1
    errors = capsys.readouterr().err
    for text in ("key bad: unknown key", "no column 'smoke'", "row 3: 'quantile'", "Nothing was written"):
        assert text in errors


@pytest.mark.slow
def test_a_killed_run_resumes_without_redoing_finished_bins(tmp_path):
    main(["init", str(tmp_path)])
    study = tmp_path / "study.yaml"
    text = study.read_text().partition("specifications:")[0]
    study.write_text(text + "specifications: {baseline: {model: horizontal, income_bins: 3, fixed: {rho: -0.03}}}")
    command = [
        sys.executable,
        "-m",
        "tiebout",
        "run",
        "study.yaml",
        "--cores",
        "1",
        "--",
        "results/my_metro/mwtp_bounds.csv",
    ]
    bins = tmp_path / "results/my_metro/stages/partition/baseline"

    def finished():
        return {path: path.stat().st_mtime_ns for path in bins.glob("[0-9]/regions.parquet")}

    process = subprocess.Popen(command, cwd=tmp_path, start_new_session=True, stderr=subprocess.DEVNULL)
    while len(finished()) < 2 and process.poll() is None:
        time.sleep(0.01)
    os.killpg(process.pid, signal.SIGKILL)
    assert process.wait() == -signal.SIGKILL
    first = min(finished().items(), key=lambda item: item[1])
    call(*command, cwd=tmp_path)
    assert len(finished()) == 3
    assert finished()[first[0]] == first[1]

    tables = {name: pd.read_csv(tmp_path / f"{name}.csv") for name in ("communities", "incomes", "housing")}
    specification = {"model": "horizontal", "income_bins": 3, "fixed": {"rho": -0.03}}
    whole = tiebout.estimate(tables, specification, amenities=["school", "smog"], bads=["smog"]).tables["bounds"]
    assert list(pd.read_csv(Path(tmp_path, command[-1]))["uniform"]) == pytest.approx(list(whole["uniform"]), rel=1e-12)
