from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest

from helpers import SHARED, area_of, load_tables
from tiebout.errors import InputError, ModelError
from tiebout.housing.area import estimate_area
from tiebout.models.common.alternatives import NO_WEIGHT, Departure
from tiebout.models.common.scenario import Scenario
from tiebout.models.horizontal.estimation.alternative_xi import INDEPENDENT, alternative_xi, with_xi
from tiebout.models.horizontal.estimation.common_tastes import CommonTastes
from tiebout.models.horizontal.estimation.goods import as_goods
from tiebout.models.horizontal.estimation.partition import Partition
from tiebout.models.horizontal.estimation.summary import summarise
from tiebout.models.horizontal.estimation.xi import unobserved_good
from tiebout.models.horizontal.regions.region import Region
from tiebout.models.horizontal.simulate import random_market
from tiebout.models.horizontal.welfare.bounds import bound_scenario
from tiebout.preferences import Preferences
from tiebout.study.loading import parse_study

DEMAND = {"nu": 0.66, "eta": -0.38, "beta": 11.97}


@cache
def economy(rho=-0.013, count=30):
    return random_market(Preferences(rho=rho, **DEMAND), count, np.random.default_rng(1))


def prepared(tables, **keys):
    spec = {"model": "horizontal", "xi": "true_xi", "fixed": DEMAND | {"rho": -0.013}} | keys
    study, area = area_of(tables, amenities=["school", "air"], bads=[], specifications={"h": spec})
    spec = study.specifications["h"]
    return Partition(area.inputs, area.incomes, CommonTastes(area, spec, [], 0).estimate(), spec, 0)


def all_bins(partition, threads=1):
    return partition.run_all(40, threads)


@pytest.mark.parametrize("rho", [-0.005, -0.013, -0.03])
def test_rho_is_recovered_given_the_true_xi(rho):
    tastes = prepared(economy(rho, 60)[0], subgroup="retired", fixed=DEMAND).tastes
    assert tastes.landscape.preferences.rho == pytest.approx(rho, rel=0.15)
    assert tastes.status == "ok"


@pytest.mark.parametrize("endogenous", [None, 0])
def test_xi_with_no_weight_on_some_places_is_xi_without_them(endogenous):
    generator = np.random.default_rng(0)
    goods, prices, rank = generator.normal(size=(40, 2)), generator.lognormal(size=40), generator.permutation(40)
    kept = np.arange(40) >= 10
    alone = unobserved_good(prices[kept], goods[kept], 1.0, endogenous, rank[kept], np.ones(30))

    def with_weight(weight):
        return unobserved_good(prices, goods, 1.0, endogenous, rank, np.where(kept, 1.0, weight))[kept]

    assert with_weight(NO_WEIGHT) == pytest.approx(alone, abs=0.01)
    assert with_weight(1.0) != pytest.approx(alone, abs=0.01)


def test_an_omitted_group_has_no_say_in_rho():
    tables = dict(economy(-0.013, 60)[0])
    omitted = np.arange(60) % 3 == 0
    households = tables["households"]
    spoiled = households["community"].isin(sorted(tables["communities"]["community"])[::3])
    levels = np.sort(households["income"].unique())
    reversed_incomes = households["income"].map(dict(zip(levels, levels[::-1])))
    tables["households"] = households.assign(income=households["income"].where(~spoiled, reversed_incomes))
    spec = {"model": "horizontal", "xi": "true_xi", "fixed": DEMAND, "subgroup": "retired"}
    study, area = area_of(tables, amenities=["school", "air"], bads=[], specifications={"h": spec})

    def rho(area):
        return CommonTastes(area, study.specifications["h"], [], 0).estimate().landscape.preferences.rho

    without = Departure(omitted=omitted).weighted_area(area, study.housing_settings())
    assert rho(without) == pytest.approx(-0.013, rel=0.15)
    assert rho(area) != pytest.approx(-0.013, rel=0.15)


@pytest.mark.parametrize("start", [0.6, 1.6])
def test_a_search_from_nearby_finds_the_same_rho(start):
    spec = {"model": "horizontal", "xi": "true_xi", "fixed": DEMAND, "subgroup": "retired"}
    study, area = area_of(economy()[0], amenities=["school", "air"], bads=[], specifications={"h": spec})
    whole = CommonTastes(area, study.specifications["h"], [], 0).estimate().landscape.preferences
    walked = CommonTastes(area, study.specifications["h"], [], 0, replace(whole, rho=start * whole.rho)).estimate()
    assert walked.landscape.preferences.rho == pytest.approx(whole.rho, rel=0.07)  # one step of the grid
    assert len(walked.objective) < 20


def test_without_a_subgroup_rho_carries_a_warning():
    tastes = prepared(economy()[0], fixed=DEMAND).tastes
    assert tastes.status == "weak"
    assert "no subgroup" in tastes.warnings[0].text


def test_bounds_contain_the_truth_for_mwtp_and_for_a_scenario():
    tables, truth = economy()
    partition = prepared(tables)
    bins = all_bins(partition)
    fit = summarise(partition, bins)
    bounds = fit.bounds[:2]
    assert (bounds["lower"] < truth[:2]).all()
    assert (truth[:2] < bounds["upper"]).all()
    caps = fit.caps.query("amenity == 'air'")
    assert caps["upper"].is_monotonic_increasing
    warned = any("% for air" in warning.text for warning in fit.warnings)
    assert warned == (caps["upper"].iloc[2] > 1.25 * caps["upper"].iloc[1])
    assert caps["uniform"].iloc[1] == pytest.approx(bounds["uniform"][1])

    small = Scenario(specification="h", change={"air": {"add": 1e-4}})
    whole = bound_scenario(partition, bins, fit, small).groups.iloc[0, 1:4].to_numpy(float)
    assert whole / 1e-4 == pytest.approx(bounds.loc[1, ["lower", "uniform", "upper"]].to_numpy(float), rel=0.03)
    with pytest.raises(ModelError, match="zero or below in Sim Town"):
        bound_scenario(partition, bins, fit, Scenario(specification="h", change={"air": {"add": -0.9}}))


def test_draws_do_not_depend_on_threads_batching_or_row_order():
    tables = economy()[0]
    shuffled = {name: table.sample(frac=1, random_state=0) for name, table in tables.items()}
    one, other = all_bins(prepared(tables)), all_bins(prepared(shuffled, income_bins=2), threads=2)
    first, second = (bins.regions.sort_values(["community", "income"], ignore_index=True) for bins in (one, other))
    pd.testing.assert_frame_equal(first, second, check_exact=True)


def test_a_place_that_nothing_explains_is_reported():
    tables = dict(economy()[0])
    tables["communities"] = table = tables["communities"].copy()
    table.loc[3, ["school", "air", "true_xi", "price"]] = 0.1, 0.1, 0.01, 4.0
    partition = prepared(tables)
    fit = summarise(partition, all_bins(partition))
    first = fit.unexplained.iloc[0]
    assert first["community"] == table["community"][3]
    assert first["share"] == pytest.approx(table["households"][3] / table["households"].sum())
    assert any(first["community"] in item.text for item in fit.warnings)


def dual_tables():
    tables = dict(economy()[0])
    places = tables["communities"][["community"]].merge(pd.DataFrame({"workplace": ["East", "West"]}), how="cross")
    workers = places.assign(occupation="cook", income=20_000.0, households=np.tile([900, 100], 30))
    tables["households"] = pd.concat([tables["households"], workers], ignore_index=True)
    tables["commutes"] = places.assign(commute=np.tile([20.0, 45.0], 30))
    tables["wages"] = pd.DataFrame({"workplace": ["East", "West"], "occupation": "cook", "wage": [30e3, 36e3]})
    return tables


@pytest.mark.parametrize(("minimum", "excluded"), [(0, 0), (500, 3000 / 40_000)])
def test_dual_market_reports_the_share_that_small_locations_hold(minimum, excluded):
    partition = prepared(dual_tables(), model="dual_market", min_households=minimum)
    fit = summarise(partition, all_bins(partition))
    assert fit.shares.excluded == pytest.approx(excluded)
    means = fit.preferences.set_index("parameter")["mean"]
    assert 0 < means["theta"] < 1.5
    assert 0 < means["value_of_time"] < 1
    assert means.filter(like="gamma").sum() == pytest.approx(1)


@pytest.mark.parametrize(
    ("table", "message"), [("commutes", "has no commute from"), ("wages", "not in .*'East'|'East'")]
)
def test_gaps_in_the_labour_tables_are_named(table, message):
    tables = dual_tables()
    with pytest.raises(InputError, match=message):
        prepared(tables | {table: tables[table][1:]}, model="dual_market")


def test_bads_are_reflected_and_a_shift_must_be_declared():
    goods, per_unit = as_goods(
        pd.DataFrame({"crime": [1.0, 2, 6], "z": [-1.0, 0, 1]}), ["crime", "z"], ["crime"], ["z"]
    )
    assert goods == pytest.approx(np.array([[1.5, 0.5], [1.25, 1], [0.25, 1.5]]))
    assert per_unit == pytest.approx([-0.25, 0.5])
    tables = economy()[0]
    with pytest.raises(InputError, match=r"shift: \[air\]"):
        prepared(tables | {"communities": tables["communities"].assign(air=lambda t: t["air"] - 1)})


def test_the_control_function_removes_endogeneity():
    generator = np.random.default_rng(0)
    xi, instrument, noise = generator.standard_normal((3, 1200))
    good = instrument + 0.9 * xi + 0.3 * noise
    found = [
        unobserved_good(np.exp(good + xi), good[:, None], 1.0, endogenous, instrument, np.ones(len(good)))
        for endogenous in (None, 0)
    ]
    naive, controlled = (np.corrcoef(values, xi)[0, 1] for values in found)
    assert controlled > naive + 0.05


@pytest.mark.skipif(not SHARED.is_dir(), reason="needs the Boston 2018 tables, which are not distributed")
def test_all_99_boston_towns_are_rationalised():
    data = {name: f"{name}.csv" for name in ("communities", "incomes", "housing")}
    content = {"name": "b", "data": data, "amenities": ["school_score", "violent_crime"], "bads": ["violent_crime"]}
    study = parse_study(content | {"specifications": {"h": {"model": "horizontal"}}}, "")
    tables, spec = load_tables(study, SHARED / "data/boston_2018"), study.specifications["h"]
    area = estimate_area(tables, study)
    partition = Partition(tables, area.incomes, CommonTastes(area, spec, study.bads, 0).estimate(), spec, 0)
    assert partition.run(0, 20).regions.dropna()["community"].nunique() == 99


def test_each_alternative_xi_has_its_stated_correlation_and_explains_every_community():
    partition = prepared(economy()[0], xi=None)
    landscape, goods = partition.landscape, partition.landscape.goods[:, :2]
    cases = alternative_xi(landscape.prices, goods, ["school", "air"], 0.1)
    assert len(cases) == 5
    for name, xi in cases.items():
        design = np.column_stack([np.ones(30), goods])
        correlation = (design @ np.linalg.lstsq(design, xi)[0]).std() / xi.std()
        assert correlation == pytest.approx(0 if name == INDEPENDENT else 0.1, abs=1e-9)
        regions = [Region(with_xi(landscape, xi), j, 50_000.0) for j in range(30)]
        assert all(region.start(np.random.default_rng(0)) is not None for region in regions)


@pytest.mark.slow
def test_outer_bounds_widen_with_doubt_and_equal_the_bounds_when_xi_is_given():
    def outer(**keys):
        partition = prepared(economy()[0], **keys)
        bins = all_bins(partition)
        fit = summarise(partition, bins)
        whole = bound_scenario(
            partition, bins, fit, Scenario(specification="h", change={"air": {"add": 1e-4}})
        ).groups.iloc[0]
        bounds = fit.bounds.iloc[1]
        assert [whole["wtp_pe_outer_min"] / 1e-4, whole["wtp_pe_outer_max"] / 1e-4] == pytest.approx(
            [bounds["outer_lower"], bounds["outer_upper"]], abs=0.05 * bounds["outer_upper"]
        )
        return bounds

    given, sure, doubtful = outer(), outer(xi=None, xi_doubt=0), outer(xi=None)
    assert (given["outer_lower"], given["outer_upper"]) == (given["lower"], given["upper"])
    assert doubtful["outer_lower"] < sure["outer_lower"] <= sure["lower"]
    assert doubtful["outer_upper"] > sure["outer_upper"] >= sure["upper"]
