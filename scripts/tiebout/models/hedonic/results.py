"""What the hedonic benchmark's stages pass on."""

from dataclasses import dataclass

import pandas as pd

from tiebout.inference.instruments import FirstStage, Slope
from tiebout.models.common.results import Estimated, Valued
from tiebout.numerics.arrays import Array


@dataclass(frozen=True)
class Slopes:
    """The change in log price with one more unit of each of K amenities.

    `values` has shape (K,) and `covariance` (K, K). `freedom` (K,) has the degrees of freedom of each one's t.
    """

    amenities: list[str]
    values: Array
    covariance: Array
    freedom: Array


@dataclass(frozen=True)
class Steepness:
    """Each of J communities' slopes as a multiple of the area's, and how far one standard error would `shift` that.

    The multiple rises by `bend` with each unit of log price.
    """

    relative: Array
    shift: Array
    bend: float = 0.0
    bend_error: float = 0.0


@dataclass(kw_only=True)
class HedonicFit(Estimated):
    """The regression, and the marginal willingness to pay (MWTP) that it implies, in money a year for one more unit.

    `slopes` count each community once. `weighted` and `steepness`, which older results lack, give MWTP. `mwtp` has a
    row for each community: community, rent (its median), mwtp_<amenity> and mean_rent. `mean_mwtp` has a row for each
    amenity: amenity, mwtp (the mean over households), mwtp_se, and a 95% interval in mwtp_lower and mwtp_upper.
    With instruments, `instrumented` is that amenity's weighted slope, and `first_stage` is the weighted one.
    """

    slopes: Slopes
    r_squared: float
    mwtp: pd.DataFrame
    mean_mwtp: pd.DataFrame
    weighted: Slopes | None = None
    steepness: Steepness | None = None
    instrumented_amenity: str | None = None
    instrumented: Slope | None = None
    first_stage: FirstStage | None = None


@dataclass(kw_only=True)
class HedonicValue(Valued):
    """A household's WTP for a policy, in money a year: wtp_pe, wtp_pe_se, wtp_pe_lower and wtp_pe_upper.

    `communities` has these for each community, with price_before, the columns of `mwtp`, and share_of_households.
    `groups` has their means over households, first for the whole study area and then for each group.
    """

    communities: pd.DataFrame
    groups: pd.DataFrame
