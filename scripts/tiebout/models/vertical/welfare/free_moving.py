"""Value a specification's scenario when moving is free, by its own index or by its anchor."""

from tiebout.housing.area import Area
from tiebout.inference.bootstrap import Batch, gathered
from tiebout.models.common.anchor import Anchor
from tiebout.models.common.scenario import Scenario
from tiebout.models.vertical.estimation.market import Market
from tiebout.models.vertical.results import Incidence, IndexFit
from tiebout.models.vertical.settings import Joint, TwoStage
from tiebout.models.vertical.welfare.anchored import AnchoredPolicy, value_anchored
from tiebout.models.vertical.welfare.policy import Policy
from tiebout.models.vertical.welfare.scenario import value_scenario


def with_free_moving(
    area: Area,
    estimate: IndexFit,
    batches: list[Batch],
    spec: TwoStage | Joint,
    scenario: Scenario,
    anchor: Anchor | None,
) -> tuple[Policy, Incidence]:
    if anchor:
        anchored = AnchoredPolicy(Market(area), scenario, anchor, income_elasticity=spec.income_elasticity)
        return anchored, value_anchored(anchored, estimate.fit, gathered(batches), isinstance(spec, TwoStage))
    policy = Policy(Market(area), spec.amenities, scenario)
    return policy, value_scenario(policy, estimate.fit, gathered(batches))


def welfare(
    area: Area,
    estimate: IndexFit,
    batches: list[Batch],
    spec: TwoStage | Joint,
    scenario: Scenario,
    anchor: Anchor | None = None,
) -> Incidence:
    """Equations 19 to 21 of Sieg, Smith, Banzhaf and Walsh. The intervals are the bootstrap's, if it has `batches`."""
    return with_free_moving(area, estimate, batches, spec, scenario, anchor)[1]
