"""Sorting models that take their slopes from an anchor. All is simulated."""

import warnings
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import solve_ivp

import tiebout
from helpers import EXACT, area_of, checked_tables, simulated, study_content, utility
from tiebout.engine.running import Finished, Store
from tiebout.engine.tasks import task_as_json, with_ancestors
from tiebout.errors import InputError
from tiebout.inference.fit import Fit
from tiebout.models.anchors import slopes
from tiebout.models.common.anchor_settings import GivenSlope, Terms
from tiebout.models.common.planning import SCALES, Planner
from tiebout.models.common.scenario import Scenario
from tiebout.models.common.simulated_city import PREFERENCES, SMOG_CHANGE, SMOG_WEIGHT, Flaws, simulated_city
from tiebout.models.common.simulated_experiment import SUPPLY_ELASTICITY, experiment_sales, outcome
from tiebout.models.vertical.economy.equilibrium import Equilibrium
from tiebout.models.vertical.estimation.market import Market
from tiebout.models.vertical.welfare.anchored import AnchoredPolicy, goods_at, value_anchored
from tiebout.report.comparison import judged
from tiebout.study.loading import parse_study
from tiebout.study.plan import StudyPlan

KEYS = {"amenities": ["school", "smog"], "bads": ["smog"]}
SORTING = {"model": "two_stage", "instruments": "amenities", "intercept": True, "starts": 2}
EXPERIMENT = {"model": "panel", "amenity": "smog", "effects": ["community", "year"], "controls": "1"}
CLEANER = {"smog": {"add": SMOG_CHANGE}}
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.fixture(scope="module")
def city():
    generator = np.random.default_rng(0)
    city = simulated_city(50, Flaws(correlation=0.8, scattered=True), generator)
    return replace(city, tables=city.tables | {"sales": experiment_sales(city, generator)})


def given(slope, error=0.0):
    return {"smog": {"slope": slope, "std_error": error}}


def planned(tables, anchor, change=CLEANER, **keys):
    specifications = {"s": SORTING | {"anchor": anchor} | keys, "changes": EXPERIMENT, "plain": {"model": "hedonic"}}
    scenarios = {"s": {"specification": "s", "change": change, "supply_elasticity": SUPPLY_ELASTICITY}}
    study = parse_study(study_content(tables, specifications=specifications, scenarios=scenarios), "test")
    return StudyPlan(Planner(study, replace(SCALES["quick"], bootstrap=0)))


@pytest.fixture(scope="module")
def judge(city):
    """Values a policy under an anchor. The estimate is made once, since no anchor can change it."""
    estimates = {}

    def judge(anchor, change=CLEANER, sensitivity=False):
        plan, store = planned(city.tables, anchor, change), Store()
        store.held = {plan.planner.tables("main").output: checked_tables(plan.study, city.tables)} | estimates
        others = plan.sensitivities() if sensitivity else ()
        tasks = with_ancestors([plan.valuation("s"), *plan.cross_checks(), *others])
        for task in tasks:
            store.compute(task)
        estimates.update({task.output: store.held[task.output] for task in with_ancestors([plan.estimation("s").fit])})
        return judged(plan.study, Finished([plan.valuation("s")], store), Finished(tasks, store))["s"]

    return judge


def test_the_simulated_households_clear_the_markets_where_they_like_best(city):
    people, change = city.residents, -0.5 * (np.arange(50) % 3 == 0)
    after, goods = outcome(people, change), people.goods + SMOG_WEIGHT * change
    levels = utility(vars(PREFERENCES), people.alpha[:5000, None], people.income[:5000, None], goods, after.prices)
    assert (levels.argmax(axis=1) == after.home[:5000]).mean() > 0.999
    before = np.bincount(people.home, PREFERENCES.housing(people.prices[people.home], people.income))
    demand = np.bincount(after.home, PREFERENCES.housing(after.prices[after.home], people.income))
    assert_allclose(demand, before * (after.prices / people.prices) ** SUPPLY_ELASTICITY, rtol=0.02)


def test_a_place_made_as_expensive_as_another_gets_its_public_good():
    prices, goods = np.array([1.0, 1.2, 1.2, 1.5, 2.0]), np.array([1.0, 2.0, 2.0, 2.5, 4.0])
    before = Equilibrium({}, np.arange(5), prices, goods, np.arange(5), np.zeros(4))
    assert_allclose(goods_at(before, np.log([1.5, 1 / 1.2, 1, 2 / 1.5, 2 / 1.5])), [2.5, 1, 2, 4, 4 * 4 / 2.5])


def test_the_true_slope_brings_the_answer_to_the_households_own(city, judge):
    people, truth = city.residents, outcome(city.residents, np.full(50, SMOG_CHANGE))
    order = np.argsort(people.prices)
    gradient = SMOG_WEIGHT * np.gradient(np.log(people.prices[order]), people.goods[order])
    area = judge(given(np.average(gradient, weights=np.bincount(people.home)[order]))).value.groups.iloc[0]
    assert_allclose(area[["wtp_pe", "wtp_ge"]].astype(float), [truth.wtp_pe, truth.wtp_ge], rtol=0.15)
    assert judge(None).value.mean.wtp > 1.25 * truth.wtp_pe


def test_an_answer_has_its_designs_slope_evidence_and_doubts(city, judge):
    anchored = judge("changes")
    slope = tiebout.estimate({"sales": city.tables["sales"]}, EXPERIMENT).tables["estimates"]["estimate"][0]
    assert anchored.value.mean.wtp == pytest.approx(judge(given(slope)).value.mean.wtp)
    assert anchored.evidence == "design"
    assert "unchecked_design" in {warning.code for warning in anchored.value.warnings}


def test_the_interval_carries_the_anchors_error_even_around_zero(judge):
    exact, loose = judge(given(-0.05)).value, judge(given(-0.05, 0.05))
    assert loose.value.mean.wtp == exact.mean.wtp
    assert exact.mean.lower > 0 > loose.value.mean.lower
    assert loose.value.mean.upper == pytest.approx(judge(given(-0.148)).value.mean.wtp, rel=0.05)
    assert (loose.evidence, loose.verdict().verdict) == ("given", "fragile")
    assert exact.mean.wtp == pytest.approx(SMOG_CHANGE * exact.mean_mwtp["smog"], rel=0.05)
    nothing = judge(given(0.0, 0.02)).value.mean
    assert nothing.lower < nothing.wtp == 0 < nothing.upper


def curved(slope, relative, shifted, add=1.0):
    """Ten towns at their true parameters, where school's slope is 1 + c (ln p - mean) times `slope`, for two c."""
    economy, tables = simulated(count=10, noise=EXACT, eta=-0.3)
    area = area_of(tables)[1]
    market = Market(area)
    anchor = slopes.given(
        area, Terms(amenities=["school"], controls=[]), {"school": GivenSlope(slope=slope, std_error=0)}, []
    )
    position, rates = np.log(market.prices) - np.log(market.prices).mean(), {"relative": relative, "shifted": shifted}
    multiples = pd.DataFrame({"community": market.names} | {name: 1 + c * position for name, c in rates.items()})
    scenario = Scenario(specification="s", change={"school": {"add": add}}, supply_elasticity=2)
    policy = AnchoredPolicy(market, scenario, replace(anchor, relative_slopes=multiples, rates=rates))
    return policy, replace(Fit().fixing(dict(economy.values)), influence={"rho": np.zeros(10)})


def test_the_shift_in_price_follows_a_slope_that_steepens_on_the_way():
    policy, _ = curved(0.2, 0.8, 0.8, add=2.0)
    start = np.log(policy.market.prices)
    path = solve_ivp(lambda _, now: 0.2 * (1 + 0.8 * (now - start.mean())), (0, 2), start, rtol=1e-10, atol=1e-12)
    assert_allclose(policy.shift, path.y[:, -1] - start, rtol=1e-7)


def test_the_interval_carries_the_curvatures_error():
    def mean(*curvatures):
        return value_anchored(*curved(0.05, *curvatures), (), index_test=False).mean

    area = value_anchored(*curved(0.05, 0.3, 0.6), (), index_test=False).groups.iloc[0]
    assert area["wtp_pe_upper"] - area["wtp_pe"] == pytest.approx(1.96 * area["wtp_pe_se"], rel=1e-3)
    exact, uncertain, one_error_away = mean(0.3, 0.3), mean(0.3, 0.6), mean(0.6, 0.6)
    assert exact.lower == pytest.approx(exact.upper)
    margin = 1.96 * abs(one_error_away.wtp - exact.wtp)
    assert margin > 0.01 * exact.wtp
    assert_allclose([exact.wtp - uncertain.lower, uncertain.upper - exact.wtp], margin, rtol=1e-3)


def test_a_change_elsewhere_leaves_a_communitys_interval_alone(judge):
    anchor = given(-0.1, 0.03) | {"school": {"slope": 0.1, "std_error": 0.03}}
    here = {"school": {"add": 0.5, "only": ["Sim Town 01"]}}
    elsewhere = {"smog": {"add": -0.5, "only": [f"Sim Town {number}" for number in range(20, 40)]}}
    rows = [judge(anchor, change).value.communities.set_index("community") for change in (here, here | elsewhere)]
    assert_allclose(*(table.loc["Sim Town 01", ["wtp_pe_lower", "wtp_pe_upper"]].astype(float) for table in rows))


def test_the_benchmark_as_an_anchor_brings_its_choices_and_stays_an_association(judge):
    case = judge("plain", sensitivity=True)
    assert case.evidence == "association"
    assert case.value.mean.wtp == pytest.approx(case.check.benchmark, rel=0.15)
    rows = case.others.rows
    assert {"the anchor's weights", "the anchor's sample", "the spread of tastes", "the curvature of prices"} < set(
        rows["choice"]
    )
    assert "the instruments" not in set(rows["choice"])
    assert rows["wtp"].nunique() == len(rows)


def test_what_reaches_beyond_the_evidence_is_said(judge):
    def codes(anchor, change):
        return {warning.code for warning in judge(anchor, {"smog": {"add": change}}).value.warnings}

    assert {"beyond_anchor", "beyond_prices"} <= codes("changes", -1.5)
    assert "beyond_anchor" in codes(given(-8), -0.1)
    assert "beyond_anchor" not in codes("changes", -0.9)
    assert judge(given(0.05, 0.01)).verdict().verdict == "unusable"


def test_a_new_anchor_leaves_the_estimate_as_it_was(city):
    first, second = (planned(city.tables, anchor, bootstrap=10) for anchor in ("changes", given(-0.1)))
    tasks = [[plan.estimation("s").fit, *plan.estimation("s").bootstrap] for plan in (first, second)]
    assert list(map(task_as_json, tasks[0])) == list(map(task_as_json, tasks[1]))


@pytest.mark.parametrize(
    ("anchor", "message"),
    [
        ("changes", "has no slope for school, only for smog"),
        ("chnges", "no specification is named 'chnges'. Did you mean 'changes'"),
        ("s", "'s' gives no slope of prices"),
        ({"smog": 0.08}, "or give slopes as in"),
        ({"smg": {"slope": 1, "std_error": 1}}, "anchor.smg: not an amenity here"),
        ({"smog": {"slope": 1}}, "specifications.s.anchor.smog.std_error: this key is required"),
    ],
)
def test_a_wrong_anchor_is_named(city, anchor, message):
    with pytest.raises(InputError, match=message):
        planned(city.tables, anchor, {"school": {"add": 1}})


def test_in_python_with_moving_costs_and_a_wrong_sign_in_the_unused_index(city):
    tables = city.tables | {"communities": city.tables["communities"].assign(smog=lambda table: 20 - table["smog"])}
    settings = {"specifications": {"changes": EXPERIMENT}}
    fit = tiebout.estimate(tables, SORTING | {"anchor": "changes"}, **KEYS, settings=settings)
    assert any("wrong sign" in text for text in fit.warnings)
    with pytest.warns(UserWarning) as caught:
        gains = tiebout.value(fit, CLEANER, supply_elasticity=2, moving_cost=[0, 500])
    assert not any("wrong sign" in str(item.message) for item in caught)
    assert set(gains["moving_cost"]) == {0, 500}
    assert (gains["wtp_pe"] > 0).all()


def test_the_line_that_a_wrong_demand_offers_mends_it(city):
    housing = city.tables["housing"].merge(city.tables["communities"][["community", "price"]])
    tables = city.tables | {
        "housing": housing.assign(rent=housing["rent"] * housing["price"] ** 0.6).drop(columns="price")
    }
    assert any(
        "add fixed: {nu: 0.75, eta: -0.3}" in text for text in tiebout.estimate(tables, SORTING, **KEYS).warnings
    )
    mended = tiebout.estimate(tables, SORTING | {"fixed": {"nu": 0.75, "eta": -0.3}}, **KEYS)
    with pytest.warns(UserWarning, match="wrong sign"):
        tiebout.value(tiebout.estimate(tables, SORTING, **KEYS), CLEANER, supply_elasticity=2)
    with warnings.catch_warnings(record=True, action="always") as caught:
        tiebout.value(mended, CLEANER, supply_elasticity=2)
    assert not any("wrong sign" in str(item.message) for item in caught)
