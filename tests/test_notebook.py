"""The whole product from Python: the example notebook, results in a folder, and boundaries in memory."""

import html
import json
import pickle
import shutil
import warnings

import numpy as np
import pandas as pd
import pyproj
import pytest
import shapely

import tiebout
from helpers import ROOT
from tiebout.models.designs.simulate import zoned_city

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def notebook():
    """The variables that the example notebook leaves, once each of its cells has run."""
    cells, variables = json.loads((ROOT / "examples/starter.ipynb").read_text())["cells"], {}
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        for cell in cells:
            if cell["cell_type"] == "code":
                exec("".join(cell["source"]), variables)
    yield variables
    shutil.rmtree(variables["folder"])


def test_the_starter_teaches_that_a_design_corrects_a_cross_section(notebook):
    answers = notebook["results"].answers.set_index("specification")
    assert answers["verdict"].to_dict() == {"sorting": "stable", "changes": "stable", "benchmark": "fragile"}
    assert "contradicts it" in answers["reason"]["benchmark"]
    truth = 1390  # as benchmarks/starter_tables.py prints it
    assert answers["lower"]["sorting"] < truth < answers["upper"]["sorting"]
    assert truth < answers["lower"]["benchmark"]


def test_results_show_as_the_brief_and_hold_the_files(notebook):
    results, folder = notebook["results"], notebook["folder"] / "results"
    assert html.escape((folder / "report.html").read_text()) in results._repr_html_()
    assert "If smog falls by 20%" in repr(results)
    assert len(results.tables["communities"]) == 40
    assert set(results.figures()) == {path.stem for path in (folder / "my_metro/figures").glob("*.pdf")}
    again = tiebout.open_results(folder / "my_metro")
    assert again.welfare.equals(results.welfare)
    assert np.allclose(again.welfare["wtp_pe"], pd.read_csv(folder / "my_metro/welfare.csv")["wtp_pe"])


def test_a_new_title_or_anchor_estimates_nothing_again_and_a_bad_study_raises(notebook, tmp_path):
    folder = shutil.copytree(notebook["folder"], tmp_path / "copy")
    study, stages = folder / "study.yaml", folder / "results/my_metro/stages"
    kept = [*stages.glob("two_stage/*"), *stages.glob("hedonic*/*")]
    dates = [path.stat().st_mtime_ns for path in kept]
    text = study.read_text().replace("anchor: changes", "anchor: {smog: {slope: -0.01, std_error: 0.001}}")
    study.write_text(text.replace("{model: hedonic}", "{model: hedonic, title: Plainly}"))
    results = tiebout.run(study, folder / "results", cores=2)
    assert list(results.answers["evidence"]) == ["given", "design", "association"]
    assert "Plainly" in results._repr_html_()
    assert [path.stat().st_mtime_ns for path in kept] == dates
    study.write_text(text.replace("bads:", "bds:"))
    with pytest.raises(tiebout.InputError, match="bds: unknown key"):
        tiebout.run(study, folder / "results")


@pytest.mark.parametrize("folder", ["results", "e3f90d5/results"])
def test_a_releases_results_open(folder):
    results = tiebout.open_results(ROOT / "tests/released" / folder)
    assert len(results.tables["communities"]) == results.welfare["community"].nunique() == 15


def test_a_path_is_told_what_to_call(tmp_path):
    with pytest.raises(tiebout.InputError, match=r"call tiebout\.run"):
        tiebout.estimate("study.yaml")
    with pytest.raises(tiebout.InputError, match=r"geopandas\.read_file"):
        tiebout.estimate({"boundaries": "zones.shp"}, {"model": "boundary", "amenity": "score"})
    with pytest.raises(tiebout.InputError, match="holds no results"):
        tiebout.open_results(tmp_path)


def test_warnings_are_strings_with_a_code_and_a_severity():
    tables = tiebout.simulate(20).tables
    fit = tiebout.estimate(tables, {"model": "hedonic"}, amenities=["school", "smog"], bads=["school"])
    warning = pickle.loads(pickle.dumps(next(text for text in fit.warnings if "wrong sign" in text)))
    assert (isinstance(warning, str), warning.code, warning.severity) == (True, "wrong_sign", "grave")
    with pytest.warns(UserWarning, match="wrong sign") as caught:
        tiebout.value(fit, {"school": {"add": 1}})
    assert ("wrong_sign", "grave") in {(item.message.code, item.message.severity) for item in caught}


class Projected(pd.DataFrame):
    """As much of a GeoDataFrame as is used."""

    crs = "EPSG:3857"
    _constructor = property(lambda self: Projected)


def test_boundaries_in_memory_give_a_border_design():
    city = zoned_city(np.random.default_rng(0), 8000)
    shapes, to_metres = city.tables.pop("shapes"), pyproj.Transformer.from_crs(4326, 3857, always_xy=True).transform
    polygons = shapely.transform(shapely.from_wkb(shapes["shape"]), to_metres, interleaved=False)
    tables = city.tables | {"boundaries": Projected({"community": shapes["community"], "geometry": polygons})}
    tables["sales"] = tables["sales"].drop(columns="community")
    fit = tiebout.estimate(tables, {"model": "boundary", "amenity": "score", "controls": "log(sqft)"})
    slope = fit.tables["estimates"].iloc[0]
    assert abs(slope["estimate"] - city.slope) < 3 * slope["std_error"] < 0.03
