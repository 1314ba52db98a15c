import numpy as np
import pandas as pd
import pytest

from tiebout.errors import InputError
from tiebout.models.common.settings import Study
from tiebout.tables.formulas.regressors import regressors
from tiebout.tables.joining.census_weights import reweighted
from tiebout.tables.locations.exposure import at_houses, community_means
from tiebout.tables.settings import Exposure

STOCK = pd.DataFrame(
    [("A", "age", 0, 30), ("A", "age", 10, 970), ("A", "bedrooms", 0, 600), ("A", "bedrooms", 3, 400)],
    columns=["community", "characteristic", "lower", "households"],
)


def test_weights_match_every_margin_of_the_stock():
    generator = np.random.default_rng(0)
    age = generator.integers(0, 30, 500)
    sales = pd.DataFrame({"community": "A", "age": age, "bedrooms": generator.integers(1, 4, 500) + (age < 10)})
    weights = reweighted(sales, STOCK, [])["weight"]
    assert [weights[age < 10].sum(), weights[sales["bedrooms"] >= 3].sum(), weights.sum()] == pytest.approx(
        [30, 400, 1000]
    )


def test_a_class_without_sales_is_noted():
    notes = []
    weighted = reweighted(pd.DataFrame({"community": "A", "age": [20, 30], "bedrooms": [2, 4]}), STOCK, notes)
    assert list(weighted["weight"]) == pytest.approx([600, 400])
    assert "3.00% of households have no sales" in notes[0]


MONITORS = pd.DataFrame(
    {"latitude": 0.0, "longitude": [0, 3, 0, 3], "year": [1, 1, 2, 2], "ozone": [10, 20, np.nan, 40]}
)
HOUSES = pd.DataFrame({"community": "A", "latitude": 0.0, "longitude": [1, 3], "year": [1, 2], "weight": [3, 1]})


@pytest.mark.parametrize(
    ("method", "years", "expected"),
    [("nearest", "average", [25, 30]), ("nearest", "matched", [10, 40]), ("inverse_distance", "matched", [12, 40])],
)
def test_monitors_reach_houses(method, years, expected):
    values = at_houses(HOUSES, MONITORS, "ozone", Exposure(method=method, years=years))
    assert values == pytest.approx(expected)
    assert community_means(HOUSES.assign(ozone=values), "ozone")["A"] == pytest.approx(
        np.average(expected, weights=[3, 1])
    )


def test_a_year_without_readings_is_named():
    with pytest.raises(InputError, match="no reading in 5"):
        at_houses(HOUSES.assign(year=5), MONITORS, "ozone", Exposure(years="matched"))


def test_a_variant_replaces_only_what_it_names():
    data = {"communities": "c.csv", "sales": "s.csv", "housing_stock": "h.csv"}
    study = Study(name="s", data=data, variants={"v": {"data": {"housing_stock": None, "communities": "d.csv"}}})
    assert {name: files[0].file for name, files in study.variant("v").data.files().items()} == {
        "communities": "d.csv",
        "sales": "s.csv",
    }


def test_a_category_whose_name_is_inside_anothers_is_counted_once():
    table = pd.DataFrame({"zone": [n % 50 for n in range(3050)], "subzone": [n % 61 for n in range(3050)]})
    assert len(regressors("log(price) ~ C(zone) + C(subzone)", table)[1]) == 49 + 60


def test_a_variant_keeps_the_other_tables_on_its_way_to_a_job():
    study = Study(name="s", data={"communities": "c.csv", "sales": "s.csv"}, variants={"v": {"data": {"sales": None}}})
    assert set(Study.model_validate(study.model_dump(mode="json")).variant("v").data.files()) == {"communities"}
