"""Event studies: against dense dummies and pyfixest, and on the kinds of timing that real studies have."""

import numpy as np
import pandas as pd
import pyfixest
import pytest

import tiebout
from tiebout.inference.cells import CellRegression
from tiebout.inference.regression import DesignMatrix

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
PANEL = {"model": "panel", "amenity": "station", "effects": ["house", "year"]}


def city(seed=0, tracts=40, noise=0.02, shock=0.0, drift=0.0):
    """Half the tracts get a station, in July of 2013, 2014 or 2015. It adds 4%, and 2% more in each later year."""
    generator, house = np.random.default_rng(seed), np.repeat(np.arange(tracts * 30), 3)
    date = pd.Timestamp("2008-01-01") + pd.to_timedelta(generator.integers(0, 3650, len(house)), "D")
    tract = house % tracts
    opened = pd.to_datetime(pd.Series([f"{2013 + n % 3}-07-01" if n % 2 else None for n in tract]))
    station, years = (date >= opened).to_numpy(), date.year - 2008
    effect = station * (0.04 + 0.02 * (date.year - opened.dt.year.fillna(0)))
    error = generator.normal(0, noise, len(house)) + generator.normal(0, shock, (tracts, 10))[tract, years]
    sales = pd.DataFrame({"house": house, "tract": tract, "date": date, "opened": opened, "effect": effect})
    price = np.exp(12 + effect + error + drift * years * (tract % 2) + generator.normal(0, 0.3, tracts * 30)[house])
    return sales.assign(station=1 * station, price=price, m2=generator.normal(90, 9, len(house)))


def truth(sales):
    """The mean effect on the exposed sales of houses that were also sold unexposed."""
    return sales["effect"][(sales["station"] == 1) & (sales.groupby("house")["station"].transform("min") == 0)].mean()


def estimate(sales, **keys):
    return tiebout.estimate({"sales": sales}, PANEL | keys)


def codes(fit):
    return {warning.code for warning in fit.warnings}


def test_sparse_sums_of_cells_are_those_of_dense_dummies():
    generator = np.random.default_rng(0)
    first, second, cell = generator.integers([60, 9, 13], size=(900, 3)).T - np.array([[0], [0], [1]])
    y, weights, controls = generator.normal(size=900), generator.uniform(1, 3, 900), generator.normal(size=(900, 2))
    design, shares = DesignMatrix(controls, [first, second], weights=weights), generator.random((2, 12))
    fit, dense = CellRegression(design, y, cell), design.regress(y, cell[:, None] == np.arange(12))
    loadings = fit.loadings(shares)
    assert y @ loadings == pytest.approx(shares @ dense.values)
    assert fit.covariance(loadings) == pytest.approx(shares @ dense.covariance @ shares.T)
    assert fit.is_identified().all()
    filling = CellRegression(design, y, np.where(second == 8, 12, cell))  # a cell that is a whole level of an effect
    assert list(filling.is_identified()) == [True] * 12 + [False]


@pytest.mark.parametrize(
    ("change", "keys", "sign"),
    [
        ({}, {"start": "opened"}, 1),
        ({"opened": lambda s: s["opened"].astype(str).fillna("9999")}, {"start": "opened"}, 1),
        ({}, {"start": "opened", "period": "month", "effects": ["house", "month"]}, 1),
        ({}, {}, 1),
        ({"station": lambda s: s["station"] + 1}, {}, 1),
        ({"station": lambda s: 1 - s["station"]}, {}, -1),
    ],
)
def test_each_way_of_giving_a_start_in_mid_year_finds_the_mean_effect(change, keys, sign):
    sales = city()
    fit = tiebout.estimate({"sales": sales.assign(**change)}, PANEL | keys, bads=["station"] * (sign < 0))
    assert sign * fit.coef["slope_station"] == pytest.approx(truth(sales), abs=0.005)
    assert codes(fit) - {"note"} == (set() if keys else {"inferred_start"})
    assert "clustered by tract" in repr(tiebout.table([fit]))


def test_effects_for_each_area_and_year_remove_its_trend():
    sales = city().assign(county=lambda s: s["tract"] % 3)
    sales["price"] *= np.exp(0.05 * sales["county"] * (sales["date"].dt.year - 2008))
    sales["county_year"] = sales["county"].astype(str) + sales["date"].dt.year.astype(str)
    slopes = [estimate(sales, effects=["house", name]).coef.iloc[0] for name in ("county^year", "county_year")]
    assert slopes == pytest.approx([truth(sales)] * 2, abs=0.003)


def test_a_gap_between_near_and_far_that_differs_by_site_is_no_effect():
    sales = city().assign(near=lambda s: s["house"] // 40 % 2)
    sales["station"] *= sales["near"]
    sales["price"] = np.exp(0.1 * sales["near"] * (sales["opened"] < "2014") + 0.001 * sales["m2"])
    assert estimate(sales, effects=["tract", "near", "year"]).coef.iloc[0] == pytest.approx(0, abs=0.003)


def test_a_stray_row_is_named_and_many_are_not_passed_over_in_silence():
    sales = city()
    late = sales.index[
        (sales["station"] == 1) & (sales["date"] > "2017") & sales.duplicated(["house", "station"], keep=False)
    ]
    one = estimate(sales.assign(station=sales["station"].mask(sales.index == late[0], 0)))
    assert one.coef.iloc[0] == pytest.approx(truth(sales), abs=0.003)
    many = estimate(sales.assign(station=np.random.default_rng(5).integers(2, size=len(sales))))
    assert "two_way_effects" in codes(many)
    last = (
        sales[sales["station"] == 1]
        .sort_values("date")
        .groupby("house")
        .filter(lambda rows: rows["date"].dt.year.nunique() > 1)
        .index[-1]
    )
    named = estimate(sales.assign(station=sales["station"].mask(sales.index == last, 0)))
    assert any(f"row {last} " in text for text in named.warnings)


def test_exposed_sales_with_no_control_in_their_period_are_counted_out():
    sales = city().query("tract % 2 == 1")
    fit = estimate(sales, start="opened")
    used = sales[sales["date"] < "2016"]
    assert fit.coef.iloc[0] == pytest.approx(truth(used), abs=0.01)
    with pytest.raises(tiebout.ModelError, match="No exposed sale"):
        estimate(sales.assign(opened="2014-01-01"), start="opened")


def test_houses_that_are_not_sold_again_still_show_an_earlier_trend():
    sales = city(drift=0.012).assign(station=lambda s: (s["tract"] % 2) * (s["date"] >= "2015"))
    fit = estimate(sales)
    answer = fit.answer({"station": {"add": 1}})
    assert "earlier_trends" in codes(fit)
    assert answer.reason.startswith("The design fails a check")


@pytest.mark.slow
def test_the_drift_that_the_check_would_miss_half_the_time():
    stated = [estimate(city(seed, shock=0.02), start="opened")._fit.trends for seed in range(41, 61)]
    drift = np.mean([trends.drift for trends in stated])
    fits = [estimate(city(seed, shock=0.02, drift=drift), start="opened") for seed in range(1, 41)]
    assert 0.3 < np.mean(["earlier_trends" in codes(fit) for fit in fits]) < 0.7
    bias = [fit.coef.iloc[0] - truth(city(seed)) for seed, fit in enumerate(fits, 1)]
    assert np.mean(bias) == pytest.approx(np.mean([trends.bias for trends in stated]), rel=0.25)


def test_each_group_has_its_own_slope_and_its_own_trend():
    sales = city().assign(kind=lambda s: np.where(s["house"] // 40 % 2, "flat", "villa"))
    is_flat = sales["kind"] == "flat"
    sales["price"] *= np.exp(is_flat * (sales["effect"] + 0.03 * (sales["date"].dt.year - 2008)))
    slopes = estimate(sales, start="opened", by="kind").coef
    expected = [2 * truth(sales[is_flat]), truth(sales[~is_flat])]
    assert list(slopes[["slope_station_flat", "slope_station_villa"]]) == pytest.approx(expected, abs=0.005)
    noise = sales.assign(price=np.exp(12 + 0.001 * sales["m2"] * (1 + is_flat) + sales["effect"] / 100))
    assert list(estimate(noise, amenity="m2", by="kind").coef[1:3]) == pytest.approx([0.002, 0.001], rel=0.01)


@pytest.mark.parametrize(
    ("keys", "vcov"), [({"cluster": None}, "hetero"), ({"cluster": ["tract", "year"]}, {"CRV1": "tract+year"})]
)
def test_unclustered_and_two_way_errors_are_pyfixests(keys, vcov):
    sales = city(shock=0.02).assign(year=lambda s: s["date"].dt.year)
    sales["smog"] = sales["m2"] + np.random.default_rng(1).normal(0, 9, (40, 10))[sales["tract"], sales["year"] - 2008]
    ours = estimate(sales, amenity="smog", effects=["tract", "year"], **keys)
    theirs = pyfixest.feols("np.log(price) ~ smog | tract + year", sales, vcov=vcov)
    assert ours.vcov.iloc[0, 0] ** 0.5 == pytest.approx(theirs.se().iloc[0], rel=2e-3)


def test_conleys_errors_are_a_sum_over_near_pairs():
    sales, generator = city(tracts=10).assign(year=lambda s: s["date"].dt.year), np.random.default_rng(2)
    sales[["longitude", "latitude"]] = generator.uniform(0, 0.2, (len(sales), 2))
    fit = estimate(sales, amenity="m2", effects=["tract", "year"], conley_km=2)
    dummies = pd.get_dummies(sales[["tract", "year"]].astype(str), drop_first=True).assign(one=1).to_numpy(float)
    x, y = (
        (np.eye(len(sales)) - dummies @ np.linalg.pinv(dummies)) @ column
        for column in (sales["m2"], np.log(sales["price"]))
    )
    scores, km = (
        x * (y - x * (x @ y) / (x @ x)) / (x @ x),
        sales[["longitude", "latitude"]].to_numpy() * [111.319, 110.574],
    )
    is_near = np.linalg.norm(km[:, None] - km, axis=2) <= 2
    assert fit.vcov.iloc[0, 0] == pytest.approx(scores @ is_near @ scores, rel=0.07)  # less the small-sample factor
    assert fit.vcov.iloc[0, 0] != pytest.approx(scores @ scores, rel=0.07)


def test_one_town_against_one_other_takes_its_error_from_earlier_dates():
    sales = city(shock=0.03, tracts=2).rename(columns={"tract": "town"})
    fit, independent = (
        estimate(sales, effects=["town", "year"]),
        estimate(sales, effects=["town", "year"], cluster=None),
    )
    assert "placebo dates" in repr(tiebout.table([fit]))
    assert "few_clusters" in codes(fit) & codes(independent)
    assert fit.answer({"station": {"add": 1}}).verdict != "stable"
    assert "clustered_by_house" in codes(estimate(sales.drop(columns="town")))


@pytest.mark.parametrize("gap", [0, 0.2])
def test_a_precise_zero_does_not_depend_on_the_cross_section(gap):
    sales = city().assign(price=lambda s: s["price"] * np.exp(gap * (s["tract"] % 2) - s["effect"]))
    answer = estimate(sales, start="opened").answer({"station": {"add": 1}})
    assert (answer.verdict, "rules out any large value" in answer.reason, "half the time" in answer.reason) == (
        "stable",
        True,
        True,
    )


def test_removing_the_controls_keeps_the_effects_among_them():
    sales = city().assign(site_year=lambda s: (s["tract"] % 3).astype(str) + s["date"].dt.year.astype(str))
    sales["price"] *= np.exp(0.05 * (sales["tract"] % 3) * (sales["date"].dt.year - 2008))
    answer = estimate(sales, controls="m2 + C(site_year)").answer({"station": {"add": 1}})
    assert answer.sensitivity.set_index("alternative").loc["without controls", "wtp"] == pytest.approx(
        answer.wtp, rel=0.01
    )
