"""Bias, RMSE and coverage of the two-stage and joint estimators, and of mean willingness to pay."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

from tiebout.errors import ModelError
from tiebout.housing.area import Area
from tiebout.housing.settings import HousingSettings
from tiebout.inference.bootstrap import parameter_intervals
from tiebout.models.common.monte_carlo import Caption, Summary, accuracy, simulated_area
from tiebout.models.common.published import Published
from tiebout.models.common.scenario import Scenario
from tiebout.models.vertical.estimation.bootstrap import fit_vertical, resample
from tiebout.models.vertical.estimation.market import Market
from tiebout.models.vertical.settings import Joint, TwoStage
from tiebout.models.vertical.simulate import Noise, random_economy, random_tables
from tiebout.models.vertical.trials.instruments import instrument_trials, summarise_trials
from tiebout.models.vertical.trials.noise import FAR, NOISE, SIZES, noise_trial, summarise_noise
from tiebout.models.vertical.welfare.intervals import mean_wtp, measure_of, wtp_uncertainty
from tiebout.models.vertical.welfare.policy import Policy
from tiebout.numerics.arrays import Values

COMMUNITIES = 93
ELASTICITY = 2.0  # of housing supply
PRICE_ERROR = 0.01  # the standard deviation of the error in log price, in the design that has one
REPLICATES = 39  # of the bootstrap, within each Monte Carlo replicate
NOISY_ECONOMIES = 5  # for each replicate
AMENITIES = ["school", "smog"]
SPECIFICATIONS: dict[str, TwoStage | Joint] = {
    "two_stage_nlls": TwoStage(model="two_stage", amenities=AMENITIES),
    "two_stage_gmm": TwoStage(model="two_stage", amenities=AMENITIES, exogenous=["smog"], estimator="gmm"),
    "joint": Joint(model="joint", amenities=AMENITIES, exogenous=["smog"]),
}
BOOTSTRAPPED = ("two_stage_nlls", "joint")
LESS_SMOG = Scenario(specification="joint", change={"smog": {"scale": 0.8}})  # type: ignore[dict-item]


def replicate(number: int, seed: int, published: Published) -> Iterator[dict]:
    """The rows of one Monte Carlo replicate. Each names its `part`: accuracy, instruments or noise.

    The first two parts take the truth from column IV of Table 3 in Sieg, Smith, Banzhaf and Walsh.
    """
    generator = np.random.default_rng([seed, number])
    truth = published.numbers("sieg_smith_banzhaf_walsh", "Table 3")["column_4"].dropna()
    values = truth.rename({"gamma_ozone": "gamma_smog"}).to_dict()
    yield from ({"part": "accuracy"} | row for row in _papers_estimators(dict(values), generator, seed + number))
    trials = instrument_trials(values, COMMUNITIES, np.random.default_rng([seed, number, 1]))
    yield from ({"part": "instruments"} | row for row in trials)
    for economy in range(NOISY_ECONOMIES):
        yield from ({"part": "noise"} | row for row in noise_trial(np.random.default_rng([seed, number, 2, economy])))


def _papers_estimators(values: Values, generator: np.random.Generator, bootstrap_seed: int) -> Iterator[dict]:
    """Estimate one economy with exact prices, and again with errors in them. True WTP is added to `values`."""
    tables = random_tables(random_economy(values, COMMUNITIES, generator), Noise(), generator)
    area = simulated_area(tables)
    policy = Policy(Market(area), AMENITIES, LESS_SMOG)
    values |= {measure_of(elasticity): mean_wtp(policy, values, elasticity)[0] for elasticity in (None, ELASTICITY)}
    for name in SPECIFICATIONS:
        yield from _rows("exact prices", area, name, values, bootstrap_seed if name in BOOTSTRAPPED else None)

    tables["communities"]["price"] *= generator.lognormal(0, PRICE_ERROR, COMMUNITIES)
    area = simulated_area(tables)
    for name in BOOTSTRAPPED:
        yield from _rows("prices with error", area, name, values, None)


def _rows(design: str, area: Area, name: str, truth: dict, bootstrap_seed: int | None) -> Iterator[dict]:
    """A row for each true quantity, with what the estimator `name` makes of it, or NaN if the estimator fails."""
    try:
        estimates = _estimates(area, name, bootstrap_seed)
    except ModelError:
        estimates = {}
    for quantity, value in truth.items():
        row = {"design": design, "estimator": name, "quantity": quantity, "truth": value}
        found = estimates.get(quantity, {})
        yield row | {key: found.get(key, np.nan) for key in ("estimate", "std_error", "lower", "upper")}


def _estimates(area: Area, name: str, seed: int | None) -> dict[str, dict]:
    """For each parameter and mean WTP: its estimate, standard error and, given a `seed`, bootstrap interval."""
    spec = SPECIFICATIONS[name]
    fit = fit_vertical(area, spec)
    if fit.overall == "not_converged":
        return {}
    table = fit.estimates()
    replicates = []
    if seed is not None:
        refit = partial(fit_vertical, spec=spec, seed=seed)
        replicates = resample(area, HousingSettings(), fit, refit, range(REPLICATES), seed).replicates
        table = table.merge(parameter_intervals(replicates, list(table["parameter"])).table)
    found = table.set_index("parameter").to_dict("index")
    policy = Policy(Market(area), AMENITIES, LESS_SMOG)
    for elasticity in (None, ELASTICITY):
        measure = measure_of(elasticity)
        estimate = mean_wtp(policy, fit.values, elasticity)[0]
        whole_area = wtp_uncertainty(policy, fit, elasticity, replicates).table.iloc[-1]
        found[measure] = {
            "estimate": estimate,
            "std_error": whole_area.get(f"{measure}_se", np.nan),
            "lower": whole_area.get(f"{measure}_lower", np.nan),
            "upper": whole_area.get(f"{measure}_upper", np.nan),
        }
    return found


def summarise(rows: pd.DataFrame, published: Published) -> Summary:
    """Turn the rows of all replicates into one captioned table for each part."""
    noise = Noise()
    note = (
        f"Economies of {COMMUNITIES} communities at column IV of Sieg, Smith, Banzhaf and Walsh. Income and rent "
        f"quantiles have {noise.income:.0%} errors, and the unobserved good has {noise.index:.0%} of g's standard "
        f"deviation. The second design adds {PRICE_ERROR:.0%} errors to prices. "
        "WTP is the mean for 20% less smog at supply elasticity "
        f"{ELASTICITY:g}. Coverage is of 95% intervals: analytic, and from {REPLICATES} bootstrap replicates."
    )
    parts = dict(list(rows.groupby("part")))
    tables = {
        "accuracy": accuracy(parts["accuracy"], ["design", "estimator", "quantity"]),
        "instruments": summarise_trials(parts["instruments"]),
        "noise": summarise_noise(parts["noise"]),
    }
    instruments = (
        "Mean partial equilibrium WTP for 0.05 more school, and for 20% less smog. Strength is the unobserved good's "
        "standard deviation over g's. Errors are relative to the truth, and coverage is of the analytic 95% interval."
    )
    far = (
        f"Economies as from tiebout.simulate, with {SIZES[0]} to {SIZES[1]} communities and noise from {NOISE[0]:g} to "
        f"{NOISE[1]:g}. An estimate is far if its status is ok and it is over {FAR:g} standard errors from the truth."
    )
    captions = {
        "accuracy": Caption("Bias, RMSE and coverage", note),
        "instruments": Caption("The right instruments and the wrong ones", instruments),
        "noise": Caption("Estimates that look sound and are not", far),
    }
    return Summary(tables=tables, captions=captions)
