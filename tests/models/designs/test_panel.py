"""The panel design: staggered exposure, instruments, a gradient that shifts, and its refusals."""

import numpy as np
import pandas as pd
import pytest

import tiebout
from tiebout.errors import ModelError
from tiebout.models.designs.estimation.changes import Changes
from tiebout.models.designs.estimation.panel import fit_panel
from tiebout.models.designs.monte_carlo import RULE, STATIONS, estimated
from tiebout.models.designs.settings import Panel
from tiebout.models.designs.simulate import regulated_counties, staggered_city
from tiebout.tables.results import Inputs

PLAIN = Panel(model="panel", amenity="smog")


def panel_of(sales, spec, bads):
    return fit_panel(Inputs(tables={"sales": sales}), spec, bads)


def codes(fit):
    return {warning.code for warning in fit.warnings}


def test_staggered_exposure_is_right_where_two_way_effects_are_not():
    city = staggered_city(np.random.default_rng(0))
    fit = estimated(city, STATIONS)
    assert fit.slope.value == pytest.approx(city.slope, abs=3 * fit.slope.error)
    two_way = Changes.of(city.tables["sales"], STATIONS).sample.regress().slope()
    assert two_way.upper < city.slope
    after = fit.events[fit.events["periods"] >= 0]
    assert (
        (after["effect"] - (0.04 + 0.02 * after["periods"]) * np.exp(0.3**2 / 2)).abs().lt(4 * after["std_error"]).all()
    )


def test_an_earlier_trend_is_caught():
    assert "earlier_trends" in codes(estimated(staggered_city(np.random.default_rng(0), earlier_trend=0.03), STATIONS))


@pytest.fixture(scope="module")
def counties():
    return regulated_counties(np.random.default_rng(0))


def test_an_instrument_corrects_what_changes_alone_get_wrong(counties):
    fit, plain = estimated(counties, RULE), estimated(counties, PLAIN)
    assert fit.slope.value == pytest.approx(counties.slope, abs=3 * fit.slope.error)
    assert plain.slope.lower > counties.slope
    assert codes(fit) == set()
    assert "unchecked_design" in codes(plain)


def test_a_gradient_that_shifts_is_allowed_for():
    generator = np.random.default_rng(0)
    before = generator.normal(10, 2, 2000)
    after = 0.7 * before + generator.normal(0, 0.5, 2000)
    log_price = 12 + np.append(-0.02 * before, -0.05 * after) + generator.normal(0, 0.01, 4000)
    sales = pd.DataFrame({"house": np.tile(np.arange(2000), 2), "year": np.repeat([1, 2], 2000)})
    changes = Changes.of(sales.assign(price=np.exp(log_price), smog=np.append(before, after)), PLAIN)
    assert changes.with_shifting_gradient().regress()[0].slope().value == pytest.approx(-0.05, rel=0.05)
    assert changes.regress()[0].slope().value > -0.02


def test_singletons_are_counted(counties):
    fit = panel_of(counties.tables["sales"][7:], RULE, ["smog"])
    assert fit.sample["sales"].tolist() == [1993, 1986]


def test_wtp_is_the_mean_change_in_the_buyers_rent(counties):
    sales = counties.tables["sales"]
    fit = tiebout.estimate({"sales": sales}, RULE.model_dump(exclude_defaults=True), bads=["smog"])
    slope = fit.tables["estimates"]["estimate"][0]
    one, two = (tiebout.value(fit, {"smog": {"add": -step}})["wtp_pe"].item() for step in (1, 2))
    assert two / one == pytest.approx(np.expm1(-2 * slope) / np.expm1(-slope))
    assert 0.03 < one / (sales["price"].mean() * np.expm1(-slope)) < 0.12  # the user cost


@pytest.mark.parametrize(
    ("change", "spec", "message"),
    [
        (lambda sales: sales.assign(smog=sales["house"].astype(int)), PLAIN, "never changes within a house"),
        (lambda sales: sales.assign(smog=sales["year"]), PLAIN, "does not vary once the effects"),
        (lambda sales: sales[sales["house"].astype(int) < 4], PLAIN, "only 4 value"),
        (lambda sales: sales.assign(regulated=sales["house"].astype(int) % 2), RULE, "must change over time"),
    ],
)
def test_data_that_cannot_give_a_slope_are_refused(counties, change, spec, message):
    with pytest.raises(ModelError, match=message):
        panel_of(change(counties.tables["sales"]), spec, ["smog"])


def tracts(generator, openings, shock=0.0, share_near=1.0):
    """Houses that sell in a fifth of the years. A station adds 4% to the near ones, and 2% more each year."""
    tract, near = np.repeat(np.arange(len(openings)), 60), generator.random(60 * len(openings)) < share_near
    house, year = np.nonzero(generator.random((len(tract), 12)) < 0.2)
    since = year - np.array(openings)[tract[house]]
    station = 1.0 * (near[house] & (since >= 0))
    noise = generator.normal(0, shock, (len(openings), 12))[tract[house], year] + generator.normal(0, 0.02, len(house))
    price = np.exp(12 + station * (0.04 + 0.02 * since) + noise)
    return pd.DataFrame({"house": house, "tract": tract[house], "year": year, "station": station, "price": price})


def test_a_start_is_dated_by_the_tract_though_it_has_far_houses_too():
    sales = tracts(np.random.default_rng(0), [3] * 12 + [6] * 8 + [99] * 20, share_near=0.5)
    events = panel_of(sales, STATIONS, []).events.set_index("periods")["effect"]
    assert events[[0, 3]].tolist() == pytest.approx([0.04, 0.1], abs=0.01)


def test_the_error_holds_the_shocks_of_tracts_that_each_have_their_own_date():
    cities = [tracts(np.random.default_rng(seed), [*range(3, 11), *[99] * 32], shock=0.03) for seed in range(15)]
    slopes = [Changes.of(sales, STATIONS).regress()[0].slope() for sales in cities]
    assert np.mean([slope.error for slope in slopes]) > 0.6 * np.std([slope.value for slope in slopes])


def test_a_slope_that_rests_on_few_of_many_clusters_is_warned_of(counties):
    assert "few_clusters" in codes(panel_of(tracts(np.random.default_rng(0), [5, 5] + [99] * 38), STATIONS, []))
    sales = counties.tables["sales"]
    few = sales.assign(regulated=sales["regulated"] * (sales["house"].astype(int) < 15))
    assert "few_clusters" in codes(panel_of(few, RULE, ["smog"]))


@pytest.mark.parametrize("own_effect", [0, 0.05])
def test_instruments_that_disagree_are_warned_of(counties, own_effect):
    sales = counties.tables["sales"]
    wind = np.random.default_rng(1).standard_normal(len(sales))
    sales = sales.assign(wind=wind, smog=sales["smog"] + wind)
    sales["price"] *= np.exp((counties.slope + own_effect) * wind)
    fit = panel_of(sales, Panel(model="panel", amenity="smog", instruments={"smog": ["regulated", "wind"]}), [])
    assert ("instruments_disagree" in codes(fit)) == bool(own_effect)
