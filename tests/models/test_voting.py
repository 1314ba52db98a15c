from functools import cache

import numpy as np
import pytest
from numpy.testing import assert_allclose

from helpers import EXACT, ROOT, USUAL, area_of, draw_households, utility, write_study
from tiebout.errors import InputError, ModelError
from tiebout.housing.settings import UserCost
from tiebout.models.common.published import Published
from tiebout.models.common.scenario import Scenario
from tiebout.models.vertical.estimation.market import Market
from tiebout.models.vertical.estimation.stage1 import fit_stage1
from tiebout.models.vertical.welfare.scenario import value_scenario
from tiebout.models.voting.analysis import elasticities, voting_result
from tiebout.models.voting.electorate import Electorate, Slope
from tiebout.models.voting.equilibrium import Polity
from tiebout.models.voting.estimator import fit_both_stages
from tiebout.models.voting.myopia import PAPERS_TEST, myopia_tests
from tiebout.models.voting.scenario import VotingPolicy
from tiebout.models.voting.simulate import generating_values, voting_economy, voting_tables
from tiebout.study.checkup import check_file

SUPPLY = 30.0  # with inelastic supply, utility takers tax landlords at absurd rates
SLOPES = ["myopic", "flexible", "utility_taking"]
VALUES = generating_values(Published((ROOT / "resources/published").glob("*.yaml")))
VALUES |= {
    "nu": 0.85,
    "beta": 1.1,
    "rho_over_sigma_alpha": -0.12,
    "rho": -0.12 * 0.39,
    "mu_alpha": -2.6,
    "phi1": 3000.0,
    "phi2": 0.3,
}


@cache
def economy(kind, count=12, noise=EXACT):
    generator = np.random.default_rng(0)
    shares, crime = generator.lognormal(0, 0.4, count), generator.uniform(15, 80, count)
    other_goods = VALUES["gamma_crime"] * crime + 100 * noise.index * generator.standard_normal(count)
    state = voting_economy(VALUES, shares / shares.sum(), other_goods, Slope(kind, SUPPLY))
    return state, voting_tables(state, {"crime": crime}, noise, UserCost(), generator)


def polity(kind):
    return Polity.calibrated(economy(kind)[0], Slope(kind, SUPPLY), SUPPLY)


def first_stage(market, spec):
    return fit_stage1(market, spec.shared_stage(), market.search(3, 0))


def fitted(tables, **spec):
    study, area = area_of(
        tables,
        amenities=["crime"],
        bads=["crime"],
        specifications={"v": {"model": "voting", "supply_elasticity": SUPPLY} | spec},
    )
    return Market(area), study.specifications["v"], fit_both_stages(area, study.specifications["v"])


@pytest.mark.parametrize("kind", SLOPES)
def test_a_solved_equilibrium_is_one(kind):
    before = polity(kind)
    assert_allclose(before.wedges, 1, atol=1e-8)
    changed = before.changed(np.linspace(4, 0, 12), np.linspace(0, 12, 12))
    state = changed.solve(vote=True)
    sorting, budgets = state.sorting, state.budgets
    demand, shares = sorting.housing_demand(), sorting.shares()
    assert np.abs(sorting.goods / before.baseline.sorting.goods - 1).max() > 1e-4
    assert_allclose(
        budgets.spending * shares, (sorting.prices - budgets.net_prices) * demand + changed.transfers, rtol=1e-8
    )
    assert_allclose(demand, np.exp(changed.log_land) * budgets.net_prices**SUPPLY, rtol=1e-8)

    alpha, income = draw_households(VALUES, 400_000, np.random.default_rng(0))
    home = utility(VALUES, alpha[:, None], income[:, None], sorting.goods, sorting.prices).argmax(axis=1)
    assert_allclose(np.bincount(home) / len(home), shares, atol=0.003)
    resolved = Polity.calibrated(state, before.slope, SUPPLY)
    for j in range(12):
        members, g, price = (alpha[home == j], income[home == j]), sorting.goods[j], sorting.prices[j]
        for step in (-2.0, 2.0):
            housing = demand[j] / shares[j]
            other = price + step / (housing if kind == "myopic" else VALUES["phi1"] + VALUES["phi2"] * housing)
            other = resolved.frontier_price(j, g + step, other) if kind == "utility_taking" else other
            loyal = utility(VALUES, *members, g, price) > utility(VALUES, *members, g + step, other)
            assert 0.5 - 2 / np.sqrt(len(loyal)) < loyal.mean() < 0.7  # four standard errors of simulation


@pytest.mark.parametrize("kind", ["myopic", "utility_taking"])
@pytest.mark.parametrize("elasticity", [0.5, 3.0, SUPPLY])
def test_the_utility_taking_slope_matches_the_resolved_community(kind, elasticity):
    state, slope = economy(kind)[0], Slope("utility_taking", elasticity)
    sorting, frontier = state.sorting, Polity.calibrated(state, slope, elasticity).frontier_price
    expected = [
        (frontier(j, g + 0.01, p) - frontier(j, g - 0.01, p)) / 0.02
        for j, (g, p) in enumerate(zip(sorting.goods, sorting.prices))
    ]
    assert_allclose(
        Electorate(VALUES, sorting.cutoffs, sorting.prices).slopes(slope, state.budgets, sorting.goods),
        expected,
        rtol=1e-5,
    )


@pytest.mark.parametrize("kind", SLOPES)
@pytest.mark.parametrize(
    ("conditions", "estimator"),
    [("voting", "nlls"), ("voting", "gmm"), ("both", "nlls"), ("both", "gmm"), ("locational", "gmm")],
)
def test_each_slope_recovers_its_own_economy(kind, conditions, estimator):
    state, tables = economy(kind, 40)
    fixed = {"mu_alpha": VALUES["mu_alpha"]} if (kind, conditions) == ("flexible", "voting") else {}
    fit = fitted(tables, slope=kind, conditions=conditions, estimator=estimator, fixed=fixed)[2]
    assert fit.overall != "not_converged"
    names = [name for name in state.sorting.values if name in fit.values]
    assert len(names) == 12 + 2 * (kind == "flexible" and conditions != "locational")
    assert {name: fit.values[name] for name in names} == pytest.approx(
        {name: state.sorting.values[name] for name in names}, rel=0.01
    )


def test_the_valid_test_ignores_the_fixed_mu_alpha_and_the_papers_does_not():
    tables = economy("myopic", 60, USUAL)[1]
    found = []
    for mu_alpha in (-2.6, -1.0):
        market, spec, fit = fitted(tables, fixed={"mu_alpha": mu_alpha})
        found.append(myopia_tests(market, first_stage(market, spec), fit, spec).set_index("test"))
    assert found[0].loc["phi1 = 0", "statistic"] == pytest.approx(found[1].loc["phi1 = 0", "statistic"], rel=1e-3)
    assert found[0].loc["phi1 = 0", "p_value"] > 0.01
    assert found[1].loc[PAPERS_TEST, "statistic"] > 10 * found[0].loc[PAPERS_TEST, "statistic"]


def test_both_conditions_reject_myopia_where_it_is_false():
    market, spec, fit = fitted(economy("flexible", 60, USUAL)[1], conditions="both", estimator="gmm")
    record = voting_result(market, first_stage(market, spec), fit, spec, ["crime"])
    assert record.tests.set_index("test").loc["phi1 = 0 and phi2 = 1", "p_value"] < 0.01
    assert np.isnan(fit.steps[-1]["hansen_p"])
    assert len(record.frontier) > 30


def test_elasticities_match_a_voters_own_choice():
    fit = fitted(economy("myopic", 40)[1], slope="myopic")[2]
    income, goods = np.exp(VALUES["mu_y"]), np.linspace(100, 5000, 500_001)

    def choice(income, slope):
        return goods[utility(VALUES, np.exp(-2.6), income, goods, 1.0 + slope * (goods - 1000)).argmax()]

    tangent = np.exp(
        np.interp(
            np.log(1000),
            np.log([choice(income, s) for s in np.geomspace(1e-3, 5e-5, 60)]),
            np.linspace(np.log(1e-3), np.log(5e-5), 60),
        )
    )
    ours = elasticities(fit)["estimate"]
    # The choice also feels the curvature of utility in price, which the elasticities hold fixed.
    assert np.log(choice(income, 1.01 * tangent) / choice(income, tangent)) / np.log(1.01) == pytest.approx(
        ours[0], rel=0.08
    )
    assert np.log(choice(1.01 * income, tangent) / choice(income, tangent)) / np.log(1.01) == pytest.approx(
        ours[2], rel=0.08
    )


def scenario_tables(**keys):
    market, spec, fit = fitted(economy("flexible", 20, USUAL)[1], conditions="both")
    return value_scenario(VotingPolicy(market, spec, Scenario(specification="v", supply_elasticity=[3], **keys)), fit)


def test_a_null_policy_changes_no_vote():
    table = scenario_tables().communities
    assert_allclose(table["spending_after"], table["spending_before"], rtol=1e-7)
    assert_allclose(table[["wtp_ge", "wtp_ge_fixed_spending"]], 0, atol=1e-3)


def test_voters_turn_most_of_a_transfer_or_an_amenity_into_lower_taxes():
    aid = scenario_tables(transfer={"add": 100}).groups.iloc[0]
    assert 0 < aid["spending_after"] - aid["spending_before"] < 50
    assert aid["tax_fixed_spending"] < aid["tax_after"] < aid["tax_before"]
    assert aid["wtp_ge_owners"] == pytest.approx(100, rel=0.15)
    safer = scenario_tables(change={"crime": {"scale": 0.5}}).groups.iloc[0]
    assert safer["spending_after"] < safer["spending_before"]
    assert safer["wtp_ge_fixed_spending"] > 0


def test_clear_messages():
    with pytest.raises(InputError, match="mu_alpha is not identified"):
        fitted(economy("flexible")[1])
    with pytest.raises(ModelError, match=r"No equilibrium with a new vote was found: .*Sim Town"):
        polity("myopic").changed(np.zeros(12), -1e5 * (np.arange(12) == 3)).solve(vote=True)


def test_check_says_that_utility_takers_need_exact_prices(tmp_path):
    tables = economy("myopic")[1]
    keys = {"amenities": ["spending", "crime"], "bads": ["crime"]}
    keys["specifications"] = {"v": {"model": "voting", "slope": "utility_taking"}}
    assert (
        "(serious, specification v): The utility-taking slope needs exact"
        in check_file(write_study(tmp_path, tables, **keys)).warnings[0]
    )
    tables = tables | {"communities": tables["communities"].drop(columns="price")}
    assert "grave" in check_file(write_study(tmp_path, tables, **keys)).warnings[0]


def test_both_conditions_take_an_intercept():
    tables = economy("myopic", 40)[1]
    tables = tables | {"communities": tables["communities"].assign(crime=lambda table: table["crime"] - 50)}
    fit = fitted(tables, slope="myopic", conditions="both", instruments="amenities", intercept=True)[2]
    assert [fit.values["gamma_crime"], fit.values["intercept"]] == pytest.approx(
        [VALUES["gamma_crime"], 50 * VALUES["gamma_crime"]], rel=0.01
    )
