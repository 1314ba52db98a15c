"""What the designs' stages pass on."""

from dataclasses import dataclass

import pandas as pd

from tiebout.engine.results import Result
from tiebout.inference.estimates import Slope
from tiebout.inference.instruments import STRENGTH_CHECK, FirstStage
from tiebout.models.common.results import Estimated
from tiebout.models.common.sensitivity import Alternative


@dataclass(kw_only=True)
class Borders(Result):
    """The borders that communities share, and where each sale lies from them.

    `lines` has a row for each border: the communities `first` and `second`, and its `shape` in degrees, as well-known
    binary. `sales` has a row for each sale: its nearest `border` (a row of `lines`, or -1) and its `distance` in
    metres.
    """

    lines: pd.DataFrame
    sales: pd.DataFrame


@dataclass(kw_only=True)
class DesignFit(Estimated):
    """A design's `slope`, beside the plain `cross_section` on the same sales.

    `sample` counts the sales at each step of choosing them, and `checks` has a row for each check of an assumption:
    check, p_value and passed.
    """

    slope: Slope
    cross_section: Slope | None
    sample: pd.DataFrame
    checks: pd.DataFrame
    first_stage: FirstStage | None = None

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


@dataclass(kw_only=True)
class PanelFit(DesignFit):
    """The panel design. `events` has the effect by periods since a yes-or-no exposure began, if that is the amenity."""

    events: pd.DataFrame | None = None


@dataclass(kw_only=True)
class OtherSlopes(Result):
    """The `largest_change` in the amenity that the design saw is the widest gap at a border, or range in one place."""

    alternatives: list[Alternative[float]]
    largest_change: float
