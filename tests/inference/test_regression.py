"""Regressions with effects and instruments, against linearmodels with a dummy for every effect."""

import os
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from linearmodels.iv import IV2SLS
from numpy.testing import assert_allclose
from scipy.stats import f as f_distribution
from scipy.stats import t as t_distribution

from tiebout.errors import ModelError
from tiebout.inference.covariances import Jackknife, Robust
from tiebout.inference.estimates import Estimates
from tiebout.inference.instruments import instrumented
from tiebout.inference.regression import DesignMatrix, jointly, regress

COUNT, FEW = 900, 60


def sample(strength=1.0, instruments=1, weighted=False):
    generator = np.random.default_rng(0)
    place, year, cluster = (generator.integers(size, size=COUNT) for size in (30, 5, 40))
    controls, z = generator.standard_normal((COUNT, 2)), generator.standard_normal((COUNT, instruments))
    shock = generator.standard_normal(COUNT) + generator.standard_normal(40)[cluster]
    x = strength * z.sum(axis=1) + shock + generator.standard_normal(COUNT) + place / 10
    y = 0.5 * x + controls @ [1, -1] + shock + year + place / 5
    weights = generator.uniform(0.5, 2, COUNT) if weighted else None
    return DesignMatrix(controls, [place, year], Robust(cluster, "town"), weights), y, x, z


def peer(design, y, x, z=None):
    place, year = (pd.get_dummies(codes).to_numpy(float) for codes in design.effects)
    rest = np.column_stack([design.controls, place, year[:, 1:]])
    parts = (np.column_stack([rest, x]), None, None) if z is None else (rest, x, z)
    fit = IV2SLS(y, *parts, weights=design.weights).fit(
        cov_type="clustered", clusters=design.errors.clusters, debiased=True
    )
    return fit.params.iloc[-1], fit.std_errors.iloc[-1]


def two_stage(design, y, x, z):
    fit, stage = instrumented(design, y, pd.DataFrame({"x": x}), z)
    return fit.slope(), stage


@pytest.mark.parametrize("most_rows", [0, 10**6], ids=["numpy", "linearmodels"])
@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("instruments", [0, 1, 2])
def test_slopes_and_clustered_errors_agree_with_linearmodels(instruments, weighted, most_rows, monkeypatch):
    monkeypatch.setattr("tiebout.inference.covariances.MOST_ROWS_FOR_LINEARMODELS", (most_rows, most_rows))
    design, y, x, z = sample(instruments=instruments, weighted=weighted)
    z = z if instruments else None
    fit = design.regress(y, x, z)
    assert_allclose([fit.values[0], fit.covariance[0, 0] ** 0.5], peer(design, y, x, z), rtol=1e-8)
    assert abs(fit.values[0] - 0.5) > 0.1 if z is None else abs(fit.values[0] - 0.5) < 0.1


def test_a_variable_in_tiny_units_is_not_taken_for_a_constant():
    design, y, x, _ = sample()
    assert design.regress(y, 1e-9 * x).values[0] == pytest.approx(1e9 * design.regress(y, x).values[0])


def test_a_variable_that_the_effects_span_is_refused():
    design, y, _, _ = sample()
    with pytest.raises(ModelError, match="does not vary"):
        design.regress(y, np.sin(design.effects[0]))


def test_with_one_instrument_the_effective_f_is_the_square_of_its_t():
    design, y, x, z = sample()
    coefficient, error = peer(design, x, z)
    assert two_stage(design, y, x, z)[1].effective_f == pytest.approx((coefficient / error) ** 2, rel=1e-4)


def test_a_weak_instruments_interval_ends_where_its_test_begins_to_reject():
    design, y, x, z = sample(strength=0.15)
    slope, stage = two_stage(design, y, x, z)
    assert stage.is_weak

    def statistic(value):
        coefficient, error = peer(design, y - value * x, z)
        return (coefficient / error) ** 2

    critical = f_distribution.ppf(0.95, 1, 39)
    assert_allclose([statistic(slope.lower), statistic(slope.upper)], critical, rtol=2e-3)
    assert statistic(slope.value + 2 * slope.error) != pytest.approx(critical, rel=0.05)


def test_an_instrument_that_moves_nothing_gives_an_unbounded_interval():
    slope, _ = two_stage(*sample(strength=0))
    assert np.isinf([slope.lower, slope.upper]).any()


def test_singletons_are_removed_until_none_is_left():
    design = DesignMatrix(np.empty((6, 0)), [np.array([0, 0, 1, 1, 2, 2]), np.array([0, 1, 0, 1, 1, 2])])
    assert design.without_singletons().tolist() == [True] * 4 + [False] * 2


@pytest.mark.slow
def test_the_last_digits_do_not_follow_pythons_hash_seed():
    script = """
import numpy as np
from tiebout.inference.regression import DesignMatrix
generator = np.random.default_rng(0)
y, x = generator.normal(size=(2, 500))
print(DesignMatrix(np.empty((500, 0)), list(generator.integers(30, size=(3, 500)))).regress(y, x).values.tolist())
"""
    environments = (os.environ | {"PYTHONHASHSEED": seed} for seed in "012")
    assert len({subprocess.check_output([sys.executable, "-c", script], env=each) for each in environments}) == 1


@pytest.mark.parametrize("size", [1, 5])
def test_the_jackknife_is_that_of_leaving_each_cluster_out(size):
    generator = np.random.default_rng(1)
    clusters, weights = np.arange(FEW) // size, generator.lognormal(0, 1, FEW)
    variables, outcome = generator.standard_normal((FEW, 2)), generator.standard_normal(FEW)
    controls = np.column_stack([np.ones(FEW), clusters == 0, np.ones(FEW)])  # one of its own, and one to spare
    design = np.column_stack([variables, controls]) * np.sqrt(weights)[:, None]

    def slopes(outcome, kept):
        return np.linalg.lstsq(design[kept], (np.sqrt(weights) * outcome.T).T[kept])[0][:2]

    def shifts(outcome):
        return np.array([slopes(outcome, clusters != code) - slopes(outcome, clusters >= 0) for code in set(clusters)])

    fit = regress(
        outcome, variables, controls=controls, weights=weights, errors=Jackknife(clusters if size > 1 else None)
    )
    assert_allclose(fit.values, slopes(outcome, clusters >= 0))
    assert_allclose(fit.covariance, shifts(outcome).T @ shifts(outcome))
    response = shifts(np.eye(FEW))[:, 0]  # of each cluster's shift to each row's error
    covariance = response @ response.T
    assert fit.degrees_of_freedom[0] == pytest.approx(np.trace(covariance) ** 2 / np.sum(covariance**2))


def test_a_slope_that_rests_on_one_row_has_no_error_and_one_that_rests_on_none_is_refused():
    outcome, ones = np.random.default_rng(2).standard_normal(FEW), np.ones((FEW, 1))
    assert np.isnan(regress(outcome, np.eye(FEW)[:, :1], errors=Jackknife()).covariance).all()
    with pytest.raises(ModelError, match="does not vary"):
        regress(outcome, 2 * ones, errors=Jackknife())


@pytest.mark.parametrize("clusters", [None, "place", "town"])
def test_errors_and_degrees_of_freedom_agree_with_fixest(clusters):
    import pyfixest

    design, y, x, _ = sample(weighted=True)
    table = pd.DataFrame({"y": y, "x": x, "w": design.weights, "town": design.errors.clusters})
    table[["place", "year"]] = np.column_stack(design.effects)
    peer_fit = pyfixest.feols("y ~ x | place + year", table, {"CRV1": clusters} if clusters else "hetero", weights="w")
    fit = regress(y, x, absorb=design.effects, weights=design.weights, errors=Robust.clustered(table, clusters))
    assert_allclose(fit.confint(0.9), peer_fit.confint(0.1), rtol=1e-6)  # as far as its demeaning goes


def test_an_absorbed_category_counts_as_its_dummies_do_even_where_an_effect_spans_some():
    design, y, x, _ = sample()
    place = design.effects[0]
    category = np.where(place < 10, place, 10 + np.arange(COUNT) % 60)
    absorbed = replace(design, categories=[category]).regress(y, x)
    dummies = design.with_controls(pd.get_dummies(category)).regress(y, x)
    assert_allclose(absorbed.tidy().iloc[:, 1:], dummies.tidy().iloc[:, 1:], rtol=1e-8)


def test_the_covariance_between_two_regressions_is_that_of_their_estimates():
    generator = np.random.default_rng(3)
    x, weights = pd.DataFrame({"a": generator.normal(size=COUNT)}), generator.lognormal(size=COUNT)
    fits = [
        jointly(regress(y, x, errors=None), regress(y, x.add_prefix("weighted_"), weights=weights, errors=None))
        for y in generator.normal(size=(600, COUNT))
    ]
    assert_allclose(
        np.mean([fit.covariance for fit in fits], 0), np.cov([fit.values for fit in fits], rowvar=False), 0.2
    )


def test_intervals_sums_and_the_delta_method_have_their_closed_forms():
    estimates = Estimates(["a", "b"], np.array([2.0, 4.0]), np.array([[1, 0.5], [0.5, 4]]), np.array([5, 30]))
    assert_allclose(estimates.confint(0.9).loc["b"], 4 + 2 * t_distribution.ppf([0.05, 0.95], 30))
    total = estimates.combined(np.array([[1, 1], [0, 1]]), 3.0)
    assert_allclose(total["std_error"], [3, 7**0.5])
    assert_allclose(total["upper"] - total["estimate"], total["std_error"] * t_distribution.ppf(0.975, [5, 30]))
    ratio = estimates.delta(lambda b: {"ratio": b["a"] / b["b"]})
    assert_allclose([ratio.values[0], ratio.covariance[0, 0]], [0.5, 1 / 16 - 1 / 32 + 1 / 16])
