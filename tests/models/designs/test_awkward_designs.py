"""Ordinary studies that a careless event study gets wrong. All data are simulated."""

import numpy as np
import pandas as pd
import pytest

import tiebout
from tiebout.models.designs.simulate import ringed_city

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
RINGS = {"model": "rings", "amenity": "station", "near": 800, "far": 2000, "controls": "log(sqft)"}
PANEL = {"model": "panel", "amenity": "station", "start": "adopted", "effects": ["town", "year"]}
EFFECT = 0.05


def towns(growth=0.0, exposed=20, dates=("2013-07-01",), count=30):
    generator = np.random.default_rng(0)
    town, days = generator.integers(count, size=6000), generator.integers(6 * 365, size=6000)
    date = pd.Timestamp("2010-01-01") + pd.to_timedelta(days, "D")
    adopted = pd.Series(pd.to_datetime(dates)[town % len(dates)]).where(town < exposed)
    log_price = 12 + town / 50 + growth * days / 365 + EFFECT * (date >= adopted) + generator.normal(0, 0.01, 6000)
    kind = generator.choice(["flat", "house"], 6000)
    return pd.DataFrame({"price": np.exp(log_price), "date": date, "town": town, "adopted": adopted, "kind": kind})


def estimate(sales, **keys):
    return tiebout.estimate({"sales": sales}, PANEL | keys)


def codes(fit):
    return {warning.code for warning in fit.warnings}


@pytest.fixture(scope="module")
def city():
    return ringed_city(np.random.default_rng(0), sales_a_site=200).tables


def test_month_effects_keep_inflation_out_of_a_july_start():
    sales = towns(growth=0.1)
    yearly, monthly = estimate(sales), estimate(sales, effects=["town", "month"])
    assert yearly.coef.iloc[0] > 1.1 * EFFECT
    assert monthly.coef.iloc[0] == pytest.approx(EFFECT, rel=0.03)
    assert "growth_as_effect" in codes(yearly) - codes(monthly)


def test_rings_take_out_inflation_by_default(city):
    years = (city["sales"]["date"] - city["sales"]["date"].min()).dt.days / 365
    booming = city | {"sales": city["sales"].assign(price=city["sales"]["price"] * np.exp(0.2 * years))}
    calm, fast = (tiebout.estimate(tables, RINGS).coef.iloc[0] for tables in (city, booming))
    assert fast == pytest.approx(calm, abs=5e-4)


def test_a_group_that_was_always_dearer_in_the_exposed_places_gains_no_more():
    sales = towns(dates=["2013-01-01"])
    sales["price"] *= np.exp(0.1 * ((sales["kind"] == "flat") & sales["adopted"].notna()))
    assert estimate(sales, by="kind").coef.tolist() == pytest.approx([EFFECT] * 3, rel=0.05)


def test_a_slope_for_each_site_leaves_the_error_of_their_mean(city):
    together, apart = (tiebout.estimate(city, RINGS | keys).vcov.iloc[0, 0] ** 0.5 for keys in ({}, {"by": "site"}))
    assert apart == pytest.approx(together, rel=0.2)


def test_a_continuous_amenity_has_no_slope_for_a_group_in_one_cluster():
    sales = towns().assign(station=lambda rows: rows["town"] * rows["date"].dt.year % 7)
    with pytest.raises(tiebout.ModelError, match="lies in only 1 cluster"):
        estimate(sales, start=None, by="town", cluster="town")


def test_rings_take_repeat_sales_a_site_that_ends_and_a_single_site(city):
    sales, sites = city["sales"], city["sites"]
    twice = pd.concat([sales, sales.assign(date=sales["date"].to_numpy()[::-1])]).rename_axis("house").reset_index()
    assert np.isfinite(tiebout.estimate(city | {"sales": twice}, RINGS).coef.iloc[0])
    ending = tiebout.estimate(city | {"sites": sites.assign(end=["2018-03-01"] + [None] * 39)}, RINGS)
    assert ending.tables["sample"]["step"].str.contains("had ended").any()
    assert "few_clusters" in codes(tiebout.estimate(city | {"sites": sites[:1]}, RINGS))


def test_the_placebos_of_rings_are_the_near_rings_of_sites_that_never_open(city):
    sites = city["sites"].assign(start=city["sites"]["start"].where(lambda start: start.index == 0))
    sales = city["sales"]
    east, north = ((sales[name] + 0.025) // 0.05 for name in ("longitude", "latitude"))
    is_near = np.hypot(sales["longitude"] - 0.05 * east, sales["latitude"] - 0.05 * north) < 0.007
    shock = np.random.default_rng(1).normal(0, 0.1, 40)[(8 * east + north).astype(int)]
    shaken = sales.assign(price=sales["price"] * np.exp(shock * is_near * (sales["date"] > sites["start"][0])))
    calm, rough = (tiebout.estimate({"sites": sites, "sales": rows}, RINGS).vcov.iloc[0, 0] for rows in (sales, shaken))
    assert calm**0.5 < 0.04 < 0.07 < rough**0.5


def test_a_home_beside_another_open_site_is_no_control():
    generator = np.random.default_rng(0)
    east = np.repeat(8000.0 * np.arange(20), 2) + np.tile([0, 600], 20)
    start = pd.to_datetime([f"{year}-01-01" for year in generator.integers(2012, 2017, 40)])
    x, y = (
        east[generator.integers(40, size=8000)] + generator.uniform(-1800, 1800, 8000),
        generator.uniform(-1800, 1800, 8000),
    )
    date = pd.Timestamp("2010-01-01") + pd.to_timedelta(generator.integers(8 * 365, size=8000), "D")
    is_exposed = ((np.hypot(x[:, None] - east, y[:, None]) <= 800) & (date.values[:, None] >= start.values)).any(axis=1)
    sales = {"price": np.exp(12 + EFFECT * is_exposed + generator.normal(0, 0.001, 8000)), "date": date}
    tables = {
        "sales": pd.DataFrame(sales | {"longitude": x / 111_319.5, "latitude": y / 110_574}),
        "sites": pd.DataFrame({"longitude": east / 111_319.5, "latitude": 0.0, "start": start}),
    }
    assert tiebout.estimate(tables, RINGS | {"controls": "1"}).coef.iloc[0] == pytest.approx(EFFECT, rel=0.01)


def test_a_start_may_be_a_decimal_year_with_a_negative_code_for_never():
    sales = towns()
    written = sales.assign(adopted=np.where(sales["adopted"].notna(), 2013.4959, -1))
    assert estimate(written).coef.iloc[0] == pytest.approx(estimate(sales).coef.iloc[0], rel=1e-3)


def test_a_start_that_could_be_read_another_way_gets_a_note():
    sales = towns()
    assert "doubtful_start" not in codes(estimate(sales))
    for adopted in (sales["adopted"].dt.year, sales["adopted"].mask(sales.index % 10 == 0)):
        assert "doubtful_start" in codes(estimate(sales.assign(adopted=adopted)))


def test_many_places_with_one_start_may_be_one_place():
    assert "shared_starts" in codes(estimate(towns()))
    assert "shared_starts" not in codes(estimate(towns(dates=[f"2013-{month:02}-01" for month in range(1, 13)])))


def test_conley_errors_with_one_exposed_town():
    sales = towns(exposed=1).assign(latitude=0.0, longitude=lambda rows: rows["town"] / 10)
    sales.loc[sales["date"].idxmin(), "longitude"] = 9  # an area with no later sale
    assert 0 < estimate(sales, conley_km=3).vcov.iloc[0, 0] < 0.01**2
