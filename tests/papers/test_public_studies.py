"""The studies of public data, from their raw files, against numbers that were computed independently."""

import re
import shutil
import subprocess
import sys

import pandas as pd
import pytest
import yaml
from numpy.testing import assert_allclose

import tiebout
from helpers import ROOT, SHARED
from tiebout.engine.provenance import sha256
from tiebout.sources.common import build_inputs
from tiebout.sources.pins import on_the_web
from tiebout.study.loading import load_study
from tiebout.study.stages import check_tables
from tiebout.tables.downloads import places_for

pytestmark = [
    pytest.mark.skipif(
        not (SHARED / "data/boston_towns").is_dir(), reason="needs public files that are not distributed"
    ),
    pytest.mark.slow,
    pytest.mark.filterwarnings("ignore::UserWarning"),
]
SOURCES = yaml.safe_load((ROOT / "resources/sources.yaml").read_text())
STUDIES = {path.stem: load_study(path) for path in (ROOT / "config/studies").glob("*_public.yaml")}


@pytest.fixture(scope="module")
def downloads(tmp_path_factory):
    """Each pinned file, found by its hash."""
    folder, copies = tmp_path_factory.mktemp("downloads"), {sha256(path): path for path in SHARED.glob("data/*/raw/*")}
    for name, study in STUDIES.items():
        for remote in (*on_the_web(name, SOURCES).values(), *study.data.remotes()):
            shutil.copyfile(copies[remote.sha256], places_for(remote, folder)[0])
    return folder


@pytest.fixture(scope="module")
def results(downloads, tmp_path_factory):
    folder = tmp_path_factory.mktemp("public")
    command = [sys.executable, "-m", "tiebout", "run", ",".join(STUDIES), "--", "--config", f"downloads={downloads}"]
    subprocess.run(command, cwd=folder, check=True)
    return folder / "results"


def table(results, path, index):
    return pd.read_csv(results / f"{path}.csv").set_index(index)


def test_los_angeles(results):
    rows = table(results, "los_angeles_1990_public/tables/welfare_ozone_1995", "group").query("supply_elasticity == 0")
    assert_allclose(rows["wtp_pe"], [1981, 1647, 1817, 4806, 3602, 370], rtol=0.005)
    assert_allclose(rows["wtp_ge"], [2236, 2284, 2216, 2068, 2076, 2179], rtol=0.005)


def test_boston(results):
    rows = table(results, "boston_public/tables/stage1", "parameter").loc[
        ["mu_y", "sigma_y", "lambda", "rho_over_sigma_alpha"]
    ]
    assert_allclose(rows["baseline"], [10.01, 0.785, -0.58, -0.62], atol=0.005)
    assert_allclose(rows["baseline_2018"], [10.10, 0.949, -0.58, -0.48], atol=0.005)


def test_northern_california(results):
    rows = table(results, "northern_california_2000_public/tables/mwtp_bounds", "row")
    assert rows.loc["vertical: ozone", "uniform"] == pytest.approx(572, rel=0.01)
    assert_allclose(
        rows.loc["single_his_rho: ozone", ["lower", "uniform", "upper"]].astype(float), [19, 224, 487], atol=6
    )


def test_california(results):
    slope = table(results, "california_crime_public/tables/estimates_crime", "parameter").loc["slope"]
    assert_allclose(
        slope[["likelihood", "likelihood_se", "rosen", "rosen_se"]].astype(float),
        [-0.348, 0.441, 0.0129, 0.0056],
        rtol=0.01,
    )
    # Resamples of counties put it below -0.09, or at minus infinity. Noise in the gradients could do the same.
    finding = table(results, "findings", "statistic").loc["The slope of MWTP in Table 8"]
    assert (finding["lower"], round(finding["upper"], 2), finding["outcome"]) == (-float("inf"), -0.09, "undecided")
    checks = table(results, "california_crime_public/tables/sensitivity_crime_2000", "alternative")
    assert checks.loc["spline, 5 knots", "wtp"] < -2000  # its slope is unbounded, but steeper than the estimate


def test_the_readme_and_the_manual_quote_the_findings(results):
    findings = table(results, "findings", "finding")
    readme = (ROOT / "README.md").read_text()
    assert f"{(findings['outcome'] == 'holds').sum()} of {len(findings)} findings hold" in readme
    assert "fails" not in set(findings["outcome"])
    ratio = findings.loc["For the whole area, partial equilibrium understates the benefit."]
    assert "we find {ours:.2f} too (95% interval {lower:.2f} to {upper:.2f})".format(**ratio) in readme
    page = (ROOT / "docs/replicate-a-paper.md").read_text()
    rows = re.findall(r"\| ([\d.]+) \| ([\d.]+) \(([\d.]+) to ([\d.]+)\) \| (\w+) \|$", page, re.MULTILINE)
    assert len(rows) == 3
    for *numbers, outcome in rows:
        matches = findings[
            (findings[["published", "ours", "lower", "upper"]] - list(map(float, numbers)))
            .abs()
            .max(axis=1, skipna=False)
            < 0.006
        ]
        assert list(matches["outcome"]) == [outcome]


def test_a_flat_profile_is_not_called_ok(downloads, tmp_path):
    """Ranked by price, Boston's lambda has a sharp local optimum, and yet almost any value fits as well."""
    build_inputs("boston_public", 0, False, [], {}, on_the_web("boston_public", SOURCES), downloads).write(
        tmp_path / "inputs"
    )
    study = STUDIES["boston_public"].variant("main")
    tables = check_tables(study.table_settings(), study, tmp_path / "inputs", downloads).tables
    settings = {"assumed": {"nu": 0.938, "eta": -0.3}, "demand": {"correct_noise": False}}
    given = {name: tables[name] for name in ("communities", "incomes", "housing")}
    fit = tiebout.estimate(given, {"model": "two_stage"}, amenities=["spending"], settings=settings)
    row = fit.tables["estimates"].set_index("parameter").loc["lambda"]
    assert row["estimate"] == pytest.approx(-0.954, abs=0.005)
    assert (row["status"], row["std_error"] > 0.3) == ("weak", True)
