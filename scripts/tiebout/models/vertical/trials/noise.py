"""How often an estimate whose status is ok lies far from the truth, at random parameters and levels of noise."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from tiebout.errors import ModelError
from tiebout.models.common.monte_carlo import simulated_area
from tiebout.models.vertical.estimation.bootstrap import fit_vertical
from tiebout.models.vertical.settings import Joint, TwoStage
from tiebout.models.vertical.simulate import noisy_economy

NOISE = (0.5, 5.0)  # the range of the noise, as a multiple of the usual errors
SIZES = (30, 100)  # the range of the number of communities
FAR = 4.0  # standard errors from the truth
_COMMON: dict[str, Any] = {"amenities": ["school", "smog"], "exogenous": ["smog"]}
ESTIMATORS: dict[str, TwoStage | Joint] = {
    "two stages": TwoStage(model="two_stage", **_COMMON),
    "joint": Joint(model="joint", **_COMMON),
}


def noise_trial(generator: np.random.Generator) -> Iterator[dict]:
    """For each estimator on one random economy: how many estimates are ok, and which of those are far off."""
    count = int(generator.integers(*SIZES, endpoint=True))
    noise = generator.uniform(*NOISE)
    economy, tables = noisy_economy(count, noise, generator)
    area = simulated_area(tables)
    for estimator, spec in ESTIMATORS.items():
        try:
            table = fit_vertical(area, spec).estimates().set_index("parameter").query("status == 'ok'")
        except ModelError:
            table = pd.DataFrame(columns=["estimate", "std_error"], dtype=float)
        distances = ((table["estimate"] - pd.Series(economy.values)).abs() / table["std_error"]).dropna()
        yield {
            "estimator": estimator,
            "ok_estimates": len(distances),
            "far": ", ".join(distances.index[distances > FAR]),
        }


def summarise_noise(rows: pd.DataFrame) -> pd.DataFrame:
    """For each estimator: how many economies had an ok estimate that was far off, and of which parameters."""
    groups = rows.assign(any_far=rows["far"] != "").groupby("estimator", sort=False)
    return groups.agg(
        economies=("far", "size"),
        mean_ok_estimates=("ok_estimates", "mean"),
        with_one_far=("any_far", "sum"),
        far_rate=("any_far", "mean"),
        parameters=("far", lambda names: "; ".join(filter(None, names))),
    ).reset_index()
