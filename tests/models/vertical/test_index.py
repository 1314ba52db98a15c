"""Instruments, the intercept and controls in the index of public goods, and the diagnostics of WTP."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import tiebout
from helpers import EXACT, SHARED, area_of, draw_households, simulated, utility, write_study
from tiebout.engine.running import Store
from tiebout.inference.bootstrap import Replicate
from tiebout.inference.estimator import estimate
from tiebout.inference.fit import Fit
from tiebout.inference.moments import Equation
from tiebout.inference.parameters import Searched
from tiebout.inference.problem import Search, Step
from tiebout.models.common.planning import SCALES, Planner
from tiebout.models.common.scenario import Scenario
from tiebout.models.vertical.estimation.bootstrap import fit_vertical
from tiebout.models.vertical.estimation.market import Market
from tiebout.models.vertical.simulate import Noise, sorted_on_unobserved
from tiebout.models.vertical.welfare.intervals import mean_wtp
from tiebout.models.vertical.welfare.policy import Policy
from tiebout.models.vertical.welfare.scenario import value_scenario
from tiebout.preferences import Preferences
from tiebout.study.checkup import check_file
from tiebout.study.plan import StudyPlan

KEYS = {"amenities": ["school", "smog"], "bads": ["smog"]}
NEW = {"instruments": "amenities", "intercept": True}
CLEANER = {"smog": {"scale": 0.8}}
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def with_columns(tables, **columns):
    return tables | {"communities": tables["communities"].assign(**columns)}


def mean(gains, column="wtp_pe"):
    return gains[column] @ gains["share_of_households"]


def valued(tables, spec, replicates=(), **scenario):
    study, area = area_of(tables, specifications={"base": spec})
    store = Store()
    plan = StudyPlan(Planner(study, SCALES["quick"]))
    store.held[plan.planner.tables("main").output] = area.inputs
    fit = store.compute(plan.estimation("base").fit)[-1].fit
    policy = Policy(
        Market(area), KEYS["amenities"], Scenario(**{"specification": "base", "change": CLEANER} | scenario)
    )
    return fit, value_scenario(policy, fit, replicates(area, fit) if replicates else ())


@pytest.mark.parametrize("model", ["two_stage", "joint"])
def test_an_intercept_and_controls_are_recovered(model):
    economy, tables = simulated(1, count=60, noise=Noise(1e-6, 1e-6, 1e-6))
    generator = np.random.default_rng(0)
    km, group = generator.lognormal(2, 0.5, 60), generator.choice(["East", "West"], 60)
    school = tables["communities"]["school"] - 7 + 0.2 * np.log(km) - 0.3 * (group == "West")
    spec = {"model": model, "instruments": "amenities", "controls": ["log(km)", "group"]}
    fit = tiebout.estimate(with_columns(tables, school=school, km=km, group=group), spec, **KEYS)
    truth = economy.values | {"intercept": 7, "control_log(km)": -0.2, "control_group=West": 0.3}
    assert dict(fit.tables["estimates"].set_index("parameter")["estimate"][list(truth)]) == pytest.approx(
        truth, rel=0.01
    )


@pytest.mark.parametrize(
    "spec", [{"model": "two_stage", "intercept": True}, {"model": "two_stage"} | NEW, {"model": "joint"} | NEW]
)
def test_with_an_intercept_no_origin_or_unit_matters(spec):
    tables = simulated(1, count=60)[1]
    moved = with_columns(
        tables, school=lambda t: 300 * (t["school"] - t["school"].mean()), smog=lambda t: 1e-3 * t["smog"] + 5
    )
    before, after = (
        tiebout.value(tiebout.estimate(data, spec, **KEYS), {"smog": {"add": -0.01 * unit}}, supply_elasticity=2)
        for data, unit in ((tables, 1), (moved, 1e-3))
    )
    assert_allclose(after[["wtp_pe", "wtp_ge"]], before[["wtp_pe", "wtp_ge"]], rtol=1e-4)


def test_a_centred_first_amenity_gets_the_gravest_warning_everywhere(tmp_path):
    tables = with_columns(simulated(1, count=60)[1], school=lambda t: t["school"] - t["school"].mean())
    (warning,) = check_file(write_study(tmp_path, tables)).warnings
    assert all(text in warning for text in ("grave", "school", "intercept: true"))
    fit, value = valued(tables, {"model": "two_stage"}, change={"school": {"add": 0.01}})
    assert {item.subject for item in fit.warnings if item.code == "negative_first_amenity"} == set(
        fit.estimates()["parameter"]
    )
    assert "negative_first_amenity" in {item.code for item in value.warnings}
    cured = {"specifications": {"base": {"model": "two_stage", "intercept": True}}}
    assert not check_file(write_study(tmp_path, tables, **cured)).warnings


def test_solved_prices_sort_households_into_their_shares():
    economy, _ = sorted_on_unobserved(simulated(0, count=12)[0], Noise(), np.random.default_rng(0))
    alpha, income = draw_households(economy.values, 400_000, np.random.default_rng(1))
    home = utility(economy.values, alpha[:, None], income[:, None], economy.goods, economy.prices).argmax(axis=1)
    assert_allclose(np.bincount(home) / len(home), economy.shares(), atol=0.003)  # four standard errors


def test_only_the_amenities_are_valid_when_households_sort_on_the_unobserved_good():
    economy, tables = sorted_on_unobserved(simulated(0, count=1000)[0], Noise(index=0.6), np.random.default_rng(0))
    errors = {}
    for instruments in ("amenities", "income_rank"):
        study, area = area_of(tables, specifications={"base": {"model": "two_stage", "instruments": instruments}})
        policy = Policy(
            Market(area), KEYS["amenities"], Scenario(specification="base", change={"school": {"add": 0.01}})
        )
        fit = fit_vertical(area, study.specifications["base"])
        errors[instruments] = mean_wtp(policy, fit.values, None)[0] / mean_wtp(policy, economy.values, None)[0] - 1
    assert abs(errors["amenities"]) < 0.1
    assert errors["income_rank"] > 0.3


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ({"instruments": "amenities", "estimator": "nlls"}, "key specifications.estimate: instruments are for GMM"),
        ({"controls": "group", "intercept": False}, "controls need an intercept"),
        ({"controls": ["school"]}, "the control school is constant, or follows from"),
        ({"model": "voting", "slope": "myopic", "intercept": True}, "Use conditions: both"),
    ],
)
def test_contradictions_are_refused(spec, message):
    with pytest.raises(tiebout.InputError, match=message):
        tiebout.estimate(simulated()[1], {"model": "two_stage"} | spec, **KEYS)


def test_partial_equilibrium_ignores_the_supply_elasticity_and_keeps_every_replicate():
    def replicates(area, fit):
        """Half have an eta at which there is no general equilibrium with a fixed supply."""
        prices = area.prices.table["price"].to_numpy()
        return [
            Replicate(n, fit.values | {"gamma_smog": -2 - n / 20} | ({"eta": 0.01} if n % 2 else {}), prices)
            for n in range(24)
        ]

    groups = valued(simulated(0, eta=-0.02)[1], {"model": "two_stage"}, replicates, supply_elasticity=[0, 2])[1].groups
    assert list(groups["failed"]) == [12, 0]
    assert list(groups["failed_pe"]) == [0, 0]
    assert (groups.filter(regex="^wtp_pe").nunique() == 1).all()


def test_the_top_share_and_the_median_match_simulated_households():
    economy, tables = simulated(0, noise=EXACT)
    value = valued(tables, {"model": "two_stage"}, change={"smog": {"add": -1e-5}})[1]
    alpha, income = draw_households(economy.values, 400_000, np.random.default_rng(0))
    best = utility(economy.values, alpha[:, None], income[:, None], economy.goods, economy.prices)
    goods, prices, base = economy.goods[best.argmax(axis=1)], economy.prices[best.argmax(axis=1)], best.max(axis=1)
    gain = utility(economy.values, alpha, income, goods - 1e-5 * economy.values["gamma_smog"], prices) - base
    wtp = gain / (utility(economy.values, alpha, income + 1, goods, prices) - base)
    index = np.log(alpha) - Preferences.of(economy.values).income_term(np.log(income))
    assert value.top_share == pytest.approx(wtp[index > np.quantile(index, 0.95)].sum() / wtp.sum(), rel=0.1)
    assert value.groups["wtp_pe_median"][0] == pytest.approx(np.median(wtp), rel=0.03)
    assert set(value.communities["wtp_pe_statistic"]) == set(value.communities["mwtp_statistic"]) == {"mean"}


def test_a_profile_ends_where_the_closed_form_interval_does():
    generator = np.random.default_rng(0)
    x = generator.standard_normal(200)
    y = 1 + 2 * x + generator.standard_normal(200)
    line = [Searched(name, lambda x, _: x, 0.0, (-50, 50), 1.0, absolute=1.0, explored=name == "b") for name in "ab"]
    step = Step("s", line, [Equation("e", np.arange(200))], lambda v: y - v["a"] - v["b"] * x)
    (slope, _), covariance = np.polyfit(x, y, 1, cov=True)
    ends = [item["b"] for item in estimate(step, Fit(), Search(200, explore=True)).alternatives]
    # A trial is accepted once it has used 70% of the allowed rise.
    assert (np.array(ends) - slope) / np.sqrt(covariance[0, 0]) == pytest.approx([-1.8, 1.8], abs=0.165)


def test_the_range_of_wtp_is_narrow_with_good_data_and_warned_of_with_poor():
    for noise, warned in ((Noise(index=0.05), False), (Noise(index=1.5), True)):
        value = valued(
            simulated(1, noise=noise)[1], {"model": "two_stage", "intercept": True}, change={"school": {"add": 1e-3}}
        )[1]
        whole = value.groups.iloc[0]
        assert whole["wtp_pe_fit_low"] < whole["wtp_pe"] < whole["wtp_pe_fit_high"]
        assert ("wide_range" in {item.code for item in value.warnings}) == warned


@pytest.mark.skipif(not SHARED.is_dir(), reason="needs the Los Angeles 2018 tables, which are not distributed")
@pytest.mark.parametrize(
    ("controls", "trial", "error"),
    [([], 866, 116), (["log(downtown_km)"], 576, 151), (["log(downtown_km)", "group"], 140, 171)],
)
def test_los_angeles_ignores_the_origin_of_scores_and_agrees_with_an_independent_trial(controls, trial, error):
    files = {"communities": "communities", "incomes": "incomes", "housing": "housing", "sales": "tracts"}
    tables = {name: pd.read_csv(SHARED / f"data/los_angeles_2018/tidy/{file}.csv") for name, file in files.items()}
    uncoded = tables["housing"].query("value < 2e6")["community"]
    tables = {name: table[table["community"].isin(uncoded)] for name, table in tables.items()}
    terms = ["rooms", "bedrooms", "single_family", "built_since_1990", "built_before_1950"]
    tables["sales"] = tables["sales"].dropna(subset=["price", *terms]).query("weight > 0")
    keys = {
        "amenities": ["school_score", "ozone"],
        "bads": ["ozone"],
        "settings": {"hedonic": {"formula": f"log(price) ~ {'+'.join(terms)}"}},
    }
    found = [
        mean(
            tiebout.value(
                tiebout.estimate(data, {"model": "two_stage", "controls": controls} | NEW, **keys),
                {"ozone": {"add": -1}},
            )
        )
        for data in (tables, with_columns(tables, school_score=lambda t: t["school_score"] + 2500))
    ]
    assert found[0] == pytest.approx(found[1], rel=1e-4)
    assert found[0] == pytest.approx(trial, abs=error)
