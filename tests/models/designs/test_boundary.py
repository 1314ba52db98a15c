"""The boundary design: its geometry against geodesics, its slope and checks on simulated cities, and its refusals."""

import numpy as np
import pandas as pd
import pyproj
import pytest
import shapely
from numpy.testing import assert_allclose

from helpers import write_study
from tiebout.errors import InputError, ModelError
from tiebout.models.designs.estimation.borders import find_borders
from tiebout.models.designs.estimation.boundary_checks import BALANCE, FALSE_BORDERS
from tiebout.models.designs.monte_carlo import BORDERS, estimated
from tiebout.models.designs.simulate import Simulated, zoned_city
from tiebout.study.checkup import check_file

METRE = 1 / 111_200  # of latitude, in degrees


def three_rows(gap):
    """South and Middle are `gap` metres apart, Middle and North touch, and Corner meets North only at a point."""
    boxes = {
        "South": (10, 59.99, 10.02, 60 - gap * METRE),
        "Middle": (10, 60, 10.02, 60.01),
        "North": (10, 60.01, 10.02, 60.02),
        "Corner": (10.02, 60.02, 10.04, 60.03),
    }
    return pd.DataFrame({"community": list(boxes), "shape": [shapely.box(*box).wkb for box in boxes.values()]})


SALES = pd.DataFrame(
    {
        "community": ["Middle", "Middle", "Corner"],
        "longitude": [10.01, 10.005, 10.03],
        "latitude": [60.002, 60.009, 60.025],
    }
)


@pytest.mark.parametrize(("gap", "count"), [(0, 2), (4, 2), (-4, 2), (40, 1)])
def test_borders_are_found_despite_gaps_and_slivers_but_not_at_corners(gap, count):
    assert len(find_borders(three_rows(gap), SALES, []).lines) == count


def test_distances_are_in_metres_even_far_from_the_equator():
    placed = find_borders(three_rows(0), SALES, []).sales
    true = pyproj.Geod(ellps="WGS84").inv([10.01, 10.005], [60.002, 60.009], [10.01, 10.005], [60, 60.01])[2]
    assert_allclose(placed["distance"][:2], true, atol=1)
    assert placed["border"][2] == -1


def test_a_border_can_be_left_out_and_a_wrong_pair_is_named():
    borders = find_borders(three_rows(0), SALES, [["south", "Middle"]])
    assert borders.lines[["first", "second"]].to_numpy().tolist() == [["Middle", "North"]]
    with pytest.raises(InputError, match="no border lies between South and North"):
        find_borders(three_rows(0), SALES, [["South", "North"]])


@pytest.fixture(scope="module")
def city():
    return zoned_city(np.random.default_rng(0))


def test_the_design_finds_the_slope_where_the_cross_section_does_not(city):
    fit = estimated(city, BORDERS)
    assert fit.slope.value == pytest.approx(city.slope, abs=3 * fit.slope.error)
    assert fit.slope.error < city.slope / 3
    assert fit.cross_section.lower > city.slope
    assert set(fit.checks["check"]) == {BALANCE, FALSE_BORDERS}
    assert len(fit.used) == 2 * 8 * 7


@pytest.mark.parametrize(
    ("flaw", "code"), [({"better_houses": 0.08}, "unbalanced"), ({"steep_drift": 0.4}, "false_borders")]
)
def test_each_check_catches_a_city_that_breaks_it(flaw, code):
    fit = estimated(zoned_city(np.random.default_rng(0), **flaw), BORDERS)
    assert code in {warning.code for warning in fit.warnings}


def changed(city, table, **columns):
    return city._replace(tables=city.tables | {table: city.tables[table].assign(**columns)})


def test_an_amenity_that_never_differs_is_refused(city):
    with pytest.raises(ModelError, match="never differs across a border"):
        estimated(changed(city, "communities", score=1.0), BORDERS)


def test_too_few_borders_are_refused(city):
    with pytest.raises(ModelError, match=r"Only 2 border\(s\)"):
        estimated(changed(city, "communities", score=1.0 * (np.arange(64) == 0)), BORDERS)


def test_coarse_coordinates_are_refused(city):
    rounded = city.tables["sales"][["latitude", "longitude"]].round(2)
    with pytest.raises(ModelError, match="only to about 1,110 m"):
        estimated(changed(city, "sales", **rounded), BORDERS)


def test_a_design_needs_neither_incomes_nor_counts_of_households(city, tmp_path):
    zones = city.tables["shapes"]
    features = [
        f'{{"type": "Feature", "properties": {{"community": "{name}"}}, "geometry": {shapely.to_geojson(shape)}}}'
        for name, shape in zip(zones["community"], shapely.from_wkb(zones["shape"]))
    ]
    (tmp_path / "zones.geojson").write_text(f'{{"type": "FeatureCollection", "features": [{", ".join(features)}]}}')
    sales = city.tables["sales"]
    sales = sales[sales["community"] != zones["community"][0]]  # nor sales in every zone
    tables = {"sales": sales, "communities": city.tables["communities"][["community", "score"]]}
    data = {"sales": "sales.csv", "communities": "communities.csv", "boundaries": "zones.geojson"}
    specifications = {"borders": {"model": "boundary", "amenity": "score"}}
    path = write_study(tmp_path, tables, data=data, amenities=[], bads=[], specifications=specifications)
    assert not check_file(path).problems


def distance_in(areas, longitude, latitude):
    shapes = pd.DataFrame({"community": list("ABC"), "shape": shapely.to_wkb(areas)})
    sale = pd.DataFrame({"community": ["A"], "longitude": longitude, "latitude": latitude})
    return find_borders(shapes, sale, []).sales["distance"][0]


def test_a_long_straight_edge_and_the_date_line_change_no_distance():
    boxes = shapely.box([-110, -109.88, -110], [47, 46.9, 47.1], [-109.7, -109.82, -109.7], [47.1, 47, 47.2])
    assert distance_in(boxes, -109.85, 47.001) == pytest.approx(111.2, abs=1)
    far = shapely.MultiPolygon([shapely.box(179.4, 51.8, 179.7, 52), shapely.box(-179.1, 51.2, -179, 51.4)])
    boxes = [*shapely.box([-122.35, -122.3], 47.6, [-122.3, -122.25], 47.63), far]
    assert distance_in(boxes, -122.303, 47.615) == pytest.approx(225.5, abs=1)


def test_one_border_is_cut_into_stretches_so_that_a_dear_end_does_not_mislead():
    generator = np.random.default_rng(0)
    east, north = generator.uniform(-0.003, 0.003, 6000), generator.uniform(0, 0.08, 6000)
    keep = generator.random(6000) < np.where(east > 0, north / 0.08, 1 - north / 0.08)  # the east side's are dearer
    price = np.exp(12 + 0.05 * (east > 0) + 5 * north + generator.normal(0, 0.03, 6000))
    sales = pd.DataFrame(
        {"community": np.where(east > 0, "E", "W"), "longitude": east, "latitude": north, "price": price}
    )
    shapes = pd.DataFrame(
        {"community": ["W", "E"], "shape": shapely.to_wkb(shapely.box([-0.01, 0], 0, [0, 0.01], 0.08))}
    )
    tables = {
        "sales": sales[keep].reset_index(),
        "shapes": shapes,
        "communities": shapes[["community"]].assign(score=[0, 1]),
    }
    fit = estimated(Simulated(tables, 0.05), BORDERS.model_copy(update={"controls": None}))
    assert fit.slope.value == pytest.approx(0.05, abs=0.01)
    assert fit.parameters.errors == "clustered by stretch (CR1)"
    assert any("rests on 1 border" in warning.text for warning in fit.warnings)


@pytest.mark.parametrize("column", ["tax_rate", "parks"])
def test_a_tax_rate_is_taken_out_and_a_communitys_control_is_held_fixed(city, column):
    zones = city.tables["communities"].set_index("community")
    level = 0.015 + 0.002 * (zones["score"] - 10) + np.random.default_rng(1).normal(0, 0.001, 64)
    price = city.tables["sales"]["price"] * 0.065 / (0.05 + city.tables["sales"]["community"].map(level))
    taxed = changed(city, "sales", price=price)
    spec = BORDERS.model_copy(update={"controls": "log(sqft) + parks"}) if column == "parks" else BORDERS
    expected = estimated(city, BORDERS).slope
    assert estimated(taxed, BORDERS).slope.value < expected.lower
    found = estimated(changed(taxed, "communities", **{column: level.to_numpy()}), spec).slope
    assert found.value == pytest.approx(expected.value, abs=1e-9 if column == "tax_rate" else 2 * found.error)
