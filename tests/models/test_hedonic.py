import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose

import tiebout
from tiebout.models.common.simulated_city import SMOG_CHANGE, Flaws, simulated_city
from tiebout.models.hedonic.simulate import hedonic_tables

KEYS = {"amenities": ["school", "smog"], "bads": ["smog"]}
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.fixture
def tables():
    tables = hedonic_tables(100, np.random.default_rng(0), shared=0.5)
    tables["communities"] = tables["communities"].assign(
        km=np.random.default_rng(1).lognormal(2, 1, 100), side=["east", "west"] * 50
    )
    return tables


def fitted(tables, **spec):
    return tiebout.estimate(tables, {"model": "hedonic"} | spec, **KEYS)


@pytest.mark.parametrize("cluster", [None, "group"])
def test_slopes_and_intervals_match_statsmodels(tables, cluster):
    towns, fit = tables["communities"], fitted(tables, controls=["log(km)", "side"], cluster=cluster)
    errors = (
        {"cov_type": "cluster", "cov_kwds": {"groups": pd.factorize(towns["group"])[0]}}
        if cluster
        else {"cov_type": "HC1"}
    )
    peer = smf.ols("np.log(price) ~ school + smog + np.log(km) + side", towns).fit(use_t=True, **errors)
    terms = ["school", "smog", "np.log(km)", "side[T.west]", "Intercept"]
    assert_allclose(
        fit.tables["estimates"][["estimate", "std_error"]][:5].T, [peer.params[terms], peer.bse[terms]], rtol=1e-8
    )


def test_wtp_is_the_weighted_slope_times_mean_rent(tables):
    towns, fit = tables["communities"], fitted(tables, controls=["log(km)", "side"])
    gains = tiebout.value(fit, {"smog": {"scale": 0.9}, "school": {"add": 1}})
    assert_allclose(gains["rent"], tables["housing"]["rent"])
    weights = np.exp(smf.ols("np.log(households) ~ np.log(price)", towns).fit().fittedvalues) * gains["mean_rent"]
    peer = smf.wls("np.log(price) ~ school + smog + np.log(km) + side", towns, weights=weights).fit(cov_type="HC3")
    rent = np.average(gains["mean_rent"], weights=towns["households"])
    mean = fit.tables["mean_mwtp"].set_index("amenity").loc["smog"]
    assert_allclose(mean[["mwtp", "mwtp_se"]], [rent * peer.params["smog"], rent * peer.bse["smog"]])
    assert np.average(gains["mwtp_smog"], weights=towns["households"]) == pytest.approx(mean["mwtp"])
    assert_allclose(gains["wtp_pe"], gains["mwtp_school"] - 0.1 * towns["smog"] * gains["mwtp_smog"])


@pytest.mark.slow
def test_a_policy_for_the_cheapest_places_is_valued_at_their_own_slope():
    ratios = []
    for seed in range(12):
        city = simulated_city(100, Flaws(), np.random.default_rng([8, seed]))
        towns, fit = city.tables["communities"], fitted(city.tables)
        cheapest = towns["households"] * (towns["price"].rank() <= 25)
        gains = tiebout.value(fit, {"smog": {"add": SMOG_CHANGE}})
        one_slope = fit.tables["estimates"]["estimate"].iloc[-1] * SMOG_CHANGE * gains["mean_rent"]
        ratios.append(np.array([gains["wtp_pe"], one_slope]) @ cheapest / (city.wtp_by_community @ cheapest))
    own, shared = np.mean(ratios, axis=0)
    assert own == pytest.approx(1, abs=0.25)
    assert shared > 1.5


def test_an_amenity_of_one_town_costs_the_others_no_interval(tables):
    tables["communities"]["park"] = np.eye(100)[0]
    errors = fitted(tables, amenities=["school", "smog", "park"]).tables["mean_mwtp"]["mwtp_se"]
    assert list(errors.isna()) == [False, False, True]


@pytest.mark.slow
def test_mean_wtp_is_that_of_the_households():
    """Over 40 cities the mean error is itself known to about 2 points, and coverage to about 4."""
    rows = []
    for seed in range(40):
        city = simulated_city(100, Flaws(), np.random.default_rng([7, seed]))
        fit = fitted(city.tables)
        mean = fit.tables["mean_mwtp"].set_index("amenity").loc["smog"] * SMOG_CHANGE / city.mean_wtp
        rent = np.average(fit.tables["mwtp"]["rent"], weights=city.tables["communities"]["households"])
        at_median = fit.tables["estimates"]["estimate"][1] * rent * SMOG_CHANGE / city.mean_wtp
        rows.append((mean["mwtp"], mean["mwtp_upper"] < 1 < mean["mwtp_lower"], at_median))
    ratio, coverage, ratio_at_median = np.mean(rows, axis=0)
    assert ratio == pytest.approx(1, abs=0.09)
    assert coverage >= 0.85
    assert ratio_at_median < 0.82  # the usual slope times the median rent would fail


def test_wtp_ignores_an_amenitys_origin_and_unit(tables):
    before = tiebout.value(fitted(tables), {"smog": {"add": -1}})["wtp_pe"]
    tables["communities"] = tables["communities"].assign(
        school=lambda t: t["school"] - 10, smog=lambda t: 1e-9 * t["smog"]
    )
    assert_allclose(tiebout.value(fitted(tables), {"smog": {"add": -1e-9}})["wtp_pe"], before, rtol=1e-8)


def test_doubts_are_warned_of(tables):
    assert not any("smog" in text for text in fitted(tables).warnings)
    assert any("only 2 values" in text for text in fitted(tables, cluster="side").warnings)
    assert fitted(tables, amenities=["school", "smog", "km"]).status == "weak"
    tables["communities"]["smog"] *= -1
    assert any("wrong sign for a bad" in text for text in fitted(tables).warnings)


def test_without_rents_the_assumed_share_is_used_and_named(tables):
    fit = fitted({name: tables[name] for name in ("communities", "incomes")})
    assert np.exp(np.log(fit.tables["mwtp"]["rent"] / tables["incomes"]["income"]).mean()) == pytest.approx(0.25)
    assert any("There are no rents" in text for text in fit.warnings)


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ({"controls": ["kms"]}, "no column 'kms'. Did you mean 'km'"),
        ({"controls": ["smog"]}, "the control smog is constant, or follows from"),
        ({"controls": ["community"]}, "too few for the 101 amenities and control terms"),
        ({"controls": ["log(km - 5)"]}, "not a finite number"),
        ({"controls": ["log(open(km))"]}, "not allowed"),
        ({"cluster": "county"}, "no column 'county'"),
    ],
)
def test_bad_controls_are_refused(tables, spec, message):
    with pytest.raises(tiebout.InputError, match=message):
        fitted(tables, **spec)


def test_a_quadratic_in_the_coordinates_of_a_small_city_is_not_taken_for_collinear(tables):
    offsets = np.random.default_rng(2).uniform(-1, 1, (2, 100))
    towns = tables["communities"].assign(east=offsets[0], north=offsets[1])
    tables["communities"] = towns.assign(lon=-122.3 + 0.1 * towns["east"], lat=47.6 + 0.1 * towns["north"])
    fit = fitted(tables, controls=["lon", "lat", "I(lon**2)", "I(lat**2)"])
    peer = smf.ols("np.log(price) ~ school + smog + east + north + I(east**2) + I(north**2)", towns).fit(cov_type="HC1")
    assert_allclose(fit.coef["slope_smog"], peer.params["smog"], rtol=1e-6)
    assert_allclose(fit.vcov.loc["slope_smog", "slope_smog"], peer.bse["smog"] ** 2, rtol=1e-5)


@pytest.mark.parametrize("add", [1, -1])
def test_only_the_highest_priced_communitys_interval_allows_for_a_slope_twice_as_steep(tables, add):
    fit, change = fitted(tables), {"school": {"add": add}}
    gains = tiebout.value(fit, change)
    stretch = gains["wtp_pe_upper"] + gains["wtp_pe_lower"] - 2 * gains["wtp_pe"]
    at_top = gains["wtp_pe"].where(gains["price_before"] == gains["price_before"].max(), 0)
    assert_allclose(stretch, at_top, atol=1e-6)
    answer = fit.answer(change)
    assert answer.upper + answer.lower - 2 * answer.wtp == pytest.approx(at_top @ gains["share_of_households"])
