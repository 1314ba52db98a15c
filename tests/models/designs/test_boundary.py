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
from tiebout.models.designs.simulate import zoned_city
from tiebout.study.checkup import check_file
from tiebout.tables.results import Inputs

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
    assert len(find_borders(Inputs(tables={"shapes": three_rows(gap), "sales": SALES}), []).lines) == count


def test_distances_are_in_metres_even_far_from_the_equator():
    placed = find_borders(Inputs(tables={"shapes": three_rows(0), "sales": SALES}), []).sales
    true = pyproj.Geod(ellps="WGS84").inv([10.01, 10.005], [60.002, 60.009], [10.01, 10.005], [60, 60.01])[2]
    assert_allclose(placed["distance"][:2], true, atol=1)
    assert placed["border"][2] == -1


def test_a_border_can_be_left_out_and_a_wrong_pair_is_named():
    borders = find_borders(Inputs(tables={"shapes": three_rows(0), "sales": SALES}), [["south", "Middle"]])
    assert borders.lines[["first", "second"]].to_numpy().tolist() == [["Middle", "North"]]
    with pytest.raises(InputError, match="no border lies between South and North"):
        find_borders(Inputs(tables={"shapes": three_rows(0), "sales": SALES}), [["South", "North"]])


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
    tables = {"sales": city.tables["sales"], "communities": city.tables["communities"][["community", "score"]]}
    data = {"sales": "sales.csv", "communities": "communities.csv", "boundaries": "zones.geojson"}
    specifications = {"borders": {"model": "boundary", "amenity": "score"}}
    path = write_study(tmp_path, tables, data=data, amenities=[], bads=[], specifications=specifications)
    assert not check_file(path).problems
