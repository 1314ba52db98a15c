"""What the horizontal models' stages pass on."""

from dataclasses import dataclass

import pandas as pd

from tiebout.engine.results import Result
from tiebout.models.common.results import Estimated, Valued
from tiebout.numerics.arrays import Array
from tiebout.preferences import Preferences


@dataclass(frozen=True)
class Landscape:
    """The goods (communities by N, all positive), the prices, and each good's cap on MWTP."""

    preferences: Preferences
    goods: Array
    prices: Array
    caps: Array


@dataclass(kw_only=True)
class SharedTastes(Estimated):
    """What all households share. `per_unit` is the change in each of the goods, `names`, for a unit of its amenity."""

    landscape: Landscape
    names: list[str]
    per_unit: Array
    goods: pd.DataFrame
    bandwidths: pd.DataFrame
    objective: pd.DataFrame | None


@dataclass(kw_only=True)
class Bins(Result):
    """Every cell of some income bins, explained or not; their kept draws; and a sample drawn under other caps."""

    regions: pd.DataFrame
    draws: pd.DataFrame
    caps: pd.DataFrame


@dataclass(frozen=True)
class Shares:
    """Of households: in excluded locations, with no region, limited by a cap, and with chains that disagree."""

    excluded: float
    unexplained: float
    capped: float
    poorly_mixed: float


@dataclass(kw_only=True)
class Partitioned(Estimated):
    bounds: pd.DataFrame
    doubt: pd.DataFrame
    preferences: pd.DataFrame
    widths: pd.DataFrame
    caps: pd.DataFrame
    distributions: pd.DataFrame
    unexplained: pd.DataFrame
    mixing: pd.DataFrame
    examples: pd.DataFrame | None
    shares: Shares


@dataclass(kw_only=True)
class BoundedValue(Valued):
    groups: pd.DataFrame


@dataclass(kw_only=True)
class WorkedExample(Result):
    numbers: pd.DataFrame
    borders: pd.DataFrame
    draws: pd.DataFrame
