"""How well the horizontal model finds rho and mean MWTP, with the true xi and with an estimated one."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from tiebout.models.common.monte_carlo import Caption, Summary, holds_truth, simulated_area
from tiebout.models.common.published import Published
from tiebout.models.horizontal.estimation.common_tastes import CommonTastes
from tiebout.models.horizontal.estimation.partition import Partition
from tiebout.models.horizontal.estimation.summary import summarise as summarise_partition
from tiebout.models.horizontal.settings import Horizontal
from tiebout.models.horizontal.simulate import random_market
from tiebout.preferences import Preferences

COMMUNITIES, DRAWS = 60, 40
RHOS = (-0.005, -0.013, -0.03)
# Beside an independent xi: one that is correlated with the goods, within the default `xi_doubt` and beyond it.
CORRELATIONS = (0.4, 0.8)
ESTIMATED: dict[str, dict[str, Any]] = {"estimated xi": {}}
DESIGNS: dict[str, dict[str, Any]] = {
    "true xi": {"xi": "true_xi"},
    **ESTIMATED,
    "estimated xi, control function": {"endogenous": "school"},
}


def replicate(number: int, seed: int, published: Published) -> Iterator[dict]:
    """Simulate and estimate economy `number`, and yield a row with the truth for rho and for each mean MWTP.

    Every economy is tried with an independent xi that is estimated. In turn, it also gets one of the further trials.
    """
    demand = published.numbers("kuminoff", "Table II")["2sls"].to_dict()
    preferences = Preferences(rho=RHOS[number % len(RHOS)], **demand)
    further = [(0.0, name) for name in DESIGNS if name not in ESTIMATED]
    further += [(correlation, "estimated xi") for correlation in CORRELATIONS]
    for correlation, design in [(0.0, "estimated xi"), further[number % len(further)]]:
        tables, true_mwtp = random_market(preferences, COMMUNITIES, np.random.default_rng([seed, number]), correlation)
        area = simulated_area(tables)
        label = {"correlation": correlation, "design": design}
        spec = Horizontal(
            model="horizontal", amenities=["school", "air"], subgroup="retired", fixed=demand, **DESIGNS[design]
        )
        tastes = CommonTastes(area, spec, [], seed).estimate()
        partition = Partition(area.inputs, area.incomes, tastes, spec, seed)
        result = summarise_partition(partition, partition.run_all(DRAWS))
        yield label | {"quantity": "rho", "truth": preferences.rho, "uniform": tastes.landscape.preferences.rho}
        for row, truth in zip(result.bounds.to_dict("records"), true_mwtp[:2]):
            found = {key: row[key] for key in ("lower", "uniform", "upper", "outer_lower", "outer_upper")}
            yield label | {"quantity": f"mean MWTP, {row['amenity']}", "truth": truth} | found


def summarise(rows: pd.DataFrame, published: Published) -> Summary:
    """The relative errors of the replications' `rows`, and how often their bounds hold the truth, by design."""
    rows = rows.assign(
        error=rows["uniform"] / rows["truth"] - 1,
        inside=holds_truth(rows),
        inside_outer=holds_truth(rows.assign(lower=rows["outer_lower"], upper=rows["outer_upper"])),
        outer_from=rows["outer_lower"] / rows["truth"],
        outer_to=rows["outer_upper"] / rows["truth"],
    )
    table = rows.groupby(["correlation", "design", "quantity"]).agg(
        bias_rate=("error", "mean"),
        worst_error_rate=("error", lambda errors: errors.abs().max()),
        bounds_coverage=("inside", "mean"),
        outer_coverage=("inside_outer", "mean"),
        outer_from=("outer_from", "median"),
        outer_to=("outer_to", "median"),
        economies=("error", "size"),
    )
    note = (
        f"{COMMUNITIES} communities, with rho in turn {', '.join(map(str, RHOS))}, and default caps. Errors are "
        "relative to the truth; MWTP assumes uniform preferences in each region. Coverage is how often the bounds "
        "hold the true mean. The outer bounds run from and to these multiples of it, at the median. The correlation "
        "is that of xi with the goods."
    )
    return Summary(
        tables={"accuracy": table.reset_index()},
        captions={"accuracy": Caption("Accuracy of the horizontal model", note)},
    )
