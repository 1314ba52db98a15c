"""What the vertical model's stages pass on."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from tiebout.inference.fit import Fit
from tiebout.models.common.results import Estimated, Valued


@dataclass(kw_only=True)
class SearchResult(Estimated):
    """`starts` says where each search began and ended."""

    fit: Fit
    starts: pd.DataFrame


def search_fields(fit: Fit) -> dict[str, Any]:
    """The fields of a `SearchResult`."""
    tables = {"estimates": fit.estimates(), "steps": pd.DataFrame(fit.steps), "starts": pd.DataFrame(fit.starts)}
    return tables | {"fit": fit, "status": fit.overall, "warnings": list(fit.warnings)}


@dataclass(kw_only=True)
class FirstStage(SearchResult):
    """With the fitted income quantiles, and the best fit at each nu."""

    quantiles: pd.DataFrame
    profile: pd.DataFrame


@dataclass(kw_only=True)
class IndexFit(SearchResult):
    """With each community's g, and the correlation of its unobserved part with other columns."""

    goods: pd.DataFrame
    residual_correlations: pd.DataFrame


@dataclass(kw_only=True)
class Incidence(Valued):
    """A scenario's outcomes by group, by income, and by move."""

    groups: pd.DataFrame | None = None
    moves: pd.DataFrame | None = None
