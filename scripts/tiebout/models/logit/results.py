"""What logit sorting's stages pass on."""

from dataclasses import dataclass

import pandas as pd

from tiebout.engine.results import Result
from tiebout.inference.fit import Fit
from tiebout.models.common.results import Estimated, Valued
from tiebout.numerics.arrays import Array


@dataclass(kw_only=True)
class TypeTastes(Result):
    """The likelihood's maximum, for L types and M attributes in J distinct communities.

    Attributes
    ----------
    interactions : (L, M)
        B, in the data's own units.
    delta : (J,)
        The mean household's utility of each community.
    influence : (J, L M)
        Each community's contribution to the error of B.
    delta_slopes : (J, L M)
        How delta moves with B.
    mix
        A row for each community and type: community, type, households, and the type's observed and predicted means.
    """

    interactions: Array
    delta: Array
    influence: Array
    delta_slopes: Array
    log_likelihood: float
    iterations: int
    converged: bool
    mix: pd.DataFrame


@dataclass(kw_only=True)
class LogitFit(Estimated):
    """Both stages. `fit` has the values and their influence, and `delta` and `mix` are as in `TypeTastes`."""

    fit: Fit
    delta: Array
    mix: pd.DataFrame


@dataclass(kw_only=True)
class LogitValue(Valued):
    """`groups` has the means over the whole area and then over each group, at each supply_elasticity."""

    groups: pd.DataFrame | None = None
