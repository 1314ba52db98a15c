import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, optimize, special

from helpers import area_of, draw_households, simulated, utility
from reference import FIVE
from tiebout.errors import ModelError
from tiebout.inference.fit import Fit
from tiebout.models.common.scenario import Scenario
from tiebout.models.vertical.economy.equilibrium import Equilibrium, solve
from tiebout.models.vertical.economy.population import Population, sorting_index
from tiebout.models.vertical.economy.public_goods import implied_goods
from tiebout.models.vertical.estimation.market import Market
from tiebout.models.vertical.welfare.intervals import mean_wtp
from tiebout.models.vertical.welfare.policy import Policy
from tiebout.models.vertical.welfare.scenario import value_scenario
from tiebout.models.vertical.welfare.wtp import Welfare
from tiebout.preferences import Preferences
from tiebout.tables.changes import Change

VALUES = FIVE["parameters"]


@pytest.fixture(scope="module")
def five():
    return Equilibrium.observed(VALUES, np.array(list("ABCDE")), np.array(FIVE["shares"]), np.array(FIVE["prices"]))


def test_baseline_matches_the_reference(five):
    population = Population.of(VALUES)
    quartiles = population.log_quantiles(five.cutoffs, np.repeat(range(5), 3), np.tile([0.25, 0.5, 0.75], 5))
    pivots = population.cutoffs_at(np.cumsum(FIVE["shares"]) - np.array(FIVE["shares"]) / 2)
    assert_allclose(sorting_index(VALUES, five.cutoffs), FIVE["cutoffs"], rtol=1e-6)
    assert_allclose(sorting_index(VALUES, pivots), FIVE["pivotal_voter_cutoffs"], rtol=1e-6)
    assert_allclose(five.goods, FIVE["public_goods"], rtol=1e-6)
    assert_allclose(np.exp(quartiles), np.ravel(FIVE["income_quartiles"]), rtol=1e-6)
    assert_allclose(five.housing_demand(), FIVE["housing_demand"], rtol=1e-6)


@pytest.mark.parametrize("elasticity", [0, 2])
def test_policy_matches_the_reference(five, elasticity):
    expected = FIVE["policy"][f"supply_elasticity_{elasticity}"]
    after = solve(five, five.goods + FIVE["policy_change_in_g"], elasticity)
    welfare = Welfare(five, after)
    table = welfare.summary(welfare.origin, 5)
    assert_allclose(after.prices, expected["prices"], rtol=1e-6)
    assert_allclose(table["wtp_pe"], expected["mean_wtp_pe"], rtol=1e-4)
    assert_allclose(table["wtp_ge"], expected["mean_wtp_ge"], rtol=1e-4)
    assert_allclose(table["mwtp_g"], FIVE["mean_mwtp_per_unit_of_g"], rtol=1e-4)


@pytest.mark.parametrize(
    ("correlation", "slope", "nu"), [(0.98, 1, 0.7), (-0.97, 2, 0.9), (0, 2, 0.1), (0.3, 0.5, 1), (-0.5, 1.5, 1.4)]
)
def test_quadrature_holds_near_a_step_and_for_tiny_shares(correlation, slope, nu):
    population = Population(0.0, 1.0, correlation, -slope, nu)
    shares = np.array([5e-5, 0.4, 5e-5, 0.6 - 15e-5, 5e-5])
    cutoffs = population.cutoffs(shares)
    bounds, grid = [-np.inf, *cutoffs, np.inf], np.linspace(-9, 1, 400_001)

    def mass(j, top):
        z = -9 + (grid + 9) * (top + 9) / 10
        mean = correlation * z + slope * (z if nu == 1 else (np.exp((1 - nu) * z) - 1) / (1 - nu))
        inside = np.diff([special.ndtr((k - mean) / np.sqrt(1 - correlation**2)) for k in bounds[j : j + 2]], axis=0)[0]
        return integrate.simpson(inside * np.exp(-z * z / 2), x=z) / np.sqrt(2 * np.pi)

    quartiles = population.log_quantiles(cutoffs, np.arange(5), np.full(5, 0.25))
    assert_allclose([mass(j, 9) for j in range(5)], shares, rtol=1e-6)
    assert_allclose([mass(j, quartiles[j]) for j in range(5)], shares / 4, rtol=1e-5)


def policy(seed, elasticity):
    before, _ = simulated(seed, count=12)
    generator = np.random.default_rng(seed)
    return before, solve(before, before.goods * generator.uniform(0.97, 1.2, 12), elasticity), generator


@pytest.mark.parametrize("seed", range(6))
def test_no_household_prefers_another_community(seed):
    before, after, generator = policy(seed, seed % 3)
    values = before.values
    alpha, income = draw_households(values, 20_000, generator)
    index = np.log(alpha) - Preferences.of(values).income_term(np.log(income))
    for state in (before, after):
        home = state.order[np.searchsorted(sorting_index(values, state.cutoffs), index)]
        assert (
            utility(values, alpha[:, None], income[:, None], state.goods, state.prices).argmax(axis=1) == home
        ).all()


@pytest.mark.parametrize(("seed", "elasticity"), [(0, 0), (1, 0.5), (2, 2), (3, 30), (4, 300)])
def test_markets_clear(seed, elasticity):
    before, after, generator = policy(seed, elasticity)
    supply = before.housing_demand() * (after.prices / before.prices) ** elasticity
    assert_allclose(after.housing_demand(), supply, rtol=1e-7, atol=1e-10 * supply.sum())

    values = before.values
    alpha, income = draw_households(values, 400_000, generator)
    home = utility(values, alpha[:, None], income[:, None], after.goods, after.prices).argmax(axis=1)
    demand = np.bincount(home, values["beta"] * after.prices[home] ** values["eta"] * income ** values["nu"], 12)
    assert_allclose(demand / len(home), supply, atol=0.004 * supply.sum())  # five standard errors of simulation


@pytest.mark.parametrize("seed", range(4))
def test_a_null_policy_changes_nothing(seed):
    before, _ = simulated(seed)
    welfare = Welfare(before, solve(before, before.goods, seed))
    table = welfare.summary(welfare.origin, 40)
    assert_allclose(welfare.after.prices, before.prices, rtol=1e-9)
    assert_allclose(table[["wtp_pe", "wtp_ge", "rent_change", "share_losing", "share_moving"]], 0, atol=1e-4)


def test_distribution_of_gains_matches_simulated_households(five):
    after = solve(five, five.goods + FIVE["policy_change_in_g"], 0)
    welfare, preferences = Welfare(five, after), Preferences.of(VALUES)
    table = welfare.summary(welfare.origin, 5)
    alpha, income = draw_households(VALUES, 1_000_000, np.random.default_rng(0))
    old, new = (utility(VALUES, alpha[:, None], income[:, None], s.goods, s.prices) for s in (five, after))
    j, k = old.argmax(axis=1), new.argmax(axis=1)
    index = np.log(alpha) - preferences.income_term(np.log(income))
    wtp = preferences.wtp(index, income, five.goods[j], five.prices[j], after.goods[k], after.prices[k])
    quintile = np.searchsorted(np.quantile(income, [0.2, 0.4, 0.6, 0.8]), income)

    assert table["share_losing"][0] > 0.1
    assert_allclose(
        table["share_losing"], np.bincount(j, new.max(axis=1) < old.max(axis=1)) / np.bincount(j), atol=0.005
    )
    assert_allclose(table["share_moving"], np.bincount(j, j != k) / np.bincount(j), atol=0.005)
    assert_allclose(table["wtp_ge_median"], [np.median(wtp[j == c]) for c in range(5)], rtol=0.02, atol=3)
    by_income = welfare.summary(welfare.households.income_group, 5)
    assert_allclose(by_income["wtp_ge"], np.bincount(quintile, wtp) / np.bincount(quintile), rtol=0.01)
    assert_allclose(welfare.moves().groupby("origin")["share_of_origin"].sum(), 1, atol=1e-5)


@pytest.mark.parametrize("nu", [0.5, 0.999, 1.2])
def test_wtp_restores_utility(nu):
    values = VALUES | {"nu": nu, "rho": -0.3 / 50_000 ** (1 - nu), "beta": 0.2 * 50_000 ** (1 - nu)}
    preferences, income = Preferences.of(values), 50_000.0
    index = preferences.log_q(1.5) - np.log(-values["rho"]) - 3 + np.log(0.3)
    alpha = np.exp(index + preferences.income_term(np.log(income)))
    root = optimize.brentq(
        lambda w: utility(values, alpha, income - w, 1.02, 1.6) - utility(values, alpha, income, 1.0, 1.5), -4e4, 4e4
    )
    assert preferences.wtp(index, income, 1.0, 1.5, 1.02, 1.6) == pytest.approx(root, rel=1e-6)


def test_a_loss_without_compensation_gives_an_infinite_mean_beside_the_median(five):
    goods = five.goods * [1, 1, 1, 1, 0.001]
    strong = Welfare(five, five, (goods, five.prices))
    row = strong.summary(strong.origin, 5).iloc[4]
    assert row["wtp_pe_share_uncompensable"] > 0.01
    assert row["wtp_pe"] == -np.inf
    assert row["wtp_pe_median"] < 0


def test_impossible_policies_name_the_cause(five):
    with pytest.raises(ModelError, match="zero or below in A, B"):
        solve(five, five.goods - 1.3, 0)
    with pytest.raises(ModelError, match=r"no equilibrium.*\(A, B"):
        solve(five, five.goods * [1e-7, 1, 1, 1, 1], 0)
    inelastic = Equilibrium.observed(VALUES | {"eta": 0.0}, five.names, five.shares(), five.prices)
    with pytest.raises(ModelError, match="nothing fixes the price level"):
        solve(inelastic, inelastic.goods, 0)


def test_an_infeasible_point_is_a_sloped_penalty(five):
    near, far = (implied_goods(VALUES | {"mu_alpha": mu}, five.cutoffs, five.prices) for mu in (-4, -5))
    assert not near[1]
    assert np.isfinite(far[0]).all()
    assert far[0][-1] > near[0][-1]


def test_owners_and_renters_lose_together_if_every_place_gets_worse(five):
    for goods, losers in ((five.goods * 0.99, 1), (five.goods * 1.01, 0)):
        welfare = Welfare(five, solve(five, goods, 2))
        assert_allclose(welfare.summary(welfare.origin, 5)[["share_losing", "share_losing_owners"]], losers, atol=0.01)


def test_the_means_behind_the_errors_are_those_of_each_group():
    economy, tables = simulated(count=10)
    tables["communities"]["group"] = ["east", "west"] * 5
    scenario = Scenario(specification="s", change={"smog": {"scale": 0.9}}, supply_elasticity=2)
    policy = Policy(Market(area_of(tables)[1]), ["school", "smog"], scenario)
    places = policy.market.table.assign(wtp=mean_wtp(policy, economy.values, None, policy.market.names)[:10])
    expected = [np.average(part["wtp"], weights=part["households"]) for _, part in places.groupby("group")]
    assert_allclose(mean_wtp(policy, economy.values, None)[1:], expected)
    added = Policy(policy.market, policy.amenities, scenario.model_copy(update={"change": {"smog": Change(add=-0.01)}}))
    levels = [np.average(part["smog"], weights=part["households"]) for _, part in places.groupby("group")]
    groups = value_scenario(added, Fit().fixing(dict(economy.values))).groups
    assert_allclose(groups["change_smog"][1:], -0.01 / np.abs(levels))
