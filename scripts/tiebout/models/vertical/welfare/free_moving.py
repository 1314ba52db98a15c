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


def policy_of(area: Area, spec: TwoStage | Joint, scenario: Scenario, anchor: Anchor | None) -> Policy:
    if anchor:
        return AnchoredPolicy(Market(area), scenario, anchor, income_elasticity=spec.income_elasticity)
    return Policy(Market(area), spec.amenities, scenario)


def welfare(
    area: Area,
    estimate: IndexFit,
    batches: list[Batch],
    spec: TwoStage | Joint,
    scenario: Scenario,
    anchor: Anchor | None = None,
) -> Incidence:
    """Equations 19 to 21 of Sieg, Smith, Banzhaf and Walsh. The intervals are the bootstrap's, if it has `batches`."""
    policy = policy_of(area, spec, scenario, anchor)
    if isinstance(policy, AnchoredPolicy):
        return value_anchored(policy, estimate.fit, gathered(batches), isinstance(spec, TwoStage))
    return value_scenario(policy, estimate.fit, gathered(batches))
