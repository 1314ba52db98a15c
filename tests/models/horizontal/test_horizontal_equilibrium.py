"""Equilibrium in the horizontal models: true households against brute force, and the draws that replace them."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import tiebout
from market_clearing import clear_markets_in_turn
from tiebout.models.horizontal.known_economy import MARKETS, TASTES, WAGES, known_economy
from tiebout.models.horizontal.welfare import equilibrium
from tiebout.moving.outcomes import resettle

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
COUNT, ELASTICITY = 10, 1.0


def plain_choices(economy, goods, cost):
    """A function from prices to each household's community, income and labour market, by the paper's utility."""
    rho, nu, eta, beta = vars(TASTES).values()
    members, names = economy.members, economy.tables["communities"]["community"]
    home, market = np.divmod(np.arange(2 * COUNT), 2)
    works, theta, phi = (
        column.to_numpy()[:, None] for column in (members["workplace"] != "", members["theta"], members["phi"])
    )
    same_job = members["workplace"].to_numpy()[:, None] == MARKETS[market]
    income = members["income"].to_numpy()[:, None] + works * np.where(same_job, 1, theta) * WAGES[market]
    income = income - cost * (members["community"].to_numpy()[:, None] != names.to_numpy()[home])
    commute = economy.tables["commutes"]["commute"].to_numpy() if works.any() else 0
    public = np.exp(economy.people.log_alpha)[:, None] * (economy.people.weights @ goods[home].T) ** rho
    private, rows = np.exp(rho * ((income ** (1 - nu) - 1) / (1 - nu) - phi * commute)), np.arange(len(members))

    def choices(prices):
        best = (public + private * np.exp(-rho * (beta * prices[home] ** (1 + eta) - 1) / (1 + eta))).argmin(axis=1)
        return home[best], income[rows, best], works[:, 0] & ~same_job[rows, best]

    return choices


def brute_force(choices, old_prices, stock):
    """Whole households, and one market at a time by bisection, until no price moves."""
    prices = old_prices.copy()

    def excess(price, j):
        prices[j] = price
        home, income, _ = choices(prices)
        return (income[home == j] ** TASTES.nu).sum() - stock[j] * (price / old_prices[j]) ** (ELASTICITY - TASTES.eta)

    return clear_markets_in_turn(excess, prices, (0.7, 1.4), rounds=400)


@pytest.mark.parametrize(("works", "cost"), [(False, 0), (True, 0), (True, 200)])
def test_true_households_match_brute_force(works, cost):
    generator = np.random.default_rng(0)
    economy = known_economy(COUNT, 2000, generator, works=works)
    places, people = economy.places(economy.goods[:, 1] * generator.uniform(0.9, 1.5, COUNT)), economy.households(cost)
    choices = plain_choices(economy, places.new_goods, cost)
    expected = brute_force(choices, places.prices, np.bincount(people.home, people.income**TASTES.nu))
    found = resettle(people, places, ELASTICITY, cost)
    # One household is up to 1% of a market.
    assert_allclose(found.cleared.prices, expected, rtol=5e-3)
    assert not np.allclose(places.prices, expected, rtol=5e-3)
    home, _, new_job = (column[found.cleared.household] for column in choices(found.cleared.prices))
    whole = found.cleared.share == 1
    assert (found.cleared.destination == home)[whole].all()
    assert whole.mean() > 0.98
    if works:
        assert (found.new_job == new_job)[whole].all()
        assert new_job.any()


@pytest.fixture(scope="module", params=[False, True], ids=["horizontal", "dual_market"])
def fit(request):
    economy = known_economy(COUNT, 2000, np.random.default_rng(1), works=request.param)
    return tiebout.estimate(economy.tables, economy.specification(), amenities=["school", "air"])


def test_draws_move_less_as_the_cost_rises_and_not_at_all_for_a_null_policy(fit):
    policy = {"air": {"scale": 1.3, "only": ["Sim Town 01", "Sim Town 02"]}}
    rows = tiebout.value(fit, policy, supply_elasticity=1, moving_cost=[0, 300, 1e9])
    free, some, fixed = (part for _, part in rows.groupby("moving_cost"))
    assert free["share_moving"].mean() > some["share_moving"].mean() > fixed["share_moving"].max() == 0
    assert (free["price_after"] > free["price_before"])[:2].all()
    assert_allclose(fixed["wtp_ge"], fixed["wtp_pe"], atol=1e-6)
    null = tiebout.value(fit, {"air": {"scale": 1}}, moving_cost=[0, 300])
    assert (null["price_after"] == null["price_before"]).all()
    assert null[["wtp_ge", "share_moving"]].abs().max(axis=None) < 1e-6


def test_with_no_equilibrium_a_scenario_warns_and_keeps_the_bounds(fit, monkeypatch):
    def none(*arguments):
        raise tiebout.ModelError("Sim Town 03 cannot be filled.")

    monkeypatch.setattr(equilibrium, "at_each_cost", none)
    with pytest.warns(UserWarning, match="Sim Town 03 cannot"):
        assert (tiebout.value(fit, {"air": {"scale": 1.1}}, moving_cost=0)["wtp_pe_max"] > 0).all()
    with pytest.warns(UserWarning, match="Sim Town 03 cannot"):
        assert (tiebout.value(fit, {"air": {"scale": 1.1}})["wtp_pe_max"] > 0).all()
