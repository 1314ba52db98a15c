"""The vertical model's tasks, and what each reads."""

from tiebout.engine.tasks import Source, Task
from tiebout.models.common.planning import Estimation, Planner, batches
from tiebout.models.common.settings import Scenario
from tiebout.models.vertical.settings import Joint, Staged, TwoStage, Vertical

STAGES = "tiebout.models.vertical.stages"
BOOTSTRAP_BATCH = 50


def estimation(planner: Planner, name: str, spec: TwoStage | Joint) -> Estimation:
    stage = "stage2" if isinstance(spec, TwoStage) else "joint"
    return bootstrapped(planner, name, spec, f"{STAGES}.{stage}", f"{STAGES}.bootstrap")


def valuation(planner: Planner, name: str, scenario: Scenario, spec: TwoStage | Joint) -> Task:
    estimated = estimation(planner, scenario.valued_by, spec)
    module = "tiebout.models.vertical.welfare.costly_moving" if scenario.moving_cost else STAGES
    return valued(planner, name, scenario, spec, estimated, f"{module}.welfare", "welfare")


def bootstrapped(planner: Planner, name: str, spec: Vertical, estimator: str, resampler: str) -> Estimation:
    """Unless it says otherwise, a specification is bootstrapped when a scenario uses it."""
    study, area = planner.study.variant(spec.variant), planner.area(spec.variant)
    count = spec.bootstrap
    if count is None:
        count = planner.scale.bootstrap if any(item.valued_by == name for item in study.scenarios.values()) else 0
    # Asking for more replicates must not rerun the estimate, nor the replicates already drawn.
    settings = {"spec": spec.model_copy(update={"bootstrap": None}), "seed": study.seed}
    inputs: dict[str, Source] = {"area": area}
    if isinstance(spec, Staged):
        inputs["first_stage"] = planner.task(
            f"{STAGES}.stage1",
            "stage1",
            study.shared_stage_owner(name),
            inputs={"area": area},
            settings={"settings": spec.shared_stage(), "seed": study.seed},
        )
    fit = planner.task(estimator, spec.model, name, inputs=inputs, settings=settings | {"bads": study.bads})
    settings["housing"] = study.housing_settings()
    replicates = [
        planner.task(
            resampler,
            "bootstrap",
            name,
            f"/{number}.json",
            inputs={"area": area, "estimate": fit},
            settings=settings | batch,
        )
        for number, batch in enumerate(batches(count, BOOTSTRAP_BATCH))
    ]
    return Estimation(fit, replicates)


def valued(
    planner: Planner, name: str, scenario: Scenario, spec: Vertical, estimated: Estimation, function: str, kind: str
) -> Task:
    inputs = {"area": planner.area(spec.variant), "estimate": estimated.fit, "batches": estimated.bootstrap}
    return planner.task(function, kind, name, inputs=inputs, settings={"spec": spec, "scenario": scenario})


def sensitivity(planner: Planner, name: str, scenario: Scenario, spec: TwoStage | Joint) -> Task:
    inputs: dict[str, Source] = {
        "area": planner.area(spec.variant),
        "estimate": estimation(planner, scenario.valued_by, spec).fit,
    }
    return planner.sensitivity("vertical", name, scenario, spec, inputs)
