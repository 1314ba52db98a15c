"""Warnings about any estimate, on simulated regressions whose faults are built in."""

import numpy as np
from warning_pairs import Pair, each

import tiebout
from tiebout.inference.bootstrap import Replicate, parameter_intervals
from tiebout.inference.estimator import estimate
from tiebout.inference.fit import Fit
from tiebout.inference.moments import Equation
from tiebout.inference.parameters import Searched
from tiebout.inference.problem import Search, Step
from tiebout.models.hedonic.simulate import hedonic_tables

COUNT = 400
# Columns with a mean of zero, a variance of one and no correlation, so that no statistic is left to chance.
_DRAWS = np.column_stack([np.ones(COUNT), np.random.default_rng(0).standard_normal((COUNT, 4))])
X, W, Z, ERROR = np.sqrt(COUNT) * np.linalg.qr(_DRAWS)[0].T[1:]


def fitted(names, residuals, instruments=None, bounds=(-50, 50), explore=False, **options):
    """A parameter is imprecise if its standard error is over one."""
    parameters = [Searched(name, lambda x, _: x, 0.1, bounds, 2.0, absolute=1.0) for name in names]
    step = Step("s", parameters, [Equation("e", np.arange(COUNT), instruments)], residuals, **options)
    return estimate(step, Fit(), Search(COUNT, 8, explore=explore)).warnings


def line(std_error=0.05, upper=50, solvable_below=np.inf):
    """The slope is 2."""
    y = 2 * X + std_error * np.sqrt(COUNT) * ERROR
    return fitted("b", lambda v: y - v["b"] * X, bounds=(-50, upper), feasible=lambda v: v["b"] < solvable_below)


def two_regressors(gap):
    """The Jacobian's condition number is about 2 / gap."""
    return fitted("ab", lambda v: 2 * X + ERROR - v["a"] * X - v["b"] * (X + gap * W))


def power(exponent):
    """Both 2 and -2 fit a square, and only 2 fits a cube."""
    return fitted("b", lambda v: (2**exponent - v["b"] ** exponent) * X + ERROR)


def dip(rise):
    """The fit is sharply best at 0.1. Far from it every value fits alike, with a slope that is wrong by `rise`."""
    y = X + ERROR
    return fitted("b", lambda v: y - X - rise * np.tanh(5 * (v["b"] - 0.1)) * X, explore=True)


def gmm(first_stage_f=400.0, hansen_j=0.0):
    """Two instruments, of which only the first moves the regressor, and only the second may be in the error."""
    x = np.sqrt(2 * first_stage_f / COUNT) * Z + X
    y = 2 * x + ERROR + np.sqrt(hansen_j / COUNT) * W
    return fitted("b", lambda v: y - v["b"] * x, np.column_stack([Z, W]), robust_weights=True)


def uneven_errors(ratio):
    """The instruments agree in the half with the larger errors. So the condition number is about the ratio squared."""
    instruments = np.column_stack([X, X * np.resize([1, -1], COUNT)])
    unrelated = ERROR - instruments @ np.linalg.lstsq(instruments, ERROR)[0]
    y = 2 * X + unrelated * np.resize([1, 1 / ratio], COUNT)
    return fitted("b", lambda v: y - v["b"] * X, instruments, robust_weights=True)


def benchmark(clusters=25, bads=("smog",)):
    tables = hedonic_tables(60, np.random.default_rng(0))
    tables["communities"]["county"] = np.arange(60) % clusters
    spec = {"model": "hedonic", "cluster": "county"}
    return tiebout.estimate(tables, spec, amenities=["school", "smog"], bads=bads).warnings


def bootstrap(failed, total=100):
    replicates = [Replicate(n, {"b": n}, failure="No optimum." if n < failed else None) for n in range(total)]
    return parameter_intervals(replicates, ["b"]).warnings


PAIRS = [
    Pair("not_converged", line, {"solvable_below": -60}, {"solvable_below": 60}),
    Pair("wrong_sign", benchmark, {"bads": []}, {"bads": ["smog"]}),
    Pair("at_bound", line, {"upper": 1.9}, {"upper": 2.1}),
    Pair("ridge", two_regressors, {"gap": 0.015}, {"gap": 0.025}),
    Pair("flat_profile", dip, {"rise": 0.08}, {"rise": 0.12}),  # the slope's standard error is 0.05
    Pair("several_optima", power, {"exponent": 2}, {"exponent": 3}),
    Pair("imprecise", line, {"std_error": 1.2}, {"std_error": 0.8}),
    Pair("weak_instruments", gmm, {"first_stage_f": 8}, {"first_stage_f": 12}),
    Pair("singular_weights", uneven_errors, {"ratio": 200}, {"ratio": 50}),
    Pair("hansen_rejects", gmm, {"hansen_j": 5}, {"hansen_j": 3}),  # the critical value is 3.84
    Pair("few_clusters", benchmark, {"clusters": 19}, {"clusters": 20}),
    Pair("bootstrap_failures", bootstrap, {"failed": 6}, {"failed": 5}),
    Pair("bootstrap_failures", bootstrap, {"failed": 0, "total": 9}, {"failed": 0, "total": 10}),
]


@each(PAIRS)
def test_it_fires(pair):
    assert pair.code in pair.codes(pair.fires)


@each(PAIRS)
def test_it_stays_quiet(pair):
    assert pair.code not in pair.codes(pair.quiet)
