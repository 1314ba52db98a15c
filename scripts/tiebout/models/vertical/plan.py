"""The vertical model's tasks, and what each reads."""

from tiebout.engine.tasks import Source, Task
from tiebout.models.common import planning
from tiebout.models.common.planning import Estimation, Planner, batches
from tiebout.models.common.scenario import Scenario
from tiebout.models.vertical.settings import Joint, Staged, TwoStage, Vertical

STAGES = "tiebout.models.vertical.stages"
BOOTSTRAP_BATCH = 50  # replicates in one task


def estimation(planner: Planner, name: str, spec: TwoStage | Joint) -> Estimation:
    """The tasks that estimate and bootstrap the specification `name`."""
    stage = "stage2" if isinstance(spec, TwoStage) else "joint"
    return bootstrapped(planner, name, spec, f"{STAGES}.{stage}", f"{STAGES}.bootstrap")


def valuation(planner: Planner, name: str, scenario: Scenario, spec: TwoStage | Joint) -> Task:
    """The task that values the scenario `name`, with or without moving costs."""
    estimated = estimation(planner, scenario.valued_by, spec)
    module = "tiebout.models.vertical.welfare.costly_moving" if scenario.moving_cost else STAGES
    return valued(planner, name, scenario, spec, estimated, f"{module}.welfare", "welfare")


def bootstrapped(planner: Planner, name: str, spec: Vertical, estimator: str, resampler: str) -> Estimation:
    """Plan an estimate, with its first stage if it has one, and its bootstrap in batches.

    `estimator` and `resampler` are the dotted names of the stage functions. Unless it says otherwise, a specification
    is bootstrapped when a scenario uses it.
    """
    study = planner.study.variant(spec.variant)
    area = planner.area(spec.variant)
    count = spec.bootstrap
    if count is None:
        values_a_scenario = any(scenario.valued_by == name for scenario in study.scenarios.values())
        count = planner.scale.bootstrap if values_a_scenario else 0
    # Neither more replicates nor another anchor may rerun the estimate, or the replicates already drawn.
    unused = ["bootstrap", "anchor"] if spec.anchored_on() else ["bootstrap"]
    settings = {"spec": spec.model_copy(update=dict.fromkeys(unused)), "seed": study.seed}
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
    """The task that runs the welfare stage with the dotted name `function`, on an estimate and its bootstrap."""
    inputs = {"area": planner.area(spec.variant), "estimate": estimated.fit, "batches": estimated.bootstrap}
    return planner.task(function, kind, name, inputs=inputs, settings={"spec": spec, "scenario": scenario})


def sensitivity(planner: Planner, name: str, scenario: Scenario, spec: TwoStage | Joint) -> Task:
    """The task that values the scenario `name` again under other choices of method and data."""
    inputs: dict[str, Source] = {
        "area": planner.area(spec.variant),
        "estimate": estimation(planner, scenario.valued_by, spec).fit,
    }
    return planner.refitted_sensitivity("vertical", name, scenario, spec, inputs)


cross_check = planning.cross_check
