"""Logit sorting's stages (docs/models.md, "Logit sorting")."""

import pandas as pd

from tiebout.housing.area import Area
from tiebout.models.common.anchor import Anchor
from tiebout.models.common.scenario import Scenario
from tiebout.models.logit.economy import Economy
from tiebout.models.logit.mean_utility import estimates_table, fit_mean_utility, fit_warnings
from tiebout.models.logit.results import LogitFit, LogitValue, TypeTastes
from tiebout.models.logit.sample import Sample
from tiebout.models.logit.settings import Choices, Logit
from tiebout.models.logit.tastes import fit_tastes
from tiebout.models.logit.welfare import anchored, value_policy


def type_tastes(area: Area, choices: Choices) -> TypeTastes:
    """How each type's tastes differ from the mean household's, by maximum likelihood."""
    return fit_tastes(area, Sample.of(area, choices))


def logit(area: Area, tastes: TypeTastes, spec: Logit, bads: list[str]) -> LogitFit:
    """The mean household's alpha, and its slopes in log price for one unit of each amenity."""
    fit = fit_mean_utility(area, Sample.of(area, spec.shared_stage()), tastes, spec)
    fit = fit.warned([*tastes.warnings, *fit_warnings(area, fit, spec, bads)])
    step = {"step": "Likelihood", "iterations": tastes.iterations, "converged": tastes.converged}
    return LogitFit(
        status=fit.overall,
        estimates=estimates_table(fit, tastes),
        steps=pd.DataFrame([step]),
        fit=fit,
        delta=tastes.delta,
        mix=tastes.mix,
        warnings=fit.warnings,
    )


def logit_wtp(
    area: Area, estimate: LogitFit, spec: Logit, scenario: Scenario, anchor: Anchor | None = None
) -> LogitValue:
    """A scenario's WTP in money a year, by community, group, income and type. An anchor sets the mean slopes."""
    if estimate.status == "not_converged":
        return LogitValue(status=estimate.status, warnings=estimate.warnings)
    economy = Economy.of(area, Sample.of(area, spec.shared_stage()), estimate.fit.values, estimate.delta)
    return value_policy(area, economy, anchored(estimate.fit, anchor), scenario, anchor)
