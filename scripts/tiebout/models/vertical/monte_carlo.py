"""Bias, RMSE and coverage of the two-stage and joint estimators, and of mean willingness to pay."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

from tiebout.errors import ModelError
from tiebout.housing.area import Area
from tiebout.housing.settings import HousingSettings
from tiebout.inference.bootstrap import parameter_intervals
from tiebout.models.monte_carlo import Caption, Summary, accuracy, simulated_area
from tiebout.models.settings import Scenario
from tiebout.models.vertical.bootstrap import fit_vertical, resample
from tiebout.models.vertical.intervals import MEASURES, mean_wtp, wtp_uncertainty
from tiebout.models.vertical.market import Market
from tiebout.models.vertical.policy import Policy
from tiebout.models.vertical.settings import Joint, TwoStage
from tiebout.models.vertical.simulate import Noise, random_economy, random_tables
from tiebout.published import Published

COMMUNITIES, ELASTICITY, PRICE_ERROR, REPLICATES = 93, 2.0, 0.01, 39
AMENITIES = ["school", "smog"]
SPECIFICATIONS: dict[str, TwoStage | Joint] = {
    "two_stage_nlls": TwoStage(model="two_stage", amenities=AMENITIES),
    "two_stage_gmm": TwoStage(model="two_stage", amenities=AMENITIES, exogenous=["smog"], estimator="gmm"),
    "joint": Joint(model="joint", amenities=AMENITIES, exogenous=["smog"]),
}
BOOTSTRAPPED = ("two_stage_nlls", "joint")
CLEANER = Scenario(specification="joint", change={"smog": {"scale": 0.8}})  # type: ignore[dict-item]


def replicate(number: int, seed: int, published: Published) -> Iterator[dict]:
    generator = np.random.default_rng([seed, number])
    truth = published.numbers("sieg_smith_banzhaf_walsh", "Table 3")["column_4"].dropna()
    values = truth.rename({"gamma_ozone": "gamma_smog"}).to_dict()
    tables = random_tables(random_economy(values, COMMUNITIES, generator), Noise(), generator)
    area = simulated_area(tables)
    policy = Policy(Market(area), AMENITIES, CLEANER)
    values |= dict(zip(MEASURES, mean_wtp(policy, values, ELASTICITY, np.array([]))))
    for name in SPECIFICATIONS:
        yield from _rows("exact prices", area, name, values, seed + number if name in BOOTSTRAPPED else None)

    tables["communities"]["price"] *= generator.lognormal(0, PRICE_ERROR, COMMUNITIES)
    area = simulated_area(tables)
    for name in BOOTSTRAPPED:
        yield from _rows("prices with error", area, name, values, None)


def _rows(design: str, area: Area, name: str, truth: dict, bootstrap_seed: int | None) -> Iterator[dict]:
    try:
        found = _estimates(area, name, bootstrap_seed)
    except ModelError:
        found = {}
    for quantity, value in truth.items():
        row = {"design": design, "estimator": name, "quantity": quantity, "truth": value}
        yield row | {
            key: found.get(quantity, {}).get(key, np.nan) for key in ("estimate", "std_error", "lower", "upper")
        }


def _estimates(area: Area, name: str, seed: int | None) -> dict[str, dict]:
    spec = SPECIFICATIONS[name]
    fit = fit_vertical(area, spec)
    if fit.overall == "not_converged":
        return {}
    table, replicates = fit.estimates(), []
    if seed is not None:
        refit = partial(fit_vertical, spec=spec, seed=seed)
        replicates = resample(area, HousingSettings(), fit, refit, range(REPLICATES), seed).replicates
        table = table.merge(parameter_intervals(replicates, list(table["parameter"])).table)
    found = table.set_index("parameter").to_dict("index")
    policy = Policy(Market(area), AMENITIES, CLEANER)
    whole = wtp_uncertainty(policy, fit, ELASTICITY, replicates).table.iloc[-1]
    for measure, value in zip(MEASURES, mean_wtp(policy, fit.values, ELASTICITY, np.array([]))):
        parts = {"std_error": "se", "lower": "lower", "upper": "upper"}
        found[measure] = {"estimate": value} | {
            key: whole.get(f"{measure}_{part}", np.nan) for key, part in parts.items()
        }
    return found


def summarise(rows: pd.DataFrame, published: Published) -> Summary:
    noise = Noise()
    note = (
        f"Economies of {COMMUNITIES} communities at column IV of Sieg, Smith, Banzhaf and Walsh. Income and rent "
        "quantiles "
        f"have {noise.income:.0%} errors, and the unobserved good has {noise.index:.0%} of g's standard deviation. "
        "The second "
        f"design adds {PRICE_ERROR:.0%} errors to prices. WTP is the mean for 20% less smog at supply elasticity "
        f"{ELASTICITY:g}. Coverage is of 95% intervals: analytic, and from {REPLICATES} bootstrap replicates."
    )
    table = accuracy(rows, ["design", "estimator", "quantity"])
    return Summary(tables={"accuracy": table}, captions={"accuracy": Caption("Bias, RMSE and coverage", note)})
