"""Equilibrium with moving costs, against the exact vertical solver, plain utility maximisation and brute force."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal

import tiebout
from helpers import simulated, study_content
from market_clearing import clear_markets_in_turn
from tiebout.errors import InputError, ModelError
from tiebout.models.horizontal.simulate import People, clearing_prices
from tiebout.moving.households import Households, Places
from tiebout.moving.outcomes import resettle
from tiebout.preferences import Preferences
from tiebout.study.loading import parse_study

TASTES = Preferences(rho=-0.013, nu=0.66, eta=-0.38, beta=11.97)
KEYS = {"amenities": ["school", "smog"], "bads": ["smog"]}


def plain_costs(people, goods, prices, cost, income=None):
    """V^rho in every community, as the papers print it. Shares no code with the library."""
    rho, nu, eta, beta = vars(TASTES).values()
    away = np.arange(len(prices)) != people.home[:, None]
    if income is None:
        earnings = people.income[:, None] if people.earnings is None else people.earnings
        income = np.where(away, earnings - cost, people.income[:, None])
    effort = 0 if people.effort is None else np.where(away, people.effort, 0)
    alpha = np.exp(people.index + rho * (people.income ** (1 - nu) - 1) / (1 - nu))
    private = (income.clip(0) ** (1 - nu) - 1) / (1 - nu) - effort - (beta * prices ** (1 + eta) - 1) / (1 + eta)
    return np.where(income > 0, alpha[:, None] * (people.mix @ goods.T) ** rho + np.exp(rho * private), np.inf), income


def economy(seed, count=8, size=4000, jobs=False):
    """Simulated households in their best places, and a policy that changes one good unevenly."""
    generator = np.random.default_rng(seed)
    goods = np.column_stack([*generator.lognormal(0, 0.25, (2, count)), generator.uniform(0.3, 1, count)])
    drawn = People(
        0.8 * generator.standard_normal(size),
        generator.dirichlet([2, 2, 3], size),
        generator.lognormal(10.8, 0.6, size),
    )
    drawn, prices = clearing_prices(drawn, TASTES, goods, np.full(count, 1 / count), 3.0)
    index = drawn.log_alpha - TASTES.income_term(np.log(drawn.income))
    home = drawn.choices(TASTES, goods, prices)
    people = Households(generator.uniform(0.5, 1.5, size), home, drawn.income, index, drawn.weights)
    if jobs:  # a move costs some pay and some time, so home stays best
        earnings = drawn.income[:, None] * generator.uniform(0.97, 1, (size, count))
        people = replace(people, earnings=earnings, effort=generator.uniform(0, 0.3, (size, count)))
    new_goods = goods * np.column_stack([np.ones(count), generator.uniform(0.9, 1.4, count), np.ones(count)])
    return people, Places(TASTES, np.array([f"Sim {j}" for j in range(count)]), prices, goods, new_goods)


def brute_force(people, places, elasticity, cost):
    """Whole households, and one market at a time by bisection, until no price moves."""
    count, prices = len(places.prices), places.prices.copy()
    stock = np.bincount(people.home, people.weight * people.income**TASTES.nu, count)

    def excess(price, j):
        prices[j] = price
        costs, income = plain_costs(people, places.new_goods, prices, cost)
        there = costs.argmin(axis=1) == j
        supply = stock[j] * (price / places.prices[j]) ** (elasticity - TASTES.eta)
        return people.weight[there] @ income[there, j] ** TASTES.nu - supply

    return clear_markets_in_turn(excess, prices, (0.5, 2), rounds=300)


@pytest.mark.parametrize(("jobs", "elasticity", "cost"), [(False, 2, 0), (False, 0.5, 300), (True, 1, 100)])
def test_prices_and_wtp_match_brute_force(jobs, elasticity, cost):
    people, places = economy(0, 6, 2000, jobs)
    found, expected = resettle(people, places, elasticity, cost), brute_force(people, places, elasticity, cost)
    # One household of a market is 0.3% of it.
    assert_allclose(found.cleared.prices, expected, rtol=3e-3)
    assert not np.allclose(places.prices, expected, rtol=3e-3)
    who, where = found.cleared.household, found.cleared.destination
    then, (_, income) = (
        plain_costs(people, places.goods, places.prices, 0)[0],
        plain_costs(people, places.goods, expected, cost),
    )
    for part in np.flatnonzero(found.moving)[:10]:
        paid = income.copy()
        paid[who[part], where[part]] -= found.wtp_ge[part]
        after = plain_costs(people, places.new_goods, found.cleared.prices, cost, paid)[0]
        assert after[who[part], where[part]] == pytest.approx(then[who[part], found.origin[part]], rel=1e-11)


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.integers(0, 1000), st.booleans(), st.sampled_from([0, 0.5, 4]), st.sampled_from([0, 10, 500, 60_000]))
def test_markets_clear_nobody_prefers_another_place_and_row_order_is_nothing(seed, jobs, elasticity, cost):
    people, places = economy(seed, size=1500, jobs=jobs)
    found = resettle(people, places, elasticity, cost)
    prices, who, where = found.cleared[:3]
    assert_allclose(np.bincount(who, found.cleared.share), 1)
    costs, income = plain_costs(people, places.new_goods, prices, cost)
    a_dollar_richer = plain_costs(people, places.new_goods, prices, cost, income + 1)[0]
    assert (a_dollar_richer[who, where] < costs.min(axis=1)[who]).all()
    demand = np.bincount(where, found.weight * income[who, where] ** TASTES.nu) * prices**TASTES.eta
    stock = np.bincount(people.home, people.weight * people.income**TASTES.nu) * places.prices**TASTES.eta
    assert_allclose(demand, stock * (prices / places.prices) ** elasticity, rtol=1e-6)
    order = np.random.default_rng(seed).permutation(len(people.home))
    shuffled = Households(*(None if column is None else column[order] for column in vars(people).values()))
    assert_allclose(resettle(shuffled, places, elasticity, cost).cleared.prices, prices, rtol=1e-7)


@pytest.mark.parametrize("cost", [0, 50, 1e12])
def test_a_null_policy_changes_nothing(cost):
    people, places = economy(1)
    found = resettle(people, replace(places, new_goods=places.goods), 1, cost)
    assert (found.cleared.prices == places.prices).all()
    assert not found.moving.any()
    assert np.abs(found.wtp_ge).max() < 1e-9


@pytest.mark.parametrize("error", [0.0, 0.01, 0.3])
def test_where_the_search_starts_changes_no_price(error):
    people, places = economy(0)
    prices = resettle(people, places, 2, 300).cleared.prices
    near = prices * np.random.default_rng(0).lognormal(0, error, len(prices))
    assert_allclose(resettle(people, places, 2, 300, near).cleared.prices, prices, rtol=1e-6)


def test_a_place_that_nobody_wants_at_any_price_is_named():
    people, places = economy(2)
    ruined = places.goods.copy()
    ruined[3] *= 1e-30
    with pytest.raises(ModelError, match="housing in Sim 3 cannot be filled"):
        resettle(people, replace(places, new_goods=ruined), 0, 0)


def area_mean(rows, column):
    return rows.groupby("moving_cost").apply(lambda part: part["share_of_households"] @ part[column])


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(("seed", "elasticity"), [(0, 0), (1, 2)])
def test_a_vanishing_cost_gives_the_exact_solver_and_a_prohibitive_one_partial_equilibrium(seed, elasticity):
    fit, policy = tiebout.estimate(simulated(seed)[1], {"model": "two_stage"}, **KEYS), {"smog": {"scale": 0.8}}
    rows = tiebout.value(fit, policy, supply_elasticity=elasticity, moving_cost=[0, 1e-6, 200, 1e12])
    free, tiny, some, huge = (part.reset_index(drop=True) for _, part in rows.groupby("moving_cost"))
    assert_frame_equal(
        free, tiebout.value(fit, policy, supply_elasticity=elasticity), check_dtype=False, check_exact=True
    )
    assert_allclose(tiny["price_after"], free["price_after"], rtol=5e-3)
    assert not np.allclose(free["price_after"], free["price_before"], rtol=5e-3)
    wtp, moving = area_mean(rows, "wtp_ge"), area_mean(rows, "share_moving")
    assert wtp[1e-6] == pytest.approx(wtp[0], rel=5e-3)
    assert moving[0] > moving[200] > moving[1e12] == 0
    assert_allclose(huge["wtp_ge"], free["wtp_pe"], rtol=1e-9)
    assert (huge["price_after"] == huge["price_before"]).all()
    assert some["wtp_pe"].equals(free["wtp_pe"])


def test_only_a_model_that_can_use_a_cost_takes_one():
    specifications = {"sorting": {"model": "joint"}, "benchmark": {"model": "hedonic"}}

    def study(names):
        scenario = {"specification": names, "change": {"smog": {"add": -0.01}}, "moving_cost": [0, 1000]}
        tables = ["communities", "incomes"]
        return parse_study(study_content(tables, specifications=specifications, scenarios={"s": scenario}), "test")

    with pytest.raises(InputError, match=r"moving_cost.*model hedonic cannot use it"):
        study("benchmark")
    assert [item.moving_cost for item in study(["benchmark", "sorting"]).scenarios.values()] == [None, [0, 1000]]
