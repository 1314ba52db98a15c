"""Bias, RMSE and coverage of the two-stage and joint estimators, and of mean willingness to pay."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from tiebout.chain import bootstrap, fit_vertical
from tiebout.data.published import Published
from tiebout.data.settings import Scenario, Study
from tiebout.errors import ModelError
from tiebout.experiments.summary import accuracy, area_of
from tiebout.housing.area import Area
from tiebout.inference.bootstrap import parameter_intervals
from tiebout.records import Record
from tiebout.vertical.intervals import MEASURES, mean_wtp, wtp_uncertainty
from tiebout.vertical.market import Market
from tiebout.vertical.random_economy import random_economy, random_tables
from tiebout.vertical.scenario import Policy
from tiebout.vertical.simulate import Noise

COMMUNITIES, ELASTICITY, PRICE_ERROR, REPLICATES = 93, 2.0, 0.01, 39
AMENITIES = ["school", "smog"]
SPECIFICATIONS = {
    "two_stage_nlls": {"model": "two_stage"},
    "two_stage_gmm": {"model": "two_stage", "estimator": "gmm"},
    "joint": {"model": "joint"},
}
BOOTSTRAPPED = ("two_stage_nlls", "joint")
CLEANER = Scenario(specification="joint", change={"smog": {"scale": 0.8}})  # type: ignore[dict-item]


def replicate(number: int, seed: int, published: Published) -> Iterator[dict]:
    generator = np.random.default_rng([seed, number])
    truth = published.numbers("sieg_smith_banzhaf_walsh", "Table 3")["column_4"].dropna()
    values = truth.rename({"gamma_ozone": "gamma_smog"}).to_dict()
    tables = random_tables(random_economy(values, COMMUNITIES, generator), Noise(), generator)
    study, area = area_of(tables, amenities=AMENITIES, specifications=SPECIFICATIONS)
    policy = Policy(Market(area), AMENITIES, CLEANER)
    values |= dict(zip(MEASURES, mean_wtp(policy, values, ELASTICITY, np.array([]))))
    for name in SPECIFICATIONS:
        yield from _rows("exact prices", study, area, name, values, seed + number if name in BOOTSTRAPPED else None)

    tables["communities"]["price"] *= generator.lognormal(0, PRICE_ERROR, COMMUNITIES)
    study, area = area_of(tables, amenities=AMENITIES, specifications=SPECIFICATIONS)
    for name in BOOTSTRAPPED:
        yield from _rows("prices with error", study, area, name, values, None)


def _rows(design: str, study: Study, area: Area, name: str, truth: dict, bootstrap_seed: int | None) -> Iterator[dict]:
    try:
        found = _estimates(study, area, name, bootstrap_seed)
    except ModelError:
        found = {}
    for quantity, value in truth.items():
        row = {"design": design, "estimator": name, "quantity": quantity, "truth": value}
        yield row | {
            key: found.get(quantity, {}).get(key, np.nan) for key in ("estimate", "std_error", "lower", "upper")
        }


def _estimates(study: Study, area: Area, name: str, seed: int | None) -> dict[str, dict]:
    spec = study.vertical(name)
    fit = fit_vertical(area, spec)
    if fit.overall == "not_converged":
        return {}
    table, replicates = fit.estimates(), []
    if seed is not None:
        tables = Record(
            {
                "communities": area.communities,
                "housing": area.prices.tables["rents"].rename(columns={"level": "quantile"}),
            }
        )
        replicates = bootstrap(tables, area, study, spec, fit, range(REPLICATES), seed).facts["replicates"]
        table = table.merge(parameter_intervals(replicates, list(table["parameter"])).tables["intervals"])
    found = table.set_index("parameter").to_dict("index")
    policy = Policy(Market(area), AMENITIES, CLEANER)
    whole = wtp_uncertainty(policy, fit, ELASTICITY, replicates)[0].iloc[-1]
    for measure, value in zip(MEASURES, mean_wtp(policy, fit.values, ELASTICITY, np.array([]))):
        parts = {"std_error": "se", "lower": "lower", "upper": "upper"}
        found[measure] = {"estimate": value} | {
            key: whole.get(f"{measure}_{part}", np.nan) for key, part in parts.items()
        }
    return found


def summarise(rows: pd.DataFrame, published: Published) -> Record:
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
    return Record({"accuracy": table}, {"accuracy": {"title": "Bias, RMSE and coverage", "note": note}})
