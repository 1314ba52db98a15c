import numpy as np
import pytest
from linearmodels.iv import IVGMM
from numpy.testing import assert_allclose

from tiebout.inference.estimator import estimate
from tiebout.inference.fit import Fit, adjusted_error
from tiebout.inference.moments import Equation
from tiebout.inference.parameters import Searched
from tiebout.inference.problem import Search, Step

COUNT = 400
UNIT = np.arange(COUNT)


def line(*names, bounds=(-50, 50)):
    return [Searched(name, lambda x, _: x, 0.0, bounds, 1.0, absolute=1.0) for name in names]


@pytest.fixture
def data():
    generator = np.random.default_rng(0)
    z = np.column_stack([np.ones(COUNT), generator.standard_normal((COUNT, 3))])
    error = generator.standard_normal(COUNT) * (1 + np.abs(z[:, 1]))
    x = z[:, 1:].sum(axis=1) + error / 2
    return z, x, 1 + 2 * x + error


def test_least_squares_matches_the_jackknife(data):
    _, x, y = data
    fit = estimate(
        Step("s", line("a", "b"), [Equation("e", UNIT)], lambda v: y - v["a"] - v["b"] * x), Fit(), Search(COUNT)
    )
    slope = np.polyfit(x, y, 1)[0]
    left_out = [np.polyfit(np.delete(x, i), np.delete(y, i), 1)[0] for i in UNIT]
    assert fit.values["b"] == pytest.approx(slope, rel=1e-7)
    assert_allclose(fit.influence["b"], slope - np.array(left_out), atol=1e-7)
    assert len(fit.starts) == 3


def test_two_step_gmm_matches_linearmodels(data):
    z, x, y = data
    step = Step("s", line("a", "b"), [Equation("e", UNIT, z)], lambda v: y - v["a"] - v["b"] * x, robust_weights=True)
    fit, peer = estimate(step, Fit(), Search(COUNT)), IVGMM(y, z[:, :1], x, z[:, 1:]).fit()
    assert_allclose([fit.values["a"], fit.values["b"]], peer.params, rtol=1e-6)
    # Ours are larger by a correction for leverage. J's weights come from the second step, as in a third step.
    assert_allclose([fit.std_error("a"), fit.std_error("b")], peer.std_errors, rtol=0.03)
    assert fit.steps[0]["hansen_j"] == pytest.approx(
        IVGMM(y, z[:, :1], x, z[:, 1:]).fit(iter_limit=3).j_stat.stat, rel=1e-5
    )


def test_influence_carries_through_two_steps(data):
    _, x, y = data
    first = estimate(Step("1", line("m"), [Equation("e", UNIT)], lambda v: x - v["m"]), Fit(), Search(COUNT))
    second = estimate(
        Step("2", line("d"), [Equation("e", UNIT)], lambda v: y - 3 * v["m"] - v["d"]), first, Search(COUNT)
    )
    assert second.std_error("d") == pytest.approx(np.std(y - 3 * x, ddof=1) / np.sqrt(COUNT), rel=0.01)


def test_statuses(data):
    z, x, y = data

    def fit(parameters, residuals, instruments=None, **options):
        return estimate(
            Step("s", parameters, [Equation("e", UNIT, instruments)], residuals, **options), Fit(), Search(COUNT)
        )

    assert fit(line("b", bounds=(-1, 1)), lambda v: y - v["b"] * x).status["b"] == "at_bound"
    assert fit(line("a", "b"), lambda v: y - (v["a"] + v["b"]) * x).status == {"a": "weak", "b": "weak"}
    assert fit(line("b"), lambda v: y - v["b"] * x, feasible=lambda v: False).status["b"] == "not_converged"
    noise = np.column_stack([z[:, 0], np.random.default_rng(1).standard_normal((COUNT, 2))])
    assert any(
        "instruments are weak" in w.text for w in fit(line("a", "b"), lambda v: y - v["a"] - v["b"] * x, noise).warnings
    )


def test_adjusted_errors_cover_where_a_few_units_make_up_the_variance():
    generator = np.random.default_rng(0)
    samples = generator.standard_normal((4000, 30)) * np.exp(0.8 * np.linspace(-2, 2, 30))
    means = samples.mean(axis=1)
    influences = (samples - means[:, None]) / 29
    plain = np.abs(means) / np.linalg.norm(influences, axis=1)
    adjusted = np.abs(means) / np.array([adjusted_error(row) for row in influences])
    assert (adjusted > 3).mean() < 0.0027
    assert (adjusted < plain).all()
    even = np.resize([1.0, -1.0], 1000)
    assert adjusted_error(even) == pytest.approx(np.linalg.norm(even), rel=2e-3)


def test_a_quick_search_finds_the_rival_optimum_that_other_weights_favour():
    """Optima near 1 and -1 nearly tie. The second unit prefers one, and the third the other."""

    def residuals(values):
        return np.array([10 * (values["a"] ** 2 - 1), values["a"] - 1, 0.95 * (values["a"] + 1)])

    step = Step("s", [Searched("a", lambda x, _: x, 0.1, (-5, 5), 2.0)], [Equation("e", np.arange(3))], residuals)
    fit, grid = estimate(step, Fit(), Search(3)), np.linspace(-2, 2, 40_001)
    for weights in np.array([[1.0, 2, 1], [1, 1, 2]]):
        best = grid[np.argmin(weights @ residuals({"a": grid}) ** 2)]
        quick = estimate(step, Fit(), Search(3, 1, weights=weights, points=fit.optima, quick=True))
        assert quick.values["a"] == pytest.approx(best, abs=1e-3)
    assert fit.values["a"] * best < 0
