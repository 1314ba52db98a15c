"""The vertical model's stages."""

from tiebout.models.common.planning import batches
from tiebout.models.common.stages import CROSS_CHECK, HEADLINE, SHARED_KEYS, Model, Stage, Subject, takes
from tiebout.models.vertical.settings import Vertical

BOOTSTRAP_BATCH = 50  # replicates in one task


def estimated_keys(subject: Subject) -> Vertical:
    """Neither more replicates nor another anchor may rerun the estimate, or the replicates already drawn."""
    unused = ["bootstrap", "anchor", "income_elasticity"] if subject.spec.anchored_on() else ["bootstrap"]
    return subject.spec.model_copy(update=dict.fromkeys(unused))


def _replicates(subject: Subject) -> list[dict[str, int]]:
    """Unless it says otherwise, a specification is bootstrapped when a scenario uses it."""
    count = subject.spec.bootstrap
    if count is None:
        is_used = any(scenario.valued_by == subject.name for scenario in subject.study.scenarios.values())
        count = subject.planner.scale.bootstrap if is_used else 0
    return batches(count, BOOTSTRAP_BATCH)


def bootstrap_of(estimate: Stage, function: str) -> Stage:
    arguments = takes("area", "seed", "housing", spec=estimated_keys, estimate=estimate)
    return Stage("bootstrap", function, "specification", arguments, parts=_replicates)


def _model(estimate: Stage) -> Model:
    bootstrap = bootstrap_of(estimate, "vertical.estimation.bootstrap.bootstrap")
    refits = Stage(
        "refits", "vertical.sensitivity.refits", "specification", takes("area", "spec", "robustness", estimate=estimate)
    )
    valuing = takes("area", "spec", "scenario", estimate=estimate, batches=bootstrap)
    checking = takes("area", "spec", refits=refits, scenario=HEADLINE)
    return Model(
        estimate,
        Stage("welfare", "vertical.welfare.free_moving.welfare", "scenario", valuing),
        Stage("sensitivity", "vertical.sensitivity.sensitivity", "scenario", checking),
        CROSS_CHECK,
        bootstrap,
        value_with_moving_costs=Stage("welfare", "vertical.welfare.costly_moving.welfare", "scenario", valuing),
    )


ESTIMATING = takes("area", "seed", "bads", spec=estimated_keys)
STAGE1 = Stage("stage1", "vertical.estimation.stage1.stage1", "shared", takes("area", "seed", settings=SHARED_KEYS))
STAGE2 = Stage(
    "two_stage", "vertical.estimation.stage2.stage2", "specification", ESTIMATING | takes(first_stage=STAGE1)
)
JOINT = Stage("joint", "vertical.estimation.joint.joint", "specification", ESTIMATING)

MODELS = {"two_stage": _model(STAGE2), "joint": _model(JOINT)}
