"""What the designs' stages pass on."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from tiebout.engine.results import Result
from tiebout.inference.estimates import Slope
from tiebout.inference.instruments import STRENGTH_CHECK, FirstStage
from tiebout.models.common.results import Estimated
from tiebout.models.common.sensitivity import Alternative

EARLIER_TRENDS = "earlier trends"


@dataclass(kw_only=True)
class Borders(Result):
    """The borders that communities share, and where each sale lies from them.

    `lines` has a row for each border: the communities `first` and `second`, and its `shape` in degrees, as well-known
    binary. `sales` has a row for each sale: its nearest `border` (a row of `lines`, or -1), the number of its
    `stretch` and its `distance` in metres.
    """

    lines: pd.DataFrame
    sales: pd.DataFrame


@dataclass(kw_only=True)
class DesignFit(Estimated):
    """A design's `slope`, beside the plain `cross_section` on the same sales.

    `sample` counts the sales at each step of choosing them, and `checks` has a row for each check of an assumption:
    check, p_value and passed. `summary` describes the sales by group, and `spread` is the amenity's standard deviation.
    If its changes fade, the share `fading_to` of one is left a year later.
    """

    slope: Slope
    cross_section: Slope | None
    sample: pd.DataFrame
    checks: pd.DataFrame
    first_stage: FirstStage | None = None
    summary: pd.DataFrame | None = None
    spread: float = 0.0
    fading_to: float | None = None

    def check_names(self) -> list[str]:
        """What was checked, in words for a verdict."""
        return list(self.checks["check"]) or ([STRENGTH_CHECK] if self.first_stage else [])


@dataclass(kw_only=True)
class BoundaryFit(DesignFit):
    """The boundary design, with what its figures and tables show.

    `widths` has the slopes by width and method, `balance` the jump in each of the houses' characteristics, and `bins`
    the mean log price and amenity by signed distance. `used` has the rows of `Borders.lines` that the slope rests on.
    """

    widths: pd.DataFrame
    balance: pd.DataFrame
    bins: pd.DataFrame
    false_borders: Slope | None
    used: list[int]


@dataclass(frozen=True)
class Trends:
    """The effects before the start, each after its count of periods, and the test that all are zero.

    Half the time, that test would miss a `drift` in log price of so much a period, which would `bias` the slope so far.
    """

    points: list[tuple[float, Slope]]
    p_value: float = np.nan
    drift: float = np.nan
    bias: float = np.nan


@dataclass(kw_only=True)
class PanelFit(DesignFit):
    """A design over time. If its exposure starts once, `events` has the effect by each `period` since then."""

    events: pd.DataFrame | None = None
    trends: Trends | None = None
    period: str = "year"
    errors_of_points: str = ""

    def could_miss(self) -> str:
        """What follows 'the check of earlier trends', if there was one."""
        if self.trends is None or np.isnan(self.trends.drift):
            return ""
        unit = self.period if self.period in ("year", "quarter", "month") else "period"
        return (
            f"would half the time miss a drift of {100 * self.trends.drift:.2g}% a {unit}, enough to move the slope by "
            f"{self.trends.bias:.2g}"
        )

    def check_names(self) -> list[str]:
        return [f"{EARLIER_TRENDS}, though that {self.could_miss()}"] if self.could_miss() else super().check_names()


@dataclass(kw_only=True)
class RingsFit(PanelFit):
    """`distances` has the effect in narrower rings. `shown` has a sample of the sales' places and distances, to map."""

    distances: pd.DataFrame | None
    shown: pd.DataFrame


@dataclass(kw_only=True)
class OtherSlopes(Result):
    """The `largest_change` in the amenity that the design saw is the widest gap at a border, or range in one place.

    `table` has each alternative's slope with its error and its count of sales.
    """

    alternatives: list[Alternative[float]]
    largest_change: float
    table: pd.DataFrame | None = None
