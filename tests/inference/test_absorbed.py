"""Regressions with effects and instruments, against linearmodels with a dummy for every effect."""

import os
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from linearmodels.iv import IV2SLS
from numpy.testing import assert_allclose
from scipy.stats import f as f_distribution

from tiebout.errors import ModelError
from tiebout.inference.absorbed import Setting
from tiebout.inference.instruments import instrumented

COUNT = 900


def sample(strength=1.0, instruments=1, weighted=False):
    generator = np.random.default_rng(0)
    place, year, cluster = (generator.integers(size, size=COUNT) for size in (30, 5, 40))
    controls, z = generator.standard_normal((COUNT, 2)), generator.standard_normal((COUNT, instruments))
    shock = generator.standard_normal(COUNT) + generator.standard_normal(40)[cluster]
    x = strength * z.sum(axis=1) + shock + generator.standard_normal(COUNT) + place / 10
    y = 0.5 * x + controls @ [1, -1] + shock + year + place / 5
    weights = generator.uniform(0.5, 2, COUNT) if weighted else None
    return Setting(controls, [place, year], cluster, weights), y, x, z


def peer(setting, y, x, z=None):
    place, year = (pd.get_dummies(codes).to_numpy(float) for codes in setting.effects)
    rest = np.column_stack([setting.controls, place, year[:, 1:]])
    parts = (np.column_stack([rest, x]), None, None) if z is None else (rest, x, z)
    fit = IV2SLS(y, *parts, weights=setting.weights).fit(cov_type="clustered", clusters=setting.clusters, debiased=True)
    return fit.params.iloc[-1], fit.std_errors.iloc[-1]


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("instruments", [0, 1, 2])
def test_slopes_and_clustered_errors_agree_with_linearmodels(instruments, weighted):
    setting, y, x, z = sample(instruments=instruments, weighted=weighted)
    z = z if instruments else None
    fit = setting.regress(y, x, z)
    assert_allclose([fit.values[0], fit.covariance[0, 0] ** 0.5], peer(setting, y, x, z), rtol=1e-5)
    assert abs(fit.values[0] - 0.5) > 0.1 if z is None else abs(fit.values[0] - 0.5) < 0.1


def test_a_variable_in_tiny_units_is_not_taken_for_a_constant():
    setting, y, x, _ = sample()
    assert setting.regress(y, 1e-9 * x).values[0] == pytest.approx(1e9 * setting.regress(y, x).values[0])


def test_a_variable_that_the_effects_span_is_refused():
    setting, y, _, _ = sample()
    with pytest.raises(ModelError, match="does not vary"):
        setting.regress(y, np.sin(setting.effects[0]))


def test_with_one_instrument_the_effective_f_is_the_square_of_its_t():
    setting, y, x, z = sample()
    coefficient, error = peer(setting, x, z)
    assert instrumented(setting, y, x, z)[1].effective_f == pytest.approx((coefficient / error) ** 2, rel=1e-4)


def test_a_weak_instruments_interval_ends_where_its_test_begins_to_reject():
    setting, y, x, z = sample(strength=0.15)
    slope, stage = instrumented(setting, y, x, z)
    assert stage.is_weak

    def statistic(value):
        coefficient, error = peer(setting, y - value * x, z)
        return (coefficient / error) ** 2

    critical = f_distribution.ppf(0.95, 1, 39)
    assert_allclose([statistic(slope.lower), statistic(slope.upper)], critical, rtol=2e-3)
    assert statistic(slope.value + 2 * slope.error) != pytest.approx(critical, rel=0.05)


def test_an_instrument_that_moves_nothing_gives_an_endless_interval():
    slope, _ = instrumented(*sample(strength=0))
    assert np.isinf([slope.lower, slope.upper]).any()


def test_singletons_are_removed_until_none_is_left():
    setting = Setting(np.empty((6, 0)), [np.array([0, 0, 1, 1, 2, 2]), np.array([0, 1, 0, 1, 1, 2])])
    assert setting.without_singletons().tolist() == [True] * 4 + [False] * 2


@pytest.mark.slow
def test_the_last_digits_do_not_follow_pythons_hash_seed():
    script = """
import numpy as np
from tiebout.inference.absorbed import Setting
generator = np.random.default_rng(0)
y, x = generator.normal(size=(2, 500))
print(Setting(np.empty((500, 0)), list(generator.integers(30, size=(3, 500)))).regress(y, x).values.tolist())
"""
    environments = (os.environ | {"PYTHONHASHSEED": seed} for seed in "012")
    assert len({subprocess.check_output([sys.executable, "-c", script], env=each) for each in environments}) == 1
