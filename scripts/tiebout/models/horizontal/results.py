"""What the horizontal models' stages pass on.

There are J communities and N goods: the amenities, and last xi. MWTP and WTP are in money a year.
"""

from dataclasses import dataclass

import pandas as pd

from tiebout.engine.results import Result
from tiebout.models.common.results import Estimated, Valued
from tiebout.numerics.arrays import Array
from tiebout.preferences import Preferences


@dataclass(frozen=True)
class Landscape:
    """What every household faces: the `goods` (J, N), all positive, the `prices` (J,), and `caps` (N,) on MWTP."""

    preferences: Preferences
    goods: Array
    prices: Array
    caps: Array


@dataclass(kw_only=True)
class SharedTastes(Estimated):
    """What all households share. `estimates` has rho, nu, eta and beta.

    Attributes
    ----------
    names
        Of the N goods.
    per_unit : (N,)
        The change in each good for one more unit of its amenity, or for one standard deviation of xi.
    goods
        By community: its price, and good_<name> for each good.
    bandwidths
        Each `widening` of xi's bandwidth that was tried, ending with the one in use. It counts the communities that are
        `unexplained`, and `unexplained_at_top_income`, and names the former in `communities`.
    objective
        The `objective` at each `rho` that was tried, or None if rho is fixed.
    """

    landscape: Landscape
    names: list[str]
    per_unit: Array
    goods: pd.DataFrame
    bandwidths: pd.DataFrame
    objective: pd.DataFrame | None


@dataclass(kw_only=True)
class Bins(Result):
    """The partition of one or more income bins.

    Attributes
    ----------
    regions
        Every cell, its `households`, and whether it is `admissible`. If its choice is explained, it also has `draws`,
        `effective_draws` and `r_hat`; the mean and variance_<measure> of each of `Partition.measures`; and for each
        good lower_<name> and upper_<name>, which bound MWTP, and capped_<name>, which is 1 if the cap is the bound.
    draws
        KEPT_DRAWS rows for each explained region in turn, with `Partition.raw_columns` and `Partition.measures`.
    caps
        The summaries in `regions` for a sample of households, with every cap multiplied by `factor`.
    """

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
    """Preferences and MWTP over all households. `uniform` is always MWTP if they are uniform in each region.

    Attributes
    ----------
    bounds
        By good, for the `change` that it names: mean MWTP given xi (`lower`, `uniform`, `upper`) and over the
        alternatives to xi (`outer_lower`, `outer_upper`), the `simulation_error` of `uniform`, the `cap`, and
        `share_capped`.
    doubt
        By amenity and alternative `xi`: `lower`, `upper` and `share_unexplained`.
    preferences
        The `mean` and `sd` of each parameter.
    widths
        By amenity, the `share` of households whose own bounds are between `from` and `to` apart.
    caps
        By amenity and `factor` on the caps: `lower`, `uniform`, `upper` and `share_unexplained`.
    distributions
        By amenity and `level`, the quantiles of `lower`, `uniform` and `upper` among households.
    unexplained
        Locations with unexplained choices, the `share` of all households that make them, and their `lowest_income`.
    mixing
        Each explained cell's `households`, `draws`, `effective_draws` and `r_hat`.
    examples
        Draws from a few regions, by `label`, to plot.
    """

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
    """A scenario's value, with bounds. `groups` has a row for the whole area, then one for each group in it.

    It and `communities` have mean WTP if nobody moves: `wtp_pe_min`, `wtp_pe` (uniform preferences) and `wtp_pe_max`.
    The whole area also has `wtp_pe_outer_min` and `wtp_pe_outer_max`, over the alternatives to xi.
    """

    groups: pd.DataFrame


@dataclass(kw_only=True)
class WorkedExample(Result):
    """Kuminoff's worked example, as we compute it.

    `numbers` has each `quantity` that he prints, our `value` and its tolerance. `borders` has the `low` and `high`
    alpha of each `community` at each weight on `air`. `draws` has `air` and `alpha` from community 3's region.
    """

    numbers: pd.DataFrame
    borders: pd.DataFrame
    draws: pd.DataFrame
