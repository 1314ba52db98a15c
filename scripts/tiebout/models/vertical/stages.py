"""The vertical model's stages: the functions that the workflow runs, each of which stores one result.

`area` always holds the J communities with their prices, income quantiles and housing demand. `seed` sets the random
starts, and `bads` names the amenities whose weights should be negative. See "Two stages, and joint GMM" and "Welfare"
in docs/models.md.
"""

from functools import partial

from tiebout.housing.area import Area
from tiebout.housing.settings import HousingSettings
from tiebout.inference.bootstrap import Batch
from tiebout.models.common.anchor import Anchor
from tiebout.models.common.scenario import Scenario
from tiebout.models.vertical.estimation.bootstrap import fit_vertical, resample
from tiebout.models.vertical.estimation.index import index_result
from tiebout.models.vertical.estimation.joint import fit_joint
from tiebout.models.vertical.estimation.market import Market
from tiebout.models.vertical.estimation.stage1 import fit_stage1, stage1_result
from tiebout.models.vertical.estimation.stage2 import fit_stage2
from tiebout.models.vertical.results import FirstStage, Incidence, IndexFit
from tiebout.models.vertical.settings import Joint, Stage1, TwoStage
from tiebout.models.vertical.welfare.free_moving import with_free_moving


def stage1(area: Area, settings: Stage1, seed: int) -> FirstStage:
    """Fit the distribution of incomes and tastes to each community's log income quantiles (Epple and Sieg).

    Returns
    -------
    FirstStage
        mu_y, sigma_y, lambda, nu and rho / sigma_alpha, with the fitted quartiles and the profile in nu.
    """
    market = Market(area, settings.rank)
    search = market.search(settings.starts, seed, explore=True)
    return stage1_result(market, fit_stage1(market, settings, search))


def stage2(area: Area, first_stage: FirstStage, spec: TwoStage, seed: int, bads: list[str]) -> IndexFit:
    """Given stage 1, fit the public goods that prices imply to a weighted sum of the amenities (Epple and Sieg).

    Returns
    -------
    IndexFit
        Every parameter, with errors that carry stage 1's, and each community's g in units of the first amenity.
    """
    market = Market(area, spec.rank)
    fit = fit_stage2(market, first_stage.fit, spec, market.search(spec.starts, seed, explore=True))
    return index_result(market, fit, spec, bads)


def joint(area: Area, spec: Joint, seed: int, bads: list[str]) -> IndexFit:
    """Match incomes, rents and the index at once, by GMM (equations 17 and 18 of Sieg, Smith, Banzhaf and Walsh).

    Returns
    -------
    IndexFit
        Every parameter, and each community's g in units of the first amenity.
    """
    market = Market(area, spec.rank)
    fit = fit_joint(market, spec, market.search(spec.starts, seed, explore=True))
    return index_result(market, fit, spec, bads)


def bootstrap(
    area: Area, estimate: IndexFit, spec: TwoStage | Joint, housing: HousingSettings, first: int, stop: int, seed: int
) -> Batch:
    """Estimate every stage again under random weights, for the replicates numbered from `first` up to `stop`.

    Returns
    -------
    Batch
        Each replicate's parameter values and (J,) prices, or the reason that it failed.
    """
    refit = partial(fit_vertical, spec=spec, seed=seed)
    return resample(area, housing, estimate.fit, refit, range(first, stop), seed)


def welfare(
    area: Area,
    estimate: IndexFit,
    batches: list[Batch],
    spec: TwoStage | Joint,
    scenario: Scenario,
    anchor: Anchor | None = None,
) -> Incidence:
    """Value a scenario when moving is free (equations 19 to 21 of Sieg, Smith, Banzhaf and Walsh).

    Returns
    -------
    Incidence
        Annual WTP for each household, averaged by community, group and income quintile, in partial and general
        equilibrium. It has percentile intervals if the bootstrap's `batches` are not empty.
    """
    return with_free_moving(area, estimate, batches, spec, scenario, anchor)[1]
