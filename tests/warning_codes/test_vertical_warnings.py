"""Warnings about the vertical and voting models, and about their WTP. All data are simulated."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
from warning_pairs import Pair, each

import tiebout
from helpers import EXACT, area_of, simulated
from tiebout.inference.fit import Fit
from tiebout.models.anchors.slopes import given
from tiebout.models.common.anchor_settings import GivenSlope, Terms
from tiebout.models.common.means import concentration_warnings, share_from_top
from tiebout.models.common.moving_costs import _noise_warnings
from tiebout.models.common.scenario import Scenario
from tiebout.models.hedonic.cross_check import cross_check
from tiebout.models.vertical.estimation.market import Market
from tiebout.models.vertical.welfare.anchored import AnchoredPolicy, value_anchored
from tiebout.models.vertical.welfare.policy import Policy
from tiebout.models.vertical.welfare.scenario import value_scenario
from tiebout.models.voting.estimator import fit_both_stages
from tiebout.models.voting.scenario import VotingPolicy
from tiebout.models.voting.simulate import sample_study

AMENITIES = ["school", "smog"]


def estimated(tables, settings=None, **spec):
    spec = {"model": "two_stage", "starts": 1} | spec
    return tiebout.estimate(tables, spec, amenities=AMENITIES, bads=["smog"], settings=settings).warnings


def first_amenity(least, intercept=False):
    tables = simulated()[1]
    tables["communities"]["school"] += least - tables["communities"]["school"].min()
    return estimated(tables, **({"intercept": True, "instruments": "amenities"} if intercept else {}))


def engel_prices(fixed_eta):
    tables = simulated()[1]
    del tables["communities"]["price"]
    return estimated(tables, {"assumed": {"eta": -0.3}}, fixed={"eta": fixed_eta})


@cache
def known(**values):
    """Ten towns, and their true parameters in place of an estimate."""
    economy, tables = simulated(count=10, noise=EXACT, **values)
    return area_of(tables)[1], Fit().fixing(dict(economy.values))


def valued(change=None, elasticity=2.0, status="ok", other_weight=1.0, eta=-0.3):
    """`other_weight` is a multiple of smog's weight that fits about as well, and `status` is that weight's."""
    area, fit = known(eta=eta)
    other = fit.values | {"gamma_smog": other_weight * fit.values["gamma_smog"]}
    fit = replace(fit, status=fit.status | {"gamma_smog": status}, alternatives=[other])
    scenario = Scenario(specification="s", change=change or {"smog": {"scale": 0.99}}, supply_elasticity=elasticity)
    return value_scenario(Policy(Market(area), AMENITIES, scenario), fit).warnings


def scaled_good(factor, rank, eta=-0.3):
    """Schools change so that the public good is multiplied by `factor`, in the town with this `rank` in price."""
    area, fit = known(eta=eta)
    towns = Policy(Market(area), AMENITIES, Scenario(specification="s", change={})).baseline(fit.values)
    return valued({"school": {"add": (factor - 1) * towns.goods[rank], "only": [towns.names[rank]]}}, 0.0, eta=eta)


def anchored(slope=0.1, add=0.1, largest_change=np.nan, rank=None):
    area, fit = known(eta=-0.3)
    market, terms = Market(area), Terms(amenities=AMENITIES, controls=[])
    anchor = given(area, terms, {"school": GivenSlope(slope=slope, std_error=0.0)}, [])
    anchor = replace(anchor, slopes=anchor.slopes.assign(largest_change=largest_change))
    change = {"school": {"add": add, "only": None if rank is None else list(market.names[rank])}}
    policy = AnchoredPolicy(market, Scenario(specification="s", change=change, supply_elasticity=2), anchor)
    return value_anchored(policy, fit, (), index_test=False).warnings


def top_town(wtp):
    """Twenty towns of one size. The highest-priced has this `wtp`, and the rest have 60 between them."""
    by_town = np.append(np.full(19, 60 / 19), wtp)
    return concentration_warnings(share_from_top(by_town, np.ones(20), np.arange(20.0)))


def schools_and_income(r_squared):
    tables = simulated()[1]
    log_income = np.log(area_of(tables)[1].incomes.summary.set_index("community")["median_income"])
    towns = tables["communities"]
    basis = np.linalg.qr(np.column_stack([np.ones(len(towns)), log_income[towns["community"]], towns["smog"]]))[0]
    towns["school"] = 10 + basis[:, 1:] @ np.sqrt([r_squared, 1 - r_squared])
    scenario = Scenario(specification="s", change={"school": {"add": 1}})
    return cross_check(area_of(tables)[1], AMENITIES, [], scenario).warnings


def simulated_moves(error):
    return _noise_warnings(pd.DataFrame({"wtp_ge": [500.0, -100.0], "simulation_error": [0.0, error]}))


@cache
def voters():
    """Twenty towns whose voters are myopic."""
    return sample_study(np.random.default_rng(0)).tables


def voting(prices=True, **spec):
    tables = voters() if prices else voters() | {"communities": voters()["communities"].drop(columns="price")}
    spec = {"model": "voting", "slope": "myopic", "conditions": "both", "starts": 1} | spec
    return tiebout.estimate(tables, spec, amenities=["spending", "crime"], bads=["crime"]).warnings


def flexible(conditions="voting", **fixed):
    return voting(slope="flexible", conditions=conditions, fixed={"mu_alpha": -3.0} | fixed)


def transfer(add):
    spec = {"model": "voting", "slope": "myopic", "conditions": "both", "starts": 1}
    study, area = area_of(voters(), amenities=["spending", "crime"], bads=["crime"], specifications={"v": spec})
    spec, scenario = study.specifications["v"], Scenario(specification="v", transfer={"add": add}, supply_elasticity=3)
    return value_scenario(VotingPolicy(Market(area), spec, scenario), fit_both_stages(area, spec)).warnings


TAKERS = {"slope": "utility_taking"}
PAIRS = [
    Pair("negative_first_amenity", first_amenity, {"least": -0.01}, {"least": 0.01}),
    Pair("negative_first_amenity", first_amenity, {"least": -1}, {"least": -1, "intercept": True}),
    Pair("engel_mismatch", engel_prices, {"fixed_eta": -0.4}, {"fixed_eta": -0.3}),
    Pair("wide_range", valued, {"other_weight": 1.55}, {"other_weight": 1.45}),
    Pair("wide_range", valued, {"other_weight": 0.45}, {"other_weight": 0.55}),
    Pair("doubtful_estimates", valued, {"status": "weak"}, {"status": "ok"}),
    Pair("not_converged", valued, {"status": "not_converged"}, {"status": "at_bound"}),
    Pair("price_level", valued, {"eta": -0.09, "elasticity": 0}, {"eta": -0.11, "elasticity": 0}),
    Pair(
        "no_equilibrium",
        scaled_good,
        {"factor": 1e-14, "rank": 0, "eta": -0.1},
        {"factor": 1e-7, "rank": 0, "eta": -0.1},
    ),
    Pair("prices_collapse", scaled_good, {"factor": 0.001, "rank": 0}, {"factor": 0.1, "rank": 0}),
    Pair("unbounded_loss", scaled_good, {"factor": 0.9, "rank": -1}, {"factor": 0.9, "rank": 0}),
    Pair("all_of_income", scaled_good, {"factor": 1e3, "rank": -1}, {"factor": 1.1, "rank": -1}),
    Pair("concentrated_wtp", top_town, {"wtp": 41}, {"wtp": 39}),
    Pair("follows_income", schools_and_income, {"r_squared": 0.51}, {"r_squared": 0.49}),
    Pair("simulation_error", simulated_moves, {"error": 5.1}, {"error": 4.9}),
    Pair("beyond_anchor", anchored, {"largest_change": 0.049}, {"largest_change": 0.051}),
    Pair("beyond_anchor", anchored, {"slope": 7.0}, {"slope": 6.9}),  # a tenth of either is near ln 2
    Pair("beyond_prices", anchored, {"rank": [-1]}, {"rank": [0]}),
    Pair("no_vote", transfer, {"add": 1e5}, {"add": 50}),
    Pair("needs_exact_prices", voting, TAKERS, {"slope": "myopic"}),
    Pair("estimated_prices", voting, TAKERS | {"prices": False}, TAKERS),
    Pair("no_pivotal_choice", voting, TAKERS, {"slope": "myopic"}),
    Pair("voting_scale", flexible, {"conditions": "voting"}, {"conditions": "both"}),
    Pair("voting_alone", flexible, {}, {"phi2": 1.0}),
]


@each(PAIRS)
def test_it_fires(pair):
    assert pair.code in pair.codes(pair.fires)


@each(PAIRS)
def test_it_stays_quiet(pair):
    assert pair.code not in pair.codes(pair.quiet)
