"""How well the horizontal model finds rho and mean MWTP, with the true xi and with an estimated one."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from tiebout.models.horizontal.common_tastes import CommonTastes
from tiebout.models.horizontal.partition import Partition
from tiebout.models.horizontal.settings import Horizontal
from tiebout.models.horizontal.simulate import random_market
from tiebout.models.horizontal.summary import summarise as summarise_partition
from tiebout.models.monte_carlo import Caption, Summary, holds_truth, simulated_area
from tiebout.preferences import Preferences
from tiebout.published import Published

COMMUNITIES = 60
RHOS = (-0.005, -0.013, -0.03)
DESIGNS: dict[str, dict[str, Any]] = {
    "true xi": {"xi": "true_xi"},
    "estimated xi": {},
    "estimated xi, control function": {"endogenous": "school"},
}


def replicate(number: int, seed: int, published: Published) -> Iterator[dict]:
    demand = published.numbers("kuminoff", "Table II")["2sls"].to_dict()
    preferences = Preferences(rho=RHOS[number % len(RHOS)], **demand)
    tables, true_mwtp = random_market(preferences, COMMUNITIES, np.random.default_rng([seed, number]))
    area = simulated_area(tables)
    for design, keys in DESIGNS.items():
        spec = Horizontal(model="horizontal", amenities=["school", "air"], subgroup="retired", fixed=demand, **keys)
        tastes = CommonTastes(area, spec, [], seed).estimate()
        partition = Partition(area.inputs, area.incomes, tastes, spec, seed)
        result = summarise_partition(partition, partition.run_all(100))
        yield {
            "design": design,
            "quantity": "rho",
            "truth": preferences.rho,
            "uniform": tastes.landscape.preferences.rho,
        }
        for row, truth in zip(result.bounds.to_dict("records"), true_mwtp[:2]):
            found = {key: row[key] for key in ("lower", "uniform", "upper")}
            yield {"design": design, "quantity": f"mean MWTP, {row['amenity']}", "truth": truth} | found


def summarise(rows: pd.DataFrame, published: Published) -> Summary:
    rows = rows.assign(
        error=rows["uniform"] / rows["truth"] - 1,
        inside=holds_truth(rows),
    )
    measures = {"bias_rate": ("error", "mean"), "worst_error_rate": ("error", lambda x: x.abs().max())}
    table = rows.groupby(["design", "quantity"], sort=False).agg(
        **measures, bounds_coverage=("inside", "mean"), economies=("error", "size")
    )
    note = (
        f"{COMMUNITIES} communities, with rho in turn {', '.join(map(str, RHOS))}, and default caps. Errors are "
        "relative to "
        "the truth; MWTP assumes uniform preferences in each region. Coverage is how often the bounds hold the "
        "true mean."
    )
    return Summary(
        tables={"accuracy": table.reset_index()},
        captions={"accuracy": Caption("Accuracy of the horizontal model", note)},
    )
