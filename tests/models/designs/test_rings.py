"""The design around sites, and the tables that a paper takes from it. All data are simulated."""

import json
import subprocess
import sys

import docx
import numpy as np
import pandas as pd
import pyproj
import pytest
import shapely
import yaml

import tiebout
from tiebout.models.designs.monte_carlo import RINGS, estimated
from tiebout.models.designs.simulate import ringed_city
from tiebout.tables.locations.distances import nearest_shapes

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
SPEC = {"model": "rings", "amenity": "station", "near": 800, "far": 2000, "controls": "log(sqft)"}


@pytest.fixture(scope="module")
def city():
    return ringed_city(np.random.default_rng(0), effect=0.1)


def test_distances_to_points_lines_and_polygons_are_geodesic():
    shapes = np.array(
        [shapely.Point(179.99, 60), shapely.LineString([(10, 60), (10.3, 60)]), shapely.box(20, 0, 21, 1)]
    )
    longitude, latitude = np.array([[-179.99, 60], [10.15, 60.01], [20.5, 0.5], [21.01, 0.5], [np.nan, 0]]).T
    metres, which = nearest_shapes(shapes, longitude, latitude)
    true = pyproj.Geod(ellps="WGS84").inv(longitude[:4], latitude[:4], [179.99, 10.15, 20.5, 21], [60, 60, 0.5, 0.5])[2]
    assert list(which) == [0, 1, 2, 2, -1]
    assert metres == pytest.approx([*true, np.inf], abs=1)


def test_several_rings_have_their_own_slopes_and_the_effect_ends_where_it_should(city):
    fit = tiebout.estimate(city.tables, SPEC | {"near": [800, 1200]})
    slopes = fit.confint(0.999)
    assert slopes.loc["slope_station_800", "lower"] < city.slope < slopes.loc["slope_station_800", "upper"]
    assert slopes.loc["slope_station_1200", "lower"] < 0 < slopes.loc["slope_station_1200", "upper"] < 0.03
    assert fit.coef["slope_station"] == pytest.approx(city.slope * 800**2 / 1200**2, rel=0.15)


def test_a_site_that_closes_gives_the_slope_of_having_it(city):
    sites = city.tables["sites"].rename(columns={"start": "end"})
    closing = tiebout.estimate(city.tables | {"sites": sites}, SPEC).coef.iloc[0]
    assert closing == pytest.approx(-tiebout.estimate(city.tables, SPEC).coef.iloc[0])


def test_sales_that_are_dated_by_year_alone_leave_out_the_opening_year(city):
    sales = city.tables["sales"].assign(year=lambda rows: rows["date"].dt.year).drop(columns="date")
    fit = tiebout.estimate(city.tables | {"sales": sales}, SPEC)
    assert fit.tables["sample"]["step"].str.contains("too roughly").any()
    assert fit.coef.iloc[0] == pytest.approx(city.slope, rel=0.15)


@pytest.mark.parametrize(
    ("table", "change", "keys", "message"),
    [
        ("sites", {"start": "03/04/2015"}, {}, "date_order"),
        ("sites", {"latitude": 40.0}, {}, "Check near, far and both tables' coordinates"),
        ("sites", {"start": None}, {}, "No exposed sale"),
        ("sales", {}, {"near": 3000}, "far beyond them all"),
    ],
)
def test_a_design_that_cannot_work_says_why(city, table, change, keys, message):
    with pytest.raises(tiebout.TieboutError, match=message):
        tiebout.estimate(city.tables | {table: city.tables[table].assign(**change)}, SPEC | keys)


@pytest.mark.slow
def test_bias_and_coverage_with_forty_sites():
    cities = [ringed_city(np.random.default_rng(seed), sales_a_site=150) for seed in range(60)]
    slopes = [(estimated(city, RINGS).slope, city.slope) for city in cities]
    assert np.mean([slope.value / true for slope, true in slopes]) == pytest.approx(1, abs=0.05)
    assert np.mean([slope.lower < true < slope.upper for slope, true in slopes]) > 0.88


@pytest.mark.slow
def test_one_site_seldom_makes_an_effect_of_a_zero():
    slopes = [estimated(ringed_city(np.random.default_rng(seed), 1, effect=0), RINGS).slope for seed in range(60)]
    assert np.isfinite([slope.upper for slope in slopes]).all()
    assert np.mean([slope.lower > 0 or slope.upper < 0 for slope in slopes]) <= 0.1


@pytest.mark.slow
def test_a_study_file_alone_gives_a_papers_tables(city, tmp_path):
    city.tables["sales"].to_csv(tmp_path / "sales.csv", index=False)
    features = [
        {
            "type": "Feature",
            "properties": {"name": site.site, "opened": f"{site.start:%d %b %Y}"},
            "geometry": shapely.geometry.mapping(shapely.Point(site.longitude, site.latitude).buffer(1e-5)),
        }
        for site in city.tables["sites"].itertuples()
    ]
    (tmp_path / "sites.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    data = {"sales": "sales.csv", "sites": {"file": "sites.geojson", "columns": {"site": "name", "start": "opened"}}}
    specifications = {"plain": SPEC, "spatial": SPEC | {"conley_km": 2, "period": "quarter", "title": "A & <b>"}}
    (tmp_path / "s.yaml").write_text(yaml.safe_dump({"name": "s", "data": data, "specifications": specifications}))
    subprocess.run([sys.executable, "-m", "tiebout", "run", "s.yaml"], cwd=tmp_path, check=True)
    tables = tmp_path / "results/s/tables"
    rows = pd.read_csv(tables / "regressions.csv")
    assert list(rows["estimate"]) == pytest.approx([city.slope] * 2, rel=0.1)
    assert list(rows["errors"]) == ["clustered by site (CR1)", "Conley's, within 2 km"]
    word = docx.Document(tables / "regressions.docx")
    assert word.tables[0].cell(0, 2).text == "(2)\nA & <b>"
    assert float(word.tables[0].cell(1, 1).text.rstrip("\N{SECTION SIGN}")) == pytest.approx(
        rows["estimate"][0], abs=1e-3
    )
    assert "Effects: month" in [row.cells[0].text for row in word.tables[0].rows]  # since sites start inside a year
    assert pd.read_csv(tables / "summary_statistics.csv")["group"].nunique() == 4
    choices = set(pd.read_csv(tables / "robustness_plain.csv")["choice"])
    assert choices >= {"the radii", "the start", "the sample", "the controls", "the controls' prices"}
    assert (tmp_path / "results/s/figures/map_rings_plain.pdf").exists()
