"""The shipped studies of designs, from their raw files, against slopes and tables that were computed independently."""

import shutil

import pandas as pd
import pytest
from numpy.testing import assert_allclose

from helpers import ROOT, SHARED
from tiebout.models.designs.estimation.borders import borders_of
from tiebout.models.designs.estimation.boundary_checks import fit_boundary
from tiebout.models.designs.estimation.panel import fit_panel
from tiebout.models.designs.estimation.rings import Surroundings
from tiebout.study.loading import load_study
from tiebout.study.stages import check_tables


def opened(name, folder, tmp_path):
    if not (SHARED / "data" / folder).is_dir():
        pytest.skip(f"needs the files of {name}")
    path = ROOT / "config" / "studies" / f"{name}.yaml"
    study, downloads = load_study(path), shutil.copytree(SHARED / "data" / folder, tmp_path / "downloads")
    return study, check_tables(study.table_settings(), study, path.parent, downloads)


@pytest.mark.slow
def test_seattle(tmp_path):
    study, inputs = opened("seattle_2016", "seattle_2016/raw", tmp_path)
    zones = pd.read_csv(SHARED / "data/seattle_2016/tidy/zones.csv", index_col="community")
    ours = inputs.communities.set_index("community")
    assert len(ours) == 57
    assert_allclose(ours["score"][zones.index], zones["score"], atol=0.01)
    assert inputs.tables["sales"]["community"].value_counts().to_dict() == zones["sales"].to_dict()
    assert inputs.warnings == []

    fit = fit_boundary(inputs, borders_of(inputs, []), study.specifications["borders"], [])
    at_250 = fit.widths[fit.widths["width"] == 250].set_index("method")
    # The independent slopes had one effect for each whole border, and standard errors of 0.004 and 0.005.
    found = 10 * at_250["slope"][["border effects", "border effects and distance"]]
    assert_allclose(found, [0.005, -0.003], atol=0.002)
    assert at_250["sales"].iloc[0] == pytest.approx(19_654, rel=0.01)


def test_chay_and_greenstone(tmp_path):
    study, inputs = opened("chay_greenstone", "designs", tmp_path)
    slopes = [fit_panel(inputs, study.specifications[name], study.bads).slope for name in ("changes", "regulation")]
    found = [[100 * slope.value, 100 * slope.error] for slope in slopes]
    assert_allclose(found, [[0.100, 0.031], [-0.369, 0.154]], atol=0.001)


def test_singapore(tmp_path):
    study, inputs = opened("singapore_stations", "singapore_stations/raw", tmp_path)
    spec, around = study.specifications["stations"], Surroundings.of(inputs, study.specifications["stations"])
    events = around.changes(spec).events()
    assert (inputs.warnings, len(events.period)) == ([], 32_044)
    assert events.slopes().values[0] == pytest.approx(0.0199, abs=5e-5)
    # The independent errors are from the full regression's residuals, which hide the shocks of a date's few sites.
    by_street = around.changes(spec.model_copy(update={"cluster": ["street_name"]})).events()
    errors = [item.full.covariance(item.loadings).item() ** 0.5 for item in (events, by_street)]
    assert_allclose(errors, [0.0057, 0.0039], atol=5e-5)
    assert events.slopes().std_errors[0] > 0.011
