"""What the hedonic benchmark's stages pass on."""

from dataclasses import dataclass

import pandas as pd

from tiebout.models.common.results import Estimated, Valued
from tiebout.numerics.arrays import Array


@dataclass(frozen=True)
class Slopes:
    """Of log price in each amenity. Intervals use Student's t with `freedom` degrees of freedom."""

    amenities: list[str]
    values: Array
    covariance: Array
    freedom: int


@dataclass(kw_only=True)
class HedonicFit(Estimated):
    """`mwtp` is by community, and `mean_mwtp` by amenity."""

    slopes: Slopes
    r_squared: float
    mwtp: pd.DataFrame
    mean_mwtp: pd.DataFrame


@dataclass(kw_only=True)
class HedonicValue(Valued):
    communities: pd.DataFrame
    groups: pd.DataFrame
