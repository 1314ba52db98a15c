"""Each set of instruments under each assumption about the unobserved good: its own, and the other's."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from tiebout.errors import ModelError
from tiebout.housing.area import Area
from tiebout.models.common.monte_carlo import accuracy, simulated_area
from tiebout.models.common.scenario import Scenario
from tiebout.models.vertical.estimation.bootstrap import fit_vertical
from tiebout.models.vertical.estimation.market import Market
from tiebout.models.vertical.settings import Joint, TwoStage
from tiebout.models.vertical.simulate import Noise, random_economy, random_tables, sorted_on_unobserved
from tiebout.models.vertical.welfare.intervals import mean_wtp, wtp_uncertainty
from tiebout.models.vertical.welfare.policy import Policy
from tiebout.numerics.arrays import Values

STRENGTHS = (0.3, 0.6)  # the unobserved good's standard deviation, as a share of g's
VALID_INSTRUMENTS = {"independent of g": "income_rank", "independent of the amenities": "amenities"}
AMENITIES = ["school", "smog"]
ESTIMATORS: dict[str, tuple[type[TwoStage | Joint], dict[str, Any]]] = {
    "two stages": (TwoStage, {"model": "two_stage"}),
    "two stages, intercept": (TwoStage, {"model": "two_stage", "intercept": True}),
    "joint": (Joint, {"model": "joint"}),
}
POLICIES = {"school": {"add": 0.05}, "smog": {"scale": 0.8}}
LABELS = ["unobserved_good", "strength", "instruments", "estimator", "amenity"]


def instrument_trials(values: Values, count: int, generator: np.random.Generator) -> Iterator[dict]:
    """A row of true and estimated mean WTP for each combination of `LABELS`, in economies of `count` communities."""
    # At the published mu_alpha, random prices now and then make one g forty times the rest, and that one then sets the
    # size of the unobserved good. So the best community is given four times the g of the worst.
    like = random_economy({name: value for name, value in values.items() if name != "mu_alpha"}, count, generator)
    scenarios = {
        name: Scenario.model_validate({"specification": "any", "change": {name: change}})
        for name, change in POLICIES.items()
    }
    for design, strength in product(VALID_INSTRUMENTS, STRENGTHS):
        noise = Noise(index=strength)
        if design == "independent of g":
            economy, tables = like, random_tables(like, noise, generator)
        else:
            economy, tables = sorted_on_unobserved(like, noise, generator)
        area = simulated_area(tables)
        policies = {name: Policy(Market(area), AMENITIES, scenario) for name, scenario in scenarios.items()}
        truths = {name: mean_wtp(policy, economy.values, None)[0] for name, policy in policies.items()}
        for instruments, (estimator, (kind, keys)) in product(VALID_INSTRUMENTS.values(), ESTIMATORS.items()):
            spec = kind.model_validate(
                {"amenities": AMENITIES, "exogenous": ["smog"], "instruments": instruments} | keys
            )
            found = _estimated_wtp(area, spec, policies)
            for name, truth in truths.items():
                labels = dict(zip(LABELS, (design, strength, instruments, estimator, name)))
                yield labels | {"truth": truth} | found.get(name, {})


def _estimated_wtp(area: Area, spec: TwoStage | Joint, policies: dict[str, Policy]) -> dict[str, dict[str, float]]:
    """Each policy's mean partial equilibrium WTP and its standard error, or nothing if the fit fails."""
    with suppress(ModelError):
        fit = fit_vertical(area, spec)
        if fit.overall != "not_converged":
            return {
                name: {
                    "estimate": mean_wtp(policy, fit.values, None)[0],
                    "std_error": wtp_uncertainty(policy, fit, None, []).table["wtp_pe_se"].iloc[-1],
                }
                for name, policy in policies.items()
            }
    return {}


def summarise_trials(rows: pd.DataFrame) -> pd.DataFrame:
    """Bias, RMSE and coverage for each combination of `LABELS`. Errors are relative to each economy's true WTP."""
    relative = rows[LABELS].assign(
        truth=1.0, estimate=rows["estimate"] / rows["truth"], std_error=rows["std_error"] / rows["truth"]
    )
    table = accuracy(relative, LABELS).drop(columns="truth").rename(columns={"bias": "bias_rate", "rmse": "rmse_rate"})
    table.insert(3, "valid", table["instruments"] == table["unobserved_good"].map(VALID_INSTRUMENTS))
    return table
