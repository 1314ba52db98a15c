"""Warnings about research designs and MWTP functions. All data are simulated."""

import numpy as np
import pandas as pd
from warning_pairs import Pair, each

import tiebout
from tiebout.models.designs.monte_carlo import BORDERS, STATIONS, estimated
from tiebout.models.designs.settings import Panel
from tiebout.models.designs.simulate import regulated_counties, ringed_city, staggered_city, zoned_city
from tiebout.models.mwtp.estimation.estimate import fit_mwtp
from tiebout.models.mwtp.estimation.forms import form_warnings
from tiebout.models.mwtp.estimation.gradient import fit_gradients, gradients_of
from tiebout.models.mwtp.settings import Mwtp

BUYERS = {"model": "mwtp", "amenity": "parks", "market": "year", "gradient": "quadratic", "cluster": None}


def borders(decimals=8, **flaws):
    city = zoned_city(np.random.default_rng(0), **flaws)
    city.tables["sales"] = city.tables["sales"].round({"latitude": decimals, "longitude": decimals})
    return estimated(city, BORDERS).warnings


def stations(earlier_trend):
    return estimated(staggered_city(np.random.default_rng(0), 2400, earlier_trend=earlier_trend), STATIONS).warnings


def towns(switching=False, cluster="tract"):
    sold = staggered_city(np.random.default_rng(0), 2400).tables["sales"]
    sold["station"] = sold["station"].mask(switching & (sold["year"] % 2 == 1), 0)
    return tiebout.estimate({"sales": sold}, {"model": "panel", "amenity": "station", "cluster": cluster}).warnings


def july_start(growth):
    generator = np.random.default_rng(0)
    town, days = generator.integers(30, size=3000), generator.integers(4 * 365, size=3000)
    sold = pd.DataFrame({"town": town, "date": pd.Timestamp("2010-01-01") + pd.to_timedelta(days, "D")})
    sold["adopted"] = pd.Series(pd.Timestamp("2012-07-01"), sold.index).where(town < 15)
    sold["price"] = np.exp(
        12 + growth * days / 365 + 0.05 * (sold["date"] >= sold["adopted"]) + generator.normal(0, 0.01, 3000)
    )
    spec = {"model": "panel", "amenity": "station", "start": "adopted", "effects": ["town", "year"]}
    return tiebout.estimate({"sales": sold}, spec).warnings


def wind(persistence):
    generator, smog = np.random.default_rng(0), np.zeros((100, 8))
    gusts = generator.standard_normal(smog.shape)
    for year in range(8):
        smog[:, year] = persistence * smog[:, year - 1] + gusts[:, year]
    tract, year = np.divmod(np.arange(800), 8)
    sold = pd.DataFrame({"tract": tract, "year": 2010 + year, "smog": smog.ravel()})
    sold["price"] = np.exp(12 - 0.01 * sold["smog"] + generator.normal(0, 0.01, 800))
    return tiebout.estimate(
        {"sales": sold}, {"model": "panel", "amenity": "smog", "effects": ["tract", "year"]}
    ).warnings


def new_station(within):
    tables = ringed_city(np.random.default_rng(0), 10, sales_a_site=200).tables
    fit = tiebout.estimate(tables, {"model": "rings", "amenity": "station", "near": 800, "far": 2000})
    around = {"latitude": 0, "longitude": 0, "within": within}
    return fit.answer({"station": {"add": 1, "around": around}}, sensitivity=False).warnings


def project(value=300_000, latitude=0, unplaced=1, slope=0.02, error=0.002):
    blocks = pd.DataFrame(
        {"latitude": [0, np.nan], "longitude": [0.001, np.nan], "households": [10, unplaced], "value": value}
    )
    spec = {"model": "given", "anchor": {"station": {"slope": slope, "std_error": error}}}
    around = {"latitude": latitude, "longitude": 0, "within": 800}
    return tiebout.estimate({"dwellings": blocks}, spec).answer({"station": {"add": 1, "around": around}}).warnings


def counties(instruments=("regulated",), strength=1.0, effect_of_wind=0.0):
    """A rule and the wind both move smog. The wind is a valid instrument unless it has its own effect on prices."""
    city = regulated_counties(np.random.default_rng(0), strength=strength)
    sales = city.tables["sales"]
    if "wind" in instruments:
        sales["wind"] = np.random.default_rng(1).standard_normal(len(sales))
        sales["smog"] += sales["wind"]
        sales["price"] *= np.exp((city.slope + effect_of_wind) * sales["wind"])
    spec = Panel(model="panel", amenity="smog", instruments={"smog": list(instruments)} if instruments else {})
    return estimated(city, spec).warnings


def sales(gap=1.0, tracts=(30, 30)):
    """Two years, whose gradients' slopes differ by `gap`, with this many `tracts` in each. MWTP has a slope of -0.3."""
    generator, year = np.random.default_rng(0), np.arange(2000) % 2
    curvature = 0.2 + gap * year
    parks = (1 + 0.5 * generator.standard_normal(2000)) / (curvature + 0.3)
    rent = 50 + 2 * parks + curvature * parks**2 / 2 + generator.normal(0, 0.05, 2000)
    tract = np.arange(2000) // 2 % np.array(tracts)[year]
    return pd.DataFrame({"year": year, "tract": tract, "parks": parks, "price": rent / 0.05})


def buyers(gap=1.0, tracts=(30, 30), **spec):
    return tiebout.estimate({"sales": sales(gap, tracts)}, BUYERS | spec).warnings


def other_form(multiple=2.0, price_error=1.0):
    """Another form of the gradient gives a `multiple` of the slope, and `price_error` times the error in prices."""
    table, spec = sales(), Mwtp(**BUYERS)
    fit = fit_mwtp(table, gradients_of(fit_gradients(table, spec)), spec)
    slope = fit.estimates.set_index("parameter").loc["slope", "estimate"]
    forms = {"parameter": "slope", "estimate": [slope, multiple * slope], "price_error": [1.0, price_error]}
    return form_warnings(pd.DataFrame(forms), fit)


BOTH = {"instruments": ["regulated", "wind"]}
PAIRS = [
    Pair("unbalanced", borders, {"better_houses": 0.08}, {}),
    Pair("false_borders", borders, {"steep_drift": 0.4}, {}),
    Pair("coarse_coordinates", borders, {"decimals": 3}, {"decimals": 4}),  # 111 and 11 metres
    Pair("earlier_trends", stations, {"earlier_trend": 0.03}, {"earlier_trend": 0.0}),
    Pair("growth_as_effect", july_start, {"growth": 0.05}, {"growth": 0.0}),
    Pair("fading_change", wind, {"persistence": 0.3}, {"persistence": 1.0}),
    Pair("looks_like_rents", project, {"value": 1500}, {}),
    Pair("huge_given_slope", project, {"slope": 0.5}, {"slope": 0.3}),
    Pair("exact_given_slope", project, {"error": 0}, {}),
    Pair("uncounted_households", project, {"unplaced": 3}, {"unplaced": 2}),
    Pair("beyond_rings", new_station, {"within": 1200}, {"within": 800}),
    Pair("nobody_reached", project, {"latitude": 1}, {}),
    Pair("two_way_effects", towns, {"switching": True}, {}),
    Pair("clustered_by_house", towns, {"cluster": "house"}, {}),
    Pair("unchecked_design", counties, {"instruments": []}, {"instruments": ["regulated"]}),
    Pair("instruments_disagree", counties, BOTH | {"effect_of_wind": 0.05}, BOTH),
    Pair("weak_first_stage", counties, {"strength": 0.05}, {"strength": 0.5}),  # F is about 600 strength^2
    Pair("one_cluster", buyers, {"cluster": "tract", "tracts": (30, 1)}, {"cluster": "tract", "tracts": (30, 2)}),
    Pair("one_market", buyers, {"gradient": "log_linear", "market": None}, {"gradient": "log_linear"}),
    Pair("same_gradients", buyers, {"gap": 0.0}, {"gap": 0.1}),
    Pair("noisy_gradients", buyers, {"gap": 0.0}, {"gap": 1.0}),
    Pair("form_matters", other_form, {"multiple": 1.55}, {"multiple": 1.45}),
    Pair("form_matters", other_form, {"price_error": 1.01}, {"price_error": 1.03}),
]


@each(PAIRS)
def test_it_fires(pair):
    assert pair.code in pair.codes(pair.fires)


@each(PAIRS)
def test_it_stays_quiet(pair):
    assert pair.code not in pair.codes(pair.quiet)
