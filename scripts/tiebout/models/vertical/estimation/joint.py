"""Sieg, Smith, Banzhaf and Walsh's joint GMM: the index, income quantiles and rent quantiles, all at once.

The residuals are their equation 17, and the objective is their 18.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from tiebout.errors import ModelError
from tiebout.housing.area import Area
from tiebout.housing.demand import beta_through_centre
from tiebout.inference.estimator import estimate
from tiebout.inference.fit import Fit
from tiebout.inference.parameters import Derived, Parameter, Searched
from tiebout.inference.problem import Search, Step
from tiebout.models.vertical.estimation.coordinates import (
    BETA,
    ETA,
    NU,
    from_demand,
    population_parameters,
    taste_parameters,
)
from tiebout.models.vertical.estimation.index import IndexEquation, index_result
from tiebout.models.vertical.estimation.market import Market, Points
from tiebout.models.vertical.estimation.stage1 import income_residuals, predicted_log_incomes
from tiebout.models.vertical.results import IndexFit
from tiebout.models.vertical.settings import Joint
from tiebout.numerics.arrays import Array, Values
from tiebout.preferences import Preferences
from tiebout.warnings import warn

# Each quantile gets few instruments, because two-step weights and J fail when moments near the count of communities.
QUANTILE_RANK_DEGREE = 2
QUANTILE_ERROR = 0.05  # what the first step expects of a log quantile's residual


def fit_joint(market: Market, spec: Joint, search: Search) -> Fit:
    """Estimate all parameters at once, by two-step GMM.

    Parameters
    ----------
    market
        Gives each community's residuals: one for the index, and one for each quantile of log income and of log rent.
    spec
        Its housing_only form leaves out the income residuals, and treats income as latent.

    Returns
    -------
    Fit
        The parameters of both stages. With rent quantiles, nu, eta and beta are estimated too. Without them, they come
        from housing demand.
    """
    step, known = joint_step(market, spec)
    return estimate(step, known, search)


class JointProblem(NamedTuple):
    """The GMM step to be estimated, and the values that it takes as known."""

    step: Step
    known: Fit


def joint_step(market: Market, spec: Joint) -> JointProblem:
    """Set out joint GMM's parameters, equations and residuals, without solving it."""
    area = market.area
    index = IndexEquation(market, spec)
    latent_income = spec.form == "housing_only"
    # Rents that built an Engel-curve index would only return its inputs.
    rents = Points.of(area.prices.rents, "rent", market.names) if area.demand.regression else None
    if latent_income and (rents is None or len(set(rents.slot)) < 2):
        raise ModelError(
            "form: housing_only needs two or more rent quantiles, and prices that were not built from those rents. "
            "Add sales or a price column, or use form: housing_and_income."
        )
    known = from_demand(market, spec.all_fixed, ["nu", "eta"] if rents else [])
    instruments = market.rank_instruments(QUANTILE_RANK_DEGREE, by_income=False)
    equations = [index.equation(gmm=True)]
    parameters = population_parameters(market)

    if latent_income:
        sigma_y, _mu_y, *others = parameters
        mean_income = spec.mean_income or _mean_income(market)
        parameters = [*_latent_income_parameters(sigma_y, mean_income, spec.fixed), *others]
    else:
        equations += market.equations("income", market.incomes, instruments, QUANTILE_ERROR)

    if rents:
        equations += market.equations("rent", rents, instruments, QUANTILE_ERROR)
        known = replace(known, influence={})  # housing demand gives only starting values here
        parameters = _with_demand_parameters(parameters, area.demand.values)
    else:
        parameters.append(BETA)
        text = "There are no rent moments: eta and beta come from the price index's inputs."
        known = known.warned([warn("no_rent_moments", "beta", text)])
    parameters += [*taste_parameters(known.values), *index.parameters()]

    def residuals(values: Values) -> Array:
        parts = [index.residuals(values)]
        if not latent_income:
            parts.append(income_residuals(values, market))
        if rents:
            parts.append(_rent_residuals(values, market, rents))
        return np.concatenate(parts)

    step = Step("Joint GMM", parameters, equations, residuals, index.feasible, robust_weights=spec.weights == "robust")
    return JointProblem(step, known)


def _with_demand_parameters(parameters: list[Parameter], demand: Values) -> list[Parameter]:
    """Add eta and beta to the search, and start them and nu from the estimates of housing `demand`."""
    nu = replace(NU, start=min(max(demand["nu"], 0.3), 1.1))
    eta = replace(ETA, start=demand["eta"])
    beta = Searched(
        "beta", lambda x, values: math.exp(x) * beta_through_centre(values), 0.0, (-4, 4), 0.05, relative=1.0
    )
    return [*(nu if parameter is NU else parameter for parameter in parameters), eta, beta]


def _rent_residuals(values: Values, market: Market, rents: Points) -> Array:
    """Observed less predicted log rent quantiles, by slot. Rent rises with income, so their quantiles correspond."""
    prices = market.prices[rents.community]
    incomes = np.exp(predicted_log_incomes(values, market, rents))
    predicted = prices * Preferences.of(values).housing(prices, incomes)
    return (rents.log_value - np.log(predicted))[rents.by_slot]


def _mean_income(market: Market) -> float:
    """The area's mean income, taking each community's incomes as lognormal."""
    spreads = market.area.incomes.summary["log_spread"].to_numpy()[market.unit]
    return float(market.shares @ (market.medians * np.exp(spreads**2 / 2)))


def _latent_income_parameters(sigma_y: Parameter, mean_income: float, fixed: Values) -> list[Parameter]:
    """Permanent income has the same mean as current income: mu_y + sigma_y^2 / 2 = ln(mean income)."""
    log_mean = math.log(mean_income)
    if "mu_y" not in fixed:
        return [sigma_y, Derived("mu_y", lambda values: log_mean - values["sigma_y"] ** 2 / 2, ("sigma_y",))]
    if fixed["mu_y"] >= log_mean:
        raise ModelError(f"With latent income, a fixed mu_y must be below the log of mean income, {log_mean:.3f}.")
    return [Derived("sigma_y", lambda values: math.sqrt(2 * (log_mean - values["mu_y"])), ("mu_y",))]


def joint(area: Area, spec: Joint, seed: int, bads: list[str]) -> IndexFit:
    """Every parameter, with each community's g in units of the first amenity."""
    market = Market(area, spec.rank)
    return index_result(market, fit_joint(market, spec, market.search(spec.starts, seed, explore=True)), spec, bads)
