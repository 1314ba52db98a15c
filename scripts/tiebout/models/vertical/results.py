"""What the vertical model's stages pass on."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from tiebout.inference.fit import Fit
from tiebout.models.common.results import Estimated, Valued


@dataclass(kw_only=True)
class SearchResult(Estimated):
    """An estimate that was found by numerical search.

    `fit` has the values and influence functions that later stages need. `starts` has a row for each starting point,
    which says where the search from it began and ended.
    """

    fit: Fit
    starts: pd.DataFrame


def search_fields(fit: Fit, communities: int) -> dict[str, Any]:
    """The keyword arguments that fill a `SearchResult` from a fit."""
    return {
        "estimates": fit.estimates(),
        "parameters": fit.parameters(),
        "observations": communities,
        "steps": pd.DataFrame(fit.steps),
        "starts": pd.DataFrame(fit.starts),
        "fit": fit,
        "status": fit.overall,
        "warnings": list(fit.warnings),
    }


@dataclass(kw_only=True)
class FirstStage(SearchResult):
    """Stage 1's estimate of the distribution of incomes and tastes.

    Attributes
    ----------
    quantiles
        A row for each community and quartile: community, rank (from one), level, share (of the area's households), and
        the observed and predicted annual incomes.
    profile
        The best fit at each of several values of nu: nu, rmse (of log quantiles), lambda, slope_at_median (the ratio
        rho / sigma_alpha times median income to the power 1 - nu), and converged.
    """

    quantiles: pd.DataFrame
    profile: pd.DataFrame


@dataclass(kw_only=True)
class IndexFit(SearchResult):
    """An estimate that includes the index of public goods: stage 2's, or joint GMM's.

    Attributes
    ----------
    goods
        A row for each community: community, rank (from one), price, g (as sorting implies it), amenity_index, residual
        (g less that index: the unobserved good), and upper_cutoff (the boundary K, in the sorting index s).
    residual_correlations
        For each other numeric column of the communities table: column, and its correlation with the residual.
    """

    goods: pd.DataFrame
    residual_correlations: pd.DataFrame


@dataclass(kw_only=True)
class Incidence(Valued):
    """Who gains and who loses in a scenario. Every table has a block of rows for each supply_elasticity.

    Attributes
    ----------
    groups
        The whole area, and then each group of communities, with the columns of `Welfare.summary`, the errors of mean
        WTP, and each amenity's MWTP and proportional change.
    moves
        A row for each origin and destination, with the columns of `Welfare.moves`.
    """

    groups: pd.DataFrame | None = None
    moves: pd.DataFrame | None = None
