"""The Monte Carlo tables, and one MWTP fit at the paper's size and at ten times that."""

import time
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.optimize import minimize

from measure import megabytes, seconds, show
from tiebout.models.common.published import Published
from tiebout.models.mwtp import monte_carlo
from tiebout.models.mwtp.estimation.estimate import fit_mwtp
from tiebout.models.mwtp.estimation.gradient import MarketGradient, fit_gradients, gradients_of
from tiebout.models.mwtp.estimation.sample import Sample
from tiebout.models.mwtp.settings import Mwtp
from tiebout.sources import bay_area_crime
from tiebout.sources.common import Request

RESOURCES = Path(__file__).parent.parent / "resources"
PUBLISHED = Published([*RESOURCES.glob("published/*.yaml"), *RESOURCES.glob("reference/*.csv")])
SPEC = Mwtp(
    model="mwtp",
    amenity=["violent_crime"],
    market="year",
    effects="community",
    controls="lot + sqft + bedrooms",
    buyers=["income", "asian", "black", "hispanic"],
)


def unconcentrated(sales: pd.DataFrame, gradients: list[MarketGradient]) -> None:
    """The baseline: SciPy's BFGS on all thirteen parameters, with no standard errors."""
    markets = Sample(sales, gradients, SPEC).markets

    def objective(x: np.ndarray) -> float:
        total = 0.0
        for intercept, market in zip(x[6:], markets):
            v = market.implicit[:, 0] + np.exp(x[0]) * market.z[:, 0] - intercept - market.w[:, 1:] @ x[2:6]
            total += np.mean(v**2 / (2 * np.exp(2 * x[1])) + x[1] - np.log(market.curvature[:, 0, 0] + np.exp(x[0])))
        return total

    minimize(objective, np.zeros(6 + len(markets)))


def measure(sales: pd.DataFrame) -> None:
    gradients = gradients_of(fit_gradients(sales, SPEC))

    def fit() -> object:
        return fit_mwtp(sales, gradients, SPEC)

    show(
        f"MWTP fit, with Rosen's and all errors, {len(sales):,} buyers",
        seconds(fit, 3),
        "s",
        f"{megabytes(fit):.0f} MB",
    )
    if len(sales) == bay_area_crime.BUYERS:
        show("  baseline: BFGS on the full likelihood", seconds(lambda: unconcentrated(sales, gradients), 1), "s")


if __name__ == "__main__":
    start = time.perf_counter()
    monte_carlo.summarise(
        pd.DataFrame([row for n in range(1000) for row in monte_carlo.replicate(n, 0, PUBLISHED)]), PUBLISHED
    )
    show("Tables 1 to 3, 1,000 repetitions, one core", time.perf_counter() - start, "s")
    buyers = bay_area_crime.build(Request(0, True, PUBLISHED)).tables["sales"].dropna()
    measure(buyers)
    measure(pd.concat([buyers] * 10, ignore_index=True))
