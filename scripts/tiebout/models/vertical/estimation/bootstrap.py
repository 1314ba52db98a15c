"""The whole chain from the price index to an estimate, and its bootstrap."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial

import numpy as np

from tiebout.errors import ModelError
from tiebout.housing.area import Area
from tiebout.housing.demand import HousingDemand
from tiebout.housing.prices import PriceIndex
from tiebout.housing.settings import HousingSettings
from tiebout.inference.bootstrap import Batch, Replicate, run_replicates
from tiebout.inference.fit import Fit
from tiebout.models.vertical.estimation.joint import fit_joint
from tiebout.models.vertical.estimation.market import Market
from tiebout.models.vertical.estimation.stage1 import fit_stage1
from tiebout.models.vertical.estimation.stage2 import fit_stage2
from tiebout.models.vertical.results import IndexFit
from tiebout.models.vertical.settings import Joint, TwoStage


def fit_vertical(area: Area, spec: TwoStage | Joint, seed: int = 0, near: Fit | None = None) -> Fit:
    """Estimate every parameter of a specification: by joint GMM, or by stage 1 and then stage 2.

    Given an earlier estimate `near`, this is a quick search from its optima, with no standard errors.
    """
    market = Market(area, spec.rank)
    search = market.search(spec.starts, seed, near)
    if isinstance(spec, Joint):
        return fit_joint(market, spec, search)
    stage1 = fit_stage1(market, spec.shared_stage(), search)
    return fit_stage2(market, stage1, spec, search)


def bootstrap(
    area: Area, estimate: IndexFit, spec: TwoStage | Joint, housing: HousingSettings, first: int, stop: int, seed: int
) -> Batch:
    """The replicates that are numbered from `first` up to `stop`."""
    return resample(area, housing, estimate.fit, partial(fit_vertical, spec=spec, seed=seed), range(first, stop), seed)


def resample(
    area: Area, settings: HousingSettings, fit: Fit, refit: Callable[..., Fit], numbers: Iterable[int], seed: int
) -> Batch:
    """Bootstrap an estimate, from the price index onwards (docs/methods/inference.md).

    Communities form one equilibrium, so they cannot be resampled. Instead each one's moments get a random weight, as
    does each sale, and every stage is estimated again.

    Parameters
    ----------
    fit
        The estimate on the unweighted data, where each replicate's search starts.
    refit
        `refit(area, near=fit)` estimates the model again.
    numbers
        Which replicates to draw.

    Returns
    -------
    Batch
        For each replicate, its parameter values and (J,) prices, or the reason that it failed.
    """
    index = PriceIndex(area.inputs, area.incomes, settings)

    def replicate(generator: np.random.Generator) -> Replicate:
        if fit.overall == "not_converged":
            raise ModelError("The estimate itself did not converge.")
        weights = generator.standard_exponential(len(area.communities))
        prices = index.replicate(area.prices, generator, weights)
        demand = HousingDemand(area.communities, area.incomes, prices, settings).known(weights)
        result = refit(replace(area, prices=prices, demand=demand, weights=weights), near=fit)
        if result.overall == "not_converged":
            raise ModelError("The optimiser did not converge.")
        return Replicate(values=result.values, prices=prices.table["price"].to_numpy())

    return run_replicates(replicate, numbers, seed)
