"""Data that are spelled correctly and cannot be right, and real extremes that must pass in silence."""

import numpy as np
import pandas as pd
import pytest

from helpers import load_tables, write_study
from tiebout.study.checkup import check_file
from tiebout.study.loading import load_study
from tiebout.tables.checks.plausibility import check_as_read
from tiebout.tables.settings import TableSettings
from tiebout.warnings import DATA

TOWNS = [f"Town {letter}" for letter in "ABCDEFGHIJKL"]
MONITORS = pd.DataFrame({"latitude": 34.1, "longitude": [-118.4, -117.9], "year": 2020, "smog": [40.0, 70.0]})


def sales(count=360):
    """The first six towns lie by the first monitor, and the others by the second."""
    generator = np.random.default_rng(0)
    town = np.arange(count) % 12
    sqft = generator.integers(800, 3000, count)
    return pd.DataFrame(
        {
            "community": np.array(TOWNS)[town],
            "price": (200 * sqft * generator.lognormal(0, 0.2, count)).round(-2),
            "sqft": sqft,
            "latitude": generator.uniform(34, 34.2, count),
            "longitude": np.where(town < 6, -118.4, -117.9) + generator.uniform(-0.1, 0.1, count),
        }
    )


def changed(frame, rows, **values):
    frame = frame.copy()
    for column, value in values.items():
        frame.loc[rows, column] = value
    return frame


def said(exposure=None, **tables):
    """The notes, and the warnings with their codes, on tables as they were read."""
    notes = []
    check_as_read(TableSettings(data={}, exposure=exposure or {}), tables, notes)
    return " ".join(note if isinstance(note, str) else f"{note.code}: {note.text}" for note in notes)


def loaded(folder, sold, monitors=MONITORS, method="nearest"):
    towns = pd.DataFrame({"community": TOWNS, "households": 900, "school": np.arange(12.0)})
    tables = {"communities": towns, "sales": sold, "monitors": monitors}
    path = write_study(folder, tables, exposure={"smog": method}, specifications={})
    return load_tables(load_study(path), folder)


def smog(inputs):
    return list(inputs.tables["communities"]["smog"])


def test_token_deeds_are_left_out_with_their_rows_named(tmp_path):
    inputs = loaded(tmp_path, changed(sales(), [3, 4, 5], price=[1, 10, 100]))
    assert sorted(inputs.tables["sales"]["price"]) == sorted(sales()["price"].drop([3, 4, 5]))
    assert "sales.csv, rows 5, 6, 7: left out 3 of 360" in " ".join(inputs.notes)
    assert not inputs.warnings


def test_a_file_of_mostly_tokens_is_a_warning():
    assert "odd_values" in said(sales=changed(sales(), range(200), price=1))


@pytest.mark.parametrize(("price", "word"), [(1000, "low"), (350, "low"), (99_999_999, "high"), (3e9, "high")])
def test_absurd_prices_are_named(price, word):
    assert f"odd_values: table, rows 7, 8: 2 price(s) are too {word}" in said(
        sales=changed(sales(), [7, 8], price=price)
    )


def test_real_extremes_of_price_pass():
    usual = sales()
    assert not said(sales=changed(usual, range(5), price=[9000, 6e6, 2e7, 5e7, 9e7]))
    assert not said(sales=changed(usual, usual["community"] == "Town A", price=usual["price"] / 120))
    for unit in (1e3, 1e6):
        assert not said(sales=usual.assign(price=usual["price"] / unit))


@pytest.mark.parametrize("copies", [12, 360])
@pytest.mark.parametrize("columns", [["community", "price", "sqft"], list(sales())])
def test_copied_sales_are_a_warning(copies, columns):
    sold = pd.concat([sales(), sales().head(copies)], ignore_index=True)[columns]
    assert f"{copies} of {360 + copies} sales repeat" in said(sales=sold)


def test_coarse_sales_may_agree_by_chance():
    coarse = sales(20_000).round({"price": -4, "sqft": -2})[["community", "price", "sqft"]]
    assert coarse.duplicated().mean() > 0.5
    assert not said(sales=coarse)
    assert not said(sales=coarse[["community", "price"]])
    assert not said(sales=coarse.assign(house=coarse.index.astype(str)))
    assert "repeated_rows" in said(sales=pd.concat([coarse, coarse]))


def test_a_house_at_zero_takes_no_reading(tmp_path):
    inputs = loaded(tmp_path, changed(sales(), range(0, 360, 5), latitude=0, longitude=0))
    assert smog(inputs) == [40] * 6 + [70] * 6
    assert [(warning.code, warning.subject) for warning in inputs.warnings] == [("far_places", DATA)]
    assert "72 of 360 rows" in check_file(tmp_path / "study.yaml").warnings[0]


def test_a_sale_that_needs_no_place_keeps_its_price():
    tables, notes = {"sales": changed(sales(), [1], latitude=0, longitude=0)}, []
    check_as_read(TableSettings(data={}), tables, notes)
    assert tables["sales"].loc[1].isna().to_dict() == {name: name.endswith("itude") for name in sales()}
    assert "taken as unknown" in notes[0]


@pytest.mark.parametrize("table", ["sales", "parts", "points.schools", "monitors", "communities"])
@pytest.mark.parametrize("place", [(34.1, 118.2), (-118.2, 34.1), (39.8, -98.6), (38.6, -121.5), (4e6, 3e5)])
def test_a_far_place_is_named(table, place):
    stray = changed(sales(12), [4], latitude=place[0], longitude=place[1])
    assert "far_places: table, row 4: 1 place(s)" in said(**{table: stray})


def around(*cities):
    """Places within about 30 km of each (latitude, longitude, count)."""
    centres = np.repeat([city[:2] for city in cities], [city[2] for city in cities], axis=0)
    scatter = np.random.default_rng(0).uniform(-0.3, 0.3, centres.shape)
    return pd.DataFrame(centres + scatter, columns=["latitude", "longitude"])


NATION = [(41, -74, 300), (42, -88, 200), (34, -118, 250), (30, -95, 150), (26, -80, 100), (48, -122, 50)]


@pytest.mark.parametrize(
    "cities",
    [
        [*NATION, (21, -158, 4), (61, -150, 2), (52, 173, 1), (13, 145, 1), (-14, -171, 1)],
        [(36, -115, 730), (39.5, -119.8, 200), (41, -115.8, 20)],  # a state with one large city
        [(34, -118, 900), (42, -71, 100)],  # two markets
        [(51.5, 0, 500)],  # astride the prime meridian
    ],
)
def test_wide_regions_pass(cities):
    assert not said(parts=around(*cities))


def test_lost_signs_show_in_a_nation_and_in_a_third_of_a_city():
    assert "wrong sign" in said(parts=around(*NATION, (42, 88, 1)))
    assert "100 place(s)" in said(parts=around((34, -118, 200), (34, 118, 100)))


def test_houses_far_from_every_monitor_are_a_warning():
    exposure = {"smog": "nearest"}
    assert not said(exposure, sales=sales(), monitors=MONITORS)
    assert "360 sale(s) take 'smog'" in said(exposure, sales=sales(), monitors=MONITORS.assign(longitude=[118, 117]))
    gap = pd.concat([MONITORS, MONITORS.assign(year=2019, latitude=45)])
    assert "km away in 2019" in said(exposure, sales=sales(), monitors=gap)
    assert not said({"smog": {"years": "matched"}}, sales=sales().assign(year=2020), monitors=gap)


def test_a_sites_rows_are_averaged_with_a_warning_until_one_is_chosen(tmp_path):
    monitors = pd.concat([MONITORS.assign(rule="daily"), MONITORS.assign(rule="hourly", smog=[50, 90])])
    inputs = loaded(tmp_path, sales(), monitors)
    assert smog(inputs) == [45] * 6 + [80] * 6
    assert [warning.code for warning in inputs.warnings] == ["repeated_rows"]
    assert 'where: {rule: "daily"}' in inputs.warnings[0].text


def test_a_site_counts_once_and_may_have_a_row_for_each_year_and_pollutant(tmp_path):
    others = [MONITORS.head(1), MONITORS.assign(year=2019), MONITORS.assign(smog=np.nan, dust=3)]
    inputs = loaded(tmp_path, sales(), pd.concat([MONITORS, *others]), "inverse_distance")
    assert not inputs.warnings
    assert smog(inputs) == pytest.approx(smog(loaded(tmp_path, sales(), MONITORS, "inverse_distance")))
