"""Bias and coverage of the hedonic benchmark's mean WTP, where its assumptions hold and where they do not."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from tiebout.models.common.monte_carlo import Caption, Summary, relative_accuracy, simulated_area
from tiebout.models.common.published import Published
from tiebout.models.common.scenario import Scenario
from tiebout.models.common.simulated_city import FLAWS, SMOG_CHANGE, simulated_city
from tiebout.models.hedonic.regression import fit_benchmark
from tiebout.models.hedonic.settings import HedonicBenchmark
from tiebout.models.hedonic.welfare import value_policy

COMMUNITIES = 100
ERRORS = {"robust": None, "clustered": "district"}
CLEANER = Scenario.model_validate({"specification": "benchmark", "change": {"smog": {"add": SMOG_CHANGE}}})


def replicate(number: int, seed: int, published: Published) -> Iterator[dict]:
    """Simulate one economy under each design, and estimate mean WTP for one unit less smog with each kind of error.

    Each row has the design, the kind of errors, and the truth, estimate and 95% interval in money a year.
    """
    for design, flaws in FLAWS.items():
        city = simulated_city(COMMUNITIES, flaws, np.random.default_rng([seed, number]))
        area = simulated_area(city.tables)
        for errors, cluster in ERRORS.items():
            spec = HedonicBenchmark(model="hedonic", amenities=["school", "smog"], cluster=cluster)
            mean = value_policy(area, fit_benchmark(area, spec, ["smog"]), CLEANER).mean
            assert mean
            found = {"estimate": mean.wtp, "lower": mean.lower, "upper": mean.upper}
            yield {"design": design, "errors": errors, "truth": city.mean_wtp} | found


def summarise(rows: pd.DataFrame, published: Published) -> Summary:
    """Tabulate the bias, as a share of the truth, and the interval's coverage, by design and kind of error."""
    table = relative_accuracy(rows, ["design", "errors"])
    note = (
        f"Cities of {COMMUNITIES} communities, in 25 districts that serve as clusters. WTP is the mean for less smog, "
        "and its truth comes from each household's own utility. Coverage is of its 95% interval."
    )
    return Summary(
        tables={"accuracy": table},
        captions={"accuracy": Caption("Accuracy of the hedonic benchmark", note)},
    )
