"""What the stage of majority rule passes on."""

from dataclasses import dataclass

import pandas as pd

from tiebout.models.vertical.results import IndexFit


@dataclass(kw_only=True)
class VotingFit(IndexFit):
    """With the tests of myopia, the elasticities of demand for g, the pivotal voters, and one community's frontier."""

    tests: pd.DataFrame
    elasticities: pd.DataFrame
    pivots: pd.DataFrame
    frontier: pd.DataFrame | None = None
