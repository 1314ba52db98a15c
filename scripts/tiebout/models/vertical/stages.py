"""The vertical model's stages."""

from functools import partial

from tiebout.housing.area import Area
from tiebout.housing.settings import HousingSettings
from tiebout.inference.bootstrap import Batch, gathered
from tiebout.models.common.settings import Scenario
from tiebout.models.vertical.estimation.bootstrap import fit_vertical, resample
from tiebout.models.vertical.estimation.index import index_result
from tiebout.models.vertical.estimation.joint import fit_joint
from tiebout.models.vertical.estimation.market import Market
from tiebout.models.vertical.estimation.stage1 import fit_stage1, stage1_result
from tiebout.models.vertical.estimation.stage2 import fit_stage2
from tiebout.models.vertical.results import FirstStage, Incidence, IndexFit
from tiebout.models.vertical.settings import Joint, Stage1, TwoStage
from tiebout.models.vertical.welfare.policy import Policy
from tiebout.models.vertical.welfare.scenario import value_scenario


def stage1(area: Area, settings: Stage1, seed: int) -> FirstStage:
    market = Market(area, settings.rank)
    return stage1_result(market, fit_stage1(market, settings, market.search(settings.starts, seed, explore=True)))


def stage2(area: Area, first_stage: FirstStage, spec: TwoStage, seed: int, bads: list[str]) -> IndexFit:
    market = Market(area, spec.rank)
    fit = fit_stage2(market, first_stage.fit, spec, market.search(spec.starts, seed, explore=True))
    return index_result(market, fit, spec, bads)


def joint(area: Area, spec: Joint, seed: int, bads: list[str]) -> IndexFit:
    market = Market(area, spec.rank)
    return index_result(market, fit_joint(market, spec, market.search(spec.starts, seed, explore=True)), spec, bads)


def bootstrap(
    area: Area, estimate: IndexFit, spec: TwoStage | Joint, housing: HousingSettings, first: int, stop: int, seed: int
) -> Batch:
    return resample(area, housing, estimate.fit, partial(fit_vertical, spec=spec, seed=seed), range(first, stop), seed)


def welfare(
    area: Area, estimate: IndexFit, batches: list[Batch], spec: TwoStage | Joint, scenario: Scenario
) -> Incidence:
    return value_scenario(Policy(Market(area), spec.amenities, scenario), estimate.fit, gathered(batches))
