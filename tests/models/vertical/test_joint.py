from functools import partial

import numpy as np
import pandas as pd
import pytest

from helpers import SHARED, area_of, load_tables, simulated
from tiebout.errors import ModelError
from tiebout.housing.area import estimate_area
from tiebout.inference.bootstrap import Replicate, gathered, parameter_intervals
from tiebout.models.common.scenario import Scenario
from tiebout.models.vertical.estimation.bootstrap import fit_vertical, resample
from tiebout.models.vertical.estimation.market import Market
from tiebout.models.vertical.simulate import Noise
from tiebout.models.vertical.welfare.intervals import mean_wtp
from tiebout.models.vertical.welfare.policy import Policy
from tiebout.models.vertical.welfare.scenario import value_scenario
from tiebout.study.loading import parse_study

CLEANER = Scenario(specification="base", change={"smog": {"scale": 0.8}}, supply_elasticity=[2])


def fitted(tables, **spec):
    study, area = area_of(tables, specifications={"base": {"model": "joint"} | spec})
    return study, area, fit_vertical(area, study.specifications["base"])


def worst_error(seed, form, noise):
    count, currency = [20, 93, 500, 45][seed % 4], [1, 1e-3, 1e3][seed % 3]
    economy, tables = simulated(seed, count, Noise(noise, noise, noise), currency)
    truth = economy.values
    fit = fitted(tables, form=form, mean_income=float(np.exp(truth["mu_y"] + truth["sigma_y"] ** 2 / 2)))[2]
    assert fit.overall != "not_converged"
    return max(abs(fit.values[name] / value - 1) for name, value in truth.items())


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize(("form", "noise"), [("housing_and_income", 1e-5), ("housing_only", 1e-6)])
def test_nearly_noise_free_economies_are_recovered(seed, form, noise):
    assert worst_error(seed, form, noise) < 0.02


@pytest.mark.parametrize("form", ["housing_and_income", "housing_only"])
def test_the_noise_sets_the_limit_and_not_the_optimiser(form):
    assert worst_error(1, form, 1e-5) / worst_error(1, form, 1e-6) == pytest.approx(10, rel=0.1)


@pytest.mark.parametrize("form", ["housing_and_income", "housing_only"])
@pytest.mark.parametrize(
    "name", ["mu_y", "sigma_y", "lambda", "nu", "eta", "beta", "rho", "sigma_alpha", "mu_alpha", "g1"]
)
def test_any_parameter_can_be_fixed(name, form):
    economy, tables = simulated(3, noise=Noise(1e-7, 1e-7, 1e-7))
    truth = economy.values
    mean = float(np.exp(truth["mu_y"] + truth["sigma_y"] ** 2 / 2))
    fit = fitted(tables, fixed={name: float(truth[name])}, form=form, mean_income=mean)[2]
    assert fit.status[name] == "fixed"
    assert {key: fit.values[key] for key in truth} == pytest.approx(truth, rel=0.002)


@pytest.mark.parametrize("amenities", [["school"], ["school", "smog", "parks"]])
def test_any_number_of_amenities(amenities):
    _, tables = simulated(0, noise=Noise(1e-5, 1e-5, 1e-5), **({"gamma_smog": 0.0} if len(amenities) == 1 else {}))
    parks = np.random.default_rng(0).random(40)
    if "parks" in amenities:
        tables["communities"] = tables["communities"].assign(parks=parks, school=lambda t: t["school"] - 0.3 * parks)
    fit = fitted(tables, amenities=amenities)[2]
    assert fit.overall == "ok"
    assert fit.values.get("gamma_parks") == (pytest.approx(0.3, rel=0.01) if "parks" in amenities else None)


def test_engel_rents_leave_the_moments():
    _, tables = simulated(0)
    full = fitted(tables)[2]
    tables["communities"] = tables["communities"].drop(columns="price")
    tables["housing"] = tables["housing"].query("quantile == 0.5")
    engel = fitted(tables)[2]
    assert [engel.status[name] for name in ("nu", "eta", "beta")] == ["fixed"] * 3
    assert full.steps[0]["degrees_of_freedom"] - engel.steps[0]["degrees_of_freedom"] == 9 - 3
    with pytest.raises(ModelError, match="housing_only needs"):
        fitted(tables, form="housing_only")


def test_hansen_rejects_a_wrong_model_and_singular_weights_are_reported():
    _, tables = simulated(0, count=120)
    assert fitted(tables)[2].steps[0]["hansen_p"] > 0.01
    tables["housing"].loc[tables["housing"]["quantile"] == 0.5, "rent"] *= 1.1
    assert any("Hansen's J rejects" in item.text for item in fitted(tables)[2].warnings)
    assert any("near singular" in item.text for item in fitted(simulated(0, count=20)[1], weights="robust")[2].warnings)


@pytest.fixture(scope="module")
def bootstrapped():
    _, tables = simulated(5, count=60)
    study, area, fit = fitted(tables)
    return (
        area,
        fit,
        lambda numbers: resample(
            area, study, fit, partial(fit_vertical, spec=study.specifications["base"]), numbers, 0
        ),
    )


def test_batching_does_not_change_replicates(bootstrapped):
    run = bootstrapped[2]
    whole, parts = gathered([run(range(3))]), gathered([run([2]), run([0, 1])])
    assert [item.values for item in whole] == [item.values for item in parts]


def test_bootstrap_and_analytic_errors_agree_and_failures_are_counted(bootstrapped):
    area, fit, run = bootstrapped
    replicates = gathered([run(range(60))]) + [Replicate(n, failure="No equilibrium.") for n in range(60, 66)]
    names = ["lambda", "nu", "sigma_alpha", "gamma_smog"]
    record = parameter_intervals(replicates, names)
    # Sixty replicates give a standard error to about 10%, and only the analytic one corrects for leverage.
    assert list(record.table["bootstrap_se"]) == pytest.approx([fit.std_error(n) for n in names], rel=0.35)
    assert "Only 60 of 66" in record.warnings[0].text

    policy = Policy(Market(area), ["school", "smog"], CLEANER)
    whole = value_scenario(policy, fit, replicates).groups.iloc[0]
    assert whole["failed"] == 6
    assert whole["wtp_ge_lower"] < whole["wtp_ge"] < whole["wtp_ge_upper"]
    assert whole["wtp_ge_upper"] - whole["wtp_ge_lower"] == pytest.approx(3.92 * whole["wtp_ge_se"], rel=0.4)
    assert [mean_wtp(policy, fit.values, elasticity)[0] for elasticity in (None, 2)] == pytest.approx(
        [whole["wtp_pe"], whole["wtp_ge"]], rel=1e-4
    )


def test_bootstrap_redraws_the_price_index():
    economy, tables = simulated(5, count=20)
    generator = np.random.default_rng(0)
    place, size = np.repeat(np.arange(20), 100), generator.lognormal(0, 0.3, 2000)
    price = 1e5 * economy.prices[place] * size * generator.lognormal(0, 0.2, 2000)
    tables["sales"] = pd.DataFrame({"community": economy.names[place], "size": size, "price": price})
    tables["communities"] = tables["communities"].drop(columns="price")
    study, area = area_of(tables, hedonic={"formula": "log(price) ~ log(size)"})
    spec = study.specifications["base"]
    record = resample(area, study, fit_vertical(area, spec), partial(fit_vertical, spec=spec), range(30), 0)
    logs = np.log([item.prices for item in record.replicates if not item.failure])
    assert (logs - logs.mean(axis=1, keepdims=True)).std(axis=0).mean() == pytest.approx(0.02, rel=0.15)


@pytest.mark.skipif(not SHARED.is_dir(), reason="needs the Boston 2018 tables, which are not distributed")
def test_boston_2018_runs_and_warns_of_its_ranking():
    data = {name: f"{name}.csv" for name in ("communities", "incomes", "housing")}
    content = {"name": "b", "data": data, "amenities": ["school_score", "violent_crime"]}
    study = parse_study(content | {"specifications": {"j": {"model": "joint"}}}, "")
    fit = fit_vertical(estimate_area(load_tables(study, SHARED / "data/boston_2018"), study), study.specifications["j"])
    assert fit.overall != "not_converged"
    assert any("rank the communities differently" in item.text for item in fit.warnings)
