"""The statistics of Epple and Sieg's findings."""

import numpy as np
import pandas as pd

from tiebout.housing.results import Prices
from tiebout.models.vertical.results import FirstStage, IndexFit
from tiebout.report.papers.findings import Measured, Stages, over_communities, parameter
from tiebout.tables.results import Incomes, Inputs

WELL_FITTED = 0.1  # of the observed median


def _first_stage(stages: Stages) -> FirstStage:
    return stages.fit(_owner(stages), FirstStage, "stage1")


def _owner(stages: Stages) -> str:
    """The specification under whose name the first stage is kept."""
    return next((task.subject for task in stages.finished.tasks if task.kind == "stage1"), "")


def _variant(stages: Stages) -> str:
    _first_stage(stages)
    return stages.study.specifications[_owner(stages)].variant


def share_within(stages: Stages) -> Measured:
    """Each town's incomes are taken as the lognormal through its quantiles."""
    households = stages.result("tables", _variant(stages), Inputs).communities[["community", "households"]]
    towns = stages.result("incomes", _variant(stages), Incomes).summary.merge(households)

    def share(towns: pd.DataFrame) -> float:
        within = np.average(towns["log_spread"] ** 2, weights=towns["households"])
        between = np.cov(np.log(towns["median_income"]), aweights=towns["households"], ddof=0)
        return float(within / (within + between))

    return over_communities(share, towns)


def correlation(stages: Stages) -> Measured:
    return parameter(_first_stage(stages), "lambda")


def share_fitted(stages: Stages) -> Measured:
    medians = _first_stage(stages).quantiles.query("level == 0.5").dropna()
    is_near = (medians["predicted"] / medians["observed"] - 1).abs() < WELL_FITTED
    return over_communities(lambda towns: float(towns.to_numpy().mean()), is_near.to_frame())


def prices_follow_incomes(stages: Stages) -> Measured:
    towns = stages.result("prices", _variant(stages), Prices).table[["price", "median_income"]]
    return over_communities(lambda towns: towns.corr("spearman").iloc[0, 1], towns)


def weight_on_crime(stages: Stages) -> Measured:
    return parameter(stages.fit("es_5", IndexFit), "gamma_crime")
