"""What the hedonic benchmark's stages pass on."""

from dataclasses import dataclass

import pandas as pd

from tiebout.models.common.results import Estimated, Valued
from tiebout.numerics.arrays import Array


@dataclass(frozen=True)
class Slopes:
    """The change in log price with one more unit of each of K amenities.

    `values` has shape (K,) and `covariance` (K, K). Intervals use Student's t with `freedom` degrees of freedom.
    """

    amenities: list[str]
    values: Array
    covariance: Array
    freedom: int


@dataclass(kw_only=True)
class HedonicFit(Estimated):
    """The regression, and the marginal willingness to pay (MWTP) that it implies, in money a year for one more unit.

    `mwtp` has a row for each community: community, rent (its median) and mwtp_<amenity>. `mean_mwtp` has a row for each
    amenity: amenity, mwtp (the mean over households), mwtp_se, and a 95% interval in mwtp_lower and mwtp_upper.
    """

    slopes: Slopes
    r_squared: float
    mwtp: pd.DataFrame
    mean_mwtp: pd.DataFrame


@dataclass(kw_only=True)
class HedonicValue(Valued):
    """A household's WTP for a policy, in money a year: wtp_pe, wtp_pe_se, wtp_pe_lower and wtp_pe_upper.

    `communities` has these for each community, with price_before, rent, mwtp_<amenity> and share_of_households.
    `groups` has their means over households, first for the whole study area and then for each group.
    """

    communities: pd.DataFrame
    groups: pd.DataFrame
