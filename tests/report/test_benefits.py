"""A policy's total, for those whom it reaches. All data are simulated."""

import json

import numpy as np
import pandas as pd
import pytest
import yaml

import tiebout

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
SLOPE, RATE, ANNUITY = 0.02, 0.06, (1 - 1.035**-30) / 0.035
GIVEN = {"model": "given", "anchor": {"station": {"slope": SLOPE, "std_error": 0.002}}}
PANEL = {"model": "panel", "amenity": "station", "effects": ["house", "year"], "cluster": "community"}
NEAR = {"latitude": 0, "longitude": 0, "within": 800}
# Blocks 111, 556 and 1,113 m east of the project, and one that cannot be placed.
BLOCKS = pd.DataFrame(
    {
        "latitude": [0, 0, 0, np.nan],
        "longitude": [0.001, 0.005, 0.01, np.nan],
        "households": [100, 300, 500, 50],
        "owners": [100, 100, 0, 0],
        "value": [500_000, 300_000, 400_000, 400_000],
    }
)
TOTAL = RATE * np.expm1(SLOPE) * (100 * 500_000 + 300 * 300_000)


def benefit(tables, spec, change, **settings):
    return tiebout.estimate(tables, spec, settings=settings).answer(change, sensitivity=False).benefit


def repeat_sales(inflation=0.0, level=300_000):
    """Half of 24 places get a station in 2010, which adds 5% to every price."""
    house, year = np.repeat(np.arange(480), 2), np.tile([2000, 2020], 480)
    station = 1.0 * ((house % 24 < 12) & (year > 2010))
    noise = np.random.default_rng(0).normal(0, 0.001, len(house))
    price = level * np.exp(0.05 * station + inflation * (year - 2020) + noise)
    return pd.DataFrame({"house": house, "community": house % 24, "year": year, "station": station, "price": price})


def test_a_published_slope_and_dwellings_give_every_amount():
    found = benefit({"dwellings": BLOCKS}, GIVEN, {"station": {"add": 1, "around": NEAR}})
    expected = {
        "households": 400,
        "wtp": TOTAL / 400,
        "total": TOTAL,
        "total_upper": TOTAL * np.expm1(SLOPE + 1.96 * 0.002) / np.expm1(SLOPE),
        "present_value": TOTAL * ANNUITY,
        "price_change": np.expm1(SLOPE),
        "capital_value": TOTAL / RATE,
        "owners_total": TOTAL * 80 / 140,
        "renters_total": TOTAL * 60 / 140,
    }
    assert found[list(expected)].to_dict() == pytest.approx(expected, rel=1e-4)


def test_the_discount_rate_and_horizon_are_the_users():
    money = {"discount_rate": 0.1, "horizon": 2}
    found = benefit({"dwellings": BLOCKS}, GIVEN, {"station": {"add": 1, "around": NEAR}}, money=money)
    assert found["present_value"] == pytest.approx(TOTAL * (1 / 1.1 + 1 / 1.21))


@pytest.mark.parametrize(
    ("kind", "points", "within", "households"),
    [
        ("LineString", [[0.01, -1], [0.01, 1]], 600, 800),
        ("Polygon", [[[0.004, -1], [0.006, -1], [0.006, 1], [0.004, 1], [0.004, -1]]], 0, 300),
    ],
)
def test_a_project_may_be_a_line_or_a_polygon(tmp_path, kind, points, within, households):
    feature = {"type": "Feature", "properties": {}, "geometry": {"type": kind, "coordinates": points}}
    (tmp_path / "route.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": [feature]}))
    around = {"file": str(tmp_path / "route.geojson"), "within": within}
    assert benefit({"dwellings": BLOCKS}, GIVEN, {"station": {"add": 1, "around": around}})["households"] == households


def test_a_local_project_is_not_diluted_by_the_places_that_it_misses():
    places = pd.DataFrame({"community": range(24), "households": 1000})
    fit = tiebout.estimate({"sales": repeat_sales(), "communities": places}, PANEL)
    answer = fit.answer({"station": {"add": 1, "only": ["20"]}}, sensitivity=False)
    each = 300_000 * RATE * np.expm1(0.05)
    # The sales' own index holds the stations' mean effect, which lifts the earlier half of the prices by 2.5%.
    each *= 1.0125
    assert answer.benefit[["households", "wtp", "total"]].tolist() == pytest.approx([1000, each, 1000 * each], rel=0.01)
    assert answer.wtp == pytest.approx(each / 24, rel=0.01)
    assert "1,000 households that it reaches" in repr(answer)


def test_amounts_are_in_the_last_years_money_or_in_that_of_an_index(tmp_path):
    change, tables = {"station": {"add": 1, "only": ["20"]}}, {"sales": repeat_sales(inflation=0.03)}
    each = 300_000 * RATE * np.expm1(0.05)
    assert benefit(tables, PANEL, change)[["year", "wtp"]].tolist() == pytest.approx([2020, each], rel=0.02)
    index = pd.DataFrame({"year": [2000, 2020, 2025], "index": [np.exp(-0.6), 1, 2]})
    index.to_csv(tmp_path / "index.csv", index=False)
    found = benefit(tables, PANEL, change, money={"year": 2025, "index": str(tmp_path / "index.csv")})
    assert found[["year", "wtp"]].tolist() == pytest.approx([2025, 2 * each], rel=0.01)
    with pytest.raises(tiebout.InputError, match="no sales"):
        benefit(tables, PANEL, change, money={"year": 2025})


def test_a_change_that_was_known_to_end_is_scaled_to_one_that_stays():
    plain, brief = (
        benefit({"sales": repeat_sales()}, PANEL | keys, {"station": {"add": 1}}) for keys in ({}, {"lasts": 5})
    )
    assert np.log1p(brief["price_change"]) == pytest.approx(np.log1p(plain["price_change"]) / (1 - 1.06**-5))


def test_rents_need_no_user_cost():
    found = benefit(
        {"sales": repeat_sales(level=18_000)}, PANEL | {"rents": True}, {"station": {"add": 1, "only": ["20"]}}
    )
    assert found["wtp"] == pytest.approx(18_000 * np.expm1(0.05), rel=0.02)


def test_a_dwelling_with_no_value_takes_that_of_its_neighbours_sales():
    sales = pd.DataFrame({"latitude": 0, "longitude": np.append(np.arange(10), 100 + np.arange(10)) / 1e4})
    sales["price"] = np.repeat([200_000, 900_000], 10)
    blocks = BLOCKS.assign(value=[np.nan, 300_000, np.nan, 400_000])
    found = benefit({"dwellings": blocks, "sales": sales}, GIVEN, {"station": {"add": 1, "around": NEAR}})
    assert found["total"] == pytest.approx(RATE * np.expm1(SLOPE) * (100 * 200_000 + 300 * 300_000))


@pytest.mark.parametrize("spec", [{"model": "hedonic"}, {"model": "two_stage", "bootstrap": 0}])
def test_a_model_of_communities_reaches_those_around_a_point(spec):
    tables = tiebout.simulate(30).tables
    places = tables["communities"].assign(latitude=0.0, longitude=np.arange(30) / 200)
    fit = tiebout.estimate(tables | {"communities": places}, spec, amenities=["school", "smog"], bads=["smog"])
    around, named = (
        fit.answer({"smog": {"scale": 0.9} | where}, sensitivity=False)
        for where in ({"around": NEAR}, {"only": list(places["community"][:2])})
    )
    assert around.benefit["households"] == pytest.approx(places["households"][:2].sum())
    assert around.benefit["total"] == pytest.approx(named.wtp * places["households"].sum())


def test_an_anchored_model_takes_a_stated_income_elasticity_and_tries_others():
    spec = {"model": "two_stage", "bootstrap": 0, "anchor": {"smog": {"slope": -0.02, "std_error": 0.001}}}
    flat, steep = (
        tiebout.estimate(
            tiebout.simulate(30).tables, spec | {"income_elasticity": stated}, amenities=["school", "smog"]
        ).answer({"smog": {"add": -1}})
        for stated in (0, 1.5)
    )
    assert steep.wtp > 1.3 * flat.wtp
    assert "an income elasticity of 1.75" in set(steep.sensitivity["alternative"])


def test_one_undated_sale_does_not_stop_the_restating():
    sales = repeat_sales(inflation=0.03).drop(columns="station")
    dated, gapped = (
        benefit({"sales": rows}, GIVEN, {"station": {"add": 1}})
        for rows in (sales, sales.assign(year=sales["year"][1:]))
    )
    assert gapped["wtp"] == pytest.approx(dated["wtp"], rel=0.01)


def test_a_dwelling_with_no_community_is_still_reached():
    places = pd.DataFrame({"community": ["A", "B"], "households": [500, 100], "station": [0, 1], "tax_rate": 0.01})
    tables = {"dwellings": BLOCKS.assign(community=["A", None, "A", "B"]), "communities": places}
    assert benefit(tables, GIVEN, {"station": {"add": 1, "around": NEAR}})["total"] == pytest.approx(TOTAL)


def test_a_dwellings_value_is_a_value_even_if_the_slope_is_of_rents():
    found = benefit({"dwellings": BLOCKS}, GIVEN | {"rents": True}, {"station": {"add": 1, "around": NEAR}})
    assert found["total"] == pytest.approx(TOTAL)


def test_a_policy_for_one_group_has_that_groups_slope_in_its_range():
    sales = repeat_sales().assign(group=lambda rows: np.where(rows["community"] % 2, "odd", "even"))
    sales["price"] *= np.exp(-0.04 * sales["station"] * (sales["group"] == "odd"))
    answer = tiebout.estimate({"sales": sales}, PANEL | {"by": "group"}).answer(
        {"station": {"add": 1, "only": ["odd"]}}
    )
    assert (answer.verdict, answer.sensitivity["wtp"].min() / answer.wtp) == ("fragile", pytest.approx(1 / 3, rel=0.05))


def test_two_areas_in_one_community_reach_the_households_of_both():
    tables = tiebout.simulate(30).tables
    first = tables["communities"].iloc[0]
    blocks = BLOCKS[:3].assign(community=first["community"], households=first["households"] / 3).drop(columns="owners")
    change = {
        "smog": {"scale": 0.9, "around": NEAR | {"within": 200}},
        "school": {"add": 1, "around": NEAR | {"longitude": 0.01, "within": 200}},
    }
    fit = tiebout.estimate(tables | {"dwellings": blocks}, {"model": "hedonic"}, amenities=["school", "smog"])
    assert fit.answer(change, sensitivity=False).benefit["households"] == pytest.approx(2 / 3 * first["households"])


@pytest.mark.slow
def test_a_study_sets_two_slopes_side_by_side_and_keeps_its_title(tmp_path):
    BLOCKS.to_csv(tmp_path / "blocks.csv", index=False)
    doubled = {"model": "given", "anchor": {"station": {"slope": 2 * SLOPE, "std_error": 0.002}}}
    scenario = {"title": "The station at Elm", "specification": ["low", "high"]}
    study = {
        "name": "line",
        "simulated": True,
        "labels": {"station": {"name": "rail access"}},
        "money": {"year": 2024},
        "data": {"dwellings": "blocks.csv"},
        "specifications": {"low": GIVEN, "high": doubled},
        "scenarios": {"elm": scenario | {"change": {"station": {"add": 1, "around": NEAR}}}},
    }
    (tmp_path / "study.yaml").write_text(yaml.safe_dump(study))
    found = tiebout.run(tmp_path / "study.yaml", results=tmp_path / "results", cores=1).benefits
    assert found["total"].tolist() == pytest.approx([TOTAL, TOTAL * np.expm1(2 * SLOPE) / np.expm1(SLOPE)])
    page = (tmp_path / "results/report.html").read_text()
    for text in ("The station at Elm", "prices of 2024", "50 of the area", "rail access is added"):
        assert text in page
    assert "0.02, standard error 0.002" in page and "0.04, standard error 0.002" in page
    assert "With evidence as strong, \u201cPublished slope (high)\u201d gives" in page
    assert "scale=paper" not in page  # nothing here is bootstrapped or drawn, so it is no draft
