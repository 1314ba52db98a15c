"""The whole chain from the price index to an estimate, for every estimator of the vertical model."""

from collections.abc import Iterable

import numpy as np

from tiebout.data.settings import HousingSettings, Joint, VerticalSpecification, Voting
from tiebout.errors import ModelError
from tiebout.housing.area import Area
from tiebout.housing.demand import HousingDemand
from tiebout.housing.prices import PriceIndex
from tiebout.inference.bootstrap import Replicate, run_replicates
from tiebout.inference.fit import Fit
from tiebout.records import Record
from tiebout.vertical.joint import fit_joint
from tiebout.vertical.market import Market
from tiebout.vertical.stage1 import fit_stage1
from tiebout.vertical.stage2 import fit_stage2
from tiebout.voting.estimator import fit_voting


def fit_vertical(area: Area, spec: VerticalSpecification, seed: int = 0, near: Fit | None = None) -> Fit:
    market = Market(area, spec.rank)
    search = market.search(spec.starts, seed, near)
    if isinstance(spec, Joint):
        return fit_joint(market, spec, search)
    stage1 = fit_stage1(market, spec.shared_stage(), search)
    return (
        fit_voting(market, stage1, spec, search)
        if isinstance(spec, Voting)
        else fit_stage2(market, stage1, spec, search)
    )


def bootstrap(
    tables: Record,
    area: Area,
    settings: HousingSettings,
    spec: VerticalSpecification,
    fit: Fit,
    numbers: Iterable[int],
    seed: int,
) -> Record:
    """Each replicate's `values` and `prices`.

    Communities form one equilibrium, so they cannot be resampled. Instead each one's moments get a random weight, as
    does each sale, and every stage is estimated again.
    """
    index = PriceIndex(tables, area.incomes, settings)

    def one(generator: np.random.Generator) -> Replicate:
        if fit.overall == "not_converged":
            raise ModelError("The estimate itself did not converge.")
        weights = generator.standard_exponential(len(area.communities))
        prices = index.replicate(area.prices, generator, weights)
        demand = Record(facts=HousingDemand(area.communities, area.incomes, prices, settings).known(weights))
        result = fit_vertical(Area(area.communities, area.incomes, prices, demand, weights), spec, seed, fit)
        if result.overall == "not_converged":
            raise ModelError("The optimiser did not converge.")
        return {"values": result.values, "prices": prices.tables["prices"]["price"].to_numpy()}

    return run_replicates(one, numbers, seed)
