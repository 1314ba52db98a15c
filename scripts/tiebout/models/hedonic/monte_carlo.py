"""Bias and coverage of the hedonic benchmark's mean WTP, where its assumptions hold and where they do not."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from tiebout.models.common.monte_carlo import Caption, Summary, holds_truth, simulated_area
from tiebout.models.common.published import Published
from tiebout.models.common.settings import Scenario
from tiebout.models.hedonic.settings import HedonicBenchmark
from tiebout.models.hedonic.simulate import GROUPS, SLOPES, hedonic_tables
from tiebout.models.hedonic.stages import hedonic, hedonic_wtp

COMMUNITIES = 100
DESIGNS = {
    "independent errors": {},
    "errors shared in a group": {"shared": 0.5},
    "an omitted amenity": {"omitted": -0.5},
}
CLUSTER_COLUMNS = {"robust": None, "clustered": "group"}
LESS_SMOG = Scenario.model_validate({"specification": "benchmark", "change": {"smog": {"add": -1}}})


def replicate(number: int, seed: int, published: Published) -> Iterator[dict]:
    """Simulate one economy under each design, and estimate mean WTP for one unit less smog with each kind of error.

    Each row has the design, the kind of errors, and the truth, estimate and 95% interval in money a year.
    """
    for design, keys in DESIGNS.items():
        tables = hedonic_tables(COMMUNITIES, np.random.default_rng([seed, number]), **keys)
        truth = -SLOPES["smog"] * np.average(tables["housing"]["rent"], weights=tables["communities"]["households"])
        area = simulated_area(tables)
        for errors, cluster in CLUSTER_COLUMNS.items():
            fit = hedonic(area, HedonicBenchmark(model="hedonic", amenities=list(SLOPES), cluster=cluster), ["smog"])
            whole = hedonic_wtp(area, fit, LESS_SMOG).groups.iloc[0]
            found = {"estimate": whole["wtp_pe"], "lower": whole["wtp_pe_lower"], "upper": whole["wtp_pe_upper"]}
            yield {"design": design, "errors": errors, "truth": truth} | found


def summarise(rows: pd.DataFrame, published: Published) -> Summary:
    """Tabulate the bias, as a share of the truth, and the interval's coverage, by design and kind of error."""
    rows = rows.assign(error=rows["estimate"] / rows["truth"] - 1, inside=holds_truth(rows))
    table = rows.groupby(["design", "errors"], sort=False).agg(
        bias_rate=("error", "mean"), coverage=("inside", "mean"), economies=("error", "size")
    )
    note = (
        f"{COMMUNITIES} communities in {GROUPS} groups. WTP is the mean for one unit less smog, and coverage is of its "
        "95% interval. The omitted amenity has a correlation of -0.5 with smog."
    )
    return Summary(
        tables={"accuracy": table.reset_index()},
        captions={"accuracy": Caption("Accuracy of the hedonic benchmark", note)},
    )
