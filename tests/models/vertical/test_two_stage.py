from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from helpers import EXACT, area_of, simulated
from tiebout.errors import ModelError
from tiebout.housing.demand import HousingDemand
from tiebout.models.common.scenario import Scenario
from tiebout.models.vertical.estimation.index import index_result
from tiebout.models.vertical.estimation.market import Market
from tiebout.models.vertical.estimation.stage1 import _profile, fit_stage1
from tiebout.models.vertical.estimation.stage2 import fit_stage2
from tiebout.models.vertical.settings import TwoStage
from tiebout.models.vertical.welfare.policy import Policy
from tiebout.models.vertical.welfare.scenario import value_scenario

CLEANER = Scenario(specification="base", change={"smog": {"scale": 0.8}})


def fitted(tables, **spec):
    study, area = area_of(tables, specifications={"base": {"model": "two_stage"} | spec})
    settings = study.specifications["base"]
    market = Market(area, settings.rank)
    search = market.search(settings.starts, 0)
    return market, fit_stage2(market, fit_stage1(market, settings.shared_stage(), search), settings, search)


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("spec", [{}, {"estimator": "gmm"}, {"free": ["nu", "eta"]}], ids=["nlls", "gmm", "free"])
def test_noise_free_economies_are_recovered(seed, spec):
    economy, tables = simulated(seed, count=[25, 92][seed % 2], noise=EXACT, currency=[1, 1e-3, 150][seed % 3])
    _, fit = fitted(tables, **spec)
    assert fit.overall == "ok"
    for name, value in economy.values.items():
        assert fit.values[name] == pytest.approx(value, rel=1e-3), name


@pytest.mark.parametrize(
    "names", [["rho"], ["sigma_alpha"], ["rho", "sigma_alpha"], ["mu_alpha"], ["g1", "beta"], ["lambda", "gamma_smog"]]
)
def test_any_parameter_can_be_fixed(names):
    economy, tables = simulated(3, noise=EXACT)
    _, fit = fitted(tables, fixed={name: float(economy.values[name]) for name in names})
    assert [fit.status[name] for name in names] == ["fixed"] * len(names)
    assert {name: fit.values[name] for name in economy.values} == pytest.approx(economy.values, rel=1e-3)


def test_row_order_does_not_matter():
    _, tables = simulated(1)
    shuffled = {name: table.sample(frac=1, random_state=0) for name, table in tables.items()}
    (market, fit), (other_market, other) = fitted(tables), fitted(shuffled)
    pd.testing.assert_frame_equal(fit.estimates(), other.estimates(), check_exact=True)
    first, second = (value_scenario(Policy(m, ["school", "smog"], CLEANER), fit) for m in (market, other_market))
    pd.testing.assert_frame_equal(first.communities, second.communities, check_exact=True)


def test_standard_errors_match_a_jackknife_of_the_whole_chain():
    tables = simulated(2, count=60)[1]
    (study, area), (_, fit) = area_of(tables), fitted(tables)
    spec, demand = study.specifications["base"], HousingDemand(area.communities, area.incomes, area.prices, study)
    left_out = []
    for weights in 1 - np.eye(60):
        market = Market(replace(area, demand=demand.known(weights), weights=weights))
        search = market.search(1, 0, fit)
        left_out.append(fit_stage2(market, fit_stage1(market, spec.shared_stage(), search), spec, search).values)
    jackknife = pd.DataFrame(left_out).std() * np.sqrt(59)
    for name in ("nu", "lambda", "beta", "rho", "sigma_alpha", "mu_alpha", "gamma_smog", "g1"):
        # The analytic errors are first-order, and correct for leverage only within a step.
        plain = np.linalg.norm(fit.influence[name])
        assert plain == pytest.approx(jackknife[name], rel=0.15), name
        assert plain < fit.std_error(name) < 1.5 * plain, name


def test_the_ridge_is_detected_and_named():
    market, fit = fitted(simulated(0, count=92, nu=0.94, rho=-0.2, beta=0.4, currency=1)[1], free=["nu"])
    ridge = next(item.text for item in fit.warnings if "Stage 1 has a ridge" in item.text)
    assert all(name in ridge for name in ("lambda", "nu", "rho_over_sigma_alpha"))
    assert fit.status["lambda"] in ("weak", "at_bound")
    assert fit.status["sigma_y"] == "ok"
    profile = _profile(market, fit).query("0.7 < nu < 1")
    assert profile["rmse"].max() < 1.1 * profile["rmse"].min()


def test_a_wrong_sign_and_a_poor_ranking_are_flagged():
    _, tables = simulated(4)
    tables["communities"]["smog"] *= -1
    market, fit = fitted(tables)
    assert any(
        "wrong sign" in item.text
        for item in index_result(
            market, fit, TwoStage(model="two_stage", amenities=["school", "smog"]), ["smog"]
        ).warnings
    )
    tables["communities"]["price"] = np.random.default_rng(0).permutation(tables["communities"]["price"])
    assert any("rank the communities differently" in item.text for item in area_of(tables)[1].prices.warnings)


def test_a_failed_estimate_feeds_no_welfare_table():
    economy, tables = simulated(0)
    market, fit = fitted(tables, fixed={"mu_alpha": -30.0, "g1": 1.0, "sigma_alpha": economy.values["sigma_alpha"]})
    assert fit.overall == "not_converged"
    record = value_scenario(Policy(market, ["school", "smog"], CLEANER), fit)
    assert record.communities is None
    assert "did not converge" in record.warnings[0].text


def test_too_few_instruments_are_refused():
    with pytest.raises(ModelError, match="not identified: 2 moments for 4 parameters"):
        fitted(simulated(0)[1], estimator="gmm", rank_degree=1, exogenous=[])


def test_tied_prices_share_one_public_good():
    _, tables = simulated(0)
    tables["communities"].loc[10, "price"] = tables["communities"].loc[11, "price"]
    market, fit = fitted(tables)
    table = value_scenario(Policy(market, ["school", "smog"], CLEANER), fit).communities
    assert table.loc[10, "g_before"] == table.loc[11, "g_before"]
    assert any("ties are ranked by income" in item.text for item in fit.warnings)
