"""What the stage of majority rule passes on."""

from dataclasses import dataclass

import pandas as pd

from tiebout.models.vertical.results import IndexFit


@dataclass(kw_only=True)
class VotingFit(IndexFit):
    """An estimate of majority rule, and what follows from it.

    Attributes
    ----------
    goods
        As in `IndexFit`. The voting conditions add g_voted, and perceived_slope, which is dp/dg.
    tests
        Each test of myopia, with its statistic, degrees_of_freedom and p_value.
    elasticities
        Each elasticity of demand for g, with its estimate and std_error.
    pivots
        For each community and income_quantile: that income, the log_alpha of the pivotal voter who has it, and the
        locus, which is the sorting index that all the community's pivotal voters share.
    frontier
        For the cheapest community at each g: the price with households moving, the price that myopic voters
        expect, and the one that leaves the pivotal voter indifferent. `chosen` marks the observed g.
    """

    tests: pd.DataFrame
    elasticities: pd.DataFrame
    pivots: pd.DataFrame
    frontier: pd.DataFrame | None = None
