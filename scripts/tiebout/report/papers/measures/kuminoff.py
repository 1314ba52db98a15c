"""The statistics of Kuminoff's findings, for one part per billion less ozone.

Bounds have no sampling error here. So an interval is the range over the study's other views of the unobserved good,
and over the ends of the vertical estimate's 95% interval.
"""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from tiebout.errors import TieboutError
from tiebout.models.common.results import Estimated, Valued
from tiebout.models.horizontal.results import Partitioned
from tiebout.report.papers.findings import Measured, Stages

RANGE = "The interval is a range over other estimates of the unobserved good, and no confidence interval."
SINGLE, DUAL = "single_his_rho", "dual_his_rho"


def _bounds(stages: Stages, name: str) -> pd.DataFrame:
    """A row of lower and upper for each view of the unobserved good, with the estimated one first."""
    return stages.fit(name, Partitioned).doubt.query("amenity == 'ozone'").set_index("xi")[["lower", "upper"]].dropna()


def _vertical(stages: Stages) -> list[float]:
    """The estimate, and then the ends of its interval."""
    mean = stages.result("welfare", "one_ppb_vertical", Valued).mean
    if mean is None or stages.fit("vertical", Estimated).gravest():
        raise TieboutError("The vertical estimate has a grave warning.")
    return [mean.wtp, mean.lower, mean.upper]


def _range(values: Iterable[float]) -> Measured:
    """The first is the estimate."""
    found = np.array(list(values))
    return Measured(found[0], found.min(), found.max(), RANGE)


def dual_over_vertical(stages: Stages) -> Measured:
    uppers, vertical = _bounds(stages, DUAL)["upper"], _vertical(stages)
    if not min(vertical) > 0:
        return Measured(uppers.iloc[0] / vertical[0], remark="The vertical estimate could be zero.")
    return _range(upper / value for upper in uppers for value in vertical)


def ratio_of_widths(stages: Stages) -> Measured:
    dual, single = (_bounds(stages, name).diff(axis=1)["upper"] for name in (DUAL, SINGLE))
    return _range((dual / single.reindex(dual.index)).dropna())


def upper_over_lower(stages: Stages) -> Measured:
    bounds = _bounds(stages, SINGLE)
    found = _range(bounds["upper"] / bounds["lower"])
    capped = stages.fit(SINGLE, Partitioned).bounds.set_index("amenity").loc["ozone", "share_capped"]
    return found._replace(remark=f"{RANGE} For {capped:.0%} of households, our cap on MWTP sets the upper bound.")


def place_of_vertical(stages: Stages) -> Measured:
    bounds = _bounds(stages, SINGLE).to_numpy()
    return _range((value - lower) / (upper - lower) for lower, upper in bounds for value in _vertical(stages))


def uniform_less_vertical(stages: Stages) -> Measured:
    """Under another view of the unobserved good, the uniform value may lie anywhere between its bounds."""
    uniform = stages.fit(SINGLE, Partitioned).bounds.set_index("amenity").loc["ozone", "uniform"]
    values = [uniform, *_bounds(stages, SINGLE)[1:].to_numpy().ravel()]
    return _range(own - value for own in values for value in _vertical(stages))
