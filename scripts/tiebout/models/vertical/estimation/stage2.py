"""Epple and Sieg's second stage: the tastes and weights that make implied public goods match the amenities.

The index is equation 15 of Sieg, Smith, Banzhaf and Walsh, and the implied public goods are their 16.
"""

from tiebout.housing.area import Area
from tiebout.inference.estimator import estimate
from tiebout.inference.fit import Fit
from tiebout.inference.problem import Search, Step
from tiebout.models.vertical.estimation.coordinates import BETA, ETA, from_demand, taste_parameters
from tiebout.models.vertical.estimation.index import IndexEquation, index_result
from tiebout.models.vertical.estimation.market import Market
from tiebout.models.vertical.results import FirstStage, IndexFit
from tiebout.models.vertical.settings import STAGE1_PARAMETERS, Staged, TwoStage


def after_stage1(market: Market, stage1: Fit, spec: Staged) -> Fit:
    """What stage 2 takes as known: stage 1's estimates, with this specification's own fixed and free parameters."""
    own = [name for name in (*spec.free, *spec.fixed) if name not in STAGE1_PARAMETERS]
    known = stage1.without(*own).fixing(spec.fixed)
    return known.warned(from_demand(market, spec.fixed, list(spec.free)).warnings)


def fit_stage2(market: Market, stage1: Fit, spec: Staged, search: Search) -> Fit:
    """Fit the J residuals of the index equation, by nonlinear least squares or by GMM, as `spec.estimator` says.

    Stage 1's values are held, and its error is carried on. This adds sigma_alpha, rho, mu_alpha, g1, the K - 1 weights
    gamma, and any intercept and controls' weights. eta is estimated here only if it is `free`.
    """
    index = IndexEquation(market, spec)
    known = after_stage1(market, stage1, spec)
    parameters = [ETA, BETA, *taste_parameters(known.values), *index.parameters()]
    equation = index.equation(gmm=spec.estimator == "gmm")
    return estimate(Step("Stage 2", parameters, [equation], index.residuals, index.feasible), known, search)


def stage2(area: Area, first_stage: FirstStage, spec: TwoStage, seed: int, bads: list[str]) -> IndexFit:
    """Every parameter, with each community's g in units of the first amenity."""
    market = Market(area, spec.rank)
    fit = fit_stage2(market, first_stage.fit, spec, market.search(spec.starts, seed, explore=True))
    return index_result(market, fit, spec, bads)
