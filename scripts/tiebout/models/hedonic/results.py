"""What the hedonic benchmark's stages pass on."""

from dataclasses import dataclass, field

import pandas as pd

from tiebout.inference.estimates import Estimates
from tiebout.inference.instruments import FirstStage
from tiebout.models.common.results import Estimated, Valued
from tiebout.numerics.arrays import Array


@dataclass(frozen=True)
class RelativeSlopes:
    """Each of J communities' slopes as a multiple of the area's, and how far one standard error would `shift` that.

    The multiple rises by `curvature` with each unit of log price.
    """

    relative: Array
    shift: Array
    curvature: float = field(default=0.0, metadata={"formerly": "bend"})
    curvature_error: float = field(default=0.0, metadata={"formerly": "bend_error"})


@dataclass(kw_only=True)
class HedonicFit(Estimated):
    """The regression, and the marginal willingness to pay (MWTP) that it implies, in money a year for one more unit.

    `slopes`, by amenity, count each community once. `weighted` and `relative_slopes`, which older results lack, give
    MWTP. `mwtp` has a row for each community: community, rent (its median), mwtp_<amenity> and mean_rent. `mean_mwtp`
    has a row for each amenity: amenity, mwtp (the mean over households), mwtp_se, and a 95% interval in mwtp_lower and
    mwtp_upper. Any `first_stage` is the weighted regression's.
    """

    slopes: Estimates
    r_squared: float
    mwtp: pd.DataFrame
    mean_mwtp: pd.DataFrame
    weighted: Estimates | None = None
    relative_slopes: RelativeSlopes | None = field(default=None, metadata={"formerly": "steepness"})
    first_stage: FirstStage | None = None


@dataclass(kw_only=True)
class HedonicValue(Valued):
    """A household's WTP for a policy, in money a year: wtp_pe, wtp_pe_se, wtp_pe_lower and wtp_pe_upper.

    `communities` has these for each community, with price_before, the columns of `mwtp`, and share_of_households.
    `groups` has their means over households, first for the whole study area and then for each group.
    """

    communities: pd.DataFrame
    groups: pd.DataFrame
